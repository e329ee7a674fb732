"""Each `Unordered` product is given an order. This is a choice that the first circuit allows, and not an equality.

Data: `orders` lists [name, order] for the products of that name with as many terms. The others stay as listed.

Sound because each order is a permutation of the terms, and because the core allows this step only at an end of a whole
proof, leading away from that end. Anywhere else, two choices for one product would make two orders equal.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from catq.algebra.netlists.rotations import ordered
from catq.algebra.terms.morphism import Morphism
from catq.checker.schema import NUMBER
from catq.checker.senses import NO_FUNCTIONS, Claim, Rejected

SENSES = NO_FUNCTIONS
DATA = {"orders": [(str, [NUMBER])]}


def check(before: Morphism, after: Morphism, data: Mapping[str, Any], claim: Claim, at_an_end: bool = False) -> float:
    if not at_an_end:
        raise Rejected("an order can be chosen only for a circuit at an end of the whole proof")
    if after != ordered(before, {(name, len(order)): order for name, order in data["orders"]}):
        raise Rejected("the second circuit is not the first with its terms in those orders")
    return 0.0
