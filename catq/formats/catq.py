"""catq's own syntax, which holds every morphism."""

from __future__ import annotations

from catq.algebra.terms.morphism import Morphism
from catq.algebra.text.circuits import circuit_text, parse_circuit


def read(text: str, source: str | None) -> Morphism:
    return parse_circuit(text, source)


def write(circuit: Morphism) -> str:
    return circuit_text(circuit).rstrip("\n") + "\n"
