"""The part of a fake device that a circuit uses.

The Estimator measures every qubit of its circuit, which no simulator can do for 133, and a noise model takes seconds
to build for a whole device. So a fake backend is cut down to the qubits in use, each with its own calibration.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.providers import BackendV2, Options
from qiskit.transpiler import Target

from catq.support.errors import CatqError


def in_use(circuit: QuantumCircuit, backend: Any, ends: Sequence[int]) -> tuple[QuantumCircuit, Any, list[int]]:
    """The circuit, the backend and the qubits `ends`, all renumbered. Real devices and Aer's own stay as they are."""
    from qiskit_aer import AerSimulator
    from qiskit_ibm_runtime import IBMBackend

    if isinstance(backend, IBMBackend | AerSimulator):
        return circuit, backend, list(ends)
    used = sorted({*ends, *(circuit.find_bit(wire).index for step in circuit.data for wire in step.qubits)})
    place = {qubit: index for index, qubit in enumerate(used)}
    small = QuantumCircuit(len(used), global_phase=circuit.global_phase)
    small.add_bits(circuit.clbits)
    for register in circuit.cregs:
        small.add_register(register)
    for step in circuit.data:
        small.append(step.operation, [place[circuit.find_bit(wire).index] for wire in step.qubits], step.clbits)
    return small, _Part(backend, place), [place[qubit] for qubit in ends]


class _Part(BackendV2):
    """Only a description: qiskit-ibm-runtime makes the noisy simulator from its target."""

    def __init__(self, whole: Any, place: dict[int, int]) -> None:
        super().__init__(name=whole.name, backend_version=whole.backend_version)
        old = whole.target
        properties = [old.qubit_properties[qubit] for qubit in place] if old.qubit_properties else None
        self._target = Target(num_qubits=len(place), dt=old.dt, qubit_properties=properties)
        for name in old.operation_names:
            operation = old.operation_from_name(name)
            if isinstance(operation, type) or None in old[name]:
                self._target.add_instruction(operation, name=name)
            elif kept := {qargs: each for qargs, each in old[name].items() if place.keys() >= set(qargs)}:
                renamed = {tuple(place[qubit] for qubit in qargs): each for qargs, each in kept.items()}
                self._target.add_instruction(operation, renamed, name=name)

    @property
    def target(self) -> Target:
        return self._target

    @property
    def max_circuits(self) -> None:
        return None

    @classmethod
    def _default_options(cls) -> Options:
        return Options()

    def run(self, *_: Any, **__: Any) -> Any:
        raise CatqError("part of a backend runs circuits only through the Sampler and the Estimator")
