"""Programs: Python functions that call `new`, `apply` and `measure`. Running one records a path of events.

A measurement gives a `Measured`, which stands for its result. Only when Python looks at that result, as `if`
does, is the path's owner asked for it, and the path forks. A program is run again for each fork, so it must
make the same calls when it gets the same results.
"""

from __future__ import annotations

import itertools
import operator
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from typing import Any, NamedTuple

from catq.algebra.terms.effects import If, MeasureInto
from catq.algebra.terms.morphism import Morphism
from catq.languages.qio.data import Qubit, allocate, distinct, mapped, number, numbered, qubits_of, violation
from catq.languages.qio.unitaries import U, checked, steps, unot
from catq.synthesis.workspace import Routine


class Wire(NamedTuple):
    """The qubit, or the bit, with that number."""

    classical: bool
    number: int


class Event(NamedTuple):
    """An op on some wires, and below them on `ancillas` that it gives back clean."""

    op: Morphism
    wires: tuple[Wire, ...]
    ancillas: int = 0


Ask = Callable[["Path", list[Wire]], Sequence[bool]]
"""Gives the values of measured bits, after the events of the path so far."""


class Path:
    """One run of a program."""

    def __init__(self, ask: Ask, classical: bool = False) -> None:
        self.events: list[Event] = []
        self.wires: dict[Qubit, Wire] = {}
        self.known: dict[Wire, bool] = {}
        self.names = (f"q{count}" for count in itertools.count())
        self.bits = (Wire(True, count) for count in itertools.count())
        self._ask, self._classical = ask, classical

    def follow(self, program: Callable[..., Any], arguments: Sequence[Any]) -> Any:
        token = _current.set(self)
        try:
            return program(*arguments)
        finally:
            _current.reset(token)

    def admit(self, qubits: Sequence[Qubit]) -> None:
        for qubit in qubits:
            self.wires[qubit] = Wire(False, len(self.wires))

    def wire(self, qubit: Qubit) -> Wire:
        if qubit not in self.wires:
            raise violation(f"the qubit {qubit} is out of scope: it is from another run, or from a `ulet` that ended")
        return self.wires[qubit]

    def add(self, routine: Routine, qubits: Sequence[Qubit], when: Sequence[Wire] = ()) -> None:
        if self._classical and not routine.core.is_classical:
            raise violation("`run_classical` takes no rotation other than X; use `run` or `sim`")
        op = If(routine.core, pattern="1" * len(when)) if when else routine.core
        self.events.append(Event(op, (*when, *map(self.wire, qubits)), routine.ancillas))

    def read(self, bits: Sequence[Wire]) -> list[bool]:
        if unknown := [bit for bit in bits if bit not in self.known]:
            self.known |= zip(unknown, self._ask(self, unknown), strict=True)
        return [self.known[bit] for bit in bits]


_current: ContextVar[Path] = ContextVar("path")


def _path() -> Path:
    if (path := _current.get(None)) is None:
        raise violation("this belongs in a program: a function that is given to `run`, `sim` or `circuit`")
    return path


class Measured:
    """The result of measuring a qubit or a QInt. It works as a bool or an int; `bool` and `int` give a real one."""

    def __init__(self, path: Path, wires: Sequence[Wire], is_bool: bool) -> None:
        self._path, self._wires, self.is_bool = path, tuple(wires), is_bool

    def _value(self) -> int:
        value = number(self._path.read(self._wires))
        return bool(value) if self.is_bool else value

    def __index__(self) -> int:
        return int(self._value())

    def __bool__(self) -> bool:
        return bool(self._value())

    def __hash__(self) -> int:
        return hash(self._value())

    def __format__(self, spec: str) -> str:
        return format(self._value(), spec)

    def __repr__(self) -> str:
        return repr(self._value())


def _as_value(function: Callable[..., Any], reflected: bool = False) -> Callable[..., Any]:
    def method(*operands: Any) -> Any:
        values = [operand._value() if isinstance(operand, Measured) else operand for operand in operands]
        return function(*(values[::-1] if reflected else values))

    return method


for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "lshift", "rshift", "and", "or", "xor"):
    setattr(Measured, f"__{_name}__", _as_value(getattr(operator, f"__{_name}__")))
    setattr(Measured, f"__r{_name}__", _as_value(getattr(operator, f"__{_name}__"), reflected=True))
for _name in ("eq", "ne", "lt", "le", "gt", "ge", "neg", "abs"):
    setattr(Measured, f"__{_name}__", _as_value(getattr(operator, _name)))


def new(value: Any = False, bits: int | None = None, name: str | None = None) -> Any:
    """Quantum data that holds a value: a `Qubit` for a bool, a `QInt` of `bits` for an int, and tuples and lists."""
    path = _path()
    data, held = allocate(value, bits, path.names if name is None else numbered(name))
    path.admit(list(held))
    apply(U(unot(qubit) for qubit, state in held.items() if state))
    return data


def apply(u: U, when: Any = True) -> None:
    """Apply a unitary if `when` is true. For a measured qubit this is feed-forward, with no fork."""
    path = _path()
    deferred = isinstance(when, Measured) and when.is_bool and when._path is path
    if deferred or when:
        for routine, qubits in steps(checked(u)):
            path.add(routine, qubits, when._wires if deferred else ())


def measure(data: Any) -> Any:
    """Measure quantum data, which stays usable. The result has the same shape, with a `Measured` for each part."""
    path = _path()
    distinct(data)

    def one(leaf: Any) -> Measured:
        pairs = [(path.wire(qubit), next(path.bits)) for qubit in qubits_of(leaf)]
        path.events += [Event(MeasureInto, pair) for pair in pairs]
        return Measured(path, [bit for _, bit in pairs], isinstance(leaf, Qubit))

    return mapped(data, one)
