"""OpenQASM 3, run as far as it can be without a quantum computer. Only what depends on a measurement is left to run."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any

from openqasm3 import ast

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.effects import MeasureInto, Reset
from catq.formats.placement import lists_scratch
from catq.formats.programs.blocks import add_box
from catq.formats.programs.program import FLAGS, Program
from catq.formats.qasm.braket import read_pragmas
from catq.formats.qasm.language.control import Control
from catq.formats.qasm.language.declarations import Declaring
from catq.formats.qasm.language.fences import DECLARATIONS, Fences
from catq.formats.qasm.language.gates import Gates
from catq.formats.qasm.language.reading import Reading
from catq.formats.qasm.language.subroutines import Subroutines
from catq.formats.qasm.language.variables import Bits, Place, Type, Variable, cells, variables_in
from catq.formats.qasm.source import Source
from catq.formats.qasm.syntax3 import statements
from catq.support.errors import CatqError


class _End(Exception):
    """`end`"""


def read(text: str, name: str | None) -> Netlist:
    return read_source(Source(text, name, 3), lists_scratch(text))


def read_source(source: Source, has_scratch: bool = False) -> Netlist:
    """A fence on all qubits may stand before some are declared. Then the file is read again, with their number."""
    read_pragmas(source)
    netlist = (reader := _Reader(source, None, has_scratch)).read()
    qubits = netlist.frame.lines.qubits
    return netlist if reader.fences.narrowest in (None, qubits) else _Reader(source, qubits, has_scratch).read()


class _Reader:
    def __init__(self, source: Source, qubits: int | None, has_scratch: bool) -> None:
        self._reading = reading = Reading(source, self._statement)
        self._values, self._memory, self.fences = reading.values, reading.memory, Fences(reading, qubits)
        self._gates, self._control, self._subroutines = Gates(reading), Control(reading), Subroutines(reading)
        self._declaring = Declaring(reading, self.fences, self._initialize, has_scratch)
        self._values.special = self._special

    def read(self) -> Netlist:
        with suppress(_End):
            for offset, statement in statements(self._reading.source):
                self._reading.offset = offset
                self._reading.run([statement])
        return self._memory.declared.finish(self._memory.program)

    def _statement(self, node: Any) -> None:
        match node:
            case ast.QuantumGate() | ast.QuantumPhase() | ast.QuantumMeasurementStatement() | ast.QuantumReset():
                self._reading.by_cases(partial(self._instruction, node), node)
            case ast.QuantumBarrier() | ast.QuantumNop() | ast.DelayInstruction() | ast.ExpressionStatement():
                self._reading.by_cases(partial(self._instruction, node), node)
            case ast.ClassicalAssignment():
                self._reading.by_cases(partial(self._assign, node), node)
            case ast.BranchingStatement():
                self._reading.by_cases(partial(self._control.branch, node), node)
            case ast.SwitchStatement():
                self._reading.by_cases(partial(self._control.switch, node), node)
            case ast.ForInLoop():
                self._reading.by_cases(partial(self._control.for_loop, node), node)
            case ast.WhileLoop():
                self._control.while_loop(node)
            case ast.BreakStatement() | ast.ContinueStatement():
                self._control.jump(isinstance(node, ast.BreakStatement))
            case ast.CompoundStatement(block):
                self._reading.block(block)
            case ast.Box(duration, block):
                self._box(duration, partial(self._reading.block, block))
            case ast.EndStatement():
                if self._memory.depth or self._subroutines.is_running:
                    raise CatqError("catq cannot represent an `end` in a subroutine, or one that a measurement decides")
                raise _End
            case ast.QuantumGateDefinition():
                self._gates.define(node)
            case ast.SubroutineDefinition():
                self._subroutines.define(node)
            case ast.Pragma(text):
                self.fences.pragma(text)
            case _ if isinstance(node, DECLARATIONS):
                self.fences.declaration(node)
            case _:
                self._declaring.declare(node)

    def _instruction(self, node: Any) -> None:
        program, operand = self._memory.program, self._reading.operand
        match node:
            case ast.QuantumGate(duration=duration) if duration is not None:
                self._box(duration, partial(self._gate, node))
            case ast.QuantumGate() | ast.QuantumPhase():
                self._gate(node)
            case ast.QuantumMeasurementStatement(value, target):
                self._give(None if target is None else self._values.target(target), value)
            case ast.QuantumReset(qubits):
                program.broadcast(program.number(Reset), [operand(qubits)])
            case ast.QuantumBarrier(operands) | ast.QuantumNop(operands):
                program.barrier([operand(each) for each in operands] or [self._every_qubit()])
            case ast.DelayInstruction(duration, operands):
                delay = self.fences.delay(duration)
                for wires in [operand(each) for each in operands] or [self._every_qubit()]:
                    program.broadcast(program.number(delay), [wires])
            case ast.ExpressionStatement(expression):
                self._values.place(expression)

    def _every_qubit(self) -> range:
        return self._gates.own_qubits or range(self._memory.declared.qubits)

    def _gate(self, node: Any) -> None:
        if isinstance(node, ast.QuantumGate) and node.name.name in self.fences.calibrated:
            self.fences.gate(node)
        else:
            self._gates.apply(node)

    def _box(self, node: Any, fill: Any) -> None:
        duration, body = "" if node is None else self.fences.box_duration(node), Program()
        try:
            with self._memory.apart() as body:
                fill()
        finally:  # A jump leaves the box, and what came before the jump has run.
            if wires := [wire for wire in body.used() if wire not in FLAGS]:
                add_box(self._memory.program, body, duration, wires)
            else:
                self._memory.program.inline(body)

    def _special(self, node: Any, target: Place | None = None) -> Any:
        """The place of the result of a call or a measurement, which may be `target`. None if it has no result."""
        match node:
            case ast.FunctionCall(name) if name.name in self._subroutines:
                return self._subroutines.call(node, target)
            case ast.FunctionCall(name) if name.name in self.fences.externs:
                return self.fences.extern(node, target)
            case ast.QuantumMeasurement(qubits):
                return self._measure(self._values.qubits(qubits), target)
            case ast.QuantumCallExpression():
                return self.fences.gate(node, target)
            case ast.DurationOf():
                return self.fences.duration_of(node)
        return NotImplemented

    def _measure(self, qubits: Any, target: Place | None) -> Place:
        """With no target, the outcome goes to scratch bits."""
        target = target or self._memory.variable("outcome", Type("bit", None if qubits.single else len(qubits.wires)))
        own, program = cells(target), self._memory.program
        if len(own) != len(qubits.wires):
            raise CatqError(f"{len(qubits.wires)} qubit(s) cannot be measured into {len(own)} bit(s)")
        self._values.spend(len(own) // 8)
        operands = [qubits.wires, self._memory.overwritten(target)]
        program.broadcast(program.number(MeasureInto), [each[0] for each in operands] if len(own) == 1 else operands)
        return target

    def _assign(self, node: Any) -> None:
        place, sign = self._values.place(node.lvalue), node.op.name[:-1]
        if not sign:
            self._give(place, node.rvalue)
            return
        value = self._values.value(node.rvalue)
        self._reading.assign(place, self._values.binary(sign, self._values.content(place), value))

    def _give(self, place: Any, node: Any) -> None:
        found = self._special(node, place if isinstance(place, Variable | Bits) else None)
        if place is not None and found is not place:
            self._reading.assign(
                place, self._values.value(node) if found is NotImplemented else self._values.content(found)
            )

    def _initialize(self, place: Any, node: Any) -> None:
        self._reading.by_cases(partial(self._give, place, node), node, list(variables_in(place)))
