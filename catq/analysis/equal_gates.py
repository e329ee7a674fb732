"""Telling which gates are equal and which undo each other, however they are written, and proving it."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np

from catq.algebra.netlists.netlist import Frame
from catq.algebra.terms.morphism import Morphism, Trait, as_controlled
from catq.analysis.undoing import Letter
from catq.checker.diagrams.shapes import Diagram, Lines, Shapes, ascending
from catq.checker.senses import Claim, Sense
from catq.rewriting.laws.deciding import derive
from catq.rewriting.matching.regions import dagger, inverse, may_be_taken
from catq.rewriting.matching.searcher import Instance
from catq.semantics.linear import to_matrix

Placement = tuple[Morphism, Lines]

_WIDEST_MATRIX, _LARGEST_MATRIX = 4, 40
_DECIMALS = 9
_INVERSE = {"axiom": "inverse"}


class Alphabet:
    """Keys only propose: a small gate is known by its rounded matrix. `exchange` then looks for an exact proof."""

    def __init__(self) -> None:
        self._shapes = Shapes()
        self._matrices: dict[Morphism, np.ndarray] = {}
        self._keys: dict[tuple[Morphism, Lines], tuple[Hashable, Hashable]] = {}
        self._lemmas: dict[tuple[int, int], Instance | None] = {}

    def letter(self, op: Morphism, lines: Lines) -> Letter:
        if not (lines and may_be_taken(op)):
            return Letter(lines, object(), object(), 0)
        pattern, body = as_controlled(op)
        count = len(pattern) if len(lines) > _WIDEST_MATRIX else 0
        core, targets = (body if count else op), lines[count:]
        if (key := (core, ascending(targets))) not in self._keys:
            self._keys[key] = self._key(*key)
        place = frozenset(zip(lines[:count], pattern, strict=False)), *sorted(targets)
        forward, backward = self._keys[key]
        return Letter(lines, (forward, place), (backward, place), min(op.size * (1 + len(lines)) ** 2, 2**40))

    def _key(self, op: Morphism, order: Lines) -> tuple[Hashable, Hashable]:
        """What an op and its inverse are known by, with its port `order[i]` on wire i."""
        width = len(order)
        if width > _WIDEST_MATRIX or op.size > _LARGEST_MATRIX or op.traits & (Trait.UNKNOWN | Trait.SYMBOLIC):
            lines = ascending(order)
            return self._shapes.gate(op, lines), self._shapes.gate(dagger(op), lines)
        if op not in self._matrices:
            self._matrices[op] = to_matrix(op).reshape((2,) * 2 * width)
        matrix = self._matrices[op].transpose([*order, *(width + port for port in order)]).reshape(2**width, -1)
        return _rounded(matrix), _rounded(matrix.conj().T)

    def exchange(self, old: Sequence[Placement], new: Sequence[Placement]) -> Instance | None:
        """The law that puts `new` for `old`, on the lines of the first gate in its order; None if none is found."""
        place = {line: wire for wire, line in enumerate(old[0][1])}
        left, right = (
            Diagram(Frame.plain(len(place)), [(op, tuple(place[line] for line in lines)) for op, lines in side])
            for side in (old, new)
        )
        if (key := (self._shapes.shape(left), self._shapes.shape(right))) not in self._lemmas:
            self._lemmas[key] = self._instance(left, right)
        return self._lemmas[key]

    def _instance(self, left: Diagram, right: Diagram) -> Instance | None:
        first = left._replace(gates=left.gates[:1])
        undone = first._replace(gates=[*first.gates, *inverse(first).gates])
        if not right.gates and self._shapes.shape(left) == self._shapes.shape(undone):
            data = {"values": {"f": left.gates[0][0]}, "backward": False}
            return Instance("inverse", _INVERSE, data, left, right)
        sides = {"left": left.netlist(), "right": right.netlist()}
        if (step := derive(sides["left"], sides["right"], Claim(Sense.PHASE))) is None:
            return None
        return Instance("equal gates", sides | {"steps": [step]}, {"values": {}, "backward": False}, left, right)


def _rounded(matrix: np.ndarray) -> bytes:
    return (np.round(matrix, _DECIMALS) + 0.0).tobytes()
