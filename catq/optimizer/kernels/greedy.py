"""Greedy synthesis of a Pauli network from its rotations and its final Clifford alone.

`codes[wire, row]` is each Pauli that is still to be reached, in the frame of the gates so far. The lightest
rotation that nothing blocks is brought to one wire, by the gates that most lighten the other rows too. Then
the rows of the final Clifford are, qubit by qubit. With no rotations this is Clifford or linear resynthesis.
Time is quadratic in the number of rows.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from catq.algebra.netlists.netlist import Indices
from catq.optimizer.kernels import tableau
from catq.optimizer.kernels.chance import Words, below, uniform
from catq.optimizer.kernels.network import GATE, POOL, Ports, allocate, append, clear, fold, is_rotation
from catq.support.jit import helper, hot_kernel

Codes = NDArray[np.int8]
ROW = np.dtype(
    [
        ("urgency", np.float64),
        ("tag", np.int32),
        ("blockers", np.int32),  # how many earlier rotations that anticommute with it are left; -1 once it is done
        ("weight", np.int32),
        ("watched", np.int32),  # the list of rows that weigh on the next choice, which shares this array
    ],
    align=True,
)
_WATCHED, _PAIRS_TRIED = 48, 48


@helper
def _clash(p: int, q: int) -> bool:
    return bool((p != 0) & (q != 0) & (p != q))


@helper
def _count_blockers(codes: Codes, rows: np.ndarray, row: int, rotations: int, change: int) -> None:
    for later in range(row + 1, rotations):
        odd = False
        for wire in range(len(codes)):
            odd ^= _clash(codes[wire, row], codes[wire, later])
        rows[later].blockers += change * (odd and rows[later].blockers >= 0)


@helper
def _conjugated(p: int, q: int, axis_a: int, axis_b: int) -> tuple[int, int]:
    return p ^ axis_a * _clash(q, axis_b), q ^ axis_b * _clash(p, axis_a)


@helper
def _growth(codes: Codes, rows: np.ndarray, watched: int, a: int, axis_a: int, b: int, axis_b: int) -> float:
    total = 0.0
    for index in range(watched):
        row = rows[index].watched
        p, q = _conjugated(codes[a, row], codes[b, row], axis_a, axis_b)
        total += rows[row].urgency * (int(p != 0) + int(q != 0) - int(codes[a, row] != 0) - int(codes[b, row] != 0))
    return total


@helper
def _in_support(codes: Codes, row: int, index: int) -> int:
    wire = -1
    while index >= 0:
        wire += 1
        index -= codes[wire, row] != 0
    return wire


@helper
def _choose(
    codes: Codes, rows: np.ndarray, watched: int, row: int, home: int, axis: int, rng: Words
) -> tuple[int, int, int, int]:
    """A gate that takes the row off one wire. That is never `home`, where a given `axis` must be kept."""
    weight = rows[row].weight
    if home >= 0 and codes[home, row] == 0:
        a = _in_support(codes, row, below(rng, weight))
        return a, codes[a, row] % 3 + 1, home, 1 + below(rng, 3)
    least, best, pairs = np.inf, (0, 0, 0, 0), weight * (weight - 1)
    for attempt in range(min(pairs, _PAIRS_TRIED)):
        pair = attempt if pairs <= _PAIRS_TRIED else below(rng, pairs)
        a = _in_support(codes, row, pair // (weight - 1))
        b = _in_support(codes, row, (pair // (weight - 1) + 1 + pair % (weight - 1)) % weight)
        a, b = (b, a) if b == home else (a, b)
        for axis_a in range(1, 4):
            if axis_a != codes[a, row] and (a != home or axis in (0, axis_a)):
                growth = _growth(codes, rows, watched, a, axis_a, b, codes[b, row]) + 0.02 * uniform(rng)
                if growth < least:
                    least, best = growth, (a, axis_a, b, codes[b, row])
    return best


@helper
def _watch(rows: np.ndarray, rotations: int, final: float) -> int:
    """List the next rotations and the final Clifford's rows, each with its urgency."""
    watched = 0
    for row in range(len(rows)):
        if rows[row].blockers >= 0 and (row >= rotations or watched < _WATCHED):
            near = 1.0 / (1 + rows[row].blockers) / (1 + watched / 16)
            rows[row].urgency = (near if row < rotations else final) / np.sqrt(rows[row].weight)
            rows[watched].watched, watched = row, watched + 1
    return watched


@helper
def _next_row(codes: Codes, rows: np.ndarray, rotations: int) -> int:
    """The lightest rotation that is free; then a qubit's Z, and its X straight after."""
    best, least = -1, 1 << 30
    for row in range(rotations):
        if rows[row].blockers == 0 and rows[row].weight < least:
            best, least = row, rows[row].weight
    for z in range(rotations, len(rows) if best < 0 else 0, 2):
        if rows[z + 1].blockers == 0:
            away = codes[(z - rotations) // 2, z] == 0
            weight = 0 if rows[z].blockers else rows[z].weight + rows[z + 1].weight + 2 * away
            best, least = (z + (rows[z].blockers != 0), weight) if weight < least else (best, least)
    return best


@helper
def _read(source: Indices, frame: Words, codes: Codes, rows: np.ndarray) -> None:
    wires, row = len(codes), 0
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
            codes[wire, row] = tableau.code(frame, origin, wire)
            rows[row].weight += codes[wire, row] != 0
        rows[row].tag, row = at, row + 1


@helper
def _apply(ports: Ports, codes: Codes, rows: np.ndarray, a: int, axis_a: int, b: int, axis_b: int) -> None:
    port = allocate(ports)
    for side in range(2):
        append(ports, b if side else a, axis_b if side else axis_a, port + side, GATE)
    for row in range(len(rows)):
        p, q = _conjugated(codes[a, row], codes[b, row], axis_a, axis_b)
        rows[row].weight += int(p != 0) + int(q != 0) - int(codes[a, row] != 0) - int(codes[b, row] != 0)
        codes[a, row], codes[b, row] = p, q


@hot_kernel
def synthesize(ports: Ports, source: Indices, rng: Words, frame: Words, codes: Codes, rows: np.ndarray) -> bool:
    """Fill blank `ports` with a new network for `source`. False if it does not fit."""
    wires = len(codes)
    rotations, final = len(rows) - 2 * wires, 0.02 + 0.3 * uniform(rng) ** 2
    clear(ports, wires)
    _read(source, frame, codes, rows)
    for row in range(rotations):
        _count_blockers(codes, rows, row, rotations, 1)
    for _ in range(len(rows)):
        row = _next_row(codes, rows, rotations)
        home = (row - rotations) // 2
        axis = codes[home, row - 1] if home >= 0 and (row - rotations) % 2 == 1 else 0
        while ports[POOL].qubit > 0 and (rows[row].weight > 1 or (home >= 0 and codes[home, row] == 0)):
            watched = _watch(rows, rotations, final if home < 0 else 1.0)
            a, axis_a, b, axis_b = _choose(codes, rows, watched, row, home, axis, rng)
            _apply(ports, codes, rows, a, axis_a, b, axis_b)
        if not ports[POOL].qubit:
            return False
        rows[row].blockers = -1
        if home < 0:
            wire = _in_support(codes, row, 0)
            append(ports, wire, codes[wire, row], allocate(ports), rows[row].tag)
            _count_blockers(codes, rows, row, rotations, -1)
    for wire in range(wires):
        fold(ports, wire, codes[wire, rotations + 2 * wire] | codes[wire, rotations + 2 * wire + 1] << 2)
    return True
