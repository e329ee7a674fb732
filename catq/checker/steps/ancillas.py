"""An op whose last wires are 0 wherever it is used is replaced by one that is equal to it on such inputs.

The two netlists differ only in their ops. Data: `chains` lists [op, clean, steps]. The steps lead from that op
of the first netlist to that of the second, both with their last `clean` wires as heap.

Sound because those wires are 0 on every path through the first circuit. Replace its gates from the last to the
first: each then meets the state that the first circuit makes, on which the new op is within its chain's bound.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.expansion import flatten
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.effects import Heap
from catq.algebra.terms.morphism import Id, Morphism
from catq.checker.core import check_chain
from catq.checker.paths.booleans import Formulas
from catq.checker.paths.values import Values
from catq.checker.schema import CHAIN, NUMBER, OP
from catq.checker.senses import NO_FUNCTIONS, Claim, Rejected, times_used

SENSES = NO_FUNCTIONS
DATA = {"chains": [(OP, NUMBER, CHAIN)]}


def check(before: Morphism, after: Morphism, data: Mapping[str, Any], claim: Claim) -> float:
    a, b = to_netlist(before), to_netlist(after)
    same_places = np.array_equal(a.op, b.op) and np.array_equal(a.wires, b.wires)
    if not same_places or (a.frame, a.phase) != (b.frame, b.phase):
        raise Rejected("the circuits differ in more than their ops")
    chains = {index: (clean, steps) for index, clean, steps in data["chains"]}
    bound, zeros = 0.0, []
    for index, (old, new) in enumerate(zip(a.ops, b.ops, strict=True)):
        clean, steps = chains.get(index, (0, ()))
        zeros.append(clean)
        each = check_chain(on_heap(old, clean), steps, on_heap(new, clean), claim.of_part(), f"op {index}")
        bound += times_used(a, index) * each
    if any(zeros):
        _check_zeros(a, zeros, claim)
    return bound


def on_heap(op: Morphism, clean: int) -> Morphism:
    """An op whose last `clean` wires come from the heap."""
    return Id(len(op.dom) - clean) @ Heap(clean) >> op if clean else op


def _check_zeros(netlist: Netlist, zeros: list[int], claim: Claim) -> None:
    bodies = [flatten(op) for op in netlist.ops]
    if not all(body.frame.is_plain for body in bodies):
        raise Rejected("an op moves wires or has a heap of its own")
    gates = [list(body.gates()) for body in bodies]
    values = Values(netlist.frame, Formulas())
    for index, (_, lines) in zip(netlist.op.tolist(), netlist.gates(), strict=True):
        claim.keep_time()
        if any(values.known(line) != 0 for line in lines[len(lines) - zeros[index] :]):
            raise Rejected(f"the ancillas of op {index} are not known to be 0")
        for op, ports in gates[index]:
            values.apply(op, [lines[port] for port in ports])
