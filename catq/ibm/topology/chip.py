"""A coupling map as the searches see it: places numbered from 0, with their distances."""

from __future__ import annotations

from collections.abc import Container, Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np
import rustworkx

from catq.algebra.netlists.netlist import Indices
from catq.ibm.coupling import Coupling


class Map(NamedTuple):
    """For kernels. The neighbours of p are `near[first[p]:first[p + 1]]`."""

    distance: Indices
    first: Indices
    near: Indices


class Chip:
    """Place i is the qubit `qubits[i]` of a connected coupling map."""

    def __init__(self, coupling: Coupling) -> None:
        self.qubits, self.size = coupling.qubits, len(coupling.qubits)
        self.coupling = coupling.among(coupling.qubits)
        self.edges = sorted(self.coupling.errors)
        self.neighbours: list[list[int]] = [[] for _ in range(self.size)]
        for a, b in self.edges:
            self.neighbours[a].append(b)
            self.neighbours[b].append(a)

    @cached_property
    def graph(self) -> rustworkx.PyGraph:
        graph = rustworkx.PyGraph()
        graph.add_nodes_from(range(self.size))
        graph.add_edges_from_no_data(self.edges)
        return graph

    @cached_property
    def map(self) -> Map:
        distance = rustworkx.distance_matrix(self.graph, parallel_threshold=1 << 30).astype(np.int32)
        first = np.cumsum([0, *map(len, self.neighbours)], dtype=np.int32)
        return Map(distance, first, np.array([p for each in self.neighbours for p in each], dtype=np.int32))

    @cached_property
    def distance(self) -> list[list[int]]:
        return list(self.map.distance.tolist())

    def path(self, start: int, goal: int) -> list[int]:
        """A shortest one, with both ends."""
        path = [start]
        while path[-1] != goal:
            path.append(min(self.neighbours[path[-1]], key=self.distance[goal].__getitem__))
        return path

    def tree(self, root: int, among: Container[int] | None = None) -> dict[int, int]:
        """The parent of each place that can be reached from `root`, nearest first. The root is its own."""
        parent, queue = {root: root}, [root]
        for place in queue:
            for other in self.neighbours[place]:
                if other not in parent and (among is None or other in among):
                    parent[other] = place
                    queue.append(other)
        return parent

    def ball(self, count: int) -> list[int]:
        """That many connected places, as near to the first of them as can be."""
        spread = np.sort(self.map.distance, axis=1)[:, :count]
        return list(self.tree(int(np.lexsort([spread.sum(axis=1), spread[:, -1]])[0])))[:count]

    def filled(self, start: Iterable[int]) -> Indices:
        """A layout for every place: the spare qubits take those that are left."""
        taken = list(start)
        return np.array(taken + sorted(set(range(self.size)).difference(taken)), dtype=np.int32)
