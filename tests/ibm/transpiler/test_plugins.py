import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate
from qiskit.circuit.classical import expr
from qiskit.circuit.library import QFTGate, XGate
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap

from catq import CatqError, to_qiskit
from catq.ibm import OptimizePass
from tests.circuits import random_netlist
from tests.ibm.devices import acts_as, ansatz, fake, is_native, shares, target, toffolis

CATQ = {"init_method": "catq", "optimization_method": "catq", "seed_transpiler": 0, "qubits_initially_zero": False}


def wasteful():
    """Qiskit does not see that the two rotations of the parity cancel."""
    circuit = QuantumCircuit(3, global_phase=0.3)
    for pairs, angle in (([(0, 1), (1, 2)], 0.4), ([(1, 0), (0, 2)], -0.4)):
        for pair in pairs:
            circuit.cx(*pair)
        circuit.rz(angle, 2)
        for pair in pairs[::-1]:
            circuit.cx(*pair)
    circuit.t(0)
    return circuit


@pytest.mark.parametrize("source", [wasteful(), to_qiskit(random_netlist(4, 40, 1, rotations=0.2)), ansatz()])
def test_the_pass_keeps_the_global_phase(source):
    assert acts_as(OptimizePass(effort="fast")(source), source)


def test_the_pass_opens_custom_gates_and_branches():
    circuit = QuantumCircuit(3, 1)
    circuit.append(wasteful().to_gate(), range(3))
    with circuit.if_test((0, 0)):
        circuit.compose(wasteful(), inplace=True)
    result = OptimizePass()(circuit)
    assert result.count_ops() == {"t": 1, "if_else": 1}
    assert Operator(result.data[1].operation.blocks[0]) == Operator(wasteful())


def test_what_catq_does_not_know_passes_through_untouched():
    circuit = QuantumCircuit(2, 1)
    flag = circuit.add_var("flag", False)
    circuit.h(0)
    circuit.append(Gate("mystery", 1, [0.5]), [0])
    circuit.h(0)
    circuit.delay(16, 0)
    circuit.append(XGate(label="echo"), [0])
    circuit.x(0)
    circuit.measure(0, 0)
    circuit.store(flag, circuit.clbits[0])
    with circuit.while_loop(expr.logic_not(flag)):
        circuit.x(1)
        circuit.x(1)
        circuit.store(flag, True)
    padded = circuit.copy()
    padded.cx(0, 1)
    padded.cx(0, 1)
    assert OptimizePass(effort="fast")(padded) == circuit


def test_the_pass_refuses_bad_options_at_once():
    with pytest.raises(CatqError, match="the cost is one of"):
        OptimizePass(cost="ecr")


@pytest.mark.parametrize(
    ("device", "level"), [(target(two="ecr"), 1), (fake("fake_fractional").target, 0), (fake("fake_lima").target, 3)]
)
def test_transpile_gives_a_native_circuit_with_the_right_phase(device, level):
    source = toffolis().compose(wasteful(), [3, 0, 1])
    source.append(QFTGate(2), [2, 0])
    result = transpile(source, target=device, optimization_level=level, **CATQ)
    plain = transpile(source, target=device, optimization_level=level, seed_transpiler=0)
    assert is_native(result, device)
    assert acts_as(result, source)
    assert result.num_nonlocal_gates() < plain.num_nonlocal_gates()


def test_the_optimization_stage_gains_by_itself():
    options = {"backend": fake("fake_manila"), "optimization_level": 1, "seed_transpiler": 0}
    source = QuantumCircuit(3)
    for _ in range(2):
        source.cx(0, 1)
        source.t(0)
        source.cx(2, 1)
    result = transpile(source, optimization_method="catq", **options)
    assert result.num_nonlocal_gates() == 0 < transpile(source, **options).num_nonlocal_gates()
    assert acts_as(result, source)


@pytest.mark.parametrize(
    "options",
    [{}, {"basis_gates": ["u", "cx"]}, {"coupling_map": CouplingMap.from_line(4)}, {"basis_gates": ["rz", "h", "cx"]}],
)
def test_transpile_without_a_backend(options):
    assert acts_as(transpile(toffolis(), optimization_level=1, **options, **CATQ), toffolis())


def test_measurements_come_through_transpile():
    result = transpile(toffolis(measured=True), fake("fake_manila"), optimization_level=1, **CATQ)
    assert shares(result) == {"1011": 1}
