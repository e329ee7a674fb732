"""The kernel that anneals a layout."""

from __future__ import annotations

import numpy as np

from catq.algebra.netlists.netlist import Indices
from catq.ibm.topology.chip import Map
from catq.optimizer.kernels.chance import Words, below, uniform
from catq.support.jit import helper, hot_kernel


@helper
def neighbour(chip: Map, place: int, rng: Words) -> int:
    return int(chip.near[chip.first[place] + below(rng, chip.first[place + 1] - chip.first[place])])


@hot_kernel
def settle(
    first: Indices,
    partners: Indices,
    weights: np.ndarray,
    chip: Map,
    place: Indices,
    holder: Indices,
    heats: np.ndarray,
    tries: int,
    rng: Words,
) -> None:
    """Anneal the sum of weight times distance. Qubit q has the `partners` from `first[q]` up to `first[q + 1]`."""
    for heat in heats:
        for _ in range(tries):
            link = below(rng, len(partners))
            a = partners[link]
            guide = partners[first[a] + below(rng, first[a + 1] - first[a])] if uniform(rng) < 0.6 else a
            there = neighbour(chip, place[guide], rng)
            if uniform(rng) < 0.3:
                there = neighbour(chip, there, rng)
            b, here, change = holder[there], place[a], 0.0
            for at in range(first[a], first[a + 1]):
                other = place[partners[at]]
                change += weights[at] * (other != there) * (chip.distance[there, other] - chip.distance[here, other])
            for at in range(first[b], first[b + 1]):
                other = place[partners[at]]
                change += weights[at] * (other != here) * (chip.distance[here, other] - chip.distance[there, other])
            if change <= 0 or (change < 12 * heat and uniform(rng) < np.exp(-change / heat)):
                place[a], place[b], holder[here], holder[there] = there, here, b, a
