"""The one way from a morphism to a meaning.

A functor says what the generators mean and how meanings combine, and then

    F(f >> g) == F.compose(F(f), F(g))
    F(f @ g)  == F.tensor(F(f), F(g))
    F(f | g)  == F.choice(F(f), F(g))

Gates on several wires, subroutines, measurement and feed-forward follow from their definitions.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import reduce
from typing import Generic, TypeVar

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.normal_form import dilate
from catq.algebra.terms.angles import Angle
from catq.algebra.terms.boxes import Barrier, Box, Repeat, Subroutine
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.morphism import Choice, Id, Morphism, as_controlled, fold, require_morphism
from catq.support.errors import CatqError

Value = TypeVar("Value")


class Functor(ABC, Generic[Value]):
    """A meaning of circuits. Bits reach it as qubits of which the garbage holds a copy."""

    @abstractmethod
    def wires(self, targets: Sequence[int]) -> Value:
        """The rewiring that takes wire i to place `targets[i]`. The identities are among these."""

    @abstractmethod
    def rotation(self, theta: Angle, phi: Angle, lam: Angle, gamma: Angle) -> Value:
        """The one-qubit gate exp(iγ) U(θ, φ, λ)."""

    @abstractmethod
    def phase(self, angle: Angle) -> Value:
        """The scalar exp(i angle), on no wires."""

    @abstractmethod
    def compose(self, first: Value, second: Value) -> Value: ...

    @abstractmethod
    def tensor(self, top: Value, bottom: Value) -> Value: ...

    @abstractmethod
    def choice(self, then: Value, otherwise: Value) -> Value: ...

    def heap(self, count: int) -> Value:
        raise self._lacks("heap wires")

    def discard(self, count: int) -> Value:
        raise self._lacks("garbage or measurement")

    def assert_zero(self, count: int) -> Value:
        raise self._lacks("an assertion that wires are 0")

    def box(self, box: Box) -> Value:
        raise self._lacks(f"the unknown circuit {box}")

    def _lacks(self, what: str) -> CatqError:
        return CatqError(f"{type(self).__name__} gives no meaning to {what}")

    def __call__(self, morphism: Morphism) -> Value:
        return self._image(dilate(require_morphism(morphism)))

    def _image(self, root: Morphism) -> Value:
        netlists: dict[int, Netlist] = {}

        def parts(node: Morphism) -> Sequence[Morphism]:
            pattern, body = as_controlled(node)
            if pattern:
                return (body,)
            if isinstance(node, Choice | Repeat | Subroutine):
                return node.children
            if isinstance(node, Id | Barrier | Box) or (isinstance(node, Gate) and node.row.qubits < 2):
                return ()
            if id(node) not in netlists:
                definition = node.definition if isinstance(node, Gate) else None
                netlists[id(node)] = to_netlist(definition or node)
            return netlists[id(node)].ops

        def combine(node: Morphism, values: list[Value]) -> Value:
            if id(node) in netlists:
                return self._netlist(netlists[id(node)], values)
            return self._node(node, values)

        return fold(root, combine, parts)

    def _node(self, node: Morphism, values: list[Value]) -> Value:
        pattern, body = as_controlled(node)
        if pattern:
            return self._controlled(pattern, values[0], len(body.dom))
        if isinstance(node, Choice):
            return self.choice(*values)
        if isinstance(node, Subroutine):
            return values[0]
        if isinstance(node, Repeat):
            return self._power(values[0], node.times, len(node.dom))
        if isinstance(node, Box):
            return self.box(node)
        if isinstance(node, Gate):
            return self.rotation(*node.euler) if node.dom else self.phase(*node.angles)
        return self._identity(len(node.dom))

    def _identity(self, width: int) -> Value:
        return self.wires(range(width))

    def _controlled(self, pattern: str, value: Value, width: int) -> Value:
        for below, control in enumerate(reversed(pattern), width):
            idle = self._identity(below)
            value = self.choice(value, idle) if control == "1" else self.choice(idle, value)
        return value

    def _power(self, value: Value, times: int, width: int) -> Value:
        result = self._identity(width)
        for digit in f"{times:b}":
            result = self.compose(result, result)
            result = self.compose(result, value) if digit == "1" else result
        return result

    def _netlist(self, netlist: Netlist, ops: Sequence[Value]) -> Value:
        """The meaning of a netlist, from those of its ops."""
        frame, width = netlist.frame, netlist.width
        row = [*frame.inputs, *frame.heap]

        def move(value: Value, front: Sequence[int]) -> Value:
            order = [*front, *(line for line in row if line not in front)]
            targets, row[:] = [order.index(line) for line in row], order
            return self.compose(value, self.wires(targets))

        value = self._identity(len(frame.inputs))
        value = self.tensor(value, self.heap(len(frame.heap))) if frame.heap else value
        value = self.tensor(value, self.phase(netlist.phase)) if netlist.phase else value
        for index, (_, lines) in zip(netlist.op.tolist(), netlist.gates(), strict=True):
            value = self.compose(move(value, lines), self.tensor(ops[index], self._identity(width - len(lines))))
        ends = [self._identity(len(frame.outputs))]
        ends += [self.assert_zero(len(frame.zeros))] if frame.zeros else []
        ends += [self.discard(len(frame.garbage))] if frame.garbage else []
        return self.compose(move(value, frame.outputs + frame.zeros), reduce(self.tensor, ends))
