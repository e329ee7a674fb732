"""Fewer Toffoli gates with ancillas: an AND is computed once, and measured away (Gidney, arXiv:1709.06648)."""

from __future__ import annotations

import heapq
import random
from collections import defaultdict
from collections.abc import Iterator, Sequence

from catq.algebra.netlists.expansion import flatten
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.boxes import Subroutine
from catq.algebra.terms.effects import If, MeasureInto
from catq.algebra.terms.gates import CCX, CX, CZ, H, X
from catq.algebra.terms.morphism import Id, Morphism, Placed
from catq.algebra.terms.objects import bit, qubit
from catq.analysis.controlled_gates import with_gates
from catq.checker.paths.booleans import Formulas, Function
from catq.checker.paths.values import Values
from catq.checker.proof import Step
from catq.checker.steps.ancillas import on_heap
from catq.optimizer.context import Context
from catq.optimizer.passes.gadgets import borrowing, folded, in_one_layer, one_layer
from catq.optimizer.passes.merge import merged
from catq.optimizer.passes.toffolis import widened
from catq.optimizer.reversible.whole import TOFFOLIS, lower_but_toffolis, opening, toffoli_gates, windows
from catq.optimizer.tcount import cubic, rank

_UNCOMPUTE = [H.on(2), MeasureInto.on(2, 3), If(CZ).on(3, 0, 1), If(X).on(3, 2)]
_AND_AND_BACK = Netlist(qubit**3 @ bit, [CCX.on(0, 1, 2), *_UNCOMPUTE], inputs=range(3), outputs=range(3))
_IDLE, _MEASURED = Subroutine("idle", Id(3)), Subroutine("AND and back", _AND_AND_BACK)

_SMALLEST_WINDOW, _LARGEST_WINDOW, _WINDOW_BUDGET = 40, 400, 100_000
"""The budget is the Toffoli gates of a window times those of the circuit, as feed-forward grows with a window."""
_WORK_PER_TOFFOLI, _MOST_WORK = 20_000_000, 20_000_000_000


def _toffolis(netlist: Netlist) -> Iterator[tuple[int, frozenset[Function], bool, bool]]:
    """For each Toffoli gate: its place, the values of its controls, and whether its target is 0 before and after."""
    values = Values(netlist.frame, Formulas())
    for at, (op, lines) in enumerate(netlist.gates()):
        was_zero = op == CCX and values.known(lines[2]) == 0
        values.apply(op, lines)
        if op in TOFFOLIS:
            yield (
                at,
                frozenset(values.on[line] for line in lines[:2]),
                was_zero,
                op == CCX and values.known(lines[2]) == 0,
            )


def sharing(circuit: Morphism, context: Context) -> Sequence[Step]:
    """Toffoli gates whose controls have the same values read their AND from an ancilla."""
    netlist, uses = lower_but_toffolis(circuit), defaultdict[frozenset[Function], list[tuple[int, bool]]](list)
    for at, controls, _, ends_zero in _toffolis(netlist):
        uses[controls].append((at, ends_zero))
    groups = [[at for at, _ in each] for each in uses.values() if sum(not free for _, free in each) > 1]
    if not (group_of := {at: group for group in groups for at in group}):
        return []
    gates, free, held, width = list[Placed](), list[int](), dict[int, int](), netlist.width
    for at, (op, lines) in enumerate(netlist.gates()):
        if (group := group_of.get(at)) is None:
            gates.append(op.on(*lines))
            continue
        if at == group[0]:
            held[at], width = (heapq.heappop(free), width) if free else (width, width + 1)
            gates.append(CCX.on(*lines[:2], held[at]))
        gates.append((CX if op == CCX else CZ).on(ancilla := held[group[0]], lines[2]))
        if at == group[-1]:
            gates.append(CCX.on(*lines[:2], ancilla))
            heapq.heappush(free, ancilla)
    wide = with_gates(netlist.but(frame=widened(netlist.frame, width - netlist.width)), gates)
    return [*opening(circuit, context), Step("heap", wide, note="compute each AND once")]


def measuring(circuit: Morphism, context: Context) -> Sequence[Step]:
    """A Toffoli gate that leaves its target 0 becomes a measurement and a CZ gate that depends on it.

    On a target that is 0, computing the AND and measuring it away does nothing. Its Toffoli gate cancels this one.
    """
    netlist = flatten(circuit)
    if not (last := {at for at, _, was_zero, ends_zero in _toffolis(netlist) if ends_zero and not was_zero}):
        return []
    gates = [
        each.on(*lines) for at, (op, lines) in enumerate(netlist.gates()) for each in [op] + [_IDLE] * (at in last)
    ]
    marked = with_gates(netlist, gates)
    redone = marked.but(ops=[_MEASURED if op == _IDLE else op for op in marked.ops])
    chain = [Step("path_sum", on_heap(_MEASURED, 1), backward=True)]
    spliced = borrowing(redone, {_MEASURED: [Step("structure", _AND_AND_BACK, {"open": "flat"})]})
    assert isinstance(spliced.to, Netlist)
    twice = {at + index * (len(_UNCOMPUTE) + 1) + each for index, at in enumerate(sorted(last)) for each in (0, 1)}
    return [
        Step("structure", marked, {"open": "flat"}),
        Step("ancillas", redone, {"chains": [(marked.ops.index(_IDLE), 1, chain)]}),
        spliced,
        Step(
            "heap",
            spliced.to.take([at for at in range(len(spliced.to.op)) if at not in twice]),
            note="uncompute by measuring",
        ),
    ]


def cubic_forms(circuit: Morphism, context: Context) -> Sequence[Step]:
    """Hadamard gates become measurements, so that all Toffoli gates are one cubic form, which gets few terms."""
    netlist = lower_but_toffolis(circuit)
    total, work = max(int(toffoli_gates(netlist).sum()), 1), max(context.work, 1)
    most = min(max(_SMALLEST_WINDOW, work * _WINDOW_BUDGET // total), _LARGEST_WINDOW)
    parts, chosen = windows(netlist, most, with_rotations=False)
    rate = work * min(_WORK_PER_TOFFOLI, _MOST_WORK // total)
    ops = {part: Subroutine("window", parts.cut(part)) for part in chosen}
    chains = {op: _with_few_terms(op, rate, context) for op in dict.fromkeys(ops.values()) if not context.stopped}
    if not (ops := {part: op for part, op in ops.items() if chains.get(op)}):
        return []
    whole = folded(parts, ops)
    return [Step("structure", whole, {"open": "lowered"}), borrowing(whole, {op: chains[op] for op in ops.values()})]


def _with_few_terms(window: Morphism, rate: int, context: Context) -> list[Step]:
    """Merged rotations need fewer Hadamard gates, but they may no longer be a sum of Toffoli gates."""
    count = int(toffoli_gates(lower_but_toffolis(window)).sum())
    for start in (merged(window, tolerance=0.0), window):
        head, layer, tail = one_layer(start)
        if not cubic.quadratic_part(layer.points):
            found = rank.fewest_terms(layer.points, rate * count, random.Random(context.seed), context)
            return in_one_layer(head, layer, tail, found, temporary_ands=False) if len(found.terms) < count else []
    return []
