"""What is left of two unitaries once all that cancels from either end is gone, on as few wires as will hold it.

One circuit, then the other undone, is cut where its last rotation survives, and the two pieces change places. That
is a conjugation, and it brings the two beginnings together, so that they cancel as the two ends did.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.framing import opened
from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.netlists.tape import FENCE, SX, P, Tape, TapeGate, X, netlist_of, undone
from catq.algebra.terms.angles import ZERO, Angle
from catq.algebra.terms.morphism import Compose, Id, Morphism, On, Trait
from catq.checker.paulis.sweep import Sweep, Turn, Units, negated
from catq.checker.paulis.tableau import Tableau
from catq.checker.proof import Step
from catq.checker.senses import Claim, Rejected
from catq.prover.cliffords import Gathering, onto_z, undoing
from catq.prover.method import Problem
from catq.support.limits import require

_SLACK = 1e-10
_MOST_ROTATIONS = 400
_MOST_GATES = 3_000_000
_MOST_ENTRIES = 100_000
_WIDEST = 2000


class Residue(NamedTuple):
    """Up to a phase and to rounding, the first circuit is `into`, `core` on `wires`, `into` undone, then the second."""

    into: Netlist
    core: Netlist
    wires: tuple[int, ...]


def leaves_residue(problem: Problem) -> bool:
    """Is the first circuit unitary, and the second too but for ancillas, such as routing borrows?"""
    if not problem.left.is_unitary or problem.traits & (Trait.UNKNOWN | Trait.FOREIGN | Trait.PARTIAL):
        return False
    return problem.right.is_unitary or all(op.is_unitary for op in to_netlist(problem.right).ops)


def residue(problem: Problem) -> Residue:
    """Raises `Rejected` or `LimitError` if much is left."""
    if not leaves_residue(problem):
        raise Rejected("only unitaries leave a remainder")
    a, b = (Tape.of(opened(lower(circuit))[0]) for circuit in (problem.left, problem.right))
    require(b.width, _WIDEST, "wires for a remainder")
    require(len(a.kind) + len(b.kind), _MOST_GATES, "gates for a remainder")
    reader = _Reader(b.width, [*a.angles, *(-angle for angle in b.angles[8:])], problem.claim)
    own, other = ([gate for gate in tape.gates() if gate[0] != FENCE] for tape in (a, b))  # These are only barriers.
    gates = own + _undone(other, len(a.angles) - 8)
    sweep, makers = reader.swept(gates)
    cut = max((at + 1 for at, turn in zip(makers, sweep.turns, strict=True) if turn and at < len(own)), default=0)
    gathering, core = reader.gathered(reader.swept(gates[cut:] + gates[:cut])[0] if cut else sweep)
    into, left = (netlist_of(b.width, each, reader.angles).but(phase=ZERO) for each in (gates[:cut] + gathering, core))
    wires = tuple(np.unique(left.wires).tolist())
    if max(into.wires.max(initial=-1), left.wires.max(initial=-1)) >= a.width:
        raise Rejected("the ancillas do not cancel")
    left = left.but(frame=Frame.plain(len(wires)), wires=np.searchsorted(wires, left.wires))
    return Residue(into.but(frame=Frame.plain(a.width)), left, wires)


def _undone(gates: Sequence[TapeGate], shift: int) -> list[TapeGate]:
    """The inverse, where the negative of angle k, from 8 up, is angle k + `shift`."""
    result: list[TapeGate] = []
    for kind, wire, arg in reversed(gates):
        result.append((kind, wire, arg if kind != P else arg + shift if arg >= 8 else -arg % 8))
        if kind == SX:
            result.append((X, wire, 0))
    return result


class _Reader:
    """Sweeps lists of gates, and writes sweeps as gates again. The arg of a P gate indexes `angles`, which may grow."""

    def __init__(self, width: int, angles: Sequence[Angle], claim: Claim) -> None:
        self.width, self.angles, self.claim = width, list(angles), claim
        self.units = Units(angles)
        self._turns = [self.units.turn(angle) for angle in angles]

    def swept(self, gates: Sequence[TapeGate]) -> tuple[Sweep, list[int]]:
        """The sweep, and the gate that filled each of its slots."""
        sweep, makers = Sweep(Tableau(self.width), self.units, min(_SLACK, self.claim.tolerance)), list[int]()
        sweep.allowance = self.claim.tolerance / 8
        for at, (kind, wire, arg) in enumerate(gates):
            if not at % 2048:
                self.claim.keep_time()
            if kind != P or arg in (0, 2, 4, 6):
                sweep.tableau.apply(kind, wire, arg)
                continue
            sweep.rotate(wire, self._turns[arg])
            if len(sweep.turns) > len(makers):
                makers.append(at)
        return sweep, makers

    def rotations(self, sweep: Sweep) -> list[tuple[int, Turn]]:
        return [(pauli, turn) for pauli, turn in sweep.rotations() if self.units.distance(turn) > sweep.slack]

    def gathered(self, sweep: Sweep) -> tuple[list[TapeGate], list[TapeGate]]:
        """A Clifford circuit that carries all that the sweep does onto few wires, and what it does there."""
        paulis, starts = [pauli for pauli, _ in self.rotations(sweep)], Tableau(self.width).rows
        require(len(paulis), _MOST_ROTATIONS, "rotations that do not cancel")
        paulis += [row ^ start for row, start in zip(sweep.tableau.rows, starts, strict=True) if row != start]
        require(len(paulis) * self.width, _MOST_ENTRIES, "entries in the tableau of a remainder")
        gathering = Gathering(paulis, self.width).gates
        return gathering, self.spelled(self.swept(undone(gathering) + self.spelled(sweep) + gathering)[0])

    def spelled(self, sweep: Sweep) -> list[TapeGate]:
        """Each rotation between gates that make it Rz, then the Clifford circuit. This uses up the tableau."""
        gates: list[TapeGate] = []
        for pauli, turn in self.rotations(sweep):
            z, x = divmod(pauli, 1 << self.width)
            goal, turn = (x | z).bit_length() - 1, negated(turn) if (x & z).bit_count() & 2 else turn
            angle, basis = self.units.angle(turn), onto_z(x, z, goal)
            rotation = P, goal, len(self.angles) if angle.eighths is None else angle.eighths
            gates += [*basis, rotation, *undone(basis)]
            self.angles.append(angle)
            self._turns.append(turn)
        return gates + undone(undoing(sweep.tableau))


def around(problem: Problem, found: Residue, core: Morphism) -> Morphism:
    """The second circuit, after `core` in the place where the remainder is. `On(core)` is its child 1."""
    into = found.into
    return Compose(into, On(core, found.wires, into.dom), into.dagger(), problem.right)


def chain(problem: Problem, found: Residue, core: Morphism, steps: Sequence[Step]) -> list[Step]:
    """From the first circuit to the second, given steps from `core`, which equals the remainder, to the identity."""
    idle, data = Id(core.dom), {"barriers": False}
    inner = Step("inside", On(idle, found.wires, found.into.dom), {"chains": [(0, steps)]})
    return [
        Step("pauli", around(problem, found, core), data, note=f"all cancels but a remainder on {core.dom.describe()}"),
        Step("inside", around(problem, found, idle), {"chains": [(1, [inner])]}, note="the remainder is the identity"),
        Step("pauli", problem.right, data, note="the rest cancels"),
    ]
