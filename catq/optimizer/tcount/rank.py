"""The search for few T gates, or few CCZ gates, with a given signature tensor.

Effort is counted in units of work, of which a core does about two thousand million in a second.
"""

from __future__ import annotations

import operator
import random
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from catq.optimizer.context import Context
from catq.optimizer.tcount import cubic, fields
from catq.optimizer.tcount.binary import Span, combine, odd

_MOST_POINTS = 1200
_HEATS = 4
_FINALISTS, _MOST_STARTS = 4, 192
_START = 30
"""The work that makes one more start worth having, over the cube of the number of points."""
_STEP = {True: 250, False: 400}
"""The work of one step of a walk, by whether it is rigid."""

_Walk = tuple[list[cubic.Term], bool]


class Mixture(NamedTuple):
    """T gates on `points`, and CCZ gates on `terms`."""

    points: list[int]
    terms: list[cubic.Term]

    @property
    def t_count(self) -> int:
        """With a measured ancilla, a CCZ gate takes four T gates."""
        return len(self.points) + 4 * len(self.terms)

    def expanded(self) -> list[int]:
        return sorted(odd([*self.points, *(point for term in self.terms for point in cubic.points_of(term))]))


def fewest_points(points: Sequence[int], work: int, rng: random.Random, context: Context) -> list[int]:
    """Descend from the points themselves, and from several ways to write them with few CCZ gates."""
    work, span = min(work, _enough(len(points), context)), Span(points)
    points, basis = span.coordinates(points), span.basis
    return [combine(point, basis) for point in _searched(points, work, rng, context)]


def _searched(points: Sequence[int], work: int, rng: random.Random, context: Context) -> list[int]:
    """A field's product can be written in many ways, and the way matters more than the length of the descent."""
    rest, count = cubic.quadratic_part(points), min(_MOST_STARTS, work // (_START * len(points) ** 3 or 1))
    terms = cubic.aligned(cubic.cubic_terms([*points, *rest], rng, plain=True)) if count > _FINALISTS else []
    if not (known := fields.products(terms, rng, count)):
        starts = [points, *(mixture.expanded() for mixture in _few_terms(points, work // 2, rng, context))]
        return _best_descent(starts, work // 2, rng, context)
    walks = _heat([(terms, at % 2 == 0) for at, terms in enumerate(known)], work // 8, rng, context)
    field = [Mixture(rest, terms).expanded() for terms, _ in walks]
    for _ in range(2):
        field = _descents(field, work // 4, rng, context)[: max(len(field) // 4, 2)]
    return _best_descent(field, work * 3 // 8, rng, context)


def cheapest_mixture(points: Sequence[int], work: int, rng: random.Random, context: Context) -> Mixture:
    """The lower `t_count` of few CCZ gates and of few T gates."""
    work = min(work, _enough(len(points), context))
    best = _few_terms(points, work * 3 // 4, rng, context)[0]
    plain = Mixture(_best_descent([points, best.expanded()], work // 4, rng, context), [])
    return min(best, plain, key=lambda mixture: mixture.t_count)


def fewest_terms(points: Sequence[int], work: int, rng: random.Random, context: Context) -> Mixture:
    """As few CCZ gates as the search finds, and the T gates that no CCZ gate can stand for."""
    return _few_terms(points, min(work, _enough(len(points), context)), rng, context)[0]


def _enough(points: int, context: Context) -> int:
    """The work beyond which a search on so few points rarely finds more."""
    return max(context.work, 1) * 1500 * points**3


def _few_terms(points: Sequence[int], work: int, rng: random.Random, context: Context) -> list[Mixture]:
    """Short walks of both kinds from both starts, then heats of two from the best. Returns the last few, best first."""
    rest = cubic.quadratic_part(points)
    starts = [cubic.aligned(cubic.cubic_terms([*points, *rest], rng, plain)) for plain in (True, False)]
    if known := fields.products(starts[0], rng, 4):
        starts = known[:2]
    walks = _heat([(terms, rigid) for terms in starts for rigid in (True, False)], work // 6, rng, context)
    ends: list[_Walk] = []
    for _ in range(_HEATS):
        walks = _heat(walks[:1] * 2, work * 5 // 6 // _HEATS, rng, context)
        ends = walks + ends[:2]
    return [Mixture(rest, terms) for terms, _ in ends]


def _heat(walks: Sequence[_Walk], work: int, rng: random.Random, context: Context) -> list[_Walk]:
    """Where the walks lead: the fewest terms first, and then the lightest."""
    share = work // len(walks)
    jobs = [partial(cubic.shortened, t, r, share // _STEP[r], rng.getrandbits(64), context.halt) for t, r in walks]
    reached = zip(context.map(operator.call, jobs), (rigid for _, rigid in walks), strict=True)
    return sorted(reached, key=lambda walk: (len(walk[0]), sum(f.bit_count() for term in walk[0] for f in term)))


def _best_descent(starts: Sequence[Sequence[int]], work: int, rng: random.Random, context: Context) -> list[int]:
    """Descend from each start, and then twice more from the best, whose pieces are cut anew."""
    best = _descents(starts, work * 2 // 3, rng, context)[0]
    return _descents([sorted(best), sorted(best, reverse=True)], work // 3, rng, context)[0]


def _descents(starts: Sequence[Sequence[int]], work: int, rng: random.Random, context: Context) -> list[list[int]]:
    """Where each start leads with an equal share of the work, best first."""
    share = work // len(starts)
    jobs = [partial(descended, start, share, share, rng.getrandbits(64), context.halt) for start in starts]
    return sorted(context.map(operator.call, jobs), key=len)


def descended(points: Sequence[int], work: int, kicks: int, seed: int, halt: NDArray[np.uint8]) -> list[int]:
    """What TODD's moves make of distinct points. A set that is too large for the kernel is taken in pieces."""
    from catq.optimizer.kernels.chance import generator
    from catq.optimizer.kernels.subsets import WIDEST
    from catq.optimizer.kernels.todd import lowered_rank

    found: list[int] = []
    for piece, span in _pieces(points, WIDEST):
        if len(piece) - len(span) >= 3:  # Fewer dependencies allow no move.
            words, basis = np.array(span.coordinates(piece), dtype=np.uint64), span.basis
            words = lowered_rank(words, len(span), work * len(piece) // len(points), kicks, generator(seed), halt)
            if len(words) < len(piece):
                piece = [combine(word, basis) for word in words.tolist()]
        found += piece
    return odd(found)


def _pieces(points: Sequence[int], widest: int) -> Iterator[tuple[list[int], Span]]:
    """Runs of the points that span at most `widest` dimensions."""
    piece, span = list[int](), Span()
    for point in points:
        if len(piece) == _MOST_POINTS or (len(span) == widest and span.reduce(point)):
            yield piece, span
            piece, span = [], Span()
        piece.append(point)
        span.add(point)
    yield piece, span
