"""The annealer's main move: draw anew, from the Boltzmann distribution, all the gates between two wires.

Over a span of time, view two wires in the frame that they start with. Up to one-qubit Cliffords they can be
in 20 *states*, by which of the 15 two-qubit Paulis each wire carries, and a gate between them is a step from
one state to another. Whatever else meets the wires is an *item* with a fixed Pauli. A rotation needs a state
in which one wire carries its Pauli. A gate to a third wire costs one gate in such a state, and two otherwise,
because controlled-(P·Q) is controlled-P and controlled-Q. The states at the items are then a hidden Markov
chain: one pass forward weighs all paths, and one pass back draws one. Both cost a constant for each item.
"""

from __future__ import annotations

from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from catq.optimizer.kernels.chance import Words, below, uniform
from catq.optimizer.kernels.networks.depth import AFTER, BEFORE, Flows, Squeeze, accepts, carry, leaving
from catq.optimizer.kernels.networks.network import (
    END,
    GATE,
    POOL,
    Ports,
    allocate,
    code_of,
    follow,
    insert,
    keeps_axis,
    release,
    turned,
    twist,
    unlink,
)
from catq.optimizer.kernels.networks.vectors import combine
from catq.support.jit import helper

Floats = NDArray[np.float64]
STATES = 20

# A two-qubit Pauli is four bits: z and x of the first wire, then z and x of the second.
_CLASH = np.array([[(p & (q >> 1 & 5 | q << 1 & 10)).bit_count() % 2 for q in range(16)] for p in range(16)], np.int8)
_PLANES = sorted({tuple(sorted((p, q, p ^ q))) for p, q in combinations(range(16), 2) if _CLASH[p, q]})
_OTHERS = [tuple(q for q in range(1, 16) if not _CLASH[q, list(plane)].any()) for plane in _PLANES]
_STATE = np.array(
    [[_PLANES.index(tuple(sorted((p, q, p ^ q)))) if _CLASH[p, q] else 0 for q in range(16)] for p in range(16)],
    np.int8,
)
"""The state in which the first wire carries these two Paulis. State 0 is the one that a span starts in."""
_SWAPPED = np.array([_PLANES.index(other) for other in _OTHERS], np.int8)
_ON_FIRST = np.array(
    [
        [next(p for p in (0, *a) if p ^ pauli in (0, *b)) for a, b in zip(_PLANES, _OTHERS, strict=True)]
        for pauli in range(16)
    ],
    np.int8,
)
"""The factor of a Pauli that is on the first wire, in each state."""
_KEPT = np.array([[max(set(a) & set(b), default=0) for b in _PLANES] for a in _PLANES], np.int8)
"""The Pauli that the first wire keeps in a step between two states."""
STEPS = np.where(_KEPT > 0, 1, 2) - np.eye(STATES, dtype=np.int64) + np.eye(STATES, dtype=np.int64)[_SWAPPED]
"""The fewest gates between two states."""
_SUPPORT = ((_ON_FIRST != 0) + 2 * (np.arange(16)[:, None] != _ON_FIRST)).astype(np.uint8)

ITEM = np.dtype(
    [
        ("first", np.float64),  # its weight on the first wire
        ("second", np.float64),  # its weight on the second wire
        ("port", np.int32),
        ("far", np.int32),  # the third wire, or -1 for a rotation
        ("pauli", np.int32),
        ("state", np.int32),
        ("twisted", np.int32),  # does joining it with others leave a quarter turn on the third wire?
        ("spent", np.int32),  # the list of nodes to remove, which shares this array
    ],
    align=True,
)
_LOOK_BACK = 8
_LEAST_GAP = 1e-7


@helper
def _weight(pauli: int, state: int, first: float, second: float) -> float:
    support = _SUPPORT[pauli, state]
    return (first if support & 1 else 1.0) * (second if support & 2 else 1.0)


@helper
def _join(ports: Ports, items: np.ndarray, count: int) -> bool:
    """Fold the newest item into an earlier one that has the same axis on the same third wire, if that is free."""
    new = items[count]
    for index in range(count - 1, max(count - _LOOK_BACK, 0) - 1, -1):
        old = items[index]
        if old.far == new.far:
            port = new.port ^ 1
            while port != old.port ^ 1 and keeps_axis(ports, port):
                port = ports[port].prev
            apart = _weight(old.pauli, old.state, old.first, old.second)
            apart *= _weight(new.pauli, new.state, new.first, new.second)
            if port != old.port ^ 1 or _weight(old.pauli ^ new.pauli, old.state, old.first, old.second) < 0.999 * apart:
                return False
            old.twisted ^= _CLASH[old.pauli, new.pauli]
            old.pauli ^= new.pauli
            return True
        if _CLASH[old.pauli, new.pauli]:
            break
    return False


@helper
def _weigh(items: np.ndarray, count: int, step: Floats, odds: Floats, free_start: bool) -> None:
    """Row 2k of `odds` weighs the paths to each state at item k without that item, and row 2k + 1 with it."""
    for state in range(STATES):
        odds[0, state] = step[0, state] + (step[_SWAPPED[0], state] if free_start else 0.0)
    for index in range(count):
        item, row = items[index], 2 * index
        pauli, first, second = item.pauli, item.first, item.second
        both = first * second if item.far >= 0 else 0.0
        scale = 1.0 / max(first, second)
        first, second, both = (first * scale, second * scale, both * scale) if pauli else (1.0, 1.0, 1.0)
        factors = odds[row + 2]
        factors[0], factors[1], factors[2], factors[3] = first, first, second, both
        for state in range(STATES):
            odds[row + 1, state] = odds[row, state] * factors[_SUPPORT[pauli, state]]
        combine(odds[row + 2], step, odds[row + 1], STATES)


@helper
def _draw(items: np.ndarray, count: int, state: int, step: Floats, odds: Floats, rng: Words) -> bool:
    """Give each item its state on a random path that ends in `state`. Has any changed?"""
    changed = False
    for index in range(count - 1, -1, -1):
        row = 2 * index + 1
        left = uniform(rng) * odds[row + 1, state] - odds[row, state]
        if left >= 0:
            later = state
            for before in range(STATES):
                if before != later and odds[row, before] > 0:
                    state, left = before, left - odds[row, before] * step[later, before]
                    if left < 0:
                        break
        changed |= items[index].state != state
        items[index].state = state
    return changed


@helper
def _share(
    items: np.ndarray, count: int, goal: int, flows: Flows, a: float, b: float, growth: float
) -> tuple[float, float, float]:
    """Carry the chains of two wires along the drawn path: what they weigh at its end, and the share that leaves it."""
    share, state = 0.0, 0
    for index in range(count + 1):
        item = items[index]
        reached = item.state if index < count else goal
        for _ in range(STEPS[state, reached]):
            a = b = growth * (a + b)
        state = reached
        if index < count and item.far >= 0:
            far, support = flows[item.port ^ 1, BEFORE], _SUPPORT[item.pauli, state]
            if support & 1:
                a = far = growth * (a + far)
            if support & 2:
                b = far = growth * (b + far)
            share += far * flows[item.port ^ 1, AFTER]
    return a, b, share


Tail = tuple[int, int, int]
"""A wire as far as it is rewritten: its last port, and the Paulis that are that port's z and x."""


@helper
def _extend(ports: Ports, tail: Tail, port: int, axis: int, kicked: int) -> Tail:
    """Append a port with this axis, whose gate multiplies the wire's other Paulis by `kicked`."""
    last, z, x = tail
    other = x if axis == z else z
    follow(ports, last, port, code_of(axis, z, x) | code_of(other, z, x) << 2)
    return port, axis, other ^ kicked


@helper
def _travel(ports: Ports, a: Tail, b: Tail, goal: int, now: float, until: float, rng: Words) -> tuple[Tail, Tail]:
    """Append the gates of a random shortest way to the state `goal`, between two times."""
    state = _STATE[a[1], a[2]]
    while state != goal:
        via = goal if STEPS[state, goal] == 1 else below(rng, STATES)
        while STEPS[state, via] != 1 or STEPS[via, goal] >= STEPS[state, goal]:
            via = (via + 7) % STATES
        now += (until - now) * (0.5 + uniform(rng)) / (STEPS[state, goal] + 1)
        port, p, q = allocate(ports), _KEPT[state, via], _KEPT[_SWAPPED[state], _SWAPPED[via]]
        ports[port].tag = ports[port + 1].tag = GATE
        ports[port].time = ports[port + 1].time = now
        a, b, state = _extend(ports, a, port, p, q), _extend(ports, b, port + 1, q, p), via
    return a, b


@helper
def _place(
    ports: Ports, flows: Flows | None, item: np.record, a: Tail, b: Tail, until: float, rng: Words
) -> tuple[Tail, Tail, float]:
    """Append an item, as no port, one or two, and return also the time that this takes up to."""
    port, now = int(item.port), ports[item.port].time
    on_first = _ON_FIRST[item.pauli, item.state]
    on_second = item.pauli ^ on_first
    if item.twisted:
        twist(ports, port ^ 1, 1)
    if not item.pauli:
        unlink(ports, port ^ 1)
        release(ports, port)
    if on_first:
        a = _extend(ports, a, port, on_first, 0)
    if on_first and on_second:
        far, port = port ^ 1, allocate(ports)
        now += (min(until, ports[ports[far].next].time) - now) * (0.25 + uniform(rng) / 2)
        ports[port].tag = ports[port + 1].tag = GATE
        ports[port].time = ports[port + 1].time = now
        insert(ports, far, 1, port + 1)
        if flows is not None:
            flows[port + 1, BEFORE], flows[port + 1, AFTER] = flows[far, BEFORE], flows[far, AFTER]
    if on_second:
        b = _extend(ports, b, port, on_second, 0)
    return a, b, now


@helper
def resample(
    ports: Ports,
    head_a: int,
    head_b: int,
    length: int,
    distance: NDArray[np.uint8],
    steps: Floats,
    free_start: bool,
    squeeze: Squeeze,
    flows: Flows | None,
    items: np.ndarray,
    odds: Floats,
    rng: Words,
) -> None:
    """Draw anew what follows the ports `head_a` and `head_b`, which no other port of theirs is between in time.

    `steps[d]` weighs each change of state for wires at distance d, so `steps[d, 0, 1]` is one gate's weight.
    `distance` has one entry if all pairs are alike. With `free_start`, the wires may trade their inputs.
    """
    wire_a, wire_b, any_wire = ports[head_a].wire, ports[head_b].wire, -int(len(distance) > 1)
    a, b = int(ports[head_a].next), int(ports[head_b].next)
    za, xa, zb, xb = 1, 2, 4, 8
    count = spent = 0
    start = now = max(ports[head_a].time, ports[head_b].time)
    joined, gap, own_steps, state = False, 1.0, 0, 0
    (growth, pressure), bypass = squeeze, 0.0
    while count + spent < length and not ports[a].tag == ports[b].tag == END:
        if ports[a].tag == GATE and a ^ 1 == b:
            (za, xa), (zb, xb) = turned(ports[a].turn, za, xa), turned(ports[b].turn, zb, xb)
            xa, xb = xa ^ zb, xb ^ za
            items[spent].spent = a
            a, b, spent, own_steps = ports[a].next, ports[b].next, spent + 1, own_steps + 1
            continue
        item = items[count]
        if ports[a].time < ports[b].time:
            za, xa = turned(ports[a].turn, za, xa)
            item.port, item.pauli, a = a, za, ports[a].next
        else:
            zb, xb = turned(ports[b].turn, zb, xb)
            item.port, item.pauli, b = b, zb, ports[b].next
        item.state, item.twisted, item.far, item.first, item.second = _STATE[za, xa], 0, -1, 1.0, 1.0
        own_steps, state = own_steps - STEPS[state, item.state], item.state
        gap, now = min(gap, ports[item.port].time - now), ports[item.port].time
        if ports[item.port].tag == GATE:
            item.far = ports[item.port ^ 1].wire
            item.first = steps[distance[wire_a & any_wire, item.far & any_wire], 0, 1]
            item.second = steps[distance[wire_b & any_wire, item.far & any_wire], 0, 1]
            gap = min(gap, ports[ports[item.port ^ 1].next].time - now)
            if _join(ports, items, count):
                items[spent].spent = item.port
                spent, joined = spent + 1, True
                if flows is not None:
                    bypass += flows[item.port ^ 1, BEFORE] * flows[item.port ^ 1, AFTER]
                continue
        count += 1
    end, goal = min(ports[a].time, ports[b].time), _STATE[za, xa]
    if min(gap, end - now) < _LEAST_GAP or ports[POOL].qubit < 4 * count + 3:
        return
    step = steps[distance[wire_a & any_wire, wire_b & any_wire]]
    free_start = free_start and ports[head_a].tag == ports[head_b].tag == END
    _weigh(items, count, step, odds, free_start)
    if not odds[2 * count, goal] > 0:
        return
    changed = _draw(items, count, goal, step, odds, rng)
    opening = items[0].state if count else goal
    traded = free_start and uniform(rng) * odds[0, opening] > step[0, opening]
    if not (changed or joined or traded or own_steps > STEPS[state, goal] or uniform(rng) < 0.1):
        return
    if flows is not None:
        old = carry(ports, flows, head_a, head_b, a, b, BEFORE, growth)
        flow_a, flow_b = flows[ports[head_a].next, BEFORE], flows[ports[head_b].next, BEFORE]
        flow_a, flow_b, new = _share(items, count, goal, flows, flow_a, flow_b, growth)
        new += (
            bypass + flow_a * leaving(ports, flows, a, AFTER, growth) + flow_b * leaving(ports, flows, b, AFTER, growth)
        )
        if not accepts(old, new, pressure, rng):
            return
    (za, xa), (zb, xb) = turned(ports[a].turn, za, xa), turned(ports[b].turn, zb, xb)
    for index in range(spent):
        port = items[index].spent
        if ports[port ^ 1].wire != wire_a and ports[port ^ 1].wire != wire_b:
            unlink(ports, port ^ 1)
        release(ports, port)
    tail_a, tail_b, now = (head_a, 1, 2), (head_b, 4, 8), start
    if traded:
        tail_a, tail_b = (head_a, 4, 8), (head_b, 1, 2)
        ports[head_a].qubit, ports[head_b].qubit = ports[head_b].qubit, ports[head_a].qubit
    for index in range(count + 1):
        state, until = (items[index].state, ports[items[index].port].time) if index < count else (goal, end)
        tail_a, tail_b = _travel(ports, tail_a, tail_b, state, now, until, rng)
        if index < count:
            until = ports[items[index + 1].port].time if index + 1 < count else end
            tail_a, tail_b, now = _place(ports, flows, items[index], tail_a, tail_b, until, rng)
    for (last, z, x), port, new_z, new_x in ((tail_a, a, za, xa), (tail_b, b, zb, xb)):
        follow(ports, last, port, code_of(new_z, z, x) | code_of(new_x, z, x) << 2)
    if flows is not None:
        carry(ports, flows, head_a, head_b, a, b, BEFORE, growth)
        carry(ports, flows, a, b, head_a, head_b, AFTER, growth)
