"""The steps structure, parts and inside, and the chain itself, with proofs that were tampered with."""

import numpy as np
import pytest

import catq
from catq import CX, Discard, H, Heap, Id, Netlist, Phase, Proof, Repeat, Rz, S, Subroutine, T, Wires, X, check, pi
from catq.checker.proof import Step
from tests.checker.claims import step


def test_structure_sees_one_diagram():
    assert step("structure", H @ Id(1) >> Id(1) @ T, H @ T).exact
    assert step("structure", Subroutine("f", H >> T), H >> T, {"open": "names"})
    for wrong in (T @ H, H @ T >> Wires([1, 0]), H @ T >> CX):
        assert not step("structure", H @ T, wrong)
    assert not step("structure", H >> T, T >> H)
    assert not step("structure", CX, CX.on(1, 0, width=2))
    assert not step("structure", CX >> CX.on(1, 0), CX.on(1, 0, width=2) >> CX)
    assert not step("structure", H @ Phase(1), H, exact_phase=True)


def test_renumbering_moves_the_ends_too():
    assert not step("structure", H @ T, T @ H, {"lines": [1, 0]})
    assert not step("structure", H @ H, H @ T, {"lines": [0, 0]})
    assert not step("structure", Id(1) @ Discard(1), Id(1) @ Heap(1).dagger())


BEFORE = Netlist(2, [T.on(0), H.on(1), T.on(0), CX.on(0, 1)])
AFTER = Netlist(2, [S.on(0), H.on(1), CX.on(0, 1)])
PARTS = {"before": [0, 1, 0, 2], "after": [0, 1, 2], "chains": [(0, [Step("pauli", Netlist(1, [S.on(0)]))])]}


def test_parts():
    assert step("parts", BEFORE, AFTER, PARTS, exact_phase=True).exact
    assert not step("parts", BEFORE, AFTER.but(phase=pi), PARTS, exact_phase=True)
    assert not step("parts", BEFORE, AFTER.but(phase=pi), PARTS | {"phases": [(0, pi)]}, exact_phase=True)


@pytest.mark.parametrize(
    "change",
    [{"chains": []}, {"chains": [(0, [])]}, {"before": [0, 1, 0]}, {"before": [3, 1, 3, 2]}, {"after": [0, 2, 1]}],
)
def test_parts_with_other_data(change):
    assert not step("parts", BEFORE, AFTER, PARTS | change)


def test_a_part_cannot_reach_round_another():
    split = Netlist(2, [T.on(0), H.on(0), T.on(0), CX.on(0, 1)])
    joined = Netlist(2, [S.on(0), H.on(0), CX.on(0, 1)])
    assert "one after another" in step("parts", split, joined, PARTS).reason


def test_a_kept_gate_cannot_change_sides_with_a_part():
    a, b = Netlist(1, [H.on(0), T.on(0), T.on(0)]), Netlist(1, [S.on(0), H.on(0)])
    data = {"before": [0, 1, 1], "after": [1, 2], "chains": [(1, [Step("pauli", Netlist(1, [S.on(0)]))])]}
    assert not step("parts", a, b, data)


def inside(before, after, *steps, **claim):
    return step("inside", before, after, {"chains": [(0, steps)]}, **claim)


def test_inside_proves_a_body_once_and_counts_its_error_each_time():
    assert inside(Repeat(T >> T, 10**9), Repeat(S, 10**9), Step("pauli", S)).exact
    assert not inside(Repeat(T >> T, 10**9), Repeat(S, 10**9 + 1), Step("pauli", S))
    assert inside(Repeat(Rz(1e-9), 10), Repeat(Id(1), 10), Step("pauli", Id(1))).error_bound == pytest.approx(5e-9)
    assert not inside(Repeat(Rz(1e-9), 10**9), Repeat(Id(1), 10**9), Step("pauli", Id(1)))


def test_a_control_makes_the_phase_count():
    assert inside(Subroutine("f", Rz(pi / 2)), Subroutine("f", S), Step("pauli", S))
    assert not inside(Rz(pi / 2) | Id(1), S | Id(1), Step("pauli", S))


def test_a_phase_cannot_be_lost_in_garbage_on_the_way():
    phased = X @ Phase(pi)
    with_garbage = [Step("pauli", each @ (Heap(1) >> Discard(1))) for each in (phased, X)]
    assert inside(Subroutine("f", phased), Subroutine("f", X), *with_garbage, Step("pauli", X))
    assert not inside(phased | Id(1), CX, *with_garbage, Step("pauli", X))


def test_equal_functions_are_not_equal_among_quantum_gates():
    copying = Subroutine("f", Id(1) @ Heap(1) >> CX >> Id(1) @ Discard(1))
    forgetting = Step("inside", H >> Id(1) >> H, {"chains": [(1, [Step("sat", Id(1))])]})
    proof = Proof(copying, Id(1), (Step("pauli", H >> H >> copying >> H >> H), forgetting), classical=True)
    assert not check(proof)
    assert not step("inside", H >> copying >> H, forgetting.to, forgetting.data, classical=True)


def test_the_result_names_the_step_that_failed():
    proof = Proof(T >> T, X, (Step("pauli", S), Step("pauli", X)))
    assert check(proof).step == 2 and "step 2 (pauli)" in str(check(proof))
    assert not check(Proof(T >> T, X, proof.steps[:1]))
    assert not check(Proof(T, S, (Step("trust me", S),)))
    assert check(Proof(T >> T, S, proof.steps[:1]).reversed())


def test_raw_arrays_are_not_trusted():
    broken = Netlist.from_arrays(AFTER.frame, [CX], np.array([0, 0]), np.array([1, 1, 1, 1]))
    assert "twice" in step("pauli", Id(2), broken).reason


@pytest.mark.parametrize("exact_phase", [False, True])
def test_small_parts_are_measured_as_matrices(exact_phase):
    old = [catq.Rzz(0.3).on(2, 0), H.on(1), catq.Ry(0.4).on(1), CX.on(2, 1)]
    new = [CX.on(0, 2), catq.P(0.3).on(2), CX.on(0, 2), catq.U(np.pi / 2 + 0.4, 0, np.pi).on(1), CX.on(2, 1)]
    data = {"before": [0, 1, 1, 2], "after": [0, 0, 0, 1, 2], "chains": [], "small": [0, 1]}

    def checked(gates, phase=-0.15, **changes):
        given = data | {"phases": [(0, catq.Angle.of(phase))]} | changes
        return step("parts", Netlist(3, old), Netlist(3, gates, phase=-0.15), given, exact_phase=exact_phase)

    assert 0 < checked(new).error_bound < 1e-12
    assert bool(checked(new, phase=0.15)) != exact_phase
    assert not checked([*new[:1], catq.P(0.3).on(0), *new[2:]])
    assert not checked([*new[:4], CX.on(1, 2)], small=[0, 1, 2])
    assert not checked(new, small=[0])
    assert "two lines" in checked(new, before=[0] * 4, after=[0] * 5, small=[0]).reason
    assert "not known" in checked([*new[:3], catq.Box("f", 1).on(1), new[4]]).reason
