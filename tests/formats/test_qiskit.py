import math

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given
from hypothesis import strategies as st
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit import circuit as qc
from qiskit.circuit import Parameter, ParameterVector, library
from qiskit.circuit.classical import expr, types
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator, SparsePauliOp, random_clifford, random_unitary

import catq
from catq import CX, CatqError, H, Heap, Id, If, Measure, Repeat, Rz, Subroutine, T, Wires, X, from_qiskit, to_qiskit
from catq.algebra.terms.boxes import Opaque
from catq.algebra.terms.gate import TABLE
from catq.algebra.terms.morphism import as_controlled
from tests.circuits import ROWS, qiskit_gate, qiskit_matrix, terms


def image(morphism):
    return qiskit_matrix(to_qiskit(morphism))


def holding(operation):
    circuit = QuantumCircuit(operation.num_qubits)
    circuit.append(operation, circuit.qubits)
    return circuit


def custom(name="mine", angle=0.3):
    body = QuantumCircuit(2, name=name, global_phase=0.2)
    body.ry(angle, 0)
    body.cx(0, 1)
    return body.to_gate()


@given(terms(3, 2), terms(3, 2))
def test_the_functor_preserves_composition(f, g):
    assert np.allclose(image(f >> g), qiskit_matrix(to_qiskit(f).compose(to_qiskit(g))))


@given(terms(2, 2), terms(1, 2))
def test_the_functor_preserves_tensor(f, g):
    assert np.allclose(image(f @ g), np.kron(image(f), image(g)))


@given(terms(2, 2), terms(2, 2))
def test_the_functor_preserves_choice(f, g):
    assert np.allclose(image(f | g), scipy.linalg.block_diag(image(g), image(f)))


@given(terms(3))
def test_the_functor_preserves_dagger_and_agrees_with_the_matrix(f):
    assert np.allclose(image(f.dagger()), image(f).conj().T)
    assert np.allclose(image(f), catq.to_matrix(f))
    assert np.allclose(catq.to_matrix(from_qiskit(to_qiskit(f))), image(f))


@given(st.integers(0, 2**30))
def test_random_qiskit_circuits_keep_their_operator(seed):
    circuit = random_circuit(4, 5, max_operands=4, seed=seed)
    circuit.global_phase = 0.4
    assert np.allclose(catq.to_matrix(circuit), qiskit_matrix(circuit))
    assert Operator(to_qiskit(from_qiskit(circuit))) == Operator(circuit)


@pytest.mark.parametrize("row", ROWS, ids=str)
def test_a_standard_gate_is_its_row(row):
    values = [0.1, 0.2, 0.3, 0.4][: row.angles]
    circuit = holding(qiskit_gate(row, values))
    assert from_qiskit(circuit) == catq.to_netlist(row(*values))
    assert not row.qubits or to_qiskit(row(*values)) == circuit


@pytest.mark.parametrize("row", [row for row in TABLE.values() if not row.base], ids=str)
def test_every_gate_is_written_under_controls(row):
    gate = row(*[0.1, 0.2, 0.3, 0.4][: row.angles])
    for pattern in ("", "0", "01"):
        assert np.allclose(image(gate.controlled(pattern)), catq.to_matrix(gate.controlled(pattern)))


CONTROLLED = {
    "open cx": lambda: library.CXGate(ctrl_state=0),
    "mcx": lambda: library.MCXGate(4, ctrl_state=0b0011),
    "c3x": library.C3XGate,
    "open cu": lambda: library.CUGate(1, 2, 3, 0.5, ctrl_state=0),
    "ccu": lambda: library.CUGate(1, 2, 3, 0.5).control(1, ctrl_state=0, annotated=False),
    "mcp": lambda: library.MCPhaseGate(0.3, 3, ctrl_state=1),
    "custom": lambda: custom().control(2, ctrl_state=1, annotated=False),
    "twice": lambda: custom().control(1, ctrl_state=0, annotated=False).control(1, annotated=False),
    "annotated": lambda: custom().inverse(annotated=True).control(2, ctrl_state=2, annotated=True),
    "power": lambda: custom().power(-3, annotated=True).control(1, annotated=True),
    "unitary": lambda: library.UnitaryGate(random_unitary(2, seed=1)).control(2, annotated=False),
}


@pytest.mark.parametrize("name", CONTROLLED)
def test_controlled_gates_keep_their_base(name):
    circuit = holding(CONTROLLED[name]())
    netlist = from_qiskit(circuit)
    assert as_controlled(netlist.ops[0])[0]
    assert np.allclose(catq.to_matrix(netlist), qiskit_matrix(circuit))
    assert to_qiskit(netlist) == circuit
    assert np.allclose(image(netlist.dagger()), qiskit_matrix(circuit).conj().T)


LIBRARY = {
    "vchain": lambda: library.MCXVChain(3),
    "dirty vchain": lambda: library.MCXVChain(3, dirty_ancillas=True, relative_phase=True),
    "mcmt": lambda: library.MCMTGate(library.HGate(), 2, 2),
    "qft": lambda: library.QFTGate(4),
    "permutation": lambda: library.PermutationGate([2, 0, 1]),
    "diagonal": lambda: library.DiagonalGate([1, 1j, -1, np.exp(0.3j)]),
    "linear": lambda: library.LinearFunction([[1, 1], [0, 1]]),
    "pauli": lambda: library.PauliGate("XYZ"),
    "state": lambda: library.StatePreparation([0.6, 0, 0, 0.8j]),
    "unitary": lambda: library.UnitaryGate(random_unitary(8, seed=2)),
    "evolution": lambda: library.PauliEvolutionGate(SparsePauliOp(["XX", "ZZ"], [0.3, 0.5]), 0.7),
    "hamiltonian": lambda: library.HamiltonianGate(SparsePauliOp(["XI", "ZZ"]).to_matrix(), 0.7),
    "adder": lambda: library.ModularAdderGate(2),
    "clifford": lambda: random_clifford(2, seed=3),
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", LIBRARY)
def test_library_gates_mean_their_operator(name):
    circuit = holding(LIBRARY[name]())
    assert np.allclose(catq.to_matrix(circuit), qiskit_matrix(circuit), atol=1e-10)
    assert to_qiskit(from_qiskit(circuit)) == circuit


@pytest.mark.parametrize("width", [1, 2, 3])
@pytest.mark.parametrize("size", [1e-5, 1e-8])
def test_small_angles_of_a_matrix_are_not_dropped(width, size):
    generator = SparsePauliOp(["X" * width, "Z" * width, "Y" + "I" * (width - 1)], [1, 0.5, 0.3]).to_matrix()
    circuit = holding(library.UnitaryGate(scipy.linalg.expm(1j * size * generator)))
    assert np.linalg.norm(catq.to_matrix(circuit) - qiskit_matrix(circuit), 2) < 1e-10


@pytest.mark.parametrize("time", [0.7, Parameter("t")])
def test_a_product_formula_is_not_taken_for_the_evolution(time):
    circuit = holding(library.PauliEvolutionGate(SparsePauliOp(["XI", "ZZ"]), time))
    netlist = from_qiskit(circuit)
    assert netlist == from_qiskit(circuit.copy())
    assert netlist != from_qiskit(holding(library.PauliEvolutionGate(SparsePauliOp(["YI", "ZZ"]), time)))
    values = dict.fromkeys(circuit.parameters, 0.7)
    formula = Operator(circuit.assign_parameters(values).decompose())
    assert Operator(to_qiskit(netlist).assign_parameters(values).decompose(reps=2)) == formula


@pytest.mark.parametrize("name", ["cx", "swap", "measure", "barrier", "mcx", "qft", "unitary"])
def test_a_name_is_never_trusted(name):
    circuit = holding(custom(name))
    circuit.append(custom(name, 0.9), [1, 0])
    circuit.cx(0, 1)
    assert np.allclose(catq.to_matrix(circuit), qiskit_matrix(circuit))
    ours = Subroutine(name, H @ T)
    lowered = transpile(to_qiskit(ours), basis_gates=["u", "cx"], optimization_level=0)
    assert np.allclose(qiskit_matrix(lowered), catq.to_matrix(ours))


def test_the_same_parameters_come_back():
    a, v = Parameter("a"), ParameterVector("v", 2)
    circuit = QuantumCircuit(2, global_phase=a / 2)
    circuit.rz(2 * a + v[0] / 3 + math.pi / 4, 0)
    circuit.rx(a * v[1], 1)
    circuit.cry((a + 1).sin(), 0, 1)
    circuit.ry(abs(a - 5), 0)
    circuit.append(custom(angle=v[0] * 2), [1, 0])
    circuit.append(custom(angle=a).control(1, annotated=True).base_op, [0, 1])
    netlist = from_qiskit(circuit)
    assert netlist.ops[0] == Rz(2 * catq.symbol("a") + catq.symbol("v[0]") / 3 + catq.pi / 4)
    back = to_qiskit(netlist)
    assert back.parameters == circuit.parameters
    for values in ([0.3, -1.1, 2.0], [7, 0.2, 0.1]):
        assert Operator(back.assign_parameters(values)) == Operator(circuit.assign_parameters(values))


def test_different_expressions_have_different_names():
    a, b, c, odd = (Parameter(name) for name in ("a", "b", "c", "a*b"))
    angles = [
        a * b,
        odd,
        a * b * c,
        odd * c,
        a / (b * c),
        a / b * c,
        (a**b) ** c,
        a ** (b**c),
        a * a * 1.000000001,
        a * a,
    ]
    assert len({from_qiskit(library.RZGate(angle)) for angle in angles}) == len(angles)


def test_parameters_under_controls_bind():
    ours = Subroutine("f", Rz("a") @ H >> CX).controlled("01") >> Id(3) @ Repeat(catq.Rx("b"), 2)
    bound = to_qiskit(ours).assign_parameters([0.4, 0.9])
    assert np.allclose(qiskit_matrix(bound), catq.to_matrix(ours.subs({"a": 0.4, "b": 0.9})))


@pytest.mark.parametrize("annotated", [False, True])
@pytest.mark.parametrize("value", [0.8, 3 * Parameter("a") + 1])
def test_a_controlled_gate_that_was_bound_later(annotated, value):
    circuit = holding(custom(angle=Parameter("a")).control(1, annotated=annotated)).assign_parameters([value])
    netlist = from_qiskit(circuit).subs({"a": 0.1})
    assert np.allclose(
        catq.to_matrix(netlist), qiskit_matrix(circuit.assign_parameters([0.1] * circuit.num_parameters))
    )


def dynamic():
    q, anc, c, flag = (
        QuantumRegister(2, "data"),
        QuantumRegister(1, "anc"),
        ClassicalRegister(2, "c"),
        ClassicalRegister(1, "f"),
    )
    circuit = QuantumCircuit(q, anc, c, flag)
    circuit.h(q)
    circuit.barrier(q, label="here")
    circuit.measure(q, c[::-1])
    with circuit.if_test((c, 2)) as otherwise:
        circuit.x(anc)
        with circuit.if_test((flag, 0)):
            circuit.measure(anc, c[0])
    with otherwise:
        circuit.reset(q[0])
    return circuit


def test_registers_barriers_and_conditions_survive():
    netlist = from_qiskit(dynamic())
    assert (netlist.dom, netlist.cod) == (3, catq.qubit**3 @ catq.bit**3)
    assert (netlist.ops[-1].pattern, netlist.ops[-1].inclusive) == ("01", True)
    back = to_qiskit(netlist)
    assert (back.qregs, back.cregs, back.data[2].label) == (dynamic().qregs, dynamic().cregs, "here")
    assert from_qiskit(back) == netlist
    assert back.data[-1].operation.condition == dynamic().data[-1].operation.condition


@pytest.mark.parametrize("value", range(4))
def test_conditions_run_as_they_do_in_aer(value):
    from qiskit_aer import AerSimulator

    c = ClassicalRegister(2)
    tests = [(c, 1), (c[1], 0), expr.not_equal(c, 2), expr.logic_or(c[0], expr.logic_not(c[1])), expr.less(c, 2)]
    circuit = QuantumCircuit(QuantumRegister(2 + len(tests)), c, out := ClassicalRegister(len(tests)))
    for place in range(2):
        circuit.rx(math.pi * (value >> place & 1), place)
        circuit.measure(place, place)
    for at, test in enumerate(tests):
        with circuit.if_test(test):
            circuit.x(2 + at)
    circuit.measure(range(2, 2 + len(tests)), out)
    netlist = from_qiskit(circuit)
    assert sum(isinstance(op, catq.Switch) for op in netlist.ops) == 1
    results = [AerSimulator().run(each, shots=2).result().get_counts() for each in (circuit, to_qiskit(netlist))]
    assert results[0] == results[1]


def test_untouched_bits_leave_a_unitary():
    circuit = QuantumCircuit(QuantumRegister(1, "a"), [qc.Qubit()], ClassicalRegister(2, "unused"))
    circuit.cx(0, 1)
    netlist = from_qiskit(circuit)
    assert netlist == catq.to_netlist(CX)
    assert (to_qiskit(netlist).qregs, to_qiskit(netlist).cregs) == (circuit.qregs, circuit.cregs)


def test_loops():
    circuit = QuantumCircuit(1, 1)
    with circuit.for_loop(range(3)):
        circuit.t(0)
    with circuit.for_loop([1, 2]) as i:
        circuit.rz(i * 0.5, 0)
    assert np.allclose(catq.to_matrix(circuit), catq.to_matrix(T >> T >> T >> Rz(1.5)))
    with circuit.while_loop((0, 0)):
        circuit.h(0)
        circuit.measure(0, 0)
    netlist = from_qiskit(circuit)
    assert isinstance(netlist.ops[-1], catq.While)
    assert from_qiskit(to_qiskit(netlist)).ops[1:] == netlist.ops[1:]


def test_what_has_no_meaning_is_opaque_with_a_complete_key():
    def delay(*arguments):
        return from_qiskit(qc.Delay(*arguments))

    assert delay(5, "ns") == delay(5, "ns")
    assert len({delay(5, "ns"), delay(5, "us"), delay(6, "ns"), from_qiskit(qc.Gate("delay", 1, [5]))}) == 4
    assert to_qiskit(delay(5, "ns")).data[0].operation == qc.Delay(5, "ns")


def test_an_input_of_the_job_holds_a_circuit_together():
    circuit = QuantumCircuit(2, 1)
    circuit.measure(0, 0)
    seen = circuit.add_input("seen", types.Bool())
    with circuit.if_test(seen):
        circuit.x(1)
    netlist = from_qiskit(circuit)
    assert [type(op) for op in netlist.ops] == [Opaque]
    assert to_qiskit(netlist) == circuit


def test_heap_rewiring_and_bits_become_plain_wires():
    borrowed = Id(1) @ Heap(1) >> CX >> Id(1) @ T >> CX >> Id(1) @ Heap(1).dagger()
    assert np.allclose(image(borrowed.controlled())[::2, ::2], catq.to_matrix(T.controlled()))
    assert dict(to_qiskit(Wires([1, 0])).count_ops()) == {"swap": 1}
    swapped = to_qiskit(Measure @ Measure >> Wires([1, 0], catq.bit**2))
    assert [swapped.find_bit(step.clbits[0]).index for step in swapped.data] == [1, 0]
    assert to_qiskit(If(X, H, "10")).data[0].name == "if_else"


@pytest.mark.parametrize("bad", [library.RZGate(math.nan), library.RZGate(math.inf), "h q[0];", None])
def test_bad_input(bad):
    with pytest.raises(CatqError, match=r"finite|takes a QuantumCircuit"):
        from_qiskit(bad)
