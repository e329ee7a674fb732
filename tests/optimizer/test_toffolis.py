import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import MCPhaseGate, MCXGate, RYGate

import catq
from catq import (
    CCX,
    CCZ,
    CSWAP,
    CX,
    CZ,
    SWAP,
    SX,
    H,
    MeasureInto,
    Netlist,
    P,
    Rx,
    Ry,
    Rz,
    S,
    T,
    U,
    X,
    Y,
    Z,
    counts,
    pi,
    symbol,
)
from catq.algebra.terms.objects import bit, qubit
from catq.checker.senses import has_garbage
from catq.optimizer.context import Context
from catq.optimizer.controls.recipes import is_clifford_t
from catq.optimizer.passes.merge import merged
from catq.optimizer.passes.toffolis import toffolis
from catq.semantics.linear import to_state
from tests.open_circuits import accepts, mutated, open_netlist, same_channel

GATES = [X, Y, Z, H, S, SX, P(0.3), Rz(0.3), Rx(pi), Ry(-1.1), U(0.1, 0.2, 0.3), SWAP]


def lowered(circuit, **options):
    steps = toffolis(circuit, Context(**options))
    assert accepts(circuit, steps, exact_phase=not has_garbage(circuit))
    return steps[-1].to if steps else circuit


def one_gate(gate, controls, dirty=0, clean=0):
    op = gate.controlled(controls)
    own = len(op.dom)
    zeros = range(own + dirty, own + dirty + clean)
    return Netlist(own + dirty + clean, [op.on(*range(own))], inputs=range(own + dirty), zeros=zeros)


def assert_same_action(a, b):
    state = np.random.default_rng(0).normal(size=(2 ** len(a.dom), 2)) @ [1, 1j]
    assert np.allclose(to_state(a, state), to_state(b, state))


@pytest.mark.parametrize("gate", GATES, ids=str)
@pytest.mark.parametrize("spare", [{}, {"dirty": 1}, {"dirty": 3}, {"clean": 1}, {"clean": 4}], ids=str)
def test_each_lowering_is_the_gate(gate, spare):
    for controls, cost in (("101", "depth"), (4, "t"), (7, "cx")):
        circuit = one_gate(gate, controls, **spare)
        assert_same_action(circuit, lowered(circuit, cost=cost))


@pytest.mark.parametrize("dirty", [0, 3])
def test_a_phase_on_many_wires_is_the_gate(dirty):
    circuit = one_gate(P(0.7), 11, dirty)
    assert_same_action(circuit, lowered(circuit))


@pytest.mark.parametrize("controls", [3, 4, 5, 8, 14])
@pytest.mark.parametrize("spare", [{}, {"dirty": 1}, {"dirty": 12}, {"clean": 1}], ids=str)
def test_no_more_cx_than_qiskit(controls, spare):
    rotation = RYGate(0.3).control(controls, annotated=False)
    for gate, theirs in ((X, MCXGate(controls)), (P(0.3), MCPhaseGate(0.3, controls)), (Ry(0.3), rotation)):
        ours = one_gate(gate, controls, **spare)
        circuit = QuantumCircuit(ours.width)
        circuit.append(theirs, range(controls + 1))
        basis, zero = ["cx", "rz", "sx", "x"], "clean" in spare
        peer = transpile(circuit, basis_gates=basis, optimization_level=3, qubits_initially_zero=zero)
        assert counts(merged(lowered(ours))).cx <= peer.count_ops()["cx"]


@pytest.mark.parametrize("spare", [{"dirty": 1}, {"dirty": 9}, {"clean": 1}], ids=str)
@pytest.mark.parametrize("controls", [3, 4, 5, 6, 9])
def test_toffolis_stay_in_clifford_t(controls, spare):
    assert is_clifford_t(lowered(one_gate(X, controls, **spare), cost="t"))


def test_new_lines_come_only_when_allowed_and_of_use():
    circuit = one_gate(X, 8)
    assert lowered(circuit).width == 9
    assert counts(result := lowered(circuit, ancillas=True)).cx == 42
    assert (result.width, result.frame.zeros) == (10, (9,))
    assert lowered(one_gate(X, 8, clean=1), ancillas=True).width == 10


def test_many_controls_and_symbols():
    assert counts(merged(lowered(one_gate(X, 150, dirty=1)))).cx <= 12 * 150
    assert counts(lowered(one_gate(P(symbol("a")), 5))).cx < counts(one_gate(P(symbol("a")), 5)).cx


@pytest.mark.parametrize(("controls", "each"), [(2, 3), (3, 6), (4, 14), ("010", 6)])
def test_a_mirrored_pair_has_relative_phases(controls, each):
    op = X.controlled(controls)
    count = len(op.dom)
    action = [CX.on(0, 1), CX.on(count - 1, count), H.on(count), T.on(1), CX.on(0, 1)]
    circuit = Netlist(count + 1, [op.on(*range(count)), *action, op.on(*range(count))])
    result = lowered(circuit)
    assert counts(merged(result)).cx <= 2 * each + 3
    assert_same_action(circuit, result)


def test_ccz_between_hadamards_is_paired_as_a_toffoli():
    toffoli = [H.on(2), CCZ.on(2, 0, 1), H.on(2)]
    circuit = Netlist(4, [*toffoli, H.on(3), CCZ.on(0, 2, 3), *toffoli])
    assert counts(merged(lowered(circuit))).cx <= 12
    assert_same_action(circuit, lowered(circuit))


def test_gates_that_see_other_values_are_no_pair():
    for between in (H.on(0), CX.on(3, 2), X.on(1)):
        assert not toffolis(Netlist(4, [CCX.on(0, 1, 2), between, CCX.on(0, 1, 2)]), Context())


def test_a_toffoli_onto_the_heap_takes_three_cx():
    circuit = Netlist(3, [CCX.on(0, 1, 2)], inputs=[0, 1])
    assert counts(lowered(circuit)).cx == 3
    assert_same_action(circuit, lowered(circuit))


def test_the_whole_optimizer_keeps_clifford_t_and_its_proof_can_be_stored(tmp_path):
    circuit = Netlist(8, [X.controlled(5).on(*range(6)), CCX.on(0, 1, 7), T.on(7), CCX.on(0, 1, 7)], inputs=range(7))
    for given_circuit in (circuit, one_gate(X, 4, dirty=1)):
        result = catq.optimize(given_circuit, cost="t", effort="fast")
        assert is_clifford_t(result.circuit)
        result.proof.save(tmp_path / "proof.json")
        assert catq.check(tmp_path / "proof.json")


def test_a_measured_qubit_is_not_borrowed():
    circuit = Netlist(qubit**7 @ bit, [MeasureInto.on(6, 7), X.controlled(5).on(*range(6))])
    assert [op for op, lines in lowered(circuit).gates() if 6 in lines] == [MeasureInto]


@given(st.integers(0, 2**32))
def test_random_sandwiches(seed):
    rng = random.Random(seed)
    ops = [X, CX, CCX, CCX, CSWAP, X.controlled("101"), X.controlled(4), Z.controlled(3), CCZ, CZ, H, H, T]
    gates = [(op := rng.choice(ops)).on(*rng.sample(range(7), len(op.dom))) for _ in range(8)]
    undone = [gate.body.dagger().on(*gate.wires) for gate in reversed(gates[:6])]
    circuit = Netlist(7, gates + undone, inputs=range(rng.randint(4, 7)))
    assert_same_action(circuit, lowered(circuit, cost=rng.choice(["cx", "t"]), ancillas=rng.random() < 0.3))


@given(st.integers(0, 2**32))
def test_random_channels(seed):
    circuit = mutated(open_netlist(seed), seed)
    assert same_channel(circuit, lowered(circuit))


def test_a_target_that_holds_a_very_long_xor_is_still_accepted():
    sums = [CX.on(wire, 2) for wire in range(3, 130)]
    circuit = Netlist(130, [*sums, CCX.on(0, 1, 2), T.on(2), CCX.on(0, 1, 2)])
    assert counts(lowered(circuit)).cx <= counts(circuit).cx
