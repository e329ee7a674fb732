"""What a verdict says beyond its status: the place of a fault, the order of the outputs, and advice."""

import json
import pickle
import random

import pytest
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit import Parameter, ParameterVector
from qiskit.circuit.library import PermutationGate, XXPlusYYGate, zz_feature_map
from qiskit.quantum_info import Statevector
from qiskit.transpiler import CouplingMap

import catq
from catq import CX, Box, Discard, H, Heap, Id, If, Measure, X, Z, bit
from catq.checker.senses import Claim, Sense
from catq.cli.app import main
from catq.prover.method import Problem


def layers(width, depth=4, seed=0):
    circuit, rng = QuantumCircuit(width), random.Random(seed)
    for _ in range(depth):
        for wire in range(width):
            circuit.ry(rng.uniform(0, 3), wire)
        order = rng.sample(range(width), width)
        for a, b in zip(order[::2], order[1::2], strict=False):
            circuit.rzz(rng.uniform(0, 3), a, b)
    return circuit


def routed(circuit, **options):
    line = CouplingMap.from_line(circuit.num_qubits)
    return transpile(circuit, coupling_map=line, basis_gates=["cz", "rz", "sx", "x"], seed_transpiler=1, **options)


@pytest.mark.parametrize("share", [0.2, 0.5, 0.9])
def test_the_wrong_gate_of_a_compilation_is_among_the_places(share):
    source = layers(24)
    wrong = routed(source)
    turns = [at for at, step in enumerate(wrong.data) if step.name == "rz"]
    at = turns[int(share * len(turns))]
    wrong.data[at] = wrong.data[at].replace(params=[wrong.data[at].params[0] + 0.3])
    verdict = pickle.loads(pickle.dumps(catq.prove(source, wrong)))
    assert verdict.status == "different" and {place.side for place in verdict.where} >= {1}
    assert at in [place.index for place in verdict.where if place.side == 1] and len(verdict.where) < 70


@pytest.mark.parametrize("seed", range(3))
def test_a_fault_that_is_nearly_a_phase_before_the_measurements_is_seen_on_a_superposition(seed):
    source, wrong = layers(6, seed=seed), layers(6, seed=seed)
    wrong.rz(0.8, 2)
    for circuit in (source, wrong):
        for wire in (2, 3, 1, 4, 0):
            circuit.rxx(0.1, wire, wire + 1)
    verdict = catq.prove(*(circuit.measure_all(inplace=False) for circuit in (source, wrong)), tolerance=1e-2)
    assert (verdict.status, verdict.method) == ("different", "windows")
    start = Statevector(catq.to_qiskit(verdict.counterexample.prepare))
    ours, theirs = (start.evolve(circuit).probabilities() for circuit in (source, wrong))
    assert 1e-2 < verdict.counterexample.distance <= abs(ours - theirs).sum() / 2


def test_a_place_in_a_file_has_its_line(tmp_path, capsys):
    lines = qasm2.dumps(layers(6)).splitlines()
    changed = [*lines[:20], "// a note", "t q[3];", *lines[20:], "", "// the end"]
    (a := tmp_path / "a.qasm").write_text("\n".join(lines))
    (b := tmp_path / "b.qasm").write_text("\n".join(changed))
    verdict = catq.prove(a, b)
    assert [str(place) for place in verdict.where] == [f"{b}:22: T on 3"] and f"{b}:22" in str(verdict)
    assert "Where they differ" in verdict._repr_html_()
    with pytest.raises(SystemExit):
        main(["prove", str(a), str(b), "--json"])
    assert json.loads(capsys.readouterr().out)["where"][0]["line"] == 22


@pytest.mark.parametrize("width", [5, 30])
def test_the_order_of_the_outputs_of_a_routed_circuit_is_found(width):
    source = layers(width)
    result = routed(source, initial_layout=list(range(width)))
    final, bare = result.layout.final_index_layout(), QuantumCircuit(width).compose(result)
    verdict = catq.prove(source, bare, up_to_permutation=True)
    assert verdict.permutation == tuple(final) and catq.check(verdict.proof)


def test_a_permutation_of_a_wide_clifford_t_circuit_is_found():
    source, order = QuantumCircuit(30), random.Random(1).sample(range(30), 30)
    for at in range(28):
        source.ccx(at, at + 1, at + 2)
    other = catq.to_qiskit(catq.optimize(source, effort="fast"))
    other.append(PermutationGate(order), range(30))
    assert catq.prove(source, other, up_to_permutation=True).permutation == tuple(map(order.index, range(30)))


def test_circuits_that_no_order_makes_equal_are_different():
    assert catq.prove(layers(4), layers(4, seed=1), up_to_permutation=True).status == "different"
    assert catq.prove(layers(24), layers(24, seed=1), up_to_permutation=True, seconds=2).status == "unknown"


def turned(angle):
    circuit = QuantumCircuit(1)
    circuit.rz(angle, 0)
    return circuit


def test_polynomials_in_the_parameters_are_compared_as_such():
    x, y = ParameterVector("θ", 2)
    square, expanded = turned((x + y) ** 2), turned(x * x + y * y).compose(turned(2 * y * x))
    verdict = catq.prove(square, expanded)
    assert verdict.exact and catq.check(verdict.proof, square, expanded)
    assert catq.prove(square, turned(x * x + y * y)).status == "different"
    assert catq.prove(turned((x * y).sin()), turned(x * y)).status == "different"
    features = zz_feature_map(4)
    assert catq.prove(features, routed(features))


def test_a_gate_with_two_parameters_equals_its_translation_and_no_other():
    a, b = Parameter("a"), Parameter("b")
    first, second = QuantumCircuit(2), QuantumCircuit(2)
    first.append(XXPlusYYGate(a, b), [0, 1])
    second.append(XXPlusYYGate(a, -b), [0, 1])
    assert catq.prove(first, routed(first)) and not catq.prove(first, routed(second))


def test_boxes_stand_between_segments_that_any_method_proves():
    teleport = Id(1) @ Heap(2) >> H.on(1) >> CX.on(1, 2) >> CX.on(0, 1) >> H.on(0) >> Measure @ Measure @ Id(1)
    teleport = teleport >> Id(bit) @ If(X) >> If(Z).on(0, 2) >> Discard(bit**2) @ Id(1)
    u, v = Box("u", 1), Box("v", 2)
    assert catq.prove((teleport >> u >> teleport) @ teleport >> v >> Id(1) @ teleport, u @ Id(1) >> v)
    assert not catq.prove(u >> teleport >> X, u)


def test_an_unknown_verdict_says_what_to_try_and_progress_is_told():
    told, loop = [], catq.While("b0", catq.Id(bit) @ H >> catq.MeasureInto.on(1, 0))
    verdict = catq.prove(loop, loop >> Id(bit) @ catq.T, progress=told.append)
    assert verdict.status == "unknown" and "try the bodies of the loops" in str(verdict) and "pauli" in told


@pytest.mark.parametrize("flips", [0, 1])
def test_bits_and_qubits_may_be_numbered_in_another_order_on_each_side(flips):
    first = catq.Netlist(catq.qubit**3 @ bit**2, [X.on(2), X.on(0)] + [X.on(1)] * flips, inputs=[0, 1, 2])
    gates = [X.on(4), H.on(3), Z.on(3), H.on(3)]
    second = catq.Netlist(bit**2 @ catq.qubit**3, gates, inputs=[4, 2, 3], outputs=[4, 2, 3, 1, 0])
    assert catq.prove(first, second, exact_phase=True).status == ["equal", "different"][flips]


def test_a_phase_on_circuits_without_inputs_is_not_taken_for_none():
    turned = catq.Netlist(bit**2 @ catq.qubit, [], inputs=[], outputs=[0, 1], zeros=[2], phase=0.001)
    assert catq.prove(turned, Heap(bit) >> Heap(bit) @ Id(bit), exact_phase=True).status != "equal"


@pytest.mark.parametrize("width", [2, 40])
@pytest.mark.parametrize("tolerance", [0.0, 1e-7])
def test_a_gate_on_a_qubit_that_is_measured_and_discarded_makes_no_difference(width, tolerance):
    first = layers(width, depth=1)
    first.measure_all(add_bits=True)
    second = first.copy()
    second.x(1)
    a, b = (catq.declare(catq.from_qiskit(each), garbage=range(width)) for each in (first, second))
    assert Problem(a, b, Claim(Sense.CHANNEL, tolerance), ("windows",)).solve().counterexample is None
    assert catq.prove(a, b, tolerance=tolerance)


def test_a_difference_on_one_output_is_a_trace_distance():
    a, b = Id(1) @ Measure, X @ Measure
    found = Problem(a, b, Claim(Sense.CHANNEL), ("cones",)).solve().counterexample
    assert 0.5 < found.distance <= 1 + 1e-12
