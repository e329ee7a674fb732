"""Laws, passes and gate sets on the command line."""

import json

import pytest

import catq

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3];\n'
TURNED = HEAD + "h q[0]; h q[1]; cx q[0],q[1]; h q[0]; h q[1]; rz(0.3) q[2];"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").mkdir()
    for name in ("a", "b"):
        (tmp_path / "in" / f"{name}.qasm").write_text(TURNED)
    (tmp_path / "mine.law").write_text("law turned:\n    H @ H >> CX >> H @ H = CX.on(1, 0)\n")


def test_a_file_is_rewritten_with_a_proof_and_a_report(cli, tmp_path):
    ran = cli(
        "rewrite",
        "in/a.qasm",
        "--laws",
        "mine.law",
        "-o",
        "b.qasm",
        "--proof",
        "p.json",
        "--report",
        "r.html",
        "--json",
    )
    assert json.loads(ran.out) == {"rewrites": 1, "stopped": "done", "gates": {"before": 6, "after": 2}}
    assert cli("check", "p.json", "in/a.qasm", "b.qasm").status == 0 and "turned" in (tmp_path / "r.html").read_text()


@pytest.mark.parametrize(("laws", "message"), [("lost.law", "lost.law"), ("invers", "did you mean 'inverse'")])
def test_laws_that_are_not_there_are_named(cli, laws, message):
    ran = cli("rewrite", "in/a.qasm", "--laws", laws)
    assert ran.status == 2 and message in ran.err


def test_a_folder_is_optimized_with_laws_and_chosen_passes(cli, tmp_path):
    assert cli("optimize", "in", "-o", "out", "--laws", "mine.law", "--passes", "merge", "--jobs", "2").status == 0
    assert [catq.load(tmp_path / "out" / f"{name}.qasm").size for name in "ab"] == [2, 2]


def test_a_circuit_is_brought_into_clifford_t_within_a_tolerance(cli, tmp_path):
    arguments = "--gates", "clifford+t", "--tolerance", "1e-3", "-o", "b.qasm", "--proof", "p.json"
    assert cli("optimize", "in/a.qasm", *arguments).status == 0
    assert "rz" not in (tmp_path / "b.qasm").read_text()
    assert cli("check", "p.json", "in/a.qasm", "b.qasm", "--tolerance", "1e-3").status == 0
    assert cli("check", "p.json", "--tolerance", "1e-7").status == 1


def test_a_gate_set_that_cannot_do_it_is_refused(cli):
    ran = cli("optimize", "in/a.qasm", "--gates", "x,cx,ccx")
    assert ran.status == 2 and "Traceback" not in ran.err and ran.err.strip()


def test_a_picture_is_written_as_latex(cli, tmp_path):
    assert cli("draw", "in/a.qasm", "-o", "a.tex").status == 0
    assert r"\ctrl{1}" in (tmp_path / "a.tex").read_text()
