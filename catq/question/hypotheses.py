"""The equations that a user assumes, for `prove`, `check` and calculations."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from catq.algebra.terms.morphism import Morphism
from catq.checker.proof import abridged
from catq.checker.senses import Sense
from catq.formats import as_morphism
from catq.support.errors import CatqError

Hypotheses = Sequence[tuple[Morphism, Morphism]]


def read_hypotheses(assuming: Any) -> Hypotheses:
    """Pairs of morphisms, each with the same wires."""
    pairs: list[Any] = list(assuming) if isinstance(assuming, Iterable) and not isinstance(assuming, str) else [None]
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise CatqError("`assuming` is a list of pairs of circuits, such as [(f >> g, g >> f)]")
    hypotheses = [(as_morphism(left), as_morphism(right)) for left, right in pairs]
    for number, sides in enumerate(hypotheses, 1):
        if len({(side.dom, side.cod) for side in sides}) > 1:
            ends = (f"from {side.dom.describe()} to {side.cod.describe()}" for side in sides)
            raise CatqError("the left side of hypothesis {} goes {}, and its right side {}".format(number, *ends))
    return tuple(hypotheses)


def in_words(hypotheses: Hypotheses, sense: Sense) -> tuple[str, ...]:
    """A note for each. They include their global phases only where the conclusion does."""
    return tuple(
        f"{abridged(a)} and {abridged(b)} are assumed to be {Sense.between(a, b, sense == Sense.PHASE).words}"
        for a, b in hypotheses
    )
