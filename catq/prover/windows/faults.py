"""A counterexample from the one piece that does not cancel, confirmed without running either circuit.

If no measurement follows the piece, the input is a state that it changes, with the gates before it undone. Otherwise
the input is one for which the first circuit's result is certain, or even. How far the second circuit's is from that
takes a simulation of the piece's light cone alone.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.framing import renumbered
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.terms.boxes import Barrier
from catq.algebra.terms.effects import MeasureInto
from catq.algebra.terms.gates import Rxx, Ryy, Rzz, U, X
from catq.algebra.terms.morphism import Placed
from catq.algebra.terms.objects import QUBIT
from catq.checker.matrices.runs import Array, Run
from catq.checker.senses import Claim, Rejected
from catq.checker.steps.windows import Zipper
from catq.prover.counterexample import Counterexample
from catq.prover.products import tensor
from catq.prover.windows.light_cone import EXACT, light_cone
from catq.prover.windows.middle import Middle, Piece, spare_lines, split_runs
from catq.prover.windows.trials import Trial, trials

_ROOT = 0.5**0.5
_STATES = np.array([[1, 0], [_ROOT, _ROOT], [_ROOT, 1j * _ROOT], [0, 1], [_ROOT, -_ROOT], [_ROOT, -1j * _ROOT]])


def counterexamples(found: Middle, claim: Claim) -> Iterator[Counterexample]:
    """Candidates whose `distance` is a true lower bound. The first circuit must be unitary until it measures."""
    if not found.pieces or found.pieces[0].distance <= claim.tolerance or not is_plain(found.front):
        return
    piece, (before, after) = found.pieces[0], split_runs(found.front, 0)
    reached, measured = set(piece.lines), {line for run in before if run.fence is not None for line in run.lines}
    if not reached <= set(found.front.netlists[0].frame.inputs) - measured:
        return  # No input decides the state of a bit, or of a qubit that has been measured and may be garbage.
    for run in after:
        if not reached.isdisjoint(run.lines):
            reached.update(run.lines)
    if all(run.fence is None or reached.isdisjoint(run.lines) for run in after):
        yield _local(found, piece, before)
    else:
        yield from _mirrored(found, piece, [run for run in after if run.fence is None], claim)


def is_plain(state: Zipper) -> bool:
    """Does the first circuit take all its qubits in, measure only at their ends, and give each out or its bit?"""
    frame, runs, spare = state.netlists[0].frame, state.runs[0], spare_lines(state)
    qubits = {line for line, kind in enumerate(frame.lines.kinds) if kind == QUBIT}
    if frame.zeros or set(frame.inputs) != qubits - spare:
        return False
    seen = qubits - state.garbage[0]
    for number, run in enumerate(runs):
        if run.fence is not None:
            if run.fence != MeasureInto or any(state.queues[0][line][-1] != number for line in run.lines):
                return False
            seen.update(run.lines[:1] if run.lines[1] not in state.garbage[0] else ())
    return seen == qubits - spare


def _local(found: Middle, piece: Piece, before: Sequence[Run]) -> Counterexample:
    rng, count = random.Random(0), len(piece.lines)
    words = [[letter] * count for letter in range(3)] + [rng.choices(range(6), k=count) for _ in range(20)]
    distance, word = max((_moved(piece, tensor(_STATES[word])), word) for word in words)
    makers = (np.array([[a, -b.conjugate()], [b, a]]) for a, b in _STATES[word])
    runs = [Run((line,), maker) for line, maker in zip(piece.lines, makers, strict=True)]
    past = set(piece.lines)
    for run in reversed(before):
        if not past.isdisjoint(run.lines):
            past.update(run.lines)
            runs.append(run._replace(matrix=run.matrix.conj().T))
    inputs = found.front.netlists[0].frame.inputs
    prepare = Netlist(len(inputs), _placed(runs, {line: place for place, line in enumerate(inputs)}))
    distance -= found.error + EXACT * len(runs)
    return Counterexample.made_by(prepare, f"the outputs are at least {distance:.3g} apart", distance)


def _moved(piece: Piece, state: Array) -> float:
    """The trace distance from a state to what the piece makes of it."""
    vectors: Any = np.linalg.qr(np.vstack([state, piece.kraus @ state]).T, mode="r")
    signs = np.array([1] + [-1] * len(piece.kraus))
    return float(np.abs(np.linalg.eigvalsh(vectors * signs @ vectors.conj().T)).sum() / 2)


def _placed(runs: Sequence[Run], wire: Mapping[int, int]) -> list[Placed]:
    return [gate for run in runs for gate in _gates(run.matrix, [wire[line] for line in run.lines])]


def _gates(matrix: Array, wires: Sequence[int]) -> list[Placed]:
    from qiskit.synthesis import OneQubitEulerDecomposer, TwoQubitWeylDecomposition

    if len(wires) == 1:
        return [U(*OneQubitEulerDecomposer("U").angles(matrix)).on(*wires)]
    parts = TwoQubitWeylDecomposition(np.ascontiguousarray(matrix), fidelity=None)
    turns = zip((Rxx, Ryy, Rzz), (parts.a, parts.b, parts.c), strict=True)
    start = _gates(parts.K2l, wires[:1]) + _gates(parts.K2r, wires[1:])
    end = _gates(parts.K1l, wires[:1]) + _gates(parts.K1r, wires[1:])
    return [*start, *(gate(-2 * angle).on(*wires) for gate, angle in turns if abs(angle) > 1e-14), *end]


def _mirrored(found: Middle, piece: Piece, after: Sequence[Run], claim: Claim) -> Iterator[Counterexample]:
    cone = light_cone(after, piece.lines, piece.kraus)
    error = found.error + sum(other.distance for other in found.pieces[1:]) + 16 * EXACT * (len(after) + 1)
    for trial in trials(cone, piece, claim):
        if (distance := trial.changed - error) > claim.tolerance:
            prepare, outcome = _mirror(found.front, trial)
            difference = f"the first leaves {outcome} for certain, and the second with probability"
            difference += f" {1 - distance:.3g} at most"
            if not trial.is_certain:
                difference = f"the distributions of the measured outputs are at least {distance:.3g} apart"
            yield Counterexample.made_by(prepare, difference, distance)


def _mirror(state: Zipper, trial: Trial) -> tuple[Netlist, str]:
    """The input that the first circuit takes to the trial's last state, and what is certain about that, in words."""
    netlist, names = state.netlists[0], state.names[0]
    frame = netlist.frame
    unitary = np.array([op != MeasureInto and not isinstance(op, Barrier) for op in netlist.ops], dtype=bool)
    body = netlist.take(np.flatnonzero(unitary[netlist.op]))
    if not set(body.wires.tolist()) <= set(frame.inputs):
        raise Rejected("both circuits are routed through spare qubits")
    body = renumbered(body.but(frame=Frame(frame.lines, frame.inputs, frame.inputs)), frame.inputs)
    wire = {names[line]: place for place, line in enumerate(frame.inputs)}
    gates = [X.on(wire[line]) for line in trial.ones] + _placed(trial.runs, wire)
    ends = [names[line] for line in (*frame.outputs, *frame.garbage) if line in frame.inputs]
    outcome = f"its qubits in |{''.join('01'[line in trial.ones] for line in ends)}>"
    if trial.line is not None:
        outcome = f"its qubit {ends.index(trial.line)} in |{int(trial.line in trial.ones)}>"
    return to_netlist(Netlist(body.dom, gates) >> body.dagger()), outcome
