"""Repetitions whose count is unknown.

A count is a polynomial, with the letter of a bundle for each unknown number. To reason about all its values, a
repetition for each letter becomes a box, and the multiple of an angle a symbol. For given values, the axioms
`repeat_sum` and `repeat_product` take the repetition apart in the same way.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from catq.algebra.terms.angles import ZERO, Angle, pi, symbol
from catq.algebra.terms.boxes import Box, Repeat
from catq.algebra.terms.morphism import Id, Morphism, Trait, compose, fold
from catq.checker.diagrams.axioms import AXIOMS
from catq.checker.proof import Step
from catq.rewriting.laws.deciding import same_diagram
from catq.rewriting.matching.applier import at_once
from catq.support.errors import CatqError

Count = tuple[tuple[str, int], ...]
"""The letters and the coefficient of each term. The constant has no letters."""


class Power(Morphism):
    """A `Repeat` with an unknown count. It is never part of a proof."""

    def __init__(self, body: Morphism, count: Count) -> None:
        if not body.is_unitary or body.dom != body.cod:
            raise CatqError("only a unitary circuit can be repeated an unknown number of times")
        self.body, self.count = body, count
        self._declare(body.dom, body.cod, body.traits | Trait.UNKNOWN)

    @property
    def label(self) -> tuple[Any, ...]:
        return (self.count,)

    @property
    def children(self) -> tuple[Morphism, ...]:
        return (self.body,)


def value_of(count: Count, numbers: Mapping[str, int]) -> int:
    return sum(factor * math.prod(numbers[letter] for letter in letters) for letters, factor in count)


class Round(NamedTuple):
    """An unknown stands for `value`, a circuit or an angle, as many times as `letter` says."""

    value: Any
    letter: str


class Unknowns:
    """The boxes and symbols that stand for repetitions and multiples. `rounds` has each by name, inner ones first."""

    def __init__(self) -> None:
        self.rounds: dict[str, Round] = {}
        self._names: dict[Round, str] = {}

    def _name(self, value: Any, letter: str) -> str:
        name = self._names.setdefault(Round(value, letter), f"⟨{len(self._names) + 1}⟩")
        self.rounds[name] = Round(value, letter)
        return name

    def abstracted(self, term: Morphism) -> Morphism:
        """The term with boxes for its powers."""

        def combine(node: Morphism, children: list[Morphism]) -> Morphism:
            if not isinstance(node, Power):
                return node.with_children(children) if children else node
            return compose(*(self._term(children[0], *term) for term in node.count))

        return fold(term, combine)

    def _term(self, body: Morphism, letters: str, factor: int) -> Morphism:
        body = body if factor == 1 else Repeat(body, factor)
        for letter in letters:
            inverted = Round(body, letter) not in self._names and Round(body.dagger(), letter) in self._names
            body = Box(self._name(body.dagger() if inverted else body, letter), body.dom, inverted)
        return body

    def multiple(self, angle: Angle, count: Count) -> Angle:
        """An angle times a count. Each of its symbols, π and the radian has its own unknown, so sums stay sums."""
        total = ZERO
        for letters, factor in count:
            part = angle * factor
            for letter in letters:
                units = [(pi, part.half_turns), (Angle.of(Fraction(1)), part.radians)]
                units += [(Angle(terms=[(name, Fraction(1))]), share) for name, share in part.terms]
                part = sum((symbol(self._name(unit, letter)) * share for unit, share in units if share), ZERO)
            total += part
        return total


def counted(term: Morphism, numbers: Mapping[str, int]) -> tuple[Morphism, list[Step]]:
    """The term with a `Repeat` for each power, and the steps from there to a repetition for each letter."""
    counts: dict[int, Count] = {}

    def combine(node: Morphism, children: list[Morphism]) -> Morphism:
        if not isinstance(node, Power):
            return node.with_children(children) if children else node
        counts[id(repeat := Repeat(children[0], value_of(node.count, numbers)))] = node.count
        return repeat

    def chain(node: Morphism, inner: list[list[Step]]) -> list[Step]:
        steps = within(node, dict(enumerate(inner)))
        repeat = steps[-1].to if steps else node
        return steps + _by_terms(repeat.children[0], counts[id(node)], numbers) if id(node) in counts else steps

    concrete = fold(term, combine)
    return concrete, fold(concrete, chain)


def within(node: Morphism, chains: Mapping[int, Sequence[Step]]) -> list[Step]:
    """The step that follows a chain in each of some children, unless all are empty."""
    chains = {at: list(steps) for at, steps in chains.items() if steps}
    children = [chains[at][-1].to if at in chains else child for at, child in enumerate(node.children)]
    return [Step("inside", node.with_children(children), {"chains": list(chains.items())})] if chains else []


def by_axiom(name: str, body: Morphism, j: int, k: int) -> Step:
    """The step that splits a repetition by `repeat_sum` or `repeat_product`."""
    values: dict[str, Any] = {"f": body, "j": j, "k": k}
    return at_once(name, {"axiom": name}, values, *AXIOMS[name](**values))


def run_once(body: Morphism) -> Step:
    """The step from `Repeat(body, 1)` to the body, which it does not open."""
    box = Box("f", body.dom)
    lemma = {"left": Repeat(box, 1), "right": box, "steps": [Step("structure", box, {"open": "flat"})]}
    return at_once("repeat_once", lemma, {"f": body}, Repeat(body, 1), body)


def _by_terms(body: Morphism, count: Count, numbers: Mapping[str, int]) -> list[Step]:
    if count[1:]:
        step = by_axiom("repeat_sum", body, value_of(count[:1], numbers), value_of(count[1:], numbers))
        return [
            step,
            *within(step.to, {0: _by_terms(body, count[:1], numbers), 1: _by_terms(body, count[1:], numbers)}),
        ]
    ((letters, factor),) = count
    if len(letters) + (factor != 1) <= 1:
        return [] if letters or factor != 1 else [run_once(body)]
    rest = ((letters[:-1], factor),)
    step = by_axiom("repeat_product", body, value_of(rest, numbers), numbers[letters[-1]])
    return [step, *within(step.to, {0: _by_terms(body, rest, numbers)})]


def glued(start: Morphism, end: Morphism) -> list[Step]:
    """The steps between two ways to write one diagram."""
    return [] if start == end else [same_diagram(end)]


def nothing(value: Morphism | Angle) -> Morphism | Angle:
    """What no rounds of a value come to."""
    return ZERO if isinstance(value, Angle) else Id(value.dom)
