"""Durations with stretches in them. catq keeps them as OpenQASM 3 text, and never works out their length."""

from __future__ import annotations

import ast
import re
from typing import Any

from qiskit import circuit as qc
from qiskit.circuit.classical import expr

from catq.formats.qiskit.expressions import NoMeaning
from catq.support.errors import CatqError

_FUNCTIONS = {ast.Add: expr.add, ast.Sub: expr.sub, ast.Mult: expr.mul, ast.Div: expr.div}
_UNITS = {unit: getattr(qc.Duration, unit) for unit in ("ns", "us", "ms", "s")} | {
    "dt": lambda steps: qc.Duration.dt(round(steps))
}
_LITERAL = re.compile(rf"(?<![\w.])([\d.]+(?:[eE][+-]?\d+)?)\s*({'|'.join(_UNITS)})\b")
"""With `5ns` spelled as `ns(5)`, a duration is an expression of Python."""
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
        try:
            return self._value(ast.parse(_LITERAL.sub(r"\2(\1)", text), mode="eval").body)
        except (SyntaxError, RecursionError, ValueError, TypeError, AttributeError, LookupError):
            raise CatqError(f"Qiskit cannot hold the duration {text!r:.60}; write OpenQASM 3 (.qasm3)") from None

    def _value(self, node: Any) -> Any:
        if isinstance(node, ast.BinOp):
            return _FUNCTIONS[type(node.op)](self._value(node.left), self._value(node.right))
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
            return expr.mul(-1.0, self._value(node.operand))
        if isinstance(node, ast.Name):
            return self.known.setdefault(node.id, expr.Stretch.new(node.id))
        if isinstance(node, ast.Call):
            return expr.lift(_UNITS[ast.unparse(node.func)](ast.literal_eval(node.args[0])))
        return expr.lift(node.value)
