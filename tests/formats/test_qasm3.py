import numpy as np
import pytest
from hypothesis import given, settings
from qiskit import qasm2, qasm3
from qiskit.circuit import Parameter, library
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator

import catq
from catq import CCX, CX, CZ, SX, H, Id, If, InputError, P, Repeat, Rz, S, Subroutine, T, X, dumps, loads, pi, symbol
from catq.algebra.terms.gate import TABLE
from catq.formats.qasm import flat, full3
from tests.circuits import equal_up_to_phase, qiskit_matrix, terms

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[3] q; bit[2] c;\n'


def on(*placed):
    return catq.Netlist(3, placed)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("gate g a { barrier; t a; } g q[2];", Id(2) @ T),
        ("h q;", H @ H @ H),
        ("cx q[0], q[1:2];", on(CX.on(0, 1), CX.on(0, 2))),
        ("x q[-1]; t q[{0, 1}];", T @ T @ X),
        ("ctrl(2) @ x q[0], q[1], q[2];", CCX),
        ("negctrl @ ctrl @ inv @ t q[0], q[1], q[2];", T.dagger().controlled("01")),
        ("pow(-2) @ t q[0]; pow(0.5) @ x q[1]; pow(1./2) @ z q[2];", S.dagger() @ SX @ S),
        ("ctrl @ gphase(π/2) q[0]; gphase(τ/8);", S @ Id(2) @ catq.Phase(pi / 4)),
        ("gate g(a) l, r { rz(a * 2) l; cx l, r; } g(0.25) q[2], q[0];", on(Rz(0.5).on(2), CX.on(2, 0))),
        ("gate f a { h a; } gate h a { t a; } f q[0]; h q[1];", H @ T @ Id(1)),
        ("const int n = 3; for int i in [1:n - 1] cz q[i - 1], q[i];", on(CZ.on(0, 1), CZ.on(1, 2))),
        ("for uint i in [2:-1:0] p(pi / 2**i) q[i];", P(pi) @ S @ T),
        ("for int i in {0, 2} { if (i == 0) x q[i]; else h q[i]; }", X @ Id(1) @ H),
        ("for int i in [1:9] t q[0];", T @ Id(2)),
        ("int k = 0; while (true) { k += 1; if (k == 1) continue; if (k > 2) break; x q[k]; }", Id(2) @ X),
        ("uint[2] k = 7; x q[k - 2]; int[2] m = 3; h q[m];", Id(1) @ X @ H),
        ('let r = q[2] ++ q[0:0]; const bit[2] s = "01"; if (s[0]) x r[0]; if (s[1]) x r[1];', Id(2) @ X),
        ("rz(2 * arcsin(1)) q[0]; rz(7 / 2 + -7 % 2) q[1];", Rz(pi) @ Rz(2) @ Id(1)),
        ("/* a; { */ x q[0]; // }\npragma anything {\n", X @ Id(2)),
    ],
)
def test_meaning(text, expected):
    assert np.allclose(catq.to_matrix(loads(HEAD + text)), catq.to_matrix(expected))


@pytest.mark.parametrize(
    ("test", "pattern", "holds"),
    [
        ("c == 1", "10", True),
        ('"10" == c', "01", True),
        ("c != 3", "11", False),
        ("!c[1]", "0", True),
        ("c[0] == false && bool(c[1])", "01", True),
        ("c[0] || c[1]", "00", False),
        ("int[2](c) == -1", "11", True),
    ],
)
def test_conditions(test, pattern, holds):
    (op,) = loads(HEAD + f"if ({test}) x q[0]; else {{ h q[0]; }}").ops
    branches = [catq.to_netlist(gate) for gate in (X, H)]
    assert op == If(*(branches if holds else branches[::-1]), pattern)


def test_inputs_are_symbols():
    netlist = loads(HEAD + "input float θ; input angle[32] b; rz(θ / 2 - b + pi) q[0]; rx(sin(θ) * b) q[1];")
    assert netlist.ops[0] == Rz(symbol("θ") / 2 - symbol("b") + pi)
    for each, name in ((netlist, "θ"), (loads(dumps(netlist, "qasm3")), "theta")):
        bound = catq.to_qiskit(each).assign_parameters({name: 0.5, "b": 0.7})
        assert np.allclose(qiskit_matrix(bound), catq.to_matrix(Rz(np.pi - 0.45) @ catq.Rx(np.sin(0.5) * 0.7) @ Id(1)))


def test_a_nonlinear_angle_of_qiskits_is_written():
    a, b = Parameter("x"), Parameter("v[0]")
    gate = library.RZGate((a / (b * a + 2)).arctan() - b**2)
    back = catq.to_qiskit(loads(dumps(gate, "qasm3"))).assign_parameters([0.3, 0.8])
    assert Operator(back) == Operator(catq.to_qiskit(gate).assign_parameters([0.3, 0.8]))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("exporter", [qasm2, qasm3])
def test_what_qiskit_exports_is_read(exporter, seed):
    circuit = random_circuit(4, 6, max_operands=4, seed=seed)
    circuit.append(library.QFTGate(3).control(1, ctrl_state=0, annotated=False), range(4))
    assert equal_up_to_phase(catq.to_matrix(loads(exporter.dumps(circuit))), qiskit_matrix(circuit))


def test_physical_qubits():
    netlist = loads("OPENQASM 3; bit[1] c; cx $2, $0; c[0] = measure $0;")
    assert [lines for _, lines in netlist.gates()] == [(2, 0), (0, 3)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("delay[10] q[0];", "a duration with a unit"),
        ("input int n;", "`input` of type `int`"),
        ("complex z;", "`complex`"),
        ("while (c[0]) x q[0];", "never ends"),
        ("while (true) { h q[0]; c[0] = measure q[0]; }", "never ends"),
        ("float f = 0; if (c[0]) f = 1;", "`float` whose value depends on a measurement"),
        ("rz(sin(uint[2](c))) q[0];", "can only be added, scaled"),
        ("const int k = 0; k = 1;", "cannot be assigned to"),
        ("if (c[0]) end;", "`end`"),
        ("def f(qubit a) { f(a); } f(q[0]);", "nest"),
        ("def f(qubit a, qubit b) { } f(q[0], q[0]);", "twice"),
        ("def f(qubit a) { x q[0]; } f(q[1]);", "'q' is not defined"),
        ("def f() { } c[0] = f();", "returns no value"),
        ("def f(qubit a) -> bit { return measure a; } if (c[0] && f(q[0])) x q[1];", "nested `if`"),
        ("switch (c) { case 1 { } case 1 { } }", "two cases"),
        ("array[int[8], 2] a = {1, 2, 3};", "its own shape"),
        ("c = measure q;", "cannot be measured into"),
        ("gate g a { g a; }", "not defined before"),
        ("gate g a { x q[0]; } g q[1];", "'q' is not defined"),
        ("cx q[0], q;", "twice"),
        ("x q[1:0];", "slice is empty"),
        ("x q[3];", "outside a register"),
        ("x c[0];", "qubits are needed"),
        ("rz(1e308 * 10) q[0];", "finite"),
        ("rz(pi / 0) q[0];", "zero"),
        ("rz(2 ** 2 ** 99) q[0];", "too large"),
        ("pow(0.5) @ swap q[0], q[1];", "`pow`"),
        ("x q[0] x q[1];", "unexpected 'x'"),
        ("x \x1b q[0];", r"unexpected '\\x1b'"),
        ("x q[0]", "end of the file"),
        ("x $0;", "physical"),
    ],
)
def test_refusals_give_name_and_line(text, cause, capsys):
    with pytest.raises(InputError, match=cause) as error:
        loads(HEAD + "if (true) {\n}\n" + text)
    assert error.value.line == (3 if "$" in text else 6) or cause == "nest"
    assert not capsys.readouterr().err


@pytest.mark.parametrize("row", [row for row in TABLE.values() if row.qubits], ids=str)
def test_every_gate_is_written(row):
    gate = row(*[0.1, pi / 3, -2.5, 1e-5][: row.angles])
    both = Id(1) @ gate >> gate.controlled("0")
    text = dumps(both, "qasm3")
    assert np.allclose(catq.to_matrix(loads(text)), catq.to_matrix(both))


@settings(max_examples=20)
@given(terms(2))
def test_any_term_is_written_with_its_phase(term):
    importer = pytest.importorskip("qiskit_qasm3_import")
    term = Subroutine("f", term).controlled() >> Id(1) @ Repeat(term, 2)
    text = dumps(term, "qasm3")
    assert np.allclose(catq.to_matrix(loads(text)), catq.to_matrix(term))
    assert np.allclose(qiskit_matrix(importer.parse(text)), catq.to_matrix(term))


def test_structure_survives():
    text = """
        input float[64] a; gate g(t) l, r { rz(t) l; gphase(0.5); cx l, r; }
        negctrl @ g(a) q[2], q[0], q[1]; pow(3) @ h q[0]; c[1] = measure q[0];
        if (c == 2) { x q[1]; c[0] = measure q[1]; } else { if (!c[0]) reset q[2]; }
        for int i in [0:4] { h q[0]; reset q[0]; }
    """
    netlist = loads(HEAD + text)
    assert loads(dumps(netlist, "qasm3")) == netlist


def test_the_fast_path_agrees_with_the_full_reader():
    text = (
        HEAD
        + "rz(-3*pi/17) q[0]; U(0.1, pi*0.3, 2.0/3) q[1]; cx q[0], q[2]; c[1] = measure q[2]; h q; barrier q;\n" * 40
    )
    assert flat.read_flat(text, 3) == full3.read(text, None)


def test_the_examples_of_the_specification(shared):
    from qiskit_aer import AerSimulator

    loaded = {path.stem: catq.load(path) for path in shared.glob("circuits/qasm3/*")}
    assert len(loaded) == 10
    assert all(loads(dumps(netlist, "qasm3")) == netlist for netlist in loaded.values())
    for name, result in (("adder", "10000"), ("inverseqft2", "0 0 0 0"), ("rb", "00")):
        assert AerSimulator().run(
            catq.to_qiskit(loaded[name]).decompose(["majority", "unmaj"]), shots=8
        ).result().get_counts() == {result: 8}
