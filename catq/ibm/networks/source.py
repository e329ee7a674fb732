"""A lowered circuit as the searches read it: Clifford gates, and a *mark* wherever a network must agree with it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from catq.algebra.netlists import tape
from catq.algebra.netlists.framing import final_measurements, renumbered
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms import gates
from catq.algebra.terms.angles import Angle, pi
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.morphism import Morphism
from catq.algebra.terms.objects import BIT
from catq.ibm.networks.events import FENCE, GATE, PIN, TURN, Event, X, Z

ROTATION = 8
"""The `arg` of a rotation is this plus the number of its angle."""

_CLIFFORD = {gates.H: (tape.H, 0), gates.X: (tape.X, 0), gates.SX: (tape.SX, 0), gates.CX: (tape.CX, 0)}
_CLIFFORD |= {gates.S: (tape.P, 2), gates.Z: (tape.P, 4), gates.Sdg: (tape.P, 6)}
_EIGHTH_TURNS = {gates.T: pi / 4, gates.Tdg: -pi / 4}


class Fence(NamedTuple):
    """An op that is no gate of the basis. Its qubits have consecutive marks, from `mark` on."""

    op: Morphism
    lines: tuple[int, ...]
    mark: int
    final: bool


class Source:
    """`netlist` has its qubits before its bits. `gates` has the kinds, wires and arguments of a tape.

    There, a rotation is Rz and not P, so `phase` is free of its angle. A fence is one entry for each of its qubits.
    Each rotation and each such entry has a mark, in order.
    """

    def __init__(self, lowered: Netlist) -> None:
        kinds = lowered.frame.lines.kinds
        order = sorted(range(len(kinds)), key=lambda line: kinds[line] == BIT)
        self.netlist = netlist = lowered if order == sorted(order) else renumbered(lowered, order)
        self.width = netlist.frame.lines.qubits
        self.angles: list[Angle] = []
        self.phase = netlist.phase
        rows = [self._row(op, uses) for op, uses in zip(netlist.ops, netlist.uses.tolist(), strict=True)]
        kind, arg = np.array(rows, dtype=np.int32).reshape(-1, 2)[netlist.op].T
        gate = np.repeat(np.arange(len(kind)), np.diff(netlist.starts))
        is_first = np.arange(len(gate)) == netlist.starts[gate]
        ports = np.flatnonzero(np.where(kind[gate] == tape.FENCE, netlist.wires < self.width, is_first))
        self._gate = gate = gate[ports]
        args = np.where(kind[gate] == tape.CX, np.roll(netlist.wires, -1)[ports], arg[gate])
        self.gates = np.array([kind[gate], netlist.wires[ports], args], dtype=np.int32)
        is_marked = (self.gates[0] == tape.FENCE) | ((self.gates[0] == tape.P) & (args >= ROTATION))
        self.marked = np.flatnonzero(is_marked)
        """Where each mark is in `gates`."""
        self._fence_gates = np.flatnonzero(kind == tape.FENCE)

    def _row(self, op: Morphism, uses: int) -> tuple[int, int]:
        if isinstance(op, Gate) and op.row is gates.Rz:
            angle = op.angles[0]
            if angle.is_clifford:
                self.phase -= angle * uses / 2
                return tape.P, angle.eighths or 0
        elif op in _EIGHTH_TURNS:
            angle = _EIGHTH_TURNS[op]
            self.phase += angle * uses / 2
        else:
            return _CLIFFORD.get(op, (tape.FENCE, 0))
        self.angles.append(angle)
        return tape.P, ROTATION + len(self.angles) - 1

    @cached_property
    def fences(self) -> list[Fence]:
        netlist, at = self.netlist, self._fence_gates
        final = final_measurements(netlist)[at].tolist() if len(at) else []
        marks = np.searchsorted(self._gate[self.marked], at).tolist()
        return [Fence(*gate, *rest) for gate, *rest in zip(netlist.take(at).gates(), marks, final, strict=True)]

    @property
    def is_one_stretch(self) -> bool:
        """Is it unitary up to its final measurements?"""
        return all(fence.final for fence in self.fences)

    @property
    def rotations(self) -> np.ndarray:
        """The marks of the rotations."""
        return np.flatnonzero(self.gates[0, self.marked] == tape.P)

    def fence_events(self, number: int) -> list[Event]:
        op, _, mark, _ = self.fences[number]
        return [*((PIN, 0, 0, mark + port, 0) for port in range(op.dom.qubits)), (FENCE, 0, 0, number, 0)]

    @cached_property
    def ending(self) -> list[Event]:
        """The final measurements."""
        return [event for at, fence in enumerate(self.fences) if fence.final for event in self.fence_events(at)]

    @cached_property
    def body(self) -> Sequence[Event]:
        """The source as a network on its own lines, without `ending`, and with a bare FENCE event for each fence.

        Its TURN events state their axes.
        """
        z, x = [Z] * self.width, [X] * self.width
        events: list[Event] = []
        cuts = [*np.searchsorted(self._gate, self._fence_gates).tolist(), len(self._gate)]
        entries, mark, since = self.gates.T.tolist(), 0, 0
        for number, cut in enumerate(cuts):
            for kind, wire, arg in entries[since:cut]:
                if kind == tape.CX:
                    events.append((GATE, wire, z[wire], arg, x[arg]))
                elif kind == tape.H:
                    z[wire], x[wire] = x[wire], z[wire]
                elif kind == tape.SX:
                    z[wire] ^= x[wire]
                elif kind == tape.FENCE:
                    mark += 1
                elif arg >= ROTATION:
                    events.append((TURN, wire, z[wire], mark, 0))
                    mark += 1
                elif arg & 2:
                    x[wire] ^= z[wire]
            if number < len(self.fences) and not self.fences[number].final:
                events.append((FENCE, 0, 0, number, 0))
            since = cut
        return events

    def as_it_is(self) -> list[Event]:
        """The source's own gates as a whole network."""
        whole = (self.fence_events(event[3]) if event[0] == FENCE else [event] for event in self.body)
        return [*(event for events in whole for event in events), *self.ending]
