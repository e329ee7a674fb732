"""How senses and bounds combine along a chain, and what the core refuses before a step runs."""

import pkgutil

import numpy as np
import pytest

from catq import CX, Box, Discard, H, Heap, Id, Measure, Phase, Proof, Repeat, Reset, Rz, S, T, X, Z, pi, to_netlist
from catq.checker import steps
from catq.checker.core import OTHER_CIRCUITS, check_proof, kind_named
from catq.checker.proof import Step
from catq.checker.senses import Sense
from tests.checker.claims import step

LOSSY = Heap(1) >> Discard(1)


@pytest.mark.parametrize("name", [module.name for module in pkgutil.iter_modules(steps.__path__)])
def test_each_kind_declares_itself_and_refuses_what_it_does_not_know(name):
    kind = kind_named(name)
    assert kind.SENSES and "sound because" in kind.__doc__.lower()
    assert "malformed" in step(name, X, X, {"unheard_of": 1}).reason


def test_a_bound_does_not_go_from_channels_back_to_operators():
    """Half the diamond norm is the smaller of the two, so it would understate the distance."""

    def through_garbage(a, b):
        chain = Step("dense", a @ LOSSY), Step("dense", b @ LOSSY), Step("dense", b)
        return Proof(a, b, chain, tolerance=0.9)

    assert not check_proof(through_garbage(Rz(0.1), Rz(0.7)))
    exact = Step("heap", T @ LOSSY), Step("pauli", Rz(pi / 4) @ LOSSY), Step("heap", Rz(pi / 4))
    assert check_proof(Proof(T, Rz(pi / 4), exact)).sense == Sense.OPERATOR
    assert not check_proof(Proof(T, Rz(pi / 4), exact, exact_phase=True))


def test_a_bound_goes_from_operators_to_channels():
    a, b = Rz(0.1), Rz(0.7)
    result = check_proof(Proof(a, b @ LOSSY, (Step("dense", b), Step("heap", b @ LOSSY)), tolerance=0.9))
    assert result.sense == Sense.CHANNEL and result.error_bound >= np.sin(0.3)


def test_a_function_has_no_bound():
    chain = Step("pauli", X >> Rz(1e-9)), Step("pauli", X)
    assert check_proof(Proof(X, X, chain)) and not check_proof(Proof(X, X, chain, classical=True))


def test_a_function_is_not_put_among_superpositions():
    copied = Id(1) @ Heap(1) >> CX >> Id(1) @ Discard(1)
    inner = Step("inside", H >> Id(1) >> H, {"chains": [(1, [Step("sat", Id(1))])]})
    around = H >> Repeat(copied, 1) >> H
    assert step("sat", copied, Id(1), classical=True)
    assert not check_proof(Proof(around, inner.to, (inner,), classical=True))


def test_the_links_and_the_steps_are_one_chain():
    left, right = S >> Repeat(Reset, 0), Rz(pi / 2) >> Repeat(Reset, 0)
    proof = Proof(left, right, (Step("cases", right, {"split": [], "close": [], "channel": True}),), exact_phase=True)
    assert check_proof(proof).sense == Sense.CHANNEL
    assert check_proof(proof, about=(S, Rz(pi / 2))).reason.startswith(OTHER_CIRCUITS)


def test_the_links_share_the_tolerance_with_the_steps():
    proof = Proof(Rz(0.3), Rz(0.3 + 1.2e-7), (Step("pauli", Rz(0.3 + 1.2e-7)),))
    assert check_proof(proof) and not check_proof(proof, about=(Rz(0.3 - 1.2e-7), proof.right))


def test_the_reader_may_ask_for_more_than_the_proof_claims():
    assert check_proof(Proof(T >> T, S, (Step("pauli", S),)), exact_phase=True).sense == Sense.PHASE
    assert not check_proof(Proof(Rz(pi / 2), S, (Step("pauli", S),)), exact_phase=True)
    assert not check_proof(Proof(Measure, Measure), exact_phase=True)
    rough = Proof(Rz(0.3), Rz(0.4), (Step("pauli", Rz(0.4)),), tolerance=0.5)
    assert check_proof(rough, tolerance=0.06) and not check_proof(rough, tolerance=0.04)


def test_a_reader_who_sets_a_tolerance_is_not_answered_with_functions():
    copied = Id(1) @ Heap(1) >> CX >> Id(1) @ Discard(1)
    proof = Proof(copied, Id(1), (Step("sat", Id(1)),), classical=True)
    assert check_proof(proof).sense == Sense.FUNCTION and not check_proof(proof, tolerance=1e-7)


@pytest.mark.parametrize("tolerance", [float("nan"), float("inf"), -1, 2, "0.1"])
def test_a_proof_cannot_choose_a_tolerance_that_allows_anything(tolerance):
    assert not step("dense", X, Z, tolerance=tolerance)


@pytest.mark.parametrize("numbers", [[2**63 - 1], [-1], [0.5], [True], np.array([2**63 - 1]), np.array([[0]]), "0", 0])
def test_part_numbers_are_small_whole_numbers(numbers):
    data = {"before": numbers, "after": [], "chains": [[2**63 - 1, []]]}
    assert "malformed" in step("parts", to_netlist(X), to_netlist(Id(1)), data).reason


@pytest.mark.parametrize("close", [[], [0, 1, 2, 3]])
def test_two_uses_of_a_box_on_bits_are_two_states(close):
    f, data = Box("f", 2), {"split": [], "close": close}
    straight = Heap(4) >> f.on(0, 1) >> f.on(2, 3)
    assert step("cases", straight, Heap(4) >> f @ f, data)
    assert not step("cases", straight, Heap(4) >> f.on(0, 3) >> f.on(2, 1), data)


def test_discarding_no_wires_keeps_no_phase():
    rewrite = {"law": 0, "values": {"g": Phase(1)}, "backward": False, "gates": [], "inputs": [], "outputs": []}
    data = {"laws": [{"axiom": "garbage_processing"}], "rewrites": [rewrite]}
    assert step("law", Phase(1), Id(0), data) and not step("law", Phase(1), Id(0), data, exact_phase=True)
