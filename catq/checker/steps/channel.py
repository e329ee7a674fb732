"""The two circuits are the same Pauli rotations and the same observables, whatever Clifford gates, heap,
measurements and garbage carry them. This is what makes teleportation the identity.

Data: with `sorted`, commuting rotations are first put in one order. With `upward`, -π/4 is read as π/4 - π/2.

Each circuit is dilated and swept; see `catq.checker.paulis.stabilizers`. An entry of its channel is then a sum of
products of its rotations' Paulis and its outputs' Paulis, averaged over the heap. `_Relations` describes each Pauli by
what fixes all such averages, with no mention of heap lines.

Sound because equal descriptions and angles then mean equal channels. The bound is for turning angles in the dilations
until they agree, so with no garbage it holds in the operator norm.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from catq.algebra.netlists.framing import renumbered
from catq.algebra.netlists.normal_form import dilate
from catq.algebra.netlists.tape import FENCE, P, Tape
from catq.algebra.terms.boxes import Barrier
from catq.algebra.terms.morphism import Morphism
from catq.checker.paulis.pauli_list import PauliList
from catq.checker.paulis.stabilizers import Flips, HeapSweep, odd
from catq.checker.paulis.sweep import Turn, Units, negated
from catq.checker.schema import FLAG
from catq.checker.senses import Claim, Rejected, Sense

SENSES = (Sense.CHANNEL, Sense.OPERATOR)
DATA = {"sorted": FLAG, "upward": FLAG}

_Rotation = tuple[int, Turn]
_Relation = tuple[int, ...]


class _Form(NamedTuple):
    relations: list[_Relation]
    turns: list[Turn]
    error: float


def check(before: Morphism, after: Morphism, data: Mapping[str, Any], claim: Claim) -> float:
    tapes = [_dilated_tape(circuit) for circuit in (before, after)]
    is_sorted = bool(data.get("sorted"))
    units = (_UpwardUnits if data.get("upward") else Units)([angle for tape in tapes for angle in tape.angles])
    a, b = (_form(tape, units, is_sorted, claim) for tape in tapes)
    if len(a.turns) != len(b.turns):
        raise Rejected(f"the outputs show {len(a.turns):,} rotations of one circuit and {len(b.turns):,} of the other")
    if a.relations != b.relations:
        raise Rejected("the rotations and the outputs are related differently")
    gaps = (units.angle(ours) - units.angle(theirs) for ours, theirs in zip(a.turns, b.turns, strict=True))
    bound = a.error + b.error + sum(units.distance(units.turn(gap)) for gap in gaps if gap)
    if bound > claim.tolerance:
        raise Rejected("the angles differ")
    return bound


class _UpwardUnits(Units):
    def quarters(self, pis: int, radians: int) -> int:
        return super().quarters(pis, radians) if radians else -((self.quarter - 2 * pis) // (2 * self.quarter))


def _dilated_tape(circuit: Morphism) -> Tape:
    """With the inputs as its first lines."""
    netlist = dilate(circuit)
    tape = Tape.of(renumbered(netlist, netlist.frame.inputs + netlist.frame.heap))
    if not all(isinstance(op, Barrier) for op, _ in tape.fences):
        raise Rejected("a box has no Pauli rotations")
    return tape


def _form(tape: Tape, units: Units, is_sorted: bool, claim: Claim) -> _Form:
    frame, sweep = tape.frame, _swept(tape, units, claim)
    rows, powers = sweep.tableau.rows, sweep.tableau.powers
    if any(sweep.reduced(rows[2 * line]) or powers[2 * line] for line in frame.zeros):
        raise Rejected("an assertion is not seen to hold")
    sweep.drop_unseen(frame.outputs)
    form, relations = _Form([], [], sweep.error), _Relations(tape.width, sweep.heap)
    for pauli, turn in _in_layers(sweep) if is_sorted else sweep.rotations():
        claim.keep_time()
        negative = _is_negative(turn, units)
        form.relations.append(relations.of(pauli, odd(pauli & pauli >> tape.width) + 2 * negative))
        form.turns.append(negated(turn) if negative else turn)
    for row in (2 * line + side for line in frame.outputs for side in (0, 1)):
        claim.keep_time()
        form.relations.append(relations.of(rows[row], powers[row]))
    return form


def _swept(tape: Tape, units: Units, claim: Claim) -> HeapSweep:
    sweep, turns = HeapSweep(tape.width, tape.frame.heap, units), [units.turn(angle.reduced()) for angle in tape.angles]
    for kind, wire, arg in tape.gates():
        claim.keep_time()
        if kind == P and arg not in (0, 2, 4, 6):
            sweep.rotate(wire, turns[arg])
        elif kind != FENCE:
            sweep.tableau.apply(kind, wire, arg)
    return sweep


def _is_negative(turn: Turn, units: Units) -> bool:
    """Either sign could be moved into the Pauli. This only makes both circuits choose alike."""
    angle = units.angle(turn)
    return angle.terms[0][1] < 0 if angle.terms else float(angle) < 0


def _in_layers(sweep: HeapSweep) -> list[_Rotation]:
    """Each rotation goes right after the last layer that it clashes with, and each layer is sorted."""
    layers: list[tuple[PauliList, list[_Rotation]]] = []
    for pauli, turn in sweep.rotations():
        depth = len(layers)
        while depth and next(layers[depth - 1][0].clashes(pauli, 0), None) is None:
            depth -= 1
        if depth == len(layers):
            layers.append((PauliList(sweep.tableau.width), []))
        layers[depth][0].append(pauli)
        layers[depth][1].append((pauli, turn))

    def rank(rotation: _Rotation) -> tuple[float, int, int]:
        """What depends least on how the heap is numbered comes first."""
        pauli, turn = rotation
        return round(sweep.units.distance(turn), 6), pauli & (1 << sweep.tableau.width) - 1, pauli

    return [rotation for _, layer in layers for rotation in sorted(layer, key=rank)]


class _Relations:
    """Describes Paulis in turn. One that breaks a stabilizer is a *generator*, and there is no more to say of it.

    Any other is a product of generators, a power of i, a Pauli on the inputs, and Z on some heap lines. Of the
    last, all that matters is with which generators it makes the whole anticommute.
    """

    def __init__(self, width: int, heap: int) -> None:
        self._width, self._heap, self._flips = width, heap, Flips()
        self._generators: list[tuple[int, int, int]] = []
        """Each with its power and the stabilizer that it alone breaks. They commute."""

    def of(self, pauli: int, power: int) -> _Relation:
        width, heap = self._width, self._heap
        if residue := self._flips.residue(pauli & heap):
            self._add(pauli, power, self._flips.stabilizer(1 << residue.bit_length() - 1))
            return ()
        factors = clashes = 0
        for place, (generator, own_power, stabilizer) in enumerate(self._generators):
            clashes |= self._anticommute(generator, pauli) << place
            if odd(stabilizer & pauli):
                factors |= 1 << place
                pauli, power = generator ^ pauli, own_power + power + 2 * odd(generator >> width & pauli)
        return factors, clashes, power % 4, pauli & (1 << width) - 1, pauli >> width & ~heap

    def _add(self, pauli: int, power: int, broken: int) -> None:
        """The stabilizer that it breaks held until now, so it may multiply all that came before."""
        self._generators = [
            (
                generator ^ (broken << self._width) * self._anticommute(generator, pauli),
                own_power,
                stabilizer ^ broken * odd(stabilizer & pauli),
            )
            for generator, own_power, stabilizer in self._generators
        ]
        self._generators.append((pauli, power, broken))
        self._flips.add(pauli & self._heap)

    def _anticommute(self, a: int, b: int) -> int:
        return odd(a >> self._width & b ^ b >> self._width & a)
