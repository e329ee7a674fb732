"""Bundles: wires that each stand for an unknown number of qubits, such as the `n` of a law.

A bundle is one more kind of wire. No gate fits it and nothing is controlled by it, so whatever holds
of a term with bundles, by the axioms alone, holds for every width.

>>> Swap(1, 2)
Wires([2, 0, 1])
"""

from __future__ import annotations

from collections.abc import Mapping
from itertools import accumulate

from catq.algebra.terms.morphism import Morphism, Wires, fold
from catq.algebra.terms.objects import BIT, QUBIT, Ty, TyLike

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


def widened(wires: Ty, widths: Mapping[str, int]) -> Ty:
    """The row with each bundle in `widths` replaced by that many qubits."""
    return Ty("".join(QUBIT * widths[kind] if kind in widths else kind for kind in wires.kinds))


def spread(wires: Ty, widths: Mapping[str, int]) -> list[range]:
    """The places in `widened(wires, widths)` that each wire becomes."""
    sizes = [widths.get(kind, 1) for kind in wires.kinds]
    return [range(end - size, end) for size, end in zip(sizes, accumulate(sizes), strict=True)]


def resized(term: Morphism, widths: Mapping[str, int]) -> Morphism:
    """The term with each bundle in `widths` replaced by that many qubits."""

    def combine(node: Morphism, children: list[Morphism]) -> Morphism:
        if isinstance(node, Wires):
            places = spread(node.cod, widths)
            return Wires([place for target in node.targets for place in places[target]], widened(node.dom, widths))
        return node._make([widened(item, widths) if isinstance(item, Ty) else item for item in node._record], children)

    return fold(term, combine) if widths else term
