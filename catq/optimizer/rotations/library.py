"""The networks that one run has found. A network depends on the Paulis alone, so it serves all angles."""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from catq.algebra.netlists.netlist import Indices, Netlist
from catq.algebra.netlists.rotations import PauliRotation, Unordered, axis, letters_of
from catq.algebra.netlists.tape import CX, EIGHTHS, Tape
from catq.optimizer import beam
from catq.optimizer.annealing import phase_between, rebuilt, source_of, with_angles
from catq.optimizer.beam import Codes, Goal, identity
from catq.optimizer.context import Context
from catq.optimizer.merging import cancel, merge_rotations
from catq.optimizer.rotations import listing
from catq.optimizer.rotations.synthesis import Synthesis, cost, synthesize

_HASTES = {"depth": 1.0}
_MOST_WORK = 12
_WORTH_MERGING = 0.85
_MOST_LETTERS = 1 << 27
"""Nothing is synthesized whose rotations, times its wires, are more than this."""


class Library:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._networks: dict[tuple[int, bytes, bytes], Indices] = {}

    def order(self, product: Unordered) -> list[int]:
        """The order of the best network that is found for the terms. Those that are not rotations keep them listed."""
        body, count = product.body, len(product.body.op)
        lines, wires = np.unique(body.wires, return_inverse=True)
        if not all(isinstance(op, PauliRotation) and axis(op) for op in body.ops) or not _fits(count, len(lines)):
            return list(range(count))
        codes = np.zeros((count, len(lines)), dtype=np.uint8)
        codes[np.repeat(np.arange(count), body.arity[body.op]), wires] = letters_of(body)
        codes = codes[::-1] if product.inverted else codes
        nodes = self._searched(Goal(codes, identity(len(lines)), ordered=False))
        order = listing.order_of(nodes)
        renumbered = listing.placed(nodes, np.arange(len(lines)), np.argsort(order))
        self._networks[_key(codes[order], identity(len(lines)))] = renumbered
        return list(order.tolist())

    def synthesized(self, piece: Netlist, tolerance: float) -> Netlist:
        """A plain unitary netlist anew: lowered, with its phase, and with no more CX unless depth is the cost."""
        tape = Tape.of(piece)
        if _fits(int(np.count_nonzero(tape.rotations)), tape.width):
            found = [self._written(*each, tolerance) for each in self._forms(tape, tolerance)]
            tape = min(found if self._context.cost == "depth" else [*found, tape], key=_gates)
        return cancel(tape).to_netlist(clifford_t=len(tape.angles) == len(EIGHTHS))

    def _forms(self, tape: Tape, tolerance: float) -> list[tuple[Tape, Goal]]:
        """The tape as it is, or with its rotations merged, or both. Merging spoils a symmetry, or a known order."""
        plain = tape, (goal := Goal.of(source_of(tape), tape.width))
        if not _has_repeats(goal):
            return [plain]
        merged = (tape := merge_rotations(tape, tolerance)), (fewer := Goal.of(source_of(tape), tape.width))
        left = np.count_nonzero(fewer.rotations) / np.count_nonzero(goal.rotations)
        if left <= 0.5 or not (_is_palindrome(goal) or self._known(goal) is not None):
            return [merged]
        return [plain, merged] if left < _WORTH_MERGING else [plain]

    def _known(self, goal: Goal) -> Indices | None:
        if (nodes := self._networks.get(_key(goal.rotations, goal.final))) is not None or not goal.is_closed:
            return nodes
        nodes = self._networks.get(_key(goal.rotations[::-1], goal.final))
        return None if nodes is None else listing.undone(nodes)

    def _network(self, goal: Goal) -> Indices:
        if (nodes := self._known(goal)) is not None:
            return nodes
        if _is_palindrome(goal):
            half = replace(goal, rotations=goal.rotations[: (len(goal.rotations) + 1) // 2])
            return listing.mirrored(self._network(half), goal.wires, len(goal.rotations))
        return self._networks.setdefault(_key(goal.rotations, goal.final), self._searched(goal))

    def _searched(self, goal: Goal) -> Indices:
        context = self._context
        work, until = min(context.work, _MOST_WORK), time.time() + context.deadline - time.monotonic()
        job = Synthesis(goal, (), work, _HASTES.get(str(context.cost), Synthesis.haste), halt=context.halt, until=until)
        jobs = [replace(job, seed=(context.seed, index), second=bool(index)) for index in range(1 + bool(work))]
        found = context.map(synthesize, jobs)
        return min(found, key=lambda nodes: cost(nodes, goal.wires, job.haste)) if work else found[0]

    def _written(self, tape: Tape, goal: Goal, tolerance: float) -> Tape:
        """The goal's network with the angles, the signs and the phase of the tape."""
        from catq.optimizer.kernels import chance

        source, rng = source_of(tape), chance.generator(self._context.seed)
        ports = listing.laid(self._network(goal), tape.width, beam.rotations_in(source))
        gates = rebuilt(ports, tape.width, source, self._context.cost != "t", rng)
        tape = with_angles(tape, gates, phase_between(source, gates, range(tape.width)))
        return cancel(merge_rotations(tape, tolerance)) if _has_repeats(goal) else tape


def _gates(tape: Tape) -> int:
    return int(np.count_nonzero(tape.kind == CX))


def _has_repeats(goal: Goal) -> bool:
    return len({row.tobytes() for row in goal.rotations}) < len(goal.rotations)


def _key(rotations: Codes, final: Codes) -> tuple[int, bytes, bytes]:
    return len(final), rotations.tobytes(), final.tobytes()


def _fits(rotations: int, wires: int) -> bool:
    return 0 < (rotations + 2 * wires) * wires <= _MOST_LETTERS


def _is_palindrome(goal: Goal) -> bool:
    """As a symmetric product formula is. Its second half undoes the frame of the first."""
    return len(goal.rotations) > 2 and goal.is_closed and np.array_equal(goal.rotations, goal.rotations[::-1])
