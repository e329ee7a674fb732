"""The figures of a law or of a proof."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from catq.checker.diagrams.axioms import substitute
from catq.checker.proof import Proof
from catq.drawing.figure import Figure, every
from catq.drawing.labels import shown
from catq.drawing.rows import in_rows
from catq.drawing.tracing import trace

if TYPE_CHECKING:
    from catq.rewriting import Law


def law_figures(law: Law, gates: int, wires: int, unfold: int = 0) -> list[Figure]:
    """The equation, in the direction in which it is used. A wire of unknown width has the name of that width."""
    widths = {kind: shown(name) for name, kind in law._equation.bundles.items()}
    figures = []
    for side in law._equation.sides(law._widths)[:: -1 if law._backward else 1]:
        found = trace(substitute(side, law._values), gates, unfold)
        kinds = [*found.kinds.items(), *(pair for each in every(found.elements) for pair in each.kinds.items())]
        names = {track: widths.get(kind, "") for track, kind in reversed(kinds)}
        figures.append(in_rows(replace(found, names=names), wires))
    return figures


def proof_figures(proof: Proof, gates: int, wires: int, unfold: int = 0) -> tuple[list[Figure], list[str]]:
    """Each circuit that a proof passes, and the reason for each step."""
    circuits = [proof.left, *(step.to for step in proof.steps)]
    reasons = [shown(step.note or step.kind, 80) for step in proof.steps]
    return [in_rows(trace(circuit, gates, unfold), wires) for circuit in circuits], reasons
