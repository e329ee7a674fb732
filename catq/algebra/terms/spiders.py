"""The spiders of the ZX calculus, as circuits with heap.

A spider joins its inputs into one wire, turns that by its angle, and splits it into its outputs. To split is to copy
onto wires from the heap, and to join is the dagger of that.

>>> ZSpider(1, 2).body
Id(1) @ Heap(1) >> CX.on(0, 1)
"""

from __future__ import annotations

from catq.algebra.terms.angles import ZERO, Angle, AngleLike
from catq.algebra.terms.boxes import Subroutine
from catq.algebra.terms.effects import Heap
from catq.algebra.terms.gates import CX, H, P, Phase, Rx
from catq.algebra.terms.morphism import Id, Morphism, On, compose
from catq.algebra.terms.objects import Ty
from catq.support.arguments import whole
from catq.support.limits import require

_MOST_LEGS = 10_000


def ZSpider(inputs: int, outputs: int, angle: AngleLike = ZERO) -> Morphism:
    """|0…0⟩⟨0…0| + exp(i angle) |1…1⟩⟨1…1|, divided by √2 for each side that has no wires."""
    return _spider("Z", inputs, outputs, Angle.of(angle))


def XSpider(inputs: int, outputs: int, angle: AngleLike = ZERO) -> Morphism:
    """|+…+⟩⟨+…+| + exp(i angle) |−…−⟩⟨−…−|, divided by √2 for each side that has no wires."""
    return _spider("X", inputs, outputs, Angle.of(angle))


def _spider(colour: str, inputs: int, outputs: int, angle: Angle) -> Morphism:
    inputs, outputs = whole(inputs, "the number of a spider's inputs"), whole(outputs, "the number of its outputs")
    require(inputs + outputs, _MOST_LEGS, "legs of a spider")
    turn = P(angle) if colour == "Z" else Rx(angle) @ Phase(angle / 2)
    joined = [] if inputs == 1 else [Subroutine(colour, _split(colour, inputs).dagger())]
    split = [] if outputs == 1 else [Subroutine(colour, _split(colour, outputs))]
    return compose(*([*joined, *[turn] * bool(angle), *split] or [Id(1)]))


def _split(colour: str, legs: int) -> Morphism:
    if not legs:
        return H >> Heap(1).dagger() if colour == "Z" else Heap(1).dagger()
    row, others = Ty.of(legs), range(1, legs)
    if colour == "Z":
        return compose(Id(1) @ Heap(legs - 1), *(On(CX, (0, leg), row) for leg in others))
    return compose(
        Id(1) @ Heap(legs - 1), *(gate for leg in others for gate in (On(H, (leg,), row), On(CX, (leg, 0), row)))
    )


def spider_colour(node: Morphism) -> str | None:
    """ "Z" or "X" for the part of a spider that joins or splits."""
    if not isinstance(node, Subroutine) or node.name not in ("Z", "X") or len(node.dom) == len(node.cod):
        return None
    if (legs := len(node.dom) + len(node.cod) - 1) > _MOST_LEGS or legs == 1:
        return None
    split = _split(node.name, legs)
    return node.name if node.body in (split, split.dagger()) else None
