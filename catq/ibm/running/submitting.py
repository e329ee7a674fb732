"""Submitting to qiskit-ibm-runtime's Sampler and Estimator: one path for simulators, fake backends and devices.

Whatever can be refused is refused before the one call that submits, and that call is never repeated.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Collection, Mapping
from numbers import Real
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.primitives import DataBin
from qiskit.providers import BackendV2

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.expansion import flatten
from catq.algebra.terms.angles import by_name
from catq.algebra.terms.effects import MeasureInto
from catq.algebra.terms.morphism import Id, Morphism, walk
from catq.formats.placement import Loaded
from catq.formats.qiskit.layouts import SCRATCH_BITS, listed, placement_of
from catq.formats.qiskit.parameters import parameters_of
from catq.ibm.backends import LOCAL, find_backend, is_real, service_errors
from catq.ibm.compiling.report import needed_names, require_native
from catq.ibm.device import Device
from catq.ibm.exporting.driver import export
from catq.ibm.exporting.observables import on_layout
from catq.ibm.exporting.result import Export
from catq.ibm.exporting.sources import read_source
from catq.ibm.running import mitigation
from catq.ibm.running.jobs import Job, Result
from catq.ibm.running.simulation import in_use
from catq.question.reading import with_notes
from catq.support.arguments import whole
from catq.support.errors import CatqError

MAX_EXECUTIONS = 10_000_000
"""The limit on the shots of all the circuits of a job together. qiskit-ibm-runtime itself checks none."""


def run(circuit: Any, backend: Any = None, shots: int = 4096, **options: Any) -> Result:
    """`submit` a circuit, with the same options, and wait for its result."""
    return submit(circuit, backend, shots, **options).result()


def submit(
    circuit: Any,
    backend: Any = None,
    shots: int = 4096,
    *,
    observables: Any = None,
    parameters: Mapping[Any, Any] | None = None,
    mitigate: bool = False,
    effort: str = "normal",
    seed: int | None = None,
    as_program: bool = False,
    fractional: bool = False,
) -> Job:
    """Export a circuit, unless it is an `Export`, and submit it. The id of a job on a real device is logged at once.

    `backend` is a `BackendV2` or a name, as for `export`: by default the export's own, or else the local simulator.
    With `observables`, Pauli strings or `SparsePauliOp`s on the logical qubits, the Estimator runs in place of the
    Sampler, and final measurements are left out; an export brings its own. `parameters` gives each symbol its value.
    `mitigate` corrects for readout errors. `seed` fixes the export and a simulator's randomness.
    `fractional` is as for `export`.
    """
    shots = whole(shots, "shots", 1)
    _require_executions(shots, shots)
    if type(circuit) in (list, tuple):
        raise CatqError("a job holds one circuit; submit each circuit of a list by itself")
    if isinstance(circuit, Export):
        exported, listed_observables = circuit, _observables_of(circuit, observables, as_program)
        values = _values({p.name for p in circuit.circuit.parameters}, parameters or {})
        if not listed_observables:
            _require_measurements(circuit.proof.left, mitigate)
        needs = needed_names(to_netlist(circuit.proof.right))
        backend = _backend(
            circuit.backend if backend is None else backend, circuit.circuit.num_qubits, fractional, needs
        )
    else:
        loaded = with_notes(circuit)
        if observables is None:
            _require_measurements(loaded.without_scratch(), mitigate)
        source = read_source(loaded, as_program, observables)
        own = getattr(circuit, "parameters", None) or parameters_of(loaded.circuit.symbols)
        values = _values({p.name for p in own}, parameters or {})
        backend = _backend(LOCAL if backend is None else backend, source.width, fractional, source.needs())
        if fractional:  # With its value known, the angle of an rzz is folded into the range that the device has.
            loaded = loaded._replace(circuit=loaded.circuit.subs(values))
        how: dict[str, Any] = {"seed": seed or 0, "as_program": as_program, "observables": source.observables or None}
        exported, listed_observables = export(loaded, backend, effort, **how), source.observables
    bound = exported.circuit.assign_parameters({p: values[p.name] for p in exported.circuit.parameters})
    require_native(bound, Device(backend, bound.num_qubits))
    mapped = [observable.apply_layout(exported.circuit.layout) for observable in listed_observables]
    scratch = listed(exported.circuit, SCRATCH_BITS)
    bound, backend, mapped = in_use(bound, backend, mapped)
    options: dict[str, Any] = {} if is_real(backend) else {"simulator": {"seed_simulator": seed}}
    if mapped:
        options |= {"resilience_level": int(mitigate), "default_shots": shots}
        bound.metadata = {"catq": {"shots": shots}}
        return _sent(False, [(bound, mapped)], backend, options, shots)
    return _sent(True, _sampler_pubs(bound, backend, mitigate, scratch), backend, options, shots)


def _backend(backend: Any, width: int, fractional: bool, needs: Collection[str]) -> Any:
    found = find_backend(backend, width, fractional, needs)
    if not isinstance(found, BackendV2):
        raise CatqError(f"a circuit runs on a BackendV2 or a backend's name, not on a {type(found).__name__}")
    return found


def _observables_of(exported: Export, given: Any, as_program: bool) -> list[Any]:
    """On the source's qubits. By default they are those that it was exported for, which may also be given as mapped."""
    task = exported._task
    if given is None:
        return list(task.observables)
    if as_program:
        raise CatqError("as a program only measured bits matter, so there is no state left for observables")
    if "measure" in exported.after.gates and not task.observables:
        raise CatqError("this export was optimized for its measurements; for observables, export it without them")
    own = {id(mapped): each for mapped, each in zip(exported.observables, task.observables, strict=True)}
    given = (
        [own.get(id(each), each) for each in given] if isinstance(given, list | tuple) else own.get(id(given), given)
    )
    routed = Loaded(Id(exported.circuit.num_qubits), placement_of(exported.circuit))
    return on_layout(given, task.logical.qubits, task.logical.outputs, routed)


def _sent(sampling: bool, pubs: list[Any], backend: Any, options: dict[str, Any], shots: int) -> Job:
    """The client first prepares the job without sending it, which shows its size and whatever the client refuses."""
    import qiskit_ibm_runtime
    from qiskit_ibm_runtime import executor_estimator, executor_sampler
    from qiskit_ibm_runtime.exceptions import IBMInputValueError

    refusal, real = f"cannot submit the job to {backend.name}", is_real(backend)
    amount = {"shots": shots} if sampling else {}
    with service_errors(refusal, "nothing was sent" * real):
        primitive = (qiskit_ibm_runtime.Sampler if sampling else qiskit_ibm_runtime.Estimator)(backend, options=options)
        prepare = (executor_sampler if sampling else executor_estimator).prepare.prepare
        program, _ = prepare(pubs, primitive.options, backend=backend, **amount)
    _require_executions(program.shots * sum(item.size() for item in program.items), shots)
    advice = "it was not sent again; look at your account's jobs before you retry, in case it did arrive"
    with service_errors(refusal, advice * real):
        try:
            job = Job(primitive.run(pubs, **amount))
        except IBMInputValueError as error:
            raise CatqError(f"{refusal}: {error.message.rstrip('.')}" + "; nothing was sent" * real) from error
    if real:
        message = "catq: job %s is submitted to %s; `catq run --job %s` fetches its result"
        logging.getLogger("catq").warning(message, job.id, backend.name, job.id)
    return job


def _values(names: set[str], parameters: Mapping[Any, float]) -> dict[str, float]:
    """The value of each parameter of the source, by name."""
    values = by_name(parameters)
    if missing := names.difference(values):
        raise CatqError(f"the circuit cannot run until these parameters have values: {', '.join(sorted(missing))}")
    for name, value in values.items():
        if name not in names:
            raise CatqError(f"the circuit has no parameter {name!r}; it has {', '.join(sorted(names)) or 'none'}")
        if not (isinstance(value, Real) and math.isfinite(value)):
            raise CatqError(f"the value of {name} is a finite real number, not {value!r}")
    return {name: float(value) for name, value in values.items()}


def _require_measurements(source: Morphism, mitigate: bool) -> None:
    if not (source.cod.bits and any(node == MeasureInto for node in walk(flatten(source)))):
        raise CatqError("the circuit measures nothing, so there are no counts; add measurements, or give observables")
    if mitigate:
        mitigation.require_mthree()


def _require_executions(executions: int, shots: int) -> None:
    if executions > MAX_EXECUTIONS:
        each = f" in each measurement basis and calibration, which makes {executions:,}" * (executions > shots)
        raise CatqError(f"too many shots: {shots:,}{each}, and the limit for one job is {MAX_EXECUTIONS:,}")


def _sampler_pubs(circuit: QuantumCircuit, backend: Any, mitigate: bool, scratch: list[int]) -> list[Any]:
    names = [register.name for register in circuit.cregs if register.size]
    for name in names:
        try:
            DataBin(**{name: None})
        except (ValueError, TypeError, AttributeError):
            raise CatqError(f"the Sampler cannot report a register named {name!r}; rename it") from None
    notes: dict[str, Any] = {"registers": names} | ({"scratch": scratch} if scratch else {})
    if mitigate:
        notes["measured"] = sorted(mitigation.measured_qubits(circuit))
    circuit.metadata = {"catq": notes}
    return [circuit, *(mitigation.calibrations(circuit, backend) if mitigate else ())]
