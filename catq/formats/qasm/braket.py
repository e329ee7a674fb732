"""The pragmas of Amazon Braket that act on qubits. To pass over one would change the circuit."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from catq.algebra.terms.boxes import Subroutine
from catq.algebra.terms.morphism import Morphism, Wires
from catq.formats.qasm.gates import Known
from catq.formats.qasm.source import Source
from catq.support.errors import CatqError, InputError
from catq.support.limits import MAX_MATRIX_ENTRIES, require

_PRAGMA = re.compile(r"#?\bpragma[ \t]++braket[ \t]++(noise|unitary)\b(?:[ \t]*+\(([^()\n]*+)\))?([^\n]*+)")


def read_pragmas(source: Source) -> None:
    """Turn each `unitary` into a call of a gate that only this file knows, and refuse noise."""
    names: dict[str, str] = {}
    gates: dict[str, Known] = {}
    entries, stem = 0, "unitary_"
    while stem in source.text:
        stem += "_" * len(stem)

    def call(pragma: re.Match[str]) -> str:
        nonlocal entries
        try:
            if pragma[1] == "noise":
                raise CatqError("catq has no noise channels, and the circuit would be another without this one")
            if (matrix := pragma[2] or "") not in names:
                entries += matrix.count(",") + 1
                require(entries, MAX_MATRIX_ENTRIES, "entries of matrices")
                gate, names[matrix] = _gate(matrix), f"{stem}{len(names)}"
                gates[names[matrix]] = Known(lambda: gate, 0, len(gate.dom))
        except CatqError as error:
            kind = type(error) if isinstance(error, InputError) else InputError
            raise source.error_at(str(error), pragma.start(), kind) from None
        return f"{names[matrix]} {pragma[3].strip().removesuffix(';')};"

    source.text = _PRAGMA.sub(call, source.text)
    source.dialect = replace(source.dialect, gates={**source.dialect.gates, **gates})


def _gate(text: str) -> Morphism:
    """The first qubit is the highest bit of a row's number, and to Qiskit it is the lowest."""
    from qiskit.circuit.library import UnitaryGate

    from catq.formats.qiskit.reader import read_circuit

    rows = re.findall(r"\[([^][]*+)\]", re.sub(r"\s", "", text).replace("im", "j"))
    try:
        matrix = np.array([[complex(entry) for entry in row.split(",")] for row in rows])
        gate = UnitaryGate(matrix) if matrix.ndim == 2 and len(matrix) > 1 and abs(matrix).max() < 2 else None
    except ValueError:
        gate = None
    if gate is None:
        raise CatqError("this is not a unitary matrix of numbers, such as [[0, 1.0im], [1.0im, 0]]")
    (op,) = read_circuit(gate).ops
    if not isinstance(op, Subroutine):
        raise CatqError("this matrix is too far from unitary for catq to write it in gates; give it more digits")
    reverse = Wires(range(gate.num_qubits)[::-1])
    return Subroutine("unitary", reverse >> op.body >> reverse) if gate.num_qubits > 1 else op
