"""The `.qc` format of QCViewer, T-par and Feynman. The last wire of a gate is its target, and the others control it."""

from __future__ import annotations

import re

from catq.algebra.netlists.expansion import unfold
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms import gates
from catq.algebra.terms.boxes import Repeat, Subroutine
from catq.algebra.terms.controls import controlled_definition
from catq.algebra.terms.gate import Gate, sequence
from catq.algebra.terms.morphism import Morphism, as_controlled
from catq.formats import listing
from catq.formats.notes import note, ranges
from catq.formats.program import Program
from catq.formats.qasm.angles import angle_text, simple_angle
from catq.formats.writing import prepared
from catq.support.errors import CatqError, InputError
from catq.support.limits import MAX_GATES, require

_WRITTEN = {gates.H: "H", gates.X: "X", gates.Y: "Y", gates.Z: "Z", gates.S: "P", gates.Sdg: "P*"}
_WRITTEN |= {gates.T: "T", gates.Tdg: "T*"}
_GATES = {name.lower(): gate for gate, name in _WRITTEN.items()}
_GATES |= dict.fromkeys(("tof", "not", "cnot", "cx"), gates.X) | dict.fromkeys(("zd", "cz"), gates.Z)
_GATES |= {"s": gates.S, "s*": gates.Sdg, "swap": gates.SWAP, "f": gates.SWAP}
_ROTATIONS = {"rx": gates.Rx, "ry": gates.Ry, "rz": gates.Rz}
_EIGHTHS = ("", "t", "p", "p t", "z", "z t", "p*", "t*")


def read(text: str, source: str | None) -> Netlist:
    reader = _Reader()
    last = listing.read_lines(text, source, reader.read_line)
    if reader.main is None or reader.block is not None:
        raise InputError(f"the file ends with no {'BEGIN' if reader.block is None else 'END'}", source, last)
    netlist = reader.main.finish(len(reader.wires), 0, listing.registers(reader.wires))
    require(netlist.size, MAX_GATES, "gates after expansion")
    for line, role, option in ((".i", "inputs", "--heap"), (".o", "outputs", "--garbage")):
        if line in reader.listed and (others := sorted(set(reader.wires.values()).difference(reader.listed[line]))):
            effect = "start them in |0>" if line == ".i" else "discard them"
            place = f"{source!r}" if source else "the file"
            note(
                "%s leaves wires out of %s, and they are read as %s too; to %s, use %s %s (catq.declare)",
                *(place, line, role, effect, option, ranges(others)),
            )
    return netlist


class _Reader:
    def __init__(self) -> None:
        self.wires: dict[str, int] = {}
        self.listed: dict[str, list[int]] = {}
        self.main: Program | None = None
        self.block: Program | None = None
        self._name, self._local = "", self.wires
        self._subroutines: dict[str, Morphism] = {}
        self._numbers: dict[tuple[str, tuple[bool, ...]], int] = {}

    def read_line(self, words: list[str]) -> None:
        if "(" in words[0] or "," in words[0]:
            head, bracket, rest = " ".join(words).rpartition(")")
            words = [(head + bracket).replace(" ", ""), *rest.split()] if words[0][:5].lower() != "begin" else words
        keyword, names = words[0].lower(), [name for word in words[1:] for name in word.split(",") if name]
        if self.block is None:
            self._outside(keyword, names)
        elif keyword == "end":
            if self._name:
                self._subroutines[self._name] = Subroutine(self._name, self.block.body(range(len(self._local))))
            self.block = None
        else:
            key = words[0], tuple(not name.endswith("'") for name in names)
            if key not in self._numbers:
                self._numbers[key] = self.block.number(self._gate(*key))
            self.block.op.append(self._numbers[key])
            self.block.wires += listing.find([name.removesuffix("'") for name in names], self._local)

    def _outside(self, keyword: str, names: list[str]) -> None:
        if keyword == ".v":
            self.wires = listing.numbered([*self.wires, *names])
        elif keyword in (".i", ".o"):
            self.listed.setdefault(keyword, []).extend(listing.find(names, self.wires))
        elif keyword == "begin":
            self._begin(re.sub("[()]", " ", " ".join(names)).split())
        elif keyword == ".c" and any(value != "0" for value in names):
            note("catq does not apply the constants of .c, and --heap starts a wire in |0>, never in |1>")
        elif keyword not in (".c", ".ol"):
            raise CatqError(f"expected .v, .i, .o or BEGIN, not {keyword[:40]!r}")

    def _begin(self, words: list[str]) -> None:
        self.block, self._numbers = Program(), {}
        self._name, self._local = (words[0], listing.numbered(words[1:])) if words else ("", self.wires)
        if not words:
            if self.main is not None:
                raise CatqError("this is a second circuit; only one BEGIN may have no name")
            self.main = self.block

    def _gate(self, word: str, closed: tuple[bool, ...]) -> Morphism:
        name, _, times = word.partition("^")
        if name in self._subroutines:
            gate = self._subroutines[name]
            if len(closed) != len(gate.dom) or not re.fullmatch("[0-9]{0,18}", times):
                raise CatqError(f"{name!r} takes {len(gate.dom)} wire(s), and a whole number after ^")
            gate = Repeat(gate, int(times)) if times else gate
            require(gate.size, MAX_GATES, "gates after expansion")
        elif rotation := re.fullmatch(r"(r[xyz])\((.*)\)", word.lower()):
            if (angle := simple_angle(rotation[2].replace("π", "pi"), 2)) is None or len(closed) != 1:
                raise CatqError(f"a rotation takes one wire and a finite angle such as 0.5 or -3*pi/8, not {word!r}")
            gate = _ROTATIONS[rotation[1]](angle)
        elif word.lower() == f"t{len(closed)}":
            gate = gates.X
        elif word.lower() not in _GATES:
            raise CatqError(f"there is no gate named {word[:40]!r}")
        elif (gate := _GATES[word.lower()]) == gates.T and len(closed) > 1:
            raise CatqError(
                "T on several wires is a Toffoli gate to some tools and a controlled T to others; write tof"
            )
        return listing.under_controls(gate, closed, word)


def write(circuit: Morphism) -> str:
    netlist = prepared(circuit, _simpler)
    names, frame = listing.wire_names(netlist, ".qc"), netlist.frame
    header = {".v": range(netlist.width), ".i": frame.inputs} | (
        {".o": frame.outputs} if frame.garbage or frame.zeros else {}
    )
    if frame.heap or ".o" in header:
        note(".qc lists inputs and outputs, and catq reads the others as heap and garbage only when asked")
    lines = [" ".join([keyword, *(names[line] for line in listed)]) for keyword, listed in header.items()] + [
        "",
        "BEGIN",
    ]
    lines += [
        " ".join([name, *(names[w] for w in wires)]) for name, _, wires in listing.gate_lines(netlist, ".qc", _spell)
    ]
    return "\n".join([*lines, "END", ""])


def _spell(pattern: str, body: Morphism) -> str | None:
    if pattern:
        return {gates.X: "tof", gates.Z: "Z"}.get(body) if "0" not in pattern else None
    if isinstance(body, Gate) and body.row is gates.Rz and not body.symbols:
        return f"Rz({angle_text(body.angles[0])})"
    return _WRITTEN.get(body)


def _simpler(op: Morphism) -> Morphism | None:
    pattern, body = as_controlled(op)
    if not isinstance(body, Gate):
        return unfold(op)
    if not pattern and body.row is gates.Rz and (eighths := body.angles[0].eighths) is not None:
        return sequence(
            1, [*(_GATES[name].on(0) for name in _EIGHTHS[eighths].split()), gates.Phase(-body.angles[0] / 2).on()]
        )
    if _spell(pattern, body):
        return None
    if pattern:
        return controlled_definition(pattern, body)
    return gates.H >> gates.S >> gates.H if body == gates.SX else body.definition
