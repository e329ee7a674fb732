"""Which methods are tried on a circuit, and for how long. Work is counted, so the result is reproducible."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from catq.ibm.networks import paulis
from catq.ibm.networks.blocks import Blocks
from catq.ibm.networks.board import Board
from catq.ibm.networks.events import Network
from catq.ibm.networks.patterns import Patterns
from catq.ibm.router import placing, weaving
from catq.ibm.router.assembling import assemble
from catq.ibm.router.planning import Planner
from catq.ibm.router.problem import Plan, Problem
from catq.ibm.topology import combs
from catq.ibm.topology.chip import Chip
from catq.optimizer.context import Context
from catq.optimizer.kernels import chance


class _Budget(NamedTuple):
    """The most that each method gets. Passes and weaving count steps of some ten nanoseconds."""

    passes: int
    weaving: int
    embedding: int
    beam: int
    """States times gates."""
    paths: int


_BUDGETS = {
    "fast": _Budget(12_000_000, 0, 100_000, 4_000, 8_000),
    "normal": _Budget(100_000_000, 400_000_000, 3_000_000, 400_000, 60_000),
    "high": _Budget(1_000_000_000, 4_000_000_000, 10_000_000, 4_000_000, 300_000),
}
_PER_GATE = 1 / 600
"""The share of a budget that each gate of routing earns: there is no more to gain than those."""
_FAR_AHEAD = 0.7
"""Longer routing does not catch up with a synthesis that has this share of its gates."""


class Chooser:
    """`found` holds the networks so far. With a `start`, qubit i begins at that place in all of them."""

    def __init__(self, blocks: Blocks, chip: Chip, context: Context, start: Sequence[int] | None = None) -> None:
        self.blocks, self.source, self.chip, self.start = blocks, blocks.source, chip, start
        self.context, self.budget = replace(context, executor=None), _BUDGETS[context.effort]
        self.rng = chance.generator(context.seed, blocks.width)
        self.found: list[Network] = []

    @property
    def best(self) -> Network:
        return min(self.found, key=lambda network: network.score)

    def search(self, hints: Sequence[Sequence[int]] = (), synthesize: bool = True) -> Network:
        """The best network. `hints` are layouts that are worth a try."""
        readings = [self.blocks, *([Blocks(self.source, untangled=False)] if self.blocks.swaps else [])]
        planners = [Planner(Problem(each, range(len(each.nodes))), self.chip, self.context) for each in readings]
        for planner in planners:
            if not self._is_minimal():
                self._embed(planner)
        plans = [] if self._is_minimal() else [(each, self._plan(each, 0.1, hints)) for each in planners]
        if synthesize:
            self.found += filter(None, self._patterns()) if plans else []
            self._resynthesize()
        if plans:
            planner, plan = min(plans, key=lambda pair: pair[1].score)
            if self.best.gates > _FAR_AHEAD * plan.gates and not self.context.stopped:
                plan = self._plan(planner, 1.0, [plan.start.tolist()])
            if self.best.gates > _FAR_AHEAD**2 * plan.gates:
                self._weave(planner.problem, plan)
        return self.best

    def _is_minimal(self) -> bool:
        return bool(self.found) and self.best.gates <= self.blocks.gates

    def _share(self, problem: Problem, plan: Plan) -> float:
        return min(1.0, (plan.gates - problem.gates) * _PER_GATE)

    def _keep(self, problem: Problem, plan: Plan) -> Plan:
        board = Board(problem.blocks, self.chip, plan.start)
        plan.play(board, problem.numbers)
        self.found.append(board.finish())
        return plan

    def _embed(self, planner: Planner) -> None:
        """If no qubit need move, the blocks run in their own order, or in one that is less deep."""
        problem, chip = planner.problem, self.chip
        if self.start is None:
            layout = placing.embedded(problem, chip, self.budget.embedding, self.rng)
        else:
            layout = chip.filled(self.start)
        if layout is None or (chip.map.distance[layout[problem.pairs["a"]], layout[problem.pairs["b"]]] > 1).any():
            return
        board = Board(problem.blocks, chip, layout)
        for number in problem.numbers:
            board.run(number)
        self.found.append(board.finish())
        if problem.has_choices:
            self._keep(problem, planner.sweep(layout).plan)

    def _plan(self, planner: Planner, share: float, hints: Sequence[Sequence[int]]) -> Plan:
        layouts = [self.chip.filled(each) for each in (hints if self.start is None else [self.start])]
        return self._keep(planner.problem, planner.search(int(share * self.budget.passes), layouts, self.start is None))

    def _weave(self, problem: Problem, plan: Plan) -> None:
        """A short annealing shows whether long ones will pay."""
        work = int(self.budget.weaving * self._share(problem, plan))
        if work > 0 and self.start is None and not self.context.stopped:
            for share, count in ((0.04, 1), (0.48, 2)):
                found = weaving.improved(problem, self.chip, plan, int(share * work), count, self.context)
                if not found or (better := min(found, key=lambda each: each.score)).score > 1.02 * plan.score:
                    return
                plan = min(plan, self._keep(problem, better), key=lambda each: each.score)

    def _patterns(self) -> Iterator[Network | None]:
        patterns = Patterns(self.blocks)
        count = len(patterns.crowd)
        for leafy in (True, False) if count else (False,) * bool(patterns):
            comb = (
                combs.find_comb(self.chip, count, self.rng, self.budget.paths, leafy) if count else combs.Comb([], [])
            )
            for banded in ((False,) if leafy or not count else (False, True)) if comb else ():
                assert comb
                yield assemble(self.blocks, self.chip, self.context, comb, self.start, banded)

    def _resynthesize(self) -> None:
        """Where most gates serve the Clifford part and not a rotation, forget them all and start anew."""
        source, width, rotations = self.source, self.source.width, len(self.source.rotations)
        fits = source.is_one_stretch and (width <= paulis.WIDEST or not rotations) and self.start is None
        if not fits or width < 3 or self.best.gates < 1.5 * rotations + 0.5 * width**2 or self.context.stopped:
            return
        line = combs.compact_path(self.chip, width, self.rng) or combs.walk(
            self.chip, width, self.rng, self.budget.paths
        )
        if line is None:
            return
        synthesis, most = paulis.Synthesis(source, self.chip, line, self.context), self.best.gates
        if (first := synthesis.network(range(width), paulis.Taste(), 1, most)) is None:
            return
        self.found.append(first)
        states = min(256, self.budget.beam * 12 // (max(first.gates, 1) * max(width, 12)) // 2)
        if rotations and states > 1 and first.gates < 1.3 * most:
            orders = [list(range(width)), list(range(width))[::-1]]
            found = self.context.map(lambda order: synthesis.network(order, paulis.Taste(), states, most), orders)
            self.found += filter(None, found)
