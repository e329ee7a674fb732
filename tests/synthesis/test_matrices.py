import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import random_unitary

import catq
from catq import CCX, CCZ, CH, CS, CX, CZ, SX, CatqError, H, If, LimitError, Rx, Rxx, Rz, S, Sdg, T, Tdg, X, Z, pi
from catq.algebra.netlists.lowering import lower
from catq.optimizer.passes.merge import merged
from catq.synthesis.matrices.approximation import approximate
from catq.synthesis.matrices.methods import synthesize
from catq.synthesis.matrices.ring import recognized
from catq.synthesis.matrices.two_level import from_ring
from tests.circuits import netlists, qiskit_matrix, random_netlist


def matrix_of(circuit):
    return qiskit_matrix(catq.to_qiskit(circuit))


def is_clifford_t(circuit):
    return set(lower(circuit).ops) <= {H, X, SX, Z, S, Sdg, T, Tdg, CX}


@given(st.integers(0, 5).flatmap(lambda width: st.permutations(range(2**width))))
def test_a_permutation_becomes_a_classical_circuit(images):
    circuit = synthesize(np.eye(len(images))[:, images])
    assert circuit.is_classical and circuit.is_unitary and catq.to_truth_table(circuit) == images


@given(netlists(5, gates=[X, CX, CX]))
def test_an_affine_map_needs_no_toffoli(circuit):
    assert catq.counts(synthesize(catq.to_matrix(circuit))).t == 0


@pytest.mark.parametrize("gate", [X, CX, CCX, X.controlled("010")])
def test_one_gate_is_found_again(gate):
    assert synthesize(catq.to_matrix(gate)).ops == (gate,)


@given(st.integers(1, 3).flatmap(lambda width: netlists(width, 18)))
def test_giles_and_selingers_circuit_is_exact(circuit):
    result = from_ring(recognized(matrix_of(circuit)), ancilla=False, most=1000)
    assert is_clifford_t(merged(result)) and np.allclose(matrix_of(result), matrix_of(circuit), atol=1e-11)


@pytest.mark.parametrize(("width", "length", "phase"), [(1, 60, 0), (2, 60, 0.3), (3, 40, 0), (3, 60, 2)])
def test_a_short_circuit_is_found_again(width, length, phase):
    circuit = random_netlist(width, length, length, [H, H, T, T, S, CX, CX])
    matrix = matrix_of(circuit) * np.exp(1j * phase)
    result = synthesize(matrix)
    assert is_clifford_t(result) and result.is_unitary and np.allclose(matrix_of(result), matrix, atol=1e-11)
    assert catq.counts(result).t <= catq.counts(circuit).t


@pytest.mark.parametrize("width", [4, 5])
def test_wide_matrices_need_no_ancilla_either(width):
    matrix = matrix_of(random_netlist(width, 6, 3) >> CH.on(0, 2) >> CCX.on(1, 3, 0) >> CX.on(width - 1, 1))
    result = synthesize(matrix)
    assert is_clifford_t(result) and np.allclose(matrix_of(result), matrix)


@pytest.mark.parametrize("gate", [H, T, H >> T >> H, CZ, CS, CCZ, H @ H >> CX, T @ T @ S, H @ H @ H @ H @ (H >> T)])
def test_familiar_matrices_cost_what_their_gates_do(gate):
    found, known = catq.counts(synthesize(catq.to_matrix(gate))), catq.counts(gate)
    assert found.cx <= known.cx and found.t <= known.t


@pytest.mark.parametrize("gate", [T.controlled(1), S.controlled(2), H.controlled(3)])
def test_some_determinants_need_an_ancilla(gate):
    matrix = catq.to_matrix(gate)
    alone, helped = synthesize(matrix), synthesize(matrix, ancillas=True)
    assert alone.is_unitary and not is_clifford_t(alone) and np.allclose(matrix_of(alone), matrix)
    assert catq.counts(helped).qubits == len(gate.dom) + 1 and is_clifford_t(helped)
    assert np.allclose(catq.to_matrix(helped), matrix)


def test_sympy_entries_may_be_finer_than_floats_show():
    circuit, exact = catq.Repeat(H >> T, 128), catq.to_exact_matrix(H >> T)
    for _ in range(7):
        exact = (exact * exact).expand()
    result = synthesize(exact, "exact")
    assert is_clifford_t(result) and np.allclose(matrix_of(result), catq.to_matrix(circuit))
    assert catq.counts(result).t <= 130
    with pytest.raises(CatqError, match="not in Z"):
        synthesize(catq.to_matrix(circuit), "exact")
    assert np.allclose(matrix_of(synthesize(sympy.Matrix([[3, 4], [4, -3]]) / 5)), [[0.6, 0.8], [0.8, -0.6]])


@pytest.mark.parametrize(("width", "most"), [(1, 0), (2, 3), (3, 20), (4, 100)])
def test_any_unitary(width, most):
    unitary = random_unitary(2**width, seed=width)
    result = synthesize(unitary)
    assert result.is_unitary and catq.counts(result).cx <= most and np.allclose(matrix_of(result), unitary.data)


def test_wires_that_do_not_interact_are_synthesized_apart():
    circuit = CX.on(0, 3, width=5) >> Rx(0.3).on(1) >> CH.on(4, 2)
    result = synthesize(matrix_of(circuit))
    assert catq.counts(result).cx <= 3 and np.allclose(matrix_of(result), matrix_of(circuit))


@pytest.mark.parametrize("angle", [1e-5, 1e-7])
def test_a_nearly_special_matrix_is_not_rounded(angle):
    matrix = catq.to_matrix(Rxx(angle) >> Rx(0.4) @ H)
    assert np.linalg.norm(matrix_of(synthesize(matrix)) - matrix, 2) < 1e-8


@pytest.mark.parametrize("error", [1e-2, 1e-9])
def test_rotations_are_approximated_within_the_error(error):
    matrix = random_unitary(4, seed=1).data
    result = synthesize(matrix, error=error)
    assert is_clifford_t(result) and np.linalg.norm(matrix_of(result) - matrix, 2) <= error


def test_approximation_keeps_exact_gates_and_enters_feed_forward():
    exact = Rz(3 * pi / 4) >> H
    assert catq.counts(approximate(exact, 0.1)).t == 1 and is_clifford_t(approximate(exact, 0.1))
    (branching,) = approximate(If(Rz(0.3)), 1e-3).ops
    assert is_clifford_t(branching.then)
    assert np.linalg.norm(catq.to_matrix(branching.then) - catq.to_matrix(Rz(0.3)), 2) <= 1e-3


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: synthesize([[1, 1], [0, 1]]), "not unitary: M†M is 1.62 away"),
        (lambda: synthesize([[0.707, 0.707], [0.707, -0.707]]), "0.000302 away.*rounded"),
        (lambda: synthesize([[1, 1], [0, 0]]), "not unitary"),
        (lambda: synthesize([[1e200, 0], [0, 1]]), "not unitary"),
        (lambda: synthesize(np.eye(6)), "6 rows.*2 fewer than 8"),
        (lambda: synthesize([1, 0]), "square"),
        (lambda: synthesize([[1, 0], [0]]), "rows of numbers"),
        (lambda: synthesize(CX), "to_matrix"),
        (lambda: synthesize([[np.nan, 0], [0, 1]]), "not finite"),
        (lambda: synthesize(catq.to_matrix(H), "reversible"), "no permutation"),
        (lambda: synthesize(np.eye(2), "best"), "method"),
        (lambda: approximate(Rz(0.3), 0), "between 0 and 1"),
        (lambda: approximate(Rz(0.3), 1e-20), "least error"),
        (lambda: approximate(Rz("a"), 1e-3), "no value"),
    ],
)
def test_refusals_say_how_far_off(attempt, message):
    with pytest.raises(CatqError, match=message):
        attempt()


def test_too_wide_a_matrix_is_refused():
    with pytest.raises(LimitError):
        synthesize(1j * np.eye(512))
