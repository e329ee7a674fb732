"""Morphisms that are drawn as one box: unknown, named, repeated or foreign circuits, barriers and delays."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from catq.algebra.terms.angles import Angle, AngleLike, replaced
from catq.algebra.terms.morphism import Morphism, Trait, require_morphism
from catq.algebra.terms.objects import Ty, TyLike, qubit
from catq.support.arguments import whole
from catq.support.errors import CatqError


def _text(name: object) -> str:
    if not isinstance(name, str):
        raise CatqError(f"a name is a string, not {name!r}")
    return name


class Box(Morphism):
    """An unknown unitary circuit. Boxes with one name and width are one circuit."""

    __match_args__ = ("name", "dom", "inverted")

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
    """A circuit with a name. It means its `body`; `inverted` only says that it is shown as name†.

    `no_control` says that it prepares what another such call undoes, so that a control may pass both by. That changes
    no meaning: the control is left out only where the checker accepts a proof that it can be.
    """

    __match_args__ = ("name", "body", "inverted")

    def __init__(self, name: str, body: Morphism, inverted: bool = False, *, no_control: bool = False) -> None:
        self.name, self.body, self.inverted = _text(name), (body := require_morphism(body)), bool(inverted)
        self.no_control = bool(no_control)
        self._declare(body.dom, body.cod, body.traits, max(1, body.size))

    @property
    def label(self) -> tuple[Any, ...]:
        return (self.name, self.inverted, True) if self.no_control else (self.name, self.inverted)

    @property
    def children(self) -> tuple[Morphism, ...]:
        return (self.body,)

    @classmethod
    def _make(cls, label: Sequence[Any], children: Sequence[Morphism]) -> Morphism:
        (name, inverted, *flags), (body,) = label, children
        return Subroutine(name, body, inverted, no_control=any(flags))

    def _dagger(self, children: Sequence[Morphism]) -> Morphism:
        return Subroutine(self.name, children[0], not self.inverted, no_control=self.no_control)


class Repeat(Morphism):
    """`body >> body >> ...`, `times` times, kept folded."""

    __match_args__ = ("body", "times")

    def __init__(self, body: Morphism, times: int) -> None:
        if (body := require_morphism(body)).dom != body.cod:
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

    __match_args__ = ("dom",)

    def __init__(self, wires: TyLike = 1, name: str = "") -> None:
        self.name = _text(name)
        ty = Ty.of(wires)
        self._declare(ty, ty)

    @property
    def label(self) -> tuple[Any, ...]:
        return (self.dom, self.name)


class Delay(Barrier):
    """A qubit waits for `duration`, which may have symbols. It is the identity, and nothing crosses it.

    The `unit` is "s", "ms", "us", "ns", "ps" or "dt", the time step of a device.
    """

    UNITS = ("dt", "s", "ms", "us", "ns", "ps")

    def __init__(self, duration: AngleLike, unit: str = "dt") -> None:
        if unit not in self.UNITS:
            raise CatqError(f"the unit of a delay is one of {', '.join(self.UNITS)}, not {unit!r}")
        self.duration, self.unit, self.name = _duration(duration, unit), unit, "delay"
        self._declare(qubit, qubit, Trait.SYMBOLIC if self.duration.terms else 0)

    @property
    def length(self) -> int | float | Angle:
        """The duration as a plain number, unless it has symbols."""
        if self.duration.terms:
            return self.duration
        return int(length) if (length := float(self.duration)) % 1 == 0 else length

    @property
    def label(self) -> tuple[Any, ...]:
        return (self.duration, self.unit)

    def _subs(self, values: Mapping[str, AngleLike], children: Sequence[Morphism]) -> Morphism:
        return Delay(replaced(self.duration, values), self.unit)

    def _own_symbols(self) -> Iterable[str]:
        return self.duration.symbols


def _duration(given: AngleLike, unit: str) -> Angle:
    """A duration is held as an angle is, but a number is never taken for a multiple of π."""
    if (angle := Angle.of(given)).terms:
        return angle
    length = float(given if isinstance(given, float) else angle)
    if length < 0 or (unit == "dt" and abs(length - round(length)) > 1e-9):
        raise CatqError(f"a delay cannot last {length:g} {unit}; it is never negative, and a whole number of dt")
    return Angle(radians=Fraction(round(length) if unit == "dt" else length))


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
