"""What a circuit costs on a device, and whether the device can run it at all."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from catq.support.errors import CatqError

if TYPE_CHECKING:
    from catq.ibm.device import Device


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
    for step, qubits, wires in _instructions(circuit):
        idle = step.name == "barrier" or step.is_control_flow()
        duration, error = device.duration(step.name, qubits), device.error(step.name, qubits)
        if step.name == "delay" and isinstance(length := step.params[0], int | float):
            duration = length * _seconds_in(step.operation.unit, device)
        if step.name != "barrier":
            gates[step.name] += 1
        two_qubit += len(qubits) > 1 and not idle
        timed |= duration is not None
        errors += [] if error is None else [min(error, 1.0)]
        _advance(levels, wires, not idle)
        _advance(times, wires, duration or 0.0)
    duration, success = max(times.values()) if timed else None, math.prod(1 - e for e in errors) if errors else None
    return Report(dict(gates.most_common()), two_qubit, int(max(levels.values(), default=0)), duration, success)


def require_native(circuit: Any, device: Device, advice: str = "") -> None:
    """Refuse a Qiskit circuit with an instruction that the device does not have on those qubits."""
    target, refusal = device.target, f"{device.name} cannot run this circuit: it has no"
    for step, qubits, _ in _instructions(circuit):
        if step.name in ("barrier", "store"):
            continue
        if step.name not in target:
            raise CatqError(f"{refusal} instruction {step.name!r}{advice}")
        if not (step.is_control_flow() or target.instruction_supported(step.name, qubits)):
            raise CatqError(f"{refusal} {step.name!r} on qubits {list(qubits)}{advice}")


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


def _seconds_in(unit: str, device: Device) -> float:
    return {"dt": device.target.dt or 0.0, "s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12}.get(unit, 0.0)
