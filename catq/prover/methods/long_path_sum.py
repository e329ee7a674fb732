"""Sums over paths again, as a last resort, with all the memory that they may have."""

from __future__ import annotations

from collections.abc import Iterator

from catq.prover.method import Finding, Problem
from catq.prover.methods.path_sum import reduce_paths

_SHORT = 2000


def long_path_sum(problem: Problem) -> Iterator[Finding]:
    if problem.left.size + problem.right.size <= _SHORT or problem.is_mostly_logic:
        yield from reduce_paths(problem, thorough=True)
