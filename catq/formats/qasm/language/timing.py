"""Durations. One that only a device's scheduler can work out, such as a `stretch`, is kept as text."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from catq.algebra.terms.angles import Angle
from catq.support.errors import CatqError
from catq.support.limits import MAX_TOKENS, require

_NANOSECONDS = {"ns": 1, "us": 10**3, "ms": 10**6, "s": 10**9}


@dataclass(frozen=True)
class Duration:
    length: Any
    unit: str


@dataclass(frozen=True)
class Elastic:
    """`declarations` are the statements that `text` relies on."""

    text: str
    declarations: tuple[str, ...] = ()
    is_compound: bool = False


def elastic(value: Any) -> Elastic:
    """A duration or a factor as text."""
    if isinstance(value, Elastic):
        return value
    length, unit = (value.length, value.unit) if isinstance(value, Duration) else (value, "")
    if isinstance(length, Angle) and length.terms:
        raise CatqError("catq cannot represent an input in the duration of a box, or beside a stretch")
    number = float(length)
    return Elastic(f"{int(number) if number % 1 == 0 else number!r}{unit}")


def binary(sign: str, left: Any, right: Any, on_numbers: Callable[[str, Any, Any], Any]) -> Any:
    """One side at least is a duration, and the other is a duration or a real number."""
    timed = [isinstance(side, Duration | Elastic) for side in (left, right)]
    if isinstance(left, Duration) and isinstance(right, Duration) and sign != "*":
        if left.unit != right.unit and "dt" not in (left.unit, right.unit):
            left, right = (Duration(side.length * _NANOSECONDS[side.unit], "ns") for side in (left, right))
        if left.unit == right.unit:
            result = on_numbers(sign, left.length, right.length)
            return Duration(result, left.unit) if sign in ("+", "-") else result
    if sign not in {(True, True): ("+", "-"), (True, False): ("*", "/"), (False, True): ("*",)}[timed[0], timed[1]]:
        raise CatqError(f"catq cannot work out `{sign}` of these durations before the circuit is scheduled")
    duration, other = (left, right) if timed[0] else (right, left)
    if isinstance(duration, Duration) and not all(timed):
        return Duration(on_numbers(sign, duration.length, other), duration.unit)
    sides = elastic(left), elastic(right)
    text = f" {sign} ".join(f"({side.text})" if side.is_compound else side.text for side in sides)
    require(len(text), MAX_TOKENS, "characters in a duration")
    return Elastic(text, tuple(dict.fromkeys(sides[0].declarations + sides[1].declarations)), True)
