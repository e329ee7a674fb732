"""What is fuzzed: for each reader, a call that may raise only catq's own errors, and samples to start from."""

import contextlib

import catq
from catq.checker.proof import Proof
from catq.checker.storage import proof_fields, proof_to_text
from catq.formats.notes import collected_notes
from catq.formats.qasm import flat, full2, full3
from catq.formats.qasm.source import plain_text
from catq.support.files import decode

QASM2 = """OPENQASM 2.0;
include "qelib1.inc";
gate g(a,b) x,y { rz(a/2+sin(b)) x; barrier x,y; CX x,y; } opaque o(t) x;
qreg q[3]; creg c[3];
g(pi/4,-1e-3) q[0],q[2]; o(2^3) q[1]; measure q -> c; // note
if(c==5) u3(1,2,3) q[1];
"""
FLAT = """qreg q[4]; creg c[4];
rz(-3*pi/8) q[1];
cx q[0],q[2];
h q;
u2(0.5,1e-3) q[3];
measure q[1] -> c[0];
barrier q;
"""
QASM3 = """OPENQASM 3;
input float t; const int n = 2; qubit[n + 1] q; bit[2] c = "00"; uint[4] k = 9; let r = q[0:1] ++ q[{2}];
gate g(a) x, y { gphase(a); negctrl @ inv @ rz(a * 2) x, y; pow(0.5) @ x y; }
for int i in [0:1:n] { if (bool(k[i])) g(t / 3) r[i], q[i - 1]; k += 1 << i; }
c = measure q[0:1];
if (c == 1 && !c[1]) { reset q; } else { rx(sin(t)) q[0]; }
"""
LOOPS = "qubit[2] q; int k = 3; while (k > 0) { k -= 1; if (k % 2 == 1) continue; for uint j in {1, 2} h q; barrier; }"
QC = """.v a b c
.i a b
.o c
BEGIN f(x y)
tof x' y
END f
BEGIN
H a # note
Zd a b c
f^2 c a
Rz(pi/8) b
T* c; Rz(-3pi/2^3)^2 a; T^3 b
END
"""
REAL = """.version 2.0
.numvars 3
.variables a b c
.constants -01
.garbage 1--
.begin
t3 -a b c
p3 a b c
v+ a b
f2 a c
q2:-4 a b
h1 c
.end
"""
TFC = ".v a,b,c\n.i a,b\n.o c\n.c 0\nBEGIN\nt3 a',b,c\nf3 a,b,c\nV+ a,b\nEND\n"
QUANTINUUM = """OPENQASM 2.0;
include "hqslib1.inc";
qreg q[2]; creg c[2]; gate g(angle) a { Rz(angle^2/3) a; }
U1q(0.5*pi,1/2) q[0]; ZZ q[0],q[1]; Rxxyyzz(1,2,3) q[1],q[0]; order2 q[0],q[1]; sleep(1) q[0]; g(ln(2)) q;
measure q[0] -> c[0];
if(c[0]==1) gphase(0.5) ;
"""
BQSKIT = "OPENQASM 2.0;\nqreg q[3];\nb q[0], q[1];\npxz(0.1, 0.2, 0.3) q[2];\nfsim(1.0, 2.0) q[2], q[0];\n"
BRAKET = """OPENQASM 3.0;
input float t; bit[2] b; qubit[2] q;
ms(t, 0.2, 0.3) q[0], q[1]; ctrl @ gpi(t) q[1], q[0]; cphaseshift00(1) q[0], q[1];
#pragma braket unitary([[0, -1.0im], [0.0 + 1.0im, 0]]) q[1]
b[0] = measure q[0];
"""


def circuit(format, data):
    """Read, and then write in every format."""
    with collected_notes():
        loaded = catq.loads(data, format)
        for other in (
            ("qasm2", "qasm3", "qc", "tfc", "real", "catq") if loaded.size < 100 and len(loaded.dom) < 100 else ()
        ):
            with contextlib.suppress(catq.CatqError):
                catq.dumps(loaded, other)


def fast_path(data):
    """What the fast path accepts, with or without its kernel, the full readers must read alike."""
    text, usual = plain_text(decode(data)), flat.SHORTEST_COMPILED
    for version, full in ((2, full2), (3, full3)) if text.isascii() else ():
        try:
            flat.SHORTEST_COMPILED = 0
            compiled = flat.read_flat(text, version)
        finally:
            flat.SHORTEST_COMPILED = usual
        for fast in (compiled, flat.read_flat(text, version)):
            if fast is not None and fast.width < 100:
                try:
                    assert fast == full.read(text, None)
                except catq.CatqError as error:
                    raise AssertionError(f"only the fast path accepts this: {error}") from None


def proof(data):
    Proof(*proof_fields(decode(data)))


def _proofs():
    term = catq.Subroutine("f", catq.Rz("a") @ catq.H >> catq.CX).controlled("0") >> catq.Wires([2, 0, 1])
    pairs = [(term, catq.to_netlist(term)), (catq.loads(FLAT + "h q[0]; h q[0];"), catq.loads(FLAT))]
    return [proof_to_text(catq.prove(*pair).proof) for pair in pairs]


def _terms():
    term = catq.Heap(1) @ catq.Box("f", 1) >> (catq.Rz("a") | catq.Repeat(catq.T, 2)) >> catq.Measure @ catq.Discard(1)
    return [catq.dumps(each, "catq") for each in (term, catq.loads(QASM2), catq.loads(REAL))]


TARGETS = {
    "qasm2": (lambda data: circuit("qasm2", data), lambda: [QASM2, FLAT, QUANTINUUM, BQSKIT]),
    "qasm3": (lambda data: circuit("qasm3", data), lambda: [QASM3, LOOPS]),
    "braket": (lambda data: circuit("qasm3", data), lambda: [BRAKET]),
    "flat": (fast_path, lambda: [FLAT, BQSKIT]),
    "tfc": (lambda data: circuit("tfc", data), lambda: [TFC]),
    "qc": (lambda data: circuit("qc", data), lambda: [QC]),
    "real": (lambda data: circuit("real", data), lambda: [REAL]),
    "catq": (lambda data: circuit("catq", data), _terms),
    "detected": (lambda data: circuit(None, data), lambda: [FLAT, LOOPS, QC, TFC, REAL, "H >> T"]),
    "proof": (proof, _proofs),
}
