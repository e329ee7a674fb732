"""What is done to a circuit before it is routed: the fast passes, spending the tolerance, and resynthesizing blocks."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.angles import pi
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import CX, Rz
from catq.algebra.terms.morphism import Morphism
from catq.analysis.parts import Parts
from catq.checker.proof import Step
from catq.checker.senses import TOLERANCE
from catq.ibm.compiling.resynthesis import resynthesized_blocks
from catq.optimizer.context import Context
from catq.optimizer.passes.merge import merge
from catq.optimizer.pipelines import pipeline
from catq.optimizer.stages import Run


def simplified(source: Morphism, context: Context) -> tuple[Morphism, Sequence[Step]]:
    """A circuit that is cheaper to route, and the steps to it, unchecked. Only rounding spends a large tolerance."""
    noise = min(context.tolerance, TOLERANCE)
    run = Run(source, replace(context, effort="fast", tolerance=noise / 4), check=False)
    pipeline(run)
    stage = run.best

    def rounding(circuit: Morphism, _: Context) -> Sequence[Step]:
        return rounded(circuit, context.tolerance - noise)

    for each in (rounding, resynthesized_blocks):
        if (changed := run.attempt(stage, each)) is not stage:
            stage = run.attempt(changed, merge)
    return stage.circuit, stage.chain()


def rounded(circuit: Morphism, allowance: float) -> list[Step]:
    """Round rotations to Clifford gates, the nearest first, for as long as their distances add up to the allowance.

    Only one that stands between two CX gates is taken, since no other keeps gates from cancelling.
    """
    if allowance <= 0:
        return []
    netlist = lower(circuit)
    distances = np.array([_distance(op) for op in netlist.ops])[netlist.op]
    gates = np.flatnonzero(_is_enclosed(netlist) & (distances <= allowance))
    gates = gates[np.argsort(distances[gates], kind="stable")]
    gates = gates[np.cumsum(distances[gates]) <= allowance]
    chains = {index: [Step("pauli", _clifford(netlist.ops[index]))] for index in np.unique(netlist.op[gates]).tolist()}
    parts = Parts(netlist, np.arange(len(netlist.op)))
    return parts.replaced({gate: chains[netlist.op[gate]] for gate in gates.tolist()}, "round small rotations")


def _distance(op: Morphism) -> float:
    """From the nearest Clifford gate, if it is a rotation by a number and no such gate itself."""
    if not (isinstance(op, Gate) and op.row is Rz) or op.angles[0].terms or op.angles[0].is_clifford:
        return math.inf
    return abs(math.remainder(float(op.angles[0]), math.pi / 2)) / 2 + 1e-14


def _clifford(op: Morphism) -> Netlist:
    assert isinstance(op, Gate)
    quarters = round(float(op.angles[0]) / (math.pi / 2))
    return Netlist(1, [Rz(pi * quarters / 2).on(0)] * bool(quarters))


def _is_enclosed(netlist: Netlist) -> np.ndarray:
    """For each gate: are the nearest CX gates before and after it, on its line, on one pair?"""
    gate = np.repeat(np.arange(len(netlist.op)), netlist.arity[netlist.op])
    is_cx = np.array([op == CX for op in netlist.ops], dtype=bool)[netlist.op]
    pair = np.full(len(netlist.op), -1, dtype=np.int64)
    ends = np.sort(netlist.wires[netlist.starts[:-1][is_cx][:, None] + [0, 1]], axis=1).astype(np.int64)
    pair[is_cx] = ends[:, 0] << 32 | ends[:, 1]
    gate = gate[np.argsort(netlist.wires, kind="stable")]
    passed, pairs = np.cumsum(is_cx[gate]), np.concatenate([[-1], pair[gate][is_cx[gate]], [-2]])
    result = np.zeros(len(netlist.op), dtype=bool)
    result[gate] = pairs[passed] == pairs[passed + 1]
    return result
