"""Bringing gates under controls into one shape: a one-qubit gate under closed controls, and X where it can be."""

from __future__ import annotations

from collections.abc import Callable

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import CCX, CCZ, CX, CZ, H
from catq.algebra.terms.morphism import Morphism, Placed, as_controlled
from catq.checker.proof import Step
from catq.checker.steps.definitions import with_definitions


def controlled_gate(op: Morphism) -> tuple[int, Gate] | None:
    """The number of controls and the gate, for a one-qubit gate under closed controls."""
    pattern, body = as_controlled(op)
    return (len(pattern), body) if isinstance(body, Gate) and len(body.dom) == 1 and "0" not in pattern else None


def is_diagonal(gate: Gate) -> bool:
    return not gate.euler[0]


def opening(circuit: Morphism, stays: Callable[[int, Gate], bool]) -> Step:
    """The step that opens controlled gates down to one-qubit ones under closed controls, for which `stays`."""
    opened = []

    def is_opened(op: Morphism) -> bool:
        parts = controlled_gate(op)
        if wanted := parts is None or not stays(*parts):
            opened.append(op)
        return wanted

    return Step("definitions", with_definitions(circuit, is_opened), {"ops": opened}, note="open controlled gates")


def with_gates(netlist: Netlist, gates: list[Placed]) -> Netlist:
    """Other gates, with the same frame, phase and registers."""
    return Netlist(netlist.frame.lines, gates).but(
        frame=netlist.frame, phase=netlist.phase, registers=netlist.registers
    )


def recognizing_toffolis(netlist: Netlist) -> list[Step]:
    """The step, if any, that moves Hadamard gates on through CCZ gates, which become Toffoli gates."""
    if CCZ not in netlist.ops or H not in netlist.ops:
        return []
    gates: list[Placed] = []
    held: set[int] = set()  # The lines whose Hadamard gate is yet to be written.
    for op, lines in netlist.gates():
        turned = [line for line in lines if line in held]
        if op == H:
            held ^= {lines[0]}
        elif turned and op in (CZ, CCZ):
            *others, target = turned
            gates += [H.on(line) for line in others]
            gates.append((CX if op == CZ else CCX).on(*(line for line in lines if line != target), target))
            held.difference_update(others)
        else:
            gates += [*(H.on(line) for line in turned), op.on(*lines)]
            held.difference_update(turned)
    result = with_gates(netlist, gates + [H.on(line) for line in sorted(held)])
    return [Step("pauli", result, note="a CCZ gate between Hadamard gates is a Toffoli gate")] * (CCX in result.ops)
