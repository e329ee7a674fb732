"""Lowered circuits as a few small matrices, in floating point, with a bound on what that rounds."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms import gates
from catq.algebra.terms.angles import Angle
from catq.algebra.terms.boxes import Barrier
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.morphism import Morphism, Trait
from catq.checker.senses import Claim, Rejected
from catq.support.limits import require

Array = NDArray[np.complex128]
Single = tuple[complex, complex, complex, complex]

_MOST_GATES = 1_000_000
ROUNDING = 2.0**-49
"""What one gate may add to the relative error of a column: sixteen units of rounding."""

_HALF, _EIGHTH = math.sqrt(0.5), cmath.exp(0.25j * math.pi)
_IDLE: Single = (1, 0, 0, 1)
_NO_MATRIX: Array = np.zeros((0, 0), dtype=complex)
_FIXED: dict[Morphism, Single] = {
    gates.H: (_HALF, _HALF, _HALF, -_HALF),
    gates.X: (0, 1, 1, 0),
    gates.SX: (0.5 + 0.5j, 0.5 - 0.5j, 0.5 - 0.5j, 0.5 + 0.5j),
    gates.Z: (1, 0, 0, -1),
    gates.S: (1, 0, 0, 1j),
    gates.Sdg: (1, 0, 0, -1j),
    gates.T: (1, 0, 0, _EIGHTH),
    gates.Tdg: (1, 0, 0, _EIGHTH.conjugate()),
}


class Run(NamedTuple):
    """Consecutive gates on one or two lines, the first being the most significant bit of the matrix; or a `fence`."""

    lines: tuple[int, ...]
    matrix: Array
    fence: Morphism | None = None
    places: tuple[int, ...] = ()
    """Where its CX gates, or its fence, stand in the lowered circuit. This is only for telling the user."""


def runs(lowered: Netlist, claim: Claim) -> list[Run]:
    """The gates as the longest runs on two lines, without barriers and the global phase. Proof files number these.

    The symbols of an Rz gate are a fence.
    """
    require(len(lowered.op), _MOST_GATES, "gates to multiply out")
    singles = [_single(op) for op in lowered.ops]
    entangles = [op == gates.CX for op in lowered.ops]
    waiting: dict[int, Single] = {}
    latest: dict[int, int] = {}
    result: list[Run] = []

    def flush(lines: Iterable[int]) -> None:
        result.extend(Run((n,), np.array(waiting.pop(n), dtype=complex).reshape(2, 2)) for n in lines if n in waiting)

    for place, (index, (op, lines)) in enumerate(zip(lowered.op.tolist(), lowered.gates(), strict=True)):
        if single := singles[index]:
            (a, b, c, d), (e, f, g, h) = single, waiting.get(lines[0], _IDLE)
            waiting[lines[0]] = a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h
            if not op.traits & Trait.SYMBOLIC:
                continue
            op = gates.Rz(Angle(terms=op.label[1].terms))
        if entangles[index]:
            claim.keep_time()
            at = latest.get(lines[0], -1)
            joins = at == latest.get(lines[1])
            pair = result[at].lines if joins else lines
            rows = _side_by_side(waiting.pop(pair[0], _IDLE), waiting.pop(pair[1], _IDLE))
            matrix = np.array([rows[row] for row in ((0, 1, 3, 2) if pair == lines else (0, 3, 2, 1))], dtype=complex)
            if joins:
                result[at] = Run(pair, matrix @ result[at].matrix, None, (*result[at].places, place))
            else:
                latest[lines[0]] = latest[lines[1]] = len(result)
                result.append(Run(pair, matrix, None, (place,)))
        elif not isinstance(op, Barrier):
            flush(lines)
            result.append(Run(lines, _NO_MATRIX, op, (place,)))
            for line in lines:
                latest.pop(line, None)
    flush(list(waiting))
    return result


def unit(angle: Angle, divisor: int = 1) -> complex:
    """exp(i angle / divisor), for a divisor of 1 or 2. However large the angle, no digit of it is lost."""
    if angle.terms:
        raise Rejected("a circuit has a symbol, and so no matrix of numbers")
    numerator, denominator = angle.half_turns.as_integer_ratio()
    result = cmath.exp(1j * math.pi * (numerator % (2 * divisor * denominator) / (divisor * denominator)))
    radians = angle.radians
    while abs(part := float(radians)) > 1:
        result, radians = result * cmath.exp(1j * part / divisor), radians - Fraction(part)
    return result * cmath.exp(1j * part / divisor)


def _single(op: Morphism) -> Single | None:
    if isinstance(op, Gate) and op.row is gates.Rz:
        half = unit(Angle(op.angles[0].half_turns, op.angles[0].radians), 2)
        return half.conjugate(), 0, 0, half
    return _FIXED.get(op)


def _side_by_side(top: Single, bottom: Single) -> list[list[complex]]:
    e, f, g, h = bottom
    return [row for a, b in (top[:2], top[2:]) for row in ([a * e, a * f, b * e, b * f], [a * g, a * h, b * g, b * h])]


def applied(matrix: Array, array: Array, axes: Sequence[int]) -> Array:
    """The matrix times the chosen axes of an array, each of length 2."""
    order = [*axes, *(axis for axis in range(array.ndim) if axis not in axes)]
    moved = array.transpose(order)
    product: Array = (matrix @ moved.reshape(len(matrix), -1)).reshape(moved.shape)
    return product.transpose(sorted(range(array.ndim), key=order.__getitem__))


def norm(matrix: Array) -> float:
    """A bound on the operator norm: the lesser of the Frobenius norm and Schur's bound. On one qubit it is tight."""
    if matrix.shape == (2, 2):
        return float(np.linalg.norm(matrix, 2)) * (1 + 64 * ROUNDING)
    sizes = np.abs(matrix)
    return math.sqrt(min(np.vdot(sizes, sizes), sizes.sum(axis=0).max() * sizes.sum(axis=1).max()))


def aligned(matrix: Array, target: Array) -> Array:
    """The matrix, with the global phase that brings it closest to the target."""
    overlap = np.vdot(matrix, target)
    return matrix * (overlap / abs(overlap)) if overlap else matrix
