"""Running a circuit that measures and branches, along each sequence of results that it can have.

A bit is a plain value here, and no wire of the state. So feed-forward costs nothing, and a result that is asked for
can be kept alone.
"""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from catq.algebra.classical.meaning import evaluated
from catq.algebra.netlists.framing import final_measurements
from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.effects import Flow, MeasureInto, Reset
from catq.algebra.terms.flow import Assign
from catq.algebra.terms.morphism import Morphism
from catq.checker.matrices.runs import ROUNDING, Array, Run, applied, runs
from catq.checker.senses import Claim, Rejected
from catq.prover.clusters import Clusters
from catq.support.limits import require

_MOST_PATHS = 256
_WIDEST, _MOST_ENTRIES, _MOST_WORK = 20, 2**24, 2**29
_NEVER = 1e-24
_FLIP = np.array([[0, 1], [1, 0]], dtype=complex)


class Vector:
    """A dense state that is used like `Clusters`. It has an axis for each line that has been touched."""

    def __init__(self) -> None:
        self.array, self.axes = np.ones((), dtype=complex), dict[int, int]()
        self.error, self.work = 0.0, [_MOST_WORK]

    def copy(self) -> Vector:
        """Copies draw on the same `work`."""
        other = copy.copy(self)
        other.axes = self.axes.copy()
        return other

    def apply(self, matrix: Array, lines: Sequence[int]) -> None:
        axes = self._axes(lines)
        self.array, self.error = applied(matrix, self.array, axes), self.error + 8 * ROUNDING

    def density(self, lines: Sequence[int]) -> Array:
        table = self.table(lines)
        return table @ table.conj().T

    def project(self, line: int, value: int) -> None:
        self.apply(np.diag([1 - value, value]) / np.linalg.norm(self.table([line])[value]), [line])

    def table(self, lines: Sequence[int]) -> Array:
        """A row of amplitudes for each value of these lines, the first being the most significant."""
        axes = self._axes(lines)
        return np.moveaxis(self.array, axes, range(len(axes))).reshape(2 ** len(axes), -1)

    def _axes(self, lines: Sequence[int]) -> list[int]:
        for line in lines:
            if line not in self.axes:
                require(len(self.axes) + 1, _WIDEST, "qubits in a dense state")
                self.axes[line], self.array = len(self.axes), np.multiply.outer(self.array, [1, 0])
        self.work[0] -= self.array.size + 2000
        if self.work[0] < 0:
            raise Rejected("the measurements branch too often to follow them all")
        return [self.axes[line] for line in lines]


@dataclass
class Path:
    """One sequence of results: how likely it is, the bit lines that hold 1, and the state of the qubit lines."""

    state: Clusters | Vector
    chance: float = 1.0
    ones: frozenset[int] = frozenset()


class Trajectories:
    """`error` bounds how far the paths that it gives are from the true ones, as one vector."""

    def __init__(self, claim: Claim) -> None:
        self._claim, self._runs, self.lost = claim, dict[Morphism, list[Run]](), 0.0

    def error(self, paths: Sequence[Path]) -> float:
        return self.lost + sum(path.state.error for path in paths)

    def run(
        self, circuit: Morphism, lines: Sequence[int], paths: list[Path], wanted: Mapping[int, int] | None = None
    ) -> list[Path]:
        """Run a circuit on these lines. Paths are dropped as soon as a bit is sure not to end as `wanted`."""
        if circuit not in self._runs:
            self._runs[circuit] = runs(lower(circuit), self._claim)
        each = self._runs[circuit]
        last = {line: at for at, run in enumerate(each) for line in _written(run)} if wanted else {}
        for at, run in enumerate(each):
            self._claim.keep_time()
            op, own = run.fence, [lines[line] for line in run.lines]
            if op is None:
                for path in paths:
                    path.state.apply(run.matrix, own)
            elif op == MeasureInto:
                value = wanted.get(own[1]) if wanted and last[run.lines[1]] == at else None
                paths = [_set(path, {own[1]: result}) for path, result in self.measured(paths, own[0], value)]
            elif op == Reset:
                results = self.measured(paths, own[0])
                for path in (path for path, result in results if result):
                    path.state.apply(_FLIP, own)
                paths = [path for path, _ in results]
            elif isinstance(op, Assign):
                paths = [_assigned(path, op, own) for path in paths]
            elif isinstance(op, Flow):
                paths = self._branched(op, own, paths)
            else:
                raise Rejected("a circuit has a part whose meaning is not known, so it cannot be run")
        return paths

    def measured(self, paths: Sequence[Path], line: int, only: int | None = None) -> list[tuple[Path, int]]:
        """Each path with each result that it can give, or with `only` that one."""
        results = []
        for path in paths:
            chances = path.state.density([line]).diagonal().real.tolist()
            for value in (0, 1) if only is None else (only,):
                if chances[value] < _NEVER:
                    self.lost += _NEVER**0.5 + path.state.error
                    continue
                state = path.state.copy()
                state.project(line, value)
                results.append((Path(state, path.chance * chances[value], path.ones), value))
        self._require(path for path, _ in results)
        return results

    def _branched(self, op: Flow, lines: Sequence[int], paths: Sequence[Path]) -> list[Path]:
        groups: list[list[Path]] = [[] for _ in op.children]
        for path in paths:
            value = evaluated(op.test, [int(line in path.ones) for line in lines[: op.tested]])
            groups[next((at for at, case in enumerate(op.cases) if value in case), -1)].append(path)
        pairs = zip(op.children, groups, strict=True)
        return self._require(path for block, own in pairs if own for path in self.run(block, op.inner(lines), own))

    @staticmethod
    def _require(paths: Iterable[Path]) -> list[Path]:
        listed = list(paths)
        require(len(listed), _MOST_PATHS, "sequences of measurement results")
        entries = sum(path.state.array.size for path in listed if isinstance(path.state, Vector))
        require(entries, _MOST_ENTRIES, "amplitudes over all measurement results")
        return listed


def _written(run: Run) -> Sequence[int]:
    return () if run.fence is None else run.fence.inner(run.lines) if isinstance(run.fence, Flow) else run.lines


def _assigned(path: Path, op: Assign, lines: Sequence[int]) -> Path:
    value = evaluated(op.value, [int(line in path.ones) for line in lines])
    return _set(path, {lines[target]: value >> place & 1 for place, target in enumerate(op.targets)})


def _set(path: Path, values: Mapping[int, int]) -> Path:
    return replace(path, ones=path.ones.difference(values).union(line for line, value in values.items() if value))


def without_last_measurements(netlist: Netlist) -> tuple[Netlist, dict[int, int]]:
    """The netlist without the measurements that nothing follows, and the qubit line that each of their bits shows."""
    final, reads = final_measurements(netlist), {}
    for op, lines in netlist.take(np.flatnonzero(final)).gates():
        if op == MeasureInto:
            reads[lines[1]] = lines[0]
    return netlist.take(np.flatnonzero(~final)), reads
