"""Boolean functions as a graph of XOR and AND nodes, and that graph as clauses.

A function is a *literal*: twice the number of a node, plus 1 if it is negated. Node 0 is false. Two sums of the
same few nodes are one node, and so are two products of the same literals, so uncomputing costs nothing.

Proof files name these literals. The order in which nodes are made is therefore part of the file format.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

from catq.support.limits import require

FALSE, TRUE = 0, 1
INPUT, XOR, AND = range(3)
MOST_NODES = 500_000
_LONGEST_SUM = 48


class _Sum(NamedTuple):
    """A node as the XOR of a mask of `inputs` and of `others`.

    Each of those is an AND node, or stands for all that a longer sum has besides its inputs.
    """

    highest: int  # the length of `inputs`, without which Python's hashes of wide masks collide too often
    inputs: int
    others: tuple[int, ...]


class Logic:
    def __init__(self) -> None:
        self.nodes: list[tuple[int, tuple[int, ...]]] = []
        """The kind of each node, and the literals that it is made of."""
        self._sums: list[_Sum] = []
        self._deep: list[int] = []  # For each node, a mask with all the inputs on which its `others` depend.
        self._known: dict[_Sum | tuple[int, ...], int] = {}
        self._inputs = 0
        self._new(XOR, (), _Sum(0, 0, ()), 0)

    def _new(self, kind: int, parts: tuple[int, ...], total: _Sum, deep: int) -> int:
        literal = self._known[total] = 2 * len(self.nodes)
        require(len(self.nodes) * (1 + self._inputs // 2048), MOST_NODES, "gates for a SAT problem")
        self.nodes.append((kind, parts))
        self._sums.append(total)
        self._deep.append(deep)
        return literal

    def input(self) -> int:
        self._inputs = len(self.nodes) + 1
        return self._new(INPUT, (), _Sum(self._inputs, 1 << len(self.nodes), ()), 0)

    def support(self, literal: int) -> int:
        """A mask with every input node that can change this literal."""
        return self._sums[literal >> 1].inputs | self._deep[literal >> 1]

    def xor(self, a: int, b: int) -> int:
        ours, theirs = self._sums[a >> 1], self._sums[b >> 1]
        inputs, others = ours.inputs ^ theirs.inputs, tuple(sorted(set(ours.others) ^ set(theirs.others)))
        total = _Sum(inputs.bit_length(), inputs, others)
        if total not in self._known:
            short = total if len(others) <= _LONGEST_SUM else total._replace(others=(len(self.nodes),))
            deep = self._deep[a >> 1] | self._deep[b >> 1] if others else 0
            self._known[total] = self._new(XOR, (a & ~1, b & ~1), short, deep)
        return self._known[total] ^ (a ^ b) & 1

    def all(self, literals: Iterable[int]) -> int:
        factors = set(literals) - {TRUE}
        if FALSE in factors or any(factor ^ 1 in factors for factor in factors):
            return FALSE
        if len(factors) < 2:
            return factors.pop() if factors else TRUE
        parts = tuple(sorted(factors))
        if parts not in self._known:
            deep = reduce(or_, map(self.support, parts))
            self._known[parts] = self._new(AND, parts, _Sum(0, 0, (len(self.nodes),)), deep)
        return self._known[parts]

    def any(self, literals: Iterable[int]) -> int:
        return self.all(literal ^ 1 for literal in literals) ^ 1

    def differ(self, ours: Sequence[int], theirs: Sequence[int]) -> int:
        return self.any([self.xor(a, b) for a, b in zip(ours, theirs, strict=True)])

    def cone(self, literal: int) -> list[int]:
        """The nodes on which a literal depends, ascending."""
        needed = {literal >> 1}
        for node in range(literal >> 1, 0, -1):
            if node in needed:
                needed.update(part >> 1 for part in self.nodes[node][1])
        return sorted(needed - {0})

    def clauses(self, cone: Iterable[int]) -> Iterator[list[int]]:
        """Tseitin's clauses, which hold just when each of these nodes has the value that its parts give it."""
        for node in cone:
            (kind, parts), out = self.nodes[node], 2 * node
            if kind == XOR:
                a, b = parts
                yield from ([out ^ 1, a, b], [out, a ^ 1, b], [out, a, b ^ 1], [out ^ 1, a ^ 1, b ^ 1])
            elif kind == AND:
                yield from ([out ^ 1, part] for part in parts)
                yield [out, *(part ^ 1 for part in parts)]

    def evaluate(self, cone: Iterable[int], inputs: Mapping[int, int], runs: int) -> dict[int, int]:
        """The column of each node, given those of the input nodes that are not 0. `runs` is a column of ones."""
        columns = {0: 0}
        for node in cone:
            kind, parts = self.nodes[node]
            if kind == AND:
                column = runs
                for part in parts:
                    column &= columns[part >> 1] ^ runs if part & 1 else columns[part >> 1]
            else:
                column = columns[parts[0] >> 1] ^ columns[parts[1] >> 1] if kind == XOR else inputs.get(node, 0)
            columns[node] = column
        return columns
