"""Dynamic circuits of the kinds that people run, as Qiskit circuits."""

import math

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit.classical import expr


def repetition_code(distance=5, rounds=3):
    """Rounds of syndrome extraction, each with the correction of one flip."""
    data, ancillas = QuantumRegister(distance), QuantumRegister(distance - 1)
    syndrome, result = ClassicalRegister(distance - 1), ClassicalRegister(distance)
    circuit = QuantumCircuit(data, ancillas, syndrome, result)
    circuit.ry(0.7, data[0])
    circuit.cx(data[0], data[1:])
    for _ in range(rounds):
        circuit.reset(ancillas)
        circuit.cx(data[:-1], ancillas)
        circuit.cx(data[1:], ancillas)
        circuit.measure(ancillas, syndrome)
        for at in range(distance):
            with circuit.if_test((syndrome, (3 << at >> 1) % 2 ** (distance - 1))):
                circuit.x(data[at])
    circuit.measure(data, result)
    return circuit


def _syndrome_rounds(width, checks, rounds):
    """Each check is a Pauli letter and its qubits, and has an ancilla of its own."""
    circuit = QuantumCircuit(width + len(checks), len(checks))
    for _ in range(rounds):
        for at, (letter, qubits) in enumerate(checks):
            circuit.reset(ancilla := width + at)
            if letter == "X":
                circuit.h(ancilla)
                circuit.cx(ancilla, qubits)
                circuit.h(ancilla)
            else:
                circuit.cx(qubits, ancilla)
            circuit.measure(ancilla, at)
        for at, (letter, qubits) in enumerate(checks):
            with circuit.if_test((circuit.clbits[at], 1)):
                (circuit.z if letter == "X" else circuit.x)(qubits[0])
    return circuit


def steane_code(rounds=2):
    faces = [[0, 2, 4, 6], [1, 2, 5, 6], [3, 4, 5, 6]]
    return _syndrome_rounds(7, [(letter, face) for letter in "XZ" for face in faces], rounds)


def surface_code(rounds=3):
    """The rotated code of distance 3."""
    x_checks, z_checks = [[0, 1, 3, 4], [4, 5, 7, 8], [1, 2], [6, 7]], [[1, 2, 4, 5], [3, 4, 6, 7], [0, 3], [5, 8]]
    return _syndrome_rounds(9, [("X", each) for each in x_checks] + [("Z", each) for each in z_checks], rounds)


def teleported_gates(data=4, layers=2):
    """A ring of CX gates, each made with a Bell pair, two measurements and two corrections."""
    circuit = QuantumCircuit(data + 2, 2)
    near, far = data, data + 1
    for layer in range(layers):
        circuit.ry(0.3 + layer, range(data))
        for control in range(data):
            target = (control + 1) % data
            circuit.reset([near, far])
            circuit.h(near)
            circuit.cx([near, control, far], [far, near, target])
            circuit.h(far)
            circuit.measure([near, far], [0, 1])
            with circuit.if_test((circuit.clbits[0], 1)):
                circuit.x(target)
            with circuit.if_test((circuit.clbits[1], 1)):
                circuit.z(control)
    return circuit


def repeat_until_success(attempts=3):
    """Nielsen and Chuang's rotation by arccos(3/5), tried again while it fails, as no IBM device has `while`."""
    circuit = QuantumCircuit(QuantumRegister(3), flags := ClassicalRegister(2))

    def attempt():
        circuit.reset([0, 1])
        circuit.h([0, 1])
        circuit.ccx(0, 1, 2)
        circuit.s(2)
        circuit.ccx(0, 1, 2)
        circuit.z(2)
        circuit.h([0, 1])
        circuit.measure([0, 1], flags)

    circuit.h(2)
    attempt()
    for _ in range(attempts - 1):
        with circuit.if_test(expr.not_equal(flags, 0)):
            attempt()
    return circuit


def iterative_phase_estimation(bits=4, sites=3):
    """Of one Trotter step of a Heisenberg chain, with a control qubit that is measured and used again."""
    step = QuantumCircuit(sites)
    for site in range(sites - 1):
        for rotation in (step.rxx, step.ryy, step.rzz):
            rotation(0.4, site, site + 1)
    circuit, controlled = QuantumCircuit(1 + sites, bits), step.to_gate().control(1)
    circuit.x(1)
    for place in range(bits):
        circuit.reset(0)
        circuit.h(0)
        for _ in range(2 ** (bits - 1 - place)):
            circuit.append(controlled, range(1 + sites))
        for earlier in range(place):
            with circuit.if_test((circuit.clbits[earlier], 1)):
                circuit.p(-math.pi / 2 ** (place - earlier), 0)
        circuit.h(0)
        circuit.measure(0, place)
    return circuit


def measured_fourier_transform(width=8):
    """Phase estimation of a two-qubit gate, which ends in Griffiths and Niu's transform with no two-qubit gate."""
    circuit = QuantumCircuit(width + 2, width)
    circuit.h(range(width + 2))
    for at in range(width):
        circuit.mcp(0.3 * 2 ** (width - 1 - at), [at, width], width + 1)
    for at in range(width):
        for earlier in range(at):
            with circuit.if_test((circuit.clbits[earlier], 1)):
                circuit.p(-math.pi / 2 ** (at - earlier), at)
        circuit.h(at)
        circuit.measure(at, at)
    return circuit


def ghz_in_constant_depth(data=12):
    """Parities of neighbours are measured, and each qubit is flipped by the sum of those before it."""
    circuit = QuantumCircuit(2 * data - 1, data - 1)
    qubits, between = range(0, 2 * data, 2), range(1, 2 * data - 1, 2)
    circuit.h(qubits)
    circuit.cx(qubits[:-1], between)
    circuit.cx(qubits[1:], between)
    circuit.measure(between, range(data - 1))
    parity = expr.lift(circuit.clbits[0])
    for at in range(1, data):
        with circuit.if_test(parity):
            circuit.x(qubits[at])
        parity = expr.bit_xor(parity, circuit.clbits[at % (data - 1)])
    return circuit


def adder_with_measured_carries(bits=4):
    """Gidney's adder: each carry is uncomputed by a measurement and a CZ gate in a branch."""
    a, b, carries = QuantumRegister(bits), QuantumRegister(bits), QuantumRegister(bits - 1)
    circuit = QuantumCircuit(a, b, carries, ClassicalRegister(1))
    circuit.h(a[:] + b[:])
    for at in range(bits - 1):
        if at:
            circuit.cx(carries[at - 1], [a[at], b[at]])
        circuit.ccx(a[at], b[at], carries[at])
        if at:
            circuit.cx(carries[at - 1], carries[at])
    circuit.cx([carries[-1], a[-1]], b[-1])
    for at in reversed(range(bits - 1)):
        if at:
            circuit.cx(carries[at - 1], carries[at])
        circuit.h(carries[at])
        circuit.measure(carries[at], 0)
        with circuit.if_test((circuit.clbits[0], 1)):
            circuit.cz(a[at], b[at])
        if at:
            circuit.cx(carries[at - 1], a[at])
        circuit.cx(a[at], b[at])
    return circuit


DYNAMIC = (
    repetition_code,
    steane_code,
    surface_code,
    teleported_gates,
    repeat_until_success,
    iterative_phase_estimation,
    measured_fourier_transform,
    ghz_in_constant_depth,
    adder_with_measured_carries,
)
