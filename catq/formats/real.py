"""RevLib's `.real` format. Constant lines are heap, and garbage lines are garbage."""

from __future__ import annotations

import re
from fractions import Fraction

from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.terms import gates
from catq.algebra.terms.angles import Angle
from catq.algebra.terms.boxes import Subroutine
from catq.algebra.terms.morphism import Morphism
from catq.formats import listing
from catq.formats.notes import note, ranges
from catq.formats.programs.program import Program
from catq.formats.writing import prepared
from catq.support.errors import CatqError, InputError

_PERES = Subroutine("peres", Netlist(3, [gates.CCX.on(0, 1, 2), gates.CX.on(0, 1)]))
_GATES = {"t": gates.X, "f": gates.SWAP, "v": gates.SX, "v+": gates.SXdg, "p": _PERES, "pi": _PERES.dagger()}
_WRITTEN = {gate: name for name, gate in _GATES.items()}
# The rest are the names that the Munich Quantum Toolkit adds. They are only read.
_GATES |= {"h": gates.H, "y": gates.Y, "z": gates.Z, "s": gates.S, "p+": _GATES["pi"], "if": gates.SWAP}
_GATES |= dict.fromkeys(("n", "c", "x"), gates.X) | dict.fromkeys(("0", "id"), gates.Idle)
_GATES |= dict.fromkeys(("si", "sp", "s+"), gates.Sdg) | dict.fromkeys(("vi", "vp"), gates.SXdg)
_ROTATIONS = {"rx": gates.Rx, "ry": gates.Ry, "rz": gates.Rz, "q": gates.P}
_GATE = re.compile(r"(0|[a-z]+\+?)([0-9]{0,9})(?::([-+]?[0-9]{1,40}(?:\.[0-9]{0,40})?(?:e[-+]?[0-9]{1,2})?))?")
_REMARKS = (".version", ".inputs", ".outputs", ".inputbus", ".outputbus", ".state")


def read(text: str, source: str | None) -> Netlist:
    reader = _Reader()
    last = listing.read_lines(text, source, reader.read_line)
    if reader.section != "done":
        raise InputError(f"the file ends with no {'.end' if reader.section == 'gates' else '.begin'}", source, last)
    netlist = reader.program.finish(len(reader.wires), 0, listing.registers(reader.wires))
    inputs, outputs = (
        tuple(w for w, mark in enumerate(reader.marks(k)) if mark == "-") for k in (".constants", ".garbage")
    )
    return netlist.but(frame=Frame(netlist.frame.lines, inputs, outputs))


class _Reader:
    def __init__(self) -> None:
        self.program, self.section = Program(), "header"
        self.wires: dict[str, int] = {}
        self._header: dict[str, str] = {}
        self._numbers: dict[tuple[str, tuple[bool, ...]], int] = {}

    def marks(self, keyword: str) -> str:
        return self._header.get(keyword, "-" * len(self.wires))

    def read_line(self, words: list[str]) -> None:
        keyword, names = words[0].lower(), words[1:]
        if self.section == "header":
            self._header_line(keyword, names)
        elif self.section == "macro":  # A .define says how a gate is built from others, which catq knows already.
            self.section = "header" if keyword == ".enddefine" else "macro"
        elif self.section == "done":
            raise CatqError("there is text after .end")
        elif keyword == ".end":
            self.section = "done"
        else:
            key = keyword, tuple(not name.startswith("-") for name in names)
            if key not in self._numbers:
                self._numbers[key] = self.program.number(_gate(*key))
            self.program.op.append(self._numbers[key])
            self.program.wires += listing.find([name.removeprefix("-") for name in names], self.wires)

    def _header_line(self, keyword: str, words: list[str]) -> None:
        if keyword in self._header:
            raise CatqError(f"{keyword} is given twice")
        if keyword in (".numvars", ".variables", ".constants", ".garbage"):
            self._header[keyword] = "".join(words)
            self.wires = listing.numbered(words) if keyword == ".variables" else self.wires
        elif keyword == ".define":
            self.section = "macro"
        elif keyword == ".begin":
            self._begin()
        elif keyword not in _REMARKS:
            raise CatqError(f"catq cannot represent {keyword[:40]!r} in the header of a .real file")

    def _begin(self) -> None:
        count, self.section = len(self.wires), "gates"
        if ".variables" not in self._header or self._header.get(".numvars", str(count)) != str(count):
            raise CatqError(f".variables must come before .begin and agree with .numvars; it names {count} wire(s)")
        for keyword, allowed in ((".constants", "-01"), (".garbage", "-1")):
            if len(self.marks(keyword)) != count or self.marks(keyword).strip(allowed):
                raise CatqError(f"{keyword} needs one of {', '.join(allowed)} for each of the {count} wire(s)")
        for wire, mark in enumerate(self.marks(".constants")):
            if mark == "1":
                self.program.add(gates.X, [wire])


def _gate(word: str, closed: tuple[bool, ...]) -> Morphism:
    found = _GATE.fullmatch(word)
    if found is None or found[1] not in (_ROTATIONS if found[3] else _GATES):
        known = f"{', '.join(_GATES)}, and {', '.join(_ROTATIONS)} as in q2:4 for the angle pi/4"
        raise CatqError(f"there is no gate named {word[:40]!r}; .real has {known}")
    if found[2] and int(found[2]) != len(closed):
        raise CatqError(f"{word} takes {found[2]} wire(s), not {len(closed)}")
    if not found[3]:
        return listing.under_controls(_GATES[found[1]], closed, word)
    if not (divisor := Fraction(found[3])):
        raise CatqError(f"the angle of {word} is pi divided by zero")
    if found[1] == "rz" and len(closed) > 1:
        raise CatqError("rz under a control is a phase gate to some releases of MQT and a rotation to others; write q")
    return listing.under_controls(_ROTATIONS[found[1]](Angle(1 / divisor)), closed, word)


def write(circuit: Morphism) -> str:
    netlist = prepared(circuit, lambda op: listing.towards_reversible(op, _WRITTEN))
    names, frame = listing.wire_names(netlist, ".real"), netlist.frame
    inputs, outputs, every = set(frame.inputs), set(frame.outputs), range(netlist.width)
    if frame.zeros:
        note(".real cannot say that wires %s end in |0>, so they are garbage there", ranges(frame.zeros))
    lines = [
        ".version 2.0",
        f".numvars {netlist.width}",
        " ".join([".variables", *names]),
        " ".join([".inputs", *(names[line] if line in inputs else "0" for line in every)]),
        " ".join([".outputs", *(names[line] if line in outputs else "g" for line in every)]),
        ".constants " + "".join("0-"[line in inputs] for line in every),
        ".garbage " + "".join("1-"[line in outputs] for line in every),
        ".begin",
    ]
    for name, pattern, wires in listing.gate_lines(netlist, ".real", lambda _, body: _WRITTEN.get(body)):
        operands = ["-" * (value == "0") + names[wire] for value, wire in zip(pattern, wires, strict=True)]
        lines.append(" ".join([f"{name}{len(wires)}", *operands]))
    return "\n".join([*lines, ".end", ""])
