"""`export`: its options, and one circuit or a list of them from the source to the checked result."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
from qiskit.exceptions import QiskitError
from qiskit.transpiler import Layout

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.lowering import lower
from catq.checker.core import check_proof
from catq.checker.senses import TOLERANCE
from catq.formats.notes import note, ranges
from catq.ibm.backends import LEAST_BUSY, find_backend
from catq.ibm.compiling.device_circuit import Logical
from catq.ibm.compiling.report import needed_names, require_names, require_native
from catq.ibm.compiling.switches import fitting_flow
from catq.ibm.device import Device
from catq.ibm.exporting.decoupling import require_timing
from catq.ibm.exporting.result import Export
from catq.ibm.exporting.sources import Source, read_source
from catq.ibm.exporting.task import Answer, Task
from catq.optimizer.context import WORK, Context, cores
from catq.optimizer.driver import stoppable
from catq.optimizer.stages import Progress
from catq.question.reading import opaque_names
from catq.support.arguments import deadline, distance
from catq.support.blas import one_blas_thread
from catq.support.collector import rarely_collecting
from catq.support.errors import CatqError

_FOREIGN = (
    ". The circuit has an instruction whose meaning catq does not know, and nothing inside that can be translated "
    'with a proof; use `transpile(..., init_method="catq", optimization_method="catq")`'
)


@rarely_collecting
@one_blas_thread()
def export(
    circuit: Any,
    backend: Any,
    effort: str = "normal",
    *,
    seed: int = 0,
    as_program: bool = False,
    fractional: bool = False,
    qubits: Iterable[int] | None = None,
    initial_layout: Any = None,
    tolerance: float = TOLERANCE,
    observables: Any = None,
    decouple: str | None = None,
    seconds: float | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Any:
    """Optimize a morphism, a Qiskit circuit or the file at a path for a device, and give an `Export`.

    A list of circuits gives a list. They are compiled in parallel: on threads, or on the `executor`.
    `backend` is a `BackendV2`, a `Target`, or a name: "local", "fake_torino", "ibm_fez" or "least_busy".
    With `as_program`, all qubits start in |0⟩ and only the measured bits matter.
    A circuit that has a layout is read through it, so the new layout is about the same source.
    `fractional` asks a named device for its `rx` and `rzz` gates, and lets a parameter stand in `rzz`.
    Only the physical `qubits` are used, and qubit n of the circuit starts on `initial_layout[n]`.
    The result may be as far as `tolerance` from the source, if that saves gates.
    With `observables`, only the gates that they can feel are kept, and final measurements are left out.
    `decouple` is "XX" or "XY4": pulses that fill the idle times.
    After `seconds`, or on Ctrl-C, the best circuit so far is checked and returned.
    `progress` is called with the name of each stage and the fewest two-qubit gates so far.
    """
    if effort not in WORK:
        raise CatqError(f"the effort is one of {', '.join(WORK)}, not {effort!r}")
    if not isinstance(seed, int | Integral) or not 0 <= seed < 2**62:
        raise CatqError(f"a seed is a whole number from 0 up to 2^62, not {seed!r}")
    deadline(seconds)
    tolerance, allowed = distance(tolerance), None if qubits is None else _numbers(qubits, "qubits")
    is_list = type(circuit) in (list, tuple)
    given = list(circuit) if is_list else [circuit]
    observables = list(observables) if isinstance(observables, Iterator) else observables
    sources, tasks, notes = [], [], []
    for at, each in enumerate(given):
        with _errors(at, is_list):
            sources.append(read_source(each, as_program, observables))
    is_open = isinstance(backend, str) and backend.strip().lower() == LEAST_BUSY
    needs = {name for source in sources if is_open for name in source.needs()}
    backend = find_backend(backend, max((source.width for source in sources), default=0), fractional, needs)
    for at, (each, source) in enumerate(zip(given, sources, strict=True)):
        with _errors(at, is_list):
            layout = _layout(initial_layout, each)
            logical, device, said = _placed(source, backend, allowed, layout, fractional)
            if decouple is not None:
                require_timing(decouple, device)
            tasks.append(
                Task(logical, device, effort, int(seed), tolerance, seconds, layout, source.observables, decouple)
            )
            notes.append(said)
    results = []
    with _answers(tasks, is_list, executor, progress) as answers:
        for at, task in enumerate(tasks):
            with _errors(at, is_list):
                results.append(_result(task, next(answers), backend, given[at], notes[at]))
    return results if is_list else results[0]


@contextmanager
def _errors(at: int, is_list: bool) -> Iterator[None]:
    """Say which circuit of a list an error is about, and let none of Qiskit's through."""
    place = f"circuit {at} of the list: " * is_list
    try:
        yield
    except QiskitError as error:
        raise CatqError(f"{place}Qiskit cannot handle this circuit: {error.message}") from error
    except CatqError as error:
        if not is_list:
            raise
        raise CatqError(f"{place}{error}") from error


def _numbers(given: Any, option: str) -> list[int]:
    try:
        numbers = [operator.index(number) for number in given]
    except TypeError:
        raise CatqError(f"{option} is a list of the numbers of physical qubits, not {given!r}") from None
    if not numbers or min(numbers) < 0:
        raise CatqError(f"{option} must name qubits, by numbers from 0 up")
    return numbers


def _layout(given: Any, circuit: Any) -> list[int]:
    """As `transpile` takes it: a list, or a `Layout` or a dictionary of the circuit's own qubits."""
    if given is None:
        return []
    if isinstance(given, Layout | Mapping):
        places = given.get_virtual_bits() if isinstance(given, Layout) else dict(given)
        places = places | {wire: place for place, wire in places.items() if not isinstance(wire, Integral)}
        if not all(wire in places for wire in getattr(circuit, "qubits", [None])):
            raise CatqError("an initial layout that is no list must have a place for each qubit of a Qiskit circuit")
        given = [places[wire] for wire in circuit.qubits]
    numbers = _numbers(given, "the initial layout")
    if len(set(numbers)) < len(numbers):
        raise CatqError(f"the initial layout names qubit {max(numbers, key=numbers.count)} twice")
    return numbers


def _placed(
    source: Source, backend: Any, allowed: list[int] | None, layout: list[int], fractional: bool
) -> tuple[Logical, Device, tuple[str, ...]]:
    """The source as it is compiled, the device as it may use it, and the notes on reading it, which are logged."""
    reading = source.reading.compilable(getattr(backend, "operation_names", ()))
    reading.report()
    logical, chosen = Logical(reading), [*(allowed or ()), *layout]
    lowered = lower(logical.core)
    width, observed = lowered.frame.lines.qubits, logical.core.cod.qubits if source.observables else None
    wanted = max([width + logical.idle, *(number + 1 for number in chosen)])
    device = Device(backend, wanted, allowed, observed=observed, fractional=fractional)
    if max(chosen, default=0) >= max(device.capacity, 1):
        raise CatqError(f"{device.name} has the qubits 0 to {device.capacity - 1}, and no qubit {max(chosen)}")
    _require_room(device, width, logical.idle)
    if layout:
        _require_layout(layout, logical, device)
    fitted = to_netlist(steps[-1].to) if (steps := fitting_flow(lowered, device)) else lowered
    require_names(needed_names(fitted), device, _FOREIGN * bool(opaque_names(lowered)))
    return logical, device, reading.notes


def _require_room(device: Device, width: int, idle: int) -> None:
    room, among = (device.capacity, "") if device.allowed is None else (len(device.allowed), "chosen qubits ")
    if width + idle > room:
        has = f"only {room} are chosen" if among else f"{device.name} has {room}"
        raise CatqError(f"the circuit is too wide: it has {width + idle} qubits, and {has}")
    if width > (working := len(device.coupling.qubits)):
        raise CatqError(
            f"the circuit is too wide: it uses {width} qubits, and only {working} of the {room} {among}"
            f"of {device.name} are working and connected"
        )


def _require_layout(layout: list[int], logical: Logical, device: Device) -> None:
    if len(layout) != logical.qubits:
        raise CatqError(f"the initial layout names {len(layout)} qubits, and the circuit has {logical.qubits}")
    if device.allowed is not None and (outside := sorted(set(layout) - device.allowed)):
        raise CatqError(f"the initial layout names {ranges(outside)}, outside the chosen qubits")
    starts = logical.starts(layout, range(device.size))
    if dead := sorted(set(starts).intersection(layout).difference(device.coupling.qubits)):
        raise CatqError(
            f"the initial layout names {ranges(dead)}, outside the working, connected part of {device.name}"
        )


@contextmanager
def _answers(
    tasks: Sequence[Task], is_list: bool, executor: Executor | None, progress: Progress | None
) -> Iterator[Iterator[Answer]]:
    """In order. What comes back from an executor is checked again here."""
    if not is_list:
        yield (task.solve(task.context(executor), progress) for task in tasks)
    elif executor is not None:
        futures = [executor.submit(Task.solve, task) for task in tasks]
        try:
            yield (_checked(task, future.result()) for task, future in zip(tasks, futures, strict=True))
        finally:
            for future in futures:
                future.cancel()
    else:
        halts = np.zeros(len(tasks), dtype=np.uint8)

        def solve(at: int) -> Answer:
            answer = tasks[at].solve(replace(tasks[at].context(), halt=halts[at : at + 1]), progress)
            return answer._replace(stopped="interrupt") if interrupted.is_set() and answer.stopped == "time" else answer

        threads = ThreadPoolExecutor(cores())
        try:
            with stoppable(Context(halt=halts)) as interrupted:
                yield threads.map(solve, range(len(tasks)))
        finally:
            halts.fill(1)
            threads.shutdown(cancel_futures=True)


def _checked(task: Task, answer: Answer) -> Answer:
    if not (accepted := check_proof(task.proof(answer.candidate))):
        raise CatqError(f"the checker rejects what the executor sent back: {accepted.reason}")
    return answer._replace(error_bound=accepted.error_bound)


def _result(task: Task, answer: Answer, backend: Any, given: Any, notes: tuple[str, ...]) -> Export:
    candidate, device = answer.candidate, task.device
    circuit = task.to_qiskit(candidate, given)
    require_native(circuit, device, _FOREIGN * bool(opaque_names(candidate.netlist)))
    if task.layout and circuit.layout.initial_index_layout(filter_ancillas=True) != list(task.layout):
        raise CatqError("the initial layout cannot be kept: the circuit needs one of its idle qubits as an ancilla")
    if device.limits_angles("rzz") and any(op.is_symbolic and len(op.dom) == 2 for op in candidate.netlist.ops):
        notes += (f"a parameter stands in rzz, so its values must keep that angle in the range of {device.name}",)
        note("%s", notes[-1])
    proof = task.proof(candidate)
    return Export(circuit, backend, proof, answer.error_bound, candidate.qubits, answer.stopped, notes, task)
