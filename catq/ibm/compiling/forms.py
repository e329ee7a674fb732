"""The forms in which a circuit is routed: after the fast passes, rounding, and the resynthesis of blocks."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.rotations import PauliRotation
from catq.algebra.terms.angles import pi
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import CX, Rz
from catq.algebra.terms.morphism import Choice, Morphism, Trait, walk
from catq.analysis.parts import Parts
from catq.checker.proof import Step
from catq.checker.senses import TOLERANCE
from catq.ibm.compiling.resynthesis import resynthesized_blocks
from catq.ibm.networks.blocks import Blocks
from catq.ibm.networks.pairing import Pairing
from catq.ibm.networks.realizing import Realized
from catq.ibm.networks.source import Source
from catq.optimizer.context import Context, Pass
from catq.optimizer.passes.heap import heap
from catq.optimizer.passes.merge import merge
from catq.optimizer.passes.toffolis import toffolis
from catq.optimizer.stages import Run, Stage

_WORTH_PAIRING = 0.03


@dataclass(frozen=True, eq=False)
class Form:
    """A circuit that equals the source, and the steps to it, unchecked."""

    circuit: Morphism
    steps: Sequence[Step]

    @cached_property
    def blocks(self) -> Blocks:
        return Blocks(Source(lower(self.circuit)), untangled=True)

    def then(self, stage: Stage) -> Form:
        """The end of a run that began with this form."""
        return Form(stage.circuit, (*self.steps, *stage.chain())) if stage.previous else self


class Forms:
    """The circuits that are worth routing. Only rounding spends more than a small part of the tolerance."""

    def __init__(self, source: Morphism, context: Context) -> None:
        self.source, self._noise = source, min(context.tolerance, TOLERANCE) / 2
        self._allowance = context.tolerance - self._noise
        self._context = replace(context, effort="fast", tolerance=self._noise / 4)

    @cached_property
    def _merged(self) -> Form:
        return self._tidied(Form(self.source, ()))

    @cached_property
    def plain(self) -> Form:
        """With the source's own pairs of qubits."""
        return self._resynthesized(self._merged)

    def paired(self) -> Form | None:
        """With commuting blocks in an order that lets some of them merge, if that saves enough."""
        merged = self._merged
        source = merged.blocks.source
        pairing = Pairing(Blocks(source, untangled=False) if merged.blocks.swaps else merged.blocks)
        if pairing.saved <= _WORTH_PAIRING * merged.blocks.gates or not self._noise:
            return None
        step = Step("pauli", Realized(source, pairing.network()).netlist, note="bring blocks on one pair together")
        form = self._resynthesized(Form(step.to, (*merged.steps, step)))
        return form if form.blocks.gates < self.plain.blocks.gates else None

    @cached_property
    def has_networks(self) -> bool:
        """Has the source Pauli rotations that are long, or whose order is open?"""
        long = any(isinstance(node, PauliRotation) and len(node.dom) > 2 for node in walk(self.source))
        return long or bool(self.source.traits & Trait.UNORDERED)

    def synthesized(self) -> Form:
        """With its Pauli rotations as a network on wires all to all."""
        from catq.optimizer.passes.rotations import rotations

        run = self._run(self.source)
        return self._resynthesized(self._tidied(Form(self.source, ()).then(run.attempt(run.start, rotations))))

    def _run(self, circuit: Morphism) -> Run:
        return Run(circuit, self._context, check=False)

    def _tidied(self, form: Form) -> Form:
        run = self._run(form.circuit)
        if any(isinstance(node, Choice) and node != CX and len(node.dom) > 2 for node in walk(form.circuit)):
            from catq.optimizer.passes.conditionals import conditionals

            run.improve(conditionals)
        run.improve(heap)
        cheap = run.attempt(start := run.best, toffolis)
        run.offer(*(run.attempt(stage, merge) for stage in dict.fromkeys([cheap, start])))
        run.improve(heap)
        return self._after(form.then(run.best), lambda circuit, _: rounded(circuit, self._allowance))

    def _resynthesized(self, form: Form) -> Form:
        return self._after(form, resynthesized_blocks)

    def _after(self, form: Form, each: Pass) -> Form:
        """After a pass that leaves rotations to be merged."""
        run = self._run(form.circuit)
        changed = run.attempt(run.start, each)
        return form if changed is run.start else form.then(run.attempt(changed, merge))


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
