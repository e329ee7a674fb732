"""Proofs as JSON text. docs/proofs.md describes the format.

Circuits are stored once each in a table of nodes, children first, so shared and deep terms stay small and flat.
"""

from __future__ import annotations

import json
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.rotations import PauliRotation, Unordered
from catq.algebra.terms.angles import Angle, Symbol
from catq.algebra.terms.boxes import Barrier, Box, Delay, Opaque, Repeat, Subroutine
from catq.algebra.terms.effects import AssertZero, Discard, Effect, Heap, If
from catq.algebra.terms.flow import Assign, Switch, While
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.morphism import Choice, Compose, Id, Morphism, On, Tensor, Wires, walk
from catq.algebra.terms.objects import BIT, QUBIT, Ty
from catq.checker.step import Step
from catq.support.errors import InputError

FORMAT, VERSION = "catq-proof", 2

_KINDS = (Id, Wires, Gate, Compose, Tensor, Choice, On, Netlist, Heap, AssertZero, Discard, Effect, If)
_BOXES = (Box, Subroutine, Repeat, Barrier, Delay, Opaque, PauliRotation, Unordered)
_NODES: dict[str, type[Morphism]] = {kind.__name__: kind for kind in (*_KINDS, *_BOXES, Switch, While, Assign)}


def proof_to_text(proof: Any) -> str:
    writer = _Writer()
    claim = {"exact_phase": proof.exact_phase, "tolerance": proof.tolerance, "classical": proof.classical}
    chain = {name: writer.value(getattr(proof, name)) for name in ("left", "right", "steps")}
    document = {"format": FORMAT, "version": VERSION, **claim, **chain, "circuits": writer.nodes}
    return json.dumps(document, separators=(",", ":"), allow_nan=False) + "\n"


def proof_fields(text: str, source: str | None = None) -> tuple[Any, ...]:
    """The fields of a `Proof`, in order and not checked."""
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"a proof is JSON, and this is not: {error.msg}", source, error.lineno, error.colno) from None
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply or has too long a number", source) from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError("this is not a catq proof", source)
    version = document.get("version")
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"the proof has format version {version}, newer than this catq's {VERSION}; upgrade catq", source
        )
    try:
        return _read(document)
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError) as error:
        cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else str(error)
        raise InputError(f"the proof is malformed: {cause}", source) from None


def _read(document: dict[str, Any]) -> tuple[Any, ...]:
    if document["version"] not in range(1, VERSION + 1):  # Version 2 only adds nodes, steps and data.
        raise ValueError(f"there is no format version {document['version']!r}")
    reader = _Reader()
    for kind, label, children in document["circuits"]:
        reader.nodes.append(_NODES[kind]._make(reader.value(label), [reader.circuit(child) for child in children]))
    tolerance = float(document["tolerance"])
    if not 0 <= tolerance < 1:
        raise ValueError("the tolerance is not a number from 0 up to 1")
    return (
        _a(Morphism, reader.value(document["left"])),
        _a(Morphism, reader.value(document["right"])),
        tuple(_a(Step, step) for step in reader.value(document["steps"])),
        _a(bool, document["exact_phase"]),
        tolerance,
        _a(bool, document["classical"]),
    )


def _a(kind: type, value: Any) -> Any:
    if not isinstance(value, kind):
        raise TypeError(f"a {kind.__name__} was expected, not a {type(value).__name__}")
    return value


class _Writer:
    def __init__(self) -> None:
        self.nodes: list[Any] = []
        self._places: dict[Morphism, int] = {}

    def _circuit(self, circuit: Morphism) -> int:
        for node in walk(circuit, lambda node: () if node in self._places else node.children):
            if node not in self._places:
                label = node.label if isinstance(node, Opaque) else node._record
                self.nodes.append([type(node).__name__, self.value(label), [self._places[c] for c in node.children]])
                self._places[node] = len(self._places)
        return self._places[circuit]

    def value(self, value: Any) -> Any:
        match value:
            case None | str() | int() | float():
                return value
            case Morphism():
                return {"circuit": self._circuit(value)}
            case Step():
                return {"step": self.value([value.kind, value.to, value.data, value.backward, value.note])}
            case Ty():
                return {"wires": value.kinds}
            case Angle():
                terms = [[name, name.free, *c.as_integer_ratio()] for name, c in value.terms]
                return {"angle": [value.half_turns.as_integer_ratio(), value.radians.as_integer_ratio(), terms]}
            case bytes():
                return {"int32": np.frombuffer(value, "<i4").tolist()}
            case np.ndarray() | np.generic():
                return value.tolist()
            case Mapping():
                return {"map": {key: self.value(item) for key, item in value.items()}}
        return [self.value(item) for item in value]


class _Reader:
    def __init__(self) -> None:
        self.nodes: list[Morphism] = []

    def circuit(self, place: int) -> Morphism:
        if not 0 <= place < len(self.nodes):
            raise ValueError(f"circuit {place} is used before it is defined")
        return self.nodes[place]

    def value(self, value: Any) -> Any:
        if isinstance(value, list):
            return [self.value(item) if isinstance(item, list | dict) else item for item in value]
        if not isinstance(value, dict):
            return value
        ((tag, content),) = value.items()
        match tag:
            case "circuit":
                return self.circuit(content)
            case "step":
                fields = zip((str, Morphism, dict, bool, str), self.value(content), strict=True)
                return Step(*(_a(kind, field) for kind, field in fields))
            case "wires" if not _a(str, content).strip(QUBIT + BIT):
                return Ty(content) ** 1
            case "angle":
                half_turns, radians, terms = content
                named = [(Symbol(_a(str, name), free=bool(free)), Fraction(n, d)) for name, free, n, d in terms]
                return Angle(_ratio(*half_turns), _ratio(*radians), named)
            case "int32":
                return np.array([_a(int, number) for number in content], dtype="<i4").tobytes()
            case "map":
                return {key: self.value(item) for key, item in content.items()}
        raise ValueError(f"the value tagged {tag!r} cannot be read")


def _ratio(numerator: int, denominator: int) -> Fraction:
    return Fraction(_a(int, numerator), _a(int, denominator))
