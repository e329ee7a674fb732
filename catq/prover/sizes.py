"""How large a circuit would be once lowered, found without lowering it."""

from __future__ import annotations

from collections.abc import Sequence

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.boxes import Repeat
from catq.algebra.terms.morphism import Choice, Morphism, as_controlled, fold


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
