"""What `export` returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from catq.checker.proof import Proof
from catq.ibm.compiling.report import Report, report
from catq.ibm.exporting.task import Task


@dataclass(frozen=True, repr=False)
class Export:
    """A circuit that a device can run as it is, and the proof that the checker has accepted for it."""

    circuit: Any
    """A Qiskit circuit on the device's qubits, with its `layout`."""
    backend: Any
    proof: Proof
    """From the source, without idle qubits and beside the spare ones that routing borrows, to the placed circuit."""
    error_bound: float
    qubits: tuple[int, ...]
    """The physical qubit of each line of the proof's right side."""
    stopped: str
    """Why the search ended: "done", "time" or "interrupt"."""
    notes: tuple[str, ...]
    """What was assumed in reading the source, such as that a gate is what Qiskit synthesizes for it."""
    _task: Task = field(compare=False)

    @property
    def exact(self) -> bool:
        """Did the checker accept the proof with nothing rounded?"""
        return self.error_bound == 0

    @cached_property
    def observables(self) -> list[Any]:
        """Those that it was exported for, as `SparsePauliOp`s on the device's qubits."""
        return [observable.apply_layout(self.circuit.layout) for observable in self._task.observables]

    @cached_property
    def after(self) -> Report:
        return report(self.circuit, self._task.device)

    @cached_property
    def before(self) -> Report:
        """The source, routed and put in native gates but not optimized. That is done when this is first read."""
        return report(self._task.unoptimized(), self._task.device)

    @cached_property
    def qiskit(self) -> Report | None:
        """Qiskit's result at level 3, if it gives one. Qiskit is run when this is first read."""
        routed = self._task.by_qiskit()
        return None if routed is None else report(routed, self._task.device)

    def __repr__(self) -> str:
        checked = "exact" if self.exact else f"±{self.error_bound:.1e}"
        return f"<Export: two-qubit gates {self.before.two_qubit} -> {self.after.two_qubit}; {checked}>"
