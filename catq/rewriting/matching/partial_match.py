"""A match in the making: which gates and wires of the circuit each part of a pattern has taken so far."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from catq.algebra.terms.angles import Angle
from catq.algebra.terms.bundles import is_bundle
from catq.algebra.terms.morphism import Morphism
from catq.algebra.terms.objects import QUBIT
from catq.checker.diagrams.graph import Graph, Port
from catq.checker.diagrams.shapes import Diagram
from catq.rewriting.matching.ordered_graph import Host

Wires = tuple[Port, ...]
MOST_ARRANGEMENTS = 720


class Scope(NamedTuple):
    """A graph of the pattern and the graph in which it is sought. All but the first must be covered entirely."""

    pattern: Graph
    host: Host


class Spot(NamedTuple):
    """A node of the pattern, in one of the scopes."""

    scope: int
    node: int


@dataclass
class Partial:
    """`wires` gives each wire of the pattern its wires in the circuit: one, or as many as its bundle is wide."""

    scopes: list[Scope]
    used: list[frozenset[int]]
    waiting: list[Spot]
    widths: dict[str, int]
    wires: dict[tuple[int, Port], Wires] = field(default_factory=dict)
    placed: dict[Spot, Sequence[int]] = field(default_factory=dict)
    values: dict[str, Diagram] = field(default_factory=dict)
    angles: list[tuple[Angle, Angle]] = field(default_factory=list)

    def copy(self) -> Partial:
        return Partial(*(value.copy() for value in vars(self).values()))

    def op(self, spot: Spot) -> Morphism:
        return self.scopes[spot.scope].pattern.ops[spot.node]

    def known(self, spot: Spot) -> tuple[list[Wires | None], list[Wires | None]]:
        """What is known of each wire into a node, and of each wire out of it."""
        pattern, known = self.scopes[spot.scope].pattern, self.wires.get
        inputs, outputs = pattern.inputs(spot.node), pattern.outputs(spot.node)
        return [known((spot.scope, wire)) for wire in inputs], [known((spot.scope, wire)) for wire in outputs]

    def bind(self, scope: int, wires: Sequence[Port], groups: Sequence[Sequence[Port]]) -> bool:
        """Give wires of the pattern their wires in the circuit, unless that conflicts with what is known.

        In a proof for every width the circuit has bundles too, and a bundle of a hypothesis then stands for itself.
        """
        pattern, host = self.scopes[scope]
        for wire, group in zip(wires, map(tuple, groups), strict=True):
            kind = pattern.kind(wire)
            width = self.widths.setdefault(kind, len(group)) if is_bundle(kind) else 1
            if "".join(map(host.kind, group)) not in (QUBIT * width if is_bundle(kind) else kind, kind):
                return False
            if self.wires.setdefault((scope, wire), group) != group:
                return False
        return True

    def put(
        self, spot: Spot, nodes: Sequence[int], inputs: Sequence[Sequence[Port]], outputs: Sequence[Sequence[Port]]
    ) -> Partial | None:
        """A copy in which a node of the pattern has taken these gates, between these groups of wires."""
        if not self.used[spot.scope].isdisjoint(nodes):
            return None
        result, pattern = self.copy(), self.scopes[spot.scope].pattern
        result.waiting.remove(spot)
        result.placed[spot] = nodes
        result.used[spot.scope] |= frozenset(nodes)
        wires = [*pattern.inputs(spot.node), *pattern.outputs(spot.node)]
        return result if result.bind(spot.scope, wires, [*inputs, *outputs]) else None

    def enter(self, pattern: Graph, host: Host) -> int:
        """Add a scope, and give its number."""
        self.waiting += [Spot(len(self.scopes), node) for node in pattern.ops]
        self.scopes.append(Scope(pattern, host))
        self.used.append(frozenset())
        return len(self.scopes) - 1

    def sizes(self, kinds: str) -> list[int | None]:
        """How many wires each of a row stands for, where that is known."""
        return [self.widths.get(kind) if is_bundle(kind) else 1 for kind in kinds]

    def arrangements(self, spot: Spot, node: int, fixed: int) -> Iterator[list[Sequence[int]]]:
        """The ways to share a gate's ports among those of a pattern's node, whose first `fixed` stay in order."""
        host, (inputs, outputs) = self.scopes[spot.scope].host, self.known(spot)
        groups: list[Sequence[int] | None] = []
        for entering, leaving in zip(inputs, outputs, strict=True):
            ports = leaving if entering is None else [host.target[wire] for wire in entering]
            if ports is not None and any(other != node for other, _ in ports):
                return
            groups.append(None if ports is None else [number for _, number in ports])
        taken = {number for group in groups for number in group or ()}
        rest = [number for number in range(len(host.ops[node].dom)) if number not in taken]
        sizes = [size for size, group in zip(self.sizes(self.op(spot).dom.kinds), groups, strict=True) if group is None]
        for shares in itertools.islice(_shares(rest, sizes, fixed < len(groups)), MOST_ARRANGEMENTS):
            waiting = iter(shares)
            full = [next(waiting) if group is None else group for group in groups]
            leading = [number for group in full[:fixed] for number in group]
            if leading == list(range(len(leading))):
                yield full


def _shares(ports: Sequence[int], sizes: Sequence[int | None], any_order: bool) -> Iterator[list[Sequence[int]]]:
    """The ways to deal the ports into groups of these sizes, those that keep their order first."""
    in_order = list(itertools.islice(_dealt(ports, sizes, False), MOST_ARRANGEMENTS))
    yield from in_order
    if any_order:
        yield from (shares for shares in _dealt(ports, sizes, True) if shares not in in_order)


def _dealt(ports: Sequence[int], sizes: Sequence[int | None], any_order: bool) -> Iterator[list[Sequence[int]]]:
    """A group of unknown size is empty only if there are too few ports for all."""
    spare, open_groups = len(ports) - sum(size or 0 for size in sizes), list(sizes).count(None)
    if spare < 0 or (spare and not open_groups):
        return
    if not sizes:
        yield []
        return
    least = int(spare >= open_groups)
    unknown = [spare] if open_groups == 1 else range(least, spare - least * (open_groups - 1) + 1)
    for size in unknown if sizes[0] is None else [sizes[0]]:
        for group in itertools.combinations(ports, size) if any_order else [tuple(ports[:size])]:
            for others in _dealt([port for port in ports if port not in group], sizes[1:], any_order):
                yield [group, *others]


def joined(groups: Sequence[Wires | None]) -> list[Port] | None:
    """All the wires of the groups, if every group is known."""
    return None if None in groups else [wire for group in groups for wire in group or ()]


def grouped(wires: Sequence[Port], sizes: Sequence[int]) -> list[Sequence[Port]]:
    return [wires[end - size : end] for size, end in zip(sizes, itertools.accumulate(sizes), strict=True)]
