"""Real numbers. One is a float, or an `Angle` if it is a multiple of π or has symbols, which keeps it exact."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

from catq.algebra.terms.angles import Angle
from catq.formats.qasm.language.words import OPERATORS
from catq.support.errors import CatqError
from catq.support.limits import MAX_WORD, require

_FUNCTIONS: dict[str, Callable[..., Any]] = {"arcsin": math.asin, "arccos": math.acos, "arctan": math.atan}
_FUNCTIONS |= {name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt")}
_FUNCTIONS |= {"floor": lambda x: float(math.floor(x)), "ceiling": lambda x: float(math.ceil(x))}
_SYNONYMS = {"asin": "arcsin", "acos": "arccos", "atan": "arctan", "ln": "log"}
MEASURED = "measured bit "
"""How the name of a symbol starts that stands for a bit of a measured number."""


def binary(sign: str, left: Any, right: Any) -> Any:
    if (linear := _linear(sign, left, right)) is not None:
        return linear
    if any(isinstance(side, Angle) and side.terms for side in (left, right)):
        require_unmeasured(left, right)
        if sign in ("*", "/", "**"):
            return _nonlinear(OPERATORS[sign], left, right)
    return _computed(OPERATORS[sign], sign, float(left), float(right))


def function(name: str, arguments: list[Any]) -> Any:
    name = _SYNONYMS.get(name, name)
    if name not in _FUNCTIONS or len(arguments) != 1:
        raise CatqError(f"catq does not know a function {name!r} of {len(arguments)} argument(s)")
    require_unmeasured(value := arguments[0])
    if isinstance(value, Angle) and value.terms and name not in ("floor", "ceiling"):
        return _nonlinear((lambda x: x**0.5) if name == "sqrt" else operator.methodcaller(name), value)
    return _computed(_FUNCTIONS[name], name, float(value))


def require_unmeasured(*values: Any) -> None:
    if any(name.startswith(MEASURED) for value in values if isinstance(value, Angle) for name in value.symbols):
        raise CatqError("a real number that depends on a measurement can only be added, scaled and given to a gate")


def bounded(value: Any) -> Any:
    if isinstance(value, int) and value.bit_length() > MAX_WORD:
        raise CatqError("this number is too large")
    if isinstance(value, complex) or (isinstance(value, float) and not math.isfinite(value)):
        raise CatqError(f"a number must be real and finite, not {value}")
    return value


def _computed(function: Callable[..., Any], name: str, *arguments: Any) -> Any:
    try:
        result = function(*arguments)
    except (ArithmeticError, ValueError, TypeError):
        advice = "; a power is written **" if name == "^" else ""
        shown = " and ".join(str(argument)[:30] for argument in arguments)
        raise CatqError(f"`{name}` has no finite value for {shown}{advice}") from None
    return bounded(result)


def _linear(sign: str, left: Any, right: Any) -> Angle | None:
    """Sums and multiples that stay exact: of inputs, and whole multiples and fractions of π."""
    if sign == "*" and not (isinstance(left, Angle) and (left.terms or isinstance(right, int))):
        left, right = right, left
    if sign in ("+", "-"):
        angles = [side for side in (left, right) if isinstance(side, Angle)]
        exact = len(angles) == 2 or any(angle.terms for angle in angles)
        return OPERATORS[sign](Angle.of(left), Angle.of(right)) if exact else None
    if sign not in ("*", "/") or not isinstance(left, Angle) or (isinstance(right, Angle) and right.terms):
        return None
    if not left.terms and not isinstance(right, int):
        return None
    result: Angle = OPERATORS[sign](left, right if isinstance(right, int) else float(right))
    for ratio in (result.half_turns, result.radians, *(coefficient for _, coefficient in result.terms)):
        bounded(ratio.denominator)
        _computed(lambda number: float(number) * math.pi, sign, ratio)
    return result


def _nonlinear(function: Callable[..., Any], *values: Any) -> Angle:
    from catq.formats.qiskit.angles import Parameters, read_angle

    parameters = Parameters()
    operands = [parameters.value(value) if isinstance(value, Angle) else float(value) for value in values]
    require(sum(len(str(operand)) for operand in operands), MAX_WORD, "characters in a non-linear expression")
    try:
        return read_angle(function(*operands))
    except (ArithmeticError, RuntimeError, TypeError):
        raise CatqError("this expression has no finite value") from None
