import numpy as np
import pytest

import catq
from catq import CCX, CX, H, Id, If, Netlist, Repeat, Rx, Rz, Subroutine, T, counts, pi, to_matrix
from catq.algebra.terms.morphism import walk
from catq.checker.proof import Proof, Step
from catq.optimizer.context import Context
from catq.optimizer.passes.merge import merge
from catq.optimizer.passes.subroutines import subroutines
from catq.synthesis import Lists, quantamorphism
from tests.circuits import random_netlist

WASTEFUL = Subroutine("wasteful", CX >> T @ Id(1) >> CX >> T @ H)


def improved(circuit, improve=merge, **options):
    """The result, once the checker has accepted it, and each body that was handed over, with its context."""
    asked = []

    def spy(body, context):
        asked.append((body, context))
        return improve(body, context)

    steps = subroutines(circuit, Context(**options), spy)
    result = steps[-1].to if steps else circuit
    assert catq.check(Proof(circuit, result, tuple(steps), exact_phase=options.get("exact_phase", False)))
    return result, asked


def test_a_circuit_without_calls_is_left_alone():
    assert improved(CX >> CX) == (CX >> CX, [])


def test_a_body_is_improved_once_wherever_it_is_called():
    outer = Subroutine("outer", Id(3) >> WASTEFUL.on(0, 1) >> WASTEFUL.on(2, 1))
    result, asked = improved(Id(3) >> Repeat(outer, 10**9) >> WASTEFUL.on(1, 2))
    assert [body for body, _ in asked] == [WASTEFUL.body]
    assert counts(result).cx == 0 and any(isinstance(node, Repeat) and node.times == 10**9 for node in walk(result))
    assert asked[0][1].tolerance * (2 * 10**9 + 1) <= Context().tolerance


def test_the_gates_between_calls_are_improved():
    result, _ = improved(CX >> CX >> Repeat(CX >> H @ T, 10**9) >> CX >> T @ Id(1) >> CX)
    assert counts(result).cx == 10**9


def test_a_control_keeps_the_phase_of_a_body():
    minus_one = Subroutine("minus", Rz(pi) >> Rz(pi))
    result, asked = improved(minus_one.controlled(), ancillas=True)
    assert all(context.exact_phase and not context.ancillas for _, context in asked)
    assert counts(result).cx == 0 and np.allclose(to_matrix(result), np.diag([1, 1, -1, -1]))


def test_the_checker_refuses_a_body_that_lost_its_phase_under_a_control():
    with pytest.raises(AssertionError, match=r"rejected|accepted=False"):
        improved(Subroutine("minus", Rz(2 * pi)).controlled(), lambda body, context: [Step("pauli", Netlist(1))])


def test_a_body_that_would_cost_more_under_its_control_is_kept():
    circuit = Subroutine("toffoli", CCX >> T.on(0) >> T.on(0)).controlled()
    assert counts(improved(circuit)[0]).cx <= counts(circuit).cx


@pytest.mark.parametrize("seed", range(8))
def test_nested_calls_keep_their_matrix(seed):
    f, g = (Subroutine(name, random_netlist(2, 12, seed + at, rotations=0.2)) for at, name in enumerate("fg"))
    h = Subroutine("h", random_netlist(3, 6, seed) >> (f | g.dagger()) >> Repeat(g >> Rx(0.3) @ T, 5).on(2, 0))
    circuit = Repeat(h, 3) >> f.on(1, 2) >> random_netlist(3, 6, seed + 9)
    result, _ = improved(circuit, exact_phase=True)
    assert np.allclose(to_matrix(result), to_matrix(circuit)) and counts(result).cx <= counts(circuit).cx


def test_a_call_under_a_bit():
    assert counts(improved(If(Repeat(WASTEFUL, 10**6)))[0]).cx == 0


def test_the_proof_for_deeply_nested_calls_can_be_stored(tmp_path):
    circuit = WASTEFUL
    for level in range(39):
        circuit = Subroutine(f"level{level}", circuit >> circuit)
    result = catq.optimize(circuit, effort="fast")
    result.proof.save(tmp_path / "proof.json")
    assert result.after.cx == 0 and catq.check(Proof.load(tmp_path / "proof.json"))


def test_optimize_leaves_a_billion_rounds_folded():
    result = catq.optimize(Repeat(WASTEFUL, 10**9), effort="fast")
    assert (result.before.cx, result.after.cx) == (2 * 10**9, 0) and result.exact and catq.check(result.proof)


def test_a_fold_over_200_elements():
    result = catq.optimize(quantamorphism(WASTEFUL @ Id(1) >> CX.on(1, 2), Lists(200, 2)), effort="fast")
    assert (result.before.cx, result.after.cx) == (600, 200) and catq.check(result.proof)
