"""Dynamical decoupling: the circuit is scheduled as late as can be, and pulses that cancel fill the idle times.

Every idle time becomes delays, so the device keeps this schedule. A delay is the identity, which makes the proof.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import cache

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.angles import Angle, total
from catq.algebra.terms.boxes import Barrier, Delay
from catq.algebra.terms.effects import MeasureInto, Reset
from catq.algebra.terms.gate import named
from catq.algebra.terms.gates import X, Y
from catq.algebra.terms.morphism import Morphism
from catq.checker.proof import Step
from catq.ibm.compiling.one_qubit import Fused, phase_between
from catq.ibm.compiling.report import seconds_in
from catq.ibm.device import Device
from catq.support.errors import CatqError

SEQUENCES: dict[str, tuple[Morphism, ...]] = {"XX": (X, X), "XY4": (X, Y, X, Y)}
_EFFECTS: dict[Morphism, str] = {MeasureInto: "measure", Reset: "reset"}


def require_timing(sequence: str, device: Device) -> None:
    if sequence not in SEQUENCES:
        raise CatqError(f"the sequence for decoupling is one of {', '.join(SEQUENCES)}, not {sequence!r}")
    timed = all(any(device.duration(name, [q]) for name in device.basis(q)) for q in device.coupling.qubits)
    if device.has_recipes or not (device.target.dt and "delay" in device.target and timed):
        raise CatqError(f"{device.name} cannot decouple: that needs delays, and IBM's gates with durations in dt")


def decoupled(native: Netlist, qubits: Sequence[int], device: Device, sequence: str) -> list[Step]:
    """The step that fills the idle times of a native netlist with line i on `qubits[i]`, and its own delays too."""
    gates, fillers = list(native.gates()), [_Filler(SEQUENCES[sequence], qubit, device) for qubit in qubits]
    ticks = cache(lambda op, lines: _duration(op, [qubits[line] for line in lines if line < len(qubits)], device))
    starts, reached = [0] * len(gates), [0] * native.width
    for at, (op, lines) in reversed(list(enumerate(gates))):
        starts[at] = min((reached[line] for line in lines), default=0) - ticks(op, lines)
        for line in lines:
            reached[line] = starts[at]
    # A qubit is fresh until its first gate and after a reset. Pulses would only take it out of |0⟩.
    free, fresh = [min(starts, default=0)] * len(qubits), set(range(len(qubits)))
    ops: list[Morphism] = []
    wires: list[int] = []
    for start, (op, lines) in zip(starts, gates, strict=True):
        own = [line for line in lines if line < len(qubits)]
        for line in own:
            gap = start - free[line]
            filling = (line not in fresh and fillers[line].pulses(gap)) or fillers[line].wait(gap)
            ops += filling
            wires += [line] * len(filling)
            free[line] = start + ticks(op, lines)
        filling = fillers[own[0]].pulses(ticks(op, lines)) if isinstance(op, Delay) and own[0] not in fresh else []
        ops += filling or [op]
        wires += lines * max(1, len(filling))
        if op == Reset:
            fresh.update(own)
        elif not isinstance(op, Barrier):
            fresh.difference_update(own)
    phase = total([(native.phase, 1), *((filler.phase, filler.uses) for filler in fillers)]).reduced()
    result = native.but(ops=ops, op=range(len(ops)), wires=wires, phase=phase)
    return [Step("pauli", result, {"barriers": False}, note="dynamical decoupling")]


class _Filler:
    """Fills idle times, which are in dt, on one qubit. Each use of the sequence needs the global `phase`."""

    def __init__(self, sequence: Sequence[Morphism], qubit: int, device: Device) -> None:
        self._pulses = [Fused.of([pulse]).gates(device.basis(qubit)) for pulse in sequence]
        every = list(itertools.chain(*self._pulses))
        self._busy = sum(_duration(gate, [qubit], device) for gate in every)
        self._grid, self._least = device.target.pulse_alignment, max(1, device.target.min_length)
        self.phase: Angle = phase_between([], every)
        self.uses = 0

    def wait(self, ticks: int) -> list[Morphism]:
        return [Delay(ticks)] if ticks >= self._least else []

    def pulses(self, ticks: int) -> list[Morphism]:
        """The sequence, evenly spread with half a space at each end. Empty if there is no time for it."""
        slack, count = ticks - self._busy, len(self._pulses)
        half = slack // (2 * count) // self._grid * self._grid
        if half < self._least:
            return []
        self.uses += 1
        between = slack // count // self._grid * self._grid
        spaces = [half, *[between] * (count - 1), slack - half - between * (count - 1)]
        return [op for space, pulse in zip(spaces, [*self._pulses, []], strict=True) for op in (Delay(space), *pulse)]


def _duration(op: Morphism, places: Sequence[int], device: Device) -> int:
    """In dt. What takes an unknown time, such as a conditional, counts as taking none."""
    if isinstance(op, Delay):
        seconds = 0.0 if op.is_symbolic else float(op.duration) * seconds_in(op.unit, device)
    else:
        found = named(op)
        name = found[0].qiskit if found else _EFFECTS.get(op)
        seconds = (name and device.duration(name, places)) or 0.0
    return round(seconds / device.target.dt)
