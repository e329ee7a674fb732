"""Cutting a circuit into parts that a pass improves one by one, and the step that puts them back together."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.tape import CX, FENCE, Tape
from catq.algebra.terms.morphism import Morphism
from catq.checker.proof import Step
from catq.checker.steps.parts import cut, touched


class Parts:
    """A netlist whose gates have part numbers that never fall along a line."""

    def __init__(self, netlist: Netlist, numbers: np.ndarray, lowered: bool = True) -> None:
        self.netlist, self.numbers, self.lowered = netlist, np.asarray(numbers, dtype=np.int64), lowered
        self._order = np.argsort(self.numbers, kind="stable")
        self._sorted = self.numbers[self._order]

    @property
    def even(self) -> list[int]:
        return list(np.unique(self.numbers[self.numbers % 2 == 0]).tolist())

    def gates(self, part: int) -> np.ndarray:
        start, end = np.searchsorted(self._sorted, [part, part + 1])
        return self._order[start:end]

    def lines(self, part: int) -> list[int]:
        return touched(self.netlist, self.gates(part))

    def cut(self, part: int) -> Netlist:
        """One part as a plain netlist on the lines that it touches."""
        return cut(self.netlist, self.gates(part), self.lines(part))

    def replaced(self, chains: Mapping[int, Sequence[Step]], note: str = "") -> list[Step]:
        """The step that replaces each part in `chains` by the end of its chain: a plain netlist as wide as it."""
        chains = {int(part): list(steps) for part, steps in chains.items() if steps}
        if not chains:
            return []
        old = self.netlist
        kept = old.take(self._order[~np.isin(self._sorted, list(chains))])
        ops, op, wires = list(kept.ops), [kept.op], [kept.wires]
        numbers, phases = [self._sorted[~np.isin(self._sorted, list(chains))]], []
        for part, steps in chains.items():
            new = steps[-1].to
            assert isinstance(new, Netlist)
            op.append(new.op + len(ops))
            wires.append(np.array(self.lines(part), dtype=np.int32)[new.wires])
            numbers.append(np.full(len(new.op), part))
            ops.extend(new.ops)
            phases.append((part, new.phase))
        phase = sum((angle for _, angle in phases), old.phase).reduced()
        after = np.concatenate(numbers)
        order = np.argsort(after, kind="stable")
        whole = old.but(ops=ops, op=np.concatenate(op), wires=np.concatenate(wires), phase=phase).take(order)
        data = {"before": self.numbers, "after": after[order], "chains": list(chains.items()), "phases": phases}
        return [Step("parts", whole, data | {"lowered": self.lowered}, note=note)]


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
