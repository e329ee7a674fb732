"""Finding dense layers and fan-outs among a circuit's blocks, by what commutes and never by name."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from catq.ibm.networks.blocks import Blocks
from catq.ibm.networks.chains import Round
from catq.ibm.networks.events import Z, beside

_CROWD = 4
"""The phase blocks in one group from which a chain may pay."""
_FAN = 5
_DENSE = 0.1
"""A layer on m qubits needs this times m² blocks. Its chains cost up to m² gates, and a routed block three to ten."""


class Layer(NamedTuple):
    rounds: list[Round]
    numbers: list[int]


class Fan(NamedTuple):
    control: int
    numbers: list[int]


class Patterns:
    """Takes the nodes of a circuit in order. `rank[w]` is the first group of a wire with a node that is not `done`."""

    def __init__(self, blocks: Blocks) -> None:
        self.blocks, self.done = blocks, np.zeros(len(blocks.nodes), dtype=bool)
        self._left = [[len(group.nodes) for group in groups] + [1] for groups in blocks.groups]
        self.rank = [next(rank for rank, count in enumerate(left) if count) for left in self._left]
        self.fans: list[Fan] = []
        crowded: set[int] = set()
        for wire, groups in enumerate(blocks.groups):
            for group in (group for group in groups if len(group.nodes) >= _CROWD):
                shapes = [(number, shape) for number in group.nodes if (shape := blocks.nodes[number].shape)]
                phases = [number for number, shape in shapes if shape.is_phase]
                crowded.update(phases * (len(phases) >= _CROWD))
                single = {sum(blocks.nodes[n].wires): n for n, s in shapes if s.costs[0] == 1 and all(s.axes)}
                if len(single) >= _FAN:
                    self.fans.append(Fan(wire, [n for n in single.values() if not blocks.nodes[n].shape.paulis]))  # type: ignore[union-attr]
        self.crowd = {wire for number in crowded for wire in blocks.nodes[number].wires}
        if len(crowded) < _DENSE * len(self.crowd) ** 2 / 2:
            self.crowd, crowded = set(), set()
        self.fans = sorted((fan for fan in self.fans if len(fan.numbers) >= _FAN), key=lambda fan: -len(fan.numbers))
        self._held = crowded.union(*(fan.numbers for fan in self.fans))
        phases = [
            n
            for n, node in enumerate(blocks.nodes)
            if node.shape and self.crowd.issuperset(node.wires) and node.shape.is_phase
        ]
        rows = [(n, *blocks.nodes[n].wires, *blocks.nodes[n].ranks) for n in phases]
        table = np.array(rows, dtype=np.int64).reshape(-1, 5)
        self._phases = np.concatenate([table, table[:, [0, 2, 1, 4, 3]]]).T

    def __bool__(self) -> bool:
        return bool(self._held)

    def _is_ready(self, number: int) -> bool:
        node = self.blocks.nodes[number]
        return not self.done[number] and all(self.rank[w] == r for w, r in zip(node.wires, node.ranks, strict=True))

    def take(self, numbers: Iterable[int]) -> list[int]:
        """Mark nodes as done, and return those in the groups that this opens."""
        opened = []
        for number in numbers:
            self.done[number] = True
            node = self.blocks.nodes[number]
            for wire, rank in zip(node.wires, node.ranks, strict=True):
                left, groups = self._left[wire], self.blocks.groups[wire]
                left[rank] -= 1
                while not left[self.rank[wire]]:
                    self.rank[wire] += 1
                    opened += groups[self.rank[wire]].nodes if self.rank[wire] < len(groups) else []
        return opened

    def _open(self) -> list[int]:
        groups = (each[rank : rank + 1] for each, rank in zip(self.blocks.groups, self.rank, strict=True))
        return [number for found in groups for group in found for number in group.nodes]

    def next(self, order: Sequence[int]) -> tuple[list[int], Layer | Fan | None]:
        """Take the nodes up to the next pattern, and that pattern. A layer keeps to `order` if it can."""
        plain: list[int] = []
        queue = self._open() + [n for n, node in enumerate(self.blocks.nodes) if not node.wires]
        while True:
            for number in queue:
                if number not in self._held and self._is_ready(number):
                    plain.append(number)
                    queue += self.take([number])
            if self.done.all():
                return plain, None
            for fan in self.fans:
                if all(map(self._is_ready, fan.numbers)):
                    self.take(fan.numbers)
                    return plain, fan
            layer = max((self._layer(each) for each in [order, ()][not order :]), key=lambda layer: len(layer.numbers))
            if len(layer.numbers) >= max(_CROWD, _DENSE * len(layer.rounds) ** 2):
                self.take(layer.numbers)
                return plain, layer
            queue = self._open()
            self._held.difference_update(layer.numbers, [each for each in queue if self._is_ready(each)])

    def _round(self, qubit: int, turns: bool) -> Round | None:
        """The qubit's round in its present group, or in its next if one rotation leads there."""
        groups, rank = self.blocks.groups[qubit], self.rank[qubit]
        before = groups[rank].axis if rank < len(groups) else Z
        if not turns:
            return Round(qubit, rank, rank, before, beside(before), before, {})
        then = next((at for at in (rank + 1, rank + 2) if at < len(groups) and groups[at].nodes), None)
        if then is None or not (before and (after := groups[then].axis)):
            return None
        pivot = groups[rank + 1].axis if then > rank + 1 else before ^ after
        return Round(qubit, rank, then, before, pivot, after, {})

    def _layer(self, order: Sequence[int]) -> Layer:
        """The qubits take their rounds in `order`, and after that always the one with most blocks to run."""
        rank, width = np.array(self.rank), len(self.rank)
        number, own, partner, own_rank, partner_rank = self._phases
        usable = ~self.done[number] & (partner_rank == rank[partner])
        number, own, partner, own_rank = number[usable], own[usable], partner[usable], own_rank[usable]
        turned = {qubit: each for qubit in self.crowd if (each := self._round(qubit, turns=True))}
        then, left = rank.copy(), np.array([self._left[wire][at] for wire, at in enumerate(self.rank)])
        then[list(turned)] = [each.then for each in turned.values()]
        waiting, layer, listed = np.ones(width, dtype=bool), Layer([], []), iter(order)
        while True:
            runnable = (own_rank == np.where(left, rank, then)[own]) & waiting[own] & waiting[partner]
            if not runnable.any():
                break
            qubit = next(listed, -1)
            qubit = qubit if qubit >= 0 else int(np.bincount(own[runnable]).argmax())
            chosen = runnable & (own == qubit)
            each = turned[qubit] if not left[qubit] and chosen.any() else self._round(qubit, turns=False)
            assert each
            for node, other in zip(number[chosen].tolist(), partner[chosen].tolist(), strict=True):
                each.marks.setdefault(other, []).extend(self.blocks.nodes[node].marks)
                layer.numbers.append(node)
                left[other] -= 1
            waiting[qubit] = False
            layer.rounds.append(each)
        partners = dict.fromkeys(other for each in layer.rounds for other in each.marks)
        rest = (self._round(qubit, turns=False) for qubit in dict.fromkeys([*listed, *partners]) if waiting[qubit])
        rounds = [each for each in (*layer.rounds, *rest) if each and (each.marks or each.qubit in partners)]
        return Layer(rounds, layer.numbers)
