import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate as QiskitGate
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import random_unitary
from scipy.linalg import block_diag

from catq import SX, CatqError, H, P, Phase, Ry, Rz, U, X, Y, Z, counts, rotation, to_matrix, to_state
from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.tape import Tape
from catq.algebra.terms.gate import TABLE, named
from tests.circuits import ROWS, qiskit_gate, qiskit_matrix

VALUES = (0.3, -1.1, 2.5, 0.7)


def sample(row):
    return row(*VALUES[: row.angles])


def test_the_table_covers_qiskits_standard_gates():
    standard = {name for name, gate in get_standard_gate_name_mapping().items() if isinstance(gate, QiskitGate)}
    assert standard == {row.qiskit for row in ROWS}


@pytest.mark.parametrize("row", ROWS, ids=str)
def test_a_gate_has_qiskits_matrix_and_no_more_cx(row):
    theirs = qiskit_gate(row, VALUES[: row.angles])
    assert np.allclose(to_matrix(sample(row)), qiskit_matrix(theirs))
    circuit = QuantumCircuit(row.qubits)
    circuit.append(theirs, range(row.qubits))
    unrolled = transpile(circuit, basis_gates=["cx", "u"], optimization_level=0)
    assert counts(sample(row)).cx <= unrolled.count_ops().get("cx", 0)


@pytest.mark.parametrize("row", TABLE.values(), ids=str)
def test_inverse_lowering_and_controls_keep_the_matrix(row):
    gate = sample(row)
    matrix = to_matrix(gate)
    assert named(gate)[0] is row
    assert gate.dagger().dagger() == gate
    assert np.allclose(to_matrix(gate.dagger()), matrix.conj().T)
    assert np.allclose(to_matrix(lower(gate)), matrix)
    assert np.allclose(to_matrix(Tape.of(gate).to_netlist()), matrix)
    idle = np.eye(len(matrix))
    assert np.allclose(to_matrix(lower(gate.controlled())), block_diag(idle, matrix))
    assert np.allclose(to_matrix(lower(gate.controlled("10"))), block_diag(idle, idle, matrix, idle))


@pytest.mark.parametrize("controls", [3, 6, 7, 8, 9])
@pytest.mark.parametrize("gate", [X, Y, Z, H, SX, P(0.3), Rz(0.3), Ry(0.3), U(0.3, 1, 2), Phase(0.3)], ids=str)
def test_many_controls_lower_to_the_same_action(gate, controls):
    wide = gate.controlled(("110" * 3)[:controls])
    state = np.random.default_rng(1).normal(size=2 ** len(wide.dom))
    assert np.allclose(to_state(lower(wide), state), to_state(wide, state))


@given(st.integers(0, 1000))
def test_any_unitary_is_a_rotation(seed):
    matrix = random_unitary(2, seed).data
    for each in (matrix, np.diag(matrix[0] / abs(matrix[0])), np.diag(matrix[0] / abs(matrix[0]))[::-1]):
        assert np.allclose(to_matrix(rotation(each)), each)


@pytest.mark.parametrize("matrix", [[[1, 1], [0, 1]], np.eye(3), "H", [[np.nan, 0], [0, 1]]])
def test_other_matrices_are_refused(matrix):
    with pytest.raises(CatqError, match="rotation"):
        rotation(matrix)
