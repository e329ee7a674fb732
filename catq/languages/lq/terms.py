"""The terms of λq. `let p = t in u` is `(\\p. u) t`, a tuple is nested pairs, and a list is nested cells."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from catq.support.errors import InputError


class Place(NamedTuple):
    source: str | None
    line: int
    column: int

    def error(self, cause: str, kind: type[InputError] = InputError) -> InputError:
        return kind(cause, *self)

    def __str__(self) -> str:
        return f"line {self.line}, column {self.column}"


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Term:
    """A term, or a pattern: that is a `Name`, a `Bang` of one, or a `Pair`, `Cons` or `Nil` of patterns."""

    place: Place


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Name(Term):
    name: str


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Numeral(Term):
    value: int


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Lambda(Term):
    pattern: Term
    body: Term


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Bang(Term):
    body: Term


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Binary(Term):
    """Evaluated from left to right."""

    left: Term
    right: Term


class Apply(Binary):
    __slots__ = ()


class Pair(Binary):
    __slots__ = ()


class Cons(Binary):
    __slots__ = ()


class Nil(Term):
    __slots__ = ()


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Case(Term):
    """`filled` takes the whole list: its pattern is a `Cons`."""

    subject: Term
    empty: Term
    filled: Lambda
