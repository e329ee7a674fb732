"""Expressions as text, in Python's syntax. `b0` is the bit on wire 0, and `word` joins bits, lowest first.

>>> spelled(parsed("word(b0, b1) + 1 == 2 and not b2"))
'((word(b0, b1) + uint2(1)) == uint2(2)) and not b2'
"""

from __future__ import annotations

import ast
import re
from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any

from catq.algebra.classical.expressions import BINARY, TRUTH, Expression, Token
from catq.support.errors import CatqError

_SIGNS: dict[type, str] = {ast.BitAnd: "&", ast.BitOr: "|", ast.BitXor: "^", ast.And: "and", ast.Or: "or"}
_SIGNS |= {ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
_SIGNS |= {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.FloorDiv: "//", ast.LShift: "<<", ast.RShift: ">>"}
_SIGNS |= {ast.Invert: "~", ast.Not: "not"}
_CHAINED = ("&", "|", "^", "and", "or", "+", "*")

Text = tuple[str, str]
"""Text, and its outermost operator if it needs parentheses as an operand."""


def spelled(expression: Expression, names: Mapping[int, str] | Sequence[str] | None = None) -> str:
    def combine(token: Token, operands: list[Text]) -> Text:
        op, width, value = token
        texts = ", ".join(text for text, _ in operands)
        if op == "bit":
            return (f"b{value}" if names is None else names[value]), ""
        if op == "number":
            return (f"uint{width}({value})" if width else str(bool(value))), ""
        if op in ("cast", "word", "at"):
            return f"{op if op != 'cast' else f'uint{width}' if width else 'bool'}({texts})", ""
        if op == "not":
            return f"not {operand(operands[0])}", op
        if op == "~":
            return f"~{operand(operands[0])}", ""
        if op in ("and", "or"):
            operands = [(text, "" if own == "not" else own) for text, own in operands]
        return infix(op, op, *operands)

    return expression.fold(combine)[0]


def operand(text: Text) -> str:
    return f"({text[0]})" if text[1] else text[0]


def infix(op: str, sign: str, left: Text, right: Text) -> Text:
    """Only a chain of one operator goes without parentheses, so no table of precedence matters."""
    return f"{left[0] if left[1] == op and op in _CHAINED else operand(left)} {sign} {operand(right)}", op


def parsed(text: str) -> Expression:
    try:
        root = ast.parse(text.strip(), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise CatqError(f"{text!r:.60} is not a classical expression, such as 'b0 ^ b1'") from None
    values: dict[int, Any] = {}
    for node in reversed(list(ast.walk(root))):
        values[id(node)] = _node(node, values)
    return _whole(values[id(root)], text)


def _whole(value: Any, text: str) -> Expression:
    if not isinstance(value, Expression):
        raise CatqError(
            f"in {text!r:.60}, a classical expression is needed: a bit such as b0, `word(b0, b1)`, "
            "a number with its width such as `uint8(5)`, or an operator on those"
        )
    return value


def _node(node: ast.AST, values: Mapping[int, Any]) -> Any:
    """An expression, a number that has no width yet, or None."""

    def of(inner: ast.AST) -> Expression:
        value = values[id(inner)]
        return value if isinstance(value, Expression) else _whole(value, ast.unparse(inner))

    match node:
        case ast.Constant(bool() as value):
            return Expression.number(value)
        case ast.Constant(int() as value):
            return value
        case ast.Name(name) if re.fullmatch("b[0-9]{1,6}", name):
            return Expression.bit(int(name[1:]))
        case ast.UnaryOp(op, inner) if type(op) in _SIGNS:
            return of(inner).unary(_SIGNS[type(op)])
        case ast.BoolOp(op, members):
            return reduce(lambda left, right: left.binary(_SIGNS[type(op)], right), map(of, members))
        case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]) if _SIGNS.get(type(op)) in BINARY:
            return of(left).binary(_SIGNS[type(op)], own if type(own := values[id(right)]) is int else of(right))
        case ast.Call(ast.Name("at"), [left, right], []):
            return of(left).binary("at", own if type(own := values[id(right)]) is int else of(right))
        case ast.Call(ast.Name("word"), members, []):
            return Expression.word([of(member) for member in members])
        case ast.Call(ast.Name(name), [inner], []) if re.fullmatch("bool|uint[1-9][0-9]{0,5}", name):
            width = TRUTH if name == "bool" else int(name[4:])
            return Expression.number(own, width) if type(own := values[id(inner)]) is int else of(inner).cast(width)
    return None
