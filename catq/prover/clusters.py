"""A pure state of many qubits, as a product of sparse states on few.

Each qubit is written in the basis in which its own density matrix is diagonal, so one-qubit gates cost nothing. The
whole is small wherever a state has few terms or little entanglement: in arithmetic, in a Fourier transform, and in a
circuit that moves a few particles.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from catq.checker.matrices.runs import ROUNDING, Array
from catq.checker.senses import Rejected
from catq.prover.products import tensor

_WIDEST = 62
_NOTHING = 1e-10
_GAP = 1e-3
_IDLE = np.eye(2, dtype=complex)
_ZERO = np.zeros(1, dtype=np.int64), np.ones(1, dtype=complex)


class _Cluster(NamedTuple):
    """Bit k of a key is the value of `lines[k]`."""

    lines: tuple[int, ...]
    keys: NDArray[np.int64]
    amplitudes: Array


class Clusters:
    """A line that nothing has touched is in |0⟩. The true state is within `error`. `work` counts down, in terms."""

    def __init__(self, work: int) -> None:
        self._of: dict[int, _Cluster] = {}
        self._basis: dict[int, Array] = {}
        self.error, self.work = 0.0, work

    def copy(self) -> Clusters:
        other = copy.copy(self)
        other._of, other._basis = self._of.copy(), self._basis.copy()
        return other

    def apply(self, matrix: Array, lines: Sequence[int]) -> None:
        if len(lines) == 1:
            self._basis[lines[0]] = matrix @ self._basis.get(lines[0], _IDLE)
            return
        rest, table = self._table(lines)
        table = table @ matrix.T
        for at, line in enumerate(lines):
            flat = table.reshape(len(table) << at, 2, -1)
            weights, basis = np.linalg.eigh(-np.einsum("aib,ajb->ij", flat, flat.conj()))
            self._basis[line] = basis = basis if weights[1] - weights[0] > _GAP else _IDLE
            table = (basis.conj().T @ flat).reshape(table.shape)
        self._store(rest, lines, table)

    def density(self, lines: Sequence[int]) -> Array:
        """The density matrix of these lines, the first being the most significant."""
        table = self._table(lines)[1]
        return table.T @ table.conj()

    def project(self, line: int, value: int) -> None:
        """Keep the part, which must not be empty, in which a line has this value.

        The state is scaled to length 1 again, and `error` stays a bound for the part as it was before that.
        """
        rest, table = self._table([line])
        length = float(np.linalg.norm(table[:, value]))
        self._store(rest, [], table[:, [value]] / length)
        self._of.pop(line, None)
        self._basis[line] = _IDLE[::-1] if value else _IDLE

    def _table(self, lines: Sequence[int]) -> tuple[_Cluster, Array]:
        """The other lines of their clusters with the keys that occur, and a row of amplitudes for each key."""
        whole = self._joined(self._of.get(line) or _Cluster((line,), *_ZERO) for line in lines)
        keys, columns, others = whole.keys, np.zeros(len(whole.keys), dtype=np.int64), list(whole.lines)
        for line in lines:
            at = others.index(line)
            columns = 2 * columns + (keys >> at & 1)
            keys = keys >> at + 1 << at | keys & (1 << at) - 1
            del others[at]
        keys, rows = np.unique(keys, return_inverse=True) if others else (keys[:1], 0)
        table = np.zeros((len(keys), 2 ** len(lines)), dtype=complex)
        table[rows, columns] = whole.amplitudes
        basis = tensor(self._basis.get(line, _IDLE) for line in lines)
        return _Cluster(tuple(others), keys, table[:, 0]), table @ basis.T

    def _joined(self, clusters: Iterable[_Cluster]) -> _Cluster:
        first, *rest = each = list({id(cluster): cluster for cluster in clusters}.values())
        self.work -= 200 + math.prod(len(cluster.keys) for cluster in each)
        if self.work < 0 or sum(len(cluster.lines) for cluster in each) > _WIDEST:
            raise Rejected("the state is too entangled to follow")
        for other in rest:
            keys = (other.keys[:, None] << len(first.lines) | first.keys).ravel()
            first = _Cluster(first.lines + other.lines, keys, np.outer(other.amplitudes, first.amplitudes).ravel())
        return first

    def _store(self, rest: _Cluster, lines: Sequence[int], table: Array) -> None:
        """A line that is 0 in every term leaves the cluster."""
        kept = np.abs(table) > _NOTHING
        self.error += float(np.linalg.norm(table[~kept])) + 16 * ROUNDING
        rows, columns = np.nonzero(kept)
        keys, others = rest.keys[rows], list(rest.lines)
        for at, line in enumerate(reversed(lines)):
            if (bits := columns >> at & 1).any():
                keys = keys | bits << len(others)
                others.append(line)
            else:
                self._of.pop(line, None)
        self._of.update(dict.fromkeys(others, _Cluster(tuple(others), keys, table[kept])))
