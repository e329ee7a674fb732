"""A unitary circuit as Pauli rotations in its input's frame, and the Clifford gates that make Paulis diagonal.

A Pauli is an integer, as in the rows of the checker's tableau. A gate is a row of a `Tape`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from catq.algebra.netlists.tape import CX, EIGHTHS, H, P, TapeGate, X
from catq.checker.paulis import tableau as signed
from catq.checker.paulis.tableau import ones


def is_rotation(gate: TapeGate) -> bool:
    return gate[0] == P and (gate[2] >= len(EIGHTHS) or gate[2] % 2 == 1)


class Tableau(signed.Tableau):
    """After the Clifford gates C, row 2w is C† Z_w C and row 2w + 1 is C† X_w C."""

    def __init__(self, width: int) -> None:
        super().__init__(width)
        self._last_pivot: dict[int, int] = {}

    def copy(self) -> Tableau:
        other = Tableau(0)
        other.width, other.rows, other.powers = self.width, self.rows.copy(), self.powers.copy()
        return other

    def run(self, gates: Iterable[TapeGate]) -> None:
        for gate in gates:
            self.apply(*gate)

    def local(self, pauli: int) -> int:
        """C P C† without its sign, as the wires hold it now: bit w is its Z on wire w, and bit n + w its X."""
        turned = pauli >> self.width | (pauli & ~(-1 << self.width)) << self.width
        rows = self.rows[1::2] + self.rows[::2]
        return sum(1 << at for at, row in enumerate(rows) if (row & turned).bit_count() & 1)

    def power_of(self, parity: int) -> int:
        """The power of i in C† Z^parity C."""
        return self.product("Z" * parity.bit_count(), list(ones(parity)))[1]

    def diagonalize(self, pauli: int) -> list[TapeGate]:
        """Apply and return gates, with at most one H, that make it diagonal and keep so all that commute with it.

        The H gate goes on the wire that has waited longest for one, which keeps later parities light.
        """
        local = self.local(pauli)
        if not (wires := list(ones(local >> self.width))):
            return []
        pivot = min(wires, key=lambda wire: self._last_pivot.get(wire, 0))
        self._last_pivot[pivot] = max(self._last_pivot.values(), default=0) + 1
        gates = [(CX, pivot, wire) for wire in wires if wire != pivot]
        gates += [(P, pivot, 2)] * ((local & local >> self.width).bit_count() % 2) + [(H, pivot, 0)]
        self.run(gates)
        return gates

    def become(self, goal: Tableau) -> list[TapeGate]:
        """Apply and return the gates that make this tableau equal `goal`, one wire after another."""
        gates: list[TapeGate] = []

        def apply(more: list[TapeGate]) -> None:
            self.run(more)
            gates.extend(more)

        for wire in range(self.width):
            z, x = 2 * wire, 2 * wire + 1
            gates += self.diagonalize(goal.rows[z])
            parity = self.local(goal.rows[z])
            apply([] if parity >> wire & 1 else [(CX, wire, parity.bit_length() - 1)])
            apply([(CX, other, wire) for other in ones(parity) if other != wire])
            apply([(CX, wire, other) for other in ones(self.local(goal.rows[x]) >> self.width) if other != wire])
            for other in ones(self.local(goal.rows[x]) ^ 1 << self.width + wire):
                apply([(P, wire, 2)] if other == wire else [(H, other, 0), (CX, wire, other), (H, other, 0)])
            apply(
                [gate for row, gate in ((z, (X, wire, 0)), (x, (P, wire, 4))) if self.powers[row] != goal.powers[row]]
            )
        return gates


class Rotations:
    """The non-Clifford gates of a circuit: their `places` among its gates, their `paulis` and their `powers` of i."""

    def __init__(self, width: int, gates: Sequence[TapeGate]) -> None:
        self.width, self.gates = width, gates
        self.places = [at for at, gate in enumerate(gates) if is_rotation(gate)]
        self.paulis: list[int] = []
        self.powers: list[int] = []
        self.end, done = Tableau(width), 0
        for place in self.places:
            self.end.run(gates[done:place])
            self.paulis.append(self.end.rows[2 * gates[place][1]])
            self.powers.append(self.end.powers[2 * gates[place][1]])
            done = place + 1
        self.end.run(gates[done:])

    def diagonal(self, rotation: int, tableau: Tableau) -> tuple[int, int, int]:
        """A rotation by kπ/4 where `tableau` makes it diagonal: a parity, its eighths, and those of a global phase."""
        parity, eighths = tableau.local(self.paulis[rotation]), self.gates[self.places[rotation]][2]
        return (
            (parity, eighths, 0) if tableau.power_of(parity) == self.powers[rotation] else (parity, -eighths, eighths)
        )
