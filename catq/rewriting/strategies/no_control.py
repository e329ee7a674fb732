"""Letting a control pass by the subroutines that say that they need none, where that can be proved.

Giles takes the flag on trust. Here the flagged calls of a branch must come to nothing when they run by themselves.
"""

from __future__ import annotations

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.boxes import Subroutine
from catq.algebra.terms.gates import Phase
from catq.algebra.terms.morphism import Choice, Id, Morphism
from catq.checker.proof import Step
from catq.checker.senses import Claim, Sense
from catq.checker.steps.branches import branch
from catq.rewriting.laws.deciding import derive


def needs_no_control(op: Morphism) -> bool:
    return isinstance(op, Subroutine) and op.no_control


def without_control(op: Morphism) -> list[Step]:
    """Steps from a controlled circuit to one in which only its other gates are controlled. Empty if that is wrong."""
    if not isinstance(op, Choice) or not op.is_unitary or isinstance(op.then, Id) == isinstance(op.otherwise, Id):
        return []
    value, inner = ("1", op.then) if isinstance(op.otherwise, Id) else ("0", op.otherwise)
    while isinstance(inner, Subroutine) and not inner.no_control:
        inner = inner.body
    body = to_netlist(inner)
    if not body.frame.is_plain or not any(map(needs_no_control, body.ops)):
        return []
    gates = [
        each.on(*(line + 1 for line in lines))
        if needs_no_control(each)
        else each.controlled(value).on(0, *(line + 1 for line in lines))
        for each, lines in body.gates()
    ]
    lifted = Netlist(op.dom, gates + [Phase(body.phase).controlled(value).on(0)] * bool(body.phase))
    data: dict[str, object] = {"control": 0}
    for name, case in (("then", "1"), ("otherwise", "0")):
        if (step := derive(branch(to_netlist(op), 0, case), branch(lifted, 0, case), Claim(Sense.PHASE, 0.0))) is None:
            return []
        data[name] = [step]
    return [Step("branches", lifted, data, note="subroutines that need no control")]
