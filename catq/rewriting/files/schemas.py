"""A law that ranges over counts or over the sizes of families: an equation for each value of those numbers."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterator, Mapping
from functools import lru_cache, partial

from catq.algebra.terms.angles import symbol
from catq.algebra.terms.boxes import Subroutine
from catq.algebra.terms.morphism import Morphism, fold, walk
from catq.checker.diagrams.axioms import Sides, variables
from catq.checker.proof import Step
from catq.rewriting.files.arguments import Argument, argue
from catq.rewriting.files.sides import LawScope, bundles_of
from catq.rewriting.files.statements import Statement
from catq.rewriting.laws.equation import Equation, Widths
from catq.rewriting.laws.law import Numbers
from catq.rewriting.reasoning.counts import Count, Power, value_of
from catq.rewriting.reasoning.hypotheses import FEW_STATES, STATES
from catq.support.errors import CatqError

_LARGEST_GUESS = 32
_MOST_GUESSES = 256


class Schema:
    """`sides` are the statement's in `scope`, with a bundle for every width. See `catq.rewriting.laws.law.Schema`."""

    def __init__(self, statement: Statement, scope: LawScope, sides: Sides) -> None:
        self._statement, self._scope, self._sides = statement, scope, sides
        self._letters = {name: wires.kinds for name, wires in bundles_of(statement).items()}
        self.numbers = [name for name, letter in self._letters.items() if letter in scope.counted]
        self._builder = LawScope(statement, scope.turned)
        self._equation = lru_cache(_MOST_GUESSES)(self._made)
        self._argument: Argument | None = None

    def is_proved(self, quickly: bool = False) -> bool:
        """Is there a proof for all numbers that the checker accepts?"""
        for states in (FEW_STATES, STATES)[: 2 - quickly]:
            self._argument = self._argument or argue(self._statement, self.at({}).claim, states)
        return self._argument is not None

    def at(self, numbers: Numbers) -> Equation:
        return self._equation(tuple(numbers.get(name, 2 + place) for place, name in enumerate(self.numbers)))

    def _made(self, values: tuple[int, ...]) -> Equation:
        statement, numbers = self._statement, dict(zip(self.numbers, values, strict=True))
        left, right = self._builder.sides({**bundles_of(statement), **numbers})
        bundles = {name: letter for name, letter in self._letters.items() if name not in numbers}
        return Equation(left, right, bundles, (), statement.up_to_phase, derivation=partial(self._steps, numbers))

    def _steps(self, numbers: Numbers, widths: Widths) -> list[Step]:
        if not self.is_proved() or self._argument is None:
            raise CatqError(f"cannot prove the law {self._statement.name}")
        every = {letter: numbers[name] if name in numbers else widths[letter] for name, letter in self._letters.items()}
        return self._argument.steps(self.at(numbers).sides(widths), every)

    def _clues(self, backward: bool) -> tuple[list[Count], list[str]]:
        """The counts of the repetitions on a side, and the numbers that give the sizes of its families."""
        side, scope = self._sides[backward], self._scope
        members = [scope.members[name] for name in variables([side]) if name in scope.members]
        letters = {letter for member in members for term, _ in scope.count(member.size) for letter in term}
        counts = [node.count for node in walk(side) if isinstance(node, Power)]
        return counts, [name for name in self.numbers if self._letters[name] in letters]

    def _order(self, counts: list[Count], known: Collection[str]) -> list[tuple[str, Count]]:
        """Each further number, with a count that gives it once those before it are known."""
        letters, order = {self._letters[name] for name in known}, []
        for count in counts * len(self.numbers):
            unknown = [letter for term, _ in count for letter in term if letter not in letters]
            if len(unknown) == 1:
                letters.update(unknown)
                order.append((self._scope.spelling[unknown[0]], count))
        return order

    def undetermined(self, backward: bool, fixed: Numbers) -> list[str]:
        counts, sizes = self._clues(backward)
        known = [*fixed, *sizes, *(name for name, _ in self._order(counts, [*fixed, *sizes]))]
        return [name for name in self.numbers if name not in known]

    def guesses(self, backward: bool, fixed: Numbers, counts: Collection[int], gates: int) -> Iterator[Numbers]:
        """The largest members of a family come first."""
        wanted, sizes = self._clues(backward)
        sizes = [name for name in sizes if name not in fixed]
        order = self._order(wanted, [*fixed, *sizes])
        ranges = [range(self._largest(backward, fixed, name, gates), -1, -1) for name in sizes]
        for row in itertools.islice(itertools.product(*ranges, *[sorted(counts)] * len(order)), _MOST_GUESSES):
            numbers = {**fixed, **dict(zip(sizes, row, strict=False))}
            if all(self._solve(numbers, *each, times) for each, times in zip(order, row[len(sizes) :], strict=True)):
                yield {name: value for name, value in numbers.items() if name not in fixed}

    def _largest(self, backward: bool, fixed: Numbers, name: str, gates: int) -> int:
        for size in range(1, _LARGEST_GUESS + 1):
            equation = self.at({**dict.fromkeys(self.numbers, 1), **fixed, name: size})
            if (equation.left, equation.right)[backward].size > gates:
                return size - 1
        return _LARGEST_GUESS

    def _solve(self, numbers: dict[str, int], name: str, count: Count, times: int) -> bool:
        """Add the value of a number that makes a count `times`, if there is one."""
        known = {self._letters[each]: value for each, value in numbers.items()}
        least, next_one = (value_of(count, known | {self._letters[name]: value}) for value in (0, 1))
        numbers[name], rest = divmod(times - least, next_one - least or 1)
        return not rest and numbers[name] >= 0

    def pictured(self) -> tuple[Sides, Mapping[str, str]]:
        scope = self._scope

        def framed(node: Morphism, children: list[Morphism]) -> Morphism:
            if isinstance(node, Power):
                return Subroutine(f"× {scope.spelled(node.count, True)}", children[0])
            return node.with_children(children) if children else node

        multiples = {name: each for name, each in scope.unknowns.rounds.items() if not isinstance(each.value, Morphism)}
        names = {name: symbol(f"{scope.spelling[letter]}·{value}") for name, (value, letter) in multiples.items()}
        return (fold(self._sides[0], framed).subs(names), fold(self._sides[1], framed).subs(names)), scope.spelling
