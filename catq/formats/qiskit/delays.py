"""Delays in Qiskit and in QPY.

QPY does not store the unit of a delay, so Qiskit reads 200 us back as 200 dt, and cannot read a length that is a
parameter at all. It does store a `Duration`, which has its own unit, and an instruction with no definition.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from qiskit import circuit as qc
from qiskit.circuit.classical import expr

from catq.algebra.terms.angles import Angle
from catq.algebra.terms.boxes import Delay

_STAND_IN = "catq_delay_"
_WITHOUT_UNIT = re.compile(rb"Delayq.{4}f\0{7}\x08", re.DOTALL)
"""A delay whose length is a float, which one in dt never is."""


def read_delay(delay: qc.Delay, angle: Callable[[Any], Angle]) -> Delay | None:
    """None if its length is a classical expression, such as a stretch."""
    length = delay.duration
    if isinstance(length, expr.Value):
        return Delay(length.value.value(), length.value.unit())
    if isinstance(length, expr.Expr):
        return None
    return Delay(angle(length) if isinstance(length, qc.ParameterExpression) else length, delay.unit)


def lost_a_unit(data: bytes) -> bool:
    """Was a delay in this QPY file given in another unit than dt?"""
    return _WITHOUT_UNIT.search(data) is not None


def for_qpy(circuit: qc.QuantumCircuit) -> qc.QuantumCircuit:
    """The circuit with each delay in a form that QPY keeps."""

    def stored(delay: Any) -> Any:
        if not isinstance(delay, qc.Delay) or delay.unit == "expr":
            return delay
        if isinstance(delay.duration, qc.ParameterExpression):
            return qc.Instruction(_STAND_IN + delay.unit, 1, 0, delay.params)
        return delay if delay.unit == "dt" else qc.Delay(expr.lift(getattr(qc.Duration, delay.unit)(delay.duration)))

    return _replaced(circuit, stored)


def from_qpy(circuit: qc.QuantumCircuit, data: bytes) -> qc.QuantumCircuit:
    """The circuit that was loaded from `data`, with a delay for each instruction that stands in for one."""

    def restored(operation: Any) -> Any:
        unit = operation.name.removeprefix(_STAND_IN)
        fits = unit != operation.name and unit in Delay.UNITS and len(operation.params) == operation.num_qubits == 1
        return qc.Delay(operation.params[0], unit) if fits else operation

    return _replaced(circuit, restored) if _STAND_IN.encode() in data else circuit


def _replaced(circuit: qc.QuantumCircuit, replace: Callable[[Any], Any]) -> qc.QuantumCircuit:
    """With `replace` applied in blocks and custom definitions too. What does not change is not copied."""
    changed = {}
    for at, step in enumerate(circuit.data):
        if not step.is_standard_gate() and (new := _inside(old := step.operation, replace)) is not old:
            changed[at] = step.replace(operation=new)
    if not changed:
        return circuit
    result = circuit.copy_empty_like()  # Qiskit panics when a step with blocks is overwritten in a copy.
    for at, step in enumerate(circuit.data):
        result.append(changed.get(at, step), copy=False)
    return result


def _inside(operation: Any, replace: Callable[[Any], Any]) -> Any:
    if isinstance(operation, qc.ControlFlowOp):
        blocks = [_replaced(block, replace) for block in operation.blocks]
        changed = any(new is not old for new, old in zip(blocks, operation.blocks, strict=True))
        return operation.replace_blocks(blocks) if changed else operation
    if type(operation) not in (qc.Gate, qc.Instruction) or operation.definition is None:
        return replace(operation)
    if (definition := _replaced(operation.definition, replace)) is not operation.definition:
        operation = operation.copy()
        operation.definition = definition
    return operation
