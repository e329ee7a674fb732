"""An order of commuting blocks in which two on the same pair of qubits meet, so that they can be rebuilt as one.

In a Trotter step of an Ising model, the last ZZ rotation on a qubit and the first of the next step may be chosen to
be on the same edge. With the one-qubit gates between them they are then one block of two gates, and not of four.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import rustworkx

from catq.ibm.coupling import Coupling
from catq.ibm.networks.blocks import Blocks, Node
from catq.ibm.networks.board import Board
from catq.ibm.networks.events import Network
from catq.ibm.networks.source import ROTATION
from catq.ibm.topology.chip import Chip

_FOR_A_GATE = 1000
"""The weight of a gate saved, beside that of taking a block from a full group, which lowers the depth."""


class Pairing:
    """Block `follower[u]` is to run right after block u. That would save `saved` gates."""

    def __init__(self, blocks: Blocks) -> None:
        self.blocks, self.saved = blocks, 0
        self.follower: dict[int, int] = {}
        source = blocks.source
        numeric = np.array([False] + [not angle.terms for angle in source.angles])
        self._numeric = numeric[np.maximum(0, source.gates[2, source.marked] - ROTATION + 1)].tolist()
        self._firsts: set[tuple[int, int]] = set()
        self._lasts: set[tuple[int, int]] = set()
        self._followers: set[int] = set()
        for found in self._candidates():
            self._match(found)

    def _size(self, node: Node) -> int:
        """How many blocks of its groups are not yet chosen to go first."""
        groups = self.blocks.groups
        return sum(len(groups[wire][rank].nodes) - ((wire, rank) in self._firsts) for wire, rank in _ports(node))

    def _is_alone(self, node: Node) -> bool:
        return all(len(self.blocks.groups[wire][rank].nodes) == 1 for wire, rank in _ports(node))

    def _candidates(self) -> list[list[tuple[int, int, int]]]:
        """Level by level: two blocks that could meet, and the gates that this saves."""
        nodes, groups = self.blocks.nodes, self.blocks.groups
        latest: dict[frozenset[int], int] = {}
        found: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
        levels = [np.cumsum([bool(group.nodes) for group in each]).tolist() for each in groups]
        for number, node in enumerate(nodes):
            if node.shape is None:
                continue
            earlier, latest[pair] = latest.get(pair := frozenset(node.wires)), number
            if earlier is None or (self._is_alone(first := nodes[earlier]) and self._is_alone(node)):
                continue
            assert first.shape
            since = dict(_ports(first))
            if any(levels[wire][rank] != levels[wire][since[wire]] + 1 for wire, rank in _ports(node)):
                continue
            between = (group for wire, rank in _ports(node) for group in groups[wire][since[wire] + 1 : rank + 1])
            marks = [*first.marks, *node.marks, *(mark for group in between for mark in group.turns)]
            saved = first.shape.costs[0] + node.shape.costs[0] - 3 + all(first.shape.axes + node.shape.axes)
            if saved > 0 and all(self._numeric[mark] for mark in marks):
                found[max(levels[wire][rank] for wire, rank in _ports(node))].append((earlier, number, saved))
        return [found[level] for level in sorted(found)]

    def _match(self, candidates: list[tuple[int, int, int]]) -> None:
        nodes, graph, index = self.blocks.nodes, rustworkx.PyGraph(multigraph=False), dict[tuple[int, int], int]()
        for first, second, saved in candidates:
            ports = _ports(nodes[first])
            if first not in self._followers and self._lasts.isdisjoint(ports):
                index |= {port: graph.add_node(port) for port in ports if port not in index}
                weight = _FOR_A_GATE * saved + 4 * self._size(nodes[first]) + self._size(nodes[second])
                graph.add_edge(index[ports[0]], index[ports[1]], (weight, first, second, saved))
        matching = rustworkx.max_weight_matching(graph, weight_fn=lambda edge: edge[0])
        for _, first, second, saved in sorted(graph.get_edge_data(*edge) for edge in matching):
            if second not in self.follower:
                self.follower[first], self.saved = second, self.saved + saved
                self._followers.add(second)
                self._lasts.update(_ports(nodes[first]))
                self._firsts.update(_ports(nodes[second]))

    def network(self) -> Network:
        """With wires all to all."""
        board = Board(self.blocks, Chip(Coupling(tuple(range(self.blocks.width)), {})), ())
        for number in self._order():
            board.write(number)
        return board.finish()

    def _order(self) -> Iterator[int]:
        """A block with a follower waits for the others of its groups, unless nothing else can run."""
        nodes, groups = self.blocks.nodes, self.blocks.groups
        left = [[len(group.nodes) for group in each] + [1] for each in groups]
        rank = [next(at for at, count in enumerate(each) if count) for each in left]
        done, stack, waiting = [False] * len(nodes), list(range(len(nodes)))[::-1], list[int]()
        while stack or waiting:
            number, forced = (stack.pop(), False) if stack else (waiting.pop(), True)
            ports = _ports(nodes[number])
            if done[number] or any(rank[wire] != own for wire, own in ports):
                continue
            if number in self.follower and not forced and any(left[wire][own] > 1 for wire, own in ports):
                waiting.append(number)
                continue
            done[number] = True
            yield number
            for wire, own in ports:
                left[wire][own] -= 1
                while not left[wire][rank[wire]]:
                    rank[wire] += 1
                if rank[wire] < len(groups[wire]) and (rank[wire] != own or left[wire][own] == 1):
                    stack += groups[wire][rank[wire]].nodes
            stack += [self.follower[number]] if number in self.follower else []


def _ports(node: Node) -> list[tuple[int, int]]:
    return list(zip(node.wires, node.ranks, strict=True))
