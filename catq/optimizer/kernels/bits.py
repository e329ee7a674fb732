"""Bit vectors for kernels, as arrays of 64-bit words."""

from __future__ import annotations

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from catq.optimizer.kernels.chance import Words
from catq.support.jit import helper

_ONE = np.uint64(1)


@helper
def has(words: Words, place: int) -> bool:
    return bool(words[place >> 6] >> np.uint64(place & 63) & _ONE)


@helper
def flip(words: Words, place: int) -> None:
    words[place >> 6] ^= _ONE << np.uint64(place & 63)


@helper
def add(words: Words, other: Words) -> None:
    for at in range(len(words)):
        words[at] ^= other[at]


@helper
def copy(words: Words, other: Words) -> None:
    for at in range(len(words)):
        words[at] = other[at]


@helper
def lowest(bits: np.uint64) -> int:
    """The place of the lowest bit of a word that is not 0."""
    return int(np.int64(trailing_zeros(bits)))


@helper
def ones_in(bits: np.uint64) -> int:
    """The compiler turns this loop into one instruction."""
    count = 0
    while bits:
        bits &= bits - _ONE
        count += 1
    return count
