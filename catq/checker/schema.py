"""The shape and range of a step's data. Each kind declares them as its `DATA`, and the core enforces them.

| a schema | fits |
|---|---|
| a class, or a union of classes | its instances |
| a set of strings | one of them |
| `Whole` | an integer in a range, and never a float or a truth value |
| `[schema]` | a list of any length |
| `(schema, schema)` | a list of just these |
| `{"key": schema}` | a mapping with these keys and no other; those with a `Maybe` may be missing |
| `{str: schema}` | a mapping with any names as keys |
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.morphism import Morphism, walk
from catq.checker.proof import Step
from catq.checker.senses import Rejected

_LISTS = (list, tuple, range, np.ndarray)


@dataclass(frozen=True)
class Whole:
    """From `least` up to, but without, what `below` says of the first circuit. No sum of two such numbers can wrap."""

    below: Callable[[Morphism], int] = lambda _: 2**31
    least: int = 0


@dataclass(frozen=True)
class Maybe:
    """A value that may also be None."""

    schema: Any


NUMBER = Whole()
INPUT = Whole(lambda circuit: len(circuit.dom))
OP = Whole(lambda circuit: len(to_netlist(circuit).ops))
FLAG = Maybe(bool)
CHAIN = [Step]


def validate(schema: Any, value: Any, circuit: Morphism, name: str = "the data") -> None:
    """Raise `Rejected` unless the value fits the schema. It is the data of a step that starts in `circuit`."""
    if not _fits(schema, value, circuit, name):
        raise Rejected(f"its data is malformed: {name} has the wrong shape, or is out of range")


def validate_circuit(circuit: Morphism) -> None:
    """Kernels hand over raw arrays, and they are not trusted."""
    for node in walk(circuit):
        if isinstance(node, Netlist):
            node.validate()


def _fits(schema: Any, value: Any, circuit: Morphism, name: str) -> bool:
    """Look at the value itself, and validate what it holds."""
    if isinstance(schema, Maybe):
        return value is None or _fits(schema.schema, value, circuit, name)
    if isinstance(schema, Whole):
        return _are_whole(schema, [value], circuit)
    if isinstance(schema, dict):
        if not isinstance(value, Mapping):
            return False
        fields = dict.fromkeys(value, schema[str]) if str in schema else schema
        for key, each in fields.items():
            validate(each, value.get(key), circuit, f"`{key}`")
        return all(isinstance(key, str) and key in fields for key in value)
    if isinstance(schema, set):
        return isinstance(value, str) and value in schema
    if not isinstance(schema, list | tuple):
        if isinstance(value, Morphism):
            validate_circuit(value)
        return isinstance(value, schema)
    if not isinstance(value, _LISTS):
        return False
    if isinstance(schema, tuple):
        return len(value) == len(schema) and all(
            _fits(*each, circuit, name) for each in zip(schema, value, strict=True)
        )
    if isinstance(schema[0], Whole):
        return _are_whole(schema[0], value, circuit)
    return all(_fits(schema[0], item, circuit, name) for item in value)


def _are_whole(schema: Whole, values: Any, circuit: Morphism) -> bool:
    if not len(values):
        return True
    if isinstance(values, np.ndarray):
        whole = values.ndim == 1 and values.dtype.kind == "i"
        return whole and schema.least <= int(values.min()) and int(values.max()) < schema.below(circuit)
    whole = all(kind is int or issubclass(kind, np.signedinteger) for kind in set(map(type, values)))
    return whole and schema.least <= min(values) and max(values) < schema.below(circuit)
