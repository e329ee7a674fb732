"""Classical variables. A value is kept here for as long as it is known, and goes onto bits only when it must.

Code is *guarded* if it does not simply run once: it is under a test of measured bits, or in a loop that stays a loop.
Whatever such code assigns to is first put onto bits, by `Memory.settle`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from catq.algebra.classical.expressions import TRUTH, Expression
from catq.formats.programs.program import Declarations, Program
from catq.formats.qasm.language.words import MACHINE, Word, truth
from catq.support.errors import CatqError


class Type(NamedTuple):
    kind: str
    size: int | None = None

    @property
    def has_bits(self) -> bool:
        return self.kind not in ("float", "duration")

    @property
    def width(self) -> int:
        return self.size or (TRUTH if self.kind in ("bool", "bit") else MACHINE)

    def value(self, word: Word) -> Any:
        """A pattern as a value of this type. A whole number of no fixed width is Python's while it is known."""
        if not self.width:
            return truth(word.expression)
        word = Word(self.kind, self.width, word.bits)
        return word.number if word.is_known and self.size is None and self.kind != "angle" else word


@dataclass(eq=False)
class Variable:
    name: str
    type: Type
    depth: int
    """How many guards are around its declaration."""
    value: Any = 0
    """Its value, or the pattern of those of its bits that are not `stored`."""
    stored: int = 0
    """A mask of the bits whose values are on their wires."""
    blank: int = 0
    """A mask of the bits whose wires have never been written."""
    wires: Sequence[int] = ()
    is_fixed: bool = False
    """Is it always on its wires, as a result of the program is?"""

    @property
    def size(self) -> int:
        return max(1, self.type.width)

    def is_stored(self, place: int) -> bool:
        return self.is_fixed or bool(self.stored >> place & 1)


class Bits(NamedTuple):
    """Some bits of some variables, lowest first. They are a `bit[n]`, or with `single` one `bit`."""

    cells: Sequence[tuple[Variable, int]]
    single: bool = False

    @property
    def type(self) -> Type:
        return Type("bit", None if self.single else len(self.cells))


class Qubits(NamedTuple):
    wires: Sequence[int]
    single: bool = False


Place = Variable | Bits


def cells(place: Place) -> Sequence[tuple[Variable, int]]:
    if isinstance(place, Bits):
        return place.cells
    if not place.type.has_bits:
        raise CatqError(f"{place.name!r} is a `{place.type.kind}`, which has no bits")
    return [(place, at) for at in range(place.size)]


def variables_in(found: Any) -> Iterator[Variable]:
    """Those that a name stands for. An array is a list."""
    if isinstance(found, Variable):
        yield found
    elif isinstance(found, Bits):
        yield from dict.fromkeys(variable for variable, _ in found.cells)
    elif isinstance(found, list):
        for member in found:
            yield from variables_in(member)


class Memory:
    """The variables, and the `program` to which their assignments go."""

    def __init__(self) -> None:
        self.program, self.declared = Program(), Declarations()
        self.depth = self._loops = 0
        self.calls = 0
        """How many subroutines have been called. A statement that has called one cannot be read again."""
        self._journals: list[dict[Variable, tuple[Any, int, int]]] = []

    def variable(self, name: str, kind: Type) -> Variable:
        """A new one, which is 0. In a loop, its wires may still hold what the last round left."""
        return Variable(name, kind, self.depth, blank=0 if self._loops else -1)

    def register(self, name: str, kind: Type, is_result: bool = True) -> Variable:
        """A new variable that is always on its wires."""
        title = name if kind.kind == "bit" else f"{kind.kind} {name}"
        wires = self.declared.declare(title, max(1, kind.width), True, is_result)
        return Variable(name, kind, 0, wires=wires, is_fixed=True)

    def read(self, place: Place) -> Any:
        if isinstance(place, Variable) and not place.is_fixed and not place.stored:
            return place.type.value(Word("bit", place.type.width, place.value)) if place.type.has_bits else place.value
        own, width = cells(place), place.type.width
        if not any(variable.is_stored(at) for variable, at in own):
            pattern = sum((variable.value >> at & 1) << number for number, (variable, at) in enumerate(own))
            return place.type.value(Word("bit", width, pattern))
        wires = self.wires(place)
        return place.type.value(Word("bit", width, Expression.word(wires) if width else Expression.bit(wires[0])))

    def write(self, place: Place, value: Any) -> None:
        """The value has the type of the place. If that has bits, it is a word."""
        if isinstance(place, Variable) and not place.is_fixed and place.depth == self.depth:
            if not place.type.has_bits or value.is_known:
                self._change(place, value.bits if place.type.has_bits else value, 0, place.blank)
                return
        elif isinstance(place, Variable) and not place.type.has_bits:
            raise CatqError(f"catq cannot represent a `{place.type.kind}` whose value depends on a measurement")
        own = cells(place)
        if len(set(own)) < len(own):
            raise CatqError("one bit is assigned to twice")
        if value.is_known and all(not variable.is_fixed and variable.depth == self.depth for variable, _ in own):
            for number, (variable, at) in enumerate(own):
                pattern = variable.value & ~(1 << at) | (value.bits >> number & 1) << at
                self._change(variable, pattern, variable.stored & ~(1 << at), variable.blank)
        elif (targets := self.overwritten(place)) != value.expression.places:
            self.program.assign(value.expression, targets)

    def overwritten(self, place: Place) -> list[int]:
        """The wires of bits that are about to get new values."""
        own = cells(place)
        for variable, at in own:
            if not variable.is_stored(at):
                if variable.depth < self.depth:
                    raise CatqError(f"catq cannot follow this assignment to {variable.name!r}; assign to it by name")
                self._change(variable, variable.value, variable.stored | 1 << at, variable.blank & ~(1 << at))
        return [self._allocated(variable)[at] for variable, at in own]

    def wires(self, place: Place) -> list[int]:
        """The wires of bits that are about to be read. Known values are written onto them first."""
        own, missing = cells(place), dict[Variable, list[int]]()
        for variable, at in own:
            if not variable.is_stored(at):
                missing.setdefault(variable, []).append(at)
        for variable, places in missing.items():
            self._store(variable, sorted(set(places)))
        return [self._allocated(variable)[at] for variable, at in own]

    def settle(self, variable: Variable) -> None:
        """Put it onto bits, before guarded code that assigns to it."""
        if variable.type.has_bits and not variable.is_fixed and variable.depth == self.depth:
            self.wires(variable)
            self._change(variable, variable.value, variable.stored, 0)

    def _store(self, variable: Variable, places: Sequence[int]) -> None:
        """Under a guard that its declaration is not under, the wires are right only until that guard ends."""
        mask, wires = sum(1 << at for at in places), self._allocated(variable)
        stored, blank = variable.stored | mask * (variable.depth == self.depth), variable.blank
        if mask & (variable.value | ~blank):
            pattern = sum((variable.value >> at & 1) << number for number, at in enumerate(places))
            width = variable.type.width and len(places)
            self.program.assign(Expression.number(pattern, width), [wires[at] for at in places])
        self._change(variable, variable.value, stored, blank & ~(mask & variable.value))

    def _allocated(self, variable: Variable) -> Sequence[int]:
        if not variable.wires:
            variable.wires = self.declared.scratch(f"{variable.type.kind} {variable.name}", variable.size)
        return variable.wires

    def _change(self, variable: Variable, value: Any, stored: int, blank: int) -> None:
        for journal in self._journals:
            journal.setdefault(variable, (variable.value, variable.stored, variable.blank))
        variable.value, variable.stored, variable.blank = value, stored, blank

    @contextmanager
    def apart(self, guarded: bool = False, looping: bool = False) -> Iterator[Program]:
        """Statements go to a program of their own."""
        outer = self.program, self.depth, self._loops
        self.program, self.depth, self._loops = Program(), self.depth + guarded, self._loops + looping
        try:
            yield self.program
        finally:
            self.program, self.depth, self._loops = outer

    @contextmanager
    def tentatively(self, failure: type[Exception]) -> Iterator[None]:
        """If the `failure` is raised, all that was done in here is undone."""
        self._journals.append(journal := dict[Any, Any]())
        program = Program()
        try:
            with self.apart() as program:
                yield
        except failure:
            program = Program()
            for variable, state in journal.items():
                variable.value, variable.stored, variable.blank = state
            raise
        finally:
            self._journals.pop()
            self.program.inline(program)
