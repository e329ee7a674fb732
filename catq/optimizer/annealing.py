"""One search for a shorter Pauli network: from a netlist, through the kernels, to a netlist.

docs/optimizer.md explains the method. The result keeps the global phase, but nothing here vouches for it.
"""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.netlists.tape import CX, EIGHTHS, SX, P, Tape
from catq.optimizer.geometry import ALL_TO_ALL, PRICES, Geometry
from catq.optimizer.passes.merge import cancel

_STAGES = 32
_SPARE_NODES = 200
_WORTH_ANNEALING = 1.3
"""A fresh start that is more than this times as long as the circuit does not catch up with it."""
_QUENCH = 8
"""Sweeps at the lowest temperature when a search is cut short."""


@dataclass(frozen=True)
class Search:
    """A job that can be sent to another process. `circuit` is plain, lowered and unitary."""

    circuit: Netlist
    sweeps: int
    seed: tuple[int, ...]
    fresh: int = 0
    """Start from the shortest of this many greedy syntheses, and not from the circuit's own gates."""
    with_sx: bool = True
    geometry: Geometry = ALL_TO_ALL
    halt: NDArray[np.uint8] = field(default_factory=lambda: np.zeros(1, dtype=np.uint8))
    until: float = math.inf
    """The `time.time()` at which to stop, for a process that does not see `halt`."""

    @property
    def stopped(self) -> bool:
        return bool(self.halt[0]) or time.time() > self.until


def search(job: Search) -> Netlist | None:
    """The best network found, or None if the job was stopped at once or a fresh start was far too long."""
    from catq.optimizer.kernels import chance, network

    if job.stopped:
        return None
    tape, rng = Tape.of(job.circuit), chance.generator(*job.seed)
    source = np.array([tape.kind, tape.wire, tape.arg], dtype=np.int32)
    rotations = int(np.count_nonzero((tape.kind == P) & ((tape.arg >= len(EIGHTHS)) | (tape.arg % 2 == 1))))
    gates = int(np.count_nonzero(tape.kind == CX))
    ports = network.blank(tape.width, rotations + 2 * gates + _SPARE_NODES)
    if job.fresh:
        starts = (_synthesized(ports.copy(), source, tape.width, rotations, rng) for _ in range(job.fresh))
        length, ports = min(starts, key=lambda start: start[0])
        if length > _WORTH_ANNEALING * gates + 4:
            return None
    else:
        network.build(ports, tape.width, source)
    if job.sweeps:
        ports = _anneal(ports, tape.width, job, rng)
    return _rebuild(ports, tape, source, job, rng)


def _synthesized(
    ports: np.ndarray, source: np.ndarray, wires: int, rotations: int, rng: np.ndarray
) -> tuple[float, np.ndarray]:
    from catq.optimizer.kernels import greedy, network, tableau

    rows = np.zeros(rotations + 2 * wires, dtype=greedy.ROW)
    codes = np.zeros((wires, len(rows)), dtype=np.int8)
    fits = greedy.synthesize(ports, source, rng, tableau.blank(wires), codes, rows)
    return np.count_nonzero(ports["tag"] == network.GATE) / 2 if fits else math.inf, ports


def _anneal(ports: np.ndarray, wires: int, job: Search, rng: np.ndarray) -> np.ndarray:
    from catq.optimizer.kernels import anneal, pairs

    geometry, best, found, least = job.geometry, ports, np.empty_like(ports), math.inf
    scratch = (
        np.empty(len(ports), dtype=np.int32),
        np.empty((wires, 2), dtype=np.int64),
        np.zeros(1 << len(ports).bit_length(), dtype=anneal.SIGHTING),
        np.zeros(anneal.LONGEST + 1, dtype=pairs.ITEM),
        np.zeros((2 * anneal.LONGEST + 3, pairs.STATES)),
    )
    stages = min(_STAGES, job.sweeps)
    for progress in np.linspace(1, 0, stages)[::-1]:
        stopped = job.stopped
        progress, sweeps = (1.0, _QUENCH) if stopped else (progress, job.sweeps // stages)
        steps = geometry.weights(progress)[:, None, None] ** pairs.STEPS
        halt = np.zeros_like(job.halt) if stopped else job.halt
        cost = anneal.anneal(
            ports,
            found,
            wires,
            sweeps,
            steps,
            PRICES,
            geometry.distance,
            geometry.free_ends,
            halt,
            rng,
            *scratch,
        )
        if cost <= least:
            best, least = found.copy(), cost
        if stopped:
            break
    return best


def _rebuild(ports: np.ndarray, tape: Tape, source: np.ndarray, job: Search, rng: np.ndarray) -> Netlist:
    from catq.optimizer.kernels import network, rebuild, tableau

    wires, order = tape.width, np.empty(len(ports), dtype=np.int32)
    order = order[: network.reorder(ports, wires, order, rng)]
    out = np.empty((3, 7 * len(order) + 5 * wires), dtype=np.int32)
    signs, (stances, leaving) = np.zeros(len(tape.kind) + 2 * wires, np.int8), np.zeros((2, len(ports)), np.int8)
    count = rebuild.rebuild(ports, order, source, job.with_sx, rng, tableau.blank(wires), signs, stances, leaving, out)
    starts, ends = np.argsort(ports["qubit"][2 : 2 + 2 * wires].reshape(wires, 2), axis=0).T.tolist()
    frame = Frame(tape.frame.lines, tuple(starts), tuple(ends))
    kind, wire, arg = out[:, :count]
    turns = (kind == P) & (arg >= len(EIGHTHS))
    cliffords = np.array([kind, wire, np.where(turns, 2 * (arg & 3), arg)])
    phase = tape.phase + EIGHTHS[_phase_between(source, cliffords, ends)]
    codes, places, uses = np.unique(arg[turns], return_inverse=True, return_counts=True)
    angles, indices = list(EIGHTHS), []
    for code, times in zip(codes.tolist(), uses.tolist(), strict=True):
        angle = tape.angles[code // 8]
        if code & 4:  # About -Z, P(θ) is exp(iθ) P(-θ).
            angle, phase = -angle, phase + angle * times
        angle += EIGHTHS[2 * (code & 3)]
        indices.append(len(angles) if angle.eighths is None else angle.eighths)
        angles += [angle] * (angle.eighths is None)
    arg[turns] = np.array(indices, dtype=np.int32)[places]
    result = cancel(job.geometry.bridged(Tape(frame, kind.astype(np.uint8), wire, arg, angles, phase)))
    return result.to_netlist(clifford_t=len(angles) == len(EIGHTHS))


def _phase_between(old: np.ndarray, new: np.ndarray, ends: list[int]) -> int:
    """The eighths of a turn by which the old Clifford gates are ahead of the new, which end on other wires."""
    from catq.optimizer.kernels import phase, tableau

    wires, place = len(ends), np.array(ends, dtype=np.int32)
    kind, wire, arg = np.repeat(old, np.where(old[0] == SX, 3, 1), axis=1)[:, ::-1]
    arg = np.where(kind == CX, place[arg * (kind == CX)], np.where(arg < len(EIGHTHS), -arg % 8, arg))
    gates = np.ascontiguousarray(np.concatenate([new, [kind, place[wire], arg]], axis=1), dtype=np.int32)
    rows = tableau.blank(wires, spare_rows=wires + 1)
    return -phase.global_phase(gates, rows, np.zeros(wires, dtype=np.int8), np.empty(wires, dtype=np.int32)) % 8
