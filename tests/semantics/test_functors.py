import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.quantum_info import DensityMatrix, partial_trace, random_density_matrix
from scipy.linalg import block_diag

from catq import (
    CCX,
    CX,
    Box,
    CatqError,
    Discard,
    H,
    Heap,
    Id,
    If,
    LimitError,
    Measure,
    Repeat,
    Reset,
    Rz,
    T,
    Wires,
    X,
    Z,
    bit,
    to_channel,
    to_exact_matrix,
    to_matrix,
    to_state,
    to_truth_table,
)
from catq.algebra.terms.gate import TABLE
from catq.semantics import Functor
from catq.semantics.linear import StateVector
from catq.semantics.truth import TruthTable, all_inputs
from tests.circuits import ROWS, angles, channels, qiskit_gate, qiskit_matrix, terms

CLASSICAL = [TABLE[name] for name in ("X", "CX", "CCX", "SWAP", "CSWAP", "DCX")]


class Kronecker(Functor):
    """A user's functor, with only the methods that it must have."""

    def wires(self, targets):
        count = len(targets)
        return np.moveaxis(np.eye(2**count).reshape((2,) * count + (-1,)), range(count), targets).reshape(2**count, -1)

    def rotation(self, theta, phi, lam, gamma):
        return np.exp(1j * float(gamma)) * qiskit_matrix(qiskit_gate(TABLE["U"], (theta, phi, lam)))

    def phase(self, angle):
        return np.exp([[1j * float(angle)]])

    def compose(self, first, second):
        return second @ first

    def tensor(self, top, bottom):
        return np.kron(top, bottom)

    def choice(self, then, otherwise):
        return block_diag(otherwise, then)


def exact(term):
    return np.array(to_exact_matrix(term).evalf(), dtype=complex)


def by_states(term):
    return np.array([to_state(term, column) for column in np.eye(2 ** len(term.dom))]).T


def by_table(term):
    return np.eye(2 ** len(term.cod))[:, to_truth_table(term)]


def assert_functorial(meaning, f, g):
    a, b = meaning(f), meaning(g)
    assert np.allclose(meaning(f >> g), b @ a)
    assert np.allclose(meaning(f @ g), np.kron(a, b))
    assert np.allclose(meaning(f | g), block_diag(b, a))
    assert np.allclose(meaning(f.dagger()), a.conj().T)
    assert np.allclose(a, to_matrix(f))


@pytest.mark.parametrize("meaning", [to_matrix, by_states, Kronecker()])
@given(terms(2), terms(2))
def test_a_linear_functor_preserves_the_structure(meaning, f, g):
    assert_functorial(meaning, f, g)


@settings(max_examples=12)
@given(terms(1, 2), terms(1, 2))
def test_the_exact_matrix_preserves_the_structure(f, g):
    assert_functorial(exact, f, g)


@given(terms(3, rows=CLASSICAL), terms(3, rows=CLASSICAL))
def test_the_truth_table_preserves_the_structure(f, g):
    assert_functorial(by_table, f, g)


@given(terms(2, rows=CLASSICAL), terms(2, rows=CLASSICAL))
def test_the_combining_methods_agree_with_the_functors(f, g):
    states, bits = StateVector(), TruthTable()
    for method, whole in (("compose", f >> g), ("tensor", f @ g), ("choice", f | g)):
        assert np.allclose(states.matrix(getattr(states, method)(states(f), states(g))), to_matrix(whole))
        inputs, every = all_inputs(len(whole.dom)), 2**2 ** len(whole.dom) - 1
        assert getattr(bits, method)(bits(f), bits(g)).run(inputs, every) == bits(whole).run(inputs, every)


@given(channels(1), channels(1), terms(1), terms(1))
def test_the_channel_preserves_the_structure(f, g, u, v):
    a, b = to_channel(f), to_channel(g)
    assert np.allclose(to_channel(f >> g), b @ a)
    both = np.einsum("abcd,efgh->aebfcgdh", a.reshape(2, 2, 2, 2), b.reshape(2, 2, 2, 2))
    assert np.allclose(to_channel(f @ g), both.reshape(16, 16))
    choice = block_diag(to_matrix(v), to_matrix(u))
    assert np.allclose(to_channel(u | v), np.kron(choice, choice.conj()))
    assert np.allclose(to_channel(u.dagger()), to_channel(u).conj().T)


@given(st.data())
def test_circuits_agree_with_qiskit(data):
    ours, theirs = Id(4), QuantumCircuit(4)
    for row in data.draw(st.lists(st.sampled_from(ROWS), max_size=8)):
        values = [data.draw(angles) for _ in range(row.angles)]
        wires = data.draw(st.permutations(range(4)))[: row.qubits]
        ours = ours >> row(*values).on(*wires)
        theirs.append(qiskit_gate(row, values), wires)
    assert np.allclose(to_matrix(ours), qiskit_matrix(theirs))
    assert np.allclose(to_state(ours), qiskit_matrix(theirs)[:, 0])
    rho = random_density_matrix(4, seed=1)
    final = DensityMatrix.from_label("00").tensor(rho).evolve(theirs).reset([1])
    channel = to_channel(Id(2) @ Heap(2) >> ours >> Discard(1) @ Reset @ Id(1) @ Discard(1))
    expected = partial_trace(final, [0, 3]).reverse_qargs().data
    assert np.allclose(channel @ rho.reverse_qargs().data.reshape(-1), expected.reshape(-1))


def test_teleportation_is_the_identity():
    sent = Id(1) @ Heap(2) >> H.on(1) >> CX.on(1, 2) >> CX.on(0, 1) >> H.on(0) >> Measure @ Measure @ Id(1)
    fixed = sent >> If(X).on(1, 2) >> If(Z).on(0, 2)
    assert np.allclose(to_channel(fixed >> Discard(bit**2) @ Id(1)), np.eye(4))
    assert not np.allclose(to_channel(sent >> Discard(bit**2) @ Id(1)), np.eye(4))


def test_a_bit_is_a_dephased_qubit():
    assert np.allclose(to_channel(Id(bit)), np.diag([1, 0, 0, 1]))
    assert np.allclose(to_channel(Measure), np.diag([1, 0, 0, 1]))


def test_wires_take_each_wire_to_its_target():
    assert to_truth_table(Wires([2, 0, 1]))[0b100] == 0b001


def test_irreversible_and_partial_truth_tables():
    assert to_truth_table(Id(2) @ Heap(1) >> CCX >> Discard(2) @ Id(1)) == [0, 0, 0, 1]
    assert to_truth_table(CX >> Id(1) @ Heap(1).dagger()) == [0, None, None, 1]
    assert to_truth_table(Measure @ Id(1) >> If(Reset, X)) == [1, 0, 2, 2]


def test_a_repetition_is_a_power():
    assert np.allclose(to_matrix(Repeat(T, 10**9 + 1)), to_matrix(T), atol=1e-6)
    assert to_truth_table(Repeat(CX >> CX.on(1, 0), 7)) == to_truth_table(CX >> CX.on(1, 0))


@pytest.mark.parametrize(
    ("meaning", "circuit", "error", "message"),
    [
        (to_matrix, Measure, CatqError, "to_channel"),
        (to_matrix, Rz("a"), CatqError, "subs"),
        (to_matrix, Box("f", 1), CatqError, "unknown circuit"),
        (to_matrix, Id(20), LimitError, "dense"),
        (to_truth_table, H, CatqError, "classical"),
    ],
)
def test_what_has_no_meaning_is_refused(meaning, circuit, error, message):
    with pytest.raises(error, match=message):
        meaning(circuit)
