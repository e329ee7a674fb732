"""Gates that Qiskit knows by a matrix. Their definitions may be approximations, so each is compared with it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import HamiltonianGate, UnitaryGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator, random_unitary

from catq.algebra.terms.morphism import Morphism
from catq.semantics.linear import to_matrix

WIDEST = 8
TOLERANCE = 1e-10


def own_matrix(operation: Any) -> Any:
    """Its matrix, if it has one apart from its definition and is narrow enough. Qubit 0 is the lowest bit."""
    if (
        not hasattr(operation, "__array__")
        or type(operation).__name__ == "_DefinedGate"
        or operation.num_qubits > WIDEST
    ):
        return None
    try:
        return np.asarray(operation.to_matrix(), dtype=complex)
    except (QiskitError, TypeError, ValueError):  # It has unbound parameters.
        return None


def is_exactly_defined(operation: Any) -> bool:
    """May the definition stand for a gate whose matrix is not at hand?"""
    return not isinstance(operation, UnitaryGate | HamiltonianGate)


def definitions(operation: Any, matrix: Any) -> Iterator[QuantumCircuit]:
    """Circuits that may have this matrix, likeliest first.

    Qiskit's synthesis rounds a matrix that is near a special one. A product of two generic ones is near none.
    """
    with suppress(QiskitError):  # Qiskit's synthesis fails on some matrices, such as one that is not quite unitary.
        if operation.definition is not None:
            yield operation.definition
    if not Operator(matrix).is_unitary(10 * TOLERANCE, 0):
        return
    generic = random_unitary(len(matrix), seed=0).data
    for factors in ([matrix], [generic, matrix @ generic.conj().T]):
        circuit = QuantumCircuit(operation.num_qubits)
        with suppress(QiskitError):
            for factor in factors:
                circuit.compose(UnitaryGate(factor).definition, inplace=True)
            yield circuit


def agrees(morphism: Morphism, matrix: Any, tolerance: float = TOLERANCE) -> bool:
    """Is this Qiskit's matrix for the morphism, phase included?"""
    if not morphism.is_unitary or morphism.symbols:
        return False
    difference = to_matrix(morphism) - Operator(matrix).reverse_qargs().data
    return bool(np.linalg.norm(difference, 2) <= tolerance)
