import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given

import catq
from catq import (
    CCX,
    CX,
    Barrier,
    Box,
    CatqError,
    Discard,
    H,
    Heap,
    Id,
    If,
    LimitError,
    Measure,
    MeasureInto,
    Netlist,
    Repeat,
    Reset,
    Rz,
    S,
    Subroutine,
    T,
    Wires,
    X,
    Z,
    bit,
    counts,
    declare,
    normal_form,
    qubit,
    to_channel,
    to_matrix,
    to_netlist,
    to_term,
)
from catq.algebra.netlists.expansion import flatten
from catq.algebra.netlists.framing import settled
from catq.algebra.netlists.lowering import lower, to_gates
from catq.algebra.netlists.tape import Tape
from catq.algebra.terms import gates
from tests.circuits import channels, terms

BORROWING = Id(2) @ Heap(1) >> CCX >> Z.on(2) >> CCX >> Id(2) @ Heap(1).dagger()
DYNAMIC = [
    Measure @ H >> If(X, Z),
    Measure @ Measure @ H >> If(T >> H, Reset, pattern="10"),
    Measure @ H >> If(MeasureInto.on(1, 0, width=bit @ qubit), inclusive=True),
    Measure @ H >> If(Id(1) @ Heap(1) >> CX >> Discard(1) @ H),
    Measure @ Measure @ H >> If(If(H), pattern="0"),
    Id(2) >> Barrier(2) >> Discard(1).on(0) >> Heap(1).on() >> Repeat(CX >> Reset @ H, 2),
    H @ Heap(bit) >> MeasureInto >> H.on(0) >> MeasureInto,
]


def evaluated(text):
    names = {name: getattr(catq, name) for name in ("Id", "Wires", "Netlist", "Heap", "Discard", "Measure", "If")}
    names |= {name: getattr(catq, name) for name in ("MeasureInto", "Reset", "Barrier", "Repeat", "bit", "qubit")}
    return eval(text, vars(gates) | names | {"Fraction": Fraction})


@given(terms(3))
def test_every_form_of_a_term_has_its_matrix(term):
    netlist = to_netlist(term)
    forms = [netlist, to_term(netlist), flatten(term), lower(term), to_gates(term), Tape.of(term).to_netlist()]
    for form in forms:
        assert np.allclose(to_matrix(form), to_matrix(term))
    assert to_gates(term).frame.is_plain
    assert to_netlist(to_term(netlist)) == netlist


@given(channels(2))
def test_every_form_of_a_channel_is_that_channel(term):
    form = normal_form(term)
    assert form.core.is_unitary
    for other in (form.circuit, to_term(to_netlist(term)), lower(term), settled(to_netlist(term))):
        assert np.allclose(to_channel(other), to_channel(term))
    frame = to_gates(term).frame
    assert list(frame.outputs) == sorted(frame.outputs)
    assert list(frame.inputs) == sorted(frame.inputs)


@pytest.mark.parametrize("term", DYNAMIC, ids=range(len(DYNAMIC)))
def test_dynamic_circuits_survive_every_form(term):
    for other in (lower(term), flatten(term), Tape.of(term).to_netlist(), to_term(to_netlist(term))):
        assert np.allclose(to_channel(other), to_channel(term))
    assert evaluated(repr(term)) == term
    assert evaluated(repr(to_netlist(term))) == to_netlist(term)


@given(terms(3))
def test_repr_and_pickle_give_the_term_back(term):
    for form in (term, to_netlist(term)):
        for copy in (evaluated(repr(form)), pickle.loads(pickle.dumps(form))):
            assert copy == form
            assert hash(copy) == hash(form)


def test_a_branch_may_borrow_from_the_heap():
    expected = np.diag([1, 1, 1, 1, 1, 1, 1, -1])
    assert np.allclose(to_matrix(BORROWING | Id(2)), expected)
    assert np.allclose(to_matrix(lower(BORROWING | Id(2))), expected)


def test_long_and_deep_terms_hit_no_recursion_limit():
    circuit = deep = Id(3)
    for step in range(100_000):
        circuit = circuit >> CX.on(step % 3, (step + 1) % 3)
    assert counts(circuit).cx == 100_000
    for _ in range(3000):
        deep = Subroutine("s", (deep @ Id(0)) >> T.on(0))
    assert pickle.loads(pickle.dumps(deep)) == deep.dagger().dagger()
    assert counts(deep).t == 3000


def test_a_term_that_doubles_is_refused_at_once():
    circuit = named = T
    for _ in range(60):
        circuit, named = circuit >> circuit, Subroutine("twice", named >> named)
    for each in (circuit, named):
        with pytest.raises(LimitError, match="too many gates"):
            lower(each)


def test_the_classical_subcategory_is_recognised():
    assert (Heap(1) @ Id(2) >> CCX >> Wires([2, 0, 1]) >> Measure @ Discard(2)).is_classical
    assert not (CX >> S @ X).is_classical
    assert not Box("f", 1).is_classical


def test_symbols_take_values():
    circuit = to_netlist(Rz("a") >> Rz(catq.symbol("b") * 2))
    assert circuit.symbols == ("a", "b")
    assert np.allclose(to_matrix(circuit.subs({"a": 0.5, "b": 1})), to_matrix(Rz(2.5)))


def test_declared_heap_and_garbage():
    assert np.allclose(to_channel(declare(CX, heap=[1], garbage=[0])), to_channel(Measure))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: CX >> CCX, r"left side ends in 2 wires, the right side starts with 3 wires; pad the left.*Id\(1\)"),
        (lambda: H | CX, "left branch has 1 wire"),
        (lambda: Reset | H, "use `If`"),
        (lambda: Id(2) >> CX.on(0, 0), "named twice"),
        (lambda: Id(2) >> CX.on(0, 2), "has 2 wires"),
        (lambda: Measure >> H.on(0), "those are bit"),
        (lambda: catq.Discard(1).on(0) >> H.on(1), r"Id\(n\)"),
        (lambda: Wires([0, 2]), "each of 0 to 1"),
        (lambda: Measure.dagger(), "cannot invert"),
        (lambda: Id(-1), "whole number"),
        (lambda: Id(10**12), "too many wires"),
        (lambda: Rz(1, 2), "takes 1 angle"),
        (lambda: Netlist(1, [Measure.on(0)]), "cannot be one gate"),
        (lambda: to_netlist(CX).but(wires=[1, 1]).validate(), "one line twice"),
        (lambda: to_netlist(CX).but(wires=[1, 2]).validate(), "do not fit"),
        (lambda: declare(CX, heap=[2]), "wires 0 to 1"),
        (lambda: declare(CX, as_program=True), "measures none"),
    ],
)
def test_a_mistake_is_named(build, message):
    with pytest.raises(CatqError, match=message):
        build()
