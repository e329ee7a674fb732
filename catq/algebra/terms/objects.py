"""The objects of the category: rows of wires, each a qubit or a bit.

>>> qubit ** 2 @ bit
qubit**2 @ bit
>>> Ty.of(3) == 3
True
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from catq.support.arguments import whole
from catq.support.limits import MAX_WIRES, require

QUBIT, BIT = "q", "b"


@dataclass(frozen=True, slots=True, eq=False)
class Ty:
    """A row of wires. `kinds` has a letter for each: `QUBIT` or `BIT`."""

    kinds: str

    @staticmethod
    def of(wires: TyLike) -> Ty:
        """An integer stands for that many qubits."""
        return wires if isinstance(wires, Ty) else qubit**wires

    @property
    def bits(self) -> int:
        return self.kinds.count(BIT)

    @property
    def qubits(self) -> int:
        return self.kinds.count(QUBIT)

    def pick(self, wires: Iterable[int]) -> Ty:
        """The chosen wires, in the order given."""
        return Ty("".join([self.kinds[wire] for wire in wires]))

    def __len__(self) -> int:
        return len(self.kinds)

    def __getitem__(self, index: int | slice) -> Ty:
        return Ty(self.kinds[index])

    def __matmul__(self, other: TyLike) -> Ty:
        return Ty(self.kinds + Ty.of(other).kinds)

    def __rmatmul__(self, other: int) -> Ty:
        return Ty.of(other) @ self

    def __pow__(self, times: int) -> Ty:
        times = whole(times, "a number of wires")
        require(len(self) * times, MAX_WIRES, "wires")
        return Ty(self.kinds * times)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Ty):
            return self.kinds == other.kinds
        return isinstance(other, int) and len(self) == other and BIT not in self.kinds

    def __hash__(self) -> int:
        return hash(self.kinds if BIT in self.kinds else len(self))

    def __repr__(self) -> str:
        if BIT not in self.kinds:
            return str(len(self))
        runs = [("bit" if kind == BIT else "qubit", len(list(run))) for kind, run in groupby(self.kinds)]
        return " @ ".join(name if count == 1 else f"{name}**{count}" for name, count in runs)

    def describe(self) -> str:
        """The wires in words, for messages."""
        return repr(self) if self.bits else f"{len(self)} wire{'' if len(self) == 1 else 's'}"


TyLike = Ty | int
qubit, bit = Ty(QUBIT), Ty(BIT)
