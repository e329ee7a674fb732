"""Cutting a circuit into parts that a pass improves one by one."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.tape import CX, FENCE, Tape
from catq.algebra.terms.morphism import Morphism
from catq.analysis.parts import Parts
from catq.checker.proof import Step


def stretches(circuit: Morphism) -> Parts:
    """The lowered circuit in as few unitary stretches as can be, the even parts, with fences in the odd ones."""
    netlist, tape = lower(circuit), Tape.of(circuit)
    return Parts(netlist, alternating(netlist, tape.kind == FENCE))


def alternating(netlist: Netlist, fences: np.ndarray) -> np.ndarray:
    """The least part number for each gate that never falls along a line: odd where `fences` is true, and else even."""
    numbers, reached = np.zeros(len(netlist.op), dtype=np.int64), [0] * netlist.width
    if fences.any():
        for at, (is_fence, (_, lines)) in enumerate(zip(fences.tolist(), netlist.gates(), strict=True)):
            latest = max([reached[line] for line in lines], default=0)
            numbers[at] = part = latest + (latest % 2 != is_fence)
            for line in lines:
                reached[line] = part
    return numbers


def windows(circuit: Morphism, most_cx: int, shifted: bool = False) -> Parts:
    """`stretches`, with each cut into even parts of about one length. `shifted` cuts halfway between those cuts."""
    whole, is_cx = stretches(circuit), Tape.of(circuit).kind == CX
    numbers, next_part = np.zeros_like(whole.numbers), 0
    for part in np.unique(whole.numbers).tolist():
        gates = whole.gates(part)
        before = np.cumsum(is_cx[gates]) - is_cx[gates]
        pieces = int(before[-1]) // most_cx + 1
        piece = (2 * before * pieces // (before[-1] + 1) + (shifted and pieces > 1)) // 2
        numbers[gates] = 2 * (next_part + piece) + part % 2
        next_part += pieces + 1
    return Parts(whole.netlist, numbers)


def between_fences(circuit: Morphism, improve: Callable[[Netlist], Sequence[Step]], note: str = "") -> list[Step]:
    """Run `improve` on each unitary stretch. It gets a plain lowered netlist, and must end in one as wide."""
    parts = stretches(circuit)
    return parts.replaced({part: improve(parts.cut(part)) for part in parts.even}, note)


def with_chains(node: Morphism, chains: Sequence[Sequence[Step]], note: str = "") -> Step:
    """The step that replaces each child of `node` by the end of its chain, if that has steps."""
    children = [chain[-1].to if chain else child for child, chain in zip(node.children, chains, strict=True)]
    listed = [(index, list(chain)) for index, chain in enumerate(chains) if chain]
    return Step("inside", node.with_children(children), {"chains": listed}, note=note)


def in_blocks(op: Morphism, improve: Callable[[Netlist], Sequence[Step]]) -> list[Step]:
    """Run `improve` on each block of an op of control flow, such as the branches of an `If`."""
    chains = [improve(block) if isinstance(block, Netlist) else () for block in op.children]
    return [with_chains(op, chains)] if any(chains) else []
