"""The kernel that grows a long path on a chip."""

from __future__ import annotations

import numpy as np

from catq.algebra.netlists.netlist import Indices
from catq.ibm.topology.chip import Map
from catq.optimizer.kernels.chance import Words, below, uniform
from catq.support.jit import helper, hot_kernel


@helper
def _lay(chip: Map, covered: Indices, place: int, leafy: bool) -> int:
    """Put a place on the path, where `covered` is 2; its neighbours are 1. Returns how many places that adds."""
    added, covered[place] = int(covered[place] == 0 or not leafy), 2
    for link in range(chip.first[place], chip.first[place + 1]):
        if covered[chip.near[link]] == 0:
            covered[chip.near[link]] = 1
            added += leafy
    return added


@helper
def _onward(chip: Map, covered: Indices, place: int, leafy: bool, rng: Words) -> int:
    """A comb goes where it finds most new places, and a bare path keeps to the walls."""
    best, most, noise = -1, -np.inf, 4 * uniform(rng) ** 4 + 0.1
    for link in range(chip.first[place], chip.first[place + 1]):
        other, free = chip.near[link], 0
        if covered[other] < 2:
            for far in range(chip.first[other], chip.first[other + 1]):
                free += covered[chip.near[far]] < 2 - leafy
            value = (free if leafy else -free if free else -9) + noise * uniform(rng)
            if value > most:
                best, most = other, value
    return best


@hot_kernel
def grow_path(chip: Map, wanted: int, leafy: bool, tries: int, paths: Indices, covered: Indices, rng: Words) -> int:
    """Put in `paths[0]` a path with `wanted` places, or as many as were found, and return its length.

    If it is `leafy`, its neighbours count too, and the sooner they come the better. Each try cuts the current path,
    perhaps turns it round, and grows it again.
    """
    length, best, cost, least = 0, 0, np.inf, np.inf
    for attempt in range(tries):
        if attempt % 400 == 0:
            length, cost, paths[1, 0] = 1, np.inf, below(rng, len(covered))
        kept, turned = 1 + below(rng, length), uniform(rng) < 0.2
        for place in range(len(covered)):
            covered[place] = 0
        count, size, total, place = 0, 0, 0.0, 0
        while size < wanted:
            place = (
                paths[1, length - 1 - count if turned else count]
                if count < kept
                else _onward(chip, covered, place, leafy, rng)
            )
            if place < 0:
                break
            total += wanted - size
            size += _lay(chip, covered, place, leafy)
            paths[2, count] = place
            count += 1
        total = total * leafy + max(0, wanted - size) * wanted
        for row in range(2):
            if total <= (cost + wanted * uniform(rng) ** 3 if row else least):
                for at in range(count):
                    paths[row, at] = paths[2, at]
                length, cost, best, least = (count, total, best, least) if row else (length, cost, count, total)
        if least == 0:
            break
    return best
