"""Synthesis of Pauli rotations, against Qiskit's own expansion of the same gates."""

import itertools
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import PauliEvolutionGate, qaoa_ansatz
from qiskit.quantum_info import Operator, SparseObservable, SparsePauliOp
from qiskit.synthesis import LieTrotter, SuzukiTrotter

import catq
from catq import CCX, CX, H, Netlist, PauliRotation, Repeat, pi
from catq.optimizer.rotations import library, synthesis

FREE = LieTrotter(preserve_order=False)


@pytest.fixture(autouse=True)
def no_pass_is_dropped(caplog):
    yield
    assert not [record.message for record in caplog.get_records("call") if "is dropped" in record.getMessage()]


@pytest.fixture
def searches(monkeypatch):
    """The number of rotations in each search that is run."""
    sizes = []
    monkeypatch.setattr(
        library, "synthesize", lambda job: sizes.append(len(job.goal.rotations)) or synthesis.synthesize(job)
    )
    return sizes


def random_operator(qubits, terms, seed=0):
    rng = np.random.default_rng(seed)
    labels = {"".join(rng.choice(list("IXYZ"), qubits)): None for _ in range(4 * terms)}
    return SparsePauliOp([label for label in labels if label.strip("I")][:terms], rng.uniform(-1, 1, terms))


def on_edges(edges, paulis, qubits):
    terms = [(letters, edge, 0.1 + 0.01 * at) for at, edge in enumerate(edges) for letters in paulis]
    return SparsePauliOp.from_sparse_list(terms, qubits)


def evolution(operator, formula=None, time=0.7, times=1):
    gate = PauliEvolutionGate(operator, time, synthesis=formula)
    circuit = QuantumCircuit(gate.num_qubits)
    for _ in range(times):
        circuit.append(gate, circuit.qubits)
    return circuit


def expanded(circuit):
    circuit = circuit if isinstance(circuit, QuantumCircuit) else catq.to_qiskit(circuit)
    return transpile(circuit, basis_gates=["cx", "u"], optimization_level=0, qubits_initially_zero=False)


def size(circuit):
    flat = expanded(circuit)
    return flat.count_ops().get("cx", 0), flat.depth(lambda gate: gate.name == "cx")


def assert_same(result, circuit):
    assert catq.check(result.proof)
    assert Operator(expanded(result.circuit)) == Operator(expanded(circuit))


def chosen(result):
    [(_, order)] = result.proof.steps[0].data["orders"]
    return order


@pytest.mark.parametrize("effort", ["fast", "normal"])
@pytest.mark.parametrize(
    "formula", [None, LieTrotter(reps=2), LieTrotter(reps=5), SuzukiTrotter(2), SuzukiTrotter(4, 2)]
)
def test_a_formula_keeps_its_matrix_and_phase_with_fewer_gates(formula, effort):
    circuit = evolution(random_operator(4, 26), formula)
    result = catq.optimize(circuit, effort=effort)
    assert_same(result, circuit)
    assert result.after.cx < 0.6 * result.before.cx


@pytest.mark.parametrize("effort", ["fast", "normal"])
@pytest.mark.parametrize("formula", [LieTrotter, SuzukiTrotter])
def test_a_free_order_is_the_formula_of_the_terms_in_the_recorded_order(formula, effort):
    operator = random_operator(4, 30)
    result = catq.optimize(evolution(operator, formula(reps=2, preserve_order=False)), effort=effort)
    assert_same(result, evolution(operator[chosen(result)], formula(reps=2)))
    assert result.after.cx < 0.8 * catq.optimize(evolution(operator, formula(reps=2)), effort=effort).after.cx


ANGLES = st.sampled_from([0.3, -1.1, pi / 4, pi / 2, pi, 0, -0.3])
GATES = st.one_of(
    *[st.builds(PauliRotation, st.text("IXYZ", min_size=4, max_size=4), ANGLES)] * 3,
    st.builds(
        lambda paulis, angle: PauliRotation(paulis, angle).controlled(), st.text("XYZ", min_size=3, max_size=3), ANGLES
    ),
    st.builds(
        lambda gate, wires: gate.on(*wires[: len(gate.dom)], width=4),
        st.sampled_from([H, CX, CCX, catq.SWAP]),
        st.permutations(range(4)),
    ),
)


@settings(max_examples=40)
@given(st.lists(GATES, min_size=1, max_size=14), st.sampled_from([1, 1, 30]), st.booleans())
def test_any_mixture_of_gates_is_kept_with_its_phase(gates, times, mirrored):
    body = Netlist(4)
    for gate in gates + gates[::-1] * mirrored:
        body >>= gate
    circuit = H.on(0, width=4) >> Repeat(body, times)
    result = catq.optimize(circuit, effort="fast", exact_phase=True)
    assert np.allclose(catq.to_matrix(result.circuit), catq.to_matrix(circuit))
    assert result.after.cx <= result.before.cx


def test_a_lattice_is_laid_in_layers():
    grid = [(a, b) for a, b in itertools.combinations(range(36), 2) if b - a == 6 or (b - a == 1 and b % 6)]
    result = catq.optimize(evolution(on_edges(grid, ["XX", "YY", "ZZ"], 36), FREE), effort="fast")
    assert size(result.circuit) == (3 * len(grid), 3 * 4)


def test_an_order_is_chosen_for_depth_where_it_saves_no_gate():
    chain = on_edges(itertools.pairwise(range(30)), ["XZ"], 30)
    assert size(catq.optimize(evolution(chain, FREE), effort="fast").circuit) == (58, 4)


def test_dense_pairs_take_about_one_gate_each():
    cx, depth = size(
        catq.optimize(evolution(on_edges(itertools.combinations(range(24), 2), ["ZZ"], 24)), effort="fast").circuit
    )
    assert cx <= 24 * 23 // 2 + 23 and depth <= 2 * 24


def test_the_cost_depth_is_searched_for():
    circuit = evolution(random_operator(8, 40))
    assert catq.optimize(circuit, cost="depth").after.depth < 0.95 * catq.optimize(circuit).after.depth


@pytest.mark.parametrize(("reps", "times"), [(100, 1), (1, 100), (10**6, 3)])
def test_repeated_steps_are_compiled_and_proved_once(reps, times, searches, tmp_path):
    operator = random_operator(5, 30)
    result = catq.optimize(evolution(operator, LieTrotter(reps=reps), times=times), effort="fast")
    assert searches == [30]
    one = catq.optimize(evolution(operator), effort="fast")
    assert result.after.cx == reps * times * one.after.cx
    for name, each in (("one", one), ("many", result)):
        each.proof.save(tmp_path / name)
    assert (tmp_path / "many").stat().st_size < 2 * (tmp_path / "one").stat().st_size
    assert catq.check(tmp_path / "many")


@pytest.mark.parametrize("keeps_order", [True, False])
def test_a_symmetric_formula_is_searched_for_one_half_and_needs_no_way_back(keeps_order, searches):
    operator = random_operator(6, 30)
    both = catq.optimize(evolution(operator, SuzukiTrotter(preserve_order=keeps_order)), effort="fast")
    assert searches == [30]
    assert (
        both.after.cx
        < 2 * catq.optimize(evolution(operator, LieTrotter(preserve_order=keeps_order)), effort="fast").after.cx
    )


def test_the_layers_of_an_ansatz_share_one_network_for_all_values(searches):
    ansatz = qaoa_ansatz(on_edges(itertools.combinations(range(8), 2), ["ZZ"], 8), reps=3, flatten=False)
    smaller = catq.to_qiskit(catq.optimize(ansatz, effort="fast").circuit)
    assert searches.count(28) == 1 and smaller.parameters == ansatz.parameters
    assert size(smaller)[0] <= 3 * 35
    values = np.random.default_rng(1).normal(size=6)
    assert Operator(smaller.assign_parameters(values)).equiv(Operator(expanded(ansatz.assign_parameters(values))))


def test_short_evolutions_are_synthesized_together(searches):
    circuit = QuantumCircuit(5)
    for seed in range(6):
        circuit.compose(evolution(random_operator(5, 4, seed), time=Parameter(f"t{seed}")), inplace=True)
    catq.optimize(circuit, effort="fast")
    assert searches == [24]


def test_a_controlled_formula_stays_folded(searches):
    circuit = catq.from_qiskit(evolution(random_operator(3, 12), LieTrotter(reps=20))).controlled()
    result = catq.optimize(circuit, effort="fast")
    assert np.allclose(catq.to_matrix(result.circuit), catq.to_matrix(circuit))
    assert searches == [24] and result.after.cx < 0.7 * result.before.cx


def test_an_inverse_gets_the_reverse_order_and_cancels():
    gate = catq.from_qiskit(evolution(random_operator(4, 30), FREE))
    assert catq.optimize(gate >> gate.dagger(), effort="fast").after.cx == 0


def test_barriers_measurements_and_branches_stay():
    circuit, step = QuantumCircuit(4, 1), evolution(random_operator(4, 30))
    circuit.compose(step, inplace=True)
    circuit.barrier()
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.compose(step, inplace=True)
    result = catq.optimize(circuit, effort="fast")
    assert result.after.cx == 2 * catq.optimize(step, effort="fast").after.cx
    assert {"barrier", "measure", "if_else"} <= set(catq.to_qiskit(result.circuit).count_ops())


@pytest.mark.parametrize("formula", [None, FREE])
def test_projectors_are_synthesized(formula):
    operator = SparseObservable.from_list([("1X0I", 0.4), ("IZ+Y", 0.6), ("1r0Y", 0.2), ("XXYY", 0.1)])
    assert_same(catq.optimize(evolution(operator, formula)), evolution(operator))


def test_a_run_that_is_stopped_still_returns_its_circuit():
    circuit = evolution(random_operator(4, 30))
    assert_same(catq.optimize(circuit, seconds=1e-9), circuit)


def test_one_seed_gives_one_result_on_any_executor():
    class Pickling:
        def submit(self, function, job):
            return type(
                "Done", (), {"result": lambda _: pickle.loads(pickle.dumps(function))(pickle.loads(pickle.dumps(job)))}
            )()

    circuit = evolution(random_operator(5, 30), FREE)
    assert catq.optimize(circuit).circuit == catq.optimize(circuit, executor=Pickling()).circuit
