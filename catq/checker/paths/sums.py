"""Sums over paths, reduced by Amy's rules (arXiv:1805.06908).

A circuit takes |x⟩ to a positive multiple of Σ_y exp(i phase(x, y)) |wires(x, y)⟩, with a *path variable* of y for
each Hadamard gate. The multiple is not tracked: circuits keep norms, so it is whatever makes the norm 1.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from catq.algebra.terms.angles import pi
from catq.checker.paths.polynomials import FALSE, TRUE, Polynomials
from catq.checker.paths.primitives import Primitive


class Phases:
    """A phase as `constant` plus an angle times each of some Boolean functions, all of which are 0 at 0."""

    def __init__(self, ring: Polynomials) -> None:
        self.ring, self.constant = ring, FALSE
        self.terms: dict[int, int] = {}

    def add(self, angle: int, f: int) -> None:
        ring = self.ring
        if ring.at_zero[f]:
            self.constant, angle, f = ring.add(self.constant, angle), ring.negative(angle), ring.add(f, TRUE)
        if f and (total := ring.add(self.terms.pop(f, FALSE), angle)):
            self.terms[f] = total

    def polynomial(self) -> int:
        total = self.constant
        for f in sorted(self.terms, key=self.ring.support.__getitem__):
            total = self.ring.add(total, self.ring.times(self.terms[f], f))
        return total


class PathSum:
    """The variables below `inputs` are x. The phase is `fixed`, which has no path variable, plus `open`."""

    def __init__(self, ring: Polynomials, inputs: int, wires: Sequence[int]) -> None:
        self.ring, self.wires = ring, list(wires)
        self.fixed, self.open = Phases(ring), Phases(ring)
        self.paths: list[int] = []
        """The levels of the path variables, oldest first."""
        self._inputs = inputs
        self._stuck = 0  # The variables to which no rule applied, and whose terms have not changed since.
        self._eighth, self._back = ring.constant(pi / 4), ring.constant(-pi / 2)

    def apply(self, gate: Primitive | None, lines: Sequence[int]) -> None:
        """Append a gate; None is H."""
        ring, wires = self.ring, self.wires
        if gate is None:
            self._hadamard(lines[0])
            return
        condition = TRUE
        for value, line in sorted(zip(gate.pattern, lines, strict=False), key=lambda c: ring.support[wires[c[1]]]):
            condition = ring.both(condition, wires[line] if value == "1" else ring.add(wires[line], TRUE))
        if gate.angle is None:
            wires[lines[-1]] = ring.add(wires[lines[-1]], condition)
        else:
            self._add(ring.constant(gate.angle), condition)

    def _add(self, angle: int, f: int) -> None:
        support = self.ring.support[f]
        self._stuck &= ~support
        (self.open if support >> self._inputs else self.fixed).add(angle, f)

    def _hadamard(self, line: int) -> None:
        level = min(set(range(self._inputs, self._inputs + len(self.paths) + 1)).difference(self.paths))
        self.paths.append(level)
        old, self.wires[line] = self.wires[line], self.ring.variable(level)
        self._add(TRUE, self.ring.both(old, self.wires[line]))
        self._reduce()

    def finish(self) -> None:
        """Reduce as far as the rules go, with changes of variable that leave as few of them on the wires as can be."""
        before = None
        while before != len(self.paths):
            before, taken = len(self.paths), 0
            for line in range(len(self.wires)):
                if (level := self._linear(self.wires[line], ~taken)) is not None:
                    self._substitute(level, self.wires[line])  # y := y + g is a bijection, and undoes itself.
                    taken |= 1 << level
            self._reduce()

    def phase(self) -> int:
        return self.ring.add(self.fixed.polynomial(), self.open.polynomial())

    def _reduce(self) -> None:
        while True:
            self.ring.spend(1 + (len(self.wires) + len(self.paths)) // 16)
            held = self._stuck | self._support(self.wires)
            level = next((level for level in reversed(self.paths) if not held >> level & 1), None)
            if level is None:
                return
            if not self._sum_over(level):
                self._stuck |= 1 << level

    def _sum_over(self, level: int) -> bool:
        """Remove a variable y that is on no wire. With d the phase at y = 1 less that at 0, its sum is 1 + exp(i d)."""
        ring, change = self.ring, Phases(self.ring)
        for f in self._terms_with(level):
            low, high = ring.split(f, level)
            change.add(self.open.terms[f], ring.add(low, high))
            change.add(ring.negative(self.open.terms[f]), low)
        d = change.polynomial()
        if not d:  # The sum is 2.
            self._remove(level, FALSE)
        elif ring.boolean[d] and (other := self._linear(d, -1)) is not None:  # It is 0 unless z + g is.
            self._remove(level, FALSE)
            self._remove(other, ring.add(d, ring.variable(other)))
        elif ring.boolean[q := ring.add(d, self._back)]:  # It is 1 ± i, by the Boolean function q.
            self._remove(level, FALSE)
            self._add(self._eighth, TRUE)
            self._add(self._back, q)
        else:
            return False
        return True

    def _linear(self, f: int, allowed: int) -> int | None:
        """The newest allowed path variable z for which f is z + g, with no z in g."""
        support = self.ring.support[f] & allowed
        candidates = (level for level in reversed(self.paths) if support >> level & 1)
        return next((level for level in candidates if self.ring.split(f, level)[1] == TRUE), None)

    def _remove(self, level: int, value: int) -> None:
        self._substitute(level, value)
        self.paths.remove(level)

    def _substitute(self, level: int, value: int) -> None:
        ring, mask = self.ring, 1 << level
        for f, angle in [(f, self.open.terms.pop(f)) for f in self._terms_with(level)]:
            self._stuck &= ~ring.support[f]
            self._add(angle, ring.substitute(f, level, value))
        self.wires = [ring.substitute(f, level, value) if ring.support[f] & mask else f for f in self.wires]

    def _terms_with(self, level: int) -> list[int]:
        support, mask = self.ring.support, 1 << level
        self.ring.spend(1 + len(self.open.terms) // 16)
        return [f for f in self.open.terms if support[f] & mask]

    def _support(self, functions: Iterable[int]) -> int:
        mask, support = 0, self.ring.support
        for f in functions:
            mask |= support[f]
        return mask
