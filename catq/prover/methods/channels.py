"""Circuits with heap, garbage, measurement or feed-forward, at any width.

First the checker compares their paths, and then their Pauli rotations as the outputs see them. Failing that, the
heap and garbage laws shrink both circuits, and the other methods get what is left.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from catq.algebra.netlists.expansion import flatten
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.boxes import Barrier
from catq.algebra.terms.morphism import Morphism, Trait
from catq.analysis.heap_laws import simplifying
from catq.analysis.relative_phases import with_relative_phases
from catq.checker.proof import Step, reverse
from catq.prover.method import Finding, Problem

_READINGS: tuple[dict[str, bool], ...] = ({}, {"sorted": True}, {"sorted": True, "upward": True})
"""Ways to line up the rotations of two circuits. Each succeeds where the others may not."""


def channels(problem: Problem) -> Iterator[Finding]:
    if not problem.traits & (Trait.HEAP | Trait.GARBAGE | Trait.PARTIAL):
        return
    yield [Step("heap", problem.right, note="the paths are the same")]
    yield from _by_rotations(problem, [], [])
    left, right = (_shrinking(circuit, problem) for circuit in (problem.left, problem.right))
    cheap_left, cheap_right = _cheapening(_end(problem.left, left)), _cheapening(_end(problem.right, right))
    if cheap_left or cheap_right:
        yield from _by_rotations(problem, left + cheap_left, right + cheap_right)
    if left or right:
        yield from problem.through(left, right)


def _end(start: Morphism, steps: list[Step]) -> Morphism:
    return steps[-1].to if steps else start


def _by_rotations(problem: Problem, left: list[Step], right: list[Step]) -> Iterator[Finding]:
    """Compare the circuits that the two chains lead to."""
    for data in () if problem.claim.exact_phase else _READINGS:
        step = Step("channel", _end(problem.right, right), data, note="the outputs show the same rotations")
        yield [*left, step, *reverse(problem.right, right)]


def _cheapening(circuit: Morphism) -> list[Step]:
    """An optimizer will have given Toffoli gates relative phases where they cancel, so give the source them too."""
    netlist = flatten(circuit)
    cheaper = with_relative_phases(netlist)
    return [] if cheaper is netlist else [Step("heap", cheaper, note="relative phases cancel")]


def _shrinking(circuit: Morphism, problem: Problem) -> list[Step]:
    """Barriers go first. They stop the optimizer, but they mean nothing."""
    netlist = flatten(circuit)
    steps = []
    if (bare := _without_barriers(netlist)) is not netlist:
        steps.append(Step("pauli", bare, {"barriers": False}, note="a barrier is the identity"))
    problem.claim.keep_time()
    return steps + simplifying(bare, problem.claim.exact_phase)


def _without_barriers(netlist: Netlist) -> Netlist:
    is_barrier = np.array([isinstance(op, Barrier) for op in netlist.ops], dtype=bool)
    return netlist.take(np.flatnonzero(~is_barrier[netlist.op])) if is_barrier.any() else netlist
