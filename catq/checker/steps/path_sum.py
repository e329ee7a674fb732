"""One circuit, then the other undone, reduces to the identity as a sum over paths.

The second circuit is undone on the outputs, the asserted lines and the first lines of garbage of the first. Its
inputs must come back, its heap must be 0, and neither the other garbage nor the phase may depend on the inputs.
If it only discards its inputs and gives out heap, it is enough that the first circuit's outputs are 0.

There need be no data. `order` lists the inputs from the lowest variable up, which decides only what this costs.

Sound because the first dilation is then the second beside one fixed state of garbage, which has norm 1 as both keep
norms. With no path left that state is a phase, and the bound is on how far that phase moves with the inputs.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.terms.angles import Angle
from catq.algebra.terms.morphism import Morphism
from catq.checker.frames import padded
from catq.checker.paths.polynomials import FALSE, MOST_WORK, Polynomials
from catq.checker.paths.primitives import primitive, primitives
from catq.checker.paths.sums import PathSum
from catq.checker.schema import INPUT, Maybe
from catq.checker.senses import (
    NO_FUNCTIONS,
    Claim,
    Rejected,
    phase_distance,
)

SENSES = NO_FUNCTIONS
DATA = {"order": Maybe([INPUT])}


def check(before: Morphism, after: Morphism, data: Mapping[str, Any], claim: Claim) -> float:
    order = data.get("order")
    return PathMiter(before, after, range(len(before.dom)) if order is None else order, claim).distance()


class PathMiter:
    """The reduced sum. The circuits are equal if all of `wrong` is 0, and `spare` and the phase have no input."""

    def __init__(self, before: Morphism, after: Morphism, order: Sequence[int], claim: Claim, work: int = MOST_WORK):
        a, b = primitive(before), primitive(after)
        if sorted(order) != list(range(len(a.dom))):
            raise Rejected("`order` is not an order of the inputs")
        self.ring, self.claim, self.rounded = Polynomials(claim, work), claim, 0.0
        self.inputs = [self.ring.variable(level) for level in sorted(range(len(order)), key=order.__getitem__)]
        self.forgets = bool(b.dom and not b.size and not b.frame.zeros) and set(b.frame.inputs) <= set(b.frame.garbage)
        if not self.forgets:
            zeros, garbage = len(b.frame.zeros) - len(a.frame.zeros), len(b.frame.garbage) - len(a.frame.garbage)
            a, b = padded(a, max(0, zeros), max(0, garbage)), padded(b, max(0, -zeros))
        starts = dict(zip(a.frame.inputs, self.inputs, strict=True))
        self.sum = PathSum(self.ring, len(order), [starts.get(line, FALSE) for line in range(a.width)])
        self.phase = a.phase - b.phase
        self._run(a, range(a.width))
        ends = _ends(a)
        place = {} if self.forgets else dict(zip(_ends(b), ends, strict=False))
        if not self.forgets:
            self._run(to_netlist(b.but(frame=Frame.plain(b.width)).dagger()), place)
        self.sum.finish()
        wires = self.sum.wires
        if self.forgets:
            self.wrong, self.spare = [wires[line] for line in a.frame.outputs + a.frame.zeros], []
        else:
            goals = dict(zip(b.frame.inputs, self.inputs, strict=True))
            self.wrong = [self.ring.add(wires[place[line]], goals.get(line, FALSE)) for line in place]
            self.spare = [wires[line] for line in ends[len(place) :]]

    def _run(self, netlist: Netlist, place: Sequence[int] | Mapping[int, int]) -> None:
        for gate, lines in primitives(netlist, self.claim):
            if gate and gate.angle and gate.angle.radians:
                gate = gate._replace(angle=self._dyadic(gate.angle))
            self.sum.apply(gate, [place[line] for line in lines])

    def _dyadic(self, angle: Angle) -> Angle:
        """Files hold π/2^k as a float when k is large. Read such a float as that angle, and count the rounding."""
        mantissa, exponent = math.frexp(float(angle.radians) / math.pi)
        if exponent > -16 or abs(256 * mantissa - round(256 * mantissa)) > 1e-12:
            return angle
        self.rounded += 1e-14 * abs(float(angle.radians)) + 1e-300
        return Angle(angle.half_turns + Fraction(round(256 * mantissa), 2 ** (8 - exponent)), terms=angle.terms)

    def distance(self) -> float:
        ring, inputs = self.ring, (1 << len(self.inputs)) - 1
        if any(self.wrong):
            left = len(self.sum.paths)
            raise Rejected(f"{left:,} path variables do not reduce" if left else "the outputs differ")
        if self.forgets:
            return self.rounded
        if any(ring.support[f] & inputs for f in self.spare):
            raise Rejected("the garbage depends on the inputs")
        phase = self.sum.phase()
        if self.sum.paths:
            if ring.support[phase] & inputs or self.claim.exact_phase:
                raise Rejected(f"{len(self.sum.paths):,} path variables do not reduce")
            return self.rounded
        bound = self.rounded + ring.size(ring.add(phase, ring.negative(ring.at_zero[phase])))
        if bound > self.claim.tolerance:
            raise Rejected("the phase depends on the inputs")
        return bound + (phase_distance(self.phase + ring.angles[ring.at_zero[phase]]) if self.claim.exact_phase else 0)


def _ends(netlist: Netlist) -> list[int]:
    return [*netlist.frame.outputs, *sorted(netlist.frame.zeros), *netlist.frame.garbage]
