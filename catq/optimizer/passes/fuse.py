"""One-qubit fusion: a run of gates on one wire needs three non-Clifford rotations at the most."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from catq.algebra.counting.counts import tally
from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.tape import CX, EIGHTHS, FENCE, Tape
from catq.algebra.terms.morphism import Morphism
from catq.analysis.parts import Parts
from catq.checker.proof import Step
from catq.optimizer.context import Context
from catq.optimizer.numerical import Allowance, opaque_gates
from catq.optimizer.one_qubit.euler import decomposed, fitted, product


def fuse(circuit: Morphism, context: Context) -> Sequence[Step]:
    """Rewrite each run that can have fewer rotations, or have them where `merge` can take them further."""
    tape = Tape.of(circuit)
    numbers, neighbours = _runs(tape)
    parts, chains, allowance = Parts(lower(circuit), numbers), {}, Allowance(context)
    # A run is worth a look with two rotations, or with four if all are by π/4: three such are exact and minimal.
    weights = np.bincount(numbers, np.where(tape.arg >= len(EIGHTHS), 1.5, 0.5) * tape.rotations, minlength=1)
    known: dict[tuple[Netlist, str, str], tuple[Netlist, float] | None] = {}
    for part in np.flatnonzero(weights >= 2).tolist():
        if context.stopped:
            break
        if (key := (parts.cut(part), *neighbours[part])) not in known:
            known[key] = _fused(*key, allowance.slack)
        if (found := known[key]) and allowance.spend(found[1], key[0]):
            chains[part] = [Step("dense", found[0])]
    return parts.replaced(chains, "fuse one-qubit gates")


def _fused(run: Netlist, before: str, after: str, slack: float) -> tuple[Netlist, float] | None:
    matrix = product(run.gates(), 1)
    score, gates = decomposed(matrix, slack, before, after)
    return fitted([gate.on(0) for gate in gates], matrix) if score < tally(run)[1] else None


def _runs(tape: Tape) -> tuple[np.ndarray, dict[int, tuple[str, str]]]:
    """Each gate's part, which is its run's first gate, and the axes of the CX gates at both ends of each run."""
    numbers, neighbours = list(range(len(tape.kind))), {}
    running, axis = [-1] * tape.width, [""] * tape.width
    for at, ((kind, wire, arg), opaque) in enumerate(zip(tape.gates(), opaque_gates(tape), strict=True)):
        if kind != CX and not opaque:
            if running[wire] < 0:
                running[wire], neighbours[at] = at, (axis[wire], "")
            numbers[at] = running[wire]
            continue
        ends = [(line, "") for line in tape.fences[arg][1]] if kind == FENCE else [(wire, "Z")]
        for line, new_axis in [*ends, (arg, "X")] if kind == CX else ends:
            if running[line] >= 0:
                neighbours[running[line]] = axis[line], new_axis
            running[line], axis[line] = -1, new_axis
    return np.array(numbers, dtype=np.int64), neighbours
