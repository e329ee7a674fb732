"""Rewriting the stretches of known gates in a Qiskit DAG. Every other instruction stays the object that it is."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit

from catq.formats.qiskit.parameters import keep_parameters

Improve = Callable[[QuantumCircuit, Sequence[int]], QuantumCircuit | None]
"""Gets a stretch and the index of each of its qubits in the whole circuit. Gives an equal circuit, or None."""


def rewrite(
    dag: DAGCircuit, known: Callable[[Any], bool], improve: Improve, outer: Sequence[int] | None = None
) -> DAGCircuit:
    """Run `improve` on as few stretches of `known` nodes as can be, in the branches of conditionals too."""
    index = {wire: at for at, wire in enumerate(dag.qubits)}
    names = range(len(index)) if outer is None else outer
    result = dag.copy_empty_like()
    for number, nodes in sorted(_parts(dag, known).items()):
        qubits = sorted({wire for node in nodes for wire in node.qargs}, key=index.__getitem__)
        stretch = None if number % 2 else _circuit(nodes, qubits)
        if stretch is not None and (better := improve(stretch, [names[index[wire]] for wire in qubits])) is not None:
            keep_parameters(better, stretch.parameters)
            result.compose(circuit_to_dag(better), qubits, inplace=True)
            continue
        for node in nodes:
            operation = node.op
            if node.name == "if_else":
                inner = [names[index[wire]] for wire in node.qargs]
                blocks = (rewrite(circuit_to_dag(block), known, improve, inner) for block in operation.blocks)
                operation = operation.replace_blocks([dag_to_circuit(block) for block in blocks])
            result.apply_operation_back(operation, node.qargs, node.cargs, check=False)
    return result


def _parts(dag: DAGCircuit, known: Callable[[Any], bool]) -> dict[int, list[Any]]:
    """The nodes by part: the even parts hold the known ones, and no number falls along a wire."""
    numbers: dict[Any, int] = {}
    parts: dict[int, list[Any]] = defaultdict(list)
    for node in dag.topological_op_nodes():
        latest = max((numbers[earlier._node_id] for earlier in dag.op_predecessors(node)), default=0)
        numbers[node._node_id] = number = latest + (latest % 2 == (bool(node.qargs) and known(node)))
        parts[number].append(node)
    return parts


def _circuit(nodes: Sequence[Any], qubits: Sequence[Any]) -> QuantumCircuit:
    circuit, place = QuantumCircuit(len(qubits)), {wire: at for at, wire in enumerate(qubits)}
    for node in nodes:
        circuit.append(node.op, [place[wire] for wire in node.qargs], copy=False)
    return circuit
