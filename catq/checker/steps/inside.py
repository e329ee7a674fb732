"""Equal children make equal nodes: this is how the body of a subroutine or a branch is replaced, once.

Data: `chains` lists [child, steps], which lead from that child of the first circuit to that of the second.
For a netlist, the children are its distinct ops.

Sound because the meaning of a node depends only on those of its children, in the sense that `Claim.of_child` asks
for, and a child's bound counts once for each time that the child runs.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from catq.algebra.terms.morphism import Morphism
from catq.checker.core import check_chain
from catq.checker.schema import CHAIN, Whole
from catq.checker.senses import EVERY_SENSE, Claim, Rejected, times_used

SENSES = EVERY_SENSE
DATA = {"chains": [(Whole(lambda node: len(node.children)), CHAIN)]}


def check(before: Morphism, after: Morphism, data: Mapping[str, Any], claim: Claim) -> float:
    children, bound, inner = list(before.children), 0.0, claim.of_child(before, after)
    for index, steps in dict(data["chains"]).items():
        bound += times_used(before, index) * check_chain(children[index], steps, None, inner, f"child {index}")
        children[index] = steps[-1].to
    if before.with_children(children) != after:
        raise Rejected("the circuits differ outside the children that have steps")
    return bound
