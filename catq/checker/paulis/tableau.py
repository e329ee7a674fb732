"""Clifford circuits as signed tableaux, on Python's big integers.

A Pauli on n wires is the integer `x | z << n`, and with a `power` it means i^power X^x Z^z. After the Clifford
gates C, row 2w is C† Z_w C and row 2w + 1 is C† X_w C.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from catq.algebra.netlists.tape import CX, SX, H, P, X
from catq.support.limits import MAX_DENSE_BYTES, require


def ones(mask: int) -> Iterator[int]:
    """The places of the bits that are set, highest first."""
    while mask:
        yield (place := mask.bit_length() - 1)
        mask ^= 1 << place


class Tableau:
    """A Clifford circuit up to global phase. A gate costs one or two products of rows."""

    def __init__(self, width: int) -> None:
        require(width * width // 4, MAX_DENSE_BYTES // 2, "bytes for a tableau")
        self.width = width
        self.rows = [1 << shift + wire for wire in range(width) for shift in (width, 0)]
        self.powers = [0] * (2 * width)

    def apply(self, kind: int, wire: int, arg: int = 0) -> None:
        """Append a Clifford gate of a tape. For P, `arg` is an even number of eighths of a turn."""
        rows, powers, z, x = self.rows, self.powers, 2 * wire, 2 * wire + 1
        if kind == CX:  # The commonest gate: `_multiply` twice, written out.
            to_z, to_x, width = 2 * arg, 2 * arg + 1, self.width
            powers[x] = powers[x] + powers[to_x] + 2 * (rows[x] >> width & rows[to_x]).bit_count() & 3
            powers[to_z] = powers[to_z] + powers[z] + 2 * (rows[to_z] >> width & rows[z]).bit_count() & 3
            rows[x], rows[to_z] = rows[x] ^ rows[to_x], rows[to_z] ^ rows[z]
        elif kind == H:
            rows[z], rows[x], powers[z], powers[x] = rows[x], rows[z], powers[x], powers[z]
        elif kind == X:
            powers[z] ^= 2
        elif kind == SX:
            self._multiply(z, x, 3)
        elif arg & 2:
            self._multiply(x, z, 3 * arg // 2)
        else:
            powers[x] ^= arg >> 1 & 2

    def _multiply(self, row: int, by: int, power: int) -> None:
        rows, powers = self.rows, self.powers
        powers[row] = powers[row] + powers[by] + power + 2 * (rows[row] >> self.width & rows[by]).bit_count() & 3
        rows[row] ^= rows[by]

    def product(self, letters: str, wires: Sequence[int]) -> tuple[int, int]:
        """What a product of X, Y and Z on these wires is before the gates, and its power. Y is iXZ."""
        rows, powers, pauli, power = self.rows, self.powers, 0, letters.count("Y")
        for letter, wire in zip(letters, wires, strict=True):
            for row in (2 * wire + 1, 2 * wire)[letter == "Z" : 1 + (letter != "X")]:
                power += powers[row] + 2 * (pauli >> self.width & rows[row]).bit_count()
                pauli ^= rows[row]
        return pauli, power & 3

    def turn_about(self, letters: str, wires: Sequence[int], eighths: int) -> None:
        """Append P, by an even number of eighths, between gates that make such a product Z on its last wire."""
        there = [(P, wire, 6) for letter, wire in zip(letters, wires, strict=True) if letter == "Y"]
        there += [(H, wire, 0) for letter, wire in zip(letters, wires, strict=True) if letter != "Z"]
        there += [(CX, wire, wires[-1]) for wire in wires[:-1]]
        for gate in [*there, (P, wires[-1], eighths), *((k, w, 2 if k == P else arg) for k, w, arg in there[::-1])]:
            self.apply(*gate)

    def carries(self, wire: int, start: int) -> bool:
        """Does the circuit take the wire `start` to `wire`, unchanged?"""
        rows = slice(2 * wire, 2 * wire + 2)
        return self.rows[rows] == [1 << self.width + start, 1 << start] and self.powers[rows] == [0, 0]


class PhasedTableau(Tableau):
    """A Clifford circuit C with its global phase: ⟨`state`|C|0⟩ is a positive multiple of exp(iπ `eighths`/4).

    A Hadamard gate costs one Gaussian elimination.
    """

    def __init__(self, width: int) -> None:
        super().__init__(width)
        self.state, self.eighths = [0] * width, 0

    def apply(self, kind: int, wire: int, arg: int = 0) -> None:
        if kind == SX:
            for part in (H, P, H):
                self.apply(part, wire, 2)
            return
        if kind == H:
            self._hadamard(wire)
        elif kind == CX:
            self.state[arg] ^= self.state[wire]
        elif kind == X:
            self.state[wire] ^= 1
        else:
            self.eighths += arg * self.state[wire]
        super().apply(kind, wire, arg)

    def _hadamard(self, wire: int) -> None:
        """With amplitude 1 on `state` and r on its neighbour, the wire's 0 gets 1 + r, and its 1 gets ±(1 - r)."""
        ratio = self._ratio(wire)
        if ratio == 2:
            self.eighths += 4 * self.state[wire]
        else:
            self.eighths += {None: 0, 0: 0, 1: 1, 3: -1}[ratio]
        self.state[wire] = int(ratio == 2)

    def _ratio(self, wire: int) -> int | None:
        """The k such that flipping this wire of `state` multiplies the amplitude by i^k, or None if by 0.

        That amplitude is ⟨state|C·row|0⟩ for the wire's X row. The Z rows, signed by `state`, fix ⟨state|C, so
        they may multiply it from the left. If they can clear its X part, it fixes |0⟩ up to its power.
        """
        width, low = self.width, (1 << self.width) - 1
        pivots: dict[int, tuple[int, int]] = {}

        def reduced(row: int, power: int) -> tuple[int, int]:
            while pivot := pivots.get((row & low).bit_length()):
                row, power = row ^ pivot[0], power + pivot[1] + 2 * (pivot[0] >> width & row).bit_count() & 3
            return row, power

        for row, power, value in zip(self.rows[::2], self.powers[::2], self.state, strict=True):
            if row & low:
                row, power = reduced(row, power + 2 * value)
                if row & low:
                    pivots[(row & low).bit_length()] = row, power
        row, power = reduced(self.rows[2 * wire + 1], self.powers[2 * wire + 1])
        return None if row & low else power
