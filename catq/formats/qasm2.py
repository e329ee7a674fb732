"""OpenQASM 2. It has no global phase, so that is kept in a comment which only catq reads."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence

from catq.algebra.netlists.expansion import unfold
from catq.algebra.netlists.netlist import Netlist, Register
from catq.algebra.terms.angles import Angle
from catq.algebra.terms.boxes import Box, Delay, Opaque, Subroutine
from catq.algebra.terms.controls import controlled_definition
from catq.algebra.terms.effects import Flow, If, MeasureInto
from catq.algebra.terms.flow import Assign
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.morphism import Id, Morphism, as_controlled
from catq.formats.notes import note
from catq.formats.programs.verbatim import verbatim
from catq.formats.qasm.angles import angle_text, simple_angle
from catq.formats.qasm.flat import read_flat
from catq.formats.qasm.gates import call, spelling
from catq.formats.qasm.source import DELAYS, plain_text
from catq.formats.qasm.writer import Writer
from catq.formats.writing import Group, groups, plain, prepared
from catq.support.errors import CatqError

_PHASE = "// catq global phase: "
_MOST_ELSE_BITS = 6
_ADVICE = "write OpenQASM 3 (.qasm3) or QPY (.qpy) instead"


def read(text: str, source: str | None) -> Netlist:
    comment = re.search(f"{_PHASE}(.*)", text[:500])
    text = plain_text(text)
    netlist = read_flat(text, 2) if text.isascii() else None
    if netlist is None:
        from catq.formats.qasm import full2

        netlist = full2.read(text, source)
    phase = simple_angle(comment[1], 2) if comment else None
    return netlist.but(phase=netlist.phase + phase) if phase else netlist


def write(circuit: Morphism) -> str:
    netlist = prepared(circuit, _simpler)
    return _Writer(2, netlist, _testable(groups(netlist), netlist)).text()


def _simpler(op: Morphism) -> Morphism | None:
    """Opens what OpenQASM 2 has no statement for."""
    if spelling(op) or isinstance(op, If):
        return None
    pattern, body = as_controlled(op)
    if isinstance(body, Gate):
        inside = controlled_definition(pattern, body) if pattern else body.definition
        if inside is not None and len(pattern) > 1 and "0" not in pattern and body.dom:
            return Subroutine(f"c{len(pattern)}{body.row.name.lower()}", inside)
        return inside
    if isinstance(op, Subroutine) and op.is_unitary and op.dom:
        return None
    return unfold(op)


def _testable(found: list[Group], netlist: Netlist) -> list[Group]:
    """An `if` tests a whole register, so registers are cut where a tested run of bits begins or ends."""
    if not any(isinstance(op, If) for op in netlist.ops):
        return found
    tests = {frozenset(lines[: len(op.pattern)]) for op, lines in netlist.gates() if isinstance(op, If)}
    tested_by: dict[int, list[int]] = {}
    for number, test in enumerate(tests):
        for line in test:
            tested_by.setdefault(line, []).append(number)
    result = []
    for group in found:
        name, runs = group.register.identifier, [list(run) for _, run in itertools.groupby(group.lines, tested_by.get)]
        if len(runs) <= 1:
            result.append(group)
            continue
        if name:
            note("OpenQASM 2 tests whole registers only, so %r is written in %d parts", name, len(runs))
        result += [Group(Register(name and f"{name}_{at}", len(run), True), run) for at, run in enumerate(runs)]
    return result


class _Writer(Writer):
    def __init__(self, version: int, netlist: Netlist, found: Sequence[Group]) -> None:
        super().__init__(version, netlist, found)
        self._phases: dict[Morphism, Angle] = {}
        self._boxes: dict[tuple[str, int, int], str] = {}

    def preamble(self) -> list[str]:
        phase = self._phase(self.netlist)
        return [
            'OPENQASM 2.0;\ninclude "qelib1.inc";',
            *([_PHASE + self.angle(phase)] if phase else []),
            *self.definitions.values(),
            *(f"{'c' if r.classical else 'q'}reg {name}[{r.size}];" for name, (r, _) in self.registers.items()),
        ]

    def _phase(self, netlist: Netlist) -> Angle:
        """Its own, and that of the gates which it defines."""
        if not self._phases:
            return netlist.phase
        uses = zip(netlist.ops, netlist.uses.tolist(), strict=True)
        return sum((self._phases[op] * count for op, count in uses if op in self._phases), netlist.phase)

    def angle(self, angle: Angle) -> str:
        if angle.terms:
            raise CatqError(f"OpenQASM 2 has no parameters; give {str(angle.symbols[0])!r} a value, or {_ADVICE}")
        return angle_text(angle)

    def custom_head(self, op: Morphism) -> str | None:
        formal = [f"q{line}" for line in range(len(op.dom))]
        if isinstance(op, Subroutine):
            body = plain(op.body, _simpler)
            statements = " ".join(self.statements(body, formal))
            name = self._gate_name(op.name + "_dg" * op.inverted)
            self.definitions[name] = f"gate {name} {','.join(formal)} {{ {statements} }}"
            if phase := self._phase(body):
                self._phases[op] = phase
            return name
        if isinstance(op, Delay):
            name = DELAYS[op.unit]
            self.definitions[name] = f"opaque {name}(p0) q0;"
            return call(name, [str(op.length) if isinstance(op.length, int) else self.angle(op.duration)], 2)
        if (arguments := _opaque_arguments(op)) is None or not isinstance(op, Box | Opaque):
            return None
        if (key := (op.name, len(arguments), len(formal))) not in self._boxes:
            name = self._boxes[key] = self._gate_name(op.name)
            parameters = [f"p{place}" for place in range(len(arguments))]
            self.definitions[name] = f"opaque {call(name, parameters, 2)} {','.join(formal)};"
        return call(self._boxes[key], arguments, 2)

    def _gate_name(self, wanted: str) -> str:
        """One that no definition uses for a qubit."""
        name = self.names.fresh(wanted)
        return self.names.fresh(f"{name}_") if re.fullmatch(r"q[0-9]+", name) else name

    def special(self, op: Morphism, operands: Sequence[str]) -> Iterator[str]:
        if op == MeasureInto:
            yield f"measure {operands[0]} -> {operands[1]};"
        elif isinstance(op, If):
            yield from self._conditional(op, operands)
        elif isinstance(op, Flow | Assign) or verbatim(op):
            what = f"`{op.name}`" if isinstance(op, Opaque) else "loops or classical expressions"
            raise CatqError(f"OpenQASM 2 has no {what}; {_ADVICE}")
        else:
            name = getattr(as_controlled(op)[1], "name", "")
            raise CatqError(f"OpenQASM 2 cannot hold this use of {name!r}; write QPY (.qpy) instead")

    def _whole_register(self, op: If, operands: Sequence[str]) -> tuple[str, int] | None:
        """The register whose bits are just those that `op` tests, and the value that it tests for."""
        tested = [operand[:-1].split("[") for operand in operands[: len(op.pattern)]]
        register = tested[0][0]
        if any(name != register for name, _ in tested) or self.registers[register].register.size != len(tested):
            return None
        return register, sum(int(digit) << int(index) for digit, (_, index) in zip(op.pattern, tested, strict=True))

    def _conditional(self, op: If, operands: Sequence[str]) -> Iterator[str]:
        count = len(op.pattern)
        if (whole := self._whole_register(op, operands)) is None:
            raise CatqError(f"OpenQASM 2 cannot test {', '.join(operands[:count])}, only one whole register; {_ADVICE}")
        register, value = whole
        cases = [(value, op.then)]
        if not isinstance(op.otherwise, Id):
            if count > _MOST_ELSE_BITS:
                raise CatqError(f"OpenQASM 2 has no `else`; {_ADVICE}")
            cases += [(other, op.otherwise) for other in range(2**count) if other != value]
        overwritten = False
        for case, branch in cases:
            for statement in self.statements(plain(branch, _simpler), operands if op.inclusive else operands[count:]):
                if overwritten or statement.startswith("if("):
                    raise CatqError(
                        f"OpenQASM 2 has no nested `if`, nor one that goes on after changing its bits; {_ADVICE}"
                    )
                overwritten = f"-> {register}[" in statement
                yield statement if statement.startswith("barrier ") else f"if({register}=={case}) {statement}"


def _opaque_arguments(op: Morphism) -> list[str] | None:
    """The arguments of an op that an `opaque` statement describes in full."""
    if isinstance(op, Box):
        return None if op.inverted or not op.dom else []
    if not isinstance(op, Opaque) or op.payload is None or op.dom.bits or not op.dom or len(op.payload.data) != 1:
        return None
    instruction = op.payload.data[0].operation
    plain_gate = type(instruction).__name__ == "Gate" and instruction.definition is None
    if plain_gate and all(isinstance(p, int | float) for p in instruction.params):
        return [repr(value) for value in instruction.params]
    return None
