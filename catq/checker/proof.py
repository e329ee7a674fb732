"""A proof: two circuits, and a chain of steps from one to the other."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

from catq.algebra.terms.morphism import Morphism
from catq.checker.senses import TOLERANCE, Sense
from catq.checker.step import Step as Step
from catq.checker.storage import proof_fields, proof_to_text
from catq.support.files import PathLike, write_atomic
from catq.support.hooks import Displayed
from catq.support.kinds import PROOF, read_as


@dataclass(frozen=True, repr=False)
class Proof(Displayed):
    """Evidence that `left` equals `right`. It means nothing until `catq.check` has accepted it.

    Unitaries are equal up to global phase unless `exact_phase`; other circuits are equal as channels,
    or, if `classical`, as functions on bits. Numerical steps may add up to `tolerance` in operator norm.
    """

    left: Morphism
    right: Morphism
    steps: tuple[Step, ...] = ()
    exact_phase: bool = False
    tolerance: float = TOLERANCE
    classical: bool = False

    @property
    def sense(self) -> Sense:
        return Sense.between(self.left, self.right, self.exact_phase, self.classical)

    def reversed(self) -> Proof:
        """The same proof from `right` to `left`."""
        return replace(self, left=self.right, right=self.left, steps=reverse(self.left, self.steps))

    def save(self, path: PathLike) -> None:
        """Write the proof as JSON, which every later release of catq can read."""
        write_atomic(path, proof_to_text(self))

    @staticmethod
    def load(path: PathLike) -> Proof:
        """Read a proof, without checking it."""
        return Proof(*read_as(PROOF, path, proof_fields))

    def __repr__(self) -> str:
        return f"<Proof in {len(self.steps)} steps: {', '.join(step.kind for step in self.steps) or 'identical'}>"

    def __str__(self) -> str:
        lines = [f"  {abridged(self.left)}"]
        for step in self.steps:
            lines += [f"=   {{ {step.note or step.kind} }}", f"  {abridged(step.to)}"]
        return "\n".join(lines)


def reverse(start: Morphism, steps: Iterable[Step]) -> tuple[Step, ...]:
    """The chain that leads from the end of `steps` back to `start`."""
    turned = []
    for step in steps:
        turned.append(replace(step, to=start, backward=not step.backward))
        start = step.to
    return tuple(reversed(turned))


def abridged(circuit: Morphism) -> str:
    return repr(circuit) if circuit.size <= 40 else f"<{circuit.size:,} gates on {circuit.dom.describe()}>"
