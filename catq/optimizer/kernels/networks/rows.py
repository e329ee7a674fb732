"""What a greedy synthesis has still to reach, in the frame of its gates so far, and what that position is worth.

Each Pauli to be reached is a *row*: the rotations first, then the Z and the X that each wire must end with.
`planes[wire, 0]` is the set of rows with a Z on that wire, and `planes[wire, 1]` those with an X. A rotation's
*blockers* are the earlier ones that anticommute with it and are not done. Rows with few blockers are *watched*. Each
adds its urgency times the merit of its weight to the position's value, and a gate costs time in their number.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from catq.algebra.netlists.netlist import Indices
from catq.optimizer.kernels import tableau
from catq.optimizer.kernels.bits import flip, has, lowest, ones_in
from catq.optimizer.kernels.chance import Words
from catq.optimizer.kernels.networks.network import is_rotation
from catq.support.jit import helper, hot_kernel

ROW = np.dtype(
    [
        ("gain", np.float32),  # what it is worth to take it off one wire
        ("loss", np.float32),  # what it costs to put it on one more
        ("urgency", np.float32),
        ("level", np.int32),  # the layer of the last gate that met it
        ("blockers", np.int32),  # -1 once it is done
        ("weight", np.int16),  # kept up only while it is watched
        ("final", np.int16),  # 1 if it is no rotation
    ],
    align=True,
)
WATCHED, READY, DUE = range(3)
"""The sets of rows: a rotation is ready if it has no blocker, and due if it is also on one wire."""
Merits = NDArray[np.float64]
"""For a rotation, and then for a final row, a number for each weight, which falls as the weight rises."""


@helper
def code(planes: Words, wire: int, row: int) -> int:
    z, x = planes[wire, 0, row >> 6] >> np.uint64(row & 63), planes[wire, 1, row >> 6] >> np.uint64(row & 63)
    return int(np.int64(z) & 1 | (np.int64(x) & 1) << 1)


@helper
def clashes(planes: Words, wire: int, axis: int, word: int) -> np.uint64:
    """One word of the set of rows that anticommute with this Pauli on one wire."""
    return np.uint64(planes[wire, 1, word] * np.uint64(axis & 1) ^ planes[wire, 0, word] * np.uint64(axis >> 1))


@helper
def support(planes: Words, row: int, wires: Indices) -> int:
    """List the wires that a row is on, and return their number."""
    count = 0
    for wire in range(len(planes)):
        wires[count] = wire
        count += code(planes, wire, row) != 0
    return count


@hot_kernel
def read(source: Indices, frame: Words, codes: NDArray[np.uint8]) -> None:
    """Write the code of each row on each wire, from the kinds, wires and arguments of a tape with no fence."""
    wires, row = codes.shape[1], 0
    for wire in range(wires):
        tableau.start(frame, wire, wire)
    for at in range(source.shape[1] + 2 * wires):
        origin = at - source.shape[1]
        if origin < 0:
            tableau.apply(frame, source[0, at], source[1, at], source[2, at])
            if not is_rotation(source[0, at], source[2, at]):
                continue
            origin = 2 * source[1, at]
        for wire in range(wires):
            codes[row, wire] = tableau.code(frame, origin, wire)
        row += 1


@hot_kernel
def count_blockers(planes: Words, rows: np.ndarray, clashing: Words) -> None:
    """`clashing` is a blank set of rows."""
    for row in range(len(rows) - 2 * len(planes)):
        words = (row >> 6) + 1
        for wire in range(len(planes)):
            axis = code(planes, wire, row)
            for word in range(words if axis else 0):
                clashing[word] ^= clashes(planes, wire, axis, word)
        clashing[row >> 6] &= (np.uint64(1) << np.uint64(row & 63)) - np.uint64(1)
        for word in range(words):
            rows[row].blockers += ones_in(clashing[word])
            clashing[word] = 0


@helper
def _revalue(rows: np.ndarray, sets: Words, index: int, merits: Merits) -> float:
    """Bring up to date what follows from a watched row's weight, and return its value."""
    row = rows[index]
    merit = merits[row.final, row.weight]
    row.gain = row.urgency * (merits[row.final, row.weight - 1] - merit)
    row.loss = row.urgency * (merit - merits[row.final, row.weight + 1])
    word, bit = index >> 6, np.uint64(1) << np.uint64(index & 63)
    sets[DUE, word] = sets[DUE, word] & ~bit | sets[READY, word] & bit * np.uint64(row.weight == 1)
    return float(row.urgency * merit)


@helper
def watch(
    planes: Words, rows: np.ndarray, sets: Words, row: int, urgency: float, levels: Indices, merits: Merits
) -> float:
    """Watch a row with this urgency, and return how much value that adds."""
    entry = rows[row]
    before = entry.urgency * merits[entry.final, entry.weight]
    if not has(sets[WATCHED], row):
        flip(sets[WATCHED], row)
        for wire in range(len(planes)):
            on = code(planes, wire, row) != 0
            entry.weight, entry.level = entry.weight + on, max(entry.level, levels[wire] * on)
    if not (entry.blockers or entry.final):
        flip(sets[READY], row)
    entry.urgency = urgency
    return float(_revalue(rows, sets, row, merits) - before)


@helper
def apply(
    planes: Words, rows: np.ndarray, sets: Words, gate: tuple[int, int, int, int], levels: Indices, merits: Merits
) -> float:
    """Pass a gate, given as two wires that each have an axis, and return how much value that adds."""
    a, axis_a, b, axis_b = gate
    levels[a] = levels[b] = level = max(levels[a], levels[b]) + 1
    added = 0.0
    for word in range(sets.shape[1]):
        both = (planes[a, 0, word] | planes[a, 1, word]) & (planes[b, 0, word] | planes[b, 1, word])
        kick_a, kick_b = clashes(planes, b, axis_b, word), clashes(planes, a, axis_a, word)
        for plane in range(2):
            planes[a, plane, word] ^= kick_a * np.uint64(axis_a >> plane & 1)
            planes[b, plane, word] ^= kick_b * np.uint64(axis_b >> plane & 1)
        on_a, on_b = planes[a, 0, word] | planes[a, 1, word], planes[b, 0, word] | planes[b, 1, word]
        left = (on_a | on_b) & sets[WATCHED, word]
        changed = (both ^ on_a & on_b) & left
        while left:
            row = rows[64 * word + lowest(left)]
            row.level, left = max(row.level, level), left & left - np.uint64(1)
        while changed:
            index = 64 * word + lowest(changed)
            row = rows[index]
            added -= row.urgency * merits[row.final, row.weight]
            row.weight += 1 - 2 * int(both & changed & -changed != 0)
            added += _revalue(rows, sets, index, merits)
            changed &= changed - np.uint64(1)
    return added


@helper
def weigh(
    planes: Words, rows: np.ndarray, sets: Words, live: Indices, a: int, b: int, sums: NDArray[np.float64]
) -> int:
    """For each two codes on these wires, the gains of the rows that have both, or the losses of those with one.

    Returns how many rows that is. `live` lists the words that have a watched row.
    """
    met = 0
    for codes in range(16):
        sums[codes] = 0
    for word in live:
        za, xa, zb, xb = planes[a, 0, word], planes[a, 1, word], planes[b, 0, word], planes[b, 1, word]
        left, both = (za | xa | zb | xb) & sets[WATCHED, word], (za | xa) & (zb | xb)
        met += ones_in(left)
        while left:
            row, bit = rows[64 * word + lowest(left)], left & -left
            codes = int(za & bit != 0) + 2 * int(xa & bit != 0) + 4 * int(zb & bit != 0) + 8 * int(xb & bit != 0)
            sums[codes] += row.gain if both & bit else row.loss
            left ^= bit
    return met


@helper
def growth(sums: NDArray[np.float64], axis_a: int, axis_b: int) -> float:
    """The value that a gate loses. A row that clashes with just one of its axes takes the other as a factor."""
    total = 0.0
    for axis in range(1, 4):
        total += (sums[axis] - sums[axis + 4 * axis_b]) * (axis != axis_a)
        total += (sums[4 * axis] - sums[axis_a + 4 * axis]) * (axis != axis_b)
    return total
