"""Meanings for the gates that the reader leaves opaque, on Qiskit's word, for those who must compile them."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from qiskit.circuit import QuantumCircuit, SessionEquivalenceLibrary
from qiskit.circuit.library import UnitaryGate, get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError
from qiskit.transpiler.passes import BasisTranslator, HighLevelSynthesis

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.terms.boxes import Opaque, Subroutine
from catq.algebra.terms.effects import Heap
from catq.algebra.terms.morphism import Id, Morphism, Trait, fold
from catq.formats.notes import note
from catq.formats.qiskit import matrices
from catq.formats.qiskit.reader import read_circuit

_STANDARD = [*sorted(get_standard_gate_name_mapping()), "barrier"]


def synthesized(circuit: Morphism, keep: Collection[str] = ()) -> Morphism:
    """Each opaque gate that Qiskit can compile, unless `keep` names it, as what it compiles to. Notes say which."""
    if not circuit.traits & Trait.FOREIGN:
        return circuit
    bodies: dict[Morphism, Morphism] = {}

    def replaced(node: Morphism, children: Sequence[Morphism]) -> Morphism:
        if isinstance(node, Opaque) and node.name not in keep and _is_one_gate(node.payload):
            if node not in bodies:
                body = _body(node.payload.data[0].operation, node.payload)
                bodies[node] = node if body is None else Subroutine(node.name, body)
            return bodies[node]
        same = all(new is old for new, old in zip(children, node.children, strict=True))
        return node if same else node.with_children(children)

    return fold(circuit, replaced)


def _is_one_gate(payload: Any) -> bool:
    if payload is None or len(payload.data) != 1 or payload.num_vars or payload.num_stretches:
        return False
    return not (payload.has_control_flow_op() or payload.data[0].name == "delay")


def _body(operation: Any, alone: QuantumCircuit) -> Morphism | None:
    if isinstance(operation, UnitaryGate) and operation.num_qubits <= matrices.WIDEST:
        return _nearest_unitary(operation)
    found = _compiled(alone, [*_STANDARD, "unitary"])  # Matrices are left to catq, which does not round them.
    if found is not None and any(step.name == "unitary" and len(step.qubits) > matrices.WIDEST for step in found.data):
        found = _compiled(alone, _STANDARD)
    if found is None:
        return None
    body, borrowed = synthesized(read_circuit(found), _kept(found)), found.num_qubits - alone.num_qubits
    if body.traits & Trait.FOREIGN or body.dom.bits != alone.num_clbits:
        return None
    more = f", which borrows {borrowed} more of the device's qubits in |0>" * bool(borrowed)
    note(
        "the gate %r has no exact definition of its own, so it is taken to be Qiskit's synthesis%s",
        _name(operation),
        more,
    )
    if not borrowed:
        return to_netlist(body).but(registers=())
    own = Id(alone.num_qubits)
    return own @ Heap(borrowed) >> body >> own @ Heap(borrowed).dagger()


def _kept(circuit: QuantumCircuit) -> set[str]:
    """What is still opaque after Qiskit's synthesis has no meaning, but for a matrix."""
    return set(circuit.count_ops()) - {"unitary"}


def _name(operation: Any) -> str:
    return f"annotated {_name(operation.base_op)}" if hasattr(operation, "base_op") else operation.name


def _nearest_unitary(gate: UnitaryGate) -> Morphism | None:
    """Qiskit accepts a matrix that was typed with a few digits, and that is therefore not quite unitary."""
    left, values, right = np.linalg.svd(gate.to_matrix())
    body = read_circuit(UnitaryGate(left @ right))
    if body.traits & Trait.FOREIGN:
        return None
    away = f"{np.abs(values - 1).max():.0e}"
    note("a matrix is not quite unitary, so it is taken to be the nearest unitary, which is %s away", away)
    return body.but(registers=())


def _compiled(alone: QuantumCircuit, basis: Sequence[str]) -> QuantumCircuit | None:
    """With no other qubits if Qiskit can do without, and else with as many clean ones as it uses."""
    own = alone.num_qubits
    for spare in (0, 0 if alone.num_clbits else 2 * own + 2):
        wide = QuantumCircuit(own + spare, alone.num_clbits).compose(alone, range(own), range(alone.num_clbits))
        with suppress(QiskitError, TypeError, ValueError), warnings.catch_warnings(action="ignore"):
            known = {"equivalence_library": SessionEquivalenceLibrary, "basis_gates": list(basis)}
            unfolded = HighLevelSynthesis(qubits_initially_zero=bool(spare), **known)(wide)
            found = BasisTranslator(SessionEquivalenceLibrary, list(basis))(unfolded)
            used = [found.find_bit(wire).index + 1 for step in found.data for wire in step.qubits]
            narrow = QuantumCircuit(found.qubits[: max([own, *used])], found.clbits, global_phase=found.global_phase)
            for step in found.data:
                narrow.append(step, copy=False)
            return narrow
    return None
