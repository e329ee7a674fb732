"""One pass of routing, forwards or backwards.

The gates that may run next, and a few levels behind them, each pull their two qubits together. The pass takes the
swap that gains most against that pull for the gates and the depth that it costs. A swap on the pair of a block that
could have run last joins that block. When no swap gains, the nearest pair is brought together.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from catq.algebra.netlists.netlist import Indices
from catq.ibm.router.problem import GONE, NEVER, SWAP, Order
from catq.ibm.topology.chip import Map
from catq.optimizer.kernels.chance import Words, uniform
from catq.support.jit import helper, hot_kernel

QUBIT = np.dtype([(name, np.int32) for name in ("place", "group", "pulls", "ready")], align=True)
"""Where it is, the group that it last ran in, the first of its pulls, and whether a gate of its may run next."""
PLACE = np.dtype([(name, np.int32) for name in ("holder", "clock", "latest", "moved")], align=True)
"""Who is there, the depth so far, its last move, and its last move with a swap."""
PULL = np.dtype([("weight", np.float32), ("partner", np.int32), ("next", np.int32)], align=True)
COUNT = np.dtype([(name, np.int32) for name in ("left", "ahead", "stamp")], align=True)
"""The groups that a node waits for, or the nodes left in a group; and the same during look-ahead number `stamp`."""
TOTALS = np.dtype([(name, np.int64) for name in ("moves", "front", "gates", "depth", "work", "stamp")], align=True)


class Style(NamedTuple):
    """How one pass weighs its choices."""

    decay: float
    """The pull of each level, relative to the one before."""
    thrift: float
    """What one gate saved by a merged swap is worth."""
    haste: float
    """What starting one layer earlier is worth."""
    noise: float
    reach: int
    """How many nodes are looked at, beyond those that may run next."""


class State(NamedTuple):
    qubits: np.ndarray
    places: np.ndarray
    nodes: np.ndarray
    groups: np.ndarray
    pulls: np.ndarray
    front: Indices
    queue: Indices
    on_edge: Indices
    """The last move that ran a block on each two places."""
    moves: np.ndarray
    totals: np.ndarray


@helper
def _begin(order: Order, state: State, start: Indices, step: int) -> None:
    total = state.totals[0]
    total.moves = total.front = total.gates = total.depth = total.work = 0
    for qubit in range(len(start)):
        state.qubits[qubit].place = start[qubit]
        place = state.places[start[qubit]]
        place.holder, place.clock, place.latest, place.moved = qubit, 0, -1, -1
        for other in range(len(start)):
            state.on_edge[qubit, other] = -1
    for group in range(len(state.groups)):
        state.groups[group].left = order.first_member[group + 1] - order.first_member[group]
    for index in range(len(order.nodes)):
        node, left = index if step > 0 else len(order.nodes) - 1 - index, 0
        for port in range(order.first_port[node], order.first_port[node + 1]):
            left += state.groups[order.ports[port] - step].left > 0
        state.nodes[node].left = left
        if not left:
            state.front[total.front] = node
            total.front += 1


@helper
def _write(state: State, node: int, a: int, b: int, swapped: int, gates: int) -> None:
    total = state.totals[0]
    move = state.moves[total.moves]
    move.node, move.a, move.b, move.swapped = node, a, b, swapped
    if a >= 0:
        here, there = state.places[a], state.places[b]
        here.clock = there.clock = max(here.clock, there.clock) + gates
        here.latest = there.latest = total.moves
        total.gates += gates
        total.depth = max(total.depth, here.clock)
    total.moves += 1


@helper
def _run(order: Order, state: State, index: int, step: int) -> None:
    """Run the node at this index of the front. It absorbs a plain swap that came just before it."""
    total, node = state.totals[0], state.front[index]
    total.front -= 1
    for at in range(index, total.front):
        state.front[at] = state.front[at + 1]
    each, a, b, swapped, gates = order.nodes[node], -1, -1, 0, 0
    if each.a >= 0:
        a, b, gates = state.qubits[each.a].place, state.qubits[each.b].place, each.cost
        last = state.places[a].latest
        if last >= 0 and last == state.places[b].latest and state.moves[last].node == SWAP and each.extra < 3:
            state.moves[last].node, swapped, gates = GONE, 1, gates + each.extra - 3
        elif each.extra != NEVER:
            state.on_edge[a, b] = state.on_edge[b, a] = total.moves
    _write(state, node, a, b, swapped, gates)
    for port in range(order.first_port[node], order.first_port[node + 1]):
        group = order.ports[port]
        if order.wire[group] < len(state.qubits):
            state.qubits[order.wire[group]].group = group
        state.groups[group].left -= 1
        if not state.groups[group].left:
            for member in range(order.first_member[group + step], order.first_member[group + step + 1]):
                later = order.members[member]
                state.nodes[later].left -= 1
                if not state.nodes[later].left:
                    state.front[total.front] = later
                    total.front += 1


@helper
def _next_to_run(order: Order, chip: Map, state: State) -> int:
    """The index in the front of the node that can start first, or -1."""
    best, earliest = -1, 1 << 30
    for index in range(state.totals[0].front):
        each = order.nodes[state.front[index]]
        if each.a < 0:
            return index
        a, b = state.qubits[each.a].place, state.qubits[each.b].place
        time = max(state.places[a].clock, state.places[b].clock)
        if chip.distance[a, b] == 1 and time < earliest:
            best, earliest = index, time
    state.totals[0].work += state.totals[0].front
    return best


@helper
def _count_down(count: np.ndarray, stamp: int) -> bool:
    if count.stamp != stamp:  # type: ignore[attr-defined]
        count.stamp, count.ahead = stamp, count.left  # type: ignore[attr-defined]
    count.ahead -= 1  # type: ignore[attr-defined]
    return bool(count.ahead == 0)  # type: ignore[attr-defined]


@helper
def _look_ahead(order: Order, state: State, style: Style, step: int) -> None:
    """List each qubit's pulls, by running the nodes level by level in thought."""
    total = state.totals[0]
    total.stamp += 1
    for qubit in state.qubits:
        qubit.pulls, qubit.ready = -1, 0
    for index in range(total.front):
        state.queue[index] = state.front[index]
    index, level_end, end, weight = 0, total.front, total.front, 1.0
    while index < min(end, total.front + style.reach) and weight > 0.02:
        node = state.queue[index]
        each = order.nodes[node]
        for side in range(2 if each.a >= 0 else 0):
            qubit, pull = state.qubits[each.b if side else each.a], state.pulls[2 * index + side]
            pull.weight, pull.partner, pull.next = weight, each.a if side else each.b, qubit.pulls
            qubit.pulls = 2 * index + side
            qubit.ready |= index < total.front
        for port in range(order.first_port[node], order.first_port[node + 1]):
            group = order.ports[port]
            if _count_down(state.groups[group], total.stamp):
                for member in range(order.first_member[group + step], order.first_member[group + step + 1]):
                    if _count_down(state.nodes[order.members[member]], total.stamp):
                        state.queue[end] = order.members[member]
                        end += 1
        index += 1
        if index == level_end:
            level_end, weight = end, weight * style.decay
    total.work += 4 * index + len(state.qubits) // 4


@helper
def _joinable(order: Order, state: State, a: int, b: int) -> int:
    """The move of a block on these places that could as well run now, or -1."""
    move = state.on_edge[a, b]
    if move <= max(state.places[a].moved, state.places[b].moved):
        return -1
    node = state.moves[move].node
    for port in range(order.first_port[node], order.first_port[node + 1]):
        if state.qubits[order.wire[order.ports[port]]].group != order.ports[port]:
            return -1
    return int(move)


@helper
def _gain(chip: Map, state: State, slope: np.ndarray, a: int, b: int) -> float:
    """What the qubit at `a` gains by moving to `b`."""
    gain, at = 0.0, state.qubits[state.places[a].holder].pulls
    while at >= 0:
        pull = state.pulls[at]
        place = state.qubits[pull.partner].place
        if place != b:
            gain += pull.weight * (slope[chip.distance[a, place]] - slope[chip.distance[b, place]])
        at = pull.next
        state.totals[0].work += 1
    return gain


@helper
def _choose(
    order: Order, chip: Map, state: State, style: Style, slope: np.ndarray, forced: int, rng: Words
) -> tuple[int, int]:
    """The best swap that gains, or else the best that brings the qubits of the node `forced` nearer."""
    best, most = (-1, -1), -np.inf
    for index in range(len(state.qubits) if forced < 0 else 2):
        qubit, goal = index, -1
        if forced >= 0:
            each = order.nodes[forced]
            qubit, goal = each.b if index else each.a, state.qubits[each.a if index else each.b].place
        if not state.qubits[qubit].ready:
            continue
        a = state.qubits[qubit].place
        for link in range(chip.first[a], chip.first[a + 1]):
            b = chip.near[link]
            if goal < 0 and b < a and state.qubits[state.places[b].holder].ready:
                continue
            if goal >= 0 and chip.distance[b, goal] >= chip.distance[a, goal]:
                continue
            value = _gain(chip, state, slope, a, b) + _gain(chip, state, slope, b, a)
            if value > 1e-4 or goal >= 0:
                move = _joinable(order, state, a, b)
                if move >= 0:
                    value += style.thrift * (3 - order.nodes[state.moves[move].node].extra)
                value += style.noise * uniform(rng) - style.haste * max(state.places[a].clock, state.places[b].clock)
                if value > most:
                    best, most = (int(np.int64(a)), int(np.int64(b))), value
    return best


@helper
def _nearest(order: Order, chip: Map, state: State) -> int:
    best, least = -1, 1 << 30
    for index in range(state.totals[0].front):
        each = order.nodes[state.front[index]]
        apart = chip.distance[state.qubits[each.a].place, state.qubits[each.b].place]
        if apart < least:
            best, least = state.front[index], apart
    return best


@helper
def _swap(order: Order, state: State, a: int, b: int) -> None:
    node, gates = SWAP, 3
    move = _joinable(order, state, a, b)
    if move >= 0:
        node, state.moves[move].node = state.moves[move].node, GONE
        gates = order.nodes[node].extra
    here, there = state.places[a], state.places[b]
    here.moved = there.moved = state.totals[0].moves
    _write(state, node, a, b, 1, gates)
    here.holder, there.holder = there.holder, here.holder
    state.qubits[here.holder].place, state.qubits[there.holder].place = a, b


@hot_kernel
def route(
    order: Order, chip: Map, state: State, start: Indices, step: int, style: Style, slope: np.ndarray, rng: Words
) -> bool:
    """Fill `state.moves`, or return False if they do not fit. `slope[d]` is the tension of a pair at distance d."""
    _begin(order, state, start, step)
    total, forced, stale = state.totals[0], -1, True
    while total.front and total.moves < len(state.moves):
        index = _next_to_run(order, chip, state)
        if index >= 0:
            forced = -1 if state.front[index] == forced else forced
            _run(order, state, index, step)
            stale = True
            continue
        if stale:
            _look_ahead(order, state, style, step)
            stale = False
        a, b = _choose(order, chip, state, style, slope, forced, rng)
        if a < 0:
            forced = _nearest(order, chip, state)
        else:
            _swap(order, state, a, b)
    return not total.front
