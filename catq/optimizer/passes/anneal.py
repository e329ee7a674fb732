"""Fewer CX gates, by annealing the circuit as a Pauli network, window by window and from several starts."""

from __future__ import annotations

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from catq.algebra.counting.counts import tally
from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.gates import SX
from catq.algebra.terms.morphism import Morphism
from catq.checker.proof import Step
from catq.optimizer.annealing import Search, search
from catq.optimizer.context import Context
from catq.optimizer.geometry import ALL_TO_ALL, Geometry
from catq.optimizer.parts import windows

WINDOW = 3000
"""The CX gates of a window. Its network stays in a core's cache."""
_MOST_NODE_SWEEPS = 110_000_000
"""The work that a whole budget may come to at normal effort, however long the circuit is."""
_SWEEPS = 8000
"""A whole budget, for each window at normal effort."""
_FEWEST_SWEEPS = 400
"""A search is left out rather than cut to less than this."""
_MOST_SYNTHESIS = 1e8
"""Greedy synthesis costs about rows² × wires. This much of it is done for one search at normal effort."""
_MOST_WORK = 12
"""More annealing than this many normal budgets gains next to nothing, while the search for fewer T gates still does."""


def _work(context: Context) -> int:
    return min(max(1, context.work), _MOST_WORK)


def budget(netlists: Iterable[Netlist], share: float, context: Context) -> int:
    """The sweeps that each of these lowered circuits gets from that share of the effort."""
    nodes = sum(cx + t for cx, t, _ in map(tally, netlists))
    return int(share * _work(context) * min(_SWEEPS, _MOST_NODE_SWEEPS / max(1, nodes)))


def job(window: Netlist, sweeps: int, index: int, geometry: Geometry, context: Context, **options: Any) -> Search:
    """Search number `index` of those on one window."""
    seed, until = (context.seed, len(window.op), sweeps, index), time.time() + context.deadline - time.monotonic()
    return Search(window, sweeps, seed, geometry=geometry, halt=context.halt, until=until, **options)


@dataclass(frozen=True)
class Annealing:
    """A pass that spends `share` of the effort's budget on searches from the circuit's `own` gates, or `fresh` ones."""

    name: str
    share: float
    own: int = 1
    fresh: int = 0
    shifted: bool = False
    geometry: Geometry = ALL_TO_ALL

    def __call__(self, circuit: Morphism, context: Context) -> Sequence[Step]:
        parts = windows(circuit, WINDOW, self.shifted)
        tasks = {part: (parts.cut(part), self.geometry.among(parts.lines(part))) for part in parts.even}
        best = {task: (context.key(task[0]), task[0]) for task in set(tasks.values()) if len(task[0].op) > 1}
        sweeps = budget((window for window, _ in best), self.share, context)
        with_sx = context.cost != "t" or SX in lower(circuit).ops
        jobs = [each for task in best for each in self._jobs(*task, sweeps, with_sx, context)]
        for each, found in zip(jobs, context.map(search, jobs), strict=True):
            if found is not None and (key := context.key(found)) < best[each.circuit, each.geometry][0]:
                best[each.circuit, each.geometry] = key, found
        changed = {part: best[task][1] for part, task in tasks.items() if task in best and best[task][1] != task[0]}
        chains = {part: [Step("pauli", window)] for part, window in changed.items()}
        return parts.replaced(chains, "resynthesize the Clifford gates between rotations")

    def _jobs(self, window: Netlist, geometry: Geometry, sweeps: int, with_sx: bool, context: Context) -> list[Search]:
        cx, t, _ = tally(window)
        work = _work(context)
        syntheses = min(8 * work, int(work * _MOST_SYNTHESIS / (t + 2 * window.width) ** 2 / window.width))
        starts = [0] * self.own + [syntheses] * (self.fresh if syntheses and cx > 1 else 0) or [0]
        starts = starts[:: -(-len(starts) // max(1, sweeps // _FEWEST_SWEEPS))] if sweeps else starts
        each = sweeps // len(starts) if cx > 1 else 0
        return [job(window, each, i, geometry, context, fresh=n, with_sx=with_sx) for i, n in enumerate(starts)]


anneal = Annealing("anneal", 1.0, own=2, fresh=2)
"""Anneal from the circuit's own gates and from greedy syntheses."""
resynthesize = Annealing("resynthesize", 0.0, own=0, fresh=2)
"""Synthesize the Clifford gates anew, greedily. On a Clifford or linear circuit that is all of it."""
tidy = Annealing("tidy", 0.0, own=2)
"""Keep the CX gates, and choose their directions so that few one-qubit Cliffords are left."""
