"""What users stored with a release opens whole. The files in these folders are never rewritten."""

import pkgutil
import re
from pathlib import Path

import pytest

import catq
from catq import (
    CX,
    Barrier,
    Discard,
    H,
    Heap,
    Id,
    If,
    Measure,
    MeasureInto,
    Netlist,
    Repeat,
    Reset,
    Rx,
    Rz,
    Subroutine,
    T,
    Wires,
    X,
    Z,
    bit,
    pi,
    symbol,
)
from catq.checker import steps
from catq.rewriting import load_laws

HERE = Path(__file__).parent
COMMUTE = (catq.Box("f", 1) >> catq.Box("g", 1), catq.Box("g", 1) >> catq.Box("f", 1))
PROOFS = sorted(HERE.glob("*/*.proof.json"))


@pytest.mark.parametrize("path", PROOFS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_stored_proof_is_accepted(path):
    assert catq.check(path, assuming=[COMMUTE] * (path.name == "hypotheses.proof.json"))


def test_every_kind_of_step_is_in_a_stored_proof():
    stored = {kind for path in PROOFS for kind in re.findall(r'"step":\["(\w+)"', path.read_text())}
    assert stored == {module.name for module in pkgutil.iter_modules(steps.__path__)}


def test_a_stored_circuit_is_the_same_term():
    bell = Subroutine("bell", H @ Id(1) >> CX)
    flat = Netlist(2, [Rz(0.25).on(0), CX.on(0, 1)], outputs=[1, 0], phase=pi / 4)
    start = Id(1) @ Heap(2) >> bell.on(1, 2) >> bell.dagger().on(0, 1)
    turns = start >> Repeat(T | Rz(pi / 4 + "theta"), 3).on(2, 0) >> X.controlled("10") >> flat.on(1, 2)
    wired = (
        turns >> Wires([2, 0, 1]) >> Wires([2, 0, 1]) >> Barrier(3) >> Rx(catq.Angle.of(1) / 3 - symbol("θ[0]")).on(1)
    )
    measured = wired >> Measure @ Reset @ Id(1) >> If(X, Z, pattern="0").on(0, 2) >> MeasureInto.on(2, 0)
    assert catq.load(HERE / "version1/circuit.catq") == measured >> Discard(bit) @ Heap(1).dagger() @ Id(1)


def test_a_stored_program_is_the_same_term():
    flip = Netlist(bit**2 @ catq.qubit, [H.on(2), MeasureInto.on(2, 0)])
    choice = catq.Switch("word(b0, b1)", [X, Subroutine("z", Z, no_control=True)], [[1, 2]])
    wanted = catq.Assign("b0 ^ b1", [1]) @ Id(1) >> catq.While("b0 & b1", flip, 5) >> choice
    assert catq.load(HERE / "version2/program.catq") == wanted


def test_stored_laws_for_every_size_are_proved():
    assert list(load_laws(HERE / "version2/laws.law")) == ["layers_fuse", "twice", "hopf"]


def test_stored_laws_are_proved():
    names = ["fusion", "flipped", "phase_gate", "crossing", "idle_on_the_heap"]
    assert list(load_laws(HERE / "version1/laws.law")) == names
