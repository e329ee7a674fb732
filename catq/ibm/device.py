"""What catq needs to know of a Qiskit `Target`: its working qubits and edges, its gates, and their calibration."""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Any

import rustworkx
from qiskit.circuit import Gate
from qiskit.providers import BackendV2
from qiskit.transpiler import Target

from catq.algebra.netlists.netlist import Netlist
from catq.ibm.coupling import Coupling
from catq.ibm.recipes import STANDARD, Offer, offer, recipe
from catq.support.errors import CatqError

ENTANGLERS = ("cz", "cx", "ecr", "rzz", "rxx")
TURNS = ("rz", "p", "u1", "u", "u3")
PULSES = ("sx", "x", "rx", "u2", "u", "u3")


class Device:
    """A qubit or a gate is *dead* when its calibrated error is 1, which is how IBM marks it.

    A target with neither coupling constraints nor calibration, such as a simulator, is cut down to `wanted` qubits.
    One with unusual gates is shown as having `rz`, `sx` and `cz`, and has a `recipe` for each.
    The device holds the backend's target and not the backend, so that no account travels with it to a cluster.
    """

    def __init__(
        self,
        backend: Any,
        wanted: int,
        allowed: Collection[int] | None = None,
        *,
        observed: int | None = None,
        fractional: bool = False,
    ) -> None:
        if not isinstance(backend, BackendV2 | Target):
            raise CatqError(f"a backend is a name, a BackendV2 or a Target, not a {type(backend).__name__}")
        self.target = backend if isinstance(backend, Target) else backend.target
        self.name: str = getattr(backend, "name", None) or "the target"
        self.capacity: int = self.target.num_qubits or wanted
        self.allowed = None if allowed is None else frozenset(allowed)
        """The only qubits that may be used, if the user chose some."""
        self.observed = observed
        """If there are observables, how many of a placed circuit's output qubits they read: the first ones."""
        self.fractional = fractional
        """May a parameter stand in a gate whose angle is bounded?"""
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

    def _is_alive(self, name: str, qubits: Sequence[int]) -> bool:
        return self.target.instruction_supported(name, tuple(qubits)) and (self.error(name, qubits) or 0) < 1

    def has(self, name: str, *qubits: int) -> bool:
        """Is this instruction there, not dead, and not held to one angle?"""
        return name not in self._fixed and self._is_alive(name, qubits)

    def limits_angles(self, name: str) -> bool:
        return name in self._fixed or self.target.gate_has_angle_bounds(name)

    @cached_property
    def _gates(self) -> dict[str, Offer]:
        """The target's standard gates on one or two qubits."""
        operations = {name: self.target.operation_from_name(name) for name in self.target.operation_names}
        gates = {name: op for name, op in operations.items() if name in STANDARD and isinstance(op, Gate)}
        return {name: offer(op) for name, op in sorted(gates.items()) if op.name == name and op.num_qubits in (1, 2)}

    @cached_property
    def _fixed(self) -> set[str]:
        return {name for name, angles in self._gates.values() if set(angles) - {None}}

    def _offers(self, *qubits: int) -> list[Offer]:
        fitting = (name for name in self._gates if STANDARD[name].num_qubits == len(qubits))
        return [self._gates[name] for name in fitting if self._is_alive(name, qubits)]

    def basis(self, qubit: int) -> frozenset[str]:
        """The one-qubit gates of a qubit that catq can use. Empty if they are not enough for every rotation."""
        if own := self._usual_basis(qubit):
            return own
        made = frozenset(["rz", "sx"])
        return made if all(recipe(name, frozenset(self._offers(qubit))) is not None for name in made) else frozenset()

    def _usual_basis(self, qubit: int) -> frozenset[str]:
        own = frozenset(name for name in TURNS + PULSES if self.has(name, qubit))
        return own if own.intersection(TURNS) and own - {"x"} & set(PULSES) else frozenset()

    def recipe(self, name: str, *qubits: int) -> Netlist | None:
        """What to write for a gate that `basis` or `entangler` names, if the target does not have it there."""
        if self.has(name, *qubits) or name not in ("rz", "sx", "cz"):
            return None
        if name != "cz":
            return recipe(name, frozenset(self._offers(*qubits)))
        found = (recipe(name, frozenset([each])) for each in self._offers(*qubits))
        return min((r for r in found if r is not None), key=lambda r: (r.arity[r.op] == 2).sum(), default=None)

    @cached_property
    def has_recipes(self) -> bool:
        """Is any recipe needed?"""
        edges = (self._usual_entangler(*edge) for edge in self.coupling.errors if self._unusual_entanglers)
        return not (all(map(self._usual_basis, self.coupling.qubits)) and all(edges))

    @cached_property
    def _unusual_entanglers(self) -> list[str]:
        """None are looked at if a usual one joins any two qubits."""
        if any(None in self.target[name] for name in ENTANGLERS if name in self.target and name not in self._fixed):
            return []
        pairs = (name for name in self._gates if STANDARD[name].num_qubits == 2)
        return [name for name in pairs if name not in ENTANGLERS or name in self._fixed]

    def entangler(self, a: int, b: int) -> tuple[str, bool] | None:
        """The best two-qubit gate of an edge, and whether it runs from b to a."""
        if found := self._usual_entangler(a, b):
            return found
        made = (turned for turned, ends in ((False, (a, b)), (True, (b, a))) if self.recipe("cz", *ends) is not None)
        return next((("cz", turned) for turned in made), None)

    def _usual_entangler(self, a: int, b: int) -> tuple[str, bool] | None:
        for name, turned in itertools.product(ENTANGLERS, (False, True)):
            if self.has(name, *((b, a) if turned else (a, b))):
                return name, turned
        return None

    @cached_property
    def coupling(self) -> Coupling:
        """The largest connected set of working qubits. An edge's error includes a pulse on each of its ends."""
        working = [qubit for qubit in range(self.size) if self._works(qubit)]
        if not working and self.allowed is not None:
            raise CatqError(f"none of the chosen qubits of {self.name} is working")
        if not working:
            raise CatqError(
                f"catq cannot write one-qubit gates for {self.name}, which has "
                f"{', '.join(sorted(self.target.operation_names))}; it needs rotations by any angle"
            )
        graph, errors = rustworkx.PyGraph(), {}
        graph.add_nodes_from(range(self.size))
        for a, b in self._possible_edges(working):
            if found := self.entangler(a, b):
                ends = (b, a) if found[1] else (a, b)
                names = [found[0]] if self.has(found[0], *ends) else [name for name, _ in self._offers(*ends)]
                error = min(self.error(name, ends) or 0.0 for name in names)
                errors[a, b] = 1 - (1 - error) * (1 - self._pulse_error(a)) * (1 - self._pulse_error(b))
                graph.add_edge(a, b, None)
        components = (sorted(part) for part in rustworkx.connected_components(graph) if min(part) in working)
        largest = max(sorted(components), key=len)
        return Coupling(tuple(largest), {edge: error for edge, error in errors.items() if edge[0] in largest})

    def _possible_edges(self, working: list[int]) -> list[tuple[int, int]]:
        names = (*ENTANGLERS, *self._unusual_entanglers)
        listed = [qargs for name in names if name in self.target for qargs in self.target[name]]
        if None in listed:
            return list(itertools.combinations(working, 2))
        return sorted({(min(qargs), max(qargs)) for qargs in listed if set(working).issuperset(qargs)})

    def _works(self, qubit: int) -> bool:
        if self.allowed is not None and qubit not in self.allowed:
            return False
        return bool(self.basis(qubit)) and ("measure" not in self.target or self.has("measure", qubit))

    def resting_places(self) -> list[int]:
        """The qubits on which an idle wire may rest, the best first. If it is observed, that is by readout error."""
        places = [qubit for qubit in range(self.size) if self.allowed is None or qubit in self.allowed]
        if self.observed is not None:
            places.sort(key=lambda qubit: (not self._works(qubit), self.error("measure", (qubit,)) or 0.0))
        return places

    def _pulse_error(self, qubit: int) -> float:
        return next((self.error(name, (qubit,)) or 0.0 for name in PULSES if self.has(name, qubit)), 0.0)
