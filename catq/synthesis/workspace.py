"""Building circuits whose parts borrow ancillas. Parts that run one after another share the same lines."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from catq.algebra.netlists.conversion import Builder, to_netlist
from catq.algebra.netlists.framing import opened
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.netlists.normal_form import dilate
from catq.algebra.terms.boxes import Subroutine
from catq.algebra.terms.effects import AssertZero, Heap
from catq.algebra.terms.gates import X
from catq.algebra.terms.morphism import Id, Morphism, Trait
from catq.support.errors import CatqError


class Routine(NamedTuple):
    """A unitary `core` that keeps its wires in place. The last `ancillas` must start as 0, and then end as 0."""

    core: Morphism
    ancillas: int = 0

    @staticmethod
    def of(circuit: Morphism) -> Routine:
        """Take the wires that a circuit borrows from the heap out into the open."""
        if circuit.traits & (Trait.GARBAGE | Trait.FOREIGN) or circuit.dom != circuit.cod or circuit.dom.bits:
            raise CatqError("this takes a circuit on qubits that has no garbage and gives back the wires it borrows")
        if circuit.is_unitary and to_netlist(circuit).frame.is_plain:
            return Routine(circuit)
        return Routine(*opened(dilate(circuit)))

    @property
    def width(self) -> int:
        return len(self.core.dom) - self.ancillas

    @property
    def circuit(self) -> Morphism:
        """The core between a heap and the assertion that it is given back."""
        if not self.ancillas:
            return self.core
        own = Id(self.width)
        return own @ Heap(self.ancillas) >> self.core >> own @ AssertZero(self.ancillas)

    def padded(self, ancillas: int) -> Morphism:
        """The core, with idle wires below it up to that many ancillas."""
        if isinstance(self.core, Id):
            return Id(self.width + ancillas)
        return self.core @ Id(ancillas - self.ancillas) if ancillas > self.ancillas else self.core

    def dagger(self) -> Routine:
        return Routine(self.core.dagger(), self.ancillas)


class Workspace:
    """Writes a routine on the lines 0 to `width` - 1. Ancillas come after them, and are lent last in, first out."""

    def __init__(self, width: int) -> None:
        self._builder = Builder(width)
        self._width = self._top = self._peak = width

    @contextmanager
    def borrow(self, count: int) -> Iterator[list[int]]:
        """Lines that are 0, and that the block must leave as 0."""
        start, self._top = self._top, self._top + count
        self._builder.heap(max(0, self._top - self._peak))
        self._peak = max(self._peak, self._top)
        yield list(range(start, self._top))
        self._top = start

    def add(self, part: Routine | Morphism, *lines: int) -> None:
        """Append a routine, or a unitary that keeps its wires in place."""
        core, ancillas = part if isinstance(part, Routine) else (part, 0)
        with self.borrow(ancillas) as extra:
            self._builder.add(core, [*lines, *extra])

    @contextmanager
    def within(self, part: Routine | Morphism, *lines: int) -> Iterator[None]:
        """Append `part` before the block, and its inverse after it."""
        self.add(part, *lines)
        yield
        self.add(part.dagger(), *lines)

    def finish(self, name: str | None = None) -> Routine:
        netlist = self._builder.finish()
        core = netlist.but(frame=Frame.plain(netlist.width))
        return Routine(core if name is None else Subroutine(name, core), self._peak - self._width)


def load(value: int, bits: int, controls: int = 0) -> Morphism:
    """XOR a constant, most significant bit first, onto the wires below `controls` closed controls."""
    flip, places = X.controlled(controls), [place for place in range(bits) if value >> (bits - 1 - place) & 1]
    return Netlist(controls + bits, [flip.on(*range(controls), controls + place) for place in places])


def split(*sizes: int) -> list[Sequence[int]]:
    """Consecutive registers of these sizes, from line 0."""
    return [range(sum(sizes[:index]), sum(sizes[: index + 1])) for index in range(len(sizes))]
