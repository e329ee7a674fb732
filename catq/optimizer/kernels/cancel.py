"""Cancellation across commuting gates, in one sweep.

The gates kept so far form a doubly linked list on each line. A new gate looks back along its lines, past at
most `_REACH` gates that commute with it, for one to cancel or to join.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from catq.algebra.netlists.netlist import Indices
from catq.algebra.netlists.tape import CX, FENCE, SX, P, X
from catq.support.jit import helper, hot_kernel

_REACH = 64
GONE = 255
Kinds = NDArray[np.uint8]
# A port is 2 × gate for a gate's only wire or its control, and 2 × gate + 1 for its target.


@helper
def _axis(kind: Kinds, port: int) -> int:
    """P if the port is diagonal, X if it is diagonal after H, and else H."""
    if kind[port >> 1] == CX:
        return X if port & 1 else P
    return X if kind[port >> 1] == SX else int(kind[port >> 1])


@helper
def _reaches(kind: Kinds, earlier: Indices, port: int, goal: int) -> bool:
    """Is `goal` at or before `port` on its line, with only gates that commute with it in between?"""
    for _ in range(_REACH):
        if port <= goal or _axis(kind, port) != _axis(kind, goal):
            break
        port = earlier[port]
    return port == goal


@helper
def _partner(kind: Kinds, arg: Indices, earlier: Indices, last: Indices, at: int, line: int) -> int:
    """An earlier gate that gate `at` can be brought next to and joined with, or -1."""
    port, axis = last[line], _axis(kind, 2 * at)
    for _ in range(_REACH):
        if port < 0 or _axis(kind, port) != axis:
            break
        gate = port >> 1
        if kind[at] == CX:
            if kind[gate] == CX and arg[gate] == arg[at]:
                return gate if _reaches(kind, earlier, last[arg[at]], port + 1) else -1
        elif kind[gate] == kind[at] and (kind[at] != P or arg[gate] < 8):
            return gate
        port = earlier[port]
    return -1


@helper
def _link(earlier: Indices, later: Indices, last: Indices, port: int, line: int) -> None:
    earlier[port], later[port] = last[line], -1
    if last[line] >= 0:
        later[last[line]] = port
    last[line] = port


@helper
def _unlink(earlier: Indices, later: Indices, last: Indices, port: int, line: int) -> None:
    if earlier[port] >= 0:
        later[earlier[port]] = later[port]
    if later[port] >= 0:
        earlier[later[port]] = earlier[port]
    else:
        last[line] = earlier[port]


@hot_kernel
def cancel_gates(
    kind: Kinds,
    wire: Indices,
    arg: Indices,
    fence_starts: NDArray[np.int64],
    fence_lines: Indices,
    earlier: Indices,
    later: Indices,
    last: Indices,
) -> int:
    """Cancel in place, move the gates that are left to the front, and return how many they are."""
    for at in range(len(kind)):
        line = wire[at]
        if kind[at] == FENCE:
            for each in fence_lines[fence_starts[arg[at]] : fence_starts[arg[at] + 1]]:
                last[each] = -1
            continue
        while kind[at] != GONE and not (kind[at] == P and arg[at] >= 8):
            if kind[at] == P and arg[at] == 0:
                kind[at] = GONE
                break
            other = _partner(kind, arg, earlier, last, at, line)
            if other < 0:
                break
            _unlink(earlier, later, last, 2 * other, line)
            if kind[at] == CX:
                _unlink(earlier, later, last, 2 * other + 1, arg[at])
            kind[other] = GONE
            if kind[at] == P:
                arg[at] = (arg[at] + arg[other]) % 8
            else:
                kind[at] = X if kind[at] == SX else GONE
        if kind[at] != GONE:
            _link(earlier, later, last, 2 * at, line)
            if kind[at] == CX:
                _link(earlier, later, last, 2 * at + 1, arg[at])
    kept = 0
    for at in range(len(kind)):
        kind[kept], wire[kept], arg[kept] = kind[at], wire[at], arg[at]
        kept += kind[at] != GONE
    return kept
