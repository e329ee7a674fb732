"""The kernels that turn a network into pulses: SX where a wire must change its axis, and Rz everywhere else.

The source and the result each run on a signed tableau. The source leaves its rows at each mark, and the result
finds them again by their labels, which gives every axis and sign, and the final permutation.
"""

from __future__ import annotations

import numpy as np

from catq.algebra.netlists import tape
from catq.algebra.netlists.netlist import Indices
from catq.ibm.networks.events import FENCE, GATE, LOCAL, TURN, X, Y, Z
from catq.ibm.networks.source import ROTATION
from catq.optimizer.kernels import tableau
from catq.optimizer.kernels.chance import Words, generator, word
from catq.support.jit import helper, hot_kernel

RZ, SX, FLIP, CZ, CX, ECR, PINNED, FENCED = range(8)

PULSE = np.dtype([(name, np.int32) for name in ("kind", "wire", "other", "quarters", "sign")], align=True)
"""RZ turns by `quarters` of π/2, plus `sign` times the angle at the mark `other`."""

WIRE = np.dtype([(name, np.int32) for name in ("z", "x", "open", "before")], align=True)
"""Where the network's Z and X now lie; the RZ that can still take quarter turns; and the one before the last SX,
if nothing but `open` has come since."""


def seed() -> Words:
    return generator(0)


@helper
def _begin(rows: Words, rng: Words) -> None:
    for wire in range(len(rows) // 2):
        tableau.start(rows, wire, wire)
        rows[2 * wire, 0], rows[2 * wire + 1, 0] = word(rng), word(rng)


@hot_kernel
def leave_marks(gates: Indices, rows: Words, marks: Words, rng: Words) -> None:
    """Copy both rows of the wire at each mark, and then those of every wire at the end."""
    _begin(rows, rng)
    count = 0
    for at in range(gates.shape[1] + len(rows) // 2):
        wire = at - gates.shape[1]
        if wire < 0:
            kind, wire, arg = gates[0, at], gates[1, at], gates[2, at]
            if kind != tape.FENCE and (kind != tape.P or arg < ROTATION):
                tableau.apply(rows, kind, wire, arg)
                continue
        for side in range(2):
            for column in range(rows.shape[1]):
                marks[count + side, column] = rows[2 * wire + side, column]
        count += 2


@helper
def _put(out: np.ndarray, kind: int, wire: int, other: int) -> int:
    """The last entry of `out` counts those that are written."""
    at = out[-1].other
    out[-1].other += 1
    out[at].kind, out[at].wire, out[at].other = kind, wire, other
    return int(at)


@helper
def _exchanged(code: int, kept: int) -> int:
    return code if code == kept else code ^ kept


@helper
def _spin(out: np.ndarray, rows: Words, wires: np.ndarray, wire: int, quarters: int) -> None:
    state = wires[wire]
    if state.open < 0:
        state.open = _put(out, RZ, wire, 0)
    out[state.open].quarters += quarters
    tableau.turn(rows, wire, quarters)
    if quarters & 1:
        state.z, state.x = _exchanged(state.z, Z), _exchanged(state.x, Z)


@helper
def _pulse(out: np.ndarray, rows: Words, wires: np.ndarray, wire: int) -> None:
    state = wires[wire]
    _put(out, SX, wire, 0)
    tableau.multiply(rows, 2 * wire, 2 * wire + 1, 3)
    state.z, state.x, state.before, state.open = _exchanged(state.z, X), _exchanged(state.x, X), state.open, -1


@helper
def _face(out: np.ndarray, rows: Words, wires: np.ndarray, wire: int, axis: int, goal: int) -> None:
    """Turn what lies along `axis` to the `goal`, which is Z or X."""
    if axis != goal:
        _spin(out, rows, wires, wire, int(axis == X or (axis == Y and goal == X)))
        if goal == Z or axis == Z:
            _pulse(out, rows, wires, wire)
            _spin(out, rows, wires, wire, int(goal == X))


@helper
def _axis_of(rows: Words, wire: int, label: np.uint64) -> int:
    z, x = rows[2 * wire, 0], rows[2 * wire + 1, 0]
    return Z if label == z else X if label == x else Y if label == z ^ x else 0


@helper
def _lying(state: np.ndarray, axis: int) -> int:
    return int(state.z * (axis & 1) ^ state.x * (axis >> 1))  # type: ignore[attr-defined]


@helper
def _pin(out: np.ndarray, rows: Words, wires: np.ndarray, marks: Words, mark: int) -> bool:
    """Give some wire the two rows of the mark, with their signs. An X is absorbed by the last SX if it can be."""
    wire = 0
    while wire < len(wires) and not (
        _axis_of(rows, wire, marks[2 * mark, 0]) and _axis_of(rows, wire, marks[2 * mark + 1, 0])
    ):
        wire += 1
    if wire == len(wires):
        return False
    state = wires[wire]
    _face(out, rows, wires, wire, _axis_of(rows, wire, marks[2 * mark, 0]), Z)
    if tableau.power(rows, 2 * wire) != tableau.power(marks, 2 * mark):
        _spin(out, rows, wires, wire, 0)
        if state.before >= 0:
            last = out[state.open]
            out[state.before].quarters += 2
            last.quarters, last.sign = 2 - last.quarters, -last.sign
        else:
            _put(out, FLIP, wire, 0)
            state.open = -1
        rows[2 * wire, tableau.POWER] += np.uint64(2)
    _spin(out, rows, wires, wire, int(rows[2 * wire + 1, 0] != marks[2 * mark + 1, 0]))
    _spin(out, rows, wires, wire, 2 * (tableau.power(rows, 2 * wire + 1) != tableau.power(marks, 2 * mark + 1)))
    _put(out, PINNED, wire, mark)
    state.open = state.before = -1
    return True


@helper
def _entangle(out: np.ndarray, rows: Words, wires: np.ndarray, kind: int, a: int, b: int) -> None:
    _put(out, kind, a, b)
    if kind == CZ:
        tableau.multiply(rows, 2 * a + 1, 2 * b, 0)
        tableau.multiply(rows, 2 * b + 1, 2 * a, 0)
    else:
        if kind == ECR:  # It is S and SX, then CX, then X on the control.
            tableau.turn(rows, a, 1)
            tableau.multiply(rows, 2 * b, 2 * b + 1, 3)
            for wire, kept in ((a, Z), (b, X)):
                wires[wire].z, wires[wire].x = _exchanged(wires[wire].z, kept), _exchanged(wires[wire].x, kept)
            wires[a].open = -1
        tableau.multiply(rows, 2 * a + 1, 2 * b + 1, 0)
        tableau.multiply(rows, 2 * b, 2 * a, 0)
        rows[2 * a, tableau.POWER] += np.uint64(2 * (kind == ECR))
        wires[b].open = -1
    wires[a].before = wires[b].before = -1


@hot_kernel
def write_pulses(
    events: np.ndarray, native: np.ndarray, marks: Words, rows: Words, wires: np.ndarray, out: np.ndarray, rng: Words
) -> bool:
    """Fill `out`, which starts as zeros. False if the network is not one for the source that left the marks.

    `native[a, b]` is the kind of gate that runs from a to b, or 0 if it runs the other way.
    """
    _begin(rows, rng)
    for state in wires:
        state.z, state.x, state.open, state.before = Z, X, -1, -1
    for event in events:
        wire, other = int(event.wire), int(event.other)
        if event.kind == GATE:
            axis, far = _lying(wires[wire], event.axis), _lying(wires[other], event.far)
            either = native[wire, other] != 0 and native[other, wire] != 0
            if native[wire, other] == 0 or (either and int(axis == Z) + (far != Z) < int(far == Z) + (axis != Z)):
                wire, other, axis, far = other, wire, far, axis
            for line, lies, goal in ((wire, axis, Z), (other, far, Z if native[wire, other] == CZ else X)):
                _face(out, rows, wires, line, lies, goal)
            _entangle(out, rows, wires, native[wire, other], wire, other)
        elif event.kind == TURN:
            axis = _axis_of(rows, wire, marks[2 * other, 0])
            if not axis:
                return False
            _face(out, rows, wires, wire, axis, Z)
            state = wires[wire]
            if state.open >= 0 and out[state.open].sign:
                state.open = state.before = -1
            _spin(out, rows, wires, wire, 0)
            out[state.open].other = other
            out[state.open].sign = 1 if tableau.power(rows, 2 * wire) == tableau.power(marks, 2 * other) else -1
        elif event.kind == LOCAL:
            wires[wire].z, wires[wire].x = _lying(wires[wire], event.axis), _lying(wires[wire], event.far)
        elif event.kind == FENCE:
            _put(out, FENCED, 0, other)
        elif not _pin(out, rows, wires, marks, other):
            return False
    return True
