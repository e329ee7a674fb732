"""A lowered circuit made smaller by the stabilizers of its heap, which outlive the Hadamard gates that hide values.

A gate goes if a stabilizer fixes its Pauli. Rotations merge if their Paulis differ by a stabilizer, so a lowered
Toffoli gate with a control in 0 cancels whole. A rotation that no output can show goes too.
"""

from __future__ import annotations

from dataclasses import replace

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.tape import CX, EIGHTHS, FENCE, SX, H, P, Tape, TapeGate, X
from catq.algebra.terms.angles import Angle
from catq.algebra.terms.effects import MeasureInto
from catq.algebra.terms.morphism import Morphism, Trait
from catq.checker.paulis.stabilizers import HeapSweep
from catq.checker.paulis.sweep import Units, negated

_NOTHING = (P, 0, 0)


def stabilized(netlist: Netlist) -> Netlist:
    """The same channel, with the same global phase if it has one. No gate is added, and none crosses a fence."""
    tape = Tape.of(netlist)
    rewriter = _Rewriter(tape)
    gates = [rewriter.follow(*gate) for gate in tape.gates()]
    if netlist.traits & Trait.GARBAGE:
        rewriter.sweep.drop_unseen(tape.frame.outputs + tape.frame.zeros)
    result = tape.with_gates([rewriter.settle(*gate) for gate in gates])
    result = replace(result, angles=rewriter.angles, phase=rewriter.phase)
    return result.to_netlist(clifford_t=len(tape.angles) == len(EIGHTHS))


class _Rewriter:
    """A rotation's new angle is known only when the sweep is over. Until then its gate has a negative argument."""

    def __init__(self, tape: Tape) -> None:
        self._tape, self._units = tape, Units(tape.angles)
        self._turns = [self._units.turn(angle.reduced()) for angle in tape.angles]
        self._rotations: list[tuple[int, int, int | None, bool]] = []  # Old argument, quarter turns, slot, sign.
        self.sweep = HeapSweep(tape.width, tape.frame.heap, self._units)
        self.angles, self.phase = list(tape.angles), tape.phase

    def follow(self, kind: int, wire: int, arg: int) -> TapeGate:
        """What is left of the next gate."""
        if kind == FENCE:
            self._block(*self._tape.fences[arg])
            return kind, wire, arg
        if kind != H and (value := self._fixed(2 * wire + (kind in (X, SX)))) is not None:
            if value and kind == CX:
                return self.follow(X, arg, 0)
            if value:
                self.phase += self.angles[{X: 4, SX: 2}.get(kind, arg)]
            return _NOTHING
        if kind == CX and (value := self._fixed(2 * arg + 1)) is not None:
            return self.follow(P, wire, 4) if value else _NOTHING
        if kind == P and arg not in (0, 2, 4, 6):
            return self._rotate(wire, arg)
        self.sweep.tableau.apply(kind, wire, arg)
        return kind, wire, arg

    def _fixed(self, row: int) -> int | None:
        """What measuring the Pauli in this row of the tableau would give, if that is certain."""
        tableau = self.sweep.tableau
        return None if self.sweep.reduced(tableau.rows[row]) else tableau.powers[row] // 2

    def _block(self, op: Morphism, lines: tuple[int, ...]) -> None:
        rows = [2 * lines[0]] if op == MeasureInto else [2 * line + side for line in lines for side in (0, 1)]
        for row in rows:
            self.sweep.block(self.sweep.tableau.rows[row])

    def _rotate(self, wire: int, arg: int) -> TapeGate:
        sweep = self.sweep
        negative, eighths, slot = bool(sweep.tableau.powers[2 * wire] & 2), sweep.eighths, len(sweep.turns)
        sweep.rotate(wire, self._turns[arg])
        self._rotations.append((arg, eighths - sweep.eighths, slot if slot < len(sweep.turns) else None, negative))
        return P, wire, -len(self._rotations)

    def settle(self, kind: int, wire: int, arg: int) -> TapeGate:
        """The gate with its final angle. The sweep kept the product of the Rz gates, and P(θ) is exp(iθ/2) Rz(θ)."""
        if arg >= 0:
            return kind, wire, arg
        old, quarters, slot, negative = self._rotations[-arg - 1]
        turn = (slot is not None and self.sweep.turns[slot]) or (0, 0, None)
        pis, radians, symbols = negated(turn) if negative else turn
        if (turn := (pis + quarters * self._units.quarter, radians, symbols)) == self._turns[old]:
            return kind, wire, old
        angle = self._units.angle(turn)
        self.phase += (self.angles[old].reduced() - angle) / 2
        return kind, wire, self._index(angle.rounded())

    def _index(self, angle: Angle) -> int:
        if angle.eighths is not None:
            return angle.eighths
        self.angles.append(angle)
        return len(self.angles) - 1
