"""Wide Clifford+T circuits that differ by the identity of 15 T rotations on the parities of four wires."""

import random
from itertools import combinations
from math import pi

import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

import catq


def nest(wires, width, rng, lone=None):
    """The 15 rotations in a random order. The one on the wire `lone` is merged with a T gate, which cancels it."""
    circuit, parities = QuantumCircuit(width), [part for size in range(1, 5) for part in combinations(wires, size)]
    for *others, last in rng.sample(parities, 15):
        if others or last != lone:
            for other in others:
                circuit.cx(other, last)
            circuit.p((-1) ** (len(others) + 1) * pi / 4, last)
            for other in others:
                circuit.cx(other, last)
    return circuit


def pair(width, seed, merged):
    rng, plain, nested = random.Random(seed), QuantumCircuit(width), QuantumCircuit(width)
    for _ in range(width // 2):
        order, layer = rng.sample(range(width), width), QuantumCircuit(width)
        layer.cx(order[::2], order[1::2])
        layer.h(rng.sample(order, width // 3))
        layer.t(order[4::3])
        plain.compose(layer, inplace=True)
        plain.t(order[0])
        nested.compose(layer, inplace=True)
        nested.compose(nest(order[:4], width, rng, order[0] if merged else None), inplace=True)
        if not merged:
            nested.t(order[0])
    return plain, nested


@pytest.mark.parametrize("merged", [False, True])
def test_the_pairs_are_equal_as_matrices(merged):
    plain, nested = pair(6, 0, merged)
    assert Operator(plain).equiv(Operator(nested))


@pytest.mark.parametrize("merged", [False, True])
@pytest.mark.parametrize("seed", range(2))
def test_identities_of_many_rotations_are_found_at_any_width(seed, merged):
    plain, nested = pair(32, seed, merged)
    verdict = catq.prove(plain, nested)
    assert verdict.status == "equal"
    assert catq.check(verdict.proof)


def test_a_set_that_lacks_a_rotation_is_no_identity():
    plain, nested = pair(32, 0, True)
    turns = [at for at, step in enumerate(nested.data) if step.name == "p"]
    del nested.data[turns[len(turns) // 2]]
    assert catq.prove(plain, nested).status == "different"
