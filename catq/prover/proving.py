"""`prove`: its options, and the verdict that it makes of what the methods find."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from catq.algebra.arguments import deadline, distance
from catq.algebra.effects import Discard, Heap
from catq.algebra.errors import CatqError
from catq.algebra.framing import declare
from catq.algebra.morphism import Morphism, wire_numbers
from catq.checker.proof import Proof
from catq.checker.senses import TOLERANCE, Claim, Rejected, Sense
from catq.formats import as_morphism
from catq.prover.method import Problem
from catq.prover.posing import pose
from catq.prover.residue import residue
from catq.prover.verdict import Verdict

_REMAINDER_SECONDS, _REMAINDER_GATES = 0.5, 300_000


def prove(
    a: Any,
    b: Any,
    exact_phase: bool = False,
    tolerance: float = TOLERANCE,
    seconds: float | None = 60,
    *,
    classical: bool = False,
    clean: bool = False,
    as_program: bool = False,
) -> Verdict:
    """Decide whether two circuits are equal. Each is a morphism, a Qiskit circuit or the `Path` of a file.

    Unitaries are equal up to global phase unless `exact_phase`, for all values of their symbols, and within
    `tolerance` in operator norm. Circuits with heap, garbage or measurement are compared as channels.
    After `seconds` the verdict is "unknown". A transpiled circuit, or an exported file, is read through its layout.

    `classical` compares two classical circuits as functions on bits, whatever their garbage holds.
    If one circuit is wider, its extra last qubits are heap and garbage; with `clean` they must end in |0⟩.
    With `as_program`, all qubits start in |0⟩ and only the measured bits matter.
    """
    limits = distance(tolerance), deadline(seconds)
    left, right, notes = pose(a, b, clean or exact_phase, as_program)
    if classical and not (left.is_classical and right.is_classical):
        raise CatqError("only circuits of X gates, controls and swaps can be compared as functions")
    claim = Claim(Sense.between(left, right, exact_phase, classical), *limits)
    if exact_phase and not claim.exact_phase:
        notes += ("a circuit with garbage or measurement has no global phase to compare",)
    return _verdict(Problem(left, right, claim), notes)


def prove_clean(
    circuit: Any, ancillas: Iterable[int], tolerance: float = TOLERANCE, seconds: float | None = 60
) -> Verdict:
    """Decide whether the wires `ancillas`, if they start in |0⟩, end in |0⟩ whatever the other inputs are.

    The verdict is "equal" if they do, as it compares them with new wires in |0⟩.
    """
    claim = Claim(Sense.CHANNEL, distance(tolerance), deadline(seconds))
    morphism, wires = as_morphism(circuit), set(wire_numbers(ancillas))
    left: Morphism = declare(morphism, wires, set(range(len(morphism.cod))) - wires)
    right = Discard(left.dom) >> Heap(left.cod)
    return _verdict(Problem(left, right, replace(claim, sense=Sense.between(left, right))), ())


def _verdict(problem: Problem, notes: tuple[str, ...]) -> Verdict:
    outcome, claim = problem.solve(), problem.claim
    verdict = Verdict("unknown", outcome.method, tried=outcome.tried, notes=notes)
    if outcome.steps is not None:
        proof = Proof(problem.left, problem.right, outcome.steps, claim.exact_phase, claim.tolerance, claim.classical)
        return replace(verdict, status="equal", proof=proof, error_bound=outcome.error_bound)
    if outcome.counterexample is not None:
        return replace(verdict, status="different", counterexample=outcome.counterexample)
    return replace(verdict, remainder=_remainder(problem))


def _remainder(problem: Problem) -> Morphism | None:
    if not problem.can_lower or problem.left.size + problem.right.size > _REMAINDER_GATES:
        return None
    with contextlib.suppress(Rejected, CatqError):
        late = problem.about(problem.left, problem.right, deadline=time.monotonic() + _REMAINDER_SECONDS)
        return residue(late).core
    return None
