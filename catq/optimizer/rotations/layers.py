"""A network in layers of small blocks, which suits a lattice: the terms are grouped by the wires that they are on.

Every block ends in the frame that it began in. Blocks with the same Paulis are synthesized once.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from catq.algebra.netlists.netlist import Indices
from catq.analysis.layering import first_layers
from catq.optimizer.beam import Codes, Goal, identity
from catq.optimizer.rotations.listing import placed

_WIDEST_HOST = 6
"""A block on more wires than this takes in no term that is on fewer."""


@dataclass
class Block:
    wires: tuple[int, ...]
    rows: list[int] = field(default_factory=list)


def blocks_of(goal: Goal) -> list[Block]:
    """Every rotation in one block. The blocks, and the rows of each, are in an order that the goal allows."""
    rows, wires = np.nonzero(goal.rotations)
    ends, listed = np.cumsum(np.bincount(rows, minlength=len(goal.rotations))).tolist(), tuple(wires.tolist())
    supports = [listed[start:end] for start, end in zip([0, *ends], ends, strict=False)]
    return _consecutive(supports, goal.wires) if goal.ordered else _by_support(supports)


def fewest_gates(blocks: list[Block]) -> int:
    """A term on w wires takes w - 1 gates to reach, and as many to leave."""
    return sum(2 * (len(block.wires) - 1) for block in blocks)


def _hosts(wires: tuple[int, ...], support: tuple[int, ...]) -> bool:
    return wires == support or (len(wires) <= _WIDEST_HOST and set(support).issubset(wires))


def _consecutive(supports: list[tuple[int, ...]], wires: int) -> list[Block]:
    """A term joins the block that is the last on all its wires. One on a single wire does not end a block there."""
    blocks, last = [], [Block(())] * wires
    for row, support in enumerate(supports):
        block = last[support[0]]
        if not (_hosts(block.wires, support) and all(last[wire] is block for wire in support)):
            blocks.append(block := Block(support))
            for wire in support:
                last[wire] = block
        block.rows.append(row)
    return blocks


def _by_support(supports: list[tuple[int, ...]]) -> list[Block]:
    """A term on several wires joins the first of the widest blocks that has them all."""
    blocks, hosts = list[Block](), dict[tuple[int, ...], Block]()
    for row in sorted(range(len(supports)), key=lambda row: -len(supports[row])):
        if (support := supports[row]) not in hosts:
            blocks.append(block := hosts.setdefault(support, Block(support)))
            for count in range(2, len(support) if len(support) <= _WIDEST_HOST else 0):
                for part in combinations(support, count):
                    hosts.setdefault(part, block)
        hosts[support].rows.append(row)
    return blocks


def layered(goal: Goal, blocks: list[Block], solve: Callable[[Goal], Indices]) -> Indices:
    """The nodes of all the goal's rotations, given a way to find those of one block."""
    known, pieces = dict[tuple[int, bytes], Indices](), []
    layers = _scheduled(goal.rotations, blocks) if goal.ordered else _coloured(blocks)
    for index in np.argsort(layers, kind="stable").tolist():
        wires, rows = np.array(blocks[index].wires), np.array(blocks[index].rows)
        codes = goal.rotations[rows[:, None], wires]
        if not goal.ordered and len(rows) > 1:
            order = np.lexsort(codes.T)
            rows, codes = rows[order], codes[order]
        if (key := (len(wires), codes.tobytes())) not in known:
            known[key] = solve(Goal(codes, identity(len(wires)), goal.ordered))
        pieces.append(placed(known[key], wires, rows))
    return np.concatenate(pieces)


def _scheduled(codes: Codes, blocks: list[Block]) -> list[int]:
    """A block moves ahead of those that have the same one axis as it on each wire that they share."""
    gates, rows = [], codes.tolist() if codes.shape[1] < 64 else codes
    for block in blocks:
        axes = [{rows[row][wire] for row in block.rows} - {0} for wire in block.wires]
        gates.append(
            [(wire, "" if len(each) > 1 else str(*each)) for wire, each in zip(block.wires, axes, strict=True)]
        )
    return first_layers(gates, codes.shape[1])


def _coloured(blocks: list[Block]) -> list[int]:
    """A layer for each block, so that no two in one layer share a wire. Pairs get at most one more than they need."""
    import rustworkx

    graph, layers = rustworkx.PyGraph(multigraph=False), [0] * len(blocks)
    pairs = [index for index, block in enumerate(blocks) if len(block.wires) == 2]
    wider = [index for index, block in enumerate(blocks) if len(block.wires) > 2]
    graph.extend_from_edge_list([(blocks[index].wires[0], blocks[index].wires[1]) for index in pairs])
    even = rustworkx.is_bipartite(graph)
    colour = rustworkx.graph_bipartite_edge_color if even else rustworkx.graph_misra_gries_edge_color
    for edge, layer in colour(graph).items():
        layers[pairs[edge]] = layer
    graph, sharing = rustworkx.PyGraph(multigraph=False), defaultdict[int, list[int]](list)
    for node in graph.add_nodes_from(wider):
        for wire in blocks[wider[node]].wires:
            sharing[wire].append(node)
    graph.add_edges_from_no_data([pair for nodes in sharing.values() for pair in combinations(nodes, 2)])
    for node, layer in rustworkx.graph_greedy_color(graph, strategy=rustworkx.ColoringStrategy.Saturation).items():
        layers[wider[node]] = -1 - layer
    return layers
