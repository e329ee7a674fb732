"""Toffoli gates whose relative phases are taken back, by a later gate or by a one-qubit correction.

X under controls has a cheaper cousin that differs by a diagonal gate: 3 CX for two controls, 6 for three, and
a rotation for more. Two gates that see the same values may be that cousin and its inverse, whatever lies between
them. So may one gate whose target is 0 before it or after it, since the target then holds the AND.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.angles import pi
from catq.algebra.terms.boxes import Subroutine
from catq.algebra.terms.effects import Reset
from catq.algebra.terms.gates import RC3X, RCCX, CSdg, Rx, S, Sdg, X
from catq.algebra.terms.morphism import Placed
from catq.analysis.controlled_gates import controlled_gate, with_gates
from catq.checker.paths.booleans import Formulas, Function
from catq.checker.paths.moves import RELATIVE_PHASE
from catq.checker.paths.values import Values

UNCOMPUTING_TOFFOLI = Subroutine("uncomputing Toffoli", RELATIVE_PHASE[RCCX].dagger())
"""RCCX is its own inverse, but formulas see its phases cancel only when it is spelled backwards."""


class _Waiting(NamedTuple):
    """A gate that has no partner yet: its place, its lines, and the values of its controls and target before it."""

    at: int
    lines: tuple[int, ...]
    values: list[Function]
    target: Function


def with_relative_phases(netlist: Netlist) -> Netlist:
    """A flat netlist with the cheaper gates, or itself if none fits. The checker's step `heap` proves it."""
    if not (chosen := _replacements(netlist)):
        return netlist
    return with_gates(
        netlist, [g for at, (op, lines) in enumerate(netlist.gates()) for g in chosen.get(at, [op.on(*lines)])]
    )


def _replacements(netlist: Netlist) -> dict[int, list[Placed]]:
    """What to put in the place of some of the gates. One sweep."""
    is_toffoli = [bool((parts := controlled_gate(op)) and parts[0] > 1 and parts[1] == X) for op in netlist.ops]
    if not _is_promising(netlist, np.array(is_toffoli, dtype=bool)):
        return {}
    values, chosen = Values(netlist.frame, Formulas()), {}
    waiting: dict[tuple[Function, Function], _Waiting] = {}
    for at, (index, (op, lines)) in enumerate(zip(netlist.op.tolist(), netlist.gates(), strict=True)):
        if not is_toffoli[index]:
            values.apply(op, lines)
            continue
        *controls, before = [values.on[line] for line in lines]
        values.apply(op, lines)
        after, condition = values.on[lines[-1]], frozenset(controls)
        if len(condition) < len(controls) or before == after:
            continue
        # Past three controls the phases are on the controls alone, so the targets need not agree.
        sought, offered = (before, after) if len(controls) <= 3 else (None, None)
        first = waiting.pop((condition, sought), None)
        # A very long XOR gets a name of its own, and then undoing the gate is not seen to restore its target.
        if first and (sought is None or first.target == after):
            line_of = dict(zip(controls, lines, strict=False))
            chosen[first.at] = [_computing(first.lines)]
            chosen[at] = [_uncomputing([*(line_of[value] for value in first.values), lines[-1]])]
            continue
        waiting[condition, offered] = _Waiting(at, lines, controls, before)
        if before == values.booleans.zero:
            chosen[at] = [_computing(lines), *_correction(lines)]
        elif after == values.booleans.zero:
            chosen[at] = [*(gate.body.dagger().on(*gate.wires) for gate in _correction(lines)), _uncomputing(lines)]
    return chosen


def _is_promising(netlist: Netlist, is_toffoli: np.ndarray) -> bool:
    """Is a sweep worth its time: may a Toffoli gate's target be 0, or do two of them have the same control lines?"""
    toffolis = netlist.take(np.flatnonzero(is_toffoli[netlist.op]))
    if netlist.frame.heap or Reset in netlist.ops:
        return len(toffolis.op) > 0
    return len({frozenset(lines[:-1]) for _, lines in toffolis.gates()}) < len(toffolis.op)


def _computing(lines: Sequence[int]) -> Placed:
    count = len(lines) - 1
    return (RCCX if count == 2 else RC3X if count == 3 else Rx(pi).controlled(count)).on(*lines)


def _uncomputing(lines: Sequence[int]) -> Placed:
    return (UNCOMPUTING_TOFFOLI if len(lines) == 3 else _computing(lines).body.dagger()).on(*lines)


def _correction(lines: Sequence[int]) -> list[Placed]:
    """Takes back the phases that `_computing` gives when its target starts in 0."""
    if len(lines) > 4:
        return [S.on(lines[-1])]
    return [Sdg.on(lines[-1]), *([CSdg.on(*lines[:2])] if len(lines) == 4 else [])]
