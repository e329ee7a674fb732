"""Let PyZX shrink the remainder, or else either side, and decide what it returns, which is rechecked."""

from __future__ import annotations

import contextlib
import itertools
import math
import sys
from collections.abc import Callable, Iterator, Sequence

from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.morphism import Id, Morphism
from catq.checker.proof import Step, reverse
from catq.checker.senses import Claim, Rejected
from catq.checker.steps.pauli import compare
from catq.formats.zx import simplified
from catq.prover.method import Finding, Problem
from catq.prover.methods.remainder import phased
from catq.prover.residue import chain, leaves_residue, residue
from catq.support.errors import LimitError
from catq.support.limits import require

_MOST_GATES = 1500
_DEAR = ("zx", "long_path_sum", "samples", "states")


def zx(problem: Problem) -> Iterator[Finding]:
    if not (leaves_residue(problem) and problem.right.is_unitary):
        return
    with contextlib.suppress(Rejected, LimitError):
        found = problem.shared(residue)
        core = phased(problem, found)[1]
        yield chain(problem, found, core, _by_shrinking(problem, core, Id(core.dom)))
    yield _by_shrinking(problem, problem.left, problem.right)


def _by_shrinking(problem: Problem, left: Morphism, right: Morphism) -> Sequence[Step]:
    there, back = _shrinking(problem, left), _shrinking(problem, right)
    ends = there[-1].to if there else left, back[-1].to if back else right
    steps = problem.about(*ends, _DEAR, tolerance=problem.claim.tolerance / 2).solve().steps
    if steps is None:
        raise Rejected("what PyZX returns is not shown to be equal either")
    return [*there, *steps, *reverse(right, back)]


def _shrinking(problem: Problem, circuit: Morphism) -> Sequence[Step]:
    """Steps to PyZX's result, with the global phase that PyZX drops."""
    if not circuit.size:
        return []
    require(circuit.size, _MOST_GATES, "gates for PyZX")
    require(lower(circuit).size, _MOST_GATES, "gates for PyZX")
    result = _within_time(lambda: simplified(circuit), problem.claim)
    if problem.claim.exact_phase:
        result = result.but(phase=result.phase + compare(circuit, result, problem.claim, barriers=False)[1])
    steps = problem.about(circuit, result, _DEAR, tolerance=problem.claim.tolerance / 4).solve().steps
    if steps is None:
        raise Rejected("what PyZX returns is not confirmed")
    return steps


def _within_time(work: Callable[[], Netlist], claim: Claim) -> Netlist:
    """PyZX cannot be told to stop, so a profile hook looks at the clock now and then as it calls its functions."""
    calls = itertools.count()
    if sys.getprofile() is not None or claim.deadline == math.inf:
        return work()
    sys.setprofile(lambda *_: None if next(calls) % 4096 else claim.keep_time())
    try:
        return work()
    finally:
        sys.setprofile(None)
