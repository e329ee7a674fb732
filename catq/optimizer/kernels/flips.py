"""Fewer CCZ gates for one cubic form, by a random walk on its flip graph (Kauers and Moosbauer, arXiv:2212.01175).

A *term* is the exterior product of three parities, its *factors*. It depends only on their span, whose seven
nonzero *points* are numbered by which factors they sum. Terms that share a point a can flip:

    a∧b∧c + a∧d∧e = a∧(b + d)∧c + a∧d∧(e + c),

and if the other factors of all the terms through a are dependent, one term can go. A *rigid* walk only shares
factors and keeps them in their places, which suits forms that are linear in each of three sets of variables.
Dependencies are rare among random parities, so flips are biased to light factors and to shared ones.

Word 0 of a parity is a linear fingerprint, and all decisions are made on it. A step costs constant time, as a large
group is searched for a dependency that much less often.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from catq.optimizer.kernels.bits import ones_in
from catq.optimizer.kernels.chance import Words, below, uniform
from catq.support.jit import helper, hot_kernel

_SPARE = 2  # how far above the best count the walk may climb
_PATIENCE = 2000  # the flips between splits
_LARGEST_GROUP = 12  # Fingerprints of 25 vectors are falsely dependent once in 2^39 times.
_MOST_SHARED = 3
_ONE = np.uint64(1)
_TERMS, _WAITING = range(2)


class Walk(NamedTuple):
    """The arrays of one walk. Point p of term t has the slot 8t + p. A term that has gone is all zeros."""

    terms: Words
    points: NDArray[np.int64]  # which points of a term count
    lightness: float  # the energy of each variable in a factor
    sharing: float  # the energy saved for each other slot that has a factor's fingerprint
    state: NDArray[np.int64]
    rng: Words
    value: Words  # the fingerprint in each slot
    head: NDArray[np.int64]  # the slots, chained by fingerprint
    link: NDArray[np.int64]
    waiting: NDArray[np.int64]  # slots that may share their point, among them all that do
    is_waiting: NDArray[np.bool_]
    group: NDArray[np.int64]
    echelon: Words  # rows of a fingerprint, its leading bit, and the vectors that it sums


def fewer_terms(terms: Words, rigid: bool, steps: int, rng: Words, halt: NDArray[np.uint8]) -> Words:
    """The shortest sum found, in `steps` flips, that equals `terms`."""
    best = np.concatenate([terms, np.zeros((_SPARE, *terms.shape[1:]), dtype=np.uint64)])
    slots = 8 * len(best)
    walk = Walk(
        terms=np.zeros_like(best),
        points=np.array([1, 2, 4]) if rigid else np.arange(1, 8),
        lightness=0.15 if rigid else 0.9,
        sharing=2.0 if rigid else 0.0,
        state=np.zeros(2, dtype=np.int64),
        rng=rng,
        value=np.zeros(slots, dtype=np.uint64),
        head=np.full(4 << slots.bit_length(), -1),
        link=np.full(slots, -1),
        waiting=np.zeros(slots, dtype=np.int64),
        is_waiting=np.zeros(slots, dtype=np.bool_),
        group=np.zeros(_LARGEST_GROUP, dtype=np.int64),
        echelon=np.zeros((2 * _LARGEST_GROUP + 1, 3), dtype=np.uint64),
    )
    _wander(walk, best, steps, halt)
    return best[best[:, 0, 0] != 0]


@helper
def _bucket(w: Walk, value: np.uint64) -> int:
    return int(np.int64(value >> np.uint64(8))) & len(w.head) - 1


@helper
def _wait(w: Walk, slot: int) -> None:
    if not w.is_waiting[slot]:
        w.is_waiting[slot], w.waiting[w.state[_WAITING]] = True, slot
        w.state[_WAITING] += 1


@helper
def _put(w: Walk, slot: int, value: np.uint64) -> None:
    """Move a slot to the chain of its new fingerprint."""
    if w.value[slot]:
        at = w.head[_bucket(w, w.value[slot])]
        if at == slot:
            w.head[_bucket(w, w.value[slot])] = w.link[slot]
        else:
            while w.link[at] != slot:
                at = w.link[at]
            w.link[at] = w.link[slot]
    w.value[slot] = value
    if value:
        at = w.link[slot] = w.head[_bucket(w, value)]
        w.head[_bucket(w, value)] = slot
        while at >= 0 and w.value[at] != value:
            at = w.link[at]
        if at >= 0:
            _wait(w, at)
            _wait(w, slot)


@hot_kernel
def _refresh(w: Walk, term: int) -> None:
    """Bring a changed term's slots up to date. A term whose factors are dependent is 0, and goes."""
    a, b, c = w.terms[term, 0, 0], w.terms[term, 1, 0], w.terms[term, 2, 0]
    alive = a != 0 and b != 0 and c != 0 and a != b and a != c and b != c and a ^ b != c
    w.state[_TERMS] += (1 if alive else 0) - (1 if w.value[8 * term + 1] else 0)
    if not alive:
        w.terms[term, :, :] = 0
        a = b = c = np.uint64(0)
    for point in w.points:
        value = a * np.uint64(point & 1) ^ b * np.uint64(point >> 1 & 1) ^ c * np.uint64(point >> 2)
        if value != w.value[8 * term + point]:
            _put(w, 8 * term + point, value)


@helper
def _factor(slot: int, which: int) -> int:
    """Factor 0 is one that the slot's point sums. Factors 1 and 2 span the term together with that point."""
    own = 0 if slot & 1 else 1 if slot & 2 else 2
    return (own + which) % 3


@helper
def _add(w: Walk, slot: int, which: int, source: int, source_which: int) -> None:
    """Add a factor of the source's term to one of this slot's term, and keep this slot's point as it is."""
    term, own, changed, added = slot >> 3, _factor(slot, 0), _factor(slot, which), _factor(source, source_which)
    for at in range(w.terms.shape[2]):
        bits = w.terms[source >> 3, added, at]
        w.terms[term, changed, at] ^= bits
        if slot >> changed & 1:
            w.terms[term, own, at] ^= bits


@helper
def _gather(w: Walk) -> int:
    """Fill `group` with the slots that share a random point, and count them. 0 if no point is shared."""
    while w.state[_WAITING]:
        place = below(w.rng, w.state[_WAITING])
        slot, size = w.waiting[place], 0
        at = w.head[_bucket(w, w.value[slot])]
        while at >= 0 and size < _LARGEST_GROUP:
            if w.value[at] == w.value[slot]:
                w.group[size] = at
                size += 1
            at = w.link[at]
        if size > 1:
            return size
        w.state[_WAITING] -= 1
        w.is_waiting[slot], w.waiting[place] = False, w.waiting[w.state[_WAITING]]
    return 0


@helper
def _dependency(w: Walk, size: int) -> int:
    """A mask of the group's factors, two bits for each term, that sum to 0 or to the shared point. 0 if none do."""
    rows = w.echelon
    for row in range(2 * size + 1):
        slot = w.group[max(row - 1, 0) >> 1]
        value = w.terms[slot >> 3, _factor(slot, 2 - row % 2), 0] if row else w.value[slot]
        used = _ONE << np.uint64(row)
        for earlier in range(row):
            hit = np.uint64((value & rows[earlier, 1]) != 0)
            value, used = value ^ rows[earlier, 0] * hit, used ^ rows[earlier, 2] * hit
        if not value:
            return int(np.int64(used >> _ONE))
        rows[row, 0], rows[row, 1], rows[row, 2] = value, value & ~(value - _ONE), used
    return 0


@hot_kernel
def _absorb(w: Walk, dependency: int) -> None:
    """Spread the last term of a dependency over the others."""
    last = 0
    while dependency >> 2 * last + 2:
        last += 1
    gone, kept = w.group[last], 2 if dependency >> 2 * last & 1 else 1
    for member in range(last):
        for which in (1, 2):
            if dependency >> 2 * member + which - 1 & 1:
                _add(w, w.group[member], 3 - which, gone, kept)
        _refresh(w, w.group[member] >> 3)
    w.terms[gone >> 3, :, :] = 0
    _refresh(w, gone >> 3)


@helper
def _shared(w: Walk, value: np.uint64) -> int:
    count, at = 0, w.head[_bucket(w, value)]
    while at >= 0:
        count += w.value[at] == value
        at = w.link[at]
    return count


@helper
def _energy(w: Walk, slot: int, which: int, source: int, source_which: int) -> float:
    """What `_add` would add to the energy."""
    old, added = w.terms[slot >> 3, _factor(slot, which)], w.terms[source >> 3, _factor(source, source_which)]
    heavier = 0
    for at in range(1, len(old)):
        heavier += ones_in(old[at] ^ added[at]) - ones_in(old[at])
    if not w.sharing:
        return w.lightness * heavier
    gained = min(_shared(w, old[0] ^ added[0]), _MOST_SHARED) - min(_shared(w, old[0]) - 1, _MOST_SHARED)
    return w.lightness * heavier - w.sharing * gained


@helper
def _flip(w: Walk, size: int) -> None:
    """Propose a flip in the group, and take it by Metropolis's rule."""
    place = below(w.rng, size)
    first, second = w.group[place], w.group[(place + 1 + below(w.rng, size - 1)) % size]
    dice = below(w.rng, 16)
    mine = theirs = 1 + (dice & 1)
    if len(w.points) > 3:
        theirs = 1 + (dice >> 1 & 1)
    if len(w.points) > 3 and dice >> 2 == 0:  # Another basis of the same term.
        _add(w, second, theirs, second, 3 - theirs)
        _refresh(w, second >> 3)
        return
    energy = _energy(w, first, mine, second, theirs) + _energy(w, second, 3 - theirs, first, 3 - mine)
    if energy <= 0 or uniform(w.rng) < np.exp(-energy):
        _add(w, first, mine, second, theirs)
        _add(w, second, 3 - theirs, first, 3 - mine)
        _refresh(w, first >> 3)
        _refresh(w, second >> 3)


@hot_kernel
def _split(w: Walk) -> None:
    """a∧b∧c + d∧e∧f = (a + d)∧b∧c + d∧(b + e)∧c + d∧e∧(f + c): one more term, and new flips."""
    terms, first, second, new = w.terms, 0, 0, 0
    while first == second or not terms[first, 0, 0] or not terms[second, 0, 0]:
        first, second = below(w.rng, len(terms)), below(w.rng, len(terms))
    while terms[new, 0, 0]:
        new += 1
    x = below(w.rng, 3)
    y = (x + 1 + below(w.rng, 2)) % 3
    z = 3 - x - y
    for at in range(terms.shape[2]):
        terms[new, x, at] = terms[second, x, at]
        terms[new, y, at] = terms[first, y, at] ^ terms[second, y, at]
        terms[new, z, at] = terms[first, z, at]
        terms[first, x, at] ^= terms[second, x, at]
        terms[second, z, at] ^= terms[first, z, at]
    for term in (first, second, new):
        _refresh(w, term)


@hot_kernel
def _copy(terms: Words, source: Words) -> None:
    for term in range(len(terms)):
        for factor in range(3):
            for at in range(terms.shape[2]):
                terms[term, factor, at] = source[term, factor, at]


@hot_kernel
def _wander(w: Walk, best: Words, steps: int, halt: NDArray[np.uint8]) -> None:
    """Walk from `best`, and leave in it the last of the shortest sums that were met."""
    fewest, idle = len(best), _PATIENCE
    for _ in range(steps):
        if halt[0]:
            break
        size = _gather(w)
        dependency = _dependency(w, size) if size and below(w.rng, size * size) < 4 else 0
        if dependency:
            _absorb(w, dependency)
            if w.state[_TERMS] <= fewest:
                fewest, idle = w.state[_TERMS], 0
                _copy(best, w.terms)
        elif size and idle < _PATIENCE:
            idle += 1
            _flip(w, size)
        elif 1 < w.state[_TERMS] < fewest + _SPARE:
            idle = 0
            _split(w)
        else:
            _copy(w.terms, best)
            for term in range(len(best)):
                _refresh(w, term)
            fewest, idle = w.state[_TERMS], 0
            if fewest < 2:
                break
