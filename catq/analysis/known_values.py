"""Gates made smaller by what is known from the heap: controls that always or never hold, and fixed targets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from catq.algebra.netlists.conversion import Builder, to_netlist
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.angles import ZERO
from catq.algebra.terms.effects import If, Reset
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import Phase
from catq.algebra.terms.morphism import Morphism, Trait, as_controlled
from catq.checker.paths.booleans import Formulas
from catq.checker.paths.moves import FLIP, MIX, TURN, moves
from catq.checker.paths.values import Values


def propagated(netlist: Netlist) -> Netlist:
    """A flat netlist without the gates and controls that have nothing to do. One sweep.

    Where there is garbage anyway, a line whose assertion always holds becomes garbage too.
    """
    frame = netlist.frame
    values, builder = Values(frame, Formulas()), Builder(frame.lines)
    builder.phase = netlist.phase
    for op, lines in netlist.gates():
        _add_simplified(op, lines, values, builder)
    if netlist.traits & Trait.GARBAGE:
        frame = replace(frame, zeros=tuple(line for line in frame.zeros if values.known(line) != 0))
    return builder.finish().but(frame=frame, registers=netlist.registers)


def _add_simplified(op: Morphism, lines: Sequence[int], values: Values, builder: Builder) -> None:
    """Write what is left of one gate, and follow that."""
    own = moves(op)
    if own is None:
        if op != Reset or values.known(lines[0]) != 0:
            builder.gate(op, lines)
            values.apply(op, lines)
        return
    if isinstance(op, If) and all(values.known(line) is not None for line in lines[: len(op.pattern)]):
        _add_branch(op, lines, values, builder)
        return
    op, lines = _with_fewer_controls(op, lines, values)
    acting = {move.kind for move in moves(op) or () if values.condition(move.controls, lines) != values.booleans.zero}
    before = [values.on[line] for line in lines]
    values.apply(op, lines)
    if MIX in acting or TURN in acting or (FLIP in acting and before != [values.on[line] for line in lines]):
        builder.gate(op, lines)


def _add_branch(op: If, lines: Sequence[int], values: Values, builder: Builder) -> None:
    """The branch that known bits select."""
    count = len(op.pattern)
    holds = [values.known(line) for line in lines[:count]] == list(map(int, op.pattern))
    branch = to_netlist(op.then if holds else op.otherwise)
    builder.phase += branch.phase
    for inner, ports in branch.gates():
        _add_simplified(inner, [lines[count + port] for port in ports], values, builder)


def _with_fewer_controls(op: Morphism, lines: Sequence[int], values: Values) -> tuple[Morphism, Sequence[int]]:
    """Drop each control that always holds or repeats another. A diagonal gate on a known target becomes a phase."""
    pattern, body = as_controlled(op)
    seen, controls = {values.booleans.one}, {}
    for line, value in zip(lines, pattern, strict=False):
        if (literal := values.literal(line, int(value))) not in seen:
            seen.add(literal)
            controls[line] = value
    targets = lines[len(pattern) :]
    if len(targets) == 1 and (target := values.known(targets[0])) is not None and _is_diagonal(body):
        turns = [move.angle for move in moves(body) or () if target or not move.controls]
        body, targets = Phase(sum(turns, ZERO)), ()
    elif len(controls) == len(pattern):
        return op, lines
    return body.controlled("".join(controls.values())), [*controls, *targets]


def _is_diagonal(body: Morphism) -> bool:
    return isinstance(body, Gate) and all(move.kind == TURN for move in moves(body) or ())
