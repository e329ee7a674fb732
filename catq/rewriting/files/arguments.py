"""The argument for a law that ranges over numbers: finding it once, and writing it out for given numbers."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from catq.algebra.terms.angles import Angle, replaced
from catq.algebra.terms.boxes import Repeat
from catq.algebra.terms.bundles import resized, widened
from catq.algebra.terms.gates import Phase
from catq.algebra.terms.morphism import Id, Morphism, walk
from catq.algebra.terms.objects import QUBIT, Ty
from catq.checker.core import check_chain
from catq.checker.diagrams.axioms import Sides, substitute, variables
from catq.checker.proof import Step, reverse
from catq.checker.senses import Claim, Rejected, has_garbage
from catq.checker.steps.induction import after_rounds
from catq.rewriting.files.sides import LawScope, Member, bundles_of, lined_up
from catq.rewriting.files.statements import Statement
from catq.rewriting.laws.deciding import derive
from catq.rewriting.laws.widening import widened_chain
from catq.rewriting.reasoning.counts import counted, glued, nothing
from catq.rewriting.reasoning.hypotheses import reasoned
from catq.rewriting.reasoning.induction import Induction, Recursion, by_stages, commutations, induct, stage
from catq.support.errors import CatqError

_MOST_UNKNOWNS = 32


@dataclass(frozen=True)
class Argument:
    """Why the `written` sides are equal. `goal` is those sides with a box for each power.

    `induction` on the bundle `letter` shows some facts. The goal is the first, or follows from them by `conclusion`.
    """

    statement: Statement
    scope: LawScope
    claim: Claim
    written: Sides
    goal: Sides
    conclusion: Sequence[Step] | None
    letter: str = ""
    induction: Induction | None = None

    def is_accepted(self) -> bool:
        """Does the checker accept each of its chains, for all widths?"""
        facts = self.induction.facts if self.induction else ()
        given = self.claim.assuming(facts)
        chains = [] if self.conclusion is None else [(self.goal, self.conclusion, given)]
        if found := self.induction:
            for sides, base, step in zip(facts, found.bases, found.steps, strict=True):
                chains += [(found.recursion.at_zero(sides), base, self.claim)]
                chains += [(found.recursion.at_successor(sides), step, given)]
        try:
            for (left, right), steps, claim in chains:
                check_chain(left, steps, right, claim)
        except Rejected:
            return False
        return True

    def steps(self, sides: Sides, widths: Mapping[str, int]) -> list[Step]:
        """The chain between the law's sides, where each bundle has this width."""
        concrete = _Concrete(self.statement, self.scope, widths)
        moving = self.induction.recursion.first if self.induction else {}
        names = [name for name in (*self.scope.members, *self.scope.unknowns.rounds) if name not in moving]
        stages = [stage({name: concrete.unknown(name) for name in names}, [], [], {})] if names else []
        if self.induction:
            stages += self.induction.stages(
                widths[self.letter], lambda n: _full(self.scope, {**widths, self.letter: n})
            )
        if self.conclusion is not None:
            chain = widened_chain(self.goal[0], self.conclusion, concrete.widths)
            stages.append(stage({}, [self.goal], [chain], concrete.widths))
        start, step = by_stages(stages, self.claim.exact_phase)
        there, back = (
            self._link(side, concrete.term(written), end, concrete)
            for side, written, end in zip(sides, self.written, (start, step.to), strict=True)
        )
        return [*there, step, *reverse(sides[1], back)]

    def _link(self, side: Morphism, written: Morphism, end: Morphism, concrete: _Concrete) -> list[Step]:
        """From a side to what the stages make of it, which differs in how its repetitions are written."""
        start, steps = counted(written, concrete.widths)
        if (last := derive(steps[-1].to if steps else start, end, self.claim)) is None:
            raise CatqError(f"cannot write out the proof of the law {self.statement.name} for such large numbers")
        return [*glued(side, start), *steps, last]


def _full(scope: LawScope, widths: Mapping[str, int]) -> dict[str, int]:
    """The widths, with those of the products."""
    full = dict(widths)
    for letter, (times, row) in scope.products.items():
        full[letter] = full[times] * sum(full.get(kind, 1) for kind in row)
    return full


class _Concrete:
    """What the unknowns of a scope stand for, where every bundle has a width."""

    def __init__(self, statement: Statement, scope: LawScope, widths: Mapping[str, int]) -> None:
        self._scope, self._builder, self.widths = scope, LawScope(statement), _full(scope, widths)

    def term(self, value: Any) -> Any:
        """A circuit, an angle or a row with no unknown left in it. Powers stay."""
        if isinstance(value, Ty):
            return sum(self.widths.get(kind, 1) for kind in value.kinds)
        if not isinstance(value, Morphism | Angle):
            return value
        names = variables([_as_circuit(value)]) & {*self._scope.members, *self._scope.unknowns.rounds}
        values = {name: self._meaning(name) for name in names}
        return replaced(value, values) if isinstance(value, Angle) else substitute(resized(value, self.widths), values)

    def _meaning(self, name: str) -> Any:
        if member := self._scope.members.get(name):
            arguments = tuple(map(self.term, member.arguments))
            return self._builder.member(Member(member.family, arguments, self.term(member.size)))
        value, letter = self._scope.unknowns.rounds[name]
        value, times = self.term(value), self.widths[letter]
        return value * times if isinstance(value, Angle) else Repeat(value, times)

    def unknown(self, name: str) -> Any:
        if isinstance(value := self._meaning(name), Angle):
            return value
        start, steps = counted(value, self.widths)
        return steps[-1].to if steps else start


def _as_circuit(value: Any) -> Morphism:
    """Something that has the wires, the boxes and the symbols of a value."""
    if isinstance(value, Morphism):
        return value
    return Phase(value) if isinstance(value, Angle) else Id(value if isinstance(value, Ty) else 0)


def argue(statement: Statement, claim: Claim, states: int) -> Argument | None:
    """An argument that the checker accepts, by a search among so many circuits for each chain; or None."""
    return next((each for each in _arguments(statement, claim, states) if each.is_accepted()), None)


def _arguments(statement: Statement, claim: Claim, states: int) -> Iterator[Argument]:
    """With no induction; then by induction on each number; and then with the help of the laws above."""
    if (found := lined_up(statement, lambda scope: scope.sides(bundles_of(statement)))) is None:
        return
    scope, written = found
    goal = _abstracted(scope, written)
    if (steps := reasoned(*goal, claim, states)) is not None:
        yield Argument(statement, scope, claim, written, goal, steps)
    related = [each for each in statement.earlier if _is_related(statement, each, claim)]
    for helpers, letter in itertools.product([[], related] if related else [[]], sorted(scope.counted)):
        tried = []
        for grouped, on_top in itertools.product((False, True), (True, False)):
            read = partial(_posed, statement=statement, helpers=helpers, letter=letter, on_top=on_top)
            if (posed := lined_up(statement, read, grouped)) and posed[1] and posed[1] not in tried:
                tried.append(posed[1])
                yield from _inductions(statement, posed[0], claim, letter, *posed[1], states)


def _inductions(
    statement: Statement,
    scope: LawScope,
    claim: Claim,
    letter: str,
    written: Sides,
    facts: list[Sides],
    recursion: Recursion,
    states: int,
) -> Iterator[Argument]:
    goal, *helpers = facts
    conclusion = reasoned(*goal, claim.assuming(helpers), states) if helpers else None
    rounds = {name: each.value for name, each in scope.unknowns.rounds.items() if each.letter == letter}
    for more in ([], commuting) if (commuting := commutations(rounds)) else ([],):
        if found := induct((facts if conclusion is None else helpers) + more, recursion, claim, states):
            yield Argument(statement, scope, claim, written, goal, conclusion, letter, found)


def _abstracted(scope: LawScope, sides: Sides) -> Sides:
    return scope.unknowns.abstracted(sides[0]), scope.unknowns.abstracted(sides[1])


def _is_related(statement: Statement, other: Statement, claim: Claim) -> bool:
    """Does an earlier law, with its variables read by their names, speak of one of this law's unknowns?"""

    def read(scope: LawScope) -> bool:
        ours, theirs = (_abstracted(scope, scope.sides(bundles_of(statement), each)) for each in (statement, other))
        keeps_phase = not other.up_to_phase and not any(map(has_garbage, theirs))
        shared = variables(ours) & variables(theirs) & {*scope.members, *scope.unknowns.rounds}
        return bool(shared) and keeps_phase >= claim.exact_phase

    is_fitting = set(other.widths) <= set(statement.widths) and not other.fixing_zero
    return is_fitting and bool((found := lined_up(statement, read)) and found[1])


def _posed(
    scope: LawScope, statement: Statement, helpers: Sequence[Statement], letter: str, on_top: bool
) -> tuple[Sides, list[Sides], Recursion] | None:
    """The sides as written, the facts to be shown, and the recursion on a number whose next wire is `on_top` or not."""
    written = [scope.sides(bundles_of(statement), each) for each in (statement, *helpers)]
    facts = [_abstracted(scope, sides) for sides in written]
    recursion = _recursion(scope, facts, letter, on_top)
    return None if recursion is None else (written[0], facts, recursion)


def _recursion(scope: LawScope, facts: Sequence[Sides], letter: str, on_top: bool) -> Recursion | None:
    """How the unknowns change with a number. None if one also depends on it through its body or its arguments."""
    first: dict[str, Any] = {}
    later: dict[str, Any] = {}
    abstracted = scope.unknowns.abstracted

    def successor() -> dict[str, str]:
        added = {letter: QUBIT} | {kind: row for kind, (times, row) in scope.products.items() if times == letter}
        return {kind: row + kind if on_top else kind + row for kind, row in added.items()}

    def is_moving(member: Member) -> bool:
        return any(letter in letters for letters, _ in scope.count(member.size))

    while waiting := [name for name, member in scope.members.items() if name not in later and is_moving(member)]:
        if len(later) > _MOST_UNKNOWNS:
            return None
        member, rows = scope.members[name := waiting[0]], successor()
        first[name], later[name] = (
            abstracted(scope.member(member._replace(size=widened(member.size, widths))))
            for widths in (dict.fromkeys(rows, 0), rows)
        )
        if later[name].dom != widened(scope.member(member).dom, successor()):
            raise scope.reader.error("the wires of the next size do not line up")
    held = [abstracted(_as_circuit(each)) for member in list(scope.members.values()) for each in member.arguments]
    held += [_as_circuit(each.value) for each in scope.unknowns.rounds.values()]
    held += [Id(Ty(product.row)) for product in scope.products.values()]
    rounds = {name: each.value for name, each in scope.unknowns.rounds.items() if each.letter == letter}
    if variables(held) & {*later, *rounds} or _kinds(held) & set(successor()):
        return None
    if not later and _kinds([side for sides in facts for side in sides]).isdisjoint(successor()):
        return Recursion.loop(rounds)
    first |= {name: nothing(value) for name, value in rounds.items()}
    return Recursion(first, later | after_rounds(rounds), None, dict.fromkeys(successor(), 0), successor())


def _kinds(terms: Sequence[Morphism]) -> set[str]:
    return {kind for term in terms for node in walk(term) for kind in node.dom.kinds + node.cod.kinds}
