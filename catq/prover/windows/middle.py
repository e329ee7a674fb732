"""What is left between two circuits once they have been cancelled from the front and from the back.

The front shows A₁ = F·B₁ and the back B₃ = A₃·G, where F and G are products of windows. So the second circuit is the
first with G·F† put in between A₁ and A₃. That falls into pieces on a few wires, and a wrong gate is the one piece that
is not the identity.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Collection, Iterable, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from catq.checker.matrices.runs import Array, Run, aligned
from catq.checker.matrices.zipper import Window, wire
from catq.checker.senses import Rejected
from catq.checker.steps.windows import Zipper
from catq.prover.windows.zipping import Zipping, first_ready, taking

_WIDEST_PIECE = 9
_MOST_RUNS = 400


class Piece(NamedTuple):
    """Kraus operators on `lines` of the first circuit: its ancillas have come in as |0⟩ and gone out as garbage."""

    lines: tuple[int, ...]
    kraus: Array
    others: tuple[int, ...]
    """The lines of the second circuit that it came from."""

    @property
    def distance(self) -> float:
        """How far it is from the identity, whatever that leaves in the garbage."""
        size = self.kraus.shape[-1]
        garbage = self.kraus.trace(axis1=1, axis2=2)
        garbage = garbage / length if (length := np.linalg.norm(garbage)) > 1e-9 else np.eye(len(garbage))[0]
        idle = (garbage[:, None, None] * np.eye(size)).reshape(-1, size)
        return float(np.linalg.norm(self.kraus.reshape(-1, size) - aligned(idle, self.kraus.reshape(-1, size)), 2))


class Middle(NamedTuple):
    """`front` has taken all that `back` has not. `pieces` starts with the farthest from the identity."""

    front: Zipper
    back: Zipper
    pieces: list[Piece]
    error: float
    stuck: Sequence[tuple[int, int]] = ()
    """The side and the number of each run that cancelled from neither end."""


def turned(front: Zipper, whole: bool = False) -> Zipper:
    """A zipper on the inverses of the runs that `front` has not taken, or of all of them, from the end."""
    back = copy.copy(front)
    back.runs = [[run._replace(matrix=run.matrix.conj().T) for run in runs] for runs in front.runs]
    back.queues = [
        [queue[0 if whole else taken :][::-1] for queue, taken in zip(queues, counts, strict=True)]
        for queues, counts in zip(front.queues, front.taken, strict=True)
    ]
    wires = [wire(*ends) for ends in front.ends]
    back.windows = [sorted(wires, key=lambda window: window.lines[side]) for side in (0, 1)]
    back.taken, back.error = [[0] * len(wires) for _ in (0, 1)], 0.0
    return back


def middle(front: Zipper) -> Middle:
    """Raises `Rejected` unless what is left falls into small pieces."""
    back, front = Zipping(turned(front)).run().state, front.copy()
    left = [
        (side, number)
        for side in (0, 1)
        for queue, taken in zip(back.queues[side], back.taken[side], strict=True)
        for number in queue[taken:]
    ]
    if len(left := list(dict.fromkeys(left))) > _MOST_RUNS:
        raise Rejected(f"{len(left):,} blocks of gates do not cancel within small windows")
    stuck = tuple(left)
    while left:
        seed = first_ready(front, left[0])
        if front.runs[seed[0]][seed[1]].fence is not None:
            raise Rejected("a measurement or another fence has no partner in the other circuit")
        front = taking(front, seed)
        left.remove(seed)
    pieces = [_piece(*windows, spare_lines(front)) for windows in _linked(front, back)]
    pieces = sorted((piece for piece in pieces if piece.lines), key=lambda piece: -piece.distance)
    return Middle(front, back, pieces, math.expm1(2 * (front.error + back.error)), stuck)


def spare_lines(state: Zipper) -> frozenset[int]:
    """The lines of the first circuit that come from the heap, meet no gate, and end as garbage."""
    heap = state.netlists[0].frame.heap
    return frozenset(line for line in heap if line in state.garbage[0] and not state.queues[0][line])


def _linked(front: Zipper, back: Zipper) -> Iterable[tuple[list[Window], list[Window]]]:
    """The windows of both ends, in groups that share no line. A spare line may join one group and leave another."""
    spare, seen = spare_lines(front), set[int]()
    for start in front.windows[1]:
        group: tuple[list[Window], list[Window]] = [], []
        stack = [(0, start)]
        while stack:
            end, window = stack.pop()
            if id(window) not in seen:
                seen.add(id(window))
                group[end].append(window)
                other = (back, front)[end].windows
                stack += [(1 - end, other[0][line]) for line in window.lines[0] if line not in spare]
                stack += [(1 - end, other[1][line]) for line in window.lines[1]]
        if group[0]:
            yield group


def _piece(front: Sequence[Window], back: Sequence[Window], spare: Collection[int]) -> Piece:
    others = tuple(line for window in front for line in window.lines[1])
    lines = tuple(line for window in front for line in window.lines[0] if line not in spare)
    if len(others) > _WIDEST_PIECE:
        raise Rejected(f"what does not cancel is on {len(others)} wires")
    f, g = (_matrix(windows, lines, others) for windows in (front, back))
    return Piece(lines, g @ f[0].conj().T, others)


def _matrix(windows: Sequence[Window], lines: Sequence[int], others: Sequence[int]) -> Array:
    """The product of the windows, from `others` to `lines`, for each value of their further lines."""
    axes = [(side, line) for window in windows for side in (0, 1) for line in window.lines[side]]
    wanted = [*((0, line) for line in lines), *((1, line) for line in others)]
    order = [*(at for at, axis in enumerate(axes) if axis not in wanted), *map(axes.index, wanted)]
    product: Array = reduce(np.multiply.outer, (window.tensor for window in windows))
    return product.transpose(order).reshape(-1, 2 ** len(lines), 2 ** len(others))


def split_runs(state: Zipper, side: int) -> tuple[list[Run], list[Run]]:
    """The runs of one circuit that have been taken, and the others, each in their order."""
    pairs = zip(state.queues[side], state.taken[side], strict=True)
    taken = {number for queue, count in pairs for number in queue[:count]}
    runs = list(enumerate(state.runs[side]))
    return [run for number, run in runs if number in taken], [run for number, run in runs if number not in taken]
