"""Qiskit's classical expressions, to catq's and back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple

from qiskit.circuit import ClassicalRegister, Clbit
from qiskit.circuit.classical import expr, types

from catq.algebra.classical.expressions import TRUTH, Expression, Token
from catq.algebra.classical.meaning import evaluated
from catq.formats.programs.conditions import as_pattern

_SIGNS = {"BIT_AND": "&", "BIT_OR": "|", "BIT_XOR": "^", "LOGIC_AND": "and", "LOGIC_OR": "or", "EQUAL": "=="}
_SIGNS |= {"NOT_EQUAL": "!=", "LESS": "<", "LESS_EQUAL": "<=", "GREATER": ">", "GREATER_EQUAL": ">="}
_SIGNS |= {"SHIFT_LEFT": "<<", "SHIFT_RIGHT": ">>", "ADD": "+", "SUB": "-", "MUL": "*", "DIV": "//"}
_SIGNS |= {"BIT_NOT": "~", "LOGIC_NOT": "not"}
_NAMES = {sign: name for name, sign in _SIGNS.items()}


class NoMeaning(Exception):
    """The circuit computes with something other than bits, such as a float or an input of the job."""


class VariableBit(NamedTuple):
    """What stands for a bit of a variable where a `Clbit` would."""

    variable: Any
    place: int


def width_of(kind: Any) -> int:
    if not isinstance(kind, types.Bool | types.Uint):
        raise NoMeaning
    return TRUTH if isinstance(kind, types.Bool) else int(kind.width)


def type_of(width: int) -> Any:
    return types.Uint(width) if width else types.Bool()


def read_expression(given: Any, places: Mapping[Any, Any]) -> Expression:
    """A condition or a target. `places` has the wire of each bit, and the wires of each variable."""
    if isinstance(given, tuple):
        left, value = read_expression(given[0], places), int(given[1])
        return left.binary("==", value if left.width else bool(value)) if _fits(left, value) else Expression.number(0)
    order, pending = [], [expr.lift(given)]
    while pending:
        order.append(node := pending.pop())
        pending += _operands(node)
    stack: list[Expression] = []
    for node in reversed(order):
        start = len(stack) - len(_operands(node))
        stack[start:] = [_read(node, stack[start:], places)]
    return stack[0]


def _fits(left: Expression, value: int) -> bool:
    return not left.width or 0 <= value < 1 << left.width


def _operands(node: Any) -> list[Any]:
    if isinstance(node, expr.Binary):
        return [node.left, node.right]
    if isinstance(node, expr.Index):
        return [node.target, node.index]
    return [node.operand] if isinstance(node, expr.Unary | expr.Cast) else []


def _read(node: Any, operands: Sequence[Expression], places: Mapping[Any, Any]) -> Expression:
    width = width_of(node.type)
    if isinstance(node, expr.Value):
        return Expression.number(node.value, width)
    if isinstance(node, expr.Var):
        if node.standalone:
            wires = places[node]
        else:
            wires = [places[clbit] for clbit in ([node.var] if isinstance(node.var, Clbit) else node.var)]
        return Expression.word(wires) if width else Expression.bit(wires[0])
    if isinstance(node, expr.Cast):
        return operands[0].cast(width)
    if isinstance(node, expr.Index):
        bits, index = operands[0].places, operands[1]
        if bits and not index.bits and evaluated(index) < len(bits):
            return Expression.bit(bits[evaluated(index)])
        return operands[0].binary("at", index)
    if (sign := _SIGNS.get(node.op.name)) is None:
        raise NoMeaning
    if sign == "//" and (operands[1].bits or not evaluated(operands[1])):  # Qiskit gives x / 0 no value.
        raise NoMeaning
    return operands[0].unary(sign) if isinstance(node, expr.Unary) else operands[0].binary(sign, operands[1])


def write_condition(test: Expression, bits: Sequence[Any], registers: Sequence[ClassicalRegister]) -> Any:
    """The simplest condition: a pair of a register or a bit and its value, where that can say it."""
    pattern = as_pattern(test)
    if pattern is None or not pattern.values:
        return write_expression(test, bits, registers)
    values = {bits[wire]: value for wire, value in pattern.values.items()}
    for whole in _wholes(next(iter(values)), registers):
        if len(own := _members(whole)) == len(values) and all(each in values for each in own):
            value = sum(values[each] << place for place, each in enumerate(own))
            if pattern.holds and isinstance(whole, ClassicalRegister):
                return whole, value
            if expr.lift(whole).type != types.Bool():
                return (expr.equal if pattern.holds else expr.not_equal)(whole, value)
    if len(values) == 1 and isinstance(only := next(iter(values)), Clbit):
        return only, int(values[only])
    return write_expression(test, bits, registers)


def write_expression(expression: Expression, bits: Sequence[Any], registers: Sequence[ClassicalRegister]) -> Any:
    """Bit i of the expression is `bits[i]`. A word that is a variable or one of `registers` is written as that."""

    def combine(token: Token, operands: list[Any]) -> Any:
        op, kind = token.op, type_of(token.width)
        if op == "bit":
            return bits[token.value]
        if op == "word" and not isinstance(operands[0], expr.Expr):
            for whole in _wholes(operands[0], registers):
                if _members(whole) == operands and expr.lift(whole).type == kind:
                    return expr.lift(whole)
        values = [_lifted(operand) for operand in operands]
        if op == "number":
            return expr.Value(token.value if token.width else bool(token.value), kind)
        if op == "word":
            wide = [expr.Cast(value, kind) for value in values]
            return reduce(expr.bit_or, [expr.shift_left(each, at) if at else each for at, each in enumerate(wide)])
        if op == "cast":
            return expr.Cast(values[0], kind)
        if op == "at":
            return expr.Index(*values, kind)
        node = expr.Unary if token.arity == 1 else expr.Binary
        return node(getattr(node.Op, _NAMES[op]), *values, kind)

    return _lifted(expression.fold(combine))


def named_registers(given: Any) -> list[ClassicalRegister]:
    """Those that a condition, a target or a value names."""
    named = [given[0]] if isinstance(given, tuple) else [each.var for each in expr.iter_vars(given)]
    return [each for each in named if isinstance(each, ClassicalRegister)]


def _lifted(value: Any) -> Any:
    if not isinstance(value, VariableBit):
        return expr.lift(value)
    return value.variable if value.variable.type == types.Bool() else expr.index(value.variable, value.place)


def _wholes(member: Any, registers: Sequence[ClassicalRegister]) -> list[Any]:
    return [member.variable] if isinstance(member, VariableBit) else [each for each in registers if member in each]


def _members(whole: Any) -> list[Any]:
    if isinstance(whole, ClassicalRegister):
        return list(whole)
    return [VariableBit(whole, place) for place in range(max(1, width_of(whole.type)))]
