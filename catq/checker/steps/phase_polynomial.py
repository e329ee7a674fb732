"""Two circuits of CX, X, CZ and diagonal gates send each basis state to the same state, with the same phase.

Each line holds a parity of the input bits, and each diagonal gate adds an angle times a parity to the phase.
Different sums of parities can be one function modulo 2π: that is how equal signature tensors save T gates.
There is no data.

Sound because such a circuit is known by those parities and that function, and `_vanishes` expands the difference of
the two functions as a polynomial, whose coefficients must all be 0.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import combinations
from typing import Any

from catq.algebra.netlists.tape import CX, EIGHTHS, H, P, Tape, X
from catq.algebra.terms.angles import ZERO, Angle
from catq.algebra.terms.morphism import Morphism
from catq.checker.paulis.tableau import ones
from catq.checker.senses import OPERATORS, Claim, Rejected

SENSES = OPERATORS
DATA: dict[str, Any] = {}

ONE = 1
"""A parity is a bit mask: bit 0 is the constant 1, and bit v + 1 is variable v."""


def check(before: Morphism, after: Morphism, data: Mapping[str, Any], claim: Claim) -> float:
    phase = Polynomial()
    a, b = variables(len(before.dom)), variables(len(after.dom))
    phase.run(before, a)
    phase.run(after, b, sign=-1)
    if a != b:
        raise Rejected("the circuits move basis states differently")
    if not phase.is_constant():
        raise Rejected("the phase polynomials differ")
    if claim.exact_phase and phase.at_zero().eighths != 0:
        raise Rejected("the global phases differ")
    return 0.0


def variables(count: int) -> list[int]:
    return [2 << variable for variable in range(count)]


class Polynomial:
    """A phase as a function of bits: each parity times `eighths[parity]` π/4, and times `others[parity]`."""

    def __init__(self) -> None:
        self.eighths: Counter[int] = Counter()
        self.others: defaultdict[int, Angle] = defaultdict(Angle)

    def add_product(self, a: int, b: int) -> None:
        """Add π·a·b, for 2ab = a + b - (a ⊕ b)."""
        for parity, eighths in ((a, 2), (b, 2), (a ^ b, -2)):
            self.eighths[parity] += eighths

    def run(self, circuit: Morphism, lines: list[int], sign: int = 1, fresh: list[int] | None = None) -> None:
        """Add a circuit's phase, times `sign`, and update the parities on its `lines`.

        With `fresh`, Hadamard gates are allowed: each takes the first variable off that list, to be summed over.
        """
        tape = Tape.of(circuit)
        if not tape.frame.is_plain or tape.frame.lines != len(lines):
            raise Rejected("a phase polynomial needs plain qubit lines")
        self.others[ONE] += tape.phase * sign
        gates = tape.gates()[::-1]
        while gates:
            kind, wire, arg = gates.pop()
            if kind == CX:
                lines[arg] ^= lines[wire]
            elif kind == X:
                lines[wire] ^= ONE
            elif kind == P and arg < len(EIGHTHS):
                self.eighths[lines[wire]] += arg * sign
            elif kind == P:
                self.others[lines[wire]] += tape.angles[arg] * sign
            elif kind == H and fresh:
                self.add_product(lines[wire], fresh[0])
                lines[wire] = fresh.pop(0)
            elif kind == H and len(gates) > 1 and (*gates[-1][::2], *gates[-2][:2]) == (CX, wire, H, wire):
                self.add_product(lines[gates[-1][1]], lines[wire])  # H, CX, H is a CZ gate.
                del gates[-2:]
            else:
                raise Rejected("a gate is neither CX, X, CZ nor diagonal")

    def at_zero(self) -> Angle:
        """The phase when every variable is 0."""
        eighths = sum(count for parity, count in self.eighths.items() if parity & ONE)
        return sum((angle for parity, angle in self.others.items() if parity & ONE), EIGHTHS[eighths % 8])

    def is_constant(self) -> bool:
        """True only if the phase, modulo 2π, does not depend on the variables."""
        eighths: Counter[int] = Counter()
        others: dict[int, Angle] = {}
        for parity, count in self.eighths.items():
            eighths[parity >> 1] += -count if parity & ONE else count
        for parity, angle in self.others.items():
            others[parity >> 1] = others.get(parity >> 1, ZERO) + (-angle if parity & ONE else angle)
        for mask, angle in others.items():
            if mask and angle.eighths is None:
                return False
            eighths[mask] += angle.eighths or 0
        return _vanishes({mask: count % 8 for mask, count in eighths.items() if count % 8})


def _vanishes(eighths: Mapping[int, int]) -> bool:
    """Is the sum 0 modulo 8? As an integer, a parity is Σ x - 2 Σ xy + 4 Σ xyz - ..., so three degrees decide."""
    linear: Counter[int] = Counter()  # The sum of the counts of the parities with x must be 0 modulo 8.
    twos: Counter[int] = Counter()  # With x and y, modulo 4: for each x, the two binary digits as masks over y.
    units: Counter[int] = Counter()
    cubic: Counter[tuple[int, int]] = Counter()  # With x, y and z, modulo 2: for each x and y, a mask over z.
    for mask, count in eighths.items():
        support = list(ones(mask))
        for x in support:
            linear[x] += count
            if count & 2:
                twos[x] ^= mask
            if count & 1:
                twos[x] ^= units[x] & mask
                units[x] ^= mask
        for pair in combinations(support if count & 1 else (), 2):
            cubic[pair] ^= mask
    return not any([*(total % 8 for total in linear.values()), *twos.values(), *units.values(), *cubic.values()])
