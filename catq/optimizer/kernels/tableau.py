"""A signed tableau in the input's frame.

After the Clifford gates C, row 2w is C† Z_w C and row 2w + 1 is C† X_w C. A row is i^k X^x Z^z, stored as
`LABEL` words that are any linear function of it, then k, then the words of x, then those of z.
A gate costs one pass over a row or two.
"""

from __future__ import annotations

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from catq.algebra.netlists.tape import CX, SX, H, P, X
from catq.optimizer.kernels.chance import Words
from catq.support.jit import helper

LABEL = 2
POWER = LABEL
_BITS = POWER + 1


def blank(wires: int, spare_rows: int = 0) -> Words:
    """Room for `wires` wires, each of which must be `start`ed."""
    return np.empty((2 * wires + spare_rows, _BITS + 2 * ((wires + 63) // 64)), dtype=np.uint64)


@helper
def start(rows: Words, wire: int, qubit: int) -> None:
    """Let `wire` carry input `qubit`."""
    words = (rows.shape[1] - _BITS) // 2
    for column in range(rows.shape[1]):
        rows[2 * wire, column] = rows[2 * wire + 1, column] = 0
    bit = np.uint64(1) << np.uint64(qubit % 64)
    rows[2 * wire, _BITS + words + qubit // 64] = rows[2 * wire + 1, _BITS + qubit // 64] = bit


@helper
def power(rows: Words, row: int) -> int:
    return int(np.int64(rows[row, POWER])) & 3


@helper
def code(rows: Words, row: int, qubit: int) -> int:
    """What a row is on one input qubit: 1 for Z, 2 for X, 3 for both."""
    words, shift = (rows.shape[1] - _BITS) // 2, np.uint64(qubit % 64)
    x, z = rows[row, _BITS + qubit // 64] >> shift, rows[row, _BITS + words + qubit // 64] >> shift
    return int(np.int64(z) & 1 | (np.int64(x) & 1) << 1)


@helper
def first_x(rows: Words, row: int) -> int:
    """The first input qubit on which a row has an X, or -1."""
    for index in range((rows.shape[1] - _BITS) // 2):
        if rows[row, _BITS + index]:
            return 64 * index + int(np.int64(trailing_zeros(rows[row, _BITS + index])))
    return -1


@helper
def multiply(rows: Words, row: int, by: int, quarter_turns: int) -> None:
    """row ← i^quarter_turns · row · by."""
    words = (rows.shape[1] - _BITS) // 2
    crossed = np.uint64(0)
    for x in range(_BITS, _BITS + words):
        crossed ^= rows[row, x + words] & rows[by, x]
        rows[row, x] ^= rows[by, x]
        rows[row, x + words] ^= rows[by, x + words]
    for column in range(LABEL):
        rows[row, column] ^= rows[by, column]
    for shift in (32, 16, 8, 4, 2, 1):
        crossed ^= crossed >> np.uint64(shift)
    rows[row, POWER] += rows[by, POWER] + np.uint64(quarter_turns) + (crossed << np.uint64(1))


@helper
def turn(rows: Words, wire: int, quarters: int) -> None:
    """Apply S `quarters` times."""
    if quarters & 1:
        multiply(rows, 2 * wire + 1, 2 * wire, 3 * quarters & 3)
    else:
        rows[2 * wire + 1, POWER] += np.uint64(quarters & 2)


@helper
def apply(rows: Words, kind: int, wire: int, arg: int) -> None:
    """Apply a gate of a tape if it is Clifford."""
    z, x = 2 * wire, 2 * wire + 1
    if kind == CX:
        multiply(rows, x, 2 * arg + 1, 0)
        multiply(rows, 2 * arg, z, 0)
    elif kind == P and arg < 8 and arg % 2 == 0:
        turn(rows, wire, arg // 2)
    elif kind == H:
        for column in range(rows.shape[1]):
            rows[z, column], rows[x, column] = rows[x, column], rows[z, column]
    elif kind == X:
        rows[z, POWER] += np.uint64(2)
    elif kind == SX:
        multiply(rows, z, x, 3)
