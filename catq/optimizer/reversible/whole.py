"""The form that these passes work on: a lowered circuit in which the gates under several controls are still whole."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from catq.algebra.netlists.expansion import expand, map_branches
from catq.algebra.netlists.lowering import towards_basis
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.tape import FENCE, Tape
from catq.algebra.terms.effects import Flow
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import CCX, CCZ, CX, CZ, RC3X, RCCX, SX, H, RC3Xdg, SXdg, X, Z
from catq.algebra.terms.morphism import Morphism, Placed, as_controlled
from catq.analysis.controlled_gates import with_gates
from catq.analysis.parts import Parts
from catq.checker.proof import Step
from catq.optimizer.context import Context
from catq.optimizer.parts import alternating
from catq.optimizer.passes.merge import merged_tape
from catq.optimizer.tcount.windows import evenly_cut
from catq.support.limits import MAX_GATES, require

TOFFOLIS = (CCX, CCZ)
_FLIPS, _SIGNS = (X, CX, CCX), (Z, CZ, CCZ)
_MOST_LINES = 1500


def lower_but_toffolis(circuit: Morphism) -> Netlist:
    """With two controls, X and Z are CCX and CCZ. The roots of X stay, which reversible circuits have too."""

    def rule(op: Morphism) -> Morphism | None:
        if isinstance(op, Flow):
            return map_branches(op, lower_but_toffolis)
        pattern, body = as_controlled(op)
        if body in (X, Z):
            stays = len(pattern) > 2 or pattern == "11"
        else:
            stays = isinstance(body, Gate) and len(body.dom) == 1 and len(pattern) > 1
        return None if stays or body in (SX, SXdg) or op in (RCCX, RC3X, RC3Xdg) else towards_basis(op)

    require(circuit.size, MAX_GATES, "gates after expansion")
    return expand(circuit, rule)


def opening(circuit: Morphism, context: Context) -> Sequence[Step]:
    """Lower all but the gates under several controls."""
    netlist = lower_but_toffolis(circuit)
    return [Step("structure", netlist, {"open": "lowered"})] * (netlist != circuit)


def merging(circuit: Morphism, context: Context) -> Sequence[Step]:
    """Cancel Hadamard gates, and merge the rotations between the Toffoli gates."""
    netlist = lower_but_toffolis(circuit)
    if netlist.is_classical:
        return []
    result = lower_but_toffolis(with_hadamards_pushed(netlist))
    result = merged_tape(Tape.of_lowered(result), context.tolerance)
    return [Step("pauli", result, note="merge rotations and cancel gates")] * (result != circuit)


def with_hadamards_pushed(netlist: Netlist) -> Netlist:
    """Each Hadamard gate moves on while it only turns flips into signs, or signs into flips, and two cancel."""
    if H not in netlist.ops:
        return netlist
    gates: list[Placed] = []
    held: set[int] = set()
    for op, lines in netlist.gates():
        turned = [line for line in lines if line in held]
        if op == H:
            held ^= {lines[0]}
        elif op == CX and len(turned) == 2:
            gates.append(CX.on(*lines[::-1]))
        elif op in _SIGNS and len(turned) == 1:
            gates.append(_FLIPS[len(lines) - 1].on(*(line for line in lines if line not in held), *turned))
        elif op in _FLIPS and op != CX and turned == [lines[-1]]:
            gates.append(_SIGNS[len(lines) - 1].on(*lines))
        else:
            gates += [*(H.on(line) for line in turned), op.on(*lines)]
            held.difference_update(turned)
    return with_gates(netlist, gates + [H.on(line) for line in sorted(held)])


def toffoli_gates(netlist: Netlist) -> np.ndarray:
    """Which gates are CCX or CCZ."""
    return np.array([op in TOFFOLIS for op in netlist.ops], dtype=bool)[netlist.op]


def windows(netlist: Netlist, most: int, with_rotations: bool = True) -> tuple[Parts, list[int]]:
    """Parts of basis gates and Toffoli gates, `most` of them not Clifford, and the parts with two Toffoli gates."""
    tape, toffolis = Tape.of_lowered(netlist), toffoli_gates(netlist)
    counted = toffolis | tape.rotations & with_rotations
    stretches = Parts(netlist, alternating(netlist, ((tape.kind == FENCE) | tape.rotations) & ~counted))
    numbers = evenly_cut(stretches, counted, most)
    parts, chosen = Parts(netlist, numbers, lowered=False), np.flatnonzero(np.bincount(numbers[toffolis]) > 1)
    return parts, [part for part in chosen.tolist() if len(parts.lines(part)) <= _MOST_LINES]
