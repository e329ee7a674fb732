"""The stages beside Qiskit's own, and the layouts that they leave."""

import itertools

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import XGate
from qiskit.transpiler import CouplingMap, TranspilerError

from catq import to_qiskit
from tests.circuits import random_netlist
from tests.ibm.devices import acts_as, ansatz, distance, dynamic, fake, is_native, shares, target

STAGES = ["init_method", "layout_method", "routing_method", "optimization_method"]
LINE = {"coupling_map": CouplingMap.from_line(5)}


def compiled(circuit, stages, level=1, **options):
    options = {"seed_transpiler": 2, "qubits_initially_zero": False, **dict.fromkeys(stages, "catq"), **options}
    return transpile(circuit, optimization_level=level, **options)


def dense(width=4):
    """Qiskit does not know that these gates commute, so catq routes them better."""
    circuit = QuantumCircuit(width, global_phase=0.2)
    circuit.h(range(width))
    for at, pair in enumerate(itertools.combinations(range(width), 2)):
        circuit.rzz(0.1 + at, *pair)
    circuit.swap(0, 2)
    return circuit


@pytest.mark.parametrize("stages", [["layout_method"], ["routing_method"], STAGES], ids=["layout", "routing", "all"])
@pytest.mark.parametrize("level", [0, 1])
def test_transpile_uses_the_router(stages, level):
    device = target(two="ecr")
    ours, theirs = (compiled(dense(), each, level, target=device) for each in (stages, []))
    assert is_native(ours, device) and acts_as(ours, dense())
    assert ours.num_nonlocal_gates() < theirs.num_nonlocal_gates()


@pytest.mark.parametrize("stage", ["layout_method", "routing_method"])
@pytest.mark.parametrize("name", ["fake_manila", "fake_jakarta"])
def test_the_layout_includes_the_swaps_that_qiskit_took_out(stage, name, monkeypatch):
    monkeypatch.setattr("catq.ibm.transpiler.trials.Pipeline.effort", "fast")
    source = dense(5)
    source.swap(2, 3)
    ours, theirs = (compiled(source, each, 3, backend=fake(name)) for each in ([stage], []))
    assert acts_as(ours, source) and ours.num_nonlocal_gates() < theirs.num_nonlocal_gates()


@pytest.mark.parametrize("stage", ["layout_method", "routing_method"])
def test_an_initial_layout_is_kept(stage):
    result = compiled(dense(), [stage], target=target(), initial_layout=[4, 0, 1, 3])
    assert result.layout.initial_index_layout(filter_ancillas=True) == [4, 0, 1, 3]
    assert acts_as(result, dense())


@pytest.mark.parametrize("options", [LINE, LINE | {"basis_gates": ["rz", "h", "cz"]}, {"basis_gates": ["u", "cx"]}, {}])
def test_the_stages_need_no_backend(options):
    assert acts_as(compiled(dense(), STAGES, **options), dense())


@pytest.mark.parametrize(("stage", "seed"), list(zip(STAGES * 2, range(8), strict=True)))
def test_no_stage_is_worse_than_qiskits_own(stage, seed, monkeypatch):
    monkeypatch.setattr("catq.ibm.transpiler.trials.Pipeline.effort", "fast")
    source = to_qiskit(random_netlist(5, 12, seed, rotations=0.2))
    source.swap(0, 4)
    source.cx(0, 1)
    ours, theirs = (compiled(source, each, 3, backend=fake("fake_lima")) for each in ([stage], []))
    assert acts_as(ours, source) and ours.num_nonlocal_gates() <= theirs.num_nonlocal_gates()


def test_qiskits_stage_is_used_where_it_is_better(monkeypatch):
    monkeypatch.setattr("catq.ibm.transpiler.trials.Pipeline.effort", "fast")
    source = dense()
    monkeypatch.setattr("catq.ibm.transpiler.trials.Pipeline.cost", lambda *_, **__: (0, 0))
    assert compiled(source, ["layout_method"], 2, target=target()) == compiled(source, [], 2, target=target())


@pytest.mark.parametrize("stages", [["init_method"], ["init_method", "layout_method", "optimization_method"]])
def test_without_routing_every_gate_stays_on_an_edge(stages):
    source = QuantumCircuit(4)
    for a in (0, 1, 0, 1, 2, 1, 2):
        source.cx(a, a + 1)
    options = {"target": target(two="cx"), "initial_layout": range(4), "routing_method": "none"}
    result = compiled(source, stages, **options)
    assert acts_as(result, source) and result.layout.final_index_layout() == [0, 1, 2, 3]
    with pytest.raises(TranspilerError, match="No routing method"):
        compiled(dense(), stages, **options)


@pytest.mark.parametrize("stage", STAGES)
def test_parameters_are_kept_even_if_they_cancel(stage):
    source, lost = ansatz(), Parameter("lost")
    source.rz(lost, 0)
    source.cx(0, 2)
    source.rz(-lost, 0)
    result = compiled(source, [stage], target=target())
    assert result.parameters == source.parameters and acts_as(result, source)


def test_a_dynamic_circuit_keeps_its_registers():
    source = dynamic()
    result = compiled(source, ["layout_method"], 0, target=target())
    assert result.cregs == source.cregs and is_native(result, target())
    assert result.size() < compiled(source, [], 0, target=target()).size()
    assert distance(shares(result), shares(source)) < 0.06


def test_a_label_survives():
    source = dense()
    source.append(XGate(label="echo"), [0])
    result = compiled(source, STAGES, 0, target=target())
    assert [step.label for step in result.data if step.label] == ["echo"] and acts_as(result, source)
