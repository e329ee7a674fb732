"""Searching for a cheaper circuit by the laws, through costlier ones where need be."""

from __future__ import annotations

import heapq
import itertools
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from catq.algebra.counting.counts import counts
from catq.algebra.terms.morphism import Choice, Morphism
from catq.checker.proof import Step
from catq.formats import as_morphism
from catq.rewriting.files.library import shipped_laws
from catq.rewriting.laws.law import Law
from catq.rewriting.matching.finder import Finder, Match
from catq.rewriting.strategies.exhaustive import Laws, as_laws
from catq.rewriting.strategies.one_rewrite import Rewriting, checked, not_too_deep
from catq.support.arguments import deadline, whole
from catq.support.errors import CatqError

Cost = str | Callable[[Morphism], float]

_COSTS = ("cx", "t", "gates", "depth")
_MOST_MATCHES = 32
_PER_GATE, _PER_STEP = 0.5, 0.25
"""The tolls, as shares of the cost of an average gate."""


@dataclass(frozen=True)
class _Reached:
    circuit: Morphism
    key: tuple[float, ...]
    previous: _Reached | None = None
    step: Step | None = None
    keeps_phase: bool = True
    distance: int = 0

    def steps(self) -> list[Step]:
        steps, reached = [], self
        while reached.previous and reached.step:
            steps.append(reached.step)
            reached = reached.previous
        return steps[::-1]


@not_too_deep
def search(
    circuit: object, laws: Laws | None = None, cost: Cost = "gates", *, limit: int = 500, seconds: float | None = None
) -> Rewriting:
    """The cheapest circuit among the first `limit` that the laws lead to, each law being used in both directions.

    `cost` is "cx", "t", "gates", "depth" or a function of a morphism. Circuits are explored by their cost plus a
    toll for each gate and step, so the search climbs out of a valley, however wide. It stops as "done" only when
    nothing is left. By default the laws are all that catq ships, in the directions that start from some gate.
    """
    if not callable(cost) and cost not in _COSTS:
        raise CatqError(f"the cost is one of {', '.join(_COSTS)} or a function, not {cost!r}")
    limit = whole(limit, "the limit")
    start, end, finder, moves = as_morphism(circuit), deadline(seconds), Finder(), _moves(laws)
    best, seen, stopped = _Reached(start, _key(start, cost)), {finder.shapes.of(start)}, ""
    unit = (abs(best.key[0]) or 1) / max(1, start.size)
    waiting = [(0.0, best.key, 0, best)]
    while waiting and not stopped:
        current = heapq.heappop(waiting)[-1]
        for match in _matches(finder, current.circuit, moves):
            if stopped := "time" if time.monotonic() >= end else "limit" if len(seen) > limit else "":
                break
            step = match._step()
            if (shape := finder.shapes.of(step.to)) not in seen:
                seen.add(shape)
                keeps_phase = current.keeps_phase and match._site.instance.keeps_phase
                reached = _Reached(step.to, _key(step.to, cost), current, step, keeps_phase, current.distance + 1)
                toll = unit * (_PER_GATE * step.to.size + _PER_STEP * reached.distance)
                heapq.heappush(waiting, (reached.key[0] + toll, reached.key, len(seen), reached))
                best = min(best, reached, key=lambda each: each.key)
    steps = best.steps()
    return checked(start, steps, best.keeps_phase, stopped or "done", len(steps))


def _moves(laws: Laws | None) -> list[Law]:
    """Each law in each direction in which a match gives all its variables."""
    both = [way for law in as_laws(shipped_laws() if laws is None else laws) for way in (law, law.reversed())]
    usable = [law for law in both if not law._free]
    if laws is not None:
        return usable
    return [law for law in usable if law._pattern.roots and not law._pattern.idle and not law._equation.is_structural]


def _matches(finder: Finder, circuit: Morphism, moves: Sequence[Law]) -> Iterator[Match]:
    for law in moves:
        found = itertools.islice(finder.matches(circuit, law), _MOST_MATCHES + circuit.size)
        yield from (match for match in found if finder.changes(match._site) and not _is_padding(match))


def _is_padding(match: Match) -> bool:
    """Does it make a conditional that does nothing? There is no end of those."""
    return any(
        isinstance(op, Choice) and not op.then.size + op.otherwise.size for op, _ in match._site.instance.new.gates
    )


def _key(circuit: Morphism, cost: Cost) -> tuple[float, ...]:
    if callable(cost):
        return cost(circuit), circuit.size
    counted = counts(circuit)
    return getattr(counted, cost), counted.gates, circuit.size
