"""Pauli-rotation merging, then cancellation across commuting gates: all of `effort="fast"`, in near-linear time."""

from __future__ import annotations

import cmath
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.tape import EIGHTHS, Tape
from catq.algebra.terms.angles import Angle
from catq.algebra.terms.morphism import Morphism
from catq.checker.matrices.runs import unit
from catq.checker.proof import Step
from catq.checker.senses import TOLERANCE
from catq.optimizer.context import Context
from catq.optimizer.merging import LEAST_TO_ROUND, cancel, merge_rotations

_HUGE = 1000


def merge(circuit: Morphism, context: Context) -> Sequence[Step]:
    """Merge rotations about one Pauli, and cancel gates that meet across others that commute with them."""
    result = merged(circuit, context.tolerance)
    return [] if result == circuit else [Step("pauli", result, note="merge rotations and cancel gates")]


def merged(circuit: Morphism, tolerance: float = TOLERANCE) -> Netlist:
    """The result of `merge`: a lowered netlist in the frame of the lowered circuit, with its global phase."""
    return merged_tape(Tape.of(circuit), tolerance)


def merged_tape(tape: Tape, tolerance: float) -> Netlist:
    if tolerance >= LEAST_TO_ROUND:
        tape = replace(tape, angles=[_within_a_turn(angle) for angle in tape.angles])
    return cancel(merge_rotations(tape, tolerance)).to_netlist(clifford_t=len(tape.angles) == len(EIGHTHS))


def _within_a_turn(angle: Angle) -> Angle:
    """A huge number of radians would swallow the small ones that join it, once the sum is written as a float."""
    if abs(angle.radians) < _HUGE:
        return angle
    return Angle(angle.half_turns, Fraction(cmath.phase(unit(Angle(radians=angle.radians)))), angle.terms)
