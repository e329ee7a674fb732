"""What shows that two circuits differ."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from catq.algebra.terms.morphism import Morphism


@dataclass(frozen=True)
class Counterexample:
    """An input on which two circuits give different results."""

    prepare: Morphism
    """A unitary circuit, with a qubit for each input wire, that makes the input from |0...0⟩."""
    input: str
    """That state in words, with wire 0 on the left."""
    difference: str
    """How the results differ, in words."""
    distance: float
    """How far apart the results are, at least. It is above the tolerance."""
    values: Mapping[str, float] = field(default_factory=dict)
    """The value of each symbol."""
    boxes: Mapping[Morphism, Morphism] = field(default_factory=dict)
    """The circuit that stands for each `Box`."""

    @staticmethod
    def made_by(prepare: Morphism, difference: str, distance: float) -> Counterexample:
        """One whose input has no short name."""
        text = f"that `prepare` makes with {prepare.size:,} gates" if prepare.size else f"|{'0' * len(prepare.dom)}>"
        return Counterexample(prepare, text, difference, distance)

    def __str__(self) -> str:
        given = [f"{name} = {value!r}" for name, value in (*self.values.items(), *self.boxes.items())]
        clauses = [f"with {', '.join(given)}"] * bool(given) + [f"on the input {self.input}"] * bool(self.prepare.dom)
        return ", ".join([*clauses, self.difference])
