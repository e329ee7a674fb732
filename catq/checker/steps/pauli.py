"""Any circuit is a list of Pauli rotations followed by a Clifford circuit. One, then the other undone, leaves nothing.

Both circuits are lowered, but for their rotations about Pauli products, and compared on all their lines, which
`catq.checker.frames` pairs. A fence cancels only against the same op of the other circuit, on the same Paulis.

There need be no data. With `barriers` false, barriers are read as the identities that they are, not as fences.
With `folded`, subroutines and repetitions are fences too, and are not unfolded.

Sound because the sweep always equals what it has been given, up to the rotations that it drops and counts. A fence is
never inverted: it is taken off only when all after it acts on other qubits, so that both circuits end in it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.lowering import lower_but_rotations
from catq.algebra.netlists.rotations import axis
from catq.algebra.netlists.tape import CX, EIGHTHS, FENCE, SX, P, Tape, X
from catq.algebra.terms.angles import ZERO, Angle, total
from catq.algebra.terms.boxes import Barrier, Opaque, Repeat, Subroutine
from catq.algebra.terms.effects import Flow
from catq.algebra.terms.morphism import Choice, Morphism, as_controlled, walk
from catq.checker.frames import equally_wide, partners
from catq.checker.paulis.sweep import Sweep, Units, negated
from catq.checker.paulis.tableau import PhasedTableau, Tableau
from catq.checker.schema import FLAG
from catq.checker.senses import (
    NO_FUNCTIONS,
    Claim,
    Rejected,
    phase_distance,
)

SENSES = NO_FUNCTIONS
DATA = {"barriers": FLAG, "folded": FLAG}

_FIRST_SLACK = 1e-11
_CHUNK = 2048


def check(before: Morphism, after: Morphism, data: Mapping[str, Any], claim: Claim) -> float:
    if data.get("folded"):
        before, after = _with_stand_ins(before, after)
    bound, phase = compare(before, after, claim, data.get("barriers") is not False)
    return bound + phase_distance(phase)


def compare(before: Morphism, after: Morphism, claim: Claim, barriers: bool = True) -> tuple[float, Angle]:
    """A bound on the distance from the first circuit to exp(iφ) times the second, and φ if the claim asks for it.

    The sweep is done again with more slack for as long as a rotation within the tolerance was in the way.
    """
    miter, slack = Miter(before, after, claim, barriers), _FIRST_SLACK
    while True:
        sweep = miter.start(min(slack, claim.tolerance))
        try:
            return miter.distance(sweep), miter.phase(sweep)
        except Rejected:
            if slack >= claim.tolerance or sweep.smallest_kept > claim.tolerance:
                raise
        slack = 16 * sweep.smallest_kept


def is_folded(op: Morphism) -> bool:
    """Is it a subroutine, a repetition or a choice of two circuits, perhaps under controls?"""
    return isinstance(as_controlled(op)[1], Subroutine | Repeat | Choice)


def _with_stand_ins(before: Morphism, after: Morphism) -> tuple[Morphism, Morphism]:
    """Each folded op becomes an opaque one, with a name that no op of either circuit has."""
    netlists, stand_ins = (to_netlist(before), to_netlist(after)), {}
    ops = dict.fromkeys(op for netlist in netlists for op in netlist.ops)
    name = "_" + max((node.name for op in ops for node in walk(op) if isinstance(node, Opaque)), key=len, default="")
    for number, op in enumerate(ops):
        stand_ins[op] = Opaque(name, op.dom, str(number)) if is_folded(op) else op
    a, b = (netlist.with_children([stand_ins[op] for op in netlist.ops]) for netlist in netlists)
    return a, b


class Miter:
    """The first circuit, then the inverse of the second, on the lines that either of them uses."""

    def __init__(self, before: Morphism, after: Morphism, claim: Claim, barriers: bool = True) -> None:
        a, b = (Tape.of_lowered(netlist) for netlist in equally_wide(*map(lower_but_rotations, (before, after))))
        self.a, self.b, self.claim, self.barriers = a, b, claim, barriers
        starts, ends = partners(a.frame, b.frame)
        used = np.zeros(a.width, dtype=bool)
        used[_touched(a)] = used[ends[_touched(b)]] = used[starts[starts != ends]] = True
        self.lines = np.flatnonzero(used)
        """The line of the first circuit that each wire of the sweep is."""
        self.wires_a = np.cumsum(used) - 1
        self.wires_b = self.wires_a[ends]
        self.starts = dict(
            zip(self.wires_b[used[ends]].tolist(), self.wires_a[starts[used[ends]]].tolist(), strict=True)
        )
        """For each wire at the end, the wire at the start that it should carry."""
        self.units = Units([*a.angles, *b.angles, *(op.label[1] for op, _ in (*a.fences, *b.fences) if axis(op))])

    def start(self, slack: float) -> Sweep:
        return Sweep((PhasedTableau if self.claim.exact_phase else Tableau)(len(self.lines)), self.units, slack)

    def run(self, sweep: Sweep) -> None:
        sweep.allowance = self.claim.tolerance / 4
        self._sweep(sweep, self.a, self.wires_a, 1)
        sweep.allowance = self.claim.tolerance
        self._sweep(sweep, self.b, self.wires_b, -1)

    def distance(self, sweep: Sweep) -> float:
        self.run(sweep)
        if sweep.open_fences:
            raise Rejected("a measurement, barrier or other fence of the first circuit has no partner in the second")
        left = sweep.rotations()
        bound = sweep.error + math.fsum(self.units.distance(turn) for _, turn in left)
        if bound > self.claim.tolerance:
            raise Rejected(f"{len(left):,} rotation{' does' if len(left) == 1 else 's do'} not cancel")
        if not all(sweep.tableau.carries(wire, start) for wire, start in self.starts.items()):
            raise Rejected("the Clifford parts differ")
        return bound

    def phase(self, sweep: Sweep) -> Angle:
        """The global phase of a sweep that has ended in the identity, if it was tracked."""
        if not isinstance(sweep.tableau, PhasedTableau):
            return ZERO
        return _phase(self.a) - _phase(self.b) + EIGHTHS[(sweep.eighths + sweep.tableau.eighths) % 8]

    def _sweep(self, sweep: Sweep, tape: Tape, wires: np.ndarray, direction: int) -> None:
        """Append the tape, or, with a direction of -1, its inverse."""
        signed = negated if direction < 0 else lambda turn: turn
        turns, apply = [signed(self.units.turn(angle)) for angle in tape.angles], sweep.tableau.apply
        places = wires.tolist()
        for kind, wire, arg in self._gates(tape, wires, direction):
            if kind == P and arg not in (0, 2, 4, 6):
                sweep.rotate(wire, turns[arg])
            elif kind != FENCE:
                apply(kind, wire, direction * arg % 8 if kind == P else arg)
                if kind == SX and direction < 0:
                    apply(X, wire)
            elif letters := axis(op := tape.fences[arg][0]):
                own = [places[line] for line, letter in zip(tape.fences[arg][1], letters, strict=True) if letter != "I"]
                sweep.rotate_about(letters.replace("I", ""), own, signed(self.units.turn(op.label[1])))
            elif fence := self._fence(tape, wires, arg):
                if direction > 0:
                    sweep.open_fence(*fence)
                elif not sweep.close_fence(*fence):
                    raise Rejected(f"the second circuit's {_name(fence[0])} has no partner in the first")

    def _gates(self, tape: Tape, wires: np.ndarray, direction: int) -> Iterator[tuple[int, int, int]]:
        for start in range(0, len(tape.kind), _CHUNK)[::direction]:
            self.claim.keep_time()
            kind, wire, arg = (
                array[start : start + _CHUNK][::direction].copy() for array in (tape.kind, tape.wire, tape.arg)
            )
            wire[kind != FENCE], arg[kind == CX] = wires[wire[kind != FENCE]], wires[arg[kind == CX]]
            yield from zip(kind.tolist(), wire.tolist(), arg.tolist(), strict=True)

    def _fence(self, tape: Tape, wires: np.ndarray, index: int) -> tuple[Morphism, list[int]] | None:
        op, lines = tape.fences[index]
        if isinstance(op, Barrier) and not self.barriers:
            return None
        if isinstance(op, Flow):  # A bit has no superposition in which the phase of a branch could show.
            op = op.with_children([to_netlist(branch).but(phase=ZERO) for branch in op.children])
        return op, wires[list(lines)].tolist()


def _touched(tape: Tape) -> np.ndarray:
    fenced = np.array([line for _, lines in tape.fences for line in lines], dtype=np.int32)
    return np.concatenate([tape.wire[tape.kind != FENCE], tape.arg[tape.kind == CX], fenced])


def _phase(tape: Tape) -> Angle:
    """The tape's phase once each P that is not Clifford is read as Rz."""
    uses = np.bincount(tape.arg[tape.kind == P], minlength=len(tape.angles)).tolist()
    turns = ((tape.angles[index], count) for index, count in enumerate(uses) if index not in (0, 2, 4, 6))
    return tape.phase + total(turns) / 2


def _name(op: Morphism) -> str:
    return type(op).__name__ if isinstance(op, Flow) else repr(op)
