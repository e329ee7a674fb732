import json
import math

import pytest
from qiskit import QuantumCircuit, qasm2, qpy
from qiskit.quantum_info import Pauli, Statevector

import catq
from catq import ibm
from catq.ibm.exporting.writing import written
from tests.ibm.devices import acts_as, ansatz, fake, is_native, shares, target, toffolis

FAST = "--backend", "fake_manila", "--effort", "fast"


@pytest.fixture
def file(tmp_path):
    qasm2.dump(toffolis(measured=True), tmp_path / "in.qasm")
    return tmp_path / "in.qasm"


def test_qpy_keeps_the_layout_and_json_agrees_with_it(cli, file):
    qasm2.dump(toffolis(), file)
    report = json.loads(cli("export", file, "-o", file.with_suffix(".qpy"), "--json", *FAST).out)
    with file.with_suffix(".qpy").open("rb") as stream:
        (circuit,) = qpy.load(stream)
    assert acts_as(circuit, toffolis())
    assert report["layout"]["final"] == circuit.layout.final_index_layout()
    assert report["after"]["gates"] == circuit.count_ops()


def test_openqasm_2_is_native_and_its_proof_checks(cli, file):
    ran = cli("export", file, "-o", "-", "--proof", file.with_suffix(".json"), *FAST)
    circuit = qasm2.loads(ran.out, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    assert is_native(circuit, fake("fake_manila"))
    assert shares(circuit) == {"1011": 1}
    assert "// final layout: [" in ran.out
    assert {"two-qubit", "cx", "depth", "duration", "success"} <= {line.split()[0] for line in ran.err.splitlines()}
    assert cli("check", file.with_suffix(".json")).status == 0


def test_openqasm_2_gets_an_if_for_each_native_gate():
    source = qasm2.loads(
        'OPENQASM 2.0; include "qelib1.inc"; qreg q[3]; creg c[1]; creg d[1];'
        "x q[0]; x q[1]; measure q[0] -> c[0]; if (c==1) ccx q[0], q[1], q[2]; measure q[2] -> d[0];"
    )
    text = written(ibm.export(source, target(), "fast").circuit, "qasm2").decode()
    circuit = qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    assert is_native(circuit, target())
    assert shares(circuit, 20) == {"1 1": 1}


def test_openqasm_3_names_physical_qubits_and_rounds_nothing():
    source = QuantumCircuit(1)
    source.rz(math.pi / 4 + 1e-10, 0)
    text = written(ibm.export(source, target(), "fast").circuit, "qasm3").decode()
    assert f"rz({math.pi / 4 + 1e-10!r}) $" in text


def test_what_openqasm_2_cannot_hold_is_explained(cli, tmp_path):
    catq.dump(ansatz(), tmp_path / "in.qpy")
    ran = cli("export", tmp_path / "in.qpy", "-o", tmp_path / "out.qasm", *FAST)
    assert ran.status == 2
    assert "write OpenQASM 3" in ran.err
    assert not (tmp_path / "out.qasm").exists()


def test_an_unknown_suffix_or_backend_is_refused(cli, file):
    assert "written as .qasm" in cli("export", file, "-o", file.with_suffix(".qc"), *FAST).err
    ran = cli("export", file, "--backend", "fake_manilla")
    assert (ran.status, ran.err) == (2, "error: no backend is named 'fake_manilla'; did you mean fake_manila?\n")


def test_the_flags_reach_the_export(cli, file):
    flags = "--qubits", "1-4", "--initial-layout", "4,2,3,1", "--decouple", "XX", "--tolerance", 0.01, "--seconds", 600
    report = json.loads(cli("export", file, "--json", *flags, *FAST).out)
    assert report["layout"]["initial"] == [4, 2, 3, 1] and report["after"]["gates"]["delay"]
    assert "no qubit 7" in cli("export", file, "--qubits", "4-7", *FAST).err


def test_an_observable_is_reported_on_the_devices_qubits(cli, file):
    out = file.with_suffix(".qpy")
    report = json.loads(cli("export", file, "-o", out, "--json", "--observable", "ZIII", *FAST).out)
    with out.open("rb") as stream:
        (circuit,) = qpy.load(stream)
    assert Statevector(circuit).expectation_value(Pauli(*report["observables"])) == pytest.approx(-1)


def test_a_search_that_is_cut_short_says_so(cli, file):
    assert "cut short" in cli("export", file, "--backend", "fake_manila", "--seconds", 0).out


@pytest.mark.parametrize("suffix", [".qasm", ".qasm3", ".qpy"])
def test_a_delay_keeps_its_length_in_every_file(cli, tmp_path, suffix):
    source, out = QuantumCircuit(1), tmp_path / f"out{suffix}"
    source.x(0)
    source.delay(200, 0, "us")
    catq.dump(source, tmp_path / "in.qpy")
    assert cli("export", tmp_path / "in.qpy", "-o", out, *FAST).status == 0
    assert catq.to_qiskit(catq.load(out)).data[-1].operation == source.data[-1].operation
    assert cli("prove", tmp_path / "in.qpy", out).status == 0


def test_a_folder_is_exported_whole_or_not_at_all(cli, tmp_path):
    (folder := tmp_path / "in").mkdir()
    qasm2.dump(toffolis(), folder / "a.qasm")
    qasm2.dump(QuantumCircuit(6), folder / "b.qasm")
    how = folder, "-o", tmp_path / "out", "--proof", tmp_path / "proofs", *FAST
    assert "b.qasm: the circuit is too wide" in cli("export", *how).err and not (tmp_path / "out").exists()
    qasm2.dump(toffolis(measured=True), folder / "b.qasm")
    assert cli("export", *how).status == 0
    for name in "ab":
        files = tmp_path / f"proofs/{name}.proof.json", folder / f"{name}.qasm", tmp_path / f"out/{name}.qpy"
        assert cli("check", *files).status == 0
