"""catq as passes of Qiskit's transpiler.

Each replacement is checked with its global phase, since a circuit may be put under a control afterwards.
"""

from __future__ import annotations

import logging
from collections.abc import Sequence
from functools import partial
from typing import Any

from qiskit.circuit import Gate, QuantumCircuit, SessionEquivalenceLibrary
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Target, TransformationPass
from qiskit.transpiler.passes import HighLevelSynthesis

from catq.algebra.netlists.lowering import lower
from catq.algebra.terms.morphism import Id, Trait
from catq.checker.core import check_proof
from catq.checker.proof import Proof, Step
from catq.formats import from_qiskit, to_qiskit
from catq.ibm.compiling.candidates import Candidate
from catq.ibm.compiling.native import to_native
from catq.ibm.compiling.search import tighten
from catq.ibm.compiling.translation import translated
from catq.ibm.device import Device
from catq.ibm.transpiler.dag_rewriting import rewrite
from catq.ibm.transpiler.trials import Pipeline
from catq.optimizer import optimize
from catq.optimizer.context import Context
from catq.optimizer.costs import Cost
from catq.support.errors import CatqError


class OptimizePass(TransformationPass):
    """`catq.optimize` as a transpiler pass, for use before layout. It adds no qubits and keeps the global phase.

    Measurements, barriers, labelled gates and whatever catq does not know stay as they are, and no gate crosses them.
    """

    def __init__(self, cost: Cost = "cx", effort: str = "normal", seed: int = 0) -> None:
        super().__init__()
        self._optimize = partial(optimize, cost=cost, effort=effort, seed=seed, exact_phase=True)
        self._optimize(Id(0), passes=())  # refuses bad options now, and not halfway through a pipeline

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        return rewrite(dag, _is_known, self._improve)

    def _improve(self, stretch: QuantumCircuit, _: Sequence[int]) -> QuantumCircuit | None:
        result = self._optimize(stretch)
        return to_qiskit(result.circuit) if result.proof.steps else None


def _is_standard(node: Any) -> bool:
    return node.is_standard_gate() and node.label is None


def _is_known(node: Any) -> bool:
    if node.is_standard_gate() or node.label is not None or not isinstance(node.op, Gate):
        return _is_standard(node)
    alone = QuantumCircuit(node.num_qubits)
    alone.append(node.op, alone.qubits)
    try:
        meaning = from_qiskit(alone)
    except CatqError:
        return False
    return meaning.is_unitary and not meaning.traits & Trait.UNKNOWN


def writable_device(target: Target | None, width: int) -> Device | None:
    """The device, if catq can write its gates."""
    try:
        device = Device(target, width)
        return device if device.coupling.errors or width < 2 else None
    except CatqError:
        return None


class BeforeRouting(TransformationPass):
    """Fewer CX gates on more pairs can cost more swaps, so Qiskit's pipeline is tried on each effort's result."""

    def __init__(self, pipeline: Pipeline) -> None:
        super().__init__()
        self.pipeline = pipeline

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        pipeline, source = self.pipeline, dag_to_circuit(dag)
        body, swaps = self._unfolded(source), list[tuple[Any, Any]]()
        if pipeline.level > 1 and pipeline.config.routing_method != "none":
            body, swaps = _swaps_last(body)
        found = []
        for effort in dict.fromkeys([pipeline.effort, *["fast"] * (pipeline.config.coupling_map is not None)]):
            improve = OptimizePass(effort=effort, seed=pipeline.seed)._improve
            found.append(dag_to_circuit(rewrite(circuit_to_dag(body), _is_standard, improve)))
            for pair in swaps:
                found[-1].swap(*pair)
        best = min([*found, source], key=pipeline.cost)
        return dag if best is source else circuit_to_dag(best)

    def _unfolded(self, circuit: QuantumCircuit) -> QuantumCircuit:
        """With standard gates for high-level objects, which stay as they are if there is no basis to compile to."""
        config, basis = self.pipeline.config, self.pipeline.basis
        unfold = HighLevelSynthesis(
            hls_config=config.hls_config,
            equivalence_library=SessionEquivalenceLibrary,
            basis_gates=sorted({*get_standard_gate_name_mapping(), *basis, "unitary"}),
            qubits_initially_zero=config.qubits_initially_zero,
        )
        return unfold(circuit) if basis else circuit


def _swaps_last(circuit: QuantumCircuit) -> tuple[QuantumCircuit, list[tuple[Any, Any]]]:
    """The circuit without its swaps, and swaps to follow it. Qiskit's own stage makes those part of the layout."""
    body, swaps, place = circuit.copy_empty_like(), [], {wire: wire for wire in circuit.qubits}
    for step in circuit.data:
        if step.name == "swap" and _is_standard(step):
            a, b = step.qubits
            place[a], place[b] = place[b], place[a]
            swaps.append((a, b))
        else:
            body.append(step.replace(qubits=[place[wire] for wire in step.qubits]), copy=False)
    return body, swaps


class OnDevice(TransformationPass):
    """Optimizes a native circuit on the coupling map. Every qubit ends where it did."""

    def __init__(self, pipeline: Pipeline) -> None:
        super().__init__()
        self.target = pipeline.config.target
        self.context = Context(effort=pipeline.effort, seed=pipeline.seed, exact_phase=True)

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        device = writable_device(self.target, dag.num_qubits())
        return rewrite(dag, _is_standard, partial(self._improve, device)) if device else dag

    def _improve(self, device: Device, stretch: QuantumCircuit, qubits: Sequence[int]) -> QuantumCircuit | None:
        source, coupling = from_qiskit(stretch), device.coupling
        lowered = lower(source)
        if not (set(qubits) <= set(coupling.qubits) and coupling.fits(lowered, qubits)):
            return None
        placed = Candidate(lowered, tuple(qubits), (Step("structure", lowered, {"open": "lowered"}),))
        placed = placed.then(tighten(lowered, coupling.among(qubits), self.context))
        placed = placed.then(to_native(placed.netlist, qubits, device))
        placed = placed.then(translated(placed.netlist, qubits, device))
        result = to_qiskit(placed.netlist)
        if (result.num_nonlocal_gates(), result.size()) >= (stretch.num_nonlocal_gates(), stretch.size()):
            return None
        if accepted := check_proof(Proof(source, placed.netlist, placed.steps, exact_phase=True)):
            return result
        logging.getLogger("catq").warning("catq: an optimization is dropped; the checker says: %s", accepted.reason)
        return None
