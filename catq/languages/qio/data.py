"""Quantum data: qubits, integers of qubits, and tuples and lists of those, with the classical values they match."""

from __future__ import annotations

import inspect
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, overload

import numpy as np

from catq.support.errors import InputError
from catq.support.limits import MAX_WIRES, require


class QIOError(InputError):
    """A program breaks a rule. It names the user's line, and `example` is an input that shows it, if one does."""

    example: dict[str, Any] | None = None


def violation(cause: str, example: dict[str, Any] | None = None) -> QIOError:
    """The error for the innermost call from outside catq."""
    frame = inspect.currentframe()
    while frame and frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "catq":
        frame = frame.f_back
    error = QIOError(cause, frame.f_code.co_filename, frame.f_lineno) if frame else QIOError(cause)
    error.example = example
    return error


@dataclass(frozen=True, eq=False)
class Qubit:
    """A qubit, made by `new` or `ulet`. Its name is for messages only."""

    name: str

    def __repr__(self) -> str:
        return self.name

    def __bool__(self) -> bool:
        raise violation(f"{self} is a qubit and has no truth value; use `cond`, or `measure` it")


@dataclass(frozen=True)
class QInt(Sequence[Qubit]):
    """An unsigned integer of qubits, the most significant first."""

    qubits: tuple[Qubit, ...]

    def __init__(self, qubits: Iterable[Qubit]) -> None:
        object.__setattr__(self, "qubits", tuple(qubits_of(list(qubits))))

    def __len__(self) -> int:
        return len(self.qubits)

    @overload
    def __getitem__(self, index: int) -> Qubit: ...
    @overload
    def __getitem__(self, index: slice) -> QInt: ...
    def __getitem__(self, index: int | slice) -> Qubit | QInt:
        return QInt(self.qubits[index]) if isinstance(index, slice) else self.qubits[index]

    def __bool__(self) -> bool:
        raise violation("a QInt has no truth value; use `cond`, or `measure` it")


def mapped(data: Any, leaf: Callable[[Any], Any]) -> Any:
    """The same tuples, lists and dicts, with `leaf` applied to all else in them."""
    if isinstance(data, dict):
        return {key: mapped(item, leaf) for key, item in data.items()}
    if isinstance(data, tuple | list):
        items = [mapped(item, leaf) for item in data]
        return data._make(items) if hasattr(data, "_make") else type(data)(items)
    return leaf(data)


def leaves(data: Any) -> list[Any]:
    found: list[Any] = []
    mapped(data, found.append)
    return found


def qubits_of(data: Any) -> list[Qubit]:
    """All the qubits of some quantum data, in order."""
    qubits: list[Qubit] = []
    for leaf in leaves(data):
        if not isinstance(leaf, Qubit | QInt):
            raise violation(f"expected a qubit, a QInt, or a tuple or list of those, not a {type(leaf).__name__}")
        qubits += leaf if isinstance(leaf, QInt) else [leaf]
    return qubits


def distinct(data: Any) -> list[Qubit]:
    """The qubits of the data, none of which may occur twice."""
    qubits = qubits_of(data)
    if len(set(qubits)) < len(qubits):
        raise violation(f"the qubit {next(q for q in qubits if qubits.count(q) > 1)} is given twice")
    return qubits


def number(bits: Iterable[int]) -> int:
    """The integer with these bits, the most significant first."""
    return int("".join("01"[bit] for bit in bits) or "0", 2)


def value_of(data: Any, bits: Iterable[bool]) -> Any:
    """The classical value in the shape of the quantum data that has these bits."""
    rest = iter(bits)
    return mapped(
        data, lambda leaf: next(rest) if isinstance(leaf, Qubit) else number(itertools.islice(rest, len(leaf)))
    )


def numbered(name: str) -> Iterator[str]:
    """Names for the parts of a piece of data: a, a#1, a#2 and so on."""
    return itertools.chain([name], (f"{name}#{count}" for count in itertools.count(1)))


def allocate(value: Any, bits: int | None, names: Iterator[str]) -> tuple[Any, dict[Qubit, bool]]:
    """New quantum data in the shape of a classical value, and what each of its qubits holds."""
    held: dict[Qubit, bool] = {}

    def qubit(name: str, state: object) -> Qubit:
        held[made := Qubit(name)] = bool(state)
        return made

    def make(leaf: Any) -> Qubit | QInt:
        name = next(names)
        if isinstance(leaf, bool | np.bool_) or getattr(leaf, "is_bool", False):
            return qubit(name, leaf)
        if not hasattr(leaf, "__index__"):
            raise violation(f"quantum data is made from booleans, integers, tuples and lists, not {leaf!r}")
        if not isinstance(bits, int) or bits < 1:
            raise violation(f"an integer needs its size, as in `bits=8`; for one qubit, write {bool(leaf)}")
        require(bits, MAX_WIRES, "wires")
        if int(leaf) >> bits:
            raise violation(f"{int(leaf)} does not fit in {bits} bits without a sign")
        return QInt(qubit(f"{name}[{place}]", digit == "1") for place, digit in enumerate(f"{int(leaf):0{bits}b}"))

    return mapped(value, make), held
