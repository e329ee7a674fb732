"""An exported circuit as the bytes of a file. They are meant for Qiskit's readers.

Qiskit writes them, but for OpenQASM 2, where it would leave `sx` undefined and drop the unit of a delay.
"""

from __future__ import annotations

import io
from pathlib import Path
from typing import Any

from catq.formats import dumps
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
    from qiskit import qasm3, qpy
    from qiskit.exceptions import QiskitError

    from catq.formats.qiskit.delays import for_qpy
    from catq.formats.qiskit.layouts import SCRATCH_BITS, listed, placement_of

    if format == "qasm2":
        return dumps(circuit, format).encode()
    try:
        if format == "qpy":
            qpy.dump(for_qpy(circuit), buffer := io.BytesIO())
            return buffer.getvalue()
        # Qiskit's OpenQASM 3 writer would round an angle that is within 1e-9 of a fraction of π.
        text = qasm3.dumps(circuit, disable_constants=True)
    except QiskitError as error:
        raise CatqError(f"cannot write this circuit as {format}: {error.message.rstrip('.')}") from None
    layout = placement.comments() if (placement := placement_of(circuit)) else ""
    return f"{text.rstrip()}\n{comments({SCRATCH: listed(circuit, SCRATCH_BITS)})}{layout}".encode()


def layout_of(circuit: Any) -> dict[str, list[int]]:
    """The physical qubit on which each logical one starts and ends."""
    layout = circuit.layout
    return {"initial": layout.initial_index_layout(filter_ancillas=True), "final": layout.final_index_layout()}
