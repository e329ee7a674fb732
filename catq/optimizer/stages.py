"""One run of the optimizer: the chain of checked steps that passes extend, and its best circuit so far."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from catq.algebra.terms.morphism import Morphism
from catq.checker.core import check_chain
from catq.checker.proof import Step
from catq.checker.senses import Claim, Rejected, Sense
from catq.optimizer.context import Context, Pass

Progress = Callable[[str, float], None]
"""Told the name of each pass as it starts, and the best cost so far."""


@dataclass(frozen=True)
class Gain:
    """The cost before and after one pass."""

    name: str
    before: float
    after: float


@dataclass(frozen=True, eq=False)
class Stage:
    """A circuit that the run has reached, and how: by `steps` of the pass `name` from the `previous` stage."""

    circuit: Morphism
    context: Context
    previous: Stage | None = None
    name: str = ""
    steps: Sequence[Step] = ()

    @cached_property
    def key(self) -> tuple[float, ...]:
        return self.context.key(self.circuit)

    def history(self) -> list[Stage]:
        """The stages from the first after the start to this one."""
        stages, stage = [], self
        while stage.previous is not None:
            stages.append(stage)
            stage = stage.previous
        return stages[::-1]

    def chain(self) -> tuple[Step, ...]:
        return tuple(step for stage in self.history() for step in stage.steps)


def pass_name(each: Pass) -> str:
    return str(getattr(each, "name", None) or getattr(each, "__name__", type(each).__name__))


class Run:
    """Passes may be tried from any stage. Only the chain that leads to a new best circuit is checked."""

    def __init__(self, circuit: Morphism, context: Context, check: bool = True, progress: Progress | None = None):
        self.context, self._check, self._progress = context, check, progress
        self._given = circuit
        self.start = self.best = Stage(circuit, context)
        self._bounds: dict[Stage, float | None] = {self.start: 0.0}

    def anew(self, effort: str, start: Stage | None = None) -> Run:
        """A run at that effort, from the same start or a later stage. What it checks need not be checked again here."""
        told = self._progress
        progress = told and (lambda name, best: told(name, min(best, self.best.key[0])))
        other = Run(self._given, replace(self.context, effort=effort), self._check, progress)
        other.start = other.best = start or self.start
        other._bounds = self._bounds
        return other

    def attempt(self, stage: Stage, *passes: Pass, effort: str | None = None) -> Stage:
        """Where the passes lead from `stage`, better or worse, and not yet checked."""
        for each in passes:
            if self.context.stopped and stage is not self.start:
                break
            name = pass_name(each)
            if self._progress:
                self._progress(name, self.best.key[0])
            spent = max((self._bounds.get(earlier) or 0.0 for earlier in stage.history()), default=0.0)
            context = replace(
                self.context, effort=effort or self.context.effort, tolerance=self.context.tolerance - spent
            )
            if steps := each(stage.circuit, context):
                stage = Stage(steps[-1].to, self.context, stage, name, steps)
        return stage

    def offer(self, *stages: Stage) -> bool:
        """Make the cheapest of the stages that the checker accepts the best, if it is better."""
        for stage in sorted(stages, key=lambda stage: stage.key):
            if stage.key < self.best.key and self.bound(stage) is not None:
                self.best = stage
                return True
        return False

    def adopt(self, stage: Stage) -> bool:
        """Make a new stage the best if it costs no more, whatever the counts that break ties."""
        if stage is self.best or stage.key[0] > self.best.key[0] or self.bound(stage) is None:
            return False
        self.best = stage
        return True

    def improve(self, *passes: Pass) -> bool:
        """Try the passes in turn on the best circuit, and keep what gains."""
        return any([self.offer(self.attempt(self.best, each)) for each in passes])  # noqa: C419

    def bound(self, stage: Stage) -> float | None:
        """How far `stage` is from the start, or None if the checker refuses a step on the way."""
        total: float | None = 0.0
        for each in stage.history():
            if each not in self._bounds:
                self._bounds[each] = None if total is None else self._checked(each, total)
            total = self._bounds[each]
        return total

    def _checked(self, stage: Stage, spent: float) -> float | None:
        if not self._check or stage.previous is None:
            return spent
        start, steps = stage.previous.circuit, stage.steps
        sense = Sense.PHASE if self.context.exact_phase else Sense.between(self._given, stage.circuit)
        if sense > Sense.between(self._given, start, exact_phase=True):  # What was spent holds of channels only.
            start, steps, spent = self._given, stage.chain(), 0.0
        try:
            claim = Claim(sense, self.context.tolerance - spent)
            # More steps may follow, so an order can be chosen only at the start.
            is_whole = len(steps) == len(stage.chain()) and not (steps[-1].kind == "order" and steps[-1].backward)
            return spent + check_chain(start, steps, stage.circuit, claim, is_whole=is_whole)
        except Rejected as reason:
            logging.getLogger("catq").warning("catq: the pass %s is dropped; the checker says: %s", stage.name, reason)
            return None
