"""Refute on one output at a time. In a shallow circuit it depends on few wires, and the others need not be run."""

from __future__ import annotations

from collections.abc import Iterator

from catq.algebra.netlists.framing import renumbered
from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.netlists.normal_form import dilate
from catq.algebra.terms.boxes import Barrier
from catq.algebra.terms.morphism import On, Trait
from catq.checker.senses import Sense
from catq.formats.notes import ranges
from catq.prover.counterexample import Counterexample
from catq.prover.method import Finding, Problem
from catq.prover.methods.states import on_product_states
from catq.prover.refutation import numeric
from catq.support.limits import require

_WIDEST_CONE = 13
_MOST_GATES = 200_000


def cones(problem: Problem) -> Iterator[Finding]:
    if problem.traits & Trait.PARTIAL or problem.left.dom.bits or problem.claim.classical:
        return
    concrete, values = numeric(problem)
    netlists = [lower(dilate(circuit)) for circuit in (concrete.left, concrete.right)]
    require(max(len(netlist.op) for netlist in netlists), _MOST_GATES, "gates for a shallow circuit")
    wiring = [[() if isinstance(op, Barrier) else lines for op, lines in netlist.gates()] for netlist in netlists]
    for output in range(len(problem.left.cod)):
        problem.claim.keep_time()
        a, b = (_cone(gates, n.frame.outputs[output]) for gates, n in zip(wiring, netlists, strict=True))
        if a is None or b is None:
            continue
        wires = sorted({place for n, cone in zip(netlists, (a, b), strict=True) for place in _inputs_of(n, cone[1])})
        left, right = (_cut_out(n, *cone, wires, output) for n, cone in zip(netlists, (a, b), strict=True))
        if max(left.width, right.width) <= _WIDEST_CONE + 2:
            part = concrete.about(left, right, sense=Sense.CHANNEL)
            if found := on_product_states(part):
                text = f"{found.input} on wires {ranges(wires)}, and |0> elsewhere" if wires else "|0> on every wire"
                prepare, distance = On(found.prepare, wires, problem.left.dom), part.in_sense(found).distance
                difference = f"on output wire {output} alone, {found.difference}"
                yield Counterexample(prepare, text, difference, distance, values)


def _cone(wiring: list[tuple[int, ...]], end: int) -> tuple[list[int], set[int]] | None:
    """The gates and the lines that can reach the end of a line, unless the lines are many."""
    gates, lines = [], {end}
    for at in reversed(range(len(wiring))):
        if not lines.isdisjoint(wiring[at]):
            gates.append(at)
            lines.update(wiring[at])
            if len(lines) > _WIDEST_CONE:
                return None
    return gates[::-1], lines


def _inputs_of(netlist: Netlist, lines: set[int]) -> list[int]:
    return [place for place, line in enumerate(netlist.frame.inputs) if line in lines]


def _cut_out(netlist: Netlist, gates: list[int], lines: set[int], wires: list[int], output: int) -> Netlist:
    frame = netlist.frame
    inputs = tuple(frame.inputs[wire] for wire in wires)
    cone = netlist.take(gates).but(frame=Frame(frame.lines, inputs, (frame.outputs[output],)))
    return renumbered(cone, sorted(lines.union(inputs)))
