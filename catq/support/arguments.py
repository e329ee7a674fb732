"""Checks of the arguments that many public functions share."""

from __future__ import annotations

import contextlib
import math
import operator
import time
from numbers import Real
from typing import Any

from catq.support.errors import CatqError


def whole(value: Any, what: str, least: int = 0) -> int:
    """The value, if it is an integer from `least` up."""
    with contextlib.suppress(TypeError):
        if (number := operator.index(value)) >= least:
            return int(number)
    raise CatqError(f"{what} is a whole number from {least} up, not {value!r}")


def distance(tolerance: float) -> float:
    """The tolerance, if it is a number from 0 up to 1."""
    if not (isinstance(tolerance, Real) and 0 <= tolerance < 1):
        raise CatqError(f"the tolerance is a number from 0 up to 1, not {tolerance!r}")
    return float(tolerance)


def deadline(seconds: float | None) -> float:
    """The `time.monotonic()` at which so many seconds have passed. None is never."""
    if seconds is not None and not (isinstance(seconds, Real) and seconds >= 0):
        raise CatqError(f"seconds is a number from 0 up, not {seconds!r}")
    return math.inf if seconds is None else time.monotonic() + seconds
