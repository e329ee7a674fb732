"""What Qiskit's own stages would make of a circuit. catq's stages change a circuit only if they do better than that."""

from __future__ import annotations

import copy
import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.transpiler import PassManager, preset_passmanagers
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePluginManager

_METHODS = ("init_method", "layout_method", "routing_method", "optimization_method")


@dataclass(frozen=True)
class Pipeline:
    """The options of one call of `transpile`: its `PassManagerConfig` and its level."""

    config: Any
    level: int

    @property
    def effort(self) -> str:
        return "fast" if self.level < 2 else "normal"

    @property
    def seed(self) -> int:
        return max(self.config.seed_transpiler or 0, 0)

    @property
    def basis(self) -> set[str]:
        target = self.config.target
        return set(target.operation_names if target is not None else self.config.basis_gates or ())

    @property
    def may_route(self) -> bool:
        """Has the user left the routing to catq, or to no method in particular?"""
        return self.config.routing_method in (None, "default", "catq")

    def stage(self, name: str) -> PassManager:
        """Qiskit's own stage, as it is when no stage is catq's."""
        found = PassManagerStagePluginManager().get_passmanager_stage(name, "default", self._own(), self.level)
        return found or PassManager()

    def cost(self, circuit: QuantumCircuit, *, initialized: bool = False, placed: bool = False) -> tuple[float, int]:
        """The two-qubit gates and all the gates that Qiskit ends with. The first is infinite if it refuses.

        The circuit may have passed the first stage already, and it may be `placed` on physical qubits too.
        """
        config = self._own()
        config.seed_transpiler, config.scheduling_method = self.seed, None
        if placed:
            config.initial_layout, config.layout_method = list(range(circuit.num_qubits)), None
        try:
            stages = getattr(preset_passmanagers, f"level_{self.level}_pass_manager")(config)
            if initialized:
                stages.init = None
            return self.count(stages.run(circuit))
        except QiskitError:
            return math.inf, 0

    def count(self, circuit: QuantumCircuit) -> tuple[float, int]:
        return _two_qubit(circuit, self.basis), circuit.size()

    def _own(self) -> Any:
        config = copy.copy(self.config)
        for method in _METHODS:
            if getattr(config, method) == "catq":
                setattr(config, method, None)
        return config


def _two_qubit(circuit: QuantumCircuit, basis: Collection[str]) -> int:
    """A gate outside the basis, as every gate is when there is none, counts as its definition."""
    count = 0
    for step in circuit.data:
        if len(step.qubits) < 2 or step.is_directive():
            continue
        if step.is_control_flow():
            count += sum(_two_qubit(block, basis) for block in step.operation.blocks)
        elif step.name in basis or (definition := getattr(step.operation, "definition", None)) is None:
            count += 1
        else:
            count += _two_qubit(definition, basis)
    return count
