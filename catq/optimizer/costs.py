"""What the optimizer minimizes."""

from __future__ import annotations

from collections.abc import Callable

from catq.algebra.counting.counts import depth, tally
from catq.algebra.counting.outline import outline, qubits
from catq.algebra.terms.morphism import Morphism

COSTS = ("cx", "t", "gates", "depth")
Cost = str | Callable[[Morphism], float]


def key(circuit: Morphism, cost: Cost, with_depth: bool = False) -> tuple[float, ...]:
    """The cost of a circuit, then the counts that break ties."""
    lowered = outline(circuit)
    cx, t, gates = tally(lowered)
    if callable(cost):
        first = cost(circuit)
    else:
        first = depth(lowered) if cost == "depth" else {"cx": cx, "t": t, "gates": gates}[cost]
    return first, cx, t, gates, qubits(lowered), depth(lowered) if with_depth else 0
