"""The inner loops of reading and writing flat OpenQASM. Both are linear in the text.

The scanner gives no meaning to a name. It numbers the distinct *words* that it meets, a gate with its arguments or
a register, and `catq.formats.qasm.flat` looks each of them up once. Places in the text are unsigned, which spares
every access a test for a negative index.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from catq.algebra.netlists.netlist import Indices
from catq.support.jit import helper, hot_kernel

Bytes = NDArray[np.uint8]
Table = NDArray[np.int64]

START, LENGTH, ROLE, CODE, HIGHEST = COLUMNS = range(5)
"""The columns of a word. A register's `HIGHEST` is the largest index that it was given, and -1 means unused."""
QUBITS, BITS, MEASURES = -1, -2, 0
"""Roles: a register before or after `->`, or a gate with `->`. That of any other gate is its number of operands."""

MOST_WORDS, MOST_OPERANDS, SLOTS = 512, 8, 2048
_LETTER = np.array([chr(c).isalnum() or chr(c) == "_" for c in range(128)] + [False] * 128)
_NEWLINE, _TAB, _SPACE, _OPEN, _CLOSE, _LEFT, _RIGHT = b"\n\t ()[]"
_COMMA, _SEMICOLON, _MINUS, _GREATER, _SLASH, _ZERO = b",;->/0"
_QREG, _CREG = int.from_bytes(b"qreg"), int.from_bytes(b"creg")
_ONE, _TWO = np.uint64(1), np.uint64(2)


@helper
def _blanks_end(text: Bytes, at: Any) -> Any:
    while text[at] == _SPACE or text[at] == _NEWLINE or text[at] == _TAB:
        at += _ONE
    return at


@helper
def _fold(code: int, byte: Any) -> int:
    """One more byte in a word's code. The code of up to seven bytes is those bytes, so it tells them apart."""
    return (code << 8 | np.int64(byte)) ^ (code >> 56)  # type: ignore[return-value]


@helper
def _name(text: Bytes, at: Any) -> tuple[Any, int]:
    """Where the name that starts here ends, and its code."""
    code = 0
    while _LETTER[text[at]]:
        code = _fold(code, text[at])
        at += _ONE
    return at, code


@helper
def _head(text: Bytes, at: Any) -> tuple[Any, int]:
    """Likewise for a name and its arguments. A head that is malformed, or a declaration's, is empty."""
    end, code = _name(text, at)
    if code in (_QREG, _CREG):
        return at, 0
    if text[end] != _OPEN:
        return end, code
    while text[end] != _CLOSE and text[end] != _SEMICOLON and text[end]:
        code = _fold(code, text[end])
        end += _ONE
    return (end + _ONE if text[end] == _CLOSE else at), code


@helper
def _index(text: Bytes, at: Any) -> tuple[Any, int]:
    """Where the `[digits]` that start here end, and their number. That is -1 if they are anything else."""
    first = end = at + _ONE
    number = 0
    while _ZERO <= text[end] <= _ZERO + 9 and number < 10**8:
        number = number * 10 + text[end] - _ZERO
        end += _ONE
    valid = text[at] == _LEFT and text[end] == _RIGHT and end > first and (text[first] != _ZERO or end == first + _ONE)
    return end + _ONE, number if valid else -1


@helper
def _same(text: Bytes, at: Any, end: Any, other: Any) -> bool:
    while at < end and text[at] == text[other]:
        at, other = at + _ONE, other + _ONE
    return at == end


@helper
def _word(text: Bytes, start: Any, end: Any, code: int, role: int, slots: Indices, words: Table) -> Any:
    """The number of a word, by open addressing. The entry after the last slot counts the words."""
    length = np.int64(end - start)
    slot = ((code + role) * 0x1E3779B97F4A7C15 >> 53) & (SLOTS - 1)
    while slots[slot] >= 0:
        word = np.uint64(slots[slot])
        alike = words[word, CODE] == code and words[word, ROLE] == role and words[word, LENGTH] == length
        if alike and (length < 8 or _same(text, start, end, np.uint64(words[word, START]))):
            return word
        slot = (slot + 1) & (SLOTS - 1)
    word = np.uint64(slots[SLOTS])
    slots[slot], slots[SLOTS] = word, slots[SLOTS] + 1
    words[word, START], words[word, LENGTH], words[word, ROLE] = start, length, role
    words[word, CODE], words[word, HIGHEST] = code, -1
    return word


@helper
def _operands(
    text: Bytes, at: Any, slots: Indices, words: Table, register: Indices, index: Indices, first: Any
) -> tuple[Any, Any, int]:
    """Read distinct operands and a `;`, and write them from `first` on.

    Gives where they end in the text and in the arrays, and the role of their gate: negative if they are malformed.
    """
    place, role = first, QUBITS
    for count in range(1, MOST_OPERANDS + 1):
        start = _blanks_end(text, at)
        end, code = _name(text, start)
        at, number = _index(text, end)
        if end == start or number < 0:
            break
        register[place], index[place] = _word(text, start, end, code, role, slots, words), number
        for earlier in range(first, place):
            if register[earlier] == register[place] and index[earlier] == number:
                return at, place, -1
        at, place = _blanks_end(text, at), place + _ONE
        if text[at] == _SEMICOLON:
            return at + _ONE, place, MEASURES if role == BITS else count
        if text[at] == _COMMA and role == QUBITS:
            at += _ONE
        elif text[at] == _MINUS and text[at + _ONE] == _GREATER and count == 1:
            at, role = at + _TWO, BITS
        else:
            break
    return at, place, -1


@hot_kernel
def scan(
    text: Bytes, at: Any, slots: Indices, words: Table, op: Indices, register: Indices, index: Indices
) -> tuple[Any, Any, Any]:
    """Read statements `head r[i],r[j];` until one is anything else or an array is full. `text` ends in four zeros.

    Gives where it stopped, and how many gates and operands it wrote.
    """
    gates = operands = np.uint64(0)
    while np.int64(operands) + MOST_OPERANDS <= len(index) and slots[SLOTS] + MOST_OPERANDS < MOST_WORDS:
        at = _blanks_end(text, at)
        if text[at] == _SLASH and text[at + _ONE] == _SLASH:
            end = at
            while text[end] != _NEWLINE and text[end]:
                end += _ONE
            if not text[end]:  # The comment may go on past this piece of the text.
                break
            at = end
            continue
        head_end, code = _head(text, at)
        if head_end == at:
            break
        end, last, role = _operands(text, head_end, slots, words, register, index, operands)
        if role < 0:
            break
        word = _word(text, at, head_end, code, role, slots, words)
        op[gates], words[word, HIGHEST] = word, 0
        for place in range(operands, last):
            word = np.uint64(register[place])
            words[word, HIGHEST] = max(words[word, HIGHEST], index[place])
        at, gates, operands = end, gates + _ONE, last
    return at, gates, operands


@hot_kernel
def resolve(meanings: Indices, op: Indices, register: Indices, index: Indices) -> None:
    """In place, make each word of `op` its meaning, and each `index` a wire. A register means its first wire."""
    for gate in range(len(op)):
        op[gate] = meanings[np.uint32(op[gate])]
    for place in range(len(index)):
        first = meanings[np.uint32(register[place])]
        index[place] = first + index[place] if first >= 0 else first - index[place]


@hot_kernel
def join(pieces: Bytes, ends: Table, arity: Table, op: Indices, wires: Indices, out: Bytes) -> tuple[Any, int]:
    """Write each gate into `out`: the piece of its op, then that of each line, then ";" and a newline.

    The pieces of the lines follow those of the ops. Each ends in a comma, which the last of a gate gives up.
    Gives how many bytes it wrote, and how many of `wires` it read.
    """
    at, operand = np.uint64(0), 0
    for gate in op:
        piece = np.uint64(gate)
        for left in range(arity[gate], -1, -1):
            source, end = np.uint64(ends[piece]), np.uint64(ends[piece + _ONE])
            while source < end:
                out[at] = pieces[source]
                at, source = at + _ONE, source + _ONE
            if left:
                piece = np.uint64(len(arity) + wires[operand])
                operand += 1
        out[at - _ONE], out[at] = _SEMICOLON, _NEWLINE
        at += _ONE
    return at, operand
