"""Asking a SAT solver whether a goal can be met, and keeping the lemmas with which the checker replays a "no".

Nodes that agree on random inputs are first proved equal, from the inputs up (SAT sweeping). Each such proof is
short, and so is the last one, where one search for the goal alone could be long.
"""

from __future__ import annotations

import random
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from catq.checker.paths.logic import FALSE, INPUT, TRUE, Logic
from catq.checker.paths.propagation import FORGET
from catq.checker.senses import Claim, Rejected

_RUNS = 1024
_SLICE = 500
"""Conflicts between two looks at the clock, and all that one pair of nodes gets."""
_MOST_CONFLICTS = 100_000
_MOST_SWEEP_WORK = 4_000_000


class Answer(NamedTuple):
    """The input literals that are true in a way to meet the goal, or else the lemmas that show that there is none."""

    model: set[int] | None = None
    lemmas: list[list[int]] | None = None


def random_columns(count: int, runs: int, seed: int = 0) -> list[int]:
    """Random bits for `count` inputs. Run 0 is all 0 and run 1 all 1, and many are nearly so, to meet wide controls."""
    rng, columns, share = random.Random(seed), [], runs // 8
    for _ in range(count):
        column, rare = rng.getrandbits(runs), (1 << share) - 1
        for place in range(0, 4 * share, 2 * share):
            rare &= rng.getrandbits(share) & rng.getrandbits(share)
            mask = (1 << 2 * share) - 1 << place
            column = column & ~mask | (rare | (rare ^ (1 << share) - 1) << share) << place
        columns.append(column & ~3 | 2)
    return columns


def satisfy(logic: Logic, goal: int, claim: Claim) -> Answer:
    """Raises `Rejected` if the solver gives up."""
    cone = logic.cone(goal)
    inputs = [node for node in cone if logic.nodes[node][0] == INPUT]
    columns = logic.evaluate(cone, dict(zip(inputs, random_columns(len(inputs), _RUNS), strict=True)), (1 << _RUNS) - 1)
    if met := columns[goal >> 1] ^ ((1 << _RUNS) - 1) * (goal & 1):
        return Answer({2 * node for node in inputs if columns[node] & met & -met})
    if goal == FALSE:
        return Answer(lemmas=[])
    from pysat.solvers import Glucose4

    with Glucose4(with_proof=True) as glucose:
        solver = _Solver(glucose, [0, *cone], claim)
        for clause in [[TRUE], *logic.clauses(cone)]:
            solver.add(clause)
        _sweep(solver, cone, columns)
        for _ in range(_MOST_CONFLICTS // _SLICE):
            if (possible := solver.solve([goal])) is not None:
                return Answer(solver.model() & {2 * n for n in inputs}) if possible else Answer(lemmas=solver.lemmas())
    raise Rejected(f"the SAT solver gave up after {_MOST_CONFLICTS:,} conflicts")


def _sweep(solver: _Solver, cone: Sequence[int], columns: dict[int, int]) -> None:
    """Prove each node equal to the first that has its column. An input that parts them joins the columns."""
    first, runs, work = {0: FALSE}, (1 << _RUNS) - 1, _MOST_SWEEP_WORK
    for node in cone:
        while work > 0:
            negated = columns[node] & 1
            literal = 2 * node + negated
            twin = first.setdefault(columns[node] ^ runs * negated, literal)
            if twin == literal:
                break
            parted = solver.separate(literal, twin)
            work -= len(cone) if parted else 20 * _SLICE if parted is None else 0
            if not parted:
                break
            model, top = solver.model(), runs + 1
            columns = {other: column | top * (2 * other in model) for other, column in columns.items()}
            runs |= top
            first = {columns[known >> 1] ^ runs * (known & 1): known for known in first.values()}


class _Solver:
    """Glucose, on the literals of a `Logic`."""

    def __init__(self, glucose: Any, nodes: Sequence[int], claim: Claim) -> None:
        self._glucose = glucose
        self._nodes, self._claim = nodes, claim
        self._numbers = {node: number for number, node in enumerate(nodes, 1)}

    def _numbered(self, literals: Iterable[int]) -> list[int]:
        return [self._numbers[literal >> 1] * (1 - 2 * (literal & 1)) for literal in literals]

    def _literals(self, numbers: Iterable[int]) -> list[int]:
        return [2 * self._nodes[abs(number) - 1] + (number < 0) for number in numbers]

    def add(self, clause: Sequence[int]) -> None:
        self._glucose.add_clause(self._numbered(clause))

    def solve(self, assumed: Sequence[int]) -> bool | None:
        """Can these all be true? None if one slice of work does not tell."""
        self._claim.keep_time()
        self._glucose.conf_budget(_SLICE)
        return self._glucose.solve_limited(self._numbered(assumed), expect_interrupt=True)

    def separate(self, a: int, b: int) -> bool | None:
        """Can they differ? What is found to be impossible becomes a clause."""
        for clause in ([a, b ^ 1], [a ^ 1, b]):
            if (possible := self.solve([literal ^ 1 for literal in clause])) is not False:
                return possible
            self.add([*clause, FALSE])  # Glucose logs a clause that it shortens, so this takes its place in the proof.
        return False

    def model(self) -> set[int]:
        return set(self._literals(self._glucose.get_model()))

    def lemmas(self) -> list[list[int]]:
        """Glucose also logs the empty clause whenever assumptions fail; that is no lemma."""
        lemmas = []
        for line in self._glucose.get_proof():
            self._claim.keep_time()
            if literals := self._literals(map(int, line.removeprefix("d").split()[:-1])):
                lemmas.append([FORGET, *literals] if line.startswith("d") else literals)
        return lemmas
