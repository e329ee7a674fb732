"""A gate, and the row of the gate table that it comes from. The rows are in `catq.algebra.terms.gates`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from catq.algebra.terms.angles import Angle, AngleLike, replaced
from catq.algebra.terms.morphism import Id, Morphism, On, Placed, Trait, as_controlled, compose
from catq.algebra.terms.objects import Ty
from catq.support.errors import CatqError

TABLE: dict[str, Row] = {}
"""Every row, by its name in catq's syntax."""
_CONTROLLED: dict[tuple[str, int], Row] = {}


@dataclass(frozen=True, eq=False, repr=False)
class Row:
    """A family of gates. Call it with its angles to get one. The functions below take those angles.

    A one-qubit row has `euler`: (θ, φ, λ, γ) such that the gate is exp(iγ) U(θ, φ, λ).
    A row outside the basis has `steps`, in terms of other rows. If it also has `around`, the gate is
    `around >> steps >> around.dagger()`, and a control is needed on `steps` alone.
    A row with `controls` is only a name for its `base` under that many closed controls.
    """

    name: str
    qiskit: str | None
    qubits: int = 1
    angles: int = 0
    euler: Callable[..., tuple[AngleLike, AngleLike, AngleLike, AngleLike]] | None = None
    steps: Callable[..., Sequence[Placed]] | None = None
    around: Callable[..., Sequence[Placed]] | None = None
    inverse: Callable[..., Morphism] | None = None
    """By default, the same gate with each angle negated."""
    classical: bool = False
    base: Row | None = None
    controls: int = 0

    def __post_init__(self) -> None:
        if TABLE.setdefault(self.name, self) is not self:
            raise CatqError(f"there is a gate named {self.name} already")
        if self.base:
            _CONTROLLED[self.base.name, self.controls] = self

    def __call__(self, *angles: AngleLike) -> Morphism:
        if len(angles) != self.angles:
            raise CatqError(f"{self.name} takes {self.angles} angle{'s' * (self.angles != 1)}, not {len(angles)}")
        return self.base(*angles).controlled(self.controls) if self.base else Gate(self, *map(Angle.of, angles))

    def __repr__(self) -> str:
        return self.name


class Gate(Morphism):
    """A row of the table with its angles. A controlled gate is a `Choice`, never a `Gate`."""

    def __init__(self, row: Row, *angles: Angle) -> None:
        self.__dict__.update(row=row, angles=angles)
        traits = (0 if row.classical else Trait.QUANTUM) | (Trait.SYMBOLIC if any(a.terms for a in angles) else 0)
        ty = Ty.of(row.qubits)
        self._declare(ty, ty, traits)
        self.__dict__["_hash"] = hash((row.name, angles))

    __match_args__ = ("row", "angles")
    row: Row
    angles: tuple[Angle, ...]

    @property
    def euler(self) -> tuple[Angle, ...]:
        """(θ, φ, λ, γ) such that this one-qubit gate is exp(iγ) U(θ, φ, λ)."""
        if self.row.euler is None:
            raise CatqError(f"{self} is not a one-qubit gate")
        return tuple(map(Angle.of, self.row.euler(*self.angles)))

    @property
    def conjugation(self) -> tuple[Morphism, Morphism] | None:
        """(u, f) such that this is `u >> f >> u.dagger()`, if its row says so."""
        if self.row.around is None or self.row.steps is None:
            return None
        return sequence(self.dom, self.row.around(*self.angles)), sequence(self.dom, self.row.steps(*self.angles))

    @property
    def definition(self) -> Morphism | None:
        """This gate in terms of simpler ones, global phase included. None for a gate of the basis."""
        if self.row.steps is None:
            return None
        if parts := self.conjugation:
            return parts[0] >> parts[1] >> parts[0].dagger()
        return sequence(self.dom, self.row.steps(*self.angles))

    @property
    def label(self) -> tuple[Any, ...]:
        return (self.row.name, *self.angles)

    @classmethod
    def _make(cls, label: Sequence[Any], children: Sequence[Morphism]) -> Morphism:
        return TABLE[label[0]](*label[1:])

    def _dagger(self, children: Sequence[Morphism]) -> Morphism:
        return self.row.inverse(*self.angles) if self.row.inverse else self.row(*(-a for a in self.angles))

    def _subs(self, values: Mapping[str, AngleLike], children: Sequence[Morphism]) -> Morphism:
        return self.row(*(replaced(angle, values) for angle in self.angles))

    def _own_symbols(self) -> Iterable[str]:
        return (name for angle in self.angles for name in angle.symbols)


def sequence(wires: Ty | int, steps: Iterable[Placed]) -> Morphism:
    """The steps, one after another, on a row of wires that none of them changes."""
    parts = [On(step.body, step.wires, wires) for step in steps]
    return compose(*parts) if parts else Id(wires)


def named(morphism: Morphism) -> tuple[Row, tuple[Angle, ...]] | None:
    """The row and the angles that give exactly this morphism, such as CX for `X | Id(1)`."""
    pattern, body = as_controlled(morphism)
    if not isinstance(body, Gate) or "0" in pattern:
        return None
    row = _CONTROLLED.get((body.row.name, len(pattern))) if pattern else body.row
    return (row, body.angles) if row else None
