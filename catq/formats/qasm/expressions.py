"""Qiskit's non-linear parameter expressions as OpenQASM 3 text."""

from __future__ import annotations

import math
import re
from collections.abc import Callable

from qiskit.circuit import Parameter

from catq.algebra.terms.angles import Symbol, symbol
from catq.formats.qasm.language.scopes import CONSTANTS
from catq.formats.qasm.language.values import Evaluator
from catq.formats.qasm.syntax3 import parse
from catq.formats.qiskit.angles import Parameters, sample_point, value_at
from catq.support.errors import CatqError


def expression_text(name: Symbol, rename: Callable[[str], str]) -> str:
    """Qiskit prints it, with each parameter renamed. The text is evaluated at a point to see that it is faithful."""
    origin = Parameters().value(symbol(name))
    expression = origin.subs(
        {p: Parameter(new) for p in sorted(origin.parameters, key=str) if (new := rename(p.name)) != p.name}
    )
    text = re.sub(r"\ba(sin|cos|tan)\(", r"arc\1(", str(expression))
    point = sample_point(expression, 0)
    try:
        (statement,) = parse(f"gphase({text});")
        value = float(Evaluator(CONSTANTS | {p.name: x for p, x in point.items()}).angle(statement.argument))
    except CatqError:
        value = math.nan
    if not abs(value - value_at(expression, point)) <= 1e-9 * max(1, abs(value)):
        raise CatqError(f"OpenQASM 3 cannot hold the angle {origin}; write QPY (.qpy) instead")
    return text
