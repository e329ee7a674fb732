"""What `.qc`, `.tfc` and `.real` share: a gate on each line, on wires that have names."""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence

from catq.algebra.netlists.expansion import unfold
from catq.algebra.netlists.netlist import Netlist, Register
from catq.algebra.terms.boxes import Barrier
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.morphism import Morphism, as_controlled
from catq.formats.notes import note
from catq.formats.writing import groups, note_renamed
from catq.support.errors import CatqError, InputError
from catq.support.limits import MAX_CONTROLS, MAX_WIRES, require


def read_lines(text: str, source: str | None, read_line: Callable[[list[str]], None]) -> int:
    """Pass on the words of each line that has any, placing its errors. Gives the number of the last line."""
    number = 0
    for number, line in enumerate(io.StringIO(text), 1):
        if words := line.partition("#")[0].split():
            try:
                read_line(words)
            except CatqError as error:
                raise (type(error) if isinstance(error, InputError) else InputError)(
                    str(error), source, number
                ) from None
    return number


def numbered(names: Sequence[str]) -> dict[str, int]:
    require(len(names), MAX_WIRES, "wires")
    wires: dict[str, int] = {}
    for name in names:
        if name in wires:
            raise CatqError(f"the wire {name!r} is declared twice")
        wires[name] = len(wires)
    return wires


def find(names: Sequence[str], wires: Mapping[str, int]) -> list[int]:
    """The numbers of distinct, declared wires."""
    for name in names:
        if name not in wires:
            raise CatqError(f"there is no wire named {name!r}")
    if len(set(names)) < len(names):
        raise CatqError("one wire is named twice on this line")
    return [wires[name] for name in names]


def under_controls(gate: Morphism, closed: Sequence[bool], name: str) -> Morphism:
    """The gate on the last wires, controlled by the others. `closed` is false for a wire marked as negated."""
    count = len(closed) - len(gate.dom)
    if count < 0 or not all(closed[count:]):
        raise CatqError(f"{name!r} needs {len(gate.dom)} target wire(s), which cannot be negated")
    require(count, MAX_CONTROLS, "controls")
    return gate.controlled("".join("01"[value] for value in closed[:count]))


def registers(wires: Mapping[str, int]) -> list[Register]:
    return [Register(name, 1) for name in wires]


def towards_reversible(op: Morphism, written: Collection[Morphism]) -> Morphism | None:
    """The rule for a format whose gates are `written`, under any controls."""
    pattern, body = as_controlled(op)
    if body in written:
        return None
    if not isinstance(body, Gate):
        return unfold(op)
    return body.definition.controlled(pattern) if body.is_classical and body.definition is not None else None


def wire_names(netlist: Netlist, format: str, allowed: str = r"\w+") -> list[str]:
    """A distinct name for each line: that of its register, with an index unless it is alone there."""
    if netlist.frame.lines.bits:
        raise CatqError(f"{format} has no bits, so it cannot hold a measurement or a condition; write OpenQASM instead")
    wanted = [
        (name or "q") + (str(index) if size > 1 or not name else "")
        for (name, size, _), lines in groups(netlist)
        for index in range(len(lines))
    ]
    choices = wanted, [name.replace("_", "") for name in wanted], [f"q{line}" for line in range(netlist.width)]
    names = next(c for c in choices if len(set(c)) == len(c) and all(re.fullmatch(allowed, n, re.ASCII) for n in c))
    note_renamed(dict(zip(wanted, names, strict=True)), format)
    return names


def gate_lines(
    netlist: Netlist, format: str, spell: Callable[[str, Morphism], str | None]
) -> Iterator[tuple[str, str, tuple[int, ...]]]:
    """For each gate: the name that `spell` gives its pattern of controls and its body, that pattern, and its lines."""
    spelled: list[tuple[str, str] | None] = []
    for op in netlist.ops:
        pattern, body = as_controlled(op)
        if (name := spell(pattern, body)) is None and not isinstance(op, Barrier):
            raise CatqError(f"{format} has no gate for {op}; write OpenQASM instead")
        spelled.append(None if name is None else (name, pattern.ljust(len(op.dom), "1")))
    if None in spelled:
        note("%s has no barriers or delays, so they are left out", format)
    if netlist.phase.eighths != 0:
        note("%s has no global phase, so %s is left out", format, netlist.phase.rounded().reduced())
    for index, (_, lines) in zip(netlist.op.tolist(), netlist.gates(), strict=True):
        if found := spelled[index]:
            yield found[0], found[1], lines
