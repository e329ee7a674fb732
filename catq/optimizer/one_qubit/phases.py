"""The exact global phase between two runs of one-qubit gates."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Sequence

from catq.algebra.terms.angles import ZERO, Angle, pi
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.morphism import Morphism
from catq.support.caching import cached_by_op


def phase_between(old: Sequence[Morphism], new: Sequence[Morphism]) -> Angle:
    """The exact angle γ for which the run `old` is exp(iγ) times the run `new`, if the two are equal up to phase.

    Each gate is a known phase times a matrix of determinant 1, which leaves only a sign to be found numerically.
    """
    (a, b), (c, d) = first_column(old), first_column(new)
    total = pi if (a * c.conjugate() + b * d.conjugate()).real < 0 else ZERO
    for sign, run in ((1, old), (-1, new)):
        for phase in filter(None, map(_phase, run)):
            total += phase if sign > 0 else -phase
    return total.reduced()


@cached_by_op
def euler_angles(gate: Morphism) -> tuple[Angle, ...]:
    assert isinstance(gate, Gate)
    return gate.euler


@cached_by_op
def _phase(gate: Morphism) -> Angle:
    """The gate is this phase times a matrix of determinant 1."""
    _, phi, lam, gamma = euler_angles(gate)
    return gamma + (phi + lam) / 2


def first_column(run: Iterable[Morphism]) -> tuple[complex, complex]:
    """The first column of the product of the gates' matrices of determinant 1, with every symbol as 0."""
    a, b = 1 + 0j, 0j
    for angles in map(euler_angles, run):
        theta, phi, lam = (float(angle.half_turns % 4) * math.pi + float(angle.radians) for angle in angles[:3])
        c = cmath.rect(math.cos(theta / 2), -(phi + lam) / 2)
        d = cmath.rect(math.sin(theta / 2), (phi - lam) / 2)
        a, b = c * a - d.conjugate() * b, d * a + c.conjugate() * b
    return a, b
