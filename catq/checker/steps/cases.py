"""Case by case, both circuits multiply out to the same sum of diagrams; see `catq.checker.diagrams.words`.

Data: `split` lists qubit inputs, whose values are the cases, and `close` lists qubit outputs, which are
read in the standard basis. `phase` is the global phase that the first circuit has more than the second.
With `channel`, what is compared is V†(O ⊗ I)V for an unknown O on the outputs, where V is the circuit
with its garbage kept. `close` then lists inputs.

Sound because each sum equals its circuit for all boxes and symbols, and a linear map is known by what it does to
each value of the `split` wires. Unitaries O span all matrices, so equal sums for V†(O ⊗ I)V mean equal channels.
"""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from catq.algebra.netlists.normal_form import dilate
from catq.algebra.terms.angles import ZERO, Angle
from catq.algebra.terms.morphism import Morphism
from catq.algebra.terms.objects import BIT, QUBIT, Ty
from catq.checker.diagrams.shapes import Diagram
from catq.checker.diagrams.words import OUTSIDE, Expansion, Open, Sum
from catq.checker.schema import FLAG, INPUT, NUMBER, Maybe
from catq.checker.senses import NO_FUNCTIONS, Claim, Rejected

SENSES = NO_FUNCTIONS
DATA = {"split": [INPUT], "close": [NUMBER], "phase": Maybe(Angle), "channel": FLAG}

MOST_WORK = 20_000_000


def check(
    before: Morphism, after: Morphism, data: Mapping[str, Any], claim: Claim, fixing_zero: Collection[str] = ()
) -> float:
    phase = data.get("phase") or ZERO
    if claim.exact_phase and (data.get("channel") or phase):
        raise Rejected("the global phases are not compared")
    expansion = Expansion(Budget(MOST_WORK, claim).spend, fixing_zero)
    for left, right in cases(before, after, data, expansion):
        if left != expansion.turned(right, phase):
            raise Rejected("the circuits multiply out to different sums")
    return 0.0


class Budget:
    """Counts the diagrams that are handled, of which there may be exponentially many."""

    def __init__(self, work: int, claim: Claim) -> None:
        self._left, self._claim = work, claim

    def spend(self, work: int) -> None:
        self._left -= work
        if self._left < 0:
            raise Rejected("the circuits are too large to multiply out")
        self._claim.keep_time()


def cases(before: Morphism, after: Morphism, data: Mapping[str, Any], expansion: Expansion) -> Iterator[list[Sum]]:
    """The sums of both circuits, for each value of the `split` wires."""
    channel = bool(data.get("channel"))
    split = _two_valued(data["split"], before.dom)
    close = _two_valued(data["close"], before.dom if channel else before.cod)
    sides = [_Side(circuit, channel, expansion) for circuit in (before, after)]
    for values in itertools.product((0, 1), repeat=len(split)):
        known = dict(zip(split, values, strict=True))
        inputs = [known.get(wire, Open(OUTSIDE, wire)) for wire in range(len(before.dom))]
        yield [side.expanded(inputs, close) for side in sides]


def _two_valued(wires: Sequence[int], row: Ty) -> Sequence[int]:
    if list(wires) != sorted(set(wires)) or any(row.kinds[wire] not in (QUBIT, BIT) for wire in wires):
        raise Rejected("cases are taken on distinct qubits or bits, in order")
    return wires


class _Side:
    def __init__(self, circuit: Morphism, channel: bool, expansion: Expansion) -> None:
        netlist = dilate(circuit)
        self._expansion, self._forward, self._back = expansion, Diagram.of(netlist), None
        if channel:
            kept = replace(netlist.frame, outputs=netlist.frame.outputs + netlist.frame.garbage)
            self._back = Diagram.of(netlist.but(frame=kept).dagger())
        elif netlist.frame.garbage:
            raise Rejected("a circuit with garbage is only compared as a channel")

    def expanded(self, inputs: Sequence[Open | int], close: Sequence[int]) -> Sum:
        frame, expansion = self._forward.frame, self._expansion
        row, outputs = dict(zip(frame.inputs, inputs, strict=True)), frame.outputs
        words: Sum = {(tuple(row.get(line, 0) for line in range(len(frame.lines))), frozenset(), 0): 1}
        words = self._through(self._forward, words)
        if self._back:
            words = self._through(self._back, expansion.box(None, False, outputs, words))
            outputs = frame.inputs
        for wire in close:
            words = expansion.closed(words, outputs[wire], (0, 1))
        return {(tuple(word[0][line] for line in outputs), *word[1:]): c for word, c in words.items()}

    def _through(self, diagram: Diagram, words: Sum) -> Sum:
        """A line that is asserted is left holding 0, ready to be the heap on the way back."""
        words = self._expansion.run(diagram, range(len(diagram.frame.lines)), words)
        for line in diagram.frame.zeros:
            words = self._expansion.closed(words, line, (0,))
        return words
