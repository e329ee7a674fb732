"""Giving symbols values, and symbols that stand for non-linear expressions."""

import math

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter

import catq
from catq import CatqError, Rz, symbol
from catq.algebra.terms.angles import Symbol
from tests.circuits import qiskit_matrix

A, B = Parameter("a"), Parameter("b")


def turns(*angles, phase=0):
    circuit = QuantumCircuit(1, global_phase=phase)
    for angle in angles:
        circuit.rz(angle, 0)
    return circuit


def through_text(circuit):
    return catq.loads(catq.dumps(circuit, "catq"), "catq")


@pytest.mark.parametrize("circuit", [catq.from_qiskit(turns(A.sin())), Rz(Symbol("sin(a)", free=False))])
def test_text_keeps_that_a_symbol_is_not_free(circuit):
    again = through_text(circuit)
    assert again == circuit
    assert [name.free for name in again.symbols] == [False]


def test_equal_expressions_are_not_called_different_after_text():
    left, right = turns((A + B) * (A - B)), turns(A * A, -B * B)
    assert catq.prove(*(through_text(side) for side in (left, right))).status != "different"


def test_subs_reaches_inside_an_expression():
    circuit = turns(A.sin() * B, 2 * A, phase=B * B)
    bound = catq.from_qiskit(circuit).subs({"a": 0.3, "b": catq.pi / 4})
    assert np.allclose(catq.to_matrix(bound), qiskit_matrix(circuit.assign_parameters({A: 0.3, B: math.pi / 4})))


def test_subs_leaves_an_expression_of_other_symbols():
    assert catq.from_qiskit(turns(A.sin(), B)).subs({"b": 1}) == catq.from_qiskit(turns(A.sin(), 1))


@pytest.mark.parametrize(
    ("values", "cause"),
    [({"a": 1}, "all of its symbols"), ({"a": "c", "b": 1}, "all of its symbols"), ({"a": 1, "b": 0}, "no real value")],
)
def test_subs_refuses_what_it_cannot_evaluate(values, cause):
    with pytest.raises(CatqError, match=cause):
        catq.from_qiskit(turns(A / B)).subs(values)


def test_subs_refuses_an_expression_that_was_not_stored():
    circuit = through_text(turns(A.sin()))
    with pytest.raises(CatqError, match="was not stored"):
        circuit.subs({"a": 1})
    assert not circuit.subs({circuit.symbols[0]: 1}).symbols


@pytest.mark.parametrize("key", ["a", symbol("a"), A])
def test_a_key_is_a_name_a_symbol_or_a_parameter(key):
    assert Rz(2 * symbol("a")).subs({key: 0.25}) == Rz(0.5)


@pytest.mark.parametrize("key", [0, 2 * symbol("a"), catq.pi])
def test_any_other_key_is_refused(key):
    with pytest.raises(CatqError, match="a value is given to a symbol"):
        Rz("a").subs({key: 1})


def test_values_are_a_mapping():
    with pytest.raises(CatqError, match="a mapping"):
        Rz("a").subs([1])
