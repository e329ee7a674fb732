"""Dense two-body terms that commute, at one gate for each pair of wires.

Let each wire j hold the parity of the qubits j and i. Wire i + 1 then holds that of i + 1 and i, so one gate from it
makes any later wire j hold that of j and i + 1. In the end each wire holds its qubit and the one before, which one
gate a wire undoes. That is (n + 2)(n - 1)/2 gates, in about 2n layers.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from catq.algebra.netlists.netlist import Indices
from catq.optimizer.beam import Codes, Goal, identity
from catq.optimizer.rotations.listing import placed

_DENSE = 0.55
"""A chain is laid over wires if at least this share of their pairs have a term."""
_FEWEST_WIRES = 5


def chained(goal: Goal, solve: Callable[[Goal], Indices]) -> Indices | None:
    """The nodes of all the goal's rotations, or None if few are dense. `solve` finds those of the others."""
    runs = _runs(goal)
    dense = [_is_dense(goal.rotations[rows]) for rows in runs]
    if 2 * sum(len(rows) for rows, chain in zip(runs, dense, strict=True) if chain) <= len(goal.rotations):
        return None
    pieces, waiting, every = list[Indices](), list[int](), np.arange(goal.wires)
    for rows, chain in [*zip(runs, dense, strict=True), ([], True)]:
        if not chain:
            waiting += rows
            continue
        if waiting:
            nodes = solve(Goal(goal.rotations[waiting], identity(goal.wires), goal.ordered))
            pieces, waiting = [*pieces, placed(nodes, every, np.array(waiting))], []
        if rows:
            pieces.append(placed(_chain(goal.rotations[rows]), every, np.array(rows)))
    return np.concatenate(pieces)


def _runs(goal: Goal) -> list[list[int]]:
    """The rows in runs, in an order that the goal allows. Light terms with one axis on each wire make up a run."""
    codes = goal.rotations
    light = np.count_nonzero(codes, axis=1) <= 2
    if 2 * np.count_nonzero(light) <= len(codes):
        return []
    ends = np.array([np.argmax(codes != 0, axis=1), codes.shape[1] - 1 - np.argmax(codes[:, ::-1] != 0, axis=1)])
    axes = codes[np.arange(len(codes)), ends]
    order = np.arange(len(codes)) if goal.ordered else np.lexsort([*axes, ~light])
    runs, taken = [list[int]()], dict[int, int]()
    for row, fits, a, b, p, q in np.array([order, light[order], *ends[:, order], *axes[:, order]]).T.tolist():
        if not fits or taken.setdefault(a, p) != p or taken.setdefault(b, q) != q:
            runs, taken = [*runs, []] if runs[-1] else runs, {a: p, b: q}
        runs[-1].append(row)
        if not fits:
            runs.append([])
    return runs


def _is_dense(codes: Codes) -> bool:
    if len(codes) < _FEWEST_WIRES:
        return False
    pairs = codes[np.count_nonzero(codes, axis=1) == 2]
    wires = int(np.count_nonzero(pairs.any(axis=0)))
    return wires >= _FEWEST_WIRES and len(pairs) >= _DENSE * wires * (wires - 1) / 2


def _chain(codes: Codes) -> Indices:
    from catq.optimizer.kernels.networks.network import ROTATION

    axes, terms = codes.max(axis=0).tolist(), defaultdict[tuple[int, ...], list[int]](list)
    for row, pauli in enumerate(codes):
        terms[tuple(np.flatnonzero(pauli).tolist())].append(row)
    wires = sorted({wire for support in terms if len(support) == 2 for wire in support})

    def gate(control: int, target: int) -> tuple[int, int, int]:
        return control, target, axes[control] | axes[target] % 3 + 1 << 2

    def rotations(*support: int) -> list[tuple[int, int, int]]:
        return [(support[-1], ROTATION - row, axes[support[-1]]) for row in terms.get(support, ())]

    nodes = [node for wire in range(len(axes)) for node in rotations(wire)]
    for place, hub in enumerate(wires):
        for wire in wires[place + 1 :]:
            nodes += [gate(hub, wire), *rotations(hub, wire)]
    nodes += [gate(*pair) for pair in pairwise(wires)]
    return np.array(nodes, dtype=np.int32)
