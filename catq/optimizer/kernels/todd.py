"""Lowering the rank of a signature tensor by the moves of TODD, TOHPE and FastTODD.

A layer of T gates is a set of *points*: parities of at most `WIDEST` variables, one word each. Point 0 is always
the origin, which costs nothing. A *move* adds a shift z to the points of a subset y. It keeps the signature tensor
just when every polynomial of degree 2 that is constant along z sums to 0 over y. Points that then meet cancel.
Work is counted in units of about one operation on a word.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from catq.optimizer.kernels.bits import add, copy, has
from catq.optimizer.kernels.chance import Words, below
from catq.optimizer.kernels.subsets import (
    COUNT,
    FEWEST_MOVED,
    FREE,
    GAIN,
    STAMP,
    TIES,
    WORK,
    Search,
    blank_search,
    eliminate,
    fingerprint,
    subsets_for,
)
from catq.support.jit import helper, hot_kernel

_KICK = 16  # the points of a four-dimensional flat, whose signature tensor is 0
_NO_MOVE = -2


def lowered_rank(points: Words, width: int, work: int, kicks: int, rng: Words, halt: NDArray[np.uint8]) -> Words:
    """The fewest distinct nonzero points found with the signature tensor of these, which are such points too."""
    search = blank_search(len(points) + 3 * _KICK, width, rng)
    best = np.concatenate([np.zeros(1, dtype=np.uint64), points])
    return best[1 : _descend(search, best, work, kicks, halt)]


@helper
def _propose(s: Search, shift: np.uint64, gain: int) -> None:
    """Keep the trial subset if no move so far gains more. Each of those that tie is as likely to be kept."""
    if gain > s.state[GAIN]:
        s.state[GAIN], s.state[TIES] = gain, 0
    if gain == s.state[GAIN]:
        s.state[TIES] += 1
        if below(s.rng, s.state[TIES]) == 0:
            copy(s.move[:-1], s.trial)
            s.move[-1] = shift


@helper
def _slot(s: Search, key: np.uint64) -> int:
    """Where the table holds `key`. An entry with an old stamp is empty."""
    slot = int(np.int64(key * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(36))) & len(s.keys) - 1
    while s.tallies[slot] >> 32 == s.state[STAMP]:
        if s.keys[slot] == key:
            return slot
        slot = slot + 1 & len(s.keys) - 1
    s.keys[slot], s.tallies[slot] = key, s.state[STAMP] << 32
    return slot


@hot_kernel
def _try_free_subset(s: Search) -> None:
    """Propose the trial subset with each shift that makes one of its points meet one outside it."""
    count = s.state[COUNT]
    moves_origin = 1 if has(s.trial, 0) else 0
    s.state[STAMP] += 1
    for inside in range(count):
        if has(s.trial, inside):
            s.state[WORK] += 12 * count
            for other in range(count):
                if not has(s.trial, other) or (inside == 0 and other):
                    shift = s.points[inside] ^ s.points[other]
                    slot = _slot(s, shift)
                    s.tallies[slot] += 1 if other == 0 or has(s.trial, other) else 2
                    _propose(s, shift, (s.tallies[slot] & 0xFFFF) - moves_origin)


@hot_kernel
def _try_shift(s: Search, shift: np.uint64, found: int) -> None:
    """Propose the shift with a few random sums of its subsets."""
    for _ in range(min(2 * found - 1, 8)):
        copy(s.trial, s.subsets[found - 1])
        for at in range(found):
            if found > 1 and below(s.rng, 2):
                add(s.trial, s.subsets[at])
        s.state[STAMP] += 1
        left = size = 0  # the points that the move leaves, and those that it moves
        for at in range(s.state[COUNT]):
            point, moved = s.points[at], has(s.trial, at)
            slot = _slot(s, point ^ shift if moved else point)
            if at or moved:
                s.tallies[slot] ^= 1
                left += (2 * (s.tallies[slot] & 1) - 1) * (s.keys[slot] != 0)
            size += moved
        s.state[WORK] += 16 * s.state[COUNT]
        if FEWEST_MOVED <= size <= s.state[COUNT] - FEWEST_MOVED:
            _propose(s, shift, s.state[COUNT] - 1 - left)


@hot_kernel
def _choose(s: Search, work: int, halt: NDArray[np.uint8]) -> None:
    """Find a good move: with a free subset if one gains, and else among the differences of points."""
    count, free = s.state[COUNT], s.state[FREE]
    s.state[GAIN] = _NO_MOVE
    s.state[TIES] = 0
    for at in range(min(free, 24)):
        copy(s.trial, s.subsets[at if free <= 24 else below(s.rng, free)])
        _try_free_subset(s)
    if s.state[GAIN] > 0:
        return
    s.state[GAIN] = _NO_MOVE
    fingerprint(s)
    for first in range(1, count):
        for second in range(first):
            found = subsets_for(s, first, second)
            if found > free:
                _try_shift(s, s.points[first] ^ s.points[second], found)
        if (s.state[GAIN] > 0 and 3 * first > count) or s.state[WORK] > work or halt[0]:
            return


@helper
def _toggle(s: Search, point: np.uint64) -> None:
    """Add a point at a random place, or remove it if it is there."""
    count = s.state[COUNT]
    for at in range(count):
        if s.points[at] == point:
            if at:
                s.points[at], s.state[COUNT] = s.points[count - 1], count - 1
            return
    place = 1 + below(s.rng, count)
    s.points[count], s.state[COUNT] = s.points[place], count + 1
    s.points[place] = point


@hot_kernel
def _apply(s: Search) -> None:
    count, moved = s.state[COUNT], s.spare
    for at in range(count):
        moved[at] = s.points[at] ^ s.move[-1] if has(s.move, at) else s.points[at]
    s.state[COUNT] = 1
    for at in range(count):
        _toggle(s, moved[at])
    s.state[WORK] += count * count // 2


@hot_kernel
def _restart(s: Search, points: Words, kick: bool) -> None:
    """Start from the points, in a random order. A kick adds the flat through five of them."""
    s.state[COUNT] = 1
    for point in points:
        _toggle(s, point)
    if kick:
        corners = s.spare
        for at in range(5):
            corners[at] = points[below(s.rng, len(points))]
        for chosen in range(_KICK):
            point = corners[4]
            for at in range(4):
                if chosen >> at & 1:
                    point ^= corners[at] ^ corners[4]
            _toggle(s, point)


@hot_kernel
def _descend(s: Search, best: Words, work: int, kicks: int, halt: NDArray[np.uint8]) -> int:
    """Take the best move while one gains, wander while some lose nothing, then kick. Returns the size of `best`."""
    fewest, idle = len(best), 0
    _restart(s, best, idle > 0)
    while s.state[WORK] < work and not halt[0]:
        eliminate(s)
        _choose(s, work, halt)
        idle = 0 if s.state[GAIN] > 0 else idle + 1
        if s.state[GAIN] >= 0 and idle <= (12 if kicks else 2):
            _apply(s)
            if s.state[COUNT] <= fewest:
                fewest = s.state[COUNT]
                copy(best[:fewest], s.points)
        elif kicks > 1:
            kicks, idle = kicks - 1, 0
            _restart(s, best[:fewest], kicks > 0)
        else:
            break
    return fewest
