"""Fewer T gates with ancillas: Hadamard gates become measurements, so that all T gates form one layer."""

from __future__ import annotations

import random
from collections.abc import Mapping, Sequence

import numpy as np

from catq.algebra.counting.counts import tally
from catq.algebra.netlists.conversion import Builder, to_netlist
from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.tape import Tape, netlist_of
from catq.algebra.terms.boxes import Barrier, Subroutine
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import CCZ, Rz
from catq.algebra.terms.morphism import Morphism
from catq.analysis.parts import Parts
from catq.checker.proof import Step
from catq.checker.steps.parts import touched
from catq.checker.steps.scratch import spliced
from catq.checker.steps.teleport import pattern
from catq.checker.steps.temporary_and import MEASURED_CCZ
from catq.optimizer.context import Context
from catq.optimizer.parts import stretches
from catq.optimizer.tcount import rank
from catq.optimizer.tcount.hadamards import Layer, with_fewest_hadamards
from catq.optimizer.tcount.paulis import Rotations
from catq.optimizer.tcount.windows import windows, work_per_rotation

_FEWEST = 5
_WINDOW_BUDGET = 1_500_000
"""The rotations of a window times those of the circuit. Feed-forward grows as the square of a window."""
_SMALLEST_WINDOW = 200
_LOWERED = {"open": "lowered"}


def gadgets(circuit: Morphism, context: Context) -> Sequence[Step]:
    """Trade T gates for heap wires, measurements and Clifford feed-forward, if `context` allows ancillas."""
    if not context.ancillas or context.exact_phase:
        return []
    netlist, rate = lower(circuit), work_per_rotation(circuit, context)
    most = max(_SMALLEST_WINDOW, max(context.work, 1) * _WINDOW_BUDGET // max(tally(netlist)[1], 1))
    parts, chosen = windows(_clifford_t_stretches(netlist), _FEWEST, most)
    ops = {part: Subroutine("window", parts.cut(part)) for part in chosen}
    chains = {op: _as_one_layer(op, rate, context) for op in dict.fromkeys(ops.values()) if not context.stopped}
    if not (ops := {part: op for part, op in ops.items() if chains.get(op)}):
        return []
    whole = folded(parts, ops)
    return [Step("structure", whole, _LOWERED), borrowing(whole, {op: chains[op] for op in ops.values()})]


def _clifford_t_stretches(netlist: Netlist) -> Parts:
    """Any other rotation is a fence here, because feed-forward through it would not be Clifford."""
    fenced = [
        Barrier(1) if isinstance(op, Gate) and op.row is Rz and op.angles[0].eighths is None else op
        for op in netlist.ops
    ]
    return Parts(netlist, stretches(netlist.but(ops=fenced)).numbers)


def folded(parts: Parts, ops: Mapping[int, Morphism]) -> Netlist:
    """The netlist with one op in place of the gates of each of those parts."""
    netlist, gates = parts.netlist, list(parts.netlist.gates())
    placed: list[tuple[Morphism, Sequence[int]]] = []
    for part in np.unique(parts.numbers).tolist():
        members = parts.gates(part)
        placed += [(ops[part], touched(netlist, members))] if part in ops else [gates[at] for at in members.tolist()]
    wires = [line for _, lines in placed for line in lines]
    return netlist.but(ops=[op for op, _ in placed], op=range(len(placed)), wires=wires)


def borrowing(netlist: Netlist, chains: Mapping[Morphism, Sequence[Step]]) -> Step:
    """The step that replaces each op by the end of its chain, which may have heap lines."""
    result = spliced(netlist, {op: to_netlist(steps[-1].to) for op, steps in chains.items()})
    data = {"chains": [(netlist.ops.index(op), steps) for op, steps in chains.items()]}
    return Step("scratch", result, data, note="measure ancillas in place of T gates")


def _as_one_layer(window: Morphism, rate: int, context: Context) -> list[Step]:
    """The steps from a Clifford+T circuit to a channel with fewer T gates, if one is found."""
    head, layer, tail = one_layer(window)
    found = rank.cheapest_mixture(layer.points, rate * len(layer.points), random.Random(context.seed), context)
    return in_one_layer(head, layer, tail, found) if found.t_count < Tape.of(window).rotations.sum() else []


def one_layer(window: Morphism) -> tuple[Netlist, Layer, Netlist]:
    """A Clifford+T circuit, up to its phase, as a layer between two Clifford circuits."""
    tape = Tape.of(window)
    head, middle, tail = with_fewest_hadamards(Rotations(tape.width, tape.gates()))
    return netlist_of(tape.width, head), Layer(tape.width, middle), netlist_of(tape.width, tail)


def in_one_layer(
    head: Netlist, layer: Layer, tail: Netlist, found: rank.Mixture, temporary_ands: bool = True
) -> list[Step]:
    """The steps from such a circuit to a channel with the gates that were found for its layer."""
    core, corrections = layer.core(found.points, found.terms), layer.corrections()
    measured = pattern(core, corrections)
    steps = [
        Step("structure", layer.circuit, _LOWERED),
        Step("teleport", measured, {"core": core, "corrections": corrections}),
        *(
            [borrowing(measured, {CCZ: [Step("temporary_and", MEASURED_CCZ)]})]
            if found.terms and temporary_ands
            else []
        ),
    ]
    builder, op = Builder(layer.own), Subroutine("layer", layer.circuit)
    for part in (head, op, tail):
        builder.add(part, range(layer.own))
    arranged = builder.finish()
    return [
        Step("pauli", arranged, note="fewest Hadamard gates between the T gates"),
        borrowing(arranged, {op: steps}),
    ]
