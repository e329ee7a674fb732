"""The layout and the scratch bits of a Qiskit circuit."""

from __future__ import annotations

from typing import Any

from qiskit.circuit import QuantumCircuit, QuantumRegister
from qiskit.exceptions import QiskitError

from catq.algebra.terms.morphism import Morphism
from catq.formats.placement import DAMAGED, Loaded, Placement
from catq.formats.writing import Names

PROOF_LINES, SCRATCH_BITS = "catq_proof_lines", "catq_scratch_bits"
"""Keys of a circuit's metadata."""


def with_layout(morphism: Morphism, circuit: Any) -> Loaded:
    """The morphism that was read from `circuit`, with what that says beside its gates."""
    return Loaded(morphism, placement_of(circuit), listed(circuit, SCRATCH_BITS))


def listed(circuit: Any, key: str) -> list[int]:
    metadata = getattr(circuit, "metadata", None)
    numbers = metadata.get(key) if isinstance(metadata, dict) else None
    return numbers if isinstance(numbers, list) else []


def placement_of(circuit: Any) -> Placement | None:
    if (layout := getattr(circuit, "layout", None)) is None:
        return None
    touched = {circuit.find_bit(wire).index for step in circuit.data for wire in step.qubits}
    try:
        own = len(layout.final_index_layout())
        starts = layout.initial_index_layout(filter_ancillas=False)
        ends = layout.final_index_layout(filter_ancillas=False)
        spares = [(a, b) for a, b in zip(starts[own:], ends[own:], strict=True) if a in touched or a != b]
    except (QiskitError, LookupError, ValueError):
        return Placement(DAMAGED, [], [], [], [])
    lines = listed(circuit, PROOF_LINES)
    return Placement(starts[:own], ends[:own], [a for a, _ in spares], [b for _, b in spares], lines)


def set_layout(circuit: QuantumCircuit, placement: Placement, source: QuantumCircuit | None = None) -> None:
    """Give the circuit this layout, with the virtual qubits of `source` and ancillas for the rest."""
    from qiskit.transpiler import Layout, TranspileLayout

    source = QuantumCircuit(len(placement.initial)) if source is None else source
    start, end = placement.initial + placement.initial_spares, placement.final + placement.final_spares
    idle = sorted(set(range(circuit.num_qubits)).difference(start))
    name = Names(register.name for register in source.qregs).fresh("ancilla")
    ancillas = QuantumRegister(circuit.num_qubits - source.num_qubits, name)
    virtual = [*source.qubits, *ancillas]
    initial = Layout(dict(zip(virtual, start + idle, strict=True)))
    for register in [*source.qregs, *[ancillas] * bool(ancillas)]:
        initial.add_register(register)
    final = Layout({circuit.qubits[first]: last for first, last in zip(start + idle, end + idle, strict=True)})
    numbers = {wire: index for index, wire in enumerate(virtual)}
    circuit._layout = TranspileLayout(initial, numbers, final, source.num_qubits, list(circuit.qubits))
    if placement.proof_lines:
        circuit.metadata[PROOF_LINES] = list(placement.proof_lines)
