"""Circuits with the same boxes in the same order, whose segments between the boxes are equal one by one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from catq.algebra.netlists.expansion import flatten
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.terms.morphism import Morphism, Trait, compose
from catq.checker.diagrams.shapes import Diagram
from catq.checker.proof import Step, reverse
from catq.checker.senses import Rejected
from catq.prover.method import Finding, Problem

_LARGEST = 20_000


def segments(problem: Problem) -> Iterator[Finding]:
    if (
        not problem.left.traits & problem.right.traits & Trait.UNKNOWN
        or problem.left.size + problem.right.size > _LARGEST
    ):
        return
    from catq.rewriting.laws.deciding import same_diagram

    flat = flatten(problem.left), flatten(problem.right)
    ours, theirs = map(_cut, flat)
    if ours[1::2] != theirs[1::2]:
        return
    chains, part = [], problem.claim.of_part()
    for at, (a, b) in enumerate(zip(ours, theirs, strict=True)):
        if a != b:
            steps = (
                problem.about(a, b, ["segments"], sense=part.sense, tolerance=part.tolerance / len(ours)).solve().steps
            )
            if steps is None:
                raise Rejected(f"what comes after {at // 2} of the boxes was not shown to be equal")
            chains.append((at, list(steps)))
    there, back = (
        [Step("structure", side, {"open": "flat"}), same_diagram(compose(*cut))]
        for side, cut in zip(flat, (ours, theirs), strict=True)
    )
    yield [
        *there,
        Step("inside", back[-1].to, {"chains": chains}, note="between the boxes"),
        *reverse(problem.right, back),
    ]


def _cut(netlist: Netlist) -> list[Morphism]:
    """Segments and boxes in turn. A segment has what its box waits for, and makes and ends the wires that it can."""
    frame, waiting, live, result = netlist.frame, list(netlist.gates()), list(netlist.frame.inputs), list[Morphism]()
    made = set(live)
    while (at := next((at for at, (op, _) in enumerate(waiting) if op.traits & Trait.UNKNOWN), None)) is not None:
        box, needed, first = waiting[at], set(waiting[at][1]), set[int]()
        for earlier in range(at - 1, -1, -1):
            if not needed.isdisjoint(waiting[earlier][1]):
                needed.update(waiting[earlier][1])
                first.add(earlier)
        gates = [waiting[each] for each in sorted(first)]
        waiting = [gate for each, gate in enumerate(waiting) if each != at and each not in first]
        later = {*frame.outputs, *(line for _, lines in waiting for line in lines)}
        present = [*live, *sorted(needed - made)]
        made.update(needed)
        going_on = [*box[1], *(line for line in present if line in later and line not in box[1])]
        result += [_piece(frame, gates, present, live, going_on), _piece(frame, [box], going_on, going_on, going_on)]
        live = going_on
    present = [*live, *sorted(set(range(netlist.width)) - made)]
    return [*result, _piece(frame, waiting, present, live, frame.outputs).but(phase=netlist.phase)]


def _piece(
    whole: Frame,
    gates: Sequence[tuple[Morphism, Sequence[int]]],
    lines: Sequence[int],
    inputs: Sequence[int],
    outputs: Sequence[int],
) -> Netlist:
    place = {line: at for at, line in enumerate(lines)}
    zeros = [line for line in whole.zeros if line in place and line not in outputs]
    frame = Frame(whole.lines.pick(lines), *(tuple(place[line] for line in ends) for ends in (inputs, outputs, zeros)))
    return Diagram(frame, [(op, tuple(place[line] for line in own)) for op, own in gates]).netlist()
