"""Replaying a SAT solver's refutation: each lemma must follow by unit propagation (RUP; Goldberg and Novikov, 2003).

Literals are as in `catq.checker.paths.logic`, so `literal ^ 1` is its negation.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from catq.checker.senses import Claim, Rejected

FORGET = -1
"""A lemma that starts with this deletes the clause made of the rest of it, which only saves time."""


def refute(clauses: Iterable[Sequence[int]], lemmas: Iterable[Sequence[int]], variables: int, claim: Claim) -> None:
    """Raise `Rejected` unless the lemmas show that the clauses cannot all hold."""
    formula = _Formula(variables)
    for clause in clauses:
        formula.add(clause)
    for number, lemma in enumerate(lemmas, 1):
        if formula.refuted:
            return
        claim.keep_time()
        if lemma and lemma[0] == FORGET:
            formula.forget(lemma[1:])
        elif all(0 <= literal < 2 * variables for literal in lemma) and formula.implies(lemma):
            formula.add(lemma)
        else:
            raise Rejected(f"lemma {number} does not follow by unit propagation")
    if not formula.refuted:
        raise Rejected("the lemmas lead to no contradiction")


class _Formula:
    """Clauses that watch their first two literals. Between calls, `_trail` holds what the clauses alone force."""

    def __init__(self, variables: int) -> None:
        self.refuted = False
        self._true = [False] * (2 * variables)
        self._trail: list[int] = []
        self._watchers: list[list[list[int]]] = [[] for _ in range(2 * variables)]
        self._stored: dict[frozenset[int], list[list[int]]] = defaultdict(list)

    def add(self, clause: Sequence[int]) -> None:
        if self.refuted or any(self._true[literal] for literal in clause):
            return
        free = [literal for literal in dict.fromkeys(clause) if not self._true[literal ^ 1]]
        if len(free) < 2:
            self.refuted = not free or self._conflicts(free)
            return
        self._stored[frozenset(clause)].append(free)
        self._watchers[free[0]].append(free)
        self._watchers[free[1]].append(free)

    def forget(self, clause: Sequence[int]) -> None:
        if copies := self._stored.get(frozenset(clause)):
            copies.pop().clear()

    def implies(self, clause: Sequence[int]) -> bool:
        mark = len(self._trail)
        conflict = self._conflicts([literal ^ 1 for literal in clause])
        for literal in self._trail[mark:]:
            self._true[literal] = False
        del self._trail[mark:]
        return conflict

    def _conflicts(self, assumed: Sequence[int]) -> bool:
        """Make these true, and all that they force. Is some clause then false?"""
        true, trail, at = self._true, self._trail, len(self._trail)
        for literal in assumed:
            if true[literal ^ 1]:
                return True
            if not true[literal]:
                true[literal] = True
                trail.append(literal)
        while at < len(trail):
            if self._falsify(trail[at] ^ 1):
                return True
            at += 1
        return False

    def _falsify(self, false: int) -> bool:
        """Each clause that watches this literal watches another instead, forces its other watch, or is false."""
        true, watchers = self._true, self._watchers
        waiting, kept = iter(watchers[false]), list[list[int]]()
        watchers[false] = kept
        for clause in waiting:
            if not clause:
                continue
            other = clause[0] ^ clause[1] ^ false
            if true[other]:
                kept.append(clause)
                continue
            for place in range(2, len(clause)):
                if not true[(literal := clause[place]) ^ 1]:
                    clause[0], clause[1], clause[place] = other, literal, false
                    watchers[literal].append(clause)
                    break
            else:
                kept.append(clause)
                if true[other ^ 1]:
                    kept.extend(waiting)
                    return True
                true[other] = True
                self._trail.append(other)
        return False
