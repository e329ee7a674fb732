"""A diagram as a graph of ports, in which a part is replaced at a cost that depends on that part alone.

The nodes of a circuit are numbered: first the gates of `to_netlist(circuit)`, then a `Heap` for each heap
line, then an `AssertZero` or `Discard` for each line that ends. A replacement's nodes follow in the same
way. A wire is named by the port that it leaves: (node, number), or (`OUTSIDE`, number) for an input.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from catq.algebra.netlists.netlist import Frame
from catq.algebra.terms.angles import ZERO
from catq.algebra.terms.effects import AssertZero, Discard, Heap
from catq.algebra.terms.morphism import Morphism
from catq.algebra.terms.objects import Ty
from catq.checker.diagrams.shapes import Diagram
from catq.checker.senses import Rejected

Port = tuple[int, int]
OUTSIDE = -1


class Graph:
    """`target` gives the port that each wire enters, and `source` the wire that enters each port."""

    def __init__(self, diagram: Diagram) -> None:
        frame = diagram.frame
        self.ops: dict[int, Morphism] = {}
        self.target: dict[Port, Port] = {}
        self.source: dict[Port, Port] = {}
        self.made, self.phase = 0, ZERO
        self.dom, self.cod = frame.lines.pick(frame.inputs), frame.lines.pick(frame.outputs)
        self._insert(diagram, _ports(OUTSIDE, self.dom), _ports(OUTSIDE, self.cod))

    def inputs(self, node: int) -> list[Port]:
        """The wires that enter a node. Those that enter `OUTSIDE` are the circuit's outputs."""
        return [self.source[port] for port in _ports(node, self.cod if node == OUTSIDE else self.ops[node].dom)]

    def outputs(self, node: int) -> list[Port]:
        return _ports(node, self.dom if node == OUTSIDE else self.ops[node].cod)

    def kind(self, wire: Port) -> str:
        return (self.dom if wire[0] == OUTSIDE else self.ops[wire[0]].cod).kinds[wire[1]]

    def cut(self, nodes: Sequence[int], inputs: Sequence[Port], outputs: Sequence[Port]) -> Diagram:
        """The part that takes the wires `inputs` through `nodes`, in that order, to the wires `outputs`."""
        inside, live = set(nodes), {wire: line for line, wire in enumerate(inputs)}
        if len(inside) < len(nodes) or not all(node in self.ops for node in nodes):
            raise Rejected("the place names a gate twice, or one that is not there")
        if len(live) < len(inputs) or any(wire not in self.target or wire[0] in inside for wire in inputs):
            raise Rejected("the place has an input that does not come from outside it")
        kinds, gates, zeros = [self.kind(wire) for wire in inputs], [], list[int]()
        for node in nodes:
            op, lines = self.ops[node], _take(live, self.inputs(node))
            if isinstance(op, Heap):
                lines = (len(kinds),)
                kinds.append(op.cod.kinds)
            elif isinstance(op, AssertZero):
                zeros.extend(lines)
            elif not isinstance(op, Discard):
                gates.append((op, lines))
            live.update(zip(self.outputs(node), lines, strict=False))
        frame = Frame(Ty("".join(kinds)), tuple(range(len(inputs))), _take(live, outputs), tuple(zeros))
        if live:
            raise Rejected("a wire leaves the place that is not one of its outputs")
        return Diagram(frame, gates)

    def replace(self, nodes: Sequence[int], inputs: Sequence[Port], outputs: Sequence[Port], new: Diagram) -> None:
        """Put `new` in the place of a part that `cut` accepts. It must have the same wires."""
        targets = [self.target[wire] for wire in outputs]
        for node in nodes:
            op = self.ops.pop(node)
            for port in _ports(node, op.dom):
                del self.source[port]
            for port in _ports(node, op.cod):
                del self.target[port]
        self._insert(new, inputs, targets)

    def _insert(self, diagram: Diagram, inputs: Sequence[Port], targets: Sequence[Port]) -> None:
        frame = diagram.frame
        gates = [self._node(op) for op, _ in diagram.gates]
        wire = dict(zip(frame.inputs, inputs, strict=True))
        wire |= {line: (self._node(Heap(frame.lines[line])), 0) for line in frame.heap}
        for node, (_, lines) in zip(gates, diagram.gates, strict=True):
            for number, line in enumerate(lines):
                self._link(wire[line], port := (node, number))
                wire[line] = port
        for end, lines in ((AssertZero, frame.zeros), (Discard, frame.garbage)):
            for line in lines:
                self._link(wire[line], (self._node(end(frame.lines[line])), 0))
        for line, target in zip(frame.outputs, targets, strict=True):
            self._link(wire[line], target)
        if diagram.phase:
            self.phase += diagram.phase

    def _node(self, op: Morphism) -> int:
        self.ops[self.made] = op
        self.made += 1
        return self.made - 1

    def _link(self, wire: Port, target: Port) -> None:
        self.target[wire], self.source[target] = target, wire

    def diagram(self, order: Sequence[int] | None = None) -> Diagram:
        """The whole graph, its nodes in `order`. It must have no cycle."""
        order = self._sorted() if order is None else order
        if len(order) != len(self.ops):
            raise Rejected("the rewriting ties the circuit in a loop")
        return self.cut(order, self.outputs(OUTSIDE), self.inputs(OUTSIDE))._replace(phase=self.phase)

    def _sorted(self) -> list[int]:
        waiting = Counter(node for (node, _), wire in self.source.items() if wire[0] != OUTSIDE)
        order = [node for node in self.ops if not waiting[node]]
        for node in order:
            for wire in self.outputs(node):
                later = self.target[wire][0]
                waiting[later] -= 1
                if later != OUTSIDE and not waiting[later]:
                    order.append(later)
        return order


def _ports(node: int, wires: Ty) -> list[Port]:
    return [(node, number) for number in range(len(wires.kinds))]


def _take(live: dict[Port, int], wires: Sequence[Port]) -> tuple[int, ...]:
    try:
        return tuple([live.pop(wire) for wire in wires])
    except KeyError:
        raise Rejected("the gates of the place are not joined as it says") from None
