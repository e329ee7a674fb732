"""Orders of the inputs in which the polynomials of a path sum may stay small: wires that meet should be near."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from catq.algebra.netlists.netlist import Netlist

_FIRST_GATES = 30_000


def orders(netlists: Sequence[Netlist]) -> list[tuple[int, ...]]:
    """Distinct orders to try, the likeliest first. The shorter circuit is taken to show its structure best."""
    shortest_first = [n.take(range(min(len(n.op), _FIRST_GATES))) for n in sorted(netlists, key=lambda n: n.size)]
    found = [way(netlist) for netlist in shortest_first for way in (_by_first_meeting, _by_neighbours)]
    found += [order[::-1] for order in found]
    return list(dict.fromkeys([*found, tuple(range(len(netlists[0].dom)))]))


def _by_first_meeting(netlist: Netlist) -> tuple[int, ...]:
    return _as_inputs(netlist, [line for _, lines in netlist.gates() if len(lines) > 1 for line in lines])


def _by_neighbours(netlist: Netlist) -> tuple[int, ...]:
    """Breadth first through the lines that share a gate, from a line at one end of the circuit."""
    near: dict[int, dict[int, None]] = defaultdict(dict)
    for _, lines in netlist.gates():
        for line in lines[:-1]:
            near[line][lines[-1]] = near[lines[-1]][line] = None

    def reached(start: int) -> list[int]:
        order, seen = [start], {start}
        for line in order:
            fresh = sorted((other for other in near[line] if other not in seen), key=lambda other: len(near[other]))
            order += fresh
            seen.update(fresh)
        return order

    placed: dict[int, None] = {}
    for line in list(near):
        if line not in placed:
            placed |= dict.fromkeys(reached(reached(reached(line)[-1])[-1]))
    return _as_inputs(netlist, list(placed))


def _as_inputs(netlist: Netlist, lines: Sequence[int]) -> tuple[int, ...]:
    place = {line: at for at, line in enumerate(netlist.frame.inputs)}
    return tuple(place[line] for line in dict.fromkeys([*lines, *place]) if line in place)
