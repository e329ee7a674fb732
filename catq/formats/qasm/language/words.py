"""The types of a fixed width, `bit[n]`, `uint[n]`, `int[n]` and `angle[n]`, and the operators on them.

A value is worked out at once if its operands are known, and is else an `Expression` of bits. Both wrap alike.

>>> binary("<<", Word.known("uint", 2, 3), 1).number
2
>>> binary("-", Word.known("int", 4, -8), Word.known("int", 4, 1)).number
7

A plain number is an `int` of the machine's width, so a sum with one does not wrap until it is stored.
"""

from __future__ import annotations

import operator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce
from typing import Any

from catq.algebra.classical.expressions import BITWISE, COMPARISONS, SHIFTS, TRUTH, Expression
from catq.algebra.classical.meaning import evaluated
from catq.algebra.terms.angles import Angle
from catq.formats.notes import note
from catq.support.errors import CatqError
from catq.support.limits import MAX_WORD

MACHINE = 64
"""The width of a type that names none."""
_NAMES = {"+": "add", "-": "sub", "*": "mul", "/": "truediv", "%": "mod", "**": "pow", "&": "and_", "|": "or_"}
_NAMES |= {"^": "xor", "<<": "lshift", ">>": "rshift", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
OPERATORS = {sign: getattr(operator, name) for sign, name in (_NAMES | {"==": "eq", "!=": "ne"}).items()}
_RING = ("+", "-", "*")
_PI = Fraction("3.14159265358979323846264338327950288419716939937510582097494459")
_HIGHEST_POWER = 8


@dataclass(frozen=True)
class Word:
    """`bits` is its pattern. The kind "bool" has the width `TRUTH`, and "number" is an `int` that is never too narrow.

    A number that came of a narrower word has `wrapped`: the same sum within the width of that word.
    """

    kind: str
    width: int
    bits: int | Expression
    wrapped: Word | None = None

    @staticmethod
    def known(kind: str, width: int, number: int) -> Word:
        return Word(kind, width, number % (1 << max(1, width)))

    @staticmethod
    def of(kind: str, expression: Expression) -> Word:
        return Word(kind, expression.width, expression if expression.bits else evaluated(expression))

    @property
    def is_known(self) -> bool:
        return isinstance(self.bits, int)

    @property
    def is_signed(self) -> bool:
        return self.kind in ("int", "number")

    @property
    def values(self) -> range:
        size = 1 << max(1, self.width)
        return range(-size // 2, size // 2) if self.is_signed else range(size)

    @property
    def number(self) -> int:
        assert isinstance(self.bits, int)
        return self.bits if self.bits in self.values else self.bits - (1 << self.width)

    @property
    def expression(self) -> Expression:
        return Expression.number(self.bits, self.width) if isinstance(self.bits, int) else self.bits

    @property
    def name(self) -> str:
        return f"{self.kind}[{self.width}]" if self.width else "bit"


Whole = Word | int


def truth(expression: Expression) -> Word | bool:
    return Word("bool", TRUTH, expression) if expression.bits else bool(evaluated(expression))


def resized(value: Whole, kind: str, width: int) -> Word:
    """As a whole number of another type. One that does not fit wraps."""
    if isinstance(value, int) or value.is_known:
        return Word.known(kind, width, value if isinstance(value, int) else value.number)
    if value.wrapped and width <= value.wrapped.width:
        return resized(value.wrapped, kind, width)
    bits = value.expression.cast(width)
    if value.is_signed and width > value.width:
        bits = bits.binary("^", sign := 1 << value.width - 1).binary("-", sign)
    return Word(kind, width, bits)


def fixed_point(value: Word | Angle, width: int) -> Word:
    """As an `angle[width]`. A real number is rounded to the nearest, and a finer angle is cut short."""
    if isinstance(value, Angle):
        return Word.known("angle", width, round((value.half_turns + value.radians / _PI) * (1 << width - 1)))
    more = width - value.width
    if more < 0:
        return resized(_shifted(">>", value, -more), "angle", width)
    wide = resized(value, "angle", width)
    return _shifted("<<", wide, more) if more else wide


def radians(angle: Word) -> Angle:
    """A float cannot tell a wide angle from the number that it was rounded from, and that is tidier."""
    half_turns = Fraction(angle.number, 1 << angle.width - 1)
    return Angle(half_turns) if angle.width < 52 else Angle.of(float(half_turns * _PI))


def whole(sign: str, left: int, right: int) -> int:
    """An operator on numbers of no fixed width. Division rounds towards 0."""
    too_far = sign == "<<" and right > MAX_WORD
    if too_far or (sign == "**" and right * (abs(left).bit_length() - 1) > MAX_WORD):
        raise CatqError("this number is too large")
    if (
        (sign in ("/", "%") and not right)
        or (sign in SHIFTS and right < 0)
        or (sign == "**" and right < 0 and not left)
    ):
        raise CatqError(f"`{sign}` has no finite value for {str(left)[:30]} and {str(right)[:30]}")
    if sign not in ("/", "%"):
        return OPERATORS[sign](left, right)
    quotient = abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)
    return quotient if sign == "/" else left - quotient * right


def binary(sign: str, left: Whole, right: Whole) -> Any:
    """One side at least is a word. The result is a word, a number, or True or False."""
    sides = left, right
    words = [side for side in sides if isinstance(side, Word)]
    if sign in SHIFTS:
        return _shifted(sign, left, right)
    if sign == "**":
        return _power(left, right)
    if angles := [word for word in words if word.kind == "angle"]:
        return _of_angles(sign, sides, max(angle.width for angle in angles), len(angles) == 2)
    if sign in (*BITWISE, "==", "!=") and all(map(_is_truth, sides)):
        a, b = (side.expression if isinstance(side, Word) else Expression.number(side) for side in sides)
        return truth(a.binary(sign, b))
    typed = [word for word in words if word.kind not in ("bool", "number")]
    if not typed:
        return _exact(sign, left, right)
    widest = max(typed, key=lambda word: (word.width, not word.is_signed, word.kind != "bit"))
    plain = [side for side in sides if not isinstance(side, Word) or side.kind == "number"]
    fits = all(isinstance(side, int) and side in widest.values for side in plain)
    if plain and widest.width < MACHINE and not (fits and (sign not in _RING or widest.kind == "bit")):
        return _exact(sign, left, right)
    return _within(sign, *(resized(side, widest.kind, widest.width) for side in sides))


def inverted(value: Whole) -> Any:
    """`~`"""
    if isinstance(value, int):
        return not value if isinstance(value, bool) else ~value
    return Word.of(value.kind, value.expression.unary("~"))


def negated(value: Word) -> Any:
    return binary("-", Word.known("angle", value.width, 0) if value.kind == "angle" else 0, value)


def rotated(value: Word, places: int) -> Word:
    """`rotl`"""
    if not (places := places % max(1, value.width)):
        return value
    plain = replace(value, kind="bit")
    turned = _within("|", _shifted("<<", plain, places), _shifted(">>", plain, value.width - places))
    return replace(turned, kind=value.kind)


def popcount(value: Whole) -> Whole:
    if isinstance(value, int) or isinstance(value.bits, int):
        return (value % (1 << MACHINE) if isinstance(value, int) else value.bits).bit_count()  # type: ignore[union-attr]
    places = value.bits.places
    bits = map(Expression.bit, places) if places else (value.bits.binary("at", at) for at in range(value.width))
    width = max(1, value.width).bit_length() + 1
    return Word("number", width, reduce(lambda a, b: a.binary("+", b), (each.cast(width) for each in bits)))


def _is_truth(value: Whole) -> bool:
    return value in (0, 1) if isinstance(value, int) else not value.width


def _of_angles(sign: str, sides: tuple[Whole, Whole], width: int, both: bool) -> Any:
    is_angle = [isinstance(side, Word) and side.kind == "angle" for side in sides]
    if (sign == "*" and both) or (sign == "/" and not is_angle[0]):
        raise CatqError(f"`{sign}` does not apply to an angle in this place; cast it to `float`")
    a, b = (
        fixed_point(side, width) if isinstance(side, Word) and own else resized(side, "angle", width)
        for side, own in zip(sides, is_angle, strict=True)
    )
    result = _within(sign, a, b)
    return replace(result, kind="uint") if sign == "/" and both else result


def _within(sign: str, a: Word, b: Word) -> Any:
    """Both have one type, and so has the result unless it is a comparison."""
    if a.is_known and b.is_known:
        result = whole(sign, a.number, b.number)
        return result if sign in COMPARISONS else Word.known(a.kind, a.width, result)
    x, y = a.expression, b.expression
    if sign in COMPARISONS:
        if a.is_signed and sign not in ("==", "!="):
            x, y = (Word.of("uint", each.binary("^", 1 << a.width - 1)).expression for each in (x, y))
        return truth(x.binary(sign, y))
    if sign not in ("/", "%"):
        return Word(a.kind, a.width, x.binary(sign, y))
    if b.bits == 0:
        raise CatqError(f"`{sign}` has no finite value for a divisor of 0")
    if a.is_signed:
        signs = _sign(x), _sign(y)
        quotient = _signed_as(
            _signed_as(x, signs[0]).binary("//", _signed_as(y, signs[1])), signs[0].binary("^", signs[1])
        )
    else:
        quotient = x.binary("//", y)
    return Word(a.kind, a.width, quotient if sign == "/" else x.binary("-", quotient.binary("*", y)))


def _sign(bits: Expression) -> Expression:
    """All ones for a negative number, and else all zeros."""
    return Word.of("uint", Expression.number(0, bits.width).binary("-", bits.binary(">>", bits.width - 1))).expression


def _signed_as(bits: Expression, sign: Expression) -> Expression:
    return Word.of("uint", bits.binary("^", sign).binary("-", sign)).expression


def _signed_width(value: Whole) -> int:
    return value.bit_length() + 1 if isinstance(value, int) else max(1, value.width) + (not value.is_signed)


def _exact(sign: str, left: Whole, right: Whole) -> Any:
    """In a width in which nothing wraps."""
    if sign in COMPARISONS:
        for word, number in ((left, right), (right, left)):
            if isinstance(word, Word) and word.wrapped and word.wrapped.kind == "uint":
                note("a sum of a %s and a plain number does not wrap, as it would in Qiskit", word.wrapped.name)
            if isinstance(word, Word) and isinstance(number, int) and number not in word.values:
                if not word.is_known and word.kind != "number":
                    first, last = word.values[0], word.values[-1]
                    note("a value of type %s is from %d to %d, so it is never %d", word.name, first, last, number)
                return whole(sign, *((0, number) if word is left else (number, 0)))
    if all(isinstance(side, int) or side.is_known for side in (left, right)):
        return whole(sign, *(side if isinstance(side, int) else side.number for side in (left, right)))
    widths = _signed_width(left), _signed_width(right)
    width = sum(widths) if sign == "*" else max(widths) + (sign not in COMPARISONS)
    result = _within(sign, resized(left, "number", width), resized(right, "number", width))
    narrow = [side.wrapped or side for side in (left, right) if isinstance(side, Word)]
    if sign in _RING and (typed := [word for word in narrow if word.kind not in ("bool", "number")]):
        kind, width = max((word.width, word.kind) for word in typed)[::-1]
        return replace(result, wrapped=_within(sign, resized(left, kind, width), resized(right, kind, width)))
    return result


def _power(base: Whole, exponent: Whole) -> Any:
    count = exponent if isinstance(exponent, int) else exponent.number if exponent.is_known else None
    if count is None and base == 2:
        return _shifted("<<", 1, exponent)
    if count is not None and (isinstance(base, int) or base.is_known):
        result = whole("**", base if isinstance(base, int) else base.number, count)
        is_typed = isinstance(base, Word) and isinstance(exponent, Word) and count >= 0
        return Word.known(base.kind, base.width, result) if is_typed and isinstance(base, Word) else result
    if count is None or not 0 <= count <= _HIGHEST_POWER:
        raise CatqError(f"with a measured value, `**` needs a base of 2 or a known exponent up to {_HIGHEST_POWER}")
    factors = [1] * isinstance(exponent, int) + [base] * count  # A plain exponent widens the base.
    return reduce(lambda a, b: binary("*", a, b), factors) if count else 1


def _shifted(sign: str, value: Whole, places: Whole) -> Any:
    count = places if isinstance(places, int) else places.number if places.is_known else None
    if count is not None and count < 0:
        raise CatqError(f"`{sign}` cannot shift by {count}")
    if isinstance(value, int) and count is not None:
        return whole(sign, value, count)
    if isinstance(value, int) or not value.width or (value.kind == "number" and sign == "<<"):
        value = resized(value, "int", max(MACHINE, _signed_width(value)))
    if value.is_known and count is not None:
        return Word.known(value.kind, value.width, whole(sign, value.number, min(count, value.width)))
    by = places if isinstance(places, int) else places.expression.cast(max(1, places.width))
    if sign == ">>" and value.is_signed:
        filling = _sign(value.expression)
        return Word(
            value.kind, value.width, value.expression.binary("^", filling).binary(sign, by).binary("^", filling)
        )
    return Word(value.kind, value.width, value.expression.binary(sign, by))
