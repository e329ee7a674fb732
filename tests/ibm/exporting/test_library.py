"""Whatever `transpile` compiles, `export` compiles, and to the same effect."""

import itertools
import math

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate, Measure, Parameter, library
from qiskit.quantum_info import Statevector, random_clifford, random_statevector
from qiskit.transpiler import Target

import catq
from catq import CatqError, ibm
from tests.ibm.devices import acts_as, distance, is_native, shares, target, toffolis
from tests.ibm.library import NAMES, as_circuit, instance

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::PendingDeprecationWarning")


def line(width):
    return target(edges=list(itertools.pairwise(range(max(width, 2)))))


def agrees_with_transpile(source, device=None):
    """Export the source, compare the two results on a random state, and give the export."""
    device = device or line(source.num_qubits)
    result = ibm.export(source, device, "fast")
    routed, size = result.circuit, device.num_qubits
    assert is_native(routed, device) and routed.parameters == source.parameters
    assert catq.check(result.proof, source, routed)
    values = [0.3 + 0.7 * at for at in range(source.num_parameters)]
    theirs = transpile(source, basis_gates=["u", "cx"], optimization_level=0, qubits_initially_zero=False)
    routed, theirs = routed.assign_parameters(values), theirs.assign_parameters(values)
    if source.num_clbits:
        assert distance(shares(routed), shares(theirs)) < 0.06
        return result
    resets = "reset" in theirs.count_ops()
    state = Statevector.from_int(0, 2**size) if resets else random_statevector(2**size, seed=0)
    start, end = routed.layout.initial_index_layout(), routed.layout.final_index_layout(filter_ancillas=False)
    ours = QuantumCircuit(size)
    ours.append(library.PermutationGate(np.argsort(start)), range(size))
    ours.compose(routed, inplace=True)
    ours.append(library.PermutationGate(end), range(size))
    assert state.evolve(ours).equiv(state.evolve(theirs, list(range(source.num_qubits))), atol=1e-7)
    return result


@pytest.mark.parametrize(
    "name", [name for name in NAMES if not name.startswith(("template_", "clifford_", "WeightedSumGate"))]
)
def test_all_of_the_library(name):
    agrees_with_transpile(instance(name))


def test_a_gate_that_only_a_plugin_defines_borrows_the_ancillas_that_the_plugin_needs():
    for value in range(4):
        source = QuantumCircuit(4, 2)
        source.prepare_state(value, [0, 1])
        source.append(library.WeightedSumGate(2, [1, 2]), range(4))
        source.measure([2, 3], [0, 1])
        result = ibm.export(source, line(6), "fast")
        assert shares(result.circuit, 10) == {f"{value:02b}": 1} and "borrows 1 more" in result.notes[0]
    assert catq.check(result.proof, source, result.circuit)


def test_a_proof_is_tied_to_non_linear_angles_and_to_no_others():
    source = library.zz_feature_map(2, reps=1)
    routed = (result := ibm.export(source, line(2), "fast")).circuit
    assert catq.check(result.proof, source, routed)
    at = next(at for at, step in enumerate(routed.data) if len(getattr([0, *step.params][-1], "parameters", ())) == 2)
    routed.data[at] = routed.data[at].replace(operation=library.RZGate(-routed.data[at].params[0]))
    assert not catq.check(result.proof, source, routed)


@pytest.mark.parametrize("family", ["template_", "clifford_"])
def test_the_templates_of_the_library(family):
    circuit = QuantumCircuit(5)
    for template in (instance(name) for name in NAMES if name.startswith(family)):
        circuit.compose(template, inplace=True)
        circuit.h(0)
    agrees_with_transpile(circuit)


R = 0.70710678
ROUNDED = library.UnitaryGate([[1, 0, 0, 0], [0, R, R * 1j, 0], [0, R * 1j, R, 0], [0, 0, 0, 1]])


@pytest.mark.parametrize(
    ("gate", "said"),
    [
        (library.UnitaryGate([[R, R], [R, -R]]), "nearest unitary"),
        (ROUNDED, "nearest unitary"),
        (ROUNDED.control(annotated=True), "Qiskit's synthesis"),
        (library.SwapGate().power(0.5, annotated=True), "'annotated swap' has no exact definition"),
        (library.HGate().power(-0.3, annotated=True).control(2, ctrl_state=1, annotated=True), "Qiskit's synthesis"),
    ],
)
def test_where_qiskits_word_is_taken_a_note_says_so(gate, said, caplog):
    result = agrees_with_transpile(as_circuit(gate))
    assert any(said in note for note in result.notes) and said in caplog.text


def test_what_has_an_exact_meaning_needs_no_note():
    assert agrees_with_transpile(as_circuit(random_clifford(3, seed=1))).notes == ()


def test_a_gate_that_nothing_defines_is_refused_by_name():
    with pytest.raises(CatqError, match="no instruction 'mystery'"):
        ibm.export(as_circuit(Gate("mystery", 2, [])), target(), "fast")


def unusual(*gates):
    device = Target(num_qubits=4)
    for gate in (*gates, Measure()):
        places = [(q,) for q in range(4)] if gate.num_qubits == 1 else [(0, 1), (2, 1), (2, 3)]
        device.add_instruction(gate, dict.fromkeys(places))
    return device


A, B = Parameter("a"), Parameter("b")
RZ, SX = library.RZGate(A), library.SXGate()


@pytest.mark.parametrize(
    "gates",
    [
        (RZ, library.RXGate(math.pi / 2), library.CZGate()),
        (RZ, SX, library.RZZGate(math.pi / 2)),
        (RZ, SX, library.RXXGate(math.pi / 4)),
        (RZ, SX, library.RZXGate(math.pi / 4)),
        (RZ, SX, library.iSwapGate()),
        (RZ, library.HGate(), library.CPhaseGate(A)),
        (library.RGate(A, B), library.CZGate()),
        (library.RXGate(A), library.RYGate(A), library.RXXGate(A)),
    ],
    ids=lambda gates: "-".join(gate.name for gate in gates),
)
def test_targets_with_fixed_angles_and_other_gates(gates):
    source, device = toffolis(), unusual(*gates)
    source.ry(Parameter("t"), 1)
    routed = ibm.export(source, device, "fast").circuit
    assert is_native(routed, device) and acts_as(routed, source)
