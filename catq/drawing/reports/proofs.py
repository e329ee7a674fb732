"""A proof in HTML: a chain of equations between diagrams, each with its reason, and with what it changes lit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from catq.algebra.terms.morphism import Morphism
from catq.checker.proof import Proof, Step
from catq.drawing.figure import every
from catq.drawing.labels import counted
from catq.drawing.picture import SVG_WIDTH
from catq.drawing.reports.changes import compared
from catq.drawing.reports.markup import details, figure, paragraph, text, wrapped
from catq.drawing.rows import in_rows
from catq.drawing.svg import equation

_GATES, _WIRES = 60, 16
_MOST_LISTED = 500
_MOST_OPEN = 12
_REASONS = {
    "structure": "the same circuit, written another way",
    "pauli": "the same Pauli rotations",
    "dense": "the same matrix",
    "parts": "equal parts make equal wholes",
    "inside": "equal parts make equal wholes",
    "phase_polynomial": "the same phase polynomial",
    "teleport": "measurements take the place of Hadamard gates",
    "heap": "equal where the heap starts in 0",
}
"""For steps that have no note."""
_KEY = 'Each step turns <mark>this</mark> into <mark class="comes">that</mark>.'


def proof_html(proof: Proof, most: int) -> str:
    """Every step is named, and the first `most` are drawn."""
    if not proof.steps:
        return paragraph("The two circuits are identical, so the proof has no steps.")
    chain = _Chain(most)
    steps = chain.steps(proof.left, proof.steps, "")
    rest = paragraph(f"Only the first {counted(most, 'step')} are drawn.", "faint") * chain.ran_out
    return wrapped("p", _KEY, "faint") + steps + rest


class _Chain:
    def __init__(self, most: int) -> None:
        self._most, self._drawn, self.ran_out = most, 0, False

    def steps(self, start: Morphism, steps: Sequence[Step], prefix: str) -> str:
        befores = [start, *(step.to for step in steps)]
        listed = enumerate(zip(befores, steps[:_MOST_LISTED], strict=False), 1)
        markup = "".join(self._step(before, step, f"{prefix}{number}.") for number, (before, step) in listed)
        more = len(steps) - _MOST_LISTED
        return markup + paragraph(f"and {counted(more, 'more step')}", "faint") * (more > 0)

    def _step(self, before: Morphism, step: Step, number: str) -> str:
        reason = step.note or _REASONS.get(step.kind, step.kind)
        summary = f"{number} {wrapped('b', text(reason))} {wrapped('span', text(f'({step.kind})'), 'faint')}"
        if self._drawn >= self._most:
            self.ran_out = True
            return wrapped("p", summary, "step")
        self._drawn += 1
        is_open, sides = self._drawn <= _MOST_OPEN, compared(before, step.to, _GATES)
        is_open &= any(element.lit for side in sides for element in every(side.elements))
        rows = [in_rows(side, _WIRES, sides) for side in sides]
        markup = figure(equation([replace(side, notes=[]) for side in rows], SVG_WIDTH), f"Step {number} {reason}")
        notes = "; ".join(dict.fromkeys(note for side in rows for note in side.notes))
        markup += paragraph(f"({notes})", "faint") * bool(notes)
        chains = list(_inner(before, step))
        for at, (start, steps) in enumerate(chains, 1):
            if self._drawn < self._most:
                inner = self.steps(start, steps, f"{number}{at}." if len(chains) > 1 else number)
                markup += details(f"inside part {at}", inner) if len(chains) > 1 else inner
        return details(summary, markup, is_open, "step")


def _inner(before: Morphism, step: Step) -> Iterator[tuple[Morphism, Sequence[Step]]]:
    """The chains that a step has for the children of a node, such as the body of a subroutine."""
    if step.kind == "inside":
        children = (step.to if step.backward else before).children
        for index, steps in step.data.get("chains", ()):
            if steps and index in range(len(children)):
                yield children[index], steps
