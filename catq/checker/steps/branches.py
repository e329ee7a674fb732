"""Two circuits that use one wire only as a control are equal if they are when it is 1, and when it is 0.

Data: `control` is the wire. `then` and `otherwise` are the steps from the `branch` of the first circuit to
that of the second, with the global phase.

Sound because Green's conditional laws gather each circuit into one conditional. Its matrix has the two branches
as blocks on the diagonal, so its distance from another such matrix is the larger of those between their blocks.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from catq.algebra.netlists.conversion import Builder, to_netlist
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.boxes import Repeat
from catq.algebra.terms.morphism import Choice, Morphism, Trait, as_controlled
from catq.checker.core import check_chain
from catq.checker.schema import CHAIN, INPUT
from catq.checker.senses import OPERATORS, Claim, Rejected, has_garbage

SENSES = OPERATORS
DATA = {"control": INPUT, "then": CHAIN, "otherwise": CHAIN}


def check(before: Morphism, after: Morphism, data: Mapping[str, Any], claim: Claim) -> float:
    inner, control, bounds = claim.under_control(), data["control"], []
    for name, value in (("then", "1"), ("otherwise", "0")):
        start, end = (branch(to_netlist(circuit), control, value) for circuit in (before, after))
        bounds.append(check_chain(start, data[name], end, inner, f"where the control is {value}"))
    return max(bounds)


def branch(netlist: Netlist, control: int, value: str) -> Netlist:
    """What a plain netlist does when the line `control` holds `value`. That line stays, and is idle."""
    if not netlist.frame.is_plain or netlist.traits & Trait.FOREIGN or has_garbage(netlist):
        raise Rejected("only a circuit that keeps its qubits in place has branches")
    builder, row = Builder(netlist.dom), list(range(netlist.width))
    builder.phase = netlist.phase
    for op, lines in netlist.gates():
        part = _given(op, lines.index(control), value) if control in lines else op
        if part is not None:
            others = [line for line in lines if line != control]
            for line, moved in zip(others, builder.add(part, [row[line] for line in others]), strict=True):
                row[line] = moved
    return builder.finish(row)


def _given(op: Morphism, port: int, value: str) -> Morphism | None:
    """What is left of an op when its wire `port` holds `value`, or None if it does nothing."""
    pattern, body = as_controlled(op)
    if port < len(pattern):
        return body.controlled(pattern[:port] + pattern[port + 1 :]) if pattern[port] == value else None
    if port == len(pattern) and isinstance(body, Choice):
        return (body.then if value == "1" else body.otherwise).controlled(pattern)
    if not pattern and isinstance(body, Repeat):
        once = _given(body.body, port, value)
        return None if once is None else Repeat(once, body.times)
    raise Rejected("a gate uses the control as a target")
