"""OpenQASM 3, with controls and powers as modifiers and symbols as inputs."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

from catq.algebra.netlists.expansion import unfold
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms import gates
from catq.algebra.terms.angles import Angle, Symbol
from catq.algebra.terms.boxes import Barrier, Box, Delay, Opaque, Repeat, Subroutine
from catq.algebra.terms.effects import Flow, MeasureInto
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.morphism import Choice, Id, Morphism, as_controlled, walk
from catq.formats.programs.blocks import Boxed, with_boxes
from catq.formats.qasm.angles import angle_text
from catq.formats.qasm.flat import read_flat
from catq.formats.qasm.gates import LIBRARY, call, spelling
from catq.formats.qasm.language.statements import Statements, declared_names, is_def, kept_text
from catq.formats.qasm.modifiers import has_disputed_phase
from catq.formats.qasm.source import plain_text
from catq.formats.qasm.writer import Writer
from catq.formats.writing import Group, groups, note_renamed, plain, prepared
from catq.support.errors import CatqError


def read(text: str, source: str | None) -> Netlist:
    text = plain_text(text)
    netlist = read_flat(text, 3) if text.isascii() else None
    if netlist is None:
        from catq.formats.qasm import full3

        return full3.read(text, source)
    return netlist


def write(circuit: Morphism) -> str:
    netlist = with_boxes(prepared(circuit, _simpler))
    return _Writer(3, netlist, groups(netlist)).text()


def _simpler(op: Morphism) -> Morphism | None:
    """Opens what OpenQASM 3 has no statement for, and what would have a disputed phase under a control."""
    if isinstance(op, Flow | Boxed) or is_def(op) or ((found := spelling(op)) and found[0] in LIBRARY[3]):
        return None
    pattern, body = as_controlled(op)
    if isinstance(body, Gate):
        if pattern and (has_disputed_phase(body) or body.row is gates.PhasedU):
            return gates.CU(*body.euler) if pattern == "1" else _from_rotations(body).controlled(pattern)
        if spelling(body) or (pattern and body.row is gates.Phase) or body.definition is None:
            return None
        return body.definition.controlled(pattern)
    if isinstance(body, Choice) or not body.dom or (pattern and _has_any_u(body)):
        return unfold(op)
    if isinstance(body, Subroutine | Repeat) and _is_gate(body):
        return None
    return None if isinstance(op, Repeat) else unfold(op)


def _from_rotations(gate: Gate) -> Morphism:
    theta, phi, lam, gamma = gate.euler
    return gates.P(lam) >> gates.Ry(theta) >> gates.P(phi) >> (Id(1) @ gates.Phase(gamma) if gamma else Id(1))


def _has_any_u(body: Morphism) -> bool:
    return has_disputed_phase(body) or any(isinstance(m, Gate) and m.row is gates.PhasedU for m in walk(body))


def _is_gate(op: Morphism) -> bool:
    return op.is_unitary and not any(isinstance(node, Barrier) for node in walk(op))


class _Writer(Writer):
    def __init__(self, version: int, netlist: Netlist, found: Sequence[Group]) -> None:
        kept = kept_text(netlist)
        super().__init__(version, netlist, found, declared_names(kept))
        self._statements = Statements(self.names, self._block, lambda body: plain(body, _simpler))
        self._is_physical = "$" in repr(kept)
        """Does text that is kept name physical qubits? Then all statements must."""
        qubits = itertools.count()
        for name, (register, lines) in self.registers.items():
            if register.classical:
                names = self._statements.printer.declare(name, register.kind or "bit", register.size)
            else:
                names = [f"${next(qubits)}" for _ in lines] if self._is_physical else []
            for line, operand in zip(lines, names, strict=False):
                self.operands[line] = operand
        self._inputs: dict[str, str] = {}
        self._formal_qubits: list[str] = []

    def preamble(self) -> list[str]:
        phase = list(self._phase(self.netlist))
        note_renamed(self._inputs, self.title)
        return [
            'OPENQASM 3.0;\ninclude "stdgates.inc";',
            *(f"input float[64] {name};" for name in self._inputs.values()),
            *self.definitions.values(),
            *self._declarations(),
            *self._statements.declarations(),
            *phase,
        ]

    def _declarations(self) -> Iterator[str]:
        """A variable is a result only if it is an `output`, and once one is, so must every result be."""
        outputs = set(self.netlist.frame.outputs)
        results = {name: r.kind for name, (r, lines) in self.registers.items() if not outputs.isdisjoint(lines)}
        has_outputs = not {"", "bit"}.issuperset(results.values())
        for name, (register, _) in self.registers.items():
            kind = "bool" if register.kind == "bool" else f"{register.kind or 'bit'}[{register.size}]"
            if not register.classical:
                yield from [f"qubit[{register.size}] {name};"] * (not self._is_physical)
            elif has_outputs and name in results:
                yield f"output {kind} {name};"
            else:
                yield f"{kind} {name}{'' if kind.startswith('bit') else ' = false' if kind == 'bool' else ' = 0'};"

    def _phase(self, netlist: Netlist) -> Iterator[str]:
        if netlist.phase:
            yield f"gphase({self.angle(netlist.phase)});"

    def angle(self, angle: Angle) -> str:
        return angle_text(angle, self._symbol)

    def _symbol(self, name: Symbol) -> str:
        if name.free:
            return self._input(name)
        from catq.formats.qasm.expressions import expression_text

        return f"({expression_text(name, self._input)})"

    def _input(self, name: str) -> str:
        if name not in self._inputs:
            self._inputs[name] = self.names.fresh(name)
        return self._inputs[name]

    def custom_head(self, op: Morphism) -> str | None:
        if isinstance(op, Delay):
            return f"delay[{self._duration(op)}]"
        pattern, body = as_controlled(op)
        if pattern:
            runs = [
                ("ctrl" if value == "1" else "negctrl", len(list(run))) for value, run in itertools.groupby(pattern)
            ]
            return "".join(f"{word}({count}) @ " if count > 1 else f"{word} @ " for word, count in runs) + self._gate(
                body
            )
        if isinstance(op, Repeat) and _is_gate(op):
            return f"pow({op.times}) @ {self._gate(op.body)}"
        if not isinstance(op, Subroutine) or isinstance(op, Boxed) or (is_def(op) and not _is_gate(op)):
            return None
        return self._define(op.name + "_dg" * op.inverted, op.body)

    def _duration(self, delay: Delay) -> str:
        """The language has no picoseconds."""
        if delay.unit == "ps":
            delay = Delay(delay.duration / 1000, "ns")
        return f"({self.angle(delay.duration)})*1{delay.unit}" if delay.is_symbolic else f"{delay.length}{delay.unit}"

    def _gate(self, body: Morphism) -> str:
        """The head of anything unitary, for a modifier to go before."""
        if isinstance(body, Gate) and body.row is gates.Phase:
            return f"gphase({self.angle(body.angles[0])})"
        direct = isinstance(body, Gate | Choice | Subroutine | Repeat) and _simpler(body) is None
        return (self.head(body) if direct else None) or self._define("block", body)

    def _define(self, name: str, body: Morphism) -> str:
        """Its body cannot see the inputs, so it takes those that it needs as arguments of the same names."""
        inputs = sorted({self._input(own) for symbol in body.symbols for own in _inputs_of(symbol)})
        while len(self._formal_qubits) < len(body.dom):
            self._formal_qubits.append(self.names.fresh(f"q{len(self._formal_qubits)}"))
        formal = self._formal_qubits[: len(body.dom)]
        statements = " ".join(self._block(body, formal))
        head = call(self.names.fresh(name), inputs, 3)
        self.definitions[head] = f"gate {head} {','.join(formal)} {{ {statements} }}"
        return head

    def _block(self, body: Morphism, operands: Sequence[str]) -> Iterator[str]:
        netlist = with_boxes(plain(body, _simpler))
        yield from self._phase(netlist)
        yield from self.statements(netlist, operands)

    def special(self, op: Morphism, operands: Sequence[str]) -> Iterator[str]:
        if op == MeasureInto:
            yield f"{operands[1]} = measure {operands[0]};"
        elif statements := self._statements.of(op, operands):
            yield from statements
        elif isinstance(op, Box | Opaque):
            raise CatqError(
                f"OpenQASM 3 cannot hold {op.name!r}, which catq has no definition of; write QPY (.qpy) instead"
            )


def _inputs_of(symbol: str) -> list[str]:
    if not isinstance(symbol, Symbol) or symbol.free:
        return [symbol]
    return [parameter.name for parameter in getattr(symbol.origin, "parameters", ())]
