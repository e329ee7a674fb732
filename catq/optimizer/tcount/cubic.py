"""A layer of T gates as CCZ gates and a few T gates, after Khoruzhii, Gelß and Pokutta (arXiv:2602.15285).

A *point* is the parity of a T gate, and a *term* is the three parities of a CCZ gate.
"""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from catq.checker.paulis.tableau import ones
from catq.optimizer.tcount.binary import combine, odd

Term = tuple[int, int, int]

_PIVOTS_TRIED = 12


def points_of(term: Term) -> list[int]:
    """The seven T gates of a CCZ gate."""
    a, b, c = term
    return [a, b, c, a ^ b, a ^ c, b ^ c, a ^ b ^ c]


def quadratic_part(points: Iterable[int]) -> list[int]:
    """A few points whose sum with these is a sum of CCZ gates: at most 3/2 of the rank of Σ p pᵀ."""
    matrix, found = _gram(points), []
    while diagonal := [row for at, row in matrix.items() if row >> at & 1]:
        found.append(point := min(diagonal, key=int.bit_count))
        for at in ones(point):
            matrix[at] ^= point
    return found + [point for a, b in _symplectic_pairs(matrix) for point in (a, b, a ^ b)]


def _gram(points: Iterable[int]) -> dict[int, int]:
    """The rows of Σ p pᵀ."""
    matrix: dict[int, int] = defaultdict(int)
    for point in points:
        for at in ones(point):
            matrix[at] ^= point
    return matrix


def _symplectic_pairs(matrix: dict[int, int]) -> list[tuple[int, int]]:
    """The fewest pairs whose exterior products sum to an alternating matrix, which is used up."""
    pairs = []
    for at in sorted(matrix):
        if a := matrix[at]:
            b = matrix[(a & -a).bit_length() - 1]
            for row, other in ((a, b), (b, a)):
                for place in ones(row):
                    matrix[place] ^= other
            pairs.append((a, b))
    return pairs


def cubic_terms(points: Iterable[int], rng: random.Random, plain: bool) -> list[Term]:
    """CCZ gates with the signature tensor of points that have no quadratic part.

    Variables go from the last to the first. The points that hold the last one are the gates z∧a∧b, for any
    parity z that holds it too, plus those points shifted by z. If `plain`, z is the variable itself, and otherwise
    the choice that leaves the fewest points.
    """
    left, terms = set(odd(points)), []
    while left:
        last = 1 << max(left).bit_length() - 1
        held = sorted(point for point in left if point >= last)
        left.difference_update(held)
        options = [last] if plain else [last, *rng.sample(held, min(len(held), _PIVOTS_TRIED))]
        outcomes = [(pivot, *_peeled(held, pivot)) for pivot in options]
        pivot, pairs, rest = min(outcomes, key=lambda o: (sum(-1 if p in left else 1 for p in o[2]), o[0].bit_count()))
        terms += [(a, b, pivot) for a, b in pairs]
        left.symmetric_difference_update(rest)
    return terms


def _peeled(held: Sequence[int], pivot: int) -> tuple[list[tuple[int, int]], list[int]]:
    """The pairs that make gates with `pivot`, and the points that remain."""
    shifted = [point ^ pivot for point in held]
    return _symplectic_pairs(_gram(shifted)), odd(shifted)


def aligned(terms: Sequence[Term]) -> list[Term]:
    """The factors of each term in order of a colouring of the variables, in which those of one term differ."""
    beside: dict[int, int] = defaultdict(int)
    for a, b, c in terms:
        for factor, others in ((a, b | c), (b, a | c), (c, a | b)):
            for variable in ones(factor):
                beside[variable] |= others
    colours = [0, 0, 0]
    while beside:
        variable = max(beside, key=lambda v: sum(bool(beside[v] & colour) for colour in colours))
        others = beside.pop(variable)
        colours[min(range(3), key=lambda c: (others & colours[c]).bit_count())] |= 1 << variable
    ordered = (sorted(term, key=lambda factor: [not factor & colour for colour in colours]) for term in terms)
    return [(a, b, c) for a, b, c in ordered]


def shortened(terms: Sequence[Term], rigid: bool, steps: int, seed: int, halt: NDArray[np.uint8]) -> list[Term]:
    """The same cubic form in as few terms as a walk of `steps` flips finds."""
    from catq.optimizer.kernels.chance import generator
    from catq.optimizer.kernels.flips import fewer_terms

    if len(terms) < 2:
        return list(terms)
    rng, width = random.Random(seed), max(map(max, terms)).bit_length()
    prints, size = [rng.getrandbits(64) for _ in range(width)], 8 * (2 + width // 64)
    packed = b"".join((f << 64 | combine(f, prints)).to_bytes(size, "little") for term in terms for f in term)
    words = np.frombuffer(packed, "<u8").astype(np.uint64).reshape(len(terms), 3, -1)
    found = fewer_terms(words, rigid, steps, generator(seed), halt)
    factors = [int.from_bytes(row.astype("<u8").tobytes(), "little") >> 64 for term in found for row in term]
    return list(zip(factors[::3], factors[1::3], factors[2::3], strict=True))
