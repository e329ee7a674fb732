"""Repetitions, made smaller by the laws of powers or compared by induction. Nothing is unrolled."""

from __future__ import annotations

import math
from collections.abc import Iterator

from catq.algebra.counting.outline import stored_size
from catq.algebra.terms.boxes import Repeat
from catq.algebra.terms.morphism import Morphism, walk
from catq.prover.method import Finding, Problem

_UNROLLED_AT_ONCE = 20_000
_MOST_STORED = 5000
_MOST_SEARCHED = 60


def powers(problem: Problem) -> Iterator[Finding]:
    sides = problem.left, problem.right
    if max(side.size for side in sides) <= _UNROLLED_AT_ONCE or not any(map(_has_repeat, sides)):
        return
    if (stored := max(map(stored_size, sides))) > _MOST_STORED:
        return
    from catq.rewriting import law
    from catq.rewriting.reasoning.induction import by_rounds
    from catq.rewriting.strategies.exhaustive import proposed

    laws = [law("inverse"), law("choice_identity")]
    there, back = (proposed(side, laws, True, math.inf) for side in sides)
    if there or back:
        yield from problem.through(there, back)
    elif stored <= _MOST_SEARCHED and not problem.can_lower and (steps := by_rounds(*sides, problem.claim)):
        yield steps


def _has_repeat(circuit: Morphism) -> bool:
    return any(isinstance(node, Repeat) for node in walk(circuit))
