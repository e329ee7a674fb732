"""The two circuits have the same matrix, channel or truth table. There is no data.

Sound because it computes the meanings themselves, and bounds their distance by a norm that is no smaller than that
of the sense. Floating point adds a bound on its own rounding. Where the wires are few and the angles are multiples of
π over a power of two, the unitaries are compared again with no rounding, and the bound is 0. The matrix of a classical
circuit with no garbage has only the entries 0 and 1, so its truth table decides it.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from catq.algebra.netlists.expansion import flatten
from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.normal_form import dilate
from catq.algebra.netlists.tape import Tape
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.morphism import Morphism
from catq.checker.matrices.cyclotomic import exact_ratio
from catq.checker.matrices.runs import ROUNDING, Array, aligned, applied, norm, runs, unit
from catq.checker.senses import (
    EVERY_SENSE,
    Claim,
    Rejected,
    Sense,
    has_garbage,
    phase_distance,
)
from catq.checker.steps import sat
from catq.semantics.channel import Channel
from catq.semantics.linear import Action
from catq.support.limits import require

SENSES = EVERY_SENSE
DATA: dict[str, Any] = {}

MOST_ENTRIES = 2**22
_MOST_KRAUS = 256


def check(before: Morphism, after: Morphism, data: Mapping[str, Any], claim: Claim) -> float:
    garbage = has_garbage(before) or has_garbage(after)
    if before.is_classical and after.is_classical and (claim.classical or not garbage):
        return sat.check(before, after, {}, replace(claim, sense=Sense.FUNCTION))
    bound = (_channel_distance if garbage else _matrix_distance)(before, after, claim)
    if not bound <= claim.tolerance:
        raise Rejected(f"the {'channels' if garbage else 'matrices'} differ by up to {bound:.2e}")
    return bound


def _matrix_distance(before: Morphism, after: Morphism, claim: Claim) -> float:
    require(4 ** len(before.dom), MOST_ENTRIES, "entries for a dense comparison")
    a, b = lower(before), lower(after)
    left, right = (operators(netlist, claim)[0] for netlist in (a, b))
    distance = norm(left - (right if claim.exact_phase else aligned(right, left)))
    if distance < 1e-9 and _is_exact(a) and _is_exact(b):
        ratio = exact_ratio(Tape.of(a), Tape.of(b), claim)
        if ratio is not None:
            return phase_distance(ratio) if claim.exact_phase else 0.0
    return distance + _rounding(a, b)


def _is_exact(lowered: Netlist) -> bool:
    return lowered.is_unitary and not any(a.radians for op in lowered.ops if isinstance(op, Gate) for a in op.angles)


def _rounding(a: Netlist, b: Netlist) -> float:
    return ROUNDING * (a.size + b.size + 4) * math.sqrt(2 ** len(a.dom))


def operators(lowered: Netlist, claim: Claim) -> Array:
    """The matrix from inputs to outputs, for each value of the garbage."""
    require(2 ** (len(lowered.dom) + lowered.width), MOST_ENTRIES, "entries for a dense comparison")
    return evolved(lowered, np.eye(2 ** len(lowered.dom), dtype=complex), claim)


def evolved(lowered: Netlist, states: Array, claim: Claim) -> Array:
    """What becomes of each column, for each value of the garbage."""
    frame, columns = lowered.frame, states.shape[1]
    array = np.zeros((2 ** len(frame.heap), *states.shape), dtype=complex)
    array[0] = states * unit(lowered.phase)
    array, axis = array.reshape((2,) * lowered.width + (columns,)), np.argsort(frame.heap + frame.inputs).tolist()
    for lines, matrix, fence, _ in runs(lowered, claim):
        claim.keep_time()
        if fence is not None:
            raise Rejected("a circuit has a symbol or a part whose meaning is not known, and so no matrix")
        array = applied(matrix, array, [axis[line] for line in lines])
    array = array.transpose([*(axis[line] for line in frame.zeros + frame.garbage + frame.outputs), lowered.width])
    return array[(0,) * len(frame.zeros)].reshape(-1, 2 ** len(frame.outputs), columns)


def _channel_distance(before: Morphism, after: Morphism, claim: Claim) -> float:
    """A bound on half the diamond distance, which the operator norm between any two dilations also bounds."""
    require(2 ** (len(before.dom) + len(before.cod)), MOST_ENTRIES, "entries for a dense comparison")
    a, b = (dilate(circuit) for circuit in (before, after))
    width, inputs, outputs = max(a.width, b.width), len(a.dom), len(a.cod)
    if 2 ** (width + inputs) <= MOST_ENTRIES:
        a, b = lower(a), lower(b)
        left, right = (operators(netlist, claim).reshape(-1, 2 ** (inputs + outputs)) for netlist in (a, b))
        (left, lost_left), (right, lost_right) = _without_small_rows(left), _without_small_rows(right)
        if max(len(left), len(right)) <= _MOST_KRAUS:
            return _kraus_distance(left, right) + lost_left + lost_right + 4 * _rounding(a, b)
    difference = float(np.linalg.norm(_superoperator(before, claim) - _superoperator(after, claim)))
    return (difference + 4 * _rounding(a, b) * math.sqrt(2**inputs)) * math.sqrt(2 ** (inputs + outputs)) / 2


class _TimedChannel(Channel):
    """`Channel`, within this step's limits of time and memory."""

    def __init__(self, claim: Claim) -> None:
        self._claim = claim

    def zeros(self, shape: tuple[int, ...]) -> Array:
        require(math.prod(shape), MOST_ENTRIES, "entries for a dense comparison")
        return super().zeros(shape)

    def _netlist(self, netlist: Netlist, ops: Sequence[Action]) -> Action:
        return super()._netlist(netlist, [op._replace(run=partial(self._timed, op)) for op in ops])

    def _timed(self, op: Action, array: Array) -> Array:
        self._claim.keep_time()
        return op.run(array)


def _superoperator(circuit: Morphism, claim: Claim) -> Array:
    functor = _TimedChannel(claim)
    return functor.matrix(functor(flatten(circuit)))


def _without_small_rows(kraus: Array) -> tuple[Array, float]:
    kept = np.linalg.norm(kraus, axis=1) > 1e-13
    kept[0] = True
    return kraus[kept], float(np.linalg.norm(kraus[~kept]))


def _kraus_distance(left: Array, right: Array) -> float:
    """A unitary on the garbage changes no channel. The best one is the polar part of the overlaps."""
    rows = max(len(left), len(right))
    left, right = (np.pad(kraus, ((0, rows - len(kraus)), (0, 0))) for kraus in (left, right))
    u, _, v = np.linalg.svd(left @ right.conj().T)
    return float(np.linalg.norm(left - u @ v @ right)) + ROUNDING * rows * float(np.linalg.norm(right))
