"""Netlists: terms modulo the symmetric monoidal axioms, as NumPy arrays.

A netlist has numbered *lines*. Those in `inputs` are its domain, and the others start as heap. Those
in `outputs` are its codomain, those in `zeros` are asserted to end as 0, and the others are garbage.
Gate i is the morphism `ops[op[i]]` on the lines `wires[starts[i]:starts[i + 1]]`.

An op is any morphism that keeps its wires and is not mere wiring: a gate, a conditional, a subroutine,
a measurement and so on. Each distinct op is stored once, so a million gates are a few Python objects.

>>> from catq import CX, H
>>> Netlist(2, [H.on(0), CX.on(0, 1)], outputs=[1, 0])
Netlist(2, [H.on(0), CX.on(0, 1)], outputs=[1, 0])
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from catq.algebra.terms.angles import ZERO, Angle, AngleLike, replaced
from catq.algebra.terms.boxes import Barrier, Box, Opaque, Repeat, Subroutine
from catq.algebra.terms.effects import Effect, Flow
from catq.algebra.terms.flow import Assign
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.morphism import Choice, Morphism, Placed, Trait, check_placement, wire_numbers
from catq.algebra.terms.objects import BIT, Ty, TyLike
from catq.support.errors import CatqError

Indices = NDArray[np.int32]


class Register(NamedTuple):
    """A name for the next `size` qubit lines, or bit lines. Lines outside any register have the name "".

    The bits of a program's variable have its type before its name, as in "uint count".
    """

    name: str
    size: int
    classical: bool = False

    @property
    def kind(self) -> str:
        """The type of a variable, and "" for a plain register."""
        kind, space, _ = self.name.partition(" ")
        return kind if self.classical and space and kind in ("bool", "bit", "uint", "int", "angle") else ""

    @property
    def identifier(self) -> str:
        return self.name.partition(" ")[2] if self.kind else self.name


@dataclass(frozen=True)
class Frame:
    """The lines of a netlist, and how they begin and end."""

    lines: Ty
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]
    zeros: tuple[int, ...] = ()

    @staticmethod
    def plain(lines: TyLike) -> Frame:
        """Every line is an input and an output, in order."""
        ty = Ty.of(lines)
        every = tuple(range(len(ty)))
        return Frame(ty, every, every)

    def __post_init__(self) -> None:
        for ends in (self.inputs, self.outputs + self.zeros):
            if len(set(ends)) != len(ends) or (ends and not 0 <= min(ends) <= max(ends) < len(self.lines)):
                raise CatqError(f"a netlist of {self.lines.describe()} cannot begin or end in the lines {list(ends)}")

    @property
    def is_plain(self) -> bool:
        return self.inputs == self.outputs == tuple(range(len(self.lines)))

    @property
    def heap(self) -> tuple[int, ...]:
        return self._without(self.inputs)

    @property
    def garbage(self) -> tuple[int, ...]:
        return self._without(self.outputs + self.zeros)

    def _without(self, lines: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(sorted(set(range(len(self.lines))).difference(lines)))


def is_op(morphism: Morphism) -> bool:
    """May it stand in a netlist as one gate?"""
    kinds = (Gate, Choice, Effect, Flow, Assign, Subroutine, Repeat, Box, Barrier, Opaque)
    return isinstance(morphism, kinds) and morphism.dom.kinds == morphism.cod.kinds


class Netlist(Morphism):
    """Gates on numbered lines. Register names take no part in `==`."""

    frame: Frame
    ops: tuple[Morphism, ...]
    op: Indices
    wires: Indices
    phase: Angle
    registers: tuple[Register, ...]

    def __init__(
        self,
        lines: TyLike,
        gates: Iterable[Placed] = (),
        *,
        inputs: Iterable[int] | None = None,
        outputs: Iterable[int] | None = None,
        zeros: Iterable[int] = (),
        phase: AngleLike = ZERO,
        registers: Iterable[tuple[Any, ...]] = (),
    ) -> None:
        frame, ended = Frame.plain(lines), wire_numbers(zeros)
        frame = replace(
            frame,
            inputs=frame.inputs if inputs is None else wire_numbers(inputs),
            outputs=frame._without(ended) if outputs is None else wire_numbers(outputs),
            zeros=ended,
        )
        table: dict[Morphism, int] = {}
        op: list[int] = []
        wires: list[int] = []
        for gate in gates:
            if not isinstance(gate, Placed):
                raise CatqError(f"the gates of a netlist are placed, as in `H.on(0)`, not {gate!r}")
            check_placement(gate.body, wire_numbers(gate.wires), frame.lines)
            op.append(table.setdefault(gate.body, len(table)))
            wires.extend(gate.wires)
        self._fill(frame, list(table), op, wires, Angle.of(phase), [Register(*register) for register in registers])
        self.validate()

    @staticmethod
    def from_arrays(
        frame: Frame,
        ops: Sequence[Morphism],
        op: ArrayLike,
        wires: ArrayLike,
        phase: Angle = ZERO,
        registers: Sequence[Register] = (),
    ) -> Netlist:
        """Take over the arrays unchecked; see `validate`. `ops` may hold repeated or unused entries."""
        self = Netlist.__new__(Netlist)
        self._fill(frame, ops, op, wires, phase, registers)
        return self

    def _fill(
        self,
        frame: Frame,
        ops: Sequence[Morphism],
        op: ArrayLike,
        wires: ArrayLike,
        phase: Angle,
        registers: Sequence[Register],
    ) -> None:
        self.ops, self.op = _in_order_of_use(ops, np.asarray(op, dtype=np.int32))
        self.wires = np.ascontiguousarray(wires, dtype=np.int32)
        self.op.flags.writeable = self.wires.flags.writeable = False
        self.frame, self.phase, self.registers = frame, phase, tuple(registers)
        width = len(frame.lines)
        traits = (
            Trait.HEAP * (len(frame.inputs) < width)
            | Trait.GARBAGE * (len(frame.outputs) + len(frame.zeros) < width)
            | Trait.PARTIAL * bool(frame.zeros)
            | Trait.QUANTUM * bool(phase)
            | Trait.SYMBOLIC * bool(phase.terms)
        )
        size = len(self.op)
        for index, morphism in enumerate(self.ops):
            traits |= morphism.traits
            if morphism.size != 1:
                size += (morphism.size - 1) * int(self.uses[index])
        self._declare(frame.lines.pick(frame.inputs), frame.lines.pick(frame.outputs), traits, size)

    def validate(self) -> None:
        """Refuse arrays that are no circuit: each gate must sit on distinct lines of the right kinds."""
        if "_valid" in self.__dict__:
            return
        for morphism in self.ops:
            if not is_op(morphism):
                raise CatqError(f"{morphism} cannot be one gate of a netlist; name it with `Subroutine`")
        lines, wires = self.frame.lines, self.wires
        if wires.shape != (self.starts[-1],) or (len(wires) and not 0 <= wires.min() <= wires.max() < len(lines)):
            raise CatqError("the gates of a netlist do not fit its lines")
        if lines.bits or any(morphism.dom.bits for morphism in self.ops):
            wanted = _are_bits("".join(morphism.dom.kinds for morphism in self.ops))
            first = np.cumsum(self.arity) - self.arity
            if (wanted[spans(first[self.op], self.arity[self.op])] != _are_bits(lines.kinds)[wires]).any():
                raise CatqError("a gate of a netlist takes a bit for a qubit, or a qubit for a bit")
        for arity in set(self.arity.tolist()) - {0, 1}:
            rows = wires[self.starts[:-1][(self.arity == arity)[self.op]][:, None] + np.arange(arity)]
            rows = rows if arity == 2 else np.sort(rows, axis=1)
            if (rows[:, 1:] == rows[:, :-1]).any():
                raise CatqError("a gate of a netlist names one line twice")
        self._valid = True

    @property
    def width(self) -> int:
        """The number of lines, heap and garbage included."""
        return len(self.frame.lines)

    @cached_property
    def arity(self) -> NDArray[np.int64]:
        """How many wires each of `ops` takes."""
        return np.array([len(morphism.dom) for morphism in self.ops], dtype=np.int64)

    @cached_property
    def uses(self) -> NDArray[np.int64]:
        """How many gates are each of `ops`."""
        return np.bincount(self.op, minlength=len(self.ops))

    @cached_property
    def starts(self) -> NDArray[np.int64]:
        starts = np.zeros(len(self.op) + 1, dtype=np.int64)
        np.cumsum(self.arity[self.op], out=starts[1:])
        return starts

    def gates(self) -> Iterator[tuple[Morphism, tuple[int, ...]]]:
        """Each gate in turn, as an op and its lines."""
        ops, wires, starts = self.ops, tuple(self.wires.tolist()), self.starts.tolist()
        for index, start, end in zip(self.op.tolist(), starts, starts[1:], strict=False):
            yield ops[index], wires[start:end]

    def take(self, gates: ArrayLike) -> Netlist:
        """The chosen gates, in the order given, in the same frame and with the same phase."""
        chosen = np.asarray(gates, dtype=np.int64)
        op = self.op[chosen]
        return self.but(op=op, wires=self.wires[spans(self.starts[chosen], self.arity[op])])

    def but(self, **changes: Any) -> Netlist:
        """A copy with other arguments of `from_arrays`."""
        fields = ("frame", "ops", "op", "wires", "phase", "registers")
        return Netlist.from_arrays(**{name: getattr(self, name) for name in fields} | changes)

    @cached_property
    def _label(self) -> tuple[Any, ...]:
        frame = self.frame
        arrays = self.op.astype("<i4", copy=False).tobytes(), self.wires.astype("<i4", copy=False).tobytes()
        return (frame.lines, frame.inputs, frame.outputs, frame.zeros, *arrays, self.phase)

    @property
    def label(self) -> tuple[Any, ...]:
        return self._label

    @property
    def children(self) -> tuple[Morphism, ...]:
        return self.ops

    @property
    def _record(self) -> tuple[Any, ...]:
        return (*self.label, self.registers)

    @classmethod
    def _make(cls, label: Sequence[Any], children: Sequence[Morphism]) -> Morphism:
        lines, inputs, outputs, zeros, op, wires, phase, registers = label
        frame = Frame(Ty.of(lines), wire_numbers(inputs), wire_numbers(outputs), wire_numbers(zeros))
        arrays = np.frombuffer(op, "<i4"), np.frombuffer(wires, "<i4")
        netlist = Netlist.from_arrays(frame, children, *arrays, Angle.of(phase), [Register(*r) for r in registers])
        netlist.validate()
        return netlist

    def _dagger(self, children: Sequence[Morphism]) -> Morphism:
        frame = Frame(self.frame.lines, self.frame.outputs, self.frame.inputs, self.frame.heap)
        backwards = self.but(ops=children, frame=frame, phase=-self.phase)
        return backwards.take(np.arange(len(self.op))[::-1])

    def _subs(self, values: Mapping[str, AngleLike], children: Sequence[Morphism]) -> Morphism:
        return self.but(ops=children, phase=replaced(self.phase, values))

    def _own_symbols(self) -> Iterable[str]:
        return self.phase.symbols


def spans(starts: NDArray[np.integer[Any]], lengths: NDArray[np.integer[Any]]) -> NDArray[np.int64]:
    """The ranges `start, start + 1, ..., start + length - 1`, one after another."""
    ends = np.cumsum(lengths)
    result: NDArray[np.int64] = np.repeat(starts - (ends - lengths), lengths)
    return result + np.arange(len(result))


def _are_bits(kinds: str) -> NDArray[np.bool_]:
    result: NDArray[np.bool_] = np.frombuffer(kinds.encode(), np.uint8) == ord(BIT)
    return result


def _in_order_of_use(ops: Sequence[Morphism], op: Indices) -> tuple[tuple[Morphism, ...], Indices]:
    """One table for one sequence of gates: distinct ops, by first use."""
    count = len(op)
    if op.ndim != 1 or (count and not 0 <= op.min() <= op.max() < len(ops)):
        raise CatqError("a gate of a netlist names an op that is not in its table")
    first = np.full(len(ops), count, dtype=np.int32)
    np.minimum.at(first, op, np.arange(count, dtype=np.int32))
    table: dict[Morphism, int] = {}
    renumbered = np.zeros(len(ops), dtype=np.int32)
    for index in np.argsort(first)[: np.count_nonzero(first < count)].tolist():
        renumbered[index] = table.setdefault(ops[index], len(table))
    return tuple(table), renumbered[op]
