"""The subsets of a layer's points that may move by a shift; `catq.optimizer.kernels.todd` explains the terms.

Subsets over which all polynomials of degree 2 sum to 0 are *free*: they go with any shift (TOHPE). The others are
found, for each difference z of two points, as the dependencies among one word per variable (FastTODD).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from catq.optimizer.kernels.bits import add, copy, flip, has, lowest, ones_in
from catq.optimizer.kernels.chance import Words, word
from catq.support.jit import helper, hot_kernel

WIDEST = 52
"""With more variables, 64-bit fingerprints would too often show dependencies that are not there."""

_ONE, _NONE = np.uint64(1), np.uint64(0)
FEWEST_MOVED = 8  # a smaller subset only swaps points with each other
COUNT, FREE, WORK, GAIN, TIES, STAMP = range(6)


class Search(NamedTuple):
    """The arrays of one search. A subset is a bit mask over the points."""

    points: Words
    state: NDArray[np.int64]  # indexed by COUNT and the names beside it
    rng: Words
    monomials: Words  # for each point, its monomials up to degree 2, then a subset; brought to reduced echelon form
    leads: NDArray[np.int64]  # for each monomial, the row that it leads, or -1
    prints: Words  # for each monomial, a fingerprint of it modulo the rows
    wedges: Words  # for a point and a variable, the fingerprint of their exterior product
    pair: Words  # two rows of one word per variable, for elimination
    subsets: Words  # the free subsets, then those of the shift in hand
    trial: Words
    move: Words  # the best subset so far, then its shift
    spare: Words  # room for a copy of the points
    keys: Words  # a table of shifts, with
    tallies: NDArray[np.int64]  # a stamp in the high half of each entry, and a gain in the low half


def blank_search(room: int, width: int, rng: Words) -> Search:
    """The arrays for fewer than `room` points on `width` variables."""
    terms = _monomial(width, 0) + 1
    subset, table = room // 64 + 1, 1 << (room * room * 3 // 8).bit_length()

    def blank(*shape: int) -> Words:
        return np.zeros(shape, dtype=np.uint64)

    return Search(
        points=blank(room),
        state=np.zeros(6, dtype=np.int64),
        rng=rng,
        monomials=blank(room, terms // 64 + 2 + subset),
        leads=np.zeros(terms, dtype=np.int64),
        prints=blank(terms),
        wedges=blank(room, width),
        pair=blank(2, width),
        subsets=blank(room + width, subset),
        trial=blank(subset),
        move=blank(subset + 1),
        spare=blank(room),
        keys=blank(table),
        tallies=np.zeros(table, dtype=np.int64),
    )


def _monomial(high: int, low: int) -> int:
    """The number of the product of two variables, which may be the same. The constant comes after them all."""
    return high * (high + 1) // 2 + low


_numbered = helper(_monomial)


@helper
def _write_monomials(row: Words, point: np.uint64, width: int) -> None:
    row[:] = 0
    flip(row, _numbered(width, 0))
    while point:
        low = lowest(point)
        others = point
        while others:
            flip(row, _numbered(lowest(others), low))
            others &= others - _ONE
        point &= point - _ONE


@hot_kernel
def eliminate(s: Search) -> None:
    """Bring the points' monomials to reduced echelon form. Each row that vanishes is a free subset."""
    count, rows, split = s.state[COUNT], s.monomials, s.monomials.shape[1] - len(s.trial)
    for at in range(count):
        _write_monomials(rows[at], s.points[at], s.pair.shape[1])
        flip(rows[at], 64 * split + at)
    s.leads[:] = -1
    s.state[FREE] = 0
    for at in range(count):
        first = 0
        while not rows[at, first]:
            first += 1
        if first >= split:
            copy(s.subsets[s.state[FREE]], rows[at, split:])
            s.state[FREE] += 1
            continue
        lead = 64 * first + lowest(rows[at, first])
        s.leads[lead] = at
        for other in range(count):
            if other != at and has(rows[other], lead):
                add(rows[other], rows[at])
    s.state[WORK] += count * (count * (4 + rows.shape[1] // 6) + len(s.leads) // 4)


@hot_kernel
def fingerprint(s: Search) -> None:
    """Fill `prints` and `wedges`, from the echelon form."""
    width, split = s.pair.shape[1], s.monomials.shape[1] - len(s.trial)
    for term in range(len(s.leads)):
        s.prints[term] = word(s.rng) if s.leads[term] < 0 else _NONE
    for term in range(len(s.leads)):
        if s.leads[term] >= 0:
            total = _NONE
            for at in range(split):
                bits = s.monomials[s.leads[term], at]
                while bits:
                    total ^= s.prints[64 * at + lowest(bits)]
                    bits &= bits - _ONE
            s.prints[term] = total
    for at in range(s.state[COUNT]):
        s.wedges[at, :] = 0
        bits = s.points[at]
        while bits:
            held = lowest(bits)
            for other in range(width):
                if other != held:
                    s.wedges[at, other] ^= s.prints[_numbered(max(held, other), min(held, other))]
            bits &= bits - _ONE
    s.state[WORK] += s.state[COUNT] * len(s.leads) * 2


@helper
def _subset_of(s: Search, shift: np.uint64, factor: np.uint64, subset: Words) -> bool:
    """Find the subset whose monomials sum to `shift` ∧ `factor`. False if it is too small, or there is none."""
    total, split, left = s.monomials[-1], s.monomials.shape[1] - len(s.trial), shift
    total[:] = 0
    while left:
        right = factor & ~(left & ~(left - _ONE))
        while right:
            a, b = lowest(left), lowest(right)
            term = _numbered(max(a, b), min(a, b))
            flip(total, term)
            if s.leads[term] >= 0:
                add(total, s.monomials[s.leads[term]])
            s.state[WORK] += 12
            right &= right - _ONE
        left &= left - _ONE
    copy(subset, total[split:])
    size = 0
    for at in range(len(total)):
        if total[at] and at < split:
            return False
        size += ones_in(total[at])
    return size >= FEWEST_MOVED


@helper
def subsets_for(s: Search, first: int, second: int) -> int:
    """List the subsets for the difference of two points, after the free ones. Returns how many there are in all."""
    shift, found, width = s.points[first] ^ s.points[second], s.state[FREE], s.pair.shape[1]
    prints, factors = s.pair[0], s.pair[1]
    for at in range(width):
        prints[at], factors[at] = s.wedges[first, at] ^ s.wedges[second, at], _ONE << np.uint64(at)
    spare = lowest(shift)  # The shift's product with itself is 0, so one of its variables is not needed.
    prints[spare], factors[spare] = prints[width - 1], factors[width - 1]
    for at in range(width - 2, -1, -1):
        held, factor = prints[at], factors[at]
        if not held:
            found += _subset_of(s, shift, factor, s.subsets[found])
        lead = held & ~(held - _ONE)
        for other in range(at):
            hit = ~_NONE if prints[other] & lead else _NONE
            prints[other] ^= held & hit
            factors[other] ^= factor & hit
    s.state[WORK] += width * (8 + width // 4)
    return int(found)
