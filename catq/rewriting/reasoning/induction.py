"""Proof by induction on one number, which is a bundle in the equations.

What depends on the number is a box or a symbol, which has a value at 0, and one at n + 1 in terms of those at n. The
equations are proved at 0, and at n + 1 assuming them at n. For a given number, those two proofs make an `induction`
step: one loop if no wires change, and else a stage for each number up to it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from catq.algebra.terms.angles import Angle
from catq.algebra.terms.boxes import Box, Repeat
from catq.algebra.terms.bundles import Widths, bundle, resized
from catq.algebra.terms.morphism import Morphism, fold, walk
from catq.checker.diagrams.axioms import Sides, substitute, variables
from catq.checker.proof import Step
from catq.checker.senses import Claim
from catq.checker.steps.induction import after_rounds, unwound
from catq.rewriting.laws.widening import widened_chain
from catq.rewriting.reasoning.counts import Power, Unknowns, glued, nothing
from catq.rewriting.reasoning.hypotheses import STATES, reasoned

Values = Mapping[str, Any]
Stage = dict[str, Any]
COUNT = bundle(0).kinds
"""The letter of the count, where there is just one."""


@dataclass(frozen=True)
class Recursion:
    """The unknowns are `first` where bundles are as in `zero`, and `later` where they are as in `successor`."""

    first: Values
    later: Values
    rounds: Values | None = None
    """What each round of a loop appends, if that is all that changes."""
    zero: Widths = field(default_factory=dict)
    successor: Widths = field(default_factory=dict)

    @staticmethod
    def loop(rounds: Values) -> Recursion:
        return Recursion({name: nothing(value) for name, value in rounds.items()}, after_rounds(rounds), rounds)

    def at_zero(self, sides: Sides) -> Sides:
        return _moved(sides, self.zero, self.first)

    def at_successor(self, sides: Sides) -> Sides:
        return _moved(sides, self.successor, self.later)


def _moved(sides: Sides, widths: Widths, values: Values) -> Sides:
    return substitute(resized(sides[0], widths), values), substitute(resized(sides[1], widths), values)


@dataclass(frozen=True)
class Induction:
    """The `facts` hold for every number: for each, there is a chain at 0 in `bases` and one at n + 1 in `steps`."""

    recursion: Recursion
    facts: Sequence[Sides]
    bases: Sequence[Sequence[Step]]
    steps: Sequence[Sequence[Step]]

    def stages(self, number: int, widths_at: Callable[[int], Widths] = lambda _: {}) -> list[Stage]:
        """The stages that lead to the facts at a number. `widths_at` gives every bundle its width at each."""
        recursion = self.recursion

        def made(values: Values, starts: Callable[[Sides], Sides], chains: Any, before: int, after: int) -> Stage:
            widened = [
                widened_chain(starts(sides)[0], chain, widths_at(before))
                for sides, chain in zip(self.facts, chains, strict=True)
            ]
            return stage(resized_values(values, widths_at(before)), self.facts, widened, widths_at(after))

        base = made(recursion.first, recursion.at_zero, self.bases, 0, 0)
        if recursion.rounds is not None:
            return [base, made(recursion.rounds, recursion.at_successor, self.steps, 0, 0) | {"times": number}]
        return [base, *(made(recursion.later, recursion.at_successor, self.steps, n, n + 1) for n in range(number))]


def resized_values(values: Values, widths: Widths) -> Values:
    return {name: value if isinstance(value, Angle) else resized(value, widths) for name, value in values.items()}


def stage(values: Values, facts: Sequence[Sides], chains: Sequence[Sequence[Step]], widths: Widths) -> Stage:
    listed = [
        (resized(a, widths), resized(b, widths), list(steps)) for (a, b), steps in zip(facts, chains, strict=True)
    ]
    return {"values": dict(values), "facts": listed}


def by_stages(stages: Sequence[Stage], exact_phase: bool) -> tuple[Morphism, Step]:
    """The `induction` step with these stages, and the circuit that it starts from."""
    start, end = (unwound(side, stages) for side in stages[-1]["facts"][0][:2])
    return start, Step("induction", end, {"stages": list(stages), "exact_phase": exact_phase}, note="by induction")


def induct(facts: Sequence[Sides], recursion: Recursion, claim: Claim, states: int) -> Induction | None:
    """All the facts at once, so that the proof of each may assume the others. None if a proof is not found."""
    bases, steps = [], []
    for sides in facts:
        if (base := reasoned(*recursion.at_zero(sides), claim, states)) is None:
            return None
        if (step := reasoned(*recursion.at_successor(sides), claim.assuming(facts), states)) is None:
            return None
        bases.append(base)
        steps.append(step)
    return Induction(recursion, facts, bases, steps)


def commutations(rounds: Values) -> list[Sides]:
    """That each repetition commutes with its body: a proof about two of them often needs this."""
    circuits = {name: value for name, value in rounds.items() if isinstance(value, Morphism)}
    return [(Box(name, body.dom) >> body, body >> Box(name, body.dom)) for name, body in circuits.items()]


def by_rounds(left: Morphism, right: Morphism, claim: Claim) -> list[Step] | None:
    """Steps between two circuits by induction on the count that most of their repetitions have, or None."""
    repeats = [node for side in (left, right) for node in walk(side) if isinstance(node, Repeat) and node.is_unitary]
    if not repeats:
        return None
    times = max(Counter(node.times for node in repeats).items(), key=lambda each: each[::-1])[0]

    def opened(node: Morphism, children: list[Morphism]) -> Morphism:
        if isinstance(node, Repeat) and node.times == times and node.is_unitary:
            return unknowns.abstracted(Power(children[0], ((COUNT, 1),)))
        return node.with_children(children) if children else node

    unknowns = Unknowns()
    goal = fold(left, opened), fold(right, opened)
    rounds = {name: each.value for name, each in unknowns.rounds.items()}
    if not variables(list(rounds.values())).isdisjoint(rounds):
        return None
    facts = [goal, *((a, b) for a, b, _ in claim.assumed)]
    crossed = [
        (Box(a, f.dom) >> g, g >> Box(a, f.dom))
        for a, f in rounds.items()
        for g in rounds.values()
        if g != f and g.dom == f.dom and g.size <= f.size
    ]
    for more in ([], commutations(rounds), *[crossed] * bool(crossed and claim.assumed)):
        if found := induct(facts + more, Recursion.loop(rounds), claim, STATES):
            start, step = by_stages(found.stages(times), claim.exact_phase)
            return [*glued(left, start), step, *glued(step.to, right)]
    return None
