"""Keeping the parameters of a Qiskit circuit, so that a list of values for its source fits it too."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qiskit.circuit import Parameter, ParameterExpression, QuantumCircuit

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.angles import Angle
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.morphism import Morphism, fold, walk
from catq.formats.qiskit.angles import Parameters, read_angle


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


def respelled(read: Morphism, written: Morphism, source: Morphism) -> Morphism:
    """`read`, with the angles of `written` in place of the symbols that they become on a trip through Qiskit.

    A non-linear expression is one symbol, so its negative or a sum with it comes back as another. Only the
    expressions of the `source` are trusted to say what the symbols of `written` stand for.
    """
    own: dict[str, Any] = {name: name for name in source.symbols}
    writer, meant = Parameters(), dict[str, Angle]()
    for node in walk(written):
        for angle in node.angles if isinstance(node, Gate) else [node.phase] if isinstance(node, Netlist) else ():
            if all(name in own for name in angle.symbols) and not all(name.free for name, _ in angle.terms):
                trusted = Angle(angle.half_turns, angle.radians, [(own[name], by) for name, by in angle.terms])
                back = read_angle(writer.value(trusted))
                if len(back.terms) == 1 and not back.terms[0][0].free:
                    meant[back.symbols[0]] = trusted
    return fold(read, lambda node, parts: node._subs(meant, parts) if node.is_symbolic else node)
