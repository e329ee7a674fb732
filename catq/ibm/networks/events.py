"""A network: the two-qubit gates of a circuit on a device, and the moments at which its rotations fire.

A network leaves out signs and one-qubit Cliffords, which `realizing` works out afterwards from the source. So each
wire has three axes, coded 1 for Z, 2 for X and 3 for Y, and the product of two axes is the XOR of their codes.

| kind | `wire`, `axis` | `other`, `far` | does |
|---|---|---|---|
| GATE | one end | the other end | applies the Pauli `far` to `other` if `axis` on `wire` is -1; CX is (Z, X) |
| TURN | who carries its Pauli | its mark | fires a rotation of the source |
| LOCAL | a wire, and its new Z | `far` is its new X | renames the axes of a wire |
| PIN | | its mark | restores one qubit of the source, on whichever wire carries it |
| FENCE | | its number | runs a fence of the source on the qubits that were just pinned |
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

GATE, TURN, LOCAL, PIN, FENCE = range(5)
Z, X, Y = 1, 2, 3
AXES = [(axis, far) for axis in (Z, X, Y) for far in (Z, X, Y)]
"""Those of the nine gates on a pair."""

EVENT = np.dtype([(name, np.int32) for name in ("kind", "wire", "axis", "other", "far")], align=True)
Event = tuple[int, int, int, int, int]

DEPTH_WEIGHT = 0.12
"""Halving the two-qubit depth is worth about 9% more two-qubit gates."""


def score(gates: float, depth: float) -> float:
    """What the search minimizes."""
    return float(gates * depth**DEPTH_WEIGHT)


@dataclass(frozen=True, eq=False)
class Network:
    """`events` name places on a `Chip`. Qubit i of the source starts at `start[i]`."""

    start: Sequence[int]
    events: np.ndarray

    @staticmethod
    def of(start: Sequence[int], events: list[Event]) -> Network:
        return Network(start, np.array(events, dtype=EVENT))

    @cached_property
    def pairs(self) -> np.ndarray:
        """The two places of each gate."""
        gates = self.events[self.events["kind"] == GATE]
        return np.stack([gates["wire"], gates["other"]], axis=1)

    @property
    def gates(self) -> int:
        return len(self.pairs)

    @cached_property
    def depth(self) -> int:
        return pair_depth(self.pairs)

    @property
    def score(self) -> float:
        return score(self.gates, self.depth)


def pair_depth(pairs: np.ndarray) -> int:
    """The longest chain of gates on these pairs."""
    clock = [0] * (int(pairs.max(initial=0)) + 1)
    for a, b in pairs.tolist():
        clock[a] = clock[b] = max(clock[a], clock[b]) + 1
    return max(clock)


def cx(control: int, target: int) -> Event:
    return GATE, control, Z, target, X


def swap(a: int, b: int) -> list[Event]:
    return [cx(a, b), cx(b, a), cx(a, b)]


def turn(wire: int, mark: int) -> Event:
    return TURN, wire, 0, mark, 0


def rename(wire: int, z: int, x: int) -> list[Event]:
    """The axes `z` and `x` are called Z and X from now on."""
    return [] if (z, x) == (Z, X) else [(LOCAL, wire, z, 0, x)]


def rename_back(wire: int, z: int, x: int) -> list[Event]:
    """Undo `rename`."""
    called = {z: Z, x: X, z ^ x: Y}
    return rename(wire, called[Z], called[X])


def beside(axis: int) -> int:
    """Some other axis."""
    return Z if axis == X else X
