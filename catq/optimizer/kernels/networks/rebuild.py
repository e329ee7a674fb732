"""From a Pauli network back to gates, with few one-qubit Cliffords and with the signs of the source.

Each port gets a *stance*: its axis is the wire's Z (a control or a rotation) or its X (a target), and it may
absorb a quarter turn about that axis. The turns that are left between the ports become gates.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from catq.algebra.netlists.netlist import Indices
from catq.algebra.netlists.tape import CX, SX, H, P, X
from catq.optimizer.kernels import tableau
from catq.optimizer.kernels.chance import Words, uniform
from catq.optimizer.kernels.networks.network import (
    END,
    GATE,
    HADAMARD,
    QUARTER_X,
    QUARTER_Z,
    STRAIGHT,
    Ports,
    first,
    inverse,
    keeps_axis,
    then,
)
from catq.support.jit import helper, hot_kernel

Bytes = NDArray[np.int8]
_TARGET, _QUARTER = 2, 1
_FRAMES = np.array([STRAIGHT, QUARTER_Z, HADAMARD, 3 | 1 << 2])
"""For each stance, the turn from a port's axes to the wire's Z and X."""
_ROUNDS = 24


@helper
def _between(ports: Ports, port: int, before: int, stance: int) -> int:
    """The Clifford that takes a wire from the stance of the previous port to this one's."""
    return then(then(inverse(_FRAMES[before]), ports[port].turn), _FRAMES[stance])


@helper
def _price(turn: int, with_sx: bool) -> int:
    if turn == QUARTER_X:
        return 1 if with_sx else 3
    return 0 if turn == STRAIGHT else 1 if turn in (HADAMARD, QUARTER_Z) else 2


@helper
def _strain(ports: Ports, stances: Bytes, port: int) -> int:
    """1 if the link into this port needs a gate whatever the quarter turns, and else -1."""
    return 1 if keeps_axis(ports, port) != (stances[port] == stances[ports[port].prev]) else -1


@helper
def _choose_targets(ports: Ports, order: Indices, stances: Bytes, rng: Words) -> None:
    """Direct each gate, by local search with a falling chance of a step uphill."""
    for port in order:
        if ports[port].tag == GATE:
            stances[port + 1] = _TARGET
    for sweep in range(_ROUNDS):
        chance = 0.3 * max(0.0, 1 - 1.25 * sweep / _ROUNDS)
        for port in order:
            if ports[port].tag == GATE:
                gain = 0
                for side in range(port, port + 2):
                    gain += _strain(ports, stances, side) + _strain(ports, stances, ports[side].next)
                if gain > 0 or uniform(rng) < (0.5 if gain == 0 else chance if gain == -2 else chance * chance):
                    stances[port], stances[port + 1] = stances[port + 1], stances[port]


@helper
def _choose_quarters(ports: Ports, wire: int, stances: Bytes, leaving: Bytes, with_sx: bool) -> None:
    """The cheapest quarter turns along a wire, by Viterbi's algorithm. A rotation may leave with another."""
    port, without, with_quarter = first(wire), 0, 1 << 30
    while port != first(wire) + 1:
        last, port = port, ports[port].next
        if ports[last].tag >= 0:
            leaving[last] |= 4 * (with_quarter < without)
            without = with_quarter = min(without, with_quarter)
        costs = (without, with_quarter)
        for quarter in range(2):
            stance = stances[port] + quarter
            plain = costs[0] + _price(_between(ports, port, stances[last], stance), with_sx)
            turned = costs[1] + _price(_between(ports, port, stances[last] + _QUARTER, stance), with_sx)
            leaving[port] |= (turned < plain) << quarter
            without, with_quarter = (without, min(plain, turned)) if quarter else (min(plain, turned), with_quarter)
    quarter, choices = 0, leaving[port]
    while port != first(wire):
        port, quarter = ports[port].prev, choices >> quarter & 1
        choices, leaving[port] = leaving[port], stances[port] + quarter
        quarter = choices >> 2 if ports[port].tag >= 0 else quarter
        stances[port] += quarter


@helper
def _write(out: Indices, count: int, kind: int, wire: int, arg: int) -> int:
    out[0, count], out[1, count], out[2, count] = kind, wire, arg
    return count + 1


@helper
def _write_turn(
    out: Indices, count: int, ports: Ports, port: int, stances: Bytes, leaving: Bytes, with_sx: bool
) -> int:
    turn, wire = _between(ports, port, leaving[ports[port].prev], stances[port]), ports[port].wire
    if turn == QUARTER_X and with_sx:
        return _write(out, count, SX, wire, 0)
    while turn != STRAIGHT:
        hadamard = turn != QUARTER_Z and turn != then(QUARTER_Z, HADAMARD)
        count = _write(out, count, H if hadamard else P, wire, 2)
        turn = then(HADAMARD if hadamard else QUARTER_Z, turn)
    return count


@hot_kernel
def rebuild(
    ports: Ports,
    order: Indices,
    source: Indices,
    with_sx: bool,
    rng: Words,
    rows: Words,
    signs: Bytes,
    stances: Bytes,
    leaving: Bytes,
    out: Indices,
) -> int:
    """Write the kind, wire and argument of each gate in `out`, as they are in `source`, and return their number.

    The result equals `source` up to global phase and the wires that the ends name. A rotation by the
    source's angle i gets the argument 8i, plus 4 if it is negated, plus the quarter turns that are then added.
    """
    wires, length = len(rows) // 2, source.shape[1]
    for wire in range(wires):
        tableau.start(rows, wire, wire)
    for at in range(length):
        signs[at] = tableau.power(rows, 2 * source[1, at])
        tableau.apply(rows, source[0, at], source[1, at], source[2, at])
    for row in range(2 * wires):
        signs[length + row] = tableau.power(rows, row)
    _choose_targets(ports, order, stances, rng)
    for wire in range(wires):
        _choose_quarters(ports, wire, stances, leaving, with_sx)
        tableau.start(rows, wire, ports[first(wire)].qubit)
    count = swept = 0
    for index in range(len(order) + wires):
        port = order[index] if index < len(order) else first(index - len(order)) + 1
        wire, tag = ports[port].wire, ports[port].tag
        for side in range(port, port + 1 + (tag == GATE)):
            count = _write_turn(out, count, ports, side, stances, leaving, with_sx)
        if tag == GATE:
            control = port + (stances[port] >= _TARGET)
            count = _write(out, count, CX, ports[control].wire, ports[control ^ 1].wire)
        for at in range(swept, count):
            tableau.apply(rows, out[0, at], out[1, at], out[2, at])
        if tag >= 0:
            angle, negated = source[2, tag], tableau.power(rows, 2 * wire) != signs[tag]
            quarters = int(stances[port] != leaving[port])
            if angle < 8 and ((-angle if negated else angle) + 2 * quarters) & 7 in (3, 5):
                quarters += 2
            count = _write(out, count, P, wire, 8 * angle + 4 * negated + quarters)
            tableau.turn(rows, wire, quarters)
        elif tag == END:
            for row in range(2):
                if tableau.power(rows, 2 * wire + row) != signs[length + 2 * ports[port].qubit + row]:
                    count = _write(out, count, P if row else X, wire, 4)
        swept = count
    return count
