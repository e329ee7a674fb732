"""Angles that are polynomials in Qiskit's parameters, multiplied out into a symbol for each product of parameters."""

from __future__ import annotations

import ast
import hashlib
import math
from collections import defaultdict
from fractions import Fraction
from typing import Any

from qiskit.circuit import Parameter

from catq.algebra.terms.angles import ZERO, Angle, Symbol, symbol
from catq.algebra.terms.morphism import Morphism, fold

_Polynomial = dict[tuple[int, ...], Fraction]
"""The coefficient of each product, which lists the numbers of its parameters in ascending order."""
_MOST_TERMS, _HIGHEST_POWER = 256, 16


def multiplied_out(circuit: Morphism) -> Morphism:
    """The same circuit. An expression that is no polynomial, or a long one, stays one symbol."""
    meant = {}
    for name in circuit.symbols:
        if isinstance(name, Symbol) and not name.free and (angle := _expanded(name.origin)) is not None:
            meant[str(name)] = angle
    return (
        fold(circuit, lambda node, parts: node._subs(meant, parts) if node.is_symbolic else node) if meant else circuit
    )


def _expanded(expression: Any) -> Angle | None:
    """Qiskit shows an expression only as text, in which floats are exact. Its parameters get plain names first."""
    if not hasattr(expression, "parameters"):
        return None
    parameters = sorted(expression.parameters, key=lambda each: each.name)
    names = [f"p{at}" for at in range(len(parameters))]
    if any(each.name in names for each in parameters):
        names = [f"{name}_" for name in names]
    try:
        text = str(expression.subs({each: Parameter(name) for each, name in zip(parameters, names, strict=True)}))
        terms = _polynomial(ast.parse(text, mode="eval").body, names)
    except (SyntaxError, ValueError, ArithmeticError, RecursionError):
        return None
    total = ZERO
    for product, coefficient in terms.items():
        factor = float(coefficient) if Fraction(float(coefficient)) == coefficient else coefficient
        total += _product([parameters[at] for at in product]) * factor if product else Angle.of(factor)
    return total


def _product(factors: list[Any]) -> Angle:
    if len(factors) == 1:
        return symbol(Symbol(factors[0].name, factors[0]))
    names = [each.name for each in factors]
    digest = hashlib.sha256(repr(names).encode()).hexdigest()[:12]
    return symbol(Symbol(f"{'*'.join(names)}#{digest}", math.prod(factors[1:], start=factors[0]), free=False))


def _polynomial(node: ast.expr, names: list[str]) -> _Polynomial:
    """Raises `ValueError` if it is none."""
    match node:
        case ast.Constant(value=int() | float() as number):
            return {(): Fraction(number)}
        case ast.Name(id=name):
            return {(names.index(name),): Fraction(1)}
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return _times(_polynomial(operand, names), {(): Fraction(-1)})
        case ast.BinOp(left=left, op=operator, right=right):
            return _combined(operator, _polynomial(left, names), _polynomial(right, names))
    raise ValueError("no polynomial")


def _combined(operator: ast.operator, a: _Polynomial, b: _Polynomial) -> _Polynomial:
    constant = b[()] if set(b) == {()} else None
    match operator:
        case ast.Add() | ast.Sub():
            sign = 1 if isinstance(operator, ast.Add) else -1
            return {product: a.get(product, Fraction(0)) + sign * b.get(product, 0) for product in {**a, **b}}
        case ast.Mult():
            return _times(a, b)
        case ast.Div() if constant:
            return _times(a, {(): 1 / constant})
        case ast.Pow() if constant in range(1, _HIGHEST_POWER + 1):
            return a if constant == 1 else _times(a, _combined(operator, a, {(): b[()] - 1}))
    raise ValueError("no polynomial")


def _times(a: _Polynomial, b: _Polynomial) -> _Polynomial:
    result: _Polynomial = defaultdict(Fraction)
    for ours, x in a.items():
        for theirs, y in b.items():
            result[tuple(sorted(ours + theirs))] += x * y
    if len(result) > _MOST_TERMS:
        raise ValueError("too many terms")
    return dict(result)
