"""A circuit as a list of Pauli rotations and fences, followed by a Clifford circuit.

A new rotation joins the last one about the same Pauli if all between commute with it. The nearest multiple of π/2
moves into the Clifford circuit, so a rotation that is nearly Clifford stays as one that is nearly nothing. Such a
rotation is dropped only when it is in the way, and that adds half its angle to `error`.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction

from catq.algebra.netlists.tape import P
from catq.algebra.terms.angles import Angle
from catq.checker.paulis.pauli_list import PauliList
from catq.checker.paulis.tableau import Tableau

Turn = tuple[int, int, Angle | None]
"""An angle for fast, exact sums: its multiple of π and its radians, each in the sweep's unit, and its symbols."""

_PI = Fraction("3.14159265358979323846264338327950288419716939937510582097494459")
_PI_ERROR = 1e-60
_PRIME = 1_000_000_007


class Units:
    """Denominators that make the given angles whole numbers."""

    def __init__(self, angles: Sequence[Angle]) -> None:
        self.per_pi = math.lcm(4, *{angle.half_turns.denominator for angle in angles})
        self.per_radian = math.lcm(*{angle.radians.denominator for angle in angles})
        self.quarter = self.per_pi // 2
        self._weights = _PI.numerator * self.per_radian, _PI.denominator * self.per_pi
        self._scale = _PI.denominator * self.per_pi * self.per_radian

    def turn(self, angle: Angle) -> Turn:
        pis, radians = angle.half_turns, angle.radians
        return (
            pis.numerator * (self.per_pi // pis.denominator),
            radians.numerator * (self.per_radian // radians.denominator),
            Angle(terms=angle.terms) if angle.terms else None,
        )

    def angle(self, turn: Turn) -> Angle:
        terms = turn[2].terms if turn[2] else ()
        return Angle(Fraction(turn[0], self.per_pi), Fraction(turn[1], self.per_radian), terms)

    def quarters(self, pis: int, radians: int) -> int:
        """The nearest number of quarter turns, and 0 for ±π/4."""
        value, quarter = pis, self.quarter
        if radians:
            value, quarter = pis * self._weights[0] + radians * self._weights[1], quarter * self._weights[0]
        return 0 if 2 * abs(value) <= quarter else (2 * value + quarter) // (2 * quarter)

    def distance(self, turn: Turn) -> float:
        """A positive bound on how far a rotation by this angle is from the identity."""
        if turn[2]:
            return math.inf
        radians = abs(turn[0] * self._weights[0] + turn[1] * self._weights[1]) / self._scale
        return radians / 2 * (1 + 1e-15) + (1 + abs(turn[0]) / self.per_pi) * _PI_ERROR


def negated(turn: Turn) -> Turn:
    return -turn[0], -turn[1], -turn[2] if turn[2] else None


class Sweep:
    """The gates so far are the entries of `paulis` in order, then `tableau`, then a phase of `eighths`.

    The entry in slot s is exp(-iθQ/2), where θ is `turns[s]` and Q is its Pauli with a power of 0 or 1.
    A fence has a slot with no turn for the Z and the X of each of its lines.
    """

    def __init__(self, tableau: Tableau, units: Units, slack: float = 0.0) -> None:
        self.tableau, self.units, self.paulis = tableau, units, PauliList(tableau.width)
        self.turns: list[Turn | None] = []
        self.eighths = self.open_fences = 0
        self.error, self.allowance = 0.0, math.inf
        self.slack = slack
        """Rotations up to this far from the identity may be dropped, until `error` would pass `allowance`."""
        self.smallest_kept = math.inf
        """The least slack that might have let another pair meet."""
        self._slots: dict[int, int] = {}  # For each Pauli, its last rotation; `_earlier` leads to the one before.
        self._earlier: list[int] = []
        self._fences: dict[Hashable, list[int]] = {}

    def rotate(self, wire: int, turn: Turn) -> None:
        """Append Rz."""
        if quarters := self._join(self.tableau.rows[2 * wire], self.tableau.powers[2 * wire] & 2, turn):
            self.tableau.apply(P, wire, 2 * quarters % 8)

    def rotate_about(self, letters: str, wires: Sequence[int], turn: Turn) -> None:
        """Append a rotation about a product of X, Y and Z on these wires."""
        pauli, power = self.tableau.product(letters, wires)
        if quarters := self._join(pauli, power & 2, turn):
            self.tableau.turn_about(letters, wires, 2 * quarters % 8)

    def _join(self, pauli: int, negative: int, turn: Turn) -> int:
        """Put a rotation in the list. Returns the quarter turns of it that are left for the tableau to take."""
        pis, radians, symbols = negated(turn) if negative else turn
        key = _key(pauli)
        slot = self._last(key)
        while slot >= 0 and self._clear([pauli], slot + 1):
            other = self.turns[slot]
            assert other is not None
            pis, radians = pis + other[0], radians + other[1]
            symbols = symbols + other[2] if symbols and other[2] else symbols or other[2]
            self._remove(slot)
            slot = self._last(key)
            if not (pis % self.units.quarter or radians or symbols):
                break
        if quarters := self.units.quarters(pis, radians):
            pis -= quarters * self.units.quarter
            quarters = -quarters if negative else quarters
            self.eighths -= quarters
        if pis or radians or symbols:
            self._slots[key] = self._append(pauli, (pis, radians, symbols), slot)
        return quarters

    def open_fence(self, op: Hashable, wires: Sequence[int]) -> None:
        """Append any channel on these wires."""
        paulis, powers = self._carried(wires)
        self._fences.setdefault((op, paulis, powers), []).append(len(self.turns))
        self.open_fences += 1
        for pauli in paulis:
            self._append(pauli, None, -1)

    def close_fence(self, op: Hashable, wires: Sequence[int]) -> bool:
        """If the gates so far can be made to end in this op on these wires, take it off."""
        paulis, powers = self._carried(wires)
        starts = self._fences.get((op, paulis, powers))
        if not starts or not self._clear(paulis, starts[-1] + len(paulis)):
            return False
        start = starts.pop()
        self.open_fences -= 1
        for slot in range(start, start + len(paulis)):
            self.paulis.remove(slot)
        return True

    def rotations(self) -> list[tuple[int, Turn]]:
        """The Pauli and the angle of each rotation that is left."""
        return [(pauli, turn) for pauli, turn in zip(self.paulis.paulis, self.turns, strict=True) if turn]

    def _carried(self, wires: Sequence[int]) -> tuple[tuple[int, ...], tuple[int, ...]]:
        rows = [2 * wire + side for wire in wires for side in (0, 1)]
        return tuple(self.tableau.rows[row] for row in rows), tuple(self.tableau.powers[row] for row in rows)

    def _clear(self, paulis: Iterable[int], start: int) -> bool:
        """Do these commute with every entry from `start` on, once those that are nearly nothing are dropped?"""
        dropped, error = set(), self.error
        for pauli in paulis:
            for slot in self.paulis.clashes(pauli, start):
                turn = self.turns[slot]
                distance = math.inf if turn is None else self.units.distance(turn)
                if distance > self.slack:
                    self.smallest_kept = min(self.smallest_kept, distance)
                    return False
                error += distance * (slot not in dropped)
                dropped.add(slot)
                if error > self.allowance:
                    return False
        self.error = error
        for slot in dropped:
            self._remove(slot)
        return True

    def _last(self, key: int) -> int:
        slot = self._slots.get(key, -1)
        while slot >= 0 and self.turns[slot] is None:
            slot = self._slots[key] = self._earlier[slot]
        if slot < 0:
            self._slots.pop(key, None)
        return slot

    def _append(self, pauli: int, turn: Turn | None, earlier: int) -> int:
        self.turns.append(turn)
        self._earlier.append(earlier)
        return self.paulis.append(pauli)

    def _remove(self, slot: int) -> None:
        self.paulis.remove(slot)
        self.turns[slot] = None


def _key(pauli: int) -> int:
    """The Pauli itself, with a tag below it: Python's hashes of wide, sparse integers collide too often."""
    return pauli << 30 | pauli % _PRIME if pauli >> 60 else -pauli
