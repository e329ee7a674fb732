"""Exact Clifford+T synthesis, after Giles and Selinger (arXiv:1212.0506).

Operators on two basis states at a time bring each column to a unit vector, by lowering the power of √2
in its denominators. Each has determinant 1, so it is a Clifford+T circuit with no ancilla, and a diagonal
of powers of ω is left. The number of operators can grow exponentially with the size of the matrix.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from catq.algebra.netlists.conversion import Builder
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.angles import pi
from catq.algebra.terms.gates import CCZ, CS, CX, CZ, CSdg, H, P, Phase, S, Sdg, T, Tdg, X, Z
from catq.algebra.terms.morphism import Id, Morphism, compose
from catq.support.errors import LimitError
from catq.synthesis.matrices.ring import ONE, ZERO, Number, Rows

_COMPARED = 8
_TURNS = [[], [T], [S], [S, T], [Z], [Z, T], [Sdg], [Tdg]]
"""T to each power."""


class _Operator(NamedTuple):
    """On the basis states `low` and `high`: iX, or with `mixes` iH, between diag(1, ω^eighths) and its inverse."""

    low: int
    high: int
    mixes: bool = False
    eighths: int = 0

    def on(self, u: Number, v: Number) -> tuple[Number, Number]:
        v = v.turned(self.eighths)
        u, v = u.mixed(v) if self.mixes else (v, u)
        return u.turned(2), v.turned(2 - self.eighths)


def from_ring(rows: Rows, ancilla: bool, most: int) -> Netlist | None:
    """The circuit, phase included, in at most `most` operators. None if the rows are not exactly unitary.

    It is Clifford+T but for one controlled phase, where the determinant needs an ancilla and none is allowed.
    """
    rows, width = [list(row) for row in rows], len(rows).bit_length() - 1
    operators: list[_Operator] = []
    for column in range(len(rows)):
        while operator := _next_operator(rows, column):
            if len(operators) == most:
                raise LimitError(f"the exact circuit would need more than {most:,} two-level operators")
            operators.append(operator)
            pairs = map(operator.on, rows[operator.low], rows[operator.high])
            rows[operator.low], rows[operator.high] = map(list, zip(*pairs, strict=True))
    powers = {ONE.turned(eighths): eighths for eighths in range(8)}
    if any(row[at] not in powers or row.count(ZERO) != len(row) - 1 for at, row in enumerate(rows)):
        return None
    builder = Builder(width)
    _add_diagonal(builder, [powers[row[at]] for at, row in enumerate(rows)], ancilla)
    for operator in reversed(operators):
        _add_on_states(builder, width, operator.low, operator.high, _undoing(width, operator.mixes, operator.eighths))
    return builder.finish()


def _next_operator(rows: Rows, column: int) -> _Operator | None:
    """A step that lowers two of the finest entries of the column, or readies them for one, or moves its unit home.

    Two odd entries that no step lowers are made even, and then one does. Of those that lower, it takes the
    one that leaves the least denominators in the other columns.
    """
    entries = {at: rows[at][column] for at in range(column, len(rows)) if rows[at][column] != ZERO}
    finest = max((number.k for number in entries.values()), default=0)
    if not finest:
        return _Operator(column, min(entries)) if len(entries) == 1 and column not in entries else None
    first, *others = (at for at, number in entries.items() if number.k == finest)
    options = [_Operator(first, other, True, eighths) for other in others for eighths in range(4)]
    results = {option: option.on(entries[first], entries[option.high])[0] for option in options}
    if lowering := [option for option, result in results.items() if result.k < finest]:
        return (
            min(lowering[:_COMPARED], key=lambda option: _denominators(rows, option))
            if len(lowering) > 1
            else lowering[0]
        )
    if not _is_odd(entries[first]):
        return None
    return next((option for option, result in results.items() if result.k == finest and not _is_odd(result)), None)


def _is_odd(number: Number) -> bool:
    """Is the numerator not divisible by 1 + ω?"""
    return bool(sum(number[:4]) & 1)


def _denominators(rows: Rows, operator: _Operator) -> int:
    """How much the operator adds to the exponents of its two rows."""
    pairs = zip(rows[operator.low], rows[operator.high], strict=True)
    return sum(number.k - u.k for pair in pairs for number, u in zip(operator.on(*pair), pair, strict=True))


@cache
def _ix(controls: int) -> Netlist:
    """iX under closed controls, as a commutator of T with X under each half of them. Phases on the controls cancel."""
    builder, half = Builder(controls + 1), controls // 2
    if controls < 2:
        builder.add(X.controlled(controls) >> (S.on(0) if controls else Phase(pi / 2).on()), range(controls + 1))
        return builder.finish()
    groups = (range(half), range(half, controls))
    builder.gate(H, [controls])
    for undo, (group, turn) in itertools.product((False, True), zip(groups, (Tdg, T), strict=True)):
        flip = CX if len(group) == 1 else _ix(len(group))
        builder.gate(turn, [controls])
        builder.add(flip.dagger() if undo else flip, [*group, controls])
    builder.gate(H, [controls])
    return builder.finish()


def _turn(eighths: int) -> Morphism:
    return compose(*_TURNS[eighths % 8] or [Id(1)])


@cache
def _undoing(width: int, mixes: bool, eighths: int) -> Morphism:
    """The inverse of an operator on the last two basis states."""
    if width == 1 and mixes:
        return (_turn(eighths) >> H >> _turn(-eighths)) @ Phase(-pi / 2)
    around = Id(width - 1) @ (_turn(eighths) >> S >> H >> T if mixes else _turn(eighths))
    return around >> _ix(width - 1).dagger() >> around.dagger()


def _add_on_states(builder: Builder, width: int, low: int, high: int, circuit: Morphism) -> None:
    """Add a circuit that acts on the last two basis states, between gates that take `low` and `high` there."""
    ones = [{wire for wire in range(width) if state >> (width - 1 - wire) & 1} for state in (low, high)]
    target = max(ones[1] - ones[0])
    others = [wire for wire in range(width) if wire != target]
    around = [(CX, [target, wire]) for wire in others if (wire in ones[0]) != (wire in ones[1])]
    around += [(X, [wire]) for wire in others if wire not in ones[0]]
    for gate, lines in [*around, (circuit, [*others, target]), *reversed(around)]:
        builder.add(gate, lines)


def _add_diagonal(builder: Builder, eighths: list[int], ancilla: bool) -> None:
    """Take out the terms that T, CS and CCZ make. Push the rest from state to state, into the last one."""
    size, width = len(eighths), len(eighths).bit_length() - 1
    for wires in _small_sets(width):
        mask, unit = sum(size >> wire + 1 for wire in wires), 2 ** max(0, len(wires) - 1)
        amount = eighths[mask] % 8 // unit * unit
        eighths = [value - amount * (state & mask == mask) for state, value in enumerate(eighths)]
        builder.add(_phase_on_ones(len(wires), amount), wires)
    pending = [state for state, value in enumerate(eighths[:-1]) if value % 8]
    for low, high in itertools.pairwise([*pending, size - 1]):
        if amount := eighths[low] % 8:
            eighths[high] += amount
            flip = _undoing(width, False, 0)
            _add_on_states(builder, width, low, high, _undoing(width, False, -amount % 8) >> flip.dagger())
    if (left := eighths[-1] % 8) and ancilla and _needs_ancilla(width, left):
        lines = [*range(width), *builder.heap()]
        builder.add(_ix(width) >> _turn(left).on(width) >> _ix(width).dagger(), lines)
        builder.assert_zero(lines[-1:])
    else:
        builder.add(_phase_on_ones(width, left), range(width))


def _small_sets(width: int) -> Iterator[Sequence[int]]:
    return (wires for count in range(4) for wires in itertools.combinations(range(width), count))


def _needs_ancilla(width: int, eighths: int) -> bool:
    return bool(width and eighths % 2 ** (width - 1))


def _phase_on_ones(width: int, eighths: int) -> Morphism:
    if not eighths:
        return Id(width)
    if width < 2:
        return _turn(eighths) if width else Phase(pi * eighths / 4)
    named = {(2, 2): CS, (2, 4): CZ, (2, 6): CSdg, (3, 4): CCZ}
    return named.get((width, eighths)) or P(pi * eighths / 4).controlled(width - 1)
