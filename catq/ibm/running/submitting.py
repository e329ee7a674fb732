"""Submitting to qiskit-ibm-runtime's Sampler and Estimator: one path for simulators, fake backends and devices.

Whatever can be refused is refused before the one call that submits, and that call is never repeated.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.primitives import DataBin
from qiskit.providers import BackendV2

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.expansion import flatten
from catq.algebra.netlists.framing import final_measurements
from catq.algebra.terms.angles import by_name
from catq.algebra.terms.effects import MeasureInto
from catq.algebra.terms.morphism import Morphism, walk
from catq.formats.qiskit.layouts import SCRATCH_BITS, listed
from catq.formats.registry import as_loaded
from catq.ibm.backends import LOCAL, find_backend, is_real, service_errors
from catq.ibm.compiling.exporting import Export, export
from catq.ibm.compiling.report import require_native
from catq.ibm.device import Device
from catq.ibm.running import mitigation
from catq.ibm.running.jobs import Job, Result
from catq.ibm.running.observables import on_layout
from catq.ibm.running.simulation import in_use
from catq.question.reading import Options, read
from catq.support.arguments import whole
from catq.support.errors import CatqError

MAX_SHOTS = 10_000_000
"""catq's own limit for a whole job: qiskit-ibm-runtime has none. A backend's `max_shots` holds too."""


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
    Sampler, and final measurements are left out. `parameters` gives each symbol its value. `mitigate` corrects
    for readout errors. `seed` fixes the export and a simulator's randomness. `fractional` is as for `export`.
    """
    import qiskit_ibm_runtime

    shots = whole(shots, "shots", 1)
    ready = isinstance(circuit, Export)
    loaded = as_loaded(circuit.proof.left if ready else circuit)
    reading = read(loaded, unrouted=True).report()
    source = reading.circuit
    values, sampling = _values(source, parameters or {}), observables is None
    if sampling:
        _require_measurements(source, mitigate)
    elif as_program:
        raise CatqError("as a program only measured bits matter, so there is no state left for observables")
    elif not ready:
        reading = reading._replace(circuit=_unmeasured(source))
    elif "measure" in circuit.after.gates:
        raise CatqError("this export was optimized for its measurements; for observables, export it without them")
    width = circuit.circuit.num_qubits if ready else to_netlist(source).frame.lines.qubits
    backend = find_backend((circuit.backend if ready else LOCAL) if backend is None else backend, width, fractional)
    if not isinstance(backend, BackendV2):
        raise CatqError(f"a circuit runs on a BackendV2 or a backend's name, not on a {type(backend).__name__}")
    _require_shots(backend, shots, 3 if sampling and mitigate else 1)
    if as_program and not ready:
        reading = read(loaded, Options(as_program=True), unrouted=True)._replace(notes=())
    exported = circuit if ready else export(reading, backend, effort, seed=seed or 0)
    scratch = listed(exported.circuit, SCRATCH_BITS)
    bound = exported.circuit.assign_parameters({p: values[p.name] for p in exported.circuit.parameters})
    require_native(bound, Device(backend, width))
    bound, backend, ends = in_use(bound, backend, exported.circuit.layout.final_index_layout())
    options: dict[str, Any] = {} if is_real(backend) else {"simulator": {"seed_simulator": seed}}
    if sampling:
        primitive, amount = qiskit_ibm_runtime.Sampler, {"shots": shots}
        pubs = _sampler_pubs(bound, backend, mitigate, scratch)
    else:
        primitive, amount = qiskit_ibm_runtime.Estimator, {}
        options |= {"resilience_level": int(mitigate), "default_shots": shots}
        bound.metadata = {"catq": {"shots": shots}}
        outputs = range(len(ends)) if exported._outputs is None else exported._outputs
        measured = on_layout(observables, len(ends), outputs, loaded)
        pubs = [(bound, [observable.apply_layout(ends, bound.num_qubits) for observable in measured])]
    advice = "it was not sent again; look at your account's jobs before you retry, in case it did arrive"
    with service_errors(f"cannot submit the job to {backend.name}", advice * is_real(backend)):
        job = Job(primitive(backend, options=options).run(pubs, **amount))
    if is_real(backend):
        message = "catq: job %s is submitted to %s; `catq run --job %s` fetches its result"
        logging.getLogger("catq").warning(message, job.id, backend.name, job.id)
    return job


def _values(source: Morphism, parameters: Mapping[Any, float]) -> dict[str, float]:
    """The value of each parameter of the source, by name."""
    values = by_name(parameters)
    names = {name for symbol in source.symbols for name in _parameter_names(symbol)}
    if missing := names.difference(values):
        raise CatqError(f"the circuit cannot run until these parameters have values: {', '.join(sorted(missing))}")
    for name, value in values.items():
        if name not in names:
            raise CatqError(f"the circuit has no parameter {name!r}; it has {', '.join(sorted(names)) or 'none'}")
        if not (isinstance(value, Real) and math.isfinite(value)):
            raise CatqError(f"the value of {name} is a finite real number, not {value!r}")
    return {name: float(value) for name, value in values.items()}


def _parameter_names(symbol: Any) -> list[str]:
    """A symbol may stand for a non-linear expression of several parameters."""
    parameters = getattr(getattr(symbol, "origin", None), "parameters", ())
    return [parameter.name for parameter in parameters] or [str(symbol)]


def _require_measurements(source: Morphism, mitigate: bool) -> None:
    if not (source.cod.bits and any(node == MeasureInto for node in walk(flatten(source)))):
        raise CatqError("the circuit measures nothing, so there are no counts; add measurements, or give observables")
    if mitigate:
        mitigation.require_mthree()


def _require_shots(backend: Any, shots: int, circuits: int) -> None:
    configuration = backend.configuration() if hasattr(backend, "configuration") else None
    limit = min(getattr(configuration, "max_shots", None) or MAX_SHOTS, MAX_SHOTS // circuits)
    if shots > limit:
        raise CatqError(f"too many shots: {shots:,}, and the limit on {backend.name} is {limit:,}")


def _unmeasured(source: Morphism) -> Morphism:
    """Without final measurements and barriers. The optimizer would take them as a licence to drop phases."""
    netlist = to_netlist(source)
    final = final_measurements(netlist)
    return netlist.take(np.flatnonzero(~final)) if final.any() else source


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
