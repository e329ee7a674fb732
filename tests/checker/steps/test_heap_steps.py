import itertools
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from catq import (
    CCX,
    CX,
    CZ,
    RCCX,
    Discard,
    H,
    Heap,
    Id,
    Measure,
    Netlist,
    P,
    Reset,
    Rz,
    S,
    Subroutine,
    T,
    X,
    Z,
    pi,
    to_matrix,
)
from catq.algebra.netlists.framing import declare
from catq.algebra.terms.angles import ZERO
from catq.algebra.terms.gate import TABLE
from catq.algebra.terms.gates import Phase
from catq.algebra.terms.objects import bit
from catq.checker.paths.booleans import Diagrams, Formulas
from catq.checker.paths.moves import FLIP, MIX, moves
from catq.checker.proof import Step
from catq.checker.steps.ancillas import on_heap
from tests.circuits import random_netlist
from tests.open_circuits import accepts, mutated, open_netlist, same_channel

STEPS = [
    ("heap", {}),
    ("heap", {"diagrams": True}),
    ("garbage", {}),
    ("channel", {}),
    ("channel", {"sorted": 1, "upward": 1}),
]


@pytest.mark.parametrize("angle", [0, pi, -pi, 2 * pi, 3 * pi, 0.4])
def test_moves_are_the_gate(angle):
    for row in TABLE.values():
        op = row(*[angle, 0.3, 0.5, 0.7][: row.angles]).controlled("0")
        if any(move.kind == MIX for move in moves(op)):
            continue
        width = len(op.dom)
        matrix = np.zeros((2**width,) * 2, dtype=complex)
        for column, start in enumerate(itertools.product((0, 1), repeat=width)):
            bits, phase = list(start), 0.0
            for move in moves(op):
                if all(bits[port] == value for port, value in move.controls):
                    phase += float(move.angle)
                    if move.kind == FLIP:
                        bits[move.targets[0]] ^= 1
            matrix[int("".join(map(str, bits)), 2), column] = np.exp(1j * phase)
        assert np.allclose(matrix, to_matrix(op)), op


@settings(max_examples=150)
@given(st.integers(0, 2**32), st.integers(0, 2**32))
def test_no_step_accepts_a_changed_channel(seed, change):
    a = open_netlist(seed)
    b = mutated(a, change)
    if any(accepts(a, [Step(kind, b, data)]) for kind, data in STEPS):
        assert same_channel(a, b)


@pytest.mark.parametrize(("kind", "data"), STEPS)
@pytest.mark.parametrize(
    ("a", "b"),
    [
        (Id(1) @ Heap(1) >> CX >> CX >> Id(1) @ Discard(1), Id(1) @ Heap(1) >> CX >> Id(1) @ Discard(1)),
        (Id(1) @ Heap(1) >> CX >> Id(1) @ Heap(1).dagger(), Id(1) @ Heap(1) >> CX >> Id(1) @ Discard(1)),
        (Id(1) @ Heap(1) >> Id(1) @ X >> Id(1) @ Heap(1).dagger(), Id(1) @ Heap(1) >> Id(1) @ Heap(1).dagger()),
        (CZ >> Id(1) @ Discard(1), Id(1) @ Discard(1)),
        (T >> H >> Measure, H >> Measure),
        (Heap(2) >> H @ H, Heap(2) >> H @ Id(1) >> CX),
        (Reset, Id(1)),
        (H >> Measure >> Discard(bit) @ Heap(1), Id(1)),
        (Heap(2) >> H @ H >> H @ Id(1) >> H @ Id(1), Heap(2) >> H @ Id(1) >> CX),
        (Heap(1) >> H >> T, Heap(1) >> H >> T.dagger()),
        (Heap(2) >> H @ H >> T @ T, Heap(2) >> H @ H >> T @ T >> CZ),
        (Id(1) @ Heap(1) >> CX >> P(1e-5) @ Id(1), Id(1) @ Heap(1) >> CX),
    ],
)
def test_near_misses_are_rejected(a, b, kind, data):
    assert not same_channel(a, b)
    assert not accepts(a, [Step(kind, b, data)])


def test_a_control_cannot_hide_a_lost_phase():
    borrowed, plain = Id(1) @ Heap(1) >> Id(1) @ (X >> Z >> X) >> Id(1) @ Heap(1).dagger(), Id(1)
    assert accepts(borrowed, [Step("heap", plain)])
    assert not accepts(borrowed, [Step("heap", plain)], exact_phase=True)
    assert accepts(borrowed, [Step("heap", Phase(pi) @ plain)], exact_phase=True)
    with_garbage = Id(1) @ (Heap(1) >> Discard(1))
    assert not accepts(plain, [Step("heap", with_garbage)], exact_phase=True)
    assert not accepts(with_garbage, [Step("garbage", Phase(pi) @ with_garbage)], exact_phase=True)
    assert not accepts(borrowed, [Step("channel", plain)], exact_phase=True)


@given(st.integers(0, 2**32))
def test_rotations_on_a_heap_are_told_apart(seed):
    """Many rotations that break stabilizers, against the same with one Clifford gate more."""
    rng, gates = random.Random(seed), [H, H, S, CX, CX, T, Rz(0.3)]
    a = declare(random_netlist(4, 25, seed, gates), heap=[1, 2, 3], garbage=[3][: seed % 2])
    placed = [op.on(*lines) for op, lines in a.gates()]
    for place in (0, 3, 12, 25):
        extra = (op := rng.choice([S, Z, X, CX, CZ])).on(*rng.sample(range(4), len(op.dom)))
        b = Netlist(4, [*placed[:place], extra, *placed[place:]]).but(frame=a.frame)
        if any(accepts(a, [Step(kind, b, data)]) for kind, data in STEPS):
            assert same_channel(a, b)


def test_diagrams_see_what_formulas_do_not():
    square, sums = RCCX >> RCCX, Id(2) >> S.on(0) >> S.on(1) >> CX.on(0, 1) >> P(-pi / 2).on(1) >> CX.on(0, 1)
    for a, b in ((square, Id(3)), (sums, CZ)):
        assert accepts(a, [Step("heap", b, {"diagrams": True})], exact_phase=True)
        assert not accepts(a, [Step("heap", b)])
    assert not accepts(RCCX, [Step("heap", CCX, {"diagrams": True})])


@pytest.mark.parametrize("booleans", [Formulas(), Diagrams()])
def test_long_sums_keep_their_complement_and_stay_distinct(booleans):
    sums = list(itertools.accumulate(map(booleans.variable, range(300)), booleans.xor))
    assert len(set(sums)) == 300
    assert all(booleans.all([each, booleans.xor(each, booleans.one)]) == booleans.zero for each in sums[::16])
    assert booleans.constant({sums[-1]: pi}) is None
    assert booleans.constant({sums[-1]: 2 * pi}) == ZERO


def _using_a_clean_wire(before):
    old, new = Subroutine("old", X @ Id(1)), Subroutine("new", CX.on(1, 0, width=2) >> X @ Id(1))
    a, b = (Netlist(3, [*before, op.on(0, 1)], inputs=[0, 2]) for op in (old, new))
    chain = [Step("heap", on_heap(new, 1))]
    return a, Step("ancillas", b, {"chains": [(len(a.ops) - 1, 1, chain)]})


def test_ancillas_must_be_known_to_be_clean():
    a, step = _using_a_clean_wire([CX.on(2, 1), H.on(0), CX.on(2, 1)])
    assert accepts(a, [step])
    assert same_channel(a, step.to)
    for before in ([CX.on(2, 1)], [X.on(1)], [CX.on(2, 1), H.on(2), CX.on(2, 1)]):
        a, step = _using_a_clean_wire(before)
        assert not accepts(a, [step])


def test_tampered_ancilla_data_is_rejected():
    a, step = _using_a_clean_wire([H.on(0)])
    ((index, _, chain),) = step.data["chains"]
    for chains in ([], [(0, 1, chain)], [(index, 1, [])], *([(index, n, chain)] for n in (-1, 0, 2, 3, 0.5, "1"))):
        assert not accepts(a, [replace(step, data={"chains": chains})])
    assert not accepts(a, [replace(step, to=step.to.but(wires=step.to.wires[[0, 2, 1]]))])


def test_definitions_opens_only_what_it_names():
    opened = Netlist(3, [H.on(2), Z.controlled(2).on(0, 1, 2), H.on(2)])
    assert accepts(CCX, [Step("definitions", opened, {"ops": [CCX]})], exact_phase=True)
    assert not accepts(CCX, [Step("definitions", opened, {"ops": []})])
    assert not accepts(CCX, [Step("definitions", opened.take([0, 1]), {"ops": [CCX]})])
