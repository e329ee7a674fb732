"""Instructions that catq gives no meaning. The payload of each is a Qiskit circuit that holds just it."""

from __future__ import annotations

import hashlib
import uuid
from collections.abc import Mapping, Sequence
from enum import Enum
from typing import Any

import numpy as np
from qiskit.circuit import (
    Bit,
    CircuitInstruction,
    ClassicalRegister,
    Clbit,
    ControlFlowOp,
    Operation,
    ParameterExpression,
    QuantumCircuit,
    Qubit,
)
from qiskit.circuit.annotated_operation import Modifier
from qiskit.circuit.classical import expr, types
from qiskit.circuit.controlflow import CASE_DEFAULT
from qiskit.circuit.library import HamiltonianGate, PauliEvolutionGate, UnitaryGate
from qiskit.quantum_info import SparseObservable, SparsePauliOp
from qiskit.quantum_info.operators.base_operator import BaseOperator
from qiskit.synthesis import EvolutionSynthesis

from catq.algebra.terms.boxes import Opaque
from catq.algebra.terms.objects import bit, qubit
from catq.formats.qiskit.angles import expression_name

_EXPRESSION_FIELDS = ("op", "var", "operand", "left", "right", "target", "index", "start", "stop", "step", "type")


def opaque(operation: Any, qubits: Sequence[Qubit] = (), clbits: Sequence[Clbit] = ()) -> Opaque:
    """One instruction. Control flow must be given its bits, and it also covers those that it tests."""
    qubits = qubits or [Qubit() for _ in range(operation.num_qubits)]
    clbits = clbits or [Clbit() for _ in range(operation.num_clbits)]
    holder = QuantumCircuit(list(qubits), list(clbits))
    for resource in dict.fromkeys(_tested(operation) if isinstance(operation, ControlFlowOp) else ()):
        if isinstance(resource, ClassicalRegister):
            holder.add_register(resource)
        elif resource not in holder.clbits:
            holder.add_bits([resource])
    holder._append(CircuitInstruction(operation, qubits, clbits))
    return opaque_circuit(operation.name, holder)


def opaque_circuit(name: str, circuit: QuantumCircuit) -> Opaque:
    key = hashlib.sha256(repr(_facts(circuit, {})).encode()).hexdigest()
    return Opaque(name, qubit**circuit.num_qubits @ bit**circuit.num_clbits, key, circuit)


def _tested(operation: ControlFlowOp) -> list[Any]:
    """The bits and registers that a control-flow instruction reads."""
    test = getattr(operation, "condition", getattr(operation, "target", None))
    if isinstance(test, expr.Expr):
        return [var.var for var in expr.iter_vars(test) if not var.standalone]
    return [] if test is None else [test[0] if isinstance(test, tuple) else test]


def _facts(value: Any, places: Mapping[Bit, int]) -> Any:
    """Everything about a value, as plain data. What cannot be spelled out equals nothing else."""
    match value:
        case bool():
            return repr(int(value))
        case None | str() | int() | float() | complex() | range() | bytes() | Enum() | np.generic() | types.Type():
            return repr(value)
        case np.ndarray() if value.dtype != object:
            return value.shape, value.dtype.str, value.tobytes()
        case ParameterExpression():
            return expression_name(value)
        case Bit() if value in places:
            return "bit", places[value]
        case ClassicalRegister() | list() | tuple():
            return [_facts(item, places) for item in value]
        case dict():
            return [(_facts(key, places), _facts(item, places)) for key, item in value.items()]
        case QuantumCircuit():
            return _circuit_facts(value)
        case SparsePauliOp():
            return "paulis", _facts(value.to_list(), places)
        case SparseObservable():
            return "observable", value.num_qubits, _facts(value.to_sparse_list(), places)
        case expr.Var() | expr.Stretch() if isinstance(value.var, uuid.UUID):
            return "variable", value.name, repr(value.type)
        case expr.Expr():
            fields = {name: getattr(value, name) for name in _EXPRESSION_FIELDS if hasattr(value, name)}
            return type(value).__name__, repr(value) if isinstance(value, expr.Value) else _facts(fields, places)
        case Operation() | EvolutionSynthesis() | Modifier() | BaseOperator():
            kind = getattr(value, "base_class", type(value))
            return kind.__module__, kind.__qualname__, _facts(_state(value), places)
    return "default" if value is CASE_DEFAULT else uuid.uuid4().hex


def _state(value: Any) -> dict[str, Any]:
    """Its fields. Qiskit computes a definition on first use, so it is asked for, not looked up."""
    if isinstance(value, PauliEvolutionGate):  # Its definition, which may be long, follows from these.
        return {"operator": value.operator, "time": value.time, "synthesis": value.synthesis}
    state = {name: field for name, field in sorted(vars(value).items()) if name != "_op_shape"}
    if "_definition" in state:
        state["_definition"] = None if isinstance(value, UnitaryGate | HamiltonianGate) else value.definition
    return state


def _circuit_facts(circuit: QuantumCircuit) -> Any:
    places = {b: place for place, b in enumerate([*circuit.qubits, *circuit.clbits])}
    steps = [(step.name, step.params) if step.is_standard_gate() else step.operation for step in circuit.data]
    wires = [(step.qubits, step.clbits) for step in circuit.data]
    variables = [list(circuit.iter_input_vars()), list(circuit.iter_vars()), list(circuit.iter_stretches())]
    return circuit.num_qubits, circuit.num_clbits, _facts([circuit.global_phase, variables, steps, wires], places)
