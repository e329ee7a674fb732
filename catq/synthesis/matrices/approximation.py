"""Rotations in Clifford+T, to a stated error, by Qiskit's gridsynth (Ross and Selinger, arXiv:1403.2975)."""

from __future__ import annotations

import cmath
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.expansion import expand, map_branches
from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.tape import Tape
from catq.algebra.terms.angles import Angle
from catq.algebra.terms.effects import If
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import Rz
from catq.algebra.terms.morphism import Morphism
from catq.formats import as_morphism, from_qiskit
from catq.semantics.linear import to_matrix
from catq.support.errors import CatqError

_FINEST = 1e-12
"""The least error of one rotation that floats can confirm."""


def approximate(circuit: Any, error: float) -> Morphism:
    """A Clifford+T circuit within `error` of this one in operator norm, global phase included.

    The error is shared equally among the rotations that are no multiple of π/4, and each share is confirmed.
    """
    if not (isinstance(error, Real) and 0 < error < 1):
        raise CatqError(f"the error is a number between 0 and 1, not {error!r}")
    lowered = lower(as_morphism(circuit))
    share = error / max(1, rotations := _rotations(lowered))
    if rotations and share < _FINEST:
        raise CatqError(f"this circuit has {rotations:,} rotations, so the least error is {rotations * _FINEST:.2g}")
    return _replaced(lowered, share)


def _rotations(netlist: Netlist) -> int:
    total = 0
    for op, uses in zip(netlist.ops, netlist.uses.tolist(), strict=True):
        if isinstance(op, If):
            total += uses * sum(_rotations(to_netlist(branch)) for branch in op.children)
        elif isinstance(op, Gate) and op.row is Rz and op.angles[0].eighths is None:
            total += uses
    return total


def _replaced(lowered: Morphism, share: float) -> Netlist:
    def rule(op: Morphism) -> Morphism | None:
        if isinstance(op, If):
            return map_branches(op, lambda branch: _replaced(branch, share))
        return _in_clifford_t(op.angles[0], share) if isinstance(op, Gate) and op.row is Rz else None

    return expand(lowered, rule)


@lru_cache(maxsize=4096)
def _in_clifford_t(angle: Angle, error: float) -> Morphism:
    if angle.eighths is not None:
        return Tape.of(Rz(angle)).to_netlist()
    from qiskit.synthesis import gridsynth_rz

    wanted = to_matrix(Rz(angle))
    for asked in (error, error / 2, error / 8):
        circuit = _with_phase_of(wanted, from_qiskit(gridsynth_rz(float(angle.reduced()), asked)).but(registers=()))
        if np.linalg.norm(to_matrix(circuit) - wanted, 2) <= error:
            return circuit
    raise CatqError(f"gridsynth found nothing within {error:.2g} of Rz({angle})")


def _with_phase_of(matrix: np.ndarray, circuit: Netlist) -> Netlist:
    """The circuit with the global phase that brings it nearest to the matrix."""
    return circuit.but(phase=(circuit.phase + cmath.phase(np.vdot(to_matrix(circuit), matrix))).reduced())
