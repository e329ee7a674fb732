"""`export` as the layout and the routing of Qiskit's transpiler: one pass proposes its result, and one takes it."""

from __future__ import annotations

from typing import Any

from qiskit.circuit import CONTROL_FLOW_OP_NAMES, QuantumCircuit
from qiskit.circuit.controlflow import get_control_flow_name_mapping
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import AnalysisPass, Layout, Target, TransformationPass
from qiskit.transpiler.passes import ApplyLayout, FilterOpNodes, SetLayout

from catq.ibm.exporting.driver import export
from catq.ibm.transpiler.passes import writable_device
from catq.ibm.transpiler.trials import Pipeline
from catq.support.errors import CatqError

PROPOSAL = "catq_proposal"
"""The key in the property set of an exported circuit that is better than Qiskit's will be."""
_PROTECTION = "qiskit.transpiler.internal.routing.protection.barrier"


class Propose(AnalysisPass):
    """If the circuit is `placed` already, it may still move, but only where Qiskit's own routing stage may move it."""

    def __init__(self, pipeline: Pipeline, placed: bool) -> None:
        super().__init__()
        self.pipeline, self.placed = pipeline, placed

    def run(self, dag: DAGCircuit) -> None:
        self.property_set[PROPOSAL] = None
        if self.pipeline.config.coupling_map is None or self.property_set["routing_not_needed"]:
            return
        whole = dag_to_circuit(dag)
        circuit = FilterOpNodes(lambda node: node.label != _PROTECTION)(whole)
        if not _comes_back_whole(circuit):
            return
        pipeline = self.pipeline
        try:
            how = {"seed": pipeline.seed, "initial_layout": self._start(dag)}
            routed = export(circuit, self._target(dag.num_qubits()), pipeline.effort, **how).circuit
        except CatqError:
            return
        fits = (routed.num_qubits, routed.num_clbits) == (pipeline.config.coupling_map.size(), circuit.num_clbits)
        if fits and pipeline.count(routed) <= pipeline.cost(whole, initialized=True, placed=self.placed):
            self.property_set[PROPOSAL] = routed

    def _start(self, dag: DAGCircuit) -> Any:
        config = self.pipeline.config
        if self.placed:
            is_free = config.initial_layout is None and config.layout_method is None and self.pipeline.level > 0
            return None if is_free else range(dag.num_qubits())
        (given := SetLayout(config.initial_layout)).run(dag)
        return given.property_set["layout"]

    def _target(self, width: int) -> Target:
        """If catq cannot write the target's gates, it routes in `u` and `cx` and leaves the translation to Qiskit."""
        config = self.pipeline.config
        if writable_device(config.target, width):
            return config.target
        names = ["u", "cx", "measure", "reset", "delay", *sorted(CONTROL_FLOW_OP_NAMES)]
        return Target.from_configuration(
            names, coupling_map=config.coupling_map, custom_name_mapping=get_control_flow_name_mapping()
        )


def _comes_back_whole(circuit: QuantumCircuit) -> bool:
    """An export keeps no labels, and later passes may look for them. Nor does it keep variables as the same objects."""
    if circuit.num_vars or circuit.num_stretches:
        return False
    blocks = (block for step in circuit.data if step.is_control_flow() for block in step.operation.blocks)
    return all(step.label is None for step in circuit.data) and all(map(_comes_back_whole, blocks))


class Adopt(TransformationPass):
    """Replaces a circuit on physical qubits by the proposal, whose virtual qubit i is the circuit's qubit i."""

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        known, routed = self.property_set, self.property_set.pop(PROPOSAL)
        start = routed.layout.initial_index_layout(filter_ancillas=False)
        end = routed.layout.final_index_layout(filter_ancillas=False)
        known["post_layout"] = Layout(dict(zip(dag.qubits, start, strict=True)))
        relabel = ApplyLayout()
        relabel.property_set = known
        dag = relabel.run(dag)
        # The swaps that Qiskit's first stage took out are in the final layout already.
        moves, earlier = Layout({dag.qubits[a]: b for a, b in zip(start, end, strict=True)}), known["final_layout"]
        known["final_layout"] = moves if earlier is None else earlier.compose(moves, dag.qubits)
        result = dag_to_circuit(dag.copy_empty_like())
        result.global_phase = 0
        result.compose(routed, result.qubits, result.clbits, inplace=True, copy=False)
        return circuit_to_dag(result, copy_operations=False)
