"""Matrices with no rounding, for circuits whose angles are multiples of π/N, where N is a power of two.

An entry is a polynomial in ζ = exp(iπ/N) with integer coefficients, modulo ζ^N = -1. Such polynomials are
equal only if their coefficients are. A positive factor that all entries share is left out.
"""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from catq.algebra.netlists.tape import CX, FENCE, SX, H, P, Tape, X
from catq.algebra.terms.angles import Angle
from catq.checker.senses import Claim

_MOST_WORK = 2**27
_MOST_COEFFICIENTS = 2**18


def exact_ratio(a: Tape, b: Tape, claim: Claim) -> Angle | None:
    """The φ for which the unitary `a` is exactly exp(iφ) `b`. None if there is none, or if it is too dear to tell.

    The tapes have no heap or garbage, and no fence but barriers.
    """
    angles = [*a.angles, *b.angles]
    degree = max(angle.half_turns.denominator for angle in angles)
    if degree & degree - 1 or any(t.radians or t.terms or degree % t.half_turns.denominator for t in angles):
        return None
    size = 4**a.width * degree
    if size > _MOST_COEFFICIENTS or size * (len(a.kind) + len(b.kind)) > _MOST_WORK:
        return None
    identity = np.zeros((2**a.width, 2**a.width, degree), dtype=np.int64)
    identity[..., 0] = np.eye(2**a.width)
    matrix = _through(a, identity, 1, claim)
    matrix = _through(b, matrix, -1, claim)
    scalar = matrix[0, 0]
    if not np.array_equal(matrix, identity[..., :1] * scalar):
        return None
    # The ratio is a root of unity, as the determinants are, and those of this field are the powers of ζ.
    value = (scalar / max(abs(scalar))).astype(float) @ np.exp(1j * np.pi * np.arange(degree) / degree)
    return a.phase - b.phase + Angle(Fraction(round(np.angle(value) / np.pi * degree), degree))


def _through(tape: Tape, matrix: np.ndarray, direction: int, claim: Claim) -> np.ndarray:
    """The tape without its phase, or the inverse of that, times the matrix."""
    start, end = (tape.frame.inputs, tape.frame.outputs)[::direction]
    shape, degree = matrix.shape, matrix.shape[-1]
    powers = [direction * int(angle.half_turns * degree) for angle in tape.angles]
    array = np.moveaxis(matrix.reshape((2,) * tape.width + shape[1:]), range(tape.width), start).copy()
    gates = zip(*(column[::direction].tolist() for column in (tape.kind, tape.wire, tape.arg)), strict=True)
    for count, (kind, wire, arg) in enumerate(gates):
        if not count % 16:
            claim.keep_time()
            array = _smaller(array)
        if kind != FENCE:
            _apply(array, kind, wire, powers[arg] if kind == P else direction * degree // 2 if kind == SX else arg)
    return np.moveaxis(array, end, range(tape.width)).reshape(shape)


def _apply(array: np.ndarray, kind: int, wire: int, arg: int) -> None:
    """In place. For P, and for SX, which is H, P, H, `arg` is the power of ζ."""
    zero, one = array[(slice(None),) * wire + (0,)], array[(slice(None),) * wire + (1,)]
    if kind == SX:
        for part in (H, P, H):
            _apply(array, part, wire, arg)
    elif kind == CX:
        _apply(one, X, arg - (arg > wire), 0)
    elif kind == X:
        zero[...], one[...] = one.copy(), zero.copy()
    elif kind == H:
        zero[...], one[...] = zero + one, zero - one
    else:
        half_turns, shift = divmod(-arg, array.shape[-1])
        shifted = np.concatenate([one[..., shift:], -one[..., :shift]], axis=-1)
        one[...] = -shifted if half_turns % 2 else shifted


def _smaller(array: np.ndarray) -> np.ndarray:
    """Without its common power of two, and with room for sixteen more gates, each of which may quadruple it."""
    bits = int(np.bitwise_or.reduce(abs(array), axis=None))
    common = (bits & -bits).bit_length() - 1
    return (array >> common).astype(np.int64 if bits >> common < 2**30 else object)
