"""Circuits of one shape, whose parts are equal one by one. Nothing is unfolded that need not be."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence

import numpy as np

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.boxes import Repeat, Subroutine
from catq.algebra.terms.effects import If
from catq.algebra.terms.morphism import Choice, Morphism
from catq.checker.proof import Step, reverse
from catq.checker.senses import Rejected
from catq.checker.steps.pauli import is_folded
from catq.prover.method import Finding, Problem

_MOST_CANDIDATES = 4
_NAMES = {"open": "names"}
_WORTH_KEEPING = 2000
"""Parts with fewer gates than this in all are unfolded sooner than they are proved one by one."""


def structure(problem: Problem) -> Iterator[Finding]:
    if problem.left == problem.right:
        yield []
        return
    a, b = to_netlist(problem.left), to_netlist(problem.right)
    if (a.frame, len(a.op)) == (b.frame, len(b.op)) and set(a.ops) == set(b.ops):
        yield [Step("structure", problem.right, note="the diagrams are the same")]
    if any(isinstance(op, If) or (op.size > 1 and n.size > _WORTH_KEEPING) for n in (a, b) for op in n.ops):
        yield from _op_by_op(problem, a, b)


def _op_by_op(problem: Problem, a: Netlist, b: Netlist) -> Iterator[Finding]:
    """Give both circuits the same folded ops where those are equal, and then compare them with those ops kept whole."""
    if not any(map(_is_folded, a.ops)) or not any(map(_is_folded, b.ops)):
        return
    new_b, back = _matched(problem, b, a)
    new_a, there = _matched(problem, a, new_b)
    there = [Step("structure", a), *there]
    back = list(reverse(problem.right, [Step("structure", b), *back]))
    yield [*there, Step("structure", new_b), *back]
    yield [*there, Step("pauli", new_b, {"barriers": False, "folded": True}), *back]
    if (new_a, new_b) != (a, b) and any(isinstance(op, If) for op in a.ops):
        rest = problem.about(new_a, new_b, ["structure"], tolerance=problem.claim.tolerance / 2).solve()
        if rest.steps is not None:
            yield [*there, *rest.steps, *back]


def _matched(problem: Problem, netlist: Netlist, model: Netlist) -> tuple[Netlist, list[Step]]:
    """Replace each folded op that the model lacks by an equal one that it has. Gives the result and the step."""
    ours, theirs = (_folded_gates(each) for each in (netlist, model))
    in_its_place, offered = dict(zip(ours, theirs, strict=False)), dict.fromkeys(theirs)
    ops, chains, share = list(netlist.ops), [], problem.claim.tolerance / 4 / len(ours)
    for index, op in enumerate(netlist.ops):
        if _is_folded(op) and op not in offered:
            candidates = dict.fromkeys([in_its_place.get(op, theirs[-1]), *offered])
            for other in [other for other in candidates if _shape(other) == _shape(op)][:_MOST_CANDIDATES]:
                problem.claim.keep_time()
                with contextlib.suppress(Rejected):
                    chains.append((index, _chain(problem, op, other, share)))
                    ops[index] = other
                    break
    result = to_netlist(netlist.with_children(ops)) if chains else netlist
    return result, [Step("inside", result, {"chains": chains}, note="equal parts, each proved once")] * bool(chains)


def _folded_gates(netlist: Netlist) -> list[Morphism]:
    folded = np.array([_is_folded(op) for op in netlist.ops])
    return [netlist.ops[index] for index in netlist.op[folded[netlist.op]].tolist()]


def _is_folded(op: Morphism) -> bool:
    return isinstance(op, If) or is_folded(op)


def _shape(op: Morphism) -> object:
    return op.dom, isinstance(op, If) and op.label


def _chain(problem: Problem, left: Morphism, right: Morphism, tolerance: float, phase: bool = False) -> Sequence[Step]:
    """Steps from one op to another: through their children if they are the same kind of node."""
    phase = phase or problem.claim.exact_phase
    if isinstance(left, Subroutine):
        return [Step("structure", left.body, _NAMES), *_chain(problem, left.body, right, tolerance, phase)]
    if isinstance(right, Subroutine):
        return [*_chain(problem, left, right.body, tolerance, phase), Step("structure", right, _NAMES, backward=True)]
    if isinstance(left, Repeat | Choice | If) and (type(left), left.label) == (type(right), right.label):
        share = tolerance / (max(1, left.times) if isinstance(left, Repeat) else len(left.children))
        chains = [
            (index, _chain(problem, ours, theirs, share, phase or isinstance(left, Choice)))
            for index, (ours, theirs) in enumerate(zip(left.children, right.children, strict=True))
            if ours != theirs
        ]
        return [Step("inside", right, {"chains": chains})]
    # Ops that differ in kind have no parts to pair, and would only be paired again.
    without = ["structure"] if _is_folded(left) and _is_folded(right) else []
    claim = problem.claim.under_control() if phase else problem.claim.of_part()
    steps = problem.about(left, right, without, sense=claim.sense, tolerance=tolerance).solve().steps
    if steps is None:
        raise Rejected("two parts in the same place were not shown to be equal")
    return steps or [Step("structure", right)]
