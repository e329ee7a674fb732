"""The answer of `prove`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from catq.algebra.terms.morphism import Morphism
from catq.checker.proof import Proof, abridged
from catq.prover.counterexample import Counterexample
from catq.support.errors import CatqError
from catq.support.hooks import Displayed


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
            lines.append(str(self.counterexample))
        if self.status == "unknown":
            lines += [f"{method}: {reason}" for method, reason in self.tried]
        if self.remainder is not None:
            lines.append(f"what did not cancel: {abridged(self.remainder)}")
        return "\n  ".join(lines + [f"note: {note}" for note in self.notes])

    def _headline(self) -> str:
        if self.proof is None:
            return f"{self.status} (by {self.method})" if self.method else self.status
        bound = "exact" if self.exact else f"within {self.error_bound:.1e}"
        return f"{self.proof.sense.words}, {bound} (by {self.method})"
