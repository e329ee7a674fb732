"""The router and the syntheses on a coupling map, against Qiskit's matrices and against counts from the literature."""

import itertools
import random

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, library
from qiskit.quantum_info import SparsePauliOp, random_clifford
from qiskit.synthesis import synth_qft_full
from qiskit.transpiler import CouplingMap

import catq
from catq import CX, ISWAP, SWAP, H, Measure, Netlist, Reset, T
from catq.algebra.netlists.framing import declare
from catq.checker.core import check_proof
from catq.checker.proof import Proof
from catq.ibm.compiling.compiler import Compiler
from catq.ibm.compiling.routing import route
from catq.ibm.coupling import Coupling
from catq.ibm.device import Device
from catq.optimizer.context import Context
from catq.question.exports import padded
from tests.circuits import CLIFFORD_T, qiskit_matrix, random_netlist
from tests.ibm.devices import target

FAST, NORMAL = Context(effort="fast"), Context()


def coupling(edges):
    edges = {(min(edge), max(edge)): 0.01 for edge in edges}
    return Coupling(tuple(sorted({qubit for edge in edges for qubit in edge})), edges)


def line(size):
    return coupling(itertools.pairwise(range(size)))


def grid(rows, columns):
    return coupling(CouplingMap.from_grid(rows, columns).get_edges())


HEAVY_HEX = coupling(CouplingMap.from_heavy_hex(5).get_edges())
TREE = coupling([(0, 1), (1, 2), (1, 3), (3, 4), (4, 5), (4, 6)])


def proved(source, candidate, tolerance=1e-7):
    """Its proof is accepted, and where it is small and unitary Qiskit finds the same matrix, with the same phase."""
    left, netlist = padded(source, candidate.spare(source)), candidate.netlist
    small = left.is_unitary and netlist.width <= 7 and not left.symbols
    result = check_proof(Proof(left, netlist, candidate.steps, exact_phase=small, tolerance=tolerance))
    assert result, result.reason
    if small:
        ours, theirs = (qiskit_matrix(catq.to_qiskit(each)) for each in (netlist, left))
        assert np.linalg.norm(ours - theirs, 2) <= result.error_bound + 1e-10
    return candidate


def routed(circuit, graph, context=FAST, start=None):
    source = catq.from_qiskit(circuit) if isinstance(circuit, QuantumCircuit) else circuit
    candidate = proved(source, route(source, graph, context, start))
    assert graph.fits(candidate.netlist, candidate.qubits)
    return candidate


def compiled(circuit, device, context=FAST, start=None):
    """The compiler's first choice, which must be accepted."""
    source = catq.from_qiskit(circuit) if isinstance(circuit, QuantumCircuit) else circuit
    first = next(Compiler(source, Device(device, device.num_qubits), context, start).candidates())
    return proved(source, first, context.tolerance)


def cost_layers(width, edges, layers=1):
    circuit, rng = QuantumCircuit(width), random.Random(0)
    for _ in range(layers):
        for a, b in edges:
            circuit.rzz(rng.uniform(0.1, 1), a, b)
        circuit.rx(rng.uniform(0.1, 1), range(width))
    return circuit


@pytest.mark.parametrize("graph", [line(7), TREE, grid(2, 3)], ids=["line", "tree", "grid"])
@pytest.mark.parametrize("seed", range(4))
def test_a_routed_circuit_has_the_matrix_of_its_source(graph, seed):
    source = random_netlist(5, 40, seed, [*CLIFFORD_T, SWAP, ISWAP], rotations=0.15 * seed)
    routed(source, graph, NORMAL if seed == 3 else FAST)


@pytest.mark.parametrize("seed", range(6))
def test_measurements_resets_heap_and_garbage_follow_their_qubits(seed):
    rng, body = random.Random(seed), random_netlist(5, 25, seed, [*CLIFFORD_T, Reset, SWAP])
    source = declare(body, heap=rng.sample(range(5), seed % 3), garbage=rng.sample(range(5), 3))
    source >>= Measure @ H
    routed(source, TREE, start=rng.sample(range(7), 5) if seed % 2 else None)


@pytest.mark.parametrize(
    "circuit", [synth_qft_full(5), random_clifford(5, 1).to_circuit()], ids=["fourier", "clifford"]
)
def test_the_qubits_begin_where_they_are_told_to(circuit):
    start = [6, 0, 3, 2, 5]
    candidate = routed(circuit, TREE, NORMAL, start)
    assert [candidate.qubits[line] for line in candidate.netlist.frame.inputs[:5]] == start


def test_a_circuit_that_fits_gets_no_more_gates_and_the_least_depth():
    lattice = grid(4, 4)
    names = random.Random(0).sample(range(16), 16)
    circuit = cost_layers(16, [(names[a], names[b]) for a, b in sorted(lattice.errors)], layers=2)
    assert routed(circuit, lattice).cost == (2 * 2 * 24, 2 * 2 * 4)


def test_a_swap_joins_the_block_beside_it():
    assert routed(cost_layers(3, [(0, 1), (1, 2), (0, 2)]), line(3)).gates == 2 * 3 + 1


def test_swaps_in_the_source_cost_nothing():
    gates = [CX.on(0, 1), SWAP.on(0, 3), T.on(3), CX.on(1, 2), SWAP.on(1, 3), CX.on(2, 0)]
    assert routed(Netlist(4, gates), line(4)).gates == 3


@pytest.mark.parametrize("width", [6, 20])
def test_dense_layers_and_fourier_transforms_take_no_more_than_parity_twine(width):
    """On a line that is n² - 1 gates (arXiv:2408.10907). The gates come shuffled and lowered."""
    pairs = random.Random(1).sample(list(itertools.combinations(range(width), 2)), width * (width - 1) // 2)
    for circuit in (cost_layers(width, pairs).decompose(), synth_qft_full(width).decompose()):
        gates, depth = routed(circuit, line(width)).cost
        assert gates <= width**2 - 1
        assert depth <= 5 * width or gates <= width * (width - 1)


def test_side_qubits_lower_the_count_of_a_dense_layer():
    circuit = cost_layers(24, list(itertools.combinations(range(24), 2)), layers=2)
    assert routed(circuit, HEAVY_HEX).gates < 0.9 * 2 * 24**2


@pytest.mark.parametrize(("width", "graph"), [(7, TREE), (40, HEAVY_HEX)])
def test_a_fan_out_takes_two_gates_for_each_target_at_the_depth_of_a_tree(width, graph):
    circuit = QuantumCircuit(width)
    circuit.ry(0.3, 0)
    circuit.cx(0, range(1, width))
    gates, depth = routed(circuit, graph).cost
    assert gates < 2 * width
    assert depth <= 24


@pytest.mark.parametrize("width", [6, 16])
def test_a_clifford_circuit_takes_about_the_square_of_its_width(width):
    gates, depth = routed(random_clifford(width, 2).to_circuit(), line(width)).cost
    assert gates <= 1.1 * width**2
    assert depth <= 7 * width + 2


@pytest.mark.parametrize(("spine", "rotations"), [(4, 0), (4, 3), (10, 0), (10, 3)])
def test_a_clifford_is_synthesized_on_a_chip_with_no_path_through_all_its_qubits(spine, rotations):
    comb = coupling([*itertools.pairwise(range(spine)), *((at, spine + at - 1) for at in range(1, spine))])
    width = 2 * spine - 1
    circuit = QuantumCircuit(width)
    for seed in range(4):
        circuit.compose(random_clifford(width, seed).to_circuit(), inplace=True)
        if seed < rotations:
            circuit.rz(0.3, seed)
    assert routed(circuit, comb).gates <= 3 * width**2


def test_pauli_rotations_take_fewer_gates_on_a_line_than_their_ladders_all_to_all():
    rng = random.Random(0)
    labels = ["".join(rng.choices("IXYZ", k=6)) for _ in range(40)]
    circuit = QuantumCircuit(6)
    circuit.append(library.PauliEvolutionGate(SparsePauliOp(labels, np.linspace(0.1, 0.6, 40))), range(6))
    ladders = sum(2 * (5 - label.count("I")) for label in labels)
    assert routed(circuit.decompose(), line(6), NORMAL).gates < 0.6 * ladders


def test_annealing_the_whole_routing_gains_on_a_sparse_layer():
    rng = random.Random(0)
    circuit = cost_layers(24, rng.sample(list(itertools.combinations(range(24), 2)), 40), layers=2)
    assert routed(circuit, HEAVY_HEX, NORMAL).gates < 0.92 * routed(circuit, HEAVY_HEX).gates


@pytest.mark.parametrize("two", ["cz", "cx", "ecr"])
def test_general_blocks_take_three_gates_and_two_pulses_between_them(two):
    source = library.quantum_volume(2, 4, seed=1)
    source.rx(Parameter("a") if two == "cx" else 0.3, 0)
    native = catq.to_qiskit(compiled(source, target(two=two)).netlist)
    assert native.count_ops()[two] == 3
    assert native.count_ops()["sx"] <= 2 * 8


def test_a_tolerance_buys_gates_and_none_leaves_the_circuit_exact():
    circuit, device = synth_qft_full(7), target(edges=list(itertools.pairwise(range(7))))
    counts = [
        catq.to_qiskit(compiled(circuit, device, Context(effort="fast", tolerance=each)).netlist).count_ops()["cz"]
        for each in (0.0, 0.6)
    ]
    assert counts[1] < counts[0] <= 7**2 - 1


def test_a_search_that_is_stopped_still_gives_a_circuit():
    stopped = Context(halt=np.ones(1, dtype=np.uint8))
    compiled(random_netlist(5, 60, 0, rotations=0.2), target(), stopped)
