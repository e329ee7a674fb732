"""Turing machines of any number of tapes, in quintuples or quadruples (Giles, section 2.1).

A quintuple is (state, read, write, move, next). A quadruple is (state, read, action, next): it either
reads a symbol and writes one, or reads None and moves. Symbols are strings and moves are -1, 0 or 1.
With several tapes, each of those is a list with an entry for each tape.
"""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from catq.support.errors import CatqError, LimitError
from catq.support.limits import MAX_STEPS

BLANK = "_"


class Action(NamedTuple):
    """What a rule does on one tape. If it reads None, it writes None."""

    read: str | None
    write: str | None
    move: int


class Rule(NamedTuple):
    state: Hashable
    actions: tuple[Action, ...]
    next: Hashable

    def undone(self) -> Rule:
        """The inverse of a quadruple."""
        return Rule(self.next, tuple(Action(write, read, -move) for read, write, move in self.actions), self.state)

    def overlaps(self, other: Rule) -> bool:
        """Could both apply to one configuration?"""
        reads = [(a.read, b.read) for a, b in zip(self.actions, other.actions, strict=True)]
        return self.state == other.state and all(a == b or None in (a, b) for a, b in reads)

    def as_quadruple(self) -> tuple[Any, ...]:
        reads = [action.read for action in self.actions]
        effects = [action.move if action.read is None else action.write for action in self.actions]
        return (self.state, reads, effects, self.next) if len(reads) > 1 else (self.state, *reads, *effects, self.next)


@dataclass(frozen=True)
class Tape:
    """A tape: the cells that are not blank, by their position, and the position of the head."""

    cells: Mapping[int, str]
    head: int = 0

    def __str__(self) -> str:
        """What is written on it, from its first symbol to its last."""
        span = range(min(self.cells), max(self.cells) + 1) if self.cells else ()
        return "".join(self.cells.get(position, BLANK) for position in span)


@dataclass(frozen=True)
class Configuration:
    """A Turing machine at one moment: its state and its tapes."""

    state: Hashable
    tapes: tuple[Tape, ...]

    def __str__(self) -> str:
        return f"{self.state}: {', '.join(repr(str(tape)) for tape in self.tapes)}"


Start = str | Sequence[str] | Configuration
"""A configuration, or the symbols of the first tape in standard format: from position 1, with the head on 0."""


class TuringMachine:
    """A deterministic Turing machine. It halts when no rule applies. The blank is "_"."""

    def __init__(self, rules: Iterable[Sequence[Any]], start: Hashable) -> None:
        given = list(rules)
        self._rules, self.start = tuple(map(_rule, given)), start
        if len({len(rule.actions) for rule in self._rules}) != 1:
            raise CatqError("a machine has one or more rules, and they are all for the same number of tapes")
        self.tapes = len(self._rules[0].actions)
        self._from: dict[Hashable, list[Rule]] = {}
        for rule in self._rules:
            self._from.setdefault(rule.state, []).append(rule)
        if not isinstance(start, Hashable) or start not in self._from:
            raise CatqError(f"no rule leaves the start state {start!r}")
        if clash := _clash(self._rules):
            raise CatqError(f"the rules {given[clash[0]]!r} and {given[clash[1]]!r} can apply at the same time")

    @property
    def quadruples(self) -> list[tuple[Any, ...]]:
        """The rules as quadruples. Quintuples that move alike into one state share the state between their halves."""
        return [rule.as_quadruple() for rule in self._split()]

    @property
    def is_reversible(self) -> bool:
        """Does every configuration have at most one predecessor, by Bennett's test on the quadruples?"""
        return _clash([rule.undone() for rule in self._split()]) is None

    def run(self, start: Start, steps: int = MAX_STEPS) -> Configuration:
        """The configuration in which it halts. More than `steps` steps are an error."""
        return _Run(self._from, self.configuration(start)).halted(steps)

    def run_backwards(self, end: Configuration, steps: int = 2 * MAX_STEPS) -> Configuration:
        """Undo quadruples until none could have led there. The machine must be reversible."""
        rules = self._split()
        inverses = [rule.undone() for rule in rules]
        if clash := _clash(inverses):
            first, second = (rules[index].as_quadruple() for index in clash)
            raise CatqError(f"the machine is not reversible: {first} and {second} can have one result; see `bennett`")
        table: dict[Hashable, list[Rule]] = {}
        for rule in inverses:
            table.setdefault(rule.state, []).append(rule)
        return _Run(table, self.configuration(end)).halted(steps)

    def trace(self, start: Start) -> Iterator[Configuration]:
        """Each configuration in turn, from the first, for as long as it runs."""
        run = _Run(self._from, self.configuration(start))
        yield run.configuration()
        while run.step():
            yield run.configuration()

    def configuration(self, start: Start) -> Configuration:
        """The start state, with these symbols on the first tape and the other tapes blank."""
        if isinstance(start, Configuration) and len(start.tapes) == self.tapes:
            return start
        if not isinstance(start, Sequence) or not all(isinstance(symbol, str) for symbol in start):
            raise CatqError(
                f"this machine starts from symbols, or a configuration of {self.tapes} tapes, not {start!r}"
            )
        cells = {position: symbol for position, symbol in enumerate(start, 1) if symbol != BLANK}
        return Configuration(self.start, (Tape(cells), *(Tape({}) for _ in range(self.tapes - 1))))

    def _split(self) -> list[Rule]:
        rules = []
        for rule in self._rules:
            if any(action.read is not None and action.move for action in rule.actions):
                moving = tuple(Action(None, None, action.move) for action in rule.actions)
                between = ("move", *(action.move for action in moving), rule.next)
                rules.append(Rule(rule.state, tuple(action._replace(move=0) for action in rule.actions), between))
                rule = Rule(between, moving, rule.next)
            rules.append(rule)
        return list(dict.fromkeys(rules))

    def __repr__(self) -> str:
        return f"<TuringMachine of {len(self._rules)} rules on {self.tapes} tape{'s' * (self.tapes > 1)}>"


def rules_of(machine: TuringMachine) -> tuple[Rule, ...]:
    """For the constructions of this package."""
    return machine._rules


def _rule(given: Sequence[Any]) -> Rule:
    if isinstance(given, Rule):
        return given
    if not isinstance(given, tuple | list) or len(given) not in (4, 5):
        raise CatqError(f"a rule is (state, read, write, move, next) or (state, read, action, next), not {given!r}")
    state, *middle, following = given
    columns = [part if isinstance(part, tuple | list) else [part] for part in middle]
    if len(set(map(len, columns))) > 1 or not columns[0]:
        raise CatqError(f"the rule {given!r} needs one entry for each tape in each of its parts")
    if not (isinstance(state, Hashable) and isinstance(following, Hashable)):
        raise CatqError(f"the states of the rule {given!r} are not names")
    return Rule(state, tuple(_action(entries, given) for entries in zip(*columns, strict=True)), following)


def _action(entries: tuple[Any, ...], rule: object) -> Action:
    match entries:
        case (str(read), str(write)):
            return Action(read, write, 0)
        case (None, -1 | 0 | 1 as move):
            return Action(None, None, int(move))
        case (str(read), str(write), -1 | 0 | 1 as move):
            return Action(read, write, int(move))
    raise CatqError(
        f"in the rule {rule!r}, symbols must be strings and moves -1, 0 or 1; "
        "a quadruple reads a symbol and writes one, or reads None and moves"
    )


def _clash(rules: Sequence[Rule]) -> tuple[int, int] | None:
    """The places of two rules that overlap."""
    by_state: dict[Hashable, list[int]] = {}
    for index, rule in enumerate(rules):
        by_state.setdefault(rule.state, []).append(index)
    pairs = (pair for group in by_state.values() for pair in itertools.combinations(group, 2))
    return next(((a, b) for a, b in pairs if rules[a].overlaps(rules[b])), None)


class _Run:
    """A configuration that changes in place, so that a step takes constant time."""

    def __init__(self, rules: Mapping[Hashable, list[Rule]], start: Configuration) -> None:
        self._rules, self._state = rules, start.state
        self._cells, self._heads = [dict(tape.cells) for tape in start.tapes], [tape.head for tape in start.tapes]

    def step(self) -> bool:
        seen = [cells.get(head, BLANK) for cells, head in zip(self._cells, self._heads, strict=True)]
        for rule in self._rules.get(self._state, ()):
            if all(action.read in (None, symbol) for action, symbol in zip(rule.actions, seen, strict=True)):
                for tape, (_, write, move) in enumerate(rule.actions):
                    if write is not None:
                        self._cells[tape][self._heads[tape]] = write
                    self._heads[tape] += move
                self._state = rule.next
                return True
        return False

    def halted(self, steps: int) -> Configuration:
        for _ in range(steps + 1):
            if not self.step():
                return self.configuration()
        raise LimitError(f"the machine has not halted at the limit of {steps:,} steps")

    def configuration(self) -> Configuration:
        written = ({at: symbol for at, symbol in sorted(cells.items()) if symbol != BLANK} for cells in self._cells)
        return Configuration(self._state, tuple(map(Tape, written, self._heads)))
