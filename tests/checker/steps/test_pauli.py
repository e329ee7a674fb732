import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from catq import (
    CX,
    SWAP,
    SX,
    Barrier,
    Box,
    Discard,
    H,
    Heap,
    Id,
    If,
    MeasureInto,
    Netlist,
    Phase,
    Repeat,
    Reset,
    Rx,
    Rz,
    S,
    T,
    Wires,
    X,
    Z,
    bit,
    pi,
    qubit,
    symbol,
)
from catq.algebra.terms.boxes import Opaque
from catq.checker.paulis import pauli_list
from catq.checker.paulis.pauli_list import PauliList
from catq.optimizer.passes.merge import merged
from tests.checker.claims import mutated, same, step
from tests.circuits import netlists, random_netlist


@given(netlists(4, 60, rotations=0.2), st.permutations(range(4)))
def test_it_accepts_merging_with_its_global_phase(circuit, order):
    circuit = circuit >> Wires(order)
    assert step("pauli", circuit, merged(circuit), exact_phase=True)
    assert not step("pauli", circuit, merged(circuit) @ Phase(pi / 4), exact_phase=True)


@given(netlists(3, 25), st.integers(0, 99), st.booleans())
def test_it_accepts_no_changed_circuit(circuit, seed, exact_phase):
    other = mutated(merged(circuit), seed)
    assert not step("pauli", circuit, other, exact_phase=exact_phase) or same(circuit, other, exact_phase)


@given(netlists(3, 30, [H, S, SX, X, Z, CX]), st.integers(0, 99))
def test_it_decides_clifford_circuits(circuit, seed):
    other = mutated(circuit, seed, [Z, S, X])
    assert bool(step("pauli", circuit, other, exact_phase=True)) == same(circuit, other, True)


def test_the_phase_of_a_clifford_identity():
    assert step("pauli", Repeat(H >> S, 3), Id(1) @ Phase(pi / 4), exact_phase=True).exact
    assert step("pauli", Rz(2 * pi), Id(1) @ Phase(pi), exact_phase=True).exact
    assert step("pauli", SWAP, Wires([1, 0]), exact_phase=True).exact


def test_symbols_cancel_for_all_their_values():
    a, b = symbol("a"), symbol("b")
    assert step("pauli", Rz(a) >> X >> Rz(b), X >> Rz(b - a), exact_phase=True).exact
    assert not step("pauli", Rz(a), Rz(b))
    assert not step("pauli", Rz(a * 1e-12), Id(1))


def test_rounding_adds_to_the_bound():
    assert step("pauli", Rz(pi / 2 + 1e-8) >> H >> T, S >> H >> T).error_bound == pytest.approx(5e-9)
    assert 0 < step("pauli", T >> Rx(1e-9) >> T, S).error_bound < 1e-9
    assert not step("pauli", T >> Rx(1e-9) >> T, S, tolerance=1e-10)
    assert not step("pauli", Repeat(Rz(1e-8) >> H, 100), Id(1))


def test_small_rotations_that_both_sides_keep_cost_nothing():
    circuit = Repeat(Rz(1e-9) >> H >> T >> H, 400) >> T >> T
    assert step("pauli", circuit, Repeat(Rz(1e-9) >> H >> T >> H, 400) >> S).exact
    assert step("pauli", circuit, merged(circuit))


def test_a_huge_angle_is_not_taken_for_nothing():
    assert not step("pauli", Rz(1e300), Id(1))


@pytest.mark.parametrize("fence", [Reset, Box("f", 1), Barrier(1), Opaque("g", 1)], ids=str)
def test_nothing_crosses_a_fence(fence):
    assert step("pauli", T @ T >> fence @ T, T @ S >> fence @ Id(1)).exact
    for moved in (T, X, H):
        assert not step("pauli", moved >> fence, fence >> moved)
    assert not step("pauli", fence, Id(1)) and not step("pauli", Id(1), fence)
    assert not step("pauli", fence @ Id(1), Id(1) @ fence)


def test_barriers_may_be_read_as_identities():
    assert step("pauli", T >> Barrier(1) >> T, S, {"barriers": False})


def test_measurements_keep_their_order_on_a_bit():
    def program(*gates):
        return Netlist(qubit**2 @ bit, gates)

    first, second, flip = MeasureInto.on(0, 2), MeasureInto.on(1, 2), If(X).on(2, 1)
    assert step("pauli", program(T.on(1), first, T.on(1), flip), program(first, S.on(1), flip))
    assert not step("pauli", program(first, second), program(second, first))
    assert not step("pauli", program(first, flip), program(first, If(Z).on(2, 1)))


def test_heap_and_garbage_are_paired_and_padded():
    borrowing = Id(1) @ Heap(1) >> SWAP >> Id(1) @ T >> SWAP >> Id(1) @ Discard(1)
    assert step("pauli", borrowing, T)
    assert not step("pauli", borrowing, T, exact_phase=True)
    assert not step("pauli", Id(1) @ Heap(1) >> CX >> Id(1) @ Discard(1), Id(1))
    assert not step("pauli", Id(1) @ Discard(1), Id(1) @ Heap(1).dagger())
    assert not step("pauli", Id(1) @ Discard(1), Discard(1) @ Id(1))


def test_folded_ops_cancel_only_against_themselves():
    loop, other = Repeat(H >> T, 10**9), Repeat(H >> T, 10**9 + 1)
    assert step("pauli", T >> T >> loop, S >> loop, {"folded": True}).exact
    assert not step("pauli", loop, other, {"folded": True})
    assert not step("pauli", loop, Opaque("_", 1, "0"), {"folded": True})


def test_long_lists_find_every_clash(monkeypatch):
    monkeypatch.setattr(pauli_list, "_BLOCK", 16)
    rng, paulis = random.Random(0), PauliList(3)
    for _ in range(400):
        paulis.append(rng.randrange(1, 64))
        if paulis.paulis[slot := rng.randrange(len(paulis.paulis))] and rng.random() < 0.6:
            paulis.remove(slot)
        asked, start = rng.randrange(64), rng.randrange(len(paulis.paulis))
        odd = [((p >> 3 & asked).bit_count() + (asked >> 3 & p).bit_count()) % 2 for p in paulis.paulis]
        assert list(paulis.clashes(asked, start)) == [s for s in reversed(range(start, len(odd))) if odd[s]]


def test_a_wide_and_long_circuit():
    circuit = random_netlist(70, 3000, 1)
    assert step("pauli", circuit, merged(circuit)).exact
    assert not step("pauli", circuit, merged(circuit >> T.on(69)))
