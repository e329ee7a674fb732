"""`export`: candidates from several sources are put in native gates, and the best one that checks is returned."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from numbers import Integral
from typing import Any

from catq.algebra.netlists.lowering import lower
from catq.algebra.terms.morphism import Morphism, Trait
from catq.checker.core import check_proof
from catq.checker.proof import Proof
from catq.ibm.backends import find_backend
from catq.ibm.compiling.baseline import as_candidate, level_three
from catq.ibm.compiling.candidates import Candidate
from catq.ibm.compiling.device_circuit import Logical
from catq.ibm.compiling.native import to_native
from catq.ibm.compiling.relocation import relocated
from catq.ibm.compiling.report import Report, report, require_native
from catq.ibm.compiling.routing import route
from catq.ibm.compiling.search import search
from catq.ibm.device import Device
from catq.optimizer.context import WORK, Context
from catq.prover import prove
from catq.question.exports import padded
from catq.question.reading import Options, read
from catq.support.errors import CatqError

_PROVER_SECONDS = {"fast": 3, "normal": 15, "high": 120}
_FOREIGN = (
    ". The circuit has an instruction whose meaning catq does not know, such as a while loop, and nothing inside "
    'that can be translated with a proof; use `transpile(..., init_method="catq", optimization_method="catq")`'
)


@dataclass(frozen=True, repr=False)
class Export:
    """A circuit that a device can run as it is, and the proof that the checker has accepted for it."""

    circuit: Any
    """A Qiskit circuit on the device's qubits, with its `layout`."""
    backend: Any
    proof: Proof
    """From the source, without idle qubits and beside the spare ones that routing borrows, to the placed circuit."""
    error_bound: float
    before: Report
    """The source, routed and put in native gates but not optimized."""
    after: Report
    qiskit: Report | None
    """The best of Qiskit's results at level 3, if it gave one."""
    qubits: tuple[int, ...]
    """The physical qubit of each line of the proof's right side."""
    _outputs: tuple[int, ...] | None = None
    """The qubits of the layout that are not garbage."""

    @property
    def exact(self) -> bool:
        """Did the checker accept the proof with nothing rounded?"""
        return self.error_bound == 0

    def __repr__(self) -> str:
        checked = "exact" if self.exact else f"±{self.error_bound:.1e}"
        return f"<Export: two-qubit gates {self.before.two_qubit} -> {self.after.two_qubit}; {checked}>"


def export(
    circuit: Any,
    backend: Any,
    effort: str = "normal",
    *,
    seed: int = 0,
    as_program: bool = False,
    fractional: bool = False,
) -> Export:
    """Optimize a morphism, a Qiskit circuit or the file at a `Path` for a device.

    `backend` is a `BackendV2`, a `Target`, or a name: "local", "fake_torino", "ibm_fez" or "least_busy".
    The result has the fewest two-qubit gates that were found, and of those the least calibrated error.
    With `as_program`, all qubits start in |0⟩ and only the measured bits matter.
    A circuit that has a layout is read through it, so the new layout is about the same source.
    `fractional` asks a named device for its `rx` and `rzz` gates, and refuses a backend that has neither.
    """
    if effort not in WORK:
        raise CatqError(f"the effort is one of {', '.join(WORK)}, not {effort!r}")
    if not isinstance(seed, int | Integral) or not 0 <= seed < 2**62:
        raise CatqError(f"a seed is a whole number from 0 up to 2^62, not {seed!r}")
    reading = read(circuit, Options(as_program=as_program), unrouted=True).report()
    source, logical = reading.circuit, Logical(reading)
    width = lower(logical.core).frame.lines.qubits
    backend = find_backend(backend, width + logical.idle, fractional)
    device = Device(backend, width + logical.idle)
    _require_room(device, width, logical.idle)
    task = _Task(logical, device, Context(effort=effort, seed=int(seed)), circuit)
    plain = task.option(route(logical.core, device.coupling, int(seed)))
    assert plain, "routing keeps to working qubits"
    require_native(plain.circuit, device, _FOREIGN * bool(source.traits & Trait.FOREIGN))
    theirs = [(report(routed, device), routed) for routed in level_three(logical.core, device, task.context)]
    theirs.sort(key=lambda pair: _key(pair[0]))
    for option in task.options(plain, theirs):
        if (proof := option.proof()) is None:
            continue
        if accepted := check_proof(proof):
            require_native(option.circuit, device)
            yardstick = theirs[0][0] if theirs else None
            reports = plain.report, option.report, yardstick
            return Export(
                option.circuit,
                backend,
                proof,
                accepted.error_bound,
                *reports,
                option.native.qubits,
                tuple(logical.outputs),
            )
        logging.getLogger("catq").warning("catq: a routed circuit is dropped; the checker says: %s", accepted.reason)
    raise CatqError(f"the checker accepted no circuit for {device.name}, so none is returned")


def _require_room(device: Device, width: int, idle: int) -> None:
    if width + idle > device.capacity:
        raise CatqError(
            f"the circuit is too wide: it has {width + idle} qubits, and {device.name} has {device.capacity}"
        )
    if width > (working := len(device.coupling.qubits)):
        raise CatqError(
            f"the circuit is too wide: it uses {width} qubits, and only {working} of the {device.capacity} "
            f"of {device.name} are working and connected"
        )


def _key(cost: Report) -> tuple[float, ...]:
    """Less is better. A success of 0 means a dead gate."""
    return cost.success == 0, cost.two_qubit, -(cost.success or 0), sum(cost.gates.values()), cost.depth


@dataclass(frozen=True)
class _Task:
    logical: Logical
    device: Device
    context: Context
    given: Any

    def option(self, candidate: Candidate, unproved: bool = False) -> _Option | None:
        """The candidate on its best qubits and in native gates, if it fits on working ones."""
        moved = relocated(candidate, self.device)
        if moved is None:
            return None
        native = moved.then(to_native(moved.netlist, moved.qubits, self.device))
        return _Option(self, native, candidate.netlist if unproved else None)

    def options(self, plain: _Option, theirs: list[tuple[Report, Any]]) -> Iterator[_Option]:
        """The best first: catq's own candidates, and the best of Qiskit's circuits that is on working qubits.

        Qiskit's is put in native gates only when no candidate with fewer two-qubit gates is left.
        """
        source = self.logical.core
        found = filter(None, map(self.option, search(source, self.device.coupling, self.context)))
        own = sorted([*found, plain], key=lambda option: _key(option.report))
        while own and all(own[0].report.two_qubit < cost.two_qubit for cost, _ in theirs):
            yield own.pop(0)
        usable = filter(None, (self.option(as_candidate(source, routed), unproved=True) for _, routed in theirs))
        yield from sorted([*own, *islice(usable, 1)], key=lambda option: _key(option.report))


@dataclass(frozen=True)
class _Option:
    """A candidate in native gates. If its steps start from `unproved`, the prover has to get there first."""

    task: _Task = field(repr=False)
    native: Candidate
    unproved: Morphism | None

    @cached_property
    def circuit(self) -> Any:
        return self.task.logical.to_qiskit(self.native, self.task.device.size, self.task.given)

    @cached_property
    def report(self) -> Report:
        return report(self.circuit, self.task.device)

    def proof(self) -> Proof | None:
        core = self.task.logical.core
        proof = Proof(padded(core, self.native.spare(core)), self.native.netlist, self.native.steps)
        if self.unproved is None:
            return proof
        verdict = prove(proof.left, self.unproved, seconds=_PROVER_SECONDS[self.task.context.effort])
        if verdict.status != "equal" or verdict.proof is None or verdict.proof.classical:
            return None
        return replace(proof, steps=verdict.proof.steps + proof.steps)
