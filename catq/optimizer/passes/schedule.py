"""Less depth from the same gates, by letting each move ahead of those that commute with it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.tape import CX, FENCE, SX, P, Tape, X
from catq.algebra.terms.morphism import Morphism
from catq.analysis.layering import Ports, first_layers
from catq.checker.proof import Step
from catq.optimizer.context import Context

_AXES = {P: "Z", X: "X", SX: "X"}
_ROUNDS = 4


def schedule(circuit: Morphism, context: Context) -> Sequence[Step]:
    """Pack the gates towards the end and towards the start by turns, each time in the order that the last left."""
    tape, gates = Tape.of(circuit), list[Ports]()
    for kind, wire, arg in tape.gates():
        if kind == FENCE:
            gates.append([(line, "") for line in tape.fences[arg][1]])
        else:
            gates.append([(wire, "Z"), (arg, "X")] if kind == CX else [(wire, _AXES.get(kind, ""))])
    order = np.arange(len(gates))
    for _ in range(_ROUNDS):
        order = order[::-1]
        order = order[np.argsort(first_layers([gates[at] for at in order.tolist()], tape.width), kind="stable")]
    return [Step("pauli", lower(circuit).take(order), note="reorder gates that commute")]
