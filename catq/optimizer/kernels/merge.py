"""Pauli-rotation merging in one sweep.

Each Pauli of the tableau has a random linear label. A rotation stirs a fresh random mark into the label of
every Pauli that anticommutes with it, by stirring it into its wire's X. So two rotations have one label
just when they have one Pauli and all between them commute with it, and a table lookup finds the pair.
A gate costs one pass over two rows of the tableau.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from catq.algebra.netlists.netlist import Indices
from catq.algebra.netlists.tape import CX, FENCE, P
from catq.optimizer.kernels import tableau
from catq.optimizer.kernels.chance import Words, word
from catq.support.jit import helper, hot_kernel

ROTATION = np.dtype(
    [
        ("label", np.uint64, (tableau.LABEL,)),
        ("mark", np.uint64, (tableau.LABEL,)),
        ("total", np.uint64),  # its angle, in 2^-64 of a turn
        ("gate", np.int32),  # where it stands, or -1 once it has gone
        ("power", np.uint8),  # the sign of its Pauli
        ("general", np.bool_),  # is some part of it no multiple of π/4?
        ("inexact", np.bool_),  # is some part of it a float?
    ],
    align=True,
)

_EXACT_SLACK = 2.0**10
"""How far, in 2^-64 of a turn, fixed-point rounding may leave an exact sum from a multiple of π/2."""


@helper
def _stir(rows: Words, row: int, rng: Words) -> None:
    for column in range(tableau.LABEL):
        rows[row, column] ^= word(rng)


@helper
def _seat(rows: Words, seats: Indices, line: int, seated: int, rng: Words) -> int:
    """Give a line rows of the tableau if it has none, and return how many lines have had some."""
    if seats[line] < seated - seated % (len(rows) // 2):
        seats[line] = seated
        seat = seated % (len(rows) // 2)
        tableau.start(rows, seat, seat)
        _stir(rows, 2 * seat, rng)
        _stir(rows, 2 * seat + 1, rng)
        return seated + 1
    return seated


@helper
def _find(rows: Words, row: int, table: Indices, rotations: np.ndarray, count: int) -> int:
    """The rotation with this row's label, entered as number `count` if there is none."""
    slot = int(np.int64(rows[row, 0] >> np.uint64(1))) & len(table) - 1
    while table[slot] >= 0:
        label = rotations[table[slot]].label
        if label[0] == rows[row, 0] and label[1] == rows[row, 1]:
            return int(table[slot])
        slot = slot + 1 & len(table) - 1
    table[slot] = count
    rotations[count].label[0], rotations[count].label[1], rotations[count].gate = rows[row, 0], rows[row, 1], -1
    return count


@hot_kernel
def merge_rotations(
    kind: NDArray[np.uint8],
    wire: Indices,
    arg: Indices,
    turns: Words,
    inexact: NDArray[np.bool_],
    fence_starts: NDArray[np.int64],
    fence_lines: Indices,
    slack: float,
    budget: float,
    rng: Words,
    rows: Words,
    seats: Indices,
    table: Indices,
    rotations: np.ndarray,
    into: Indices,
) -> int:
    """Merge in place, and return the eighths of a turn that this adds to the global phase.

    `arg` is left with the sum for a rotation whose parts are multiples of π/4, or whose sum is Clifford.
    Each non-Clifford gate gets in `into` twice the gate that it joined, plus 1 if with the opposite sign.
    A sum with a float in it counts as Clifford within `slack`, until `budget` is spent.
    When the lines outnumber the tableau's wires, it starts afresh each time that it is full.
    """
    room, seated, count, phase = len(rows) // 2, 0, 0, 0
    for at in range(len(kind)):
        if kind[at] == FENCE:
            for line in fence_lines[fence_starts[arg[at]] : fence_starts[arg[at] + 1]]:
                if seats[line] >= seated - seated % room:
                    _stir(rows, 2 * (seats[line] % room), rng)
                    _stir(rows, 2 * (seats[line] % room) + 1, rng)
            continue
        first, second = wire[at], arg[at] if kind[at] == CX else wire[at]
        if min(seats[first], seats[second]) < seated - seated % room:
            seated += 2 * (seated % room >= room - 2) - (seated % room == room - 1)
            seated = _seat(rows, seats, second, _seat(rows, seats, first, seated, rng), rng)
        first, second = seats[first] % room, seats[second] % room
        if kind[at] != P:
            tableau.apply(rows, kind[at], first, second)
            continue
        angle = arg[at]
        if angle < 8 and angle % 2 == 0:
            tableau.turn(rows, first, angle // 2)
            continue
        found = _find(rows, 2 * first, table, rotations, count)
        count += found == count
        rotation, sign = rotations[found], tableau.power(rows, 2 * first)
        if rotation.gate < 0:
            rotation.gate, rotation.power, rotation.total = at, sign, 0
            rotation.general = rotation.inexact = False
            for column in range(tableau.LABEL):
                rotation.mark[column] = word(rng)
                rows[2 * first + 1, column] ^= rotation.mark[column]
        flipped = sign != rotation.power
        into[at] = 2 * rotation.gate + flipped
        rotation.total += np.uint64(0) - turns[angle] if flipped else turns[angle]
        rotation.general |= angle >= 8
        rotation.inexact |= inexact[angle]
        phase += angle if flipped and angle < 8 else 0
        quarters = int(np.int64(rotation.total + np.uint64(2**61) >> np.uint64(62)))
        off = abs(float(np.int64(rotation.total - (np.uint64(quarters) << np.uint64(62)))))
        if (rotation.inexact and off < min(slack, budget)) or (rotation.gate != at and off <= _EXACT_SLACK):
            budget -= off
            arg[rotation.gate] = 0
            arg[at] = 2 * (-quarters & 3 if flipped else quarters)
            phase += 2 * quarters * flipped
            tableau.turn(rows, first, arg[at] // 2)
            for column in range(tableau.LABEL):
                rows[2 * first + 1, column] ^= rotation.mark[column]
            rotation.gate = -1
        elif rotation.gate != at:
            arg[at] = 0
            eighths = np.int64(rotation.total >> np.uint64(61))
            arg[rotation.gate] = max(arg[rotation.gate], angle) if rotation.general else eighths
    return phase
