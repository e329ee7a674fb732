"""Choosing how to simulate a circuit whose state vector is large: by stabilizers, or as a matrix product state."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from qiskit.circuit import QuantumCircuit, SessionEquivalenceLibrary
from qiskit.transpiler.passes import BasisTranslator

from catq.support.errors import CatqError

NARROW = 24
"""Up to so many qubits, Aer chooses for itself."""
MAX_BOND = 256
"""A matrix product state with a larger bond takes Aer minutes for a layer of gates."""

_ROTATIONS = {"rz", "rx", "rzz", "p", "u", "u1", "u2", "u3"}
_STABILIZER = ["rz", "sx", "x", "cz", "cx", "ecr", "id", "measure", "reset", "delay", "if_else"]
_FLOW = ["while_loop", "for_loop", "switch_case", "break_loop", "continue_loop"]


def for_wide_simulation(circuit: QuantumCircuit, noisy: bool) -> tuple[QuantumCircuit, str]:
    """The circuit in gates that the method has, and the name of Aer's method. Nothing is ever truncated."""
    from qiskit_aer import AerSimulator

    if not noisy and all(_is_clifford(operation) for operation, _ in _gates(circuit, range(circuit.num_qubits))):
        return BasisTranslator(SessionEquivalenceLibrary, _STABILIZER + _FLOW)(circuit), "stabilizer"
    fits = circuit.num_qubits <= AerSimulator().num_qubits
    if _stays_small(circuit, 32 if fits else MAX_BOND):
        return circuit, "matrix_product_state"
    if fits:
        return circuit, "statevector"
    kind = "noise is no stabilizer operation" if noisy else "it is no Clifford circuit"
    raise CatqError(
        f"the circuit is too wide to simulate: it uses {circuit.num_qubits} qubits, {kind}, "
        f"and it is too entangled for a matrix product state, whose bonds would pass {MAX_BOND}"
    )


def _gates(circuit: QuantumCircuit, outer: Sequence[int]) -> Iterator[tuple[Any, list[int]]]:
    """Each instruction with its qubits, and in place of control flow those of all its blocks."""
    number = dict(zip(circuit.qubits, outer, strict=True))
    for step in circuit.data:
        qubits = [number[wire] for wire in step.qubits]
        if step.is_control_flow():
            for block in step.operation.blocks:
                yield from _gates(block, qubits)
        else:
            yield step.operation, qubits


def _is_clifford(operation: Any) -> bool:
    if operation.name in _ROTATIONS:
        return all(abs(math.remainder(float(angle), math.pi / 2)) < 1e-12 for angle in operation.params)
    return operation.name in (*_STABILIZER, *_FLOW, "barrier", "store")


def _stays_small(circuit: QuantumCircuit, most: int) -> bool:
    """Do the bonds stay within `most`? The gates run a few at a time, so that a no comes before they grow far."""
    from qiskit_aer import AerSimulator

    simulator, state = AerSimulator(method="matrix_product_state", seed_simulator=0), None
    simulator.set_max_qubits(circuit.num_qubits)
    for piece in _pieces(circuit):
        run = QuantumCircuit(circuit.num_qubits, 1)
        if state is not None:
            run.set_matrix_product_state(state)
        run.compose(piece, inplace=True)
        run.save_matrix_product_state()
        state = simulator.run(run, shots=1).result().data(0)["matrix_product_state"]
        if max(map(len, state[1])) > most:
            return False
    return True


def _pieces(circuit: QuantumCircuit) -> Iterator[QuantumCircuit]:
    """Stretches in which at most two gates cross each bond, each of which can double it."""
    piece, crossings = QuantumCircuit(circuit.num_qubits, 1), Counter[int]()
    for operation, qubits in _gates(circuit, range(circuit.num_qubits)):
        if operation.name in ("barrier", "delay", "store", *_FLOW):
            continue
        bonds = range(min(qubits), max(qubits))
        if any(crossings[bond] == 2 for bond in bonds):
            yield piece
            piece, crossings = piece.copy_empty_like(), Counter[int]()
        crossings.update(bonds)
        piece.append(operation, qubits, [0] * operation.num_clbits, copy=False)
    yield piece
