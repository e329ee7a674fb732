import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from catq import CCX, CX, Barrier, Discard, H, Heap, Id, If, MeasureInto, Repeat, Subroutine, T, Wires, X, bit, qubit
from catq.algebra.counting import maxplus, outline
from catq.algebra.counting.counts import Counts, counts
from catq.algebra.netlists.lowering import to_gates
from tests.circuits import random_netlist


def nested(rng, width, levels, unitary):
    """Calls, repetitions and controls, round bodies that permute, borrow and replace their wires."""

    def inner(wires=width, only_unitary=unitary):
        return nested(rng, wires, levels - 1, only_unitary)

    shapes = ["call", "repeat", "repeat", "sequence", "control", "borrow", "wires"] + ["replace"] * (not unitary)
    shape = rng.choice(shapes) if levels else "gates"
    if shape == "call":
        return Subroutine("f", inner())
    if shape == "repeat":
        return Repeat(inner(), rng.choice([0, 1, 2, 5, 13]))
    if shape == "sequence":
        return inner() >> Barrier(1).on(0) >> inner()
    if shape == "control" and width > 1:
        return inner(width - 1, True) | rng.choice([Id(width - 1), inner(width - 1, True)])
    if shape == "borrow":
        return Subroutine("g", Id(width) @ Heap(1) >> inner(width + 1) >> Id(width) @ Heap(1).dagger())
    if shape == "replace":
        return Subroutine("h", Heap(1) @ inner() >> Id(width) @ Discard(1))
    if shape == "wires":
        return Repeat(inner() >> Wires(rng.sample(range(width), width)), rng.randrange(1, 9))
    return random_netlist(width, rng.randrange(5), rng.random())


@pytest.fixture
def always_fold(monkeypatch):
    for name, value in (("FLAT_SIZE", 0), ("BLOCK_SIZE", 1), ("_WORTH_FOLDING", 0)):
        monkeypatch.setattr(outline, name, value)


@pytest.mark.parametrize("seed", range(60))
def test_folded_counts_are_those_of_the_unfolded_gates(always_fold, seed):
    rng = random.Random(seed)
    circuit = nested(rng, rng.randrange(1, 5), 3, unitary=False)
    assert counts(circuit) == counts(to_gates(circuit))


def test_repetitions_in_and_around_feed_forward(always_fold):
    step = Repeat(H @ T >> CX, 7)
    measured = MeasureInto.on(1, 0, width=bit @ qubit**2)
    circuit = Repeat(measured >> If(step, Repeat(CX, 3)), 5)
    assert counts(circuit) == counts(to_gates(circuit))


def test_a_billion_rounds():
    n = 10**9
    assert counts(Repeat(Subroutine("step", H @ T >> CX), n)) == Counts(n, n, 3 * n, 2 * n, 2)
    assert counts(Repeat(X, n).controlled(2)) == Counts(6 * n, 7 * n, 15 * n, counts(Repeat(CCX, n)).depth, 3)
    assert counts(Repeat(Wires([1, 0]), n + 1)).cx == 3
    assert counts(If(Repeat(T, n))) == Counts(0, n, n, n, 1)


def test_counts_are_exact_past_the_range_of_floats():
    n = 10**12 + 1
    assert counts(Repeat(Repeat(H @ T >> CX, n) >> H @ Id(1), n)).depth == n * (2 * n + 1)


def test_subroutines_that_double_are_opened_once_each():
    circuit = CX
    for level in range(300):
        circuit = Subroutine(f"level{level}", circuit >> circuit)
    assert counts(circuit) == Counts(2**300, 0, 2**300, 2**300, 2)


def test_a_wide_ladder_is_pipelined():
    ladder = Id(300)
    for wire in range(299):
        ladder >>= CX.on(wire, wire + 1)
    assert counts(Repeat(ladder, 10**9)).depth == 299 + 2 * (10**9 - 1)


@given(st.integers(0, 2**32), st.integers(0, 200))
def test_a_power_is_repeated_multiplication(seed, times):
    rng = np.random.default_rng(seed)
    matrix = np.where(rng.random((5, 5)) < 0.3, rng.integers(0, 9, (5, 5)), maxplus.NEVER)
    matrix[range(5), rng.permutation(5)] = rng.integers(0, 9, 5)
    expected = start = rng.integers(0, 60, (5, 1)).astype(float)
    for _ in range(times):
        expected = (matrix + expected.T).max(axis=1, keepdims=True)
    assert np.array_equal(maxplus.power(matrix, times, start), expected)
