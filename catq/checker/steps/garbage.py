"""The two circuits have the same gates, apart from those that no output can feel. There is no data.

Going backwards, a line is *lost* if the rest of the circuit ignores its state, and *read* if the rest would
do the same after a measurement of it. A gate is not felt if it changes only lost lines, and its other lines,
on which it is diagonal, are read or lost.

Sound because such a gate keeps the trace and the basis states of its other lines. Once the lost lines are traced out
it only dephases those, and a measurement hides that. An assertion reads its line, so no gate that it feels can go.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from catq.algebra.netlists.expansion import flatten
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.effects import MeasureInto, Reset
from catq.algebra.terms.morphism import Morphism
from catq.algebra.terms.objects import BIT
from catq.checker.paths.moves import MIX, moves
from catq.checker.senses import Claim, Rejected, Sense
from catq.checker.steps.structure import same_gates

SENSES = (Sense.CHANNEL,)
DATA: dict[str, Any] = {}

LOST, READ, COHERENT = range(3)


def check(before: Morphism, after: Morphism, data: Mapping[str, Any], claim: Claim) -> float:
    a, b = flatten(before), flatten(after)
    if a.frame != b.frame:
        raise Rejected("the lines begin or end differently")
    if not same_gates(light_cone(a), light_cone(b)):
        raise Rejected("the gates that reach the outputs differ")
    return 0.0


def light_cone(netlist: Netlist) -> Netlist:
    """The gates of a flat netlist that its outputs and assertions can feel. Linear time."""
    frame = netlist.frame
    need = [LOST] * netlist.width
    for line in frame.outputs:
        need[line] = READ if frame.lines.kinds[line] == BIT else COHERENT
    for line in frame.zeros:
        need[line] = READ
    gates = list(netlist.gates())
    kept = [at for at in reversed(range(len(gates))) if _is_felt(*gates[at], need)]
    return netlist.take(kept[::-1])


def _is_felt(op: Morphism, lines: tuple[int, ...], need: list[int]) -> bool:
    """Must this gate stay? If so, turn what is needed of its lines after it into what is needed before it."""
    incoherent = all(need[line] != COHERENT for line in lines)
    if (own := moves(op)) is not None:
        changed = {lines[port] for move in own for port in move.targets}
        if incoherent and all(need[line] == LOST for line in changed):
            return False
        classical = incoherent and all(move.kind != MIX for move in own)
        for line in lines:
            need[line] = COHERENT if line in changed and not classical else max(need[line], READ)
    elif op in (MeasureInto, Reset):
        if incoherent and need[lines[-1]] == LOST:
            return False
        need[lines[0]] = READ
        need[lines[-1]] = LOST
    else:
        for line in lines:
            need[line] = COHERENT
    return True
