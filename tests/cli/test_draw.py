import json
from pathlib import Path

import pytest

import catq


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, body in {"a": "h q[0]; cx q[0],q[1]; x q[1]; x q[1];", "b": "h q[0]; cx q[0],q[1];", "c": ""}.items():
        Path(f"{name}.qasm").write_text(f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\n{body}\n')


def test_a_circuit_is_drawn_with_its_declared_heap_and_garbage(cli):
    ran = cli("draw", "b.qasm", "--heap", "1", "--garbage", "0")
    assert ran.out.split("\n") == ["q[0] ──┤H├──●───┤▒", "            │", "q[1]   0├───⊕───────", ""]


def test_the_format_follows_the_name_or_the_option(cli):
    svg = catq.draw(Path("a.qasm")).svg
    assert cli("draw", "a.qasm", "-o", "a.svg") == (0, "", "")
    assert Path("a.svg").read_text() == cli("draw", "a.qasm", "--format", "svg").out == svg + "\n"
    assert json.loads(cli("draw", "a.qasm", "--format", "svg", "--json").out)["picture"] == svg
    assert "cut short" in cli("draw", "a.qasm", "--gates", "1").out
    assert "Hadamard edge" in cli("draw", "a.qasm", "--view", "zx-reduced").out


def test_a_name_that_is_no_picture_s_is_refused(cli):
    before = Path("b.qasm").read_text()
    ran = cli("draw", "a.qasm", "-o", "b.qasm")
    assert ran.status == 2 and ".svg, .tex or .txt" in ran.err and Path("b.qasm").read_text() == before


@pytest.mark.parametrize(
    ("arguments", "status", "texts"),
    [
        ("optimize a.qasm --effort fast", 0, ["Optimizing a.qasm for cx", "<td>gates</td><td>4</td><td>2</td>"]),
        ("prove a.qasm b.qasm", 0, ["Is a.qasm equal to b.qasm?", "The proof", 'class="changed"']),
        ("prove a.qasm c.qasm", 1, ["The counterexample", "B: c.qasm"]),
        ("prove a.qasm c.qasm --seconds 0", 3, ["What was tried"]),
        ("prove a.qasm --clean --heap 1", 1, ["Are the ancillas of a.qasm clean?"]),
    ],
)
def test_a_report_is_written_whatever_the_answer(cli, arguments, status, texts):
    assert cli(*arguments.split(), "--report", "r.html").status == status
    page = Path("r.html").read_text(encoding="utf-8")
    assert [text for text in texts if text not in page] == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("prove a.qasm b.qasm --report b.qasm", "name a .html file"),
        ("prove a.qasm b.qasm --report none/r.html", "there is no folder"),
        ("optimize a.qasm --proof r.html --report r.html", "a file of its own"),
        ("optimize . -o out --report r.html", "about one circuit"),
    ],
)
def test_a_bad_report_is_refused_before_the_work(cli, arguments, message):
    ran = cli(*arguments.split())
    assert ran.status == 2 and message in ran.err and len(list(Path().iterdir())) == 3
