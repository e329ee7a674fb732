"""The passes `todd` and `gadgets`, against matrices, channels and Aer."""

from concurrent.futures import Executor, Future
from pickle import dumps, loads

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

import catq
from catq import CCX, CCZ, CX, SX, H, Id, Netlist, Reset, Rx, Rz, S, T, Tdg, X, counts, to_channel, to_matrix
from catq.algebra.netlists.lowering import lower
from catq.checker.core import check_chain
from catq.checker.proof import Proof
from catq.checker.senses import Claim, Sense
from catq.checker.storage import proof_fields, proof_to_text
from catq.optimizer.context import Context
from catq.optimizer.passes.gadgets import gadgets
from catq.optimizer.passes.merge import merge, merged
from catq.optimizer.passes.todd import todd
from catq.optimizer.tcount import windows
from tests.circuits import random_netlist

DENSE = [CX] * 8 + [T, Tdg] * 4 + [CCZ, S, X]
WITH_ANCILLAS = Context("t", ancillas=True)
TWO_CCZ = Netlist(5, [CCZ.on(0, 1, 2), CCZ.on(0, 3, 4)])
TOFFOLIS = Netlist(5, [CCX.on(0, 1, 4), CCX.on(2, 4, 3), CCX.on(0, 1, 4)])


@pytest.fixture(autouse=True)
def little_work(monkeypatch):
    monkeypatch.setattr(windows, "_WORK_PER_ROTATION", 400_000)


def checked(each, circuit, context=Context("t")):  # noqa: B008
    steps = each(circuit, context)
    assert (
        check_chain(
            circuit, steps, None, Claim(Sense.CHANNEL if context.ancillas else Sense.between(circuit, circuit, True))
        )
        < 1e-13
    )
    return steps[-1].to if steps else circuit


def layered(width, seed, between):
    """Dense layers of commuting rotations, in changing frames."""
    circuit = Id(width)
    for at in range(2):
        circuit = circuit >> random_netlist(width, 6, seed + at, between) >> random_netlist(width, 70, seed - at, DENSE)
    return circuit


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_todd_keeps_the_matrix_and_its_phase(seed):
    circuit = merged(layered(5, seed, [H, H, SX, CX, S]))
    result = checked(todd, circuit)
    assert counts(result).t <= counts(circuit).t
    assert not any(getattr(op, "row", None) is Rz for op in result.ops)
    assert np.allclose(to_matrix(result), to_matrix(circuit))


@pytest.mark.parametrize("seed", range(4))
def test_other_angles_pass_through_todd(seed):
    others = [Rz("a"), Rx("b"), Rx(1e-10), Rx(0.3), Rz(0), Rz(3 * catq.pi / 4)]
    between = random_netlist(5, 12, seed, others)
    apart = Netlist(5, [Rx("b").on(wire) for wire in range(5)])
    circuit = between >> apart >> TWO_CCZ >> apart >> between >> random_netlist(5, 40, seed, DENSE) >> Rx("a").on(0)
    result = checked(todd, circuit)
    assert counts(result).t < counts(merged(circuit)).t
    assert np.allclose(*(to_matrix(c.subs({"a": 0.7, "b": 2.1})) for c in (result, circuit)), atol=1e-12, rtol=0)


@pytest.mark.parametrize(("each", "context"), [(todd, Context("t")), (gadgets, WITH_ANCILLAS)])
def test_between_fences_and_in_windows(each, context, monkeypatch):
    monkeypatch.setattr(windows, "_WINDOW", 40)
    stretch = random_netlist(3, 60, 1, DENSE)
    circuit = stretch >> Reset.on(1) >> H.on(0) >> Rz(0.3).on(2) >> stretch >> H.on(1) >> stretch
    result = checked(each, circuit, context)
    assert counts(result).t < counts(circuit).t // 2
    assert np.allclose(to_channel(result), to_channel(circuit))


def test_two_ccz_gates_with_one_control():
    assert counts(checked(todd, TWO_CCZ)).t == 11
    assert counts(checked(gadgets, TWO_CCZ, WITH_ANCILLAS)).t == 8


class Copying(Executor):
    """Runs copies of the jobs one at a time, as another process would."""

    def submit(self, function, *arguments):
        future = Future()
        future.set_result(loads(dumps(function))(*loads(dumps(arguments))))
        return future


@pytest.mark.parametrize("each", [todd, gadgets])
def test_the_result_does_not_depend_on_the_executor(each):
    circuit = random_netlist(7, 14, 3, [CCZ, CCZ, CX])
    here, there = (each(circuit, Context("t", ancillas=True, executor=e))[-1].to for e in (None, Copying()))
    assert here == there


def test_gadgets_need_ancillas_and_no_exact_phase():
    assert not gadgets(TOFFOLIS, Context("t"))
    assert not gadgets(TOFFOLIS, Context("t", ancillas=True, exact_phase=True))


@pytest.mark.parametrize("seed", range(12))
def test_gadgets_give_the_same_channel(seed):
    parts = [random_netlist(3, 14, 9 * seed + at, DENSE) for at in range(2)]
    circuit = SX.on(2) >> parts[0] >> H.on(seed % 3) >> parts[1] >> CCX >> H.on(0)
    result = checked(gadgets, circuit, WITH_ANCILLAS)
    assert counts(result).t < counts(circuit).t
    assert np.allclose(to_channel(result), to_channel(circuit))


def test_three_toffolis_take_eight_t_gates_and_run_on_aer():
    result = catq.optimize(TOFFOLIS, cost="t", ancillas=True, passes=[merge, gadgets])
    assert result.after.t == 8
    assert result.exact
    assert catq.check(Proof(*proof_fields(proof_to_text(result.proof))))
    prepare = QuantumCircuit(5)
    for wire, angles in enumerate(np.random.default_rng(0).uniform(0, 6, (5, 3))):
        prepare.u(*angles, wire)
    run = catq.to_qiskit(result.circuit).compose(prepare, range(5), front=True)
    run.compose(prepare.compose(catq.to_qiskit(lower(TOFFOLIS))).inverse(), range(5), inplace=True)
    run.save_probabilities(range(5))
    assert AerSimulator(seed_simulator=0).run(run, shots=64).result().data()["probabilities"][0] == pytest.approx(1)


@pytest.mark.parametrize(("each", "context"), [(todd, Context("t")), (gadgets, WITH_ANCILLAS)])
def test_heap_garbage_bits_and_rewiring_are_kept(each, context):
    stretch = random_netlist(3, 50, 2, DENSE)
    circuit = Id(2) @ catq.Heap(1) >> H.on(2) >> stretch >> catq.Wires([2, 0, 1]) >> H.on(0) >> stretch
    circuit = circuit >> catq.Measure.on(0) >> catq.If(T).on(0, 1) >> catq.Discard(1).on(2)
    result = checked(each, circuit, context)
    assert counts(result).t < counts(circuit).t // 2
    assert np.allclose(to_channel(result), to_channel(circuit))


@pytest.mark.parametrize("each", [todd, gadgets])
def test_circuits_with_nothing_to_gain(each):
    wide = Netlist(2000, [CCZ.on(0, 1, 2), CCZ.on(0, 3, 4), *(H.on(wire) for wire in range(2000))])
    for circuit in (Id(0), Id(2), T, Reset, Rz("a"), wide):
        assert not each(circuit, WITH_ANCILLAS)
