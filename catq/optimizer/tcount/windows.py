"""Windows of a bounded number of rotations, and the work that each rotation may have."""

from __future__ import annotations

import numpy as np

from catq.algebra.counting.counts import tally
from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.tape import EIGHTHS, P, Tape
from catq.algebra.terms.morphism import Morphism
from catq.analysis.parts import Parts
from catq.checker.steps.parts import touched
from catq.optimizer.context import Context

_WINDOW = 1200
_MOST_LINES = 1500
"""A window's tableau grows as the square of its lines, so a wider one is left alone."""
_WORK_PER_ROTATION = 5_000_000
_MOST_WORK = 20_000_000_000


def work_per_rotation(circuit: Morphism, context: Context) -> int:
    """A fixed amount for each effort, but less in a circuit so large that it would take too long."""
    return max(context.work, 1) * min(_WORK_PER_ROTATION, _MOST_WORK // max(tally(lower(circuit))[1], 1))


def evenly_cut(stretches: Parts, counted: np.ndarray, most: int) -> np.ndarray:
    """New part numbers, which cut each stretch into equal pieces with at most so many of the counted gates."""
    totals = np.bincount(stretches.numbers, counted, minlength=1).astype(np.int64)
    pieces = totals // most + 1
    numbers: np.ndarray = (np.cumsum(pieces) - pieces)[stretches.numbers]
    for stretch in np.flatnonzero(pieces > 1).tolist():
        gates = stretches.gates(stretch)
        numbers[gates] += np.cumsum(counted[gates]) * pieces[stretch] // (totals[stretch] + 1)
    return numbers


def windows(stretches: Parts, fewest: int, most: int | None = None) -> tuple[Parts, list[int]]:
    """Cut each stretch into equal windows of at `most` so many rotations, and list those with `fewest` T gates."""
    tape = Tape.of(stretches.netlist)
    unitary = (tape.kind == P) & (stretches.numbers % 2 == 0)
    odd = unitary & (tape.arg < len(EIGHTHS)) & (tape.arg % 2 == 1)
    rotations = odd | unitary & (tape.arg >= len(EIGHTHS))
    numbers = evenly_cut(stretches, rotations, min(most or _WINDOW, _WINDOW))
    parts, worthwhile = Parts(stretches.netlist, numbers), np.flatnonzero(np.bincount(numbers[odd]) >= fewest).tolist()
    return parts, [part for part in worthwhile if len(touched(parts.netlist, parts.gates(part))) <= _MOST_LINES]
