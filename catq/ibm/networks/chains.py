"""Parity chains: dense layers of ZZ rotations, and Fourier transforms, with at most two gates for each pair.

In round k, every wire that is still in play holds the parity of its own qubit with qubit k, so all rotations of
qubit k can fire. To get there from round k - 1, the parity of those two qubits is added to every wire. Between
its turn as a partner and its own round, a qubit is on one wire only, and may rotate there: the H of a Fourier
transform. On a line this is Parity Twine (arXiv:2408.10907 and 2501.14020).
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from catq.ibm.networks.board import Board
from catq.ibm.networks.events import X, Y, cx, rename, rename_back, turn
from catq.ibm.topology.combs import Comb


class Round(NamedTuple):
    """A qubit enters in the group `rank`, on the axis `before`, and rotates about `pivot` into the group `then`."""

    qubit: int
    rank: int
    then: int
    before: int
    pivot: int
    after: int
    marks: dict[int, list[int]]
    """The rotations with each later qubit."""


def on_comb(board: Board, rounds: Sequence[Round], comb: Comb) -> None:
    """The qubits start on `comb.places`, in order. A round costs two gates on the spine and one for a leaf.

    The parity travels from the head to the tail, where it stays, and the qubits that it passes move up.
    """
    joins, events = _late_leaves(board, rounds, comb), board.events
    _enter(board, rounds)
    events += [cx(helper, leaf) for leaf, (helper, _) in reversed(joins.items())]
    spine, leaves = list(comb.spine), [list(each) for each in comb.leaves]
    for number, each in enumerate(rounds):
        _pivot(board, each)
        rest = leaves[-1].pop(0) if leaves[-1] else None
        for place, onward, beside in zip(spine, [*spine[1:], rest], leaves, strict=True):
            for leaf in beside:
                if leaf not in joins:
                    events.append(cx(place, leaf))
                    _fire(board, each, leaf)
            if onward is not None:
                events += [cx(onward, place), cx(place, onward)]
                board.exchange(place, onward)
                _fire(board, each, place)
        for leaf in [leaf for leaf, (_, when) in joins.items() if when == number]:
            events.append(cx(joins.pop(leaf)[0], leaf))
            _fire(board, each, leaf)
        if rest is None:
            del spine[-1], leaves[-1]
    for place, behind, beside in reversed(list(zip(comb.spine, [*comb.spine[1:], None], comb.leaves, strict=True))):
        events += [gate for leaf in reversed(beside) for gate in (cx(leaf, place), cx(place, leaf))]
        events += [] if behind is None else [cx(behind, place)]
        events += [cx(place, leaf) for leaf in beside]
    _leave(board, rounds)


def _late_leaves(board: Board, rounds: Sequence[Round], comb: Comb) -> dict[int, tuple[int, int]]:
    """The leaves that sit out the first rounds, each with its helper and the round in which it joins.

    Such a leaf holds its parity with an adjacent leaf that goes before it, so one gate from there brings it in.
    """
    needed = {qubit: number for number, each in reversed(list(enumerate(rounds))) for qubit in each.marks}
    retiring = [place for spine, beside in reversed(list(zip(*comb, strict=True))) for place in (*beside, spine)]
    leaves = comb.places[len(comb.spine) :]
    taken = {leaf: retiring.index(leaf) for leaf in leaves}
    when = {leaf: needed.get(board.holder[leaf], len(rounds)) for leaf in leaves}
    joins = {}
    for leaf in reversed(leaves):
        helpers = [other for other in board.chip.neighbours[leaf] if taken.get(other, len(rounds)) < taken[leaf]]
        if helpers and (number := min(when[leaf], taken[helper := max(helpers, key=taken.__getitem__)] - 1)) > 1:
            joins[leaf], when[helper] = (helper, number), min(when[helper], number)
    return dict(reversed(joins.items()))


def on_line(board: Board, rounds: Sequence[Round], line: Sequence[int]) -> None:
    """For a narrow band. No qubit moves, and a round costs two gates for each qubit up to its furthest partner.

    Between rounds each wire holds the parity with the one before it. Rounds cannot overlap, so this is deep.
    """
    index, events = {each.qubit: number for number, each in enumerate(rounds)}, board.events
    _enter(board, rounds)
    events += [cx(a, b) for a, b in reversed(list(pairwise(line)))]
    for number, (each, following) in enumerate(pairwise(rounds)):
        reached = line[number + 1 : max([number + 2, *map(index.__getitem__, each.marks)]) + 1]
        sweep = [cx(a, b) for a, b in pairwise(reached)]
        events += sweep
        for place in reached:
            _fire(board, each, place)
        _pivot(board, following)
        events += reversed(sweep)
    events += [cx(a, b) for a, b in pairwise(line)]
    _leave(board, rounds)


def _enter(board: Board, rounds: Sequence[Round]) -> None:
    for each in rounds:
        board.fire(each.qubit, each.rank)
        board.events += rename(board.place[each.qubit], each.before, each.pivot)


def _pivot(board: Board, each: Round) -> None:
    board.fire(each.qubit, each.then - 1)
    if each.after != each.before:
        board.events += rename(board.place[each.qubit], Y, X)


def _fire(board: Board, each: Round, place: int) -> None:
    for mark in each.marks.get(board.holder[place], ()):
        board.events.append(turn(place, mark))


def _leave(board: Board, rounds: Sequence[Round]) -> None:
    for each in rounds:
        board.events += rename_back(board.place[each.qubit], each.after, each.pivot)
