"""The Clifford+T operators of one level near a target, found as the points of a lattice in an ellipsoid.

A point is a vector twice: as it is, and with -√2 for √2. The first must lie in a thin cap around the target, and the
second in a ball. A general target takes all eight dimensions, and about 1/(10 ε) points are tried to find one of the
right length. A rotation about Z takes the four of its diagonal, and the norm equation gives the rest. Either way, an
error of ε costs about 3 log₂(1/ε) T gates.

The cap is ε² thick, which is beyond floats. So the basis is kept in Python's integers, and is shortened in stages.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from catq.optimizer.approximation import exact
from catq.optimizer.approximation.norms import with_norm
from catq.optimizer.one_qubit.words import Quaternion

_BITS = 192
_ROOT = math.isqrt(2 << 2 * _BITS)
_STAGE = 2.0**-10
_DEPTH, _THIN, _WIDE, _BALL = 0.4, math.sqrt(3.125), math.sqrt(0.46875), math.sqrt(0.5)
"""The smallest ellipsoid around the cap and the ball: how deep its centre is, in ε², and its inverse semi-axes."""

_QUATERNIONS = [[2, 0, 0, 0, 0, 0, 0, 0], [0, 0, 0, 0, 1, 1, 0, 0], [0, 0, 0, 0, 1, 0, 1, 0], [1, 1, 1, 1, 0, 0, 0, 0]]
_DIAGONALS = [[2, 0, 0, 0], [0, 0, 1, 1]]
_MOST_FOUND = 48
_DIAGONAL_WORK = 2000


class Lattice:
    """A basis that is short for errors near `error`. The target has four parts, or the two of a diagonal matrix."""

    def __init__(self, target: Sequence[float], error: float) -> None:
        from catq.optimizer.kernels.lattice import basis_of

        self._half = len(target)
        generators = _QUATERNIONS if self._half == 4 else _DIAGONALS
        times_root = [[2 * b for b in row[self._half :]] + row[: self._half] for row in generators]
        points, embedding = np.array(generators + times_root, dtype=object), _embedding(target)
        self._error, unit = 1.0, np.eye(2 * self._half, dtype=np.int64)
        while self._error > error:
            self._error = max(error, self._error * _STAGE)
            points = basis_of(self._scaled(points @ embedding), unit.copy()).words.astype(object) @ points
        self._points, self._wrapped, vectors = points, _wrapped(points), points @ embedding
        self._vectors = self._scaled(vectors)
        self._towards = self._factors_of_target(vectors)

    def _scaled(self, vectors: NDArray[np.object_]) -> NDArray[np.float64]:
        scales = [self._error**-2] + [1 / self._error] * (self._half - 1) + [1] * self._half
        return vectors.astype(np.float64) * np.array(scales) * 2.0**-_BITS

    def _factors_of_target(self, vectors: NDArray[np.object_]) -> NDArray[np.object_]:
        """The target in this basis, times 2^_BITS, by solving in floats for what is left of it."""
        factors, solver = np.zeros(len(vectors), dtype=object), np.linalg.inv(self._vectors)
        left = np.array([1 << 2 * _BITS] + [0] * (len(vectors) - 1), dtype=object)
        for _ in range(_BITS // 8):
            floats = self._scaled(left) @ solver
            step = np.array([int(part) for part in floats], dtype=object)
            factors, left = factors + step, left - step @ vectors
            if np.abs(floats).max() < 2.0 ** (_BITS / 2):
                break
        return factors

    def points(self, level: int, error: float, work: int) -> list[list[int]] | None:
        """Points of that level, among them those within `error`. None if `work` steps found none and did not finish."""
        from catq.optimizer.kernels.lattice import basis_of, points_near

        a, b = exact.norm(level)
        radius, half, shrunk = math.isqrt((a << _BITS) + b * _ROOT << _BITS), self._half, self._error / error
        whole = self._towards * radius >> 2 * _BITS
        fraction = (self._towards * radius - (whole << 2 * _BITS)).astype(np.float64) * 4.0**-_BITS
        near, far = (1 / math.sqrt(a + sign * b * math.sqrt(2)) for sign in (1, -1))
        scales = [near * _THIN * shrunk**2] + [near * _WIDE * shrunk] * (half - 1) + [far * _BALL] * half
        vectors = self._vectors * np.array(scales)
        centre = fraction @ vectors
        centre[0] -= _DEPTH * _THIN
        unit = np.eye(2 * half, dtype=np.int64)
        if half == 2:
            found = points_near(basis_of(vectors, unit), centre, 0 * unit[0], unit[0, :0], work, _MOST_FOUND)
            return None if found is None else ((found + whole) @ self._points).tolist()
        offset, norm = _wrapped(whole) @ self._wrapped, _wrapped(np.array([a, b], dtype=object))
        found = points_near(basis_of(vectors, self._wrapped.copy()), centre, offset, norm, work, _MOST_FOUND)
        return None if found is None else [point for point in found.tolist() if _norm(point) == (a, b)]


def rotations(lattice: Lattice, target: Quaternion, level: int, error: float) -> Iterator[list[int]]:
    """The nearest operator within `error` of a rotation about Z, before and after conjugating it with a T gate."""
    a, b = exact.norm(level)
    radius, diagonals = math.sqrt(a + b * math.sqrt(2)), []
    for w, z, root_w, root_z in lattice.points(level, error, _DIAGONAL_WORK) or ():
        own = _norm([w, z, root_w, root_z])
        rest = (a - own[0]) // 4, (b - own[1]) // 4
        if rest[0] >= 0 and (size := rest[0] ** 2 - 2 * rest[1] ** 2) >= 0:
            square = size / (rest[0] - rest[1] * math.sqrt(2)) if rest[1] < 0 else rest[0] + rest[1] * math.sqrt(2)
            near = (
                (w + root_w * math.sqrt(2)) / radius,
                2 * math.sqrt(square) / radius,
                0,
                (z + root_z * math.sqrt(2)) / radius,
            )
            diagonals.append((math.dist(near, target), rest, w, z, root_w, root_z))
    for distance, rest, w, z, root_w, root_z in sorted(diagonals):
        if distance <= error and (v := with_norm(*rest)) is not None:
            for c, d, e, f in (v, (-v[3], *v[:3])):
                yield [w, 2 * c, 2 * e, z, root_w, d - f, d + f, root_z]
            return


def _norm(point: Sequence[int]) -> tuple[int, int]:
    parts = list(zip(point, point[len(point) // 2 :], strict=False))
    return sum(a * a + 2 * b * b for a, b in parts), sum(2 * a * b for a, b in parts)


def _wrapped(numbers: NDArray[np.object_]) -> NDArray[np.int64]:
    wrapped: NDArray[np.int64] = (numbers & 2**64 - 1).astype(np.uint64).view(np.int64)
    return wrapped


def _embedding(target: Sequence[float]) -> NDArray[np.object_]:
    """From a point to its parts along the target, across it, and with -√2, all times 2^_BITS."""
    parts = [int(math.ldexp(part, _BITS)) for part in target]
    length = math.isqrt(sum(part * part for part in parts))
    w, x, y, z = [(part << _BITS) // length for part in parts] + [0] * (4 - len(parts))
    frame = np.array([[w, -x, -y, -z], [x, w, -z, y], [y, z, w, -x], [z, -y, x, w]], dtype=object)
    frame, unit = frame[: len(parts), : len(parts)], np.eye(len(parts), dtype=int).astype(object)
    return np.block([[frame, unit << _BITS], [frame * _ROOT >> _BITS, -_ROOT * unit]])
