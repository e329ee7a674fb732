"""How a target with unusual gates makes the three that catq compiles to: `rz`, `sx` and `cz`.

Qiskit's equivalences propose each recipe, and the checker confirms every use of one.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cache
from typing import Any

from qiskit.circuit import Parameter, ParameterExpression, QuantumCircuit, SessionEquivalenceLibrary
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError
from qiskit.transpiler.passes import BasisTranslator

from catq.algebra.netlists.netlist import Netlist
from catq.formats.qiskit.reader import read_circuit

STANDARD = get_standard_gate_name_mapping()
ANGLE = "angle"
"""The symbol in the recipe for `rz`."""

Offer = tuple[str, tuple[float | None, ...]]
"""The name of a standard gate, and for each of its angles the only value that it may have, or None."""

_MOST_COPIES = 16


def offer(operation: Any) -> Offer:
    return operation.name, tuple(None if isinstance(p, ParameterExpression) else float(p) for p in operation.params)


@cache
def recipe(name: str, offers: frozenset[Offer]) -> Netlist | None:
    """The gate from these one-qubit gates, or for `cz` from this one gate and `rz` and `sx`. None if there is no way.

    The two-qubit gates of a recipe run from its line 0 to its line 1.
    """
    gate, fixed = STANDARD[name], {other: angles for other, angles in offers if set(angles) - {None}}
    wanted = QuantumCircuit(gate.num_qubits)
    wanted.append(gate.base_class(Parameter(ANGLE)) if gate.params else gate, wanted.qubits)
    every = {other for other, _ in offers} | ({"rz", "sx"} if name == "cz" else set())
    for basis in (every - set(fixed), every):
        try:
            found = BasisTranslator(SessionEquivalenceLibrary, sorted(basis))(wanted) if basis else None
        except QiskitError:
            continue
        if found is not None and (fitted := _with_fixed_angles(found, fixed)) is not None:
            return read_circuit(fitted)
    return None


def _with_fixed_angles(circuit: QuantumCircuit, fixed: dict[str, tuple[float | None, ...]]) -> QuantumCircuit | None:
    """Each rotation whose angle the target fixes, as so many copies of the one that it has."""
    result = circuit.copy_empty_like()
    for step in circuit.data:
        if len(step.qubits) == 2 and step.qubits[0] != circuit.qubits[0]:
            if step.name not in ("iswap", "rxx", "ryy", "rzz", "cp", "cu1", "cs"):
                return None
            step = step.replace(qubits=step.qubits[::-1])
        if step.name not in fixed or offer(step.operation)[1] == fixed[step.name]:
            result.append(step)
        elif (found := next(_copies(step, fixed[step.name]), None)) is None:
            return None
        else:
            for _ in range(found[0]):
                result.append(step.operation.base_class(*fixed[step.name]), step.qubits)
            result.global_phase += found[1]
    return result


def _copies(step: Any, angles: tuple[float | None, ...]) -> Iterator[tuple[int, float]]:
    """Each number of copies that gives the step's angle, with the global phase that is then missing."""
    if len(angles) != 1 or angles[0] is None or isinstance(wanted := step.params[0], ParameterExpression):
        return
    is_pauli = step.name.startswith("r")
    for count in range(_MOST_COPIES + 1):
        turns = (count * angles[0] - wanted) / (2 * math.pi if is_pauli else 4 * math.pi)
        if abs(turns - round(turns)) < 1e-13:
            yield count, math.pi * round(turns) * is_pauli
