"""Tensor products of small matrices."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from catq.checker.matrices.runs import Array


def tensor(factors: Iterable[Any]) -> Array:
    product, *others = factors
    for factor in others:
        product = np.kron(product, factor)
    return np.asarray(product, dtype=complex)
