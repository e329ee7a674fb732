"""The classical conditions that one `If` can test: a pattern of bits, or the negation of one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from catq.algebra.classical.expressions import TRUTH, Expression, Token
from catq.algebra.classical.meaning import evaluated


class Condition(NamedTuple):
    """That each bit has its value, or with `holds` false that some bit has not. With no bits it is a constant."""

    values: dict[Any, bool]
    holds: bool = True

    @staticmethod
    def equals(bits: Sequence[Any], number: int) -> Condition:
        """The first bit is the lowest."""
        values = {bit: bool(number >> place & 1) for place, bit in enumerate(bits)}
        possible = not number >> len(bits) and all(values[b] == number >> at & 1 for at, b in enumerate(bits))
        return Condition(values) if possible else NEVER

    def expression(self) -> Expression:
        """Its bits are in the order of their numbers, which in a `Program` is that of falling wires."""
        spelling = Expression.spelling(dict(sorted(self.values.items(), reverse=True)))
        return spelling if self.holds else spelling.unary("not")

    def negated(self) -> Condition:
        if self.holds and len(self.values) == 1:
            return Condition({bit: not value for bit, value in self.values.items()})
        return Condition(self.values, not self.holds)

    def both(self, other: Condition) -> Condition | None:
        """None if the conjunction is not of this kind."""
        for constant, rest in ((self, other), (other, self)):
            if not constant.values:
                return rest if constant.holds else NEVER
        if not (self.holds and other.holds):
            return None
        values = self.values | other.values
        return Condition(values) if values == other.values | self.values else NEVER

    def either(self, other: Condition) -> Condition | None:
        neither = self.negated().both(other.negated())
        return None if neither is None else neither.negated()


NEVER = Condition({}, False)


def as_pattern(test: Expression) -> Condition | None:
    """The condition that a truth value is, if it is written as one.

    >>> as_pattern(Expression.word([3, 4]).binary("!=", 2))
    Condition(values={3: False, 4: True}, holds=False)
    """
    if not test.bits:
        return Condition({}, bool(evaluated(test)))
    found = test.fold(_read)
    return found if isinstance(found, Condition) else None


def _read(token: Token, operands: list[Any]) -> Condition | list[int] | tuple[int, list[int]] | int | None:
    """A truth value as a condition, a word of bits as their list, a constant word as its number.

    Bits that are shifted up are the shift and their list.
    """
    shape: tuple[Any, ...] = (token.op, *operands)
    match shape:
        case ("bit",):
            return Condition({token.value: True})
        case ("number",):
            return token.value if token.width else Condition({}, bool(token.value))
        case ("word", *members) if all(_is_bit(member) for member in members):
            return [wire for member in members for wire in member.values]
        case ("cast", list(bits)) if token.width == TRUTH:
            return Condition.equals(bits, 0).negated()
        case ("cast", list(bits)):
            return bits[: token.width]
        case ("cast", only) if _is_bit(only):
            return list(only.values)
        case ("<<", list(bits), int(shift)) if len(bits) + shift <= token.width:
            return shift, bits
        case ("|", list(low), tuple((shift, high))) if shift == len(low):
            return low + list(high)
        case ("not" | "~", Condition() as inner):
            return inner.negated()
        case ("and", Condition() as left, Condition() as right):
            return left.both(right)
        case ("or", Condition() as left, Condition() as right):
            return left.either(right)
        case ("==" | "!=", list(bits), int(number)) | ("==" | "!=", int(number), list(bits)):
            return Condition.equals(bits, number) if token.op == "==" else Condition.equals(bits, number).negated()
        case ("==" | "!=", Condition() as left, Condition() as right) if not right.values:
            return left if right.holds == (token.op == "==") else left.negated()
    return None


def _is_bit(value: Any) -> bool:
    return isinstance(value, Condition) and value.holds and list(value.values.values()) == [True]
