"""Two-qubit blocks and one-qubit runs, rebuilt from their matrices. All of a circuit's are one `parts` step."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from catq.algebra.netlists import tape as kinds
from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.tape import EIGHTHS, Tape
from catq.algebra.terms.angles import Angle, total
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import CX, SX, H, Rz, S, Sdg, X
from catq.algebra.terms.morphism import Morphism
from catq.checker.matrices.runs import ROUNDING
from catq.checker.matrices.small_parts import products
from catq.checker.proof import Step
from catq.optimizer.context import Context
from catq.optimizer.one_qubit.euler import Matrix
from catq.optimizer.passes.blocks import block_numbers, fewest_cx

_Gates = list[tuple[Morphism, tuple[int, ...]]]
"""On the wires 0 and 1 of a part."""
_SLACK = 1e-11
"""An angle this near to a multiple of π/4 is taken to be it."""
_WEYL_SLACK = 5e-10
_EIGHTH_TURNS = [Rz(angle.reduced()) for angle in EIGHTHS]


def resynthesized_blocks(circuit: Morphism, context: Context) -> list[Step]:
    """Each block as rotations about XX, YY and ZZ between one-qubit gates, where that lets the router save a gate.

    The router finds the fewest gates for those three rotations exactly, with or without a swap.
    """
    netlist, tape = lower(circuit), Tape.of(circuit)
    if not (tape.kind == kinds.CX).any():
        return []
    numbers = block_numbers(tape)
    general = tape.rotations & (tape.arg >= len(EIGHTHS))
    cx, inner, floats = (
        np.bincount(numbers, each).astype(int) for each in (tape.kind == kinds.CX, tape.rotations, general)
    )

    def rebuilt(part: int, matrix: Matrix) -> _Gates | None:
        most = min(cx[part], inner[part]) - 1
        return _canonical(matrix, 3 if cx[part] >= 3 and inner[part] > 3 and floats[part] else most)

    chosen = np.flatnonzero((cx >= 2) & (inner >= 2))
    return _replaced(netlist, numbers, chosen, rebuilt, context.tolerance, "resynthesize two-qubit blocks")


def fused_runs(native: Netlist, tolerance: float) -> list[Step]:
    """Each run of Rz, SX and X gates in two pulses at the most, and in fewer if it can be."""
    if not len(native.op):
        return []
    plain = np.array([isinstance(op, Gate) and len(op.dom) == 1 and not op.is_symbolic for op in native.ops])
    gate = np.repeat(np.arange(len(native.op)), native.arity[native.op])
    order = np.argsort(native.wires, kind="stable")
    gate, single = gate[order], plain[native.op[gate[order]]]
    follows = single & np.roll(single, 1) & (np.diff(native.wires[order], prepend=-1) == 0)
    numbers = np.arange(len(native.op))
    numbers[gate] = gate[np.maximum.accumulate(np.where(follows, 0, np.arange(len(gate))))]
    is_pulse = np.array([op in (SX, X) for op in native.ops])[native.op]
    pulses = np.bincount(numbers, is_pulse).astype(int)

    def rebuilt(part: int, matrix: Matrix) -> _Gates | None:
        gates = _euler(matrix[::2, ::2], 0)
        return gates if sum(op is SX or op is X for op, _ in gates) < pulses[part] else None

    has_x = np.bincount(numbers, np.array([op == X for op in native.ops])[native.op]) > 0
    return _replaced(native, numbers, np.flatnonzero(pulses + has_x > 2), rebuilt, tolerance, "fuse one-qubit gates")


def _replaced(
    netlist: Netlist,
    numbers: np.ndarray,
    chosen: np.ndarray,
    rebuilt: Callable[[int, Matrix], _Gates | None],
    tolerance: float,
    note: str,
) -> list[Step]:
    """The step that rebuilds the chosen parts, as far as the tolerance pays. A part's number is its first gate."""
    if not len(chosen):
        return []
    firsts = netlist.starts[chosen]
    ends = np.sort([netlist.wires[firsts], netlist.wires[firsts + netlist.arity[netlist.op[chosen]] - 1]], axis=0).T
    gates = np.flatnonzero(np.isin(numbers, chosen))
    gates = gates[np.argsort(numbers[gates], kind="stable")]
    old, rounding = products(netlist.take(gates), np.searchsorted(chosen, numbers[gates]), ends[:, 0])
    found = [rebuilt(part, matrix) for part, matrix in zip(chosen.tolist(), old, strict=True)]
    rows = [(at, op, lines) for at, each in enumerate(found) for op, lines in each or ()]
    owners, places = np.array([at for at, _, _ in rows], dtype=np.int64), ends.tolist()
    wires = [places[at][wire] for at, _, lines in rows for wire in lines]
    new = netlist.but(ops=[op for _, op, _ in rows], op=np.arange(len(rows)), wires=wires)
    made, more = products(new, owners, ends[:, 0])
    phases = np.angle((made.conj() * old).sum(axis=(1, 2)))
    errors = np.linalg.norm(old - np.exp(1j * phases)[:, None, None] * made, axis=(1, 2)) + 1000 * ROUNDING
    errors[[each is None for each in found]] = math.inf
    order = np.argsort(errors, kind="stable")
    paid = np.sort(order[np.cumsum(errors[order]) + rounding + more < tolerance])
    if not len(paid):
        return []
    taken, kept = np.flatnonzero(np.isin(owners, paid)), np.flatnonzero(~np.isin(numbers, chosen[paid]))
    a, b = netlist.take(kept), new.take(taken)
    turns = [
        (part, Angle(radians=Fraction(phase)))
        for part, phase in zip(chosen[paid].tolist(), phases[paid].tolist(), strict=True)
    ]
    after = np.concatenate([numbers[kept], chosen[owners[taken]]])
    order = np.argsort(after, kind="stable")
    whole = netlist.but(
        ops=a.ops + b.ops,
        op=np.concatenate([a.op, b.op + len(a.ops)]),
        wires=np.concatenate([a.wires, b.wires]),
        phase=total([(netlist.phase, 1), *((turn, 1) for _, turn in turns)]),
    ).take(order)
    data = {"before": numbers, "after": after[order], "chains": [], "small": chosen[paid], "phases": turns}
    return [Step("parts", whole, data | {"lowered": "_is_lowered" in netlist.__dict__}, note=note)]


def _canonical(matrix: Matrix, most: int) -> _Gates | None:
    """The KAK form, if it comes to no more than `most` gates. Qiskit's rounding to a special gate may be too rough."""
    from qiskit.exceptions import QiskitError
    from qiskit.synthesis import TwoQubitWeylDecomposition

    try:
        weyl = TwoQubitWeylDecomposition(matrix, fidelity=None)
    except QiskitError:
        return None
    if fewest_cx(weyl, _WEYL_SLACK) > most:
        return None
    xx, yy, zz = (_turn(-2 * angle, wire, _WEYL_SLACK) for angle, wire in ((weyl.a, 0), (weyl.b, 0), (weyl.c, 1)))
    cx, h = (CX, (0, 1)), (H, (0,))
    core: _Gates = [cx, h, *xx, h, *zz, cx] if xx or zz else []
    core += [(S, (0,)), (S, (1,)), cx, h, *yy, h, cx, (Sdg, (0,)), (Sdg, (1,))] if yy else []
    return [*_euler(weyl.K2l, 0), *_euler(weyl.K2r, 1), *core, *_euler(weyl.K1l, 0), *_euler(weyl.K1r, 1)]


def _euler(matrix: Matrix, wire: int) -> _Gates:
    """A one-qubit matrix as Rz, SX and X, up to its phase."""
    (p, q), (r, s) = matrix.tolist()
    theta, on = 2 * math.atan2(abs(r), abs(p)), (wire,)
    if theta < _SLACK:
        return _turn(cmath.phase(s / p), wire)
    if math.pi - theta < _SLACK:
        return [*_turn(cmath.phase(q / r), wire), (X, on)]
    half = cmath.sqrt(p * s - q * r)
    both, apart = cmath.phase(s / half), cmath.phase(r / half)
    first, last = both - apart, both + apart
    if abs(theta - math.pi / 2) < _SLACK:
        return [*_turn(first - math.pi / 2, wire), (SX, on), *_turn(last + math.pi / 2, wire)]
    return [*_turn(first, wire), (SX, on), *_turn(theta + math.pi, wire), (SX, on), *_turn(last + math.pi, wire)]


def _turn(radians: float, wire: int, slack: float = _SLACK) -> _Gates:
    eighths = round(radians / (math.pi / 4))
    if abs(radians - eighths * math.pi / 4) > slack:
        return [(Rz(Angle.of(math.remainder(radians, math.tau))), (wire,))]
    return [(_EIGHTH_TURNS[eighths % 8], (wire,))] if eighths % 8 else []
