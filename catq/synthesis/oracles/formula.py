"""A Boolean specification just as it was written, and the plain circuit that oracles are proved against.

A *literal* is twice the number of a node, plus 1 if it is negated. Node 0 is false.
"""

from __future__ import annotations

import copy
import operator
import re
from collections.abc import Iterable, Sequence
from functools import reduce

from catq.algebra.netlists.conversion import Builder
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.gates import CX, X
from catq.support.errors import CatqError
from catq.support.limits import MAX_WIRES, require

FALSE, TRUE = 0, 1
VARIABLE, AND, XOR = "variable", "and", "xor"


class Formula:
    """Nodes in an order in which they can be evaluated, each a kind and its operands, and the `outputs`."""

    def __init__(self, variables: Iterable[str] = ()) -> None:
        self.nodes: list[tuple[str, tuple[int, ...]]] = [(XOR, ())]
        self.variables: dict[str, int] = {}
        self.outputs: list[int] = []
        for name in variables:
            self.variable(name)

    def variable(self, name: str) -> int:
        if name not in self.variables:
            self.variables[name] = self._node(VARIABLE, ())
        return self.variables[name]

    def all(self, literals: Iterable[int]) -> int:
        return self._node(AND, literals)

    def any(self, literals: Iterable[int]) -> int:
        return self._node(AND, [literal ^ 1 for literal in literals]) ^ 1

    def parity(self, literals: Iterable[int]) -> int:
        return self._node(XOR, literals)

    def choose(self, test: int, then: int, otherwise: int) -> int:
        return self.parity([self.all([test, then]), self.all([test ^ 1, otherwise])])

    def _node(self, kind: str, literals: Iterable[int]) -> int:
        require(len(self.nodes), MAX_WIRES, "variables and operators in a formula")
        self.nodes.append((kind, tuple(literals)))
        return 2 * len(self.nodes) - 2

    def sort_variables(self) -> None:
        """Order them by name, with x2 before x10."""
        self.reorder(sorted(self.variables, key=lambda name: re.sub("[0-9]+", lambda m: m[0].zfill(20), name)))

    def reorder(self, names: Sequence[str]) -> None:
        """Order the variables as listed. The list may have names that the formula does not use."""
        if missing := set(self.variables).difference(names):
            raise CatqError(f"the list of variables lacks {min(missing)!r}, which the specification uses")
        if len(set(names)) != len(names):
            raise CatqError("the list of variables has a name twice")
        self.variables = {name: self.variable(name) for name in names}

    def used(self) -> list[int]:
        """The places of the variables that occur in it."""
        occurring = {literal & ~1 for _, operands in [*self.nodes, ("", self.outputs)] for literal in operands}
        return [place for place, literal in enumerate(self.variables.values()) if literal in occurring]

    def narrowed(self, places: Iterable[int]) -> Formula:
        """The same function of only these variables, among which are all that are used."""
        result, variables = copy.copy(self), list(self.variables.items())
        result.variables = dict(variables[place] for place in places)
        return result

    def evaluate(self, columns: Sequence[int], ones: int) -> list[int]:
        """Many runs at once: a column for each variable gives one for each output. `ones` has a bit for each run."""
        values = dict(zip(self.variables.values(), columns, strict=True))

        def value(literal: int) -> int:
            return values[literal & ~1] ^ (ones if literal & 1 else 0)

        for number, (kind, operands) in enumerate(self.nodes):
            if kind != VARIABLE:
                combine, unit = (operator.and_, ones) if kind == AND else (operator.xor, 0)
                values[2 * number] = reduce(combine, map(value, operands), unit)
        return [value(literal) for literal in self.outputs]

    def circuit(self) -> Netlist:
        """(x, y) ↦ (x, y ⊕ f(x)), with a heap wire for each node, left as garbage. Nothing is simplified."""
        count = len(self.variables)
        builder = Builder(count + len(self.outputs))
        line = {literal >> 1: place for place, literal in enumerate(self.variables.values())}

        def add(literal: int, target: int) -> None:
            if literal > TRUE:
                builder.gate(CX, [line[literal >> 1], target])
            if literal & 1:
                builder.gate(X, [target])

        for number, (kind, operands) in enumerate(self.nodes):
            if kind == VARIABLE or not number:
                continue
            (line[number],) = builder.heap()
            if kind == XOR:
                for literal in operands:
                    add(literal, line[number])
                continue
            factors = dict.fromkeys(literal for literal in operands if literal != TRUE)
            if FALSE not in factors and not any(literal ^ 1 in factors for literal in factors):
                flip = X.controlled("".join("10"[literal & 1] for literal in factors))
                builder.gate(flip, [*(line[literal >> 1] for literal in factors), line[number]])
        for place, literal in enumerate(self.outputs):
            add(literal, count + place)
        return builder.finish()
