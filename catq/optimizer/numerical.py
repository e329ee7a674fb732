"""What the passes that compute with floats share: the gates that they cannot touch, and the error they may add."""

from __future__ import annotations

import numpy as np

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.tape import FENCE, P, Tape
from catq.checker.matrices.runs import ROUNDING
from catq.optimizer.context import Context

_SLACK = 5e-10


def opaque_gates(tape: Tape) -> list[bool]:
    """Which gates have no matrix of numbers: fences, and rotations with a symbol."""
    symbolic = np.array([bool(angle.terms) for angle in tape.angles])
    return list(((tape.kind == FENCE) | ((tape.kind == P) & symbolic[tape.arg * (tape.kind == P)])).tolist())


class Allowance:
    """One pass may spend a quarter of the tolerance that is left."""

    def __init__(self, context: Context) -> None:
        self.left = context.tolerance / 4
        self.slack = min(_SLACK, self.left / 8)
        """An angle this near to a simple one is taken to be it."""

    def spend(self, error: float, window: Netlist) -> bool:
        """Pay for one window, with the rounding that the checker will add, if that is still possible."""
        error += ROUNDING * (window.size + 100) * 2**window.width
        if error > self.left:
            return False
        self.left -= error
        return True
