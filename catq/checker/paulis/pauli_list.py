"""A list of Paulis that says quickly which of the later ones anticommute with a given one.

Entries have slots, numbered in order and never reused. Slots come in blocks, and a block keeps, for each bit of
a Pauli, the column of the slots that have it. So a question costs a few XORs for each block that is not empty.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from catq.checker.paulis.tableau import ones

_BLOCK = 1024


class _Block:
    __slots__ = ("alive", "columns", "indexed")

    def __init__(self) -> None:
        self.alive = self.indexed = 0
        self.columns: dict[int, int] = defaultdict(int)


class PauliList:
    def __init__(self, width: int) -> None:
        self._width = width
        self.paulis: list[int] = []
        """The Pauli in each slot, and 0 in one that was emptied."""
        self._blocks: dict[int, _Block] = {}

    def append(self, pauli: int) -> int:
        slot = len(self.paulis)
        self.paulis.append(pauli)
        if slot // _BLOCK not in self._blocks:
            self._blocks[slot // _BLOCK] = _Block()
        self._blocks[slot // _BLOCK].alive |= 1 << slot % _BLOCK
        return slot

    def remove(self, slot: int) -> None:
        self.paulis[slot] = 0
        block = self._blocks[slot // _BLOCK]
        block.alive ^= 1 << slot % _BLOCK
        if not block.alive:
            del self._blocks[slot // _BLOCK]

    def clashes(self, pauli: int, start: int) -> Iterator[int]:
        """The slots from `start` on whose Paulis anticommute with this one, last first."""
        z = pauli >> self._width
        dual = (pauli ^ z << self._width) << self._width | z
        for number in reversed(self._blocks):
            block, base = self._blocks[number], number * _BLOCK
            asked = block.alive if base >= start else block.alive >> start - base << start - base
            if asked.bit_count() > dual.bit_count():
                asked &= self._odd(block, base, dual)
            for place in ones(asked):
                if (self.paulis[base + place] & dual).bit_count() & 1:
                    yield base + place
            if base <= start:
                return

    def _odd(self, block: _Block, base: int, dual: int) -> int:
        """The slots of a block whose Paulis have an odd number of the bits of `dual`."""
        columns, result = block.columns, 0
        for place in ones(block.alive & ~block.indexed):
            mask = 1 << place
            for bit in ones(self.paulis[base + place]):
                columns[bit] |= mask
        block.indexed = block.alive
        for bit in ones(dual):
            result ^= columns.get(bit, 0)
        return result
