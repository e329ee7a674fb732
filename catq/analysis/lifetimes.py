"""Fewer lines: those that go idle from heap to garbage are removed, and ancillas share a line where they can.

Inputs and outputs keep their own lines, in their order, so a file's reader finds them by counting.
"""

from __future__ import annotations

import heapq
from collections.abc import Sequence

import numpy as np

from catq.algebra.netlists.framing import renumbered
from catq.algebra.netlists.netlist import Frame, Netlist, Register
from catq.algebra.terms.effects import Reset
from catq.algebra.terms.objects import BIT, QUBIT
from catq.checker.paths.booleans import Formulas
from catq.checker.paths.values import Values


def compacted(netlist: Netlist, resets: bool = False) -> Netlist:
    """A flat netlist on as few lines as its order of gates allows. Near-linear time.

    A line is free after its last gate if it is then 0 and no output. With `resets`, any garbage is free too.
    """
    frame = netlist.frame
    host, resets_at, last_guest = _hosts(netlist, resets)
    asserted = set(frame.zeros)
    ends = [line for line, guest in last_guest.items() if guest in asserted]
    shared = _with_resets(netlist.but(wires=host[netlist.wires]), [(at, int(host[line])) for at, line in resets_at])
    kept = sorted({*frame.inputs, *frame.outputs, *shared.wires.tolist()})
    shared = shared.but(frame=Frame(frame.lines, frame.inputs, frame.outputs, tuple(set(ends).intersection(kept))))
    return renumbered(shared, kept).but(registers=_true_registers(netlist, kept))


def _hosts(netlist: Netlist, resets: bool) -> tuple[np.ndarray, list[tuple[int, int]], dict[int, int]]:
    """The line that each moves to, the gates before which a line is reset, and the last to use each such line."""
    frame = netlist.frame
    inputs, outputs, asserted = set(frame.inputs), set(frame.outputs), set(frame.zeros)
    unborn = {line for line in frame.heap if frame.lines.kinds[line] == QUBIT}
    last = np.full(netlist.width, -1)
    np.maximum.at(last, netlist.wires, np.repeat(np.arange(len(netlist.op)), netlist.arity[netlist.op]))
    host, last_gate = list(range(netlist.width)), last.tolist()
    last_guest, resets_at = dict(enumerate(host)), []
    free: list[tuple[bool, bool, int]] = []  # whether it needs a reset, whether it is an input, and the line
    values = Values(frame, Formulas())
    for at, (op, lines) in enumerate(netlist.gates()):
        for line in unborn.intersection(lines) if free else ():
            if free and not (line in outputs and free[0][1]):
                is_dirty, _, other = heapq.heappop(free)
                guest, home = (other, line) if line in outputs else (line, other)
                host[guest], last_guest[home] = home, line
                del last_guest[guest]
                resets_at += [(at, line)] * is_dirty
        unborn.difference_update(lines)
        values.apply(op, lines)
        for line in lines:
            if last_gate[line] == at and line not in outputs and frame.lines.kinds[line] == QUBIT:
                is_dirty = values.known(line) != 0
                if not is_dirty or (resets and line not in asserted):
                    heapq.heappush(free, (is_dirty, host[line] in inputs, host[line]))
    homes = np.array(host, dtype=np.int32)
    return homes[homes], resets_at, last_guest


def _with_resets(netlist: Netlist, resets: Sequence[tuple[int, int]]) -> Netlist:
    """Reset each line before the gate that is given with it."""
    gates, lines = np.array(resets, dtype=np.int64).reshape(-1, 2).T
    op = np.insert(netlist.op, gates, len(netlist.ops))
    return netlist.but(ops=(*netlist.ops, Reset), op=op, wires=np.insert(netlist.wires, netlist.starts[gates], lines))


def _true_registers(netlist: Netlist, kept: Sequence[int]) -> list[Register]:
    """A register keeps its name if each line that is left of it keeps its index. Unused bits have no lines."""
    is_kept = np.isin(np.arange(netlist.width), kept).tolist()
    kinds = netlist.frame.lines.kinds
    rows = {kind: iter([is_kept[line] for line, own in enumerate(kinds) if own == kind]) for kind in (QUBIT, BIT)}
    registers = []
    for name, size, classical in netlist.registers:
        stays = [next(rows[BIT if classical else QUBIT], True) for _ in range(size)]
        if count := sum(stays):
            registers.append(Register(name if all(stays[:count]) else "", count, classical))
    return registers
