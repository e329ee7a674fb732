"""Reversible synthesis: a permutation of the basis states as X gates under controls, with no other wires."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from catq.algebra.counting.counts import counts
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.gates import X
from catq.support.limits import require
from catq.synthesis.oracles.and_xor import ONE
from catq.synthesis.oracles.specifications import to_formula
from catq.synthesis.oracles.truth_tables import Decomposition

WIDEST_PERMUTATION = 12
_TRIED_EVERY_WAY = 6
_Table = NDArray[np.int64]
_Toffoli = tuple[dict[int, str], int]
"""The value that each control wire must have, and the target wire."""


def from_permutation(images: Sequence[int] | _Table) -> Netlist:
    """The circuit whose truth table is `images`: the one with the fewest CX among a few constructions."""
    table = np.array(images, dtype=np.int64)
    width = len(table).bit_length() - 1
    require(width, WIDEST_PERMUTATION, "wires for reversible synthesis")
    candidates = [_row_by_row(table, width), _wire_by_wire(table, range(width))]
    if width <= _TRIED_EVERY_WAY:
        inverse = np.argsort(table)
        candidates += [_wire_by_wire(table, range(width)[::-1])]
        candidates += [_wire_by_wire(inverse, range(width)[::step])[::-1] for step in (1, -1)]
    best = min(candidates, key=lambda gates: (sum(_cx(len(controls)) for controls, _ in gates), len(gates)))
    flips = cache(X.controlled)
    return Netlist(width, [flips("".join(controls.values())).on(*controls, target) for controls, target in best])


@cache
def _cx(controls: int) -> int:
    return counts(X.controlled(controls)).cx


def _row_by_row(table: _Table, width: int) -> list[_Toffoli]:
    """Mend each row of the table in turn, from the nearer side, with gates that spare the rows before it.

    Miller, Maslov and Dueck's transformation-based synthesis. On an affine map it is Gaussian elimination.
    """
    tables, sides = [table.copy(), np.argsort(table)], (list[_Toffoli](), list[_Toffoli]())
    rows = np.arange(len(table))
    for row in range(len(table)):
        side = min((0, 1), key=lambda side: (int(tables[side][row]) ^ row).bit_count())
        mended, value = tables[side], int(tables[side][row])
        wrong = [1 << place for place in range(width) if (value ^ row) >> place & 1]
        for bit in sorted(wrong, key=lambda bit: bool(value & bit)):
            mask = _leading_ones(value & ~bit, row)
            mended[mended & mask == mask] ^= bit
            value ^= bit
            controls = {wire: "1" for wire in range(width) if mask >> (width - 1 - wire) & 1}
            sides[side].append((controls, width - bit.bit_length()))
        if wrong:
            tables[1 - side][mended] = rows
    return sides[1] + sides[0][::-1]


def _leading_ones(value: int, least: int) -> int:
    """The fewest of the highest bits of `value` that make at least `least`: no smaller number has them all."""
    mask = 0
    while mask < least:
        mask |= 1 << (value ^ mask).bit_length() - 1
    return mask


def _wire_by_wire(table: _Table, wires: Sequence[int]) -> list[_Toffoli]:
    """For each wire, flip it by a function of the others before and after, so that what is between keeps it.

    De Vos and Van Rentergem's decomposition into Young subgroups.
    """
    rows, before, after = np.arange(len(table)), list[_Toffoli](), list[_Toffoli]()
    for wire in wires:
        bit = len(table) >> wire + 1
        middle = _middle_values(table.tolist(), bit)
        early, late = (rows ^ middle) & bit, ((table ^ middle) & bit)[np.argsort(table)]
        before += _flips(early[rows & bit == 0] != 0, wire)
        after += _flips(late[rows & bit == 0] != 0, wire)
        table = (table ^ late[table])[rows ^ early]
    return before + after[::-1]


def _middle_values(table: list[int], bit: int) -> _Table:
    """0 or `bit` for each row, so that rows differ if their inputs, or their outputs, differ in that bit alone."""
    row_of, middle = {image: row for row, image in enumerate(table)}, [-1] * len(table)
    for first in range(len(table)):
        row = first
        while middle[row] < 0:
            middle[row], middle[row ^ bit] = 0, bit
            row = row_of[table[row ^ bit] ^ bit]
    return np.array(middle)


def _flips(where: NDArray[np.bool_], target: int) -> Iterator[_Toffoli]:
    """Flip the target where a function of the other wires is true, with a gate for each product of an ESOP."""
    if not where.any():
        return
    network = Decomposition(to_formula(where, None, None)).esop()
    for node in sorted(network.outputs[0]):
        literals = network.products.get(node, [frozenset([node])] if node else [])
        places = sorted((max(literal) - 1, "0" if literal > ONE else "1") for literal in literals)
        yield {place + (place >= target): value for place, value in places}, target
