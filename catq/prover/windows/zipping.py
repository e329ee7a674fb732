"""Finding the moves of a `windows` step: an order in which the runs of two circuits cancel within small windows.

Most runs cancel against one run of the other circuit, which takes constant time. Only where none is left that does
is there a search, among the runs next to one window. So the time is linear in the runs, and a run that nothing
cancels holds up only the runs after it.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from catq.checker.matrices.zipper import WIDEST_WINDOW, split
from catq.checker.senses import Rejected
from catq.checker.steps.windows import FENCE, SPLIT, Zipper

_EXACT, _DROPPED = 1e-10, 2e-4
"""What floats lose in a window, and the most that Qiskit's synthesis drops from one."""
_WIDEST = 6
_RUNS_PER_WIRE = 5
"""How many runs make up for one more wire in a window."""
_PATIENCE = 300

Move = tuple[int, ...]
Seed = tuple[int, int]
"""A side, and the number of a run of that side."""


class _Reached(NamedTuple):
    """A state, the moves that led there, and the lines of the first circuit whose windows they changed."""

    state: Zipper
    moves: tuple[Move, ...] = ()
    lines: frozenset[int] = frozenset()
    runs: int = 0
    widening: int = 0

    @property
    def score(self) -> int:
        return 2 * _RUNS_PER_WIRE * self.widening - self.runs


class Zipping:
    """Takes a zipper as far as it goes, by the cheapest and most exact means first."""

    def __init__(self, state: Zipper) -> None:
        self.state, self.moves = state, list[Move]()
        allowed = state.claim.tolerance / 4
        slacks = sorted({max(_EXACT, min(allowed, _DROPPED)), _DROPPED, max(allowed, _DROPPED)})
        self._means = [(_EXACT, False), *((slack, searching) for slack in slacks for searching in (False, True))]
        self._waiting: list[dict[Seed, None]] = [{} for _ in self._means]
        self._look_at(range(len(state.ends)))

    @property
    def is_done(self) -> bool:
        return all(self.state.next_on(side, line) is None for side in (0, 1) for line in range(len(self.state.ends)))

    def run(self) -> Zipping:
        while (level := next((at for at, seeds in enumerate(self._waiting) if seeds), None)) is not None:
            self.state.claim.keep_time()
            seed = next(iter(self._waiting[level]))
            del self._waiting[level][seed]
            if is_ready(self.state, seed):
                slack, searching = self._means[level]
                if found := (_searched if searching else _matched)(self.state, seed, slack):
                    self.accept(found.state, found.moves, found.lines)
                elif level + 1 < len(self._means):
                    self._waiting[level + 1][seed] = None
        return self

    def accept(self, state: Zipper, moves: Iterable[Move], lines: Iterable[int]) -> None:
        """Go on from a state in which the windows of these lines, or the runs after them, have changed."""
        self.state = state
        self.moves += moves
        self._look_at(lines)

    def _look_at(self, lines: Iterable[int]) -> None:
        for window in {id(w): w for w in (self.state.windows[0][line] for line in lines)}.values():
            self._waiting[0] |= dict.fromkeys(_next_runs(self.state, window.lines))


def is_ready(state: Zipper, seed: Seed) -> bool:
    side, number = seed
    return all(state.next_on(side, line) == number for line in state.runs[side][number].lines)


def _next_runs(state: Zipper, lines: Iterable[Iterable[int]]) -> Iterator[Seed]:
    for side, own in enumerate(lines):
        yield from ((side, number) for line in own if (number := state.next_on(side, line)) is not None)


def facing(state: Zipper, seed: Seed) -> list[Seed]:
    """The next runs of the other circuit on the windows that a run touches."""
    side, number = seed
    lines = [line for own in state.runs[side][number].lines for line in state.windows[side][own].lines[1 - side]]
    return list(dict.fromkeys(_next_runs(state, ((), lines) if side == 0 else (lines,))))


def _matched(state: Zipper, seed: Seed, slack: float) -> _Reached | None:
    """The run by itself, or with one of the other circuit, whichever widens no window and loses least."""
    start, run = _Reached(state), state.runs[seed[0]][seed[1]]
    others = [other for other in facing(state, seed) if is_ready(state, other)]
    tries: list[list[Any]]
    if run.fence is not None:
        tries = [[(FENCE, *(number for _, number in sorted([seed, other])))] for other in others]
    elif len(run.lines) == 1:
        tries = [[seed]]
    else:
        tries = [[seed, other] for other in others if len(state.runs[other[0]][other[1]].lines) == 2] + [[seed]]
    found = []
    for moves in tries:
        if (reached := _after(start, moves, slack)) and reached.widening <= 0:
            if slack == _EXACT:
                return reached
            found.append(reached)
    return min(found, key=lambda reached: (reached.state.error - state.error) / reached.runs, default=None)


def _searched(state: Zipper, seed: Seed, slack: float) -> _Reached | None:
    """Best first, until the windows are as narrow as before; or else the best that is worth its wider windows."""
    first, tick, seen = _after(_Reached(state), [seed], slack), itertools.count(), set[frozenset[Move]]()
    queue, best, patience = [(first.score, 0, first)] if first else [], None, _PATIENCE
    while queue and patience > 0:
        state.claim.keep_time()
        reached = heapq.heappop(queue)[2]
        if reached.widening <= 0:
            return reached
        best = reached if reached.score < (best.score if best else 0) else best
        windows = {id(w): w for w in (reached.state.windows[0][line] for line in sorted(reached.lines)) if w.width > 1}
        taken = frozenset(move for move in reached.moves if move[0] != SPLIT)
        for move in dict.fromkeys(m for w in windows.values() for m in _choices(reached.state, w.lines)):
            if (key := taken | {move}) not in seen:
                seen.add(key)
                patience -= 1 + 4 ** max(window.width for window in windows.values()) // 512
                if later := _after(reached, [move], slack):
                    heapq.heappush(queue, (later.score, -next(tick), later))
    return best


def _choices(state: Zipper, lines: Iterable[Iterable[int]]) -> Iterator[Move]:
    """For each of these lines its next run, or one that must come before it. A fence waits for its partner."""
    for seed in _next_runs(state, lines):
        side, number = seed = first_ready(state, seed)
        if state.runs[side][number].fence is None:
            yield seed
            continue
        for other in (first_ready(state, each) for each in facing(state, seed)):
            is_fence = state.runs[other[0]][other[1]].fence is not None
            yield (FENCE, *(number for _, number in sorted([seed, other]))) if is_fence else other


def first_ready(state: Zipper, seed: Seed) -> Seed:
    """The run, or one that can be taken now and must come before it."""
    side, number = seed
    while ahead := {state.next_on(side, line) or 0 for line in state.runs[side][number].lines} - {number}:
        number = min(ahead)
    return side, number


def taking(state: Zipper, seed: Seed) -> Zipper:
    """The state after one more run, however wide that makes its window."""
    if (reached := _after(_Reached(state), [seed], _EXACT, WIDEST_WINDOW)) is None:
        raise Rejected(f"the circuits do not agree within windows of {WIDEST_WINDOW} wires")
    return reached.state


def _after(start: _Reached, moves: Iterable[Move], slack: float, widest: int = _WIDEST) -> _Reached | None:
    """The state after some moves and the splits that they allow. None if a move is not possible, or loses too much."""
    state, moves = start.state.copy(), list(moves)
    seeds = [seed for move in moves for seed in (enumerate(move[1:]) if move[0] == FENCE else [move])]
    ends = [(side, line) for side, number in seeds for line in state.runs[side][number].lines]
    before = {id(window): window for window in (state.windows[side][line] for side, line in ends)}.values()
    lines = [line for window in before for line in window.lines[0]]
    if len(lines) > widest and moves[0][0] != FENCE:
        return None
    try:
        for move in moves:
            state.move(*move)
    except Rejected:
        return None
    if state.error - start.state.error > 4 * slack:
        return None
    for side, line in ends if len(ends) > 1 else ():
        window = state.windows[side][line]
        for other in window.lines[1 - side] if window.width > 1 else ():
            pair = (other, line) if side else (line, other)
            if (parts := split(window, *pair, most=slack)) and parts[2] <= 4 * slack:
                state.place(*parts[:2], error=parts[2])
                moves.append((SPLIT, *pair))
                break
    widening = len(before) - len({id(state.windows[0][line]) for line in lines})
    taken, wider = start.runs + len(seeds), start.widening + widening
    return _Reached(state, (*start.moves, *moves), start.lines.union(lines), taken, wider)
