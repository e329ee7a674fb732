"""Circuits for diagonal unitaries. *Phases* map each parity of the wires to its multiple of π/4."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from catq.algebra.netlists.tape import CX, H, P, TapeGate
from catq.checker.paulis.tableau import ones
from catq.optimizer.tcount.binary import transposed

Phases = Mapping[int, int]

_PARITIES_AT_ONCE = 512


def summed(terms: Iterable[tuple[int, int]]) -> dict[int, int]:
    total: Counter[int] = Counter()
    for parity, eighths in terms:
        total[parity] += eighths
    return {parity: eighths % 8 for parity, eighths in total.items() if parity and eighths % 8}


def turns(wire: int, eighths: int) -> list[TapeGate]:
    """Named gates for a multiple of π/4."""
    eighths %= 8
    return [(P, wire, eighths - 1), (P, wire, 1)] if eighths in (3, 5) else [(P, wire, eighths)] * bool(eighths)


def gather(parity: int, wire: int) -> list[TapeGate]:
    """CX gates that bring a parity onto one of its wires."""
    return [(CX, other, wire) for other in ones(parity) if other != wire]


def one_by_one(phases: Phases) -> list[TapeGate]:
    """Compute each parity, turn it, and uncompute it."""
    gates: list[TapeGate] = []
    for parity, eighths in phases.items():
        ladder = gather(parity, wire := parity.bit_length() - 1)
        gates += [*ladder, *turns(wire, eighths), *ladder[::-1]]
    return gates


class CliffordPhase:
    """Phases that sum to a Clifford gate, as the eighths on each wire and the graph of the CZ gates."""

    def __init__(self, phases: Phases) -> None:
        self.eighths: Counter[int] = Counter()
        self.edges: dict[int, int] = defaultdict(int)
        units: dict[int, int] = defaultdict(int)  # With `edges` as the twos: each pair's sum of eighths, modulo 4.
        for parity, eighths in phases.items():
            for wire in ones(parity):
                self.eighths[wire] += eighths
                others = parity ^ 1 << wire
                if eighths & 1:
                    self.edges[wire] ^= units[wire] & others
                    units[wire] ^= others
                if eighths & 2:
                    self.edges[wire] ^= others

    def shed(self, parity: int) -> bool:
        """Take out an S† gate on the parity, if that leaves fewer CZ gates."""
        wires = list(ones(parity))
        if 2 * sum((self.edges[wire] & parity).bit_count() for wire in wires) <= len(wires) * (len(wires) - 1):
            return False
        for wire in wires:
            self.eighths[wire] += 2
            self.edges[wire] ^= parity ^ 1 << wire
        return True

    def gates(self) -> list[TapeGate]:
        gates = [gate for wire, eighths in sorted(self.eighths.items()) for gate in turns(wire, eighths)]
        for wire, others in sorted(self.edges.items()):
            for other in ones(others & ~(-1 << wire)):
                gates += [(H, wire, 0), (CX, other, wire), (H, wire, 0)]
        return gates


def with_t_gates_on(points: Sequence[int], phases: Phases) -> list[TapeGate]:
    """The unitary of `phases`, with one T or T† on each of `points`, which have its signature tensor."""
    eighths = dict.fromkeys(points, 1)
    rest = CliffordPhase(summed([*phases.items(), *((point, -1) for point in points)]))
    while shed := [point for point in points if rest.shed(point)]:
        for point in shed:
            eighths[point] -= 2
    chunks = (points[start : start + _PARITIES_AT_ONCE] for start in range(0, len(points), _PARITIES_AT_ONCE))
    return rest.gates() + [gate for chunk in chunks for gate in network({point: eighths[point] for point in chunk})]


def network(phases: Phases) -> list[TapeGate]:
    """Few CX gates that show each parity on some wire, and then restore the wires.

    The lightest parity goes next, by the CX gates that most lighten the others (Vandaele, Martiel and
    Goubault de Brugière, arXiv:2104.00934).
    """
    width, eighths = max(phases, default=0).bit_length(), list(phases.values())
    rows = transposed(phases, width)  # For each wire, the parities that need it.
    weights = np.array([parity.bit_count() for parity in phases])
    gates: list[TapeGate] = []
    for _ in eighths:
        chosen = int(weights.argmin())
        wires = [wire for wire, row in enumerate(rows) if row >> chosen & 1]
        while len(wires) > 1:
            pairs = ((c, t) for c in wires for t in wires if c != t)
            control, target = min(pairs, key=lambda p: (rows[p[0]] ^ rows[p[1]]).bit_count() - rows[p[0]].bit_count())
            weights += _bits(rows[target], len(weights)) - 2 * _bits(rows[target] & rows[control], len(weights))
            rows[control] ^= rows[target]
            gates.append((CX, control, target))
            wires.remove(control)
        gates += turns(wires[0], eighths[chosen])
        rows[wires[0]] ^= 1 << chosen
        weights[chosen] = width + 1
    return min(gates + _restoring([gate for gate in gates if gate[0] == CX], width), one_by_one(phases), key=len)


def _bits(mask: int, count: int) -> np.ndarray:
    packed = np.frombuffer(mask.to_bytes(count // 8 + 1, "little"), np.uint8)
    return np.unpackbits(packed, count=count, bitorder="little").astype(np.int64)


def _restoring(moves: Sequence[TapeGate], width: int) -> list[TapeGate]:
    """CX gates that undo these: by Gaussian elimination with the lightest pivots, or by running them backwards."""
    held = [1 << wire for wire in range(width)]
    for _, control, target in moves:
        held[target] ^= held[control]
    gates: list[TapeGate] = []

    def add(control: int, target: int) -> None:
        held[target] ^= held[control]
        gates.append((CX, control, target))

    for wire in range(width):
        if not held[wire] >> wire & 1:
            add(next(other for other in range(wire + 1, width) if held[other] >> wire & 1), wire)
        below = [other for other in range(wire, width) if held[other] >> wire & 1]
        while len(below) > 1:
            target = below.pop()
            add(min(below, key=lambda other: (held[other] ^ held[target]).bit_count()), target)
    for wire in reversed(range(width)):
        for other in list(ones(held[wire] ^ 1 << wire)):
            add(other, wire)
    return min(gates, list(moves[::-1]), key=len)
