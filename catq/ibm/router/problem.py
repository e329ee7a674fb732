"""What the router's kernels are given and what they return: nodes with an order to keep, and a plan of moves."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from catq.algebra.netlists.netlist import Indices
from catq.ibm.networks.blocks import Blocks
from catq.ibm.networks.board import Board
from catq.ibm.networks.events import score

SWAP, GONE = -1, -2
NEVER = 99

NODE = np.dtype([(name, np.int32) for name in ("a", "b", "cost", "extra", "detour", "level")], align=True)
"""The qubits that must be adjacent, or -1; its gates; how many more with a swap, or NEVER; how many more for each
step that the qubits are too far apart; and the most nodes that must run before it, one after another."""

MOVE = np.dtype([(name, np.int32) for name in ("node", "a", "b", "swapped")], align=True)
"""Run a node, perhaps with a swap, or SWAP the places `a` and `b`."""


class Order(NamedTuple):
    """Node i is in the groups `ports[first_port[i]:first_port[i + 1]]`, and group g has the nodes
    `members[first_member[g]:first_member[g + 1]]`. It follows group g - 1; an empty group ends each wire.
    """

    nodes: np.ndarray
    first_port: Indices
    ports: Indices
    first_member: Indices
    members: Indices
    wire: Indices


class Problem:
    """Some nodes of a circuit. Node i here is node `numbers[i]` there."""

    def __init__(self, blocks: Blocks, numbers: Sequence[int]) -> None:
        self.blocks, self.numbers, self.width = blocks, numbers, blocks.width
        chosen = [blocks.nodes[number] for number in numbers]
        counts = [len(node.wires) for node in chosen]
        owner = np.repeat(np.arange(len(chosen), dtype=np.int32), counts)
        keys = [wire << 32 | rank for node in chosen for wire, rank in zip(node.wires, node.ranks, strict=True)]
        bounds = [(wire << 32) - 1 for wire in range(len(blocks.groups) + 1)]
        names, groups = np.unique(np.array(keys + bounds, dtype=np.int64), return_inverse=True)
        ports = groups[: len(keys)].astype(np.int32)
        first_port = np.cumsum([0, *counts], dtype=np.int32)
        first_member = np.cumsum([0, *np.bincount(ports, minlength=len(names))], dtype=np.int32)
        rows, reached, listed = [], [0] * len(names), ports.tolist()
        for node, since in zip(chosen, first_port.tolist(), strict=False):
            own = listed[since : since + len(node.wires)]
            level = max([reached[group - 1] for group in own], default=0)
            for group in own:
                reached[group] = max(reached[group], level + 1)
            plain, swapped = node.shape.costs if node.shape else (0, NEVER)
            detour = 4 if node.shape and any(node.shape.axes) else 6
            rows.append((*(node.near if len(node.near) == 2 else (-1, -1)), plain, swapped - plain, detour, level))
        members, wire = owner[np.argsort(ports, kind="stable")], (names >> 32).astype(np.int32)
        self.nodes = np.array(rows, dtype=NODE)
        self.order = Order(self.nodes, first_port, ports, first_member, members, wire)
        self.gates = int(self.nodes["cost"].sum())

    @cached_property
    def pairs(self) -> np.ndarray:
        """The nodes that need two qubits to be adjacent."""
        return self.nodes[self.nodes["a"] >= 0]

    @property
    def has_choices(self) -> bool:
        """May the nodes run in more than one order on some wire?"""
        return bool((np.diff(self.order.first_member) > 1).any())

    @property
    def levels(self) -> int:
        return int(self.nodes["level"].max(initial=-1)) + 1


@dataclass(frozen=True, eq=False)
class Plan:
    """Moves that take every qubit, spares too, from `start` to `end`, with the gates and depth that they come to."""

    start: Indices
    end: Indices
    moves: np.ndarray
    gates: int
    depth: int

    @property
    def score(self) -> float:
        return score(self.gates, self.depth)

    def reversed(self) -> Plan:
        return Plan(self.end, self.start, self.moves[::-1], self.gates, self.depth)

    def play(self, board: Board, numbers: Sequence[int]) -> None:
        for node, a, b, swapped in self.moves.tolist():
            if node == SWAP:
                board.swap(a, b)
            elif node != GONE:
                board.run(numbers[node], bool(swapped))
