"""The search for a plan by greedy passes: from several layouts, then forth and back from the best."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from catq.algebra.netlists.netlist import Indices
from catq.ibm.router import greedy, placing
from catq.ibm.router.problem import MOVE, Plan, Problem
from catq.ibm.topology.chip import Chip
from catq.optimizer.context import Context
from catq.optimizer.kernels import chance

_RANGES = np.array([(0.2, 0.9), (0.0, 0.7), (-3.0, -1.0), (0.005, 0.2), (0.5, 4.0), (0.2, 1.3)])
"""Of the decay, the thrift, the logarithm of the haste, the noise, the reach for each qubit, and the power of the
distance that is its tension."""
_PASS = 15_000
"""The work of a pass outside its kernel."""
_LAYOUT_SWEEPS = 1500
_WORTH_IT = 100
"""The gates of routing that earn a whole budget."""


class Found(NamedTuple):
    plan: Plan
    manner: np.ndarray
    """Where its style lies in each of the `_RANGES`, from 0 to 1."""


class Planner:
    """`work` counts the steps of the kernels, each of some ten nanoseconds."""

    def __init__(self, problem: Problem, chip: Chip, context: Context) -> None:
        self.problem, self.chip, self.context, self.work = problem, chip, context, 0
        self._layouts = 0
        size, nodes, groups = chip.size, len(problem.nodes), len(problem.order.wire)
        self.random, self.rng = np.random.default_rng([context.seed, nodes]), chance.generator(context.seed, nodes)
        self._state = greedy.State(
            qubits=np.zeros(size, dtype=greedy.QUBIT),
            places=np.zeros(size, dtype=greedy.PLACE),
            nodes=np.zeros(nodes, dtype=greedy.COUNT),
            groups=np.zeros(groups, dtype=greedy.COUNT),
            pulls=np.zeros(2 * nodes, dtype=greedy.PULL),
            front=np.zeros(nodes, dtype=np.int32),
            queue=np.zeros(nodes, dtype=np.int32),
            on_edge=np.zeros((size, size), dtype=np.int32),
            moves=np.zeros(8 * nodes + 64, dtype=MOVE),
            totals=np.zeros(1, dtype=greedy.TOTALS),
        )

    def sweep(self, start: Indices, step: int = 1, manner: np.ndarray | None = None) -> Found:
        """One greedy pass. With a `step` of -1 it goes backwards, so that the plan ends in `start`."""
        manner = self.random.random(len(_RANGES)) if manner is None else manner
        decay, thrift, haste, noise, reach, power = _RANGES[:, 0] + manner * (_RANGES[:, 1] - _RANGES[:, 0])
        style = greedy.Style(decay, thrift, 10**haste, noise, int(reach * self.problem.width) + 12)
        slope = np.arange(self.chip.size + 1) ** power / (2**power - 1)
        while not greedy.route(self.problem.order, self.chip.map, self._state, start, step, style, slope, self.rng):
            self._state = self._state._replace(moves=np.zeros(2 * len(self._state.moves), dtype=MOVE))
        total = self._state.totals[0]
        self.work += int(total["work"]) + _PASS
        moves, end = self._state.moves[: total["moves"]].copy(), self._state.qubits["place"].copy()
        plan = Plan(start, end, moves, int(total["gates"]), int(total["depth"]))
        return Found(plan if step > 0 else plan.reversed(), manner)

    def layout(self, number: int) -> Indices:
        """The first is along a path, and of the later ones every third."""
        problem, chip = self.problem, self.chip
        if number % 3 == 0:
            start, hot = placing.along_path(problem, chip, self.rng, 30), 0.3 if number else 0.1
        else:
            start, hot = chip.filled(chip.ball(problem.width)), 2.0
        decay = 1.0 if number < 2 else self.random.choice([1.0, 0.9, 0.6])
        sweeps = _LAYOUT_SWEEPS * (1 + 3 * (number % 3 == 1)) * (20 + problem.width) // 120
        self.work += 15 * sweeps * problem.width + 200_000
        return placing.settled(problem, chip, start, decay, hot, sweeps, self.rng)

    def search(self, budget: int, layouts: Sequence[Indices] = (), free: bool = True) -> Plan:
        """From these layouts, and if the layout is `free` from others, on which a third of the budget is spent.

        A plan with few gates beyond the blocks' own has little to gain, and gets only a part of the budget.
        """
        step, begun, middling = int(not free), self.work, np.full(len(_RANGES), 0.5)
        found = sorted((self.refine(self.sweep(each, 1, middling), 0, 2, step) for each in layouts), key=_score)

        def earned() -> int:
            return int(budget * min(1, (found[0].plan.gates - self.problem.gates) / _WORTH_IT))

        while not found or (free and self.work - begun < earned() / 3 and not self._is_over(found[0])):
            self._layouts += 1
            found.append(self.refine(self.sweep(self.layout(self._layouts - 1), 1, middling), 0, 2))
            found.sort(key=_score)
        for kept in (4, 2, 1):
            share = (begun + earned() - self.work) // kept.bit_length() // len(found[:kept])
            found = sorted((self.refine(each, share, 0, step) for each in found[:kept]), key=_score)
        return found[0].plan

    def refine(self, best: Found, budget: int, passes: int = 0, step: int = 0) -> Found:
        """More passes, each from one end of a good plan, until they have long gained nothing.

        A `step` of 1 keeps the plan's start, and one of -1 its end.
        """
        until, current, count, gained = self.work + budget, best, 0, 0
        while (count < passes or self.work < until) and count < 2 * gained + 150 and not self._is_over(best):
            count += 1
            way = step or (-1) ** count
            manner = np.clip(best.manner + self.random.normal(0, 0.2, len(_RANGES)), 0, 1)
            current = self.sweep(current.plan.start if way > 0 else current.plan.end, way, manner)
            if _score(current) < _score(best):
                best, gained = current, count
            elif self.random.random() < 0.4:
                current = best
        return best

    def _is_over(self, best: Found) -> bool:
        return self.context.stopped or best.plan.gates <= self.problem.gates


def _score(found: Found) -> float:
    return found.plan.score
