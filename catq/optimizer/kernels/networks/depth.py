"""A smooth measure of a network's depth, whose change in a local move is found locally.

A *chain* follows the wires from an input to an output, and may change wire at any gate. One through n gates weighs
`growth`^n, so the logarithm of the total weight goes with the depth, and also falls when a chain that is nearly the
longest gets shorter. `flows[port, BEFORE]` weighs the chains' parts that arrive at a port, and `flows[port, AFTER]`
those that leave it, over the total. Their product on a link is then the share of the weight that passes there.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from catq.algebra.netlists.netlist import Indices
from catq.optimizer.kernels.chance import Words, uniform
from catq.optimizer.kernels.networks.network import GATE, Ports, first
from catq.support.jit import helper

Flows = NDArray[np.float64]
Squeeze = tuple[float, float]
"""`growth`, and the energy of one unit of the total's logarithm."""
BEFORE, AFTER = 0, 1
_LEAST = 1e-290
"""What a chain weighs at first. The weights use the whole range of a float."""
_RANGE = 1300.0


@helper
def layers_of(ports: Ports, wires: int, order: Indices, running: Flows) -> int:
    """The most gates in a chain."""
    deepest = 0.0
    for wire in range(wires):
        running[wire] = 0
    for port in order:
        if ports[port].tag == GATE:
            a, b = ports[port].wire, ports[port + 1].wire
            running[a] = running[b] = max(running[a], running[b]) + 1
            deepest = max(deepest, running[a])
    return int(deepest)


@helper
def steepest(layers: int) -> float:
    """The most growth at which a network of about this depth does not overflow."""
    return float(np.exp(min(_RANGE / (1.1 * layers + 16), 8.0))) / 2


@helper
def _onward(ports: Ports, port: int, side: int) -> int:
    return int(ports[port].next if side == BEFORE else ports[port].prev)


@helper
def leaving(ports: Ports, flows: Flows, port: int, side: int, growth: float) -> float:
    """The weight of the chains' parts from that side, once they have passed this port.

    A rotation may have moved since `measure`, so its own flows are not read.
    """
    while ports[port].tag >= 0:
        port = _onward(ports, port, 1 - side)
    return float(growth * (flows[port, side] + flows[port ^ 1, side]) if ports[port].tag == GATE else flows[port, side])


@helper
def measure(ports: Ports, wires: int, order: Indices, flows: Flows, running: Flows, growth: float) -> float:
    """Fill `flows`, and return the logarithm of the mean weight of the chains from one input."""
    total = 0.0
    for side in range(2):
        for wire in range(wires):
            flows[first(wire) + side, side] = running[wire] = 1 / total if side else _LEAST
        for index in range(len(order)):
            port = order[len(order) - 1 - index if side else index]
            if ports[port].tag == GATE:
                a, b = ports[port].wire, ports[port + 1].wire
                flows[port, side], flows[port + 1, side] = running[a], running[b]
                running[a] = running[b] = growth * (running[a] + running[b])
        for wire in range(0 if side else wires):
            total += running[wire]
    return float(np.log(total) - np.log(_LEAST * wires))


@helper
def carry(ports: Ports, flows: Flows, a: int, b: int, stop_a: int, stop_b: int, side: int, growth: float) -> float:
    """Renew one side's flows along two wires, between two ports of each. Returns the share that passes there."""
    share = 0.0
    flow, other = leaving(ports, flows, a, side, growth), leaving(ports, flows, b, side, growth)
    a, b = _onward(ports, a, side), _onward(ports, b, side)
    wire_a, wire_b = ports[a].wire, ports[b].wire
    while True:
        for _ in range(2):
            flows[a, side] = flow
            while a != stop_a and (ports[a].tag != GATE or ports[a ^ 1].wire != wire_b):
                if ports[a].tag == GATE:
                    flow = growth * (flow + flows[a ^ 1, side])
                    share += flow * flows[a ^ 1, 1 - side]
                a = _onward(ports, a, side)
                flows[a, side] = flow
            a, b, stop_a, stop_b, wire_a, wire_b, flow, other = b, a, stop_b, stop_a, wire_b, wire_a, other, flow
        if a == stop_a or b == stop_b:
            share += flow * leaving(ports, flows, a, 1 - side, growth)
            return share + other * leaving(ports, flows, b, 1 - side, growth)
        flow = other = growth * (flow + other)
        a, b = _onward(ports, a, side), _onward(ports, b, side)


@helper
def accepts(old: float, new: float, pressure: float, rng: Words) -> bool:
    """Metropolis's test of a move that changes the share in some place. A chain that comes twice counts twice."""
    if new <= old:
        return True
    whole = max(old, 1.0)
    return bool(-np.log(uniform(rng)) > pressure * whole * np.log1p((new - old) / whole))
