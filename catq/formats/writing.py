"""What writers share: the order of wires, names that a format allows, and notes on what it cannot hold."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.expansion import Rule, expand, unfold
from catq.algebra.netlists.framing import bits_in_file, opened, settled
from catq.algebra.netlists.netlist import Netlist, Register
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.morphism import Id, Morphism, Trait
from catq.algebra.terms.objects import BIT, QUBIT
from catq.formats.notes import note, ranges
from catq.support.limits import MAX_GATES, require


class Group(NamedTuple):
    """A register and its lines. One that nothing touches may have a size and no lines."""

    register: Register
    lines: Sequence[int]


def prepared(circuit: Morphism, rule: Rule) -> Netlist:
    """A settled netlist with `rule` applied, in which no op hides heap wires of its own."""
    require(circuit.size, MAX_GATES, "gates after expansion")

    @_gathering_phases
    def full(op: Morphism) -> Morphism | None:
        return unfold(op) if op.traits & Trait.HEAP else rule(op)

    netlist = expand(circuit, full)
    result = settled(netlist)
    return result if result is netlist else expand(result, full)


def plain(body: Morphism, rule: Rule) -> Netlist:
    """The inside of an op with `rule` applied, on lines that are its wires in order."""
    rule = _gathering_phases(rule)
    netlist = opened(expand(to_netlist(body), rule))[0]
    return expand(netlist, rule)


def _gathering_phases(rule: Rule) -> Rule:
    """A `Phase` gate that stands in a netlist joins the netlist's own phase, which is the only one that is written."""
    return lambda op: op >> Id(0) if isinstance(op, Gate) and not op.dom else rule(op)


def groups(netlist: Netlist) -> list[Group]:
    """The registers of qubits and then of bits, covering every line. Lines outside any have the name ""."""
    kinds, found = netlist.frame.lines.kinds, []
    for classical in (False, True):
        lines = bits_in_file(netlist) if classical else [line for line, other in enumerate(kinds) if other == QUBIT]
        registers = [register for register in netlist.registers if register.classical == classical]
        if classical and not lines:
            found += [Group(register, ()) for register in registers]
            continue
        if (spare := len(lines) - sum(register.size for register in registers)) < 0:
            registers, spare = [], len(lines)
        start = 0
        for register in registers + [Register("", spare, classical)] * bool(spare):
            found.append(Group(register, lines[start : start + register.size]))
            start += register.size
    return found


class Names:
    """Hands out distinct identifiers, as close as it can to the names asked for."""

    def __init__(self, reserved: Iterable[str] = (), lower_first: bool = False) -> None:
        self._taken, self._lower_first = set(reserved), lower_first
        self._tried: dict[str, int] = {}

    def fresh(self, wanted: str) -> str:
        stem = re.sub("[Α-ω]", _spelled, wanted)
        if not (stem.isascii() and stem.isidentifier()):
            stem = re.sub(r"[^A-Za-z0-9_]+", "_", stem).strip("_")
        if self._lower_first:
            stem = stem[:1].lower() + stem[1:]
        if not stem[:1].isalpha():
            stem = "n" + stem
        name = stem
        while name in self._taken:
            self._tried[stem] = self._tried.get(stem, 0) + 1
            name = f"{stem}_{self._tried[stem]}"
        self._taken.add(name)
        return name


def _spelled(letter: re.Match[str]) -> str:
    return unicodedata.name(letter[0], "_").split()[-1].lower()


def note_renamed(names: Mapping[str, str], format: str) -> None:
    if changes := [f"{str(old)!r} is {new}" for old, new in names.items() if old != new]:
        note("in %s, %s", format, ", ".join(changes[:5]) + ", and so on" * (len(changes) > 5))


def register_names(found: Sequence[Group], names: Names, format: str) -> list[str]:
    """A name for each group. Those that had one choose first."""
    given = {at: names.fresh(group.register.identifier) for at, group in enumerate(found) if group.register.name}
    note_renamed({found[at].register.identifier: name for at, name in given.items()}, format)
    return [given.get(at) or names.fresh("c" if group.register.classical else "q") for at, group in enumerate(found)]


def note_frame(netlist: Netlist, format: str) -> None:
    """Say which wires a format without heap and garbage holds as plain ones."""
    frame, kinds = netlist.frame, netlist.frame.lines.kinds
    if len(frame.inputs) == len(frame.outputs) == len(kinds) and BIT not in kinds:
        return
    number = list(itertools.accumulate((kind == QUBIT for kind in kinds), initial=0))
    for lines, fact in (
        (frame.heap, "must start in |0> (--heap)"),
        (frame.garbage, "are garbage at the end (--garbage)"),
        (frame.zeros, "end in |0>"),
    ):
        if qubits := [number[line] for line in lines if kinds[line] == QUBIT]:
            note("%s cannot say that qubits %s %s", format, ranges(qubits), fact)
    if netlist.dom.bits:
        note("in %s every bit starts as 0, and this circuit takes bits as inputs", format)
    if scratch := scratch_bits(netlist):
        note("in %s every bit is a result, so only catq will know that bits %s are scratch", format, ranges(scratch))


def scratch_bits(netlist: Netlist) -> list[int]:
    """The numbers that its file gives the bits that it discards."""
    if netlist.cod.bits == netlist.frame.lines.bits:
        return []
    results = set(netlist.frame.outputs)
    return [number for number, line in enumerate(bits_in_file(netlist)) if line not in results]
