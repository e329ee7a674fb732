"""What readers build: instructions on qubits and bits whose number may not be known yet.

Here a wire is qubit i for i >= 0, and bit j for ~j.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import cast

import numpy as np
from numpy.typing import NDArray

from catq.algebra.classical.expressions import Expression
from catq.algebra.netlists.bits import leaves
from catq.algebra.netlists.netlist import Frame, Indices, Netlist, Register
from catq.algebra.terms.angles import ZERO, Angle
from catq.algebra.terms.boxes import Barrier
from catq.algebra.terms.effects import If
from catq.algebra.terms.flow import YES, Assign, Switch, While
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.morphism import Id, Morphism
from catq.algebra.terms.objects import BIT, QUBIT, Ty
from catq.formats.programs.conditions import as_pattern
from catq.support.errors import CatqError
from catq.support.limits import MAX_BROADCAST, MAX_GATES, MAX_WIRES, require

FLAGS = [~(2 * MAX_WIRES), ~(2 * MAX_WIRES + 1)]
"""The bits that the innermost loop has to itself: that it is to end, and that the rest of this round is skipped."""
BREAK, CONTINUE = Assign(Expression.number(3, 2), [0, 1]), Assign(Expression.number(True), [0])
"""The first goes on both flags, and the second on the last."""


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

    def branch(self, test: Expression, then: Program, otherwise: Program) -> None:
        """Append an `If` where the test is a pattern of bits, and else a `Switch`."""
        if (condition := as_pattern(test)) is None:
            self.choose(test, YES, [then, otherwise])
            return
        values, (first, second) = condition.values, (then, otherwise) if condition.holds else (otherwise, then)
        if not values:
            self.inline(first)
            return
        wires, inclusive, blocks = _around(in_order(values), [first, second])
        self.add(If(blocks[0], blocks[1], "".join("01"[values[bit]] for bit in in_order(values)), inclusive), wires)

    def choose(self, test: Expression, cases: Sequence[Sequence[int]], programs: Sequence[Program]) -> None:
        """Append a `Switch`. The last of `programs` is for all other values."""
        wires, inclusive, blocks = _around(in_order(test.bits), programs)
        self.add(Switch(_on_ports(test, wires), blocks, cases, inclusive), wires)

    def loop(self, test: Expression, body: Program, most: int | None = None) -> While:
        """Append a `While`, which the jumps in `body` leave."""
        test = test if (condition := as_pattern(test)) is None else condition.expression()
        tested, used = in_order(test.bits), body.used()
        wires, jumps = tested + in_order(set(used).difference(tested, FLAGS)), FLAGS[1] in used
        self.add(loop := While(_on_ports(test, wires), body.block(wires + FLAGS * jumps), most, jumps), wires)
        return loop

    def rounds(self, rounds: Sequence[Program]) -> bool:
        """Append the rounds of an unrolled loop. A jump leaves a loop that runs once: around its round, or around all.

        False if they have both kinds of jump, which one such loop cannot tell apart.
        """
        found = {op for each in rounds for op in _jumps(each)}
        if len(found) > 1:
            return False
        whole = Program() if BREAK in found else self
        for each in rounds:
            if CONTINUE in found:
                self.loop(Expression.number(True), each, 1)
            else:
                whole.inline(each)
        if whole is not self:
            self.loop(Expression.number(True), whole, 1)
        return True

    def jump(self, is_break: bool) -> None:
        self.add(*((BREAK, FLAGS) if is_break else (CONTINUE, FLAGS[1:])))

    def assign(self, value: Expression, targets: Sequence[int]) -> None:
        wires = in_order({*value.bits, *targets})
        self.add(Assign(_on_ports(value, wires), map(wires.index, targets)), wires)

    def inline(self, other: Program) -> None:
        op, wires = other._arrays()
        self.extend(np.array([self.number(each) for each in other.ops], np.int32)[op], wires)
        self.phase += other.phase

    def block(self, wires: Sequence[int]) -> Morphism:
        """`body`, in which what follows a jump runs only if the jump was not taken."""
        if not self.ops:
            return Id(kinds(wires))
        if FLAGS[1] not in wires:
            return self.body(wires)
        pieces = [Program()]
        for op, lines in self.body(wires).gates():
            pieces[-1].add(op, own := [wires[line] for line in lines])
            pieces += [Program()] if FLAGS[1] in own else []
        for piece in pieces[1:]:
            if piece.ops:
                own, inclusive, (block,) = _around(FLAGS[1:], [piece])
                pieces[0].add(If(block, None, "0", inclusive), own)
        return pieces[0].body(wires)

    def rename(self, moved: Mapping[int, int]) -> None:
        op, wires = self._arrays()
        self._chunks = [(op, np.array([moved.get(wire, wire) for wire in wires.tolist()], np.int32))]

    def used(self) -> list[int]:
        """The wires that some gate touches."""
        return in_order(set(self._arrays()[1].tolist()))

    def body(self, wires: Sequence[int]) -> Netlist:
        """The plain netlist whose line i is `wires[i]`."""
        op, own = self._arrays()
        place = {wire: line for line, wire in enumerate(wires)}
        lines = [place[wire] for wire in own.tolist()]
        return Netlist.from_arrays(Frame.plain(kinds(wires)), list(self.ops), op, lines, self.phase)

    def finish(self, qubits: int, bits: int, registers: Sequence[Register] = (), scratch: int = 0) -> Netlist:
        """The whole circuit. Bits start as 0, and are left out if nothing touches any. The last may be `scratch`."""
        require(qubits + bits, MAX_WIRES, "wires")
        op, wires = self._arrays()
        if bits and len(wires) and wires.min() < 0:
            wires = np.where(wires < 0, qubits + ~wires, wires)
        else:
            bits = scratch = 0
        frame = Frame(Ty(QUBIT * qubits + BIT * bits), tuple(range(qubits)), tuple(range(qubits + bits - scratch)))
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
        self.qubits = self.bits = self._results = self._spare = 0
        self._scratch: list[tuple[Register, range]] = []

    def has(self, name: str) -> bool:
        return any(register.name == name for register in self.registers)

    def declare(self, name: str, size: int, classical: bool, is_result: bool = True) -> range:
        """Only the bits after the last result are discarded."""
        require(self.qubits + self.bits + size, MAX_WIRES, "wires")
        self.registers.append(Register(name, size, classical))
        if classical:
            self.bits += size
            self._results = self.bits if is_result else self._results
            return range(~(self.bits - size), ~self.bits, -1)
        self.qubits += size
        return range(self.qubits - size, self.qubits)

    def scratch(self, name: str, size: int) -> range:
        """Bits that are no results. They will come after all others, and only if something touches them."""
        start, self._spare = MAX_WIRES + self._spare, self._spare + size
        require(self._spare, MAX_WIRES, "wires")
        self._scratch.append((Register(name, size, True), wires := range(~start, ~(start + size), -1)))
        return wires

    def finish(self, program: Program) -> Netlist:
        if self._scratch:
            used, moved = set(program.used()), dict[int, int]()
            for register, wires in self._scratch:
                if not used.isdisjoint(wires):
                    moved.update(zip(wires, self.declare(*register, is_result=False), strict=True))
            program.rename(moved)
        netlist = program.finish(self.qubits, self.bits, self.registers, self.bits - self._results)
        require(netlist.size, MAX_GATES, "gates after expansion")
        return netlist


def _around(tested: list[int], programs: Sequence[Program]) -> tuple[list[int], bool, list[Morphism]]:
    """The wires of a conditional, which are only those that it needs, whether it is inclusive, and its blocks."""
    used = {wire for program in programs for wire in program.used()}
    inclusive, rest = not used.isdisjoint(tested), in_order(used.difference(tested))
    return tested + rest, inclusive, [program.block(tested + rest if inclusive else rest) for program in programs]


def _jumps(program: Program) -> list[Morphism]:
    if FLAGS[1] not in (wires := program.used()):
        return []
    return [op for op, own in leaves(program.body(wires), wires) if FLAGS[1] in own]


def _on_ports(expression: Expression, wires: Sequence[int]) -> Expression:
    return expression.renamed({wire: port for port, wire in enumerate(wires)})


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
