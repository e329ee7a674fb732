"""Where two circuits differ: the gates that are left once both have been cancelled from the front and the back."""

from __future__ import annotations

import bisect
import contextlib
import os
import time
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.morphism import Morphism
from catq.checker.proof import abridged
from catq.checker.senses import Claim, Rejected
from catq.formats import loads
from catq.prover.method import Problem
from catq.prover.methods.windows import zipped
from catq.prover.refutation import numeric
from catq.prover.windows.middle import Middle, middle
from catq.support.errors import CatqError
from catq.support.files import read_text

_SECONDS, _LARGEST, _MOST_SHOWN, _FEW = 10, 2_000_000, 12, 4


@dataclass(frozen=True)
class Place:
    """A gate of the first circuit (`side` 0) or the second (1). `index` counts that circuit's gates from 0."""

    side: int
    index: int
    gate: str
    file: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        circuit = self.file or ("the first circuit", "the second circuit")[self.side]
        return f"{circuit}:{self.line}: {self.gate}" if self.line else f"{circuit}, gate {self.index}: {self.gate}"


def locate(left: Morphism, right: Morphism, claim: Claim, files: Sequence[str | None]) -> tuple[Place, ...]:
    """Empty if the circuits have too little in common for that to say anything."""
    if left.size + right.size > _LARGEST:
        return ()
    netlists = to_netlist(left), to_netlist(right)
    found = _unshared(*netlists)
    if sum(map(len, found)) > _FEW:
        shares = sum(map(len, found)) < sum(len(each.op) for each in netlists)
        found = found if shares and max(map(len, found)) <= _MOST_SHOWN else [[], []]
        with contextlib.suppress(Rejected, CatqError):
            problem = Problem(left, right, claim).about(left, right, deadline=time.monotonic() + _SECONDS)
            found = min(
                filter(any, [_uncancelled(problem), found]), key=lambda each: sum(map(len, each)), default=found
            )
    return tuple(each for side in (0, 1) for each in _places(side, netlists[side], found[side], files[side]))


def _unshared(a: Netlist, b: Netlist) -> list[list[int]]:
    """The gates that are left when those that stand first or last on their lines in both circuits are taken away."""
    gates = [list(each.gates()) for each in (a, b)]
    if a.frame != b.frame:
        return [list(range(len(each))) for each in gates]
    queues = [[deque[int]() for _ in range(a.width)] for _ in gates]
    for own, each in zip(queues, gates, strict=True):
        for at, (_, lines) in enumerate(each):
            for line in lines:
                own[line].append(at)
    for end, take in ((0, deque.popleft), (-1, deque.pop)):
        waiting = list(range(a.width))
        while waiting:
            line = waiting.pop()
            if not (queues[0][line] and queues[1][line]):
                continue
            pair = queues[0][line][end], queues[1][line][end]
            lines = gates[0][pair[0]][1]
            is_next = all(queues[side][n] and queues[side][n][end] == pair[side] for side in (0, 1) for n in lines)
            if is_next and gates[0][pair[0]] == gates[1][pair[1]]:
                for own in queues:
                    for each_line in lines:
                        take(own[each_line])
                waiting += lines
    return [sorted({at for queue in own for at in queue}) for own in queues]


def _uncancelled(problem: Problem) -> list[list[int]]:
    """The gates of the blocks that find no partner, with the one-qubit gates on each side of them."""
    found = middle(zipped(numeric(problem)[0]).state)
    state, result = found.front, []
    for side, circuit in enumerate((problem.left, problem.right)):
        lowered, marked = state.netlists[side], set[int]()
        owner = np.repeat(np.arange(len(lowered.op)), lowered.arity[lowered.op])
        is_single = lowered.arity[lowered.op] == 1
        for run in (state.runs[side][number] for number in _suspects(found, side)):
            ends = [
                (at, line) for at in run.places for line in lowered.wires[lowered.starts[at] : lowered.starts[at + 1]]
            ]
            for at, line in ends or [(len(lowered.op), state.names[side].index(run.lines[0]))]:
                along = owner[lowered.wires == line].tolist()
                here = bisect.bisect_left(along, at)
                marked.update(
                    along[here : here + 1],
                    _singles(along[:here][::-1], is_single),
                    _singles(along[here + 1 :], is_single),
                )
        netlist = to_netlist(circuit)
        ends_of_gates = np.cumsum(np.array([len(lower(op).op) for op in netlist.ops], dtype=np.int64)[netlist.op])
        fits = len(ends_of_gates) and ends_of_gates[-1] == len(lowered.op)
        result.append(np.unique(np.searchsorted(ends_of_gates, sorted(marked), side="right")).tolist() if fits else [])
    return result


def _suspects(found: Middle, side: int) -> list[int]:
    """A wrong gate on one qubit leaves no block without a partner. It is in those between which the two ends meet."""
    if found.stuck or not found.pieces:
        return [number for each, number in found.stuck if each == side]
    queues, taken = found.front.queues[side], found.front.taken[side]
    lines = found.pieces[0].others if side else found.pieces[0].lines
    return [number for line in lines for number in queues[line][max(taken[line] - 1, 0) : taken[line] + 1]]


def _singles(gates: Iterable[int], is_single: np.ndarray) -> Iterable[int]:
    for gate in gates:
        if not is_single[gate]:
            return
        yield gate


def _places(side: int, netlist: Netlist, gates: Sequence[int], file: str | None) -> list[Place]:
    gates = gates[: 4 * _MOST_SHOWN]
    line_of = _lines(file, len(netlist.op)) if gates else None
    listed = zip(gates, netlist.take(np.array(gates, dtype=np.int64)).gates(), strict=True)
    return [
        Place(side, at, f"{abridged(op)} on {', '.join(map(str, lines))}", file, line_of and line_of(at))
        for at, (op, lines) in listed
    ]


def _lines(file: str | None, total: int) -> Callable[[int], int] | None:
    """The line of each gate of an OpenQASM file. Readers keep none, so beginnings of the file are read to find it."""
    if file is None or not os.path.isfile(file) or not file.lower().endswith((".qasm", ".qasm2", ".qasm3")):
        return None
    lines = read_text(file).splitlines(keepends=True)

    @cache
    def gates_in(count: int) -> int:
        """A beginning that ends inside a statement or a block counts as the longest one before it that is whole."""
        for shorter in range(count, max(count - 200, 0), -1):
            with contextlib.suppress(CatqError):
                return len(to_netlist(loads("".join(lines[:shorter]))).op)
        return 0

    if gates_in(len(lines)) != total:
        return None

    def line_of(gate: int) -> int:
        guess = len(lines) - (total - 1 - gate)  # Right if each later line has one gate.
        if guess > 0 and gates_in(guess - 1) <= gate < gates_in(guess):
            return guess
        return bisect.bisect_right(range(len(lines) + 1), gate, key=gates_in)

    return line_of
