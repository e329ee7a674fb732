"""Sums over paths, for circuits that share no structure. What is left of a sum names inputs that may refute it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from catq.algebra.terms.morphism import Trait
from catq.checker.paths.polynomials import MOST_WORK, Polynomials, TooMuchWork
from catq.checker.paths.primitives import primitive
from catq.checker.proof import Step
from catq.checker.senses import Rejected
from catq.checker.steps.path_sum import PathMiter
from catq.prover.method import Finding, Problem
from catq.prover.refutation import on_basis_states
from catq.prover.variable_orders import orders

_FIRST_WORK, _WORK_PER_GATE = 60_000, 30
_MOST_TERMS = 2**17


def path_sum(problem: Problem) -> Iterator[Finding]:
    """Try a few orders of the variables with a little work. General angles seldom reduce, so those can wait."""
    if problem.is_mostly_logic:
        yield from reduce_paths(problem, thorough=False)


def reduce_paths(problem: Problem, thorough: bool) -> Iterator[Finding]:
    if problem.traits & (Trait.UNKNOWN | Trait.FOREIGN):
        return
    a, b = primitive(problem.left), primitive(problem.right)
    work = MOST_WORK if thorough else min(MOST_WORK, _FIRST_WORK + _WORK_PER_GATE * (a.size + b.size))
    # The circuit that is undone should be the one with less garbage, or the one that only discards.
    backward = (bool(b.size), len(b.frame.garbage)) > (bool(a.size), len(a.frame.garbage))
    first, second = (problem.right, problem.left) if backward else (problem.left, problem.right)
    for order in orders([a, b])[: 4 if thorough else 3]:
        try:
            yield from _findings(problem, PathMiter(first, second, order, problem.claim, work), order, backward)
            return
        except TooMuchWork:
            continue
    raise TooMuchWork("the polynomials grow too large")


def _findings(problem: Problem, miter: PathMiter, order: Sequence[int], backward: bool) -> Iterator[Finding]:
    try:
        miter.distance()
    except Rejected:
        problem.claim.keep_time()
        yield from filter(None, [on_basis_states(problem, _suspects(miter), _MOST_TERMS)])
        raise
    yield [Step("path_sum", problem.right, {"order": list(order)}, backward, "the sum over paths reduces")]


def _suspects(miter: PathMiter) -> list[str]:
    """All zeros, and the least inputs at which something that should be constant changes."""
    ring, count = miter.ring, len(miter.inputs)
    functions = [f for f in miter.wrong + miter.spare if f][:6] or [miter.sum.phase()]
    masks = [0, *(_least_monomial(ring, f, (1 << count) - 1) for f in functions)]
    return ["".join("1" if ring.support[x] & mask else "0" for x in miter.inputs) for mask in masks]


def _least_monomial(ring: Polynomials, f: int, inputs: int) -> int:
    """The variables of a monomial that has an input, and of whose divisors none with an input is in f."""
    mask = 0
    while ring.support[f]:
        level = ring.support[f].bit_length() - 1
        low, high = ring.split(f, level)
        if ring.support[low] & inputs or (low and mask & inputs):
            f = low
        else:
            f, mask = high, mask | 1 << level
    return mask
