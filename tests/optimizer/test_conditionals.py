import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.synthesis import adder_qft_d00

import catq
from catq import CCX, CX, Barrier, H, Heap, Id, If, Phase, Repeat, Rz, Subroutine, T, Wires, X, counts, to_matrix
from catq.analysis.undoing import Letter, inverse_pairs
from catq.checker.core import check_proof
from catq.checker.proof import Proof
from catq.optimizer.context import Context
from catq.optimizer.passes.conditionals import conditionals
from catq.synthesis import within
from tests.circuits import equal_up_to_phase, netlists, qiskit_matrix, random_netlist, terms

u, v = random_netlist(4, 30, 1, rotations=0.2), random_netlist(4, 20, 2)
f, g = Rz(0.3).on(0, width=4) >> catq.CRx(0.4).on(1, 2), catq.CRy(0.5).on(3, 0, width=4)


def improved(circuit):
    steps = conditionals(circuit, Context())
    result = steps[-1].to if steps else circuit
    assert check_proof(Proof(circuit, result, tuple(steps), exact_phase=True)).exact
    return result


def by_hand(compute, act, pattern="1"):
    return within(Id(len(pattern)) @ compute, act.controlled(pattern))


def test_qiskits_controlled_adder():
    circuit, adder = QuantumCircuit(9), adder_qft_d00(4, "fixed")
    circuit.append(adder.to_gate().control(1), range(9))
    result = catq.optimize(circuit, effort="fast", passes=[conditionals])
    assert result.after.cx <= 0.3 * 453
    assert equal_up_to_phase(
        to_matrix(result.circuit),
        np.block([[np.eye(256), np.zeros((256, 256))], [np.zeros((256, 256)), qiskit_matrix(adder)]]),
    )


def test_uncomputing_as_qiskit_writes_it():
    compute = QuantumCircuit(4)
    compute.h(range(4))
    compute.rccx(0, 1, 2)
    compute.iswap(2, 3)
    compute.cz(0, 3)
    whole = compute.copy()
    whole.t(3)
    whole.cz(3, 0)
    compute.data.pop()
    circuit = QuantumCircuit(5)
    circuit.append(whole.compose(compute.inverse()).to_gate().control(1), range(5))
    result = improved(catq.from_qiskit(circuit))
    assert counts(result).cx == 2 * (3 + 2 + 1) + 2
    assert np.allclose(to_matrix(result), qiskit_matrix(circuit))


named = Subroutine("u", u >> Wires([1, 2, 0, 3]))
layer = H @ H @ H @ H


@pytest.mark.parametrize(
    ("circuit", "ideal"),
    [
        (within(u, f).controlled(), by_hand(u, f)),
        (within(named, f).controlled("010"), by_hand(named, f, "010")),
        (within(layer >> named, f).controlled(), by_hand(layer >> named, f)),
        (Subroutine("all", within(u, f) >> within(v, g)).controlled(), by_hand(u, f) >> by_hand(v, g)),
        ((g >> within(u, f) >> f).controlled(), g.controlled() >> by_hand(u, f) >> f.controlled()),
        (u.controlled() >> f.controlled() >> u.dagger().controlled(), by_hand(u, f)),
        (Repeat(within(u, f), 3).controlled(), Repeat(by_hand(u, f), 3)),
        (Subroutine("outer", If(within(u, f).controlled())), If(by_hand(u, f))),
        ((u >> f >> v) | (u >> g >> v), Id(1) @ u >> (f | g) >> Id(1) @ v),
        ((f >> u >> g) | (g >> u >> f), (f | g) >> Id(1) @ u >> (g | f)),
        (within(u, f) | within(v, g), by_hand(u, f) >> by_hand(v, g, "0")),
        (u | u, Id(1) @ u),
    ],
    ids=range(12),
)
def test_it_does_as_well_as_by_hand(circuit, ideal):
    assert counts(improved(circuit)).cx <= counts(ideal).cx < counts(circuit).cx


@pytest.mark.parametrize("pattern", ["1", "0", "101"])
def test_a_repetition_stays_folded(pattern):
    circuit = Repeat(within(u, f), 10**12).controlled(pattern)
    (op,) = improved(circuit).ops
    assert op.times == 10**12 and counts(op.body).cx <= counts(by_hand(u, f, pattern)).cx


def test_a_branch_may_borrow_wires():
    act = within(CCX.on(0, 1, 3, width=4), CX.on(3, 2, width=4))
    circuit = (Id(3) @ Heap(1) >> act >> Id(3) @ Heap(1).dagger()).controlled()
    assert counts(improved(circuit)).cx == 18


def test_nothing_to_do():
    for circuit in (
        catq.to_netlist(CX >> CX),
        (H >> T).controlled(),
        (H >> Barrier(1) >> H).controlled(),
        X.controlled(400),
    ):
        assert not conditionals(circuit, Context())


@settings(max_examples=15)
@given(terms(3), terms(3), netlists(3, 8), st.sampled_from(["", "1", "0"]))
def test_the_matrix_is_kept(a, b, c, pattern):
    circuit = ((within(a, c) >> b @ Phase(1)) | (a >> c.dagger() >> b)).controlled(pattern)
    result = improved(circuit)
    assert np.allclose(to_matrix(result), to_matrix(circuit))


@pytest.mark.parametrize("seed", range(30))
def test_pairs_nest_on_every_wire(seed):
    rng = random.Random(seed)
    places = [tuple(sorted(rng.sample(range(4), rng.choice([1, 1, 2])))) for _ in range(60)]
    signs = [rng.choice([1, -1]) for _ in places]
    letters = [Letter(lines, (lines, sign), (lines, -sign), 1) for lines, sign in zip(places, signs, strict=True)]
    pairs = inverse_pairs(letters)
    left = {index for pair in pairs for index in pair}
    assert len(left) == 2 * len(pairs) > 0
    for i, j in pairs:
        assert letters[i].inverse == letters[j].key
        assert not any(i < k < j and set(places[k]) & set(places[i]) for k in left)
        left -= {i, j}
