"""The best Clifford+T words for one target, and the choice among those of many targets that keeps within one budget.

Halving an error costs three T gates. So if the budget allows an error of `share` for each target, an error e is worth
`PRICE` e / `share` T gates, and only words that are nearly the cheapest at that price are worth finding.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from catq.algebra.terms.angles import Angle
from catq.checker.matrices.runs import ROUNDING, unit
from catq.optimizer.approximation import exact
from catq.optimizer.approximation.lattice import Lattice, rotations
from catq.optimizer.one_qubit.words import EIGHTH, Quaternion, Word, times
from catq.support.errors import CatqError

PRICE = 3 / math.log(2)

_WIDEST, _NARROWEST, _MARGIN = 2.5, 0.2, 0.7
"""Errors are sought between these multiples of the share, in words that cost at most the margin more than the best."""
_POINTS_PER_LATTICE = 40_000
"""Setting up a lattice takes as long as trying this many points."""
_FINEST_WHOLE = 1e-10
_ONE: Quaternion = (1.0, 0.0, 0.0, 0.0)


class Option(NamedTuple):
    """A word, which is made when it is asked for."""

    t_count: int
    error: float
    word: Callable[[], Word]


def typical_t_count(share: float) -> float:
    return max(0.0, -3 * math.log2(share) - 4)


def work_for_whole(share: float) -> float:
    """About how many points it takes to approximate a general target as a whole."""
    count = len(_prefixes(share))
    return count * _POINTS_PER_LATTICE + 0.1 / share / count if share >= _FINEST_WHOLE else math.inf


def options(target: Word, share: float, rounding: float = 1.5 * ROUNDING) -> list[Option]:
    """Words for rotations with no Clifford gate after them, by falling error. The last is within `share`.

    `rounding` is added to the error for each gate, as the checker does.
    """
    own = rounding * (8 * len(target.turns) + 20)
    if len(target.turns) == 1:
        found = _front(partial(_for_rotation, *target.turns[0]), share, own, rounding, levels=200)
    else:
        found = _front(partial(_for_whole, target), share, own, rounding, levels=26) or _one_by_one(target, share)
    if not found:
        raise CatqError(
            f"there is no word within {share:.2g} of the rotation by {target.turns[0][1]}; allow more error"
        )
    return found


_Search = Callable[[int, float], Iterator[Option]]
"""Gives words of at most so many T gates, among them the nearest that is within an error."""


def _front(
    searching: Callable[[float], _Search], share: float, own: float, rounding: float, levels: int
) -> list[Option]:
    """Go up in T count until no word can be worth its gates. Empty if none came within `share`."""
    search, first = searching(share), max(0, int(typical_t_count(share)) - 10)
    found, best, nearest = list[Option](), math.inf, math.inf
    for t_count in range(first, first + levels):
        reach = min(_WIDEST, (best + _MARGIN - t_count) / PRICE, nearest / share)
        if nearest <= share and reach < _NARROWEST:
            break
        for option in search(t_count, min(0.7, share * (reach if nearest <= share else max(reach, 1)))):
            error = option.error + own + 2 * rounding * option.t_count
            found.append(option._replace(error=error))
            best, nearest = min(best, option.t_count + PRICE * error / share), min(nearest, error)
    front: list[Option] = []
    for option in sorted(found, key=lambda option: option[:2]):
        if not front or option.error < front[-1].error:
            front.append(option)
    return front if nearest <= share else []


def _quaternion(turns: Sequence[tuple[int, Angle]]) -> Quaternion:
    result = _ONE
    for axis, angle in turns:
        half = unit(angle, 2)
        x, y, z = (half.imag * ((axis == each) - (axis == -each)) for each in (1, 2, 3))
        result = times((half.real, x, y, z), result)
    return result


def _distance(point: Sequence[int], target: Quaternion) -> float:
    """Between two matrices of determinant 1, the operator norm is the distance of their quaternions."""
    return math.dist(exact.direction(point), target)


def _for_rotation(axis: int, angle: Angle, share: float) -> _Search:
    target = _quaternion([(3, angle if axis > 0 else -angle)])
    lattice = Lattice((target[0], target[3]), min(share, 0.5))
    there = {1: (3, 1, 2), 2: (2, 3, 1), 3: (1, 2, 3)}

    def word(operator: exact.Operator) -> Word:
        return Word((), there[abs(axis)]).then(operator.word()).then(Word((), there[(2, 1, 3)[abs(axis) - 1]]))

    def search(t_count: int, error: float) -> Iterator[Option]:
        for point in rotations(lattice, target, t_count + 2, error):
            operator = exact.Operator(point, t_count + 2)
            yield Option(operator.t_count, _distance(point, target), partial(word, operator))

    return search


def _prefixes(share: float) -> list[Word]:
    """Every way to start with some number of T gates. Trying each of m starts leaves 1/m² of the points for each."""
    length = max(0, round(math.log2(0.1 / share / _POINTS_PER_LATTICE) / 2 - 0.6))
    axes = (
        each for each in itertools.product((1, 2, 3), repeat=min(length, 8)) if all(map(int.__ne__, each, each[1:]))
    )
    return [Word(tuple((axis, EIGHTH) for axis in each)) for each in axes]


def _for_whole(target: Word, share: float) -> _Search:
    whole, starts = _quaternion(target.turns), []
    for prefix in _prefixes(share):
        w, x, y, z = _quaternion(prefix.turns)
        rest = times(whole, (w, -x, -y, -z))
        starts.append((prefix, rest, Lattice(rest, min(share, 0.5))))
    work = 50 * int(_POINTS_PER_LATTICE + 0.1 / share / len(starts) ** 2)

    def word(prefix: Word, operator: exact.Operator) -> Word:
        return prefix.then(operator.word())

    def search(t_count: int, error: float) -> Iterator[Option]:
        for prefix, rest, lattice in list(starts):
            level = t_count - len(prefix.turns)
            if (points := lattice.points(level, error, work)) is None:  # The target is very near a short word.
                starts.clear()
                return
            if points:
                operator = exact.Operator(point := min(points, key=lambda each: _distance(each, rest)), level)
                yield Option(
                    operator.t_count + len(prefix.turns), _distance(point, rest), partial(word, prefix, operator)
                )

    return search


def _one_by_one(target: Word, share: float) -> list[Option]:
    """One word, from one for each general rotation."""
    each = share / sum(angle != EIGHTH for _, angle in target.turns)
    parts = [
        Option(1, 12 * ROUNDING, partial(Word, (turn,)))
        if turn[1] == EIGHTH
        else next(option for option in options(Word((turn,)), 0.95 * each) if option.error <= 0.95 * each)
        for turn in target.turns
    ]
    word = Word()
    for part in parts:
        word = word.then(part.word())
    return [Option(len(word.turns), sum(part.error for part in parts), lambda: word)]


def allotted(fronts: Sequence[Sequence[Option]], uses: Sequence[int], budget: float) -> list[list[int]]:
    """How many uses of each target take each option. All start with the finest; then the best bargains go first."""
    counts = [[0] * (len(front) - 1) + [count] for front, count in zip(fronts, uses, strict=True)]
    budget -= math.fsum(front[-1].error * count for front, count in zip(fronts, uses, strict=True))
    bargains: list[tuple[float, float, int, int, int]] = []

    def offer(target: int, old: int) -> None:
        for new, option in enumerate(fronts[target][:old]):
            more = option.error - fronts[target][old].error
            heapq.heappush(bargains, (more / (fronts[target][old].t_count - option.t_count), more, target, old, new))

    for target, front in enumerate(fronts):
        offer(target, len(front) - 1)
    while bargains:
        _, more, target, old, new = heapq.heappop(bargains)
        if (moved := int(min(counts[target][old], budget / more))) > 0:
            counts[target][old] -= moved
            counts[target][new] += moved
            budget -= moved * more
            offer(target, new)
    return counts
