"""Keeping the parameters of a Qiskit circuit, so that a list of values for its source fits it too."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qiskit.circuit import Parameter, ParameterExpression, QuantumCircuit


def parameters_of(symbols: Iterable[str]) -> list[Parameter]:
    """A symbol may stand for a non-linear expression of several parameters."""
    found: dict[str, Parameter] = {}
    for name in symbols:
        origin: Any = getattr(name, "origin", None)
        own = origin.parameters if isinstance(origin, ParameterExpression) else [Parameter(str(name))]
        found |= {parameter.name: parameter for parameter in own}
    return [found[name] for name in sorted(found)]


def keep_parameters(circuit: QuantumCircuit, parameters: Iterable[Any]) -> None:
    """Each of the parameters that the circuit lacks goes into its global phase, with the weight 0."""
    names = {parameter.name for parameter in circuit.parameters}
    terms = [0 * parameter for parameter in parameters if parameter.name not in names]
    if terms:
        circuit.global_phase = sum(terms, circuit.global_phase)
