"""Terms to netlists and back.

>>> from catq import CX, H, Id, Wires
>>> to_netlist(H @ Id(1) >> Wires([1, 0]) >> CX)
Netlist(2, [H.on(0), CX.on(1, 0)], outputs=[1, 0])
>>> to_term(_)
H.on(0, width=2) >> CX.on(1, 0) >> Wires([1, 0])
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from catq.algebra.netlists.netlist import Frame, Netlist, Register, is_op
from catq.algebra.terms.angles import ZERO, Angle
from catq.algebra.terms.boxes import Subroutine
from catq.algebra.terms.effects import AssertZero, Discard, Effect, Heap, MeasureInto
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import Phase
from catq.algebra.terms.morphism import Compose, Id, Morphism, On, Tensor, Wires, compose, rewiring, tensor
from catq.algebra.terms.objects import Ty, TyLike, bit
from catq.support.errors import CatqError
from catq.support.limits import MAX_GATES, MAX_WIRES, require


class Builder:
    """Writes a netlist gate by gate. Lines are never reused, and those not named as outputs are garbage."""

    def __init__(self, inputs: TyLike = 0) -> None:
        self._kinds = list(Ty.of(inputs).kinds)
        self._inputs = tuple(range(len(self._kinds)))
        self._zeros: list[int] = []
        self._table: dict[Morphism, int] = {}
        self._op: list[int] = []
        self._wires: list[int] = []
        self._chunks: list[tuple[ArrayLike, ArrayLike]] = []
        self._count = 0
        self.phase: Angle = ZERO

    def heap(self, wires: TyLike = 1) -> list[int]:
        """New lines, each 0."""
        start = len(self._kinds)
        self._kinds.extend(Ty.of(wires).kinds)
        require(len(self._kinds), MAX_WIRES, "wires")
        return list(range(start, len(self._kinds)))

    def assert_zero(self, lines: Iterable[int]) -> None:
        self._zeros.extend(lines)

    def gate(self, op: Morphism, lines: Sequence[int]) -> None:
        """Append one op, unchecked."""
        if not lines and isinstance(op, Gate):
            self.phase += op.angles[0]
        else:
            self._op.append(self._table.setdefault(op, len(self._table)))
            self._wires.extend(lines)

    def add(self, morphism: Morphism, lines: Iterable[int]) -> list[int]:
        """Append any morphism on `lines`, and return the lines of its outputs."""
        row = list(lines)
        # Each entry is a node and where its inputs start in `row`. An `On` works on a copy of its wires
        # at the end of the row, and comes round again with where that copy starts.
        pending: list[tuple[Morphism, int, int | None]] = [(morphism, 0, None)]
        while pending:
            node, at, copy = pending.pop()
            end = at + len(node.dom.kinds)
            if isinstance(node, Compose):
                pending.extend([(part, at, None) for part in reversed(node.parts)])
            elif isinstance(node, Tensor):
                at += len(node.cod.kinds)
                for part in reversed(node.parts):
                    at -= len(part.cod.kinds)
                    if not isinstance(part, Id):
                        pending.append((part, at, None))
            elif isinstance(node, On):
                if is_op(node.body):
                    self.gate(node.body, [row[at + wire] for wire in node.wires])
                elif copy is None:
                    pending += [(node, at, len(row)), (node.body, len(row), None)]
                    row.extend([row[at + wire] for wire in node.wires])
                else:
                    outputs, row[copy:] = row[copy:], []
                    row[at:end] = node.scatter(row[at:end], outputs)
            elif isinstance(node, Subroutine) and not is_op(node):
                pending.append((node.body, at, None))
            else:
                row[at:end] = self._leaf(node, row[at:end])
        return row

    def _leaf(self, node: Morphism, lines: list[int]) -> list[int]:
        if is_op(node):
            self.gate(node, lines)
        elif isinstance(node, Netlist):
            return self._splice(node, lines)
        elif isinstance(node, Wires):
            return [lines[source] for source in node.sources]
        elif isinstance(node, Heap):
            return self.heap(node.wires)
        elif isinstance(node, AssertZero | Discard):
            self.assert_zero(lines if isinstance(node, AssertZero) else [])
            return []
        elif isinstance(node, Effect):
            result = self.heap(bit)
            self.gate(MeasureInto, lines + result)
            return result
        elif not isinstance(node, Id):
            raise CatqError(f"catq does not know the morphism {type(node).__name__}")
        return lines

    def _splice(self, netlist: Netlist, lines: list[int]) -> list[int]:
        frame, heap = netlist.frame, netlist.frame.heap
        place = np.empty(netlist.width, dtype=np.int32)
        place[[*frame.inputs, *heap]] = lines + self.heap(frame.lines.pick(heap))
        ops = np.array([self._table.setdefault(op, len(self._table)) for op in netlist.ops], dtype=np.int32)
        self._count += len(self._op) + len(netlist.op)
        require(self._count, MAX_GATES, "gates")
        self._chunks += [(self._op, self._wires), (ops[netlist.op], place[netlist.wires])]
        self._op, self._wires = [], []
        if netlist.phase:
            self.phase += netlist.phase
        self.assert_zero(place[list(frame.zeros)].tolist())
        return list(place[list(frame.outputs)].tolist())

    def finish(self, outputs: Iterable[int] | None = None, registers: Sequence[Register] = ()) -> Netlist:
        """The netlist so far. By default its outputs are its input lines."""
        ends = self._inputs if outputs is None else tuple(outputs)
        frame = Frame(Ty("".join(self._kinds)), self._inputs, ends, tuple(sorted(self._zeros)))
        chunks = [*self._chunks, (self._op, self._wires)]
        op, wires = (np.concatenate([np.asarray(chunk[i], dtype=np.int32) for chunk in chunks]) for i in (0, 1))
        return Netlist.from_arrays(frame, list(self._table), op, wires, self.phase, registers)


def to_netlist(circuit: Morphism) -> Netlist:
    """The circuit as gates on numbered lines. Conditionals, subroutines and repetitions each stay one gate."""
    if isinstance(circuit, Netlist):
        return circuit
    builder = Builder(circuit.dom)
    return builder.finish(builder.add(circuit, range(len(circuit.dom))))


def to_term(circuit: Morphism) -> Morphism:
    """The circuit as a flat term: the heap, then each gate on its wires, then the outputs above the garbage."""
    netlist = to_netlist(circuit)
    frame = netlist.frame
    lines, heap, garbage = frame.lines, frame.heap, frame.garbage
    parts: list[Morphism] = [_beside(netlist.dom, Heap(lines.pick(heap)))] if heap else []
    starts, ends = frame.inputs + heap, frame.outputs + frame.zeros + garbage
    if starts != tuple(sorted(starts)):
        parts.append(Wires(starts, lines.pick(starts)))
    every = tuple(range(len(lines)))
    parts += [op if wires == every else On(op, wires, lines) for op, wires in netlist.gates()]
    if netlist.phase:
        parts.append(On(Phase(netlist.phase), (), lines))
    if ends != every:
        parts.append(rewiring(ends, lines))
    if frame.zeros or garbage:
        parts.append(_beside(netlist.cod, AssertZero(lines.pick(frame.zeros)), Discard(lines.pick(garbage))))
    return compose(*(parts or [Id(lines)]))


def _beside(wires: Ty, *ends: Morphism) -> Morphism:
    return tensor(*(part for part in (Id(wires), *ends) if part.dom or part.cod))
