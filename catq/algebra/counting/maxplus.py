"""Matrices in which to add is to take the maximum, and to multiply is to add: the algebra of longest paths.

Entry [i, j] is the length of the longest path from j to i, or `NEVER`. Entries are floats, or Python's
integers where floats would round.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from catq.support.limits import MAX_DENSE_BYTES, require

Matrix = NDArray[Any]
NEVER = -math.inf


def nowhere(rows: int, columns: int, dtype: Any) -> Matrix:
    """The matrix with no paths."""
    require(8 * rows * columns, MAX_DENSE_BYTES, "bytes to find the depth of a folded circuit")
    return np.full((rows, columns), NEVER, dtype=dtype)


def product(left: Matrix, right: Matrix) -> Matrix:
    """`left` after `right`. It costs one column of `left` for each path in `right`."""
    result = nowhere(len(left), right.shape[1], right.dtype)
    for index, column in enumerate(right.T):
        paths = np.flatnonzero(column != NEVER)
        if len(paths) == len(column):
            result[:, index] = (left + column).max(axis=1)
        elif len(paths):
            result[:, index] = (left[:, paths] + column[paths]).max(axis=1)
    return result


def power(matrix: Matrix, times: int, start: Matrix) -> Matrix:
    """`matrix`, `times` times, after `start`. Squaring is cubic, so one column is first watched for a period."""
    if start.shape[1] == 1:
        start, times = _skip_periods(matrix, times, start)
    while times:
        if times & 1:
            start = product(matrix, start)
        if times := times >> 1:
            matrix = product(matrix, matrix)
    return start


def _skip_periods(matrix: Matrix, times: int, column: Matrix) -> tuple[Matrix, int]:
    """Step a column until it grows periodically, and jump. Gives the column reached and the steps still to take.

    Each column is compared with the one at the last power of two, as in Brent's search for a cycle.
    """
    mark, marked_at = column, 0
    for step in range(1, min(times, 8 * len(matrix)) + 1):
        column, times = product(matrix, column), times - 1
        if _keeps_growing(matrix, mark, column, step - marked_at):
            periods, times = divmod(times, step - marked_at)
            column = column + periods * (column - mark)
            for _ in range(times):
                column = product(matrix, column)
            return column, 0
        if step >= 2 * marked_at:
            mark, marked_at = column, step
    return column, times


def _keeps_growing(matrix: Matrix, before: Matrix, after: Matrix, period: int) -> bool:
    """Will each entry gain in every period what it gained in this one?

    It gains no more if no path leads from a faster entry to a slower one, and no less if the paths
    between entries of equal speed account for the whole gain.
    """
    gain = after - before
    if ((matrix != NEVER) & (gain < gain.T)).any():
        return False
    level = np.where(gain == gain.T, matrix, NEVER)
    for _ in range(period):
        before = product(level, before)
    return np.array_equal(before, after)
