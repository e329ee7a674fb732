"""A source as two-qubit blocks, and the order that they must keep.

Along each wire, what commutes with one axis forms a *group*, and may run in any order. So a cost layer of QAOA is
one group on each wire, and so are the controls of a fan-out.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from catq.ibm.coupling import interacting
from catq.ibm.networks.events import GATE, TURN, X, Z
from catq.ibm.networks.shapes import (
    IDENTITY,
    STANDARD,
    Rows,
    Shape,
    along,
    axis_of,
    clash,
    crossed,
    plane,
    shape,
    stepped,
)
from catq.ibm.networks.source import Source

_Item = tuple[int, int]
"""An event on two wires, by its axis on each. A rotation has 0 for one of them."""
_LONGEST_JOIN = 48


class Node(NamedTuple):
    """A block with the marks of its rotations, or else the fence whose number is `marks[0]`."""

    shape: Shape | None
    wires: tuple[int, ...]
    ranks: tuple[int, ...]
    """Which group it is in, on each of its wires."""
    marks: Sequence[int]
    near: tuple[int, ...]
    """The wires that must be connected when it runs."""


@dataclass
class Group:
    """`axis` is 0 for what commutes with nothing. `turns` are the marks of one-qubit rotations."""

    axis: int
    nodes: list[int] = field(default_factory=list)
    turns: list[int] = field(default_factory=list)


class Blocks:
    """With `untangled`, a block that is cheaper with a swap has it, and later gates follow their qubits."""

    def __init__(self, source: Source, untangled: bool) -> None:
        self.source, self.width, self._untangled = source, source.width, untangled
        self.nodes: list[Node] = []
        self.groups: list[list[Group]] = [[] for _ in range(source.netlist.width)]
        self.swaps = 0
        """How many blocks are cheaper with a swap."""
        self._name, self._axes = list(range(len(self.groups))), [(Z, X)] * self.width
        for wires, items, marks in _runs(source):
            if not items:
                self._add_fence(wires, marks[0])
            elif len(wires) == 1:
                self._add_turn(self._name[wires[0]], along(*self._axes[wires[0]], items[0][0]), marks[0])
            else:
                unfired = iter(marks)
                for piece in _pieces(tuple(items)):
                    self._add_piece(wires[0], wires[1], piece, unfired)
        self.gates = sum(node.shape.costs[0] for node in self.nodes if node.shape)
        """The two-qubit gates with no routing."""

    def _rank(self, wire: int, axis: int) -> int:
        groups = self.groups[wire]
        if not (axis and groups and groups[-1].axis == axis):
            groups.append(Group(axis))
        return len(groups) - 1

    def _add_turn(self, wire: int, axis: int, mark: int) -> None:
        self.groups[wire][self._rank(wire, axis)].turns.append(mark)

    def _add_node(self, found: Shape | None, wires: tuple[int, ...], marks: list[int], near: tuple[int, ...]) -> None:
        ranks = tuple(map(self._rank, wires, found.axes if found else [0] * len(wires)))
        for wire, rank in zip(wires, ranks, strict=True):
            self.groups[wire][rank].nodes.append(len(self.nodes))
        self.nodes.append(Node(found, wires, ranks, marks, near))

    def _add_fence(self, lines: Sequence[int], number: int) -> None:
        wires = tuple(self._name[line] for line in lines)
        self._add_node(None, wires, [number], tuple(wires[at] for at in interacting(self.source.fences[number].op)))

    def _add_piece(self, a: int, b: int, piece: tuple[_Item, ...], unfired: Iterator[int]) -> None:
        found = _read(piece, self._axes[a], self._axes[b], self._untangled)
        wires, inner = (self._name[a], self._name[b]), []
        for early in found.early:
            if early:
                self._add_turn(wires[early > 3], early >> 2 or early, next(unfired))
            else:
                inner.append(next(unfired))
        if found.shape.costs[0]:
            self._add_node(found.shape, wires, inner, wires)
        self._axes[a], self._axes[b] = found.axes
        self.swaps += found.cheaper_swapped
        if found.cheaper_swapped and self._untangled:
            self._name[b], self._name[a] = wires


def _runs(source: Source) -> list[tuple[Sequence[int], list[_Item], list[int]]]:
    """The wires, items and marks of each longest run on a pair, each other rotation and each fence, in order."""
    runs: list[tuple[Sequence[int], list[_Item], list[int]]] = []
    latest, waiting = [-1] * source.netlist.width, [list[tuple[int, int]]() for _ in range(source.netlist.width)]

    def flush(wires: Sequence[int]) -> None:
        for wire in wires:
            runs.extend(((wire,), [(axis, 0)], [mark]) for axis, mark in waiting[wire])
            waiting[wire].clear()
            latest[wire] = -1

    for kind, wire, axis, other, far in source.body:
        if kind == TURN:
            waiting[wire].append((axis, other))
        elif kind != GATE:
            flush(source.fences[other].lines)
            runs.append((source.fences[other].lines, [], [other]))
        elif latest[wire] == latest[other] >= 0:
            wires, items, marks = runs[latest[wire]]
            for side, line in enumerate(wires):
                items += [(0, each) if side else (each, 0) for each, _ in waiting[line]]
                marks += [mark for _, mark in waiting[line]]
                waiting[line].clear()
            items.append((axis, far) if wires[0] == wire else (far, axis))
        else:
            flush((wire, other))
            latest[wire] = latest[other] = len(runs)
            runs.append(((wire, other), [(axis, far)], []))
    flush(range(source.width))
    return runs


def _walk(items: Sequence[_Item], rows: Rows) -> tuple[list[int], Rows]:
    """The Pauli of each rotation, and the rows at the end."""
    paulis = []
    for axis, far in items:
        if axis and far:
            rows = stepped(rows, axis, far)
        else:
            paulis.append(along(rows[0], rows[1], axis) ^ along(rows[2], rows[3], far))
    return paulis, rows


def _belong_together(first: tuple[_Item, ...], second: tuple[_Item, ...]) -> bool:
    """Are they cheaper as one block? If one of them commutes with nothing anyway, cheaper with a swap will do."""
    a, b, both = (_read(items, (Z, X), (Z, X), False).shape for items in (first, second, first + second))
    apart = a.costs[0] + b.costs[0]
    return both.costs[0] < apart or (not (any(a.axes) and any(b.axes)) and sum(both.costs) < 2 * apart + 1)


@lru_cache(maxsize=1 << 14)
def _pieces(items: tuple[_Item, ...]) -> list[tuple[_Item, ...]]:
    """A run, cut wherever its Clifford gates undo each other, unless the two sides are cheaper as one block."""
    rows, since = IDENTITY, 0
    pieces: list[tuple[_Item, ...]] = []
    for at, (axis, far) in enumerate(items, 1):
        if axis and far:
            rows = stepped(rows, axis, far)
            if plane(rows) < 2 or at == len(items):
                piece, rows, since = items[since:at], IDENTITY, at
                if pieces and len(pieces[-1]) < _LONGEST_JOIN and _belong_together(pieces[-1], piece):
                    piece = pieces.pop() + piece
                pieces.append(piece)
    return pieces


class _Read(NamedTuple):
    shape: Shape
    early: list[int]
    """For each rotation, its Pauli if it is on one wire and can fire before the block, and else 0."""
    axes: tuple[tuple[int, int], ...]
    """Where the source's Z and X lie on each wire afterwards."""
    cheaper_swapped: bool


@lru_cache(maxsize=1 << 14)
def _read(piece: tuple[_Item, ...], first: tuple[int, int], second: tuple[int, int], untangled: bool) -> _Read:
    paulis, rows = _walk(piece, (*first, second[0] << 2, second[1] << 2))
    early: list[int] = []
    inner: list[int] = []
    for pauli in paulis:
        alone = not (pauli & 3 and pauli >> 2) and not any(clash(pauli, other) for other in set(inner))
        early.append(pauli * alone)
        inner += [pauli] * (not alone)
    plain, swapped = shape(tuple(inner), plane(rows)).costs
    crosses = untangled and swapped < plain
    end = plane(crossed(rows) if crosses else rows)
    goal = crossed(STANDARD[end]) if crosses else STANDARD[end]
    axes = tuple(
        (axis_of(goal[at], goal[at + 1], rows[at]), axis_of(goal[at], goal[at + 1], rows[at + 1])) for at in (0, 2)
    )
    return _Read(shape(tuple(inner), end), early, axes, swapped < plain)
