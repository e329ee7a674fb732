"""A dense state vector in single precision, for light cones of twenty qubits and more."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from catq.checker.matrices.runs import Array, Run
from catq.checker.senses import Claim
from catq.prover.products import tensor
from catq.prover.windows.light_cone import lines_of
from catq.support.jit import hot_kernel

_ROUNDING = 1e-6
"""What one run may add to the error: eight units of rounding, times the norm of a unitary's absolute values."""
_CHUNK = 2**16


def density_after(runs: Sequence[Run], seen: Sequence[int], claim: Claim) -> tuple[Array, float]:
    """The density matrix of the lines `seen` once the runs have acted on |0…0⟩, and a bound on the vector's error.

    A line joins the vector only when no run is ready without it, so the first runs are cheap.
    """
    bit: dict[int, int] = {}
    state, waiting = np.zeros(1 << max(2, len(lines_of(runs, *seen))), np.complex64), list(runs)
    state[0] = 1
    while waiting:
        claim.keep_time()
        first: dict[int, int] = {}
        ready = [at for at, run in enumerate(waiting) if {first.setdefault(line, at) for line in run.lines} == {at}]
        lines, matrix, *_ = waiting.pop(min(ready, key=lambda at: sum(n not in bit for n in waiting[at].lines)))
        places = [bit.setdefault(line, len(bit)) for line in lines]
        if len(places) == 1:
            places, matrix = [*places, int(not places[0])], tensor([matrix, np.eye(2)])
        _apply(state[: max(4, 1 << len(bit))], matrix.astype(np.complex64), *places)
    places = [bit.setdefault(line, len(bit)) for line in seen]
    rows = np.array([sum((row >> at & 1) << p for at, p in enumerate(places[::-1])) for row in range(2 ** len(seen))])
    density = np.zeros((len(rows), len(rows)), dtype=complex)
    for start in range(0, size := 1 << len(bit) - len(seen), _CHUNK):
        columns = np.arange(start, min(size, start + _CHUNK))
        for place in sorted(places):
            columns += columns >> place << place
        table = state[rows[:, None] + columns].astype(complex)
        density += table @ table.conj().T
    return density, _ROUNDING * len(runs)


@hot_kernel
def _apply(state: Any, m: Any, top: int, bottom: int) -> None:
    """A matrix on two bits of the index, in place and in one pass."""
    low, high = min(top, bottom), max(top, bottom)
    one, two = np.uint64(1 << bottom), np.uint64(1 << top)
    for count in range(len(state) >> 2):
        spread = count + (count >> low << low)
        at = np.uint64(spread + (spread >> high << high))
        a, b, c, d = state[at], state[at + one], state[at + two], state[at + one + two]
        state[at] = m[0, 0] * a + m[0, 1] * b + m[0, 2] * c + m[0, 3] * d
        state[at + one] = m[1, 0] * a + m[1, 1] * b + m[1, 2] * c + m[1, 3] * d
        state[at + two] = m[2, 0] * a + m[2, 1] * b + m[2, 2] * c + m[2, 3] * d
        state[at + one + two] = m[3, 0] * a + m[3, 1] * b + m[3, 2] * c + m[3, 3] * d
