"""The state of the sparse simulator: only the basis states that have an amplitude.

Term t has the amplitude `amplitudes[t]`, and the value `bits[row, t]` on each row. Terms belong to
*branches*, which differ in what the garbage holds and so never interfere: the state is the mixture of
its branches. No two terms of a branch have the same bits.
"""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import NDArray

from catq.support.errors import CatqError
from catq.support.limits import MAX_DENSE_BYTES, require

Controls = tuple[tuple[int, bool], ...]
"""Rows, and the values that they must have for a gate to act."""
Labels = NDArray[np.int64]
Mask = NDArray[np.bool_]

MOST_TERMS = 2**22
NOISE = 1e-13
"""An amplitude this small is what rounding leaves of a cancellation."""


class Superposition:
    """A mutable state. `error` bounds the norm of all that was dropped as noise."""

    def __init__(self, bits: Mask, amplitudes: NDArray[np.complex128], most_terms: int = MOST_TERMS) -> None:
        self.bits, self.amplitudes, self.most_terms = bits, amplitudes, most_terms
        self.branch: Labels = np.zeros(len(amplitudes), dtype=np.int64)
        self.error = 0.0
        self._free: list[int] = []
        self._garbage: list[int] = []

    def __len__(self) -> int:
        return len(self.amplitudes)

    @property
    def weights(self) -> NDArray[np.float64]:
        return np.abs(self.amplitudes) ** 2

    def where(self, controls: Controls) -> Mask:
        """The terms that the controls select."""
        mask = None
        for row, value in controls:
            agrees = self.bits[row] if value else ~self.bits[row]
            mask = agrees if mask is None else mask & agrees
        return np.ones(len(self), dtype=bool) if mask is None else mask

    def given(self, controls: Controls) -> Self:
        """A new state with norm 1, of the terms that the controls select."""
        other = copy.copy(self)
        other._free, other._garbage = list(self._free), list(self._garbage)
        other._keep(np.flatnonzero(self.where(controls)))
        other.amplitudes /= np.linalg.norm(other.amplitudes)
        return other

    def allocate(self) -> int:
        """A row that is 0 in every term."""
        if not self._free:
            rows, more = len(self.bits), 1 + len(self.bits) // 4
            self._reserve(rows + more, len(self))
            self.bits = np.concatenate([self.bits, np.zeros((more, len(self)), dtype=bool)])
            self._free = list(range(rows, rows + more))
        return self._free.pop()

    def assert_zero(self, row: int) -> None:
        """Keep the terms in which the row is 0, and free it."""
        if self.bits[row].any():
            self._keep(np.flatnonzero(~self.bits[row]))
        self._free.append(row)

    def discard(self, row: int) -> None:
        """The row stays until terms could next interfere, so that a circuit's last measurements cost nothing."""
        self._garbage.append(row)

    def flip(self, row: int, controls: Controls) -> None:
        self.bits[row] ^= self.where(controls)

    def scale(self, factor: complex, controls: Controls) -> None:
        if factor != 1:
            np.multiply(self.amplitudes, factor, out=self.amplitudes, where=self.where(controls))

    def move(self, sources: Sequence[int], rows: Sequence[int], controls: Controls) -> None:
        """In the selected terms, `rows` take the values of `sources`, which are the same rows in another order."""
        self.bits[list(rows)] = np.where(self.where(controls), self.bits[list(sources)], self.bits[list(rows)])

    def mix(self, row: int, matrix: NDArray[np.complex128], controls: Controls) -> None:
        """Apply a 2 by 2 matrix. Terms that differ only in `row` are paired, at the cost of a sort."""
        self._collect_garbage()
        selected = self.where(controls)
        active, idle = selected.nonzero()[0], (~selected).nonzero()[0]
        values = self.bits[row, active].view(np.uint8)
        if 0 < np.count_nonzero(values) < len(values):
            others = self.bits.take(active, axis=1)
            others[row] = False
            first, pair = group(others, self.branch[active])
        else:
            first = pair = np.arange(len(active))
        before = np.zeros((2, len(first)), dtype=complex)
        before[values, pair] = self.amplitudes[active]
        after = matrix @ before
        sizes = np.abs(after)
        self.error += float(np.linalg.norm(sizes[sizes <= NOISE]))
        value, survivor = (sizes > NOISE).nonzero()
        self._keep(np.concatenate([idle, active[first[survivor]]]))
        self.bits[row, len(idle) :] = value
        self.amplitudes[len(idle) :] = after[value, survivor]

    def _reserve(self, rows: int, terms: int) -> None:
        require(terms, self.most_terms, "basis states in a sparse simulation")
        require(3 * (rows + 48) * terms, MAX_DENSE_BYTES, "bytes for a sparse simulation")

    def _keep(self, terms: NDArray[np.intp]) -> None:
        self._reserve(len(self.bits), len(terms))
        self.bits = self.bits.take(terms, axis=1)
        self.amplitudes, self.branch = self.amplitudes[terms], self.branch[terms]

    def _collect_garbage(self) -> None:
        """Split the branches by what the discarded rows hold, and free those rows."""
        if self._garbage and len(self):
            rows, self._garbage = self._garbage, []
            first, branch = group(self.bits[rows], self.branch)
            parents, self.branch = self.branch[first], branch
            self.bits[rows] = False
            self._free += rows
            self._thin(parents)

    def _thin(self, parents: Labels) -> None:
        """Join branches that are one state up to a factor, as the four outcomes of teleportation are.

        A branch's overlap with a fixed vector proposes its twin, and comparing their terms decides.
        """
        if len(parents) < 2:
            return
        _, basis = group(self.bits)
        order = np.lexsort((basis, self.branch))
        self._keep(order)
        basis, branch, weight = basis[order], self.branch, np.bincount(self.branch, self.weights)
        sizes = np.bincount(branch)
        starts = np.cumsum(sizes) - sizes
        pivots = self.amplitudes[starts]
        unit = self.amplitudes * (np.abs(pivots) / pivots / np.sqrt(weight))[branch]
        overlap = np.bincount(branch, (unit * np.exp(1j * basis)).real).round(9)
        _, first, kind = np.unique(overlap + 1j * sizes, return_index=True, return_inverse=True)
        twin = first[kind]
        partner = np.arange(len(self)) + (starts[twin] - starts)[branch]
        differs = (basis != basis[partner]) | (np.abs(unit - unit[partner]) > NOISE)
        twin = np.where(np.bincount(branch, differs) > 0, np.arange(len(twin)), twin)
        self.amplitudes = unit * np.sqrt(np.bincount(twin, weight, minlength=len(twin)))[branch]
        self._keep(np.flatnonzero(twin[branch] == branch))


class Shots(Superposition):
    """A state that keeps only the branches that some shot takes. Each has norm 1, and `shots` counts its takers."""

    def __init__(self, start: Superposition, shots: int, seed: int | None) -> None:
        super().__init__(start.bits, start.amplitudes, start.most_terms)
        self.shots: Labels = np.array([shots])
        self._random = np.random.default_rng(seed)

    def assert_zero(self, row: int) -> None:
        if self.weights[self.bits[row]].sum() > NOISE:
            raise CatqError("cannot sample this circuit: a wire that it asserts to be 0 can be 1")
        super().assert_zero(row)

    def draw(self, parents: Labels, weights: NDArray[np.float64]) -> Labels:
        """Share each branch's shots among its parts. Part i is of the branch `parents[i]`."""
        order = np.argsort(parents, kind="stable")
        taken = np.zeros(len(parents), dtype=np.int64)
        for parts in np.split(order, np.flatnonzero(np.diff(parents[order])) + 1):
            taken[parts] = self._random.multinomial(
                self.shots[parents[parts[0]]], weights[parts] / weights[parts].sum()
            )
        return taken

    def _thin(self, parents: Labels) -> None:
        weights = np.bincount(self.branch, self.weights).astype(float)
        self.shots = self.draw(parents, weights)
        self.amplitudes = self.amplitudes / np.sqrt(weights)[self.branch]
        self._keep(np.flatnonzero(self.shots[self.branch]))


def group(bits: Mask, labels: Labels | None = None) -> tuple[NDArray[np.intp], Labels]:
    """Number the distinct columns, in ascending order of label and bits: one column of each, and each one's number."""
    varying = bits[(bits != bits[:, :1]).any(axis=1)]
    numbers = np.zeros(bits.shape[1], dtype=np.int64) if labels is None else labels
    for start in range(0, len(varying) or 1, 32):
        for byte in np.packbits(varying[start : start + 32], axis=0):
            numbers = numbers << 8 | byte
        _, first, numbers = np.unique(numbers, return_index=True, return_inverse=True)
    return first, numbers
