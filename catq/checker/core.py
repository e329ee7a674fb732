"""Checking a proof: every step in turn, the two ends, and the sum of the error bounds."""

from __future__ import annotations

import importlib
import math
import pkgutil
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any, Protocol

from catq.algebra.terms.morphism import Morphism
from catq.checker import steps as _steps
from catq.checker.proof import Proof, Step
from catq.checker.schema import validate, validate_circuit
from catq.checker.senses import Claim, Rejected, Sense, has_garbage
from catq.support.arguments import distance
from catq.support.errors import CatqError

OTHER_CIRCUITS = "the proof is about other circuits"
CHOSEN = "a product whose order is left open is taken in the order that the proof records"
_MALFORMED = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError, AssertionError)


class _StepKind(Protocol):
    """See `catq.checker.steps`."""

    SENSES: Collection[Sense]
    DATA: dict[str, Any]
    check: Callable[..., float]


@dataclass(frozen=True)
class CheckResult:
    """True when the proof is accepted. Otherwise `step` is the one that failed, from 1, and `reason` says why."""

    accepted: bool
    error_bound: float = 0.0
    step: int | None = None
    reason: str = ""
    sense: Sense | None = None
    """The sense in which the circuits were shown to be equal."""
    notes: tuple[str, ...] = ()
    """What was assumed in reading them."""

    @property
    def exact(self) -> bool:
        return self.accepted and self.error_bound == 0

    def __bool__(self) -> bool:
        return self.accepted

    def __str__(self) -> str:
        if self.sense is None:
            return f"rejected: {self.reason}"
        bound = "exact" if self.exact else f"within {self.error_bound:.1e}"
        return "\n  note: ".join([f"accepted, {bound}: the circuits are {self.sense.words}", *self.notes])


class _StepRejected(Rejected):
    def __init__(self, number: int, kind: object, reason: object) -> None:
        super().__init__(f"step {number} ({kind}): {reason}")
        self.number, self.cause = number, str(reason)


def check_proof(
    proof: Proof,
    deadline: float = math.inf,
    *,
    about: tuple[Morphism, Morphism] | None = None,
    tolerance: float | None = None,
    exact_phase: bool = False,
    assuming: Sequence[tuple[Morphism, Morphism]] = (),
) -> CheckResult:
    """Accept or reject a proof, by its own standard or by the `tolerance` and `exact_phase` that its reader sets.

    With `about`, the chain starts and ends in those two circuits. They, and not the proof's ends, decide the sense.
    The pairs in `assuming` are taken to be equal, with their global phases only if that sense has them.
    """
    try:
        a, b = about or (proof.left, proof.right)
        own = distance(proof.tolerance)
        wanted = own if tolerance is None else tolerance
        claim = Claim(_sense(proof, a, b, tolerance is not None, exact_phase), max(own, wanted), deadline)
        claim, chosen = claim.assuming(assuming), _choices(proof.steps)
        bound = _link(a, proof.left, claim, 1 in chosen) + _link(b, proof.right, claim, len(proof.steps) in chosen)
        bound += check_chain(proof.left, proof.steps, proof.right, claim, is_whole=True)
        return CheckResult(
            True, Claim(claim.sense, wanted).require(bound), sense=claim.sense, notes=(CHOSEN,) * bool(chosen)
        )
    except (Rejected, CatqError) as error:
        return CheckResult(False, step=getattr(error, "number", None), reason=str(error))


def _sense(proof: Proof, a: Morphism, b: Morphism, needs_norm: bool, needs_phase: bool) -> Sense:
    """The stronger of what the proof claims and what its reader asks for. Functions have no norm."""
    if proof.classical and not (proof.left.is_classical and proof.right.is_classical):
        raise Rejected("only classical circuits can be equal as functions")
    garbage = has_garbage(a), has_garbage(b)
    if any(garbage) and (needs_phase or (proof.exact_phase and not all(garbage))):
        raise Rejected("a circuit with garbage or measurement has no global phase to compare")
    return Sense.between(a, b, proof.exact_phase or needs_phase, proof.classical and not needs_norm)


def _choices(steps: Sequence[Step]) -> set[int]:
    """The numbers of the steps that choose an order for the circuit at an end of the chain."""
    ends = [(1, False), (len(steps), True)] if steps else []
    return {
        n for n, back in ends if isinstance(s := steps[n - 1], Step) and (s.kind, bool(s.backward)) == ("order", back)
    }


def _link(given: Morphism, end: Morphism, claim: Claim, is_reordered: bool) -> float:
    """How far a circuit is from an end of the proof. Writing a file unfolds gates and rounds sums of angles.

    If the proof chooses an order at this end, the circuit must leave the same products open, so nothing is unfolded.
    """
    if given == end:
        return 0.0
    unfolding = [Step("structure", end, {"open": "flat"}), Step("pauli", end, {"barriers": False})]
    for step in [Step("structure", end)] if is_reordered else unfolding:
        with suppress(Rejected):
            return check_chain(given, [step], end, claim)
    phase = " (it includes the global phase, which most files do not hold)" * claim.exact_phase
    raise Rejected(OTHER_CIRCUITS + phase)


def check_chain(
    start: Morphism,
    steps: Sequence[Step],
    end: Morphism | None,
    claim: Claim,
    place: str = "",
    is_whole: bool = False,
    **assumed: Any,
) -> float:
    """Check that `steps` lead from `start` to `end`, or to anywhere if that is None, and return their bound.

    `place` names a chain within a step, for the reason of a rejection. Each step is given what is `assumed`.
    Only a chain that `is_whole`, with nothing before, after or around it, may choose orders at its ends.
    """
    validate_circuit(start)
    bound, choices = 0.0, _choices(steps) if is_whole else ()
    for number, step in enumerate(steps, 1):
        try:
            given = {"at_an_end": True} if number in choices else assumed
            bound = claim.require(bound + _check_step(start, step, claim, given))
        except (Rejected, CatqError, *_MALFORMED) as error:
            cause = error if isinstance(error, Rejected | CatqError) else f"its data is malformed ({error!r})"
            rejected = _StepRejected(number, getattr(step, "kind", "?"), cause)
            raise Rejected(f"{place}: {rejected}") if place else rejected from None
        start = step.to
    if end is not None and start != end:
        raise Rejected(f"{place}: " * bool(place) + "the steps do not end in the circuit that the proof names")
    return bound


def _check_step(before: Morphism, step: Step, claim: Claim, assumed: dict[str, Any]) -> float:
    claim.keep_time()
    validate_circuit(step.to)
    if (before.dom, before.cod) != (step.to.dom, step.to.cod):
        raise Rejected("the circuits have different wires")
    before, after = (step.to, before) if step.backward else (before, step.to)
    kind = kind_named(step.kind)
    claim = claim.of_step(kind.SENSES, before, after)
    validate(kind.DATA, step.data, before)
    return claim.require(kind.check(before, after, step.data, claim, **assumed))


@cache
def kind_named(name: str) -> _StepKind:
    if name not in {module.name for module in pkgutil.iter_modules(_steps.__path__)}:
        raise Rejected("there is no such kind of step")
    kind: _StepKind = importlib.import_module(f"{_steps.__name__}.{name}")
    return kind
