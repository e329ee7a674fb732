"""Layouts to start from: an embedding, a chain laid on a path, or the result of annealing."""

from __future__ import annotations

import numpy as np
import rustworkx
from qiskit.circuit import QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import VF2Layout

from catq.algebra.netlists.netlist import Indices
from catq.ibm.router import layouts
from catq.ibm.router.problem import Problem
from catq.ibm.topology.chip import Chip
from catq.ibm.topology.combs import long_path

_STAGES = 24


def coupling_map(chip: Chip) -> CouplingMap:
    result = CouplingMap()
    for place in range(chip.size):
        result.add_physical_qubit(place)
    result.graph.add_edges_from_no_data([*chip.edges, *(edge[::-1] for edge in chip.edges)])
    return result


def affinity(problem: Problem, size: int, decay: float = 1.0) -> np.ndarray:
    """How many blocks each two qubits share, where each level counts for `decay` times the one before."""
    pairs, weight = problem.pairs, np.zeros((size, size))
    np.add.at(weight, (pairs["a"], pairs["b"]), decay ** (pairs["level"] - pairs["level"].min(initial=1 << 30)))
    return weight + weight.T


def embedded(problem: Problem, chip: Chip, calls: int, rng: np.ndarray) -> Indices | None:
    """A layout in which every pair that interacts is on an edge, if one is found."""
    linked = affinity(problem, chip.size) > 0
    edges = [(a, b) for a, b in np.argwhere(np.triu(linked)).tolist()]
    if not edges or len(chip.edges) == chip.size * (chip.size - 1) // 2:
        return chip.filled(())
    if (np.sort(linked.sum(axis=1)) > np.sort(np.diff(chip.map.first))).any():
        return None
    if linked.sum(axis=1).max() <= 2:
        start = along_path(problem, chip, rng, 1)
        if all(chip.distance[start[a]][start[b]] == 1 for a, b in edges):
            return start
    graph = rustworkx.PyGraph()
    graph.extend_from_edge_list(edges)
    if rustworkx.is_bipartite(chip.graph) and not rustworkx.is_bipartite(graph):
        return None
    skeleton = QuantumCircuit(problem.width)
    for edge in edges:
        skeleton.cx(*edge)
    search = VF2Layout(coupling_map(chip), seed=-1, call_limit=calls, max_trials=1)
    search.run(circuit_to_dag(skeleton))
    layout = search.property_set["layout"]
    return None if layout is None else chip.filled(layout[wire] for wire in skeleton.qubits)


def _chain(weight: np.ndarray) -> list[int]:
    """The qubits in a row, with the heaviest pairs adjacent."""
    chains = {qubit: [qubit] for qubit in range(len(weight))}  # By their ends.
    pairs = np.argwhere(np.triu(weight))
    for a, b in pairs[np.argsort(-weight[pairs[:, 0], pairs[:, 1]], kind="stable")].tolist():
        if a in chains and b in chains and chains[a] is not chains[b]:
            left, right = chains.pop(a), chains.pop(b)
            joined = (left if left[-1] == a else left[::-1]) + (right if right[0] == b else right[::-1])
            chains[joined[0]] = chains[joined[-1]] = joined
    return [qubit for end, chain in sorted(chains.items()) if chain[0] == end for qubit in chain]


def along_path(problem: Problem, chip: Chip, rng: np.ndarray, paths: int) -> Indices:
    """The circuit's chain on the best of some random paths. What a path has no room for goes elsewhere."""
    weight = affinity(problem, problem.width)
    order = _chain(weight)
    rank, (a, b) = np.argsort(order), np.nonzero(weight)
    starts = [chip.filled(long_path(chip, problem.width, rng, 300 if each else 4000))[rank] for each in range(paths)]
    return chip.filled(min(starts, key=lambda start: weight[a, b] @ chip.map.distance[start[a], start[b]]))


def settled(
    problem: Problem, chip: Chip, start: Indices, decay: float, hot: float, sweeps: int, rng: np.ndarray
) -> Indices:
    """A layout annealed from `start`, which keeps the qubits of early blocks close."""
    weight = affinity(problem, chip.size, decay)
    owners, partners = np.nonzero(weight > 1e-3 * weight.max())
    weights, first = weight[owners, partners], np.searchsorted(owners, np.arange(chip.size + 1)).astype(np.int32)
    heats = np.sqrt((weights**2).sum() / len(np.unique(owners))) * np.geomspace(hot, 0.1, _STAGES)
    place, holder = start.copy(), np.argsort(start).astype(np.int32)
    tries = sweeps * problem.width * 12 // (8 + len(partners) // problem.width) // _STAGES
    layouts.settle(first, partners.astype(np.int32), weights, chip.map, place, holder, heats, tries, rng)
    return place
