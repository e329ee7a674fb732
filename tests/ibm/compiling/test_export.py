import math

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import SparsePauliOp, Statevector
from qiskit.transpiler import Target

import catq
from catq import CCX, CX, CatqError, H, Heap, Id, Measure, T, Wires, X, ibm
from catq.ibm.compiling import compiler
from catq.ibm.compiling.routing import route
from catq.ibm.compiling.search import Search
from catq.optimizer.context import Context
from tests.circuits import random_netlist
from tests.ibm.devices import LINE, acts_as, ansatz, distance, dynamic, fake, is_native, shares, target, toffolis

RING = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 0)]


def export(circuit, device, **options):
    result = ibm.export(circuit, device, **{"effort": "fast"} | options)
    assert is_native(result.circuit, device)
    assert catq.check(result.proof)
    return result


def used(circuit, name=None):
    steps = (step for step in circuit.data if name in (None, step.name))
    return {tuple(sorted(circuit.find_bit(q).index for q in step.qubits)) for step in steps}


@pytest.mark.parametrize("name", ["fake_manila", "fake_fractional", "fake_essex", "ecr"])
@pytest.mark.parametrize("seed", [0, 1])
def test_the_circuit_acts_as_its_source_under_its_layout(name, seed):
    circuit = random_netlist(4, 20, seed, rotations=0.2 * seed)
    device = target(two="ecr") if name == "ecr" else fake(name)
    assert acts_as(export(circuit, device).circuit, catq.to_qiskit(circuit))


def test_spare_qubits_that_routing_borrows_are_in_the_proof_and_the_layout():
    source = H @ T >> CX
    result = export(source, target(), initial_layout=[0, 3])
    assert result.proof.left == source @ Id(2)
    assert acts_as(result.circuit, catq.to_qiskit(source))


def test_normal_effort_is_never_behind_qiskit_and_is_reproducible():
    device, source = fake("fake_jakarta"), toffolis()
    result = export(source, device, effort="normal")
    theirs = transpile(source, device, optimization_level=3, seed_transpiler=0, qubits_initially_zero=False)
    assert result.after.two_qubit == result.circuit.num_nonlocal_gates() <= theirs.num_nonlocal_gates()
    assert acts_as(result.circuit, source)
    assert ibm.export(source, device).circuit == result.circuit


def test_qiskits_result_is_taken_when_it_is_best_and_checks(monkeypatch):
    def unoptimized(search):
        search.found = [route(search.source, search.coupling, Context(effort="fast"), [0, 4, 2, 3])]
        return search.found

    monkeypatch.setattr(Search, "run", unoptimized)
    monkeypatch.setattr(Search, "route_below", lambda *_: None)
    monkeypatch.setattr(compiler.Compiler, "_may_be_behind", lambda *_: True)
    result = export(toffolis(), target(), effort="normal")
    assert result.after.two_qubit == result.qiskit.two_qubit
    assert acts_as(result.circuit, toffolis())


def test_qiskits_result_is_refused_when_it_dropped_a_small_angle():
    source = QuantumCircuit(2)
    source.rzz(1e-6, 0, 1)
    result = export(source, target())
    assert (result.qiskit.two_qubit, result.after.two_qubit) == (0, 2)
    assert acts_as(result.circuit, source)


def test_a_wrong_candidate_is_never_returned(monkeypatch, caplog):
    monkeypatch.setattr(Search, "run", lambda search: [route(Id(4), search.coupling, search.context)])
    assert acts_as(export(toffolis(), target()).circuit, toffolis())
    assert "is dropped" in caplog.text
    monkeypatch.setattr(compiler, "to_native", lambda netlist, *_: [catq.checker.proof.Step("pauli", netlist.take([]))])
    with pytest.raises(CatqError, match="accepted no circuit"):
        ibm.export(toffolis(), target(), "fast")


def test_observables_follow_the_layout():
    source = toffolis()
    source.ry(0.7, 2)
    source.swap(0, 2)
    routed = export(source, fake("fake_jakarta")).circuit
    for label in ["IIIX", "IZII", "ZIIZ"]:
        observable = SparsePauliOp(label)
        mapped = Statevector(routed).expectation_value(observable.apply_layout(routed.layout))
        assert mapped == pytest.approx(Statevector(source).expectation_value(observable))
    assert list(routed.layout.initial_virtual_layout(filter_ancillas=True).get_virtual_bits()) == source.qubits


def test_a_rewiring_costs_no_gates():
    source = H @ T @ X >> Wires([1, 2, 0])
    result = export(source, target())
    assert result.after.two_qubit == 0
    assert acts_as(result.circuit, catq.to_qiskit(source))


def test_parameters_stay_the_same_objects():
    source = ansatz()
    routed = export(source, fake("fake_fractional")).circuit
    assert set(routed.parameters) == set(source.parameters)
    assert acts_as(routed, source)


def test_dead_edges_are_avoided_and_the_best_qubits_are_chosen():
    device = target(edges=RING, errors={(0, 1): 1.0, (3, 4): 1.0})
    assert used(export(CCX, device).circuit, "cz").isdisjoint({(0, 1), (3, 4)})
    assert used(export(CX, target(edges=RING, errors={(3, 4): 0.001})).circuit, "cz") == {(3, 4)}
    assert used(export(H >> Measure, target(edges=RING, readout={5: 0.001})).circuit) == {(5,)}
    with pytest.raises(CatqError, match="uses 4 qubits, and only 3 of the 6"):
        ibm.export(toffolis(), device)


def test_idle_qubits_may_rest_on_dead_ones():
    source = QuantumCircuit(5)
    source.h(4)
    source.cx(4, 1)
    assert acts_as(export(source, target(errors=dict.fromkeys(LINE[:3], 1.0))).circuit, source)


@pytest.mark.parametrize("source", [Id(0), Id(3), Measure @ Measure])
def test_circuits_without_gates(source):
    assert export(source, target()).after.two_qubit == 0


def test_a_target_with_no_coupling_map():
    device = Target.from_configuration(["cz", "rz", "sx"])
    result = export(toffolis(), device)
    assert acts_as(result.circuit, toffolis())
    assert (result.after.duration, result.after.success) == (None, None)


def test_a_dynamic_circuit_gives_the_same_counts_in_the_same_registers(monkeypatch):
    monkeypatch.setattr(compiler, "level_three", lambda *_: [])
    source = dynamic()
    routed = export(source, target(two="ecr")).circuit
    assert routed.cregs == source.cregs
    assert shares(routed).keys() == shares(source).keys()
    assert distance(shares(routed), shares(source)) < 0.06


def test_final_measurements_stay_final():
    names = [step.name for step in export(toffolis(measured=True), target()).circuit.data]
    assert names[-5:] == ["barrier", *["measure"] * 4]


def test_as_a_program_the_heap_and_garbage_laws_apply():
    source = toffolis(measured=True)
    result = export(source, target(), as_program=True, effort="normal")
    assert result.after.two_qubit == 0
    assert shares(result.circuit) == {"1011": 1}
    assert result.circuit.cregs == source.cregs


def test_a_heap_wire_ends_where_the_layout_says():
    source = X @ Heap(2) >> CX.on(0, 2) >> H.on(1)
    routed = export(source, target()).circuit
    state = Statevector(routed).probabilities_dict(routed.layout.final_index_layout(), decimals=9)
    assert state == {"101": 0.5, "111": 0.5}


def test_the_report_agrees_with_qiskit():
    device = fake("fake_manila")
    result = export(toffolis(measured=True), device)
    circuit = result.circuit
    steps = [(s.name, tuple(circuit.find_bit(q).index for q in s.qubits)) for s in circuit.data if s.name != "barrier"]
    assert result.after.gates == {name: n for name, n in circuit.count_ops().items() if name != "barrier"}
    assert result.after.depth == circuit.depth()
    assert result.after.duration == pytest.approx(circuit.estimate_duration(device.target))
    assert result.after.success == pytest.approx(math.prod(1 - device.target[n][q].error for n, q in steps))


@pytest.mark.parametrize(
    ("circuit", "backend", "message"),
    [
        (Id(6), "fake_manila", "too wide: it has 6 qubits, and fake_manila has 5"),
        (H, "fake_torin", "did you mean fake_torino"),
        (H, "torino", "did you mean fake_torino"),
        (H, "?", "name local, least_busy"),
        (H, 3, "a backend is a name, a BackendV2 or a Target"),
        (dynamic(), "fake_essex", "fake_essex cannot run this circuit: it has no instruction"),
        (H, target(("h", "t")), "cannot write one-qubit gates"),
    ],
)
def test_what_cannot_be_exported_is_refused(circuit, backend, message):
    with pytest.raises(CatqError, match=message):
        ibm.export(circuit, backend, "fast")
