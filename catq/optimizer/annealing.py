"""One search for a shorter Pauli network: from a netlist, through the kernels, to a netlist.

docs/optimizer.md explains the method. The result keeps the global phase, but nothing here vouches for it.
"""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from catq.algebra.netlists.netlist import Frame, Indices, Netlist
from catq.algebra.netlists.tape import CX, EIGHTHS, SX, P, Tape
from catq.algebra.terms.angles import total
from catq.optimizer import beam
from catq.optimizer.geometry import ALL_TO_ALL, PRICES, Geometry
from catq.optimizer.merging import cancel

_STAGES = 32
SPARE_NODES = 200
_FRESH_WIDTH = 2
_WORTH_ANNEALING = 1.3
"""A fresh start that is more than this times as long as the circuit does not catch up with it."""
_QUENCH = 8
"""Sweeps at the lowest temperature when a search is cut short."""


@dataclass(frozen=True, kw_only=True)
class Job:
    """A piece of work that can be sent to another process."""

    halt: NDArray[np.uint8] = field(default_factory=lambda: np.zeros(1, dtype=np.uint8))
    until: float = math.inf
    """The `time.time()` at which to stop, for a process that does not see `halt`."""

    @property
    def stopped(self) -> bool:
        return bool(self.halt[0]) or time.time() > self.until


@dataclass(frozen=True)
class Search(Job):
    """`circuit` is plain, lowered and unitary."""

    circuit: Netlist
    sweeps: int
    seed: tuple[int, ...]
    fresh: int = 0
    """Start from the shortest of this many greedy syntheses, and not from the circuit's own gates."""
    with_sx: bool = True
    geometry: Geometry = ALL_TO_ALL


@dataclass(frozen=True)
class Cooling:
    """How a network is annealed. `kernels.networks.anneal.MANNER` explains the fields that it shares."""

    sweeps: int
    geometry: Geometry = ALL_TO_ALL
    haste: float = 0.0
    ordered: bool = True
    slides: float = 0.3
    resamples: float = 0.12
    start: float = 0.0
    end: float = 1.0
    """The progress, in the sense of `Geometry.weights`, at which it starts and ends."""


def search(job: Search) -> Netlist | None:
    """The best network found, or None if the job was stopped at once or a fresh start was far too long."""
    from catq.optimizer.kernels import chance
    from catq.optimizer.kernels.networks import network

    if job.stopped:
        return None
    tape, rng = Tape.of(job.circuit), chance.generator(*job.seed)
    source = source_of(tape)
    places, gates = beam.rotations_in(source), int(np.count_nonzero(tape.kind == CX))
    ports = network.blank(tape.width, len(places) + 2 * gates + SPARE_NODES)
    if not job.fresh:
        network.build(ports, tape.width, source)
    elif (nodes := _fresh(beam.Goal.of(source, tape.width), int(_WORTH_ANNEALING * gates + 4), job, rng)) is not None:
        network.lay(ports, tape.width, nodes, places)
    else:
        return None
    if job.sweeps:
        ports, _ = annealed(ports, tape.width, Cooling(job.sweeps, job.geometry), job, rng)
    gates_out = rebuilt(ports, tape.width, source, job.with_sx, rng)
    starts, ends = np.argsort(ports["qubit"][2 : 2 + 2 * tape.width].reshape(-1, 2), axis=0).T.tolist()
    result = with_angles(tape, gates_out, phase_between(source, gates_out, ends))
    result = cancel(job.geometry.bridged(replace(result, frame=Frame(tape.frame.lines, tuple(starts), tuple(ends)))))
    return result.to_netlist(clifford_t=len(result.angles) == len(EIGHTHS))


def source_of(tape: Tape) -> Indices:
    """The kinds, wires and arguments of a tape, as kernels take them."""
    return np.array([tape.kind, tape.wire, tape.arg], dtype=np.int32)


def _fresh(goal: beam.Goal, most_gates: int, job: Search, rng: np.ndarray) -> Indices | None:
    """The shortest of the job's greedy syntheses, each with a taste of its own."""
    best = None
    for focus, homing in np.random.default_rng(job.seed).random((job.fresh, 2)).tolist():
        taste = beam.Taste(1 + 2 * focus, 0.03 + 0.5 * homing**2, haste=0, turns=0, deepening=0, pairs=24)
        nodes, _ = beam.synthesized(goal, taste, _FRESH_WIDTH, most_gates, rng, job.halt)
        if nodes is not None:
            best, most_gates = nodes, beam.size(nodes, goal.wires)[0]
    return best


def annealed(ports: np.ndarray, wires: int, cooling: Cooling, job: Job, rng: np.ndarray) -> tuple[np.ndarray, float]:
    """The cheapest network that `ports` passes through as it cools, and its cost."""
    from catq.optimizer.kernels.networks import anneal, pairs

    geometry, best, found, least = cooling.geometry, ports, np.empty_like(ports), math.inf
    manner = (cooling.haste, cooling.slides, cooling.resamples, cooling.ordered, geometry.free_ends)
    scratch = (
        np.empty(len(ports), dtype=np.int32),
        np.empty((wires, 2), dtype=np.int64),
        np.zeros(1 << len(ports).bit_length(), dtype=anneal.SIGHTING),
        np.zeros(anneal.LONGEST + 1, dtype=pairs.ITEM),
        np.zeros((2 * anneal.LONGEST + 3, pairs.STATES)),
        np.zeros((len(ports), 2)) if cooling.haste else None,
        np.zeros(wires),
    )
    stages, manners = min(_STAGES, cooling.sweeps), np.array([manner], dtype=anneal.MANNER)
    for progress in np.linspace(cooling.end, cooling.start, stages)[::-1]:
        stopped = job.stopped
        progress, sweeps = (1.0, _QUENCH) if stopped else (progress, cooling.sweeps // stages)
        steps = geometry.weights(progress)[:, None, None] ** pairs.STEPS
        halt = np.zeros_like(job.halt) if stopped else job.halt
        cost = anneal.anneal(
            ports, found, wires, sweeps, steps, PRICES, geometry.distance, manners, halt, rng, *scratch
        )
        if cost <= least:
            best, least = found.copy(), cost
        if stopped:
            break
    return best, least


def rebuilt(ports: np.ndarray, wires: int, source: Indices, with_sx: bool, rng: np.ndarray) -> Indices:
    """The gates of a network, as `kernels.networks.rebuild` writes them."""
    from catq.optimizer.kernels import tableau
    from catq.optimizer.kernels.networks import network, rebuild

    order = np.empty(len(ports), dtype=np.int32)
    order = order[: network.reorder(ports, wires, order, rng)]
    out = np.empty((3, 7 * len(order) + 5 * wires), dtype=np.int32)
    signs, (stances, leaving) = np.zeros(source.shape[1] + 2 * wires, np.int8), np.zeros((2, len(ports)), np.int8)
    count = rebuild.rebuild(ports, order, source, with_sx, rng, tableau.blank(wires), signs, stances, leaving, out)
    return out[:, :count]


def with_angles(tape: Tape, gates: Indices, eighths: int) -> Tape:
    """The `rebuilt` gates of a tape as a tape, given the phase by which their Clifford gates are behind."""
    kind, wire, arg = gates.copy()
    turns = (kind == P) & (arg >= len(EIGHTHS))
    codes, places, uses = np.unique(arg[turns], return_inverse=True, return_counts=True)
    angles, indices, phases = list(EIGHTHS), [], [(tape.phase, 1), (EIGHTHS[eighths % 8], 1)]
    for code, times in zip(codes.tolist(), uses.tolist(), strict=True):
        angle = tape.angles[code // 8]
        if code & 4:  # About -Z, P(θ) is exp(iθ) P(-θ).
            phases.append((angle, times))
            angle = -angle
        if code & 3:
            angle += EIGHTHS[2 * (code & 3)]
        indices.append(len(angles) if angle.eighths is None else angle.eighths)
        angles += [angle] * (angle.eighths is None)
    arg[turns] = np.array(indices, dtype=np.int32)[places]
    return Tape(tape.frame, kind.astype(np.uint8), wire, arg, angles, total(phases))


def phase_between(old: Indices, new: Indices, ends: Sequence[int]) -> int:
    """The eighths of a turn by which the old Clifford gates are ahead of the `rebuilt`, which end on other wires."""
    from catq.optimizer.kernels import phase, tableau

    new = np.array([*new[:2], np.where((new[0] == P) & (new[2] >= len(EIGHTHS)), 2 * (new[2] & 3), new[2])])
    wires, place = len(ends), np.array(ends, dtype=np.int32)
    kind, wire, arg = np.repeat(old, np.where(old[0] == SX, 3, 1), axis=1)[:, ::-1]
    arg = np.where(kind == CX, place[arg * (kind == CX)], np.where(arg < len(EIGHTHS), -arg % 8, arg))
    gates = np.ascontiguousarray(np.concatenate([new, [kind, place[wire], arg]], axis=1), dtype=np.int32)
    rows = tableau.blank(wires, spare_rows=wires + 1)
    return -phase.global_phase(gates, rows, np.zeros(wires, dtype=np.int8), np.empty(wires, dtype=np.int32)) % 8
