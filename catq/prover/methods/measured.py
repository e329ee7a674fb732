"""Circuits that end in the same measurements are equal if what comes before the measurements is."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.framing import renumbered
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.terms.boxes import Barrier
from catq.algebra.terms.effects import MeasureInto
from catq.algebra.terms.morphism import Morphism
from catq.algebra.terms.objects import BIT
from catq.checker.proof import Step, reverse
from catq.checker.senses import Claim
from catq.prover.method import Finding, Problem
from catq.prover.refutation import confirmed


class _Cut(NamedTuple):
    """`steps` lead to `front >> end`. The front gives out the measured qubits, and then the other output qubits."""

    front: Netlist
    end: Netlist
    steps: list[Step]


def measured(problem: Problem) -> Iterator[Finding]:
    a, b = _cut(problem.left, problem.claim), _cut(problem.right, problem.claim)
    if a is None or b is None or a.end != b.end:
        return
    outcome = problem.about(a.front, b.front, ["measured"]).solve()
    if outcome.steps is not None:
        inside = Step("inside", b.front >> b.end, {"chains": [(0, outcome.steps)]}, note="before the measurements")
        yield [*a.steps, *[inside] * bool(outcome.steps), *reverse(problem.right, b.steps)]
    elif outcome.counterexample:
        yield from filter(None, [confirmed(problem, outcome.counterexample)])


def _cut(circuit: Morphism, claim: Claim) -> _Cut | None:
    """None unless nothing but barriers follows a measurement on its lines, and each writes an output bit of its own."""
    netlist = to_netlist(circuit)
    frame, kept, read = netlist.frame, [], dict[int, int]()
    bits = {line for line, kind in enumerate(frame.lines.kinds) if kind == BIT}
    closed = set(bits)
    if MeasureInto not in netlist.ops or not bits.isdisjoint(frame.inputs) or not bits.issubset(frame.outputs):
        return None
    for at, (op, lines) in enumerate(netlist.gates()):
        claim.keep_time()
        if op == MeasureInto and lines[0] not in closed and lines[0] not in frame.zeros and lines[1] not in read:
            read[lines[1]] = lines[0]
            closed.add(lines[0])
        elif closed.isdisjoint(lines):
            kept.append(at)
        elif not isinstance(op, Barrier):
            return None
    written = [line for line in frame.outputs if line in read]
    qubits = list(dict.fromkeys([*(read[line] for line in written), *(n for n in frame.outputs if n not in bits)]))
    made = [line for line in frame.outputs if line in bits]
    front = netlist.take(kept).but(frame=Frame(frame.lines, frame.inputs, tuple(qubits), frame.zeros))
    front = renumbered(front, [line for line in range(netlist.width) if line not in bits])
    place = {line: at for at, line in enumerate(qubits + made)}
    gates = [MeasureInto.on(place[read[line]], place[line]) for line in written]
    outputs = [place[line] for line in frame.outputs]
    end = Netlist(frame.lines.pick(place), gates, inputs=range(len(qubits)), outputs=outputs)
    # The composite numbers its lines afresh, so barriers go first, while heap and garbage are still in their order.
    bare = netlist.take([*kept, *np.flatnonzero(netlist.op == netlist.ops.index(MeasureInto))])
    order = [*frame.inputs, *(line for line in frame.heap if line not in bits), *made]
    numbers = sorted(range(netlist.width), key=order.__getitem__)
    last = Step("structure", front >> end, {"lines": numbers}, note="the measurements come last")
    return _Cut(front, end, [Step("pauli", bare, {"barriers": False, "folded": True}), last])
