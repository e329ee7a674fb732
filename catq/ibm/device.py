"""What catq needs to know of a Qiskit `Target`: its working qubits and edges, its gates, and their calibration."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import rustworkx
from qiskit.providers import BackendV2
from qiskit.transpiler import Target

from catq.ibm.coupling import Coupling
from catq.support.errors import CatqError

ENTANGLERS = ("cz", "cx", "ecr", "rzz", "rxx")
TURNS = ("rz", "p", "u1", "u", "u3")
PULSES = ("sx", "x", "rx", "u2", "u", "u3")


class Device:
    """A qubit or a gate is *dead* when its calibrated error is 1, which is how IBM marks it.

    A target with neither coupling constraints nor calibration, such as a simulator, is cut down to `wanted` qubits.
    """

    def __init__(self, backend: Any, wanted: int) -> None:
        if not isinstance(backend, BackendV2 | Target):
            raise CatqError(f"a backend is a name, a BackendV2 or a Target, not a {type(backend).__name__}")
        self.target = backend if isinstance(backend, Target) else backend.target
        self.name: str = getattr(backend, "name", None) or "the target"
        self.capacity: int = self.target.num_qubits or wanted
        self.size = min(self.capacity, max(wanted, 1)) if self._is_uniform() else self.capacity

    def _is_uniform(self) -> bool:
        """Is each instruction on any qubits at all, with no calibration?"""
        for name in self.target.operation_names:
            places = self.target[name]
            anywhere = all(qargs is None or len(places) == math.perm(self.capacity, len(qargs)) for qargs in places)
            if not anywhere or any(getattr(each, "error", None) for each in places.values()):
                return False
        return True

    def _properties(self, name: str, qubits: Sequence[int]) -> Any:
        return self.target[name].get(tuple(qubits)) if name in self.target else None

    def error(self, name: str, qubits: Sequence[int]) -> float | None:
        return getattr(self._properties(name, qubits), "error", None)

    def duration(self, name: str, qubits: Sequence[int]) -> float | None:
        """In seconds."""
        return getattr(self._properties(name, qubits), "duration", None)

    def has(self, name: str, *qubits: int) -> bool:
        """Is this instruction there, and not dead?"""
        return self.target.instruction_supported(name, qubits) and (self.error(name, qubits) or 0) < 1

    def basis(self, qubit: int) -> frozenset[str]:
        """The one-qubit gates of a qubit that catq can use."""
        return frozenset(name for name in TURNS + PULSES if self.has(name, qubit))

    def entangler(self, a: int, b: int) -> tuple[str, bool] | None:
        """The best two-qubit gate of an edge, and whether it runs from b to a."""
        for name, turned in itertools.product(ENTANGLERS, (False, True)):
            if self.has(name, *((b, a) if turned else (a, b))):
                return name, turned
        return None

    @cached_property
    def coupling(self) -> Coupling:
        """The largest connected set of working qubits. An edge's error includes a pulse on each of its ends."""
        working = [qubit for qubit in range(self.size) if self._works(qubit)]
        if not working:
            raise CatqError(
                f"catq cannot write one-qubit gates for {self.name}, which has "
                f"{', '.join(sorted(self.target.operation_names))}; it needs u, or rz with sx or rx"
            )
        graph, errors = rustworkx.PyGraph(), {}
        graph.add_nodes_from(range(self.size))
        for a, b in self._possible_edges(working):
            if found := self.entangler(a, b):
                error = self.error(found[0], (b, a) if found[1] else (a, b)) or 0.0
                errors[a, b] = 1 - (1 - error) * (1 - self._pulse_error(a)) * (1 - self._pulse_error(b))
                graph.add_edge(a, b, None)
        components = (sorted(part) for part in rustworkx.connected_components(graph) if min(part) in working)
        largest = max(sorted(components), key=len)
        return Coupling(tuple(largest), {edge: error for edge, error in errors.items() if edge[0] in largest})

    def _possible_edges(self, working: list[int]) -> list[tuple[int, int]]:
        listed = [qargs for name in ENTANGLERS if name in self.target for qargs in self.target[name]]
        if None in listed:
            return list(itertools.combinations(working, 2))
        return sorted({(min(qargs), max(qargs)) for qargs in listed if set(working).issuperset(qargs)})

    def _works(self, qubit: int) -> bool:
        basis = self.basis(qubit)
        universal = basis.intersection(TURNS) and basis - {"x"} & set(PULSES)
        return bool(universal) and ("measure" not in self.target or self.has("measure", qubit))

    def _pulse_error(self, qubit: int) -> float:
        return next((self.error(name, (qubit,)) or 0.0 for name in PULSES if self.has(name, qubit)), 0.0)
