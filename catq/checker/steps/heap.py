"""The two circuits have the same paths, given that the heap starts in 0; see `catq.checker.paths.values`.

This covers gates and controls that known values make idle, phases that an uncomputation takes back, assertions
that always hold, lines that stay 0, and ancillas that share a line.

Data: with `diagrams`, functions are compared as decision diagrams, not as formulas.

Sound because the two sums over paths then have the same variables and, for each value of those, the same amplitude
up to one phase, the same outputs and the same verdict of the assertions; and the same pairs of paths interfere.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from catq.algebra.netlists.expansion import flatten
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.angles import ZERO, Angle
from catq.algebra.terms.morphism import Morphism
from catq.checker.paths.booleans import Booleans, Diagrams, Formulas, Function
from catq.checker.paths.values import Values
from catq.checker.schema import FLAG
from catq.checker.senses import NO_FUNCTIONS, Claim, Rejected

SENSES = NO_FUNCTIONS
DATA = {"diagrams": FLAG}


def check(before: Morphism, after: Morphism, data: Mapping[str, Any], claim: Claim) -> float:
    booleans: Booleans = Diagrams(claim.keep_time) if data.get("diagrams") else Formulas()
    a, b = flatten(before), flatten(after)
    left, right = _followed(a, booleans, claim), _followed(b, booleans, claim)
    for (what, ours), theirs in zip(_ends(a, left).items(), _ends(b, right).values(), strict=True):
        if ours != theirs:
            raise Rejected(f"{what} differ")
    weights: dict[Function, Angle] = defaultdict(Angle, {booleans.one: a.phase - b.phase})
    left.turns.subtract(right.turns)
    for (condition, angle), times in left.turns.items():
        if times:
            weights[condition] += angle * times
    if (phase := booleans.constant(weights)) is None:
        raise Rejected("the phases of the paths differ")
    if claim.exact_phase and phase.reduced() != ZERO:
        raise Rejected("the global phases differ")
    return 0.0


def _followed(netlist: Netlist, booleans: Booleans, claim: Claim) -> Values:
    values = Values(netlist.frame, booleans)
    for op, lines in netlist.gates():
        claim.keep_time()
        values.apply(op, lines)
    return values


def _ends(netlist: Netlist, values: Values) -> dict[str, object]:
    """All but the phases. To leak a constant, or to assert that 0 is 0, does nothing."""
    frame, on, zero, one = netlist.frame, values.on, values.booleans.zero, values.booleans.one
    return {
        "the gates that make superpositions": values.events,
        "the outputs": [on[line] for line in frame.outputs],
        "the values asserted to be 0": {on[line] for line in frame.zeros} - {zero},
        "the values measured or discarded": values.leaked.union(on[line] for line in frame.garbage) - {zero, one},
    }
