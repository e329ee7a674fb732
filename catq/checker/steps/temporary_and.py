"""A CCZ gate equals, as a channel, one fixed circuit with four T gates. There is no data.

The circuit computes the AND of two lines on a heap line, applies CZ from there to the third, and uncomputes by
measuring (Jones, arXiv:1212.5069; Gidney, arXiv:1709.06648).

Sound because measuring the AND in the X basis leaves either nothing or a CZ on the two lines, which the outcome
undoes. The tests compare the two channels as matrices.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.effects import If, MeasureInto
from catq.algebra.terms.gates import CCZ, CX, CZ, H, Sdg, T, Tdg
from catq.algebra.terms.morphism import Morphism
from catq.algebra.terms.objects import bit, qubit
from catq.checker.senses import Claim, Rejected, Sense

SENSES = (Sense.CHANNEL,)
DATA: dict[str, Any] = {}

_AND = [H.on(3), T.on(3), CX.on(0, 3), Tdg.on(3), CX.on(1, 3), T.on(3), CX.on(0, 3), Tdg.on(3), H.on(3), Sdg.on(3)]
_UNCOMPUTE = [H.on(3), MeasureInto.on(3, 4), If(CZ).on(4, 0, 1)]

MEASURED_CCZ = Netlist(qubit**4 @ bit, [*_AND, CZ.on(3, 2), *_UNCOMPUTE], inputs=range(3), outputs=range(3))


def check(before: Morphism, after: Morphism, data: Mapping[str, Any], claim: Claim) -> float:
    if (before, after) != (CCZ, MEASURED_CCZ):
        raise Rejected("the circuits are not CCZ and its measured form")
    return 0.0
