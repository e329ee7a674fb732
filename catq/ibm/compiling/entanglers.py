"""CX gates as a device's own two-qubit gates, by exact identities. CZ is the form in between."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.angles import ZERO, Angle, pi
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import CX, CZ, ECR, H, Rx, Rxx, Rz, Rzz, Sdg, SXdg, X, Z
from catq.algebra.terms.morphism import Morphism, Placed
from catq.ibm.compiling.one_qubit import QUARTER, Fused, phase_between
from catq.ibm.device import Device

_UNTURN = [Rz(-QUARTER).on(0), Rz(-QUARTER).on(1)]
_CZ_FROM: dict[str, tuple[list[Placed], Angle]] = {
    "cz": ([CZ.on(0, 1)], ZERO),
    "cx": ([H.on(1), CX.on(0, 1), H.on(1)], ZERO),
    "ecr": ([Sdg.on(0), H.on(1), SXdg.on(1), ECR.on(0, 1), X.on(0), H.on(1)], pi / 4),
    "rzz": ([Rzz(QUARTER).on(0, 1), *_UNTURN], -pi / 4),
    "rxx": ([H.on(0), H.on(1), Rxx(QUARTER).on(0, 1), H.on(0), H.on(1), *_UNTURN], -pi / 4),
}
"""CZ from each native gate, and the global phase that this needs."""


def entangled(lowered: Netlist, qubits: Sequence[int], device: Device) -> tuple[list[Placed], Angle]:
    """The gates and the phase of the same circuit, with native two-qubit gates. Line i is on `qubits[i]`."""
    writer = _Writer(qubits, device)
    for op, lines in lowered.gates():
        if isinstance(op, Gate):
            writer.runs[lines[0]].append(op)
        elif op == CX:
            writer.runs[lines[1]].append(H)
            writer.cz(*lines)
            writer.runs[lines[1]].append(H)
        else:
            writer.write([op.on(*lines)], lines)
    writer.write([], sorted(writer.runs))
    return [gate for group in writer.groups for gate in group], lowered.phase + writer.phase


class _Writer:
    """What was written equals `phase`, the gates in `groups`, and then the one-qubit `runs` that are still open."""

    def __init__(self, qubits: Sequence[int], device: Device) -> None:
        self.qubits, self.device = qubits, device
        self.groups: list[list[Placed]] = []
        self.runs: dict[int, list[Morphism]] = defaultdict(list)
        self.phase = ZERO
        self._last_cz: dict[int, int] = {}
        self._fused, self._entangler = cache(Fused.of), cache(device.entangler)

    def write(self, group: list[Placed], lines: Sequence[int]) -> None:
        self.groups += [[op.on(line) for line in lines for op in self.runs.pop(line, ())], group]
        for line in lines:
            self._last_cz.pop(line, None)

    def cz(self, a: int, b: int) -> None:
        """A run that is only an X and turns costs a pulse, so its X goes through, to join a later run."""
        flipped = [(line, other) for line, other in ((a, b), (b, a)) if self._form(line).pulses == (pi,)]
        for line, _ in flipped:
            self.runs[line].append(X)
        if not (self._as_rzz(a, b) or self._as_rzz(b, a)):
            name, turned = self._native(a, b)
            (gates, phase), ends = _CZ_FROM[name], (b, a) if turned else (a, b)
            self.write([gate.body.on(*(ends[wire] for wire in gate.wires)) for gate in gates], (a, b))
            self._last_cz[a] = self._last_cz[b] = len(self.groups) - 1
            self.phase += phase
        for line, other in flipped:
            self.runs[line].append(X)
            self.runs[other].append(Z)

    def _form(self, line: int) -> Fused:
        return self._fused(tuple(self.runs[line]))

    def _native(self, a: int, b: int) -> tuple[str, bool]:
        found = self._entangler(self.qubits[a], self.qubits[b])
        assert found, "the circuit is routed"
        return found

    def _as_rzz(self, quiet: int, pulsed: int) -> bool:
        """Two CZ gates around one pulse are a rotation about ZX: write that in place of the first, if it is native."""
        group = self._last_cz.get(quiet)
        if group is None or group != self._last_cz.get(pulsed) or "rzz" not in self.device.target:
            return False
        form = self._form(pulsed).paired()
        if self._form(quiet).pulses or len(form.pulses) != 1:
            return False
        (before, after), (angle,) = map(Rz, form.turns), form.pulses
        middle = self._rzz(angle, quiet, pulsed) or self._rzz(angle, pulsed, quiet)
        if not middle:
            return False
        first = next(gate.wires for gate in self.groups[group] if len(gate.wires) == 2)
        self.phase += (
            phase_between(self.runs[pulsed], [before, Rx(angle), after]) - _CZ_FROM[self._native(*first)[0]][1]
        )
        self.groups[group] = [before.on(pulsed), H.on(pulsed), *middle, H.on(pulsed)]
        self.runs[pulsed] = [after]
        del self._last_cz[quiet], self._last_cz[pulsed]
        return True

    def _rzz(self, angle: Angle, a: int, b: int) -> list[Placed]:
        """Rzz(angle) with its angle folded into [0, π/2], where IBM calibrates it. Empty if the device cannot.

        An angle with symbols is folded as for small positive values of them, the first far larger than the rest.
        """
        target, ends = self.device.target, (self.qubits[a], self.qubits[b])
        if not self.device.has("rzz", *ends):
            return []
        if angle.terms and not target.gate_has_angle_bounds("rzz"):
            return [Rzz(angle).on(a, b)]
        if angle.terms and not self.device.fractional:
            return []
        value = float(Angle(angle.half_turns, angle.radians))
        value += math.copysign(1e-9, angle.terms[0][1]) if angle.terms else 0.0
        half_turns = round(value / math.pi)
        rest = angle - pi * half_turns
        flips, rest = (
            ([X.on(a)], -rest) if (value < math.pi * half_turns if angle.terms else float(rest) < 0) else ([], rest)
        )
        if not (angle.terms or target.instruction_supported("rzz", ends, parameters=[float(rest)])):
            return []
        return [
            Rz(pi * half_turns).on(a),
            *[Z.on(b)] * (half_turns % 2),
            *flips,
            *[Rzz(rest).on(a, b)] * bool(rest),
            *flips,
        ]
