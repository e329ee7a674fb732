"""An exported circuit as the bytes of a file. Qiskit writes them, since they are meant for its readers."""

from __future__ import annotations

import io
from pathlib import Path
from typing import Any

from catq.formats.placement import SCRATCH, comments
from catq.support.errors import CatqError

_SUFFIXES = {".qasm": "qasm2", ".qasm2": "qasm2", ".qasm3": "qasm3", ".qpy": "qpy"}


def format_for(path: str) -> str:
    """The format that the name of a file asks for."""
    if path != "-" and Path(path).suffix.lower() not in _SUFFIXES:
        raise CatqError(f"{path}: an exported circuit is written as {', '.join(_SUFFIXES)}; or choose with --format")
    return _SUFFIXES.get(Path(path).suffix.lower(), "qasm2")


def written(circuit: Any, format: str) -> bytes:
    """QPY holds the layout. OpenQASM cannot, so there it is a comment at the end."""
    from qiskit import qasm2, qasm3, qpy
    from qiskit.exceptions import QiskitError

    from catq.formats.qiskit.delays import for_qpy
    from catq.formats.qiskit.layouts import SCRATCH_BITS, listed, placement_of

    try:
        if format == "qpy":
            qpy.dump(for_qpy(circuit), buffer := io.BytesIO())
            return buffer.getvalue()
        # Qiskit's OpenQASM 3 writer would round an angle that is within 1e-9 of a fraction of π.
        text = qasm3.dumps(circuit, disable_constants=True) if format == "qasm3" else qasm2.dumps(_split(circuit))
    except QiskitError as error:
        advice = "; write OpenQASM 3 (.qasm3) or QPY (.qpy)" * (format == "qasm2")
        raise CatqError(f"cannot write this circuit as {format}: {error.message.rstrip('.')}{advice}") from None
    layout = placement.comments() if (placement := placement_of(circuit)) else ""
    return f"{text.rstrip()}\n{comments({SCRATCH: listed(circuit, SCRATCH_BITS)})}{layout}".encode()


def _split(circuit: Any) -> Any:
    """An `if` of OpenQASM 2 guards one gate, so a branch that overwrites no bit becomes an `if` for each gate."""
    if not circuit.has_control_flow_op():
        return circuit
    result = circuit.copy_empty_like()
    for step in circuit.data:
        blocks = step.operation.blocks if step.name == "if_else" else []
        if len(blocks) != 1 or any(inner.clbits for inner in blocks[0].data):
            result.append(step)
            continue
        for inner in blocks[0].data:
            with result.if_test(step.operation.condition):
                result.append(inner.operation, [step.qubits[blocks[0].find_bit(wire).index] for wire in inner.qubits])
    return result


def layout_of(circuit: Any) -> dict[str, list[int]]:
    """The physical qubit on which each logical one starts and ends."""
    layout = circuit.layout
    return {"initial": layout.initial_index_layout(filter_ancillas=True), "final": layout.final_index_layout()}
