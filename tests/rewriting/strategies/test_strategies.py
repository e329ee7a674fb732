import numpy as np
import pytest
from hypothesis import given, settings
from qiskit import QuantumCircuit

import catq
from catq import (
    CX,
    CZ,
    Box,
    CatqError,
    Discard,
    H,
    Heap,
    Id,
    Netlist,
    Rz,
    S,
    Subroutine,
    T,
    X,
    Z,
    pi,
    to_channel,
    to_matrix,
)
from catq.rewriting import Calculation, apply, law, parse_laws, rewrite, search
from catq.rewriting.matching.ordered_graph import Host
from tests.circuits import channels, netlists, random_netlist

LADDER = Id(3) >> CX.on(0, 1) >> CX.on(1, 2) >> CX.on(0, 1) >> CX.on(1, 2)


@settings(max_examples=15)
@given(netlists(3, 70, rotations=0.2))
def test_rewriting_keeps_the_matrix_and_leaves_nothing_to_do(circuit):
    result = rewrite(circuit)
    assert result.stopped == "done" and np.allclose(to_matrix(result.circuit), to_matrix(circuit))
    assert rewrite(result.circuit).rewrites == 0


@given(channels(2))
def test_rewriting_keeps_the_channel(circuit):
    assert np.allclose(to_channel(rewrite(circuit).circuit), to_channel(circuit))


def test_a_long_circuit_takes_one_step_and_linear_work(monkeypatch):
    looks, outputs = [], Host.outputs
    monkeypatch.setattr(Host, "outputs", lambda host, node: looks.append(node) or outputs(host, node))
    work = []
    for length in (60, 600):
        half = random_netlist(6, length, 1)
        result = rewrite(half >> half.dagger(), "inverse")
        assert (result.circuit, result.rewrites, len(result.proof.steps)) == (Id(6), length, 1)
        work.append(len(looks))
        looks.clear()
    assert work[1] < 12 * work[0]


def test_gates_are_carried_far_without_losing_their_order():
    circuit = Netlist(2, [T.on(0)] * 8 + [CX.on(0, 1), H.on(1)] * 40)
    result = rewrite(circuit, "t_past_control").circuit
    assert [op for op, lines in result.gates() if 0 in lines] == [CX] * 40 + [T] * 8


def test_a_shared_subroutine_is_rewritten_once():
    nested = H >> H >> T
    for _ in range(30):
        nested = (inner := Subroutine("level", nested)) >> X >> inner
    result = rewrite(nested, "inverse", limit=5)
    assert (result.stopped, result.rewrites, result.circuit.size) == ("done", 1, nested.size - 2**31)


def test_registers_survive():
    circuit = QuantumCircuit(2, 1)
    circuit.h([0, 0, 1])
    circuit.measure(1, 0)
    result = catq.to_qiskit(rewrite(circuit).circuit)
    assert (result.qregs, result.cregs, dict(result.count_ops())) == (
        circuit.qregs,
        circuit.cregs,
        {"h": 1, "measure": 1},
    )


def test_a_run_says_why_it_stopped():
    growing = law("inverse").reversed().where(f=T)
    assert (rewrite(H, growing, limit=60).stopped, rewrite(H, growing, limit=60).circuit.size) == ("limit", 121)
    assert rewrite(H >> H, seconds=0).stopped == "time"
    assert rewrite(CZ, "cz_symmetric").stopped == "cycle"
    assert rewrite(H >> H, limit=1).stopped == "done"
    assert rewrite(Subroutine("s", H >> T), "subroutine_body").circuit == H >> T


def test_search_goes_through_costlier_circuits():
    assert rewrite(LADDER).rewrites == 0
    result = search(LADDER, ["target_is_control", "shared_target", "inverse"], cost="cx", limit=60)
    assert result.circuit == CX.on(0, 2, width=3) and result.stopped == "done"
    assert search(LADDER, limit=3).stopped == "limit"
    assert max(catq.counts(step.to).cx for step in result.proof.steps) > 4


def test_search_with_all_laws_and_with_a_cost_of_ones_own():
    assert search(Rz("a") >> X >> Rz("a") >> X, limit=60).circuit == Id(1)
    result = search(Z, "x_by_h", cost=lambda circuit: "Z" in str(circuit))
    assert (result.circuit, result.stopped) == (H >> X >> H, "done")
    with pytest.raises(CatqError, match="the cost is one of"):
        search(Z, cost="speed")


def test_a_calculation_prints_as_a_chain_with_reasons():
    f, g = Box("f", 1), Box("g", 1)
    chain = Calculation((f >> S) | (g >> S)).to((f | g) >> Id(1) @ S).by("t_twice", to=(f | g) >> Id(1) @ (T >> T))
    assert str(chain).splitlines()[1::2] == ["=   { choice_after, right to left }", "=   { t_twice, right to left }"]
    assert catq.check(chain.proof).exact and chain.proof.right == chain.circuit


def test_a_next_term_gives_what_a_match_leaves_open():
    chain = Calculation(Rz(1)).by("rz_merge", to=Rz(0.25) >> Rz(0.75)).by("inverse", to=Rz(0.25) >> H >> H >> Rz(0.75))
    assert [step.note for step in chain.proof.steps] == ["rz_merge, right to left", "inverse, right to left"]
    assert len(Calculation(H >> X >> X >> H).by("inverse", to=Id(1)).proof.steps) == 2


def test_a_calculation_is_a_law_and_may_use_a_proof():
    u, f = Box("u", 1), Box("f", 1)
    lemma = Calculation(u >> f >> f.dagger() >> u).by("inverse").as_law("lemma")
    assert apply(T >> H >> H >> T, lemma).circuit == T >> T
    assert Calculation(Z).by(catq.prove(S >> S, Z).proof).circuit == S >> S


def test_the_sense_of_equal():
    measure = Id(1) @ Heap(1) >> CX >> Id(1) @ Discard(1)
    assert catq.check(Calculation(measure, classical=True).to(Id(1)).proof)
    assert catq.check(Calculation(Rz(pi)).to(Z).proof)
    (loose,) = parse_laws("law loose up to phase: Rz(pi) = Z").values()
    for wrong, message in [
        (lambda: Calculation(measure).to(Id(1)), "the sides differ on \\|\\+⟩"),
        (lambda: Calculation(Rz(pi), exact_phase=True).to(Z), "differ by a global phase"),
        (lambda: Calculation(Rz(pi), exact_phase=True).by(loose), "the checker does not accept it"),
    ]:
        with pytest.raises(CatqError, match=message):
            wrong()


def test_a_wrong_step_says_what_is_wrong():
    start = Calculation(H >> X >> H >> T).by("x_by_h")
    for wrong, message in [
        (lambda: start.by("x_by_h", to=X >> S), "step 2: x_by_h does not give X >> S; it gives H >> X >> H >> T"),
        (lambda: start.by("rz_past_x", to=X), "step 2: rz_past_x does not apply to Z >> T: nothing .* fits Rz\\(a\\)"),
        (lambda: start.by("t_as_phase", to=Z, at=0), "gives Z >> P\\(pi/4\\) there, not Z"),
        (lambda: start.to(T), "step 2: cannot show that Z >> T = T: the sides differ"),
        (lambda: start.to(CX), "the next term goes from 2 wires"),
        (lambda: start.by(catq.prove(H, H).proof), "neither starts nor ends"),
    ]:
        with pytest.raises(CatqError, match=message):
            wrong()
