"""The question that the proof of an export answers.

Its left side is the source without idle qubits, beside spare wires. Its right side has a line for each physical qubit
in use and then the bits, and its frame is the layout.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.framing import numbers_in_file, renumbered, settled
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.terms.morphism import Id, Morphism
from catq.algebra.terms.objects import BIT, QUBIT, bit, qubit
from catq.formats.placement import Loaded, Placement
from catq.question.reading import Reading, subject, through_layout


class Numbered:
    """A source whose qubits and bits are numbered as its file, or its own layout, numbers them.

    `core` is the source without its idle qubits, which need no routing and may rest on any physical qubit.
    """

    def __init__(self, source: Reading) -> None:
        netlist = to_netlist(source.circuit)
        frame, written = netlist.frame, settled(netlist)
        kinds, number = frame.lines.kinds, numbers_in_file(written)
        enters = {line: number[name] for line, name in zip(frame.inputs, written.frame.inputs, strict=True)}
        leaves = {line: number[name] for line, name in zip(frame.outputs, written.frame.outputs, strict=True)}
        if origin := source.origin:
            for ends, numbers in ((enters, origin.inputs), (leaves, origin.outputs)):
                ends.update(zip([line for line in ends if kinds[line] == QUBIT], numbers, strict=True))
        self.qubits = len(source.placement.initial) if source.placement else frame.lines.qubits
        """How many a layout names. Those with higher numbers were spare in the source's own layout."""
        self.outputs = [n for line, n in leaves.items() if kinds[line] == QUBIT and n < self.qubits]
        self.results = [n for line, n in leaves.items() if kinds[line] == BIT]
        untouched = set(range(netlist.width)).difference(netlist.wires.tolist(), frame.zeros)
        idle = {line for line in untouched if kinds[line] == QUBIT and (line in enters) == (line in leaves)}
        self._idle = [(enters[line], leaves[line]) for line in sorted(idle) if line in enters]
        self._enters, self._leaves = ([n for line, n in ends.items() if line not in idle] for ends in (enters, leaves))
        self.core = _without(netlist, idle) if idle else source.circuit
        self.idle = len(idle)

    def bit_numbers(self, frame: Frame) -> list[int]:
        """For each bit line of a placed circuit, the source's bit that it is."""
        ends = [*zip(frame.outputs, self._leaves, strict=False), *zip(frame.inputs, self._enters, strict=False)]
        lines, numbers, taken = range(frame.lines.qubits, len(frame.lines)), dict[int, int](), set[int]()
        for line, number in ends:
            if line in lines and line not in numbers and number not in taken:
                numbers[line] = number
                taken.add(number)
        free = (number for number in itertools.count() if number not in taken)
        return [numbers[line] if line in numbers else next(free) for line in lines]

    def lies_on(self, frame: Frame, layout: Placement) -> bool:
        """Does each qubit of the source start and end where the layout says? An idle one may ride on a spare."""
        initial, final, at, own = layout.initial, layout.final, dict(enumerate(layout.proof_lines)), self.qubits
        if len(initial) != own:
            return False
        for places, numbers, lines in ((initial, self._enters, frame.inputs), (final, self._leaves, frame.outputs)):
            if any(places[n] != at[line] for n, line in zip(numbers, lines, strict=False) if line in at and n < own):
                return False
        carried = self._carried(frame, layout.proof_lines, initial)
        idle = [ends for ends in self._idle if min(ends) < own]
        return all(max(a, b) < own and carried.get(initial[a]) == final[b] for a, b in idle)

    def _carried(self, frame: Frame, qubits: Sequence[int], places: Sequence[int]) -> dict[int, int]:
        """Where a state that the circuit only carries ends, by where it starts: on one of `places`, or on a spare."""
        spares = zip(frame.inputs[len(self._enters) :], frame.outputs[len(self._leaves) :], strict=True)
        return {place: place for place in places if place not in qubits} | {qubits[a]: qubits[b] for a, b in spares}


def padded(source: Morphism, spare: int) -> Morphism:
    """The source above `spare` wires that pass straight through."""
    return source @ Id(spare) if spare else source


def as_exported(
    source: Reading, routed: Loaded, end: Morphism, name: str
) -> tuple[Morphism, Morphism, list[str]] | None:
    """The two circuits on the wires of a proof that leads to `end`, with notes. None if they do not fit there.

    The routed gates take the frame of `end`, which must agree with their layout.
    """
    layout, frame = routed.placement, to_netlist(end).frame
    if layout is None or frame.lines != qubit ** len(layout.proof_lines) @ bit**frame.lines.bits:
        return None
    numbered, physical = Numbered(source), layout.physical(routed.circuit)
    left = padded(numbered.core, max(0, len(end.dom) - len(numbered.core.dom)))
    size, bits = physical.dom.qubits, physical.frame.lines.bits
    if (left.dom, left.cod) != (end.dom, end.cod) or not _is_plain_file(physical, numbered.results):
        return None
    lines = [*layout.proof_lines, *(size + number for number in numbered.bit_numbers(frame))]
    if not (numbered.lies_on(frame, layout) and set(physical.wires.tolist()) <= set(lines)):
        return None
    notes = [through_layout(name, layout)] if layout.initial else []
    if any(line < frame.lines.qubits for line in frame.heap + frame.garbage + frame.zeros):
        notes.append(f"{name} is taken to have the heap and garbage of the other, and its spare qubits to be ancillas")
    elif layout.initial_spares:
        notes.append(f"the spare qubits of {name} are taken as ancillas")
    if scratch := set(range(bits)).difference(numbered.results):
        notes.append(f"{name} has more bits, so its {subject('bit', scratch)} taken as garbage")
    whole = Frame(qubit**size @ bit ** max(bits, max(lines, default=0) + 1 - size), (), ())
    return left, renumbered(physical.but(frame=whole), lines).but(frame=frame), notes


def _is_plain_file(netlist: Netlist, results: Sequence[int]) -> bool:
    """Are its lines its qubits and then its bits, each in its place, with none of `results` discarded?"""
    frame, size = netlist.frame, netlist.frame.lines.qubits
    needed = {*range(size), *(size + number for number in results if number < frame.lines.bits)}
    in_place = frame.inputs == tuple(range(size)) and list(frame.outputs) == sorted(frame.outputs)
    return in_place and needed <= set(frame.outputs) and not frame.zeros


def _without(netlist: Netlist, idle: set[int]) -> Netlist:
    frame = netlist.frame
    inputs, outputs = (tuple(line for line in ends if line not in idle) for ends in (frame.inputs, frame.outputs))
    cut = netlist.but(frame=Frame(frame.lines, inputs, outputs, frame.zeros))
    kept = renumbered(cut, [line for line in range(netlist.width) if line not in idle])
    return kept.but(registers=[register for register in netlist.registers if register.classical and frame.lines.bits])
