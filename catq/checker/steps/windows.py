"""Both circuits are taken run by run, and what one has done beyond the other stays in windows on a few wires.

This accepts resynthesis with general angles, and routing. The runs are those of `catq.checker.matrices.runs.runs`.
Data: `moves` lists [0, run] and [1, run], which take a run of the first or second circuit; [2, line, line], which
splits off the wire that joins these lines of the two; and [3, run, run], which takes one fence from both.
With `unrouted`, the runs and the lines are those that `zipper.unrouted` leaves.

Sound because, after every move, the runs taken of the first circuit equal those of the second followed by the windows,
within the error so far. At the end all runs are taken, and each window is a plain wire or acts on garbage alone.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from catq.algebra.netlists.lowering import lower
from catq.algebra.terms.effects import MeasureInto, Reset
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.morphism import Morphism
from catq.checker.frames import equally_wide, partners
from catq.checker.matrices.runs import ROUNDING, runs, unit
from catq.checker.matrices.zipper import WIDEST_WINDOW, Window, extended, joined, passing_z, split, unrouted, wire
from catq.checker.schema import FLAG, NUMBER
from catq.checker.senses import NO_FUNCTIONS, Claim, Rejected

SENSES = NO_FUNCTIONS
DATA = {"moves": [[NUMBER]], "unrouted": FLAG}

SPLIT, FENCE = 2, 3


def check(before: Morphism, after: Morphism, data: Mapping[str, Any], claim: Claim) -> float:
    state = Zipper(before, after, claim, bool(data.get("unrouted")))
    for move in data["moves"]:
        claim.keep_time()
        state.move(*move)
    return state.distance()


class Zipper:
    """`taken[side][line]` counts the runs of `queues[side][line]` that are in `windows`."""

    def __init__(self, before: Morphism, after: Morphism, claim: Claim, unrouting: bool = False) -> None:
        a, b = self.netlists = equally_wide(lower(before), lower(after))
        sides = [(runs(netlist, claim), list(range(a.width)), 0.0) for netlist in (a, b)]
        sides = [unrouted(side[0], a.width) if unrouting else side for side in sides]
        self.claim, self.runs, self.names = claim, [side[0] for side in sides], [side[1] for side in sides]
        self.queues: list[list[list[int]]] = [[[] for _ in range(a.width)] for _ in (a, b)]
        for queues, each in zip(self.queues, self.runs, strict=True):
            for number, run in enumerate(each):
                if not run.lines:
                    raise Rejected("a fence is on no line")
                for line in run.lines:
                    queues[line].append(number)
        starts, ends = partners(a.frame, b.frame)
        self.ends = [(self.names[0][ours], self.names[1][theirs]) for theirs, ours in enumerate(ends.tolist())]
        self.garbage = [{names[line] for line in n.frame.garbage} for n, names in zip((a, b), self.names, strict=True)]
        self.taken = [[0] * a.width for _ in (a, b)]
        wires = [wire(ours, theirs) for theirs, ours in enumerate(starts.tolist())]
        self.windows = [sorted(wires, key=lambda window: window.lines), wires]
        self.phase = unit(a.phase - b.phase) if claim.exact_phase else 1
        self.error = ROUNDING * (a.size + b.size + 4) * 2 ** (min(a.width, WIDEST_WINDOW) / 2)
        self.error += sides[0][2] + sides[1][2]

    def copy(self) -> Zipper:
        other = copy.copy(self)
        other.taken, other.windows = [row.copy() for row in self.taken], [row.copy() for row in self.windows]
        return other

    def next_on(self, side: int, line: int) -> int | None:
        queue, taken = self.queues[side][line], self.taken[side][line]
        return queue[taken] if taken < len(queue) else None

    def move(self, kind: int, first: int, second: int = 0) -> None:
        if kind == SPLIT:
            parts = split(self.windows[0][first], first, second)
            if parts is None or not parts[1].width:
                raise Rejected("a window does not split there")
            self.place(*parts[:2], error=parts[2])
        elif kind == FENCE:
            self._pass_fence(first, second)
        elif kind in (0, 1) and (run := self.runs[kind][first]).fence is None:
            self._take(kind, first)
            windows = {id(window): window for window in (self.windows[kind][line] for line in run.lines)}
            self.place(extended(joined(list(windows.values())), kind, run))
        else:
            raise Rejected("a move is not valid")

    def place(self, *windows: Window, error: float = 0.0) -> None:
        self.error += error
        for window in windows:
            for row, lines in zip(self.windows, window.lines, strict=True):
                for line in lines:
                    row[line] = window

    def _take(self, side: int, number: int) -> None:
        for line in self.runs[side][number].lines:
            if self.next_on(side, line) != number:
                raise Rejected("a run is taken out of turn")
            self.taken[side][line] += 1

    def _pass_fence(self, first: int, second: int) -> None:
        """Its wires must be plain, but a measurement absorbs a diagonal gate, and a reset any gate.

        A turn by a symbol passes any window that takes Z on the one line to Z, or to -Z, on the other.
        """
        ours, theirs = self.runs[0][first], self.runs[1][second]
        turns = [run.fence.angles[0] for run in (ours, theirs) if isinstance(run.fence, Gate)]
        is_turned = len(turns) == 2 and turns[0] == -turns[1]
        if ours.fence is None or not (ours.fence == theirs.fence or is_turned):
            raise Rejected("the fences differ")
        self._take(0, first)
        self._take(1, second)
        if turns:
            self.error += passing_z(self.windows[0][ours.lines[0]], ours.lines[0], theirs.lines[0], 1 - 2 * is_turned)
        for pair in () if turns else zip(ours.lines, theirs.lines, strict=True):
            self._straighten(*pair, absorbs=ours.fence)

    def _straighten(self, ours: int, theirs: int, absorbs: Morphism | None = None) -> None:
        """Replace the window that joins these two lines by the identity."""
        window = self.windows[0][ours]
        if window.lines != ((ours,), (theirs,)):
            raise Rejected("a window does not close")
        matrix = window.tensor
        diagonal = matrix.diagonal() if absorbs == MeasureInto else np.full(2, matrix.trace())
        phases = np.exp(1j * np.angle(diagonal))
        self.phase *= phases[0]
        goal = np.matmul(*np.linalg.svd(matrix)[::2]) if absorbs == Reset else np.diag(phases)
        self.place(wire(ours, theirs), error=float(np.linalg.norm(matrix - goal, 2)) + 4 * ROUNDING)

    def distance(self) -> float:
        """Each change of a window adds its error times the norm of the others, which is within the bound of 1."""
        if any(self.next_on(side, line) is not None for side in (0, 1) for line in range(len(self.ends))):
            raise Rejected("not every run is taken")
        for ours, theirs in self.ends:
            if not _among(self.windows[1][theirs], self.garbage):
                self._straighten(ours, theirs)
        bound = math.expm1(2 * self.error if self.garbage[0] else self.error)
        return bound + abs(self.phase - 1) * self.claim.exact_phase


def _among(window: Window, lines: Sequence[set[int]]) -> bool:
    """A window on garbage alone changes no channel, as far as it is unitary."""
    return all(allowed.issuperset(used) for allowed, used in zip(lines, window.lines, strict=True))
