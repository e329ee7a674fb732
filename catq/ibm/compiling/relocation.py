"""Moving a routed circuit, unchanged, to the best calibrated qubits that have its shape."""

from __future__ import annotations

import math
from dataclasses import replace

from qiskit.circuit import QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.transpiler.passes import VF2Layout
from qiskit.transpiler.passes.layout.vf2_utils import ErrorMap

from catq.algebra.terms.effects import MeasureInto
from catq.ibm.compiling.candidates import Candidate
from catq.ibm.compiling.routing import coupling_map
from catq.ibm.coupling import pairs
from catq.ibm.device import Device

_CALLS = 300_000


def relocated(candidate: Candidate, device: Device) -> Candidate | None:
    """The candidate where its gates and measurements are most likely to succeed. None if it fits no working qubits.

    Its steps name lines and not qubits, so they hold as they are.
    """
    coupling, netlist = device.coupling, candidate.netlist
    options = [candidate.qubits] * (
        set(candidate.qubits) <= set(coupling.qubits) and coupling.fits(netlist, candidate.qubits)
    )
    edges = list(pairs(netlist))
    measured = [lines[0] for op, lines in netlist.gates() if op == MeasureInto]
    measured += [line for line in netlist.frame.outputs if line < len(candidate.qubits)][: device.observed or 0]
    readout = {qubit: device.error("measure", (qubit,)) or 0.0 for qubit in coupling.qubits}
    if not options or any(coupling.errors.values()) or any(readout.values()):
        options += _embedded(len(candidate.qubits), edges, measured, device, readout)

    def success(qubits: tuple[int, ...]) -> float:
        errors = [coupling.errors[min(qubits[a], qubits[b]), max(qubits[a], qubits[b])] for a, b in edges]
        return sum(math.log1p(-error) for error in errors + [readout[qubits[line]] for line in measured])

    if not options:
        return None
    best = max(options, key=success)
    return replace(candidate, qubits=best if device.observed is None else _by_readout(best, edges, measured, readout))


def _by_readout(
    qubits: tuple[int, ...], edges: list[tuple[int, int]], measured: list[int], readout: dict[int, float]
) -> tuple[int, ...]:
    """Lines that meet no other may stand anywhere. Those that nobody reads leave the best qubits to idle ones."""
    coupled = {line for edge in edges for line in edge}
    free = sorted(readout.keys() - {qubits[line] for line in coupled}, key=lambda qubit: (readout[qubit], qubit))
    alone = (line for line in range(len(qubits)) if line not in coupled)
    moved = {line: free.pop(0 if line in measured else -1) for line in alone}
    return tuple(moved.get(line, qubit) for line, qubit in enumerate(qubits))


def _embedded(
    width: int, edges: list[tuple[int, int]], measured: list[int], device: Device, readout: dict[int, float]
) -> list[tuple[int, ...]]:
    """The best embedding that Qiskit's VF2 search finds within its budget, if it finds one."""
    names = device.coupling.qubits
    graph = device.coupling.among(names)
    if not 0 < width <= len(names):
        return []
    skeleton, errors = QuantumCircuit(width), ErrorMap()
    for edge in edges:
        skeleton.cx(*edge)
    for line in measured:
        skeleton.x(line)
    for (a, b), error in graph.errors.items():
        errors.add_error((a, b), error)
        errors.add_error((b, a), error)
    for place, qubit in enumerate(names):
        errors.add_error((place, place), readout[qubit])
    search = VF2Layout(coupling_map(graph), seed=-1, call_limit=_CALLS, max_trials=0)
    search.property_set["vf2_avg_error_map"] = errors
    search.run(circuit_to_dag(skeleton))
    layout = search.property_set["layout"]
    return [] if layout is None else [tuple(names[layout[wire]] for wire in skeleton.qubits)]
