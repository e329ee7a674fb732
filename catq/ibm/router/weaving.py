"""Plans as histories for the annealer of `spacetime`, and back."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from catq.algebra.netlists.netlist import Indices
from catq.ibm.router import spacetime
from catq.ibm.router.problem import GONE, MOVE, SWAP, Plan, Problem
from catq.ibm.topology.chip import Chip
from catq.optimizer.context import Context
from catq.optimizer.kernels import chance

_STAGES = 40
_FROZEN = 0.1


class Cooling(NamedTuple):
    """Temperatures are in gates. At first a detour costs the share `loose` of its price."""

    hot: float
    cold: float
    loose: float


_COOLINGS = (Cooling(0.8, 0.3, 0.6), Cooling(1.2, 0.35, 0.3))


def _history(problem: Problem, place: np.ndarray, moments: np.ndarray) -> spacetime.History:
    nodes = problem.nodes
    timed, undo = np.zeros(len(nodes), dtype=spacetime.TIMED), np.zeros(2 * len(nodes), dtype=spacetime.TIMED)
    timed["node"], timed["moment"] = np.arange(len(nodes)), moments
    ends = np.concatenate([nodes["a"], nodes["b"]])
    ports = np.argsort(ends, kind="stable")
    first = np.searchsorted(ends[ports], np.arange(problem.width + 1)).astype(np.int32)
    place, holder = (np.ascontiguousarray(each, dtype=np.uint16) for each in (place, np.argsort(place, axis=0)))
    return spacetime.History(place, holder, timed, undo, first, (ports % len(nodes)).astype(np.int32))


def at_rest(problem: Problem, start: Indices, moments: int) -> spacetime.History:
    """No qubit moves, and the levels are spread over the moments."""
    spread = (2 * problem.nodes["level"] + 1) * moments // (2 * problem.levels)
    return _history(problem, np.repeat(start[:, None], moments + 1, axis=1), spread)


def following(problem: Problem, plan: Plan, slack: float) -> spacetime.History | None:
    """The plan with every move as early as can be, and time stretched by `slack`."""
    order, clock = problem.order, [0] * len(plan.start)
    ports, first_port, ended = order.ports.tolist(), order.first_port.tolist(), [0] * len(order.wire)
    moments, swaps = np.zeros(len(problem.nodes), dtype=np.int64), []
    for node, a, b, swapped in plan.moves[plan.moves["node"] != GONE].tolist():
        groups = ports[first_port[node] : first_port[node + 1]] if node != SWAP else []
        now = max([ended[group - 1] for group in groups] + ([clock[a], clock[b]] if a >= 0 else [0]))
        for group in groups:
            moments[node], ended[group] = now * slack, max(ended[group], now + 1)
        if a >= 0:
            clock[a] = clock[b] = now + 1
        swaps += [(int(now * slack), a, b)] * swapped
    if max(clock + ended) * slack >= spacetime.MOST_MOMENTS - 1:
        return None
    steps = np.tile(np.arange(len(clock)), (int(max(clock + ended) * slack) + 1, 1))
    for moment, a, b in swaps:
        steps[moment, a], steps[moment, b] = b, a
    places = [plan.start]
    for step in steps:
        places.append(step[places[-1]])
    return _history(problem, np.array(places).T, moments)


def improved(problem: Problem, chip: Chip, plan: Plan, work: int, count: int, context: Context) -> list[Plan]:
    """What `count` annealings make of a plan, each with that much work. None, if the plan is too long for them."""

    def one(number: int) -> Plan | None:
        history, rng = following(problem, plan, 1.0), chance.generator(context.seed, work, number)
        return history and woven(problem, chip, history, _COOLINGS[number % len(_COOLINGS)], work, context, rng)

    return list(filter(None, context.map(one, range(count))))


def woven(
    problem: Problem,
    chip: Chip,
    history: spacetime.History,
    cooling: Cooling,
    work: int,
    context: Context,
    rng: np.ndarray,
) -> Plan:
    """The plan that annealing makes of a history. It is worth little if the context has stopped."""
    for progress in np.linspace(0, 1, _STAGES):
        heat = cooling.hot * (cooling.cold / cooling.hot) ** progress if progress < 1 else _FROZEN
        strict = cooling.loose + (1 - cooling.loose) * progress
        if not context.stopped:
            spacetime.anneal(problem.order, chip.map, history, heat, strict, work // _STAGES, rng)
    return _plan(problem, chip, history)


def _plan(problem: Problem, chip: Chip, history: spacetime.History) -> Plan:
    """At each moment its blocks, and then its swaps, each with the block that it joins."""
    nodes, place = problem.nodes.tolist(), history.place.T.tolist()
    by_moment: list[list[int]] = [[] for _ in place[1:]]
    for node, moment in enumerate(history.timed["moment"].tolist()):
        by_moment[moment].append(node)
    moves, costs = [], []
    for now, then, due in zip(place, place[1:], by_moment, strict=False):
        swaps = {(a, b): (SWAP, 3) for a, b in zip(now, then, strict=True) if a < b}
        for node in due:
            a, b, cost, extra, detour, _ = nodes[node]
            pair = (min(now[a], now[b]), max(now[a], now[b])) if a >= 0 else (-1, -1)
            if extra < 3 and pair in swaps and swaps[pair][0] == SWAP:
                swaps[pair] = node, cost + extra
            else:
                moves.append((node, *pair, 0))
                costs.append(cost + detour * (chip.distance[pair[0]][pair[1]] - 1) if a >= 0 else 0)
        moves += [(node, *pair, 1) for pair, (node, _) in swaps.items()]
        costs += [cost for _, cost in swaps.values()]
    clock = [0] * chip.size
    for (_, a, b, _), cost in zip(moves, costs, strict=True):
        path = chip.path(a, b)
        time = max(clock[each] for each in path) + cost
        for each in path:
            clock[each] = time
    start, end = (np.array(place[moment], dtype=np.int32) for moment in (0, -1))
    return Plan(start, end, np.array(moves, dtype=MOVE), sum(costs), max(clock))
