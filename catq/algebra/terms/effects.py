"""Irreversible morphisms: heap and garbage, and the measurement and feed-forward that they explain.

`catq.algebra.netlists.normal_form` gives each of these its meaning in terms of `Heap`, `Discard` and `|`.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, TypeVar

from catq.algebra.classical.expressions import Expression
from catq.algebra.terms.morphism import Id, Morphism, Trait, require_morphism
from catq.algebra.terms.objects import Ty, TyLike, bit, qubit
from catq.support.errors import CatqError

_NO_WIRES = Ty("")
_Line = TypeVar("_Line")


class _End(Morphism):
    """Where wires begin or end."""

    __match_args__ = ("wires",)
    wires: Ty

    @property
    def label(self) -> tuple[Any, ...]:
        return (self.wires,)


class Heap(_End):
    """New wires, each 0."""

    def __init__(self, wires: TyLike = 1) -> None:
        self.wires = Ty.of(wires)
        self._declare(_NO_WIRES, self.wires, Trait.HEAP if self.wires else 0, size=0)

    def _dagger(self, children: Sequence[Morphism]) -> Morphism:
        return AssertZero(self.wires)


class AssertZero(_End):
    """The dagger of `Heap`: ends wires, and is defined only where they are 0."""

    def __init__(self, wires: TyLike = 1) -> None:
        self.wires = Ty.of(wires)
        self._declare(self.wires, _NO_WIRES, Trait.PARTIAL if self.wires else 0, size=0)

    def _dagger(self, children: Sequence[Morphism]) -> Morphism:
        return Heap(self.wires)


class Discard(_End):
    """Makes wires garbage."""

    def __init__(self, wires: TyLike = 1) -> None:
        self.wires = Ty.of(wires)
        self._declare(self.wires, _NO_WIRES, Trait.GARBAGE if self.wires else 0, size=0)


class Effect(Morphism):
    """One of `Measure`, `MeasureInto` and `Reset`."""

    def __init__(self, name: str) -> None:
        self.name = name
        dom, cod = {"Measure": (qubit, bit), "MeasureInto": (qubit @ bit,) * 2, "Reset": (qubit, qubit)}[name]
        self._declare(dom, cod, Trait.GARBAGE)

    @property
    def label(self) -> tuple[Any, ...]:
        return (self.name,)


Measure = Effect("Measure")
"""Turns a qubit into the bit that measuring it gives."""
MeasureInto = Effect("MeasureInto")
"""Measures a qubit, keeps it, and overwrites the bit below it: OpenQASM's `measure`."""
Reset = Effect("Reset")
"""`Discard(1) >> Heap(1)` on one wire."""


class Flow(Morphism):
    """Classical control of its children, the *blocks*: an `If`, a `Switch` or a `While`.

    Its first `tested` wires are the bits that `test` reads. Block i runs where the value is among `cases[i]`.
    """

    test: Expression
    tested: int
    cases: tuple[tuple[int, ...], ...]
    inclusive: bool
    """Do the blocks act on the tested bits too?"""

    def inner(self, lines: Sequence[_Line]) -> Sequence[_Line]:
        """Of something for each of its wires, that for the wires of its blocks."""
        return lines if self.inclusive else lines[self.tested :]


class If(Flow):
    """Feed-forward: new bits on top run `then` when they spell `pattern`, top first, and else `otherwise`.

    The branches act on the wires below those bits. With `inclusive` they act on all the wires, so
    they may overwrite the bits that were tested.
    """

    __match_args__ = ("then", "otherwise", "pattern")
    cases = ((1,),)

    def __init__(
        self, then: Morphism, otherwise: Morphism | None = None, pattern: str = "1", inclusive: bool = False
    ) -> None:
        then = require_morphism(then)
        otherwise = Id(then.dom) if otherwise is None else require_morphism(otherwise)
        if not isinstance(pattern, str) or not pattern or pattern.strip("01"):
            raise CatqError(f"a pattern of bits is made of 0 and 1, such as '101', not {pattern!r}")
        if not then.dom == then.cod == otherwise.dom == otherwise.cod:
            raise CatqError("both branches of an If must start and end in the same wires")
        tested = bit ** len(pattern)
        if inclusive and then.dom[: len(pattern)] != tested:
            raise CatqError(f"the branches of an inclusive If must start with the bits that it tests, {tested}")
        self.then, self.otherwise, self.pattern, self.inclusive = then, otherwise, pattern, bool(inclusive)
        self.tested = len(pattern)
        ty = then.dom if inclusive else tested @ then.dom
        self._declare(ty, ty, then.traits | otherwise.traits | Trait.GARBAGE, max(1, then.size + otherwise.size))

    @cached_property
    def test(self) -> Expression:  # type: ignore[override]
        return Expression.spelling({wire: value == "1" for wire, value in enumerate(self.pattern)})

    @property
    def label(self) -> tuple[Any, ...]:
        return (self.pattern, self.inclusive)

    @property
    def children(self) -> tuple[Morphism, ...]:
        return (self.then, self.otherwise)
