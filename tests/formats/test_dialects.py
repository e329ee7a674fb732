"""The OpenQASM of other tools. The matrices here are written out as those tools' references give them."""

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator, random_unitary
from scipy.linalg import block_diag, expm

import catq
from catq import InputError, LimitError, dumps, loads
from catq.formats.qasm.dialects import dialect
from catq.formats.qasm.gates import KNOWN

TWO, THREE = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n', 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
BRAKET, HQS = "OPENQASM 3.0;\n", 'OPENQASM 2.0;\ninclude "hqslib1.inc";\n'
A, B, C = 0.3, -1.1, 0.7
ONE, X, Y, Z = np.eye(2), np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
XX, YY, ZZ = (np.kron(p, p) for p in (X, Y, Z))
V = np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2


def e(angle):
    return np.exp(1j * angle)


def turn(angle, pauli):
    return expm(-0.5j * angle * pauli)


def axis(angle):
    return np.cos(angle) * X + np.sin(angle) * Y


def under(count, matrix):
    return block_diag(np.eye(len(matrix) * (2**count - 1)), matrix)


def fsim(theta, phi):
    return block_diag(1, turn(2 * theta, X), e(-phi))


# fmt: off
MATRICES = {
    BRAKET: {
        "i": ONE, "si": np.diag([1, -1j]), "ti": np.diag([1, e(-np.pi / 4)]), "v": V, "vi": V.conj(),
        "cnot": under(1, X), "ccnot": under(2, X), "cv": under(1, V), "phaseshift": np.diag([1, e(A)]),
        "prx": turn(A, axis(B)), "gpi": axis(A), "gpi2": turn(np.pi / 2, axis(A)),
        "xx": turn(A, XX), "yy": turn(A, YY), "zz": turn(A, ZZ), "xy": block_diag(1, turn(-A, X), 1),
        "cphaseshift": np.diag([1, 1, 1, e(A)]), "cphaseshift00": np.diag([e(A), 1, 1, 1]),
        "cphaseshift01": np.diag([1, e(A), 1, 1]), "cphaseshift10": np.diag([1, 1, e(A), 1]),
        "pswap": block_diag(1, e(A) * X, 1), "ms": turn(C, np.kron(axis(A), axis(B))),
        "ecr": (np.kron(X, ONE) - np.kron(Y, X)) / np.sqrt(2),
    },
    TWO: {
        "U1q": turn(A, axis(B)), "u1q": turn(A, axis(B)), "st": np.diag([1, e(np.pi / 8)]),
        "ct": np.diag([1, 1, 1, e(np.pi / 4)]), "sqisw": block_diag(1, turn(-np.pi / 2, X), 1),
        "ccp": np.diag([1] * 7 + [e(A)]), "cu2": under(1, np.array([[1, -e(B)], [e(A), e(A + B)]]) / np.sqrt(2)),
        "b": turn(-np.pi / 2, XX) @ turn(-np.pi / 4, YY), "iccx": under(2, 1j * X),
        "syc": fsim(np.pi / 2, np.pi / 6), "fsim": fsim(A, B),
        "pxz": e(np.pi * A / 2) * np.diag([1, e(np.pi * B)]) @ turn(np.pi * A, axis(np.pi * C)),
    },
    HQS: {
        "Rz": turn(A, Z), "U1q": turn(A, axis(B)), "RZZ": turn(A, ZZ), "ZZ": turn(np.pi / 2, ZZ),
        "Rxxyyzz": turn(1, A * XX + B * YY + C * ZZ), "c3sqrtx": under(3, V.conj()), "sleep": ONE,
        **{f"{word}{n}": np.eye(2**n) for word in ("order", "group") for n in (2, 3)},
    },
}
# fmt: on
DIALECTS = {BRAKET: dialect(3, ()), TWO: dialect(2, ["qelib1.inc"]), HQS: dialect(2, ["hqslib1.inc"])}


def statement(name, angles, qubits):
    arguments = f"({','.join(map(str, (A, B, C, 0.2)[:angles]))})" if angles else ""
    return f"qreg q[{max(1, qubits)}];\n{name}{arguments} {','.join(f'q[{n}]' for n in range(qubits))};\n"


def qiskits(circuit):
    return Operator(circuit).reverse_qargs().data


@pytest.mark.parametrize(("header", "name"), [(header, name) for header in MATRICES for name in MATRICES[header]])
def test_a_gate_has_its_tools_matrix_and_is_written_for_plain_qiskit(header, name):
    _, angles, qubits = DIALECTS[header].gates[name]
    text, expected = header + statement(name, angles, qubits), MATRICES[header][name]
    circuit = loads(text)
    assert np.allclose(catq.to_matrix(circuit), expected)
    assert loads(text + "gate unused a { }") == circuit  # which takes the full reader
    assert Operator(qiskits(qasm2.loads(dumps(circuit)))).equiv(expected)
    assert np.allclose(catq.to_matrix(loads(dumps(circuit, "qasm3"))), expected)


def test_every_gate_of_a_dialect_is_compared():
    for header, known in DIALECTS.items():
        own = {name for name, gate in known.gates.items() if gate is not KNOWN.get(name) and gate.qubits <= 3}
        assert own <= set(MATRICES[header])


@pytest.mark.parametrize("name", sorted(set(get_standard_gate_name_mapping()) - {"measure", "reset", "delay"}))
def test_every_standard_name_of_qiskit(name):
    gate = get_standard_gate_name_mapping()[name]
    circuit = QuantumCircuit(max(1, gate.num_qubits))
    circuit.append(gate.base_class(*(A, B, C, 0.2)[: len(gate.params)]), range(gate.num_qubits))
    text = statement(name, len(gate.params), gate.num_qubits)
    for whole in (TWO + text, TWO + text + "gate unused a { }", THREE + text):
        assert np.allclose(catq.to_matrix(loads(whole)), qiskits(circuit))
    assert Operator(qasm2.loads(dumps(loads(TWO + text)))).equiv(circuit)


def test_a_delay_needs_no_declaration():
    assert loads(TWO + "qreg q[1]; delay(160) q[0];").ops == (catq.Delay(160, "dt"),)


def test_a_files_own_definition_comes_first():
    for header in (TWO, BRAKET, HQS):
        for name in ("b", "cnot", "RZZ"):
            circuit = loads(f"{header}gate {name} x,y {{ swap x,y; }} qreg q[2]; {name} q[0],q[1];")
            assert np.allclose(catq.to_matrix(circuit), catq.to_matrix(catq.SWAP))


@pytest.mark.parametrize(
    "angle", ["1/2", "2^3/4", "-2^2", "2^-1", "2^3^.5", "ln(2)+sin(1/2)", "1e-3*(1/4+pi)", "2/3*pi"]
)
def test_an_angle_of_version_2_keeps_its_value_in_an_extended_file(angle):
    body = f"gate g(angle, in) a {{ rz(angle/2-in^2) a; }}\nqreg q[1];\nrx({angle}) q[0];\ng({angle},1/3) q;\n"
    assert np.allclose(catq.to_matrix(loads(TWO + body + "gphase(1/2) ;")), e(0.5) * qiskits(qasm2.loads(TWO + body)))


@pytest.mark.parametrize(
    ("text", "twin"),
    [
        (TWO + "if(m[1]==1) x q[2];", "if (m[1]) x q[2];"),
        (TWO + "if(m[0]==1) gphase(0.5) q[0],q[1];\nif (m!=0) x q[2];", "if (m == 0) {} else x q[2];"),
        (HQS + "if(m[0]==0) U1q(pi,0) q[2];", "if (!m[0]) x q[2];"),
    ],
)
def test_conditions_of_other_tools(text, twin):
    start = "qreg q[3]; creg m[2]; h q; measure q[0] -> m[0]; measure q[1] -> m[1];\n"
    assert catq.prove(loads(text.replace("if", start + "if", 1)), loads(THREE + start + twin)).status == "equal"


def test_bqskit_repeats_its_declarations():
    declarations = "creg c[1];\ngate g a {\n\th a;\n}\n"
    once, twice = (f"{TWO}qreg q[1];\n{declarations * n}g q[0];\nmeasure q[0] -> c[0];\n" for n in (1, 2))
    assert loads(twice) == loads(once)


def test_what_cirq_writes():
    body = "\n// Qubits: [q(0), q(1)]\nqreg q[2];\ncreg m_a[1];  // Measurement: a\n\nsxdg q[0];\nrz(pi*-0.25) q[1];\n"
    body += "\n// Gate: cirq.MeasurementGate(1)\nmeasure q[0] -> m_a[0];\nif (m_a==1) u2(pi*0.5,0) q[1];\n"
    theirs = qasm2.loads(TWO + body, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    for header in (TWO, THREE):
        assert catq.prove(loads(f"// Generated from Cirq v1.7.0\n\n{header}{body}"), theirs).status == "equal"


def pragma(matrix, operands):
    rows = ", ".join("[" + ", ".join(f"{z.real!r} {z.imag:+}im" for z in row) + "]" for row in matrix.tolist())
    return f"#pragma braket unitary([{rows}]) {operands}\n"


def test_brakets_unitary_is_a_gate():
    one, two = random_unitary(2, seed=1).data, random_unitary(4, seed=2).data
    circuit = loads(f"{BRAKET}qubit[2] q;\n{pragma(two, 'q[0], q[1]')}{pragma(one, 'q[1]') * 2}")
    assert np.allclose(catq.to_matrix(circuit), np.kron(ONE, one @ one) @ two)
    assert np.allclose(qiskits(qasm3.loads(dumps(circuit, "qasm3"))), catq.to_matrix(circuit))


@pytest.mark.parametrize(
    ("header", "line", "cause"),
    [
        (TWO, "cv q[0],q[1];", "Rx.pi/2. to TKET"),
        (THREE, "gpi(0.5) q[0];", "Braket's"),
        (TWO, "RZZ(1) q[0],q[1];", "hqslib1.inc"),
        (HQS, "cu3(1,2,3) q[0],q[1];", "another phase"),
        (TWO, "mprz(1,2) q[0],q[1];", "decompose it"),
        (HQS, "U1q(1) q[0];", "takes 2 angle"),
        (HQS, "opaque o a; ZZ q[0],q[1];", "opaque o"),
        (BRAKET, "#pragma braket noise bit_flip(0.1) q[0]", "noise"),
        (BRAKET, "#pragma braket unitary([[1, 1], [0, 1]]) q[0]", "not a unitary"),
        (BRAKET, "#pragma braket unitary([[nan, 0], [0]]) q[0]", "not a unitary"),
        (BRAKET, "#pragma braket unitary([[0, 1], [1, 0]]) q[0], q[1]", "takes 1 qubit"),
    ],
)
def test_what_is_in_doubt_is_refused_with_the_reason(header, line, cause):
    with pytest.raises(InputError, match=cause) as error:
        loads(f"{header}qreg q[2];\n{line}\n")
    assert error.value.line == header.count("\n") + 2


@pytest.mark.parametrize(
    "text",
    [
        HQS + "qreg q[2000000]; Rz(1) q;",
        HQS
        + "gate g0 a { Rz(1) a; }"
        + "".join(f"gate g{n + 1} a {{ g{n} a; g{n} a; }}" for n in range(40))
        + "qreg q[1]; g40 q;",
        BRAKET + "qubit q;\n#pragma braket unitary([[" + "0," * 20_000 + "0]]) q\n",
    ],
    ids=["wires", "gates", "entries"],
)
def test_limits_hold_in_every_dialect(text):
    with pytest.raises(LimitError):
        loads(text)


@pytest.mark.parametrize("name", ["r", "cs", "result"])
@pytest.mark.parametrize(("format", "theirs"), [("qasm2", qasm2), ("qasm3", qasm3)])
def test_a_register_of_bits_keeps_its_name_and_order_though_a_gate_has_that_name(name, format, theirs):
    circuit = QuantumCircuit(QuantumRegister(2), ClassicalRegister(1, "first"), ClassicalRegister(2, name))
    circuit.r(1, 2, 0), circuit.cs(0, 1), circuit.measure([0, 1], [2, 1])
    text = dumps(circuit, format)
    for back in (theirs.loads(text), catq.to_qiskit(loads(text))):
        assert [(register.name, register.size) for register in back.cregs] == [("first", 1), (name, 2)]
        assert catq.prove(back, circuit).status == "equal"


@pytest.mark.parametrize("format", ["qasm2", "qasm3", "catq"])
def test_a_register_that_nothing_touches_is_kept(format):
    circuit = loads(dumps(loads(TWO + "qreg q[1]; creg unused[2]; h q[0];"), format))
    assert [register.name for register in catq.to_qiskit(circuit).cregs] == ["unused"]
