"""Repetitions are made smaller and proved without unrolling, and a control passes flagged subroutines by."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit.quantum_info import Operator

import catq
from catq import CCX, CX, CZ, Box, H, Id, Netlist, Phase, Repeat, Rx, Rz, Rzz, S, Subroutine, T, X, symbol
from catq.rewriting import rewrite

PLACED = [
    *(gate.on(wire) for gate in (H, T, T.dagger(), S, X, Rz(0.3), Rx(0.7)) for wire in (0, 1)),
    *(gate.on(*wires) for gate in (CX, CZ, Rzz(0.4)) for wires in ((0, 1), (1, 0))),
    Phase(0.2).on(),
]


def matrix(circuit):
    return Operator(catq.to_qiskit(circuit)).data


@settings(max_examples=60)
@given(st.lists(st.sampled_from(PLACED), max_size=2), st.lists(st.sampled_from(PLACED), max_size=3), st.integers(0, 40))
def test_a_rewritten_power_is_the_power_of_the_matrix(outer, inner, times):
    body = Netlist(2, outer) >> Netlist(2, inner) >> Netlist(2, outer).dagger()
    result = rewrite(Repeat(body, times))
    assert result.proof.exact_phase and result.circuit.size <= max(body.size, 1) * max(times, 1)
    assert np.allclose(matrix(result.circuit), np.linalg.matrix_power(matrix(body), times))


@pytest.mark.parametrize(
    ("body", "order"),
    [
        (H, 2),
        (H >> S, 24),
        (CX >> CX.on(1, 0), 3),
        (CCX >> X.on(0), 4),
        (Netlist(9, [CX.on(i, i + 1) for i in range(8)][::2]) >> H.on(8), 2),
    ],
)
def test_whole_cycles_are_dropped(body, order):
    result = rewrite(Repeat(body, order * 10**15 + 1))
    assert result.circuit.size <= body.size + 1 and catq.check(result.proof).exact
    assert catq.prove(result.circuit, body, exact_phase=True)


def test_rotations_that_commute_have_their_angles_multiplied():
    layer = Rzz("a") >> Rz(0.25) @ T
    wanted = Rzz(symbol("a") * 10**9) >> Rz(0.25 * 10**9) @ Id(1)
    assert catq.prove(Repeat(layer, 10**9), wanted, exact_phase=True).exact
    assert catq.prove(Repeat(layer, 10**9 + 1), wanted).status == "different"


def test_nested_powers_of_a_conjugated_box_come_apart():
    u, f = Box("u", 2), Box("f", 2)
    assert catq.prove(Repeat(Repeat(u >> f >> u.dagger(), 10**6), 10**6), u >> Repeat(f, 10**12) >> u.dagger())


def test_powers_of_one_body_are_compared_by_induction():
    a, b = Rx(0.3) @ H >> CX, T @ Rz(0.1)
    assert catq.prove(Repeat(a >> b, 10**9) >> a, a >> Repeat(b >> a, 10**9))


def test_a_power_that_has_no_law_stays():
    power = Repeat(Rx(0.3) >> Rz(0.4), 10**9)
    assert rewrite(power).circuit == power


def _around(undo, flag):
    prepare = Subroutine("prepare", H @ T >> CX >> CX.on(1, 0), no_control=flag)
    return Subroutine("whole", prepare >> Rz(0.3) @ Id(1) >> Subroutine("undo", undo, no_control=flag))


UNDO = H @ H >> CX >> H @ H >> CX >> H @ Rz(-catq.pi / 4) @ Phase(-catq.pi / 8)


@pytest.mark.parametrize("pattern", ["1", "0", "10"])
def test_a_control_passes_flagged_subroutines_by(pattern):
    flagged = _around(UNDO, True).controlled(pattern)
    result = catq.optimize(flagged, effort="fast")
    assert np.allclose(matrix(result.circuit), matrix(flagged))
    assert result.after.cx <= 4 + catq.counts(Rz(0.3).controlled(pattern)).cx
    assert (
        catq.counts(rewrite(flagged).circuit).cx
        < catq.counts(rewrite(_around(UNDO, False).controlled(pattern)).circuit).cx
    )


def test_a_false_flag_changes_nothing():
    flagged = _around(UNDO >> T @ Id(1), True).controlled()
    assert np.allclose(matrix(catq.optimize(flagged, effort="fast").circuit), matrix(flagged))
