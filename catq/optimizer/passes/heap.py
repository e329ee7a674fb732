"""The heap and garbage laws as a pass: what the heap makes idle goes, and so does what only feeds garbage."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence

from catq.algebra.netlists.expansion import flatten
from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.morphism import Morphism, Trait
from catq.analysis.heap_laws import simplifying
from catq.analysis.lifetimes import compacted
from catq.checker.proof import Step
from catq.checker.senses import Claim, Rejected
from catq.checker.steps import channel
from catq.optimizer.context import Context
from catq.optimizer.known_stabilizers import stabilized

_SWEEP_BUDGET = 1_000_000
"""Following stabilizers costs about the gates times the heap lines. This is what a fast run may spend."""


def heap(circuit: Morphism, context: Context) -> Sequence[Step]:
    """Propagate known values, drop what no output can feel, remove idle lines and share ancillas.

    On a lowered circuit it follows stabilizers too. It does nothing unless some qubit is heap or garbage, so a
    plain file keeps its measurements and resets.
    """
    if not circuit.traits & (Trait.HEAP | Trait.GARBAGE):
        return []
    netlist = flatten(circuit)
    frame = netlist.frame
    if not frame.lines.pick(frame.heap + frame.garbage).qubits:
        return []
    steps = _by_stabilizers(netlist, context)
    if steps:
        netlist = flatten(steps[-1].to)
    return steps + simplifying(netlist, context.exact_phase, lambda each: _narrowest(each, context))


def _by_stabilizers(netlist: Netlist, context: Context) -> list[Step]:
    work = len(netlist.op) * (16 + len(netlist.frame.heap))
    if context.exact_phase or work > _SWEEP_BUDGET * (1 + 4 * context.work) or lower(netlist) != netlist:
        return []
    simpler = stabilized(netlist)
    if context.key(simpler) < context.key(netlist):
        # The step sees through fences, so it may merge rotations that the pass left apart, and then not match.
        with contextlib.suppress(Rejected):
            channel.check(netlist, simpler, {}, Claim(tolerance=context.tolerance / 8, deadline=context.deadline))
            return [Step("channel", simpler, note="use the stabilizers of the heap")]
    return []


def _narrowest(netlist: Netlist, context: Context) -> Netlist:
    """A reset is one more gate, so only a user's own cost can find a line worth one."""
    if not callable(context.cost):
        return compacted(netlist)
    return min(compacted(netlist), compacted(netlist, resets=True), key=context.key)
