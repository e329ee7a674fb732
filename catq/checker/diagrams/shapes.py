"""String diagrams: terms modulo the symmetric monoidal axioms, at every depth.

>>> from catq import CX, H, Id, T, Wires
>>> shapes = Shapes()
>>> shapes.of((H @ Id(1) >> Id(1) @ T) | CX) == shapes.of((Wires([1, 0]) >> T @ H >> Wires([1, 0])) | CX)
True
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.terms.angles import ZERO, Angle
from catq.algebra.terms.boxes import Subroutine
from catq.algebra.terms.effects import If
from catq.algebra.terms.morphism import Choice, Morphism
from catq.algebra.terms.objects import BIT

Lines = tuple[int, ...]


class Diagram(NamedTuple):
    """A netlist as plain Python, which is quicker to make when it is small."""

    frame: Frame
    gates: Sequence[tuple[Morphism, Lines]]
    phase: Angle = ZERO

    @staticmethod
    def of(morphism: Morphism) -> Diagram:
        netlist = to_netlist(morphism)
        return Diagram(netlist.frame, list(netlist.gates()), netlist.phase)

    def netlist(self) -> Netlist:
        wires = [line for _, lines in self.gates for line in lines]
        return Netlist.from_arrays(self.frame, [op for op, _ in self.gates], range(len(self.gates)), wires, self.phase)

    @property
    def is_identity(self) -> bool:
        return not self.gates and self.frame.is_plain and self.phase.eighths == 0

    @property
    def is_one_op(self) -> bool:
        """Is it a single op across all of its wires, in any order?"""
        one = len(self.gates) == 1 and len(self.gates[0][1]) == len(self.frame.lines)
        return one and self.frame.is_plain and self.phase.eighths == 0

    def permuted(self, order: Sequence[int]) -> Diagram:
        """The same endomorphism, with its wire `order[i]` as wire i."""
        inputs, outputs = (tuple(ends[wire] for wire in order) for ends in (self.frame.inputs, self.frame.outputs))
        return self._replace(frame=replace(self.frame, inputs=inputs, outputs=outputs))

    def unwrapped(self) -> Diagram:
        """The body, if this is nothing but a subroutine."""
        diagram = self
        while diagram.is_one_op and isinstance(op := diagram.gates[0][0], Subroutine):
            diagram = Diagram.of(op.body).permuted(ascending(diagram.gates[0][1])).in_order()
        return diagram

    def in_order(self) -> Diagram:
        """The same diagram with its inputs on the first lines, in order."""
        frame = self.frame
        order = frame.inputs + frame.heap
        new = {line: place for place, line in enumerate(order)}.__getitem__
        ends = (tuple(map(new, lines)) for lines in (frame.inputs, frame.outputs, frame.zeros))
        gates = [(op, tuple(map(new, lines))) for op, lines in self.gates]
        return Diagram(Frame(frame.lines.pick(order), *ends), gates, self.phase)


def ascending(lines: Sequence[int]) -> Lines:
    """The places of `lines`, from that of the least line to that of the greatest."""
    return tuple(sorted(range(len(lines)), key=lines.__getitem__))


def fixed_ports(op: Morphism) -> int:
    """How many wires of an op are bound to their places. A conditional's others may be permuted with its branches."""
    if isinstance(op, If) and not op.inclusive:
        return len(op.pattern)
    return 1 if isinstance(op, Choice) else len(op.dom)


class Shapes:
    """Numbers diagrams, so that two with one number are equal, global phase included.

    Brackets, the order of gates on different wires, the order of a conditional's targets and the names of
    subroutines make no difference. Each distinct op is looked into once for each order of its targets.
    """

    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {}
        self._diagrams: dict[Morphism, Diagram] = {}
        self._cores: dict[int, tuple[Morphism, tuple[str, Morphism, Lines]]] = {}
        self._ops: dict[tuple[Morphism, Lines], int] = {}

    def _number(self, key: Hashable) -> int:
        return self._numbers.setdefault(key, len(self._numbers))

    def diagram(self, morphism: Morphism) -> Diagram:
        if morphism not in self._diagrams:
            self._diagrams[morphism] = Diagram.of(morphism).in_order().unwrapped()
        return self._diagrams[morphism]

    def of(self, morphism: Morphism) -> int:
        return self.shape(self.diagram(morphism))

    def shape(self, diagram: Diagram) -> int:
        """A diagram is known by its ends, and by the gates that each line meets in turn."""
        diagram = diagram.unwrapped()
        frame, order = diagram.frame, self._line_order(diagram)
        new = {line: place for place, line in enumerate(order)}.__getitem__
        met: list[list[int]] = [[] for _ in order]
        scalars = []
        for op, lines in diagram.gates:
            lines = tuple(map(new, lines))
            gate = self.gate(op, lines)
            for line in lines:
                met[line].append(gate)
            if not lines:
                scalars.append(gate)
        ends = len(frame.inputs), tuple(map(new, frame.outputs)), frozenset(map(new, frame.zeros))
        gates = tuple(map(tuple, met)), tuple(sorted(scalars))
        return self._number((frame.lines.pick(order).kinds, ends, gates, diagram.phase.reduced()))

    def gate(self, op: Morphism, lines: Sequence[int]) -> int:
        """The number of an op on these lines."""
        pattern, core, ports = self.core(op)
        lines = [lines[port] for port in ports]
        fixed = len(pattern) + fixed_ports(core)
        key = core, ascending(lines[fixed:])
        if key not in self._ops:
            self._ops[key] = self._number(self._describe(*key))
        return self._number((pattern, self._ops[key], *lines[:fixed], *sorted(lines[fixed:])))

    def _describe(self, op: Morphism, order: Lines) -> Hashable:
        inner = [self.diagram(child) for child in op.children]
        children = [self.shape(child.permuted(order) if order else child) for child in inner]
        return type(op), () if isinstance(op, Subroutine) else op.label, *children

    def core(self, op: Morphism) -> tuple[str, Morphism, Lines]:
        """A pattern, a core and ports, such that `op` is `core.controlled(pattern).on(*ports)`."""
        if id(op) not in self._cores:
            pattern, core, ports = "", op, tuple(range(len(op.dom)))
            while isinstance(core, Choice):
                then, otherwise = map(self.diagram, core.children)
                value, body, idle = ("1", then, otherwise) if then.gates else ("0", otherwise, then)
                if not (idle.is_identity and body.is_one_op):
                    break
                pattern += value
                core, lines = body.gates[0]
                ports = ports[: len(pattern)] + tuple(ports[len(pattern) + line] for line in lines)
            self._cores[id(op)] = op, (pattern, core, ports)
        return self._cores[id(op)][1]

    def _line_order(self, diagram: Diagram) -> list[int]:
        """The inputs, the outputs, and then the other lines as the gates on earlier ones lead to them."""
        frame = diagram.frame
        order = list(dict.fromkeys(frame.inputs + frame.outputs))
        if len(order) == len(frame.lines):
            return order
        neighbours: list[list[int]] = [[] for _ in frame.lines.kinds]
        joined: list[list[int]] = []
        for op, lines in diagram.gates:
            joined.append([lines[port] for port in self.core(op)[2]])
            for line in lines:
                neighbours[line].append(len(joined) - 1)
        seen, at = set(order), 0
        unreached = iter(sorted(frame.heap, key=lambda line: frame.lines.kinds[line] == BIT))
        while len(order) < len(frame.lines):
            found = [next(unreached)] if at == len(order) else [x for g in neighbours[order[at]] for x in joined[g]]
            at += at < len(order)
            order += [line for line in dict.fromkeys(found) if line not in seen]
            seen.update(found)
        return order
