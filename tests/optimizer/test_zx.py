import numpy as np
import pytest
from hypothesis import given, settings

from catq import CX, H, Id, Netlist, Reset, Rz, T, counts, pi, symbol, to_channel, to_matrix
from catq.checker.core import check_chain
from catq.checker.senses import Claim, Sense
from catq.optimizer.context import Context
from catq.optimizer.passes.zx import teleport_phases, zx
from tests.circuits import netlists, random_netlist


def checked(each, circuit):
    steps = each(circuit, Context())
    check_chain(circuit, steps, None, Claim(Sense.between(circuit, circuit, exact_phase=True)))
    return steps[-1].to if steps else circuit


@pytest.mark.parametrize("each", [zx, teleport_phases])
@settings(max_examples=15)
@given(circuit=netlists(3, 20, rotations=0.2))
def test_the_matrix_and_its_phase_are_kept(each, circuit):
    assert np.allclose(to_matrix(checked(each, circuit)), to_matrix(circuit))


@pytest.mark.parametrize("each", [zx, teleport_phases])
@pytest.mark.parametrize(("a", "b"), [(symbol("a"), symbol("b") / 3 + pi / 8), (2.0**-36, 2.0**-37)])
def test_angles_join_exactly(each, a, b):
    circuit = CX >> Rz(a).on(1) >> CX >> CX.on(1, 0) >> Rz(b).on(0) >> CX.on(1, 0)
    (rotation,) = [op for op in checked(each, circuit).ops if getattr(op, "row", None) is Rz]
    assert rotation == Rz(a + b)


def test_between_fences():
    stretch = CX >> T.on(1) >> CX >> CX.on(1, 0) >> T.on(0) >> H.on(1)
    circuit = stretch >> Reset.on(0) >> stretch
    result = checked(zx, circuit)
    assert counts(result).t == 0
    assert np.allclose(to_channel(result), to_channel(circuit))


def test_a_large_circuit_is_left_alone():
    assert not zx(random_netlist(4, 2000, 0), Context())


def test_a_wrong_proposal_is_dropped(monkeypatch):
    monkeypatch.setattr("catq.rewriting.strategies.zx.simplified", lambda *_: Netlist(2))
    assert not zx(Id(2) >> CX >> T.on(0), Context())
