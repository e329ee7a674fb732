"""Green's laws, which the checker takes as given, and instances of the laws that it does not.

They are from chapter 3 of A. S. Green, "Towards a formally verified functional quantum programming
language" (2010). The last two say what `Repeat` means. Every variable but the width `n` and the counts `j` and `k` is a
unitary circuit. Building the two sides tests the widths.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from catq.algebra.netlists.filling import filled
from catq.algebra.terms.angles import Angle
from catq.algebra.terms.boxes import Box, Repeat
from catq.algebra.terms.effects import Discard, Heap
from catq.algebra.terms.gates import X
from catq.algebra.terms.morphism import Id, Morphism, walk
from catq.algebra.terms.objects import qubit

Sides = tuple[Morphism, Morphism]

AXIOMS: dict[str, Callable[..., Sides]] = {
    "inverse": lambda f: (f >> f.dagger(), Id(f.dom)),
    "choice_after": lambda f, g, h: ((f | g) >> Id(1) @ h, (f >> h) | (g >> h)),
    "choice_before": lambda f, g, h: (Id(1) @ h >> (f | g), (h >> f) | (h >> g)),
    "choice_fusion": lambda f, g, p, q: ((f | g) >> (p | q), (f >> p) | (g >> q)),
    "choice_beside": lambda f, g, h: ((f | g) @ h, (f @ h) | (g @ h)),
    "choice_same": lambda h: (h | h, Id(1) @ h),
    "choice_identity": lambda n: (Id(n) | Id(n), Id(qubit @ n)),
    "choice_not": lambda f, g: (X @ Id(f.dom) >> (f | g), (g | f) >> X @ Id(f.dom)),
    "garbage_collection": lambda n: (Heap(n) >> Discard(n), Id(0)),
    "garbage_processing": lambda g: (g >> Discard(g.dom), Discard(g.dom)),
    "heap_preprocessing": lambda h: (Heap(h.dom) >> h, Heap(h.dom)),
    "repeat_sum": lambda f, j, k: (Repeat(f, j + k), Repeat(f, j) >> Repeat(f, k)),
    "repeat_product": lambda f, j, k: (Repeat(f, j * k), Repeat(Repeat(f, j), k)),
}
ON_CHANNELS = ("garbage_collection", "garbage_processing")
"""The axioms that hold only of channels. On no wires, the second still discards a global phase."""
FIXING_ZERO = {"heap_preprocessing": ("h",)}
"""The variables of an axiom that must take |0...0⟩ to itself."""


def variables(sides: Sequence[Morphism]) -> set[str]:
    """The names of the boxes and the symbols of an equation."""
    boxes = {node.name for side in sides for node in walk(side) if isinstance(node, Box)}
    return boxes.union(*(side.symbols for side in sides))


def substitute(term: Morphism, values: Mapping[str, Any]) -> Morphism:
    """Give symbols angles and boxes circuits, by name and all at once."""
    return filled(term.subs({name: value for name, value in values.items() if isinstance(value, Angle)}), values)
