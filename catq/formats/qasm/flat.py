"""The fast path: files of declarations, known gates, measurements, resets and barriers.

It reports no errors. At anything that it is not sure of it gives up, and the full parser reads the file.
"""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Any

import numpy as np

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.boxes import Barrier
from catq.algebra.terms.effects import MeasureInto, Reset
from catq.algebra.terms.morphism import Morphism
from catq.formats.programs.program import Declarations, Program
from catq.formats.qasm.angles import simple_angle
from catq.formats.qasm.dialects import Dialect, dialect
from catq.formats.qasm.gates import DEFINITION, KNOWN, is_own_definition
from catq.formats.qasm.source import KEYWORDS
from catq.support.errors import CatqError

SHORTEST_COMPILED = 16_000
"""With less text than this left, the kernel is not worth loading."""
_WINDOW = 120_000
"""The kernel sees this much of the text at a time, so that its bytes stay in the cache."""

_BLANKS = re.compile(r"(?:[ \t\n]++|//[^\n]*+)*+")
_SIZE = r"\s*\[\s*(?P<size>0|[1-9][0-9]{0,17})\s*\]"
_OLD_DECLARATION = re.compile(rf"(?P<kind>qreg|creg)\s+(?P<name>[a-z]\w*){_SIZE}\s*")
_NEW_DECLARATION = re.compile(rf"(?P<kind>qubit|bit){_SIZE}\s*(?P<name>[A-Za-z]\w*)\s*")
_OPENING = {
    2: re.compile(r'OPENQASM\s+2(?:\.0)?\s*|include\s*"(qelib1\.inc|hqslib1\.inc)"\s*'),
    3: re.compile(r'OPENQASM\s+3(?:\.[01])?\s*|include\s*"(stdgates\.inc)"\s*'),
}
_HEAD = re.compile(r"(\w++)(?:\s*\(([^()]*)\))?")
_OPERAND = re.compile(r"\s*(\w+)\s*(?:\[\s*(0|[1-9][0-9]{0,17})\s*\]\s*)?")
_ASSIGNMENT = re.compile(r"([^=]*+)=\s*measure\s(.*)", re.DOTALL)


class _NotFlat(Exception):
    pass


def read_flat(text: str, version: int) -> Netlist | None:
    """The circuit, or None if this is not plainly a flat file. `text` must be ASCII."""
    try:
        return _Reader(text, version).read()
    except (_NotFlat, CatqError):
        return None


class _Reader:
    def __init__(self, text: str, version: int) -> None:
        self._text, self._version = text, version
        self._program, self._declared = Program(), Declarations()
        self._wires: dict[str, range] = {}
        self._numbers: dict[tuple[str, int], int] = {}
        self._includes: set[str] = set()
        self._buffers: Any = ()
        self._base, self._window = 0, np.empty(0, np.uint8)

    def read(self) -> Netlist:
        text, at, hard = self._text, 0, 0
        while (at := _BLANKS.match(text, at).end()) < len(text):  # type: ignore[union-attr]
            # After a few statements in a row that the kernel did not take, it is offered only one in 64.
            if self._wires and len(text) - at >= SHORTEST_COMPILED and (hard < 4 or not hard % 64):
                reached = self._scan(at)
                if reached > at:
                    at, hard = reached, 0
                    continue
            at, hard = self._statement(at), hard + bool(self._program.ops)
        return self._declared.finish(self._program)

    def _scan(self, at: int) -> int:
        """Read as many statements as the kernel takes in one call."""
        from catq.formats.qasm import kernels

        if not self._buffers:
            size = min(_WINDOW, len(self._text)) // 4 + kernels.MOST_OPERANDS
            words = np.empty((kernels.MOST_WORDS, len(kernels.COLUMNS)), np.int64)
            self._buffers = (words, np.empty((3, size), np.int32))
        words, (op, register, index) = self._buffers
        if at + SHORTEST_COMPILED >= self._base + len(self._window):
            self._base = at
            self._window = np.frombuffer(self._text[at : at + _WINDOW].encode("ascii") + bytes(4), np.uint8)
        base = self._base
        slots = np.full(kernels.SLOTS + 1, -1, np.int32)
        slots[-1] = 0
        at, gates, operands = kernels.scan(self._window, np.uint64(at - base), slots, words, op, register, index)
        if gates:
            meanings = [0] * slots[-1]
            for word, (start, length, role, _, highest) in enumerate(words[: slots[-1]].tolist()):
                text = self._text[base + start : base + start + length]
                if highest >= 0 and role >= 0:
                    meanings[word] = self._measure(text) if role == kernels.MEASURES else self._number(text, role)
                elif highest >= 0:
                    meanings[word] = self._register(text, role == kernels.BITS, highest).start
            op, wires = op[:gates].copy(), index[:operands].copy()
            kernels.resolve(np.array(meanings, np.int32), op, register, wires)
            self._program.extend(op, wires)
        return base + at

    def _statement(self, at: int) -> int:
        """Read one statement of any flat kind."""
        if definition := DEFINITION.match(self._text, at):
            _sure(is_own_definition(definition, self._version) and "hqslib1.inc" not in self._includes)
            return definition.end()
        end = self._text.find(";", at)
        _sure(end >= 0)
        statement = self._text[at:end]
        if found := _OLD_DECLARATION.fullmatch(statement) or (
            self._version == 3 and _NEW_DECLARATION.fullmatch(statement)
        ):
            name, size = found["name"], int(found["size"])
            _sure(size > 0 and name not in self._wires and name not in KNOWN and name not in KEYWORDS[self._version])
            self._wires[name] = self._declared.declare(name, size, found["kind"] in ("creg", "bit"))
        elif opening := _OPENING[self._version].fullmatch(statement):
            _sure(not self._wires)
            self._includes.add(opening[1])
        elif self._version == 3 and (assignment := _ASSIGNMENT.fullmatch(statement)):
            self._instruction(f"measure {assignment[2]}->{assignment[1]}")
        else:
            self._instruction(statement)
        return end + 1

    def _instruction(self, statement: str) -> None:
        if (head := _HEAD.match(statement)) is None:
            raise _NotFlat
        before, arrow, after = statement[head.end() :].partition("->")
        operands = [self._operand(text, False) for text in before.split(",")]
        if arrow:
            operands.append(self._operand(after, True))
            _sure(len(operands) == 2 and type(operands[0]) is type(operands[1]))
        if head[0] == "barrier" and not arrow:
            self._program.barrier(operands)
        else:
            self._program.broadcast(self._measure(head[0]) if arrow else self._number(head[0], len(operands)), operands)

    def _operand(self, text: str, classical: bool) -> int | range:
        if (found := _OPERAND.fullmatch(text)) is None:
            raise _NotFlat
        wires = self._register(found[1], classical, int(found[2] or 0))
        return wires[int(found[2])] if found[2] else wires

    def _register(self, name: str, classical: bool, highest: int) -> range:
        wires = self._wires.get(name, range(0))
        _sure(highest < len(wires) and (wires.start < 0) == classical)
        return wires

    def _measure(self, head: str) -> int:
        _sure(head == "measure")
        return self._program.number(MeasureInto)

    def _number(self, head: str, operands: int) -> int:
        if (head, operands) not in self._numbers:
            op = _op(head, operands, self._version, dialect(self._version, self._includes))
            _sure(len(op.dom) == operands)
            self._numbers[head, operands] = self._program.number(op)
        return self._numbers[head, operands]


@lru_cache(256)
def _op(head: str, operands: int, version: int, known: Dialect) -> Morphism:
    if head in ("barrier", "reset"):
        return Reset if head == "reset" else Barrier(operands)
    if (found := _HEAD.fullmatch(head)) is None or found[1] not in known.gates:
        raise _NotFlat
    angles = [simple_angle(text, version) for text in found[2].split(",")] if found[2] else []
    _sure(len(angles) == known.gates[found[1]].angles and all(angle is not None for angle in angles))
    return known.gates[found[1]].make(*angles)


def _sure(condition: bool) -> None:
    if not condition:
        raise _NotFlat
