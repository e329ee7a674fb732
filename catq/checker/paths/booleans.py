"""Two ways to name Boolean functions, such that equal names mean equal functions.

`Formulas` take constant time a gate, and see that an uncomputation undoes its computation. `Diagrams`
give each function one name, so they see every equality, but they may grow exponentially.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, Protocol

from catq.algebra.terms.angles import ZERO, Angle
from catq.support.limits import require

Function = Any
"""The name of a function: a hashable value that only the `Booleans` that made it can read."""

_LONGEST_SUM = 128
_MOST_ENTRIES = 2_000_000


class Booleans(Protocol):
    zero: Function
    one: Function

    def variable(self, name: Hashable) -> Function: ...
    def xor(self, a: Function, b: Function) -> Function: ...
    def all(self, factors: Sequence[Function]) -> Function: ...
    def constant(self, weights: Mapping[Function, Angle]) -> Angle | None:
        """The sum of each function times its weight, if that is seen to be one angle modulo 2π on all inputs."""


class Formulas:
    """A function is a set of atoms, and means their XOR. An atom is 1, a variable, an AND, or a long XOR."""

    zero: Function = frozenset()
    one: Function = frozenset([0])

    def __init__(self) -> None:
        self._atoms: dict[Hashable, Function] = {}

    def _atom(self, kind: str, content: Hashable) -> Function:
        return self._atoms.setdefault((kind, content), frozenset([len(self._atoms) + 1]))

    def variable(self, name: Hashable) -> Function:
        return self._atom("variable", name)

    def xor(self, a: Function, b: Function) -> Function:
        total = a ^ b
        atoms = total - self.one if len(total) > _LONGEST_SUM else ()
        return self._atom("xor", atoms) | (total & self.one) if len(atoms) > _LONGEST_SUM else total

    def all(self, factors: Sequence[Function]) -> Function:
        if len(factors) == 1:
            return factors[0]
        left = frozenset(factors) - {self.one}
        if any(not factor or factor ^ self.one in left for factor in left):
            return self.zero
        return self._atom("and", left) if len(left) > 1 else next(iter(left), self.one)

    def constant(self, weights: Mapping[Function, Angle]) -> Angle | None:
        varying = any(weight.eighths != 0 for name, weight in weights.items() if name not in (self.zero, self.one))
        return None if varying else weights.get(self.one, ZERO)


class Diagrams:
    """Reduced ordered binary decision diagrams (Bryant, 1986). Variables are tested in order of first use."""

    zero: Function = 0
    one: Function = 1

    def __init__(self, keep_time: Callable[[], None] = lambda: None) -> None:
        self._keep_time = keep_time
        self._levels: dict[Hashable, int] = {}
        self._nodes: list[tuple[float, int, int]] = [(math.inf, 0, 0), (math.inf, 1, 1)]
        self._numbers: dict[tuple[float, int, int], int] = {}
        self._xors = {(a, b): a ^ b for a in (0, 1) for b in (0, 1)}
        self._ands = {(a, b): a & b for a in (0, 1) for b in (0, 1)}

    def _spend(self, entries: int) -> None:
        self._keep_time()
        require(entries, _MOST_ENTRIES, "entries for decision diagrams")

    def _node(self, level: float, low: int, high: int) -> int:
        if low == high:
            return low
        number = self._numbers.setdefault((level, low, high), len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append((level, low, high))
        return number

    def _given(self, node: int, level: float, value: int) -> int:
        """The function once the variable at `level`, which no variable of it precedes, has this value."""
        top, low, high = self._nodes[node]
        return node if top != level else high if value else low

    def _apply(self, known: dict[tuple[int, int], int], a: int, b: int) -> int:
        """Extend an operation from its truth table, by splitting on the first variable."""
        pending = [(a, b)]
        while pending:
            self._spend(len(known))
            f, g = pending[-1]
            level = min(self._nodes[f][0], self._nodes[g][0])
            halves = [(self._given(f, level, value), self._given(g, level, value)) for value in (0, 1)]
            if missing := [half for half in halves if half not in known]:
                pending += missing
            else:
                known[pending.pop()] = self._node(level, known[halves[0]], known[halves[1]])
        return known[a, b]

    def variable(self, name: Hashable) -> Function:
        return self._node(self._levels.setdefault(name, len(self._levels)), 0, 1)

    def xor(self, a: Function, b: Function) -> Function:
        return self._apply(self._xors, a, b)

    def all(self, factors: Sequence[Function]) -> Function:
        product = 1
        for factor in reversed(factors):
            product = self._apply(self._ands, factor, product)
        return product

    def constant(self, weights: Mapping[Function, Angle]) -> Angle | None:
        """Give each variable both values in turn. Cases that leave the same terms must have the same constant."""
        cases, work = dict([self._collected(weights.items())]), 0
        for level in range(len(self._levels)):
            earlier, cases = cases, {}
            for terms, start in earlier.items():
                work += len(terms)
                self._spend(work)
                for value in (0, 1):
                    left, total = self._collected([(1, start), *((self._given(f, level, value), w) for f, w in terms)])
                    if cases.setdefault(left, total) != total:
                        return None
        return cases[frozenset()]

    def _collected(self, terms: Iterable[tuple[int, Angle]]) -> tuple[frozenset[tuple[int, Angle]], Angle]:
        """A sum as its distinct varying terms and its constant, with reduced angles."""
        weights: dict[int, list[Angle]] = defaultdict(list, {1: [ZERO]})
        for node, weight in terms:
            if node:
                weights[node].append(weight)
        totals = {node: sum(parts[1:], parts[0]).reduced() for node, parts in weights.items()}
        return frozenset((node, total) for node, total in totals.items() if total and node != 1), totals[1]
