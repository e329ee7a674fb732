"""Toffoli counts and classical circuits, against truth tables, Qiskit's operators and channels."""

import random

import numpy as np
import pytest
from qiskit.quantum_info import Operator

import catq
from catq import CCX, CCZ, CX, H, Id, Netlist, Rz, S, T, X, Z
from catq.optimizer.tcount import fields
from catq.optimizer.tcount.binary import Span


@pytest.fixture(autouse=True)
def no_pass_is_dropped(caplog):
    yield
    assert not [record for record in caplog.get_records("call") if "is dropped" in record.getMessage()]


def random_gates(rng, width, count, kinds):
    chosen = rng.choices(kinds, k=count)
    return [gate.on(*rng.sample(range(width), len(gate.dom))) for gate in chosen]


def optimized(circuit, **options):
    result = catq.optimize(circuit, **{"cost": "toffoli"} | options)
    assert catq.check(result.proof, circuit, result.circuit)
    return result


def same_operator(a, b):
    return Operator(catq.to_qiskit(a)) == Operator(catq.to_qiskit(b))


def multiplier(modulus):
    """(a, b, c) goes to (a, b, c + ab), with a Toffoli gate for each bit of each product of two powers."""
    size, gates = modulus.bit_length() - 1, []
    for i in range(size):
        for j in range(size):
            product = fields._remainder(1 << i + j, modulus)
            gates += [CCX.on(i, size + j, 2 * size + k) for k in range(size) if product >> k & 1]
    return Netlist(3 * size, gates)


@pytest.mark.parametrize("seed", range(8))
def test_a_classical_circuit_stays_classical_and_equal(seed):
    kinds = [X, CX, CCX, CCX, CCX, X.controlled("01")] + [X.controlled(3), X.controlled("101")] * (seed % 2)
    circuit = Netlist(4, random_gates(random.Random(seed), 4, 30, kinds))
    result = optimized(circuit, effort="normal" if seed < 3 else "fast", exact_phase=True)
    assert result.circuit.is_classical and result.exact and same_operator(circuit, result.circuit)
    assert result.after.toffoli < result.before.toffoli


@pytest.mark.parametrize("seed", range(8))
def test_other_gates_are_never_the_price_of_a_toffoli_gate(seed):
    kinds = [CCX, CCX, CCZ, CCZ, CCZ, CX, CX, X, H, S, Z] + [T, Rz(0.3), Z.controlled(3)] * (seed % 2)
    circuit = Netlist(4, random_gates(random.Random(seed), 4, 30, kinds))
    result = optimized(circuit, effort="normal" if seed < 3 else "fast", exact_phase=True)
    assert same_operator(circuit, result.circuit)
    assert result.after.toffoli <= result.before.toffoli and result.after.t <= result.before.t


def test_toffoli_gates_that_share_two_wires_are_one():
    assert optimized(Id(4) >> CCX.on(0, 1, 2) >> CCX.on(0, 1, 3), effort="fast").after.toffoli == 1
    assert optimized(Id(4) >> CCX.on(0, 1, 3) >> X.on(0) >> CCX.on(0, 2, 3), effort="fast").after.toffoli == 1


def test_gates_with_many_controls_cancel_and_join():
    wide, flipped = X.controlled(4), X.on(2)
    assert optimized(Id(4) @ H >> wide >> CX.on(0, 4) >> CX.on(0, 4) >> wide >> H.on(4)).after.gates == 0
    result = optimized(wide >> flipped >> wide >> flipped, gates="reversible")
    assert result.circuit.size == 1 and catq.prove(result.circuit, X.controlled(3).on(0, 1, 3, 4))


@pytest.mark.parametrize("modulus, rank", [(0b111, 3), (0b1011, 6), (0b10011, 9), (0b1000011, 15)])
def test_a_classical_multiplier_gets_its_bilinear_rank(modulus, rank):
    result = optimized(multiplier(modulus), gates="x,cx,ccx")
    assert result.after.toffoli == rank and result.circuit.is_classical


@pytest.mark.parametrize("size, rank", [(2, 3), (4, 9), (5, 14), (7, 22), (8, 24), (9, 30), (10, 33)])
def test_a_field_is_recognized_in_any_basis(size, rank):
    rng, basis = random.Random(size), []
    while len(Span(basis)) < 3 * size:
        basis = [rng.getrandbits(3 * size + 2) for _ in range(3 * size)]
    terms = [tuple(basis[line] for line in lines) for _, lines in multiplier(fields._standard(size)).gates()]
    (found,) = fields.products(terms, rng, 1)
    assert len(found) == rank
    for _ in range(40):  # The form is the determinant of each term's parities at three vectors.
        vectors = [rng.getrandbits(3 * size + 2) for _ in range(3)]
        values = [[[(f & v).bit_count() % 2 for f in term] for v in vectors] for term in (*terms, *found)]
        assert round(np.linalg.det(np.array(values, dtype=float)).sum()) % 2 == 0


def test_the_multiplier_of_sixteen_elements_gets_the_published_39_t_gates():
    result = catq.optimize(multiplier(0b10011), cost="t", effort="high")
    assert result.after.t <= 39 and result.after.qubits == 12 and catq.check(result.proof)


def test_a_form_that_is_no_field_is_left_alone():
    ring = [tuple(1 << line for line in lines) for _, lines in multiplier(0b10001).gates()]
    assert not fields.products(ring, random.Random(0), 1)


def same_channel(before, after):
    return np.allclose(catq.to_channel(before), catq.to_channel(after), atol=1e-9)


def test_an_and_around_a_rotation_is_computed_once():
    circuit = CCX >> Rz(0.3).on(2) >> CCX
    result = optimized(circuit, ancillas=True, effort="fast")
    assert result.after.toffoli == 1 and result.exact and same_channel(circuit, result.circuit)


def test_a_gate_with_k_controls_takes_one_toffoli_gate_fewer_than_that():
    assert optimized(X.controlled(6), ancillas=True, effort="fast").after.toffoli == 5
    assert same_channel(X.controlled(3), optimized(X.controlled(3), ancillas=True).circuit)


@pytest.mark.parametrize("seed", range(4))
def test_ancillas_never_cost_toffoli_gates(seed):
    circuit = Netlist(5, random_gates(random.Random(seed), 5, 16, [CCX, CCX, CCZ, CX, H, X, S] + [T] * (seed % 2)))
    assert optimized(circuit, ancillas=True).after.toffoli <= optimized(circuit, effort="fast").after.toffoli


def test_a_global_phase_rules_out_measurement():
    result = optimized(CCX >> Rz(0.3).on(2) >> CCX, ancillas=True, exact_phase=True)
    assert result.after.toffoli == 2
