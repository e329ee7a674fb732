"""How large a circuit would be once lowered, found without lowering it, and whether its angles are general."""

from __future__ import annotations

from collections.abc import Sequence

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.boxes import Repeat
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.morphism import Choice, Morphism, as_controlled, fold, walk

_FEW_ANGLES = 4


def lowered_size(circuit: Morphism) -> int:
    """A rough count of gates. Many controls cost a number that is quadratic in theirs."""

    def children(node: Morphism) -> Sequence[Morphism]:
        return as_controlled(node)[1:] if isinstance(node, Choice) and as_controlled(node)[0] else node.children

    def total(node: Morphism, sizes: list[int]) -> int:
        if isinstance(node, Netlist):
            return sum(size * uses for size, uses in zip(sizes, node.uses.tolist(), strict=True))
        if isinstance(node, Choice):
            controls = len(as_controlled(node)[0]) or 1
            return sum(sizes) * controls**2 * min(controls, 64)
        return sum(sizes) * (node.times if isinstance(node, Repeat) else 1) if sizes else node.size

    return fold(circuit, total, children)


def is_dyadic(circuit: Morphism) -> bool:
    """Is nearly every angle a multiple of π over a power of two, or a float that may stand for a tiny one?"""
    angles = {angle for node in walk(circuit) if isinstance(node, Gate) for angle in node.angles}
    return sum(abs(a.radians) > 1e-4 or a.half_turns.denominator.bit_count() > 1 for a in angles) <= _FEW_ANGLES
