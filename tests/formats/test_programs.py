"""Whole OpenQASM 3 programs: what they compute, and that they come back as they were."""

# ruff: noqa: E501

import itertools
import logging

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit.classical import expr, types

import catq
from catq import dumps, loads
from catq.algebra.classical.meaning import evaluated
from catq.algebra.terms.morphism import walk
from tests.programs import results

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'


def read(text):
    netlist = loads(HEAD + text)
    assert loads(dumps(netlist, "qasm3")) == netlist
    return netlist


def signed(number, width=3):
    return (number + 2 ** (width - 1)) % 2**width - 2 ** (width - 1)


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        ("uint", "a + b", lambda a, b: (a + b) % 8),
        ("uint", "a * b - a", lambda a, b: (a * b - a) % 8),
        ("uint", "a + 7", lambda a, b: a + 7),
        ("uint", "uint[3](a * 3 + 1) / 2", lambda a, b: (a * 3 + 1) % 8 // 2),
        ("uint", "a - 5 < 0", lambda a, b: a < 5),
        ("uint", "a % (b | 1)", lambda a, b: a % (b | 1)),
        ("uint", "a << b", lambda a, b: (a << b) % 8),
        ("uint", "~a >> 1", lambda a, b: (7 - a) >> 1),
        ("uint", "a ** 2", lambda a, b: a * a),
        ("uint", "a[b % 3]", lambda a, b: a >> b % 3 & 1),
        ("uint", "a[0] + a[2] + b[1] >= 2", lambda a, b: (a & 1) + (a >> 2) + (b >> 1 & 1) >= 2),
        ("uint", "a == 9 || !(b > a)", lambda a, b: b <= a),
        ("bit", "rotl(a, 1) ^ rotr(b, 4)", lambda a, b: (a * 2 % 8 | a >> 2) ^ (b >> 1 | b % 2 * 4)),
        ("bit", "popcount(a & b)", lambda a, b: (a & b).bit_count()),
        ("bit", "a[{2, 0}] == b[0:1]", lambda a, b: (a >> 2 | a % 2 * 2) == b % 4),
        ("int", "a < b", lambda a, b: signed(a) < signed(b)),
        ("int", "a >= -1", lambda a, b: signed(a) >= -1),
        ("int", "a >> 1", lambda a, b: signed(a) >> 1),
        ("int", "a / (b | 1)", lambda a, b: signed(int(signed(a) / signed(b | 1)))),
        ("int", "-a * 2", lambda a, b: -2 * signed(a)),
        ("angle", "bit[3](a + b + pi)", lambda a, b: (a + b + 4) % 8),
        ("angle", "bit[3](-a * 3 / 2)", lambda a, b: -a * 3 % 8 // 2),
        ("angle", "bit[2](angle[2](a))", lambda a, b: a >> 1),
        ("angle", "a > 3 * pi / 4", lambda a, b: a > 3),
    ],
)
def test_known_and_measured_values_wrap_alike(kind, text, expected):
    netlist = read(f"qubit q; output {kind}[3] a; output {kind}[3] b; output int[8] out; out = {text};")
    ((op, lines),) = netlist.gates()
    pairs = list(itertools.product(range(8), repeat=2))
    for a, b in pairs:
        bits = [0] + [(a | b << 3) >> place & 1 for place in range(14)]
        assert evaluated(op.value, [bits[line] for line in lines]) == expected(a, b) % 256
    for a, b in pairs[5::13]:
        known = f'const {kind}[3] a = "{a:03b}"; const {kind}[3] b = "{b:03b}"; output int[8] out; out = {text};'
        assert evaluated(loads(HEAD + known).ops[0].value) == expected(a, b) % 256


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("angle[4] a = 3 * pi / 2; crz(a + a) q[0], q[1];", "crz(pi) q[0], q[1];"),
        ("angle a = -pi / 3; crz(a) q[0], q[1];", "crz(5 * pi / 3) q[0], q[1];"),
        ("angle[2] a = pi / 4; angle[2] b = 3 * pi / 4; rz(a) q[0]; rz(b) q[1];", "rz(0) q[0]; rz(pi) q[1];"),
        ('bit[2] b = "11"; if ((b << 1) == "10") x q[0];', "x q[0];"),
        ("uint[2] i = 1; x q[i - 1]; i[1] = 1; i += 2; h q[i];", "x q[0]; h q[1];"),
        ("array[float, 2, 2] a = {{1, 2}, {3, 4}}; a[0] = a[1]; for float t in a[:, 1] rz(t) q[sizeof(a) - 1];", "rz(4) q[1]; rz(4) q[1];"),
        ("def f(mutable array[int, #dim=1] a) { a[0] += 1; } array[int, 2] k; f(k[1:1]); x q[k[1]];", "x q[1];"),
        ("def f(int n) -> int { if (n < 2) return 1; return n * f(n - 1); } rz(f(4)) q[0];", "rz(24) q[0];"),
        ("switch (1 + 1) { case 1 { x q[0]; } case 0, 2 { h q[0]; } default { t q[0]; } } end; x q;", "h q[0];"),
        ("duration d = 1us; delay[d / 2 + 20ns] q[0];", "delay[520ns] q[0];"),
    ],
)  # fmt: skip
def test_what_is_known_is_worked_out(text, same):
    assert read("qubit[2] q;" + text) == read("qubit[2] q;" + same)


COIN = "def coin(qubit a) -> bit { reset a; h a; return measure a; }"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("h q[0:1]; c[0:1] = measure q[0:1]; if (c[0] ^ c[1]) x q[2]; c[2] = measure q[2];", {0, 3, 5, 6}),
        ("uint[3] n; for int i in [1:3] { if (coin(q[0])) n += 2; } c = n;", {0, 2, 4, 6}),
        ("int n = 0; while (n < 3 && n >= 0) { n += 1; if (coin(q[0])) break; } c = n;", {1, 2, 3}),
        ("bool done; while (!done) { x q[1]; done = coin(q[0]); } c[1] = measure q[1]; c[0] = done;", {1, 3}),
        ("while (coin(q[0])) { c[2] = 1; }", {0, 4}),
        ("for int i in [0:2] { if (coin(q[0])) break; c[i] = 1; }", {0, 1, 3, 7}),
        ("for int i in [0:1] { if (coin(q[0])) continue; c[i] = 1; }", {0, 1, 2, 3}),
        ("for int i in [0:2] { if (i == 0 && coin(q[0])) continue; if (coin(q[0])) break; c[i] = 1; }", {0, 1, 2, 3, 6, 7}),
        ("def f(qubit a) -> uint[3] { for int i in [1:2] { if (coin(a)) return i; } return 7; } c = f(q[0]);", {1, 2, 7}),
        ("def f(bit[3] b) -> bit[3] { bit[3] r; r[0] = b[1]; r[1] = b[0]; return r; } c = 5; c = f(c);", {2}),
        ("def f(qubit a) -> bit[3] { bit[3] r; r[1] = measure a; return r; } c = 5; x q[0]; c = f(q[0]);", {2}),
        ("array[int, 2] to = {2, 1}; bit s = coin(q[0]); reset q; x q[to[s]]; c = measure q;", {4, 10}),
        ("h q[0]; c[0] = measure q[0]; switch (c) { case 1 { c = 6; } default { c |= 2; } }", {2, 6}),
        ("x q[0]; c[0] = measure q[0]; rx(pi * uint[3](c)) q[1]; U(2 * pi - pi * c[0], 0, 0) q[2]; c = measure q;", {7}),
        ("x q[0]; angle[2] a; a[1] = measure q[0]; gate g(t) b { h b; p(t) b; h b; } g(a) q[1]; c[0] = measure q[1];", {17}),
        ("c[0] = 1; for bit b in c { if (b) x q[0]; } let both = c[2:2] ++ c[1:1]; both = measure q[0:1];", {5}),
        ("uint[2] k = 2; k[0] = coin(q[0]); if (c[0]) { if (k == 3) x q[1]; } c = k;", {2, 3}),
        ("for int i in [1:2] { bit b; if (b) x q[1]; x q[0]; b = measure q[0]; } c[0] = measure q[1]; measure q;", {0}),
        ("box[2us] { x q[0]; box { cx q[0], q[1]; } } c = measure q;", {3}),
    ],
)  # fmt: skip
def test_what_a_program_computes(text, expected):
    netlist = loads(HEAD + "qubit[3] q; bit[3] c;" + COIN + text)
    written = loads(dumps(netlist, "qasm3"))
    assert set(results(netlist)) == expected
    assert catq.check(catq.Proof(netlist, netlist, ()), netlist, written)


def test_each_construct_goes_back_as_it_came():
    lines = [
        "while (c != 0) {",
        "  c[0] = coin(q[0]);",
        "  if (c[0] ^ c[1]) { break; }",
        "  switch (uint[2](c)) { case 1, 2 { continue; } default { n = n + 1; } }",
        "  box[100ns] { x q[1]; }",
        "}",
        "if (n < 3) { x q[0]; }",
    ]
    text = dumps(read("qubit[2] q; bit[2] c; int[4] n;" + COIN + "\n".join(lines)), "qasm3")
    assert "\n".join(lines) in text and "def coin(qubit a) -> bit {" in text


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("const int n = 2; extern f(bit[n], float) -> bit; qubit[2] q; bit[2] c; t q[1]; c[0] = f(c, 0.5); tdg q[1];", "c[0] = f(c, 0.5);"),
        ("extern f(uint[2]) -> int[8]; qubit q; bit[2] c; t q; if (f(uint[2](c) + 1) < 0) barrier q; tdg q;", "extern f("),
        ('defcalgrammar "openpulse"; cal { port p; } defcal t $1 { play(p); } t $1; tdg $1; t $0; tdg $0;', "t $1;"),
        ("qubit q; stretch a; stretch b = 2 * a + 5ns; t q; delay[b - durationof({x q;})] q; tdg q;", "stretch b = (2 * a) + 5ns;"),
        ("qubit q; t q;\npragma keep this\ntdg q; qubit late;", "\npragma keep this\n"),
        ("qubit q; stretch s; t q; box[s] { tdg q; }", "stretch s;"),
    ],
)  # fmt: skip
def test_what_has_no_meaning_is_a_fence(text, kept):
    result = catq.optimize(netlist := read(text), effort="fast")
    assert result.after.t == 2 and kept in (written := dumps(result.circuit, "qasm3"))
    assert catq.check(result.proof, netlist, loads(written))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("pow(0.5) @ U(1, 2, 3) q;", "fractional `pow`"),
        ("bit[2] c; if (int[2](c) == 3) x q;", "never 3"),
        ("output uint[2] n; if (n + 1 == 0) x q;", "does not wrap"),
        ("input angle a; rz(a + a) q;", "do not wrap"),
    ],
)
def test_a_reading_that_may_surprise_has_a_note(text, said, caplog):
    with caplog.at_level(logging.WARNING):
        loads(HEAD + "qubit q;" + text)
    assert said in caplog.text


def test_what_qiskit_writes_is_the_circuit_that_it_holds():
    circuit = QuantumCircuit(2, 2)
    (bits,), count = circuit.cregs, circuit.add_var("count", expr.lift(0, types.Uint(2)))
    circuit.h([0, 1])
    circuit.measure([0, 1], [0, 1])
    circuit.store(count, expr.bit_xor(count, bits))
    with circuit.switch(bits) as case, case(1, 2):
        circuit.x(0)
    with circuit.if_test(expr.logic_or(expr.less(count, 2), expr.equal(expr.add(bits, 1), 0))):
        circuit.x(1)
    circuit.measure([0, 1], [0, 1])
    netlist = loads(qasm3.dumps(circuit))
    assert netlist.cod.bits == 2 and not any(isinstance(op, catq.Assign) and op.value.width > 2 for op in walk(netlist))
    ours, theirs = results(netlist), results(catq.from_qiskit(circuit))
    assert ours.keys() == theirs.keys() and np.allclose([ours[key] - theirs[key] for key in ours], 0)
