"""Pauli networks as lists of nodes, which `kernels.networks.network.Nodes` explains. Such lists join end to end."""

from __future__ import annotations

import numpy as np

from catq.algebra.netlists.netlist import Indices
from catq.optimizer.annealing import SPARE_NODES


def laid(nodes: Indices, wires: int, tags: Indices) -> np.ndarray:
    """The ports of a network, in which rotation number i has the tag `tags[i]`."""
    from catq.optimizer.kernels.networks import network

    count = int(np.count_nonzero(nodes[:, 1] != network.TURN))
    ports = network.blank(wires, count + count // 4 + SPARE_NODES)
    network.lay(ports, wires, np.ascontiguousarray(nodes, dtype=np.int32), tags)
    return ports


def listed(ports: np.ndarray, wires: int, rng: np.ndarray) -> Indices:
    """The nodes of a network whose tags are the numbers of its rotations. Each port's turn comes before it."""
    from catq.optimizer.kernels.networks.network import GATE, ROTATION, STRAIGHT, TURN, reorder

    order = np.empty(len(ports), dtype=np.int32)
    order = order[: reorder(ports, wires, order, rng)]
    first, second, ends = ports[order], ports[order + 1], ports[3 : 3 + 2 * wires : 2]
    is_gate, nodes = first["tag"] == GATE, np.full((3 * len(order) + wires, 3), TURN, dtype=np.int32)
    own, closing = nodes[:-wires].reshape(-1, 3, 3), nodes[-wires:]
    for turns, turned in ((own[:, 0], first), (own[:, 1], second), (closing, ends)):
        turns[:, 0], turns[:, 2] = turned["wire"], turned["turn"]
    own[~is_gate, 1, 2] = STRAIGHT
    own[:, 2] = np.column_stack(
        [first["wire"], np.where(is_gate, second["wire"], ROTATION - first["tag"]), 1 + 4 * is_gate]
    )
    return nodes[(nodes[:, 1] != TURN) | (nodes[:, 2] != STRAIGHT)]


def order_of(nodes: Indices) -> Indices:
    """The numbers of the rotations, as they come."""
    from catq.optimizer.kernels.networks.network import ROTATION

    numbers: Indices = ROTATION - nodes[nodes[:, 1] <= ROTATION, 1]
    return numbers


def placed(nodes: Indices, wires: np.ndarray, rows: np.ndarray) -> Indices:
    """The nodes of a part, with the numbers that its wires and rotations have in the whole."""
    from catq.optimizer.kernels.networks.network import ROTATION, TURN

    result = nodes.copy()
    result[:, :2] = np.concatenate([wires, ROTATION - rows[::-1], [TURN]])[nodes[:, :2]]
    return result


def undone(nodes: Indices) -> Indices:
    """The inverse network, with its rotations numbered from the other end."""
    from catq.optimizer.kernels.networks.network import ROTATION, TURN

    a, b, axes = nodes[::-1].T
    axes = np.where(b == TURN, axes & 6 | axes >> 3 | (axes & 1) << 3, axes)
    return np.column_stack([a, np.where(b < TURN, 2 * ROTATION + 1 - len(order_of(nodes)) - b, b), axes])


def mirrored(nodes: Indices, wires: int, rotations: int) -> Indices:
    """The network and then its inverse, with so many rotations in all. If that is odd, the two share the last one.

    What no rotation waits for would be undone at once, and is left out.
    """
    from catq.optimizer.kernels.networks.network import ROTATION, TURN

    awaited, needed = [False] * wires, []
    for a, b in nodes[::-1, :2].tolist():
        awaited[a] = awaited[a] or b < TURN or (b >= 0 and awaited[b])
        if b >= 0:
            awaited[b] = awaited[a]
        needed.append(awaited[a])
    there = nodes[needed[::-1]]
    back = undone(there)
    back = back[back[:, 1] != ROTATION] if rotations % 2 else back
    back[back[:, 1] < TURN, 1] -= rotations // 2
    return np.concatenate([there, back])
