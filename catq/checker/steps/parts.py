"""Equal parts make equal wholes. This is how windows, and the stretches between measurements, are replaced.

Data: `before` and `after` give each gate of the two netlists a part number, which must not fall along any
line. `chains` lists [part, steps]: the steps lead from the part of the first netlist to that of the second, both
cut out as by `cut`. Other parts must be the same. With `lowered`, the netlists are the lowered ones.

`small` lists parts that need no chain: each is on one or two qubit lines, and is compared as a matrix of floats.

A part that is cut out has no global phase. If `phases` lists [part, angle], the second circuit's part has
that one, so that a chain may show an exact equality.

Sound because sorting the gates by part keeps their order on every line. Both circuits are then their parts in
sequence, in one frame, and every gate is in a part that is the same in both, has a chain, or is measured.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Frame, Netlist, spans
from catq.algebra.terms.angles import ZERO, Angle, total
from catq.algebra.terms.morphism import Morphism
from catq.checker.core import check_chain
from catq.checker.matrices.runs import unit
from catq.checker.matrices.small_parts import products
from catq.checker.schema import CHAIN, FLAG, NUMBER, Maybe
from catq.checker.senses import (
    NO_FUNCTIONS,
    Claim,
    Rejected,
    phase_distance,
)
from catq.checker.steps.structure import same_gates

SENSES = NO_FUNCTIONS
DATA = {
    "before": [NUMBER],
    "after": [NUMBER],
    "chains": [(NUMBER, CHAIN)],
    "phases": Maybe([(NUMBER, Angle)]),
    "lowered": FLAG,
    "small": Maybe([NUMBER]),
}


def check(before: Morphism, after: Morphism, data: Mapping[str, Any], claim: Claim) -> float:
    a, b = ((lower if data.get("lowered") else to_netlist)(circuit) for circuit in (before, after))
    if a.frame != b.frame:
        raise Rejected("the lines begin or end differently")
    (a, parts_a), (b, parts_b) = _in_parts(a, data["before"]), _in_parts(b, data["after"])
    chains, phases = {int(part): steps for part, steps in data["chains"]}, dict(data.get("phases") or ())
    small = np.setdiff1d(np.asarray(() if data.get("small") is None else data["small"], dtype=np.int64), list(chains))
    kept_a, kept_b = (np.flatnonzero(~np.isin(parts, [*chains, *small.tolist()])) for parts in (parts_a, parts_b))
    if not _same_parts(a.take(kept_a), parts_a[kept_a], b.take(kept_b), parts_b[kept_b]):
        raise Rejected("a part that has no steps differs")
    bound, inner = 0.0, claim.of_part()
    if len(small):
        own = [phases.get(part, ZERO) for part in small.tolist()] if claim.exact_phase else None
        bound = _small_distance([(a, parts_a), (b, parts_b)], small, own)
    for part, steps in chains.items():
        old, new = (np.arange(*np.searchsorted(parts, [part, part + 1])) for parts in (parts_a, parts_b))
        lines = sorted({*touched(a, old), *touched(b, new)})
        start, end = cut(a, old, lines), cut(b, new, lines, phases.get(part, ZERO))
        bound += check_chain(start, steps, end, inner, f"part {part}")
    if claim.exact_phase:
        bound += phase_distance(
            a.phase - b.phase + total((phases.get(part, ZERO), 1) for part in (*chains, *small.tolist()))
        )
    return bound


def _small_distance(
    sides: Sequence[tuple[Netlist, np.ndarray]], small: np.ndarray, phases: list[Angle] | None
) -> float:
    """The sum of the distances of the `small` parts, each with its phase, or else with the best one."""
    chosen = [np.flatnonzero(np.isin(parts, small)) for _, parts in sides]
    pieces = [
        (n.take(gates), np.searchsorted(small, parts[gates])) for (n, parts), gates in zip(sides, chosen, strict=True)
    ]
    lines = np.concatenate([netlist.wires for netlist, _ in pieces])
    owners = np.concatenate([np.repeat(parts, netlist.arity[netlist.op]) for netlist, parts in pieces])
    top, bottom = np.full(len(small), sides[0][0].width), np.zeros(len(small), dtype=np.int64)
    np.minimum.at(top, owners, lines)
    np.maximum.at(bottom, owners, lines)
    if ((lines != top[owners]) & (lines != bottom[owners])).any():
        raise Rejected("a small part is on more than two lines")
    (old, rounded), (new, more) = (products(netlist, parts, top) for netlist, parts in pieces)
    overlaps = (new.conj() * old).sum(axis=(1, 2))
    turns = np.exp(1j * np.angle(overlaps)) if phases is None else np.array([unit(phase) for phase in phases])
    return float(np.linalg.norm(old - turns[:, None, None] * new, axis=(1, 2)).sum()) + rounded + more


def _in_parts(netlist: Netlist, numbers: Sequence[int]) -> tuple[Netlist, np.ndarray]:
    """The netlist sorted by part, which must be the same diagram, and the part of each of its gates."""
    parts = np.asarray(numbers, dtype=np.int64)
    if parts.shape != netlist.op.shape:
        raise Rejected("not every gate has one part")
    order = np.argsort(parts, kind="stable")
    by_line = np.argsort(netlist.wires, kind="stable")
    along = np.repeat(parts, netlist.arity[netlist.op])[by_line]
    if ((np.diff(netlist.wires[by_line]) == 0) & (np.diff(along) < 0)).any():
        raise Rejected("the parts cannot run one after another")
    return netlist.take(order), parts[order]


def _same_parts(a: Netlist, parts_a: np.ndarray, b: Netlist, parts_b: np.ndarray) -> bool:
    """Does every line meet the same gates, in the same parts?"""
    left, right = (
        np.repeat(parts, netlist.arity[netlist.op])[np.argsort(netlist.wires, kind="stable")]
        for netlist, parts in ((a, parts_a), (b, parts_b))
    )
    return same_gates(a, b) and np.array_equal(left, right)


def _wires(netlist: Netlist, gates: np.ndarray) -> np.ndarray:
    wires: np.ndarray = netlist.wires[spans(netlist.starts[gates], netlist.arity[netlist.op[gates]])]
    return wires


def touched(netlist: Netlist, gates: np.ndarray) -> list[int]:
    """The lines that the chosen gates touch, ascending."""
    return list(np.unique(_wires(netlist, gates)).tolist())


def cut(netlist: Netlist, gates: np.ndarray, lines: Sequence[int], phase: Angle = ZERO) -> Netlist:
    """The chosen gates as a plain netlist on `lines`, which ascend and include all that they touch."""
    used, op = np.unique(netlist.op[gates], return_inverse=True)
    ops = [netlist.ops[index] for index in used.tolist()]
    frame = Frame.plain(netlist.frame.lines.pick(lines))
    return Netlist.from_arrays(frame, ops, op, np.searchsorted(lines, _wires(netlist, gates)), phase)
