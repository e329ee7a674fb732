"""Two-qubit block resynthesis: by the KAK decomposition, any two-qubit circuit needs three CX gates at the most."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from catq.algebra.netlists import tape as kinds
from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.tape import Tape
from catq.algebra.terms.gates import CX, SX, H, S, Sdg
from catq.algebra.terms.morphism import Morphism, Placed
from catq.analysis.parts import Parts
from catq.checker.proof import Step
from catq.optimizer.context import Context
from catq.optimizer.numerical import Allowance, opaque_gates
from catq.optimizer.one_qubit.euler import Matrix, decomposed, fitted, product, turn


def blocks(circuit: Morphism, context: Context) -> Sequence[Step]:
    """Rewrite each block that can have fewer CX gates, or as many with fewer rotations between them."""
    tape = Tape.of(circuit)
    numbers, is_cx = block_numbers(tape), tape.kind == kinds.CX
    cx, inner = (np.bincount(numbers, each, minlength=1).astype(int) for each in (is_cx, tape.rotations))
    parts, chains, allowance = Parts(lower(circuit), numbers), {}, Allowance(context)
    known: dict[Netlist, tuple[Netlist, float] | None] = {}
    # With one rotation or none, annealing finds the fewest gates too, and exactly.
    for part in np.flatnonzero((cx >= 2) & (inner >= 2)).tolist():
        if context.stopped:
            break
        if (block := parts.cut(part)) not in known:
            known[block] = _resynthesized(product(block.gates(), 2), (cx[part], inner[part] - 1), allowance.slack)
        if (found := known[block]) and allowance.spend(found[1], block):
            chains[part] = [Step("dense", found[0])]
    return parts.replaced(chains, "resynthesize two-qubit blocks")


def block_numbers(tape: Tape) -> np.ndarray:
    """Each gate's part. A block runs from a CX gate, which gives it its number, to the last one on the same pair."""
    numbers = list(range(len(tape.kind)))
    current, since = [-1] * tape.width, [list[int]() for _ in range(tape.width)]
    for at, ((kind, wire, arg), opaque) in enumerate(zip(tape.gates(), opaque_gates(tape), strict=True)):
        if kind == kinds.CX:
            if current[wire] == current[arg] >= 0:
                for gate in (*since[wire], *since[arg], at):
                    numbers[gate] = current[wire]
            current[wire] = current[arg] = numbers[at]
            since[wire], since[arg] = [], []
        elif opaque:
            for line in tape.fences[arg][1] if kind == kinds.FENCE else [wire]:
                current[line] = -1
        else:
            since[wire].append(at)
    return np.array(numbers, dtype=np.int64)


def _resynthesized(matrix: Matrix, to_beat: tuple[int, int], slack: float) -> tuple[Netlist, float] | None:
    """Qiskit first rounds to a nearby special gate, whose one-qubit parts are tidy. That must be near enough."""
    from qiskit.exceptions import QiskitError
    from qiskit.synthesis import TwoQubitWeylDecomposition

    for fidelity in (1 - 1e-14, None):
        try:
            weyl = TwoQubitWeylDecomposition(matrix, fidelity=fidelity)
        except QiskitError:
            continue
        count = fewest_cx(weyl, slack)
        if (count, count) >= to_beat:
            return None
        found = fitted(_gates(weyl, count, slack), matrix)
        if found[1] <= 8 * slack:
            return found
    return None


def fewest_cx(weyl: Any, slack: float) -> int:
    if abs(weyl.c) > slack:
        return 3
    if abs(weyl.b) > slack:
        return 2
    return 0 if abs(weyl.a) <= slack else 1 if abs(weyl.a - math.pi / 4) <= slack else 2


def _gates(weyl: Any, count: int, slack: float) -> list[Placed]:
    """One-qubit gates around exp(i(a XX + b YY + c ZZ)), after Vatan and Williams (arXiv:quant-ph/0308006)."""

    def on(wire: int, *gates: Morphism) -> list[Placed]:
        return [gate.on(wire) for gate in gates]

    def local(top: Matrix, bottom: Matrix) -> list[Placed]:
        return [*on(0, *decomposed(top, slack)[1]), *on(1, *decomposed(bottom, slack)[1])]

    xx, yy, zz = (turn(-2 * angle, slack) for angle in (weyl.a, weyl.b, weyl.c))
    cx, back = CX.on(0, 1), (H, Sdg, H)
    cores = [
        [],
        [*on(0, H), cx, *on(0, Sdg, H), *on(1, *back)],
        [*on(0, SX), *on(1, SX), cx, *on(0, H, *xx, H), *on(1, *yy), cx, *on(0, *back), *on(1, *back)],
        [cx, *on(0, H, *xx, H), *on(1, *zz, H), cx, *on(0, H, *(gate.dagger() for gate in yy), H, Sdg), *on(1, H, Sdg)],
    ]
    cores[3] += [cx, *on(1, S)]
    return [*local(weyl.K2l, weyl.K2r), *cores[count], *local(weyl.K1l, weyl.K1r)]
