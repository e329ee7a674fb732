"""Cancelling and joining flips under any controls, across the gates that commute with them.

The *cube* of a gate is the value that each of its controls must have. It is read through the X gates that came
before, so those are in nobody's way. Two flips of one target cancel if their cubes are equal, and are one flip if the
cubes differ in one line.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import H, X, Z
from catq.algebra.terms.morphism import Morphism, Placed, as_controlled
from catq.analysis.controlled_gates import is_diagonal, with_gates
from catq.analysis.parts import Parts
from catq.checker.proof import Step
from catq.checker.senses import Claim, Rejected, Sense
from catq.checker.steps import heap
from catq.optimizer.context import Context
from catq.optimizer.reversible.whole import lower_but_toffolis, opening, with_hadamards_pushed

_LOOK_BACK = 64
_SHORTEST = 32
_Cube = dict[int, int]


class _Seen(NamedTuple):
    """A gate. It commutes with Z or X on each line that `axes` says. Only X and Z under controls have a `cube`."""

    axes: dict[int, str]
    cube: _Cube | None
    target: int | None
    flipped: frozenset[int]
    """Its lines that have had an odd number of X gates."""


def cancelling(circuit: Morphism, context: Context) -> Sequence[Step]:
    """Remove pairs of equal flips, and join those that differ in one control."""
    steps, netlist = list(opening(circuit, context)), lower_but_toffolis(circuit)
    gone, splits = _pairs(netlist)
    if gone:
        steps += _removing(netlist)
    elif splits:
        parts = Parts(netlist, np.arange(len(netlist.op)), lowered=False)
        chains = {
            at: [Step("heap", _on_lines(gates, parts.lines(at)), {"diagrams": True})] for at, gates in splits.items()
        }
        steps += parts.replaced(chains, "split off what a neighbour cancels")
        steps += _removing(to_netlist(steps[-1].to))
    return steps


def _on_lines(gates: Sequence[Placed], lines: list[int]) -> Netlist:
    return Netlist(len(lines), [gate.body.on(*map(lines.index, gate.wires)) for gate in gates])


def _removing(netlist: Netlist) -> list[Step]:
    """The checker's formulas lose track of very long sums, and then the circuit is taken in halves."""
    gone = _pairs(netlist)[0]
    if not gone:
        return []
    result = netlist.take(np.setdiff1d(np.arange(len(netlist.op)), list(gone)))
    steps = [Step("heap", apart := _with_hadamards_apart(result), note="cancel equal gates")]
    try:
        heap.check(netlist, apart, {}, Claim(Sense.CHANNEL))
    except Rejected:
        if len(netlist.op) < _SHORTEST:
            return []
        parts = Parts(netlist, np.arange(len(netlist.op)) >= len(netlist.op) // 2, lowered=False)
        return parts.replaced({half: _removing(parts.cut(half)) for half in (0, 1)}, "cancel equal gates")
    return steps if apart is result else [*steps, Step("pauli", with_hadamards_pushed(result))]


def _with_hadamards_apart(netlist: Netlist) -> Netlist:
    """The checker takes back two Hadamard gates in a row, which it would not have done with gates between them."""
    if H not in netlist.ops:
        return netlist
    gates, last = list[Placed](), dict[int, Morphism]()
    for op, lines in netlist.gates():
        gates += [X.on(*lines)] * 2 if op == H and last.get(lines[0]) == H else []
        gates.append(op.on(*lines))
        last |= dict.fromkeys(lines, op)
    return with_gates(netlist, gates) if len(gates) > len(netlist.op) else netlist


def _pairs(netlist: Netlist) -> tuple[set[int], dict[int, list[Placed]]]:
    """The gates that cancel, and for some others two gates with their effect, of which one would cancel."""
    seen, along = list[_Seen](), defaultdict[int, list[int]](list)
    gone, splits, taken, flipped = set[int](), dict[int, list[Placed]](), set[int](), set[int]()
    for at, (op, lines) in enumerate(netlist.gates()):
        seen.append(gate := _seen(op, lines, flipped))
        if op == X:
            flipped ^= {lines[0]}
        partners = [] if gate.cube is None else _partners(gate, seen, along)
        if (twin := next((other for other in partners if seen[other].cube == gate.cube), None)) is not None:
            gone |= {at, twin}
            for line in lines:
                del along[line][bisect_left(along[line], twin)]
            continue
        if (other := next((other for other in partners if other not in taken), None)) is not None:
            small, large = sorted((at, other), key=lambda each: len(seen[each].axes))
            splits[large] = _split(seen[large], seen[small])
            taken |= {at, other}
        for line in lines:
            along[line].append(at)
    return gone, splits


def _seen(op: Morphism, lines: Sequence[int], flipped: set[int]) -> _Seen:
    pattern, body = as_controlled(op)
    axis = "X" if body == X else "Z" if isinstance(body, Gate) and len(body.dom) == 1 and is_diagonal(body) else ""
    control = "Z" if axis else ""  # The checker's formulas name what any other gate makes after its controls.
    axes = {line: control if port < len(pattern) else axis for port, line in enumerate(lines)}
    values = pattern + "1" * (body == Z)
    cube = {line: int(value) ^ (line in flipped) for line, value in zip(lines, values, strict=False)}
    return _Seen(
        axes, cube if body in (X, Z) else None, lines[-1] if body == X else None, frozenset(flipped.intersection(lines))
    )


def _partners(gate: _Seen, seen: Sequence[_Seen], along: dict[int, list[int]]) -> list[int]:
    """The earlier gates, latest first, that are equal or can be joined, where the smaller can reach the other."""
    free: dict[int, list[int]] = {}
    for line, axis in gate.axes.items():
        free[line] = []
        for at in islice(reversed(along[line]), _LOOK_BACK):
            if seen[at].axes[line] != axis and seen[at].cube != {}:
                break
            free[line].append(at)
    limits = {line: along[line][-len(ats) - 1] if len(ats) < len(along[line]) else -1 for line, ats in free.items()}
    own, found = gate.cube or {}, []
    for at in free[next(reversed(gate.axes))]:
        other = seen[at]
        if other.cube is None or other.target != gate.target:
            continue
        differing = {line for line, _ in own.items() ^ other.cube.items()}
        is_joined = len(differing) == 1 and gate.target is not None and own and other.cube
        if (is_joined or not differing) and all(at > limits[line] for line in gate.axes if line in other.axes):
            found.append(at)
    return found


def _split(large: _Seen, small: _Seen) -> list[Placed]:
    """The larger gate as the joined one and the smaller one."""
    assert large.cube is not None and small.cube is not None and large.target is not None
    joined = {n: v if n in small.cube else 1 - v for n, v in large.cube.items() if small.cube.get(n, v) == v}
    return [
        X.controlled("".join(str(value ^ (line in large.flipped)) for line, value in cube.items())).on(
            *cube, large.target
        )
        for cube in (joined, small.cube)
    ]


def with_open_controls(netlist: Netlist) -> Netlist:
    """A classical circuit with its X gates moved on as far as they go, by opening and closing controls."""
    gates, flipped = list[Placed](), set[int]()
    for op, lines in netlist.gates():
        pattern, body = as_controlled(op)
        if op == X:
            flipped ^= {lines[0]}
        elif body == X:
            values = (str(int(value) ^ (line in flipped)) for value, line in zip(pattern, lines, strict=False))
            gates.append(X.controlled("".join(values)).on(*lines))
        else:
            gates += [*(X.on(line) for line in lines if line in flipped), op.on(*lines)]
            flipped.difference_update(lines)
    return with_gates(netlist, gates + [X.on(line) for line in sorted(flipped)])
