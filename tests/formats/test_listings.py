import re

import numpy as np
import pytest
from hypothesis import given
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

import catq
from catq import CCX, CCZ, CSWAP, CX, CatqError, H, InputError, Netlist, Sdg, T, X, dumps, loads
from tests.circuits import REVERSIBLE, equal_up_to_phase, netlists, terms

QC = ".v a b 1\n.i a b\n.o 1\n\nBEGIN\n{}\nEND\n"
REAL = ".version 1.0\n.numvars 3\n.variables a b c\n.constants {}\n.garbage {}\n.begin\n{}\n.end\n"


def test_qc_gates():
    netlist = loads(QC.format("H a # note\ntof a b 1\nZd 1 a b\nP* b\nt 1\nTOF a' b\nX a\nRz(-pi/8) a"))
    expected = [H.on(0), CCX.on(0, 1, 2), CCZ.on(2, 0, 1), Sdg.on(1), T.on(2), X.controlled("0").on(0, 1), X.on(0)]
    assert netlist == Netlist(3, [*expected, catq.Rz(-catq.pi / 8).on(0)])
    assert dumps(netlist, "qc").startswith(".v a b 1\n")


def test_qc_subcircuits():
    netlist = loads(".v a b\nBEGIN step(x y)\ntof x y\nT y\nEND step\nBEGIN\nstep^2 b a\nEND")
    assert np.allclose(catq.to_matrix(netlist), catq.to_matrix(Netlist(2, [CX.on(1, 0), T.on(0)] * 2)))


def test_qc_heap_is_only_offered(caplog):
    assert loads(QC.format("")).is_unitary
    assert "--heap 2" in caplog.text
    assert "--garbage 0-1" in caplog.text


@given(terms(3, 2))
def test_qc_holds_any_unitary_up_to_phase(term):
    assert equal_up_to_phase(catq.to_matrix(loads(dumps(term, "qc"))), catq.to_matrix(term))


def test_public_qc_files_agree_with_pyzx(shared):
    import pyzx

    for path in shared.glob("circuits/qc/*"):
        if (netlist := catq.load(path)).width <= 5:
            theirs = pyzx.Circuit.from_qc(path.read_text().replace("Zd", "Z"))
            assert equal_up_to_phase(catq.to_matrix(netlist), theirs.to_matrix())
        assert loads(dumps(netlist, "qc")) == netlist


def test_real_constants_and_garbage():
    nand = loads(REAL.format("--1", "11-", "t3 a b c"))
    assert nand == Netlist(3, [X.on(2), CCX.on(0, 1, 2)], inputs=[0, 1], outputs=[2])
    assert loads(dumps(nand, "real")) == nand


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("F3 a b c", CSWAP),
        ("t3 -a b c", X.controlled("01")),
        ("p3 a b c", CCX >> CX.on(0, 1)),
        ("pi3 a b c", CX.on(0, 1, width=3) >> CCX),
        ("v b c\nt2 a b\nv+ b c\nt2 a b\nv2 a c", CCX),
    ],
)
def test_real_gates(lines, expected):
    netlist = loads(REAL.format("---", "---", lines))
    assert np.allclose(catq.to_matrix(netlist), catq.to_matrix(expected))
    assert loads(dumps(netlist, "real")) == netlist


@given(netlists(4, gates=[*REVERSIBLE, catq.DCX]))
def test_real_holds_any_classical_circuit(netlist):
    term = (netlist | catq.Wires([1, 2, 3, 0])) >> catq.Wires([4, 3, 2, 1, 0])
    assert np.allclose(catq.to_matrix(loads(dumps(term, "real"))), catq.to_matrix(term))


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (QC.format("H z"), 6, "no wire named 'z'"),
        (QC.format("tof a a"), 6, "twice"),
        (QC.format("tof a b'"), 6, "negated"),
        (QC.format("T a b"), 6, "write tof"),
        (QC.format("Rz(1e999) a"), 6, "finite"),
        (QC.format("W a"), 6, "no gate named 'W'"),
        (".v a\nBEGIN\nH a", 3, "no END"),
        (QC.format("T^x a"), 6, "whole number"),
        (QC.format("Rz(pi/2^9999) a"), 6, "finite"),
        (QC.format("f3 a,b"), 6, "takes 3"),
        (REAL.format("---", "---", "q1:0 a"), 7, "by zero"),
        (REAL.format("---", "---", "q1 a"), 7, "as in q2:4"),
        (REAL.format("---", "---", "rz2:2 a b"), 7, "write q"),
        (".v a a", 1, "twice"),
        (REAL.format("--", "---", ""), 6, ".constants needs"),
        (REAL.format("---", "---", "t3 a b"), 7, "takes 3"),
        (REAL.format("---", "---", "t1 a").removesuffix(".end\n"), 7, "no .end"),
        (".version 2.0\n.module m", 2, ".module"),
    ],
)
def test_errors(text, line, cause):
    with pytest.raises(InputError, match=cause) as error:
        loads(text)
    assert error.value.line == line


@pytest.mark.parametrize(("circuit", "format"), [(H, "real"), (catq.Measure, "qc"), (catq.Rz("a"), "qc")])
def test_what_cannot_be_held_is_refused(circuit, format):
    with pytest.raises(CatqError, match="write OpenQASM"):
        dumps(circuit, format)


@pytest.mark.parametrize(
    ("lines", "eighths"),
    [
        ("Rz(pi/2^3) a", 1),
        ("Rz(-3pi/2^3) a", -3),
        ("Rz(pi*3/2³) a", 3),
        ("Rz( 3*pi/8 )^2 a; T^3 a", 12),
        ("Rz(pi/2^2)^3 a\nT*^0 a", 6),
        ("Rz(pi) a", 8),
    ],
)
def test_feynmans_angles_and_powers(lines, eighths):
    circuit = loads(f".v a\n.i a\n.o a\n.ov a\nBEGIN main\n{lines}\nEND\n")
    assert equal_up_to_phase(catq.to_matrix(circuit), np.diag([1, np.exp(1j * np.pi * eighths / 8)]))


def test_a_subcircuit_without_parameters_uses_the_files_wires():
    netlist = loads(".v a b c\nBEGIN step\ntof c a\nT a\nEND\nBEGIN\nstep^2\nEND")
    assert np.allclose(catq.to_matrix(netlist), catq.to_matrix(Netlist(3, [CX.on(2, 0), T.on(0)] * 2)))


def test_qc_is_written_in_feynmans_grammar():
    text = "qubit[2] my_q; qubit[2] anc; ctrl(3) @ z my_q[0], my_q[1], anc[0], anc[1]; rz(-3*pi/16) anc; rx(pi/3) my_q;"
    circuit = loads(text + "rz(1e-7) anc; swap my_q, anc;")
    wires, angle = r"(?: (?!anc)[A-Za-z0-9]+)", r"-?(?:[0-9]*pi/2\^[0-9]+|[0-9.]+(?:e-?[0-9]+)?)"
    gate = rf"(?:(?:[HXY]|[PT]\*?|Rz\({angle}\)){wires}|Z{wires}{{1,3}}|tof{wires}+)\n"
    written = dumps(circuit, "qc")
    assert re.fullmatch(rf"\.v{wires}+\n\.i{wires}+\n\.o{wires}+\n\nBEGIN\n(?:{gate})+END\n", written)
    assert "Rz(-3pi/2^4)" in written
    assert equal_up_to_phase(catq.to_matrix(loads(written)), catq.to_matrix(circuit))


def test_tfc():
    netlist = loads("# Maslov\n.v a,b,c\n.i a,b,c\n.o a,b,c\nBEGIN\nT1 a\nt3 a', b,c\nf3 a,b,c\nF2 c,a\nEND\n")
    assert netlist == Netlist(3, [X.on(0), X.controlled("01").on(0, 1, 2), CSWAP.on(0, 1, 2), catq.SWAP.on(2, 0)])
    assert dumps(netlist, "tfc") == ".v a,b,c\n.i a,b,c\n.o a,b,c\nBEGIN\nt1 a\nt3 a',b,c\nf3 a,b,c\nf2 c,a\nEND\n"
    assert ".i a,b\n.o a,b,c\n.c 0\n" in dumps(catq.declare(netlist, heap=[2]), "tfc")


@given(netlists(4, gates=[*REVERSIBLE, catq.DCX]))
def test_tfc_holds_any_classical_circuit(netlist):
    assert np.allclose(catq.to_matrix(loads(dumps(netlist, "tfc"))), catq.to_matrix(netlist))


def test_the_real_gates_of_mqt():
    lines = "h1 a\nc2 a b\nn1 c\nz2 -a c\ns+1 b\ny1 b\n01 a\nq2:-4 a b\nrx2:2 c a\nry1:2.5 b\nrz1:8 c"
    theirs = QuantumCircuit(3)
    theirs.h(0), theirs.cx(0, 1), theirs.x(2), theirs.cz(0, 2, ctrl_state=0), theirs.sdg(1), theirs.y(1)
    theirs.cp(-np.pi / 4, 0, 1), theirs.crx(np.pi / 2, 2, 0), theirs.ry(np.pi / 2.5, 1), theirs.rz(np.pi / 8, 2)
    assert np.allclose(catq.to_matrix(loads(REAL.format("---", "---", lines))), Operator(theirs).reverse_qargs().data)


@pytest.mark.parametrize(
    "text",
    [
        QC.format("T^99999999999 a"),
        QC.format("T^40000000 a\nT^40000000 b"),
        ".v {0}\nBEGIN all\ntof {0}\nEND\nBEGIN\n{1}END".format(" ".join(map(str, range(5000))), "all\n" * 2001),
        ".v {0}\nBEGIN\nt10002 {0}\nEND".format(",".join(map(str, range(10_002)))),
    ],
    ids=["power", "powers", "implied wires", "controls"],
)
def test_limits(text):
    with pytest.raises(catq.LimitError):
        loads(text)
