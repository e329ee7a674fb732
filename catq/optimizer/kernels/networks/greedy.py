"""Greedy synthesis of a Pauli network from its rotations and its final Clifford alone, as a beam search.

Every gate takes one of the lightest ready rotations off a wire, and a rotation is placed as soon as it is due. Then the
final rows go home, qubit by qubit. Of the positions that so many gates reach, the most valuable few are kept: see
`rows`. With a beam of one this is plain greedy search, and with no rotations it is Clifford or linear resynthesis.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from catq.algebra.netlists.netlist import Indices
from catq.optimizer.kernels.bits import copy, flip, lowest
from catq.optimizer.kernels.chance import Words, below, uniform
from catq.optimizer.kernels.networks.network import ROTATION, TURN, Nodes
from catq.optimizer.kernels.networks.rows import (
    DUE,
    READY,
    WATCHED,
    Merits,
    apply,
    clashes,
    code,
    growth,
    support,
    watch,
    weigh,
)
from catq.support.jit import helper, hot_kernel

Floats = NDArray[np.float64]
TASTE = np.dtype(
    [
        ("homing", np.float64),  # the urgency of the final rows
        ("haste", np.float64),  # the price of putting a gate one layer later than another could be
        ("turns", np.float64),  # the price of a layer, in choosing rotations
        ("deepening", np.float64),  # the price of a gate that adds to the depth
        ("noise", np.float64),
        ("watched", np.int32),  # the most rotations that are watched
        ("pairs", np.int32),  # the most pairs of wires that are tried for a gate
        ("rivals", np.int32),  # the most rotations that they are taken from
        ("ordered", np.bool_),  # do rotations block each other?
    ],
    align=True,
)
POSITION = np.dtype(
    [
        ("value", np.float64),
        ("delay", np.float64),  # the price of the layers that were lost on the way
        ("horizon", np.int32),  # no later rotation is watched yet
        ("watched", np.int32),
        ("done", np.int32),
        ("heaviest", np.int32),  # falls with each gate until a rotation is placed, so that one will be
        ("homing", np.int32),  # the final row that is on its way home, or -1
        ("depth", np.int32),
        ("last", np.int32),  # its last node in the log
        ("heirs", np.int32),  # how many of the next positions come from it
    ],
    align=True,
)
MOVE = np.dtype(
    [
        ("key", np.float64),
        ("delay", np.float64),
        ("origin", np.int32),  # a position; for a rival its row, and for a pair its layer
        ("a", np.int32),
        ("b", np.int32),
        ("axes", np.int32),  # the code on a, plus four times that on b; for a pair, the set of those that are allowed
    ],
    align=True,
)
_ANY = 1 << 30
_SAME = 1e-6
_PAIR_WORK = 64
"""Work is counted in rows that are weighed. A pair of wires costs about this many more."""


def _gates(allowed) -> np.ndarray:  # type: ignore[no-untyped-def]
    axes = [(a, b) for a in (1, 2, 3) for b in (1, 2, 3)]
    return np.array([[sum(allowed(p, q, a, b) << a + 4 * b for a, b in axes) for q in range(4)] for p in range(4)])


_OFF_FIRST = _gates(lambda p, q, a, b: a == p and b != q)
"""For a row's codes on two wires, the set of gates that take it off the first, or put it there if it is not."""
_OFF_FIRST[0] = _gates(lambda p, q, a, b: b != q)[0]
_OFF_SECOND = _gates(lambda p, q, a, b: a != p and b == q)
_KEEPING_FIRST = _gates(lambda p, q, a, b: p in (0, a))[:, 0].copy()


@helper
def _rank(moves: np.ndarray, count: int, most: int, key: float) -> int:
    """Make room for this key among the least `most`, of which there are `count`, and return its place."""
    place = min(count, most - 1)
    while place > 0 and key < moves[place - 1].key:
        moves[place] = moves[place - 1]
        place -= 1
    moves[place].key = key
    return place


@helper
def _log(log: Indices, position: np.record, a: int, b: int, axes: int) -> None:
    """An entry is a node and the entry before it on its way. The first counts the others."""
    log[0, 0] = at = log[0, 0] + 1
    log[at, 0], log[at, 1], log[at, 2], log[at, 3], position.last = a, b, axes, position.last, at


@helper
def _settle(
    position: np.record,
    planes: Words,
    rows: np.ndarray,
    sets: Words,
    levels: Indices,
    taste: np.record,
    merits: Merits,
    urgencies: Floats,
    wires: Indices,
    log: Indices,
) -> None:
    """Place the rotations that are due, and watch those that this brings near."""
    rotations, word = len(rows) - 2 * len(planes), 0
    while word < sets.shape[1]:
        while position.horizon < rotations and position.watched < taste.watched:
            row, word = int(position.horizon), min(word, position.horizon >> 6)
            if rows[row].blockers < len(urgencies):
                position.value += watch(planes, rows, sets, row, urgencies[rows[row].blockers], levels, merits)
                position.watched += 1
            position.horizon += 1
        if not sets[DUE, word]:
            word += 1
            continue
        row = 64 * word + lowest(sets[DUE, word])
        for each in range(3):
            flip(sets[each], row)
        position.watched, position.done, position.heaviest = position.watched - 1, position.done + 1, _ANY
        support(planes, row, wires)
        wire = int(wires[0])
        axis = code(planes, wire, row)
        _log(log, position, wire, ROTATION - row, axis)
        for ahead in range(word, sets.shape[1] * taste.ordered):
            left = clashes(planes, wire, axis, ahead)
            while left:
                later, left = 64 * ahead + lowest(left), left & left - np.uint64(1)
                if row < later < rotations:
                    blockers = rows[later].blockers = rows[later].blockers - 1
                    if later < position.horizon and blockers < len(urgencies):
                        position.watched += blockers == len(urgencies) - 1
                        position.value += watch(planes, rows, sets, later, urgencies[blockers], levels, merits)


@helper
def _next_home(position: np.record, planes: Words, rows: np.ndarray, sets: Words, turns: float) -> bool:
    """Choose the final row to work on: the Z of the qubit that is nearest to home, then its X. False if all are."""
    rotations = len(rows) - 2 * len(planes)
    while True:
        row, least = int(position.homing), np.inf
        for z in range(rotations, len(rows) if row < 0 else 0, 2):
            away = code(planes, (z - rotations) // 2, z) == 0
            key = rows[z].weight + rows[z + 1].weight + 2 * away + turns * max(rows[z].level, rows[z + 1].level)
            if rows[z].blockers == 0 and key < least:
                row, least = z, key
        position.homing = row
        if row < 0 or rows[row].weight > 1 or code(planes, (row - rotations) // 2, row) == 0:
            return row >= 0
        flip(sets[WATCHED], row)
        rows[row].blockers, position.homing = -1, -1 if (row - rotations) % 2 else row + 1


@helper
def _lightest(position: np.record, rows: np.ndarray, sets: Words, taste: np.record, rivals: np.ndarray) -> int:
    """List the ready rotations that are lightest and earliest, and return their number."""
    count, bar, heaviest, turns = 0, np.inf, position.heaviest, taste.turns
    for word in range(sets.shape[1]):
        left = sets[READY, word]
        while left:
            row, left = 64 * word + lowest(left), left & left - np.uint64(1)
            key = rows[row].weight + turns * rows[row].level
            if key < bar and rows[row].weight <= heaviest:
                rivals[_rank(rivals, count, taste.rivals, key)].origin = row
                count = min(count + 1, taste.rivals)
                bar = min(rivals[0].key + 1, rivals[count - 1].key if count == taste.rivals else np.inf)
    while rivals[count - 1].key >= rivals[0].key + 1:
        count -= 1
    return count


@helper
def _early(wires: Indices, weight: int, levels: Indices, taken: int, rng: Words) -> int:
    """A place in a list of wires, other than `taken`: of a few random ones, that whose wire is free first."""
    best = -1
    for _ in range(1 + weight // 8):
        place = below(rng, weight) if taken < 0 else (taken + 1 + below(rng, weight - 1)) % weight
        if best < 0 or levels[wires[place]] < levels[wires[best]]:
            best = place
    return best


@helper
def _add_pairs(
    planes: Words, row: int, final: int, levels: Indices, wires: Indices, pairs: np.ndarray, count: int, rng: Words
) -> int:
    """List the gates that lighten a row, by their pairs of wires, while there is room. Returns the list's length.

    If it is the `final` row of that number, it stays on its home or goes there, and an X leaves its Z alone.
    """
    weight, home, tries = support(planes, row, wires), final >> 1, len(pairs) - count
    away = home >= 0 and code(planes, home, row) == 0
    choices = weight if away else weight * (weight - 1) // 2
    for choice in range(min(choices, tries)):
        i, j = choice % weight, (choice + 1 + choice // weight) % weight
        for _ in range(2 * (choices > tries and weight > 1)):
            i, j = _early(wires, weight, levels, i if _ else -1, rng), i
        a, b = (home, int(wires[i])) if away else (int(min(wires[i], wires[j])), int(max(wires[i], wires[j])))
        a, b = (b, a) if b == home else (a, b)
        p, q = code(planes, a, row), code(planes, b, row)
        allowed = _OFF_FIRST[p, q] if away else _OFF_SECOND[p, q] | _OFF_FIRST[p, q] * (a != home)
        if a == home and final % 2:
            allowed &= _KEEPING_FIRST[code(planes, a, row - 1)]
        place = 0
        while place < count and (pairs[place].a != a or pairs[place].b != b):
            place += 1
        pair = pairs[place]
        pair.a, pair.b, pair.axes, count = a, b, allowed | pair.axes * (place < count), max(count, place + 1)
    return count


@helper
def _is_new(seen: Floats, value: float, key: float) -> bool:
    """Two moves to positions of one value are taken to be the same, and the later needs a lower key."""
    rounded = int(value / _SAME)
    slot = rounded * 0x2545F491 >> 20 & len(seen) - 1
    if seen[slot, 0] == rounded and seen[slot, 1] <= key:
        return False
    seen[slot, 0], seen[slot, 1] = rounded, key
    return True


@helper
def _room(moves: np.ndarray, count: int, key: float) -> int:
    """The place for this key in a heap of `count` moves. If it is full, the worst, which is the first, goes."""
    place = count if count < len(moves) else 0
    while True:
        other = (place - 1) // 2 if count < len(moves) else 2 * place + 1
        if count == len(moves) and other + 1 < count:
            other += moves[other + 1].key > moves[other].key
        if not 0 <= other < count or (moves[other].key > key) == (count < len(moves)):
            return place
        moves[place], place = moves[other], other


@hot_kernel
def search(
    positions: np.ndarray,
    states: tuple[Words, ...],
    planes: Words,
    rows: np.ndarray,
    sets: Words,
    levels: Indices,
    tastes: np.ndarray,
    merits: Merits,
    urgencies: Floats,
    most_gates: int,
    halt: NDArray[np.uint8],
    rng: Words,
    wires: Indices,
    words: Indices,
    moves: np.ndarray,
    rivals: np.ndarray,
    pairs: np.ndarray,
    sums: Floats,
    seen: Floats,
    log: Indices,
    nodes: Nodes,
) -> tuple[int, int]:
    """Search from the first position, the one that is not blank.

    Returns where the result begins in `nodes`, and the work done. It begins at -1 if the search was halted, or needs
    more than `most_gates`.

    The first arrays have an entry for each position of the beam, and `states` views those same arrays as words.
    `urgencies[k]` is that of a rotation with k blockers. One with more is not watched.
    Positions that die have logged their nodes too, so the beam narrows to one position when the log is nearly full.
    """
    taste, rotations, count = tastes[0], rows.shape[1] - 2 * planes.shape[1], 1
    positions[0].heaviest, positions[0].homing, work = _ANY, -1, 0
    for row in range(rotations, rows.shape[1]):
        watch(planes[0], rows[0], sets[0], row, taste.homing, levels[0], merits)
    for step in range(most_gates + 1):
        offers = 0
        if log[0, 0] + 2 * len(moves) * (rotations + 1) + len(nodes) >= len(log):
            moves = moves[:1]
        for at in range(count):
            position, own_planes, own_rows, own_sets, own_levels = (
                positions[at],
                planes[at],
                rows[at],
                sets[at],
                levels[at],
            )
            _settle(position, own_planes, own_rows, own_sets, own_levels, taste, merits, urgencies, wires, log)
            chosen, listed, scale, position.heirs = 1, 0, 1.0, 0
            if position.done < rotations:
                chosen = _lightest(position, own_rows, own_sets, taste, rivals)
            elif not _next_home(position, own_planes, own_rows, own_sets, taste.turns):
                return _trace(log, position.last, own_planes, rotations, nodes), work
            else:
                rivals[0].origin, scale = position.homing, taste.homing
            position.heaviest = 0
            for rival in range(chosen):
                row = int(rivals[rival].origin)
                listed = _add_pairs(own_planes, row, max(row - rotations, -1), own_levels, wires, pairs, listed, rng)
                position.heaviest = max(position.heaviest, own_rows[row].weight - 1)
            earliest, work = _ANY, work + len(own_rows) // 2 + chosen * len(own_planes)
            for place in range(listed):
                pairs[place].origin = max(own_levels[pairs[place].a], own_levels[pairs[place].b])
                earliest = min(earliest, pairs[place].origin)
            live = 0
            for word in range(len(words)):
                words[live] = word
                live += own_sets[WATCHED, word] != 0
            for place in range(listed):
                pair = pairs[place]
                work += _PAIR_WORK + weigh(own_planes, own_rows, own_sets, words[:live], pair.a, pair.b, sums)
                delay = position.delay + scale * taste.haste * (pair.origin - earliest)
                delay += scale * taste.deepening * (pair.origin >= position.depth)
                left = np.uint64(pair.axes)
                while left:
                    axes, left = lowest(left), left & left - np.uint64(1)
                    value = position.value - growth(sums, axes & 3, axes >> 2)
                    key = delay - value
                    if (offers < len(moves) or key < moves[0].key) and _is_new(seen, value + step * np.pi, key):
                        key += scale * taste.noise * uniform(rng)
                        if offers < len(moves) or key < moves[0].key:
                            move, offers = moves[_room(moves, offers, key)], min(offers + 1, len(moves))
                            move.key, move.delay, move.origin, move.a, move.b, move.axes = (
                                key,
                                delay,
                                at,
                                pair.a,
                                pair.b,
                                axes,
                            )
        if halt[0]:
            break
        for place in range(offers):
            positions[moves[place].origin].heirs += 1
        count = _inherit(positions, states, moves, offers, count) if offers else count
        for place in range(offers):
            move = moves[place]
            at, position = move.origin, positions[move.origin]
            gate = (int(move.a), move.axes & 3, int(move.b), move.axes >> 2)
            position.value += apply(planes[at], rows[at], sets[at], gate, levels[at], merits)
            position.delay, position.depth = move.delay, max(position.depth, levels[at, move.a])
            _log(log, position, move.a, move.b, move.axes)
    return -1, work


@helper
def _inherit(positions: np.ndarray, states: tuple[Words, ...], moves: np.ndarray, offers: int, count: int) -> int:
    """Give each move a copy of its position, among the first `offers`, in place of one that no move comes from."""
    free = 0
    for at in range(count, offers):
        positions[at].heirs = 0
    for place in range(offers):
        origin = moves[place].origin
        if positions[origin].heirs > 1 or origin >= offers:
            while positions[free].heirs:
                free += 1
            positions[origin].heirs -= 1
            for state in states:
                copy(state[free], state[origin])
            positions[free].heirs, moves[place].origin = 1, free
    return offers


@helper
def _trace(log: Indices, last: int, planes: Words, rotations: int, nodes: Nodes) -> int:
    """Write the nodes that lead to `last` at the end of `nodes`, and return where they begin."""
    at = len(nodes)
    for wire in range(len(planes)):
        z, at = rotations + 2 * wire, at - 1
        nodes[at, 0], nodes[at, 1], nodes[at, 2] = wire, TURN, code(planes, wire, z) | code(planes, wire, z + 1) << 2
    while last:
        at -= 1
        nodes[at, 0], nodes[at, 1], nodes[at, 2], last = log[last, 0], log[last, 1], log[last, 2], int(log[last, 3])
    return at
