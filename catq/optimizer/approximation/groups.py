"""Rotations that can be brought together on one qubit, where they cost no more T gates than one of them alone.

Two Paulis that anticommute are the Z and the X of a qubit in some Clifford frame. So a *group* is rotations about two
such Paulis and their product, which can all be moved to one place.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from catq.algebra.netlists.tape import CX, EIGHTHS, FENCE, H, P, Tape, TapeGate, X, undone
from catq.checker.paulis.tableau import ones
from catq.optimizer.tcount.networks import gather
from catq.optimizer.tcount.paulis import Tableau, is_rotation

_LOOK_BACK = 150
_PARTNERS_TRIED = 4
_INTO_Z: dict[str, list[TapeGate]] = {"Z": [], "X": [(H, 0, 0)], "Y": [(P, 0, 6), (H, 0, 0)]}


@dataclass(frozen=True)
class Group:
    """The gates `members`, moved to just before the gate `place`. A fence has no members."""

    place: int
    members: list[int]
    paulis: list[int]
    """They generate what it acts on."""
    general: int = 0
    """How many of the members are no multiple of π/4."""

    def spans(self, other: Group) -> bool:
        return len(self.paulis) == 2 and {*other.paulis} <= {*self.paulis, self.paulis[0] ^ self.paulis[1]}


class Grouping:
    """A lowered circuit's rotations, as signed Paulis in the frame of its input."""

    def __init__(self, tape: Tape) -> None:
        self.tape, self._gates, tableau = tape, tape.gates(), Tableau(tape.width)
        self._signed: dict[int, tuple[int, int]] = {}
        self._singles: list[Group] = []
        self._runs: dict[int, list[Group]] = defaultdict(list)
        running: dict[int, int] = {}
        for at, (kind, wire, arg) in enumerate(self._gates):
            if is_rotation((kind, wire, arg)):
                self._signed[at] = tableau.product("Z", [wire])
                self._singles.append(Group(at, [at], [self._signed[at][0]], int(arg >= len(EIGHTHS))))
                self._runs[running.setdefault(wire, at)].append(self._singles[-1])
                continue
            lines = tape.fences[arg][1] if kind == FENCE else (wire, arg) if kind == CX else ()
            for line in lines:
                running.pop(line, None)
            if kind == FENCE:
                self._singles.append(Group(at, [], [tableau.rows[2 * n + side] for n in lines for side in (0, 1)]))
            else:
                tableau.apply(kind, wire, arg)

    def alone(self) -> list[Group]:
        """Each general rotation by itself."""
        return [group for group in self._singles if group.general]

    def fewest(self, across_wires: bool) -> list[Group]:
        """The general rotations in as few groups as some greedy ways find. Groups `across_wires` cost CX gates."""
        found = [self._in_runs()]
        if across_wires:
            found += [_joined(start, way, self.tape.width) for start in (found[0], self._singles) for way in (1, -1)]
        general = ([group for group in groups if group.general] for groups in found)
        return min(general, key=lambda groups: (len(groups), -sum(len(group.members) for group in groups)))

    def _in_runs(self) -> list[Group]:
        """Each run of one-qubit gates with two general rotations and two axes is a group."""
        groups = {single.place: single for single in self._singles}
        for first, run in self._runs.items():
            paulis, general = list(dict.fromkeys(each.paulis[0] for each in run)), sum(each.general for each in run)
            if general > 1 and len(paulis) > 1:
                for each in run[1:]:
                    del groups[each.place]
                groups[first] = Group(first, [each.place for each in run], paulis[:2], general)
        return list(groups.values())

    def gathered(self, groups: Sequence[Group]) -> tuple[list[TapeGate], list[tuple[list[TapeGate], int]]]:
        """The gates with a new fence for each group, and for each of those its gates on wire 0 and its wire."""
        moved, waiting = {at for group in groups for at in group.members}, deque(groups)
        tableau, gates, runs = Tableau(self.tape.width), list[TapeGate](), list[tuple[list[TapeGate], int]]()
        for at, gate in enumerate([*self._gates, (FENCE, 0, 0)]):
            while waiting and waiting[0].place == at:
                group = waiting.popleft()
                if group.members == [at]:
                    around, wire, run = list[Any](), gate[1], [(P, 0, gate[2])]
                else:
                    around, wire = _onto_one_wire(tableau, *group.paulis)
                    run = [each for member in group.members for each in self._turn(member, tableau, wire)]
                    tableau.run(undone(around))
                gates += [*around, (FENCE, wire, len(self.tape.fences) + len(runs)), *undone(around)]
                runs.append((run, wire))
            if at not in moved:
                gates.append(gate)
            if gate[0] != FENCE and not is_rotation(gate):
                tableau.apply(*gate)
        return gates[:-1], runs

    def _turn(self, member: int, tableau: Tableau, wire: int) -> list[TapeGate]:
        """A rotation as gates on the wire that now holds its Pauli."""
        pauli, power = self._signed[member]
        letter = next(letter for letter in _INTO_Z if tableau.product(letter, [wire])[0] == pauli)
        around = _INTO_Z[letter] + [(X, 0, 0)] * (tableau.product(letter, [wire])[1] != power)
        return [*around, (P, 0, self._gates[member][2]), *undone(around)]


def _onto_one_wire(tableau: Tableau, first: int, second: int) -> tuple[list[TapeGate], int]:
    """Apply and return gates after which two Paulis that anticommute act on one wire alone, and that wire."""
    width, gates = tableau.width, list[TapeGate]()

    def apply(more: list[TapeGate]) -> None:
        tableau.run(more)
        gates.extend(more)

    gates += tableau.diagonalize(first)
    parity = tableau.local(first)
    wire = next(ones(parity & tableau.local(second) >> width))
    apply(gather(parity, wire))
    apply([(CX, wire, other) for other in ones(tableau.local(second) >> width) if other != wire])
    for other in ones(tableau.local(second) & ~(-1 << width | 1 << wire)):
        apply([(H, other, 0), (CX, wire, other), (H, other, 0)])
    return gates, wire


def _joined(groups: Sequence[Group], way: int, width: int) -> list[Group]:
    """Take the groups forwards or backwards. Each joins one that it can meet, if there is one."""
    done: list[Group] = []
    for group in groups[::way]:
        if not (group.members and _join(group, done, way, width)):
            done.append(group)
    return done[::way]


def _join(group: Group, done: list[Group], way: int, width: int) -> bool:
    """The group moves back to the last one that is in its way. Its partner is that one, or moves up to it."""
    recent = range(len(done) - 1, max(len(done) - _LOOK_BACK, 0) - 1, -1)
    blockers = list(islice(_clashes(group, done, recent, width), _PARTNERS_TRIED))
    for at in sorted(blockers, key=lambda at: len(done[at].paulis) == 1):
        other, last = done[at], blockers[0]
        if not (paulis := _common(other, group)) or list(_clashes(other, done, range(at + 1, last + 1), width)):
            continue
        members = other.members + group.members if way > 0 else group.members + other.members
        is_fixed = at != last and not done[last].general  # A fence or a T gate stays at its own gate.
        place = done[last].place + (is_fixed and way > 0)
        done.insert(last + 1, Group(place, members, paulis, other.general + group.general))
        del done[at]
        return True
    return False


def _common(a: Group, b: Group) -> list[int]:
    """The Paulis of the group that two would make. One general rotation gains nothing by T gates."""
    if a.general + b.general < 2 or not (a.members and b.members):
        return []
    if len(a.paulis) == len(b.paulis) == 1:
        return a.paulis + b.paulis
    return a.paulis if a.spans(b) else b.paulis if b.spans(a) else []


def _clashes(group: Group, others: Sequence[Group], places: Iterable[int], width: int) -> Iterator[int]:
    turned = [pauli >> width | (pauli & ~(-1 << width)) << width for pauli in group.paulis]
    return (at for at in places if any((a & b).bit_count() & 1 for a in others[at].paulis for b in turned))
