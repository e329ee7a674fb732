"""Ops are replaced by equal channels that need heap lines, and all of them share the same few lines.

Data: `chains` lists [op, steps]. The steps lead from that op of the first netlist to a *body*: a netlist whose
first lines are its inputs and its outputs, in order, and whose other lines are heap and garbage. The second
circuit is `spliced`.

Sound because each body finds its heap as it would on new lines: a used qubit line is reset, which discards it and
makes it heap again, and a used bit line is overwritten before it is read.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.terms.effects import MeasureInto, Reset
from catq.algebra.terms.morphism import Morphism
from catq.algebra.terms.objects import BIT, QUBIT, Ty, bit, qubit
from catq.checker.core import check_chain
from catq.checker.schema import CHAIN, OP
from catq.checker.senses import Claim, Rejected, Sense, times_used

SENSES = (Sense.CHANNEL,)
DATA = {"chains": [(OP, CHAIN)]}


def check(before: Morphism, after: Morphism, data: Mapping[str, Any], claim: Claim) -> float:
    netlist, bodies, bound = to_netlist(before), {}, 0.0
    for index, steps in dict(data["chains"]).items():
        op = netlist.ops[index]
        bound += times_used(netlist, index) * check_chain(op, steps, None, claim.of_part(), f"op {index}")
        bodies[op] = to_netlist(steps[-1].to)
    if after != spliced(netlist, bodies):
        raise Rejected("the second circuit is not the first with those bodies")
    return bound


def spliced(netlist: Netlist, bodies: Mapping[Morphism, Netlist]) -> Netlist:
    """Each op's body in its place, with its heap on new lines at the bottom. Global phases are dropped."""
    heaps = {op: _heap_of(body) for op, body in bodies.items()}
    qubits = max((heap.qubits for heap in heaps.values()), default=0)
    lines = netlist.frame.lines @ qubit**qubits @ bit ** max((heap.bits for heap in heaps.values()), default=0)
    ops: list[Morphism] = []
    wires: list[int] = []
    used = netlist.width  # The new qubit lines above this one have been used.
    for op, places in netlist.gates():
        if op not in bodies:
            ops.append(op)
            wires += places
            continue
        free = {QUBIT: iter(range(netlist.width, len(lines))), BIT: iter(range(netlist.width + qubits, len(lines)))}
        place = [*places, *(next(free[kind]) for kind in heaps[op].kinds)]
        stale = [line for line in place[len(places) :] if line < used]
        ops += [Reset] * len(stale) + [bodies[op].ops[index] for index in bodies[op].op.tolist()]
        wires += stale + [place[wire] for wire in bodies[op].wires.tolist()]
        used = max(used, netlist.width + heaps[op].qubits)
    return netlist.but(frame=replace(netlist.frame, lines=lines), ops=ops, op=range(len(ops)), wires=wires)


def _heap_of(body: Netlist) -> Ty:
    """The kinds of a body's extra lines."""
    own = tuple(range(len(body.dom)))
    if body.frame != Frame(body.frame.lines, own, own):
        raise Rejected("a body must keep its wires on its first lines, and discard the others")
    unwritten = {line for line in body.frame.heap if body.frame.lines.kinds[line] == BIT}
    for op, wires in body.gates():
        if unwritten.isdisjoint(wires):
            continue
        if op != MeasureInto:
            raise Rejected("a body reads a heap bit before it measures into it")
        unwritten.difference_update(wires)
    return body.frame.lines[len(own) :]
