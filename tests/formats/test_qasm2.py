import random
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import qasm2

import catq
from catq import CX, CatqError, H, If, InputError, Netlist, Rz, Subroutine, T, X, bit, dumps, loads, pi, qubit
from catq.algebra.terms.gate import TABLE
from catq.formats.qasm import flat, full2, writer
from catq.formats.qasm.gates import KNOWN
from tests.circuits import equal_up_to_phase, qiskit_matrix, random_netlist, terms

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
ANGLES = ["pi/4", "-pi/4", "3*pi/17", "9.5e-05", ".5", "pi*0.25", " 2 / 3 ", "-0.1*-pi", "0", "1E3", "pi/1073741824"]


def in_qiskit(text):
    return qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


def flat_file(seed, length):
    rng = random.Random(seed)
    qubits = [f"{name}[{index}]" for name, size in (("q", 12), ("region_b", 3)) for index in range(size)]
    lines = [HEAD + "qreg q[12];\nqreg region_b[3]; creg c[3];"]
    rare = [
        "h q;",
        "measure region_b -> c;",
        "barrier q,region_b[1];",
        "cx q[0],region_b;",
        "// cx q[0];",
        "reset q[3];",
    ]
    rare += ["measure q[11]->c[2];", "barrier q[1] , q[0];", "x\tq [ 2 ] ;", "rz (pi) q[0];"]
    for _ in range(length):
        name = rng.choice(list(KNOWN))
        angles = ",".join(rng.choice([*ANGLES, repr(rng.random())]) for _ in range(KNOWN[name].angles))
        operands = rng.choice([",", ", "]).join(rng.sample(qubits, KNOWN[name].qubits))
        lines.append(rng.choice(rare) if rng.random() < 0.1 else f"{name}{f'({angles})' if angles else ''} {operands};")
    return "\n".join(lines)


@pytest.mark.parametrize("length", [0, 30, 400, 3000])
def test_the_fast_path_agrees_with_qiskits_parser(length):
    text = flat_file(length, length)
    fast, full = flat.read_flat(text, 2), full2.read(text, None)
    assert fast == full
    assert fast.registers == full.registers


@given(st.integers(0, 2**30))
def test_the_fast_path_accepts_nothing_that_qiskits_parser_reads_otherwise(seed):
    rng, text = random.Random(seed), flat_file(seed, 8)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flat, "SHORTEST_COMPILED", 0)
        for _ in range(25):
            at = rng.randrange(len(text))
            changed = text[:at] + rng.choice(["", *"01;,[]()-> qc/\n"]) + text[at + rng.randrange(2) :]
            if (fast := flat.read_flat(changed, 2)) is not None:
                assert fast == full2.read(changed, None)


def test_flat_files_need_no_qiskit():
    script = f"import catq, sys; catq.dumps(catq.loads({flat_file(1, 500)!r})); assert 'qiskit' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("format", ["qasm2", "qasm3"])
def test_the_compiled_writer_agrees_with_the_plain_one(format, monkeypatch):
    netlist = loads(flat_file(2, 700) + "if(c==2) x q[1]; h q[0];")
    monkeypatch.setattr(writer, "FEWEST_COMPILED", 0)
    compiled = dumps(netlist, format)
    monkeypatch.setattr(writer, "FEWEST_COMPILED", 10**9)
    assert dumps(netlist, format) == compiled
    assert dumps(loads(compiled), format) == compiled


def test_a_long_file_is_read_and_written_in_batches():
    netlist = random_netlist(150, 1000, seed=1).take(np.tile(np.arange(1000), 90))
    assert loads(dumps(netlist)) == netlist
    assert loads(dumps(netlist).replace("\n", "// x q[0]; x q[1]; x q[2];\n")) == netlist


@pytest.mark.parametrize("row", [row for row in TABLE.values() if row.qubits], ids=str)
def test_every_gate_is_written_for_both_libraries(row):
    gate = row(*[0.1, pi / 3, -2.5, 1e-5][: row.angles])
    text = dumps(gate)
    for circuit in (qasm2.loads(text, strict=True), in_qiskit(text)):
        assert equal_up_to_phase(qiskit_matrix(circuit), catq.to_matrix(gate))
        assert not row.qiskit or np.allclose(qiskit_matrix(circuit), catq.to_matrix(gate))
    assert np.allclose(catq.to_matrix(loads(text)), catq.to_matrix(gate))
    assert not row.qiskit or loads(text) == catq.to_netlist(gate) == full2.read(text, None)


@given(terms(3))
def test_any_term_is_written_with_its_phase(term):
    term = Subroutine("sx", term) >> term
    text = dumps(term)
    assert np.allclose(catq.to_matrix(loads(text)), catq.to_matrix(term))
    assert equal_up_to_phase(qiskit_matrix(qasm2.loads(text)), catq.to_matrix(term))
    assert equal_up_to_phase(qiskit_matrix(in_qiskit(text)), catq.to_matrix(term))


def test_angles_come_back_exactly():
    angles = [pi / 17, -pi * 5 / 2**40, 1000 * pi, 1e-05, 0.1 + 0.2, 1e22]
    netlist = Netlist(1, [Rz(angle).on(0) for angle in angles], phase=pi / 19)
    assert loads(dumps(netlist)) == netlist
    assert loads(dumps(netlist) + "gate g a { }") == netlist


@pytest.mark.parametrize("name", ["swap", "rzz", "cx"])
def test_a_file_may_define_a_standard_name(name):
    text = f"OPENQASM 2.0; gate {name} a,b {{ CX b,a; }} qreg q[2]; {name} q[0],q[1];"
    assert np.allclose(catq.to_matrix(loads(text)), catq.to_matrix(CX.on(1, 0, width=2)))


def test_custom_and_opaque_gates_survive():
    text = HEAD + "gate g(a) p,r { rz(a/2) p; cx p,r; } opaque magic(t) a; qreg q[2]; g(1) q[1],q[0]; magic(0.5) q[0];"
    text += "opaque delay(t) a; delay(8) q[1];"
    netlist = loads(text)
    assert netlist.ops[0] == Subroutine("g", Netlist(2, [Rz(0.5).on(0), CX.on(0, 1)]))
    assert loads(dumps(netlist)) == netlist


def test_a_condition_on_a_wide_register():
    netlist = loads(f"qreg q[1]; creg c[70]; if(c=={2**69 + 1}) x q[0];")
    assert netlist.ops[0].pattern == "1" + "0" * 68 + "1"
    assert loads(dumps(netlist)) == netlist


def test_a_test_of_one_bit_splits_its_register(caplog):
    circuit = Netlist(qubit @ bit**2, [If(X >> T, H).on(2, 0)], inputs=[0], registers=[("q", 1), ("c", 2, True)])
    assert dumps(circuit).splitlines()[-3:] == ["if(c_1==1) x q[0];", "if(c_1==1) t q[0];", "if(c_1==0) h q[0];"]
    assert "'c' is written in 2 parts" in caplog.text


@pytest.mark.parametrize(
    ("circuit", "cause"),
    [
        (Rz("a"), "no parameters"),
        (If(If(X)), "nested"),
        (If(catq.Id(bit @ qubit) >> catq.MeasureInto.on(1, 0) >> X.on(1), inclusive=True), "changing its bits"),
        (catq.Box("f", 1).controlled(), "cannot hold"),
    ],
)
def test_what_the_format_cannot_hold_is_refused(circuit, cause):
    with pytest.raises(CatqError, match=cause):
        dumps(circuit)


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("h r[0];", "'r' is not defined.*declares the registers 'q'"),
        ("cx q[1],q[1];", "duplicate qubits"),
        ("h q[2];", "out-of-range"),
        ("rz q[0];", "takes angles"),
        ("gate g(a) b { rz(a) b; } gate f b { g b; }", "takes angles"),
        ("rz(1e999) q[0];", "finite"),
        ("rz(1/0) q[0];", "zero"),
        ("rz(nan) q[0];", "'nan'"),
        ("gate g(a) b { rz(1/a) b; } g(0) q[0];", "zero"),
        ("h q[99999999999999999999999];", "too large"),
        ('include "missing.inc";', "no such file"),
    ],
)
@pytest.mark.parametrize("padding", [0, 400])
def test_errors_name_the_line_and_the_cause(statement, cause, padding):
    with pytest.raises(InputError, match=cause) as error:
        loads(HEAD + "qreg q[2];\n" + statement + "\nh q[0];" * padding)
    assert error.value.line == 4


def test_includes_are_found_beside_the_file_and_named_in_errors(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/outer.inc").write_text('include "inner.inc";\r\ngate g a { f a; }', encoding="utf-16")
    (tmp_path / "lib/inner.inc").write_text("gate f a { t a; }")
    main = tmp_path / "main.qasm"
    main.write_text(HEAD + 'include "lib/outer.inc"; qreg q[1];\ng q[0];')
    assert np.allclose(catq.to_matrix(main), catq.to_matrix(T))
    main.write_text(main.read_text() + "\nbad q[0];")
    with pytest.raises(InputError, match=r"main.qasm:5:1: 'bad'"):
        catq.load(main)
    (tmp_path / "lib/inner.inc").write_text("\ngate f a { t b; }")
    with pytest.raises(InputError, match=r"inner.inc:2:"):
        catq.load(main)


def test_public_circuits_come_back_as_they_were(shared):
    for path in [*shared.glob("circuits/dynamic/*"), *sorted(shared.glob("circuits/algorithms/*"))[::3]]:
        netlist = catq.load(path)
        assert loads(text := dumps(netlist)) == netlist
        assert qasm2.loads(text).size() == in_qiskit(path.read_text()).size()
