"""A PauliEvolutionGate means what Qiskit's transpiler makes of it."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import AnnotatedOperation, ControlModifier, Parameter
from qiskit.circuit.library import PauliEvolutionGate, evolved_operator_ansatz
from qiskit.quantum_info import Operator, SparseObservable, SparsePauliOp
from qiskit.synthesis import LieTrotter, MatrixExponential, QDrift, SuzukiTrotter

import catq

TERMS = SparsePauliOp(["XXI", "IYY", "IZZ", "YZY", "IIX", "III"], [0.3, -0.5, 0.7, 0.2, 0.9, 0.4])
PROJECTORS = SparseObservable.from_list([("1X0", 0.4), ("Z+Y", 0.6), ("r-l", 0.3), ("1lY", 0.2)])
OPERATORS = {"paulis": TERMS, "groups": [TERMS[:2], TERMS[2:4], TERMS[4:]], "projectors": PROJECTORS}


def holding(gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return circuit


def expanded(circuit):
    return transpile(circuit, basis_gates=["cx", "u"], optimization_level=0)


def agrees(morphism, circuit):
    return np.allclose(catq.to_matrix(morphism), Operator(expanded(circuit)).reverse_qargs().data)


@pytest.mark.parametrize("operator", OPERATORS.values(), ids=OPERATORS)
@pytest.mark.parametrize(
    "synthesis", [None, LieTrotter(3), SuzukiTrotter(2, 2), SuzukiTrotter(4), LieTrotter(insert_barriers=True)]
)
def test_each_formula(operator, synthesis):
    circuit = holding(PauliEvolutionGate(operator, 0.8, synthesis=synthesis))
    assert agrees(catq.from_qiskit(circuit), circuit)


def test_a_parameter_a_control_and_an_ansatz():
    gate = PauliEvolutionGate(TERMS, 2 * Parameter("t"), synthesis=SuzukiTrotter())
    ansatz = evolved_operator_ansatz([TERMS, TERMS[::-1]], flatten=False)
    for circuit in (*map(holding, (gate, gate.control(1), AnnotatedOperation(gate, ControlModifier(1)))), ansatz):
        values = dict.fromkeys(circuit.parameters, 0.3)
        assert agrees(catq.from_qiskit(circuit).subs(values), circuit.assign_parameters(values))


def test_the_verdict_says_that_it_is_the_formula():
    one, two = (holding(PauliEvolutionGate(TERMS, 0.8, synthesis=LieTrotter(reps))) for reps in (1, 2))
    verdict = catq.prove(one, two)
    assert verdict.status == "different" and "not as the exponential" in str(verdict)


def test_many_repetitions_stay_folded():
    circuit = catq.from_qiskit(holding(PauliEvolutionGate(TERMS, 0.8, synthesis=LieTrotter(10**9))))
    assert catq.counts(circuit).cx == 10**10


@pytest.mark.parametrize("formula", [LieTrotter, SuzukiTrotter])
def test_a_free_order_allows_the_one_that_qiskit_chooses(formula):
    circuit = holding(PauliEvolutionGate(TERMS, 0.8, synthesis=formula(reps=2, preserve_order=False)))
    assert catq.prove(circuit, circuit.decompose()).status == "equal"


def test_a_formula_that_catq_does_not_build_is_expanded_by_qiskit(caplog):
    drifting = holding(PauliEvolutionGate(TERMS, 0.5, synthesis=QDrift()))
    morphism = catq.from_qiskit(drifting)
    assert "QDrift" in caplog.text and morphism == catq.from_qiskit(drifting)
    assert agrees(morphism, drifting.decompose()) and agrees(morphism, catq.to_qiskit(morphism))
    exact = PauliEvolutionGate(TERMS, 0.5, synthesis=MatrixExponential())
    assert np.allclose(catq.to_matrix(holding(exact)), Operator(exact).reverse_qargs().data)


def test_complex_coefficients_are_refused():
    gate = PauliEvolutionGate(TERMS.copy())
    gate.operator.coeffs[0] = 1j
    with pytest.raises(catq.CatqError, match="real, finite coefficients"):
        catq.from_qiskit(holding(gate))
