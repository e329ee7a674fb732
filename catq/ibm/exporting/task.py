"""One circuit to compile for one device. A task can be sent to another process, and so can its answer."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from catq.algebra.netlists.expansion import flatten
from catq.checker.core import check_proof
from catq.checker.proof import Proof, Step
from catq.checker.steps.garbage import light_cone
from catq.ibm.compiling.candidates import Candidate
from catq.ibm.compiling.compiler import Compiler
from catq.ibm.compiling.device_circuit import Logical
from catq.ibm.compiling.switches import fitting_flow
from catq.ibm.compiling.translation import translated
from catq.ibm.device import Device
from catq.ibm.exporting.decoupling import decoupled
from catq.optimizer.context import Context
from catq.optimizer.driver import stoppable
from catq.optimizer.stages import Progress
from catq.question.exports import padded
from catq.support.arguments import deadline
from catq.support.errors import CatqError


class Answer(NamedTuple):
    """A candidate that the checker has accepted within `error_bound`, and why the search ended."""

    candidate: Candidate
    error_bound: float
    stopped: str


@dataclass(frozen=True)
class Task:
    logical: Logical
    device: Device
    effort: str
    seed: int
    tolerance: float
    seconds: float | None = None
    layout: Sequence[int] = ()
    """The physical qubit on which each of the source's starts, if the user chose that."""
    observables: Sequence[Any] = ()
    """On the source's qubits. Those that none of them reads are garbage in `logical`."""
    decouple: str | None = None

    def context(self, executor: Executor | None = None) -> Context:
        """Its clock starts now."""
        until = deadline(self.seconds)
        return Context(effort=self.effort, seed=self.seed, tolerance=self.tolerance, deadline=until, executor=executor)

    def solve(self, context: Context | None = None, progress: Progress | None = None) -> Answer:
        """The best candidate that the checker accepts."""
        context, core = context or self.context(), self.logical.core
        cut = [Step("garbage", light_cone(flatten(core)), note="light cone")] if self.observables else []
        cut += fitting_flow(cut[-1].to if cut else core, self.device)
        compiler = Compiler(cut[-1].to if cut else core, self.device, context, self._start(), progress)
        context.expect_kernels("catq.ibm.networks.rehearsal")
        with stoppable(context) as interrupted:
            for found in compiler.candidates():
                stopped = "interrupt" if interrupted.is_set() else "time" if context.stopped else "done"
                candidate = self._in_own_gates(found).after(core, cut)
                if self.decouple:
                    candidate = candidate.then(decoupled(candidate.netlist, found.qubits, self.device, self.decouple))
                if accepted := check_proof(self.proof(candidate)):
                    return Answer(candidate, accepted.error_bound, stopped)
                message = "catq: a routed circuit is dropped; the checker says: %s"
                logging.getLogger("catq").warning(message, accepted.reason)
        raise CatqError(f"the checker accepted no circuit for {self.device.name}, so none is returned")

    def proof(self, candidate: Candidate) -> Proof:
        core = self.logical.core
        return Proof(padded(core, candidate.spare(core)), candidate.netlist, candidate.steps, tolerance=self.tolerance)

    def to_qiskit(self, candidate: Candidate, like: Any = None) -> Any:
        return self.logical.to_qiskit(candidate, self.device.size, like, self.device.resting_places(), self.layout)

    def unoptimized(self) -> Any:
        return self.to_qiskit(self._in_own_gates(self._yardsticks().plain))

    def by_qiskit(self) -> Any:
        return self._yardsticks().qiskit

    def _yardsticks(self) -> Compiler:
        steps = fitting_flow(self.logical.core, self.device)
        return Compiler(
            steps[-1].to if steps else self.logical.core,
            self.device,
            replace(self, seconds=None).context(),
            self._start(),
        )

    def _start(self) -> list[int] | None:
        return self.logical.starts(self.layout, self.device.coupling.qubits) if self.layout else None

    def _in_own_gates(self, native: Candidate) -> Candidate:
        return native.then(translated(native.netlist, native.qubits, self.device))
