"""The second circuit is the first, flattened, with some controlled gates replaced by their definitions.

This stops short of lowering, which is quadratic in the number of controls. Data: `ops` lists the gates that
are opened, wherever they occur.

Sound because a definition has the matrix of its gate, phase included, and the rest is a `structure` step.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from catq.algebra.netlists.expansion import expand, unfold
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.controls import controlled_definition
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.morphism import Morphism, as_controlled
from catq.checker.senses import NO_FUNCTIONS, Claim
from catq.checker.steps import structure

SENSES = NO_FUNCTIONS
DATA = {"ops": [Morphism]}


def check(before: Morphism, after: Morphism, data: Mapping[str, Any], claim: Claim) -> float:
    return structure.check(with_definitions(before, set(data["ops"]).__contains__), after, {}, claim)


def with_definitions(circuit: Morphism, is_opened: Callable[[Morphism], bool]) -> Netlist:
    """Flatten, and open the chosen gates under controls. `is_opened` is asked once about each."""

    def rule(op: Morphism) -> Morphism | None:
        pattern, body = as_controlled(op)
        if pattern and isinstance(body, Gate):
            return controlled_definition(pattern, body) if is_opened(op) else None
        return unfold(op)

    return expand(circuit, rule)
