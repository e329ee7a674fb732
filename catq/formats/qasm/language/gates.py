"""Gates: their definitions, their modifiers, and angles that depend on measurements."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from openqasm3 import ast

from catq.algebra.netlists.expansion import expand
from catq.algebra.netlists.lowering import towards_basis
from catq.algebra.terms.angles import Angle
from catq.algebra.terms.boxes import Subroutine
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import U1, P, Phase, Rx, Rxx, Ry, Ryy, Rz, Rzx, Rzz
from catq.algebra.terms.morphism import Morphism, as_controlled
from catq.formats.notes import note
from catq.formats.programs.program import Program
from catq.formats.qasm.language.reading import Reading
from catq.formats.qasm.language.reals import require_unmeasured
from catq.formats.qasm.language.values import literal
from catq.formats.qasm.language.variables import Qubits
from catq.formats.qasm.language.words import Word
from catq.formats.qasm.modifiers import has_disputed_phase, power
from catq.formats.qasm.syntax3 import descendants
from catq.support.errors import CatqError
from catq.support.limits import MAX_DEFINITIONS, MAX_GATES, MAX_STEPS, require

_ADDITIVE = (Phase, P, U1, Rx, Ry, Rz, Rxx, Ryy, Rzz, Rzx)
"""The gates that may turn by a sum one term at a time."""


class _Definition(NamedTuple):
    node: Any
    offset: int
    rank: int
    """How many definitions came before it. It sees only those."""
    size: int


class Gates:
    def __init__(self, reading: Reading) -> None:
        self._reading, self._values, self._dialect = reading, reading.values, reading.source.dialect
        self._definitions: dict[str, _Definition] = {}
        self._calling: list[_Definition] = []
        self._gates: dict[Any, Morphism] = {}
        self._warned: set[str] = set()

    @property
    def own_qubits(self) -> range | None:
        """Those of the gate whose body is being read."""
        return range(len(self._calling[-1].node.qubits)) if self._calling else None

    def define(self, node: Any) -> None:
        name, size = node.name.name, 0
        formal = [identifier.name for identifier in (*node.arguments, *node.qubits)]
        if name in self._definitions or len(set(formal)) < len(formal):
            raise CatqError(f"the gate {name!r}, or one of its arguments, is already defined")
        for inner in descendants(node.body):
            if isinstance(inner, ast.QuantumGate):
                called = self._definitions.get(inner.name.name)
                if called is None and inner.name.name not in self._dialect.gates:
                    raise CatqError(f"the gate {inner.name.name!r} is not defined before {name!r}, which uses it")
                size += called.size if called else 1
        self._definitions[name] = _Definition(node, self._reading.offset, len(self._definitions), max(1, size))

    def apply(self, node: Any) -> None:
        """A call of a gate, or `gphase`."""
        gate: Morphism
        if isinstance(node, ast.QuantumPhase):
            name, gate = "gphase", Phase(self._values.angle(node.argument))
        else:
            name, gate = node.name.name, self._gate(node.name.name, tuple(map(self._values.angle, node.arguments)))
        for modifier in reversed(node.modifiers):
            gate = self._modified(gate, modifier.modifier.name, modifier.argument, len(node.qubits))
        require(gate.size, MAX_GATES, "gates after expansion")
        operands = [self._reading.operand(qubit) for qubit in node.qubits]
        is_measured = bool(self._values.measured) and not self._calling and self._is_measured(gate)
        program = Program() if is_measured else self._reading.program
        if name == "gphase" and not gate.dom:
            program.add(gate, ())
        elif len(operands) != len(gate.dom):
            raise CatqError(f"{name!r} takes {len(gate.dom)} qubit(s) here, not {len(operands)}")
        else:
            program.broadcast(program.number(gate), operands)
        if is_measured:
            self._feed_forward(program)

    def _is_measured(self, op: Morphism) -> bool:
        return op.is_symbolic and any(name in self._values.measured for name in op.symbols)

    def _feed_forward(self, gates: Program) -> None:
        """A turn by a measured number is a turn for each of its bits that is 1. A bit cannot show a global phase."""

        def opened(op: Morphism) -> Morphism | None:
            body = as_controlled(op)[1]
            is_additive = isinstance(body, Gate) and body.row in _ADDITIVE
            return towards_basis(op) if self._is_measured(op) and not is_additive else None

        program, measured = self._reading.program, self._values.measured
        netlist = expand(gates.body(wires := gates.used()), opened)
        program.phase += self._known_part(netlist.phase)
        for op, lines in netlist.gates():
            own, (pattern, body) = [wires[line] for line in lines], as_controlled(op)
            if not isinstance(body, Gate) or not self._is_measured(op):
                program.add(op, own)
                continue
            if known := self._known_part(body.angles[0]):
                program.add(body.row(known).controlled(pattern), own)
            for name, factor in sorted(body.angles[0].terms, key=lambda term: (len(term[0]), term[0])):
                if name in measured:
                    self._values.spend(20)
                    bit, unit = measured[name]
                    angle = unit * factor if unit.half_turns else Angle.of(float(factor))
                    (then := Program()).add(body.row(angle).controlled(pattern), own)
                    program.branch(bit, then, Program())

    def _known_part(self, angle: Angle) -> Angle:
        return Angle(angle.half_turns, angle.radians, [t for t in angle.terms if t[0] not in self._values.measured])

    def _modified(self, gate: Morphism, modifier: str, argument: Any, most_controls: int) -> Morphism:
        if modifier == "inv":
            self._values.spend(min(gate.size, 1000))
            return gate.dagger()
        if modifier == "pow":
            value = self._values.value(argument)
            if isinstance(value, int) or (isinstance(value, Word) and value.kind != "angle"):
                return power(gate, self._values.integer(literal(value)))
            require_unmeasured(exponent := self._values.real(value))
            if float(exponent) % 1:
                self._note_phase(gate, "a fractional `pow`")
            return power(gate, float(exponent))
        count = 1 if argument is None else self._values.integer(argument)
        if not 1 <= count <= most_controls:
            raise CatqError(f"`{modifier}({count})` does not fit a statement with {most_controls} qubit(s)")
        self._note_phase(gate, "`ctrl`")
        return gate.controlled("01"[modifier == "ctrl"] * count)

    def _note_phase(self, gate: Morphism, modifier: str) -> None:
        if modifier not in self._warned and has_disputed_phase(gate):
            self._warned.add(modifier)
            note("under %s, U, u2 and u3 have the phase that Qiskit gives them, not the specification's", modifier)

    def _gate(self, name: str, angles: tuple[Angle, ...]) -> Morphism:
        own, known = self._definitions.get(name), self._dialect.gates
        if own and self._calling and own.rank >= self._calling[-1].rank:
            own = None
        if (key := (name, own and own.rank, angles)) not in self._gates:
            if own is None and name not in known:
                raise CatqError(self._dialect.undefined(name))
            if len(angles) != (wanted := len(own.node.arguments) if own else known[name].angles):
                raise CatqError(f"{name!r} takes {wanted} angle(s), not {len(angles)}")
            self._gates[key] = Subroutine(name, self._body(own, angles)) if own else known[name].make(*angles)
        return self._gates[key]

    def _body(self, gate: _Definition, angles: Sequence[Angle]) -> Morphism:
        require(gate.size, MAX_GATES, "gates after expansion")
        self._values.spend(MAX_STEPS // MAX_DEFINITIONS)
        self._calling.append(gate)
        try:
            with self._reading.call(gate.offset), self._reading.memory.apart() as program:
                qubits = [Qubits([at], True) for at in range(len(gate.node.qubits))]
                for formal, value in zip([*gate.node.arguments, *gate.node.qubits], [*angles, *qubits], strict=True):
                    self._reading.scopes.bind(formal.name, value)
                self._reading.run(gate.node.body)
        finally:
            self._calling.pop()
        if not set(program.used()).issubset(range(len(qubits))):
            raise CatqError(f"the gate {gate.node.name.name!r} uses bits; make it a `def`")
        return program.body(range(len(qubits)))
