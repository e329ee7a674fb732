"""Small circuits as matrices of floats, and one-qubit matrices as circuits with few non-Clifford rotations."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.angles import Angle, pi
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import SX, H, Rz, S, Sdg, Z
from catq.algebra.terms.morphism import Morphism, Placed
from catq.checker.matrices.runs import unit
from catq.semantics.linear import to_matrix

Matrix = NDArray[np.complex128]
AXES = "ZXY"
_TO_Z: dict[str, tuple[list[Morphism], list[Morphism]]] = {"Z": ([], []), "X": ([H], [H]), "Y": ([SX], [H, Sdg, H])}
"""The gates that turn each axis into Z, and those that turn it back."""
_CLIFFORD_TURNS: list[list[Morphism]] = [[], [S], [Z], [Sdg]]


@lru_cache(maxsize=4096)
def _placed_matrix(op: Morphism, wires: tuple[int, ...], width: int) -> Matrix:
    if isinstance(op, Gate) and op.row is Rz:  # These are many, and each is met only a few times.
        signs = 2 * (np.arange(2**width) >> width - 1 - wires[0] & 1) - 1
        return np.diag(unit(op.angles[0], 2) ** signs)
    return to_matrix(op.on(*wires, width=width))


def product(gates: Iterable[tuple[Morphism, tuple[int, ...]]], width: int) -> Matrix:
    """The matrix of some gates on a few wires."""
    result = np.eye(2**width, dtype=complex)
    for op, wires in gates:
        result = _placed_matrix(op, wires, width) @ result
    return result


def fitted(gates: Sequence[Placed], matrix: Matrix) -> tuple[Netlist, float]:
    """The gates with the global phase that brings them nearest to `matrix`, and how far that is."""
    width = len(matrix).bit_length() - 1
    made = product(((gate.body, gate.wires) for gate in gates), width)
    phase = cmath.phase(np.vdot(made, matrix))
    return Netlist(width, gates, phase=phase), float(np.linalg.norm(made * cmath.exp(1j * phase) - matrix))


def turn(radians: float, slack: float) -> list[Morphism]:
    """A rotation about Z, up to global phase. Within `slack` of a multiple of π/4, it is that multiple."""
    eighths = round(radians / (math.pi / 4))
    if abs(radians - eighths * math.pi / 4) > slack:
        return [Rz(Angle.of(math.remainder(radians, math.tau)))]
    return [Rz((pi * eighths / 4).reduced())] if eighths % 2 else _CLIFFORD_TURNS[eighths // 2 % 4]


def decomposed(matrix: Matrix, slack: float, before: str = "", after: str = "") -> tuple[float, list[Morphism]]:
    """The Euler form with the fewest non-Clifford rotations, and their number, up to global phase.

    One about the axis of the gate `before` or `after` counts for less, as it may pass that gate and merge.
    """
    options = []
    for first in AXES:
        for last in AXES:
            a, b, c = _zxz(_frame(last) @ matrix @ _frame(first).conj().T, slack, first == before)
            general = [abs(math.remainder(angle, math.pi / 2)) > slack for angle in (a, b, c)]
            passing = general[0] * (first == before) + general[2] * (last == after)
            options.append((sum(general) - 0.3 * passing, first, last, a, b, c))
    score, first, last, a, b, c = min(options, key=lambda option: option[0])
    return score, [*_TO_Z[first][0], *turn(a, slack), H, *turn(b, slack), H, *turn(c, slack), *_TO_Z[last][1]]


@lru_cache
def _frame(axis: str) -> Matrix:
    return product(((gate, (0,)) for gate in _TO_Z[axis][0]), 1)


def _zxz(matrix: Matrix, slack: float, early: bool) -> tuple[float, float, float]:
    """Turns about Z, X and Z, in order of time. Where only one about Z is needed, `early` says which."""
    (p, q), (r, s) = matrix.tolist()
    middle = 2 * math.atan2(abs(r), abs(p))
    total, difference = cmath.phase(s * p.conjugate()), cmath.phase(r * q.conjugate())
    if middle < slack:
        return (total, 0.0, 0.0) if early else (0.0, 0.0, total)
    if math.pi - middle < slack:
        return (-difference, math.pi, 0.0) if early else (0.0, math.pi, difference)
    last = cmath.phase(1j * r * p.conjugate())
    return total - last if abs(p) > abs(r) else last - difference, middle, last
