"""One-qubit Clifford+T operators as quaternions over Z[√2], and the shortest word for each.

A *point* lists the a, and then the b, of the four parts a + b√2 of a quaternion. Those of *level* n have the squared
length `norm(n)`. They are the operators with n T gates, and multiples of those with n - 2, n - 4 and so on.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from catq.optimizer.one_qubit.words import EIGHTH, Quaternion, Word

_Column = list[int]
"""The a, and then the b, of a column of a rotation's 3 by 3 matrix, scaled by a power of √2."""


def norm(level: int) -> tuple[int, int]:
    """The a and b of 4 (2 + √2)^level, but for a unit that keeps them small."""
    scale = 4 << level // 2
    return (2 * scale, scale) if level % 2 else (scale, 0)


def direction(point: Sequence[int]) -> Quaternion:
    w, x, y, z = (a + b * math.sqrt(2) for a, b in zip(point[:4], point[4:], strict=True))
    length = math.hypot(w, x, y, z)
    return w / length, x / length, y / length, z / length


class Operator:
    """A point's rotation of the Bloch sphere. Its least denominator is √2 to the power of its T count."""

    def __init__(self, point: Sequence[int], level: int) -> None:
        self._columns, self.t_count = _columns(point), 4 + level
        if level % 2:  # Divide by the unit 1 + √2.
            self._columns = [
                [2 * c[3 + i] - c[i] for i in range(3)] + [c[i] - c[3 + i] for i in range(3)] for c in self._columns
            ]
        while all(map(_is_even, self._columns)):
            self._columns, self.t_count = [_over_root(column) for column in self._columns], self.t_count - 1

    def word(self) -> Word:
        """One column has a smaller denominator, and that is the axis of the first T gate."""
        columns, turns = list(self._columns), []
        for _ in range(self.t_count):
            axis = 0 if _is_even(columns[0]) else 1 if _is_even(columns[1]) else 2
            pairs = list(zip(columns[axis - 2], columns[axis - 1], strict=True))
            columns[axis] = _over_root(columns[axis])
            columns[axis - 2], columns[axis - 1] = [p - q >> 1 for p, q in pairs], [p + q >> 1 for p, q in pairs]
            turns.append((axis + 1, EIGHTH))
        return Word(tuple(turns), tuple(column[0] + 2 * column[1] + 3 * column[2] for column in columns))


def _is_even(column: _Column) -> bool:
    return not (column[0] | column[1] | column[2]) & 1


def _over_root(column: _Column) -> _Column:
    return [*column[3:], column[0] >> 1, column[1] >> 1, column[2] >> 1]


def _columns(point: Sequence[int]) -> list[_Column]:
    a, b = point[:4], point[4:]
    wholes = [[a[i] * a[j] + 2 * b[i] * b[j] for j in range(4)] for i in range(4)]
    roots = [[a[i] * b[j] + b[i] * a[j] for j in range(4)] for i in range(4)]
    return [whole + root for whole, root in zip(_rotation(wholes), _rotation(roots), strict=True)]


def _rotation(products: list[list[int]]) -> list[list[int]]:
    """The columns of a quaternion's rotation, from the products of its parts."""
    (ww, wx, wy, wz), (_, xx, xy, xz), (_, _, yy, yz), (_, _, _, zz) = products
    return [
        [ww + xx - yy - zz, 2 * (xy + wz), 2 * (xz - wy)],
        [2 * (xy - wz), ww - xx + yy - zz, 2 * (yz + wx)],
        [2 * (xz + wy), 2 * (yz - wx), ww - xx - yy + zz],
    ]
