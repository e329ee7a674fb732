"""Changing how a netlist begins and ends: declared heap and garbage, and permutations paid for in swaps."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.terms.boxes import Barrier
from catq.algebra.terms.effects import MeasureInto
from catq.algebra.terms.gates import SWAP
from catq.algebra.terms.morphism import Morphism, wire_numbers
from catq.algebra.terms.objects import BIT, QUBIT
from catq.support.errors import CatqError


def declare(
    circuit: Morphism, heap: Iterable[int] = (), garbage: Iterable[int] = (), as_program: bool = False
) -> Netlist:
    """Start the inputs numbered `heap` in 0, and discard the outputs numbered `garbage`.

    `as_program` does so for every input, and for every output that is a qubit.
    """
    netlist = to_netlist(circuit)
    frame, fresh, lost = netlist.frame, set(wire_numbers(heap)), set(wire_numbers(garbage))
    for what, wires, ends in (("heap", fresh, frame.inputs), ("garbage", lost, frame.outputs)):
        if outside := wires.difference(range(len(ends))):
            raise CatqError(f"cannot make wire {min(outside)} {what}: the circuit has wires 0 to {len(ends) - 1}")
    if as_program:
        if not netlist.cod.bits:
            raise CatqError("as a program, only measured bits matter, and this circuit measures none")
        fresh = set(range(len(frame.inputs)))
        lost.update(place for place, kind in enumerate(netlist.cod.kinds) if kind == QUBIT)
    inputs = tuple(line for place, line in enumerate(frame.inputs) if place not in fresh)
    outputs = tuple(line for place, line in enumerate(frame.outputs) if place not in lost)
    return netlist.but(frame=Frame(frame.lines, inputs, outputs, frame.zeros)) if fresh or lost else netlist


def renumbered(netlist: Netlist, order: Sequence[int]) -> Netlist:
    """The same morphism, with line `order[i]` as line i. Lines left out must be idle heap and garbage."""
    frame = netlist.frame
    place = np.full(netlist.width, -1, dtype=np.int32)
    place[list(order)] = np.arange(len(order))
    inputs, outputs, zeros = (tuple(place[list(ends)].tolist()) for ends in (frame.inputs, frame.outputs, frame.zeros))
    frame = Frame(frame.lines.pick(order), inputs, outputs, tuple(sorted(zeros)))
    return netlist.but(frame=frame, wires=place[netlist.wires], registers=())


def settled(netlist: Netlist) -> Netlist:
    """The same morphism with its input qubits, and its output qubits, on ascending lines, as a file needs.

    Swap gates are added only where renumbering the lines cannot do it. Bits are left as they are.
    """
    frame = netlist.frame
    kinds = frame.lines.kinds
    inputs, outputs = ([line for line in ends if kinds[line] == QUBIT] for ends in (frame.inputs, frame.outputs))
    if inputs == sorted(inputs) and outputs == sorted(outputs):
        return netlist
    through = set(inputs) & set(outputs)
    wanted = [line for line in inputs if line in through]
    moved = dict(zip([line for line in outputs if line in through], wanted, strict=True))
    netlist = _moved(netlist, moved, Frame(frame.lines, frame.inputs, _mapped(frame.outputs, moved), frame.zeros))
    order, waiting = [], iter(inputs)
    for line in _mapped(outputs, moved):
        while line in through and (earlier := next(waiting)) != line:
            order.append(earlier)
        order.append(line)
    order += waiting
    order += sorted(set(range(netlist.width)).difference(order), key=lambda line: (kinds[line] == BIT, line))
    return netlist if order == sorted(order) else renumbered(netlist, order)


def bits_in_file(netlist: Netlist) -> list[int]:
    """The bit lines in the order that a file has them: as they are, unless the results are out of order."""
    kinds = netlist.frame.lines.kinds
    lines = [line for line, kind in enumerate(kinds) if kind == BIT]
    results = [line for line in netlist.frame.outputs if kinds[line] == BIT]
    return lines if results == sorted(results) else results + sorted(set(lines).difference(results))


def numbers_in_file(netlist: Netlist) -> dict[int, int]:
    """For each line of a settled netlist, its number among the qubits of its file, or among the bits."""
    qubits = [line for line, kind in enumerate(netlist.frame.lines.kinds) if kind == QUBIT]
    return {line: number for lines in (qubits, bits_in_file(netlist)) for number, line in enumerate(lines)}


def opened(netlist: Netlist) -> tuple[Netlist, int]:
    """An endomorphism as a plain netlist: its own wires, then its heap lines, which end as it left them.

    The second value says how many of those extra lines, the first ones, are asserted to end as 0.
    """
    frame = netlist.frame
    if frame.is_plain:
        return netlist, 0
    netlist = renumbered(netlist, frame.inputs + frame.heap)
    frame = netlist.frame
    kinds, own = frame.lines.kinds, len(frame.inputs)
    spare = {kind: [line for line in range(own, len(kinds)) if kinds[line] == kind] for kind in (QUBIT, BIT)}
    moved = dict(zip(frame.outputs, range(own), strict=True))
    moved |= {line: spare[kinds[line]].pop(0) for line in frame.zeros + frame.garbage}
    if any(kinds[line] == BIT and line != goal for line, goal in moved.items()):
        raise CatqError("a branch of a conditional cannot move or replace a bit; overwrite it with `MeasureInto`")
    asserted = [moved[line] for line in frame.zeros]
    order = [*range(own), *asserted, *(moved[line] for line in frame.garbage)]
    result = renumbered(_moved(netlist, moved, Frame.plain(frame.lines)), order)
    return result.but(frame=Frame.plain(result.frame.lines)), len(asserted)


def final_measurements(netlist: Netlist) -> np.ndarray:
    """For each gate: is it a measurement or a barrier, not a delay, that only others of the kind follow?"""
    final, busy = np.zeros(len(netlist.op), dtype=bool), set[int]()
    for at, (op, lines) in reversed(list(enumerate(netlist.gates()))):
        if (op == MeasureInto or type(op) is Barrier) and busy.isdisjoint(lines):
            final[at] = True
        else:
            busy.update(lines)
    return final


def _mapped(lines: Iterable[int], moved: dict[int, int]) -> tuple[int, ...]:
    return tuple(moved.get(line, line) for line in lines)


def _moved(netlist: Netlist, moved: dict[int, int], frame: Frame) -> Netlist:
    """Append the fewest swaps that carry what is on each line to the line that `moved` gives it."""
    goal, swaps = dict(moved), []
    for line in sorted(goal):
        while (other := goal[line]) != line:
            swaps += [line, other]
            goal[line], goal[other] = goal[other], other
    op = np.concatenate([netlist.op, np.full(len(swaps) // 2, len(netlist.ops))])
    wires = np.concatenate([netlist.wires, np.array(swaps, dtype=np.int32)])
    return netlist.but(frame=frame, ops=(*netlist.ops, SWAP), op=op, wires=wires)
