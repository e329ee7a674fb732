"""The part of a fake device that a circuit uses.

The Estimator measures every qubit of its circuit, which no simulator can do for 133, and a noise model takes seconds
to build for a whole device. So a fake backend is cut down to the qubits in use, each with its own calibration.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.providers import BackendV2, Options
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import Target

from catq.ibm.backends import is_real
from catq.ibm.exporting.observables import support
from catq.ibm.running.wide import NARROW, for_wide_simulation
from catq.support.errors import CatqError


def in_use(circuit: QuantumCircuit, backend: Any, observables: Sequence[Any]) -> tuple[QuantumCircuit, Any, list[Any]]:
    """An exported circuit, its backend and its observables, all renumbered, with a simulator that can hold them.

    Real devices stay as they are, and so does a simulator on which the user has chosen a method, noise or a device.
    """
    from qiskit_aer import AerSimulator

    is_aer = isinstance(backend, AerSimulator)
    if is_real(backend) or (is_aer and (backend.options.method != "automatic" or backend.options.noise_model)):
        return circuit, backend, list(observables)
    number = {wire: index for index, wire in enumerate(circuit.qubits)}
    used = {number[wire] for step in circuit.data if step.name != "barrier" for wire in step.qubits}
    used = used.union(*map(support, observables)) or {0}
    # A matrix product state is smallest in the source's own order of the qubits.
    order = [qubit for qubit in circuit.layout.initial_index_layout() if qubit in used]
    place = {qubit: index for index, qubit in enumerate(order)}
    small = QuantumCircuit(len(place), global_phase=circuit.global_phase)
    small.add_bits(circuit.clbits)
    for register in circuit.cregs:
        small.add_register(register)
    for step in circuit.data:
        qubits = [place[number[wire]] for wire in step.qubits if number[wire] in place]
        if step.name != "barrier":
            small.append(step.operation, qubits, step.clbits)
        elif qubits:
            small.barrier(qubits)
    terms = (((text, [place[q] for q in own], weight) for text, own, weight in o.to_sparse_list()) for o in observables)
    renumbered = [SparsePauliOp.from_sparse_list(list(each), len(place)) for each in terms]
    if len(place) <= NARROW:
        return small, backend if is_aer else _Part(backend, place), renumbered
    small, method = for_wide_simulation(small, noisy=not is_aer)
    simulator = (
        AerSimulator(method=method) if is_aer else AerSimulator.from_backend(_Part(backend, place), method=method)
    )
    simulator.name = backend.name
    return small, simulator, renumbered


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
