"""Unfolding a netlist: each op is replaced by its definition, once per distinct op and with array operations."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from catq.algebra.netlists.conversion import Builder, to_netlist
from catq.algebra.netlists.framing import opened
from catq.algebra.netlists.netlist import Frame, Netlist, spans
from catq.algebra.terms.angles import total
from catq.algebra.terms.boxes import Barrier, Box, Repeat, Subroutine
from catq.algebra.terms.effects import Flow, If
from catq.algebra.terms.flow import Switch
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import Phase
from catq.algebra.terms.morphism import Choice, Id, Morphism, as_controlled
from catq.support.limits import MAX_GATES, require

Rule = Callable[[Morphism], Morphism | None]
"""Gives an op's definition, or None to keep the op."""


def expand(morphism: Morphism, rule: Rule) -> Netlist:
    """Apply `rule` to every op until none is left that it changes."""
    root = to_netlist(morphism)
    done: dict[Morphism, Netlist | None] = {}
    definitions: dict[Morphism, Netlist] = {}
    pending = list(root.ops)
    while pending:
        op = pending[-1]
        if op in done:
            pending.pop()
        elif op in definitions:
            done[op] = substitute(definitions.pop(op), done)
        elif (definition := rule(op)) is None:
            done[op] = None
        else:
            definitions[op] = to_netlist(definition)
            pending.extend(definitions[op].ops)
    return substitute(root, done)


def substitute(netlist: Netlist, bodies: Mapping[Morphism, Netlist | None]) -> Netlist:
    """Put each op's body in its place, where it has one."""
    found = [bodies.get(op) for op in netlist.ops]
    if all(body is None for body in found):
        return netlist
    if not all(body is None or body.frame.is_plain for body in found):
        return _substitute_rewiring(netlist, found)
    ops: list[Morphism] = []
    op_parts, wire_parts, phases = [], [], [(netlist.phase, 1)]
    for op, body, uses in zip(netlist.ops, found, netlist.uses.tolist(), strict=True):
        op_parts.append([len(ops)] if body is None else body.op + len(ops))
        wire_parts.append(np.arange(len(op.dom), dtype=np.int32) if body is None else body.wires)
        ops.extend([op] if body is None else body.ops)
        if body is not None and body.phase:
            phases.append((body.phase, uses))
    gates, slots = (np.array([len(part) for part in parts]) for parts in (op_parts, wire_parts))
    require(int(gates @ netlist.uses), MAX_GATES, "gates after expansion")
    new_op = np.concatenate(op_parts)[spans((np.cumsum(gates) - gates)[netlist.op], gates[netlist.op])]
    ports = np.concatenate(wire_parts)[spans((np.cumsum(slots) - slots)[netlist.op], slots[netlist.op])]
    wires = netlist.wires[np.repeat(netlist.starts[:-1], slots[netlist.op]) + ports]
    return netlist.but(ops=ops, op=new_op, wires=wires, phase=total(phases))


def _substitute_rewiring(netlist: Netlist, bodies: list[Netlist | None]) -> Netlist:
    """The general case, gate by gate: bodies may permute their wires, or bring heap and garbage."""
    builder, frame = Builder(netlist.frame.lines), netlist.frame
    place = list(range(netlist.width))
    for index, (op, wires) in zip(netlist.op.tolist(), netlist.gates(), strict=True):
        lines = [place[wire] for wire in wires]
        if (body := bodies[index]) is None:
            builder.gate(op, lines)
        else:
            for wire, line in zip(wires, builder.add(body, lines), strict=True):
                place[wire] = line
    builder.assert_zero(place[line] for line in frame.zeros)
    builder.phase += netlist.phase
    result = builder.finish([place[line] for line in frame.outputs], netlist.registers)
    return result.but(frame=Frame(result.frame.lines, frame.inputs, result.frame.outputs, result.frame.zeros))


def flatten(morphism: Morphism) -> Netlist:
    """Open subroutines, repetitions and conditionals, until only single gates and boxes are under controls."""
    require(morphism.size, MAX_GATES, "gates after expansion")
    return expand(morphism, unfold)


def unfold(op: Morphism) -> Morphism | None:
    """One level of `flatten`."""
    if isinstance(op, Flow):
        return map_branches(op, flatten)
    pattern, body = as_controlled(op)
    if isinstance(body, Subroutine):
        return body.body.controlled(pattern)
    if isinstance(body, Repeat):
        require(body.size, MAX_GATES, "gates after expansion")
        step = Subroutine("step", body.body.controlled(pattern))
        wires = np.tile(np.arange(len(op.dom)), body.times)
        return Netlist.from_arrays(Frame.plain(op.dom), [step], np.zeros(body.times), wires)
    if isinstance(body, Choice):
        return body.then.controlled(pattern + "1") >> body.otherwise.controlled(pattern + "0")
    if not pattern or isinstance(body, Gate | Box):
        return None
    return _distributed(pattern, to_netlist(body))


def _distributed(pattern: str, body: Netlist) -> Netlist:
    """Each gate of `body` under the controls. Wires that it borrows from the heap need no control."""
    count, own = len(pattern), len(body.dom)
    body, _ = opened(body)
    builder, controls = Builder(count + own), list(range(count))
    builder.assert_zero(builder.heap(body.width - own))
    controlled = {op: op.controlled(pattern) for op in body.ops if not isinstance(op, Barrier)}
    for op, wires in body.gates():
        lines = [count + wire for wire in wires]
        builder.gate(*((controlled[op], controls + lines) if op in controlled else (op, lines)))
    if body.phase:
        builder.gate(Phase(body.phase).controlled(pattern), controls)
    return builder.finish()


def narrowed(op: Morphism) -> Morphism | None:
    """A branching op on only the wires that it tests or uses, in the order of first use. None if it is so already."""
    if not isinstance(op, If | Switch) or not all(to_netlist(block).frame.is_plain for block in op.children):
        return None
    blocks, outer = [to_netlist(block) for block in op.children], 0 if op.inclusive else op.tested
    used = list(dict.fromkeys([*range(op.tested - outer), *(wire for b in blocks for wire in b.wires.tolist())]))
    if used == list(range(blocks[0].width)):
        return None
    inner = Frame.plain(blocks[0].frame.lines.pick(used))
    place = np.zeros(blocks[0].width, dtype=np.int32)
    place[used] = np.arange(len(used))
    narrow = [b.but(frame=inner, wires=place[b.wires]) if len(b.op) else Id(inner.lines) for b in blocks]
    return Netlist(op.dom, [op.with_children(narrow).on(*range(outer), *(outer + wire for wire in used))])


def map_branches(op: Flow, transform: Callable[[Morphism], Netlist]) -> Morphism | None:
    """Transform all blocks into plain netlists, with their heap lines outside. None if they are so already."""
    blocks = tuple(b if isinstance(b, Id) else transform(b) for b in op.children)
    if all(isinstance(b, Id) or b.frame.is_plain for b in blocks):
        return None if blocks == op.children else op.with_children(blocks)
    builder, own = Builder(op.dom), len(blocks[0].dom)
    bodies = [opened(to_netlist(block)) for block in blocks]
    ty, places, lines = blocks[0].dom, [], list(range(len(op.dom)))
    for body, asserted in bodies:
        extra = builder.heap(body.dom[own:])
        builder.assert_zero(extra[:asserted])
        places.append(np.array([*range(own), *range(len(ty), len(ty) + len(extra))], dtype=np.int32))
        ty, lines = ty @ body.dom[own:], lines + extra
    wide = [b.but(frame=Frame.plain(ty), wires=p[b.wires]) for (b, _), p in zip(bodies, places, strict=True)]
    builder.gate(op.with_children(wide), lines)
    return builder.finish()
