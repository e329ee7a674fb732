"""Reading Qiskit's control flow, stores and variables. A variable is some more bits, which are not results."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Callable, Sequence
from typing import Any

from qiskit import circuit as qc
from qiskit.circuit import CircuitInstruction, QuantumCircuit

from catq.algebra.classical.expressions import Expression
from catq.algebra.classical.meaning import evaluated
from catq.algebra.netlists.netlist import Register
from catq.algebra.terms.boxes import Repeat
from catq.formats.programs.blocks import add_box
from catq.formats.programs.program import FLAGS, Program, in_order
from catq.formats.qiskit.durations import duration_text
from catq.formats.qiskit.expressions import NoMeaning, read_expression, width_of
from catq.formats.qiskit.opaque import opaque
from catq.support.limits import MAX_STEPS, MAX_WIRES, require

_ALWAYS = Expression.number(True)


class ControlFlow:
    """`inline` appends a block on some wires to a program."""

    def __init__(self, inline: Callable[[QuantumCircuit, Sequence[int], Program], None]) -> None:
        self._inline, self._unrolled = inline, 0
        self._variables: dict[Any, list[int]] = {}
        self._blank: set[int] = set()
        self._root: Program | None = None
        self.bits = 0
        self.registers: list[Register] = []

    def begin(self, root: Program, clbits: int) -> None:
        self._root, self.bits = root, clbits

    def declare(self, circuit: QuantumCircuit) -> None:
        """Give wires to the variables of a circuit or a block."""
        for variable in circuit.iter_declared_vars():
            if variable not in self._variables:
                width = width_of(variable.type)
                require(self.bits + width + 1, MAX_WIRES, "wires")
                self._variables[variable] = wires = [~bit for bit in range(self.bits, self.bits + max(1, width))]
                self.registers.append(Register(f"{'uint' if width else 'bool'} {variable.name}", len(wires), True))
                self.bits += len(wires)
                self._blank.update(wires)
        if not all(variable in self._variables for variable in circuit.iter_vars()):
            raise NoMeaning

    def read(self, step: CircuitInstruction, bits: dict[Any, int], program: Program) -> None:
        operation, wires = step.operation, [bits[b] for b in step.qubits + step.clbits]
        places = ChainMap[Any, Any](bits, self._variables)
        if isinstance(operation, qc.Store):
            self._store(operation, places, program)
        elif isinstance(operation, qc.BreakLoopOp | qc.ContinueLoopOp):
            program.jump(isinstance(operation, qc.BreakLoopOp))
        elif isinstance(operation, qc.IfElseOp):
            blocks = [self._apart(block, wires) for block in operation.blocks]
            program.branch(read_expression(operation.condition, places), *[*blocks, Program()][:2])
        elif isinstance(operation, qc.WhileLoopOp):
            program.loop(read_expression(operation.condition, places), self._apart(operation.blocks[0], wires))
        elif isinstance(operation, qc.SwitchCaseOp):
            self._switch(operation, read_expression(operation.target, places), wires, program)
        elif isinstance(operation, qc.ForLoopOp):
            self._for(operation, wires, program)
        elif isinstance(operation, qc.BoxOp) and not operation.annotations:
            body, duration = self._apart(operation.body, wires), duration_text(operation.duration, operation.unit)
            add_box(program, body, duration, in_order({*wires, *body.used()}))
        elif any(block.num_captured_vars or block.num_captured_stretches for block in operation.blocks):
            raise NoMeaning
        else:
            box = opaque(operation, step.qubits, step.clbits)
            program.add(box, [bits[b] for b in (*box.payload.qubits, *box.payload.clbits)])

    def _apart(self, block: QuantumCircuit, wires: Sequence[int]) -> Program:
        self._inline(block, wires, program := Program())
        return program

    def _store(self, store: qc.Store, places: Any, program: Program) -> None:
        """Bits start as 0, so a variable that is declared with that value needs no assignment."""
        target, value = (read_expression(side, places) for side in (store.lvalue, store.rvalue))
        if (targets := target.places) is None:
            raise NoMeaning
        if not (program is self._root and self._blank.issuperset(targets)) or value.bits or evaluated(value):
            program.assign(value.cast(target.width), targets)
        self._blank.difference_update(targets)

    def _switch(self, switch: qc.SwitchCaseOp, target: Expression, wires: Sequence[int], program: Program) -> None:
        cases, blocks, default = [], [], Program()
        for values, block in switch.cases_specifier():
            if any(value is qc.CASE_DEFAULT for value in values):
                default = self._apart(block, wires)
            else:
                cases.append([int(value) for value in values])
                blocks.append(self._apart(block, wires))
        program.choose(target, cases, [*blocks, default])

    def _for(self, loop: qc.ForLoopOp, wires: Sequence[int], program: Program) -> None:
        values, variable, block = loop.params
        if not isinstance(values, Sequence) or not isinstance(variable, qc.Parameter | None):
            raise NoMeaning
        if variable is None or variable not in block.parameters:
            body = self._apart(block, wires)
            if FLAGS[1] in (used := body.used()):
                program.loop(_ALWAYS, body, len(values))
            else:
                own = list(dict.fromkeys([*wires, *used]))
                program.add(Repeat(body.body(own), len(values)), own)
            return
        self._unrolled += len(values) * max(1, len(block.data))
        require(self._unrolled, MAX_STEPS, "steps in loops")
        if not program.rounds([self._apart(block.assign_parameters({variable: value}), wires) for value in values]):
            raise NoMeaning
