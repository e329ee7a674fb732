"""Pattern-matching automata, and the linear combinatory algebra that they form.

From Abramsky, A structural approach to reversible computation (2005), which Giles's section 2.2 follows.
"""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from catq.languages.machines import patterns
from catq.languages.machines.patterns import Term
from catq.support.errors import CatqError, LimitError
from catq.support.limits import MAX_STEPS

_IN, _OUT = "in", "out"


class _Rule(NamedTuple):
    state: Hashable
    before: Term
    after: Term
    next: Hashable

    def __str__(self) -> str:
        return repr((self.state, patterns.written(self.before), patterns.written(self.after), self.next))


class Automaton:
    """Rules (state, pattern, pattern, next) rewrite one term on the way from `initial` to `final`.

    Terms are text such as "p(l(X), e)", in which a capital starts a variable. `f(g)` is the application
    of the linear combinatory algebra, and `f.bang()` is its `!f`.
    """

    def __init__(self, rules: Iterable[Sequence[Any]], initial: Hashable = _IN, final: Hashable = _OUT) -> None:
        self._rules, self.initial, self.final = tuple(map(_rule, rules)), initial, final
        for rule in self._rules:
            if rule.next == initial or rule.state == final:
                raise CatqError(f"the rule {rule} enters the initial state or leaves the final one")
            if unbound := set(patterns.variables(rule.after)).difference(patterns.variables(rule.before)):
                raise CatqError(f"in the rule {rule}, {min(unbound)} is on the right and not on the left")
        self._forwards = _by_state(self._rules)
        self._backwards = _by_state(_Rule(rule.next, rule.after, rule.before, rule.state) for rule in self._rules)
        self._faults = _fault(self._forwards), _fault(self._backwards)

    @property
    def is_orthogonal(self) -> bool:
        """Is it deterministic by its form: no pattern on the left repeats a variable, and no two overlap?"""
        return not self._faults[0]

    @property
    def is_biorthogonal(self) -> bool:
        """Is that so with every rule reversed, too? Then it computes a partial injection."""
        return not any(self._faults)

    def run(self, term: str, steps: int = MAX_STEPS) -> str | None:
        """The term in the final state, or None if no rule applies. A variable in `term` matches only a variable."""
        if self._faults[0]:
            raise CatqError(f"the automaton is not orthogonal: {self._faults[0]}")
        return _run(self._forwards, self.initial, self.final, term, steps)

    def run_backwards(self, term: str, steps: int = MAX_STEPS) -> str | None:
        """The term that `run` takes to this one, or None."""
        if not self.is_biorthogonal:
            cause = self._faults[0] or f"backwards, {self._faults[1]}"
            raise CatqError(f"the automaton is not biorthogonal: {cause}")
        return _run(self._backwards, self.final, self.initial, term, steps)

    def __call__(self, *arguments: Automaton) -> Automaton:
        """Apply it to each in turn: its `l` side talks to the argument, and its `r` side to the outside."""
        result = self
        for argument in arguments:
            if not isinstance(argument, Automaton):
                raise CatqError(f"an automaton is applied to an automaton; to give it the term {argument!r}, use `run`")
            inner, (f_in, f_out) = result._numbered(0)
            given, (g_in, g_out) = argument._numbered(2 + 2 * len(inner))
            wiring = [(_IN, "X", "r(X)", f_in), (f_out, "r(X)", "X", _OUT)]
            wiring += [(f_out, "l(X)", "X", g_in), (g_out, "X", "l(X)", f_in)]
            result = Automaton([*wiring, *inner, *given])
        return result

    def bang(self) -> Automaton:
        """Any number of copies: it takes p(z, x) to p(z, y) where this takes x to y."""
        rules = []
        for rule in self._rules:
            taken = patterns.variables(rule.before)
            copy = next(name for number in itertools.count() if (name := f"Z{number}") not in taken)
            rules.append(rule._replace(before=("p", copy, rule.before), after=("p", copy, rule.after)))
        return Automaton(rules, self.initial, self.final)

    def _numbered(self, first: int) -> tuple[list[_Rule], tuple[int, int]]:
        """The rules, and the initial and final state, with numbers from `first` for states."""
        states = [self.initial, self.final, *(state for rule in self._rules for state in (rule.state, rule.next))]
        number = {state: index for index, state in enumerate(dict.fromkeys(states), first)}
        rules = [rule._replace(state=number[rule.state], next=number[rule.next]) for rule in self._rules]
        return rules, (number[self.initial], number[self.final])

    def __repr__(self) -> str:
        return f"<Automaton of {len(self._rules)} rules>"


def _rule(given: Sequence[Any]) -> _Rule:
    if isinstance(given, _Rule):
        return given
    if not isinstance(given, tuple | list) or len(given) != 4 or not all(isinstance(part, Hashable) for part in given):
        raise CatqError(f"a rule is (state, pattern, pattern, next), not {given!r}")
    return _Rule(given[0], patterns.parse(given[1]), patterns.parse(given[2]), given[3])


def _by_state(rules: Iterable[_Rule]) -> dict[Hashable, list[_Rule]]:
    table: dict[Hashable, list[_Rule]] = {}
    for rule in rules:
        table.setdefault(rule.state, []).append(rule)
    return table


def _fault(table: Mapping[Hashable, list[_Rule]]) -> str:
    """Why the rules are not those of an orthogonal automaton, or nothing."""
    for rules in table.values():
        for rule in rules:
            names = patterns.variables(rule.before)
            if len(set(names)) < len(names):
                return f"the rule {rule} matches a variable twice"
            if not set(patterns.variables(rule.after)) <= set(names):
                return f"the rule {rule} cannot know one of its variables"
        for first, second in itertools.combinations(rules, 2):
            if patterns.overlap(first.before, second.before):
                return f"the rules {first} and {second} overlap"
    return ""


def _run(table: Mapping[Hashable, list[_Rule]], state: Hashable, final: Hashable, text: str, steps: int) -> str | None:
    term = patterns.parse(text)
    for _ in range(steps + 1):
        if state == final:
            return patterns.written(term)
        found: dict[str, Term] = {}
        rule = next((rule for rule in table.get(state, ()) if patterns.match(rule.before, term, found)), None)
        if rule is None:
            return None
        state, term = rule.next, patterns.filled(rule.after, found)
    raise LimitError(f"the automaton has not finished at the limit of {steps:,} steps")


def _involution(*exchanges: str) -> Automaton:
    sides = [exchange.split("<->") for exchange in exchanges]
    return Automaton((_IN, *pair, _OUT) for left, right in sides for pair in ((left, right), (right, left)))


COMBINATORS: Mapping[str, Automaton] = MappingProxyType(
    {
        "B": _involution("l(r(X)) <-> r(r(r(X)))", "l(l(X)) <-> r(l(r(X)))", "r(l(l(X))) <-> r(r(l(X)))"),
        "C": _involution("l(l(X)) <-> r(r(l(X)))", "l(r(l(X))) <-> r(l(X))", "l(r(r(X))) <-> r(r(r(X)))"),
        "I": _involution("l(X) <-> r(X)"),
        "K": _involution("l(X) <-> r(r(X))"),
        "D": _involution("l(p(e, X)) <-> r(X)"),
        "delta": _involution("l(p(p(X, Y), Z)) <-> r(p(X, p(Y, Z)))"),
        "F": _involution("l(p(X, r(Y))) <-> r(r(p(X, Y)))", "l(p(X, l(Y))) <-> r(l(p(X, Y)))"),
        "W": _involution(
            "r(r(X)) <-> l(r(r(X)))", "l(l(p(X, Y))) <-> r(l(p(l(X), Y)))", "l(r(l(p(X, Y)))) <-> r(l(p(r(X), Y)))"
        ),
    }
)
"""The eight combinators of a linear combinatory algebra, over terms made of e, l, r and p."""
