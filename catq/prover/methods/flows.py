"""Conditionals and loops that stand in the same order in both circuits, made the same one pair at a time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.terms.effects import Flow
from catq.algebra.terms.flow import While
from catq.algebra.terms.morphism import Morphism
from catq.checker.diagrams.shapes import Diagram
from catq.checker.proof import Step
from catq.checker.senses import Rejected, Sense
from catq.checker.steps.bits import left_by
from catq.checker.steps.flow import choose_alike, with_each_block
from catq.prover.method import Finding, Problem

_Gate = tuple[Morphism, tuple[int, ...]]


def flows(problem: Problem) -> Iterator[Finding]:
    a, b = to_netlist(problem.left), to_netlist(problem.right)
    if problem.claim.sense != Sense.CHANNEL or a.frame.lines != b.frame.lines:
        return
    if not all(any(isinstance(op, Flow) for op in each.ops) for each in (a, b)):
        return
    gates, theirs = list(a.gates()), [gate for gate in b.gates() if isinstance(gate[0], Flow)]
    places = [at for at, (op, _) in enumerate(gates) if isinstance(op, Flow)]
    share, chains = problem.claim.tolerance / 2 / len(places), []
    for at, other in zip(places, theirs, strict=True) if len(places) == len(theirs) else ():
        if gates[at] != other:
            try:
                chains.append((at, [_between(problem, a, gates[at], other, share)]))
            except Rejected:
                break
            gates[at] = other
    if chains:
        numbers, same = np.arange(len(gates)), Diagram(a.frame, gates, a.phase).netlist()
        step = Step("parts", same, {"before": numbers, "after": numbers, "chains": chains}, note="equal control flow")
        yield from problem.about(problem.left, problem.right, ["flows"]).through([step], [])


def _between(problem: Problem, netlist: Netlist, ours: _Gate, theirs: _Gate, tolerance: float) -> Step:
    """The step from one gate of control flow to another, both on the lines that either touches."""
    lines = {line: at for at, line in enumerate(sorted({*ours[1], *theirs[1]}))}
    frame = Frame.plain(netlist.frame.lines.pick(list(lines)))
    (f, here), (g, there) = ((op, tuple(lines[line] for line in own)) for op, own in (ours, theirs))
    assert isinstance(f, Flow) and isinstance(g, Flow)
    left, right = Diagram(frame, [(f, here)]).netlist(), Diagram(frame, [(g, there)]).netlist()
    if choose_alike(f, here, g, there):
        pairs = zip(with_each_block(left, 0), with_each_block(right, 0), strict=True)
        chains = _chains(problem, pairs, 0.0 if isinstance(f, While) else tolerance)
        return Step("flow", right, {"gates": (0, 0), "chains": chains})
    if isinstance(f, While) or isinstance(g, While):
        raise Rejected("two loops have different conditions")
    bits = sorted({*here[: f.tested], *there[: g.tested]})
    chains = _chains(problem, left_by(bits, left, right, problem.claim), tolerance)
    return Step("bits", right, {"bits": bits, "chains": chains})


def _chains(problem: Problem, pairs: Iterable[tuple[Morphism, Morphism]], tolerance: float) -> list[Sequence[Step]]:
    pairs = list(pairs)
    found = [problem.about(a, b, tolerance=tolerance / len(pairs)).solve().steps for a, b in pairs]
    if any(steps is None for steps in found):
        raise Rejected("two blocks in the same place were not shown to be equal")
    return [list(steps or ()) for steps in found]
