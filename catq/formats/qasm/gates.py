"""The gates that OpenQASM's libraries name, and definitions for those that a library lacks."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from catq.algebra.netlists.expansion import expand, unfold
from catq.algebra.terms import gates
from catq.algebra.terms.angles import Angle, symbol
from catq.algebra.terms.controls import controlled_definition
from catq.algebra.terms.gate import TABLE, Gate, named
from catq.algebra.terms.morphism import Morphism, as_controlled
from catq.formats.qasm.angles import angle_text


class Known(NamedTuple):
    make: Callable[..., Morphism]
    angles: int
    qubits: int


_RENAMED = {"rcccx": "rc3x", "c3sx": "c3sqrtx"}
_ROWS = {_RENAMED.get(row.qiskit, row.qiskit): row for row in TABLE.values() if row.qiskit and row.qubits}
_MANY_CONTROLS = {gates.X.controlled(3): "c3x", gates.X.controlled(4): "c4x"}

KNOWN = {name: Known(row, row.angles, row.qubits) for name, row in _ROWS.items()}
"""What a name means in a file that does not define it."""
KNOWN |= {"c3x": Known(lambda: gates.X.controlled(3), 0, 4), "c4x": Known(lambda: gates.X.controlled(4), 0, 5)}
KNOWN |= {"U": KNOWN["u"], "CX": KNOWN["cx"], "phase": KNOWN["p"], "cphase": KNOWN["cp"]}
KNOWN |= {qiskit: KNOWN[name] for qiskit, name in _RENAMED.items()}
KNOWN["u0"] = Known(lambda _: gates.Idle, 1, 1)

_COMMON = {"x", "y", "z", "h", "s", "sdg", "t", "tdg", "rx", "ry", "rz", "cx", "cy", "cz", "ch", "crz", "ccx", "id"}
_COMMON |= {"u1", "u2", "u3"}
LIBRARY = {2: _COMMON | {"cu1", "cu3"}, 3: _COMMON | {"p", "sx", "cp", "crx", "cry", "swap", "cswap", "cu", "u"}}
"""By version, what every reader knows: the specification's qelib1.inc, and stdgates.inc with the built-in U."""

_NEWER_QELIB = {"p", "u", "u0", "sx", "sxdg", "swap", "cswap", "cp", "cu", "crx", "cry", "csx", "rxx", "rzz", "rccx"}
_NEWER_QELIB |= {"rc3x", "c3x", "c3sqrtx", "c4x"}
INCLUDED = {2: LIBRARY[2] | _NEWER_QELIB | {"U", "CX"}, 3: LIBRARY[3] - {"u"} | {"U", "CX", "phase", "cphase"}}
"""By version, the names that some reader takes from the standard include, and that no register can have."""

DEFINITION = re.compile(r"gate\s+(\w++)[^{};]{0,100}+\{[^{}]*+\}")


def spelling(op: Morphism) -> tuple[str, tuple[Angle, ...]] | None:
    """The name and the arguments of a gate in `KNOWN`."""
    if (found := named(op)) is None:
        return (_MANY_CONTROLS[op], ()) if op in _MANY_CONTROLS else None
    row, angles = found
    return (_RENAMED.get(row.qiskit, row.qiskit), angles) if row.qiskit and row.qubits else None


def call(name: str, arguments: list[str], version: int) -> str:
    name = "U" if (name, version) == ("u", 3) else name
    return f"{name}({','.join(arguments)})" if arguments else name


@cache
def definition(name: str, version: int) -> str:
    """A `gate` statement for a known gate in terms of the library, exact in Qiskit's reading of that library."""
    make, angles, qubits = KNOWN[name]
    formal = [f"p{place}" for place in range(angles)]
    body = expand(make(*map(symbol, formal)), lambda op: _towards_library(op, version))
    steps = [(spelling(op), lines) for op, lines in body.gates()]
    if body.phase:
        twice = body.phase * 2
        steps += (
            [(("u1", (twice,)), (0,)), (("rz", (-twice,)), (0,))] if version == 2 else [(("gphase", (body.phase,)), ())]
        )
    statements = (
        f"{call(step[0], [angle_text(a) for a in step[1]], version)} {_operands(lines)}".strip()
        for step, lines in steps
        if step
    )
    return f"gate {call(name, formal, 2)} {_operands(tuple(range(qubits)))} {{ {'; '.join(statements)}; }}"


def _operands(lines: tuple[int, ...]) -> str:
    return ",".join(f"q{line}" for line in lines)


def _towards_library(op: Morphism, version: int) -> Morphism | None:
    if (found := spelling(op)) and found[0] in LIBRARY[version]:
        return None
    if found and found[0] in ("p", "cp", "u"):
        return KNOWN[{"p": "u1", "cp": "cu1", "u": "u3"}[found[0]]].make(*found[1])
    pattern, gate = as_controlled(op)
    if not isinstance(gate, Gate):
        return unfold(op)
    if pattern:
        return controlled_definition(pattern, gate)
    return gates.H >> gates.S >> gates.H if gate == gates.SX else gate.definition


def is_own_definition(statement: re.Match[str], version: int) -> bool:
    """Is this match of `DEFINITION` the one that catq writes, and so the known gate itself?"""
    name = statement[1]
    return name in KNOWN and name not in LIBRARY[version] and statement[0].split() == definition(name, version).split()
