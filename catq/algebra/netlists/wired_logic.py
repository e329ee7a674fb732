"""Classical expressions as reversible gates on lines from the heap. A parity costs only CX gates."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from catq.algebra.netlists.conversion import Builder
from catq.algebra.terms.gates import CX, X

Parity = frozenset[int]
"""The XOR of some lines, and of the constant 1 if it holds -1."""


class WiredLogic:
    """A `Logic` that appends its gates to a netlist. The lines that it reads must not change while it is in use."""

    zero: Any = frozenset()
    one: Any = frozenset([-1])

    def __init__(self, builder: Builder) -> None:
        self._builder = builder

    def inputs(self, lines: Iterable[int]) -> list[Parity]:
        return [frozenset([line]) for line in lines]

    def xor(self, a: Parity, b: Parity) -> Parity:
        return a ^ b

    def all(self, factors: Sequence[Parity]) -> Parity:
        left = [factor for factor in dict.fromkeys(factors) if factor != self.one]
        if any(not factor or factor ^ self.one in left for factor in left):
            return frozenset()
        if len(left) < 2:
            return left[0] if left else self.one
        controls = [max(factor) if len(factor - self.one) == 1 else self.line(factor - self.one) for factor in left]
        pattern = "".join("0" if self.one <= factor else "1" for factor in left)
        self._builder.gate(X.controlled(pattern), controls + (product := self._builder.heap()))
        return frozenset(product)

    def line(self, parity: Parity) -> int:
        """A new line that holds it."""
        (line,) = self._builder.heap()
        for source in sorted(parity):
            self._builder.gate(*((X, [line]) if source < 0 else (CX, [source, line])))
        return line
