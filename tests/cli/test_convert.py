import io
import json
import sys

import pytest

import catq

TOFFOLI = "OPENQASM 2.0;\nqreg q[3];\nx q[0];\nccx q[0],q[1],q[2];\n"


@pytest.fixture
def source(tmp_path):
    (path := tmp_path / "in.qasm").write_text(TOFFOLI)
    return path


def test_through_every_format(cli, source):
    current = source
    for suffix in (".qasm3", ".qc", ".real", ".qpy", ".catq", ".qasm"):
        assert cli("convert", current, "-o", current := source.with_name("out" + suffix)).status == 0
    assert catq.load(current) == catq.load(source)


def test_stdin_to_stdout(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TOFFOLI.encode("utf-16"))))
    assert cli("convert", "-", "-", "--to", "qc") == (
        0,
        ".v q0 q1 q2\n.i q0 q1 q2\n.o q0 q1 q2\n\nBEGIN\nX q0\ntof q0 q1 q2\nEND\n",
        "",
    )


def test_it_says_what_is_lost(cli, source):
    assert "qubits 2 must start in |0>" in cli("convert", source, "--heap", "2").err
    report = json.loads(cli("convert", source, "--heap", "2", "--to", "real", "--json").out)
    assert (report["from"], report["notes"]) == ("qasm2", [])
    assert ".constants --0" in report["text"]


def test_a_failure_leaves_the_input_whole(cli, source):
    source.write_text(TOFFOLI + "h q[0];")
    ran = cli("convert", source, source, "--to", "real")
    assert (ran.status, source.read_text()) == (2, TOFFOLI + "h q[0];")
    assert "no gate for H" in ran.err


@pytest.mark.parametrize(
    ("name", "place"), [("vqe_uccsd_n4", "225:9: 'q' is not"), ("mod_adder_1048576", "1947:1: duplicate")]
)
def test_published_files_that_are_invalid(cli, shared, tmp_path, name, place):
    ran = cli("convert", shared / f"circuits/malformed/{name}.qasm", "-o", tmp_path / "out.qasm")
    assert (ran.status, list(tmp_path.iterdir())) == (2, [])
    assert f"{name}.qasm:{place}" in ran.err
