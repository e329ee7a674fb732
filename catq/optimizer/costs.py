"""What the optimizer minimizes."""

from __future__ import annotations

from collections.abc import Callable

from catq.algebra.counting.counts import depth, tally
from catq.algebra.counting.outline import outline, qubits
from catq.algebra.counting.toffolis import rotation_count, toffoli_count
from catq.algebra.terms.morphism import Morphism

COSTS = ("cx", "t", "gates", "depth", "toffoli")
Cost = str | Callable[[Morphism], float]


def key(circuit: Morphism, cost: Cost, with_depth: bool = False) -> tuple[float, ...]:
    """The cost of a circuit, then the counts that break ties."""
    lowered = outline(circuit)
    cx, t, gates = tally(lowered)
    if callable(cost):
        first = cost(circuit)
    elif cost == "toffoli":  # Lowering a Toffoli gate must not pass for removing it.
        first = toffoli_count(circuit) + rotation_count(circuit)
    else:
        first = depth(lowered) if cost == "depth" else {"cx": cx, "t": t, "gates": gates}[cost]
    return first, cx, t, gates, qubits(lowered), depth(lowered) if with_depth else 0
