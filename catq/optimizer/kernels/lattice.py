"""The points of a small lattice that lie in an ellipsoid, for `catq.optimizer.approximation.lattice`.

A basis is a matrix of floats with a row for each vector, scaled so that the ellipsoid is the unit ball.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from catq.support.jit import helper, hot_kernel

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

_LOVASZ = 0.95
_MOST_ROUNDS = 5000
"""Rounding could keep a reduction going for ever. One that is cut short is only slower to search."""


class Basis(NamedTuple):
    vectors: Floats
    words: Integers  # a row of integers for each vector, to which the same is done, modulo 2^64
    apart: Floats  # each vector less its projections on those before it
    shares: Floats  # those projections, and on the diagonal the squared length of what is left


def basis_of(vectors: Floats, words: Integers) -> Basis:
    """A basis of short vectors for the same lattice. It takes over the arrays."""
    basis = Basis(vectors, words, np.zeros(vectors.shape), np.zeros(vectors.shape))
    _reduce(basis)
    return basis


@helper
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for at in range(len(a)):
        total += a[at] * b[at]
    return total


@helper
def _orthogonalize(b: Basis, row: int) -> None:
    for at in range(len(b.vectors)):
        b.apart[row, at] = b.vectors[row, at]
    for earlier in range(row):
        share = b.shares[row, earlier] = _dot(b.apart[row], b.apart[earlier]) / b.shares[earlier, earlier]
        for at in range(len(b.vectors)):
            b.apart[row, at] -= share * b.apart[earlier, at]
    b.shares[row, row] = _dot(b.apart[row], b.apart[row])


@hot_kernel
def _reduce(b: Basis) -> None:
    """The algorithm of Lenstra, Lenstra and Lovász."""
    size, row, rounds = len(b.vectors), 0, 0
    while row < size:
        _orthogonalize(b, row)
        rounds += 1
        if row == 0 or rounds > _MOST_ROUNDS:
            row += 1
            continue
        for earlier in range(row - 1, -1, -1):
            times = np.rint(b.shares[row, earlier])
            if times != 0:
                for at in range(size):
                    b.vectors[row, at] -= times * b.vectors[earlier, at]
                    b.words[row, at] -= np.int64(times) * b.words[earlier, at]
                for at in range(earlier):
                    b.shares[row, at] -= times * b.shares[earlier, at]
                b.shares[row, earlier] -= times
        if b.shares[row, row] >= (_LOVASZ - b.shares[row, row - 1] ** 2) * b.shares[row - 1, row - 1]:
            row += 1
            continue
        for at in range(size):
            b.vectors[row, at], b.vectors[row - 1, at] = b.vectors[row - 1, at], b.vectors[row, at]
            b.words[row, at], b.words[row - 1, at] = b.words[row - 1, at], b.words[row, at]
        row -= 1


@helper
def _has_norm(point: Integers, norm: Integers) -> bool:
    """Is the sum of (a + b√2)² the `norm`, modulo 2^64? The point lists each a, and then each b."""
    half, whole, roots = len(point) // 2, 0, 0
    for at in range(half):
        whole += point[at] * point[at] + 2 * point[half + at] * point[half + at]
        roots += 2 * point[at] * point[half + at]
    return bool(whole == norm[0] and roots == norm[1])


def points_near(
    basis: Basis, centre: Floats, offset: Integers, norm: Integers, work: int, most: int
) -> Integers | None:
    """The words, plus `offset`, of at `most` so many points within 1 of `centre`. Those near the middle come first.

    If `norm` is not empty, only words of that norm are taken. None if the `work` runs out with nothing found.
    """
    size = len(centre)
    rows, sums = np.zeros((5, size + 1)), np.zeros((size + 1, size), dtype=np.int64)
    rows[0, :size], sums[size] = basis.apart @ centre / basis.shares.diagonal(), offset
    found = np.zeros((most, size), dtype=np.int64)
    count = _enumerate(basis, rows, sums, norm, work, found)
    return None if count < 0 else found[:count]


@hot_kernel
def _enumerate(b: Basis, rows: Floats, sums: Integers, norm: Integers, work: int, found: Integers) -> int:
    """The enumeration of Schnorr and Euchner: fix the factor of each vector, from the last, in a zigzag."""
    centre, middle, factor, stride, distance = rows[0], rows[1], rows[2], rows[3], rows[4]
    size, count = len(b.vectors), 0
    level, is_new = size - 1, True
    for _ in range(work):
        if is_new:
            middle[level] = centre[level]
            for later in range(level + 1, size):
                middle[level] -= factor[later] * b.shares[later, level]
            factor[level] = np.rint(middle[level])
            stride[level] = 1.0 if middle[level] > factor[level] else -1.0
        else:
            factor[level] += stride[level]
            stride[level] = -stride[level] - np.sign(stride[level])
        distance[level] = distance[level + 1] + (factor[level] - middle[level]) ** 2 * b.shares[level, level]
        is_new = distance[level] <= 1 and level > 0
        if distance[level] > 1:
            level += 1
            if level == size:
                return count
            continue
        for at in range(size):
            sums[level, at] = sums[level + 1, at] + np.int64(factor[level]) * b.words[level, at]
        if level:
            level -= 1
        elif not len(norm) or _has_norm(sums[0], norm):
            for at in range(size):
                found[count, at] = sums[0, at]
            count += 1
            if count == len(found):
                return count
    return count or -1
