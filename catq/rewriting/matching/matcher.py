"""Finding a pattern in a circuit, modulo the monoidal axioms: a search that follows wires out from one gate.

A gate of the pattern takes a gate. A conditional takes a conditional, whose branches the pattern's branches must
cover. A variable takes what lies between its neighbours; or the most that all its occurrences have in common; or
else, in turn, each of a limited number of regions. A try of a connected pattern looks only at gates nearby.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from catq.algebra.terms.angles import ZERO, Angle
from catq.algebra.terms.boxes import Box, Repeat, Subroutine
from catq.algebra.terms.bundles import is_bundle
from catq.algebra.terms.effects import Discard, Heap, If
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.morphism import Choice, Morphism
from catq.checker.diagrams.graph import OUTSIDE, Graph, Port
from catq.checker.diagrams.shapes import Shapes, fixed_ports
from catq.rewriting.laws.pattern import ENDS, Pattern, has_variables, variable
from catq.rewriting.matching import regions
from catq.rewriting.matching.ordered_graph import Host
from catq.rewriting.matching.partial_match import Partial, Scope, Spot, grouped, joined
from catq.rewriting.matching.regions import LARGEST_OPEN_REGION, Front, Region

_MOST_REGIONS_OUTSIDE, _MOST_REGIONS_IN_A_BRANCH = 8, 64


class Matcher:
    """Searches in any number of circuits, and remembers the shapes and the branches that it has met.

    `nearest` is the failed try that went furthest: the match so far, and the node that found no place. Most
    tries are given up before they start, unless the matcher is `patient`.
    """

    def __init__(self, patient: bool = False) -> None:
        self.shapes, self._patient = Shapes(), patient
        self.nearest: tuple[Partial, Spot] | None = None
        self._branches: dict[Morphism, Host] = {}

    def at(self, pattern: Pattern, host: Host, root: int | None, node: int) -> Iterator[Partial]:
        """The ways to place every node of the pattern, with its node `root` on the circuit's `node`."""
        if root is not None and not self._is_promising(pattern.graph, root, host, node):
            return
        waiting = [Spot(0, each) for each in pattern.graph.ops]
        start = Partial([Scope(pattern.graph, host)], [frozenset()], waiting, dict(pattern.widths))
        stack = [iter([start]) if root is None else self._on(pattern, start, Spot(0, root), node)]
        while stack:
            if (partial := next(stack[-1], None)) is None:
                stack.pop()
            elif partial.waiting:
                stack.append(self._extended(pattern, partial))
            elif all(len(u) == len(s.host.ops) for s, u in zip(partial.scopes[1:], partial.used[1:], strict=True)):
                yield partial

    def _is_promising(self, graph: Graph, root: int, host: Host, node: int) -> bool:
        """A quick look at a node and at the gates just after it, which rules out most tries."""
        wanted = graph.ops[root]
        if not self._may_be(wanted, host.ops[node]):
            return False
        if self._patient:
            return True
        after = {host.target[wire][0] for wire in host.outputs(node)}
        wanted_after = [graph.ops.get(graph.target[wire][0]) for wire in graph.outputs(root)]
        if name := variable(wanted):
            is_repeated = len(wanted_after) == 1 and wanted_after[0] and variable(wanted_after[0]) == name
            return not is_repeated or (len(after) == 1 and OUTSIDE not in after)
        ops = [host.ops[other] for other in after - {OUTSIDE}]
        gates = (op for op, kind in zip(wanted_after, wanted.cod.kinds, strict=True) if op and not is_bundle(kind))
        return all(variable(gate) or any(self._may_be(gate, op) for op in ops) for gate in gates)

    def _may_be(self, wanted: Morphism, op: Morphism) -> bool:
        if variable(wanted):
            return regions.may_be_taken(op)
        if type(wanted) is not type(op):
            return False
        (pattern, core, _), (other_pattern, other, _) = self.shapes.core(wanted), self.shapes.core(op)
        return not isinstance(core, Gate) or (pattern == other_pattern and getattr(other, "row", None) is core.row)

    def _extended(self, pattern: Pattern, partial: Partial) -> Iterator[Partial]:
        """Place the node that leaves the least choice."""
        spot = min(partial.waiting, key=lambda spot: _freedom(pattern, partial, spot))
        inputs, outputs = partial.known(spot)
        op, host, found = partial.op(spot), partial.scopes[spot.scope].host, False
        if isinstance(op, ENDS) and (wires := joined(inputs + outputs)) is not None:
            results = _on_ends(partial, spot, wires)
        elif variable(op) and not (None in inputs and None in outputs):
            results = self._on_regions(partial, spot)
        else:
            nodes = _neighbours(host, inputs, outputs)[:1] or list(host.ops)
            fitting = (node for node in nodes if node != OUTSIDE and self._may_be(op, host.ops[node]))
            results = (result for node in fitting for result in self._on(pattern, partial, spot, node))
        for result in results:
            found = True
            yield result
        if not found and (self.nearest is None or len(partial.placed) > len(self.nearest[0].placed)):
            self.nearest = partial, spot

    def _on(self, pattern: Pattern, partial: Partial, spot: Spot, node: int) -> Iterator[Partial]:
        """Put a node of the pattern on one node of the circuit."""
        wanted, host = partial.op(spot), partial.scopes[spot.scope].host
        op = host.ops[node]
        if isinstance(wanted, ENDS):
            yield from _on_ends(partial, spot, host.inputs(node) + host.outputs(node))
        elif variable(wanted):
            yield from self._on_gate(partial, spot, node)
        elif isinstance(self.shapes.core(wanted)[1], Gate):
            (_, gate, ports), (_, other, other_ports) = self.shapes.core(wanted), self.shapes.core(op)
            groups = [[other_ports[ports.index(port)]] for port in range(len(ports))]
            angles = list(zip(gate.label[1:], other.label[1:], strict=True))
            if all(has_variables(a) or a == b for a, b in angles) and (result := _put(partial, spot, node, groups)):
                result.angles += angles
                yield result
        elif isinstance(wanted, Choice | If | Subroutine | Repeat):
            if isinstance(wanted, Subroutine) or wanted.label == op.label:
                yield from self._on_nested(pattern, partial, spot, node)
        elif not isinstance(wanted, Box) or wanted == op:
            arrangements = partial.arrangements(spot, node, len(wanted.dom))
            yield from filter(None, (_put(partial, spot, node, groups) for groups in arrangements))

    def _on_nested(self, pattern: Pattern, partial: Partial, spot: Spot, node: int) -> Iterator[Partial]:
        """Each child of the pattern's op gets a scope, whose ends are the ports that its wires were given."""
        wanted, op = partial.op(spot), partial.scopes[spot.scope].host.ops[node]
        controls = len(wanted.dom) - len(wanted.children[0].dom)
        for groups in partial.arrangements(spot, node, fixed_ports(wanted)):
            result = _put(partial, spot, node, groups)
            for part, child in zip(wanted.children, op.children, strict=True):
                if child not in self._branches:
                    self._branches[child] = Host(self.shapes.diagram(child))
                graph, host = pattern.graph_of(part), self._branches[child]
                wires = [*graph.outputs(OUTSIDE), *graph.inputs(OUTSIDE)]
                rows = host.outputs(OUTSIDE), host.inputs(OUTSIDE)
                ends = [[row[port - controls] for port in group] for row in rows for group in groups[controls:]]
                if not (result and result.bind(result.enter(graph, host), wires, ends)):
                    break
                if has_variables(graph.phase):
                    result.angles.append((graph.phase, host.phase))
            else:
                yield from filter(None, [result])

    def _on_gate(self, partial: Partial, spot: Spot, node: int) -> Iterator[Partial]:
        """A variable with no whole side known takes one gate, or all from the heap to it, or from it to garbage."""
        (graph, host), wanted = partial.scopes[spot.scope], partial.op(spot)
        for groups in partial.arrangements(spot, node, 0):
            ports = [port for group in groups for port in group]
            inputs, outputs = ([row[port] for port in ports] for row in (host.inputs(node), host.outputs(node)))
            yield from self._given(partial, spot, Region([node], inputs, outputs), [len(group) for group in groups])
        if len(wanted.dom) == 1 and is_bundle(wanted.dom.kinds):
            before, after = graph.inputs(spot.node)[0][0], graph.target[spot.node, 0][0]
            for neighbour, end in ((before, Heap), (after, Discard)):
                if isinstance(graph.ops.get(neighbour), end):
                    for region in regions.cones(host, node, end is Discard, partial.used[spot.scope]):
                        yield from self._given(partial, spot, region, [len(region.inputs)])

    def _on_regions(self, partial: Partial, spot: Spot) -> Iterator[Partial]:
        """A variable of which one side, or both, is known."""
        inputs, outputs = partial.known(spot)
        sizes = [len(group or ()) for group in (outputs if None in inputs else inputs)]
        for region in filter(None, self._regions(partial, spot)):
            yield from self._given(partial, spot, region, sizes)

    def _regions(self, partial: Partial, spot: Spot) -> Iterator[Region | None]:
        front, ends = _front(partial, spot), joined(partial.known(spot)[1])
        name, is_inverted = _occurrence(partial, spot)
        if (value := partial.values.get(name)) is not None:
            yield regions.following(front, regions.inverse(value) if is_inverted else value, self.shapes)
        elif front.forward and ends is not None:
            yield regions.between(front, ends)
        elif twins := _twins(partial, spot):
            others = [(_front(partial, twin), _occurrence(partial, twin)[1]) for twin in twins]
            regions.shared([(front, is_inverted), *others], self.shapes)
            yield front.region() if front.nodes else None
        elif spot.scope:
            whole = front.copy().advance()
            parts = regions.beginnings(front, _MOST_REGIONS_IN_A_BRANCH)
            yield from (part.region() for part in parts if len(part.nodes) < len(whole.nodes))
            yield from (each.region() for each in ([whole, front] if whole.nodes else [front]))
        elif (whole := front.copy().advance(most=LARGEST_OPEN_REGION)).nodes:
            yield whole.region()
            parts = regions.beginnings(front, _MOST_REGIONS_OUTSIDE)
            yield from (part.region() for part in parts if set(part.nodes) != set(whole.nodes))

    def _given(self, partial: Partial, spot: Spot, region: Region, sizes: Sequence[int]) -> Iterator[Partial]:
        """Give a variable a region. The last to be placed in a branch takes what is left of its phase."""
        result = partial.put(spot, region.nodes, grouped(region.inputs, sizes), grouped(region.outputs, sizes))
        if result is None:
            return
        (graph, host), (name, is_inverted) = partial.scopes[spot.scope], _occurrence(partial, spot)
        value = host.cut(*region)
        if spot.scope and not has_variables(graph.phase) and all(s.scope != spot.scope for s in result.waiting):
            value = value._replace(phase=host.phase - graph.phase - _phase_of_values(partial, spot.scope))
        value = regions.inverse(value).in_order() if is_inverted else value
        known = result.values.setdefault(name, value)
        if known is value or self.shapes.shape(known._replace(phase=ZERO)) == self.shapes.shape(
            value._replace(phase=ZERO)
        ):
            yield result


def _freedom(pattern: Pattern, partial: Partial, spot: Spot) -> int:
    """The order in which nodes are placed: the less is known of one, the later."""
    inputs, outputs = partial.known(spot)
    name, touches = variable(partial.op(spot)), any(inputs) or any(outputs)
    sides = (None not in inputs) + (None not in outputs)
    if name is None:
        return 0 if touches or sides == 2 else 8
    if name in partial.values:
        return 1 if sides else 5 if touches else 9
    if sides == 2:
        return 2 if pattern.uses[name] > 1 else 3
    if sides:
        return 4 if _twins(partial, spot) else 6
    return 7 if touches else 10


def _occurrence(partial: Partial, spot: Spot) -> tuple[str, bool]:
    """The variable that a node is, and whether it is inverted."""
    box = partial.op(spot)
    assert isinstance(box, Box)
    return box.name[1:], box.inverted


def _twins(partial: Partial, spot: Spot) -> list[Spot]:
    """The other occurrences of a variable of which the same end is known."""

    def known_end(other: Spot) -> bool | None:
        inputs, outputs = partial.known(other)
        return None if None in inputs and None in outputs else (None in inputs) == _occurrence(partial, other)[1]

    name = variable(partial.op(spot))
    others = [other for other in partial.waiting if other != spot and variable(partial.op(other)) == name]
    return [other for other in others if known_end(other) == known_end(spot)]


def _front(partial: Partial, spot: Spot) -> Front:
    inputs, outputs = map(joined, partial.known(spot))
    wires = outputs if inputs is None else inputs
    return Front(partial.scopes[spot.scope].host, wires or [], inputs is not None, partial.used[spot.scope], spot.scope)


def _phase_of_values(partial: Partial, scope: int) -> Angle:
    spots = [spot for spot in partial.placed if spot.scope == scope and variable(partial.op(spot))]
    occurrences = [_occurrence(partial, spot) for spot in spots]
    return sum((partial.values[name].phase * (-1 if inverted else 1) for name, inverted in occurrences), ZERO)


def _neighbours(
    host: Host, inputs: Sequence[Sequence[Port] | None], outputs: Sequence[Sequence[Port] | None]
) -> list[int]:
    """The nodes of the circuit to which a pattern node's known wires lead."""
    entered = [host.target[wire][0] for group in inputs for wire in group or ()]
    return entered + [wire[0] for group in outputs for wire in group or ()]


def _put(partial: Partial, spot: Spot, node: int, groups: Sequence[Sequence[int]]) -> Partial | None:
    host = partial.scopes[spot.scope].host
    inputs, outputs = (
        [[row[port] for port in group] for group in groups] for row in (host.inputs(node), host.outputs(node))
    )
    return partial.put(spot, [node], inputs, outputs)


def _on_ends(partial: Partial, spot: Spot, wires: Sequence[Port]) -> Iterator[Partial]:
    """A `Heap` or `Discard` of the pattern takes one node of the circuit for each of its wires."""
    wanted, host = partial.op(spot), partial.scopes[spot.scope].host
    starts = isinstance(wanted, Heap)
    nodes = [wire[0] if starts else host.target[wire][0] for wire in wires]
    if all(type(host.ops.get(node)) is type(wanted) for node in nodes):
        yield from filter(None, [partial.put(spot, nodes, [wires] * (not starts), [wires] * starts)])
