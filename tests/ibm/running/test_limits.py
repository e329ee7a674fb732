"""What `run` refuses before sending, and how wide a circuit it simulates."""

import math

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.transpiler import InstructionProperties
from qiskit_ibm_runtime.fake_provider import FakeFractionalBackend, FakeManilaV2

from catq import CatqError, Measure, ibm
from catq.ibm.running import wide
from tests.ibm.devices import fake


def run(circuit, backend=None, shots=50, **options):
    return ibm.run(circuit, backend, shots, effort="fast", seed=1, **options)


def ghz(width, angle=math.pi / 2):
    circuit = QuantumCircuit(width)
    circuit.ry(angle, 0)
    circuit.cx(range(width - 1), range(1, width))
    return circuit


@pytest.mark.parametrize("name", ["cx", "measure"])
def test_an_export_is_refused_once_its_gates_have_died(name):
    backend = FakeManilaV2()
    exported = ibm.export(ghz(2).measure_all(inplace=False), backend, "fast")
    for qubits in list(backend.target[name]):
        backend.target.update_instruction_properties(name, qubits, InstructionProperties(3e-7, 1.0))
    with pytest.raises(CatqError, match=f"its '{name}' on qubits .* is out of order"):
        run(exported)


def test_an_angle_out_of_range_is_refused_for_an_export_and_folded_for_a_circuit():
    source, backend = QuantumCircuit(2), FakeFractionalBackend()
    source.h([0, 1])
    source.rzz(Parameter("a"), 0, 1)
    source.h([0, 1])
    source.measure_all()
    exported = ibm.export(source, backend, "fast", fractional=True)
    assert run(exported, parameters={"a": 0.1}).counts["00"] > 40
    with pytest.raises(CatqError, match=r"rzz\(3.0\) is out of range"):
        run(exported, parameters={"a": 3.0})
    assert run(source, backend, parameters={"a": 3.0}, fractional=True).counts["11"] > 40


def test_the_limit_counts_every_measurement_basis_and_not_max_shots(service):
    with pytest.raises(CatqError, match="in each measurement basis") as refusal:
        run(ghz(2), "ibm_manila", 4_000_000, observables=["XX", "YY", "ZZ"])
    assert not service.submitted and "arrive" not in str(refusal.value)
    shots = service.backends()[0].configuration().max_shots + 1
    ibm.submit(Measure, "ibm_manila", shots, effort="fast")
    assert len(service.submitted) == 1


def test_the_least_busy_device_has_the_instructions_that_the_circuit_needs(service, monkeypatch):
    source = QuantumCircuit(1, 1)
    source.h(0)
    source.measure(0, 0)
    with source.if_test((0, 1)):
        source.x(0)
    source.measure(0, 0)
    assert run(source, "least_busy").counts == {"0": 50}
    monkeypatch.setattr(type(service.backends()[0]), "operation_names", ["rz", "sx", "cx", "measure"])
    with pytest.raises(CatqError, match=r"no device of your account is online with .*'if_else'"):
        run(source, "least_busy")


def test_a_refusal_of_the_client_says_that_nothing_was_sent(service):
    source = QuantumCircuit(1, 1)
    source.h(0)
    source.measure(0, 0)
    with source.if_test((0, 1)):
        source.x(0)
    with pytest.raises(CatqError, match="nothing was sent") as refusal:
        run(source, "ibm_manila", observables="Z", mitigate=True)
    assert not service.submitted and "arrive" not in str(refusal.value)


def test_a_job_with_no_stored_result_says_so(service):
    service.forgets = True
    with pytest.raises(CatqError, match=r"^job job0 has no stored result$"):
        run(Measure, "ibm_manila")


def test_an_export_brings_its_observables():
    exported = ibm.export(ghz(3), "local", "fast", observables=["IZZ", "ZIZ"])
    for observables in (None, exported.observables, ["IZZ", "ZIZ"]):
        assert run(exported, observables=observables).values == pytest.approx([1, 1])


@pytest.mark.parametrize("angle", [math.pi / 2, 1.0], ids=["stabilizer", "matrix product"])
def test_a_wide_circuit_runs_locally(angle):
    counts = run(ghz(40, angle).measure_all(inplace=False), shots=400).counts
    assert set(counts) == {"0" * 40, "1" * 40}
    assert counts["1" * 40] / 400 == pytest.approx(math.sin(angle / 2) ** 2, abs=0.07)
    values = run(ghz(40, angle), shots=400, observables=["X" * 40, "Z" + "I" * 38 + "Z"]).values
    assert values == pytest.approx([math.sin(angle), 1], abs=0.08)


def test_a_wide_circuit_runs_with_the_noise_of_a_fake_device():
    counts = run(ghz(34).measure_all(inplace=False), fake("fake_torino"), 20).counts
    assert len(counts) > 2 and sum(count for key, count in counts.items() if key.count("1") in (17, 18)) < 10


def test_a_circuit_that_no_method_can_simulate_is_refused(monkeypatch):
    monkeypatch.setattr(wide, "MAX_BOND", 4)
    source = QuantumCircuit(40)
    source.ry(1.0, range(20))
    source.cx(range(20), range(20, 40))
    source.measure_all()
    with pytest.raises(CatqError, match="too wide to simulate: it uses 40 qubits"):
        run(source)
