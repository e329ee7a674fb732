"""From Clifford+T back to flips and phases under controls.

A *window* starts at a Hadamard gate and takes the gates that must run before the Hadamard gates that close it. Its
sum over paths then has no path left, so it is a function and a phase, which are written as controlled gates.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from functools import reduce
from operator import or_

import numpy as np

from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.angles import Angle
from catq.algebra.terms.gates import CX, SX, H, Phase, X
from catq.algebra.terms.morphism import Morphism, Placed
from catq.checker.paths.polynomials import Polynomials
from catq.checker.paths.primitives import primitive, primitives
from catq.checker.paths.sums import PathSum
from catq.checker.paulis.tableau import ones
from catq.checker.proof import Step
from catq.checker.senses import Claim, Rejected
from catq.checker.steps.parts import cut, touched
from catq.support.limits import require

_MOST_GATES = 600_000
_LONGEST_WINDOW = 4000
_WINDOW_WORK = 200_000
_MOST_MONOMIALS = 5000


def lifted(circuit: Morphism, claim: Claim) -> list[Step]:
    """Steps to an equal circuit with no superposition. Raises `Rejected` if some superposition stays."""
    if H not in primitive(circuit).ops:
        return []
    netlist = lower(circuit)
    require(len(netlist.op), _MOST_GATES, "gates to search for Toffoli gates")
    parts = np.zeros(len(netlist.op), dtype=np.int64)
    every = list(range(netlist.width))
    chains, ops, wires, numbers, phases = [], [], [], [], []
    for part, (gates, lift) in enumerate(_Schedule(netlist, claim).parts()):
        parts[gates] = part
        if lift is None:
            placed, lines = netlist.take(sorted(gates)), every
        else:
            placed, lines = lift, touched(netlist, np.array(gates))
            chains.append((part, [Step("path_sum", lift)]))
            phases.append((part, lift.phase))
        for op, places in placed.gates():
            ops.append(op)
            wires += [lines[place] for place in places]
            numbers.append(part)
    phase = sum((angle for _, angle in phases), netlist.phase)
    result = netlist.but(ops=ops, op=range(len(ops)), wires=wires, phase=phase)
    data = {"before": parts, "after": numbers, "chains": chains, "phases": phases}
    return [
        Step("structure", netlist, {"open": "lowered"}),
        Step("parts", result, data, note=f"{len(chains):,} windows are reversible gates"),
    ]


class _Schedule:
    """Takes the gates in an order that keeps windows short."""

    def __init__(self, netlist: Netlist, claim: Claim) -> None:
        self._netlist, self._claim = netlist, claim
        self._lines = [lines for _, lines in netlist.gates()]
        mixing = [op in (H, SX) for op in netlist.ops]
        self._mixes = [mixing[index] for index in netlist.op.tolist()]
        self._queues: list[deque[int]] = [deque() for _ in range(netlist.width)]
        for at, lines in enumerate(self._lines):
            for line in lines:
                self._queues[line].append(at)
        self._done = [False] * len(self._lines)
        self._work = _LONGEST_WINDOW + 8 * len(self._lines)
        self._lifts: dict[Netlist, Netlist | list[int]] = {}

    def parts(self) -> Iterator[tuple[list[int], Netlist | None]]:
        """The gates of each part in turn, and what replaces them if they are a window."""
        plain: list[int] = []
        for at in range(len(self._lines)):
            if self._done[at]:
                continue
            if not self._mixes[at]:
                plain += self._take(at)
                continue
            window, lift, before = self._window(at)
            yield plain + before, None
            yield window, lift
            plain = []
        yield plain, None

    def _take(self, last: int) -> list[int]:
        """This gate, and all that must run before it and have not."""
        taken, pending = [], [last]
        while pending:
            at = pending.pop()
            for line in self._lines[at]:
                queue = self._queues[line]
                while queue and queue[0] <= at:
                    if not self._done[other := queue.popleft()]:
                        self._done[other] = True
                        taken.append(other)
                        pending.append(other)
        return taken

    def _window(self, first: int) -> tuple[list[int], Netlist, list[int]]:
        """The window's gates, its replacement, and the gates that could run before it after all."""
        gates, open_lines = self._take(first), list(self._lines[first])
        while len(gates) < _LONGEST_WINDOW and self._work > 0:
            self._claim.keep_time()
            closing = (next((at for at in self._queues[line] if self._mixes[at]), None) for line in open_lines)
            if (last := min((at for at in closing if at is not None), default=None)) is None:
                break
            gates = sorted(gates + self._take(last))
            window, before = self._trimmed(gates)
            lines = touched(self._netlist, np.array(window))
            piece = cut(self._netlist, np.array(window), lines)
            if piece not in self._lifts:
                self._work -= len(window)
                self._lifts[piece] = _lift(piece, self._claim)
            if isinstance(lift := self._lifts[piece], Netlist):
                return window, lift, before
            open_lines = [lines[place] for place in lift]
        raise Rejected("a superposition does not close again, so the circuit is not reversible logic")

    def _trimmed(self, gates: Sequence[int]) -> tuple[list[int], list[int]]:
        """Those that follow a Hadamard gate among them, and the others."""
        reached: set[int] = set()
        window, before = [], []
        for at in gates:
            if self._mixes[at] or not reached.isdisjoint(self._lines[at]):
                reached.update(self._lines[at])
                window.append(at)
            else:
                before.append(at)
        return window, before


def _lift(piece: Netlist, claim: Claim) -> Netlist | list[int]:
    """The piece as controlled gates, or else its lines that are in superposition."""
    if not piece.is_unitary:
        raise Rejected("a measurement meets a superposition")
    ring, width, simple = Polynomials(claim, _WINDOW_WORK), piece.width, primitive(piece)
    paths = PathSum(ring, width, [ring.variable(line) for line in range(width)])
    for gate, lines in primitives(simple, claim):
        paths.apply(gate, lines)
    paths.finish()
    if paths.paths:
        return [line for line, f in enumerate(paths.wires) if ring.support[f] >> width] or list(range(width))
    gates, phase = [], simple.phase
    for mask, constant in _monomials(ring, paths.phase()).items():
        if mask:
            gates += _phase_gates(list(ones(mask)), ring.angles[constant])
        else:
            phase += ring.angles[constant]
    return Netlist(width, gates + _flips([set(_monomials(ring, f)) for f in paths.wires]), phase=phase)


def _monomials(ring: Polynomials, f: int) -> dict[int, int]:
    """The coefficient of each monomial, by the mask of its variables."""
    found, pending = {}, [(f, 0)]
    while pending:
        f, mask = pending.pop()
        if level := ring.support[f].bit_length():
            low, high = ring.split(f, level - 1)
            pending += [(low, mask), (high, mask | 1 << level - 1)]
        elif f:
            found[mask] = f
            require(len(found), _MOST_MONOMIALS, "terms in a window")
    return found


def _phase_gates(lines: Sequence[int], angle: Angle) -> list[Placed]:
    """A phase on two lines becomes phases on parities, as a lowered circuit has it, so that those can cancel."""
    if len(lines) != 2 or angle.eighths == 4:
        return [Phase(angle).controlled(len(lines)).on(*lines)]
    half, back, parity = Phase(angle / 2).controlled(), Phase(-angle / 2).controlled(), CX.on(*lines)
    return [half.on(lines[0]), half.on(lines[1]), parity, back.on(lines[1]), parity]


def _flips(outputs: list[set[int]]) -> list[Placed]:
    """Controlled flips that give each line the XOR of its monomials, if the function is triangular but for CX gates."""
    last = []
    for line in range(len(outputs)):  # Gaussian elimination on the linear parts, by CX gates at the end.
        having = [other for other, monomials in enumerate(outputs) if 1 << line in monomials]
        pivot = next((other for other in having if other >= line), None)
        if pivot is None:
            raise Rejected("a window's function has no simple circuit")
        for control, target in [(pivot, line)] * (pivot != line) + [(line, n) for n in having if n != line]:
            outputs[target] = outputs[target] ^ outputs[control]
            last.append(CX.on(control, target))
    changes = {line: monomials - {1 << line} for line, monomials in enumerate(outputs) if monomials != {1 << line}}
    gates = []
    while changes:
        read = reduce(or_, (mask for monomials in changes.values() for mask in monomials))
        line = next((line for line in changes if not read >> line & 1), -1)
        if line < 0:
            raise Rejected("a window's function has no simple circuit")
        gates += [X.controlled(mask.bit_count()).on(*ones(mask), line) for mask in sorted(changes.pop(line))]
    return gates + last[::-1]
