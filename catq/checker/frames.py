"""Pairing the lines of two netlists, so that they can be compared on all their lines.

Any pairing of heap with heap, of asserted lines with asserted lines, and of garbage with garbage is sound.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from catq.algebra.netlists.netlist import Frame, Netlist
from catq.checker.senses import Rejected


def padded(netlist: Netlist, zeros: int = 0, garbage: int = 0) -> Netlist:
    """The same morphism with more heap qubits, which stay idle. Some are asserted to be 0, and the rest discarded."""
    if not zeros and not garbage:
        return netlist
    frame, asserted = netlist.frame, tuple(range(netlist.width, netlist.width + zeros))
    return netlist.but(frame=replace(frame, lines=frame.lines @ (zeros + garbage), zeros=frame.zeros + asserted))


def equally_wide(a: Netlist, b: Netlist) -> tuple[Netlist, Netlist]:
    """Both, padded until they have as many asserted lines, and as many lines of garbage."""
    zeros = len(a.frame.zeros) - len(b.frame.zeros)
    garbage = a.width - b.width - zeros
    return padded(a, max(0, -zeros), max(0, -garbage)), padded(b, max(0, zeros), max(0, garbage))


def partners(a: Frame, b: Frame) -> tuple[np.ndarray, np.ndarray]:
    """For each line of `b`, the line of `a` that begins like it, and the one that ends like it.

    Inputs and outputs are paired by their places, and other lines in ascending order.
    """
    starts = [(a.inputs, b.inputs), (a.heap, b.heap)]
    ends = [(a.outputs, b.outputs), (sorted(a.zeros), sorted(b.zeros)), (a.garbage, b.garbage)]
    return _paired(a, b, starts), _paired(a, b, ends)


def _paired(a: Frame, b: Frame, groups: Sequence[tuple[Sequence[int], Sequence[int]]]) -> np.ndarray:
    partner = np.zeros(len(b.lines), dtype=np.int64)
    for ours, theirs in groups:
        ours, theirs = sorted(ours, key=a.lines.kinds.__getitem__), sorted(theirs, key=b.lines.kinds.__getitem__)
        if a.lines.pick(ours) != b.lines.pick(theirs):
            raise Rejected("the circuits have different heap or garbage")
        partner[theirs] = ours
    return partner
