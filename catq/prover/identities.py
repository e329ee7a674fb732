"""Finding sets of T rotations whose product is a Clifford circuit, as the 15 parities of four qubits are.

Commuting rotations by odd multiples of π/4 multiply to a Clifford circuit just when their *signature tensor*, the sum
of v ⊗ v ⊗ v over their Paulis, is 0 modulo 2 (Campbell and Howard's criterion). No two of them cancel, so they stop a
Pauli sweep. An identity that has the same rotations is put beside them, and then they all cancel in pairs. A few
of the set may be missing, having merged with neighbours. The identity then leaves those few in place of the many.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, reduce
from itertools import combinations, starmap
from operator import xor
from typing import NamedTuple

import numpy as np

from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.tape import CX, EIGHTHS, FENCE, H, P, Tape, TapeGate, netlist_of, undone
from catq.algebra.terms.morphism import Compose, Id, Morphism
from catq.analysis.parts import Parts
from catq.checker.paulis.sweep import Sweep, Turn, Units, negated
from catq.checker.paulis.tableau import Tableau, ones
from catq.checker.proof import Step, reverse
from catq.checker.senses import Claim
from catq.prover.cliffords import Gathering, undone_gate
from catq.support.limits import require

_FEWEST, _MOST, _MOST_WORK = 15, 1000, 20_000_000
_MOST_BURIED = 100
_EAGER = 150
"""A larger top is searched only when a rotation is about to bury a part of it."""
_FEWEST_PAIRS = 4
"""A Pauli may be missing from a set if it is the product of this many pairs. Among 15 parities each is that of 7."""
_DIGEST_BITS = 8192
"""A tensor that is not 0 sets each bit of its digest one time in eight at least, so that no set of 1,000 hides one."""


class Identity(NamedTuple):
    """`into`, `core` and `into` undone. The core is a phase polynomial that is 0."""

    into: list[TapeGate]
    core: list[TapeGate]

    @property
    def gates(self) -> list[TapeGate]:
        return [*self.into, *self.core, *undone(self.into)]


Insertions = dict[int, list[Identity]]
"""What stands before each gate of a lowered circuit."""


def insertions(a: Netlist, b: Netlist, from_back: bool, claim: Claim) -> tuple[list[Insertions], bool]:
    """Identities for two lowered unitaries, and whether all rotations then cancel. They meet at either end.

    Once rotations of the second are buried for good, the sweep has passed a wrong gate, and what it finds is no help.
    """
    tapes = Tape.of_lowered(a), Tape.of_lowered(b)
    sweep = _Watched(a.width, Units([*tapes[0].angles, *tapes[1].angles]))
    ends = [netlist.frame.outputs if from_back else netlist.frame.inputs for netlist in (a, b)]
    entries, helpful = [], 0
    for side, forward in enumerate((from_back, not from_back)):
        start = len(sweep.turns)
        for place, identity in sweep.run(tapes[side], np.argsort(ends[side]), forward, claim):
            entries.append((side, forward, place, identity))
            buried = sum(turn is not None for turn in sweep.turns[start:]) - sum(slot >= start for slot in sweep.top)
            if side and buried > _MOST_BURIED:
                break
            helpful = helpful if side and buried else len(entries)
    found, is_done = [Insertions(), Insertions()], not sweep.rotations()
    for side, forward, place, identity in entries if is_done else entries[:helpful]:
        into, core = (_moved(gates, ends[side]) for gates in identity)
        listed = found[side].setdefault(place, [])
        listed.insert(len(listed) if forward else 0, Identity(into, core if forward else undone(core)))
    return found, is_done


def _moved(gates: Sequence[TapeGate], lines: Sequence[int]) -> list[TapeGate]:
    return [(kind, lines[wire], lines[arg] if kind == CX else arg) for kind, wire, arg in gates]


class _Watched(Sweep):
    """A sweep that knows its `top`: the rotations that commute with all after them, and so with each other."""

    def __init__(self, width: int, units: Units) -> None:
        super().__init__(Tableau(width), units)
        self.top: dict[int, int] = {}
        self._under: dict[int, list[int]] = {}
        self._is_searched, self._is_completed, self._work = True, True, 0
        rng = random.Random(0)
        forms = [[rng.getrandbits(_DIGEST_BITS) for _ in range(2 * width)] for _ in range(3)]

        @cache
        def digest(pauli: int) -> int:
            a, b, c = (reduce(xor, (form[bit] for bit in ones(pauli))) for form in forms)
            return a & b & c

        self._digest = digest

    def run(self, tape: Tape, wires: np.ndarray, forward: bool, claim: Claim) -> Iterator[tuple[int, Identity]]:
        """Append a tape or its inverse, with an identity after each set that is Clifford. Yields their places."""
        turns = [self.units.turn(angle) for angle in tape.angles]
        turns, apply = turns if forward else list(map(negated, turns)), self.tableau.apply
        args = tape.arg.copy()
        args[tape.kind == CX] = wires[args[tape.kind == CX]]
        kept = np.flatnonzero(tape.kind != FENCE)[:: 1 if forward else -1]
        columns = (kept, tape.kind[kept], wires[tape.wire[kept]], args[kept], tape.rotations[kept])
        for place, kind, wire, arg, rotates in zip(*(column.tolist() for column in columns), strict=True):
            if rotates:
                claim.keep_time()
                is_last_chance = not self._is_completed and bool(self._buried(self.tableau.rows[2 * wire]))
                if is_last_chance or (not self._is_searched and len(self.top) < _EAGER):
                    yield from ((place + (not forward), identity) for identity in self._cleared(is_last_chance))
                self.rotate(wire, turns[arg])
            elif forward or kind == CX:
                apply(kind, wire, arg)
            else:
                for gate in undone_gate(kind, wire, arg):
                    apply(*gate)
        yield from ((len(tape.kind) * forward, identity) for identity in self._cleared(True))

    def _cleared(self, completing: bool) -> Iterator[Identity]:
        while paulis := self._dependent(completing):
            identity = self._identity(paulis)
            for kind, wire, arg in identity.gates:
                if kind == P and arg % 2:
                    self.rotate(wire, self.units.turn(EIGHTHS[arg]))
                else:
                    self.tableau.apply(kind, wire, arg)
            yield identity
        self._is_searched, self._is_completed = True, completing

    def _dependent(self, completing: bool) -> list[int]:
        """Paulis whose signature tensor is 0, by Gaussian elimination on digests. Most of them are at the top."""
        paulis = [self.top[slot] for slot in sorted(self.top, reverse=True) if self._is_t(self.turns[slot])][:_MOST]
        present = len(paulis)
        if completing and present < _EAGER:
            products = Counter(starmap(xor, combinations(paulis, 2)))
            missing = [pauli for pauli, pairs in products.items() if pairs >= _FEWEST_PAIRS and pauli not in paulis]
            paulis += sorted(missing, key=products.__getitem__, reverse=True)[:present]
        self._work += len(paulis) ** 2 // 4
        require(self._work, _MOST_WORK, "steps in the search for identities")
        pivots: dict[int, tuple[int, int]] = {}
        for number, pauli in enumerate(paulis if len(paulis) >= _FEWEST else ()):
            row, members = self._digest(pauli), 1 << number
            while pivot := pivots.get(row.bit_length()):
                row, members = row ^ pivot[0], members ^ pivot[1]
            if row:
                pivots[row.bit_length()] = row, members
            elif 2 * (members >> present).bit_count() < members.bit_count():
                return [paulis[member] for member in ones(members)]
        return []

    def _is_t(self, turn: Turn | None) -> bool:
        return turn is not None and not turn[1] and not turn[2] and 2 * abs(turn[0]) == self.units.quarter

    def _identity(self, paulis: Sequence[int]) -> Identity:
        """A T gate on each Pauli as it stands now, and the S and CZ gates that undo their product."""
        width, rows = self.tableau.width, self.tableau.rows
        ordered = [*rows[::2], *rows[1::2]]
        now = [sum((row & d).bit_count() % 2 << at for at, row in enumerate(ordered)) for d in map(self._dual, paulis)]
        gathering, core = Gathering(now, width), list[TapeGate]()
        parities = [gathering.with_z(number) for number in range(len(now))]
        for *others, last in parities:
            ladder = [(CX, wire, last) for wire in others]
            core += [*ladder, (P, last, 1), *ladder]
        core += [(P, wire, -count % 8) for wire, count in Counter(w for each in parities for w in each).items()]
        for (a, b), count in Counter(pair for each in parities for pair in combinations(each, 2)).items():
            core += [(H, b, 0), (CX, a, b), (H, b, 0)] * (count % 4 == 2)
        return Identity(gathering.gates, core)

    def _dual(self, pauli: int) -> int:
        z, x = divmod(pauli, 1 << self.tableau.width)
        return x << self.tableau.width | z

    def _buried(self, pauli: int) -> list[int]:
        dual = self._dual(pauli)
        return [slot for slot, other in self.top.items() if (other & dual).bit_count() & 1]

    def _expose(self, slot: int, pauli: int) -> None:
        self.top[slot] = pauli
        self._is_searched = self._is_completed = False

    def _append(self, pauli: int, turn: Turn | None, earlier: int) -> int:
        slot = super()._append(pauli, turn, earlier)
        self._under[slot] = self._buried(pauli)
        for other in self._under[slot]:
            del self.top[other]
        self._expose(slot, pauli)
        return slot

    def _remove(self, slot: int) -> None:
        super()._remove(slot)
        self.top.pop(slot, None)
        for other in self._under.pop(slot):
            if not (pauli := self.paulis.paulis[other]):
                continue
            if (above := next(self.paulis.clashes(pauli, other + 1), None)) is None:
                self._expose(other, pauli)
            else:
                self._under[above].append(other)


def padded(circuit: Morphism, found: Mapping[int, Sequence[Identity]]) -> list[Step]:
    """Steps from a circuit to the lowered one with these identities in it."""
    if not found:
        return []
    netlist = lower(circuit)
    listed = [(place, identity) for place in sorted(found) for identity in found[place]]
    pieces = [netlist, *(netlist_of(netlist.width, identity.gates) for _, identity in listed)]
    numbers = [2 * np.searchsorted([place for place, _ in listed], np.arange(len(netlist.op)), side="right")]
    numbers += [np.full(len(piece.op), 2 * at + 1) for at, piece in enumerate(pieces[1:])]
    shifts = np.cumsum([0, *(len(piece.ops) for piece in pieces[:-1])])
    ops, op = [op for p in pieces for op in p.ops], [p.op + shift for p, shift in zip(pieces, shifts, strict=True)]
    whole = netlist.but(ops=ops, op=np.concatenate(op), wires=np.concatenate([piece.wires for piece in pieces]))
    order = np.argsort(joined := np.concatenate(numbers), kind="stable")
    parts = Parts(whole.take(order), joined[order])
    chains = {2 * at + 1: _vanishing(identity, parts.lines(2 * at + 1)) for at, (_, identity) in enumerate(listed)}
    steps = parts.replaced(chains, "sets of T rotations multiply to the identity")
    return [Step("structure", steps[0].to, {"open": "lowered"}), *reverse(parts.netlist, steps)]


def _vanishing(identity: Identity, lines: Sequence[int]) -> list[Step]:
    place = np.searchsorted(lines, np.arange(lines[-1] + 1)).tolist()
    into, core = (netlist_of(len(lines), _moved(gates, place)) for gates in identity)
    idle, back = Id(len(lines)), into.dagger()
    return [
        Step("pauli", Compose(into, core, back)),
        Step("inside", Compose(into, idle, back), {"chains": [(1, [Step("phase_polynomial", idle)])]}),
        Step("pauli", Netlist(len(lines))),
    ]
