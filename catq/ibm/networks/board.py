"""Writing blocks on a chip, while keeping track of where each qubit is and of what is still to run."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise

from catq.ibm.networks.blocks import Blocks
from catq.ibm.networks.events import Event, Network, beside, cx, rename, rename_back, swap, turn
from catq.ibm.topology.chip import Chip


class Board:
    """Qubit q is at `place[q]`, and `holder` is the inverse. Those past the source's own are spares.

    One-qubit rotations fire as late as they can. `fired[q]` counts the groups of q whose rotations have.
    """

    def __init__(self, blocks: Blocks, chip: Chip, start: Iterable[int]) -> None:
        self.blocks, self.chip = blocks, chip
        self.place: list[int] = chip.filled(start).tolist()
        self.start = self.place[: blocks.width]
        self.holder = sorted(range(chip.size), key=self.place.__getitem__)
        self.fired = [0] * blocks.width
        self.events: list[Event] = []

    def exchange(self, a: int, b: int) -> None:
        """Note that the qubits at two places have changed places."""
        holder = self.holder
        holder[a], holder[b] = holder[b], holder[a]
        self.place[holder[a]], self.place[holder[b]] = a, b

    def swap(self, a: int, b: int) -> None:
        self.events += swap(a, b)
        self.exchange(a, b)

    def fire(self, wire: int, rank: int) -> None:
        """Fire the one-qubit rotations of a qubit, up to those of the group `rank`."""
        if wire < self.blocks.width and self.fired[wire] <= rank:
            groups = self.blocks.groups[wire][self.fired[wire] : rank + 1]
            self.events += [turn(self.place[wire], mark) for group in groups for mark in group.turns]
            self.fired[wire] = rank + 1

    def write(self, number: int, swapped: bool = False) -> None:
        """Write a node where its qubits are, joined or not."""
        shape, wires, ranks, marks, _ = self.blocks.nodes[number]
        for wire, rank in zip(wires, ranks, strict=True):
            self.fire(wire, rank)
        if shape is None:
            self.events += self.blocks.source.fence_events(marks[0])
            return
        ends = [self.place[wire] for wire in wires]
        self.events += shape.events(ends, marks, swapped)
        if swapped:
            self.exchange(*ends)

    def run(self, number: int, swapped: bool = False) -> None:
        """Write a node. If its qubits are apart, they meet and then go back."""
        shape, wires, ranks, marks, near = self.blocks.nodes[number]
        if shape is None:
            swaps = self._gather(near)
            self.write(number)
            for pair in reversed(swaps):
                self.swap(*pair)
            return
        ends = [self.place[wire] for wire in wires]
        if self.chip.distance[ends[0]][ends[1]] == 1:
            self.write(number, swapped)
            return
        for wire, rank in zip(wires, ranks, strict=True):
            self.fire(wire, rank)
        side = int(not shape.axes[0])
        path, axis = self.chip.path(ends[side], ends[1 - side])[:-1], shape.axes[side]
        # What commutes with an axis needs only that axis to travel, which takes two gates a step and not three.
        there = [gate for a, b in pairwise(path) for gate in ([cx(b, a), cx(a, b)] if axis else swap(a, b))]
        axes, ends[side] = (axis or 1, beside(axis or 1)), path[-1]
        self.events += [*rename(path[0], *axes), *there, *rename_back(path[-1], *axes), *shape.events(ends, marks)]
        self.events += [*rename(path[-1], *axes), *reversed(there), *rename_back(path[0], *axes)]

    def _gather(self, wires: Sequence[int]) -> list[tuple[int, int]]:
        """Swap until these qubits are connected, and return the swaps."""
        swaps: list[tuple[int, int]] = []
        gathered, waiting = [self.place[wire] for wire in wires[:1]], set(wires[1:])
        while waiting:
            _, wire, goal = min((self.chip.distance[self.place[w]][p], w, p) for w in waiting for p in gathered)
            for pair in pairwise(self.chip.path(self.place[wire], goal)[:-1]):
                self.swap(*pair)
                swaps.append(pair)
            waiting.remove(wire)
            gathered.append(self.place[wire])
        return swaps

    def finish(self) -> Network:
        for wire in range(self.blocks.width):
            self.fire(wire, len(self.blocks.groups[wire]))
        return Network.of(self.start, self.events + self.blocks.source.ending)
