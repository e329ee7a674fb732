"""catq as passes of Qiskit's transpiler.

Each replacement is checked with its global phase, since a circuit may be put under a control afterwards.
"""

from __future__ import annotations

import logging
from collections.abc import Sequence
from functools import partial
from typing import Any

from qiskit.circuit import Gate, QuantumCircuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Target, TransformationPass

from catq.algebra.counting.counts import tally
from catq.algebra.netlists.lowering import lower
from catq.algebra.terms.morphism import Id, Morphism, Trait
from catq.checker.core import check_proof
from catq.checker.proof import Proof, Step
from catq.formats import from_qiskit, to_qiskit
from catq.ibm.compiling.candidates import Candidate
from catq.ibm.compiling.native import to_native
from catq.ibm.compiling.routing import route
from catq.ibm.compiling.search import tighten
from catq.ibm.coupling import Coupling
from catq.ibm.device import Device
from catq.ibm.transpiler.dag_rewriting import rewrite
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


def _device(target: Target | None, width: int) -> Device | None:
    """The device, if catq can write its gates."""
    try:
        device = Device(target, width)
        return device if device.coupling.errors or width < 2 else None
    except CatqError:
        return None


class _Stage(TransformationPass):
    def __init__(self, target: Target | None, effort: str, seed: int) -> None:
        super().__init__()
        self.target, self.context = target, Context(effort=effort, seed=seed, exact_phase=True)


class BeforeRouting(_Stage):
    """Fewer CX gates on more pairs can cost more swaps, so a trial routing chooses among the efforts."""

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        device = _device(self.target, dag.num_qubits())
        coupling = device.coupling if device and dag.num_qubits() <= len(device.coupling.qubits) else None
        return rewrite(dag, _is_standard, partial(self._improve, coupling))

    def _improve(self, coupling: Coupling | None, stretch: QuantumCircuit, _: Sequence[int]) -> QuantumCircuit | None:
        source, seed = from_qiskit(stretch), self.context.seed
        efforts = dict.fromkeys([self.context.effort, *["fast"] * bool(coupling)])
        found = [optimize(source, effort=effort, seed=seed, exact_phase=True).circuit for effort in efforts]

        def routed_cost(circuit: Morphism) -> int:
            return tally(route(circuit, coupling, Context(effort="fast", seed=seed)).netlist)[0] if coupling else 0

        best = min([*found, source], key=routed_cost)
        return None if best is source else to_qiskit(best)


class OnDevice(_Stage):
    """Optimizes a native circuit on the coupling map. Every qubit ends where it did."""

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        device = _device(self.target, dag.num_qubits())
        return rewrite(dag, _is_standard, partial(self._improve, device)) if device else dag

    def _improve(self, device: Device, stretch: QuantumCircuit, qubits: Sequence[int]) -> QuantumCircuit | None:
        source, coupling = from_qiskit(stretch), device.coupling
        lowered = lower(source)
        if not (set(qubits) <= set(coupling.qubits) and coupling.fits(lowered, qubits)):
            return None
        placed = Candidate(lowered, tuple(qubits), (Step("structure", lowered, {"open": "lowered"}),))
        placed = placed.then(tighten(lowered, coupling.among(qubits), self.context))
        placed = placed.then(to_native(placed.netlist, qubits, device))
        result = to_qiskit(placed.netlist)
        if (result.num_nonlocal_gates(), result.size()) >= (stretch.num_nonlocal_gates(), stretch.size()):
            return None
        if accepted := check_proof(Proof(source, placed.netlist, placed.steps, exact_phase=True)):
            return result
        logging.getLogger("catq").warning("catq: an optimization is dropped; the checker says: %s", accepted.reason)
        return None
