"""Merging the rotations of a tape and cancelling its gates, through the kernels."""

from __future__ import annotations

import math
import random
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from catq.algebra.netlists.tape import EIGHTHS, P, Tape
from catq.algebra.terms.angles import ZERO, Angle
from catq.checker.senses import TOLERANCE

_TURN = 2**64
_PER_RADIAN = Fraction(_TURN / math.tau)
_NEARLY_CLIFFORD = 2e-9
"""A sum of floats this close to a multiple of π/2 becomes that multiple, while a share of the tolerance lasts."""
_TINY = 1e-6
"""A circuit with a rotation this small means its small angles, so none of them is taken for noise."""
LEAST_TO_ROUND = 1e-10
"""With less tolerance than this, sums of floats are kept as the fractions that they are."""
_WIDEST_TABLEAU = 4096


def merge_rotations(tape: Tape, tolerance: float = TOLERANCE) -> Tape:
    """The same gates, with the angle of each rotation moved to the first one that it can join."""
    from catq.optimizer.kernels import merge as kernel
    from catq.optimizer.kernels import tableau

    arg, into = tape.arg.copy(), np.full(len(tape.arg), -1, dtype=np.int32)
    most = int(np.count_nonzero(tape.kind == P))
    turns = _turns(tape.angles)
    tiny = (np.abs(turns[len(EIGHTHS) :].view(np.int64) / float(_PER_RADIAN)) < _TINY).any()
    eighths = kernel.merge_rotations(
        *(tape.kind, tape.wire, arg, turns, np.array([bool(a.radians) for a in tape.angles])),
        *(*_fences(tape), _NEARLY_CLIFFORD * float(_PER_RADIAN) * (not tiny), tolerance / 8 * float(_PER_RADIAN)),
        *(np.zeros(1, dtype=np.uint64), tableau.blank(min(tape.width, _WIDEST_TABLEAU) + 3)),
        np.full(tape.width, -1, dtype=np.int32),
        np.full(1 << (most + most // 2).bit_length(), -1, dtype=np.int32),
        *(np.empty(most, dtype=kernel.ROTATION), into),
    )
    result = replace(tape, arg=arg, phase=tape.phase + EIGHTHS[eighths % 8])
    if len(tape.angles) == len(EIGHTHS):
        return result
    return _with_exact_sums(tape, result, into, rounding=tolerance >= LEAST_TO_ROUND and not tiny)


def _with_exact_sums(old: Tape, new: Tape, into: np.ndarray, rounding: bool) -> Tape:
    """The kernel adds angles in fixed point; here the sums that are no multiples of π/4 are made exactly."""
    gates = np.flatnonzero(into >= 0)
    homes, flipped = into[gates] >> 1, (into[gates] & 1).astype(bool)
    uses = np.bincount(old.arg[gates[flipped]], minlength=len(old.angles)).tolist()
    phase = sum((old.angles[index] * n for index, n in enumerate(uses) if n and index >= len(EIGHTHS)), new.phase)
    joined = (new.arg[homes] >= len(EIGHTHS)) & (np.bincount(homes, minlength=1)[homes] > 1)
    parts: dict[int, list[int]] = defaultdict(list)
    for home, index in zip(homes[joined].tolist(), (old.arg[gates] * (1 - 2 * flipped))[joined].tolist(), strict=True):
        parts[home].append(index)
    angles, places = list(old.angles), {}
    for home, indices in parts.items():
        if (terms := tuple(indices)) not in places:
            total = sum((angles[index] if index > 0 else -angles[-index] for index in terms), ZERO)
            total = total.rounded() if rounding else total
            places[terms] = len(angles) if total.eighths is None else total.eighths
            angles.append(total)
        new.arg[home] = places[terms]
    return replace(new, angles=angles, phase=phase)


def _turns(angles: Sequence[Angle]) -> np.ndarray:
    """Each angle in 2^-64 of a turn, with a random value for each symbol."""
    rng = random.Random(0)
    values: dict[str, int] = defaultdict(lambda: rng.getrandbits(128))
    turns = [k * _TURN // 8 for k in range(len(EIGHTHS))]
    for angle in angles[len(EIGHTHS) :]:
        parts = [(angle.half_turns, _TURN // 2), (angle.radians, _PER_RADIAN.numerator)]
        parts += [(coefficient, values[name]) for name, coefficient in angle.terms]
        turns.append(sum(part.numerator * scale // part.denominator for part, scale in parts) % _TURN)
    return np.array(turns, dtype=np.uint64)


def cancel(tape: Tape) -> Tape:
    """Remove the pairs of gates that cancel, and join Clifford+T rotations, across gates that commute with them."""
    from catq.optimizer.kernels.cancel import cancel_gates

    kind, wire, arg = tape.kind.copy(), tape.wire.copy(), tape.arg.copy()
    earlier, later = np.empty((2, 2 * len(kind)), dtype=np.int32)
    kept = cancel_gates(kind, wire, arg, *_fences(tape), earlier, later, np.full(tape.width, -1, dtype=np.int32))
    return replace(tape, kind=kind[:kept], wire=wire[:kept], arg=arg[:kept])


def _fences(tape: Tape) -> tuple[np.ndarray, np.ndarray]:
    """Where each fence's lines start, and those lines."""
    starts = np.cumsum([0, *(len(lines) for _, lines in tape.fences)], dtype=np.int64)
    return starts, np.array([line for _, lines in tape.fences for line in lines], dtype=np.int32)
