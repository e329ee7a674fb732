import json
import math
import sys

import numpy as np
import pytest
import qiskit_ibm_runtime
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, transpile
from qiskit.circuit import Parameter
from qiskit.primitives.containers import ObservablesArray
from qiskit.quantum_info import Pauli, PauliList, SparseObservable, SparsePauliOp
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError
from qiskit_ibm_runtime.accounts import InvalidAccountError
from qiskit_ibm_runtime.exceptions import IBMRuntimeError

import catq
from catq import CX, CatqError, Discard, H, Id, Measure, X, ibm
from catq.formats.placement import Loaded
from catq.ibm.exporting.observables import on_layout
from tests.ibm.devices import fake, target, toffolis

BELL = H @ Id(1) >> CX


def run(circuit, backend=None, shots=200, **options):
    return ibm.run(circuit, backend, shots, effort="fast", seed=1, **options)


def two_registers():
    """Always gives low = 01 and high = 110, whose bit 0 is never measured."""
    low, high = ClassicalRegister(2, "low"), ClassicalRegister(3, "high")
    circuit = QuantumCircuit(QuantumRegister(4), low, high)
    circuit.x(3)
    circuit.cx(3, 0)
    circuit.cx(3, 1)
    circuit.measure([3, 2, 0, 1], [*low, *high[1:]])
    return circuit


@pytest.fixture
def file(tmp_path):
    qasm2.dump(two_registers(), path := tmp_path / "two.qasm")
    return path


def test_counts_come_in_the_users_registers():
    result = run(two_registers())
    assert result.counts == {"110 01": 200} == AerSimulator().run(two_registers(), shots=200).result().get_counts()
    assert result.registers == {"low": {"01": 200}, "high": {"110": 200}}


def test_bits_in_no_register_are_reported_too():
    assert run(X @ Id(1) >> Measure @ Measure).counts == {"01": 200}


def test_a_fake_backend_is_noisy_and_a_seed_repeats_its_run():
    exported = ibm.export(toffolis(measured=True), fake("fake_manila"), "fast")
    counts = run(exported).counts
    assert 80 < counts["1011"] < 200
    assert run(exported).counts == counts


def test_a_wide_fake_backend_estimates_with_the_noise_of_the_qubits_in_use():
    device = fake("fake_torino")
    exported = ibm.export(X, device, "fast")
    (qubit,) = exported.circuit.layout.final_index_layout()
    error = device.target["measure"][qubit,].error + device.target["x"][qubit,].error
    (value,) = run(exported, shots=40_000, observables="Z").values
    assert (1 + value) / 2 == pytest.approx(error, rel=0.25)


def test_mitigation_undoes_readout_errors():
    noise = NoiseModel()
    for qubit in range(4):
        noise.add_readout_error(ReadoutError([[0.98 - 0.03 * qubit, 0.02 + 0.03 * qubit], [0.15, 0.85]]), [qubit])
    result = run(two_registers(), AerSimulator(noise_model=noise), 4000, mitigate=True)
    assert result.counts["110 01"] < 0.65 * 4000
    assert result.mitigated["110 01"] > 0.95
    assert sum(result.mitigated.values()) == pytest.approx(1)


def test_the_estimator_takes_observables_on_the_logical_qubits():
    circuit = QuantumCircuit(3)
    circuit.ry(Parameter("a"), 0)
    circuit.cx(0, 2)
    circuit.s(2)
    circuit.measure_all()
    result = run(circuit, None, 4000, observables=["IIZ", "IZI", SparsePauliOp("YIX", 2)], parameters={"a": 1.0})
    assert result.values == pytest.approx([math.cos(1), 1, 2 * math.sin(1)], abs=0.06)
    assert result.errors[0] == pytest.approx(math.sin(1) / math.sqrt(4000), rel=0.2)


def test_an_export_with_measurements_is_refused_for_observables():
    with pytest.raises(CatqError, match="export it without them"):
        run(ibm.export(H >> Measure, "local", "fast"), observables="X")


def test_parameters_that_cancel_or_multiply_take_values():
    a, b, c = (Parameter(name) for name in "abc")
    circuit = QuantumCircuit(1)
    circuit.rx(c, 0)
    circuit.rx(-c, 0)
    circuit.rx(a * b, 0)
    circuit.measure_all()
    assert run(circuit, parameters={a: 2, "b": math.pi / 2, c: 5}).counts == {"1": 200}
    with pytest.raises(CatqError, match=r"until these parameters have values: b, c$"):
        run(circuit, parameters={a: 2})


def conditional():
    circuit = QuantumCircuit(1, 1)
    circuit.h(0)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.x(0)
    circuit.measure(0, 0)
    return circuit


def test_a_dynamic_circuit_runs():
    assert run(conditional()).counts == {"0": 200}


def named(register):
    circuit = QuantumCircuit(QuantumRegister(1), ClassicalRegister(1, register))
    circuit.measure(0, 0)
    return circuit


@pytest.mark.parametrize(
    ("circuit", "options", "message"),
    [
        (BELL, {}, "measures nothing"),
        (QuantumCircuit(2, 2), {}, "measures nothing"),
        (Measure, {"shots": 0}, "shots is a whole number from 1 up"),
        (Measure, {"shots": 10**9}, "too many shots: 1,000,000,000, and the limit for one job is"),
        (Id(5) @ Measure, {}, "too wide: it has 6 qubits, and ibm_manila has 5"),
        (Id(5) @ Measure, {"backend": "least_busy"}, "no device of your account is online with 6 qubits"),
        (Measure, {"backend": "ibm_manilla"}, "did you mean ibm_manila"),
        (Measure, {"backend": target()}, "runs on a BackendV2"),
        (Measure, {"parameters": {"a": 1}}, "has no parameter 'a'"),
        (named("shape"), {}, "cannot report a register named 'shape'"),
        (conditional(), {"mitigate": True}, "a conditional has already acted on"),
        (BELL, {"observables": "ZZZ"}, "acts on 3 qubits, and the circuit has 2"),
        (BELL, {"observables": "ZQ"}, "an observable is a string of I, X, Y and Z"),
        (BELL >> Id(1) @ Discard(1), {"observables": "ZI"}, "qubit 1, which is garbage"),
    ],
)
def test_a_bad_request_is_refused_before_anything_is_submitted(service, circuit, options, message):
    with pytest.raises(CatqError, match=message):
        run(circuit, **{"backend": "ibm_manila"} | options)
    assert not service.submitted


def test_a_missing_mthree_is_named_before_anything_is_submitted(service, monkeypatch):
    monkeypatch.setitem(sys.modules, "mthree", None)
    with pytest.raises(CatqError, match=r'pip install "\.\[mitigation\]"'):
        run(Measure, "ibm_manila", mitigate=True)
    assert not service.submitted


def test_a_missing_or_invalid_account_is_explained_without_its_secrets(monkeypatch):
    with pytest.raises(CatqError, match=r"no IBM Quantum account is saved.*save_account"):
        run(Measure, "least_busy")

    def invalid():
        raise InvalidAccountError("Invalid `token` value: hunter2")

    monkeypatch.setattr(qiskit_ibm_runtime, "QiskitRuntimeService", invalid)
    with pytest.raises(CatqError, match="is not valid") as refusal:
        ibm.fetch("job0")
    assert "hunter2" not in str(refusal.value)


def test_a_real_job_shows_its_id_at_once_and_is_fetched_later(service, caplog):
    service.state = {"status": "Queued"}
    job = ibm.submit(two_registers(), "least_busy", 100, mitigate=True, effort="fast")
    assert "job job0 is submitted to ibm_manila" in caplog.text
    service.state = {"status": "Completed"}
    result = ibm.fetch(job.id)
    assert (result.backend, result.counts, result.mitigated) == ("ibm_manila", {"110 01": 100}, {"110 01": 1})
    assert len(service.submitted) == 1
    with pytest.raises(CatqError, match="your account has no job job7"):
        ibm.fetch("job7")


@pytest.mark.parametrize("mitigate", [False, True])
def test_the_estimator_runs_on_a_real_device(service, mitigate):
    assert run(BELL, "ibm_manila", observables=["XX", "YY"], mitigate=mitigate).values == pytest.approx([1, -1])


@pytest.mark.parametrize(
    ("trouble", "message"),
    [
        ({"state": {"status": "Failed", "reason": "the fridge is warm"}}, "job job0 failed.*: the fridge is warm"),
        ({"state": {"status": "Cancelled"}}, "job job0 was cancelled"),
        ({"outage": ConnectionError("no route")}, "no route; it was not submitted again.*catq run --job job0"),
        ({"refusal": IBMRuntimeError("Failed to run program: 503")}, "cannot submit.*503; it was not sent again"),
    ],
)
def test_nothing_is_submitted_twice_after_an_error(service, trouble, message):
    vars(service).update(trouble)
    with pytest.raises(CatqError, match=message):
        run(Measure, "ibm_manila")
    assert len(service.submitted) == 1


def test_the_command_draws_a_histogram(cli, file):
    ran = cli("run", file, "--shots", 50, "--effort", "fast")
    assert ran.status == 0
    title, row = (line.split() for line in ran.out.splitlines()[1:])
    assert (title[:2], row[:4]) == (["high", "low"], ["110", "01", "50", "100.0%"])
    assert len(row[4]) == 30


def test_the_command_estimates(cli, file):
    ran = cli("run", file, "--observable", "ZIII", "--observable", "IZII", "--effort", "fast")
    assert [line.split()[1:3] for line in ran.out.splitlines()[2:]] == [["ZIII", "-1.0000"], ["IZII", "1.0000"]]


def test_the_command_submits_and_fetches(cli, file, service):
    assert cli("run", file, "--backend", "ibm_manila", "--no-wait", "--effort", "fast").out == "job0\n"
    assert json.loads(cli("run", "--job", "job0", "--json").out)["registers"]["low"] == {"01": 4096}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--no-wait"], "a simulator's job cannot be fetched later"),
        (["--job", "job0"], "name either a circuit"),
        (["--parameter", "a"], "as in theta=0.5"),
        (["--backend", "ibm_fez"], "no IBM Quantum account is saved"),
    ],
)
def test_the_command_refuses(cli, file, arguments, message):
    ran = cli("run", file, *arguments)
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err


def test_fractional_gates_are_asked_of_the_service_and_refused_where_there_are_none(service):
    for backend in ("ibm_manila", "least_busy"):
        service.asked_fractional = None
        with pytest.raises(CatqError, match="ibm_manila has no fractional gates"):
            ibm.run(toffolis(measured=True), backend, fractional=True)
        assert service.asked_fractional is True
    assert not service.submitted
    source = QuantumCircuit(2)
    source.rzz(0.3, 0, 1)
    assert ibm.export(source, "fake_fractional", "fast", fractional=True).after.two_qubit == 1


@pytest.mark.parametrize(
    "listed",
    [
        tuple,
        iter,
        PauliList,
        np.array,
        lambda names: [names[:1], [PauliList(names[1:2]), Pauli(names[2])]],
        lambda names: np.array([[{name: 1}] for name in names]),
        lambda names: [SparseObservable(name) for name in names],
        ObservablesArray,
    ],
)
def test_each_listed_observable_has_its_own_value(listed):
    found = on_layout(listed(["XX", "YI", "IZ"]), 2, range(2), Loaded(catq.CX))
    assert found == [SparsePauliOp(name) for name in ("XX", "YI", "IZ")]


def test_observables_follow_the_layout_that_a_circuit_came_with():
    source = QuantumCircuit(3)
    source.x(0)
    source.cx([0, 2], [2, 0])
    routed = transpile(source, coupling_map=CouplingMap.from_line(5), initial_layout=[4, 0, 1], seed_transpiler=1)
    observables = ["IIZ", "IZI", "ZII", SparsePauliOp("ZII").apply_layout(routed.layout)]
    values = catq.ibm.run(routed, observables=observables, shots=20, effort="fast", seed=1).values
    assert np.round(values).tolist() == [1, 1, -1, -1]


def test_only_the_outputs_of_a_circuit_are_reported():
    start = catq.Heap(2) >> catq.H @ catq.X
    term = start >> catq.Measure @ catq.Measure >> catq.Discard(catq.bit) @ catq.Id(catq.bit)
    for circuit in (term, catq.to_qiskit(term), catq.ibm.export(term, "local", "fast")):
        result = catq.ibm.run(circuit, shots=20, effort="fast", seed=1)
        assert result.counts == {"1": 20} and list(result.registers.values()) == [{"1": 20}]
    exported = catq.ibm.export(start >> catq.Discard(1) @ catq.Id(1), "local", "fast")
    assert np.round(catq.ibm.run(exported, observables="Z", shots=20, seed=1).values).tolist() == [-1]
    with pytest.raises(catq.CatqError, match="which is garbage"):
        catq.ibm.run(exported, observables="ZZ")
