"""Layers: sets of π/4 rotations that commute with each other and can all be moved to one place.

*Slot* j is the place just before rotation j. Each rotation is given a range of slots, such that two that
anticommute have disjoint ranges in their own order. So any choice of a slot for each is the same circuit.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from catq.algebra.netlists.tape import CX, H, TapeGate
from catq.checker.paulis.tableau import ones
from catq.optimizer.tcount.binary import combine, transposed


def ranges(paulis: Sequence[Sequence[int]], width: int, backward: bool = False) -> list[range]:
    """The slots of each gate with these Paulis. Of two that clash, the first may reach the second, or `backward`."""
    count = len(paulis)
    if backward:
        return [range(count + 1 - r.stop, count + 1 - r.start) for r in reversed(ranges(paulis[::-1], width))]
    later = [0] * count
    for some in zip_longest(*paulis, fillvalue=0):
        columns = transposed(some, 2 * width)
        columns = columns[width:] + columns[:width]
        for at, own in enumerate(paulis):
            for pauli in own:
                later[at] |= combine(pauli, columns) >> at << at
    last = [(mask & -mask).bit_length() - 1 if mask else count for mask in later]
    first, placed = [0] * count, 0
    for at in sorted(range(count), key=last.__getitem__, reverse=True):
        for blocked in ones(later[at] & ~placed):
            first[blocked] = last[at] + 1
        placed |= later[at]
    return [range(start, end + 1) for start, end in zip(first, last, strict=True)]


def layers(slots: dict[int, range]) -> Iterator[list[int]]:
    """Each largest set of the rotations that have a slot in common."""
    events = sorted((edge, opens, at) for at, r in slots.items() for edge, opens in ((r.start, 1), (r.stop, 0)))
    layer: set[int] = set()
    grown = False
    for _, opens, rotation in events:
        if grown and not opens:
            yield sorted(layer)
        layer ^= {rotation}
        grown = bool(opens)


def by_hadamards(gates: Sequence[TapeGate], width: int, backward: bool = False) -> list[TapeGate]:
    """The same circuit, with its gates in order of the most Hadamard gates on a path to them, or from them."""
    if backward:
        return by_hadamards(gates[::-1], width)[::-1]
    reached, levels = [0] * width, []
    for kind, wire, arg in gates:
        if kind == CX:
            reached[wire] = reached[arg] = max(reached[wire], reached[arg])
        reached[wire] += kind == H
        levels.append(reached[wire])
    return [gates[at] for at in sorted(range(len(gates)), key=levels.__getitem__)]
