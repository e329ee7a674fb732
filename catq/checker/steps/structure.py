"""The two circuits are one diagram: they differ by the symmetric monoidal axioms alone.

Data: `open` may be "names", "flat" or "lowered", to unfold subroutines, also repetitions and conditionals, or also
gates, on both sides first. "narrow" takes from each branching op the wires that it leaves alone. `lines` may give,
for each line of the first netlist, its number in the second; by default the numbers agree.

Sound because unfolding and renumbering keep the meaning, and two netlists in which every line begins, meets gates and
ends alike differ only in the order of gates that share no line.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.expansion import expand, flatten, narrowed
from catq.algebra.netlists.framing import renumbered
from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.boxes import Subroutine
from catq.algebra.terms.morphism import Morphism
from catq.checker.schema import NUMBER, Maybe
from catq.checker.senses import NO_FUNCTIONS, Claim, Rejected

SENSES = NO_FUNCTIONS
DATA = {"open": Maybe({"names", "flat", "lowered", "narrow"}), "lines": Maybe([NUMBER])}


def _unnamed(circuit: Morphism) -> Netlist:
    return expand(circuit, lambda op: op.body if isinstance(op, Subroutine) else None)


_OPEN: dict[str | None, Callable[[Morphism], Netlist]]
_OPEN = {None: to_netlist, "names": _unnamed, "flat": flatten, "lowered": lower}
_OPEN["narrow"] = lambda circuit: expand(circuit, narrowed)


def check(before: Morphism, after: Morphism, data: Mapping[str, Any], claim: Claim) -> float:
    a, b = (_OPEN[data.get("open")](circuit) for circuit in (before, after))
    if (lines := data.get("lines")) is not None:
        if sorted(lines) != list(range(b.width)):
            raise Rejected("`lines` is not a renumbering of the lines")
        b = renumbered(b, lines)
    if _ends(a) != _ends(b):
        raise Rejected("the lines begin or end differently")
    if claim.exact_phase and (a.phase - b.phase).eighths != 0:
        raise Rejected("the global phases differ")
    if not same_gates(a, b):
        raise Rejected("the gates differ")
    return 0.0


def _ends(netlist: Netlist) -> tuple[object, ...]:
    frame = netlist.frame
    return frame.lines, frame.inputs, frame.outputs, sorted(frame.zeros)


def same_gates(a: Netlist, b: Netlist) -> bool:
    """Does every line meet the same gates in the same order? A gate on no line must be in the same order too."""
    number = {op: index for index, op in enumerate(a.ops)}
    translate = np.array([number.get(op, -1) for op in b.ops], dtype=np.int64)
    ops_a, ops_b = a.op, translate[b.op]
    if (len(a.op), len(a.wires)) != (len(b.op), len(b.wires)):
        return False
    (line_a, gate_a, port_a), (line_b, gate_b, port_b) = _by_line(a), _by_line(b)
    partner = np.zeros(len(a.op), dtype=np.int64)
    partner[gate_a] = gate_b
    return (
        np.array_equal(line_a, line_b)
        and np.array_equal(port_a, port_b)
        and np.array_equal(ops_a[gate_a], ops_b[gate_b])
        and np.array_equal(partner[gate_a], gate_b)
        and np.array_equal(ops_a[a.arity[a.op] == 0], ops_b[b.arity[b.op] == 0])
    )


def _by_line(netlist: Netlist) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each place where a gate touches a line, line by line: the line, the gate, and which of its wires it is."""
    order = np.argsort(netlist.wires, kind="stable")
    gate = np.repeat(np.arange(len(netlist.op)), netlist.arity[netlist.op])[order]
    return netlist.wires[order], gate, order - netlist.starts[gate]
