"""What may stand in a term, and how a term is filled in and taken apart."""

import pickle

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.library import HGate
from qiskit.quantum_info import Operator

import catq
from catq import CX, Box, CatqError, H, Heap, Id, If, Measure, Repeat, Rz, Subroutine, T, X, XSpider, ZSpider, to_matrix
from catq.algebra.text.vocabulary import words
from catq.drawing import report
from catq.semantics.linear import StateVector

f = Box("f", 2)


def text(source):
    return catq.loads(source, format="catq")


def bell():
    circuit = QuantumCircuit(2)
    circuit.h(0)
    circuit.cx(0, 1)
    return circuit


def test_every_word_of_the_text_is_a_name_in_python():
    assert words() - set(catq.__all__) == {"Fraction", "True", "False", "π"}


@pytest.mark.parametrize(
    ("source", "meant"),
    [
        ("CX.on(0, 1) @ H", CX @ H),
        ("H @ CX.on(2, 0)", H @ CX.on(2, 0, width=3)),
        ("H.on(1) | CX", (Id(1) @ H) | CX),
        ("H.on(2) >> CX.on(2, 0) >> T.on(0)", Id(3) >> H.on(2) >> CX.on(2, 0) >> T.on(0)),
        ("Id(4) >> (H.on(2) >> CX.on(2, 0))", Id(4) >> H.on(2) >> CX.on(2, 0)),
        ("Repeat(T.on(1), 2)", Id(1) @ catq.S),
        ("T.on(1).dagger().controlled()", (Id(1) @ T.dagger()).controlled()),
        ("Measure.on(0) >> If(X).on(0, 1)", Measure @ Id(1) >> If(X)),
    ],
)
def test_a_placed_gate_is_a_circuit_in_python_and_in_text(source, meant):
    built = eval(source, {name: getattr(catq, name) for name in catq.__all__})
    assert catq.prove(built, meant) and catq.prove(text(source), meant)
    assert (built.dom, built.cod) == (meant.dom, meant.cod)
    assert pickle.loads(pickle.dumps(built)) == built


def test_a_chain_that_ends_wires_needs_its_width():
    with pytest.raises(CatqError, match="width of the circuit is not known"):
        catq.Discard(1).on(0) >> H.on(0)


def test_qiskit_circuits_stand_in_terms(tmp_path):
    ours = catq.from_qiskit(bell())
    assert [bell() >> CX, CX >> bell(), bell() @ H, H @ bell(), bell() | CX, CX | bell(), bell() >> T.on(1)] == [
        *(ours >> CX, CX >> ours, ours @ H, H @ ours, ours | CX, CX | ours, ours >> T.on(1))
    ]
    assert (Subroutine("b", bell()), Repeat(bell(), 3), If(bell())) == (
        Subroutine("b", ours),
        Repeat(ours, 3),
        If(ours),
    )
    assert catq.prove(X >> HGate(), X >> H)
    functor = StateVector()
    assert np.allclose(functor.matrix(functor(bell())), Operator(bell().reverse_bits()).data)
    report(bell(), tmp_path / "bell.html")
    assert "<svg" in (tmp_path / "bell.html").read_text()
    with pytest.raises(TypeError):
        H >> 3


def test_a_qiskit_parameter_is_an_angle():
    theta = Parameter("theta")
    circuit = Rz(theta) >> catq.Rx(2 * theta + 0.5)
    assert circuit == Rz("theta") >> catq.Rx(2 * catq.symbol("theta") + 0.5)
    assert list(catq.to_qiskit(circuit).parameters) == [theta]
    assert Rz(theta.sin()).subs({theta: 0.3}) == Rz(np.sin(0.3))


def test_subs_fills_boxes():
    term = f >> f.dagger() >> Rz("a") @ Box("g", 1)
    assert term.subs({"f": H @ T, "a": 1, "g": Rz("a")}) == H @ T >> H @ T.dagger() >> Rz(1) @ Rz("a")
    assert f.subs({f.dagger(): T @ T}) == (T @ T).dagger()
    assert catq.prove(catq.to_netlist(f.controlled()).subs({f: bell()}), catq.from_qiskit(bell()).controlled())
    assert (f @ Box("f", 1)).subs({f: CX}) == CX @ Box("f", 1)


@pytest.mark.parametrize(
    ("value", "message"), [(H, "wrong width"), (0.5, "its value is a circuit"), (catq.Reset @ H, "unitary circuit")]
)
def test_subs_refuses_what_fits_no_box(value, message):
    with pytest.raises(CatqError, match=message):
        f.subs({"f": value})


def test_a_term_is_taken_apart_with_match():
    def again(term):
        match term:
            case catq.Compose(first, rest):
                return again(first) >> again(rest)
            case catq.Tensor(top, bottom):
                return again(top) @ again(bottom)
            case catq.Choice(then, otherwise):
                return again(then) | again(otherwise)
            case catq.On(body, wires, width):
                return again(body).on(*wires, width=width)
            case Repeat(body, times):
                return Repeat(again(body), times)
            case Subroutine(name, body):
                return Subroutine(name, again(body))
            case catq.Gate(row, angles):
                return row(*angles)
            case Box(name, wires, inverted):
                return Box(name, wires, inverted)
            case catq.Wires(targets):
                return catq.Wires(targets)
            case Id(wires) | Heap(wires):
                return type(term)(wires)

    term = Heap(1) @ H @ Rz(1) >> Repeat(Subroutine("s", f.dagger()), 4).on(2, 0) >> catq.Swap(1, 2) >> catq.CCX
    assert again(term) == term


@pytest.mark.parametrize("legs", [(0, 0), (0, 1), (1, 0), (1, 1), (2, 0), (1, 3), (2, 2), (3, 1)])
def test_a_spider_has_the_matrix_of_the_zx_calculus(legs):
    for spider, basis in ((ZSpider, np.eye(2)), (XSpider, to_matrix(H))):
        ends = [[np.ones(1)] * 2 for _ in legs]
        for side, count in enumerate(legs):
            for _ in range(count):
                ends[side] = [np.kron(state, row) for state, row in zip(ends[side], basis, strict=True)]
        meant = sum(np.exp(0.7j * n) * np.outer(ends[1][n], ends[0][n]) for n in (0, 1)) / 2 ** (legs.count(0) / 2)
        assert np.allclose(to_matrix(spider(*legs, 0.7)), meant)


def test_the_no_control_flag_is_stored():
    flagged = Subroutine("prepare", H >> T, no_control=True)
    assert flagged != Subroutine("prepare", H >> T) and flagged.dagger().no_control
    assert text(catq.dumps(flagged >> H, format="catq")) == flagged >> H
