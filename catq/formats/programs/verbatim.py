"""Statements of OpenQASM 3 that have no meaning in catq. Each is a fence that holds its own text."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import NamedTuple

from catq.algebra.terms.boxes import Barrier, Opaque
from catq.algebra.terms.morphism import Morphism
from catq.algebra.terms.objects import Ty

_MARK = "OpenQASM 3: "
_PRAGMA = "pragma "


class Verbatim(NamedTuple):
    """`pieces` are text, and lists of wires that stand for an operand. `declarations` are what the text relies on."""

    pieces: Sequence[str | Sequence[int]]
    declarations: Sequence[str] = ()

    def op(self, name: str, wires: Ty) -> Opaque:
        return Opaque(name, wires, _MARK + json.dumps(self))


def verbatim(op: Morphism) -> Verbatim | None:
    """What `Verbatim.op` was given. The key may come from a file, so its shape is checked."""
    if not isinstance(op, Opaque) or not op.key.startswith(_MARK):
        return None
    try:
        pieces, declarations = json.loads(op.key.removeprefix(_MARK))
        wires = [wire for piece in pieces if not isinstance(piece, str) for wire in piece]
        sound = all(type(wire) is int and 0 <= wire < len(op.dom) for wire in wires)
        return Verbatim(pieces, declarations) if sound and all(isinstance(d, str) for d in declarations) else None
    except (ValueError, TypeError, RecursionError):
        return None


def stretched(duration: str, stretches: Sequence[str]) -> Opaque:
    """A delay of one qubit, for a duration that the device's scheduler works out."""
    return Verbatim([f"delay[{duration}] ", [0], ";"], [f"stretch {name};" for name in stretches]).op("delay", Ty.of(1))


def pragma(text: str, qubits: int) -> Barrier:
    """A pragma means nothing to a format that has none, so it is a barrier that bears its text."""
    return Barrier(qubits, _PRAGMA + text)


def is_pragma(op: Morphism) -> bool:
    return isinstance(op, Barrier) and op.name.startswith(_PRAGMA) and op.name.isprintable()
