"""Rewriting by laws, on the circuit as a term: around boxes, inside subroutines, and on whole repetitions."""

from __future__ import annotations

from collections.abc import Sequence

from catq.algebra.counting.outline import is_folded, stored_size
from catq.algebra.terms.boxes import Repeat, Subroutine
from catq.algebra.terms.morphism import Morphism, Trait, walk
from catq.checker.proof import Step
from catq.optimizer.context import Context

_MOST_MATCHED = 5000
"""Matching takes about a millisecond for each gate that is stored."""


def laws(circuit: Morphism, context: Context) -> Sequence[Step]:
    """Apply the user's laws, and those that reach what other passes cannot: boxes, repetitions and folded calls."""
    if circuit.traits & Trait.UNORDERED:
        return []
    folded = [node for node in walk(circuit) if isinstance(node, Repeat | Subroutine)]
    has_boxes, has_own_laws = circuit.traits & Trait.UNKNOWN, any(isinstance(n, Repeat) or n.no_control for n in folded)
    if not (context.laws or has_boxes or has_own_laws or (folded and is_folded(circuit))):
        return []
    from catq.rewriting.files.library import law, simplifying
    from catq.rewriting.strategies.exhaustive import proposed

    chosen = list(context.laws)
    if stored_size(circuit) <= _MOST_MATCHED:
        chosen += simplifying() if has_boxes else [law("inverse"), law("choice_identity")]
    return proposed(circuit, chosen, context.exact_phase, context.deadline)
