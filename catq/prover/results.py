"""What two circuits make of one input, and how far apart that is."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from catq.checker.matrices.runs import Array, aligned


class Result(NamedTuple):
    """A mixed state, as terms: each has a basis state of the outputs, and a branch for what the garbage holds."""

    basis: np.ndarray
    branch: np.ndarray
    amplitudes: Array

    def take(self, terms: np.ndarray) -> Result:
        return Result(self.basis[terms], self.branch[terms], self.amplitudes[terms])

    def vector(self, size: int) -> Array:
        return _summed(self.basis, self.amplitudes, size)

    def chances(self, size: int) -> np.ndarray:
        cells, which = np.unique(self.branch * size + self.basis, return_inverse=True)
        return np.bincount(cells % size, np.abs(_summed(which, self.amplitudes, len(cells))) ** 2, size)

    def density_times(self, vector: Array) -> Array:
        overlaps = _summed(self.branch, self.amplitudes.conj() * vector[self.basis], 0)
        return _summed(self.basis, self.amplitudes * overlaps[self.branch], len(vector))


def _summed(labels: np.ndarray, values: Array, size: int) -> Array:
    return np.bincount(labels, values.real, size) + 1j * np.bincount(labels, values.imag, size)


class Comparison(NamedTuple):
    """`size` is the number of basis states, and `name` spells one. Only states that are not `mixed` have a phase."""

    size: int
    name: Callable[[int], str]
    mixed: bool
    exact_phase: bool

    def distance(self, a: Result, b: Result) -> float:
        """A lower bound on the circuits' distance: that of the two vectors, or at most the trace distance."""
        if not self.mixed:
            ours, theirs = a.vector(self.size), b.vector(self.size)
            return float(np.linalg.norm(ours - (theirs if self.exact_phase else aligned(theirs, ours))))
        vector = np.exp(1j * np.arange(self.size) ** 2.0) / np.sqrt(self.size)
        for _ in range(3):  # Power iteration on the difference of the density matrices.
            vector = a.density_times(vector) - b.density_times(vector)
            vector /= (length := float(np.linalg.norm(vector))) or 1
        return max(length, float(np.abs(a.chances(self.size) - b.chances(self.size)).sum())) / 2

    def describe(self, a: Result, b: Result, distance: float) -> str:
        ours, theirs = a.chances(self.size), b.chances(self.size)
        gaps = ours - theirs
        if min(ours.max(initial=0), theirs.max(initial=0)) > 1 - 1e-12 and ours.argmax() != theirs.argmax():
            return f"the first gives {self.name(int(ours.argmax()))} and the second {self.name(int(theirs.argmax()))}"
        if min(ours.sum(), theirs.sum()) < 1e-12:
            return f"only the {'first' if ours.sum() > theirs.sum() else 'second'} is defined"
        if abs(gaps[worst := int(np.abs(gaps).argmax())]) > max(1e-9, distance / self.size / 100):
            chances = f"{ours[worst]:.10g} in the first and {theirs[worst]:.10g} in the second"
            return f"the output {self.name(worst)} has probability {chances}"
        what = "coherences" if self.mixed else "phases"
        return f"the outputs have like probabilities but other {what}, and are {distance:.3g} apart"
