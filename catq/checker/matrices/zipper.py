"""What the start of one circuit does beyond the start of another, as a product of small matrices.

With A and B the gates taken so far, the windows multiply to A·B†. Where the circuits do the same thing in other
gates, a window grows over those gates and then splits into single wires again.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from catq.checker.matrices.runs import ROUNDING, Array, Run, applied
from catq.checker.senses import Rejected

WIDEST_WINDOW = 7
_NOISE = 1e-11
_IDLE = np.eye(2, dtype=complex)
_CROSSED = np.ix_([0, 2, 1, 3], [0, 2, 1, 3])


class Window(NamedTuple):
    """A matrix to `lines[0]` of the first circuit from `lines[1]` of the second, with an axis for each in turn."""

    lines: tuple[tuple[int, ...], tuple[int, ...]]
    tensor: Array

    @property
    def width(self) -> int:
        return len(self.lines[0])

    def axis(self, side: int, line: int) -> int:
        return side * self.width + self.lines[side].index(line)


def wire(ours: int, theirs: int) -> Window:
    return Window(((ours,), (theirs,)), np.eye(2, dtype=complex))


def joined(windows: Sequence[Window]) -> Window:
    first, *rest = windows
    for other in rest:
        if (m := first.width) + (n := other.width) > WIDEST_WINDOW:
            raise Rejected("a window grows too wide")
        order = [*range(m), *range(2 * m, 2 * m + n), *range(m, 2 * m), *range(2 * m + n, 2 * (m + n))]
        lines = first.lines[0] + other.lines[0], first.lines[1] + other.lines[1]
        first = Window(lines, np.multiply.outer(first.tensor, other.tensor).transpose(order))
    return first


def extended(window: Window, side: int, run: Run) -> Window:
    """The window once a run of that side, on lines of the window, has been taken."""
    matrix = run.matrix.conj() if side else run.matrix
    return Window(window.lines, applied(matrix, window.tensor, [window.axis(side, line) for line in run.lines]))


def split(window: Window, ours: int, theirs: int, most: float = math.inf) -> tuple[Window, Window, float] | None:
    """One wire and the rest, and how far their product is from the window. None if that is clearly above `most`."""
    axes, count = (window.axis(0, ours), window.axis(1, theirs)), window.width - 1
    flat = window.tensor.transpose([*axes, *(a for a in range(window.tensor.ndim) if a not in axes)]).reshape(4, -1)
    gram = flat @ flat.conj().T
    single = gram[:, gram.diagonal().real.argmax()]
    single = single * math.sqrt(2 / np.vdot(single, single).real)
    rest = single.conj() @ flat / 2
    left = flat - single[:, None] * rest
    error = math.sqrt(np.vdot(left, left).real)
    if error > most * 2 ** (window.width / 2):
        return None
    if error > _NOISE:
        square = left.reshape(2, 2, 2**count, 2**count).transpose(0, 2, 1, 3).reshape(2 << count, -1)
        error = float(np.linalg.norm(square, 2))
    lines = tuple(n for n in window.lines[0] if n != ours), tuple(n for n in window.lines[1] if n != theirs)
    parts = Window(((ours,), (theirs,)), single.reshape(2, 2)), Window(lines, rest.reshape((2,) * 2 * count))
    return *parts, error + ROUNDING * 2**window.width


def passing_z(window: Window, ours: int, theirs: int, sign: int) -> float:
    """How far Z after the window is from `sign` times Z before it. That bounds the same for any turn about Z."""
    if theirs not in window.lines[1]:
        raise Rejected("two turns are on different wires")
    z = np.diag([1, -1]).astype(complex)
    after, before = (applied(z, window.tensor, [window.axis(*end)]) for end in enumerate((ours, theirs)))
    return float(np.linalg.norm(after - sign * before)) + ROUNDING * 2**window.width


def unrouted(runs: Sequence[Run], width: int) -> tuple[list[Run], list[int], float]:
    """The runs without those that only swap or do not entangle, and with the runs that then meet joined.

    A wire keeps the number of the line on which it starts. Also gives the wire that ends on each line, and the error.
    """
    name, error, result = list(range(width)), 4 * ROUNDING * len(runs), list[Run | None]()
    stacks: list[list[int]] = [[-1 - line] for line in range(width)]
    waiting: dict[int, Array] = {}
    for run in runs:
        lines, own = run.lines, tuple(name[line] for line in run.lines)
        if run.fence is not None:
            result += [Run((w,), waiting.pop(w)) for w in own if w in waiting]
            run = run._replace(lines=own)
        elif len(own) == 1:
            waiting[own[0]] = run.matrix @ waiting.get(own[0], _IDLE)
            continue
        else:
            top, bottom = (waiting.pop(w, _IDLE) for w in own)
            matrix, places = run.matrix @ (top[:, None, :, None] * bottom[:, None]).reshape(4, 4), run.places
            if (last := stacks[own[0]][-1]) == stacks[own[1]][-1] and (old := result[last]) and old.fence is None:
                result[max(stacks[w].pop() for w in own)], places = None, old.places + places
                matrix = matrix @ (old.matrix if old.lines == own else old.matrix[_CROSSED])
            window, run = Window((own, own), matrix.reshape(2, 2, 2, 2)), Run(own, matrix, None, places)
            if parts := split(window, own[0], own[0], _NOISE) or split(window, own[0], own[1], _NOISE):
                for line, part in zip(lines, parts[:2], strict=True):
                    (name[line],) = part.lines[1]
                    waiting[name[line]] = part.tensor
                error += parts[2]
                continue
        for each in own:
            stacks[each].append(len(result))
        result.append(run)
    return [*filter(None, result), *(Run((w,), matrix) for w, matrix in waiting.items())], name, error
