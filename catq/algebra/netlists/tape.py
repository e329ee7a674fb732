"""A lowered circuit as three parallel arrays: the view that compiled kernels and the checker sweep.

Every diagonal gate is one kind, P(θ) = diag(1, exp(iθ)), whose `arg` indexes `angles`. The first eight
angles are always kπ/4, so for a Clifford+T gate `arg` is k itself.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Frame, Indices, Netlist, Register
from catq.algebra.terms import gates
from catq.algebra.terms.angles import ZERO, Angle, pi, total
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.morphism import Morphism

H, X, SX, CX, P, FENCE = range(6)
"""The kinds of gate. `wire` is CX's control and `arg` its target. A fence's `arg` indexes `fences`."""

EIGHTHS = tuple(pi * k / 4 for k in range(8))

TapeGate = tuple[int, int, int]
"""One gate of a tape: its kind, its wire and its arg."""

_FIXED = {gates.H: (H, 0), gates.X: (X, 0), gates.SX: (SX, 0), gates.CX: (CX, 0)}
_FIXED |= {gates.T: (P, 1), gates.S: (P, 2), gates.Z: (P, 4), gates.Sdg: (P, 6), gates.Tdg: (P, 7)}
_UNPHASED = (gates.H, gates.X, gates.SX, gates.CX)
_NAMED_TURNS = {k: gate for gate, (kind, k) in _FIXED.items() if kind == P}


@dataclass(frozen=True, eq=False)
class Tape:
    frame: Frame
    kind: NDArray[np.uint8]
    wire: Indices
    arg: Indices
    angles: Sequence[Angle] = EIGHTHS
    phase: Angle = ZERO
    fences: Sequence[tuple[Morphism, tuple[int, ...]]] = ()
    registers: Sequence[Register] = ()

    @property
    def width(self) -> int:
        return len(self.frame.lines)

    @property
    def rotations(self) -> NDArray[np.bool_]:
        """Which gates are turns that are not Clifford."""
        return (self.kind == P) & ((self.arg >= len(EIGHTHS)) | (self.arg % 2 == 1))

    def gates(self) -> list[TapeGate]:
        return list(zip(self.kind.tolist(), self.wire.tolist(), self.arg.tolist(), strict=True))

    def with_gates(self, gates: Sequence[TapeGate]) -> Tape:
        kind, wire, arg = _columns(gates)
        return replace(self, kind=kind, wire=wire, arg=arg)

    @staticmethod
    def of(morphism: Morphism) -> Tape:
        """Lower a morphism. Gate i of the tape is gate i of `lower(morphism)`."""
        return Tape.of_lowered(lower(morphism))

    @staticmethod
    def of_lowered(netlist: Netlist) -> Tape:
        """Whatever is not in the basis is a fence."""
        angles, turns, rows = list(EIGHTHS), [], []
        for op, uses in zip(netlist.ops, netlist.uses.tolist(), strict=True):
            if isinstance(op, Gate) and op.row is gates.Rz:
                angle = op.angles[0]
                turns.append((angle, -uses))
                if (index := angle.eighths) is None:
                    index = len(angles)
                    angles.append(angle)
                rows.append((P, index))
            else:
                rows.append(_FIXED.get(op, (FENCE, 0)))
        table = np.array(rows, dtype=np.int32).reshape(-1, 2)
        kind, arg = table[:, 0].astype(np.uint8)[netlist.op], table[:, 1][netlist.op]
        starts = netlist.starts
        padded = np.concatenate([netlist.wires, np.zeros(2, dtype=np.int32)])
        wire = padded[starts[:-1]]
        arg = np.where(kind == CX, padded[1:][starts[:-1]], arg)
        fences: list[tuple[Morphism, tuple[int, ...]]] = []
        for at in np.flatnonzero(kind == FENCE).tolist():
            arg[at] = len(fences)
            fences.append((netlist.ops[netlist.op[at]], tuple(padded[starts[at] : starts[at + 1]].tolist())))
        return Tape(netlist.frame, kind, wire, arg, angles, netlist.phase + total(turns) / 2, fences, netlist.registers)

    def to_netlist(self, clifford_t: bool = True) -> Netlist:
        """The same morphism, phase included. With `clifford_t`, 3π/4 and 5π/4 are each two named gates."""
        kind, wire, arg = self.kind, self.wire, self.arg
        turns = kind == P
        uses = np.bincount(arg[turns], minlength=len(self.angles))
        if uses[0] or (clifford_t and (uses[3] or uses[5])):
            copies = np.ones(len(self.angles), dtype=np.int8)
            copies[[0, 3, 5]] = 0, 1 + clifford_t, 1 + clifford_t
            each = np.ones(len(kind), dtype=np.int8)
            each[turns] = copies[arg[turns]]
            kind, wire, arg = np.repeat(kind, each), np.repeat(wire, each), np.repeat(arg, each)
            seconds = (np.cumsum(each) - 1)[each == 2]
            arg[seconds - 1] -= 1
            arg[seconds] = 1
            turns = kind == P
            uses = np.bincount(arg[turns], minlength=len(self.angles))
        ops, halves = list(_UNPHASED), []
        for index, (angle, count) in enumerate(zip(self.angles, uses.tolist(), strict=True)):
            if index in _NAMED_TURNS or not count:
                ops.append(_NAMED_TURNS.get(index, gates.H))
            else:
                ops.append(gates.Rz(angle.reduced()))
                halves.append((angle.reduced(), count))
        op = np.where(turns, arg + len(_UNPHASED), kind).astype(np.int32)
        arity = 1 + (kind == CX).astype(np.int64)
        fences = [(at, self.fences[int(arg[at])]) for at in np.flatnonzero(kind == FENCE).tolist()]
        for at, (fence, lines) in fences:
            op[at], arity[at] = len(ops), len(lines)
            ops.append(fence)
        ends = np.cumsum(arity)
        wires = np.repeat(wire, arity)
        pairs = np.flatnonzero(kind == CX)
        wires[ends[pairs] - 1] = arg[pairs]
        for at, (_, lines) in fences:
            wires[ends[at] - len(lines) : ends[at]] = lines
        phase = self.phase + total(halves) / 2
        return Netlist.from_arrays(self.frame, ops, op, wires, phase.reduced(), self.registers)


def _columns(gates: Sequence[TapeGate]) -> tuple[NDArray[np.uint8], Indices, Indices]:
    kind, wire, arg = np.array(gates, dtype=np.int32).reshape(-1, 3).T.copy()
    return kind.astype(np.uint8), wire, arg


def netlist_of(width: int, gates: Sequence[TapeGate], angles: Sequence[Angle] = EIGHTHS) -> Netlist:
    """Gates with no fence among them, as a plain netlist."""
    return Tape(Frame.plain(width), *_columns(gates), angles).to_netlist()


def undone(gates: Sequence[TapeGate]) -> list[TapeGate]:
    """The exact inverse of H, X, CX and multiples of π/4."""
    return [(kind, wire, -arg % 8 if kind == P else arg) for kind, wire, arg in reversed(gates)]
