"""What a method of `prove` is, and the loop that runs the methods from cheap to dear.

A method is the function NAME(problem) of the module `catq.prover.methods.NAME`. It yields findings:

- a chain of steps from `problem.left` to `problem.right`. It is only a proposal: the loop has it checked, and asks
  for the next finding if the checker refuses it;
- a `Counterexample`, which it has confirmed on the problem's own circuits.

A method that does not apply yields nothing. One that runs out of time, work or memory raises `Rejected` or a
`CatqError`, whose text the verdict reports. Long loops call `problem.claim.keep_time()`. Other limits are amounts of
work, never seconds, so that a verdict is the same in every run.
"""

from __future__ import annotations

import importlib
import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from catq.algebra.terms.morphism import Morphism, Trait
from catq.checker.core import check_chain
from catq.checker.proof import Step, reverse
from catq.checker.senses import Claim, Rejected, Sense, has_garbage
from catq.prover.counterexample import Counterexample
from catq.prover.sizes import is_dyadic, lowered_size
from catq.support.errors import CatqError

Finding = Sequence[Step] | Counterexample
Method = Callable[["Problem"], Iterator[Finding]]
_Value = TypeVar("_Value")

METHODS = (
    *("structure", "hypotheses", "powers", "boxes", "reversible", "pauli", "remainder", "identities", "windows"),
    *("segments", "flows", "samples", "channels", "path_sum", "outcomes", "observables", "measured", "toffolis"),
    *("cones", "states", "dense", "cases", "long_path_sum", "zx"),
)
_MOST_GATES = 12_000_000
_NOT_UNFOLDING = ("structure", "hypotheses", "powers")
_NOT_LOWERING = (*_NOT_UNFOLDING, "reversible", "samples", "path_sum", "long_path_sum")
_UNHURRIED = ("pauli", "remainder", "identities", "windows")
"""Their time is linear, so to stop them halfway would only waste that half."""


@dataclass(frozen=True)
class Outcome:
    """`steps` is a chain that the checker has accepted. With neither that nor a counterexample, nothing is known."""

    steps: tuple[Step, ...] | None = None
    counterexample: Counterexample | None = None
    method: str | None = None
    error_bound: float = 0.0
    tried: tuple[tuple[str, str], ...] = ()
    """Each method that applied and did not decide, and why not."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Are these equal, in the sense of `claim`? They have the same `dom` and the same `cod`."""

    left: Morphism
    right: Morphism
    claim: Claim = field(default_factory=Claim)
    methods: tuple[str, ...] = METHODS
    _known: dict[Any, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    def traits(self) -> int:
        return self.left.traits | self.right.traits

    @property
    def is_mixed(self) -> bool:
        return has_garbage(self.left) or has_garbage(self.right) or bool(self.left.cod.bits)

    @property
    def is_mostly_logic(self) -> bool:
        return not self.traits & (Trait.UNKNOWN | Trait.FOREIGN) and is_dyadic(self.left) and is_dyadic(self.right)

    @property
    def _is_likely_redesigned(self) -> bool:
        """Then no window closes. Logic that was only compiled, and measures nothing, has yielded to `pauli`."""
        return not self.left.cod.bits and self.is_mostly_logic

    @property
    def can_lower(self) -> bool:
        return lowered_size(self.left) + lowered_size(self.right) <= _MOST_GATES

    def about(self, left: Morphism, right: Morphism, without: Sequence[str] = (), **claim: Any) -> Problem:
        """A problem on other circuits, with the same deadline. `without` names methods that it must not use."""
        methods = tuple(name for name in self.methods if name not in without)
        return Problem(left, right, replace(self.claim, **claim), methods)

    def shared(self, compute: Callable[[Problem], _Value]) -> _Value:
        """`compute(self)`, done once however often a method asks."""
        if compute not in self._known:
            self._known[compute] = compute(self)
        value: _Value = self._known[compute]
        return value

    def through(self, there: Sequence[Step], back: Sequence[Step], methods: Sequence[str] = ()) -> Iterator[Finding]:
        """Decide the circuits that these chains lead to from the two sides, perhaps by some `methods` alone."""
        a, b = (steps[-1].to if steps else side for side, steps in ((self.left, there), (self.right, back)))
        outcome = Problem(a, b, self.claim, tuple(methods) or self.methods).solve()
        if outcome.steps is not None:
            yield [*there, *outcome.steps, *reverse(self.right, back)]
        elif found := outcome.counterexample:
            # It tells the original circuits apart too, once the checker agrees that they are the new ones.
            moved = check_chain(self.left, there, a, self.claim) + check_chain(self.right, back, b, self.claim)
            if found.distance - moved > self.claim.tolerance:
                yield replace(found, distance=found.distance - moved)
        elif outcome.tried:
            raise Rejected(outcome.tried[0][1])

    def solve(self, progress: Callable[[str], None] | None = None) -> Outcome:
        """Run the methods until one decides, or the time is up.

        So that none starves the others, each first gets half of the time that is left. Those that need more run again.
        """
        tried: dict[str, str] = {}
        turns = [(name, name in _UNHURRIED) for name in self.methods]
        if not self.can_lower:
            fitting = _NOT_LOWERING if self.left.size + self.right.size <= _MOST_GATES else _NOT_UNFOLDING
            turns = [turn for turn in turns if turn[0] in fitting]
            tried["the others"] = f"lowered, the circuits would have more than {_MOST_GATES:,} gates"
        for at, (name, unhurried) in enumerate(turns):
            if name == "windows" and ("path_sum", False) in turns[at:] and self._is_likely_redesigned:
                turns.insert(turns.index(("path_sum", False)) + 1, (name, unhurried))
                continue
            if (now := time.monotonic()) > self.claim.deadline:
                tried.setdefault(name, "the time ran out")
                break
            if progress:
                progress(name)
            deadline = self.claim.deadline if unhurried else (now + self.claim.deadline) / 2
            try:
                outcome = self.about(self.left, self.right, deadline=deadline)._attempt(name, tried)
            except (Rejected, CatqError, MemoryError, RecursionError) as reason:
                outcome, tried[name] = None, str(reason) or "there is not enough memory"
            if outcome:
                tried.pop(name, None)
                return replace(outcome, tried=tuple(tried.items()))
            if time.monotonic() > deadline:
                turns.append((name, True))
        return Outcome(tried=tuple(tried.items()))

    def _attempt(self, name: str, tried: dict[str, str]) -> Outcome | None:
        method: Method = getattr(importlib.import_module(f"catq.prover.methods.{name}"), name)
        for finding in method(self):
            if isinstance(finding, Counterexample):
                return Outcome(counterexample=self.in_sense(finding), method=name)
            try:
                return Outcome(tuple(finding), None, name, check_chain(self.left, finding, self.right, self.claim))
            except Rejected as reason:
                tried[name] = getattr(reason, "cause", str(reason))
        return None

    def in_sense(self, found: Counterexample) -> Counterexample:
        """Two circuits that have lost their garbage are compared as vectors, which are farther apart than channels."""
        if self.claim.sense != Sense.CHANNEL or self.is_mixed:
            return found
        apart = min(found.distance, math.sqrt(2))
        distance = apart**2 / 2 if self.traits & Trait.PARTIAL else apart * math.sqrt(1 - apart**2 / 4)
        if distance <= self.claim.tolerance:
            raise Rejected("the channels may be within the tolerance on the input that was found")
        return replace(found, distance=distance)
