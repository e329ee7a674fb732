"""Finding the step that shows an equation between terms with unknown boxes and angles."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from catq.algebra.netlists.expansion import flatten
from catq.algebra.terms.angles import ZERO, Angle, pi
from catq.algebra.terms.boxes import Box
from catq.algebra.terms.bundles import is_bundle
from catq.algebra.terms.morphism import Morphism, Trait, as_controlled, walk
from catq.algebra.terms.objects import Ty
from catq.checker.core import check_chain
from catq.checker.diagrams.words import Expansion, Sum
from catq.checker.proof import Step
from catq.checker.senses import Claim, Rejected, has_garbage
from catq.checker.steps import cases
from catq.support.errors import CatqError

_BUDGETS = (10_000, 400_000)
_MOST_CASES = 12
_LARGEST_FLATTENED = 200_000
_LARGEST_SUMMED = 2000


def same_diagram(to: Morphism) -> Step:
    """The step that changes nothing but brackets, wiring and names."""
    return Step("law", to, {"laws": [], "rewrites": []}, note="the same diagram")


def holds(left: Morphism, step: Step, claim: Claim) -> bool:
    try:
        check_chain(left, [step], None, claim)
    except Rejected:
        return False
    return True


def derive(
    left: Morphism, right: Morphism, claim: Claim, fixing_zero: Collection[str] = (), quickly: bool = False
) -> Step | None:
    """A step from `left` to `right` that the checker accepts with no error, or None if none is found.

    With `fixing_zero` it is a `cases` step that holds only of boxes that fix zero. The work is bounded, and
    `quickly` leaves out the dearest try.
    """
    claim = replace(claim, tolerance=0.0)
    if fixing_zero:
        return next(filter(None, (by_cases(left, right, claim, work, fixing_zero) for work in _BUDGETS)), None)
    return next(filter(None, _attempts(left, right, claim, quickly)), None)


def _attempts(left: Morphism, right: Morphism, claim: Claim, quickly: bool) -> Iterator[Step | None]:
    def tried(step: Step) -> Step | None:
        return step if holds(left, step, claim) else None

    yield tried(same_diagram(right))
    yield by_cases(left, right, claim, _BUDGETS[0])
    if not _has_bundles(left, right) and max(left.size, right.size) <= _LARGEST_FLATTENED:
        yield tried(Step("structure", right, {"open": "flat"}, note="definitions"))
        yield tried(Step("pauli", right, note="Pauli rotations"))
        if not (left.traits | right.traits) & Trait.UNKNOWN and max(left.size, right.size) <= _LARGEST_SUMMED:
            yield tried(Step("path_sum", right, note="sums over paths"))
        if not (left.traits | right.traits) & (Trait.UNKNOWN | Trait.SYMBOLIC):
            yield tried(Step("dense", right, note="truth tables" if claim.classical else "matrices"))
    if not quickly:
        yield by_cases(left, right, claim, _BUDGETS[1])


def _has_bundles(*sides: Morphism) -> bool:
    return not all((node.dom @ node.cod).kinds.isascii() for side in sides for node in walk(side))


def by_cases(
    left: Morphism, right: Morphism, claim: Claim, work: int, fixing_zero: Collection[str] = ()
) -> Step | None:
    """Multiply both sides out, with ever more wires split into cases, and at most `work` for each try."""
    if max(left.size, right.size) > work or (left.traits | right.traits) & Trait.FOREIGN:
        return None
    channel = has_garbage(left) or has_garbage(right)
    if channel and claim.exact_phase:
        return None
    for split, close in _splits(left, right, channel):
        data = {"split": split, "close": close, "channel": channel}
        try:
            phase = _common_phase(left, right, data, Expansion(cases.Budget(work, claim).spend, fixing_zero))
        except (Rejected, CatqError, KeyError):  # A branch that borrows a whole bundle cannot be opened.
            continue
        if phase is not None and not (phase and claim.exact_phase):
            return Step("cases", right, data | {"phase": phase}, note="by cases")
    return None


def _splits(left: Morphism, right: Morphism, channel: bool) -> Iterator[tuple[list[int], list[int]]]:
    """No wire; then the wires that meet no box; then all that have two values."""
    yield [], []
    inputs, outputs = _two_valued(left.dom), _two_valued(left.dom if channel else left.cod)
    if left.is_unitary and right.is_unitary:
        boxed = {line for side in (left, right) for line in _boxed_lines(side)}
        free = [wire for wire in inputs if wire not in boxed]
        if 0 < len(free) < len(inputs) and len(free) <= _MOST_CASES:
            yield free, free
    if 0 < max(len(inputs), len(outputs)) <= _MOST_CASES:
        yield inputs, outputs


def _two_valued(row: Ty) -> list[int]:
    return [wire for wire, kind in enumerate(row.kinds) if not is_bundle(kind)]


def _boxed_lines(circuit: Morphism) -> Iterator[int]:
    for op, lines in flatten(circuit).gates():
        pattern, body = as_controlled(op)
        if isinstance(body, Box):
            yield from lines[len(pattern) :]


def _common_phase(left: Morphism, right: Morphism, data: dict[str, Any], expansion: Expansion) -> Angle | None:
    """The angle by which the first sum exceeds the second in every case, if there is one."""
    phases: list[Angle] | None = None
    for one, other in cases.cases(left, right, data, expansion):
        if phases is None and one:
            phases = _ratios(one, other, expansion)
        if phases is not None:
            phases = [phase for phase in phases if expansion.turned(other, phase) == one]
        if phases == [] or bool(one) != bool(other):
            return None
    return phases[0] if phases else ZERO


def _ratios(one: Sum, other: Sum, expansion: Expansion) -> list[Angle]:
    """The angles that take some term of `other` to the first term of `one`."""
    if one == other:
        return [ZERO]
    (*diagram, turn), size = next(iter(one.items()))
    return [
        (expansion.angles[turn] - expansion.angles[word[2]] + (ZERO if c == size else pi)).reduced()
        for word, c in other.items()
        if list(word[:2]) == diagram and abs(c) == abs(size)
    ]
