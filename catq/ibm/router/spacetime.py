"""Annealing a whole routing at once: where every qubit is at every moment, and when each block runs.

Between two moments, some adjacent qubits swap. A move exchanges the paths of two qubits for a while, which makes or
removes a swap at each end of that while; then their blocks take the best moments that the order leaves them. A block
whose qubits are apart pays for its detour, so every state is a valid routing, and the moments bound its depth.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from catq.algebra.netlists.netlist import Indices
from catq.ibm.router.layouts import neighbour
from catq.ibm.router.problem import Order
from catq.ibm.topology.chip import Map
from catq.optimizer.kernels.chance import Words, below, uniform
from catq.support.jit import helper, hot_kernel

TIMED = np.dtype([("node", np.int32), ("moment", np.int32), ("price", np.float32)], align=True)
_NEVER = -99
MOST_MOMENTS = 1024


class History(NamedTuple):
    """`place[q, t]` and `holder[p, t]` are inverses. The last moment only shows where the qubits end."""

    place: np.ndarray
    holder: np.ndarray
    timed: np.ndarray
    """For each node, its moment and what it costs beyond its own gates."""
    undo: np.ndarray
    first: Indices
    blocks: Indices
    """Those of qubit q, from `first[q]` up to `first[q + 1]`."""


@helper
def _whole(value: int) -> int:
    """A helper widens its arguments."""
    return value


@helper
def _window(order: Order, history: History, node: int) -> tuple[int, int]:
    """The first and the last moment at which the node keeps its order."""
    since, until = 0, history.place.shape[1] - 2
    for port in range(order.first_port[node], order.first_port[node + 1]):
        group = order.ports[port]
        for member in range(order.first_member[group - 1], order.first_member[group]):
            since = max(since, history.timed[order.members[member]].moment + 1)
        for member in range(order.first_member[group + 1], order.first_member[group + 2]):
            until = min(until, history.timed[order.members[member]].moment - 1)
    return since, until


@helper
def _retime(
    order: Order, chip: Map, history: History, node: int, since: int, until: int, strict: float, rng: Words
) -> None:
    """Take the cheapest moment, and of those the nearest to a random one."""
    each, place, wish = order.nodes[node], history.place, since + below(rng, until - since + 1)
    a, b, least = np.uint32(each.a), np.uint32(each.b), 1 << 30
    for moment in range(np.uint32(since), np.uint32(until + 1)):
        here, there, then = place[a, moment], place[b, moment], np.uint32(moment + 1)
        apart = chip.distance[here, there] - ((place[a, then] == there) & (place[b, then] == here))
        least = min(least, apart << 20 | abs(np.int64(moment) - wish) << 10 | np.int64(moment))
    apart, timed = least >> 20, history.timed[node]
    timed.moment, timed.price = least & 1023, strict * each.detour * (apart - 1) if apart else min(0, each.extra - 3)


@helper
def _toll(chip: Map, place: np.ndarray, a: int, b: int, moment: int) -> int:
    """The gates that it adds if the two exchange paths on one side of the step after `moment`, or _NEVER."""
    if moment < 0 or moment == place.shape[1] - 1:
        return 0
    here, there = place[a, moment], place[b, moment]
    if place[a, moment + 1] == there and place[b, moment + 1] == here:
        return -3
    still = place[a, moment + 1] == here and place[b, moment + 1] == there
    return 3 if still and chip.distance[here, there] == 1 else _NEVER


@helper
def _exchange(history: History, a: int, b: int, since: int, until: int) -> None:
    place = history.place
    for moment in range(np.uint32(since + 1), np.uint32(until + 1)):
        here, there = place[np.uint32(a), moment], place[np.uint32(b), moment]
        place[np.uint32(a), moment], place[np.uint32(b), moment] = there, here


@helper
def _propose(chip: Map, history: History, rng: Words) -> tuple[int, int, int, int]:
    """Two qubits and two steps. The steps are equal if there is no such move."""
    place, last = history.place, history.place.shape[1] - 1
    a, moment, chance = below(rng, len(history.first) - 1), below(rng, last), uniform(rng)
    if chance < 0.15:
        there = neighbour(chip, place[a, moment], rng)
        there = neighbour(chip, there, rng) if chance < 0.07 else there
        b = _whole(history.holder[there, moment])
        return a, b, -1, last if a != b else -1
    if chance < 0.6:  # Start from a swap that is there.
        for _ in range(last):
            if place[a, moment] != place[a, moment + 1]:
                break
            moment = moment + 1 if moment + 1 < last else 0
    there = _whole(place[a, moment + 1])
    if there == place[a, moment]:
        there = neighbour(chip, there, rng)
    b = _whole(history.holder[there, moment])
    toll = _toll(chip, place, a, b, moment)
    if toll == _NEVER:
        return a, b, 0, 0
    # The further end is often the next swap of the two, or the end of time.
    step = 1 - 2 * below(rng, 2)
    eager, other = uniform(rng) ** 2 * (0.1 + 0.4 * (toll < 0)), moment + step
    while 0 <= other < last:
        second = _toll(chip, place, a, b, other)
        if second != _NEVER and uniform(rng) < max(eager, 0.6 * (second < 0)):
            break
        other += step
    return a, b, min(moment, other), max(moment, other)


@hot_kernel
def anneal(order: Order, chip: Map, history: History, heat: float, strict: float, tries: int, rng: Words) -> int:
    """Try moves at one temperature, with detours at `strict` times their price. Returns the work done."""
    work = 0
    for node in range(len(order.nodes)):
        if order.nodes[node].a >= 0:
            since, until = _window(order, history, node)
            _retime(order, chip, history, node, since, until, strict, rng)
    while work < tries:
        work += 8
        a, b, since, until = _propose(chip, history, rng)
        if since == until:
            continue
        change = 0.0 + _toll(chip, history.place, a, b, since) + _toll(chip, history.place, a, b, until)
        _exchange(history, a, b, since, until)
        count = 0
        for qubit in (a, b):
            spare = len(history.first) - 1
            for at in range(history.first[min(qubit, spare)], history.first[min(qubit + 1, spare)]):
                node = history.blocks[at]
                first, last = _window(order, history, node)
                work += 2
                if first <= until and last >= since:
                    history.undo[count] = history.timed[node]
                    _retime(order, chip, history, node, first, last, strict, rng)
                    change += history.timed[node].price - history.undo[count].price
                    count += 1
                    work += 2 + (last - first) // 3
        if change <= 0 or (change < 12 * heat and uniform(rng) < np.exp(-change / heat)):
            for moment in range(since + 1, until + 1):
                history.holder[history.place[a, moment], moment] = a
                history.holder[history.place[b, moment], moment] = b
        else:
            _exchange(history, a, b, since, until)
            for at in range(count - 1, -1, -1):
                history.timed[history.undo[at].node] = history.undo[at]
    return work
