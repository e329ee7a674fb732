"""Optimizing for a set of gates: search as usual, then write the best circuits in the set and keep the cheapest."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from catq.algebra.counting.counts import depth
from catq.algebra.counting.toffolis import toffoli_count
from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.terms.morphism import Morphism
from catq.checker.proof import Step
from catq.checker.senses import TOLERANCE
from catq.optimizer.approximation.approximating import approximating, expected_t_count, general_rotations
from catq.optimizer.context import Context
from catq.optimizer.fitting.translation import translating
from catq.optimizer.gatesets.gate_set import GateSet, Inexpressible
from catq.optimizer.passes.merge import merge
from catq.optimizer.passes.toffolis import toffolis, with_two_controls
from catq.optimizer.reversible.cubes import with_open_controls
from catq.optimizer.stages import Run, Stage
from catq.support.errors import CatqError

_SEARCH_SHARE = 1 / 32
"""The part of the tolerance that the search may spend, where rotations are approximated after it."""


def fit(run: Run, gates: GateSet, search: Callable[[Run], None]) -> None:
    """Make the run's best circuit one in these gates, even if that costs more than its start."""
    context = run.context
    spare = min(context.tolerance * _SEARCH_SHARE, TOLERANCE) if gates.approximates else context.tolerance / 2
    writer = _Writer(run, gates, replace(context, tolerance=context.tolerance - spare))
    best = _searched(run, replace(context, tolerance=spare), search)
    ends = [best]
    if context.whole_toffolis and context.cost != "toffoli" and not (gates.has_toffoli and toffoli_count(best.circuit)):
        ends.append(_searched(run, replace(context, tolerance=spare, gates=None), search))
    for stage in sorted(writer.written(ends), key=lambda stage: _key(stage, gates)):
        if run.bound(stage) is not None:
            run.best = stage
            return
    raise CatqError(f"the checker does not confirm the circuit in {gates} to within {context.tolerance:.2g}")


def _searched(run: Run, context: Context, search: Callable[[Run], None]) -> Stage:
    inner = run.anew(context.effort)
    inner.context = context
    if context.clifford_t and not context.whole_toffolis and (before := general_rotations(run.start.circuit)):
        # The plain lowering of a gate with many controls has few rotations, but only a borrowed wire makes them exact.
        cheap = inner.attempt(run.start, toffolis)
        if general_rotations(cheap.circuit) < before and inner.bound(cheap) is not None:
            inner.start = inner.best = cheap
    search(inner)
    return inner.best


def _key(stage: Stage, gates: GateSet) -> tuple[float, ...]:
    """The counts of the gates as they are written come before those of the lowered circuit."""
    netlist, cost = to_netlist(stage.circuit), stage.context.cost
    if cost == "cx" and not gates.has_toffoli:
        first = sum(int(uses) for op, uses in zip(netlist.ops, netlist.uses, strict=True) if op.dom.qubits > 1)
    else:
        first = netlist.size if cost == "gates" else depth(netlist) if cost == "depth" else 0
    return first, *stage.key[:3], netlist.size


class _Writer:
    """The last steps, which are taken even when the time has run out."""

    def __init__(self, run: Run, gates: GateSet, context: Context) -> None:
        self._run, self._gates, self._context = run, gates, context

    def written(self, ends: Sequence[Stage]) -> list[Stage]:
        """The start, and the latest stage of each search that the gates can express. Else the reason why not."""
        start, found = self._run.start, list[Stage]()
        histories = [[*end.history()[::-1], start] for end in ends]
        if self._gates.approximates:
            exact = [[stage for stage in each if not general_rotations(stage.circuit)] for each in histories]
            if not any(exact):
                return [self._in_gates(self._cheapest_to_approximate(histories[0]))]
            histories = exact
        for history in histories:
            found += self._first(history)
        if start not in ends and any(start in history for history in histories):
            found += self._first([start])
        return found or [self._in_gates(ends[0] if self._context.whole_toffolis else start)]

    def _first(self, stages: Iterable[Stage]) -> list[Stage]:
        for stage in stages:
            with suppress(Inexpressible):
                return [self._in_gates(stage)]
        return []

    def _cheapest_to_approximate(self, history: Sequence[Stage]) -> Stage:
        """Fewer rotations are not always fewer groups of them."""
        stages = [history[0]]
        if self._context.cost == "t" and not self._context.stopped:
            stages += [stage for stage in history[1:] if stage.name == merge.__name__][-1:]
        if len(stages) == 1:
            return stages[0]
        return min(stages, key=lambda stage: expected_t_count(stage.circuit, self._context))

    def _in_gates(self, stage: Stage) -> Stage:
        gates, context = self._gates, self._context
        if gates.has_toffoli and "mcx" not in gates.names:
            stage = self._after(stage, "toffolis", with_two_controls(stage.circuit, context))
        if gates.approximates:
            stage = self._after(stage, "approximate", approximating(stage.circuit, context))
        stage = self._after(stage, "translate", translating(stage.circuit, gates, context))
        if gates.has_open_controls:
            stage = self._after(stage, "translate", _opening_controls(stage.circuit))
        return stage

    def _after(self, stage: Stage, name: str, steps: Sequence[Step]) -> Stage:
        return Stage(steps[-1].to, self._run.context, stage, name, steps) if steps else stage


def _opening_controls(circuit: Morphism) -> list[Step]:
    netlist = to_netlist(circuit)
    result = with_open_controls(netlist)
    return [Step("heap", result, note="open controls in place of X gates")] * (result.size < netlist.size)
