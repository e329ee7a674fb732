import codecs
import io

import numpy as np
import openqasm3
import pytest
from qiskit import QuantumCircuit, qasm2, qpy

import catq
from catq import CCX, CX, CatqError, Id, InputError, LimitError, Netlist, Subroutine, X, dump, dumps, load, loads

TEXTS = {"qasm2": "//", "qasm3": "//", "qc": "#", "real": "#", "catq": "#"}
SAMPLE = Netlist(4, [X.on(0), CX.on(0, 2), CCX.on(2, 0, 1)])

SAVED = {
    "mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "code page": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "blanks": lambda text: text.replace("\n", " \t\n\n").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("format", TEXTS)
@pytest.mark.parametrize("way", SAVED)
def test_files_as_people_save_them_are_detected_and_read(format, way, tmp_path):
    path = tmp_path / "circuit.txt"
    path.write_bytes(SAVED[way](f"{TEXTS[format]} Café… qubit 1; “x”\n{dumps(SAMPLE, format)}"))
    assert catq.to_netlist(load(path)) == SAMPLE


@pytest.mark.parametrize("format", ["qasm2", "qasm3", "real"])
def test_the_version_line_may_be_missing(format):
    assert loads(dumps(SAMPLE, format).split("\n", 1)[1]) == SAMPLE


@pytest.mark.parametrize("format", ["qc", "real"])
def test_case_blind_formats(format):
    assert loads(dumps(SAMPLE, format).upper()) == SAMPLE


@pytest.mark.parametrize("head", ["qreg q[1];", "qubit[1] q;", "qreg q[1]; gate g a { }", "qubit q; gate g a { }"])
def test_angles_as_people_type_them(head):
    netlist = loads(head + "rz(9.5e-05) q; rz(-pi/4) q; rz(π/2) q; rz(−π) q;")
    assert netlist.ops == tuple(map(catq.Rz, (9.5e-05, -catq.pi / 4, catq.pi / 2, -catq.pi)))


def test_content_wins_over_the_name(tmp_path):
    dump(SAMPLE, tmp_path / "a.qc", "qasm3")
    dump(SAMPLE, tmp_path / "b.qasm", "qpy")
    assert load(tmp_path / "a.qc") == load(tmp_path / "b.qasm") == SAMPLE


@pytest.mark.parametrize("format", TEXTS)
@pytest.mark.parametrize("width", [0, 3])
def test_empty_circuits(format, width):
    assert catq.to_netlist(loads(dumps(Id(width), format))) == Netlist(width)


@pytest.mark.parametrize("format", ["qasm2", "qasm3", "catq"])
def test_only_measurements(format):
    netlist = loads("qreg q[3]; creg c[2]; measure q[2] -> c[0];")
    assert loads(dumps(netlist, format)) == netlist


def test_names_stay_text():
    name = 'x q[0]; }\n// "\x1b'
    circuit = Netlist(1, [Subroutine(name, X).on(0)], registers=[(name, 1)])
    assert len(qasm2.loads(dumps(circuit)).data) == 1
    assert len(openqasm3.parse(dumps(circuit, "qasm3")).statements) == 4
    for format in TEXTS:
        assert "\x1b" not in dumps(circuit, format)
        assert np.allclose(catq.to_matrix(loads(dumps(circuit, format))), catq.to_matrix(X))


def doubling(angle=""):
    calls = "g{0}(2*t) a; g{0}(2*t+1) a;" if angle else "g{0} a; g{0} a;"
    gates = "".join(f"gate g{k + 1}{angle} a {{ {calls.format(k)} }}\n" for k in range(60))
    return f"gate g0{angle} a {{ x a; }}\n{gates}qreg q[1]; g60{'(1)' if angle else ''} q[0];"


PAST_LIMITS = {
    "doubling": doubling(),
    "doubling with angles": doubling("(t)"),
    "whole registers": "qreg q[1000000];" + "h q; barrier q;" * 1000,
    "register": "qreg q[1000000000000];",
    "brackets": "qreg q[1]; rz(" + "(" * 10**6 + "1" + ")" * 10**6 + ") q[0];",
    "chain of gates": "gate g0 a { }"
    + "".join(f"gate g{k + 1} a {{ g{k} a; }}" for k in range(120))
    + "qreg q[1]; g120 q;",
}


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("name", PAST_LIMITS)
def test_input_past_a_limit(name, version):
    with pytest.raises(LimitError):
        loads(f"OPENQASM {version}.0;\n{PAST_LIMITS[name]}")


@pytest.mark.parametrize(
    "text",
    [
        "qubit[1] q; for int i in [0:1000000000000] rz(i) q;",
        "qubit[1] q; for int i in [0:1000000000000] x q;",
        "qubit q; rz(" + "-" * 10**6 + "1) q;",
        ".v a\nBEGIN f(x)\nH x\nEND\nBEGIN\nf^1000000000000 a\nEND",
    ],
    ids=["unrolled", "repeated", "operators", "qc"],
)
def test_loops_past_a_limit(text):
    with pytest.raises(LimitError):
        loads(text)


def test_an_include_loop(tmp_path):
    (tmp_path / "a.qasm").write_text('include "b.inc";')
    (tmp_path / "b.inc").write_text('\ninclude "a.qasm";')
    with pytest.raises(LimitError, match=r":\d: .* includes itself"):
        load(tmp_path / "a.qasm")


def saved(circuits):
    qpy.dump(circuits, file := io.BytesIO())
    return file.getvalue()


def test_qpy_keeps_parameters_and_structure(tmp_path):
    circuit = catq.to_netlist(Subroutine("f", catq.Rz("a") @ X >> CX).controlled("0") >> catq.Rx(0.3).on(1))
    dump(circuit, tmp_path / "c.qpy")
    assert np.allclose(*(catq.to_matrix(c.subs({"a": 0.4})) for c in (load(tmp_path / "c.qpy"), circuit)))


def test_a_qpy_file_that_claims_four_billion_qubits():
    data = saved(QuantumCircuit(0x0123, name="c"))
    with pytest.raises(InputError, match="Qiskit cannot read"):
        loads(data.replace(b"\0\0\x01\x23", b"\xff\xff\xff\xff", 1))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: loads(""), "empty"),
        (lambda: loads(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"), "not text"),
        (lambda: loads("H", "quil"), "no format named"),
        (lambda: loads("H", "qpy"), "binary"),
        (lambda: load("missing.qasm"), "missing.qasm: cannot read"),
        (lambda: load("OPENQASM 2.0;\nqreg q[1];"), "use loads"),
        (lambda: dump(X, "out.docx"), "cannot tell a format"),
        (lambda: dumps(X, "qpy"), "not text"),
        (lambda: dumps("in.qasm"), "in.qasm: cannot read it"),
    ],
)
def test_misuse(call, cause):
    with pytest.raises(CatqError, match=cause):
        call()


@pytest.mark.parametrize("format", ["qasm2", "qasm3"])
@pytest.mark.parametrize("named", [False, True])
def test_a_phase_that_is_a_gate_of_a_netlist_is_written(format, named):
    circuit = catq.Netlist(1, [catq.Phase(0.3).on(), catq.H.on(0)])
    circuit = catq.Subroutine("turned", circuit) if named else circuit
    read = catq.loads(catq.dumps(circuit, format=format))
    assert catq.to_matrix(read) == pytest.approx(catq.to_matrix(circuit))
