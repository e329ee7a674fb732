"""Circuits as SymPy matrices, with no rounding and with their symbols.

>>> from catq import H, Rz
>>> to_exact_matrix(H >> H)
Matrix([
[1, 0],
[0, 1]])
>>> to_exact_matrix(Rz("a"))[1, 1]
exp(I*a/2)
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.angles import Angle
from catq.algebra.terms.morphism import Morphism
from catq.semantics.linear import Action, StateVector


class ExactMatrix(StateVector):
    """`StateVector` over SymPy's numbers. Entries are expanded after each gate, which keeps them small."""

    dtype = object

    def __init__(self) -> None:
        import sympy

        self._sympy = sympy
        expand = np.frompyfunc(sympy.expand, 1, 1)
        self._expand = Action(0, 0, lambda array: expand(array))

    def _number(self, angle: Angle) -> Any:
        rational = self._sympy.Rational
        terms = (rational(c) * self._sympy.Symbol(str(name), real=True) for name, c in angle.terms)
        return rational(angle.half_turns) * self._sympy.pi + rational(angle.radians) + sum(terms)

    def unit(self, angle: Angle) -> Any:
        if angle.eighths is None:
            return self._sympy.exp(self._sympy.I * self._number(angle))
        cos, sin = self.cos_sin(angle)
        return cos + self._sympy.I * sin

    def cos_sin(self, angle: Angle) -> tuple[Any, Any]:
        return self._sympy.cos(self._number(angle)), self._sympy.sin(self._number(angle))

    def _netlist(self, netlist: Netlist, ops: Sequence[Action]) -> Action:
        return self._tidy(super()._netlist(netlist, [self._tidy(op) for op in ops]))

    def _tidy(self, action: Action) -> Action:
        return self.compose(action, self._expand._replace(dom=action.cod, cod=action.cod))


def to_exact_matrix(circuit: Morphism) -> Any:
    """The `sympy.Matrix` of a circuit with no garbage. Symbols are real, and a float is the rational that it is."""
    import sympy

    functor = ExactMatrix()
    return sympy.Matrix(functor.matrix(functor(circuit)).tolist())
