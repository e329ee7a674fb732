"""One-qubit circuits as rotations of the Bloch sphere, up to global phase, and their spelling in given gates.

An *axis* is 1, 2 or 3 for X, Y or Z, or the negative of one. A Clifford gate is the axes to which it takes these three.

>>> from catq import SX, H, Rz, T
>>> Speller({"rz", "sx"}).spell(Word.of([T, H]))
[Rz(3*pi/4), SX, Rz(pi/2)]
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Collection, Iterable
from functools import cache
from typing import NamedTuple

from catq.algebra.netlists import tape
from catq.algebra.netlists.tape import EIGHTHS, Tape
from catq.algebra.terms import gates
from catq.algebra.terms.angles import Angle, pi
from catq.algebra.terms.gate import TABLE
from catq.algebra.terms.morphism import Morphism
from catq.support.caching import cached_by_op

Clifford = tuple[int, ...]
Quaternion = tuple[float, float, float, float]
"""(w, x, y, z) is the matrix w - i(xX + yY + zZ)."""

IDENTITY: Clifford = (1, 2, 3)
EIGHTH = EIGHTHS[1]
_FIXED: dict[int, Clifford] = {tape.H: (3, -2, 1), tape.X: (1, -2, -3), tape.SX: (1, 3, -2)}
_QUARTERS: dict[int, Clifford] = {1: (1, 3, -2), 2: (-3, 2, 1), 3: (2, -1, 3)}


def image(clifford: Clifford, axis: int) -> int:
    return clifford[axis - 1] if axis > 0 else -clifford[-axis - 1]


@cache
def followed(first: Clifford, second: Clifford) -> Clifford:
    return tuple(image(second, axis) for axis in first)


@cache
def inverse(clifford: Clifford) -> Clifford:
    return tuple(next(a for a in (1, 2, 3, -1, -2, -3) if image(clifford, a) == axis) for axis in IDENTITY)


@cache
def quarters(axis: int, count: int) -> Clifford:
    return followed(quarters(axis, count % 4 - 1), _QUARTERS[axis]) if count % 4 else IDENTITY


def times(p: Quaternion, q: Quaternion) -> Quaternion:
    (a, b, c, d), (e, f, g, h) = p, q
    w, x = a * e - b * f - c * g - d * h, a * f + b * e + c * h - d * g
    return w, x, a * g - b * h + c * e + d * f, a * h + b * g - c * f + d * e


class Word(NamedTuple):
    """Rotations about axes, in order of time, and then one Clifford gate."""

    turns: tuple[tuple[int, Angle], ...] = ()
    end: Clifford = IDENTITY

    @staticmethod
    def of(run: Iterable[Morphism]) -> Word:
        """One-qubit gates as a word in which an odd multiple of π/4 is always π/4 itself."""
        turns, end = list[tuple[int, Angle]](), IDENTITY
        for word in map(_word_of, run):
            turns += [(image(inverse(end), axis), angle) for axis, angle in word.turns]
            end = followed(end, word.end)
        return Word(tuple(turns), end)

    def then(self, other: Word) -> Word:
        back = inverse(self.end)
        moved = tuple((image(back, axis), angle) for axis, angle in other.turns)
        return Word(self.turns + moved, followed(self.end, other.end))


@cached_by_op
def _word_of(gate: Morphism) -> Word:
    word, lowered = Word(), Tape.of(gate)
    for kind, _, arg in lowered.gates():
        if kind != tape.P:
            word = word.then(Word((), _FIXED[kind]))
        elif arg < len(EIGHTHS):
            word = word.then(Word(((3, EIGHTH),) * (arg % 2), quarters(3, arg // 2)))
        else:
            word = word.then(Word(((3, lowered.angles[arg]),)))
    return word


class _Turner(NamedTuple):
    """Gates that turn about an axis: by any angle, or only by `eighths`."""

    axis: int
    gates: Callable[[Angle], list[Morphism]]
    eighths: int | None = None


_TURNERS = {
    "t": [_Turner(3, lambda a: [gates.T], 1)],
    "tdg": [_Turner(3, lambda a: [gates.Tdg], 7)],
    "rz": [_Turner(3, lambda a: [gates.Rz(a)])],
    "p": [_Turner(3, lambda a: [gates.P(a)])],
    "u1": [_Turner(3, lambda a: [gates.U1(a)])],
    "rx": [_Turner(1, lambda a: [gates.Rx(a)])],
    "ry": [_Turner(2, lambda a: [gates.Ry(a)])],
    "r": [_Turner(1, lambda a: [gates.R(a, 0)]), _Turner(2, lambda a: [gates.R(a, pi / 2)])],
    "u": [_Turner(3, lambda a: [gates.U(0, 0, a)]), _Turner(2, lambda a: [gates.U(a, 0, 0)])],
    "u3": [_Turner(3, lambda a: [gates.U3(0, 0, a)]), _Turner(2, lambda a: [gates.U3(a, 0, 0)])],
    "u2": [_Turner(3, lambda a: [gates.U2(0, pi), gates.U2(a, pi)])],
}


class _Move(NamedTuple):
    """Clifford gates, then a turn by `sign` times the angle plus `extra`. All Clifford gates so far make `reached`."""

    gates: tuple[Morphism, ...]
    turner: _Turner
    sign: int
    extra: Angle
    reached: Clifford


class Speller:
    """Writes words in the one-qubit gates that have the given names, as Qiskit calls them."""

    def __init__(self, names: Collection[str]) -> None:
        self._turners = [turner for name, turners in _TURNERS.items() if name in names for turner in turners]
        self.cliffords = _shortest_spellings(names)
        self.turns_freely = any(turner.eighths is None for turner in self._turners)
        self.turns = bool(self._turners)
        self._moves, self._best = cache(self._every_move), cache(self._best_move)

    def spell(self, word: Word) -> list[Morphism] | None:
        """Few gates for the word, or None if there are none. Each rotation looks ahead to the next one."""
        goals = [(axis, angle is EIGHTH or angle == EIGHTH) for axis, angle in word.turns]
        result, reached = list[Morphism](), IDENTITY
        for (_, angle), goal, after in zip(word.turns, goals, [*goals[1:], word.end], strict=False):
            if (move := self._best(reached, goal, after)) is None:
                return None
            if move.turner.eighths is None:
                angle = ((angle if move.sign > 0 else -angle) + move.extra).reduced()
            result += (*move.gates, *move.turner.gates(angle))
            reached = move.reached
        last = self.cliffords.get(followed(inverse(reached), word.end))
        return None if last is None else [*result, *last]

    def _every_move(self, reached: Clifford, axis: int, is_eighth: bool) -> list[_Move]:
        moves = []
        for (clifford, spelling), turner in itertools.product(self.cliffords.items(), self._turners):
            frame = followed(reached, clifford)
            sign, rest = divmod(image(frame, axis), turner.axis)
            for count in range(4) if abs(sign) == 1 and not rest else ():
                if turner.eighths is None or (is_eighth and (sign + 2 * count) % 8 == turner.eighths):
                    after = followed(frame, quarters(turner.axis, count))
                    moves.append(_Move(spelling, turner, sign, EIGHTHS[2 * count], after))
        return moves

    def _best_move(self, reached: Clifford, goal: tuple[int, bool], after: tuple[int, ...]) -> _Move | None:
        """`after` is the next goal, or the Clifford gate in which the word ends."""

        def length(move: _Move) -> float:
            if len(after) == len(IDENTITY):
                last = self.cliffords.get(followed(inverse(move.reached), after))
                return len(move.gates) + (math.inf if last is None else len(last))
            following = self._moves(move.reached, *after)
            return len(move.gates) + (len(following[0].gates) if following else math.inf)

        return min(self._moves(reached, *goal), key=length, default=None)


def _shortest_spellings(names: Collection[str]) -> dict[Clifford, tuple[Morphism, ...]]:
    """The Clifford gates that these gates can make, shortest first. Two T gates are a last resort."""
    letters: dict[Clifford, tuple[Morphism, ...]] = {}
    rows = [row for row in TABLE.values() if row.qiskit in names and row.qubits == 1]
    for row in sorted(rows, key=lambda row: row.angles):
        for angles in itertools.product((0 * pi, pi / 2, pi, -pi / 2), repeat=row.angles):
            if not (word := _word_of(row(*angles))).turns:
                letters.setdefault(word.end, (row(*angles),))
    steps = [(1, *letter) for letter in letters.items()]
    steps += [(100, quarters(3, 1), (gates.T, gates.T))] * ("t" in names)
    steps += [(100, quarters(3, 3), (gates.Tdg, gates.Tdg))] * ("tdg" in names)
    found: dict[Clifford, tuple[Morphism, ...]] = {}
    order = itertools.count(1)
    pending: list[tuple[int, int, Clifford, tuple[Morphism, ...]]] = [(0, 0, IDENTITY, ())]
    while pending:
        cost, _, clifford, spelling = heapq.heappop(pending)
        if clifford not in found:
            found[clifford] = spelling
            for price, step, more in steps:
                heapq.heappush(pending, (cost + price, next(order), followed(clifford, step), spelling + more))
    return found
