"""What a pass is, and what it may know about the run that it is part of."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from numpy.typing import NDArray

from catq.algebra.terms.morphism import Morphism
from catq.checker.proof import Step
from catq.checker.senses import TOLERANCE
from catq.optimizer.costs import Cost, key
from catq.optimizer.gatesets.gate_set import GateSet
from catq.support import rehearsals

if TYPE_CHECKING:
    from catq.rewriting import Law

_Job = TypeVar("_Job")
_Result = TypeVar("_Result")

WORK = {"fast": 0, "normal": 1, "high": 16}
"""The budget of each effort, relative to `normal`."""


@dataclass(frozen=True)
class Context:
    """The options of one run. A pass budgets by `work` and draws from `seed`, so its result is reproducible."""

    cost: Cost = "cx"
    effort: str = "normal"
    seed: int = 0
    ancillas: bool = False
    exact_phase: bool = False
    """Will the steps be checked with their global phase? A pass keeps the phase right in any case."""
    tolerance: float = TOLERANCE
    deadline: float = math.inf
    executor: Executor | None = None
    halt: NDArray[np.uint8] = field(default_factory=lambda: np.zeros(1, dtype=np.uint8))
    """Set at the deadline and on Ctrl-C. Kernels poll `halt[0]`, and then return their best so far."""
    gates: GateSet | None = None
    """The gates in which the result will be written, after the last pass."""
    laws: Sequence[Law] = ()
    """The user's own laws."""
    declined: list[str] = field(default_factory=list)
    """Where a pass says why it does not run."""

    @property
    def clifford_t(self) -> bool:
        """Will a general rotation have to be approximated, at the price of dozens of T gates?"""
        return self.gates is not None and self.gates.approximates

    @property
    def whole_toffolis(self) -> bool:
        """Must Toffoli gates not be lowered, because they are what counts or because the gates cannot do it?"""
        return self.cost == "toffoli" or (self.gates is not None and not self.gates.is_universal)

    @property
    def work(self) -> int:
        return WORK[self.effort]

    @property
    def stopped(self) -> bool:
        return bool(self.halt[0]) or time.monotonic() > self.deadline

    def key(self, circuit: Morphism) -> tuple[float, ...]:
        """The cost, then the other counts to break ties: less is better. Depth is too slow to count for `fast`."""
        return key(circuit, self.cost, with_depth=self.work > 0)

    def expect_kernels(self, *more: str) -> None:
        """On the first run after installing, a second core then compiles some of the search's, and those of `more`."""
        if cores() > 1:
            rehearsals.expect(*["catq.optimizer.rehearsal"] * bool(self.work), *more)

    def map(self, function: Callable[[_Job], _Result], jobs: Iterable[_Job]) -> list[_Result]:
        """Run independent jobs on all cores, or on the user's executor, for which they must pickle. Keeps order."""
        jobs = list(jobs)
        if len(jobs) < 2:
            return [function(job) for job in jobs]
        if self.executor is not None:
            return [future.result() for future in [self.executor.submit(function, job) for job in jobs]]
        with ThreadPoolExecutor(min(len(jobs), cores())) as threads:
            return list(threads.map(function, jobs))


Pass = Callable[[Morphism, Context], Sequence[Step]]
"""Proposes a chain of steps from a circuit to a better one, or no steps."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
