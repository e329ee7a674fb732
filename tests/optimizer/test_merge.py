import numpy as np
import pytest
from hypothesis import given, settings

from catq import (
    CCX,
    CX,
    Barrier,
    H,
    Id,
    Measure,
    P,
    Rz,
    T,
    Tdg,
    X,
    counts,
    dumps,
    loads,
    optimize,
    pi,
    symbol,
    to_channel,
    to_matrix,
)
from catq.algebra.netlists.lowering import lower
from catq.checker.core import check_chain
from catq.checker.senses import Claim
from catq.optimizer.context import Context
from catq.optimizer.passes import merge
from catq.optimizer.passes.merge import merged
from tests.circuits import channels, equal_up_to_phase, netlists, random_netlist, terms


@settings(max_examples=150)
@given(netlists(3, 60) | netlists(2, 40, rotations=0.2) | terms(3))
def test_merging_keeps_the_matrix_and_its_phase(circuit):
    for each in (circuit, circuit >> T.on(0) >> circuit.dagger()):
        result = merged(each)
        assert np.allclose(to_matrix(result), to_matrix(each))
        assert counts(result).t <= counts(each).t
        assert counts(result).cx <= counts(each).cx


@given(netlists(4, 60, rotations=0.2))
def test_a_circuit_and_its_inverse_leave_no_rotation(circuit):
    assert counts(merged(circuit >> circuit.dagger())).t == 0


@given(channels(2))
def test_merging_keeps_a_channel(circuit):
    assert np.allclose(to_channel(merged(circuit >> circuit)), to_channel(circuit >> circuit))


@pytest.mark.parametrize("seed", range(10))
def test_a_circuit_wider_than_the_tableau(monkeypatch, seed):
    monkeypatch.setattr("catq.optimizer.merging._WIDEST_TABLEAU", 1)
    circuit = random_netlist(6, 80, seed)
    assert np.allclose(to_matrix(merged(circuit)), to_matrix(circuit))


def test_rotations_merge_across_hadamards_and_gates_cancel_across_controls():
    assert counts(merged(Id(2) >> T.on(0) >> H.on(0) >> CX.on(1, 0) >> H.on(0) >> Tdg.on(0))).t == 0
    assert counts(merged(Id(3) >> CX.on(0, 1) >> T.on(0) >> CX.on(2, 1) >> X.on(1) >> CX.on(0, 1))).cx == 1
    assert counts(merged(CCX >> CCX)).t == 0


def test_symbols_merge_for_all_values():
    a = symbol("a")
    circuit = Rz(a) >> X >> Rz(a / 2 + pi / 8) >> X >> Rz("b")
    assert counts(merged(circuit)).t == 1
    values = {"a": 0.3, "b": 1.9}
    assert np.allclose(to_matrix(merged(circuit).subs(values)), to_matrix(circuit.subs(values)))


def test_nothing_crosses_a_fence_but_work_goes_on_beside_it():
    assert counts(merged(T >> Barrier(1) >> Tdg)).t == 2
    assert counts(merged(T @ T >> Id(1) @ Measure >> Tdg.on(0))).t == 1


def test_tiny_angles_stay():
    assert counts(merged(Rz(pi / 2**70) >> H >> Rz(1e-6))).t == 2


def test_no_small_angle_is_taken_for_noise_beside_others():
    circuit = lower(P(0.3).controlled(28))
    check_chain(circuit, merge.merge(circuit, Context()), None, Claim(tolerance=0.0))
    assert counts(merged(Rz(0.3) >> Rz(1.5707963267 - 0.3))).t == 0
    assert counts(merged(Rz(0.3) >> Rz(1.5707963267 - 0.3), tolerance=0.0)).t == 1
    assert counts(merged(Rz(0.3) >> Rz(-0.3), tolerance=0.0)).gates == 0


@pytest.mark.parametrize("huge", [1e10, 1e18])
def test_a_huge_angle_does_not_swallow_a_small_one(huge):
    circuit = Rz(huge) >> Rz(9e-7)
    result = optimize(circuit, effort="fast")
    assert result.after.t == 1
    assert equal_up_to_phase(to_matrix(loads(dumps(result.circuit))), to_matrix(circuit), tolerance=1e-12)
