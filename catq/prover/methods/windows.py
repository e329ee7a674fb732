"""Search for an order in which the gates of both circuits cancel within small windows.

It is best first: a state is the better the more runs it has taken, and the narrower its windows are.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterator
from typing import NamedTuple

from catq.algebra.terms.morphism import Trait
from catq.checker.matrices.zipper import split
from catq.checker.proof import Step
from catq.checker.senses import Rejected
from catq.checker.steps.windows import FENCE, SPLIT, Zipper
from catq.prover.method import Finding, Problem

_RUNS_PER_WIRE = 5
"""How many runs make up for one more wire in a window."""
_WIDEST = 6
_PATIENCE = 1200
"""How many moves may be tried without a better state than ever before. One in a wide window counts as several."""
_MOST_STATES = 2000

Move = tuple[int, ...]


class _Path(NamedTuple):
    moves: list[Move]
    earlier: _Path | None


def windows(problem: Problem) -> Iterator[Finding]:
    if problem.traits & Trait.SYMBOLIC:
        return
    start, tick = Zipper(problem.left, problem.right, problem.claim), itertools.count()
    queue: list[tuple[int, int, Zipper, _Path | None]] = [(0, 0, start, None)]
    seen, best, patience = set(), 0, _PATIENCE
    while queue and patience > 0:
        problem.claim.keep_time()
        score, _, state, path = heapq.heappop(queue)
        best, patience = (score, _PATIENCE) if score < best else (best, patience)
        if not (choices := _choices(state)):
            yield [Step("windows", problem.right, {"moves": _moves(path)}, note="small windows cancel")]
            return
        patience -= len(choices) * (1 + 4 ** max(window.width for window in state.windows[0]) // 256)
        for choice in choices:
            if (reached := _after(state, choice)) and (key := hash(tuple(map(tuple, reached[0].taken)))) not in seen:
                seen.add(key)
                heapq.heappush(queue, (_score(reached[0]), -next(tick), reached[0], _Path(reached[1], path)))
        if len(queue) > _MOST_STATES:
            queue = heapq.nsmallest(_MOST_STATES // 2, queue)
    raise Rejected(f"the circuits do not agree within windows of {_WIDEST} wires")


def _score(state: Zipper) -> int:
    windows = {id(window): window.width - 1 for window in state.windows[0]}
    return 2 * _RUNS_PER_WIRE * sum(windows.values()) - sum(map(sum, state.taken))


def _choices(state: Zipper) -> list[Move]:
    """The runs that must come next on the lines of open windows, or else the earliest run of each circuit."""
    wanted = [
        (side, number)
        for side in (0, 1)
        for line, window in enumerate(state.windows[side])
        if window.width > 1 and (number := state.next_on(side, line)) is not None
    ]
    if not wanted:
        lines = range(len(state.taken[0]))
        heads = [[n for line in lines if (n := state.next_on(side, line)) is not None] for side in (0, 1)]
        wanted = [(side, min(numbers)) for side, numbers in enumerate(heads) if numbers]
    return list(dict.fromkeys(move for side, number in wanted for move in _towards(state, side, number)))


def _ready(state: Zipper, side: int, number: int) -> int:
    """The run, or one that can be taken now and must come before it."""
    while (earliest := min(state.next_on(side, line) or 0 for line in state.runs[side][number].lines)) != number:
        number = earliest
    return number


def _towards(state: Zipper, side: int, number: int) -> list[Move]:
    """A fence waits until the other circuit has reached it on the same wires."""
    number = _ready(state, side, number)
    run = state.runs[side][number]
    if run.fence is None:
        return [(side, number)]
    lines = [line for own in run.lines for line in state.windows[side][own].lines[1 - side]]
    others = {_ready(state, 1 - side, n) for line in lines if (n := state.next_on(1 - side, line)) is not None}
    moves: list[Move] = []
    for other in sorted(others):
        pair = (other, number) if side else (number, other)
        moves.append((1 - side, other) if state.runs[1 - side][other].fence is None else (FENCE, *pair))
    return moves or [(side, number)]


def _after(state: Zipper, move: Move) -> tuple[Zipper, list[Move]] | None:
    """The state after a move and the splits that it allows, and all those moves. None if it leads nowhere."""
    state, moves, side = state.copy(), [move], move[0]
    lines = () if side == FENCE else state.runs[side][move[1]].lines
    if sum({id(w): w.width for w in (state.windows[side][line] for line in lines)}.values()) > _WIDEST:
        return None
    try:
        state.move(*move)
    except Rejected:
        return None
    for line in lines if len(lines) > 1 else ():
        window = state.windows[side][line]
        for other in window.lines[1 - side] if window.width > 1 else ():
            pair = (other, line) if side else (line, other)
            if parts := split(window, *pair, most=state.claim.tolerance / 8):
                state.place(*parts[:2], error=parts[2])
                moves.append((SPLIT, *pair))
                break
    return (state, moves) if state.error <= state.claim.tolerance else None


def _moves(path: _Path | None) -> list[Move]:
    backwards: list[Move] = []
    while path:
        backwards += reversed(path.moves)
        path = path.earlier
    return backwards[::-1]
