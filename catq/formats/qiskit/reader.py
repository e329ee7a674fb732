"""A Qiskit circuit as a netlist. An instruction is known by its class, never by its name.

A morphism made from a custom instruction remembers it, so that the writer can give it back.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from qiskit import circuit as qc
from qiskit.circuit import CircuitInstruction, QuantumCircuit, library
from qiskit.quantum_info import Clifford, Operator

from catq.algebra.netlists.netlist import Netlist, Register
from catq.algebra.netlists.rotations import PauliRotation
from catq.algebra.terms.angles import Angle
from catq.algebra.terms.boxes import Barrier, Repeat, Subroutine
from catq.algebra.terms.effects import MeasureInto, Reset
from catq.algebra.terms.gate import TABLE, named
from catq.algebra.terms.gates import PhasedU, X, rotation
from catq.algebra.terms.morphism import Morphism, Trait, Wires, as_controlled
from catq.formats.programs.program import FLAGS, Program
from catq.formats.programs.verbatim import stretched
from catq.formats.qiskit import evolution, matrices
from catq.formats.qiskit.angles import read_angle
from catq.formats.qiskit.control_flow import ControlFlow
from catq.formats.qiskit.delays import read_delay
from catq.formats.qiskit.durations import duration_text, stretch_names
from catq.formats.qiskit.expressions import NoMeaning
from catq.formats.qiskit.opaque import opaque, opaque_circuit
from catq.support.errors import CatqError
from catq.support.limits import MAX_NESTING, MAX_STEPS, require

_STANDARD: dict[str, Callable[..., Morphism]] = {row.qiskit: row for row in TABLE.values() if row.qiskit}
_STANDARD["mcx"] = lambda: X.controlled(3)
_CONTROLLED = {qc.ControlledGate, library.MCXGate, library.C3XGate, library.C4XGate, library.MCPhaseGate}
_CONTROLLED |= {g.base_class for g in library.get_standard_gate_name_mapping().values() if hasattr(g, "base_gate")}
_CONTROLLED |= {library.standard_gates.u1.MCU1Gate, library.MCXGrayCode}
_WIDEST_COMPARED = 5
_BATCH = 4096
_CLASSICAL = (qc.Store, qc.BreakLoopOp, qc.ContinueLoopOp)


def read_circuit(circuit: Any, reader: Reader | None = None) -> Netlist:
    if isinstance(circuit, qc.Operation):
        operation, circuit = circuit, QuantumCircuit(circuit.num_qubits, circuit.num_clbits)
        circuit.append(operation, circuit.qubits, circuit.clbits)
    if not isinstance(circuit, QuantumCircuit):
        raise CatqError(f"from_qiskit takes a QuantumCircuit or an instruction, not a {type(circuit).__name__}")
    program, wires, reader = Program(), _wires(circuit), reader or Reader()
    reader.flow.begin(program, circuit.num_clbits)
    try:
        reader.inline(circuit, wires, program)
        if any(op.dom.bits for op in program.ops) and FLAGS[1] in program.used():
            raise CatqError("this circuit has a `break_loop` or a `continue_loop` outside any loop")
        variables = reader.flow.registers
    except NoMeaning:
        program, variables = Program(), []
        program.add(opaque_circuit("program", circuit.copy()), wires)
    registers = _registers(circuit.qregs, circuit.qubits, False) + _registers(circuit.cregs, circuit.clbits, True)
    scratch = sum(variable.size for variable in variables)
    return program.finish(circuit.num_qubits, circuit.num_clbits + scratch, registers + variables, scratch)


def _wires(circuit: QuantumCircuit) -> list[int]:
    return [*range(circuit.num_qubits), *range(-1, ~circuit.num_clbits, -1)]


def _registers(registers: Sequence[Any], bits: Sequence[Any], classical: bool) -> list[Register]:
    """Those that are a run of bits which no earlier one covers, and the gaps between them."""
    starts = {register[0]: register for register in reversed(registers) if len(register)}
    found: list[Register] = []
    bits, at = list(bits), 0
    while at < len(bits):
        register = starts.get(bits[at])
        if register is not None and register[:] == bits[at : at + len(register)]:
            found.append(Register(register.name, len(register), classical))
            at += len(register)
        else:
            gap = found.pop().size if found and not found[-1].name else 0
            found.append(Register("", gap + 1, classical))
            at += 1
    return found


class Reader:
    """Reads one circuit, and each of its distinct instructions once."""

    def __init__(self, most_definitions: int = MAX_STEPS) -> None:
        self._most_definitions = most_definitions
        self._standard: dict[Any, Morphism] = {}
        self._custom: dict[Any, tuple[Morphism, Any]] = {}
        self._depth, self.flow = 0, ControlFlow(self.inline)

    def angle(self, value: Any) -> Angle:
        return read_angle(value)

    def identity(self, operation: Any) -> Any:
        """A key that only instructions with one meaning share."""
        return id(operation)

    def inline(self, circuit: QuantumCircuit, wires: Sequence[int], program: Program) -> None:
        """Append a circuit, with its qubits and then its bits on `wires`."""
        if circuit.num_vars:
            self.flow.declare(circuit)
        require(self._depth, MAX_NESTING, "levels of nesting")
        self._depth += 1
        places = dict(zip([*circuit.qubits, *circuit.clbits], wires, strict=True))
        if circuit.global_phase != 0:
            program.phase += self.angle(circuit.global_phase)
        numbers: dict[Any, int] = {}
        data, add_op, add_wire = circuit.data, program.op.append, program.wires.append
        for start in range(0, len(data), _BATCH):
            for step in data[start : start + _BATCH]:
                if step.is_standard_gate() and (qubits := step.qubits):
                    if (number := numbers.get(name := step.name)) is None:
                        key = (name, *params) if (params := step.params) else name
                        if (number := numbers.get(key)) is None:
                            number = numbers[key] = program.number(self._standard_gate(name, params))
                    add_op(number)
                    for qubit in qubits:
                        add_wire(places[qubit])
                elif step.is_control_flow() or isinstance(step.operation, _CLASSICAL):
                    self.flow.read(step, places, program)
                else:
                    program.add(self._operation(step.operation), [places[b] for b in step.qubits + step.clbits])
        self._depth -= 1

    def _standard_gate(self, name: str, params: Sequence[Any]) -> Morphism:
        if (key := (name, *params)) not in self._standard:
            self._standard[key] = _STANDARD[name](*map(self.angle, params))
        return self._standard[key]

    def _operation(self, operation: Any) -> Morphism:
        kind = getattr(operation, "base_class", None)
        if kind is qc.Measure or kind is qc.Reset:
            return MeasureInto if kind is qc.Measure else Reset
        if kind is qc.Barrier:
            return Barrier(operation.num_qubits, operation.label or "")
        if kind is qc.Delay:
            length = operation.duration
            return read_delay(operation, self.angle) or stretched(duration_text(length), stretch_names(length))
        if isinstance(operation, _CLASSICAL):
            raise NoMeaning
        if isinstance(operation, library.PauliProductRotationGate):
            return PauliRotation(operation.pauli().to_label()[::-1], self.angle(operation.params[0]))
        is_formula = isinstance(operation, library.PauliEvolutionGate)
        if is_formula and not evolution.is_trotter(operation):
            return evolution.read_evolution(operation, self._body)
        if (key := evolution.identity(operation) if is_formula else self.identity(operation)) not in self._custom:
            if (step := CircuitInstruction(operation)).is_standard_gate():
                return self._standard_gate(step.name, step.params)
            morphism = self._structured(operation) or self._defined(operation) or opaque(operation)
            if isinstance(morphism, Subroutine | Repeat) or not named(morphism):
                morphism.__dict__["_instruction"] = operation
            self._custom[key] = morphism, operation
        return self._custom[key][0]

    def _structured(self, operation: Any) -> Morphism | None:
        """An annotated or controlled gate, over its base."""
        if isinstance(operation, qc.AnnotatedOperation):
            return _modified(self._operation(operation.base_op), operation.modifiers)
        if getattr(operation, "base_class", None) not in _CONTROLLED or operation.base_gate is None:
            return None
        base, params = operation.base_gate, operation.params
        if base.base_class is library.UGate and len(params) == 4:
            body = PhasedU(*map(self.angle, params))
        else:
            body = self._operation(base)
        if len(body.dom) + operation.num_ctrl_qubits != operation.num_qubits or not body.is_unitary:
            return None
        result = body.controlled(_pattern(operation))
        return result if operation.base_class is not qc.ControlledGate or _fits(result, operation) else None

    def _defined(self, operation: Any) -> Morphism | None:
        require(len(self._custom), self._most_definitions, "distinct custom gates")
        if isinstance(operation, library.PauliEvolutionGate):
            return evolution.read_evolution(operation, self._body)
        if isinstance(operation, library.PermutationGate):  # Qiskit's pattern says where each qubit comes from.
            return Subroutine(operation.name, Wires(operation.pattern).dagger())
        if isinstance(operation, Clifford):
            return Subroutine(operation.name, self._body(operation.to_circuit()))
        if isinstance(operation, qc.AnnotatedOperation):
            return None
        if (matrix := matrices.own_matrix(operation)) is None:
            if not matrices.is_exactly_defined(operation) or getattr(operation, "definition", None) is None:
                return None
            definition = operation.definition
            fitting = (definition.num_qubits, definition.num_clbits) == (operation.num_qubits, operation.num_clbits)
            return Subroutine(operation.name, self._body(definition)) if fitting else None
        if isinstance(operation, library.UnitaryGate) and operation.num_qubits == 1:
            return Subroutine(operation.name, rotation(matrix)) if Operator(matrix).is_unitary(1e-11, 0) else None
        bodies = (self._body(definition) for definition in matrices.definitions(operation, matrix))
        return next((Subroutine(operation.name, body) for body in bodies if matrices.agrees(body, matrix)), None)

    def _body(self, definition: QuantumCircuit) -> Netlist:
        program, wires = Program(), _wires(definition)
        self.inline(definition, wires, program)
        if any(op.dom.bits for op in program.ops) and not set(wires).issuperset(program.used()):
            raise NoMeaning
        return program.body(wires)


def _pattern(control: Any) -> str:
    """Qiskit's `ctrl_state` has the first control as its lowest bit."""
    return "".join(str(control.ctrl_state >> place & 1) for place in range(control.num_ctrl_qubits))


def _modified(body: Morphism, modifiers: Sequence[Any]) -> Morphism | None:
    if not body.is_unitary:
        return None
    for modifier in modifiers:
        if isinstance(modifier, qc.InverseModifier):
            body = body.dagger()
        elif isinstance(modifier, qc.ControlModifier):
            body = body.controlled(_pattern(modifier))
        elif isinstance(getattr(modifier, "power", None), int | float) and float(modifier.power).is_integer():
            body = Repeat(body.dagger() if modifier.power < 0 else body, abs(int(modifier.power)))
        else:
            return None
    return body


def _fits(morphism: Morphism, gate: qc.ControlledGate) -> bool:
    """Is a generic controlled gate its base under controls? Binding parameters can leave its base behind."""
    if morphism.traits & Trait.SYMBOLIC:
        custom = isinstance(as_controlled(morphism)[1], Subroutine)
        return not custom or list(gate.params) == list(gate.base_gate.definition.parameters)
    if (
        gate.num_qubits > _WIDEST_COMPARED
        or gate._definition is None
        or isinstance(gate.base_gate, library.UnitaryGate)
    ):
        return True
    return matrices.agrees(morphism, Operator(gate).data, 1e-4)
