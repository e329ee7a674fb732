import io
import json
import signal

import pytest
from qiskit import qasm2
from qiskit.quantum_info import Operator

from catq.optimizer import driver
from catq.optimizer.passes.merge import merge

SOURCE = """OPENQASM 2.0;
include "qelib1.inc";
qreg data[3];
ccx data[0],data[1],data[2];
cx data[0],data[1];
t data[0];
cx data[0],data[1];
"""


@pytest.fixture
def file(tmp_path):
    (tmp_path / "in.qasm").write_text(SOURCE)
    return tmp_path / "in.qasm"


def is_equal(text):
    result = qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    return Operator(result).equiv(qasm2.loads(SOURCE)) and result.qregs[0].name == "data"


def test_the_table_the_file_and_the_proof(cli, file):
    out, proof = file.with_name("out.qasm"), file.with_name("proof.json")
    ran = cli("optimize", file, "-o", out, "--proof", proof, "--cost", "t", "--effort", "fast")
    rows = [line.split() for line in ran.out.splitlines()]
    assert ran.status == 0
    assert ["t", "8", "6"] in rows
    assert ["1.", "merge", "6", "-2"] in rows
    assert ran.out.endswith("proved equal, exact\n")
    assert is_equal(out.read_text())
    assert cli("check", proof, file, out).status == 0


def test_json(cli, file):
    report = json.loads(cli("optimize", file, "--json", "--effort", "fast").out)
    assert report["before"]["cx"] == report["gains"][0]["before"] == 8
    assert report["after"]["cx"] == report["gains"][-1]["after"] < 8
    assert (report["exact"], report["stopped"]) == (True, "done")


def test_in_a_pipe_only_the_circuit_goes_to_stdout(cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(SOURCE.encode())))
    ran = cli("optimize", "-", "-o", "-", "--effort", "fast")
    assert is_equal(ran.out)
    assert "proved equal" in ran.err


def test_no_time_gives_the_best_so_far(cli, file):
    ran = cli("optimize", file, "-o", "-", "--seconds", 0)
    assert ran.status == 0
    assert is_equal(ran.out)
    assert "the time ran out" in ran.err


def test_ctrl_c_gives_the_best_so_far_and_progress_shows_it(cli, file, monkeypatch):
    def endless(circuit, context):
        signal.raise_signal(signal.SIGINT)
        assert context.stopped
        return []

    monkeypatch.setattr(driver, "pipeline", lambda run: run.improve(merge, endless))
    monkeypatch.setattr("catq.cli.progress._QUIET_SECONDS", -1)
    ran = cli("optimize", file, "-o", "-", "--cost", "t")
    assert ran.status == 0
    assert is_equal(ran.out)
    assert "endless; best so far: 6 t" in ran.err
    assert "interrupted: this is the best result so far" in ran.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "-", "--json"], "only one of the circuit, the proof and --json"),
        (["-o", "missing/out.qasm"], "there is no folder missing"),
        (["-o", "."], "this is a folder"),
        (["-o", "out.png"], "cannot tell a format"),
        (["-o", "out.qasm", "--proof", "out.qasm"], "need a file each"),
        (["-o", "out.qasm", "--heap", "7"], "cannot make wire 7 heap"),
    ],
)
def test_bad_requests_write_nothing(cli, file, monkeypatch, arguments, message):
    monkeypatch.chdir(file.parent)
    ran = cli("optimize", file, *arguments)
    assert ran.status == 2
    assert message in ran.err
    assert list(file.parent.iterdir()) == [file]


@pytest.mark.parametrize(("name", "line"), [("vqe_uccsd_n4", 225), ("mod_adder_1048576", 1947)])
def test_malformed_files_are_refused_by_line(cli, shared, tmp_path, name, line):
    ran = cli("optimize", shared / f"circuits/malformed/{name}.qasm", "-o", tmp_path / "out.qasm")
    assert ran.status == 2
    assert f"{name}.qasm:{line}:" in ran.err
    assert not list(tmp_path.iterdir())


def test_a_format_with_no_room_for_symbols_is_refused_before_the_search(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("catq.cli.commands.optimize.optimize", None)
    (source := tmp_path / "in.catq").write_text("Rz(a) >> Rz(b)")
    ran = cli("optimize", source, "-o", tmp_path / "out.qasm")
    assert ran.status == 2
    assert "OpenQASM" in ran.err
