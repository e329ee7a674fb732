"""The transpiler stages that `init_method="catq"` and `optimization_method="catq"` name.

Qiskit imports every installed plugin whenever it transpiles, so the rest of catq is imported only on use.
"""

from __future__ import annotations

from typing import Any

from qiskit.circuit import SessionEquivalenceLibrary
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import HighLevelSynthesis
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin, PassManagerStagePluginManager


class InitPlugin(PassManagerStagePlugin):
    """Qiskit unfolds high-level objects into standard gates, catq optimizes those, and Qiskit's own stage follows."""

    def pass_manager(self, pass_manager_config: Any, optimization_level: int | None = None) -> PassManager:
        from catq.ibm.transpiler.passes import BeforeRouting

        config = pass_manager_config
        native = config.target.operation_names if config.target is not None else config.basis_gates or ()
        unfold = HighLevelSynthesis(
            hls_config=config.hls_config,
            equivalence_library=SessionEquivalenceLibrary,
            basis_gates=sorted({*get_standard_gate_name_mapping(), *native, "unitary"}),
            qubits_initially_zero=config.qubits_initially_zero,
        )
        first = [unfold] if native else []
        stage = PassManager([*first, BeforeRouting(*_options(config, optimization_level))])
        return stage + _default("init", config, optimization_level)


class OptimizationPlugin(PassManagerStagePlugin):
    """Qiskit's own stage, and then catq on the coupling map. The circuit stays native, and its layout is kept."""

    def pass_manager(self, pass_manager_config: Any, optimization_level: int | None = None) -> PassManager:
        from catq.ibm.transpiler.passes import OnDevice

        config = pass_manager_config
        last = PassManager([OnDevice(*_options(config, optimization_level))])
        return _default("optimization", config, optimization_level) + last


def _default(stage: str, config: Any, level: int | None) -> PassManager:
    level = 2 if level is None else level
    return PassManagerStagePluginManager().get_passmanager_stage(stage, "default", config, level) or PassManager()


def _options(config: Any, level: int | None) -> tuple[Any, str, int]:
    """The target, the effort and the seed."""
    return config.target, "fast" if level in (0, 1) else "normal", max(config.seed_transpiler or 0, 0)
