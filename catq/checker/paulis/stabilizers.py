"""A sweep of Pauli rotations that knows the heap and the garbage.

At the start, Z on any set of heap lines fixes the state. It goes on doing so while every rotation commutes with
it, and until then a rotation's Pauli may be multiplied by it. At the end, a rotation goes unseen if it commutes
with all after it, and with all that can be observed of the outputs.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from catq.algebra.netlists.tape import P
from catq.checker.paulis.sweep import Sweep, Turn, Units
from catq.checker.paulis.tableau import Tableau

_NOISE = 1e-11
"""What is left when floats should have cancelled. A rotation this small is dropped, and adds to the error."""


def odd(mask: int) -> int:
    return mask.bit_count() & 1


class Flips:
    """The span of the sets of heap lines that rotations flip. The stabilizers left are the sets even on all of it."""

    def __init__(self) -> None:
        self._members: dict[int, None] = {}
        self._basis: list[tuple[int, int, int]] = []  # A pivot, a vector with no earlier pivot, and its member.

    def residue(self, lines: int) -> int:
        """What is left of a set of lines modulo the span: 0 if flipping them commutes with every stabilizer."""
        for pivot, vector, _ in self._basis if lines else ():
            if lines & pivot:
                lines ^= vector
        return lines

    def stabilizer(self, lines: int) -> int:
        """The stabilizer that agrees with a set of lines on all but the pivots."""
        for pivot, vector, _ in reversed(self._basis) if lines else ():
            if odd(lines & vector):
                lines ^= pivot
        return lines

    def add(self, lines: int) -> None:
        if lines not in self._members:
            self._members[lines] = None
            if vector := self.residue(lines):
                self._basis.append((1 << vector.bit_length() - 1, vector, lines))

    def remove(self, lines: int) -> None:
        """Take back the members from this one on, and add the others again."""
        later = []
        while lines in self._members:
            member, _ = self._members.popitem()
            if self._basis and self._basis[-1][2] == member:
                self._basis.pop()
            later.append(member)
        for member in reversed(later[:-1]):
            self.add(member)


class HeapSweep(Sweep):
    """Equal to the gates so far, up to global phase, on states whose `heap` wires are 0."""

    def __init__(self, width: int, heap: Iterable[int], units: Units) -> None:
        super().__init__(Tableau(width), units)
        self.heap, self.flips = sum(1 << wire for wire in heap), Flips()
        self._uses: Counter[int] = Counter()
        self._emptied: set[int] = set()

    def reduced(self, pauli: int) -> int:
        """The Pauli times a stabilizer, if it commutes with them all. It is 0 if the Pauli's value is fixed."""
        width = self.tableau.width
        if self.flips.residue(pauli & self.heap):
            return pauli
        return pauli ^ self.flips.stabilizer(pauli >> width & self.heap) << width

    def rotate(self, wire: int, turn: Turn) -> None:
        """The plain sweep is shown the reduced Pauli. Its Clifford part is redone about the true one."""
        rows, powers, own = self.tableau.rows, self.tableau.powers, slice(2 * wire, 2 * wire + 2)
        saved, eighths, slots = (rows[own], powers[own]), self.eighths, len(self.turns)
        self.flips.add(flipped := rows[2 * wire] & self.heap)
        self._emptied.add(flipped)
        if pauli := self.reduced(rows[2 * wire]):
            rows[2 * wire] = pauli
            super().rotate(wire, turn)
            rows[own], powers[own] = saved
            self.tableau.apply(P, wire, 2 * (eighths - self.eighths) % 8)
        if len(self.turns) > slots and (last := self.turns[-1]) and self.units.distance(last) < _NOISE:
            self.error += self.units.distance(last)
            self._remove(slots)
        self._restore_stabilizers()

    def block(self, pauli: int) -> None:
        """Append something unknown that is made of this Pauli."""
        self.flips.add(pauli & self.heap)
        self._append(pauli, None, -1)

    def drop_unseen(self, outputs: Sequence[int]) -> None:
        """Remove the rotations that the output wires cannot show. No gate may follow."""
        dropped = True
        while dropped:
            slots, dropped = range(len(self.turns)), False
            observed = [self._append(pauli, None, -1) for pauli in self._observable(outputs)]
            for slot in reversed(slots):
                if self.turns[slot] and next(self.paulis.clashes(self.paulis.paulis[slot], slot), None) is None:
                    self._remove(slot)
                    dropped = True
            for slot in observed:
                self._remove(slot)
            self._restore_stabilizers()

    def _observable(self, outputs: Sequence[int]) -> list[int]:
        """Generators of the Paulis on the outputs that commute with every stabilizer. The others average to 0."""
        pivots: dict[int, tuple[int, int]] = {}
        found = []
        for pauli in (self.tableau.rows[2 * wire + side] for wire in outputs for side in (0, 1)):
            residue = self.flips.residue(pauli & self.heap)
            while pivot := pivots.get(residue.bit_length()):
                residue, pauli = residue ^ pivot[0], pauli ^ pivot[1]
            if residue:
                pivots[residue.bit_length()] = residue, pauli
            else:
                found.append(pauli)
        return found

    def _append(self, pauli: int, turn: Turn | None, earlier: int) -> int:
        self._uses[pauli & self.heap] += 1
        return super()._append(pauli, turn, earlier)

    def _remove(self, slot: int) -> None:
        flipped = self.paulis.paulis[slot] & self.heap
        self._uses[flipped] -= 1
        self._emptied.add(flipped)
        super()._remove(slot)

    def _restore_stabilizers(self) -> None:
        """Rotations that have cancelled flip nothing."""
        for flipped in self._emptied:
            if flipped and not self._uses[flipped]:
                self.flips.remove(flipped)
        self._emptied.clear()
