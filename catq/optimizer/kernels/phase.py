"""The global phase of a Clifford circuit that keeps |0...0⟩, which a tableau forgets.

It follows one basis state of non-zero amplitude through the circuit, as the checker's `PhasedTableau` does.
A Hadamard gate costs one Gaussian elimination, in rows of the tableau's array that lie beyond its wires.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from catq.algebra.netlists.netlist import Indices
from catq.algebra.netlists.tape import CX, SX, H, P, X
from catq.optimizer.kernels import tableau
from catq.optimizer.kernels.chance import Words
from catq.support.jit import helper, hot_kernel

_UNREACHED = -1


@helper
def _ratio(rows: Words, state: NDArray[np.int8], pivots: Indices, wire: int) -> int:
    """The k such that flipping this wire of `state` multiplies the amplitude by i^k.

    The wire's X row, times the Z rows as signed by the flipped state, must come to a diagonal Pauli.
    """
    wires, free = len(state), 2 * len(state)
    for column in range(wires):
        pivots[column] = -1
    for each in range(wires + 1):
        row = 2 * each if each < wires else 2 * wire + 1
        if each < wires and tableau.first_x(rows, row) < 0:
            continue
        for column in range(rows.shape[1]):
            rows[free, column] = rows[row, column]
        rows[free, tableau.POWER] += np.uint64(2 * (state[each] ^ (each == wire)) if each < wires else 0)
        column = tableau.first_x(rows, free)
        while column >= 0 and pivots[column] >= 0:
            tableau.multiply(rows, free, pivots[column], 0)
            column = tableau.first_x(rows, free)
        if each == wires:
            return _UNREACHED if column >= 0 else tableau.power(rows, free)
        if column >= 0:
            pivots[column], free = free, free + 1
    return _UNREACHED


@hot_kernel
def global_phase(gates: Indices, rows: Words, state: NDArray[np.int8], pivots: Indices) -> int:
    """The phase, in eighths of a turn, of the Clifford gates among these kinds, wires and arguments."""
    eighths = 0
    for wire in range(len(state)):
        tableau.start(rows, wire, wire)
    for at in range(gates.shape[1]):
        for part in range(3 if gates[0, at] == SX else 1):
            kind, wire, arg = gates[0, at], gates[1, at], gates[2, at]
            kind, arg = (P if part == 1 else H, 2) if kind == SX else (kind, arg)
            if kind == H:
                ratio = _ratio(rows, state, pivots, wire)
                eighths += 4 * state[wire] if ratio == 2 else 1 if ratio == 1 else -1 if ratio == 3 else 0
                state[wire] = ratio == 2
            elif kind == CX:
                state[arg] ^= state[wire]
            elif kind == X:
                state[wire] ^= 1
            elif arg < 8 and arg % 2 == 0:
                eighths += arg * state[wire]
            tableau.apply(rows, kind, wire, arg)
    return eighths % 8
