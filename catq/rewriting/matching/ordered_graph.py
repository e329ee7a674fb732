"""The circuit that is being rewritten: the checker's graph, kept in an order in which its gates can run."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

from catq.algebra.netlists.framing import renumbered
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.boxes import Repeat
from catq.algebra.terms.effects import Heap
from catq.algebra.terms.morphism import Morphism, walk
from catq.checker.diagrams.graph import OUTSIDE, Graph, Port
from catq.checker.diagrams.shapes import Diagram
from catq.rewriting.readable import laid_out

_NARROWEST = 1e-7
_FARTHEST = 6


def _counts(op: Morphism) -> frozenset[int]:
    if "_repeats" not in op.__dict__:
        op.__dict__["_repeats"] = frozenset(node.times for node in walk(op) if isinstance(node, Repeat))
    result: frozenset[int] = op.__dict__["_repeats"]
    return result


class Host(Graph):
    """`rank` rises along every wire. A replacement moves only the nodes that it must, between two ranks."""

    def __init__(self, diagram: Diagram) -> None:
        self.ends: set[type] = set()
        """Which of `Heap`, `Discard` and `AssertZero` it has, or has had."""
        self._counts: dict[int, frozenset[int]] = {}
        super().__init__(diagram)
        self._frame = diagram.frame
        self._heap = [node for node, op in self.ops.items() if isinstance(op, Heap)]
        self._spread(self._in_order(self.ops))

    def _node(self, op: Morphism) -> int:
        if len(op.dom.kinds) != len(op.cod.kinds):
            self.ends.add(type(op))
        if op.children and (counts := _counts(op)):
            self._counts[self.made] = counts
        return super()._node(op)

    def counts_near(self, node: int, reach: int) -> set[int]:
        """How often the repetitions run that are in a node, or fewer than `reach` gates from it."""
        near = {node} if self._counts else set()
        for _ in range(min(reach, _FARTHEST) - 1):
            later = {self.target[wire][0] for each in near for wire in self.outputs(each)}
            near = (near | later | {wire[0] for each in near for wire in self.inputs(each)}) - {OUTSIDE}
        return set().union(*(self._counts.get(each, ()) for each in near))

    def _in_order(self, fresh: Collection[int]) -> list[int]:
        """The nodes of one diagram are numbered in an order in which they can run, but for its heap."""
        return sorted(fresh, key=lambda node: not isinstance(self.ops[node], Heap))

    def _spread(self, order: Sequence[int]) -> None:
        self.rank = {node: float(place) for place, node in enumerate(order)}

    def ordered(self, nodes: Collection[int]) -> list[int]:
        return sorted(nodes, key=self.rank.__getitem__)

    def latest(self, wires: Sequence[Port]) -> float:
        """The greatest rank of a node that one of the wires leaves."""
        return max((self.rank[node] for node, _ in wires if node != OUTSIDE), default=-math.inf)

    def is_convex(self, inputs: Sequence[Port], outputs: Sequence[Port]) -> bool:
        """Does no path lead from a part's outputs round to its inputs? Only the nodes between are visited."""
        reached, _ = self._following(outputs, self.latest(inputs))
        return not any(node in reached for node, _ in inputs)

    def _following(self, wires: Sequence[Port], last: float) -> tuple[set[int], float]:
        """The nodes up to rank `last` that the wires lead to, and the least rank past those."""
        reached: set[int] = set()
        pending, beyond = list(wires), math.inf
        while pending:
            node = self.target[pending.pop()][0]
            if node == OUTSIDE or node in reached:
                continue
            if self.rank[node] > last:
                beyond = min(beyond, self.rank[node])
            else:
                reached.add(node)
                pending += self.outputs(node)
        return reached, beyond

    def replace(self, nodes: Sequence[int], inputs: Sequence[Port], outputs: Sequence[Port], new: Diagram) -> None:
        gates = [self.rank[node] for node in nodes if self.ops[node].dom]
        low = max(self.latest(inputs), min(gates, default=-1.0))
        moved, high = self._following(outputs, low)
        first = self.made
        super().replace(nodes, inputs, outputs, new)
        for node in nodes:
            del self.rank[node]
        order = self._in_order(range(first, self.made)) + self.ordered(moved)
        gap = (min(high, low + 1) - low) / (len(order) + 1)
        if gap > _NARROWEST:
            self.rank.update((node, low + gap * place) for place, node in enumerate(order, 1))
        else:
            others = self.ordered(self.rank.keys() - moved)
            before = sum(self.rank[node] <= low for node in others)
            self._spread(others[:before] + order + others[before:])

    def circuit(self, like: Morphism) -> Morphism:
        """The graph as a term, or as a netlist if `like` is one. That keeps its registers if its lines are kept."""
        heap = [node for node, op in self.ops.items() if isinstance(op, Heap)]
        diagram = self.diagram(heap + self.ordered(self.ops.keys() - set(heap)))
        if not isinstance(like, Netlist):
            return laid_out(diagram)
        netlist = diagram.netlist().but(phase=diagram.phase.reduced())
        if heap != self._heap:
            return netlist
        lines = self._frame.inputs + self._frame.heap
        return renumbered(netlist, sorted(range(len(lines)), key=lines.__getitem__)).but(registers=like.registers)
