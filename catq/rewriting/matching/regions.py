"""The parts of a circuit that a circuit variable may stand for, grown gate by gate from a row of wires."""

from __future__ import annotations

import copy
import math
from collections import deque
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from catq.algebra.terms.boxes import Barrier
from catq.algebra.terms.effects import Discard, Heap
from catq.algebra.terms.morphism import Morphism
from catq.checker.diagrams.graph import OUTSIDE, Port
from catq.checker.diagrams.shapes import Diagram, Shapes
from catq.rewriting.matching.ordered_graph import Host

LARGEST_OPEN_REGION = 64
"""How many gates a variable takes when nothing in the law says where it ends."""


class Region(NamedTuple):
    nodes: Sequence[int]
    inputs: Sequence[Port]
    outputs: Sequence[Port]


def dagger(op: Morphism) -> Morphism:
    """The inverse, remembered on the op itself: an equal op may hold other Qiskit parameters."""
    if "_inverse" not in op.__dict__:
        op.__dict__["_inverse"] = op.dagger()
    result: Morphism = op.__dict__["_inverse"]
    return result


def inverse(diagram: Diagram) -> Diagram:
    frame = replace(diagram.frame, inputs=diagram.frame.outputs, outputs=diagram.frame.inputs)
    return Diagram(frame, [(dagger(op), lines) for op, lines in reversed(diagram.gates)], -diagram.phase)


def may_be_taken(op: Morphism) -> bool:
    """A variable stands for a unitary circuit, and no rewrite crosses a barrier."""
    return op.is_unitary and not isinstance(op, Barrier)


class Front:
    """A row of wires that moves forward or back over the gates that lie wholly on it and are not `used`."""

    def __init__(self, host: Host, wires: Sequence[Port], forward: bool, used: Collection[int], scope: int = 0) -> None:
        self.host, self.start, self.forward, self._used, self.scope = host, wires, forward, used, scope
        self.wires, self.nodes = list(wires), list[int]()
        self._line = {wire: line for line, wire in enumerate(wires)}

    def peek(self, line: int) -> tuple[int, list[int]] | None:
        """The next gate on a line and all its lines, if the front can pass it."""
        host, wire = self.host, self.wires[line]
        node = host.target[wire][0] if self.forward else wire[0]
        if node == OUTSIDE or node in self._used or not may_be_taken(host.ops[node]):
            return None
        lines = self.lines(node)
        return None if -1 in lines else (node, lines)

    def lines(self, node: int) -> list[int]:
        """The line of each wire of a gate, or -1 for one that is not in the front."""
        return [self._line.get(near, -1) for near in (self.host.inputs if self.forward else self.host.outputs)(node)]

    def take(self, node: int, lines: Sequence[int]) -> None:
        self.nodes.append(node)
        for line, far in zip(lines, (self.host.outputs if self.forward else self.host.inputs)(node), strict=True):
            self._line.pop(self.wires[line], None)
            self.wires[line], self._line[far] = far, line

    def copy(self) -> Front:
        twin = copy.copy(self)
        twin.wires, twin.nodes, twin._line = list(self.wires), list(self.nodes), dict(self._line)
        return twin

    def region(self) -> Region:
        if self.forward:
            return Region(self.nodes, self.start, self.wires)
        return Region(self.nodes[::-1], self.wires, self.start)

    def advance(self, stop: Collection[Port] = (), last: float = math.inf, most: float = math.inf) -> Front:
        """Pass every gate that can be passed, but no wire in `stop`, no rank above `last`, and at `most` so many."""
        pending = deque(range(len(self.wires)))
        while pending and len(self.nodes) < most:
            found = self.peek(pending.popleft())
            if found and self.host.rank[found[0]] <= last and not any(self.wires[line] in stop for line in found[1]):
                self.take(*found)
                pending.extend(found[1])
        return self


def between(front: Front, outputs: Sequence[Port]) -> Region | None:
    """The gates from a forward front to the given wires, in any order of those."""
    front.advance(set(outputs), front.host.latest(outputs))
    return Region(front.nodes, front.start, outputs) if sorted(front.wires) == sorted(outputs) else None


def following(front: Front, value: Diagram, shapes: Shapes) -> Region | None:
    """The gates next to the front that spell `value`."""
    frame = value.frame
    near, far = (frame.inputs, frame.outputs) if front.forward else (frame.outputs, frame.inputs)
    place = {line: index for index, line in enumerate(near)}
    for op, lines in value.gates if front.forward else reversed(value.gates):
        wanted = [place[line] for line in lines]
        found = front.peek(wanted[0]) if wanted else None
        if not found or shapes.gate(front.host.ops[found[0]], found[1]) != shapes.gate(op, wanted):
            return None
        front.take(*found)
    front.wires = [front.wires[place[line]] for line in far]
    return front.region()


def shared(fronts: Sequence[tuple[Front, bool]], shapes: Shapes) -> None:
    """Move all the fronts over the most gates that they have in common. A flag says that one meets inverses."""
    taken: set[tuple[int, int]] = set()
    pending = deque(range(len(fronts[0][0].wires)))
    while pending:
        line = pending.popleft()
        met = [(front, inverted, found) for front, inverted in fronts if (found := front.peek(line))]
        nodes = {(front.scope, found[0]) for front, _, found in met}
        if len(nodes - taken) < len(fronts):
            continue
        ops = [(front.host.ops[node], inverted, lines) for front, inverted, (node, lines) in met]
        if len({shapes.gate(dagger(op) if inverted else op, lines) for op, inverted, lines in ops}) == 1:
            taken |= nodes
            for front, _, found in met:
                front.take(*found)
            pending.extend(ops[0][2])


def beginnings(front: Front, most: int) -> Iterator[Front]:
    """At `most` so many of the ways to pass one gate or more, the shortest first."""
    seen: set[frozenset[int]] = set()
    pending = deque([front])
    while pending:
        current = pending.popleft()
        for found in filter(None, map(current.peek, range(len(current.wires)))):
            if (key := frozenset([*current.nodes, found[0]])) not in seen:
                seen.add(key)
                pending.append(longer := current.copy())
                longer.take(*found)
                yield longer
                if len(seen) >= most:
                    return


def cones(host: Host, node: int, forward: bool, used: Collection[int]) -> Iterator[Region]:
    """A gate and all before it, if they start in the heap; or, `forward`, all after it, if they end in garbage.

    Then the same with all else that lies on those wires.
    """
    inside, pending, ends = {node}, [node], []
    while pending:
        for wire in (host.outputs if forward else host.inputs)(pending.pop()):
            other = host.target[wire][0] if forward else wire[0]
            if other == OUTSIDE or other in used or len(inside) > LARGEST_OPEN_REGION:
                return
            if isinstance(host.ops[other], Discard if forward else Heap):
                ends.append(wire)
            elif not may_be_taken(host.ops[other]):
                return
            elif other not in inside:
                inside.add(other)
                pending.append(other)
    front = Front(host, sorted(ends), not forward, used)
    for gate in host.ordered(inside)[:: -1 if forward else 1]:
        front.take(gate, front.lines(gate))
    if len(inside) > 1:
        yield front.region()
    if len((whole := front.copy().advance(most=LARGEST_OPEN_REGION)).nodes) > len(inside):
        yield whole.region()
