"""Each method on its own never disagrees with dense matrices, and decides what it is there for."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import transpile

import catq
from catq import CCX, CCZ, CP, CX, CZ, SWAP, H, Heap, Id, Netlist, Phase, Rz, S, T, Wires, X, Z, declare, pi
from catq.algebra.netlists.lowering import lower
from catq.checker.senses import Claim, Sense
from catq.optimizer.passes.merge import merged
from catq.prover.method import METHODS, Problem
from catq.question.pairs import ask
from tests.checker.claims import mutated, same
from tests.circuits import CLIFFORD_T, REVERSIBLE, random_netlist

MONOMIAL = [X, CX, CCX, SWAP, Z, S, T, CZ, CCZ, X.controlled("01")]
HELPERS = {"zx": ("pauli", "path_sum"), "measured": ("pauli", "samples"), "structure": ("pauli",)}
"""Methods that hand parts of the problem on need others to take them."""


def solve(name, a, b, **options):
    problem = Problem(a, b, Claim(Sense.between(a, b, **options)), (name, *HELPERS.get(name, ())))
    return problem.solve()


def random_pair(seed, gates, shape):
    rng = random.Random(seed)
    width = rng.randint(1 if shape == "unitary" else 2, 4 if shape == "unitary" else 3)
    a = random_netlist(width, rng.randint(0, 14), seed, gates, 0.2 * (gates is CLIFFORD_T and rng.random() < 0.3))
    a = catq.to_netlist(a >> Wires(rng.sample(range(width), width)))
    b = rng.choice([a, a >> Id(width) @ Phase(pi / 4), merged(a) if gates is CLIFFORD_T else a])
    b = mutated(b, seed, gates) if rng.random() < 0.6 else b
    if shape == "unitary":
        return a, b
    heap, garbage = (rng.sample(range(width), rng.randint(0, 2)) for _ in range(2))
    ends = [rng.choice([Id(1), catq.Measure]) if shape == "measured" else Id(1) for _ in range(width)]
    if shape == "partial":
        ends[rng.randrange(width)], garbage = Heap(1).dagger(), []
    end = catq.algebra.terms.morphism.tensor(*ends)
    return declare(a >> end, heap, garbage), declare(b >> end, heap, garbage)


def assert_parts(counterexample, a, b, exact_phase=False):
    start = Heap(len(a.dom)) >> counterexample.prepare
    left, right = (start >> circuit.subs(counterexample.values) for circuit in (a, b))
    if exact_phase:
        assert np.linalg.norm(catq.to_state(left) - catq.to_state(right)) >= counterexample.distance - 1e-9
    else:
        assert not np.allclose(catq.to_channel(left), catq.to_channel(right), atol=1e-9)


@pytest.mark.parametrize("name", [name for name in METHODS if name != "boxes"])
@settings(max_examples=20)
@given(seed=st.integers(0, 2**32), shape=st.sampled_from(["unitary", "unitary", "open", "measured", "partial"]))
def test_no_verdict_disagrees_with_matrices(name, seed, shape):
    gates = MONOMIAL if name == "reversible" or (name == "toffolis" and seed % 2) else CLIFFORD_T
    a, b = random_pair(seed, gates, shape)
    exact_phase = shape == "unitary" and seed % 3 == 0
    outcome = solve(name, lower(a) if name == "toffolis" else a, b, exact_phase=exact_phase)
    if outcome.steps is not None:
        assert same(a, b, exact_phase)
    elif outcome.counterexample:
        assert_parts(outcome.counterexample, a, b, exact_phase)
    else:
        assert name != "reversible", outcome.tried


@given(st.integers(0, 2**32), st.sampled_from(["unitary", "open", "measured", "partial"]))
def test_small_pairs_are_always_decided(seed, shape):
    a, b = random_pair(seed, CLIFFORD_T, shape)
    assert bool(catq.prove(a, b)) == same(a, b)


@given(st.integers(0, 2**32), st.sampled_from(["open", "measured", "partial"]))
def test_functions_agree_with_truth_tables(seed, shape):
    a, b = random_pair(seed, REVERSIBLE, shape)
    if a.is_classical and b.is_classical:
        assert bool(catq.prove(a, b, classical=True)) == (catq.to_truth_table(a) == catq.to_truth_table(b))


def ripple_adder(bits):
    """Cuccaro's adder: b += a, with a on the first wires and one clean ancilla last."""
    carries, up, down = [2 * bits, *range(bits)], [], []
    for a, c in zip(range(bits), carries, strict=False):
        up += [CX.on(a, bits + a), CX.on(a, c), CCX.on(c, bits + a, a)]
        down = [CCX.on(c, bits + a, a), CX.on(a, c), CX.on(c, bits + a), *down]
    return Netlist(2 * bits + 1, up + down)


def fourier_adder(bits):
    transform = []
    for high in reversed(range(bits)):
        transform += [H.on(high), *(CP(pi / 2 ** (high - low)).on(low, high) for low in range(high))]
    there = Id(bits) @ Netlist(bits, transform)
    turns = [CP(pi / 2 ** (high - low)).on(low, bits + high) for high in range(bits) for low in range(high + 1)]
    return there >> Netlist(2 * bits, turns) >> there.dagger()


def textbook_adder(bits):
    """b += a, leaving every carry as garbage."""
    gates = []
    for a in range(bits):
        b, carry, out = bits + a, 2 * bits + a, 2 * bits + a + 1
        gates += [CCX.on(a, b, out), CCX.on(a, carry, out), CCX.on(b, carry, out), CX.on(a, b), CX.on(carry, b)]
    return Netlist(3 * bits + 1, gates, inputs=range(2 * bits), outputs=range(2 * bits))


def with_ancilla(adder):
    return declare(adder, [adder.width - 1], [adder.width - 1])


def test_path_sums_prove_a_wide_fourier_adder():
    outcome = solve("path_sum", fourier_adder(16), with_ancilla(lower(ripple_adder(16))))
    assert outcome.steps and outcome.error_bound == 0


def test_path_sums_read_tiny_floats_as_the_angles_that_files_rounded():
    exact = lower(fourier_adder(2) >> CP(pi / 2**30).on(0, 1) >> CP(-pi / 2**29).on(0, 1))
    floats = exact.but(ops=[Rz(float(op.angles[0])) if getattr(op, "row", None) is Rz else op for op in exact.ops])
    assert 0 < solve("path_sum", floats, exact).error_bound < 1e-20


def test_a_path_sum_names_the_one_input_that_differs():
    wrong = fourier_adder(8) >> X.controlled("101100111010011").on(*range(16))
    assert_inputs_differ(solve("path_sum", wrong, fourier_adder(8)).counterexample, wrong, fourier_adder(8))


def assert_inputs_differ(counterexample, a, b):
    start = catq.to_state(counterexample.prepare)
    assert abs(np.vdot(catq.to_state(a, start), catq.to_state(b, start))) < 0.99


def test_sat_proves_wide_adders_as_functions_but_not_as_channels():
    a, b = with_ancilla(ripple_adder(64)), textbook_adder(64)
    (step,) = solve("reversible", a, b, classical=True).steps
    assert step.kind == "sat" and step.data["lemmas"]
    assert "coherences" in solve("reversible", a, b).counterexample.difference


def test_sat_finds_one_input_among_2_to_the_80():
    pattern = f"{random.Random(1).getrandbits(80):080b}"
    found = solve("reversible", X.controlled(pattern), Id(81)).counterexample
    assert found.input[1:81] == pattern


def test_wide_parities_and_their_targets_need_no_solver():
    forth, back = (Netlist(601, [CX.on(wire, 600) for wire in range(600)[::way]]) for way in (1, -1))
    assert solve("reversible", forth, back).steps[0].data["lemmas"] is None
    table = [X.controlled(f"{row:07b}").on(*range(7), 7 + out) for out in range(30) for row in range(64, 128)]
    assert solve("reversible", Netlist(37, table), Netlist(37, [CX.on(0, 7 + out) for out in range(30)])).steps


def test_sat_accepts_garbage_that_tells_the_same():
    copy, mixed = [CX.on(0, 2), CX.on(1, 3)], [CX.on(0, 2), CX.on(1, 3), CX.on(2, 3), X.on(2)]
    a, b = (Netlist(4, gates, inputs=[0, 1], outputs=[0, 1]) for gates in (copy, mixed))
    assert solve("reversible", a, b).steps[0].data["pairs"]


@pytest.mark.parametrize("prepare", [lower, merged], ids=["lowered", "optimized"])
def test_lowered_toffolis_reach_the_sat_solver(prepare):
    clean = textbook_adder(12).but(frame=catq.algebra.netlists.netlist.Frame.plain(37))
    undo = [op.on(*lines) for op, lines in clean.gates()]
    reordered = Netlist(37, [undo[at - at % 5 + [2, 1, 0, 4, 3][at % 5]] for at in range(len(undo))])
    outcome = solve("toffolis", prepare(clean), lower(reordered))
    assert "sat" in [step.kind for step in outcome.steps]
    wrong = solve("toffolis", prepare(clean), lower(reordered >> CCX.on(3, 20, 35)))
    assert wrong.counterexample


def brickwork(width=24, layers=3):
    """A shallow circuit with general angles, and what Qiskit resynthesizes it to."""
    rng, gates = random.Random(0), []
    for pair in [(wire, wire + 1) for layer in range(layers) for wire in range(layer % 2, width - 1, 2)]:
        for _ in range(4):
            gates += [*(catq.U(*(rng.uniform(0, 3) for _ in "abc")).on(wire) for wire in pair), CX.on(*pair)]
    source = catq.to_qiskit(Netlist(width, gates))
    return ask(source, transpile(source, basis_gates=["cz", "rz", "sx"], optimization_level=3, seed_transpiler=1))[:2]


def test_windows_prove_resynthesis_with_general_angles():
    a, b = brickwork()
    assert catq.counts(b).cx < catq.counts(a).cx
    assert 0 < solve("windows", a, b).error_bound < 1e-7


def test_a_light_cone_refutes_a_wide_shallow_circuit():
    a, b = brickwork(layers=2)
    assert "output wire 1 alone" in solve("cones", a, b >> catq.Ry(1e-5).on(1)).counterexample.difference


@pytest.mark.parametrize("fault", [T.on(7), Rz(1e-5).on(20), CX.on(3, 30), H.on(9)], ids=str)
def test_one_wrong_gate_among_36_qubits_is_read_off_the_remainder(fault):
    first, second = random_netlist(36, 400, 1), random_netlist(36, 400, 2)
    found = solve("remainder", first >> second, merged(first >> fault >> second)).counterexample
    assert found.distance > 1e-6


def test_the_remainder_is_compared_as_a_small_matrix():
    wide, euler = random_netlist(30, 300, 5), catq.rotation(catq.to_matrix(T >> H >> T >> H >> T))
    outcome = solve("remainder", wide >> (T >> H >> T >> H >> T).on(4) >> wide, wide >> euler.on(4) >> wide)
    assert [step.kind for step in outcome.steps] == ["pauli", "inside", "pauli"]


def test_a_wide_clifford_remainder_is_refuted_by_a_stabilizer_state():
    a, b = (random_netlist(16, 200, seed, [H, S, CX]) for seed in (1, 2))
    assert_inputs_differ(solve("remainder", a, b).counterexample, a, b)


def test_what_pyzx_returns_is_rechecked(monkeypatch):
    circuit = random_netlist(4, 30, 1)
    assert solve("zx", circuit, merged(circuit)).method == "zx"
    monkeypatch.setattr("catq.prover.methods.zx.simplified", lambda circuit: Netlist(circuit.dom))
    assert solve("zx", circuit, circuit >> T.on(0)).steps is None
