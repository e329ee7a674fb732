import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from catq import (
    CCX,
    CX,
    CZ,
    Box,
    Discard,
    H,
    Heap,
    Id,
    Measure,
    Phase,
    Repeat,
    Reset,
    Rx,
    Rz,
    S,
    T,
    X,
    Z,
    pi,
    rotation,
    to_channel,
    to_matrix,
)
from catq.checker.steps import dense
from catq.optimizer.passes.merge import merged
from tests.checker.claims import mutated, same, step
from tests.circuits import channels, netlists, terms


@given(terms(3), terms(3))
def test_its_bound_is_never_below_the_distance(a, b):
    nearly = a >> Rx(0.01).on(1) >> Phase(0.002).on()
    distance = np.linalg.norm(to_matrix(a) - to_matrix(nearly), 2)
    assert distance <= step("dense", a, nearly, exact_phase=True, tolerance=0.5).error_bound < 3 * distance
    assert bool(step("dense", a, b)) == same(a, b)


@given(netlists(3, 40), st.integers(0, 99))
def test_exact_angles_give_an_exact_answer(circuit, seed):
    assert step("dense", circuit, merged(circuit), exact_phase=True).exact
    other = mutated(circuit, seed)
    assert step("dense", circuit, other).exact == same(circuit, other)


def test_coefficients_outgrow_machine_words():
    long = Repeat(H >> T, 300)
    assert step("dense", long >> S, long >> T >> T, exact_phase=True).exact


def test_nearly_equal_is_not_exact():
    assert step("dense", Rz(pi / 2**40), Id(1)).error_bound > 0
    assert 0 < step("dense", T >> H >> T, rotation(to_matrix(T >> H >> T)) >> Rz(0.1) >> Rz(-0.1)).error_bound < 1e-12
    assert not step("dense", T @ Phase(pi / 8), T, exact_phase=True)


@pytest.mark.parametrize("most_kraus", [256, 0], ids=["kraus", "superoperator"])
@given(channels(1), channels(1))
def test_channels(most_kraus, a, b):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dense, "_MOST_KRAUS", most_kraus)
        assert bool(step("dense", a, b)) == np.allclose(to_channel(a), to_channel(b))
        assert step("dense", a, a >> Id(1) @ (Heap(1) >> H) >> Id(1) @ Discard(1))


def test_garbage_may_hold_the_same_in_another_basis():
    def copying(gate):
        return Id(1) @ Heap(1) >> CX >> Id(1) @ gate >> Id(1) @ Discard(1)

    assert step("dense", copying(H), copying(T))
    assert step("dense", Z >> Measure, Measure) and step("dense", H >> Reset, Reset)
    assert not step("dense", copying(X), Id(1))
    assert step("dense", copying(X), Id(1), classical=True).exact


def test_assertions_are_part_of_the_meaning():
    asserting = Id(2) @ Heap(1) >> CCX >> Id(2) @ Heap(1).dagger()
    assert not step("dense", asserting, Id(2))
    assert step("dense", asserting >> CZ, asserting)


@pytest.mark.parametrize("circuit", [Rz("a"), Box("f", 1), H @ Id(40)], ids=["symbol", "box", "wide"])
def test_it_steps_aside(circuit):
    assert not step("dense", circuit, circuit)
