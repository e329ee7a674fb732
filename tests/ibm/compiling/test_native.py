import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit.quantum_info import Operator

from catq import CX, SX, H, Netlist, Rx, Rz, Rzz, S, T, X, Z, pi, symbol, to_qiskit
from catq.algebra.netlists.lowering import lower
from catq.checker.core import check_proof
from catq.checker.proof import Proof
from catq.ibm.compiling.native import to_native
from catq.ibm.device import Device
from tests.circuits import netlists
from tests.ibm.devices import fake, is_native, target

GATES = [H, H, X, Z, S, T, SX, CX, CX]
DEVICES = {
    "cz": target(),
    "ecr": target(two="ecr"),
    "cx without x": target(("rz", "sx"), "cx"),
    "u1 u2 u3": target(("u1", "u2", "u3"), "cx"),
    "u": target(("u",), "rxx"),
    "p": target(("p", "rx"), "rzz"),
    "fractional": fake("fake_fractional").target,
}


def native(circuit, device):
    lowered = lower(circuit)
    steps = to_native(lowered, range(lowered.width), Device(device, lowered.width))
    accepted = check_proof(Proof(lowered, steps[-1].to, tuple(steps), exact_phase=True))
    assert accepted, accepted.reason
    return to_qiskit(steps[-1].to), accepted


@pytest.mark.parametrize("name", DEVICES)
@settings(max_examples=12)
@given(netlists(2, 25, GATES, rotations=0.25))
def test_the_result_is_native_and_equal_with_its_phase(name, circuit):
    result, _ = native(circuit, DEVICES[name])
    assert is_native(result, DEVICES[name])
    assert np.allclose(Operator(result).data, Operator(to_qiskit(circuit)).data, rtol=0, atol=1e-10)


@given(netlists(1, 12, GATES, rotations=0.15))
def test_a_run_has_the_fewest_pulses(circuit):
    corner = abs(Operator(to_qiskit(circuit)).data[0, 0])
    fewest = 0 if corner > 1 - 1e-14 else 1 if min(corner, abs(corner - math.sqrt(0.5))) < 1e-12 else 2
    ops = native(circuit, DEVICES["cz"])[0].count_ops()
    assert ops.get("sx", 0) + ops.get("x", 0) == fewest


def test_an_x_between_two_cz_gates_joins_a_later_run():
    circuit = Netlist(2, [CX.on(0, 1), X.on(0), H.on(1), T.on(1), CX.on(0, 1), H.on(0)])
    assert "x" not in native(circuit, DEVICES["cz"])[0].count_ops()


def test_a_tiny_angle_is_kept_exactly():
    result, accepted = native(H >> Rz(1e-10) >> H, DEVICES["cz"])
    assert accepted.exact
    assert abs(Operator(result).data[0, 1]) == pytest.approx(5e-11, rel=1e-4)


def test_symbols_survive_a_long_run():
    circuit = Rx(symbol("a")) >> T >> Rx(symbol("b")) >> T >> H
    result, accepted = native(circuit, DEVICES["cz"])
    assert accepted.exact
    expected = to_qiskit(circuit.subs({"a": 0.4, "b": 1.3}))
    assert Operator(result.assign_parameters({"a": 0.4, "b": 1.3})) == Operator(expected)


@settings(max_examples=15)
@given(
    st.one_of(st.floats(-7, 7), st.integers(-8, 8).map(lambda k: pi * k / 4)).filter(lambda a: abs(math.sin(a)) > 1e-9)
)
def test_a_zz_rotation_is_one_fractional_gate_within_its_bounds(angle):
    result, _ = native(Rzz(angle), DEVICES["fractional"])
    assert result.num_nonlocal_gates() <= 1
    assert all(0 <= step.params[0] <= math.pi / 2 for step in result.data if step.name == "rzz")
    assert Operator(result) == Operator(to_qiskit(Rzz(angle)))


def test_a_symbolic_zz_rotation_is_fractional_only_where_angles_are_unbounded():
    circuit = Rzz(symbol("a"))
    assert "rzz" not in native(circuit, DEVICES["fractional"])[0].count_ops()
    assert native(circuit, DEVICES["p"])[0].count_ops()["rzz"] == 1
