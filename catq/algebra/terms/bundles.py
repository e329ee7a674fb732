"""Bundles: wires that each stand for an unknown number of qubits, such as the `n` of a law.

A bundle is one more kind of wire. No gate fits it and nothing is controlled by it, so whatever holds
of a term with bundles, by the axioms alone, holds for every width.

>>> Swap(1, 2)
Wires([2, 0, 1])
"""

from __future__ import annotations

from collections.abc import Mapping
from itertools import accumulate

from catq.algebra.terms.morphism import Morphism, On, Wires, fold
from catq.algebra.terms.objects import BIT, QUBIT, Ty, TyLike

Widths = Mapping[str, int | str]
"""What bundles stand for: each a number of qubits, or the kinds of a row of other wires."""

_FIRST_BUNDLE = ord("Ā")


def bundle(number: int) -> Ty:
    """The wire that stands for width variable `number`."""
    return Ty(chr(_FIRST_BUNDLE + number))


def is_bundle(kind: str) -> bool:
    return kind not in (QUBIT, BIT)


def numbered(wires: Ty) -> int:
    """How many wires come before the first bundle. Only those have a number that is known."""
    return len(wires) - len(wires.kinds.lstrip(QUBIT + BIT))


def Swap(upper: TyLike, lower: TyLike) -> Morphism:
    """The symmetry: the `upper` wires cross below the `lower` ones."""
    top, bottom = Ty.of(upper), Ty.of(lower)
    return Wires([*range(len(bottom), len(bottom) + len(top)), *range(len(bottom))], top @ bottom)


def _row(kind: str, widths: Widths) -> str:
    return row if isinstance(row := widths.get(kind, kind), str) else QUBIT * row


def widened(wires: Ty, widths: Widths) -> Ty:
    """The row with each bundle in `widths` replaced."""
    return Ty("".join(_row(kind, widths) for kind in wires.kinds))


def spread(wires: Ty, widths: Widths) -> list[range]:
    """The places in `widened(wires, widths)` that each wire becomes."""
    sizes = [len(_row(kind, widths)) for kind in wires.kinds]
    return [range(end - size, end) for size, end in zip(sizes, accumulate(sizes), strict=True)]


def resized(term: Morphism, widths: Widths) -> Morphism:
    """The term with each bundle in `widths` replaced. A netlist has no bundles."""

    def combine(node: Morphism, children: list[Morphism]) -> Morphism:
        if isinstance(node, Wires):
            places = spread(node.cod, widths)
            return Wires([place for target in node.targets for place in places[target]], widened(node.dom, widths))
        if isinstance(node, On):
            places = spread(node.dom, widths)
            return On(children[0], [place for wire in node.wires for place in places[wire]], widened(node.dom, widths))
        return node._make([widened(item, widths) if isinstance(item, Ty) else item for item in node._record], children)

    return fold(term, combine) if widths else term
