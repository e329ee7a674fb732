"""Seeded random numbers for kernels (Steele, Lea and Flood's SplitMix64). The state is an array of one word."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from catq.support.jit import helper

Words = NDArray[np.uint64]


def generator(*seeds: int) -> Words:
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64).astype(np.uint64)


@helper
def word(rng: Words) -> np.uint64:
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = rng[0]
    mixed = (mixed ^ mixed >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ mixed >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return mixed ^ mixed >> np.uint64(31)


@helper
def label_word(rng: Words) -> int:
    """A signed word, which mixes with other integers without turning them into floats."""
    return int(np.int64(word(rng)))


@helper
def uniform(rng: Words) -> float:
    """A float in [0, 1)."""
    return float(np.int64(word(rng) >> np.uint64(11))) * 2.0**-53


@helper
def below(rng: Words, bound: int) -> int:
    """An integer in [0, bound), for a bound under 2^31."""
    return int(np.int64(word(rng) >> np.uint64(32))) * bound >> 32
