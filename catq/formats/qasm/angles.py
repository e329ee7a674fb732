"""Angles as OpenQASM text, and the simple ones back."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from fractions import Fraction

from catq.algebra.terms.angles import Angle, Symbol

MULTIPLE_OF_PI = re.compile(r"(-?)(?:([1-9][0-9]{0,30})\*)?pi(?:/([1-9][0-9]{0,30}))?")
_NUMBER = r"(?:[0-9]+\.[0-9]*|\.[0-9]+|0|[1-9][0-9]{0,17})(?:[eE][-+]?[0-9]+)?"
_FACTOR = re.compile(rf"([*/])\s*(-?)\s*(pi|{_NUMBER})\s*")


def angle_text(angle: Angle, name: Callable[[Symbol], str] = str) -> str:
    """Exact for a multiple of π, and the nearest float otherwise.

    >>> angle_text(Angle.of(-3 * math.pi / 4)), angle_text(Angle.of("a") / 2 - 1e-5)
    ('-3*pi/4', 'a/2-1.0e-05')
    """
    parts = [_multiple(coefficient, name(symbol)) for symbol, coefficient in angle.terms]
    if angle.radians:
        parts.append(_float_text(float(Angle(angle.half_turns, angle.radians))))
    elif angle.half_turns:
        parts.append(_multiple(angle.half_turns, "pi"))
    return "+".join(parts).replace("+-", "-") or "0"


def _multiple(coefficient: Fraction, unit: str) -> str:
    numerator, denominator = coefficient.as_integer_ratio()
    if max(abs(numerator), denominator) >= (2**63 if unit == "pi" else 2**32):
        return f"{_float_text(float(coefficient))}*{unit}"
    head = {1: unit, -1: f"-{unit}"}.get(numerator, f"{numerator}*{unit}")
    return head if denominator == 1 else f"{head}/{denominator}"


def _float_text(number: float) -> str:
    text = repr(number)
    return text if "." in text else text.replace("e", ".0e")


def multiple_of_pi(match: re.Match[str]) -> tuple[float, Angle]:
    """What a parser computes for a match of `MULTIPLE_OF_PI`, and what it is exactly."""
    numerator, denominator = int(match[1] + (match[2] or "1")), int(match[3] or 1)
    return numerator * math.pi / denominator, Angle(Fraction(numerator, denominator))


def simple_angle(text: str, version: int) -> Angle | None:
    """The value of a product or quotient of numbers and π. None for anything else, and for what is not finite."""
    if exact := MULTIPLE_OF_PI.fullmatch(text.strip()):
        return multiple_of_pi(exact)[1]
    text, at, value, whole = "*" + text, 0, 1.0, version == 3
    while at < len(text):
        if (factor := _FACTOR.match(text, at)) is None:
            return None
        operator, sign, atom = factor.groups()
        number = (math.pi if atom == "pi" else float(atom)) * (-1 if sign else 1)
        whole = whole and atom.isdigit()
        if operator == "/" and (whole or not number):  # OpenQASM 3 divides integers in its own way.
            return None
        value, at = value * number if operator == "*" else value / number, factor.end()
    return Angle.of(value) if math.isfinite(value) else None
