"""Writing control flow, assignments and variables as Qiskit has them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import takewhile
from typing import Any

from qiskit import circuit as qc
from qiskit.circuit import QuantumCircuit
from qiskit.circuit.classical import expr

from catq.algebra.classical.expressions import TRUTH, Expression
from catq.algebra.classical.meaning import evaluated
from catq.algebra.netlists.bits import measured
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.boxes import Opaque, Repeat
from catq.algebra.terms.effects import Flow
from catq.algebra.terms.flow import Assign, Switch, While
from catq.algebra.terms.morphism import Id, Morphism
from catq.formats.programs.blocks import Boxed, Jump, loop_body, single_bits
from catq.formats.programs.verbatim import verbatim
from catq.formats.qiskit.durations import Stretches
from catq.formats.qiskit.expressions import VariableBit, named_registers, type_of, write_condition, write_expression
from catq.formats.writing import Group, Names
from catq.support.errors import CatqError


def variables_among(found: Sequence[Group], netlist: Netlist) -> list[Group]:
    """The last registers, as far as they can be Qiskit's variables: no results, and never measured into."""
    if not any(register.kind for register, _ in found):
        return []
    taken = measured(netlist).union(netlist.frame.outputs, netlist.frame.inputs)
    return list(takewhile(lambda group: group.register.kind and taken.isdisjoint(group.lines), found[::-1]))[::-1]


def add_variables(circuit: QuantumCircuit, variables: Sequence[Group], netlist: Netlist) -> dict[int, VariableBit]:
    """Declare them, and give the bit of each of their lines. One starts as 0, unless its first use overwrites it."""
    names, bits = Names(register.name for register in circuit.cregs), {}
    first: dict[int, tuple[Morphism, Sequence[int]]] = {}
    for gate in netlist.gates() if variables else ():
        for line in gate[1]:
            first.setdefault(line, gate)
    for register, lines in variables:
        kind = type_of(TRUTH if register.kind == "bool" else register.size)
        variable = expr.Var.new(names.fresh(register.identifier), kind)
        if lines and all(line in first and _initializes(*first[line], lines) for line in lines):
            circuit.add_uninitialized_var(variable)
        else:
            circuit.add_var(variable, expr.Value(False if register.kind == "bool" else 0, kind))
        bits.update({line: VariableBit(variable, place) for place, line in enumerate(lines)})
    return bits


def _initializes(op: Morphism, own: Sequence[int], lines: Sequence[int]) -> bool:
    if not isinstance(op, Assign) or [own[target] for target in op.targets] != list(lines):
        return False
    return set(op.targets).isdisjoint(op.value.bits) and bool(op.value.bits or evaluated(op.value))


class Statements:
    """`plain` makes a block ready to be written, and `fill` appends it to a circuit."""

    def __init__(self, root: QuantumCircuit, plain: Callable[[Morphism], Netlist], fill: Callable[..., None]) -> None:
        self._plain, self._fill, self._stretches = plain, fill, Stretches()
        self._scopes = [root]

    def append(self, circuit: QuantumCircuit, op: Morphism, bits: Sequence[Any], registers: Sequence[Any]) -> None:
        qubits, clbits = ([b for b in bits if isinstance(b, kind)] for kind in (qc.Qubit, qc.Clbit))

        def block(body: Morphism) -> QuantumCircuit:
            made = QuantumCircuit(qubits, clbits)
            for variable in dict.fromkeys(b.variable for b in bits if isinstance(b, VariableBit)):
                made.add_capture(variable)
            self._scopes.append(made)
            self._fill(made, body, op.inner(bits) if isinstance(op, Flow) else bits, registers)
            return self._scopes.pop()

        if isinstance(op, Assign):
            self._assign(circuit, op, bits, registers)
        elif isinstance(op, Flow):
            circuit.append(self._flow(op, block, bits, registers), qubits, clbits, copy=False)
        elif isinstance(op, Repeat):
            circuit.append(qc.ForLoopOp(range(op.times), None, block(self._plain(op.body))), qubits, clbits, copy=False)
        elif isinstance(op, Boxed):
            circuit.append(qc.BoxOp(block(op.body), *self._duration(op.name)), qubits, clbits, copy=False)
        elif isinstance(op, Jump):
            kind = qc.BreakLoopOp if op.name == "break" else qc.ContinueLoopOp
            circuit.append(kind(circuit.num_qubits, circuit.num_clbits), circuit.qubits, circuit.clbits, copy=False)
        elif isinstance(op, Opaque):
            circuit.append(qc.Delay(*self._duration(_length(op))), qubits, copy=False)

    def _flow(
        self, op: Flow, block: Callable[[Morphism], QuantumCircuit], bits: Sequence[Any], registers: Sequence[Any]
    ) -> Any:
        if isinstance(op, While):
            body = block(loop_body(op, self._plain(op.body)))
            if op.most is not None:
                return qc.ForLoopOp(range(op.most), None, body)
            return qc.WhileLoopOp(self._named(write_condition(op.test, bits, registers)), body)
        count = len(op.children) - (isinstance(op.children[-1], Id) and len(op.children) > 1)
        blocks = [block(self._plain(child)) for child in op.children[:count]]
        if not isinstance(op, Switch) or op.is_if:
            return qc.IfElseOp(self._named(write_condition(op.test, bits, registers)), *blocks)
        target = self._named(write_expression(op.test, bits, registers))
        is_resource = isinstance(target, expr.Var) and not target.standalone
        cases = zip([*op.cases, (qc.CASE_DEFAULT,)], blocks, strict=False)
        return qc.SwitchCaseOp(target.var if is_resource else target, cases)

    def _assign(self, circuit: QuantumCircuit, op: Assign, bits: Sequence[Any], registers: Sequence[Any]) -> None:
        whole = Expression.word(op.targets) if op.value.width else Expression.bit(op.targets[0])
        target = write_expression(whole, bits, registers)
        stores = [(whole, op.value)] if expr.is_lvalue(target) else [(Expression.bit(t), v) for t, v in single_bits(op)]
        for sides in stores:
            circuit.store(*(self._named(write_expression(side, bits, registers)) for side in sides))

    def _named(self, given: Any) -> Any:
        """A block must have the registers that its statements name."""
        for register in named_registers(given):
            for scope in self._scopes:
                if register not in scope.cregs:
                    scope.add_register(register)
        return given

    def _duration(self, text: str) -> tuple[Any, ...]:
        """The arguments for a delay or a box."""
        if not text:
            return ()
        duration = self._stretches.duration(text)
        if isinstance(duration, expr.Value):
            return duration.value.value(), duration.value.unit()
        for stretch in expr.iter_identifiers(duration):
            for scope in self._scopes:
                if not scope.has_stretch(stretch):
                    (scope.add_stretch if scope is self._scopes[0] else scope.add_capture)(stretch)
        return (duration,)


def _length(op: Opaque) -> str:
    """The duration of a delay with a stretch in it. Qiskit has no place for other statements that are kept as text."""
    match verbatim(op):
        case ([str(head), [0], ";"], declared) if op.name == "delay" and not any("=" in each for each in declared):
            return head.removeprefix("delay[").removesuffix("] ")
    raise CatqError(f"Qiskit has no instruction for OpenQASM 3's `{op.name}`; write OpenQASM 3 (.qasm3) instead")
