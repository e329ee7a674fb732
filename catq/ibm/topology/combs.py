"""Long paths on a chip, with or without the places beside them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from catq.ibm.topology.chip import Chip


class Comb(NamedTuple):
    """A path, from its head to its tail, and the leaves that hang from each of its places."""

    spine: list[int]
    leaves: list[list[int]]

    @property
    def places(self) -> list[int]:
        """The spine, and then the leaves from the tail to the head."""
        return [*self.spine, *(leaf for each in reversed(self.leaves) for leaf in each)]

    def first(self, count: int) -> Comb:
        """The part at the head that has this many places."""
        cut = Comb([], [])
        for place, leaves in zip(self.spine, self.leaves, strict=True):
            if count > 0:
                cut.spine.append(place)
                cut.leaves.append(leaves[: count - 1])
            count -= 1 + len(leaves)
        return cut


def long_path(chip: Chip, count: int, rng: np.ndarray, tries: int = 4000, leafy: bool = False) -> list[int]:
    """A path through `count` places, or the longest that was found."""
    from catq.ibm.topology.paths import grow_path

    paths, covered = np.zeros((3, chip.size), dtype=np.int32), np.zeros(chip.size, dtype=np.int32)
    return list(paths[0, : grow_path(chip.map, count, leafy, tries, paths, covered, rng)].tolist())


def find_comb(chip: Chip, count: int, rng: np.ndarray, tries: int, leafy: bool) -> Comb | None:
    """A comb of `count` places with as many leaves near its head as were found, or with none."""
    spine = long_path(chip, count, rng, tries, leafy)
    taken, leaves = set(spine), []
    for place in spine:
        leaves.append([other for other in chip.neighbours[place] if leafy and other not in taken])
        taken.update(leaves[-1])
    return Comb(spine, leaves).first(count) if len(taken) >= count else None


def compact_path(chip: Chip, count: int, rng: np.ndarray) -> list[int] | None:
    """A path through `count` places that lie close together."""
    paths = [path for _ in range(200) if len(path := long_path(chip, count, rng, 50)) == count]
    paths = paths or [path for path in [long_path(chip, count, rng)] if len(path) == count]
    return min(paths, key=lambda path: chip.map.distance[np.ix_(path, path)].sum(), default=None)


def walk(chip: Chip, count: int, rng: np.ndarray, tries: int) -> list[int] | None:
    """For a chip with no path that long: `count` places in a row, each at most two edges from the next.

    It is the longest path that was found, with just enough of the leaves beside it.
    """
    for leafy in (False, True):
        spine, row = long_path(chip, count, rng, tries, leafy), []
        taken = set(spine)
        for place in spine:
            leaves = [other for other in chip.neighbours[place] if other not in taken][: max(0, count - len(taken))]
            taken.update(leaves)
            row += [place, *leaves]
        if len(row) >= count:
            return row[:count]
    return None
