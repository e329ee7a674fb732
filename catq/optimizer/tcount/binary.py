"""Linear algebra over GF(2), on vectors that are Python integers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from catq.checker.paulis.tableau import ones


def odd(vectors: Iterable[int]) -> list[int]:
    """The nonzero vectors that occur an odd number of times, in a fixed order."""
    found: dict[int, None] = {}
    for vector in vectors:
        if vector in found:
            del found[vector]
        elif vector:
            found[vector] = None
    return list(found)


def combine(mask: int, vectors: Sequence[int]) -> int:
    """The sum of the vectors that `mask` picks."""
    total = 0
    for place in ones(mask):
        total ^= vectors[place]
    return total


def transposed(vectors: Iterable[int], width: int) -> list[int]:
    rows = [0] * width
    for column, vector in enumerate(vectors):
        for row in ones(vector):
            rows[row] |= 1 << column
    return rows


class Span:
    """A subspace, with a basis in reduced echelon form: no other basis vector has the highest bit of one."""

    def __init__(self, vectors: Iterable[int] = ()) -> None:
        self._rows: dict[int, int] = {}
        self._leads = 0
        for vector in vectors:
            self.add(vector)

    def __len__(self) -> int:
        return len(self._rows)

    def reduce(self, vector: int) -> int:
        """The vector modulo the subspace."""
        for lead in ones(vector & self._leads):
            vector ^= self._rows[lead]
        return vector

    def add(self, vector: int) -> None:
        if vector := self.reduce(vector):
            lead = vector.bit_length() - 1
            for other, row in self._rows.items():
                if row >> lead & 1:
                    self._rows[other] = row ^ vector
            self._rows[lead] = vector
            self._leads |= 1 << lead

    @property
    def basis(self) -> list[int]:
        return sorted(self._rows.values())

    def coordinates(self, vectors: Iterable[int]) -> list[int]:
        """Each vector of the subspace as a mask over `basis`."""
        place = {lead: index for index, lead in enumerate(sorted(self._rows))}
        return [sum(1 << place[lead] for lead in ones(vector & self._leads)) for vector in vectors]


def inverse(rows: Sequence[int]) -> list[int]:
    """For each unit vector, the mask of the rows of an invertible matrix that sum to it."""
    size = len(rows)
    return [row & ~(-1 << size) for row in Span(row << size | 1 << at for at, row in enumerate(rows)).basis]


def kernel(rows: Sequence[int]) -> list[int]:
    """A basis of the masks of rows that sum to 0."""
    size = len(rows)
    return [row for row in Span(row << size | 1 << at for at, row in enumerate(rows)).basis if not row >> size]
