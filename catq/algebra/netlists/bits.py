"""What the ops of a program do to its bits."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.netlist import Netlist, is_op
from catq.algebra.terms.boxes import Barrier
from catq.algebra.terms.effects import Flow
from catq.algebra.terms.flow import Assign, While
from catq.algebra.terms.morphism import Morphism, walk
from catq.algebra.terms.objects import BIT
from catq.support.caching import cached_by_op

BROKEN, SKIPPING = -2, -1
"""The places of the two bits that the body of a loop with jumps has to itself."""


@cached_by_op
def written(node: Morphism) -> frozenset[int]:
    """The bits among its wires that may leave with another value than they came with."""
    bits = frozenset(wire for wire, kind in enumerate(node.dom.kinds) if kind == BIT)
    if not bits or isinstance(node, Barrier):
        return frozenset()
    if isinstance(node, Assign):
        return frozenset(node.targets)
    if is_op(node):
        above = len(node.dom) - len(node.inner(range(len(node.dom)))) if isinstance(node, Flow) else 0
        inside = {above + wire for child in node.children for wire in written(child)}
        return bits & inside if node.children else bits
    netlist = to_netlist(node)
    changed = {lines[port] for op, lines in netlist.gates() for port in written(op)}
    ends = enumerate(zip(netlist.frame.inputs, netlist.frame.outputs, strict=True))
    return bits & {wire for wire, (first, last) in ends if first != last or first in changed}


def leaves(node: Morphism, lines: Sequence[int]) -> Iterator[tuple[Morphism, list[int]]]:
    """The ops on bits that have no blocks, at any depth, and their lines. A line that a block has to itself is -1."""
    if not is_op(node):
        netlist = to_netlist(node)
        place = dict(zip(netlist.frame.inputs, lines, strict=False))
        for op, own in netlist.gates():
            if op.dom.bits:
                yield from leaves(op, [place.get(line, -1) for line in own])
    elif not node.children:
        yield node, list(lines)
    else:
        for child in node.children:
            yield from leaves(child, node.inner(lines) if isinstance(node, Flow) else lines)


def measured(netlist: Netlist) -> set[int]:
    """The lines of its measurements, and of the opaque instructions that have bits."""
    inside = (leaf for op, lines in netlist.gates() if op.dom.bits for leaf in leaves(op, lines))
    return {line for op, lines in inside if not isinstance(op, Assign | Barrier) for line in lines}


def is_endless(loop: While) -> bool:
    """Is it plain that the loop, once it is entered, never ends? Then nothing changes what it tests."""
    exits = {*loop.test.bits, *[len(loop.body.dom) + BROKEN] * loop.jumps}
    return loop.most is None and exits.isdisjoint(written(loop.body))


def is_dynamic(circuit: Morphism) -> bool:
    """Does anything in it depend on a bit?"""
    return any(isinstance(node, Flow | Assign) for node in walk(circuit))
