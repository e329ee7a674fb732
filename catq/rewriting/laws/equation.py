"""An equation with variables, and the evidence for it that goes into proofs."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from catq.algebra.terms.boxes import Box
from catq.algebra.terms.bundles import resized
from catq.algebra.terms.morphism import Morphism, walk
from catq.algebra.terms.objects import Ty
from catq.checker.diagrams.axioms import AXIOMS, FIXING_ZERO, Sides
from catq.checker.diagrams.shapes import Shapes
from catq.checker.proof import Step
from catq.checker.senses import Claim, Sense, has_garbage
from catq.rewriting.laws.deciding import derive
from catq.rewriting.laws.widening import widened_chain
from catq.support.errors import CatqError

Widths = Mapping[str, int]
"""The number of qubits in each bundle."""


@dataclass(frozen=True, eq=False)
class Equation:
    """The variables are the boxes, the symbols and the `bundles` of the two sides.

    `axiom` names the checker's rule, if it is one. `steps` is its proof, if one came with it, and `derivation`
    gives one for each choice of widths. One that `is_ground` has no variables: it speaks of the very boxes and symbols
    that it names, and without `steps` it is a hypothesis.
    """

    left: Morphism
    right: Morphism
    bundles: Mapping[str, str] = field(default_factory=dict)
    fixing_zero: tuple[str, ...] = ()
    up_to_phase: bool = False
    axiom: str | None = None
    steps: Sequence[Step] | None = None
    derivation: Callable[[Widths], Sequence[Step]] | None = None
    is_ground: bool = False
    _lemmas: dict[tuple[int, ...], dict[str, Any]] = field(default_factory=dict, repr=False)

    @cached_property
    def boxes(self) -> dict[str, Ty]:
        nodes = (node for side in (self.left, self.right) for node in walk(side))
        return {node.name: node.dom for node in nodes if isinstance(node, Box) and not self.is_ground}

    @cached_property
    def angles(self) -> list[str]:
        return [] if self.is_ground else sorted(map(str, {*self.left.symbols, *self.right.symbols}))

    @cached_property
    def keeps_phase(self) -> bool:
        """May it be used under a control?"""
        return not (self.up_to_phase or has_garbage(self.left) or has_garbage(self.right) or self.left.cod.bits)

    @property
    def claim(self) -> Claim:
        return Claim(Sense.PHASE if self.keeps_phase else Sense.CHANNEL, 0.0)

    @cached_property
    def is_structural(self) -> bool:
        """Are the two sides one diagram?"""
        shapes = Shapes()
        return shapes.of(self.left) == shapes.of(self.right)

    @cached_property
    def proof(self) -> Sequence[Step] | None:
        """The steps from `left` to `right` for all widths, or None if none can be found."""
        if self.steps is not None:
            return self.steps
        step = derive(self.left, self.right, self.claim, self.fixing_zero)
        return [step] if step else None

    def is_the_axiom(self, name: str, counts: Mapping[str, int]) -> bool:
        """Is it, to the letter, the checker's rule of that name with these counts?"""
        values: dict[str, Any] = {box: Box(box, wires) for box, wires in self.boxes.items()}
        values |= {width: Ty(kind) for width, kind in self.bundles.items()} | dict(counts)
        try:
            sides = AXIOMS[name](**{each: values[each] for each in _parameters(name)})
        except (KeyError, CatqError):
            return False
        return sides == (self.left, self.right) and self.fixing_zero == FIXING_ZERO.get(name, ())

    def sides(self, widths: Widths) -> Sides:
        own = {} if self.is_ground else widths
        return resized(self.left, own), resized(self.right, own)

    def lemma(self, widths: Widths) -> dict[str, Any]:
        """What a `law` step holds about this equation at these widths. The same widths give the same object."""
        key = () if self.axiom else tuple(widths[kind] for kind in self.bundles.values())
        if key not in self._lemmas:
            self._lemmas[key] = {"axiom": self.axiom} if self.axiom else self._proved(widths)
        return self._lemmas[key]

    def _proved(self, widths: Widths) -> dict[str, Any]:
        left, right = self.sides(widths)
        if self.is_ground:
            return {"left": left, "right": right} | ({} if self.steps is None else {"steps": list(self.steps)})
        if self.derivation:
            steps = list(self.derivation(widths))
        elif self.proof is None:
            raise CatqError(f"cannot prove that {self.left} = {self.right}")
        else:
            steps = widened_chain(self.left, self.proof, widths) if self.bundles else list(self.proof)
        assumed = {"fixing_zero": list(self.fixing_zero)} if self.fixing_zero else {}
        return {"left": left, "right": right, "steps": steps} | assumed

    def arguments(self, values: Mapping[str, Any], widths: Widths) -> dict[str, Any]:
        """The `values` of a rewrite by this equation."""
        if not self.axiom:
            return dict(values)
        return {name: values.get(name) or Ty.of(widths[self.bundles[name]]) for name in _parameters(self.axiom)}


def _parameters(axiom: str) -> list[str]:
    return list(inspect.signature(AXIOMS[axiom]).parameters)
