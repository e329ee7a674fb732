"""Polynomials in bits, whose coefficients are angles modulo 2π, stored with their common parts shared.

A polynomial is a number: a constant, or a node that means `low` + x·`high`, where x is above every variable of
those two. Each has one number, so equal functions have equal numbers. This is a binary moment diagram (Bryant and
Chen, 1995): the carry of an n-bit adder has 2^n monomials, but about 3n nodes.

A Boolean function f is the polynomial π·f. Its sums are XORs, and `TRUE` is π.
"""

from __future__ import annotations

import math

from catq.algebra.terms.angles import ZERO, Angle, pi
from catq.checker.senses import Claim, Rejected, phase_distance

FALSE, TRUE = 0, 1
MOST_WORK = 2_000_000
"""Each unit is one remembered result, of at most about 250 bytes."""


class TooMuchWork(Rejected):
    """Another order of the variables may need less."""


class Polynomials:
    def __init__(self, claim: Claim, work: int = MOST_WORK) -> None:
        self._claim, self._work = claim, min(work, MOST_WORK)
        self.support: list[int] = []
        """For each polynomial, the mask of its variables."""
        self.boolean: list[bool] = []
        self.at_zero: list[int] = []
        """For each polynomial, its constant part."""
        self.angles: dict[int, Angle] = {}
        self._parts: list[tuple[int, int, int]] = []
        self._numbers: dict[Angle | tuple[int, int, int], int] = {}
        self._negatives: dict[int, int] = {}
        self._sums: dict[tuple[int, int], int] = {}
        self._products: dict[tuple[int, int], int] = {}
        self._multiples: dict[tuple[int, int], int] = {}
        self._splits: dict[tuple[int, int], tuple[int, int]] = {}
        self.constant(ZERO), self.constant(pi)

    def spend(self, work: int = 1) -> None:
        self._work -= work
        if self._work & 1023 < work:
            self._claim.keep_time()
        if self._work < 0:
            raise TooMuchWork("the polynomials grow too large")

    def constant(self, angle: Angle) -> int:
        angle = angle.reduced()
        if angle not in self._numbers:
            self.spend(8)
            number = self._numbers[angle] = len(self._parts)
            self.angles[number] = angle
            self._enter((-1, number, FALSE), 0, number <= TRUE, number)
        return self._numbers[angle]

    def negative(self, constant: int) -> int:
        if constant not in self._negatives:
            self._negatives[constant] = self.constant(-self.angles[constant])
        return self._negatives[constant]

    def variable(self, level: int) -> int:
        return self._node(level, FALSE, TRUE)

    def _node(self, level: int, low: int, high: int) -> int:
        if not high:
            return low
        parts = level, low, high
        if (number := self._numbers.get(parts)) is None:
            self.spend(1 + level // 1024)
            number = self._numbers[parts] = len(self._parts)
            support = 1 << level | self.support[low] | self.support[high]
            self._enter(parts, support, self.boolean[low] and self.boolean[high], self.at_zero[low])
        return number

    def _enter(self, parts: tuple[int, int, int], support: int, boolean: bool, at_zero: int) -> None:
        self._parts.append(parts)
        self.support.append(support)
        self.boolean.append(boolean)
        self.at_zero.append(at_zero)

    def add(self, f: int, g: int) -> int:
        if not f or not g:
            return f or g
        if f == g and self.boolean[f]:
            return FALSE
        key = (f, g) if f < g else (g, f)
        if (result := self._sums.get(key)) is None:
            self.spend()
            (x, f0, f1), (y, g0, g1) = self._parts[f], self._parts[g]
            if x > y:
                result = self._node(x, self.add(f0, g), f1)
            elif x < y:
                result = self._node(y, self.add(f, g0), g1)
            elif x < 0:
                result = self.constant(self.angles[f] + self.angles[g])
            else:
                result = self._node(x, self.add(f0, g0), self.add(f1, g1))
            self._sums[key] = result
        return result

    def both(self, f: int, g: int) -> int:
        """The AND of two Boolean functions."""
        f, g = key = (f, g) if f < g else (g, f)
        if f <= TRUE or f == g:
            return f and g
        if (result := self._products.get(key)) is None:
            self.spend()
            x = max(self._parts[f][0], self._parts[g][0])
            (f0, f1), (g0, g1) = self.split(f, x), self.split(g, x)
            low = self.both(f0, g0)
            if f1 and g1:
                high = self.add(low, self.both(self.add(f0, f1), self.add(g0, g1)))
            else:
                high = self.both(f1, g0) if f1 else self.both(f0, g1)
            result = self._products[key] = self._node(x, low, high)
        return result

    def times(self, constant: int, f: int) -> int:
        """The polynomial that is the constant where the Boolean function f is true, and else 0."""
        if constant <= TRUE or f <= TRUE:
            return constant and f and (f if constant == TRUE else constant)
        if (result := self._multiples.get((constant, f))) is None:
            self.spend()
            x, f0, f1 = self._parts[f]
            twice = self.negative(self.add(constant, constant))  # As numbers, p XOR q is p + q - 2pq.
            high = self.add(self.times(constant, f1), self.times(twice, self.both(f0, f1)))
            result = self._multiples[constant, f] = self._node(x, self.times(constant, f0), high)
        return result

    def split(self, f: int, level: int) -> tuple[int, int]:
        """The f0 and f1 without this variable x for which f = f0 + x·f1."""
        x, low, high = self._parts[f]
        if x == level:
            return low, high
        if not self.support[f] >> level & 1:
            return f, FALSE
        if (result := self._splits.get((f, level))) is None:
            self.spend()
            (a, b), (c, d) = self.split(low, level), self.split(high, level)
            result = self._splits[f, level] = self._node(x, a, c), self._node(x, b, d)
        return result

    def substitute(self, f: int, level: int, g: int) -> int:
        """The Boolean function f with g for a variable."""
        low, high = self.split(f, level)
        return self.add(low, self.both(g, high))

    def size(self, f: int) -> float:
        """A bound on the polynomial's magnitude: that of each coefficient, summed over its monomials."""
        sizes: dict[int, float] = {}

        def total(g: int) -> float:
            if g not in sizes:
                x, low, high = self._parts[g]
                sizes[g] = total(low) + total(high) if x >= 0 else _magnitude(self.angles[g])
            return sizes[g]

        return total(f)


def _magnitude(angle: Angle) -> float:
    return math.inf if angle.terms else phase_distance(angle)
