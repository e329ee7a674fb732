"""OpenQASM 3, run as far as it can be without a quantum computer. Only tests of measured bits are left to run."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from openqasm3 import ast

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.angles import Angle, symbol
from catq.algebra.terms.boxes import Delay, Repeat, Subroutine
from catq.algebra.terms.effects import MeasureInto, Reset
from catq.algebra.terms.gates import Phase
from catq.algebra.terms.morphism import Morphism
from catq.formats.conditions import Condition
from catq.formats.notes import note
from catq.formats.program import Declarations, Program
from catq.formats.qasm.braket import read_pragmas
from catq.formats.qasm.modifiers import has_disputed_phase, power
from catq.formats.qasm.scopes import Scopes
from catq.formats.qasm.source import Source
from catq.formats.qasm.syntax3 import descendants, statements
from catq.formats.qasm.values import Evaluator, Wires, condition, describe
from catq.support.errors import CatqError, InputError
from catq.support.limits import MAX_DEFINITIONS, MAX_GATES, MAX_NESTING, MAX_STEPS, require

_LEAVING = (ast.BreakStatement, ast.ContinueStatement)


class _Definition(NamedTuple):
    node: Any
    offset: int
    """The number of lines before its text."""
    rank: int
    """How many definitions came before it. It sees only those."""
    size: int


class _Leave(Exception):
    """`break` or `continue`: its argument is the statement."""


def read(text: str, name: str | None) -> Netlist:
    return read_source(Source(text, name, 3))


def read_source(source: Source) -> Netlist:
    read_pragmas(source)
    return _Reader(source).read()


class _Reader:
    def __init__(self, source: Source) -> None:
        self._source, self._offset = source, 0
        self._program, self._declared = Program(), Declarations()
        self._scopes = Scopes()
        self._values = Evaluator(self._scopes.names, allowance=4 * len(source.text))
        self._definitions: dict[str, _Definition] = {}
        self._calling: list[_Definition] = []
        self._gates: dict[Any, Morphism] = {}
        self._physical = {int(number) for number in re.findall(r"\$([0-9]{1,18})", source.text)}
        self._warned = False

    def read(self) -> Netlist:
        if self._physical:
            self._declared.declare("", max(self._physical) + 1, False)
            for qubit in self._physical:
                self._scopes.bind(f"${qubit}", Wires([qubit], False, True))
        for offset, statement in statements(self._source):
            self._offset = offset
            self._run([statement])
        return self._declared.finish(self._program)

    def _run(self, block: Sequence[Any]) -> None:
        for node in block:
            try:
                self._values.spend(1)
                self._statement(node)
            except (CatqError, OverflowError) as error:
                if isinstance(error, InputError) and error.line:
                    raise
                kind = type(error) if isinstance(error, InputError) else InputError
                cause = str(error) if isinstance(error, CatqError) else "this number is too large"
                raise self._source.error(
                    cause, self._offset + (node.span.start_line if node.span else 1), None, kind
                ) from None

    def _statement(self, node: Any) -> None:
        values = self._values
        match node:
            case ast.QuantumGate(modifiers, name, arguments, qubits, None):
                self._apply(self._gate(name.name, tuple(map(values.angle, arguments))), modifiers, qubits, name.name)
            case ast.QuantumPhase(modifiers, argument, qubits):
                self._apply(Phase(values.angle(argument)), modifiers, qubits, "gphase")
            case ast.QuantumMeasurementStatement(ast.QuantumMeasurement(qubits), target):
                self._measure(qubits, target)
            case ast.QuantumReset(qubits):
                self._program.broadcast(self._program.number(Reset), [self._operand(qubits)])
            case ast.QuantumBarrier(operands):
                every = range(len(self._calling[-1].node.qubits) if self._calling else self._declared.qubits)
                self._program.barrier([self._operand(each) for each in operands] or [every])
            case ast.DelayInstruction(duration, operands):
                number = self._program.number(Delay(*self._duration(duration)))
                for operand in [self._operand(each) for each in operands] or [range(self._declared.qubits)]:
                    self._program.broadcast(number, [operand])
            case ast.BranchingStatement(test, then, otherwise):
                self._branch(condition(values.value(test)), then, otherwise)
            case ast.ForInLoop():
                self._for(node)
            case ast.WhileLoop(test, block):
                while self._constant(test) and self._iterate(block, {}):
                    pass
            case ast.BreakStatement() | ast.ContinueStatement():
                raise _Leave(node)
            case ast.CompoundStatement(block):
                with self._scopes.block({}):
                    self._run(block)
            case ast.ClassicalAssignment(target, sign, value):
                self._assign(target, sign.name[:-1], value)
            case _:
                self._declaration(node)

    def _declaration(self, node: Any) -> None:
        match node:
            case ast.QuantumGateDefinition():
                self._define(node)
            case ast.QubitDeclaration(name, size):
                if self._physical:
                    raise CatqError("a file cannot both declare qubits and use physical ones such as $0")
                self._register(name.name, size, False)
            case ast.AliasStatement(name, value):
                self._scopes.bind(name.name, self._values.wires(value))
            case ast.IODeclaration(ast.IOKeyword.input, ast.FloatType() | ast.AngleType(), name):
                self._scopes.bind(name.name, symbol(name.name), constant=True)
            case ast.IODeclaration(ast.IOKeyword.output, ast.BitType(size), name):
                self._register(name.name, size, True)
            case ast.IODeclaration(keyword, kind):
                raise CatqError(f"catq cannot represent an `{keyword.name}` of type {describe(kind)}")
            case ast.ClassicalDeclaration(ast.BitType(size), name, ast.QuantumMeasurement(qubits)):
                self._register(name.name, size, True)
                self._measure(qubits, name)
            case ast.ClassicalDeclaration(ast.BitType(size), name, value) if (
                value is None or self._values.value(value) == 0
            ):
                self._register(name.name, size, True)
            case ast.ClassicalDeclaration(kind, name, value):
                self._scopes.bind(
                    name.name, self._stored(0 if value is None else self._values.value(value), kind), kind
                )
            case ast.ConstantDeclaration(kind, name, value):
                self._scopes.bind(name.name, self._stored(self._values.value(value), kind), constant=True)
            case ast.QuantumGate():
                raise CatqError("catq cannot represent the duration of a gate")
            case ast.ExpressionStatement(ast.FunctionCall(name)):
                raise CatqError(f"catq cannot represent a call of {name.name!r} with no qubits")
            case _:
                raise CatqError(f"catq cannot represent {describe(node)}")

    def _duration(self, node: Any) -> tuple[Any, str]:
        """A length and its unit, from a literal such as `20ns` or a multiple of one. A bare input counts in dt."""
        match node:
            case ast.DurationLiteral(value, unit):
                return value, unit.name
            case ast.BinaryExpression(sign, left, right) if sign.name in "*/":
                if sign.name == "*" and any(isinstance(n, ast.DurationLiteral) for n in descendants([right])):
                    left, right = right, left
                length, unit_name = self._duration(left)
                return self._values.binary(sign.name, length, self._values.value(right)), unit_name
        if not (length := self._values.angle(node)).terms:
            raise CatqError("a delay needs a duration with a unit, such as 100ns or 160dt")
        return length, "dt"

    def _register(self, name: str, size: Any, classical: bool) -> None:
        count = 1 if size is None else self._values.integer(size)
        if count < 1 or not self._scopes.is_global:
            raise CatqError("a register needs a size from 1 up, and catq needs it declared outside any block")
        self._scopes.bind(name, Wires(self._declared.declare(name, count, classical), classical, size is None))

    def _stored(self, value: Any, kind: Any) -> Any:
        if isinstance(stored := self._values.converted(value, kind), Wires | Condition):
            raise CatqError("catq cannot represent a variable that holds a measured value; test the bits themselves")
        return stored

    def _assign(self, target: Any, sign: str, node: Any) -> None:
        old, name = self._values.value(target), target.name if isinstance(target, ast.Identifier) else ""
        scope, value = self._scopes.owner(name), self._values.value(node)
        scope[name] = self._stored(self._values.binary(sign, old, value) if sign else value, scope.types[name])

    def _apart(self, block: Sequence[Any], names: dict[str, Any]) -> Program:
        """The statements of a block that does not simply run once, as a program of their own."""
        outer, self._program = self._program, Program()
        try:
            with self._scopes.block(names, sealed=True):
                self._run(block)
            return self._program
        except _Leave:
            raise CatqError("catq cannot represent a `break` or `continue` that depends on a measurement") from None
        finally:
            self._program = outer

    def _branch(self, test: Condition, then: Sequence[Any], otherwise: Sequence[Any]) -> None:
        blocks = (then, otherwise) if test.holds else (otherwise, then)
        if not test.values:
            with self._scopes.block({}):
                self._run(blocks[0])
            return
        programs = [self._apart(block, {}) for block in blocks]
        self._values.spend(20 + len(test.values) + sum(len(program.used()) for program in programs))
        self._program.branch(Condition(test.values).expression(), *programs)

    def _constant(self, node: Any) -> bool:
        if (test := condition(self._values.value(node))).values:
            raise CatqError("catq cannot represent a `while` that depends on a measurement")
        return test.holds

    def _for(self, loop: Any) -> None:
        members, variable = self._values.members(loop.set_declaration), loop.identifier.name
        varying = (ast.ClassicalAssignment, *_LEAVING)
        nodes = list(descendants(loop.block))
        self._values.spend(len(nodes))
        if members and not any(isinstance(n, varying) or n == ast.Identifier(variable) for n in nodes):
            program = self._apart(loop.block, {})
            repeated = Repeat(program.body(wires := program.used()), len(members))
            require(repeated.size, MAX_GATES, "gates after expansion")
            self._program.add(repeated, wires)
            return
        if not any(isinstance(node, ast.BreakStatement) for node in nodes):
            self._values.spend(len(members))
        for member in members:
            if not self._iterate(loop.block, {variable: self._stored(member, loop.type)}):
                break

    def _iterate(self, block: Sequence[Any], names: dict[str, Any]) -> bool:
        """Run a loop's body once. False after a `break`."""
        try:
            with self._scopes.block(names):
                self._run(block)
        except _Leave as leave:
            return isinstance(leave.args[0], ast.ContinueStatement)
        return True

    def _operand(self, node: Any, classical: bool = False) -> int | Sequence[int]:
        found = self._values.wires(node, classical)
        return found.wires[0] if found.single else found.wires

    def _measure(self, qubits: Any, target: Any) -> None:
        if target is None:
            raise CatqError("catq cannot represent a `measure` with no bit to hold its result")
        operands = [self._values.wires(qubits, False).wires, self._values.wires(target, True).wires]
        single = len(operands[0]) == len(operands[1]) == 1
        self._program.broadcast(self._program.number(MeasureInto), [o[0] for o in operands] if single else operands)

    def _apply(self, gate: Morphism, modifiers: Sequence[Any], qubits: Sequence[Any], name: str) -> None:
        for modifier in reversed(modifiers):
            gate = self._modified(gate, modifier.modifier.name, modifier.argument, len(qubits))
        require(gate.size, MAX_GATES, "gates after expansion")
        operands = [self._operand(qubit) for qubit in qubits]
        if name == "gphase" and not gate.dom:
            self._program.add(gate, ())
        elif len(operands) != len(gate.dom):
            raise CatqError(f"{name!r} takes {len(gate.dom)} qubit(s) here, not {len(operands)}")
        else:
            self._program.broadcast(self._program.number(gate), operands)

    def _modified(self, gate: Morphism, modifier: str, argument: Any, most_controls: int) -> Morphism:
        if modifier == "inv":
            self._values.spend(min(gate.size, 1000))
            return gate.dagger()
        if modifier == "pow":
            exponent = self._values.value(argument)
            return power(gate, exponent if isinstance(exponent, int | float) else float(self._values.angle(argument)))
        count = 1 if argument is None else self._values.integer(argument)
        if not 1 <= count <= most_controls:
            raise CatqError(f"`{modifier}({count})` does not fit a statement with {most_controls} qubit(s)")
        if not self._warned and has_disputed_phase(gate):
            self._warned = True
            note("under `ctrl`, U, u2 and u3 have the phase that Qiskit gives them, not the specification's")
        return gate.controlled("01"[modifier == "ctrl"] * count)

    def _define(self, node: Any) -> None:
        name, size = node.name.name, 0
        formal = [identifier.name for identifier in (*node.arguments, *node.qubits)]
        if name in self._definitions or len(set(formal)) < len(formal):
            raise CatqError(f"the gate {name!r}, or one of its arguments, is already defined")
        for inner in descendants(node.body):
            if isinstance(inner, ast.QuantumGate):
                called = self._definitions.get(inner.name.name)
                if called is None and inner.name.name not in self._source.dialect.gates:
                    raise CatqError(f"the gate {inner.name.name!r} is not defined before {name!r}, which uses it")
                size += called.size if called else 1
        self._definitions[name] = _Definition(node, self._offset, len(self._definitions), max(1, size))

    def _gate(self, name: str, angles: tuple[Angle, ...]) -> Morphism:
        own = self._definitions.get(name)
        if own and self._calling and own.rank >= self._calling[-1].rank:
            own = None
        if (key := (name, own and own.rank, angles)) not in self._gates:
            known = self._source.dialect.gates
            if own is None and name not in known:
                raise CatqError(self._source.dialect.undefined(name))
            if len(angles) != (wanted := len(own.node.arguments) if own else known[name].angles):
                raise CatqError(f"{name!r} takes {wanted} angle(s), not {len(angles)}")
            self._gates[key] = Subroutine(name, self._body(own, angles)) if own else known[name].make(*angles)
        return self._gates[key]

    def _body(self, gate: _Definition, angles: Sequence[Angle]) -> Netlist:
        require(gate.size, MAX_GATES, "gates after expansion")
        require(len(self._calling), MAX_NESTING, "levels of nesting")
        self._values.spend(MAX_STEPS // MAX_DEFINITIONS)
        names: dict[str, Any] = {formal.name: angle for formal, angle in zip(gate.node.arguments, angles, strict=True)}
        names |= {formal.name: Wires([at], False, True) for at, formal in enumerate(gate.node.qubits)}
        offset, self._offset = self._offset, gate.offset
        self._calling.append(gate)
        try:
            with self._scopes.gate():
                return self._apart(gate.node.body, names).body(range(len(gate.node.qubits)))
        finally:
            self._calling.pop()
            self._offset = offset
