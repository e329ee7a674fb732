"""What a circuit costs on a device, and whether the device can run it at all."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.terms.boxes import Delay
from catq.formats import to_qiskit
from catq.support.errors import CatqError

if TYPE_CHECKING:
    from catq.ibm.device import Device

_FREE = {"barrier", "store"}


@dataclass(frozen=True)
class Report:
    """The cost of a circuit in a device's own instructions. A conditional counts for all of its branches."""

    gates: Mapping[str, int]
    """How many there are of each instruction, barriers aside."""
    two_qubit: int
    depth: int
    duration: float | None
    """The longest path in seconds, without the delay of feed-forward. None if the device states no durations."""
    success: float | None
    """The product of 1 - error over all gates and measurements. None if the device states no errors."""


def report(circuit: Any, device: Device) -> Report:
    """Count a Qiskit circuit on physical qubits."""
    gates, two_qubit, errors = Counter[str](), 0, []
    levels, times, timed = dict[Any, float](), dict[Any, float](), False
    calibration = cache(lambda name, qubits: (device.duration(name, qubits), device.error(name, qubits)))
    for step, qubits, wires in _instructions(circuit):
        name = step.name
        idle = name == "barrier" or step.is_control_flow()
        duration, error = calibration(name, qubits)
        if name == "delay" and isinstance(length := step.params[0], int | float):
            duration = length * seconds_in(step.operation.unit, device)
        if name != "barrier":
            gates[name] += 1
        two_qubit += len(qubits) > 1 and not idle
        timed |= duration is not None
        errors += [] if error is None else [min(error, 1.0)]
        _advance(levels, wires, not idle)
        _advance(times, wires, duration or 0.0)
    duration, success = max(times.values()) if timed else None, math.prod(1 - e for e in errors) if errors else None
    return Report(dict(gates.most_common()), two_qubit, int(max(levels.values(), default=0)), duration, success)


def require_native(circuit: Any, device: Device, advice: str = "") -> None:
    """Refuse a Qiskit circuit with an instruction that the device lacks on those qubits, or that is dead there."""
    target, refusal, seen = device.target, f"{device.name} cannot run this circuit:", set()
    limited = {name for name in target.operation_names if device.limits_angles(name)}
    for step, qubits, _ in _instructions(circuit):
        name = step.name
        if (name, qubits) not in seen and name not in _FREE:
            seen.add((name, qubits))
            require_names([name], device, advice)
            if not (step.is_control_flow() or target.instruction_supported(name, qubits)):
                raise CatqError(f"{refusal} it has no {name!r} on qubits {list(qubits)}{advice}")
            if (device.error(name, qubits) or 0) >= 1:
                raise CatqError(f"{refusal} its {name!r} on qubits {list(qubits)} is out of order; export it again")
        if name in limited and not target.instruction_supported(name, qubits, parameters=step.params):
            allowed = "; IBM calibrates it from 0 to π/2" * (name == "rzz" and target.gate_has_angle_bounds(name))
            angles = ", ".join(map(str, step.params))
            raise CatqError(f"{refusal} the angle of {name}({angles}) is out of range{allowed}")


def require_names(names: Iterable[str], device: Device, advice: str = "") -> None:
    if missing := sorted(name for name in names if name not in device.target):
        raise CatqError(f"{device.name} cannot run this circuit: it has no instruction {missing[0]!r}{advice}")


def needed_names(lowered: Netlist) -> set[str]:
    """The instructions other than gates that a device must have for this circuit, such as "reset" and "if_else"."""
    is_special = np.array([not op.is_unitary or isinstance(op, Delay) for op in lowered.ops], dtype=bool)
    special = lowered.take(np.flatnonzero(is_special[lowered.op])).but(frame=Frame.plain(lowered.frame.lines))
    return {step.name for step, _, _ in _instructions(to_qiskit(special)) if not step.is_standard_gate()} - _FREE


def _instructions(circuit: Any, outer: Sequence[int] | None = None) -> Iterator[tuple[Any, tuple[int, ...], list[Any]]]:
    """Each instruction, then those in its blocks, with its physical qubits and with all the wires that it holds up."""
    physical = dict(zip(circuit.qubits, range(circuit.num_qubits) if outer is None else outer, strict=True))
    for step in circuit.data:
        qubits = tuple(physical[wire] for wire in step.qubits)
        yield step, qubits, [*qubits, *step.clbits]
        if step.is_control_flow():
            for block in step.operation.blocks:
                yield from _instructions(block, qubits)


def _advance(reached: dict[Any, float], wires: Sequence[Any], by: float) -> None:
    reached.update(dict.fromkeys(wires, max([reached.get(wire, 0) for wire in wires], default=0) + by))


def seconds_in(unit: str, device: Device) -> float:
    return {"dt": device.target.dt or 0.0, "s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12}.get(unit, 0.0)
