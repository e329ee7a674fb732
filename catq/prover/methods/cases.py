"""Small circuits with symbols, which have no matrix of numbers: both are multiplied out into sums of phases."""

from __future__ import annotations

from collections.abc import Iterator

from catq.algebra.terms.morphism import Trait
from catq.prover.method import Finding, Problem

_WIDEST, _LARGEST, _WORK = 4, 200, 300_000


def cases(problem: Problem) -> Iterator[Finding]:
    left, right = problem.left, problem.right
    if problem.traits & Trait.SYMBOLIC and len(left.dom) <= _WIDEST and left.size + right.size <= _LARGEST:
        from catq.rewriting.laws.deciding import by_cases

        if step := by_cases(left, right, problem.claim, _WORK):
            yield [step]
