"""Arithmetic in catq's text, on numbers, angles and rows of wires. It is exact, and its numbers are bounded."""

from __future__ import annotations

import math
import operator
from fractions import Fraction
from typing import Any

from catq.algebra.terms.angles import Angle
from catq.algebra.terms.objects import Ty
from catq.algebra.text.vocabulary import ANGLE, WHOLE, WIRES
from catq.support.errors import CatqError, LimitError
from catq.support.limits import MAX_WIRES, require

MAX_BITS = 4096
_MAX_SYMBOLS = 1000
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


def calculate(sign: str, left: Any, right: Any) -> Any:
    """`left sign right`. Dividing whole numbers gives a fraction, and adding rows of wires joins them."""
    if isinstance(left, Ty) or isinstance(right, Ty):
        return _rows(sign, left, right)
    if not (ANGLE.holds(left) and ANGLE.holds(right)):
        raise CatqError(f"`{sign}` works on numbers and angles")
    if sign == "**":
        return _bounded(_power(left, right))
    if sign == "/" and isinstance(right, Angle):
        raise CatqError("cannot divide by an angle")
    return _bounded(_OPERATORS[sign](Fraction(left) if sign == "/" and isinstance(left, int) else left, right))


def _rows(sign: str, left: Any, right: Any) -> Ty:
    if sign == "+" and WIRES.holds(left) and WIRES.holds(right):
        row = Ty.of(left) @ right
        require(len(row), MAX_WIRES, "wires")
        return row
    if sign in ("*", "**") and WHOLE.holds(right):
        return Ty.of(left) ** right
    if sign == "*" and WHOLE.holds(left):
        return Ty.of(right) ** left
    raise CatqError(f"cannot use `{sign}` here: widths are added, or multiplied by a whole number")


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(base, Angle) or not WHOLE.holds(exponent):
        raise CatqError("`**` raises a number to a whole power")
    require(abs(exponent) * _bits(Fraction(base)), 2 * MAX_BITS, "bits in a number")
    return (Fraction(base) if exponent < 0 and isinstance(base, int) else base) ** exponent


def _bits(number: Fraction | int) -> int:
    return max(number.numerator.bit_length(), number.denominator.bit_length())


def _bounded(value: Any) -> Any:
    if isinstance(value, float):
        if not math.isfinite(value):
            raise LimitError("this number is too large")
        return value
    numbers = [value]
    if isinstance(value, Angle):
        require(len(value.terms), _MAX_SYMBOLS, "symbols in one angle")
        numbers = [value.half_turns, value.radians, *(coefficient for _, coefficient in value.terms)]
    require(max(map(_bits, numbers)), MAX_BITS, "bits in a number")
    return value


def to_angle(value: Any) -> Angle:
    """A number as radians. Every part of the angle must fit a float, or no simulator could use it."""
    angle = Angle.of(float(value) if isinstance(value, int) else value)
    parts = (angle.half_turns, angle.radians, *(coefficient for _, coefficient in angle.terms))
    if not math.isfinite(sum(abs(float(part)) for part in parts) * math.pi):
        raise LimitError("this angle is too large")
    return angle
