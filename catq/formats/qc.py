"""The `.qc` format of QCViewer, T-par and Feynman. The last wire of a gate is its target, and the others control it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction

from catq.algebra.netlists.expansion import unfold
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms import gates
from catq.algebra.terms.angles import Angle
from catq.algebra.terms.boxes import Repeat, Subroutine
from catq.algebra.terms.controls import controlled_definition
from catq.algebra.terms.gate import Gate, sequence
from catq.algebra.terms.morphism import Morphism, as_controlled
from catq.formats import listing
from catq.formats.notes import note, ranges
from catq.formats.programs.program import Program
from catq.formats.qasm.angles import simple_angle
from catq.formats.writing import prepared
from catq.support.errors import CatqError, InputError
from catq.support.limits import MAX_BROADCAST, MAX_GATES, require

_WRITTEN = {gates.H: "H", gates.X: "X", gates.Y: "Y", gates.Z: "Z", gates.S: "P", gates.Sdg: "P*"}
_WRITTEN |= {gates.T: "T", gates.Tdg: "T*"}
_GATES = {name.lower(): gate for gate, name in _WRITTEN.items()}
_GATES |= dict.fromkeys(("tof", "not", "cnot", "cx"), gates.X) | dict.fromkeys(("zd", "cz"), gates.Z)
_GATES |= {"s": gates.S, "s*": gates.Sdg, "swap": gates.SWAP, "f": gates.SWAP, "v": gates.SX, "v+": gates.SXdg}
_ROTATIONS = {"rx": gates.Rx, "ry": gates.Ry, "rz": gates.Rz}
_EIGHTHS = ("", "t", "p", "p t", "z", "z t", "p*", "t*")
_HEAD = re.compile(r"([^()]*+\([^()]*+\)(?:\^\S*+)?)(.*)")
_DYADIC = re.compile(r"([-+]?)(?:([0-9]{1,30})\*?)?pi(?:\*(-?[0-9]{1,30}))?(?:/2\^([0-9]{1,3}))?")
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(_RAISED, "0123456789")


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
        self._own_wires: dict[str, list[int]] = {}
        """Of each subcircuit that has no parameters, and so uses the wires of `.v`."""
        self._implied = 0
        self._numbers: dict[tuple[str, tuple[bool, ...]], int] = {}

    def read_line(self, words: list[str]) -> None:
        if any(";" in word for word in words):
            for statement in filter(None, map(str.split, " ".join(words).split(";"))):
                self.read_line(statement)
            return
        if "(" in words[0] and words[0][:5].lower() != "begin" and (rotation := _HEAD.match(" ".join(words))):
            words = [rotation[1].replace(" ", ""), *rotation[2].split()]
        keyword, names = words[0].lower(), [name for word in words[1:] for name in word.split(",") if name]
        if self.block is None:
            self._outside(keyword, names)
        elif keyword == "end":
            if self._name:
                wires = self.block.used() if self._local is self.wires else range(len(self._local))
                self._subroutines[self._name] = Subroutine(self._name, self.block.body(wires))
                self._own_wires[self._name] = list(wires) if self._local is self.wires else []
            self.block = None
        else:
            self._add(self.block, words[0], names)

    def _add(self, block: Program, word: str, names: list[str]) -> None:
        closed = tuple(not name.endswith("'") for name in names)
        wires = listing.find([name.removesuffix("'") for name in names], self._local)
        if not names and self._local is self.wires:
            wires = self._own_wires.get(word.partition("^")[0], [])
            closed, self._implied = (True,) * len(wires), self._implied + len(wires)
            require(self._implied, MAX_BROADCAST, "operands of subcircuits that name no wires")
        if (word, closed) not in self._numbers:
            self._numbers[word, closed] = block.number(self._repeated(word, closed))
        block.op.append(self._numbers[word, closed])
        block.wires += wires

    def _outside(self, keyword: str, names: list[str]) -> None:
        if keyword == ".v":
            self.wires = listing.numbered([*self.wires, *names])
        elif keyword in (".i", ".o"):
            self.listed.setdefault(keyword, []).extend(listing.find(names, self.wires))
        elif keyword == "begin":
            self._begin(re.sub("[()]", " ", " ".join(names)).split())
        elif keyword == ".c" and any(value != "0" for value in names):
            note("catq does not apply the constants of .c, and --heap starts a wire in |0>, never in |1>")
        elif keyword not in (".c", ".ol", ".ov"):
            raise CatqError(f"expected .v, .i, .o or BEGIN, not {keyword[:40]!r}")

    def _begin(self, words: list[str]) -> None:
        self.block, self._numbers = Program(), {}
        self._name = words[0] if words and words != ["main"] else ""
        self._local = listing.numbered(words[1:]) if words[1:] else self.wires
        if not self._name:
            if self.main is not None:
                raise CatqError("this is a second circuit; only one BEGIN may have no name")
            self.main = self.block

    def _repeated(self, word: str, closed: tuple[bool, ...]) -> Morphism:
        name, mark, times = word.rpartition("^")
        if not mark or ")" in times:
            return self._gate(word, closed)
        if not re.fullmatch("[0-9]{1,18}", times):
            raise CatqError(f"a gate is repeated by a whole number after ^, as in T^3, not {word[:40]!r}")
        gate = Repeat(self._gate(name, closed), int(times))
        require(gate.size, MAX_GATES, "gates after expansion")
        return gate

    def _gate(self, word: str, closed: tuple[bool, ...]) -> Morphism:
        if word in self._subroutines:
            gate = self._subroutines[word]
            if len(closed) != len(gate.dom):
                raise CatqError(f"{word!r} takes {len(gate.dom)} wire(s), not {len(closed)}")
        elif rotation := re.fullmatch(r"(r[xyz])\((.*)\)", word.lower()):
            if (angle := _angle(rotation[2])) is None or len(closed) != 1:
                raise CatqError(
                    f"a rotation takes one wire and a finite angle such as 0.5, 3pi/2^3 or -3*pi/8, not {word[:40]!r}"
                )
            gate = _ROTATIONS[rotation[1]](angle)
        elif counted := re.fullmatch("([tf])([0-9]{1,9})", word.lower()):
            if int(counted[2]) != len(closed):
                raise CatqError(f"{word} takes {counted[2]} wire(s), not {len(closed)}")
            gate = gates.X if counted[1] == "t" else gates.SWAP
        elif word.lower() not in _GATES:
            raise CatqError(f"there is no gate named {word[:40]!r}")
        elif (gate := _GATES[word.lower()]) == gates.T and len(closed) > 1:
            raise CatqError(
                "T on several wires is a Toffoli gate to some tools and a controlled T to others; write tof"
            )
        return listing.under_controls(gate, closed, word)


def _angle(text: str) -> Angle | None:
    """Feynman reads `3pi/2^3`, and prints `pi*3/2³`.

    >>> _angle("-3pi/2^3") == _angle("pi*-3/2³") == _angle("-3*π/8")
    True
    """
    text = re.sub(f"[{_RAISED}]+", lambda power: "^" + power[0].translate(_LOWERED), text.replace("π", "pi"))
    if (dyadic := _DYADIC.fullmatch(text)) is None:
        return simple_angle(text.removeprefix("+"), 2)
    return Angle(Fraction(int(dyadic[1] + (dyadic[2] or "1")) * int(dyadic[3] or 1), 2 ** int(dyadic[4] or 0)))


def _angle_text(angle: Angle) -> str:
    numerator, denominator = angle.half_turns.as_integer_ratio()
    if angle.radians or denominator.bit_count() > 1 or max(abs(numerator), denominator) > 2**63:
        return repr(float(angle))
    return f"{'-' * (numerator < 0)}{abs(numerator) if abs(numerator) != 1 else ''}pi/2^{denominator.bit_length() - 1}"


def header(netlist: Netlist, format: str) -> dict[str, Sequence[int]]:
    """The lines that each keyword lists."""
    frame = netlist.frame
    if frame.heap or frame.garbage or frame.zeros:
        note("%s lists inputs and outputs, and catq reads the others as heap and garbage only when asked", format)
    return {".v": range(netlist.width), ".i": frame.inputs, ".o": frame.outputs}


def write(circuit: Morphism) -> str:
    """In Feynman's grammar, which is the strictest. Its own ancillas are named anc0, anc1 and so on."""
    netlist = prepared(circuit, _simpler)
    widest = max((len(op.dom) for op in netlist.ops), default=0)
    names = listing.wire_names(netlist, ".qc", "(?!anc[0-9])" * (widest > 3) + "[A-Za-z0-9]+")
    lines = [" ".join([keyword, *(names[w] for w in wires)]) for keyword, wires in header(netlist, ".qc").items()]
    lines += ["", "BEGIN"]
    lines += [
        " ".join([name, *(names[w] for w in wires)]) for name, _, wires in listing.gate_lines(netlist, ".qc", _spell)
    ]
    return "\n".join([*lines, "END", ""])


def _spell(pattern: str, body: Morphism) -> str | None:
    if pattern:
        fitting = "0" not in pattern and (body != gates.Z or len(pattern) <= 2)
        return {gates.X: "tof", gates.Z: "Z"}.get(body) if fitting else None
    if isinstance(body, Gate) and body.row is gates.Rz and not body.symbols:
        return f"Rz({_angle_text(body.angles[0])})"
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
    if pattern and body == gates.Z and "0" not in pattern:
        turn = gates.H.on(len(pattern))
        return sequence(len(op.dom), [turn, gates.X.controlled(pattern).on(*range(len(op.dom))), turn])
    if pattern:
        return controlled_definition(pattern, body)
    return gates.H >> gates.S >> gates.H if body == gates.SX else body.definition
