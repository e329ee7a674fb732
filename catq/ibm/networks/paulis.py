"""A unitary circuit built anew on a few places, from nothing but its Pauli rotations and its final Clifford."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from catq.ibm.networks.cliffords import apply_gate, sweeps
from catq.ibm.networks.events import GATE, Event, Network, X, Z, turn
from catq.ibm.networks.realizing import marks_of
from catq.ibm.networks.source import Source
from catq.ibm.topology.chip import Chip
from catq.optimizer.context import Context

WIDEST = 62
"""The search keeps the wires of a rotation in one word. A Clifford may be of any width."""
_WIDEST_TABLE = 18


class Taste(NamedTuple):
    """How the search values a state."""

    window: int = 32
    decay: float = 0.8
    link: float = 0.2
    link_decay: float = 0.93
    frame: float = 0.0
    power: float = 0.8
    reward: float = 0.5
    bonus: float = 0.3


class Synthesis:
    """On the places of `line`, and on all edges among them if they are few.

    Two places in a row of the line that share no edge have a neighbour on it in common.
    """

    def __init__(self, source: Source, chip: Chip, line: list[int], context: Context) -> None:
        from catq.optimizer.kernels.tableau import POWER

        self.source, self.line, self.context, self.width = source, line, context, source.width
        self._near = {place: set(chip.neighbours[place]).intersection(line) for place in line}
        inner = chip.coupling.among(line).errors if len(line) <= _WIDEST_TABLE else ()
        self.edges = np.array(sorted({*inner, *((at, at + 1) for at in range(len(line) - 1))}), dtype=np.int32)
        rows = marks_of(source, source.width)[:, POWER + 1 :].astype("<u8")
        x, z = np.split(np.unpackbits(rows.view(np.uint8), axis=1, bitorder="little").view(np.int8), 2, axis=1)
        codes = (z | x << 1)[:, : source.width]
        self.rotations = codes[2 * source.rotations]
        """The axis of each rotation on each qubit."""
        self._final = codes[2 * len(source.marked) :].T.reshape(source.width, source.width, 2)

    @cached_property
    def _trees(self) -> np.ndarray:
        """For each set of wires, a gate to clear each but one, and two for each other wire on its Steiner tree."""
        if self.width > _WIDEST_TABLE:
            return np.zeros(0, dtype=np.uint8)
        sets = np.arange(1 << self.width, dtype=np.int32)
        reached, sizes = sets & -sets, sum(sets >> wire & 1 for wire in range(self.width))
        for _ in range(self.width // 2 + 1):
            for a, b in [*self.edges.tolist(), *self.edges[::-1].tolist()]:
                reached |= ((reached >> a & 1) << b | (reached >> b & 1) << a) & sets
        tree = np.where(reached == sets, sizes, self.width)
        for wire in range(self.width):
            halves = tree.reshape(-1, 2, 1 << wire)
            np.minimum(halves[:, 0], halves[:, 1], out=halves[:, 0])
        return np.maximum(0, 2 * tree - sizes - 1).astype(np.uint8)

    def network(self, order: Sequence[int], taste: Taste, states: int, most: int) -> Network | None:
        """With qubit `order[i]` at `line[i]`. None if the rotations take more than `most` gates."""
        final, events = self._final[list(order)], list[Event]()
        if len(self.rotations):
            if (found := self._search(order, taste, states, most)) is None:
                return None
            gates, fired = found
            due: list[list[Event]] = [[] for _ in range(len(gates) + 1)]
            for mark, code in zip(self.source.rotations.tolist(), fired.tolist(), strict=True):
                due[code >> 6].append(turn(self.line[code & 63], mark))
            events += due[0]
            for gate, turns in zip(gates.tolist(), due[1:], strict=True):
                (a, b), axis, far = self.edges[gate >> 4].tolist(), gate >> 2 & 3, gate & 3
                apply_gate(final, a, axis, b, far)
                events += [(GATE, self.line[a], axis, self.line[b], far), *turns]
        random = np.random.default_rng([self.context.seed, len(events), *order])
        ways = [1, -1] * (1 if states == 1 else max(1, 400 // self.width**2 * 4))
        shortest = min((self._bridged(sweeps(final[::way], self.line[::way], random)) for way in ways), key=len)
        events = self._bridged(events) + shortest
        return Network.of([self.line[at] for at in np.argsort(order)], events + self.source.ending)

    def _bridged(self, events: list[Event]) -> list[Event]:
        """A gate between places that share no edge takes four, through their neighbour, which it leaves as it was."""
        result = []
        for event in events:
            kind, a, axis, b, far = event
            if kind != GATE or b in self._near[a]:
                result.append(event)
            else:
                middle = min(self._near[a] & self._near[b])
                result += [(GATE, a, axis, middle, X), (GATE, middle, Z, b, far)] * 2
        return result

    def _search(
        self, order: Sequence[int], taste: Taste, states: int, most: int
    ) -> tuple[np.ndarray, np.ndarray] | None:
        from catq.ibm.networks import beam

        codes, paulis = self.rotations[:, list(order)].astype(np.int64), np.zeros(len(self.rotations), dtype=beam.PAULI)
        paulis["z"], paulis["x"] = ((bits << np.arange(self.width)).sum(axis=1) for bits in (codes & 1, codes >> 1))
        prices = np.arange(2 * self.width) ** taste.power
        prices[0] = -taste.bonus
        weights = np.full((2 * self.width + taste.window, 2), taste.frame)
        weights[2 * self.width :] = np.array([taste.decay, taste.link_decay]) ** np.arange(taste.window)[:, None] * [
            1,
            taste.link,
        ]
        task = beam.Task(paulis, self.width, self.edges, self._trees, prices, weights, taste.reward)
        room = beam.Beam(
            np.zeros((2, states), dtype=beam.HEAD),
            np.zeros((2, states, 2 * self.width + taste.window + 8), dtype=beam.PAULI),
            np.zeros(2 * states, dtype=beam.TRY),
            np.zeros((most + 1, states), dtype=beam.TRY),
            np.zeros(16 << states.bit_length(), dtype=np.int64),
            np.zeros((8, 4)),
            np.zeros(2 * len(weights) + 17, dtype=beam.TERM),
        )
        fired = np.zeros(len(paulis), dtype=np.int32)
        if (steps := beam.search(task, room, fired[:0], fired, self.context.halt)) < 0:
            return None
        gates, state = np.zeros(steps, dtype=np.int32), 0
        for step in range(steps, 0, -1):
            _, state, gates[step - 1] = room.history[step, state].item()
        beam.search(task, room, gates, fired, np.zeros(1, dtype=np.uint8))
        return gates, fired
