"""Less depth from the same gates, by letting each move ahead of those that commute with it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.tape import CX, FENCE, SX, P, Tape, X
from catq.algebra.terms.morphism import Morphism
from catq.checker.proof import Step
from catq.optimizer.context import Context

_AXES = {P: "Z", X: "X", SX: "X"}
_ROUNDS = 4
_Ports = list[tuple[int, str]]
"""A gate's lines, each with the axis about which the gate commutes there, or "" for none."""


def schedule(circuit: Morphism, context: Context) -> Sequence[Step]:
    """Pack the gates towards the end and towards the start by turns, each time in the order that the last left."""
    tape, gates = Tape.of(circuit), list[_Ports]()
    for kind, wire, arg in tape.gates():
        if kind == FENCE:
            gates.append([(line, "") for line in tape.fences[arg][1]])
        else:
            gates.append([(wire, "Z"), (arg, "X")] if kind == CX else [(wire, _AXES.get(kind, ""))])
    order = np.arange(len(gates))
    for _ in range(_ROUNDS):
        order = order[::-1]
        order = order[np.argsort(_layers([gates[at] for at in order.tolist()], tape.width), kind="stable")]
    return [Step("pauli", lower(circuit).take(order), note="reorder gates that commute")]


def _layers(gates: list[_Ports], width: int) -> list[int]:
    """The first layer that is free on each gate's lines, after all that it does not commute with."""
    axis, opens, taken = [""] * width, [0] * width, [set[int]() for _ in range(width)]
    layers = []
    for ports in gates:
        for line, own in ports:
            if not own or own != axis[line]:
                axis[line], opens[line], taken[line] = own, max(taken[line], default=opens[line] - 1) + 1, set()
            while opens[line] in taken[line]:
                opens[line] += 1
        layer = max((opens[line] for line, _ in ports), default=0)
        while any(layer in taken[line] for line, _ in ports):
            layer += 1
        for line, _ in ports:
            taken[line].add(layer)
        layers.append(layer)
    return layers
