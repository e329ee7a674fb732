import random

import pytest

from catq import CX, SWAP, Barrier, Discard, H, Id, Measure, Phase, Reset, Rx, Rz, Rzz, T, Wires, X
from catq.checker.senses import Claim, Sense
from catq.checker.steps.windows import Zipper
from catq.prover.windows.zipping import Zipping
from tests.checker.claims import step

A = Rx(0.3) @ Rz(0.4) @ Id(1) >> Rzz(0.5) @ Id(1) >> Barrier(3) >> Id(1) @ CX
B = Rx(0.3) @ Id(2) >> SWAP @ Id(1) >> Rzz(0.5) @ Id(1) >> CX.on(0, 2) >> Rz(0.4).on(0) >> Wires([1, 0, 2])


def moves_for(a, b):
    return Zipping(Zipper(a, b, Claim(Sense.between(a, b)))).run().moves


def test_routing_and_commuted_gates():
    assert 0 < step("windows", A, B, {"moves": moves_for(A, B)}, exact_phase=True).error_bound < 1e-11


@pytest.mark.parametrize("fault", [Rz(1e-5).on(1), X.on(2), Wires([0, 2, 1]), Phase(1e-3).on()], ids=str)
def test_the_moves_prove_nothing_else(fault):
    for wrong in (B >> fault, fault >> B):
        moves = moves_for(A, B)
        extra = [[1, max(move[1] for move in moves if move[0] == 1) + 1]]
        assert not any(step("windows", A, wrong, {"moves": m}, exact_phase=True) for m in (moves, moves + extra))


def test_no_moves_prove_a_wrong_order():
    a, b, rng = CX @ Id(1) >> Id(1) @ CX, Id(1) @ CX >> CX @ Id(1), random.Random(0)
    for _ in range(200):
        runs = rng.sample([[0, 0], [0, 1], [1, 0], [1, 1]], rng.randint(0, 4))
        splits = [[2, line, line] for line in rng.sample(range(3), 2)]
        assert not step("windows", a, b, {"moves": runs + splits[: rng.randint(0, 2)]})


@pytest.mark.parametrize(("end", "absorbed", "felt"), [(Measure, T, H), (Reset, H, None), (Discard(1), H, None)])
def test_what_an_end_absorbs(end, absorbed, felt):
    moves = moves_for(absorbed >> end, end)
    assert step("windows", absorbed >> end, end, {"moves": moves})
    assert felt is None or not step("windows", felt >> end, end, {"moves": moves})
    assert step("windows", absorbed >> end, end, {"moves": moves}, exact_phase=True).sense == Sense.CHANNEL
