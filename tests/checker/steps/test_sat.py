import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from catq import CCX, CS, CX, CZ, Discard, H, Heap, Id, Netlist, Phase, Rz, S, T, Tdg, X, pi
from catq.checker.paths.propagation import FORGET, refute
from catq.checker.senses import Claim, Rejected
from catq.checker.steps.sat import Difference
from catq.prover.solver import satisfy
from tests.checker.claims import step

# The majority of three wires, added to a fourth in two ways.
BY_PAIRS = Netlist(4, [CCX.on(0, 1, 3), CCX.on(0, 2, 3), CCX.on(1, 2, 3)])
BY_ONE_AND = Netlist(4, [CX.on(0, 1), CX.on(0, 2), CCX.on(1, 2, 3), CX.on(0, 3), CX.on(0, 1), CX.on(0, 2)])


def lemmas_for(a, b):
    difference = Difference(a, b, False, Claim())
    return satisfy(difference.logic, difference.goal, Claim()).lemmas


def test_a_refutation_is_replayed():
    lemmas = lemmas_for(BY_PAIRS, BY_ONE_AND)
    assert step("sat", BY_PAIRS, BY_ONE_AND, {"lemmas": lemmas}).exact
    assert "no contradiction" in step("sat", BY_PAIRS, BY_ONE_AND, {"lemmas": []}).reason
    for claimed in (lemmas, [[]], [[0]], [[-2]], [[10**9]], [["x"]], 7):
        assert not step("sat", BY_PAIRS >> CCX.on(0, 1, 3), BY_ONE_AND, {"lemmas": claimed})


def test_without_lemmas_every_input_is_tried():
    assert step("sat", BY_PAIRS, BY_ONE_AND).exact
    assert not step("sat", X.controlled(18), Id(19))
    assert "too many" in step("sat", X.controlled(40), Id(41)).reason


clauses = st.lists(st.lists(st.integers(0, 7), min_size=1, max_size=3), max_size=14)


@given(clauses, st.lists(st.lists(st.integers(FORGET, 7), max_size=2), max_size=6))
def test_no_lemmas_refute_clauses_that_can_hold(formula, lemmas):
    worlds = itertools.product((0, 1), repeat=4)
    if any(all(any(world[k >> 1] != k & 1 for k in clause) for clause in formula) for world in worlds):
        with pytest.raises(Rejected):
            refute(formula, lemmas, 4, Claim())
    else:
        tree = [
            list(c) for depth in (4, 3, 2, 1) for c in itertools.product(*((2 * v, 2 * v + 1) for v in range(depth)))
        ]
        refute(formula, tree, 4, Claim())


def test_phases_are_counted():
    assert step("sat", CS, T @ T >> CX >> Id(1) @ Tdg >> CX, exact_phase=True)
    assert step("sat", X >> S >> X >> S, Id(1) @ Phase(pi / 2), exact_phase=True)
    assert not step("sat", X >> S >> X >> S, Id(1), exact_phase=True)
    assert not step("sat", CS, CZ) and not step("sat", Rz(0.3), Id(1))
    assert step("sat", Rz(0.3) @ X, Id(1) @ X >> Rz(0.3) @ Id(1))


def test_garbage_counts_unless_the_claim_is_classical():
    copying = Id(1) @ Heap(1) >> CX >> Id(1) @ Discard(1)
    assert step("sat", copying, Id(1), classical=True)
    for pairs in (False, True):
        assert not step("sat", copying, Id(1), {"pairs": pairs})
    assert step("sat", copying >> S, copying, {"pairs": True})


def test_superpositions_are_refused():
    assert "superpositions" in step("sat", H, H).reason
