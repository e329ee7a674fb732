"""Random circuits with heap, garbage, measurements and feed-forward, and small changes to them."""

import random

import numpy as np

from catq import CCX, CCZ, CH, CSWAP, CX, CZ, RCCX, SWAP, H, If, MeasureInto, Netlist, Reset, Ry, Rz, S, T, Tdg, X, Y, Z
from catq.algebra.netlists.netlist import Frame
from catq.algebra.terms.boxes import Barrier
from catq.algebra.terms.objects import bit, qubit
from catq.checker.core import check_chain
from catq.checker.senses import Claim, Rejected, Sense
from catq.semantics.channel import to_channel

CLIFFORD = [H, H, X, Z, S, CX, CX, CX, CZ, SWAP]
MIXED = [*CLIFFORD, Y, T, Tdg, Rz(0.3), Ry(0.7), CCX, CCX, CCZ, CSWAP, CH, RCCX, X.controlled("01"), Barrier(2)]
CLASSICAL = [X, CX, CX, CCX, CCX, SWAP, X.controlled("0"), T, CZ]
MOSTLY_CLIFFORD = [*CLIFFORD, T, Tdg, Rz(0.3)]
EFFECTS = [MeasureInto, MeasureInto, Reset, If(X), If(Z), If(H, S), If(Reset)]


def _placed(rng, kinds, ops):
    """One of the ops that fit, on random lines of the right kinds."""
    op = rng.choice([op for op in ops if op.dom.qubits <= kinds.qubits and op.dom.bits <= kinds.bits])
    pools = {kind: [line for line, own in enumerate(kinds.kinds) if own == kind] for kind in "qb"}
    return op.on(*(pools[kind].pop(rng.randrange(len(pools[kind]))) for kind in op.dom.kinds))


def open_netlist(seed, assertions=True):
    """At most two inputs, so that its channel is small. Half of them uncompute a part of what they do."""
    rng = random.Random(seed)
    qubits, bits = rng.randint(2, 4), rng.choice([0, 0, 1, 2])
    lines = qubit**qubits @ bit**bits
    ops = rng.choice([CLIFFORD, MIXED, MIXED, CLASSICAL, MOSTLY_CLIFFORD])
    ops = ops + EFFECTS * rng.randint(0, 1)
    gates = [_placed(rng, lines, ops) for _ in range(rng.randint(0, 9))]
    if rng.random() < 0.5:
        undone = [gate.body.dagger().on(*gate.wires) for gate in reversed(gates) if gate.body.is_unitary]
        gates += [_placed(rng, lines, ops), *undone]
    order = rng.sample(range(len(lines)), len(lines))
    count = rng.randint(1, min(3, len(lines) - 1))
    zeros = order[count:][:1] if assertions and rng.random() < 0.25 else []
    inputs = rng.sample(range(len(lines)), rng.randint(0, 2))
    return Netlist(lines, gates, inputs=inputs, outputs=order[:count], zeros=zeros)


def mutated(netlist, seed):
    """One gate is dropped, added or moved, or an assertion comes or goes. The channel may or may not change."""
    rng, frame = random.Random(seed), netlist.frame
    gates = [op.on(*lines) for op, lines in netlist.gates()]
    change = rng.choice(["drop", "add", "add", "move", "assert"] if gates else ["add"])
    if change == "assert":
        zeros = () if frame.zeros else frame.garbage[:1]
        return netlist.but(frame=Frame(frame.lines, frame.inputs, frame.outputs, zeros))
    if change == "add" and not frame.lines.qubits:
        return netlist
    gate = _placed(rng, frame.lines, MIXED + EFFECTS) if change == "add" else gates.pop(rng.randrange(len(gates)))
    if change != "drop":
        gates.insert(rng.randint(0, len(gates)), gate)
    return Netlist(frame.lines, gates).but(frame=frame)


def same_channel(a, b):
    return np.allclose(to_channel(a), to_channel(b), rtol=0, atol=1e-7)


def accepts(start, steps, exact_phase=False):
    try:
        check_chain(start, steps, None, Claim(Sense.PHASE if exact_phase else Sense.CHANNEL))
    except Rejected:
        return False
    return True
