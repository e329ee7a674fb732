"""One search for a short and shallow network: several starts, of which the best is annealed."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from catq.algebra.netlists.netlist import Indices
from catq.optimizer import beam
from catq.optimizer.annealing import Cooling, Job, annealed
from catq.optimizer.beam import Goal, Taste
from catq.optimizer.rotations import layers, listing, parities

_TASTES = (Taste(3.0, 0.1), Taste(1.5, 0.1), Taste(2.5, 0.35), Taste(2.0, 0.05), Taste(4.0, 0.15), Taste(1.2, 0.25))
"""Which one suits a Hamiltonian shows in a narrow beam."""
_BEAM_WORK = {True: 15_000, False: 45_000}
"""The work of the wide beam, for each rotation, at normal effort, by whether the order is kept."""
_WIDEST_BEAM = 256
_SWEEPS = 144
_SQUEEZE = 1.35
"""How much more depth weighs in the second annealing than in the cost, since the first ignores it."""
_BLOCK_WIDTH, _BLOCK_SWEEPS = 24, 320
_CLEAR_LEAD = 0.85
"""A start from layers or chains that costs this share of a greedy one is not caught up with."""


@dataclass(frozen=True)
class Synthesis(Job):
    goal: Goal
    seed: tuple[int, ...]
    work: float = 0.0
    """In budgets of normal effort. With none, the best start is the result."""
    haste: float = 0.17
    """The cost is the number of gates times their depth to this power."""
    second: bool = False
    """The second search of two takes the other kind of start where they are close, and builds from the other end."""


def synthesize(job: Synthesis) -> Indices:
    """The nodes of a network. A job that is stopped still finds one."""
    from catq.optimizer.kernels import chance

    rng, goal = chance.generator(*job.seed), job.goal
    backward = job.second and goal.is_closed
    found = _Starts(job, replace(goal, rotations=goal.rotations[::-1]) if backward else goal, rng).best()
    found = listing.undone(found) if backward else found
    sweeps = int(job.work * _SWEEPS)
    if job.haste > Synthesis.haste or not goal.ordered or not sweeps:
        return _annealed(found, goal, Cooling(sweeps, haste=job.haste, end=1.6), job, rng)
    # Gates go faster while depth is free, and most of the depth can be won back afterwards.
    short = _annealed(found, goal, Cooling(sweeps, start=-0.3, end=0.6), job, rng)
    shallow = _annealed(short, goal, Cooling(sweeps // 2, haste=_SQUEEZE * job.haste, start=0.7, end=1.7), job, rng)
    return min(shallow, found, key=partial(cost, wires=goal.wires, haste=job.haste))


def _annealed(start: Indices, goal: Goal, cooling: Cooling, job: Synthesis, rng: np.ndarray) -> Indices:
    if not cooling.sweeps or job.stopped:
        return start
    cooling = replace(cooling, ordered=goal.ordered, slides=0.6, resamples=0.7)
    ports = listing.laid(start, goal.wires, np.arange(len(goal.rotations), dtype=np.int32))
    return listing.listed(annealed(ports, goal.wires, cooling, job, rng)[0], goal.wires, rng)


def cost(found: Indices, wires: int, haste: float) -> float:
    gates, depth = beam.size(found, wires)
    return float(gates * depth**haste)


class _Starts:
    def __init__(self, job: Synthesis, goal: Goal, rng: np.ndarray) -> None:
        self._job, self._goal, self._rng = job, goal, rng
        self._cost = partial(cost, wires=goal.wires, haste=job.haste)

    def best(self) -> Indices:
        job = self._job
        tastes = [self._hurried(taste) for taste in _TASTES[: 2 if job.work == 0 else None]]
        scouts = [(*self._greedy(taste, 1), taste) for taste in tastes[: 1 if job.stopped else None]]
        greedy, work, taste = min(scouts, key=lambda scout: self._cost(scout[0]))
        built = min(self._structured(beam.size(greedy, job.goal.wires)[0]), key=self._cost, default=None)
        lead = math.inf if built is None else self._cost(built) / max(1.0, self._cost(greedy))
        if built is not None and lead < (1 if not job.work else _CLEAR_LEAD if job.second else 1 / _CLEAR_LEAD):
            return built
        allowed = _BEAM_WORK[self._goal.ordered] * len(self._goal.rotations)
        width = int(min(job.work * allowed / max(1, work), _WIDEST_BEAM))
        if width > 1 and not job.stopped:
            greedy = min(greedy, self._greedy(taste, width, greedy)[0], key=self._cost)
        return greedy

    def _hurried(self, taste: Taste) -> Taste:
        """The prices of depth rise with its power in the cost."""
        factor = self._job.haste / Synthesis.haste
        return taste._replace(haste=taste.haste * factor, deepening=taste.deepening * factor)

    def _greedy(self, taste: Taste, width: int, to_beat: Indices | None = None) -> tuple[Indices, int]:
        if to_beat is None:
            return _solved(self._goal, taste, width, self._rng)
        most_gates = int(1.1 * beam.size(to_beat, self._goal.wires)[0])
        nodes, work = beam.synthesized(self._goal, taste, width, most_gates, self._rng, self._job.halt)
        return to_beat if nodes is None else nodes, work

    def _structured(self, gates: int) -> list[Indices]:
        """The starts by layers and by chains, if they may come near this many gates."""
        goal, found = self._goal, []
        if not len(goal.rotations):
            return []
        blocks = layers.blocks_of(goal)
        if len(blocks) > 1 and layers.fewest_gates(blocks) <= 1.1 * gates:
            found.append(layers.layered(goal, blocks, self._block))
        if (chains := parities.chained(goal, lambda rest: _solved(rest, _TASTES[0], 1, self._rng)[0])) is not None:
            found.append(chains)
        if found and not goal.is_closed:
            ending, _ = _solved(Goal(goal.rotations[:0], goal.final), _TASTES[0], 1, self._rng)
            return [np.concatenate([nodes, ending]) for nodes in found]
        return found

    def _block(self, goal: Goal) -> Indices:
        job, count = self._job, len(goal.rotations)
        simple = count == 1 or goal.wires == 1
        nodes, _ = _solved(goal, self._hurried(_TASTES[2]), 1 if simple else _BLOCK_WIDTH, self._rng)
        if simple or not job.work or job.stopped:
            return nodes
        return _annealed(nodes, goal, Cooling(_BLOCK_SWEEPS, haste=job.haste, end=1.6), job, self._rng)


def _solved(goal: Goal, taste: Taste, width: int, rng: np.ndarray) -> tuple[Indices, int]:
    """A search that cannot fail: no row takes more gates than there are wires, and one to get home."""
    most_gates = (len(goal.rotations) + len(goal.final)) * (goal.wires + 1)
    nodes, work = beam.synthesized(goal, taste, width, most_gates, rng, np.zeros(1, dtype=np.uint8))
    assert nodes is not None
    return nodes, work
