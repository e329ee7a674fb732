"""Angles: a rational multiple of π, plus a linear combination of symbols, plus radians.

Arithmetic on angles never rounds, because a float is kept as the rational number that it is.

>>> pi / 4 + pi / 4
pi/2
>>> Angle.of(0.7853981633974483)
pi/4
>>> a = symbol("a")
>>> (a + 0.1) / 2 - a / 2
0.05
"""

from __future__ import annotations

import math
import re
import sys
from collections import Counter
from collections.abc import Iterable, Mapping, Set
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

from catq.support.errors import CatqError
from catq.support.hooks import provided

SNAP = 1e-12
"""A float this close to a simple multiple of π is read as that multiple."""

_SIMPLE_DENOMINATORS = (2**24, 2**4 * 3**2 * 5**3 * 7 * 11 * 13)
_NOTHING = Fraction(0)
_DIGEST = re.compile(r"#[0-9a-f]{12}\Z")


class Symbol(str):
    """The name of an unknown angle. Symbols with one name are one symbol.

    `origin` is the foreign object that it stands for, such as a Qiskit `Parameter`. A symbol that is
    not `free` stands for a non-linear expression of others, so it cannot take a value of its own. Its name
    ends in # and twelve hexadecimal digits, so whatever keeps the name keeps that fact too.
    """

    origin: Any
    free: bool

    def __new__(cls, name: str, origin: Any = None, free: bool = True) -> Symbol:
        marked = _DIGEST.search(name) is not None
        self = super().__new__(cls, name if free or marked else f"{name}#{0:012}")
        self.origin, self.free = origin, free and not marked
        return self


class Angle:
    """An exact angle: a rational multiple of π, plus radians, plus a linear combination of symbols.

    These are `half_turns`, `radians` and `terms`, each of which is a symbol and its coefficient.
    """

    __slots__ = ("_hash", "half_turns", "radians", "terms")
    half_turns: Fraction
    radians: Fraction
    terms: tuple[tuple[Symbol, Fraction], ...]
    _hash: int

    def __init__(
        self,
        half_turns: Fraction = _NOTHING,
        radians: Fraction = _NOTHING,
        terms: Iterable[tuple[Symbol, Fraction]] = (),
    ) -> None:
        put = object.__setattr__
        put(self, "half_turns", half_turns)
        put(self, "radians", radians)
        put(self, "terms", _collected(terms) if terms else ())
        put(self, "_hash", hash((half_turns.as_integer_ratio(), radians.as_integer_ratio(), self.terms)))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("an angle is immutable")

    def __reduce__(self) -> tuple[Any, ...]:
        return Angle, (self.half_turns, self.radians, self.terms)

    @staticmethod
    def of(value: AngleLike) -> Angle:
        """Read a number as radians, a string as the name of a symbol, and Qiskit's expressions of `Parameter`s."""
        if isinstance(value, Angle):
            return value
        if isinstance(value, str):
            return symbol(value)
        if isinstance(value, Fraction):
            return Angle(radians=value)
        if not isinstance(value, float) and _is_expression(value):
            return provided("angle reader")(value)
        radians = _finite(value)
        if abs(radians) < 1000:
            for denominator in _SIMPLE_DENOMINATORS:
                numerator = round(radians / math.pi * denominator)
                if abs(radians - math.pi * numerator / denominator) <= SNAP:
                    return Angle(Fraction(numerator, denominator))
        return Angle(radians=Fraction(radians))

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        return tuple(name for name, _ in self.terms)

    @property
    def eighths(self) -> int | None:
        """The k in 0..7 for which this is exactly kπ/4 modulo 2π, if there is one."""
        numerator, denominator = self.half_turns.as_integer_ratio()
        if self.terms or self.radians or 4 % denominator:
            return None
        return numerator * (4 // denominator) % 8

    @property
    def is_clifford(self) -> bool:
        """Is this exactly a multiple of π/2?"""
        return not (self.terms or self.radians) and self.half_turns.denominator <= 2

    def reduced(self) -> Angle:
        """The same angle modulo 2π, with its multiple of π in (-π, π]."""
        if -1 < self.half_turns <= 1:
            return self
        return Angle(1 - (1 - self.half_turns) % 2, self.radians, self.terms)

    def rounded(self) -> Angle:
        """The angle that a file would hold: radians, if there are any, and π become one float."""
        if not self.radians:
            return self
        constant = Angle.of(float(Angle(self.half_turns, self.radians)))
        return Angle(constant.half_turns, constant.radians, self.terms) if self.terms else constant

    def subs(self, values: Mapping[Any, AngleLike]) -> Angle:
        """Give symbols values, as `Morphism.subs` does."""
        return replaced(self, assignment(values, self.symbols))

    def __add__(self, other: AngleLike) -> Angle:
        other = Angle.of(other)
        return Angle(
            _sum(self.half_turns, other.half_turns), _sum(self.radians, other.radians), self.terms + other.terms
        )

    __radd__ = __add__

    def __neg__(self) -> Angle:
        return Angle(-self.half_turns, -self.radians, [(name, -c) for name, c in self.terms])

    def __sub__(self, other: AngleLike) -> Angle:
        return self + -Angle.of(other)

    def __rsub__(self, other: AngleLike) -> Angle:
        return -self + other

    def __mul__(self, factor: float | Fraction) -> Angle:
        by = _factor(factor)
        scaled = Angle(
            self.half_turns and self.half_turns * by,
            self.radians and self.radians * by,
            [(name, c * by) for name, c in self.terms],
        )
        if isinstance(factor, float) and scaled.half_turns.denominator > 2**40:
            return Angle(radians=scaled.radians, terms=scaled.terms) + float(scaled.half_turns) * math.pi
        return scaled

    __rmul__ = __mul__

    def __truediv__(self, divisor: float | Fraction) -> Angle:
        if not _factor(divisor):
            raise CatqError("cannot divide an angle by zero")
        return self * (1 / _factor(divisor))

    def __float__(self) -> float:
        if self.terms:
            raise CatqError(f"the angle {self} has no value; give {self.terms[0][0]} one with `subs`")
        return float(self.half_turns) * math.pi + float(self.radians)

    def __bool__(self) -> bool:
        return bool(self.half_turns or self.radians or self.terms)

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Angle)
            and self._hash == other._hash
            and (self.half_turns, self.radians, self.terms) == (other.half_turns, other.radians, other.terms)
        )

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        parts = [_multiple(c, _symbol_text(name)) for name, c in self.terms]
        if self.half_turns:
            parts.append(_multiple(self.half_turns, "pi"))
        if self.radians:
            parts.append(_radians_text(self.radians))
        return " + ".join(parts).replace(" + -", " - ") or "0"


AngleLike = Angle | float | Fraction | str
ZERO = Angle()
pi = Angle(Fraction(1))


def symbol(name: str) -> Angle:
    """An unknown angle."""
    if not isinstance(name, str):
        raise CatqError(f"a symbol's name is a string, not {name!r}")
    return Angle(terms=[(name if isinstance(name, Symbol) else Symbol(name), Fraction(1))])


def total(multiples: Iterable[tuple[Angle, int]]) -> Angle:
    """The sum of each angle times its factor, in linear time: numerators over one denominator add as integers."""
    pis, radians, terms = Counter[int](), Counter[int](), list[tuple[Symbol, Fraction]]()
    for angle, factor in multiples:
        for numerators, part in ((pis, angle.half_turns), (radians, angle.radians)):
            numerator, denominator = part.as_integer_ratio()
            numerators[denominator] += numerator * factor
        terms += [(name, coefficient * factor) for name, coefficient in angle.terms]
    half_turns, rest = (sum((Fraction(n, d) for d, n in each.items()), _NOTHING) for each in (pis, radians))
    return Angle(half_turns, rest, terms)


def replaced(angle: Angle, values: Mapping[str, AngleLike]) -> Angle:
    """Replace just the symbols that `values` names, without looking inside those that are not free."""
    kept = Angle(angle.half_turns, angle.radians, [term for term in angle.terms if term[0] not in values])
    given = [(Angle.of(values[name]) * coefficient, 1) for name, coefficient in angle.terms if name in values]
    return total([(kept, 1), *given])


def assignment(values: Mapping[Any, AngleLike], symbols: Iterable[str]) -> dict[str, AngleLike]:
    """`values` by name, with the value that follows for each of `symbols` that is not free."""
    given = by_name(values)
    bound = [name for name in symbols if isinstance(name, Symbol) and not name.free and name not in given]
    return given | {name: value for name in bound if given and (value := _evaluated(name, given)) is not None}


def by_name(values: Mapping[Any, Any]) -> dict[str, Any]:
    """The value of each symbol, by its name. A Qiskit `ParameterVector` takes a list, with a value for each element."""
    if not isinstance(values, Mapping):
        raise CatqError(f"the values of symbols are a mapping, such as {{'a': 0.5}}, not {values!r}")
    given = {}
    for key, value in values.items():
        if isinstance(key, str) or not hasattr(key, "__len__"):
            given[_name_of(key)] = value
            continue
        listed = list(value) if isinstance(value, Iterable) and not isinstance(value, str | Mapping | Set) else None
        if listed is None or len(listed) != len(key):
            raise CatqError(f"{getattr(key, 'name', key)} takes a list of {len(key)} values, not {value!r}")
        given.update(zip(map(_name_of, key), listed, strict=True))
    return given


def _name_of(key: Any) -> str:
    if isinstance(key, Angle) and key.terms and key == symbol(key.symbols[0]):
        return key.symbols[0]
    if not isinstance(name := getattr(key, "name", key), str):
        raise CatqError(f"a value is given to a symbol, its name or a Qiskit Parameter, not to {key!r}")
    return name


def _evaluated(name: Symbol, values: Mapping[str, AngleLike]) -> Angle | None:
    """The value of the expression behind a symbol, or None if `values` names none of its parameters."""
    shown = _DIGEST.sub("", name)
    if not hasattr(name.origin, "parameters"):
        raise CatqError(f"cannot give values inside {shown}: its expression was not stored; use the original circuit")
    point = {p: Angle.of(values[p.name]) for p in name.origin.parameters if p.name in values}
    if not point:
        return None
    if len(point) < len(name.origin.parameters) or any(value.terms for value in point.values()):
        raise CatqError(f"{shown} is not linear, so give all of its symbols numbers at once, or bind them in Qiskit")
    try:
        return Angle.of(float(name.origin.bind({p: float(value) for p, value in point.items()})))
    except (ArithmeticError, RuntimeError, TypeError, ValueError):
        raise CatqError(f"{shown} has no real value there") from None


def _sum(a: Fraction, b: Fraction) -> Fraction:
    return a + b if a and b else a or b


def _collected(terms: Iterable[tuple[Symbol, Fraction]]) -> tuple[tuple[Symbol, Fraction], ...]:
    sums: dict[Symbol, Fraction] = {}
    for name, coefficient in terms:
        sums[name] = _sum(sums.get(name, _NOTHING), coefficient)
    return tuple(sorted(term for term in sums.items() if term[1]))


def _is_expression(value: object) -> bool:
    qiskit = sys.modules.get("qiskit.circuit")
    return bool(qiskit and isinstance(value, qiskit.ParameterExpression))


def _finite(value: object) -> float:
    if not isinstance(value, float | Real):
        raise CatqError(f"an angle is a real number, a multiple of catq.pi or a symbol's name, not {value!r}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise CatqError(f"an angle must be finite, not {number}")
    return number


def _factor(value: object) -> Fraction:
    if isinstance(value, Angle):
        raise CatqError("angles are linear in their symbols: multiply or divide one by a number, not by an angle")
    if isinstance(value, int | Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    return Fraction(_finite(value))


def _multiple(coefficient: Fraction, unit: str) -> str:
    numerator, denominator = coefficient.as_integer_ratio()
    if denominator > 2**40 and unit != "pi" and float(coefficient) == coefficient:
        return f"{float(coefficient)!r}*{unit}"
    head = {1: unit, -1: f"-{unit}"}.get(numerator, f"{numerator}*{unit}")
    return head if denominator == 1 else f"{head}/{denominator}"


def _symbol_text(name: str) -> str:
    plain = name.isascii() and name.isidentifier() and name.islower() and name not in ("pi", "bit", "qubit")
    return name if plain else f"symbol({str(name)!r})"


def _radians_text(radians: Fraction) -> str:
    """A float where that reads back as the same angle."""
    if Angle.of(float(radians)).radians == radians:
        return repr(float(radians))
    return f"Fraction({radians.numerator}, {radians.denominator})"
