"""Listing the matches of a law and applying it once; and the checked result that all rewriting gives."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ParamSpec, TypeVar

from catq.algebra.terms.morphism import Morphism
from catq.checker.core import check_proof
from catq.checker.proof import Proof, Step
from catq.checker.senses import has_garbage
from catq.formats import as_morphism
from catq.rewriting.files import library
from catq.rewriting.laws.law import Law
from catq.rewriting.matching.finder import Finder, Match
from catq.rewriting.readable import brief
from catq.support.arguments import whole
from catq.support.errors import CatqError, LimitError
from catq.support.hooks import Displayed

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


@dataclass(frozen=True, repr=False)
class Rewriting(Displayed):
    """A circuit, and the checked proof that it equals the one that was given.

    `stopped` says why the run ended: "done", "limit", "time" or "cycle". `rewrites` counts the uses of laws.
    """

    circuit: Morphism
    proof: Proof
    stopped: str
    rewrites: int

    def __repr__(self) -> str:
        return f"<Rewriting, {self.stopped} after {self.rewrites} rewrites: {brief(self.circuit)}>"


def checked(start: Morphism, steps: Sequence[Step], exact_phase: bool, stopped: str, rewrites: int) -> Rewriting:
    proof = Proof(start, steps[-1].to if steps else start, tuple(steps), exact_phase and not has_garbage(start))
    if not (result := check_proof(proof)):
        raise CatqError(f"the checker does not accept this rewriting, so it is not returned: {result.reason}")
    return Rewriting(proof.right, proof, stopped, rewrites)


def not_too_deep(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Rewriting recurses on how deep conditionals and subroutines are nested, and on nothing else."""

    @functools.wraps(function)
    def guarded(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        try:
            return function(*arguments, **keywords)
        except RecursionError:
            raise LimitError("the circuit's conditionals and subroutines are nested too deeply to rewrite") from None

    return guarded


def as_law(law: Law | str) -> Law:
    if not isinstance(law, Law | str):
        raise CatqError(f"a law is a `Law`, or the name of one that catq ships, not {law!r}")
    return library.law(law) if isinstance(law, str) else law


@not_too_deep
def matches(circuit: object, law: Law | str, *, limit: int = 10_000) -> list[Match]:
    """The places where a law applies, up to `limit`: those outside first, then those in branches and bodies."""
    limit = whole(limit, "the limit")
    return list(itertools.islice(Finder().matches(as_morphism(circuit), as_law(law)), limit))


@not_too_deep
def apply(circuit: object, law: Law | str, at: int | Match = 0) -> Rewriting:
    """Apply a law once, at one of its `matches` or at the one with that number."""
    start = as_morphism(circuit)
    match = chosen_match(start, as_law(law), at)
    return checked(start, [match._step()], match.law._equation.keeps_phase, "done", 1)


def chosen_match(circuit: Morphism, law: Law, at: int | Match) -> Match:
    """Raise an error that says what failed to match, if there is no such match."""
    if isinstance(at, Match):
        if at.law._equation is not law._equation or at._circuit != circuit:
            raise CatqError("that match is of another law or in another circuit")
        return at
    at = whole(at, "the number of a match")
    finder = Finder(patient=True)
    found = list(itertools.islice(finder.matches(circuit, law), at + 1))
    if not found:
        raise CatqError(f"{law._title} does not apply to {brief(circuit)}: {finder.failure(law)}")
    if len(found) <= at:
        raise CatqError(f"{law._title} has no match {at}: its matches are numbered 0 to {len(found) - 1}")
    return found[at]
