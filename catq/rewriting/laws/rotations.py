"""The laws of Pauli rotations. Every Pauli product has its own, so each is made and proved when it is asked for."""

from __future__ import annotations

from typing import Any

from catq.algebra.netlists.rotations import PauliRotation
from catq.algebra.netlists.tape import Tape
from catq.algebra.terms.angles import Angle, symbol
from catq.algebra.terms.morphism import Id, Morphism
from catq.checker.diagrams.axioms import Sides
from catq.checker.paulis.tableau import Tableau
from catq.checker.proof import Proof, Step
from catq.formats import as_morphism
from catq.rewriting.laws.law import Law
from catq.support.errors import CatqError

_A, _B = symbol("a"), symbol("b")


def rotation_law(name: str, paulis: str, other: Any = None) -> Law:
    """A law of `PauliRotation(paulis, a)`, for all angles: "merge", "commute", "pass" or "control".

    "merge" joins two such rotations. "commute" exchanges it with a later rotation about the `other` Pauli product.
    "pass" moves it from after the Clifford circuit `other` to before it. "control" writes it under a control as two.
    """
    turn = PauliRotation(paulis, _A)
    if name in ("merge", "control") and other is None:
        merged = turn >> PauliRotation(paulis, _B), PauliRotation(paulis, _A + _B)
        halves = Id(1) @ PauliRotation(paulis, _A / 2) >> PauliRotation(f"Z{paulis}", -_A / 2)
        left, right = merged if name == "merge" else (turn.controlled(), halves)
    elif name in ("commute", "pass") and other is not None:
        left, right = _commuting(turn, PauliRotation(other, _B)) if name == "commute" else _passing(turn, other)
    else:
        raise CatqError(
            'the laws of a rotation are "merge" and "control", "commute" with other Paulis, and "pass" with a Clifford '
            f"circuit; not {name!r} with {other!r:.60}"
        )
    return Law.from_proof(Proof(left, right, (Step("pauli", right),), exact_phase=True), f"{name}_{paulis}")


def _commuting(first: PauliRotation, second: PauliRotation) -> Sides:
    sides = first >> second, second >> first
    if sum(p != q and "I" not in (p, q) for p, q in zip(first.paulis, second.paulis, strict=True)) % 2:
        raise CatqError(f"{first.paulis} and {second.paulis} anticommute, so rotations about them do not commute")
    return sides


def _passing(turn: PauliRotation, clifford: Any) -> Sides:
    circuit: Morphism = as_morphism(clifford)
    left, tape, width = circuit >> turn, Tape.of(circuit), len(turn.paulis)
    if not circuit.is_unitary or tape.fences or tape.rotations.any():
        raise CatqError("a rotation passes only a Clifford circuit")
    tableau = Tableau(width)
    for gate in tape.gates():
        tableau.apply(*gate)
    lines = [line for line, letter in zip(tape.frame.outputs, turn.paulis, strict=True) if letter != "I"]
    pauli, power = tableau.product(turn.paulis.replace("I", ""), lines)
    letters = "".join("IXZY"[(pauli >> line & 1) + 2 * (pauli >> width + line & 1)] for line in tape.frame.inputs)
    angle: Angle = _A if (power - letters.count("Y")) % 4 == 0 else -_A
    return left, PauliRotation(letters, angle) >> circuit
