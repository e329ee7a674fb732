"""Toffoli gates that arrive lowered are found again, so that the SAT solver can take the circuits."""

from __future__ import annotations

from collections.abc import Iterator

from catq.checker.proof import reverse
from catq.prover.counterexample import Counterexample
from catq.prover.method import Finding, Problem
from catq.prover.methods.reversible import by_sat
from catq.prover.toffoli_recovery import lifted


def toffolis(problem: Problem) -> Iterator[Finding]:
    if not problem.is_mostly_logic:
        return
    there, back = (lifted(circuit, problem.claim) for circuit in (problem.left, problem.right))
    if there or back:
        for finding in by_sat(problem, there[-1].to if there else problem.left, back[-1].to if back else problem.right):
            yield finding if isinstance(finding, Counterexample) else [*there, *finding, *reverse(problem.right, back)]
