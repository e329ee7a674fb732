"""The answer of `prove`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from catq.algebra.terms.morphism import Morphism
from catq.checker.proof import Proof, abridged
from catq.prover.counterexample import Counterexample
from catq.support.errors import CatqError
from catq.support.hooks import Displayed

if TYPE_CHECKING:
    from catq.prover.findings.places import Place

_MOST_PLACES = 8


@dataclass(frozen=True, repr=False)
class Verdict(Displayed):
    """True when the circuits are equal, and false when they differ. Asking an unknown one for its truth raises."""

    status: Literal["equal", "different", "unknown"]
    method: str | None = None
    """The method that decided."""
    proof: Proof | None = None
    """For "equal": a proof that the checker has accepted."""
    error_bound: float | None = None
    """For "equal": the checker's bound on the distance between the circuits."""
    counterexample: Counterexample | None = None
    """For "different": an input that tells the circuits apart."""
    tried: tuple[tuple[str, str], ...] = ()
    """Each method that applied and did not decide, and why not."""
    remainder: Morphism | None = None
    """For "unknown" unitaries: what did not cancel. It is the identity just when the circuits are equal."""
    notes: tuple[str, ...] = ()
    """How the circuits were read, such as which wires were taken as heap and garbage."""
    permutation: tuple[int, ...] | None = None
    """For "equal" with `up_to_permutation`: output i of the first circuit is output `permutation[i]` of the second."""
    advice: tuple[str, ...] = ()
    """For "unknown": what to try next."""
    _locate: Callable[[], tuple[Place, ...]] | None = field(default=None, compare=False)

    @cached_property
    def where(self) -> tuple[Place, ...]:
        """For "different": the gates of both circuits that do not cancel. It is empty if there is no one such place."""
        return self._locate() if self._locate else ()

    @property
    def exact(self) -> bool:
        """Are the circuits equal, with nothing rounded?"""
        return self.error_bound == 0

    def __bool__(self) -> bool:
        if self.status == "unknown":
            raise CatqError(f"an unknown verdict is neither true nor false; look at its status\n{self}")
        return self.status == "equal"

    def __repr__(self) -> str:
        return f"<Verdict: {self._headline()}>"

    def __str__(self) -> str:
        lines = [self._headline()]
        if self.counterexample:
            lines += [str(self.counterexample), *self._places()]
        if self.permutation is not None:
            lines.append(f"the outputs of the first circuit are the outputs {list(self.permutation)} of the second")
        if self.status == "unknown":
            lines += [f"{method}: {reason}" for method, reason in self.tried]
        if self.remainder is not None:
            lines.append(f"what did not cancel: {abridged(self.remainder)}")
        lines += [f"try {each}" for each in self.advice]
        return "\n  ".join(lines + [f"note: {note}" for note in self.notes])

    def _places(self) -> list[str]:
        lines = ["these gates do not cancel:"] * bool(self.where)
        for side in (0, 1):
            own = [f"  {place}" for place in self.where if place.side == side]
            lines += own[:_MOST_PLACES] + [f"  and {len(own) - _MOST_PLACES} more"] * (len(own) > _MOST_PLACES)
        return lines

    def _headline(self) -> str:
        if self.proof is None:
            return f"{self.status} (by {self.method})" if self.method else self.status
        bound = "exact" if self.exact else f"within {self.error_bound:.1e}"
        return f"{self.proof.sense.words}, {bound} (by {self.method})"
