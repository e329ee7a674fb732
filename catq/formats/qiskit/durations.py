"""Durations with stretches in them. catq keeps them as OpenQASM 3 text, and never works out their length."""

from __future__ import annotations

import re
from typing import Any

from qiskit import circuit as qc
from qiskit.circuit.classical import expr

from catq.formats.qiskit.expressions import NoMeaning
from catq.support.errors import CatqError

_FUNCTIONS = {"+": expr.add, "-": expr.sub, "*": expr.mul, "/": expr.div}
_SIGNS = {"ADD": "+", "SUB": "-", "MUL": "*", "DIV": "/"}


def duration_text(duration: Any, unit: str = "expr") -> str:
    """The length of a delay or a box, or "" if it has none."""
    if duration is None:
        return ""
    if isinstance(duration, int | float):
        return f"{duration / 1000!r}ns" if unit == "ps" else f"{duration!r}{unit}"
    if isinstance(duration, expr.Value):
        value = duration.value
        return duration_text(value.value(), value.unit()) if isinstance(value, qc.Duration) else _number(value)
    if isinstance(duration, expr.Stretch) and re.fullmatch(r"[A-Za-z_]\w*", duration.name, re.ASCII):
        return str(duration.name)
    if isinstance(duration, expr.Cast):
        return duration_text(duration.operand)
    if isinstance(duration, expr.Binary) and duration.op.name in _SIGNS:
        sides = [(duration_text(side), isinstance(side, expr.Binary)) for side in (duration.left, duration.right)]
        return f" {_SIGNS[duration.op.name]} ".join(f"({text})" if nested else text for text, nested in sides)
    raise NoMeaning


def _number(value: float) -> str:
    return repr(int(value) if value == int(value) else value)


def stretch_names(duration: Any) -> list[str]:
    return sorted({each.name for each in expr.iter_identifiers(duration)})


class Stretches:
    """One stretch for each name in a circuit that is being written."""

    def __init__(self) -> None:
        self.known: dict[str, Any] = {}

    def duration(self, text: str) -> Any:
        """The expression that `duration_text` gives this text for."""
        from catq.formats.qasm.syntax3 import parse

        try:
            return self._value(parse(f"delay[{text}] $0;")[0].duration)
        except (TypeError, AttributeError, LookupError, CatqError):
            raise CatqError(f"Qiskit cannot hold the duration {text!r:.60}; write OpenQASM 3 (.qasm3)") from None

    def _value(self, node: Any) -> Any:
        kind = type(node).__name__
        if kind == "BinaryExpression":
            return _FUNCTIONS[node.op.name](self._value(node.lhs), self._value(node.rhs))
        if kind == "UnaryExpression" and node.op.name == "-":
            return expr.mul(-1.0, self._value(node.expression))
        if kind == "Identifier":
            return self.known.setdefault(node.name, expr.Stretch.new(node.name))
        if kind == "DurationLiteral":
            unit = node.unit.name
            return expr.lift(getattr(qc.Duration, unit)(round(node.value) if unit == "dt" else node.value))
        return expr.lift(node.value)
