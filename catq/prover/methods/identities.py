"""Clifford+T circuits that differ by identities of many rotations. Once those are put in, the Pauli sweep decides."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.tape import EIGHTHS, P, Tape
from catq.algebra.terms.morphism import Trait
from catq.checker.proof import Step
from catq.prover.identities import insertions, padded
from catq.prover.method import Finding, Problem
from catq.support.limits import require

_MOST_ROTATIONS, _WIDEST = 30_000, 500


def identities(problem: Problem) -> Iterator[Finding]:
    if not (problem.left.is_unitary and problem.right.is_unitary) or problem.traits & (Trait.UNKNOWN | Trait.FOREIGN):
        return
    sides, chains = [problem.left, problem.right], [list[Step](), list[Step]()]
    tapes = [Tape.of(side) for side in sides]
    turns = np.concatenate([tape.arg[tape.rotations & (tape.kind == P)] for tape in tapes])
    if 2 * np.count_nonzero(turns < len(EIGHTHS)) < max(len(turns), 30):
        return
    require(len(turns), _MOST_ROTATIONS, "rotations to search for identities")
    require(tapes[0].width, _WIDEST, "wires to search for identities")
    for from_back in (True, False):  # A wrong gate stops each search, so then there is one from either end.
        found, is_done = insertions(lower(sides[0]), lower(sides[1]), from_back, problem.claim)
        for at, own in enumerate(found):
            chains[at] += padded(sides[at], own)
            sides[at] = chains[at][-1].to if chains[at] else sides[at]
        if is_done:
            break
    if any(chains):
        yield from problem.through(chains[0], chains[1], methods=("pauli", "remainder") if is_done else ("remainder",))
