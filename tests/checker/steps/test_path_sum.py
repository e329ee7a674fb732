from hypothesis import given
from hypothesis import strategies as st

from catq import CCX, CCZ, CX, CZ, CRz, Discard, H, Heap, Id, If, Measure, Phase, Rz, S, T, Wires, X, Z, bit, pi, symbol
from catq.algebra.netlists.lowering import lower
from catq.checker.paths import polynomials
from catq.checker.paths.polynomials import TRUE, Polynomials
from catq.checker.senses import Claim
from tests.checker.claims import mutated, same, step
from tests.circuits import netlists, terms

TELEPORT = (
    Id(1) @ (Heap(2) >> H @ Id(1) >> CX)
    >> CX @ Id(1)
    >> (H >> Measure) @ Measure @ Id(1)
    >> If(X).on(1, 2)
    >> If(Z).on(0, 2)
    >> Discard(bit**2) @ Id(1)
)


@given(terms(3), st.integers(0, 99))
def test_it_accepts_no_changed_circuit(circuit, seed):
    other = mutated(lower(circuit), seed)
    assert not step("path_sum", circuit, other, exact_phase=True) or same(circuit, other, True)


@given(netlists(3, 30, [H, S, X, CX]), st.integers(0, 99))
def test_it_decides_clifford_circuits(circuit, seed):
    other = mutated(circuit, seed, [Z, S, X])
    assert bool(step("path_sum", circuit, other, exact_phase=True)) == same(circuit, other, True)


def test_many_controls_equal_their_lowering():
    gate = X.controlled("1101111011")
    assert step("path_sum", gate, lower(gate), exact_phase=True).exact
    assert not step("path_sum", X.controlled("1101111010"), lower(gate))


def test_the_omega_rule_keeps_the_phase():
    turn = H >> S >> H >> S >> H >> S
    assert step("path_sum", turn, Id(1) @ Phase(pi / 4), exact_phase=True).exact
    assert not step("path_sum", turn, Id(1), exact_phase=True)


def test_symbols_cancel_on_an_ancilla():
    a = symbol("a")
    borrowed = Id(2) @ Heap(1) >> CCX >> Rz(a).on(2) >> CCX >> Id(2) @ Heap(1).dagger()
    assert step("path_sum", borrowed, CRz(a) >> Rz(a / 2).on(0)).exact
    assert not step("path_sum", borrowed, CRz(a))


def test_garbage_must_not_depend_on_the_inputs():
    assert step("path_sum", TELEPORT, Id(1)).exact
    assert not step("path_sum", TELEPORT, Z)
    assert not step("path_sum", TELEPORT, Id(1), exact_phase=True)
    for leak in (CX, Id(1) @ H >> CZ):
        assert not step("path_sum", Id(1) @ Heap(1) >> leak >> Id(1) @ Discard(1), Id(1))


def test_a_circuit_that_forgets_its_inputs():
    forgetting = Discard(2) >> Heap(1)
    body = Id(2) @ Heap(1) >> CCX >> CCZ >> T.on(2) >> H.on(0)
    assert step("path_sum", body >> H.on(0) >> CCX >> H.on(1) >> Discard(2) @ Id(1), forgetting)
    assert not step("path_sum", body >> CCX >> Discard(2) @ Id(1), forgetting)


def test_an_order_must_name_each_input_once():
    assert step("path_sum", CZ, Wires([1, 0]) >> CZ >> Wires([1, 0]), {"order": [1, 0]})
    assert not step("path_sum", Z @ Z, Id(2), {"order": [0, 0]})


def test_it_steps_aside_at_its_memory_limit(monkeypatch):
    monkeypatch.setattr(polynomials, "MOST_WORK", 50)
    assert "too large" in step("path_sum", X.controlled(6), lower(X.controlled(6))).reason


def test_a_carry_takes_few_nodes():
    ring, carry = Polynomials(Claim(), work=5000), 0
    for place in range(100):
        a, b = ring.variable(2 * place), ring.variable(2 * place + 1)
        carry = ring.add(ring.both(a, b), ring.both(ring.add(a, b), carry))
    assert ring.size(carry) > 2**99 * ring.size(TRUE)
