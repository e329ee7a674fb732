import json
import math

import pytest
from qiskit import QuantumCircuit, qasm2, qpy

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
