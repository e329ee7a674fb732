"""Annealing a Pauli network. A sweep costs a constant for each node, and keeps the circuit equal up to signs."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from catq.algebra.netlists.netlist import Indices
from catq.optimizer.kernels.chance import Words, below, label_word, uniform
from catq.optimizer.kernels.networks import depth
from catq.optimizer.kernels.networks.depth import AFTER, BEFORE, Flows, Squeeze
from catq.optimizer.kernels.networks.network import (
    END,
    GATE,
    Ports,
    first,
    follow,
    insert,
    inverse,
    keeps_axis,
    mirror,
    reorder,
    turned,
    twist,
    unlink,
)
from catq.optimizer.kernels.networks.pairs import Floats, resample
from catq.support.jit import helper, hot_kernel

SIGHTING = np.dtype([("label", np.int64), ("port", np.int32), ("code", np.int32)], align=True)
MANNER = np.dtype(
    [
        ("haste", np.float64),  # the power of the depth in the cost
        ("slides", np.float64),  # the chance of this move at each node in a sweep
        ("resamples", np.float64),  # and of this at each gate
        ("ordered", np.bool_),  # must rotations that anticommute keep their order?
        ("free_ends", np.bool_),
    ],
    align=True,
)
_FURTHEST_SLIDE = 12
_GROWTH = 4.0
# The chance of the other moves at each place in a sweep, and the length of a span. Results vary little around these.
_HOPS, _TWISTS, _NEW_PAIRS = 0.8, 0.1, 0.3
_SHORTEST, LONGEST = 10, 32


@helper
def _sight(seen: np.ndarray, label: int, port: int, code: int) -> None:
    entry = seen[label & len(seen) - 1]
    entry.label, entry.port, entry.code = label, port, code


@helper
def _hop(
    ports: Ports, wires: int, order: Indices, ordered: bool, labels: NDArray[np.int64], seen: np.ndarray, rng: Words
) -> None:
    """Move rotations back to where their Paulis were last carried, and put S and its inverse at two such places.

    Labels work as in rotation merging: equal labels mean one Pauli, and no rotation between that anticommutes.
    Unless the rotations are `ordered`, they leave no mark in the labels, and so pass each other.
    """
    for wire in range(wires):
        z, x = label_word(rng), label_word(rng)
        labels[wire, 0], labels[wire, 1] = z, x
        for code, label in ((1, z), (2, x), (3, z ^ x)):
            _sight(seen, label, first(wire), code)
    for port in order:
        wire = ports[port].wire
        z, x = turned(ports[port].turn, labels[wire, 0], labels[wire, 1])
        if ports[port].tag != GATE:
            labels[wire, 0], labels[wire, 1] = z, x ^ label_word(rng) * ordered
            entry = seen[z & len(seen) - 1]
            if entry.label == z and entry.port != ports[port].prev and uniform(rng) < _HOPS:
                labels[wire, 0], labels[wire, 1] = turned(inverse(ports[port].turn), z, labels[wire, 1])
                unlink(ports, port)
                insert(ports, entry.port, entry.code, port)
                since = ports[entry.port].time
                ports[port].time = since + (ports[ports[port].next].time - since) * (0.25 + uniform(rng) / 2)
            elif ordered:
                _sight(seen, labels[wire, 1], port, 2)
                _sight(seen, labels[wire, 1] ^ z, port, 3)
            continue
        other = ports[port + 1].wire
        other_z, other_x = turned(ports[port + 1].turn, labels[other, 0], labels[other, 1])
        for side, line, kept, made in ((port + 0, wire, z, x ^ other_z), (port + 1, other, other_z, other_x ^ z)):
            labels[line, 0], labels[line, 1] = kept, made
            for code in range(2, 4):
                label = labels[line, 1] ^ (labels[line, 0] if code == 3 else 0)
                entry = seen[label & len(seen) - 1]
                if entry.label == label:
                    if ordered and uniform(rng) < _TWISTS:
                        twist(ports, entry.port, entry.code)
                        twist(ports, side, code)
                        mark = label_word(rng)
                        labels[line, 0] ^= mark
                        labels[line, 1] ^= mark if code == 3 else 0
                    if uniform(rng) < 0.5:
                        continue
                _sight(seen, label, side, code)


@helper
def _room(ports: Ports, port: int) -> tuple[float, float]:
    """The times between which this port commutes with all that it would pass."""
    back, ahead = port, int(ports[port].next)
    for _ in range(_FURTHEST_SLIDE):
        if not keeps_axis(ports, back) or ports[ports[back].prev].tag == END:
            break
        back = ports[back].prev
    for _ in range(_FURTHEST_SLIDE):
        if not keeps_axis(ports, ahead) or ports[ahead].tag == END:
            break
        ahead = ports[ahead].next
    return ports[ports[back].prev].time, ports[ahead].time


@helper
def _move(ports: Ports, port: int, time: float) -> None:
    """Give a port a time within its `_room`. The turns stay where they are."""
    ports[port].time = time
    while True:
        early, late = int(ports[port].prev), port
        if ports[early].time <= time:
            early, late = port, int(ports[port].next)
            if ports[late].time >= time:
                return
        after, turn = ports[late].next, ports[late].turn
        follow(ports, ports[early].prev, late, ports[early].turn)
        follow(ports, late, early, turn)
        follow(ports, early, after, ports[after].turn)


@helper
def _around(ports: Ports, port: int, time: float) -> tuple[int, int]:
    """The nearest ports on either side that this one does not pass on its way to that time."""
    before, after = int(ports[port].prev), int(ports[port].next)
    while ports[before].time > time:
        before = ports[before].prev
    while ports[after].time < time:
        after = ports[after].next
    return before, after


@helper
def _slide(ports: Ports, port: int, squeeze: Squeeze, flows: Flows | None, rng: Words) -> None:
    """Move a node to a random time, past gates that commute with it."""
    since, until = _room(ports, port)
    if ports[port].tag == GATE:
        other = _room(ports, port + 1)
        since, until = max(since, other[0]), min(until, other[1])
    time = since + (until - since) * uniform(rng)
    if not since < time < until:
        return
    if flows is not None:  # noqa: SIM102 - Numba drops the branch only if this test stands alone.
        if ports[port].tag == GATE and _slide_if_shallow(ports, port, time, squeeze, flows, rng):
            return
    for side in range(port, port + 1 + (ports[port].tag == GATE)):
        _move(ports, side, time)


@helper
def _slide_if_shallow(ports: Ports, port: int, time: float, squeeze: Squeeze, flows: Flows, rng: Words) -> bool:
    """Move a gate, and back again if it adds too much depth. False, and nothing is done, if it would pass no node."""
    (a, stop_a), (b, stop_b) = _around(ports, port, time), _around(ports, port + 1, time)
    if ports[a].next == ports[stop_a].prev and ports[b].next == ports[stop_b].prev:
        return False
    growth, pressure = squeeze
    old = depth.carry(ports, flows, a, b, stop_a, stop_b, BEFORE, growth)
    for goal in (time, ports[port].time):
        for side in range(port, port + 2):
            _move(ports, side, goal)
        if depth.accepts(old, depth.carry(ports, flows, a, b, stop_a, stop_b, BEFORE, growth), pressure, rng):
            break
    depth.carry(ports, flows, stop_a, stop_b, a, b, AFTER, growth)
    return True


@helper
def _heads(ports: Ports, a: int, b: int, back: int) -> tuple[int, int]:
    """Step back from the latest ports of two wires, `back` nodes in all."""
    for _ in range(back):
        if ports[a].tag == END and ports[b].tag == END:
            break
        if ports[a].tag == GATE and a ^ 1 == b:
            a, b = ports[a].prev, ports[b].prev
        elif ports[a].time > ports[b].time:
            a = ports[a].prev
        else:
            b = ports[b].prev
    return a, b


@helper
def _partner(ports: Ports, port: int) -> int:
    """The far port of the gate before `port` on its wire, or -1."""
    port = ports[port].prev
    while ports[port].tag >= 0:
        port = ports[port].prev
    return port ^ 1 if ports[port].tag == GATE else -1


@helper
def _latest(ports: Ports, port: int, time: float) -> int:
    while ports[ports[port].next].time <= time:
        port = ports[port].next
    return port


@helper
def _cost(ports: Ports, order: Indices, distance: NDArray[np.uint8], prices: Floats) -> float:
    total, any_wire = 0.0, -int(len(distance) > 1)
    for port in order:
        if ports[port].tag == GATE:
            total += prices[distance[ports[port].wire & any_wire, ports[port + 1].wire & any_wire]]
    return total


@helper
def _span(ports: Ports, port: int, length: int, rng: Words) -> tuple[int, int]:
    """Where a span around this gate starts: on its two wires, or on one of them and a neighbour of the other."""
    a = port + below(rng, 2)
    b = a ^ 1
    if uniform(rng) < _NEW_PAIRS:
        third = _partner(ports, b)
        if third >= 0 and ports[third].wire != ports[a].wire:
            b = _latest(ports, third, ports[a].time)
    return _heads(ports, a, b, 1 + length // 4 + below(rng, length // 2))


@hot_kernel
def anneal(
    ports: Ports,
    best: Ports,
    wires: int,
    sweeps: int,
    steps: Floats,
    prices: Floats,
    distance: NDArray[np.uint8],
    manners: np.ndarray,
    halt: NDArray[np.uint8],
    rng: Words,
    order: Indices,
    labels: NDArray[np.int64],
    seen: np.ndarray,
    items: np.ndarray,
    odds: Floats,
    flows: Flows | None,
    running: Floats,
) -> float:
    """Sweep forth and back at one temperature. Leaves the cheapest network in `best`, and returns its cost.

    A gate between wires at distance d costs `prices[d]`, and their sum is multiplied by the depth to the power
    `haste`. `steps` and `distance` are as in `resample`. If `flows` is None, nothing about depth is even compiled.
    """
    least, gates, layers, manner = np.inf, 0.0, 0, manners[0]
    haste = manner.haste
    for sweep in range(2 * sweeps + 1):
        nodes = order[: reorder(ports, wires, order, rng)]
        if sweep % 2 == 0:
            cost = gates = _cost(ports, nodes, distance, prices)
            if flows is not None:
                layers = depth.layers_of(ports, wires, nodes, running)
                cost *= layers**haste
            if cost <= least:
                least = cost
                for index in range(len(ports)):
                    best[index] = ports[index]
            if sweep == 2 * sweeps or halt[0] or not cost:
                break
        squeeze = (0.0, 0.0)
        if flows is not None:
            growth = min(_GROWTH, depth.steepest(layers))
            length = depth.measure(ports, wires, nodes, flows, running, growth)
            squeeze = (growth, -np.log(steps[1, 0, 1]) * haste * gates / length)
        _hop(ports, wires, nodes, manner.ordered, labels, seen, rng)
        for port in nodes:
            if uniform(rng) < manner.slides:
                _slide(ports, port, squeeze, flows, rng)
        for port in nodes:
            if ports[port].tag == GATE and uniform(rng) < manner.resamples:
                span = _SHORTEST + below(rng, LONGEST - _SHORTEST)
                a, b = _span(ports, port, span, rng)
                resample(ports, a, b, span, distance, steps, manner.free_ends, squeeze, flows, items, odds, rng)
        mirror(ports, wires)
    return least
