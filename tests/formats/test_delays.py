"""A delay keeps its length and its unit, is the identity, and lets nothing cross it."""

import pytest
from qiskit import QuantumCircuit, qasm3, qpy
from qiskit.circuit import Parameter

import catq
from catq import CatqError, Delay, X

FORMATS = ("qasm", "qasm3", "qpy", "catq")


def waiting(duration, unit):
    circuit = QuantumCircuit(1, 1)
    circuit.x(0)
    circuit.delay(duration, 0, unit)
    circuit.x(0)
    circuit.measure(0, 0)
    return circuit


def delays(circuit):
    return [(step.operation.duration, step.operation.unit) for step in circuit.data if step.name == "delay"]


@pytest.mark.parametrize("extension", FORMATS)
def test_length_and_unit_pass_through_every_format(tmp_path, extension):
    lengths = [(160, "dt"), (0, "dt"), (200, "us"), (0.1, "ms"), (1e-12, "s"), (35.5, "ns")]
    circuit = waiting(*lengths[0])
    for duration, unit in lengths[1:]:
        circuit.delay(duration, 0, unit)
    with circuit.if_test((0, 1)):
        circuit.delay(3, 0, "us")
    catq.dump(circuit, path := tmp_path / f"a.{extension}")
    loaded = catq.to_qiskit(catq.load(path))
    assert delays(loaded) == lengths and delays(loaded.data[-1].operation.blocks[0]) == [(3, "us")]


def test_qiskit_reads_the_delays_of_openqasm_3(tmp_path):
    for length, expected in (((200, "us"), (200, "us")), ((1500, "ps"), (1.5, "ns"))):
        catq.dump(waiting(*length), path := tmp_path / "a.qasm3")
        assert delays(qasm3.load(path)) == [expected]


@pytest.mark.parametrize("extension", FORMATS[1:])
def test_a_delay_may_be_a_parameter(tmp_path, extension):
    catq.dump(waiting(2 * Parameter("d") + 16, "ns"), path := tmp_path / f"a.{extension}")
    loaded = catq.load(path)
    assert delays(catq.to_qiskit(loaded.subs({"d": 8}))) == [(32, "ns")]
    assert delays(catq.to_qiskit(loaded).assign_parameters([4])) == [(24, "ns")]


@pytest.mark.parametrize("duration", [160, Parameter("d")])
def test_a_delay_is_the_identity_that_nothing_crosses(tmp_path, duration):
    bare = QuantumCircuit(1, 1)
    bare.measure(0, 0)
    verdict = catq.prove(waiting(duration, "dt"), bare)
    verdict.proof.save(tmp_path / "a.proof")
    assert verdict.status == "equal" and catq.check(tmp_path / "a.proof", waiting(duration, "dt"), bare)
    optimized = catq.to_qiskit(catq.optimize(waiting(duration, "dt"), effort="fast").circuit)
    assert [step.name for step in optimized.data] == ["x", "delay", "x", "measure"]


def test_a_qpy_file_in_which_qiskit_lost_the_unit_is_pointed_out(tmp_path, caplog):
    for unit, lost in (("dt", False), ("us", True)):
        with (tmp_path / "a.qpy").open("wb") as file:
            qpy.dump(waiting(200, unit), file)
        catq.load(tmp_path / "a.qpy")
        assert ("without its unit" in caplog.text) == lost


def test_a_delay_is_drawn_with_its_length():
    assert "delay(20 ns)" in str(catq.draw(X >> Delay(20, "ns")))


@pytest.mark.parametrize("arguments", [(-1, "ns"), (1.5, "dt"), (1, "days"), (float("inf"), "s"), (None, "s")])
def test_an_impossible_delay_is_refused(arguments):
    with pytest.raises(CatqError):
        Delay(*arguments)
