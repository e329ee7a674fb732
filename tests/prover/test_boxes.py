import pytest

import catq
from catq import CX, SWAP, Box, Discard, H, Heap, Id, If, Measure, P, Repeat, Rz, S, Z, to_channel
from catq.checker.diagrams.axioms import substitute
from tests.circuits import random_netlist

f, g, h = (Box(name, 2) for name in "fgh")
a, b = Box("a", 1), Box("b", 1)
wide, other = Box("wide", 40), Box("other", 40)
long = random_netlist(12, 60, 1) >> Id(12)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ((f >> h) | (g >> h), (f | g) >> Id(1) @ h),
        (SWAP >> a @ b >> SWAP, b @ a),
        (CX >> CX.on(1, 0) >> CX >> a @ b, b @ a >> SWAP),
        (H @ Id(2) >> (f | f) >> H @ Id(2), Id(1) @ f),
        (a >> S >> S >> b, a >> Z >> b),
        (a @ Id(2) >> (f | g) >> (h | f), a @ Id(2) >> ((f >> h) | (g >> f))),
        (a >> Rz("x") >> b, a >> P("x") >> b),
        (Repeat(f, 3), f >> f >> f),
        (f >> Discard(2), Discard(2)),
        ((f | g) >> Measure @ Id(2), Measure @ Id(2) >> If(f, g)),
        ((wide >> other >> wide.dagger()).controlled(9), Id(9) @ wide >> other.controlled(9) >> Id(9) @ wide.dagger()),
        (Box("u", 12) >> long >> long.dagger() >> Box("u", 12).dagger(), Id(12)),
    ],
    ids=range(12),
)
def test_equal_for_every_circuit_in_the_boxes(left, right):
    verdict = catq.prove(left, right)
    assert verdict.status == "equal" and catq.check(verdict.proof).exact


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (f >> g, g >> f),
        (f | g, g | f),
        (a >> a, Id(1)),
        (Box("z", 0) | Id(0), Id(1)),
        (Heap(2) >> f, Heap(2)),
        (f >> Id(1) @ Discard(1), Id(1) @ Discard(1)),
        ((f | g) >> Measure @ Id(2), Measure @ Id(2) >> If(g, f)),
    ],
    ids=range(7),
)
def test_different_for_some(left, right):
    values = {box.name: circuit for box, circuit in catq.prove(left, right).counterexample.boxes.items()}
    assert abs(to_channel(substitute(left, values)) - to_channel(substitute(right, values))).max() > 0.01


def test_wide_boxes_and_boxes_that_share_a_name():
    assert catq.prove(wide >> other, other >> wide).status == "different"
    assert catq.prove(a @ Box("a", 2), Box("a", 2) @ a).status == "different"


def test_the_phase_is_compared_if_asked():
    assert catq.prove(a >> Rz(1), a >> P(1), exact_phase=True).status == "different"
