"""Pauli rotations against Qiskit's matrices, in every format, and products whose order is open."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, Pauli
from scipy.linalg import expm

import catq
from catq import CX, CatqError, H, Id, Netlist, PauliRotation, Proof, Repeat, S, Subroutine, Unordered, Wires, pi
from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.rotations import ordered
from catq.checker.proof import Step
from catq.rewriting import rewrite, rotation_law
from catq.synthesis import synthesize

PRODUCTS = st.text("IXYZ", min_size=1, max_size=4)
ANGLES = st.sampled_from([0.3, -2.2, 7.0, pi / 2, pi / 4, pi, -3 * pi / 2])
TERMS = [PauliRotation("XX", 0.3).on(0, 1), PauliRotation("Z", 0.5).on(0), PauliRotation("YZ", 0.7).on(1, 0)]


def exact(paulis, angle):
    return expm(-0.5j * float(angle) * Pauli(paulis).to_matrix())


def product(*order):
    return Netlist(2, [TERMS[at] for at in order])


OPEN = Unordered("h", product(0, 1, 2))


@given(PRODUCTS, ANGLES)
def test_its_matrix_with_and_without_a_control(paulis, angle):
    turn, wanted = PauliRotation(paulis, angle), exact(paulis, angle)
    assert np.allclose(catq.to_matrix(turn), wanted)
    assert np.allclose(catq.to_matrix(turn.dagger()), wanted.conj().T)
    assert np.allclose(catq.to_matrix(lower(turn.controlled()))[len(wanted) :, len(wanted) :], wanted)
    assert np.allclose(Operator(catq.to_qiskit(turn)).reverse_qargs().data, wanted)


@pytest.mark.parametrize("format", ["qasm2", "qasm3", "catq", "qpy"])
def test_it_goes_through_files(format, tmp_path):
    circuit = PauliRotation("XIY", 0.3) >> PauliRotation("ZY", 0.4).controlled("0") >> OPEN.on(2, 0)
    catq.dump(circuit, path := tmp_path / f"a.{format}")
    assert np.allclose(catq.to_matrix(catq.load(path)), catq.to_matrix(circuit))
    assert format != "catq" or catq.load(path) == circuit


@given(st.lists(st.tuples(st.text("IXYZ", min_size=3, max_size=3), ANGLES), max_size=6), st.booleans())
def test_the_checker_takes_rotations_as_they_are(terms, exact_phase):
    circuit = Netlist(3, [H.on(1), *(PauliRotation(*term).on(2, 0, 1) for term in terms)])
    for other in (lower(circuit), lower(circuit.take(range(len(circuit.op))[::-1]))):
        accepted = catq.check(Proof(circuit, other, (Step("pauli", other),), exact_phase))
        a, b = catq.to_matrix(circuit), catq.to_matrix(other)
        assert accepted or other != lower(circuit)
        assert not accepted or (np.allclose(a, b) if exact_phase else Operator(a).equiv(b))


def test_a_symbol_a_picture_and_bad_letters():
    assert PauliRotation("XZ", "a").subs({"a": 0.3}) == PauliRotation("XZ", 0.3)
    assert "Rxz(a)" in str(catq.draw(PauliRotation("XZ", "a")))
    for bad in ("", "XA", "xz", 3):
        with pytest.raises(CatqError, match="I, X, Y and Z"):
            PauliRotation(bad, 1)


def test_qiskits_own_rotation_is_read_as_one():
    circuit = QuantumCircuit(3).compose(catq.to_qiskit(PauliRotation("XYZ", 0.3)))
    assert catq.from_qiskit(circuit).ops == (PauliRotation("XYZ", 0.3),)


def test_the_laws_rewrite():
    xz, yy, clifford = PauliRotation("XZ", 0.25), PauliRotation("YY", 0.5), H @ S >> CX >> Wires([1, 0])
    assert rewrite(xz >> yy >> xz, [rotation_law("commute", "YY", "XZ"), rotation_law("merge", "XZ")]).circuit.size == 2
    for circuit, law in ((clifford >> xz, ("pass", "XZ", clifford)), (xz.controlled(), ("control", "XZ"))):
        result = rewrite(circuit, [rotation_law(*law)])
        assert result.rewrites == 1 and np.allclose(catq.to_matrix(result.circuit), catq.to_matrix(circuit))
    for bad in (("commute", "XZ", "ZZ"), ("pass", "Z", catq.T), ("merge", "Z", "Z"), ("fuse", "Z")):
        with pytest.raises(CatqError):
            rotation_law(*bad)


def choice(circuit, order):
    return Step("order", ordered(circuit, {("h", 3): order}), {"orders": [("h", order)]})


def test_one_order_serves_a_product_and_its_mirror():
    symmetric = Repeat(OPEN >> Unordered("h", product(2, 1, 0), inverted=True), 2)
    wanted = Repeat(product(1, 2, 0, 0, 2, 1), 2)
    step = choice(symmetric, [1, 2, 0])
    assert np.allclose(catq.to_matrix(step.to), catq.to_matrix(wanted))
    assert "order that the proof records" in str(catq.check(Proof(symmetric, step.to, (step,))))
    assert catq.check(Proof(symmetric, step.to, (step,)).reversed())


@pytest.mark.parametrize("order", [[0, 1], [0, 1, 1], [0, 1, 3], [0, 1, 2, 2], [2, 1, -3]])
def test_an_order_has_each_term_once(order):
    to = Subroutine("h", product(*(at % 3 for at in order)))
    assert not catq.check(Proof(OPEN, to, (Step("order", to, {"orders": [("h", order)]}),)))


def test_two_orders_are_not_made_equal_through_an_open_product():
    listed, step = product(0, 1, 2), choice(OPEN, [1, 0, 2])
    into = Step("structure", OPEN, {"open": "flat"})
    nested = Step("inside", Repeat(step.to, 1), {"chains": [(0, [step])]})
    assert catq.check(Proof(listed, OPEN, (into,)))
    assert not catq.check(Proof(listed, step.to, (into, step)))
    assert not catq.check(Proof(listed, step.to, (into, step)).reversed())
    assert not catq.check(Proof(Repeat(OPEN, 1), nested.to, (nested,)))
    assert not catq.check(Proof(OPEN, step.to, (step,)), listed, step.to)
    assert not catq.check(Proof(OPEN, step.to, (step,)).reversed(), step.to, listed)
    back = Proof(OPEN, ordered(OPEN, {}), (choice(OPEN, [0, 1, 2]),)).reversed()
    assert not catq.check(Proof(back.left, step.to, (*back.steps, step)))


def test_prove_finds_the_order_and_never_blames_it():
    for other in (product(0, 1, 2), lower(product(2, 0, 1)), product(1, 0, 2)):
        for a, b in ((H.on(0, width=2) >> OPEN, H.on(0, width=2) >> other), (other, OPEN)):
            verdict = catq.prove(a, b)
            assert verdict and catq.check(verdict.proof, a, b)
    assert catq.prove(OPEN, synthesize(catq.to_matrix(product(2, 0, 1)))).status != "different"
    assert catq.prove(OPEN, catq.X @ Id(1)).status == "different"
