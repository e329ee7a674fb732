"""Programs with branches and loops keep their distribution through `optimize` and `export`."""

import random

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import IfElseOp
from qiskit.circuit.classical import expr
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit_aer import AerSimulator

import catq
import catq.ibm

SHOTS = 3000
LINE = [[0, 1], [1, 2], [2, 3]]


def _fill(circuit, rng, depth, loops):
    """Qubit 3 and bit 3 are a fair coin that ends the loops."""
    for _ in range(rng.randint(3, 7)):
        a, b, c = rng.sample(range(3), 3)
        bits = [circuit.clbits[at] for at in (a, b)]
        match rng.randrange(10 if depth else 7):
            case 0 | 1:
                getattr(circuit, rng.choice(["h", "t", "tdg", "s", "x"]))(a)
            case 2:
                circuit.cx(a, b)
            case 3:
                circuit.ry(rng.uniform(0, 3), a)
            case 4:
                circuit.ccx(a, b, c)
            case 5:
                circuit.measure(a, b)
            case 6:
                circuit.reset(a)
            case 7:
                with circuit.if_test(rng.choice([expr.bit_xor, expr.bit_and, expr.equal])(*bits)) as otherwise:
                    circuit.h(c)
                    _fill(circuit, rng, depth - 1, loops)
                with otherwise:
                    circuit.h(c)
                    _fill(circuit, rng, 0, loops)
            case 8:
                with circuit.switch(circuit.cregs[0]) as case:
                    for values in ((0, 3), (1,), (case.DEFAULT,)):
                        with case(*values):
                            _fill(circuit, rng, 0, loops)
            case 9 if loops:
                with circuit.while_loop((circuit.clbits[3], 0)):
                    _fill(circuit, rng, depth - 1, False)
                    circuit.reset(3)
                    circuit.h(3)
                    circuit.measure(3, 3)


def program(seed, loops=True):
    circuit, rng = QuantumCircuit(4, 4), random.Random(seed)
    circuit.h(range(3))
    circuit.measure([0, 1], [0, 1])
    for _ in range(2):
        _fill(circuit, rng, 2, loops)
    circuit.measure(range(3), range(3))
    return circuit


def distance(first, second):
    simulator = AerSimulator(seed_simulator=1)
    runs = (transpile(each, simulator, optimization_level=0) for each in (first, second))
    a, b = (simulator.run(each, shots=SHOTS).result().get_counts() for each in runs)
    return sum(abs(a.get(key, 0) - b.get(key, 0)) for key in {*a, *b}) / 2 / SHOTS


@pytest.mark.parametrize("seed", range(8))
def test_a_random_program_keeps_its_distribution(seed):
    source = program(seed)
    result = catq.optimize(source, cost="t" if seed % 2 else "cx", effort="fast")
    assert catq.check(result.proof, source, catq.loads(catq.dumps(result, "qasm3")))
    assert distance(source, catq.to_qiskit(result)) < 0.07
    backend = GenericBackendV2(4, coupling_map=LINE, control_flow=True, seed=1)
    assert distance(source, catq.ibm.export(source, backend, effort="fast").circuit) < 0.07


@pytest.mark.parametrize("seed", range(3))
def test_switches_become_ifs_and_a_missing_loop_is_named(seed):
    backend = GenericBackendV2(4, coupling_map=LINE, seed=1)
    backend.target.add_instruction(IfElseOp, name="if_else")
    source = program(seed, loops=False)
    assert distance(source, catq.ibm.export(source, backend, effort="fast").circuit) < 0.07
    with source.while_loop((source.clbits[0], 1)):
        source.h(0)
        source.measure(0, 0)
    with pytest.raises(catq.CatqError, match="no instruction 'while_loop'"):
        catq.ibm.export(source, backend, effort="fast")


def read(text):
    head = 'OPENQASM 3.0; include "stdgates.inc"; qubit[3] q; qubit coin; bit[2] c; h q; c = measure q[0:1];'
    return catq.loads(head + text.replace("FLIP", "reset coin; h coin; c[0] = measure coin;"))


def test_what_all_branches_share_is_moved_out():
    result = catq.optimize(read("if (c[0] ^ c[1]) { cx q[0], q[1]; t q[2]; } else { h q[2]; cx q[0], q[1]; }"))
    assert result.after.cx == 1


@pytest.mark.parametrize(
    ("text", "left"),
    [
        ("rz(0.3) q[0]; while (c[0]) { cz q[0], q[1]; h q[1]; FLIP } rz(-0.3) q[0];", 0),
        ("t q[1]; while (c[0]) { cx q[0], q[1]; FLIP } tdg q[1];", 2),
        ("t q[0]; while (c[0]) { if (c[1]) x q[0]; FLIP } tdg q[0];", 2),
        ("reset q[0]; while (c[0]) { ccx q[0], q[1], q[2]; FLIP }", 0),
        ("reset q[0]; while (c[0]) { t q[0]; x q[0]; FLIP }", 1),
    ],
)
def test_a_rotation_passes_a_loop_just_if_the_body_does_not_disturb_it(text, left):
    assert catq.optimize(read(text), cost="t").after.t == left


WORK = "{ rx(0.3) q[2]; ccx q[0], q[1], q[2]; }"


@pytest.mark.parametrize(
    ("first", "second", "equal"),
    [
        (f"if (c[0] & c[1]) {WORK}", f"if (c == 3) {WORK}", True),
        (f"if (c[0] | c[1]) {WORK}", f"if (c == 3) {WORK}", False),
        (f"switch (int[3](c)) {{ case 1, 2 {WORK} default {{ }} }}", f"if (c[0] != c[1]) {WORK}", True),
        ("while (c[0] & c[1]) { h q[0]; z q[0]; h q[0]; FLIP }", "while (c == 3) { x q[0]; FLIP }", True),
        ("while (c[0] & c[1]) { x q[0]; FLIP }", "while (c[0]) { x q[0]; FLIP }", False),
        ("while (c[0]) { rz(1e-9) q[0]; FLIP }", "while (c[0]) { rz(2e-9) q[0]; FLIP }", False),
    ],
)
def test_programs_are_compared_however_their_conditions_are_written(first, second, equal):
    assert (catq.prove(read(first), read(second), seconds=10).status == "equal") == equal
