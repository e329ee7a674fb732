"""Green's normal form: every morphism is a heap, then a reversible core, then garbage.

This is where measurement, reset and feed-forward get their meaning. A bit is a qubit of which the
garbage holds a copy. To measure is to make such a copy, to reset is to swap with a new heap wire, and
an `If` is a conditional. An expression is computed onto the heap, where it controls a block or replaces some bits.

>>> from catq import Measure
>>> form = normal_form(Measure)
>>> form.heap, form.garbage
(2, 2)
"""

from __future__ import annotations

from dataclasses import dataclass

from catq.algebra.classical.meaning import computed, selected
from catq.algebra.netlists.conversion import Builder, to_netlist
from catq.algebra.netlists.expansion import expand, unfold
from catq.algebra.netlists.framing import opened, renumbered
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.netlists.wired_logic import WiredLogic
from catq.algebra.terms.boxes import Barrier
from catq.algebra.terms.effects import AssertZero, Discard, Heap, If, MeasureInto, Reset
from catq.algebra.terms.flow import Assign, Switch
from catq.algebra.terms.gates import CX, X
from catq.algebra.terms.morphism import Id, Morphism, Trait
from catq.algebra.terms.objects import BIT, Ty
from catq.support.errors import CatqError

_IRREVERSIBLE = Trait.HEAP | Trait.GARBAGE | Trait.PARTIAL


@dataclass(frozen=True)
class NormalForm:
    """`core` takes the inputs and then `heap` wires in |0⟩, all as qubits.

    It gives the outputs, then `zeros` wires that are asserted to be 0, then `garbage` wires.
    """

    heap: int
    garbage: int
    core: Morphism
    zeros: int = 0

    @property
    def circuit(self) -> Morphism:
        """The heap, the core and the garbage in sequence."""
        width = len(self.core.dom)
        ends = Id(width - self.zeros - self.garbage) @ AssertZero(self.zeros) @ Discard(self.garbage)
        return Id(width - self.heap) @ Heap(self.heap) >> self.core >> ends


def normal_form(circuit: Morphism) -> NormalForm:
    """Split a circuit into its reversible `core` and the numbers `heap`, `zeros` and `garbage` of wires at its ends."""
    netlist = dilate(circuit)
    netlist = renumbered(netlist, netlist.frame.inputs + netlist.frame.heap)
    frame = netlist.frame
    core = Frame(frame.lines, tuple(range(netlist.width)), frame.outputs + frame.zeros + frame.garbage)
    return NormalForm(len(frame.heap), len(frame.garbage), netlist.but(frame=core), len(frame.zeros))


def dilate(morphism: Morphism) -> Netlist:
    """The same channel as a netlist of unitary ops on qubit lines, with heap and garbage in its frame."""
    return _dilated(morphism, copy_inputs=True)


def _dilated(morphism: Morphism, copy_inputs: bool) -> Netlist:
    if morphism.traits & Trait.FOREIGN:
        raise CatqError("the circuit has an opaque instruction or a loop, for which catq has no matrix")
    netlist = expand(morphism, lambda op: unfold(op) if op.traits & _IRREVERSIBLE or op.dom.bits else None)
    frame = netlist.frame
    if not frame.lines.bits and Reset not in netlist.ops:
        return netlist
    builder, place = Builder(netlist.width), list(range(netlist.width))
    builder.phase = netlist.phase
    for line in frame.inputs:
        if copy_inputs and frame.lines.kinds[line] == BIT:
            builder.gate(CX, [line, *builder.heap()])
    blank = set(frame.heap)
    for op, wires in netlist.gates():
        lines = [place[wire] for wire in wires]
        if op in (Reset, MeasureInto):
            if wires[-1] not in blank:
                (place[wires[-1]],) = builder.heap()
            if op == MeasureInto:
                builder.gate(CX, [lines[0], place[wires[1]]])
                builder.gate(CX, [lines[0], *builder.heap()])
        elif isinstance(op, If):
            _feed_forward(builder, op, lines)
        elif isinstance(op, Switch):
            _switch(builder, op, lines)
        elif isinstance(op, Assign):
            logic = WiredLogic(builder)
            for target, value in zip(op.targets, computed(op.value, logic.inputs(lines), logic), strict=True):
                place[wires[target]] = logic.line(value)
        else:
            builder.gate(Barrier(len(lines), op.name) if isinstance(op, Barrier) and op.dom.bits else op, lines)
        blank.difference_update(wires)
    builder.assert_zero(place[line] for line in frame.zeros)
    result = builder.finish([place[line] for line in frame.outputs])
    return result.but(frame=Frame(Ty.of(result.width), frame.inputs, result.frame.outputs, result.frame.zeros))


def _feed_forward(builder: Builder, op: If, lines: list[int]) -> None:
    controls, pattern = lines[: len(op.pattern)], op.pattern
    targets = lines if op.inclusive else lines[len(pattern) :]
    if op.inclusive or (len(pattern) > 1 and not isinstance(op.otherwise, Id)):
        flag = builder.heap()
        builder.gate(X.controlled(pattern), controls + flag)
        controls, pattern = flag, "1"
    for branch, values in ((op.then, pattern), (op.otherwise, "10"[int(pattern[0])])):
        if not isinstance(branch, Id):
            _under_controls(builder, branch, values, controls + targets)


def _switch(builder: Builder, op: Switch, lines: list[int]) -> None:
    """Every block gets its flag before any of them runs, as one may overwrite the tested bits."""
    logic = WiredLogic(builder)
    chosen = zip(op.blocks, selected(op.test, op.cases, logic.inputs(lines), logic), strict=True)
    for block, flag in [(block, logic.line(holds)) for block, holds in chosen if not isinstance(block, Id)]:
        _under_controls(builder, block, "1", [flag, *op.inner(lines)])


def _under_controls(builder: Builder, block: Morphism, pattern: str, lines: list[int]) -> None:
    """A block's garbage is a heap line that stays 0 when another block runs."""
    body, asserted = opened(_dilated(to_netlist(block), copy_inputs=False))
    extra = builder.heap(len(pattern) + body.width - len(lines))
    builder.assert_zero(extra[:asserted])
    builder.gate(body.controlled(pattern), lines + extra)
