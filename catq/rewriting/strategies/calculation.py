"""Calculational proofs: a chain of equations, each with its reason, checked as it is written.

>>> from catq import H, X, Z
>>> print(Calculation(H >> X >> H >> Z).by("x_by_h", to=Z >> Z).by("inverse"))
  H >> X >> H >> Z
=   { x_by_h }
  Z >> Z
=   { inverse }
  Id(1)
"""

from __future__ import annotations

import copy
import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from catq.algebra.terms.morphism import Morphism
from catq.checker.core import check_chain
from catq.checker.proof import Proof, Step, reverse
from catq.checker.senses import Claim, Rejected, has_garbage
from catq.formats import as_morphism
from catq.question.hypotheses import read_hypotheses
from catq.rewriting.files.library import shipped_laws
from catq.rewriting.laws.deciding import derive, holds, same_diagram
from catq.rewriting.laws.law import Law
from catq.rewriting.laws.refuting import refute
from catq.rewriting.matching.finder import Finder, Match
from catq.rewriting.readable import brief
from catq.rewriting.reasoning.hypotheses import hypothesis, reasoned
from catq.rewriting.strategies.one_rewrite import as_law, chosen_match, not_too_deep
from catq.support.errors import CatqError
from catq.support.hooks import Displayed

_MOST_TRIED = 300
_MOST_USES = 3
_LONGEST_EXPLAINED = 40


class Calculation(Displayed):
    """A chain of equations from a circuit. Each step gives a new calculation, or an error that says why it is wrong.

    "Equal" is as for `catq.prove`: up to a global phase unless `exact_phase`, and as functions on bits if `classical`.
    """

    def __init__(
        self,
        circuit: object,
        *,
        exact_phase: bool = False,
        classical: bool = False,
        assuming: Iterable[tuple[object, object]] = (),
    ) -> None:
        circuit = as_morphism(circuit)
        if classical and not circuit.is_classical:
            raise CatqError("only classical circuits can be equal as functions")
        self._proof = Proof(circuit, circuit, (), exact_phase and not has_garbage(circuit), classical=classical)
        self._assumed = read_hypotheses(assuming)

    @property
    def circuit(self) -> Morphism:
        """The term that has been reached."""
        return self._proof.right

    @property
    def proof(self) -> Proof:
        return self._proof

    @not_too_deep
    def by(
        self, reason: Law | str | Proof | tuple[object, object], to: object = None, *, at: int | Match | None = None
    ) -> Calculation:
        """Go on by a law, by one of the pairs that are assumed, or by a proof that starts or ends in the present term.

        With `to`, the law is tried both ways and at every place, up to three times over, until it gives that term.
        Without, it is used from left to right, at the first of its `matches` or the one that `at` names.
        """
        goal = None if to is None else self._fitting(to)
        if isinstance(reason, tuple):
            if (pair := read_hypotheses([reason])[0]) not in self._assumed and pair[::-1] not in self._assumed:
                raise self._wrong("that pair is not among those that the calculation was given as `assuming`")
            reason = hypothesis(*pair, self._proof.exact_phase)
        if isinstance(reason, Proof):
            steps = self._borrowed(reason)
        elif goal is None or at is not None:
            steps = [chosen_match(self.circuit, as_law(reason), at or 0)._step()]
        else:
            steps = self._by_law(as_law(reason), goal)
        if goal is not None and steps and not steps[-1].backward and steps[-1].kind == "law":
            steps[-1] = self._ending_in(steps[-1], goal)
        elif goal is not None and (steps[-1].to if steps else self.circuit) != goal:
            steps.append(same_diagram(goal))
        return self._extended(steps)

    @not_too_deep
    def to(self, term: object) -> Calculation:
        """Go on to a term, for a reason that is found: one of catq's laws if one fits, or else a decision procedure."""
        goal, finder = self._fitting(term), Finder()
        if holds(self.circuit, step := same_diagram(goal), self._claim):
            return self._extended([step])
        if max(self.circuit.size, goal.size) <= _LONGEST_EXPLAINED:
            for law in shipped_laws().values():
                found = self._paths(finder, [law, law.reversed()], self.circuit, goal, 1)
                if (steps := next(found, None)) and holds(
                    self.circuit, step := replace(steps[0], to=goal), self._claim
                ):
                    return self._extended([step])
        if self._assumed and (steps := reasoned(self.circuit, goal, self._claim)):
            return self._extended(steps)
        if (decided := derive(self.circuit, goal, self._claim)) is None:
            raise self._wrong(f"cannot show that {brief(self.circuit)} = {brief(goal)}{self._refutation(goal)}")
        return self._extended([decided])

    def as_law(self, name: str) -> Law:
        """The equation that has been proved, with its boxes and symbols as variables."""
        if self._assumed:
            raise CatqError("a calculation from hypotheses speaks of some circuits only, so it is not a law")
        return Law.from_proof(self._proof, name)

    def __str__(self) -> str:
        return str(self._proof)

    def __repr__(self) -> str:
        return f"<Calculation: {brief(self._proof.left)} = {brief(self.circuit)}>"

    @property
    def _claim(self) -> Claim:
        return Claim(self._proof.sense, 0.0).assuming(self._assumed)

    def _wrong(self, cause: str) -> CatqError:
        return CatqError(f"step {len(self._proof.steps) + 1}: {cause}")

    def _fitting(self, term: object) -> Morphism:
        goal, now = as_morphism(term), self.circuit
        if (goal.dom, goal.cod) != (now.dom, now.cod):
            ends = (f"from {each.dom.describe()} to {each.cod.describe()}" for each in (goal, now))
            raise self._wrong("the next term goes {}, and the one before it {}".format(*ends))
        return goal

    def _extended(self, steps: Sequence[Step]) -> Calculation:
        try:
            check_chain(self.circuit, steps, None, self._claim)
        except Rejected as reason:
            raise self._wrong(f"the checker does not accept it: {str(reason).partition(': ')[2]}") from None
        end = steps[-1].to if steps else self.circuit
        if self._proof.classical and not end.is_classical:
            raise self._wrong("only classical circuits can be equal as functions")
        result = copy.copy(self)
        result._proof = replace(self._proof, right=end, steps=(*self._proof.steps, *steps))
        return result

    def _borrowed(self, proof: Proof) -> list[Step]:
        for each in (proof, proof.reversed()):
            if each.left == self.circuit:
                return list(each.steps)
            if holds(self.circuit, step := same_diagram(each.left), self._claim):
                return [step, *each.steps]
        raise self._wrong(f"the proof neither starts nor ends in {brief(self.circuit)}")

    def _ending_in(self, step: Step, goal: Morphism) -> Step:
        if not holds(step.to, same_diagram(goal), self._claim):
            raise self._wrong(f"{step.note} gives {brief(step.to)} there, not {brief(goal)}")
        return replace(step, to=goal)

    def _by_law(self, law: Law, goal: Morphism) -> list[Step]:
        """From here to the goal; or else from the goal back, where a match here leaves a variable open."""
        ways, finder = [law, law.reversed()], Finder()
        for uses in range(1, _MOST_USES + 1):
            for steps in self._paths(finder, ways, self.circuit, goal, uses):
                return steps
            for steps in self._paths(finder, ways, goal, self.circuit, uses):
                back = reverse(goal, [*steps[:-1], replace(steps[-1], to=self.circuit)])
                return [replace(step, note=_turned(step.note, ways)) for step in back]
        results = [brief(match._step().to) for match in itertools.islice(_matches(finder, ways, self.circuit), 3)]
        if not results:
            usable = next((way for way in ways if not way._free), law)
            try:
                chosen_match(self.circuit, usable, 0)
            except CatqError as error:
                raise self._wrong(str(error)) from None
        raise self._wrong(f"{law.name} does not give {brief(goal)}; it gives {', or '.join(dict.fromkeys(results))}")

    def _paths(
        self, finder: Finder, ways: Sequence[Law], start: Morphism, goal: Morphism, uses: int
    ) -> Iterator[list[Step]]:
        """The chains of so many uses of a law, all in one direction, that reach the goal's diagram."""
        wanted = self._shape(finder, goal)
        for way in ways:
            chains: list[list[Step]] = [[]]
            for _ in range(uses):
                longer = (
                    [*chain, match._step()]
                    for chain in chains
                    for match in _matches(finder, [way], chain[-1].to if chain else start)
                )
                chains = list(itertools.islice(longer, _MOST_TRIED))
            yield from (chain for chain in chains if self._shape(finder, chain[-1].to) == wanted)

    def _shape(self, finder: Finder, circuit: Morphism) -> int:
        diagram = finder.shapes.diagram(circuit)
        return finder.shapes.shape(diagram if self._proof.exact_phase else diagram._replace(phase=diagram.phase * 0))

    def _refutation(self, goal: Morphism) -> str:
        found = (
            None if self._proof.classical or self._assumed else refute((self.circuit, goal), self._proof.exact_phase)
        )
        return f": {found}" if found else ""


def _matches(finder: Finder, ways: Sequence[Law], circuit: Morphism) -> Iterator[Match]:
    return (match for way in ways if not way._free for match in finder.matches(circuit, way))


def _turned(note: str, ways: Sequence[Law]) -> str:
    return ways[note == ways[0]._title]._title
