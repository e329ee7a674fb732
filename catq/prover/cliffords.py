"""Making Clifford circuits: from a tableau, for a Pauli rotation, and to gather Paulis on few wires.

A gate is (kind, wire, arg), as in a tape, and a Pauli is `x | z << width`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from catq.algebra.netlists.tape import CX, SX, H, P, TapeGate, X
from catq.checker.paulis.tableau import Tableau, ones


def onto_z(x: int, z: int, goal: int) -> list[TapeGate]:
    """Gates on the Pauli's own wires that turn it into ±Z on `goal`, which is one of them."""
    gates: list[TapeGate] = [(P, wire, 6) for wire in ones(x & z)] + [(H, wire, 0) for wire in ones(x)]
    return gates + [(CX, wire, goal) for wire in ones(x | z) if wire != goal]


def undone_gate(kind: int, wire: int, arg: int) -> list[TapeGate]:
    """The inverse of one Clifford gate."""
    return [(kind, wire, -arg % 8 if kind == P else arg), *[(X, wire, 0)] * (kind == SX)]


def undoing(tableau: Tableau) -> list[TapeGate]:
    """Append gates until the tableau is the identity, and return them. Wires that it leaves alone get none."""
    gates: list[TapeGate] = []

    def emit(more: Iterable[TapeGate]) -> None:
        for gate in more:
            tableau.apply(*gate)
            gates.append(gate)

    moved = [wire for wire in range(tableau.width) if not tableau.carries(wire, wire)]
    for wire in moved:
        x, z = _image(tableau, moved, wire)
        if not (x | z) >> wire & 1:
            other = (x | z).bit_length() - 1
            emit([(CX, wire, other), (CX, other, wire), (CX, wire, other)])
            x, z = _image(tableau, moved, wire)
        emit(onto_z(x, z, wire))
        x, z = (mask & ~(1 << wire) for mask in _image(tableau, moved, tableau.width + wire))
        emit([(P, other, 6) for other in ones(x & z)] + [(H, other, 0) for other in ones(z & ~x)])
        emit((CX, wire, other) for other in ones(x | z))
        emit([(P, wire, 2)] * (_image(tableau, moved, tableau.width + wire)[1] >> wire & 1))
        emit([(X, wire, 0)] * (tableau.powers[2 * wire] // 2) + [(P, wire, 4)] * (tableau.powers[2 * wire + 1] // 2))
    return gates


def _image(tableau: Tableau, wires: Sequence[int], bit: int) -> tuple[int, int]:
    """The x and z of what the circuit makes of the one-wire Pauli that anticommutes with just this bit."""
    x, z = (sum((tableau.rows[2 * wire + side] >> bit & 1) << wire for wire in wires) for side in (0, 1))
    return x, z


class Gathering:
    """Gates that carry the given Paulis onto as few `wires` as any Clifford circuit can."""

    def __init__(self, paulis: Sequence[int], width: int) -> None:
        self.gates: list[TapeGate] = []
        self.wires: list[int] = []
        self._x, self._z = [0] * width, [0] * width  # For each wire, the mask of the Paulis with X or Z there.
        for number, pauli in enumerate(paulis):
            for bit in ones(pauli):
                (self._x if bit < width else self._z)[bit % width] |= 1 << number
        diagonal = 0  # The wires on which the Paulis so far have no X.
        for number in range(len(paulis)):
            x, z = (sum((mask >> number & 1) << w for w, mask in enumerate(side)) for side in (self._x, self._z))
            inside = sum(1 << wire for wire in self.wires)
            clash, fresh = (x & diagonal).bit_length() - 1, ((x | z) & ~inside).bit_length() - 1
            if fresh >= 0:
                self._emit(onto_z(x & ~inside, z & ~inside, fresh))
            if clash >= 0:
                diagonal ^= 1 << clash
                self._emit((CX, clash, wire) for wire in ones(x & diagonal))
                self._emit([(H, fresh, 0), (CX, clash, fresh), (H, fresh, 0)] * (fresh >= 0))
            elif fresh >= 0:
                self.wires.append(fresh)
                diagonal |= 1 << fresh

    def with_z(self, number: int) -> list[int]:
        """The wires on which one of the Paulis ends with Z or Y. Paulis that commute end with Z alone."""
        return [wire for wire in self.wires if self._z[wire] >> number & 1]

    def _emit(self, gates: Iterable[TapeGate]) -> None:
        x, z = self._x, self._z
        for kind, wire, arg in gates:
            self.gates.append((kind, wire, arg))
            if kind == CX:
                x[arg], z[wire] = x[arg] ^ x[wire], z[wire] ^ z[arg]
            elif kind == H:
                x[wire], z[wire] = z[wire], x[wire]
            else:
                z[wire] ^= x[wire]
