"""Inside classical control: each block is optimized by itself, and what all blocks share is moved out of them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.effects import Flow
from catq.algebra.terms.flow import While
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.morphism import Morphism, Trait, walk
from catq.analysis.parts import Parts
from catq.checker.diagrams.shapes import Diagram
from catq.checker.proof import Step
from catq.checker.steps.flow import with_each_block
from catq.optimizer.context import Context, Pass
from catq.optimizer.parts import with_chains

_Gate = tuple[Morphism, tuple[int, ...]]
_SEARCHED = 4
"""A block with fewer gates gets the fast passes alone."""


def in_each_block(circuit: Morphism, context: Context, improve: Pass) -> list[Step]:
    """Run `improve` once on each distinct block. A loop may run any number of times, so nothing in it is rounded."""
    if not circuit.traits & Trait.GARBAGE:
        return []
    netlist, known = to_netlist(circuit), dict[tuple[Morphism, bool], Sequence[Step]]()
    blocks = sum(
        len(op.children) * int(uses) for op, uses in zip(netlist.ops, netlist.uses, strict=True) if isinstance(op, Flow)
    )

    def improved(block: Morphism, loops: bool) -> Sequence[Step]:
        if (block, loops) not in known and block.size > 1 and not context.stopped:
            effort = context.effort if block.size >= _SEARCHED else "fast"
            tolerance = 0.0 if loops else context.tolerance / 4 / blocks
            steps = improve(block, replace(context, effort=effort, ancillas=False, tolerance=tolerance))
            is_fit = steps and to_netlist(steps[-1].to).frame.is_plain and (not loops or _can_be_written(steps[-1].to))
            known[block, loops] = steps if is_fit else ()
        return known.get((block, loops), ())

    chains = []
    for op in netlist.ops:
        inner = [improved(block, isinstance(op, While)) for block in op.children] if isinstance(op, Flow) else []
        chains.append([with_chains(op, inner)] if any(inner) else [])
    if not any(chains):
        return []
    return [Step("structure", netlist), with_chains(netlist, chains, "inside the branches and loops")]


def _can_be_written(body: Morphism) -> bool:
    """A file rounds a sum of angles, and a loop with a rounded body could not be checked against its source."""
    return all(angle.rounded() == angle for node in walk(body) if isinstance(node, Gate) for angle in node.angles)


def factored(circuit: Morphism, context: Context) -> Sequence[Step]:
    """Move the gates with which every branch of a conditional begins or ends out of it."""
    if not circuit.traits & Trait.GARBAGE:
        return []
    netlist = to_netlist(circuit)
    if not any(map(_has_choices, netlist.ops)):
        return []
    parts = Parts(netlist, np.arange(len(netlist.op)), lowered=False)
    places = (at for at, (op, _) in enumerate(netlist.gates()) if _has_choices(op))
    return parts.replaced({at: _factored(parts.cut(at)) for at in places}, "what all branches share")


def _has_choices(op: Morphism) -> bool:
    is_conditional = isinstance(op, Flow) and not isinstance(op, While)
    return is_conditional and all(block.size and to_netlist(block).frame.is_plain for block in op.children)


def _factored(alone: Netlist) -> list[Step]:
    ((op, lines),) = alone.gates()
    assert isinstance(op, Flow)
    blocks, inner = [Diagram.of(block) for block in op.children], op.inner(lines)
    rests = [list(block.gates) for block in blocks]
    first = _shared(rests, lambda own: {inner[line] for line in own}.isdisjoint(lines[: op.tested]))
    rests = [rest[::-1] for rest in rests]
    last = _shared(rests, lambda _: True)[::-1]
    if not first and not last:
        return []
    smaller = op.with_children(
        [block._replace(gates=rest[::-1]).netlist() for block, rest in zip(blocks, rests, strict=True)]
    )
    before, after = ([(gate, tuple(inner[line] for line in own)) for gate, own in end] for end in (first, last))
    result = Diagram(alone.frame, [*before, (smaller, lines), *after]).netlist()
    chains = [[Step("structure", each)] for each in with_each_block(result, len(before))]
    return [Step("flow", result, {"gates": (0, len(before)), "chains": chains})]


def _shared(blocks: list[list[_Gate]], may_move: Callable[[Sequence[int]], bool]) -> list[_Gate]:
    """Take from each block the gates that come first on their lines in all of them."""
    taken, blocked = [], set[int]()
    for gate in list(blocks[0]):
        lines = set(gate[1])
        firsts = [
            next((at for at, (_, own) in enumerate(block) if not lines.isdisjoint(own)), None) for block in blocks
        ]
        is_everywhere = all(at is not None and block[at] == gate for block, at in zip(blocks, firsts, strict=True))
        if is_everywhere and blocked.isdisjoint(lines) and may_move(gate[1]):
            for block in blocks:
                block.remove(gate)
            taken.append(gate)
        else:
            blocked |= lines
    return taken
