"""What readers build: instructions on qubits and bits whose number may not be known yet.

Here a wire is qubit i for i >= 0, and bit j for ~j.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import cast

import numpy as np
from numpy.typing import NDArray

from catq.algebra.netlists.netlist import Frame, Indices, Netlist, Register
from catq.algebra.terms.angles import ZERO, Angle
from catq.algebra.terms.boxes import Barrier
from catq.algebra.terms.effects import If
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.morphism import Id, Morphism
from catq.algebra.terms.objects import BIT, QUBIT, Ty
from catq.support.errors import CatqError
from catq.support.limits import MAX_BROADCAST, MAX_GATES, MAX_WIRES, require


class Program:
    """Gate i is `ops[op[i]]`. A reader's inner loop may append to `op` and `wires` itself."""

    def __init__(self) -> None:
        self.ops: dict[Morphism, int] = {}
        self.op: list[int] = []
        self.wires: list[int] = []
        self.phase: Angle = ZERO
        self._chunks: list[tuple[Indices, Indices]] = []
        self._chunked = self._spread = 0

    def number(self, op: Morphism) -> int:
        """The place of `op` in the table."""
        return self.ops.setdefault(op, len(self.ops))

    def add(self, op: Morphism, wires: Sequence[int]) -> None:
        if not wires and isinstance(op, Gate):
            self.phase += op.angles[0]
        else:
            self.op.append(self.number(op))
            self.wires.extend(wires)

    def extend(self, op: Indices, wires: Indices) -> None:
        """Append many gates at once."""
        self._flush()
        self._chunks.append((op, wires))
        self._chunked += len(op)
        require(self._chunked, MAX_GATES, "gates")

    def broadcast(self, number: int, operands: Sequence[int | Sequence[int]]) -> None:
        """Append op `number` once, or once for each place of the operands that are registers."""
        sizes = {len(operand) for operand in operands if not isinstance(operand, int)}
        if len(sizes) > 1:
            raise CatqError(f"the registers of one statement must have one size, not {min(sizes)} and {max(sizes)}")
        if sizes:
            self._count_spread(max(sizes) * len(operands))
            columns = [_array(operand) for operand in operands]
            rows = np.stack(np.broadcast_arrays(*columns), axis=1).astype(np.int32)
            distinct = len(operands) == 1 or bool(np.diff(np.sort(rows)).all())
        else:
            distinct = len(set(operands)) == len(operands)
        if not distinct:
            raise CatqError("one qubit is named twice in this gate")
        if sizes:
            self.extend(np.full(len(rows), number, np.int32), rows.ravel())
        else:
            self.op.append(number)
            self.wires.extend(cast(Sequence[int], operands))

    def barrier(self, operands: Sequence[int | Sequence[int]]) -> None:
        """Append a barrier on these qubits and registers, each qubit once."""
        self._count_spread(sum(len(operand) for operand in operands if not isinstance(operand, int)))
        wires = np.concatenate([_array(operand) for operand in operands]).astype(np.int32)
        if len(operands) > 1:
            wires = wires[np.sort(np.unique(wires, return_index=True)[1])]
        if len(wires):
            self.extend(np.array([self.number(Barrier(len(wires)))], np.int32), wires)

    def _count_spread(self, operands: int) -> None:
        self._spread += operands
        require(self._spread, MAX_BROADCAST, "operands in statements on whole registers")

    def branch(self, test: Mapping[int, bool], then: Program, otherwise: Program) -> None:
        """Append an `If`: `then` when each bit of `test` has its value. It covers only the wires that it needs."""
        tested = sorted(test, reverse=True)
        used = {*then.used(), *otherwise.used()}
        inclusive = not used.isdisjoint(tested)
        rest = in_order(used.difference(tested))
        inner = tested + rest if inclusive else rest
        first, second = (p.body(inner) if p.ops else Id(kinds(inner)) for p in (then, otherwise))
        self.add(If(first, second, "".join("01"[test[bit]] for bit in tested), inclusive), tested + rest)

    def used(self) -> list[int]:
        """The wires that some gate touches."""
        return in_order(set(self._arrays()[1].tolist()))

    def body(self, wires: Sequence[int]) -> Netlist:
        """The plain netlist whose line i is `wires[i]`."""
        op, own = self._arrays()
        place = {wire: line for line, wire in enumerate(wires)}
        lines = [place[wire] for wire in own.tolist()]
        return Netlist.from_arrays(Frame.plain(kinds(wires)), list(self.ops), op, lines, self.phase)

    def finish(self, qubits: int, bits: int, registers: Sequence[Register] = ()) -> Netlist:
        """The whole circuit. Bits start as 0, and are left out if nothing touches any of them."""
        require(qubits + bits, MAX_WIRES, "wires")
        op, wires = self._arrays()
        if bits and len(wires) and wires.min() < 0:
            wires = np.where(wires < 0, qubits + ~wires, wires)
        else:
            bits = 0
        frame = Frame(Ty(QUBIT * qubits + BIT * bits), tuple(range(qubits)), tuple(range(qubits + bits)))
        ordered = sorted(registers, key=lambda register: register.classical)
        return Netlist.from_arrays(frame, list(self.ops), op, wires, self.phase, ordered)

    def _flush(self) -> None:
        if self.op or not self._chunks:
            self._chunks.append((np.array(self.op, dtype=np.int32), np.array(self.wires, dtype=np.int32)))
            self._chunked += len(self.op)
            self.op.clear()
            self.wires.clear()

    def _arrays(self) -> tuple[Indices, Indices]:
        self._flush()
        if len(self._chunks) > 1:
            ops, wires = zip(*self._chunks, strict=True)
            self._chunks = [(np.concatenate(ops), np.concatenate(wires))]
        return self._chunks[0]


class Declarations:
    """The registers of a file, and the wires of each."""

    def __init__(self) -> None:
        self.registers: list[Register] = []
        self.qubits = self.bits = 0

    def declare(self, name: str, size: int, classical: bool) -> range:
        require(self.qubits + self.bits + size, MAX_WIRES, "wires")
        self.registers.append(Register(name, size, classical))
        if classical:
            self.bits += size
            return range(~(self.bits - size), ~self.bits, -1)
        self.qubits += size
        return range(self.qubits - size, self.qubits)

    def finish(self, program: Program) -> Netlist:
        netlist = program.finish(self.qubits, self.bits, self.registers)
        require(netlist.size, MAX_GATES, "gates after expansion")
        return netlist


def _array(operand: int | Sequence[int]) -> NDArray[np.int64]:
    return (
        np.arange(operand.start, operand.stop, operand.step)
        if isinstance(operand, range)
        else np.array(operand, np.int64, ndmin=1)
    )


def in_order(wires: Iterable[int]) -> list[int]:
    """Qubits and then bits, each ascending."""
    return sorted(wires, key=lambda wire: (wire < 0, abs(wire)))


def kinds(wires: Iterable[int]) -> Ty:
    return Ty("".join([BIT if wire < 0 else QUBIT for wire in wires]))
