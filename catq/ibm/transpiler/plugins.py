"""The transpiler stages that "catq" names as `init_method`, `layout_method`, `routing_method` or `optimization_method`.

Qiskit imports every installed plugin whenever it transpiles, so the rest of catq is imported only on use.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from qiskit.passmanager import ConditionalController
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import CheckMap, TrivialLayout
from qiskit.transpiler.preset_passmanagers import generate_embed_passmanager
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin

if TYPE_CHECKING:
    from catq.ibm.transpiler.trials import Pipeline


class _Plugin(PassManagerStagePlugin):
    def pass_manager(self, pass_manager_config: Any, optimization_level: int | None = None) -> PassManager:
        from catq.ibm.transpiler.trials import Pipeline

        return self.stage(Pipeline(pass_manager_config, 2 if optimization_level is None else optimization_level))

    @abstractmethod
    def stage(self, pipeline: Pipeline) -> PassManager: ...


class InitPlugin(_Plugin):
    """catq optimizes the circuit, and Qiskit's own stage follows."""

    def stage(self, pipeline: Pipeline) -> PassManager:
        from catq.ibm.transpiler.passes import BeforeRouting

        return PassManager([BeforeRouting(pipeline)]) + pipeline.stage("init")


class LayoutPlugin(_Plugin):
    """Places and routes at once, as Qiskit's own stage does. For another method of routing, Qiskit places."""

    def stage(self, pipeline: Pipeline) -> PassManager:
        coupling = pipeline.config.coupling_map
        if coupling is None or not pipeline.may_route:
            return pipeline.stage("layout")
        embed = [TrivialLayout(coupling), generate_embed_passmanager(coupling).to_flow_controller()]
        return _the_better(pipeline, embed, pipeline.stage("layout") + pipeline.stage("routing"))


class RoutingPlugin(_Plugin):
    """Routes a circuit that is on physical qubits, if it needs that."""

    def stage(self, pipeline: Pipeline) -> PassManager:
        config = pipeline.config
        if config.layout_method == "catq":
            return PassManager()
        check = CheckMap(config.coupling_map, property_set_field="routing_not_needed")
        return PassManager([check]) + _the_better(pipeline, [], pipeline.stage("routing"))


class OptimizationPlugin(_Plugin):
    """Qiskit's own stage, and then catq on the coupling map. The circuit stays native, and its layout is kept."""

    def stage(self, pipeline: Pipeline) -> PassManager:
        from catq.ibm.transpiler.passes import OnDevice

        return pipeline.stage("optimization") + PassManager([OnDevice(pipeline)])


def _the_better(pipeline: Pipeline, embed: Sequence[Any], qiskits: PassManager) -> PassManager:
    """catq's routed circuit, or else Qiskit's stage. `embed` puts the circuit on physical qubits, if it is not yet."""
    from catq.ibm.transpiler.placing import PROPOSAL, Adopt, Propose

    return PassManager(
        [
            Propose(pipeline, placed=not embed),
            ConditionalController(qiskits.to_flow_controller(), condition=lambda known: known[PROPOSAL] is None),
            ConditionalController([*embed, Adopt()], condition=lambda known: known[PROPOSAL] is not None),
        ]
    )
