"""Reasoning from the equations that the user assumes."""

from __future__ import annotations

from collections.abc import Iterator

from catq.checker.senses import Rejected
from catq.prover.method import Finding, Problem


def hypotheses(problem: Problem) -> Iterator[Finding]:
    if not problem.claim.assumed:
        return
    from catq.rewriting.reasoning.hypotheses import reasoned
    from catq.rewriting.reasoning.induction import by_rounds

    steps = reasoned(problem.left, problem.right, problem.claim)
    if steps is None and (steps := by_rounds(problem.left, problem.right, problem.claim)) is None:
        raise Rejected("no chain of uses of the hypotheses was found; a `Calculation` can spell one out")
    yield steps
