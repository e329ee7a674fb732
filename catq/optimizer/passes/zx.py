"""PyZX's simplifications as passes. PyZX only proposes: the Pauli step proves each result."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from functools import partial

from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.morphism import Morphism
from catq.checker.proof import Step
from catq.checker.senses import Rejected
from catq.optimizer.context import Context
from catq.optimizer.parts import between_fences
from catq.optimizer.passes.merge import merged
from catq.support.errors import CatqError

_MOST_GATES = {"fast": 1000, "normal": 1000, "high": 3000}
"""PyZX cannot be interrupted, and its time grows much faster than the circuit."""


def zx(circuit: Morphism, context: Context) -> Sequence[Step]:
    """Simplify the circuit as a ZX diagram with `full_reduce`, and extract a new one. This may add CX gates."""
    return _through_pyzx(circuit, context, teleport=False)


def teleport_phases(circuit: Morphism, context: Context) -> Sequence[Step]:
    """Join the rotations that `full_reduce` joins, and leave the other gates where they are."""
    return _through_pyzx(circuit, context, teleport=True)


def _through_pyzx(circuit: Morphism, context: Context, teleport: bool) -> Sequence[Step]:
    if (size := len(lower(circuit).op)) > (most := _MOST_GATES[context.effort]):
        context.declined.append(f"PyZX gets {most:,} gates at most at the effort {context.effort}, not {size:,}")
        return []
    improve = partial(_proposal, context=context, teleport=teleport)
    return between_fences(circuit, improve, "phase teleportation" if teleport else "ZX simplification")


def _proposal(stretch: Netlist, context: Context, teleport: bool) -> list[Step]:
    """PyZX's circuit with the global phase that it lost, or nothing if that circuit cannot be shown equal."""
    if len(stretch.op) < 2 or context.stopped:
        return []
    from catq.rewriting.strategies.zx import through_pyzx

    try:
        step = through_pyzx(stretch, teleport)
    except (CatqError, Rejected) as reason:
        logging.getLogger("catq").info("catq: PyZX's result is not used: %s", reason)
        return []
    return [step, Step("pauli", merged(step.to, tolerance=0.0))]
