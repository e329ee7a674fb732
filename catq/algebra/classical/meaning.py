"""What an expression means: a circuit of XOR and AND on its bits. This one definition serves every use.

>>> total = Expression.word([0, 1, 2]).binary("+", 3)
>>> evaluated(total, [0, 1, 1])
1
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial, reduce
from typing import Any, Protocol

from catq.algebra.classical.expressions import ARITHMETIC, TRUTH, Expression, Token

Word = list[Any]
"""Bits as some `Logic` has them, lowest first."""
Inputs = Mapping[int, Any] | Sequence[Any]


class Logic(Protocol):
    """Values, formulas, decision diagrams or wires that stand for bits."""

    zero: Any
    one: Any

    def xor(self, a: Any, b: Any) -> Any: ...
    def all(self, factors: Sequence[Any]) -> Any: ...


class Values:
    """The logic of 0 and 1."""

    zero: Any = 0
    one: Any = 1

    def xor(self, a: int, b: int) -> int:
        return a ^ b

    def all(self, factors: Sequence[int]) -> int:
        return int(all(factors))


class _Spelled:
    """The logic of expressions themselves."""

    zero: Any = Expression.number(False)
    one: Any = Expression.number(True)

    def xor(self, a: Expression, b: Expression) -> Any:
        if self.zero in (a, b) or a == b:
            return self.zero if a == b else b if a == self.zero else a
        if self.one not in (a, b):
            return a.binary("^", b)
        other = b if a == self.one else a
        return Expression(other.tokens[:-1]) if other.tokens[-1].op == "not" else other.unary("not")

    def all(self, factors: Sequence[Expression]) -> Any:
        left = [factor for factor in dict.fromkeys(factors) if factor != self.one] or [self.one]
        return self.zero if self.zero in left else reduce(lambda a, b: a.binary("and", b), left)


def bit_of(word: Expression, place: int) -> Expression:
    """One bit of a word, as a truth value. Without arithmetic, it reads only the bits that it depends on."""
    if any(token.op in ARITHMETIC for token in word.tokens) and word.bits:
        return word.binary("at", place)
    found: Expression = computed(word, {wire: Expression.bit(wire) for wire in word.bits}, _Spelled())[place]
    return found


def evaluated(expression: Expression, inputs: Inputs = ()) -> int:
    return sum(value << place for place, value in enumerate(computed(expression, inputs, Values())))


def computed(expression: Expression, inputs: Inputs, logic: Logic) -> Word:
    """The bits of its value, where its bit i is `inputs[i]`."""
    return expression.fold(partial(_token, logic, inputs))


def selected(test: Expression, cases: Sequence[Sequence[int]], inputs: Inputs, logic: Logic) -> Word:
    """For each case, that the test has one of its values; and then that it has none. No value is in two cases."""
    word = computed(test, inputs, logic)
    equal = [[_equal(logic, word, _number(logic, value, len(word))) for value in case] for case in cases]
    flags = [reduce(logic.xor, each, logic.zero) for each in equal]
    return [*flags, reduce(logic.xor, flags, logic.one)]


def _token(logic: Logic, inputs: Inputs, token: Token, operands: list[Word]) -> Word:
    op, width, value = token
    if op == "bit":
        return [inputs[value]]
    if op == "number":
        return _number(logic, value, max(1, width))
    if op == "word":
        return [only for (only,) in operands]
    if op == "cast" and width == TRUTH:
        return [_any(logic, operands[0])]
    if op == "cast":
        return (operands[0] + [logic.zero] * width)[:width]
    return _inverted(logic, operands[0]) if op in ("~", "not") else _binary(logic, op, *operands)


def _binary(logic: Logic, op: str, a: Word, b: Word) -> Word:
    match op:
        case "^":
            return list(map(logic.xor, a, b))
        case "&" | "and":
            return [logic.all(pair) for pair in zip(a, b, strict=True)]
        case "|" | "or":
            return [_any(logic, pair) for pair in zip(a, b, strict=True)]
        case "==":
            return [_equal(logic, a, b)]
        case ">=" | "<=":
            return _difference(logic, *((a, b) if op == ">=" else (b, a)))[-1:]
        case "!=" | "<" | ">":
            return _inverted(logic, _binary(logic, {"!=": "==", "<": ">=", ">": "<="}[op], a, b))
        case "+":
            return _sum(logic, a, b, logic.zero)[:-1]
        case "-":
            return _difference(logic, a, b)[:-1]
        case "*":
            return _product(logic, a, b)
        case "//":
            return _quotient(logic, a, b)
        case "<<":
            return _lowered(logic, a[::-1], b)[::-1]
    return _lowered(logic, a, b)[: 1 if op == "at" else len(a)]


def _number(logic: Logic, value: int, size: int) -> Word:
    return [logic.one if value >> place & 1 else logic.zero for place in range(size)]


def _inverted(logic: Logic, word: Sequence[Any]) -> Word:
    return [logic.xor(each, logic.one) for each in word]


def _any(logic: Logic, word: Sequence[Any]) -> Any:
    return logic.xor(logic.all(_inverted(logic, word)), logic.one)


def _equal(logic: Logic, a: Word, b: Word) -> Any:
    return logic.all(_inverted(logic, list(map(logic.xor, a, b))))


def _chosen(logic: Logic, test: Any, then: Word, otherwise: Word) -> Word:
    if test in (logic.zero, logic.one):
        return then if test == logic.one else otherwise
    return [logic.xor(b, logic.all([test, logic.xor(a, b)])) for a, b in zip(then, otherwise, strict=True)]


def _sum(logic: Logic, a: Word, b: Word, carry: Any) -> Word:
    """With the last carry as one more bit."""
    total = []
    for x, y in zip(a, b, strict=True):
        total.append(logic.xor(logic.xor(x, y), carry))
        carry = logic.xor(carry, logic.all([logic.xor(x, carry), logic.xor(y, carry)]))
    return [*total, carry]


def _difference(logic: Logic, a: Word, b: Word) -> Word:
    """With one more bit, which says that a >= b."""
    return _sum(logic, a, _inverted(logic, b), logic.one)


def _product(logic: Logic, a: Word, b: Word) -> Word:
    total = [logic.zero] * len(a)
    for place, factor in enumerate(b):
        if factor != logic.zero:
            row = [logic.all([factor, each]) for each in a[: len(a) - place]]
            total[place:] = _sum(logic, total[place:], row, logic.zero)[:-1]
    return total


def _quotient(logic: Logic, a: Word, b: Word) -> Word:
    """Long division."""
    rest, digits = [logic.zero] * len(a), []
    for digit in reversed(a):
        *less, fits = _difference(logic, [digit, *rest], [*b, logic.zero])
        rest = _chosen(logic, fits, less, [digit, *rest])[:-1]
        digits.append(fits)
    return digits[::-1]


def _lowered(logic: Logic, word: Word, places: Word) -> Word:
    """Shifted towards its lowest bit."""
    for power, wanted in enumerate(places):
        step = min(1 << power, len(word))
        word = _chosen(logic, wanted, word[step:] + [logic.zero] * step, word)
    return word
