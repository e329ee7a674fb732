"""A morphism as a Qiskit circuit. Standard gates are written as they are, and structure is kept."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from importlib.metadata import entry_points
from typing import Any

from qiskit import circuit as qc
from qiskit.circuit import CircuitInstruction, QuantumCircuit, library
from qiskit.quantum_info import Pauli

from catq.algebra.netlists.expansion import unfold
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.rotations import PauliRotation, axis
from catq.algebra.terms.boxes import Barrier, Box, Delay, Opaque, Repeat, Subroutine
from catq.algebra.terms.controls import controlled_definition
from catq.algebra.terms.effects import Flow, MeasureInto, Reset
from catq.algebra.terms.flow import Assign
from catq.algebra.terms.gate import Gate, named
from catq.algebra.terms.gates import P, Phase, X
from catq.algebra.terms.morphism import Choice, Morphism, Trait, as_controlled, walk
from catq.algebra.terms.objects import BIT
from catq.formats.placement import Placement
from catq.formats.programs.blocks import Boxed, Jump, has_box, with_boxes
from catq.formats.programs.verbatim import verbatim
from catq.formats.qiskit.angles import Parameters
from catq.formats.qiskit.layouts import SCRATCH_BITS, set_layout
from catq.formats.qiskit.statements import Statements, add_variables, variables_among
from catq.formats.writing import Names, groups, plain, prepared, scratch_bits
from catq.support.errors import CatqError

_STANDARD = library.get_standard_gate_name_mapping()


def write_circuit(morphism: Morphism, placement: Placement | None = None) -> QuantumCircuit:
    netlist = prepared(placement.physical(morphism) if placement else morphism, _simpler)
    circuit = QuantumCircuit()
    bits: dict[int, Any] = {}
    found = groups(netlist)
    names, taken = Names(register.identifier for register, _ in found), set()
    variables = variables_among(found, netlist)
    for register, lines in found[: len(found) - len(variables)]:
        name, size, classical = register.identifier, register.size, register.classical
        if not name and any(other.classical == classical for other in netlist.registers):
            members = [qc.Clbit() if classical else qc.Qubit() for _ in range(size)]
            circuit.add_bits(members)
        else:
            name = name if name and name not in taken else names.fresh(name or "qc"[classical])
            taken.add(name)
            members = (qc.ClassicalRegister if classical else qc.QuantumRegister)(size, name)
            circuit.add_register(members)
        bits.update(zip(lines, members, strict=False))
    bits |= add_variables(circuit, variables, netlist)
    _Writer(circuit).fill(circuit, netlist, [bits[line] for line in range(netlist.width)], circuit.cregs)
    if scratch := [number for number in scratch_bits(netlist) if number < circuit.num_clbits]:
        circuit.metadata[SCRATCH_BITS] = scratch
    if placement:
        set_layout(circuit, placement)
    return circuit


def _simpler(op: Morphism) -> Morphism | None:
    """Opens what Qiskit has no instruction for."""
    if ((found := named(op)) and found[0].qiskit) or (isinstance(op, PauliRotation) and axis(op)):
        return None
    pattern, body = as_controlled(op)
    if isinstance(body, Gate):
        if pattern and body.row is Phase:
            return controlled_definition(pattern, body)
        return None if pattern or body.definition is None else body.definition
    if isinstance(body, Subroutine) and (not body.dom or any(_is_flow(m) or has_box(m) for m in walk(body))):
        return unfold(op)
    if isinstance(body, Repeat) and not body.dom:
        return unfold(op)
    return unfold(op) if isinstance(body, Choice) else None


def _is_flow(op: Morphism) -> bool:
    if isinstance(op, Opaque):
        return op.payload is None or op.payload.has_control_flow_op()
    return isinstance(op, Flow | Assign | Boxed) or (isinstance(op, Repeat) and not op.is_unitary)


class _Writer:
    def __init__(self, root: QuantumCircuit) -> None:
        self._statements = Statements(root, lambda body: plain(body, _simpler), self.fill)
        self._parameters = Parameters()
        self._operations: dict[Morphism, Any] = {}

    def fill(self, circuit: QuantumCircuit, netlist: Netlist, bits: Sequence[Any], registers: Sequence[Any]) -> None:
        """Append a netlist whose line i is `bits[i]`. Conditions may name `registers`."""
        netlist = with_boxes(netlist)
        if netlist.phase:
            circuit.global_phase = self._parameters.value(netlist.phase)
        simple = [
            None if op.dom.bits or isinstance(op, Opaque) or _is_flow(op) else self._operation(op) for op in netlist.ops
        ]
        placed, arity, at = [bits[line] for line in netlist.wires.tolist()], netlist.arity.tolist(), 0
        for index in netlist.op.tolist():
            own = placed[at : at + arity[index]]
            at += arity[index]
            if (operation := simple[index]) is None:
                self._append(circuit, netlist.ops[index], own, registers)
            elif netlist.ops[index].traits & Trait.SYMBOLIC:
                circuit.append(operation, own)  # This copies it: Qiskit binds parameters in place.
            else:
                circuit._append(CircuitInstruction(operation, own))

    def _append(self, circuit: QuantumCircuit, op: Morphism, bits: Sequence[Any], registers: Sequence[Any]) -> None:
        qubits, clbits = ([b for b in bits if isinstance(b, kind)] for kind in (qc.Qubit, qc.Clbit))
        if isinstance(op, Flow | Assign | Jump | Boxed | Repeat) or verbatim(op):
            self._statements.append(circuit, op, bits, registers)
        elif isinstance(op, Opaque):
            if not isinstance(op.payload, QuantumCircuit):
                raise CatqError(f"the instruction behind {op.name!r} was not stored; use the original circuit")
            circuit.compose(op.payload, qubits, clbits, inplace=True)
        elif isinstance(op, Barrier):
            if qubits:
                circuit._append(CircuitInstruction(self._operation(op), qubits))
        else:
            circuit.append(self._operation(op), qubits, clbits)

    def _operation(self, op: Morphism) -> Any:
        if op not in self._operations:
            origin = None if op.traits & Trait.SYMBOLIC else op.__dict__.get("_instruction")
            self._operations[op] = self._made(op) if origin is None else origin
        return self._operations[op]

    def _made(self, op: Morphism) -> Any:
        if op in (MeasureInto, Reset):
            return qc.Measure() if op == MeasureInto else qc.Reset()
        if isinstance(op, Delay):
            return qc.Delay(self._parameters.value(op.duration) if op.is_symbolic else op.length, op.unit)
        if isinstance(op, Barrier):
            return qc.Barrier(op.dom.qubits, label=op.name or None)
        if (found := named(op)) and found[0].qiskit:
            return _STANDARD[found[0].qiskit].base_class(*self._parameters.values(found[1]))
        if isinstance(op, PauliRotation) and axis(op):
            return library.PauliProductRotationGate(Pauli(op.paulis[::-1]), self._parameters.value(op.angle))
        pattern, body = as_controlled(op)
        if pattern:
            return self._controlled(pattern, body)
        if isinstance(op, Box):
            gate = qc.Gate(_safe_name(op.name), len(op.dom), [])
            return qc.AnnotatedOperation(gate, qc.InverseModifier()) if op.inverted else gate
        if isinstance(op, Repeat):
            return self._annotated(op.body, qc.PowerModifier(op.times))
        if isinstance(op, Subroutine):
            return self._custom(op.name + "_dg" * op.inverted, op.body)
        return self._custom(op.row.name.lower() if isinstance(op, Gate) else "block", op)

    def _controlled(self, pattern: str, body: Morphism) -> Any:
        count, state = len(pattern), int(pattern[::-1], 2)
        if (found := named(body.controlled(count))) and found[0].qiskit:
            return _STANDARD[found[0].qiskit].base_class(*self._parameters.values(found[1]), ctrl_state=state)
        if body == X:
            return library.C3XGate() if pattern == "111" else library.MCXGate(count, ctrl_state=state)
        if isinstance(body, Gate) and body.row is P:
            return library.MCPhaseGate(self._parameters.value(body.angles[0]), count, ctrl_state=state)
        return self._annotated(body, qc.ControlModifier(count, state))

    def _annotated(self, body: Morphism, modifier: Any) -> Any:
        base = self._custom("block", body) if isinstance(body, Barrier) else self._operation(body)
        return qc.AnnotatedOperation(base, modifier)

    def _custom(self, name: str, body: Morphism) -> qc.Instruction:
        ty = body.dom
        definition = QuantumCircuit(ty.qubits, ty.bits) if ty.bits else QuantumCircuit(ty.qubits)
        qubits, clbits = iter(definition.qubits), iter(definition.clbits)
        self.fill(definition, plain(body, _simpler), [next(clbits if k == BIT else qubits) for k in ty.kinds], ())
        name, parameters = _safe_name(name), list(definition.parameters)
        made = (
            qc.Gate(name, ty.qubits, parameters)
            if body.is_unitary
            else qc.Instruction(name, ty.qubits, ty.bits, parameters)
        )
        made.definition = definition
        return made


def _safe_name(name: str) -> str:
    """Qiskit's transpiler and simulators take some names on trust, whatever the definition says."""
    return f"{name}_" if not name or name in _trusted_names() or name.startswith(("mc", "save_", "set_")) else name


@cache
def _trusted_names() -> set[str]:
    synthesized = {point.name.split(".")[0] for point in entry_points(group="qiskit.synthesis")}
    simulated = "unitary diagonal multiplexer initialize isometry state_preparation pauli kraus roerror superop"
    flow = "barrier store snapshot if_else for_loop while_loop switch_case break_loop continue_loop box"
    return {*_STANDARD, *synthesized, *simulated.split(), *flow.split(), "cu2", "c3x", "c4x"}
