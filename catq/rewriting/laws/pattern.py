"""The side of a law that is looked for, as a graph whose variables cannot be taken for a circuit's own unknowns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from catq.algebra.terms.angles import Angle, replaced, symbol
from catq.algebra.terms.boxes import Box
from catq.algebra.terms.bundles import resized, widened
from catq.algebra.terms.effects import AssertZero, Discard, Heap
from catq.algebra.terms.morphism import Morphism, Trait, walk
from catq.checker.diagrams.axioms import substitute
from catq.checker.diagrams.graph import OUTSIDE, Graph
from catq.checker.diagrams.shapes import Diagram
from catq.rewriting.laws.equation import Equation, Widths

MARK = "\0"
"""What the name of a variable starts with."""
ENDS = Heap, Discard, AssertZero


class Pattern:
    """`graph` is the side to be matched, with the `values` and `widths` that are fixed put in."""

    def __init__(self, equation: Equation, backward: bool, values: Mapping[str, Any], widths: Widths) -> None:
        self.equation, self.backward, self.values, self.widths = equation, backward, values, widths
        marked: dict[str, Any] = {name: symbol(MARK + name) for name in equation.angles}
        marked |= {name: Box(MARK + name, widened(wires, widths)) for name, wires in equation.boxes.items()}
        side = substitute(resized(equation.right if backward else equation.left, widths), marked | dict(values))
        self._graphs: dict[Morphism, Graph] = {}
        self.graph = self.graph_of(side)
        self.uses = self._count(self.graph)
        self.roots = sorted(self.graph.ops, key=lambda node: _vagueness(self.graph.ops[node]))
        """The nodes, the one that is best to start from first."""
        self.ends = {type(op) for op in self.graph.ops.values() if isinstance(op, ENDS)}
        self.idle = [wire for wire in self.graph.outputs(OUTSIDE) if self.graph.target[wire][0] == OUTSIDE]
        self.free = self._undetermined(side)
        """The variables that a match says nothing about."""

    def graph_of(self, term: Morphism) -> Graph:
        if term not in self._graphs:
            self._graphs[term] = Graph(Diagram.of(term))
        return self._graphs[term]

    def _count(self, graph: Graph) -> Counter[str]:
        uses = Counter(name for op in graph.ops.values() if (name := variable(op)))
        for op in graph.ops.values():
            if op.traits & Trait.UNKNOWN:
                for child in op.children:
                    uses += self._count(self.graph_of(child))
        return uses

    def _undetermined(self, side: Morphism) -> list[str]:
        equation, nodes = self.equation, list(walk(side))
        seen = {*self.uses, *self.values, *(name[1:] for name in side.symbols if name.startswith(MARK))}
        kinds = {kind for node in nodes for kind in (node.dom @ node.cod).kinds} | set(self.widths)
        free = [name for name in [*equation.boxes, *equation.angles] if name not in seen]
        return free + [name for name, kind in equation.bundles.items() if kind not in kinds]


def variable(op: Morphism) -> str | None:
    """The name of the circuit variable that this op is, or is the inverse of."""
    return op.name[1:] if isinstance(op, Box) and op.name.startswith(MARK) else None


def _vagueness(op: Morphism) -> int:
    return 2 if isinstance(op, ENDS) else 1 if variable(op) else 0


def has_variables(angle: Angle) -> bool:
    return any(name.startswith(MARK) for name in angle.symbols)


def solved(equations: Sequence[tuple[Angle, Angle]]) -> dict[str, Angle] | None:
    """The variables that make each pair of angles equal, by elimination. None if they conflict.

    A variable that they leave open, as `a + b` alone does, is left out, and so is any that depends on it.
    """
    solution: dict[str, Any] = {}
    for wanted, found in equations:
        rest = replaced(wanted - found, solution)
        name, factor = next(((n, c) for n, c in rest.terms if n.startswith(MARK)), ("", Fraction(0)))
        if name:
            value = symbol(name) - rest / factor
            solution = {other: replaced(angle, {name: value}) for other, angle in solution.items()} | {name: value}
        elif rest:
            return None
    return {name[1:]: angle for name, angle in solution.items() if not has_variables(angle)}
