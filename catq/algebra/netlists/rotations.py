"""Rotations about Pauli products, and products whose order is left open. Trotter steps are made of these.

>>> from catq import pi
>>> PauliRotation("XIZ", pi / 8).dagger()
PauliRotation('XIZ', -pi/8)
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.netlist import Frame, Netlist, spans
from catq.algebra.terms import gates
from catq.algebra.terms.angles import ZERO, Angle, AngleLike
from catq.algebra.terms.boxes import Subroutine
from catq.algebra.terms.gate import Gate, Row
from catq.algebra.terms.morphism import Morphism, Trait, fold, require_morphism
from catq.support.errors import CatqError

_LADDER = (gates.H, gates.Sdg, gates.S, gates.CX)
_H, _SDG, _S, _CX = range(4)
_CODES = bytes.maketrans(b"IZXY", bytes(range(4)))
_EULERS = {"I": lambda a: (0, 0, 0, -a / 2), "X": gates.Rx.euler, "Y": gates.Ry.euler, "Z": gates.Rz.euler}
_NAMED = {
    gates.Rx: "X",
    gates.Ry: "Y",
    gates.Rz: "Z",
    gates.Rxx: "XX",
    gates.Ryy: "YY",
    gates.Rzz: "ZZ",
    gates.Rzx: "ZX",
}


@dataclass(frozen=True, eq=False, repr=False)
class _Axis(Row):
    """The row of the rotations about one Pauli product. There are too many of these to stand in the table."""

    paulis: str = ""

    def __post_init__(self) -> None:
        pass

    def __call__(self, *angles: AngleLike) -> Morphism:
        return PauliRotation(self.paulis, *angles)


_AXES: WeakValueDictionary[str, _Axis] = WeakValueDictionary()


class PauliRotation(Gate):
    """exp(-i angle P / 2), where P has the letter `paulis[i]`, one of I, X, Y and Z, on wire i."""

    __match_args__ = ("paulis", "angle")

    def __init__(self, paulis: str, angle: AngleLike) -> None:
        if not isinstance(paulis, str) or not paulis or paulis.strip("IXYZ"):
            raise CatqError(f"a Pauli product is one or more of the letters I, X, Y and Z, not {paulis!r:.60}")
        if (row := _AXES.get(paulis)) is None:
            row = _AXES[paulis] = _Axis("PauliRotation", None, len(paulis), 1, _EULERS.get(paulis), paulis=paulis)
        self.paulis, self.angle = paulis, Angle.of(angle)
        super().__init__(row, self.angle)
        self.__dict__["_hash"] = hash((paulis, self.angle))

    @property
    def conjugation(self) -> tuple[Morphism, Morphism] | None:
        """A ladder of CX gates gathers the product on its last wire, as Z."""
        whole = self.definition
        around = whole.take(np.arange(len(whole.op) // 2)).but(phase=ZERO)
        if (last := len(self.paulis.rstrip("I")) - 1) < 0:
            return around, whole
        return around, gates.Rz(self.angle).on(last, width=self.dom)

    @property
    def definition(self) -> Netlist:
        if not self.paulis.strip("I"):
            return Netlist(self.dom, phase=-self.angle / 2)
        return with_ladders(Netlist.from_arrays(Frame.plain(self.dom), [self], [0], np.arange(len(self.dom))))

    @property
    def label(self) -> tuple[Any, ...]:
        return (self.paulis, self.angle)

    @classmethod
    def _make(cls, label: Sequence[Any], children: Sequence[Morphism]) -> Morphism:
        return PauliRotation(*label)


def axis(op: Morphism) -> str | None:
    """The Pauli product about which an op turns by its one angle, if it is a `PauliRotation` or a gate such as Rzz.

    A product of nothing but I is only a phase, and has no axis.
    """
    if isinstance(op, PauliRotation):
        return op.paulis if op.paulis.strip("I") else None
    return _NAMED.get(op.row) if isinstance(op, Gate) else None


def letters_of(netlist: Netlist) -> NDArray[np.uint8]:
    """For each entry of `wires`, the letter that a `PauliRotation` has there: 1 for Z, 2 for X, 3 for Y, or else 0."""
    text = "".join(op.paulis if isinstance(op, PauliRotation) else "I" * len(op.dom) for op in netlist.ops)
    first = np.cumsum(netlist.arity) - netlist.arity
    return np.frombuffer(text.encode().translate(_CODES), np.uint8)[spans(first[netlist.op], netlist.arity[netlist.op])]


def with_ladders(netlist: Netlist) -> Netlist:
    """Each `PauliRotation` that has an axis as gates, with array operations.

    Wire by wire, Sdg and H turn its letters into Z. A CX joins each of those wires to the next, an Rz turns the last,
    and all before the Rz is undone in reverse.
    """
    turns = {at: gates.Rz(op.angle) for at, op in enumerate(netlist.ops) if isinstance(op, PauliRotation) and axis(op)}
    if not turns:
        return netlist
    letters, owner = letters_of(netlist), np.repeat(np.arange(len(netlist.op)), netlist.arity[netlist.op])
    support = np.flatnonzero(letters)
    is_last = np.diff(owner[support], append=-1) != 0
    on_y, not_z, links = np.flatnonzero(letters == 3), np.flatnonzero(letters > 1), np.flatnonzero(~is_last)
    # The gates on the way there: their ops, their first and last places in `wires`, and their ranks in the ladder.
    op = np.repeat([_SDG, _H, _CX], [len(on_y), len(not_z), len(links)])
    first, last = (np.concatenate([on_y, not_z, support[links + side]]) for side in (0, 1))
    rank = 2 * first + (op == _H) + 2 * len(letters) * (op == _CX)
    middle, own = 4 * len(letters), netlist.starts[:-1].copy()
    own[owner[support[is_last]]] = support[is_last]
    gate = np.concatenate([owner[first], np.arange(len(own)), owner[first]])
    order = np.argsort(gate * (2 * middle + 1) + np.concatenate([rank, np.full(len(own), middle), 2 * middle - rank]))
    ops = [*_LADDER, *(turns.get(at, each) for at, each in enumerate(netlist.ops))]
    op = np.concatenate([op, netlist.op + len(_LADDER), np.where(op == _SDG, _S, op)])[order]
    arity = np.array([len(each.dom) for each in ops])[op]
    places = spans(np.concatenate([first, own, first])[order], arity)
    places[np.cumsum(arity)[op == _CX] - 1] = np.concatenate([last, own, last])[order][op == _CX]
    return netlist.but(ops=ops, op=op, wires=netlist.wires[places])


class Unordered(Subroutine):
    """A product of terms, the gates of `body`, whose order the optimizer and the prover may choose.

    Until they do, it means the terms as they are listed. All products with one `name` and as many terms get the same
    order, and those that are `inverted` get its reverse, so a symmetric product formula stays symmetric.
    """

    body: Netlist

    def __init__(self, name: str, body: Morphism, inverted: bool = False) -> None:
        netlist = to_netlist(require_morphism(body))
        if not (netlist.is_unitary and netlist.frame.is_plain) or netlist.traits & Trait.UNORDERED:
            raise CatqError("the terms of an Unordered product are unitary gates, which move no wire and have an order")
        super().__init__(name, netlist, inverted)
        self.__dict__["traits"] |= Trait.UNORDERED

    @classmethod
    def _make(cls, label: Sequence[Any], children: Sequence[Morphism]) -> Morphism:
        (name, inverted), (body,) = label, children
        return Unordered(name, body, inverted)

    def with_children(self, children: Sequence[Morphism]) -> Morphism:
        """The gates of another body are not the terms, so they have an order."""
        return Subroutine(self.name, children[0], self.inverted)

    def _dagger(self, children: Sequence[Morphism]) -> Morphism:
        return Unordered(self.name, children[0], not self.inverted)

    def _subs(self, values: Mapping[str, AngleLike], children: Sequence[Morphism]) -> Morphism:
        return Unordered(self.name, children[0], self.inverted)


Orders = Mapping[tuple[str, int], Sequence[int]]
"""By the name of a product and the number of its terms: the terms in the order in which they run."""


def ordered(circuit: Morphism, orders: Orders) -> Morphism:
    """The circuit with each `Unordered` product as a plain subroutine, its terms in `orders` or else as listed."""

    def parts(node: Morphism) -> Sequence[Morphism]:
        return node.children if node.traits & Trait.UNORDERED and not isinstance(node, Unordered) else ()

    def combine(node: Morphism, children: list[Morphism]) -> Morphism:
        if not isinstance(node, Unordered):
            return node.with_children(children) if children else node
        count = len(node.body.op)
        order = list(orders.get((node.name, count), range(count)))
        if sorted(order) != list(range(count)):
            raise CatqError(f"an order of the product {node.name!r} must have each of its {count:,} terms once")
        return node.with_children([node.body.take([count - 1 - at for at in order[::-1]] if node.inverted else order)])

    return fold(circuit, combine, parts)
