"""The circuit that is being rewritten: the checker's graph, kept in an order in which its gates can run."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

from catq.algebra.netlists.framing import renumbered
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.effects import Heap
from catq.algebra.terms.morphism import Morphism
from catq.checker.diagrams.graph import OUTSIDE, Graph, Port
from catq.checker.diagrams.shapes import Diagram
from catq.rewriting.readable import laid_out

_NARROWEST = 1e-7


class Host(Graph):
    """`rank` rises along every wire. A replacement moves only the nodes that it must, between two ranks."""

    def __init__(self, diagram: Diagram) -> None:
        self.ends: set[type] = set()
        """Which of `Heap`, `Discard` and `AssertZero` it has, or has had."""
        super().__init__(diagram)
        self._frame = diagram.frame
        self._heap = [node for node, op in self.ops.items() if isinstance(op, Heap)]
        self._spread(self._in_order(self.ops))

    def _node(self, op: Morphism) -> int:
        if len(op.dom.kinds) != len(op.cod.kinds):
            self.ends.add(type(op))
        return super()._node(op)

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
