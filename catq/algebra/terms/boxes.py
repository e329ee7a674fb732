"""Morphisms that are drawn as one box: unknown, named, repeated or foreign circuits, and barriers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from catq.algebra.terms.morphism import Morphism, Trait, require_morphism
from catq.algebra.terms.objects import Ty, TyLike
from catq.support.arguments import whole
from catq.support.errors import CatqError


def _text(name: object) -> str:
    if not isinstance(name, str):
        raise CatqError(f"a name is a string, not {name!r}")
    return name


class Box(Morphism):
    """An unknown unitary circuit. Boxes with one name and width are one circuit."""

    def __init__(self, name: str, wires: TyLike, inverted: bool = False) -> None:
        self.name, self.inverted = _text(name), bool(inverted)
        ty = Ty.of(wires)
        if ty.bits:
            raise CatqError(f"a Box is unitary, so it takes qubits only, not {ty}")
        self._declare(ty, ty, Trait.UNKNOWN)

    @property
    def label(self) -> tuple[Any, ...]:
        return (self.name, self.dom, self.inverted)

    def _dagger(self, children: Sequence[Morphism]) -> Morphism:
        return Box(self.name, self.dom, not self.inverted)


class Subroutine(Morphism):
    """A circuit with a name. It means its `body`; `inverted` only says that it is shown as name†."""

    def __init__(self, name: str, body: Morphism, inverted: bool = False) -> None:
        self.name, self.body, self.inverted = _text(name), require_morphism(body), bool(inverted)
        self._declare(body.dom, body.cod, body.traits, max(1, body.size))

    @property
    def label(self) -> tuple[Any, ...]:
        return (self.name, self.inverted)

    @property
    def children(self) -> tuple[Morphism, ...]:
        return (self.body,)

    @classmethod
    def _make(cls, label: Sequence[Any], children: Sequence[Morphism]) -> Morphism:
        (name, inverted), (body,) = label, children
        return Subroutine(name, body, inverted)

    def _dagger(self, children: Sequence[Morphism]) -> Morphism:
        return Subroutine(self.name, children[0], not self.inverted)


class Repeat(Morphism):
    """`body >> body >> ...`, `times` times, kept folded."""

    def __init__(self, body: Morphism, times: int) -> None:
        if require_morphism(body).dom != body.cod:
            raise CatqError(f"cannot repeat a circuit from {body.dom.describe()} to {body.cod.describe()}")
        self.body, self.times = body, whole(times, "the number of repetitions")
        self._declare(body.dom, body.cod, body.traits, max(1, body.size) * self.times)

    @property
    def label(self) -> tuple[Any, ...]:
        return (self.times,)

    @property
    def children(self) -> tuple[Morphism, ...]:
        return (self.body,)


class Barrier(Morphism):
    """The identity, across which nothing is rewritten."""

    def __init__(self, wires: TyLike = 1, name: str = "") -> None:
        self.name = _text(name)
        ty = Ty.of(wires)
        self._declare(ty, ty)

    @property
    def label(self) -> tuple[Any, ...]:
        return (self.dom, self.name)


class Opaque(Morphism):
    """Another tool's instruction: some channel, which catq leaves where it is.

    Two are equal when their names, wires and `key`s are, so the key must spell out everything that
    the instruction's meaning depends on. `payload` is the instruction itself; it is not stored in files.
    """

    def __init__(self, name: str, wires: TyLike, key: str = "", payload: Any = None) -> None:
        self.name, self.key, self.payload = _text(name), _text(key), payload
        ty = Ty.of(wires)
        self._declare(ty, ty, Trait.FOREIGN)

    @property
    def label(self) -> tuple[Any, ...]:
        return (self.name, self.dom, self.key)

    @property
    def _record(self) -> tuple[Any, ...]:
        return (*self.label, self.payload)
