"""A circuit placed on a device, as a morphism that can be proved equal to its source.

The placed netlist has a line for each physical qubit that it uses, and then its bits. Its frame is the layout:
input i of the source enters on the line `inputs[i]` and output i leaves on the line `outputs[i]`. The inputs and
outputs after those are the *spare* qubits, which may hold any state. So it equals `source @ Id(spare)`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest

import numpy as np

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.boxes import Barrier
from catq.algebra.terms.effects import Flow
from catq.algebra.terms.gates import CX
from catq.algebra.terms.morphism import Morphism, Tensor
from catq.analysis.parts import Parts
from catq.checker.proof import Step
from catq.ibm.coupling import pairs
from catq.ibm.networks.events import pair_depth, score
from catq.optimizer.parts import with_chains as with_chains
from catq.question.exports import padded


@dataclass(frozen=True)
class Candidate:
    """`netlist` has its line i on the physical qubit `qubits[i]`. `steps` lead to it from `padded(source, spare)`."""

    netlist: Netlist
    qubits: tuple[int, ...]
    steps: tuple[Step, ...] = ()

    def spare(self, source: Morphism) -> int:
        return len(self.netlist.dom) - len(source.dom)

    def then(self, steps: Sequence[Step]) -> Candidate:
        """The candidate after more steps, which end in a netlist on the same lines."""
        return replace(self, netlist=to_netlist(steps[-1].to), steps=(*self.steps, *steps)) if steps else self

    def after(self, source: Morphism, steps: Sequence[Step]) -> Candidate:
        """The same circuit as a candidate for `source`, given the steps from there to the source that it had."""
        return replace(self, steps=(*beside_spares(source, steps, self.spare(source)), *self.steps))

    def shortened(self) -> Candidate:
        """With each row of Pauli steps as one. That takes less checking, though the sweep may no longer see it."""
        links = zip_longest(self.steps, self.steps[1:])
        return replace(self, steps=tuple(a for a, b in links if not (b and _is_sweep(a) and _is_sweep(b))))

    @cached_property
    def cost(self) -> tuple[int, int]:
        """The two-qubit gates and their depth."""
        netlist = self.netlist
        if any(op.dom.qubits > 1 and op != CX and not isinstance(op, Barrier) for op in netlist.ops):
            listed = np.array(list(pairs(netlist)), dtype=np.int32).reshape(-1, 2)
        else:
            firsts = netlist.starts[:-1][np.array([op == CX for op in netlist.ops], dtype=bool)[netlist.op]]
            listed = netlist.wires[firsts[:, None] + [0, 1]]
        return len(listed), pair_depth(listed)

    @property
    def gates(self) -> int:
        return self.cost[0]

    @property
    def score(self) -> float:
        return score(*self.cost)


def _is_sweep(step: Step) -> bool:
    return step.kind == "pauli" and not step.data


def beside_spares(source: Morphism, steps: Sequence[Step], spare: int) -> list[Step]:
    """A chain from `source` to some circuit, as a chain from the one padded to the other padded."""
    if not (spare and steps):
        return list(steps)
    if _is_sweep(last := steps[-1]):
        return [*beside_spares(source, steps[:-1], spare), replace(last, to=padded(last.to, spare))]
    if (order := steps[0]).kind == "order":  # It may stand only at the top of a proof.
        return [replace(order, to=padded(order.to, spare)), *beside_spares(order.to, steps[1:], spare)]
    first = []
    if isinstance(source, Tensor):  # `@` is associative, so only a netlist stays one child beside the spares
        first, steps = [Step("structure", padded(to_netlist(source), spare))], [Step("structure", source), *steps]
    return [*first, Step("inside", padded(steps[-1].to, spare), {"chains": [(0, list(steps))]}, note="optimize")]


def in_branches(netlist: Netlist, improve: Callable[[Netlist, Sequence[int]], Sequence[Step]], note: str) -> list[Step]:
    """Run `improve` on each block of control flow. It gets the block and the lines that it is on."""
    if not any(isinstance(op, Flow) for op in netlist.ops):
        return []
    parts, chains = Parts(netlist, np.arange(len(netlist.op)), lowered=False), {}
    for at, (op, lines) in enumerate(netlist.gates()):
        if isinstance(op, Flow):
            found = [improve(b, op.inner(lines)) if isinstance(b, Netlist) else () for b in op.children]
            if any(found):
                chains[at] = [with_chains(parts.cut(at), [[with_chains(op, found)]])]
    return parts.replaced(chains, note)
