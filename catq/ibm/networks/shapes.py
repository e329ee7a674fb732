"""The fewest gates for a block on two wires, found exactly, with or without a swap.

A Pauli on the two wires is four bits: its axis on the first, and above that its axis on the second. Up to one-qubit
Cliffords the wires have 20 states, by the *plane* of three Paulis that the first carries. A gate is a step between
planes, and a rotation needs a plane in which one wire carries its Pauli. So the best block is a shortest path.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, cached_property, lru_cache

import numpy as np

from catq.ibm.networks.events import AXES, GATE, Event, X, Z, rename, turn

Rows = tuple[int, int, int, int]
"""The Paulis that lie along Z and X of the first wire, and of the second."""

IDENTITY: Rows = (Z, X, Z << 2, X << 2)


def along(z: int, x: int, axis: int) -> int:
    return z * (axis & 1) ^ x * (axis >> 1)


def stepped(rows: Rows, axis: int, far: int) -> Rows:
    """The rows after a gate."""
    za, xa, zb, xb = rows
    p, q = along(za, xa, axis), along(zb, xb, far)
    return za ^ q * (axis != Z), xa ^ q * (axis != X), zb ^ p * (far != Z), xb ^ p * (far != X)


def crossed(rows: Rows) -> Rows:
    return rows[2], rows[3], rows[0], rows[1]


def clash(p: int, q: int) -> bool:
    """Do these two-qubit Paulis anticommute?"""
    return (p & ((q & 5) << 1 | q >> 1 & 5)).bit_count() % 2 == 1


def axis_of(z: int, x: int, pauli: int) -> int:
    return Z if pauli == z else X if pauli == x else 3 * (pauli == z ^ x)


def _members(rows: Rows) -> frozenset[int]:
    return frozenset((rows[0], rows[1], rows[0] ^ rows[1]))


def _standard_rows() -> dict[frozenset[int], Rows]:
    """For each plane, the rows that the fewest gates give. The first is the identity, and the second the swap."""
    found = {_members(rows): rows for rows in (IDENTITY, crossed(IDENTITY))}
    for origin in list(found.values()):
        found |= {_members(rows): rows for rows in (stepped(origin, *axes) for axes in AXES)}
    return found


STANDARD = list(_standard_rows().values())
_PLANES = {_members(rows): number for number, rows in enumerate(STANDARD)}


@cache
def plane(rows: Rows) -> int:
    return _PLANES[_members(rows)]


def _distances() -> np.ndarray:
    distance = np.where(np.eye(len(STANDARD)), 0, 9)
    for number, rows in enumerate(STANDARD):
        distance[number, [plane(stepped(rows, *axes)) for axes in AXES]] = 1
    for _ in range(2):
        distance = (distance[:, :, None] + distance[None]).min(axis=1)
    return distance


_DISTANCE = _distances()
_BARRED = np.array([[0 if p in _members(r) | _members(crossed(r)) else 1 << 20 for r in STANDARD] for p in range(16)])


class Shape:
    """Rotations about `paulis`, and then the Clifford gate whose rows are `STANDARD[end]`."""

    def __init__(self, paulis: tuple[int, ...], end: int) -> None:
        self.paulis, self.end = paulis, end

    def _to_go(self, end: int) -> list[np.ndarray]:
        """For each rotation and for the end, the gates still needed if that is reached in each plane."""
        costs = [np.where(np.arange(len(STANDARD)) == end, 0, 1 << 20)]
        for pauli in reversed(self.paulis):
            costs.append((_DISTANCE + costs[-1]).min(axis=1) + _BARRED[pauli])
        return costs[::-1]

    @cached_property
    def costs(self) -> tuple[int, int]:
        """Its gates as it is, and with the two qubits left on each other's wires."""
        plain, swapped = (int((_DISTANCE[0] + self._to_go(plane(rows))[0]).min()) for rows in self._ends)
        return plain, swapped

    @property
    def _ends(self) -> tuple[Rows, Rows]:
        return STANDARD[self.end], crossed(STANDARD[self.end])

    @cached_property
    def axes(self) -> tuple[int, int]:
        """The axis of each wire that the block commutes with, or 0."""

        def kept(side: int, axis: int) -> bool:
            pauli, rows = axis << 2 * side, STANDARD[self.end][2 * side : 2 * side + 2]
            return along(rows[0], rows[1], axis) == pauli and not any(clash(pauli, other) for other in self.paulis)

        first, second = (next((axis for axis in (1, 2, 3) if kept(side, axis)), 0) for side in (0, 1))
        return first, second

    @cached_property
    def is_phase(self) -> bool:
        """Is it nothing but rotations about one Pauli on both wires, like Rzz?"""
        return self.end == 0 and set(self.paulis) == {self.axes[0] | self.axes[1] << 2}

    @cached_property
    def programs(self) -> tuple[list[Event], list[Event]]:
        """Its events on the wires 0 and 1, without and with the swap. A rotation's mark is its place in `paulis`."""
        plain, swapped = (list(self._program(rows)) for rows in self._ends)
        return plain, swapped

    def _program(self, end: Rows) -> Iterator[Event]:
        rows = IDENTITY
        for number, costs in enumerate(self._to_go(plane(end))):
            goal = int((_DISTANCE[plane(rows)] + costs).argmin())
            while plane(rows) != goal:
                axis, far = min(AXES, key=lambda axes: _DISTANCE[plane(stepped(rows, *axes)), goal])
                rows = stepped(rows, axis, far)
                yield GATE, 0, axis, 1, far
            if number < len(self.paulis):
                yield turn(0 if axis_of(*rows[:2], self.paulis[number]) else 1, number)
        for side in (0, 1):
            yield from rename(
                side, *(axis_of(rows[2 * side], rows[2 * side + 1], p) for p in end[2 * side : 2 * side + 2])
            )

    def events(self, places: Sequence[int], marks: Sequence[int], swapped: bool = False) -> list[Event]:
        return [
            (kind, places[side], axis, places[1] if kind == GATE else marks[other] if not axis else 0, far)
            for kind, side, axis, other, far in self.programs[swapped]
        ]


shape = lru_cache(maxsize=1 << 14)(Shape)
