"""How large a circuit is, once lowered. A Toffoli gate counts as 6 CX and 7 T, a swap as 3 CX.

Subroutines and repetitions are counted as if they were unfolded, without unfolding them.

>>> from catq import CCX, Repeat
>>> counts(CCX)
Counts(cx=6, t=7, gates=15, depth=11, qubits=3, toffoli=1)
>>> counts(Repeat(CCX, 10**9)).cx
6000000000
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from catq.algebra.counting import maxplus
from catq.algebra.counting.maxplus import Matrix
from catq.algebra.counting.outline import Block, blocks, outline, qubits
from catq.algebra.counting.toffolis import toffoli_count
from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.boxes import Barrier
from catq.algebra.terms.effects import Flow
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import CX, Rz, T, Tdg
from catq.algebra.terms.morphism import Morphism
from catq.support.limits import require

_Tally = tuple[int, int, int]
_Weight = Callable[[Morphism], bool]
_START, _END = -2, -1
"""The rows after those of the lines: where heap lines begin, and the deepest of the lines that have ended."""


@dataclass(frozen=True)
class Counts:
    """A circuit's size. `t` counts every non-Clifford rotation. A barrier is free. Each branch or loop counts once."""

    cx: int
    t: int
    gates: int
    depth: int
    qubits: int
    toffoli: int = field(default=0, compare=False)
    """The Toffoli gates before lowering. The other counts include what these are lowered to."""


def counts(circuit: Morphism) -> Counts:
    """Count a circuit in the basis CX, H, X, SX, Z, S, Sdg, T, Tdg and Rz."""
    netlist = outline(circuit)
    return Counts(*tally(netlist), depth(netlist), qubits(netlist), toffoli_count(circuit))


def tally(lowered: Netlist) -> _Tally:
    """The `cx`, `t` and `gates` of a lowered netlist or an outline, with no pass over its gates in Python."""
    bodies: dict[Morphism, _Tally] = {}
    for block in blocks(lowered):
        bodies[block] = _tally(block.body, bodies)
    return _tally(lowered, bodies)


def _tally(lowered: Netlist, bodies: dict[Morphism, _Tally]) -> _Tally:
    cx = t = gates = 0
    for op, uses in zip(lowered.ops, lowered.uses.tolist(), strict=True):
        if isinstance(op, Flow | Block):
            runs = uses * op.times if isinstance(op, Block) else uses
            for inner in [bodies[op]] if op in bodies else [tally(lower(branch)) for branch in op.children]:
                cx, t, gates = cx + runs * inner[0], t + runs * inner[1], gates + runs * inner[2]
        elif not isinstance(op, Barrier):
            gates += uses
            if isinstance(op, Gate):
                t += uses * _is_rotation(op)
            elif op == CX:
                cx += uses
    return cx, t, gates


def _is_rotation(op: Morphism) -> bool:
    return isinstance(op, Gate) and (not op.angles[0].is_clifford if op.row is Rz else op in (T, Tdg))


def _is_no_barrier(op: Morphism) -> bool:
    return not isinstance(op, Barrier)


def t_depth(circuit: Morphism) -> int:
    """The most non-Clifford rotations on one chain of gates that share lines, once the circuit is lowered."""
    return depth(outline(circuit), _is_rotation)


def depth(lowered: Netlist, counted: _Weight = _is_no_barrier) -> int:
    """The longest chain of gates that share lines. One that is not `counted` adds no layer, but holds its lines."""
    if any(isinstance(op, Block) for op in lowered.ops):
        return _folded_depth(lowered, counted)
    weights = [_layers(op, counted) for op in lowered.ops]
    level, wires, arity, at = [0] * lowered.width, lowered.wires.tolist(), lowered.arity.tolist(), 0
    for index in lowered.op.tolist():
        if arity[index] == 1:
            level[wires[at]] += weights[index]
        else:
            lines = wires[at : at + arity[index]]
            reached = max([level[line] for line in lines], default=0) + weights[index]
            for line in lines:
                level[line] = reached
        at += arity[index]
    return max(level, default=0)


def _layers(op: Morphism, counted: _Weight) -> int:
    if isinstance(op, Flow):
        return max(depth(lower(branch), counted) for branch in op.children)
    return int(counted(op))


def _folded_depth(netlist: Netlist, counted: _Weight) -> int:
    """The body of each block becomes the matrix of the longest chains from its inputs to its outputs."""
    gates = tally(netlist)[2]
    require(gates, 2**1000, "gates to find the depth of")
    dtype = float if gates < 2**52 else object
    chains: dict[Morphism, Matrix] = {}
    for block in blocks(netlist):
        size = len(block.body.dom) + 2
        identity = maxplus.nowhere(size, size, dtype)
        np.fill_diagonal(identity, 0)
        chains[block] = _advance(block.body, identity, chains, counted)
    return int(_advance(netlist, np.zeros((len(netlist.dom) + 2, 1), dtype), chains, counted).max())


def _advance(netlist: Netlist, start: Matrix, chains: dict[Morphism, Matrix], counted: _Weight) -> Matrix:
    """From a row for each input, `_START` and `_END`, the same for the outputs. Rows are replaced, never changed."""
    level = [start[_START]] * netlist.width + [start[_START], start[_END]]
    for line, row in zip(netlist.frame.inputs, start, strict=False):
        level[line] = row
    weights = [_layers(op, counted) for op in netlist.ops]
    for index, (op, lines) in zip(netlist.op.tolist(), netlist.gates(), strict=True):
        if isinstance(op, Block):
            before = np.array([level[line] for line in (*lines[: len(op.body.dom)], _START, _END)])
            after = maxplus.power(chains[op], op.times, before)
            for line, row in zip((*(lines[end] for end in op.ends), _START, _END), after, strict=True):
                level[line] = row
        elif lines:
            reached = level[lines[0]]
            for line in lines[1:]:
                reached = np.maximum(reached, level[line])
            reached = reached + weights[index]
            for line in lines:
                level[line] = reached
    for line in netlist.frame.zeros + netlist.frame.garbage:
        level[_END] = np.maximum(level[_END], level[line])
    return np.array([level[line] for line in (*netlist.frame.outputs, _START, _END)])
