"""A Pauli network: a circuit with its one-qubit Cliffords, and all its signs, folded away.

Each wire is a doubly linked list of *ports*, between two ends. Node n owns ports 2n and 2n + 1. A gate is a
CZ between its two ports, and a rotation is about Z at its first port. So a port has axes z and x of its own,
and its `turn` says what they are in terms of those of the port before it: a one-qubit Clifford modulo Paulis.

A Pauli on one wire is a *code*: 1 for z, 2 for x, 3 for both. A turn is the code of the new z, plus four
times that of the new x. `time` rises along every wire, so any span of time is a convex piece of the circuit.
"""

from __future__ import annotations

import numpy as np

from catq.algebra.netlists.netlist import Indices
from catq.algebra.netlists.tape import CX, SX, H, P
from catq.optimizer.kernels.chance import Words, below
from catq.support.jit import helper, hot_kernel

PORT = np.dtype(
    [
        ("time", np.float64),
        ("prev", np.int32),
        ("next", np.int32),
        ("wire", np.int32),
        ("tag", np.int32),  # GATE, FREE, END, or which gate of the tape this rotation is
        ("qubit", np.int32),  # at an end: the wire that the tape begins or ends with here
        ("turn", np.int16),
        ("waiting", np.int16),
    ],
    align=True,
)
Ports = np.ndarray
GATE, FREE, END = -1, -2, -3
STRAIGHT, HADAMARD, QUARTER_Z, QUARTER_X = 1 | 2 << 2, 2 | 1 << 2, 1 | 3 << 2, 3 | 2 << 2
# Node 0 heads the list of free nodes: `next` is the first of them and `qubit` their number.
# Node 1 + w holds the two ends of wire w.
POOL = 0
Nodes = Indices
"""A network as a list, with a row (a, b, axes) for each node, in the frame of those before it.

If b is a wire, it is a gate with the axis `axes & 3` on the wire a and `axes >> 2` on b. If b is `TURN`, `axes` is a
turn of the wire a. Any less, and it is rotation number `ROTATION - b`, about the code `axes` on the wire a.
"""
TURN, ROTATION = -1, -2


def blank(wires: int, nodes: int) -> Ports:
    return np.zeros(2 * (1 + wires + nodes), dtype=PORT)


@helper
def first(wire: int) -> int:
    return 2 + 2 * wire


@helper
def pick(code: int, z: int, x: int) -> int:
    """The Pauli with this code, given any linear labels of z and x."""
    return (z & -(code & 1)) ^ (x & -(code >> 1 & 1))


@helper
def turned(turn: int, z: int, x: int) -> tuple[int, int]:
    return pick(turn, z, x), pick(turn >> 2, z, x)


@helper
def code_of(pauli: int, z: int, x: int) -> int:
    return 1 if pauli == z else 2 if pauli == x else 3


@helper
def then(earlier: int, later: int) -> int:
    z, x = turned(later, earlier & 3, earlier >> 2)
    return z | x << 2


@helper
def inverse(turn: int) -> int:
    return turn & 6 | turn >> 3 | (turn & 1) << 3


@helper
def keeps_axis(ports: Ports, port: int) -> bool:
    """Does this port commute with the one before it?"""
    return bool(ports[port].turn & 3 == 1)


@helper
def allocate(ports: Ports) -> int:
    port = int(ports[POOL].next)
    ports[POOL].next = ports[port].next
    ports[POOL].qubit -= 1
    return port


@helper
def release(ports: Ports, port: int) -> None:
    port &= ~1
    ports[port].tag = ports[port + 1].tag = FREE
    ports[port].next, ports[POOL].next = ports[POOL].next, port
    ports[POOL].qubit += 1


@helper
def follow(ports: Ports, last: int, port: int, turn: int) -> None:
    """Make `port` the one after `last`, whatever came after either."""
    ports[last].next = port
    ports[port].prev, ports[port].turn, ports[port].wire = last, turn, ports[last].wire


@helper
def unlink(ports: Ports, port: int) -> None:
    after = ports[port].next
    follow(ports, ports[port].prev, after, then(ports[port].turn, ports[after].turn))


@helper
def insert(ports: Ports, last: int, code: int, port: int) -> None:
    """Put `port` after `last`, with the Pauli of that code as its axis."""
    after, turn = ports[last].next, code | (2 if code == 1 else 1) << 2
    follow(ports, last, port, turn)
    follow(ports, port, after, then(inverse(turn), ports[after].turn))


@helper
def twist(ports: Ports, last: int, code: int) -> None:
    """Put a quarter turn about the Pauli of that code after `last`."""
    after = ports[last].next
    ports[after].turn = then(QUARTER_Z if code == 1 else QUARTER_X if code == 2 else HADAMARD, ports[after].turn)


@helper
def fold(ports: Ports, wire: int, turn: int) -> None:
    """Append a one-qubit Clifford to a wire. The turn of its last end holds all since its last port."""
    ports[first(wire) + 1].turn = then(ports[first(wire) + 1].turn, turn)


@helper
def append(ports: Ports, wire: int, code: int, port: int, tag: int) -> None:
    """Append a port whose axis is the Pauli of that code, in the frame of the wire's last end. Sets no time."""
    end = first(wire) + 1
    insert(ports, ports[end].prev, pick(code, ports[end].turn & 3, ports[end].turn >> 2), port)
    ports[port].tag = tag


@helper
def clear(ports: Ports, wires: int) -> None:
    """Make blank `ports` the network with no gate."""
    for node in range(len(ports) // 2 - 1, wires, -1):
        release(ports, 2 * node)
    for wire in range(wires):
        for end in range(first(wire), first(wire) + 2):
            ports[end].tag, ports[end].wire, ports[end].qubit = END, wire, wire
        follow(ports, first(wire), first(wire) + 1, STRAIGHT)


@helper
def is_rotation(kind: int, arg: int) -> bool:
    return kind == P and (arg >= 8 or arg % 2 == 1)


@hot_kernel
def build(ports: Ports, wires: int, source: Indices) -> None:
    """Fill blank `ports` from the kinds, wires and arguments of a tape with no fence."""
    clear(ports, wires)
    for at in range(source.shape[1]):
        kind, wire, arg = source[0, at], source[1, at], source[2, at]
        if kind == CX or is_rotation(kind, arg):
            port = allocate(ports)
            for side in range(1 + (kind == CX)):
                append(ports, arg if side else wire, 1 + side, port + side, GATE if kind == CX else at)
        elif kind in (H, SX) or (kind == P and arg % 4):
            fold(ports, wire, HADAMARD if kind == H else QUARTER_X if kind == SX else QUARTER_Z)


@hot_kernel
def lay(ports: Ports, wires: int, nodes: Nodes, tags: Indices) -> None:
    """Fill blank `ports` from a list of nodes, and give rotation number i the tag `tags[i]`."""
    clear(ports, wires)
    for at in range(len(nodes)):
        a, b, axes = nodes[at, 0], nodes[at, 1], nodes[at, 2]
        if b == TURN:
            fold(ports, a, axes)
            continue
        port, tag = allocate(ports), GATE if b >= 0 else tags[ROTATION - b]
        for side in range(1 + (b >= 0)):
            append(ports, b if side else a, axes >> 2 * side & 3, port + side, tag)


@helper
def _arrive(ports: Ports, port: int, order: Indices, count: int) -> int:
    """Append the port's node to `order` once all its wires have reached it."""
    if ports[port].tag == END:
        return count
    if ports[port].tag == GATE:
        ports[port & ~1].waiting ^= 1
        if ports[port & ~1].waiting:
            return count
    order[count] = port & ~1
    return count + 1


@hot_kernel
def reorder(ports: Ports, wires: int, order: Indices, rng: Words) -> int:
    """List the first port of each node in a random causal order, space the times out, and return the count."""
    count = done = 0
    for wire in range(wires):
        count = _arrive(ports, ports[first(wire)].next, order, count)
    while done < count:
        chosen = done + below(rng, count - done)
        port = order[chosen]
        order[chosen], order[done] = order[done], port
        done += 1
        ports[port].time = ports[port + 1].time = done
        count = _arrive(ports, ports[port].next, order, count)
        if ports[port].tag == GATE:
            count = _arrive(ports, ports[port + 1].next, order, count)
    for wire in range(wires):
        ports[first(wire)].time, ports[first(wire) + 1].time = 0, count + 1
    return count


@helper
def mirror(ports: Ports, wires: int) -> None:
    """Turn the network into that of the inverse circuit, in all but its times. So moves need one direction only."""
    for wire in range(wires):
        start, end = first(wire), first(wire) + 1
        last, port, closing = end, int(ports[start].next), inverse(ports[end].turn)
        while port != end:
            after = ports[port].next
            follow(ports, port, last, inverse(ports[port].turn))
            last, port = port, after
        follow(ports, start, last, closing)
        ports[start].qubit, ports[end].qubit = ports[end].qubit, ports[start].qubit
