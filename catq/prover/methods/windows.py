"""Undo a compilation: cancel the blocks of both circuits within small windows, whatever was routed or rounded."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from catq.algebra.terms.effects import If
from catq.algebra.terms.flow import Switch
from catq.checker.proof import Step
from catq.checker.senses import Rejected
from catq.checker.steps.windows import Zipper
from catq.prover.method import Finding, Problem
from catq.prover.refutation import numeric
from catq.prover.windows.faults import counterexamples
from catq.prover.windows.flows import rerouted
from catq.prover.windows.middle import middle
from catq.prover.windows.zipping import Zipping


def windows(problem: Problem) -> Iterator[Finding]:
    zipping, bound = zipped(problem), None
    if zipping.is_done:
        try:
            bound = zipping.state.copy().distance()
        except Rejected:
            pass
        else:
            if bound <= problem.claim.tolerance:
                data = {"moves": zipping.moves, "unrouted": True}
                yield [Step("windows", problem.right, data, note="small windows cancel")]
    elif any(isinstance(op, If | Switch) for op in zipping.state.netlists[0].ops):
        if any(chains := rerouted(problem, zipping)):
            yield from problem.through(chains[0], chains[1], methods=("windows",))
        raise Rejected("a window does not close")
    concrete, values = problem.shared(numeric)
    state = (zipping if concrete is problem else zipped(concrete)).state
    if not problem.claim.classical:
        for found in counterexamples(middle(state), problem.claim):
            if found.distance > problem.claim.tolerance:
                yield replace(found, values=values)
    raise Rejected(f"the circuits are within {bound:.1e}" if bound else "a window does not close")


def zipped(problem: Problem) -> Zipping:
    return Zipping(Zipper(problem.left, problem.right, problem.claim, unrouting=True)).run()
