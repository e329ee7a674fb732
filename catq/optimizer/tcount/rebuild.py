"""Putting new layers of T gates into a circuit, with the steps that prove it.

The circuit keeps all its Clifford gates, and its other rotations stay where they are. Each new layer stands
between the Clifford gates that make it diagonal and their inverse.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.tape import EIGHTHS, Tape, TapeGate, netlist_of, undone
from catq.analysis.parts import Parts
from catq.checker.proof import Step
from catq.checker.steps.parts import cut, touched
from catq.optimizer.tcount import networks
from catq.optimizer.tcount.paulis import Rotations, Tableau, is_rotation

_SLOTS_TRIED = 6


@dataclass(frozen=True)
class Change:
    """The rotations `old`, moved to one of `slots`, have the signature tensor of T gates on the Paulis `new`."""

    old: Sequence[int]
    new: Sequence[int]
    slots: range


@dataclass(frozen=True)
class _Block:
    place: int
    around: list[TapeGate]
    old: list[TapeGate]
    new: list[TapeGate]
    eighths: int
    """The global phase that `old` lacks."""


def rebuilt(tape: Tape, rotations: Rotations, changes: Sequence[Change]) -> list[Step]:
    """The steps from the circuit of `rotations` to the one with the changes: gather each layer, then replace it."""
    gone = {rotations.places[at] for change in changes for at in change.old}
    blocks = sorted(_blocks(rotations, changes), key=lambda block: block.place)
    gates: list[TapeGate] = []
    ends, done = [], 0
    for block in blocks:
        gates += [rotations.gates[at] for at in range(done, block.place) if at not in gone] + block.around
        ends += [len(gates), len(gates) + len(block.old)]
        gates += block.old + undone(block.around)
        done = block.place
    gates += [rotations.gates[at] for at in range(done, len(rotations.gates)) if at not in gone]
    phase = tape.phase + EIGHTHS[sum(block.eighths for block in blocks) % 8]
    gathered = replace(tape.with_gates(gates), phase=phase).to_netlist(clifford_t=False)
    parts = Parts(gathered, np.searchsorted(ends, np.arange(len(gates)), side="right"))
    chains = {
        2 * at + 1: [Step("phase_polynomial", _narrowed(block.new, parts, 2 * at + 1))]
        for at, block in enumerate(blocks)
    }
    return [
        Step("pauli", gathered, note="gather commuting T gates"),
        *parts.replaced(chains, note="fewer T gates with the same signature tensor"),
    ]


def _narrowed(gates: Sequence[TapeGate], parts: Parts, part: int) -> Netlist:
    """The gates on just the lines of a part."""
    netlist = netlist_of(parts.netlist.width, gates)
    return cut(netlist, np.arange(len(netlist.op)), touched(parts.netlist, parts.gates(part)))


def _blocks(rotations: Rotations, changes: Sequence[Change]) -> list[_Block]:
    """Each change at the slot, of a few, where its Paulis are lightest."""
    places = [*rotations.places, len(rotations.gates)]
    tried = [{places[slot] for slot in c.slots[:: len(c.slots) // _SLOTS_TRIED + 1]} for c in changes]
    tableau, tableaux, done = Tableau(rotations.width), {}, 0
    for place in sorted(set().union(*tried)):
        tableau.run(gate for gate in rotations.gates[done:place] if not is_rotation(gate))
        tableaux[place], done = tableau.copy(), place
    blocks = []
    for change, options in zip(changes, tried, strict=True):
        place = min(sorted(options), key=lambda at: _weight(change.new, tableaux[at]))
        blocks.append(_block(rotations, change, place, tableaux[place].copy()))
    return blocks


def _weight(paulis: Sequence[int], tableau: Tableau) -> int:
    return sum(tableau.local(pauli).bit_count() for pauli in paulis)


def _block(rotations: Rotations, change: Change, place: int, tableau: Tableau) -> _Block:
    paulis = sorted((rotations.paulis[at] for at in change.old), key=lambda pauli: tableau.local(pauli).bit_count())
    around = [gate for pauli in paulis for gate in tableau.diagonalize(pauli)]
    diagonal = [rotations.diagonal(at, tableau) for at in change.old]
    phases = networks.summed((parity, eighths) for parity, eighths, _ in diagonal)
    new = networks.with_t_gates_on([tableau.local(pauli) for pauli in change.new], phases)
    old = [gate for parity, eighths, _ in diagonal for gate in networks.one_by_one({parity: eighths})]
    return _Block(place, around, old, new, sum(phase for _, _, phase in diagonal))
