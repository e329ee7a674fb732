"""Small devices for the tests, and what Qiskit alone says about a circuit on one."""

from functools import cache

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import IfElseOp, Measure, Parameter, Reset
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator
from qiskit.transpiler import InstructionProperties, Target
from qiskit_aer import AerSimulator

from catq.ibm.backends import find_backend

fake = cache(find_backend)
LINE = [(0, 1), (2, 1), (2, 3), (4, 3)]


def target(one=("rz", "sx", "x"), two="cz", edges=LINE, errors=None, readout=None):
    """A device with one direction for each edge. `errors` and `readout` override the errors of edges and qubits."""
    size, gates = 1 + max(map(max, edges)), get_standard_gate_name_mapping()
    result = Target(num_qubits=size)
    for name in one:
        result.add_instruction(gates[name], {(q,): InstructionProperties(3e-8, 1e-4) for q in range(size)})
    pairs = {edge: InstructionProperties(1e-7, (errors or {}).get(edge, 0.01)) for edge in edges}
    result.add_instruction(gates[two], pairs)
    measures = {(q,): InstructionProperties(1e-6, (readout or {}).get(q, 0.02)) for q in range(size)}
    result.add_instruction(Measure(), measures)
    result.add_instruction(Reset(), {(q,): None for q in range(size)})
    result.add_instruction(IfElseOp, name="if_else")
    return result


def is_native(circuit, device, outer=None):
    device = getattr(device, "target", device)
    for step in circuit.data:
        qubits = tuple((outer or range(circuit.num_qubits))[circuit.find_bit(q).index] for q in step.qubits)
        if step.is_control_flow():
            if not all(is_native(block, device, qubits) for block in step.operation.blocks):
                return False
        elif step.name != "barrier" and not device.instruction_supported(step.name, qubits, parameters=step.params):
            return False
    return True


def acts_as(routed, source):
    """Under its layout, is it the source beside the identity, global phase included?"""
    wide = QuantumCircuit(routed.num_qubits).compose(source, range(source.num_qubits))
    values = {p: 0.3 + 0.7 * at for at, p in enumerate(source.parameters)}
    routed, wide = (c.assign_parameters(values, strict=False) for c in (routed, wide))
    return np.allclose(Operator.from_circuit(routed).data, Operator(wide).data, rtol=0, atol=1e-10)


def shares(circuit, shots=2000):
    counts = AerSimulator(seed_simulator=1).run(circuit, shots=shots).result().get_counts()
    return {key: count / shots for key, count in counts.items()}


def distance(a, b):
    return sum(abs(a.get(key, 0) - b.get(key, 0)) for key in {*a, *b}) / 2


def toffolis(measured=False):
    """Takes 0000 to q0 = q1 = q3 = 1, and needs swaps on a line."""
    circuit = QuantumCircuit(4)
    circuit.x([0, 1])
    circuit.ccx(0, 1, 2)
    circuit.ccx(2, 0, 3)
    circuit.ccx(0, 1, 2)
    return circuit.measure_all(inplace=False) if measured else circuit


def ansatz():
    a, b = Parameter("a"), Parameter("b")
    circuit = QuantumCircuit(3)
    circuit.ry(a, 0)
    circuit.rzz(2 * b + 0.1, 0, 2)
    circuit.cx(0, 1)
    circuit.rx(a * b, 1)
    circuit.cx(1, 2)
    return circuit


def dynamic():
    q, flag, out = QuantumRegister(5, "data"), ClassicalRegister(2, "q"), ClassicalRegister(5, "out")
    circuit = QuantumCircuit(q, flag, out)
    circuit.h([0, 4])
    for a, b in [(0, 1), (0, 2), (0, 3), (1, 3)]:
        circuit.cx(a, b)
    circuit.measure([0, 4], flag)
    circuit.reset(4)
    with circuit.if_test((flag, 3)) as otherwise:
        circuit.ccx(1, 2, 4)
        with circuit.if_test((flag[0], 1)):
            circuit.cx(4, 0)
    with otherwise:
        circuit.swap(1, 3)
    with circuit.if_test((flag[1], 0)):
        circuit.cx(2, 4)
    circuit.barrier()
    circuit.measure(q, out[::-1])
    return circuit
