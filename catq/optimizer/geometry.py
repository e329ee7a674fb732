"""What a two-qubit gate costs between each two wires, and so how the annealer weighs it as it cools.

On a device, a gate between wires d edges apart stands for the 4(d - 1) CX gates of a bridge. Annealing starts
with such gates almost as cheap as the others, and raises their price to the true one. So it undoes the swaps of
a routed circuit and routes it again, on its own terms.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from catq.algebra.netlists.tape import CX, Tape

_TOO_FAR = 6
PRICES = np.maximum(1.0, 4.0 * (np.arange(_TOO_FAR + 1) - 1))
"""The CX gates that a gate comes to at each distance."""


@dataclass(frozen=True, eq=False)
class Geometry:
    """`wires` joined by `edges`, or all to all if that is None."""

    wires: int = 0
    edges: tuple[tuple[int, int], ...] | None = None
    looseness: float = 0.0
    """How cheap distant gates are at first: from 0, their true price, to 1, that of a gate on an edge."""
    free_ends: bool = False
    """May the qubits start and end on other wires?"""

    def among(self, wires: Sequence[int]) -> Geometry:
        """The edges between the chosen wires, with `wires[i]` renamed to i."""
        if self.edges is None:
            return self
        name = {wire: index for index, wire in enumerate(wires)}
        edges = tuple((name[a], name[b]) for a, b in self.edges if a in name and b in name)
        return replace(self, wires=len(wires), edges=edges)

    @cached_property
    def distance(self) -> NDArray[np.uint8]:
        """Between each two wires, up to `_TOO_FAR`. One entry stands for all if they are all to all."""
        if self.edges is None:
            return np.ones((1, 1), dtype=np.uint8)
        reached = np.eye(self.wires, dtype=np.float32)
        step, distance = reached.copy(), np.zeros(reached.shape, dtype=np.uint8)
        for a, b in self.edges:
            step[a, b] = step[b, a] = 1
        for _ in range(_TOO_FAR):
            distance += reached == 0
            reached = reached @ step
        return distance

    def weights(self, progress: float) -> NDArray[np.float64]:
        """The Boltzmann weight of a gate at each distance, as `progress` goes from 0 to 1.

        With wires all to all, a network grows without end above a weight of about 0.03.
        """
        hot, cold = (0.009, 0.001) if self.edges is None else (0.02, 0.003)
        prices = PRICES - (PRICES - 1) * self.looseness * (1 - max(progress, 0.0) ** 1.5)
        return np.where(np.arange(len(PRICES)) < _TOO_FAR, (hot * (cold / hot) ** progress) ** prices, 0.0)

    def bridged(self, tape: Tape) -> Tape:
        """The same circuit with every CX on an edge."""
        if self.edges is None:
            return tape
        gates: list[tuple[int, ...]] = []
        for kind, wire, arg in zip(tape.kind.tolist(), tape.wire.tolist(), tape.arg.tolist(), strict=True):
            far = kind == CX and self.distance[wire, arg] > 1
            gates += [(CX, *pair) for pair in self._bridge(wire, arg)] if far else [(kind, wire, arg)]
        kinds, wires, args = np.array(gates, dtype=np.int32).reshape(-1, 3).T
        return replace(tape, kind=kinds.astype(np.uint8), wire=wires, arg=args)

    def _bridge(self, control: int, target: int) -> Iterable[tuple[int, int]]:
        """Add the whole path to the target, then all of it but the control."""
        links = []
        while control != target:
            nearer = (self.distance[control] == 1) & (self.distance[target] < self.distance[target, control])
            links.append((control, control := int(np.argmax(nearer))))
        return [*links, *links[-2::-1], *links[1:], *links[-2:0:-1]]


ALL_TO_ALL = Geometry()
