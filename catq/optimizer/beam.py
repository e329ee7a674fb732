"""One greedy synthesis: from Paulis, through the kernels, to the nodes of a Pauli network."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from catq.algebra.netlists.netlist import Indices
from catq.algebra.netlists.tape import EIGHTHS, P

Codes = NDArray[np.uint8]
"""A Pauli in each row and a wire in each column: 1 for Z, 2 for X and 3 for Y."""
_URGENCIES = np.minimum(1.0, 0.65 * (2 / np.arange(1, 33)) ** 1.2)
"""Of a rotation with so many blockers. Results vary little with this."""
_MOST_BYTES = 1 << 27
"""A beam is narrowed until its positions and its log fit in this."""


def rotations_in(source: Indices) -> Indices:
    """Where the rotations are, among the kinds, wires and arguments of a tape."""
    kind, _, arg = source
    return np.flatnonzero((kind == P) & ((arg >= len(EIGHTHS)) | (arg % 2 == 1))).astype(np.int32)


@dataclass(frozen=True, eq=False)
class Goal:
    """Rotations about these Paulis, up to signs, and then a Clifford circuit, all in the frame of the input."""

    rotations: Codes
    final: Codes
    """What the Z and the X of each wire must be at the end."""
    ordered: bool = True
    """Must rotations that anticommute keep their order?"""

    @staticmethod
    def of(source: Indices, wires: int) -> Goal:
        from catq.optimizer.kernels import tableau
        from catq.optimizer.kernels.networks import rows

        count = len(rotations_in(source))
        codes = np.empty((count + 2 * wires, wires), dtype=np.uint8)
        rows.read(source, tableau.blank(wires), codes)
        return Goal(codes[:count], codes[count:])

    @property
    def wires(self) -> int:
        return int(self.final.shape[1])

    @property
    def is_closed(self) -> bool:
        """Does it end in the frame that it began in?"""
        return np.array_equal(self.final, identity(self.wires))

    @cached_property
    def start(self) -> tuple[NDArray[np.uint64], np.ndarray]:
        """The planes and the rows of the first position."""
        from catq.optimizer.kernels.networks import rows

        count = len(self.rotations) + len(self.final)
        codes = np.zeros((self.wires, 1, -(-count // 64) * 64), dtype=np.uint8)
        codes[:, 0, :count] = np.concatenate([self.rotations, self.final]).T
        planes = np.packbits(codes & np.array([[1], [2]], dtype=np.uint8), axis=2, bitorder="little").view("<u8")
        table = np.zeros(count, dtype=rows.ROW)
        table["final"][len(self.rotations) :] = 1
        if self.ordered:
            rows.count_blockers(planes, table, np.zeros(planes.shape[2], dtype=np.uint64))
        return planes, table


def identity(wires: int) -> Codes:
    """The `final` of a goal that ends in the frame that it began in."""
    return np.kron(np.eye(wires, dtype=np.uint8), np.array([[1], [2]])).astype(np.uint8)


class Taste(NamedTuple):
    """What a search prefers. `kernels.networks.greedy.TASTE` explains all but the first."""

    focus: float = 2.0
    """To lighten a rotation of weight w is worth (2/w) to this power."""
    homing: float = 0.1
    haste: float = 0.03
    turns: float = 0.4
    deepening: float = 0.05
    noise: float = 0.02
    watched: int = 384
    pairs: int = 16
    rivals: int = 8


def size(nodes: Indices, wires: int) -> tuple[int, int]:
    """The number of gates among these nodes, and their depth."""
    pairs, levels = nodes[nodes[:, 1] >= 0, :2], [0] * wires
    for a, b in pairs.tolist():
        levels[a] = levels[b] = max(levels[a], levels[b]) + 1
    return len(pairs), max(levels, default=0)


def synthesized(
    goal: Goal, taste: Taste, width: int, most_gates: int, rng: np.ndarray, halt: NDArray[np.uint8]
) -> tuple[Indices | None, int]:
    """The nodes that a beam of this `width` finds, or None if it is halted or needs more gates, and the work it did."""
    from catq.optimizer.kernels.networks import greedy

    (first_planes, first_rows), wires = goal.start, goal.wires
    most_nodes = most_gates + 1 + len(goal.rotations)
    width = max(1, min(width, _MOST_BYTES // (first_planes.nbytes + first_rows.nbytes + 80 * most_nodes)))
    positions = np.zeros(width, dtype=greedy.POSITION)
    planes, rows = (np.empty((width, *first.shape), dtype=first.dtype) for first in goal.start)
    sets, levels = np.zeros((width, 3, planes.shape[3]), np.uint64), np.zeros((width, wires + wires % 2), np.int32)
    planes[0], rows[0] = first_planes, first_rows
    states = tuple(each.reshape(width, -1).view(np.uint64) for each in (positions, planes, rows, sets, levels))
    tastes = np.array([(*taste[1:], goal.ordered)], dtype=greedy.TASTE)
    gains = (2 / np.arange(wires + 2, 0, -1)) ** np.array([[taste.focus], [1.0]])
    merits = np.ascontiguousarray(np.cumsum(gains, axis=1)[:, ::-1])
    log = np.empty(((width + 1) * (most_nodes + 4 * len(goal.rotations) + wires + 3), 4), np.int32)
    log[0], nodes = 0, np.empty((most_nodes + wires, 3), np.int32)
    lists = np.empty(wires + 1, dtype=np.int32), np.empty(planes.shape[3], dtype=np.int32)
    moves, rivals, pairs = (np.zeros(size, dtype=greedy.MOVE) for size in (width, taste.rivals, taste.pairs))
    position = positions, states, planes, rows, sets, levels
    scratch: Any = *lists, moves, rivals, pairs, np.empty(16), np.full((8 << width.bit_length(), 2), np.nan), log, nodes
    start, work = greedy.search(*position, tastes, merits, _URGENCIES, most_gates, halt, rng, *scratch)
    return (None if start < 0 else nodes[start:].copy()), work
