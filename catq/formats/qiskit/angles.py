"""Qiskit's parameter expressions as angles, and back."""

from __future__ import annotations

import cmath
import hashlib
import math
import random
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from qiskit.circuit import Parameter, ParameterExpression

from catq.algebra.terms.angles import Angle, Symbol, symbol
from catq.support.errors import CatqError

_FAILURES = (ArithmeticError, RuntimeError, TypeError, ValueError)


def read_angle(value: Any) -> Angle:
    """A linear expression is a sum over its parameters. Any other is one symbol that is not free."""
    if not isinstance(value, ParameterExpression):
        return Angle.of(value.real if isinstance(value, complex) and not value.imag else value)
    if isinstance(value, Parameter):
        return symbol(Symbol(value.name, value))
    if not value.parameters:
        return read_angle(value.numeric())
    if (angle := _linear(value)) is not None:
        return angle
    return symbol(Symbol(expression_name(value), value, free=False))


def expression_name(expression: ParameterExpression) -> str:
    """Its text, which may be ambiguous, and a digest of its parameters' names and of some of its values."""
    values = [value_at(expression, sample_point(expression, seed)) for seed in range(4)]
    facts = [sorted(parameter.name for parameter in expression.parameters), [f"{value:.10g}" for value in values]]
    return f"{expression}#{hashlib.sha256(repr(facts).encode()).hexdigest()[:12]}"


def _linear(expression: ParameterExpression) -> Angle | None:
    if "sign(" in str(expression) or "abs(" in str(expression):  # Their slope is constant only piecewise.
        return None
    try:
        slopes = {parameter: complex(expression.gradient(parameter)) for parameter in expression.parameters}
    except _FAILURES:
        return None
    constant = value_at(expression, dict.fromkeys(slopes, 0.0))
    if any(number.imag or not cmath.isfinite(number) for number in (constant, *slopes.values())):
        return None
    point = sample_point(expression, 0)
    if not cmath.isclose(
        value_at(expression, point), constant + sum(slopes[p] * point[p] for p in slopes), abs_tol=1e-12
    ):
        return None
    return Angle(terms=[(Symbol(p.name, p), simple_ratio(slope.real)) for p, slope in slopes.items()]) + constant.real


def simple_ratio(number: float) -> Fraction:
    """1/3 for the float nearest to it, and likewise for other small denominators."""
    simple = Fraction(number).limit_denominator(10**6)
    return simple if float(simple) == number else Fraction(number)


def sample_point(expression: ParameterExpression, seed: int) -> dict[Parameter, float]:
    return {p: random.Random(f"{seed} {p.name}").uniform(0.1, 0.9) * (-1) ** seed for p in expression.parameters}


def value_at(expression: ParameterExpression, point: dict[Parameter, float]) -> complex:
    try:
        return complex(expression.bind(point).numeric())
    except _FAILURES:
        return complex(math.nan)


class Parameters:
    """Writes angles for one circuit, in which a name must always be the same `Parameter`."""

    def __init__(self) -> None:
        self._known: dict[str, Parameter] = {}

    def value(self, angle: Angle) -> Any:
        if not angle.terms:
            return float(angle)
        parts = [_scaled(self._expression(name), coefficient) for name, coefficient in angle.terms]
        if constant := float(Angle(angle.half_turns, angle.radians)):
            parts.append(constant)
        return sum(parts[1:], parts[0])

    def values(self, angles: Iterable[Angle]) -> list[Any]:
        return [self.value(angle) for angle in angles]

    def _expression(self, name: Symbol) -> ParameterExpression:
        origin = name.origin
        if name.free:
            if name not in self._known:
                self._known[name] = origin if isinstance(origin, Parameter) else Parameter(str(name))
            return self._known[name]
        if not isinstance(origin, ParameterExpression):
            raise CatqError(f"the expression behind the angle {str(name)!r} was not stored; use the original circuit")
        others = {p: known for p in origin.parameters if (known := self._known.setdefault(p.name, p)) != p}
        return origin.subs(others) if others else origin


def _scaled(expression: ParameterExpression, coefficient: Fraction) -> ParameterExpression:
    return expression if coefficient == 1 else expression * float(coefficient)
