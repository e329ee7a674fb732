"""What a file or a Qiskit circuit says beside its gates: its layout, and which of its bits are scratch.

Qiskit and QPY hold these as `layout` and in `metadata`. A text file has them in comments at its end.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.framing import declare, renumbered
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.terms.morphism import Morphism
from catq.algebra.terms.objects import BIT, QUBIT
from catq.support.errors import InputError
from catq.support.limits import MAX_WIRES

SCRATCH = "scratch bits"
DAMAGED = [-1]
"""Stands for a list that cannot be read. No sound layout has it."""

_TITLES = ("initial layout", "final layout", "initial spares", "final spares", "proof lines")
_COMMENT = re.compile(rf"(?://|#)[ \t]*+((?i:{'|'.join((*_TITLES, SCRATCH))}))[ \t]*+:[ \t]*+\[([^\]\n]*+\]?)")
_NUMBERS = re.compile(r"(?:\s*+[0-9]{1,18}+\s*+(?:,|(?=\])))*+\s*+\]")


class Placement(NamedTuple):
    """Lists of physical qubits: where the source's qubits start and end, and the spare ones that routing borrows."""

    initial: list[int]
    final: list[int]
    initial_spares: list[int]
    final_spares: list[int]
    proof_lines: list[int]
    """The qubit of each line in the proof of an export. Empty for a circuit that something else routed."""

    def comments(self, mark: str = "//") -> str:
        return comments(dict(zip(_TITLES, self, strict=True)), mark)

    def is_sound(self) -> bool:
        """Do the same qubits start and end, each once?"""
        if not all(map(_are_wires, self)):
            return False
        starts, ends = self.initial + self.initial_spares, self.final + self.final_spares
        distinct = all(len(set(places)) == len(places) for places in (starts, self.proof_lines))
        return distinct and len(self.initial) == len(self.final) and sorted(starts) == sorted(ends)

    def physical(self, circuit: Morphism) -> Netlist:
        """The circuit on every qubit named here: a file need not declare the idle ones."""
        netlist = to_netlist(circuit)
        frame, size = netlist.frame, max((place + 1 for places in self for place in places), default=0)
        if not (idle := tuple(range(netlist.width, netlist.width + size - netlist.dom.qubits))):
            return netlist
        qubits, bits = _by_kind(frame.outputs, frame)
        wider = Frame(frame.lines @ len(idle), frame.inputs + idle, (*qubits, *idle, *bits), frame.zeros)
        return _qubits_first(netlist.but(frame=wider), range(len(wider.lines)))

    def undone(self, circuit: Morphism) -> Netlist:
        """The circuit on the wires of its source. After those come the spare qubits in use, and the bits."""
        netlist = self.physical(circuit)
        frame, touched, starts = netlist.frame, set(netlist.wires.tolist()), self.initial + self.initial_spares
        enters, (leaves, bits) = frame.inputs, _by_kind(frame.outputs, frame)
        unnamed = sorted(set(range(len(enters))).difference(starts))
        others = [place for place in unnamed if enters[place] in touched or enters[place] != leaves[place]]
        inputs = tuple(enters[place] for place in starts + others)
        outputs = (*(leaves[place] for place in self.final + self.final_spares + others), *bits)
        rest = sorted(set(range(netlist.width)).difference(enters))
        return _qubits_first(netlist.but(frame=Frame(frame.lines, inputs, outputs, frame.zeros)), [*inputs, *rest])


class Origin(NamedTuple):
    """Which of a source's `width` qubits are still inputs, and outputs, once heap and garbage are declared."""

    width: int
    inputs: Sequence[int]
    outputs: Sequence[int]


class Loaded(NamedTuple):
    """A circuit as it stands, and what came with it."""

    circuit: Morphism
    placement: Placement | None = None
    scratch: Sequence[int] = ()
    """The numbers of the bits that are not results."""
    origin: Origin | None = None
    """For writing: the source's qubits that the circuit's inputs and outputs stand for. `placement` is the source's."""
    notes: tuple[str, ...] = ()
    """What its reader assumed, if that has not been said yet."""

    def without_scratch(self) -> Morphism:
        """The circuit with its scratch bits discarded. One whose bits are all untouched is read with none."""
        bits = [place for place, kind in enumerate(self.circuit.cod.kinds) if kind == BIT]
        lost = [bits[number] for number in self.scratch if number < len(bits)]
        return declare(self.circuit, garbage=lost) if lost else self.circuit

    def sound(self, source: str | None) -> Loaded:
        """Refuse a record that does not fit its circuit."""
        circuit, holder = self.circuit, "this circuit" if source is None else "this file"
        fitting = len(circuit.dom) == circuit.dom.qubits == circuit.cod.qubits
        if self.placement and not (self.placement.is_sound() and fitting):
            raise InputError(
                f"the layout in {holder} is damaged: the same qubits must start and end, each once", source
            )
        if not _are_wires(self.scratch):
            raise InputError(f"the list of scratch bits in {holder} is damaged: it must be like [0, 2]", source)
        return self


def comments(lists: Mapping[str, Sequence[int]], mark: str = "//") -> str:
    return "".join(f"{mark} {title}: {list(numbers)}\n" for title, numbers in lists.items() if numbers)


def _comments(text: str) -> list[tuple[str, str]]:
    """Each title and its list. Most files have no colon, which is far quicker to look for than a comment."""
    first, last = text.find(":"), text.rfind(":")
    if first < 0:
        return []
    end = text.find("\n", last)
    return _COMMENT.findall(text, text.rfind("\n", 0, first) + 1, len(text) if end < 0 else end)


def lists_scratch(text: str) -> bool:
    return any(title.lower() == SCRATCH for title, _ in _comments(text))


def with_comments(circuit: Morphism, text: str) -> Loaded:
    """The circuit with what the comments in its text say. A list that is given in two ways is damaged."""
    found: dict[str, list[int]] = {}
    for title, rest in _comments(text):
        numbers = [int(number) for number in re.findall("[0-9]+", rest)] if _NUMBERS.fullmatch(rest) else DAMAGED
        if found.setdefault(title.lower(), numbers) != numbers:
            found[title.lower()] = DAMAGED
    scratch = found.pop(SCRATCH, [])
    lists = [found.get(title, []) for title in _TITLES]
    return Loaded(circuit, Placement(lists[0] or DAMAGED, *lists[1:]) if found else None, scratch)


def _are_wires(numbers: Sequence[int]) -> bool:
    return all(type(number) is int and 0 <= number < MAX_WIRES for number in numbers)


def _by_kind(lines: Sequence[int], frame: Frame) -> list[list[int]]:
    kinds = frame.lines.kinds
    return [[line for line in lines if kinds[line] == kind] for kind in (QUBIT, BIT)]


def _qubits_first(netlist: Netlist, order: Sequence[int]) -> Netlist:
    qubits, bits = _by_kind(order, netlist.frame)
    return renumbered(netlist, qubits + bits).but(registers=[each for each in netlist.registers if each.classical])
