"""Classical expressions: truth values and unsigned words of a fixed width, computed from numbered bits.

>>> parity = Expression.bit(0).binary("^", Expression.bit(1))
>>> parity.width, parity.bits
(0, [0, 1])
>>> Expression.word([4, 2, 3]).binary("+", 1).width
3

An expression is a flat list of tokens in postfix order, so nothing recurses on its depth.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from catq.support.errors import CatqError
from catq.support.limits import MAX_TOKENS, MAX_WORD, require

_Value = TypeVar("_Value")

TRUTH = 0
"""The width of a truth value, which has one bit but is not a word."""
BITWISE, LOGICAL = ("&", "|", "^"), ("and", "or")
COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
ARITHMETIC, SHIFTS = ("+", "-", "*", "//"), ("<<", ">>")
BINARY = (*BITWISE, *LOGICAL, *COMPARISONS, *ARITHMETIC, *SHIFTS, "at")
_ARITIES = {"bit": 0, "number": 0, "cast": 1, "~": 1, "not": 1} | dict.fromkeys(BINARY, 2)


class Token(NamedTuple):
    """An operator and the width of its result. A bit and a number have a `value`, and a word takes `width` bits."""

    op: str
    width: int = TRUTH
    value: int = 0

    @property
    def arity(self) -> int:
        return self.width if self.op == "word" else _ARITIES[self.op]


@dataclass(frozen=True)
class Expression:
    """Words wrap within their width. `at` is one bit of a word, and 0 past its end. x // 0 has every bit set."""

    tokens: tuple[Token, ...]

    @staticmethod
    def of(tokens: Iterable[Sequence[Any]]) -> Expression:
        """From tokens that may not be trusted."""
        checked, widths = tuple(Token(*token) for token in tokens), list[int]()
        require(len(checked), MAX_TOKENS, "operators in a classical expression")
        for token in checked:
            sound = tuple(map(type, token)) == (str, int, int) and (token.op in _ARITIES or token.op == "word")
            if not sound or not 0 <= token.width <= MAX_WORD or token.arity > len(widths):
                raise CatqError("this is not a classical expression")
            start = len(widths) - token.arity
            widths[start:] = [_typed(token, widths[start:]).width]
        if len(widths) != 1:
            raise CatqError("this is not one classical expression")
        return Expression(checked)

    @staticmethod
    def bit(wire: int) -> Expression:
        return Expression((Token("bit", TRUTH, wire),))

    @staticmethod
    def number(value: int, width: int = TRUTH) -> Expression:
        """The value, wrapped into the width."""
        require(width, MAX_WORD, "bits in a number")
        return Expression((Token("number", width, int(value) % (1 << max(1, width))),))

    @staticmethod
    def word(bits: Sequence[int | Expression]) -> Expression:
        """The word with these bits or truth values, lowest first."""
        require(len(bits), MAX_WORD, "bits in a number")
        return _applied(Token("word", len(bits)), [Expression.bit(b) if isinstance(b, int) else b for b in bits])

    @staticmethod
    def spelling(values: Mapping[int, bool]) -> Expression:
        """That each of these bits has its value."""
        tokens: list[Token] = []
        for wire, value in values.items():
            tokens += [Token("bit", TRUTH, wire), *[Token("not")] * (not value), *[Token("and")] * bool(tokens)]
        return Expression(tuple(tokens)) if tokens else Expression.number(True)

    @property
    def width(self) -> int:
        return self.tokens[-1].width

    @property
    def bits(self) -> list[int]:
        """The bits that it reads, ascending."""
        return sorted({token.value for token in self.tokens if token.op == "bit"})

    @property
    def places(self) -> list[int] | None:
        """Its bits, lowest first, if it is just one bit or a word of bits, and so can be assigned to."""
        members = self.tokens[:-1] if self.tokens[-1].op == "word" else self.tokens
        return [token.value for token in members] if all(token.op == "bit" for token in members) else None

    def cast(self, width: int) -> Expression:
        """Cut to a width, or filled up with zeros. As a truth value, a word says that it is not 0."""
        require(width, MAX_WORD, "bits in a number")
        return self if width == self.width else _applied(Token("cast", width), [self])

    def unary(self, op: str) -> Expression:
        return _applied(Token(op, self.width), [self])

    def binary(self, op: str, other: Expression | int) -> Expression:
        """A plain number gets the width of the left side, or its own if it counts places."""
        if isinstance(other, int):
            width = max(1, other.bit_length()) if op in (*SHIFTS, "at") else self.width
            if not 0 <= other < 1 << max(1, width):
                raise CatqError(f"{other} does not fit in {max(1, width)} bit(s)")
            other = Expression.number(other, width)
        return _applied(Token(op, TRUTH if op in (*COMPARISONS, "at") else self.width), [self, other])

    def renamed(self, wires: Mapping[int, int] | Sequence[int]) -> Expression:
        return Expression(tuple(t._replace(value=wires[t.value]) if t.op == "bit" else t for t in self.tokens))

    def without_words(self) -> Expression:
        """The same value, with each word as the `|` of its bits, each cast and shifted to its place."""

        def combine(token: Token, operands: list[list[Token]]) -> list[Token]:
            if token.op != "word":
                return [*(own for operand in operands for own in operand), token]
            tokens, (cast, shift, join) = list[Token](), (Token(op, token.width) for op in ("cast", "<<", "|"))
            for at, operand in enumerate(operands):
                tokens += [*operand, cast, *([Token("number", at.bit_length(), at), shift, join] if at else [])]
            return tokens

        return Expression(tuple(self.fold(combine)))

    def fold(self, combine: Callable[[Token, list[_Value]], _Value]) -> _Value:
        """Compute a value for each token from those of its operands."""
        stack: list[_Value] = []
        for token in self.tokens:
            start = len(stack) - token.arity
            stack[start:] = [combine(token, stack[start:])]
        return stack[0]


def _applied(token: Token, operands: Sequence[Expression]) -> Expression:
    tokens = [own for operand in operands for own in operand.tokens]
    require(len(tokens), MAX_TOKENS - 1, "operators in a classical expression")
    return Expression((*tokens, _typed(token, [operand.width for operand in operands])))


def _typed(token: Token, widths: Sequence[int]) -> Token:
    """The token, if it fits operands of these widths."""
    op, width, value = token
    if op == "number":
        fits = 0 <= value < 1 << max(1, width)
    elif op == "word":
        fits = bool(widths) and not any(widths)
    elif op in ("bit", "not", *LOGICAL):
        fits = not width and not any(widths)
    elif op in (*SHIFTS, "at"):
        fits = all(widths) and width == (TRUTH if op == "at" else widths[0])
    elif op in COMPARISONS:
        fits = widths[0] == widths[1] and not width and (op in ("==", "!=") or bool(widths[0]))
    else:
        fits = op == "cast" or (set(widths) == {width} and (bool(width) or op not in ARITHMETIC))
    if not fits:
        found = " and ".join(f"uint{each}" if each else "bool" for each in widths) or str(value)
        raise CatqError(f"`{op}` does not apply to {found}")
    return token
