"""`optimize(gates=...)`: the result has only those gates, and Qiskit finds it equal."""

import random

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator

import catq
from catq import CCX, CCZ, CSWAP, CX, H, Id, Rz, T, X
from catq.optimizer.gatesets.entanglers import CX_FROM

CLIFFORD_T = {"h", "s", "sdg", "t", "tdg", "x", "y", "z", "cx"}


def names(circuit):
    found = set()
    for step in circuit.data:
        blocks = getattr(step.operation, "blocks", ())
        found |= set().union(*map(names, blocks)) if blocks else {step.name}
    return found - {"measure", "reset", "barrier"}


def distance(before, after):
    return np.linalg.norm(Operator(before).data - Operator(after).data, 2)


def in_gates(circuit, gates, effort="fast", **options):
    result = catq.optimize(circuit, effort=effort, gates=gates, **options)
    assert catq.check(result.proof, circuit, result.circuit)
    return result, catq.to_qiskit(result.circuit)


@pytest.mark.parametrize(
    "gates", ["rz,sx,x,cz", "u3,cx", "u,ecr", "rx,ry,rxx", "p,h,cp", "r,iswap", "rz,sx,rzz,cz", "u2,cx", "rz,h,cx,ccz"]
)
def test_a_random_circuit_is_written_in_the_gates_with_its_phase(gates):
    circuit = random_circuit(3, 4, max_operands=3, seed=len(gates))
    _, after = in_gates(circuit, gates.split(","), exact_phase=True)
    assert names(after) <= set(gates.split(",")) and distance(circuit, after) < 1e-9


@pytest.mark.parametrize("entangler", CX_FROM)
def test_each_entangler_makes_cx(entangler):
    _, after = in_gates(CX, ["rz", "sx", entangler])
    assert names(after) <= {"rz", "sx", entangler} and distance(catq.to_qiskit(CX), after) < 1e-12


def test_a_zz_rotation_is_one_native_gate_and_symbols_stay():
    circuit = QuantumCircuit(2)
    circuit.rzz(Parameter("a"), 0, 1)
    circuit.rx(Parameter("b"), 0)
    _, after = in_gates(circuit, "rx,ry,rxx")
    assert after.count_ops()["rxx"] == 1
    assert distance(circuit.assign_parameters([0.3, 0.8]), after.assign_parameters([0.3, 0.8])) < 1e-12


@pytest.mark.parametrize("gates", ["rz,sx,cz", "clifford+t"])
def test_branches_are_written_in_the_gates_too(gates):
    circuit = QuantumCircuit(2, 1)
    circuit.ry(0.4, 0)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.cry(0.7, 0, 1)
    result, after = in_gates(circuit, gates, tolerance=1e-3)
    assert names(after) <= (CLIFFORD_T if "+" in gates else {"rz", "sx", "cz"}) and result.error_bound <= 1e-3


@pytest.mark.parametrize("seed, tolerance, cost", [(0, 0.3, "t"), (1, 1e-2, "cx"), (2, 1e-4, "t"), (3, 1e-7, "t")])
def test_the_bound_of_an_approximation_holds(seed, tolerance, cost):
    circuit = random_circuit(3, 3, seed=seed)
    circuit.u(0.3, 0.5, 1.1, 0)
    result, after = in_gates(circuit, "clifford+t", cost=cost, tolerance=tolerance, exact_phase=True)
    assert names(after) <= CLIFFORD_T and distance(circuit, after) <= result.error_bound <= tolerance
    assert result.error_bound > tolerance / 4


def test_a_general_gate_costs_about_one_rotation_and_a_tiny_one_nothing():
    one = in_gates(Rz(0.3), "clifford+t", tolerance=1e-4)[0].after.t
    assert one <= 3 * np.log2(1e4) + 2
    assert in_gates(catq.U(0.3, 0.5, 0.7), "clifford+t", tolerance=1e-4)[0].after.t <= one + 6
    assert in_gates(Rz(1e-5) @ Rz(0.3), "clifford+t", tolerance=1e-4)[0].after.t <= one + 3


@pytest.mark.parametrize("cost", ["cx", "t"])
def test_what_is_exact_in_clifford_t_is_not_approximated(cost):
    rng = random.Random(1)
    block = catq.Netlist(2, [rng.choice([H.on(0), H.on(1), T.on(0), T.on(1), CX.on(0, 1)]) for _ in range(60)])
    for circuit, effort in ((block, "normal"), (X.controlled(3) @ Id(1), "fast")):
        result, after = in_gates(circuit, "clifford+t", effort, cost=cost)
        assert result.exact and names(after) <= CLIFFORD_T


def test_toffoli_gates_stay_whole_beside_approximated_rotations():
    circuit = CCX >> Rz(0.3).on(2) >> CCZ
    _, after = in_gates(circuit, ["clifford+t", "ccx"], cost="toffoli", tolerance=1e-3)
    assert after.count_ops()["ccx"] == 2 and distance(catq.to_qiskit(circuit), after) <= 1e-3


@pytest.mark.parametrize("controls", ["111", "1011", "111111"])
def test_many_controls_become_toffoli_gates_on_a_borrowed_wire(controls):
    circuit = X.controlled(controls) @ Id(1) >> CSWAP.on(0, 1, 2)
    result, after = in_gates(circuit, "x,cx,ccx")
    assert names(after) <= {"x", "cx", "ccx"} and result.after.toffoli <= 4 * len(controls) - 7
    assert distance(catq.to_qiskit(circuit), after) < 1e-9


def test_what_cancels_need_not_be_expressible():
    assert in_gates(T @ H >> CX >> T.dagger().on(0), "h,s,cx")[0].after.t == 0
    assert in_gates(CCX >> CX.on(0, 2) >> CCX, "cx")[0].after.gates == 1


def test_the_result_is_in_the_gates_when_the_time_has_run_out():
    _, after = in_gates(CCX >> Rz(0.3).on(0), "clifford+t", "normal", seconds=0, tolerance=1e-2)
    assert names(after) <= CLIFFORD_T


def loop():
    circuit = QuantumCircuit(1, 1)
    with circuit.while_loop((0, 0)):
        circuit.rx(0.3, 0)
        circuit.measure(0, 0)
    return circuit


@pytest.mark.parametrize(
    "circuit, gates, reason",
    [
        (T, "h,s,cx", "not Clifford"),
        (CX, "rz,sx", "needs CX"),
        (H, "x,cx,ccx", "needs H"),
        (X.controlled(3), "x,cx,ccx", "add mcx, or allow ancillas"),
        (Rz("a"), "clifford+t", "give the symbol a value"),
        (loop(), "clifford+t", "while loop"),
        (catq.Box("f", 1), "u3,cx", "no definition"),
        (H, "rz,sxx", "did you mean 'sx'"),
        (H, [], "empty"),
        (H, [H], "given by name"),
    ],
)
def test_a_set_that_cannot_express_the_circuit_is_refused(circuit, gates, reason):
    with pytest.raises(catq.CatqError, match=reason):
        catq.optimize(circuit, effort="fast", gates=gates)


def test_an_approximation_needs_some_tolerance():
    with pytest.raises(catq.CatqError, match="takes a tolerance of"):
        catq.optimize(Rz(0.3), gates="clifford+t", tolerance=0)
