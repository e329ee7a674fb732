"""A run of one-qubit gates in a device's basis, with as few pulses as can be.

A *turn* is a rotation about Z, which IBM's devices do in software, and a *pulse* is one about X.

>>> from catq import H, T
>>> Fused.of([H, T, H, H, T, H]).gates({"rz", "sx"})
[SX]
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from catq.algebra.terms.angles import ZERO, Angle, pi
from catq.algebra.terms.gates import SX, U1, U2, U3, P, Rx, Rz, U, X, rotation
from catq.algebra.terms.morphism import Morphism
from catq.optimizer.one_qubit.phases import euler_angles, first_column
from catq.optimizer.one_qubit.phases import phase_between as phase_between

QUARTER = pi / 2


@dataclass(frozen=True)
class Fused:
    """`Rz(turns[0]) >> Rx(pulses[0]) >> Rz(turns[1]) >> ...`, up to global phase."""

    turns: tuple[Angle, ...]
    pulses: tuple[Angle, ...]

    @staticmethod
    def of(run: Iterable[Morphism]) -> Fused:
        """Exactly the run, as one pulse of π, or as pulses of π/2 with no Clifford turn between two of them."""
        writer = _Writer()
        for theta, phi, lam, _ in map(euler_angles, run):
            writer.turn(lam)
            if theta:
                writer.quarter_pulse()
                writer.turn(theta + pi)
                writer.quarter_pulse()
                writer.turn(pi)
            writer.turn(phi)
        return writer.finish()

    @staticmethod
    def from_matrix(run: Iterable[Morphism]) -> Fused:
        """A run with no symbols in at most two pulses, to the precision of floats."""
        a, b = first_column(run)
        found = Fused.of([rotation([[a, -b.conjugate()], [b, a.conjugate()]])])
        return Fused(tuple(turn.rounded() for turn in found.turns), found.pulses)

    def paired(self) -> Fused:
        """The same with each two pulses of π/2, and the turn between them, as one pulse of any angle."""
        turns, pulses = [self.turns[0]], []
        for at in range(0, len(self.pulses) - 1, 2):
            turns[-1] -= QUARTER
            pulses.append((self.turns[at + 1] - pi).reduced())
            turns.append(self.turns[at + 2] - QUARTER)
        if len(self.pulses) % 2:
            pulses.append(self.pulses[-1])
            turns.append(self.turns[-1])
        return Fused(tuple(turns), tuple(pulses))

    def gates(self, basis: Collection[str]) -> list[Morphism]:
        """The gates, from those that `basis` names as Qiskit does."""
        general = U if "u" in basis else U3 if "u3" in basis else None
        turn = Rz if "rz" in basis else P if "p" in basis else U1 if "u1" in basis else None
        form = self.paired() if general or "rx" in basis else self
        angles = [angle.reduced() for angle in form.turns]
        if general and form.pulses:
            befores = [angles[0]] + [ZERO] * len(form.pulses)
            eulers = zip(form.pulses, angles[1:], befores, strict=False)
            shifted = [(theta, phi - QUARTER, lam + QUARTER) for theta, phi, lam in eulers]
            return [U2(*e[1:]) if e[0] == QUARTER and "u2" in basis else general(*e) for e in shifted]
        gates: list[Morphism] = []
        for angle, pulse in zip(angles, [*form.pulses, None], strict=True):
            if angle:
                gates.append(turn(angle) if turn else (general or U)(0, 0, angle))
            if pulse is not None:
                gates += _pulse(pulse, basis)
        return gates


def _pulse(angle: Angle, basis: Collection[str]) -> list[Morphism]:
    if angle == pi and "x" in basis:
        return [X]
    if "rx" in basis and not (angle == QUARTER and "sx" in basis):
        return [Rx(angle)]
    return [SX if "sx" in basis else U2(-QUARTER, QUARTER)] * (2 if angle == pi else 1)


class _Writer:
    """What was written equals `turns` with a pulse of π/2 between each two, and then X if `flipped`."""

    def __init__(self) -> None:
        self.turns, self.flipped = [ZERO], False

    def turn(self, angle: Angle) -> None:
        if angle:
            self.turns[-1] += -angle if self.flipped else angle

    def quarter_pulse(self) -> None:
        """Two pulses around a Clifford turn are one pulse or none."""
        eighths = self.turns[-1].eighths if len(self.turns) > 1 else None
        if eighths == 0:
            self.turns.pop()
            self.flipped = not self.flipped
        elif eighths in (2, 4, 6):
            between = self.turns.pop() if eighths == 4 else self.turns[-1]
            self.turns[-1 if eighths == 4 else -2] += between
        else:
            self.turns.append(ZERO)

    def finish(self) -> Fused:
        turns = self.turns
        if self.flipped and len(turns) == 1:
            return Fused((turns[0], ZERO), (pi,))
        if self.flipped:
            turns = [*turns[:-2], turns[-2] + pi, pi - turns[-1]]
        return Fused(tuple(turns), (QUARTER,) * (len(turns) - 1))
