"""OpenQASM 3 text as syntax trees, from the reference parser, one top-level statement at a time.

That parser takes a millisecond for a statement, so plain gate calls go round it, and repeated text is parsed once.
"""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

from antlr4 import CommonTokenStream, InputStream
from antlr4.error.ErrorListener import ErrorListener
from openqasm3 import ast, parser

from catq.formats.notes import note
from catq.formats.qasm.angles import simple_angle
from catq.formats.qasm.source import KEYWORDS, Source
from catq.support.errors import InputError, LimitError
from catq.support.limits import MAX_OPERATORS

_PRAGMA = re.compile(r"^[ \t]*+#?pragma\b(.*)", re.MULTILINE)
_ANNOTATION = re.compile(r"^[ \t]*+@[^\W\d].*", re.MULTILINE)
_QISKITS_SWITCH = re.compile(r"\b(switch_dummy\w*+) = ([^;\n]*+);(\s*+)switch \(\1\)")
"""Qiskit copies the target of a `switch` into an `int` that serves nothing else."""
_VERSION = re.compile(r"\s*OPENQASM\s+3(?:\.[01])?\s*;")
_BOUNDARY = re.compile(r"[{}]|;(?!\s*+else\b)|\Z")
_LONG = re.compile(rf"(?:\A|[;{{}}])(?:[^-+*/^!~&|%<>@(;{{}}]*+[^;{{}}]){{{MAX_OPERATORS + 1}}}")
_GATE_START = re.compile(r"\s*+gate\s")
_GATE = re.compile(r"(gate\s[^{}]*+)\{([^{}]*+)\}\s*")
_OPERAND = r"(\$[0-9]{1,9}|[A-Za-z_]\w*+)(?:\[([0-9]{1,9})\])?"
_CALL = re.compile(rf"([A-Za-z_]\w*+)(?:\(([^()]*+)\))? *+({_OPERAND}(?:, *+{_OPERAND})*+);", re.ASCII)


def statements(source: Source) -> Iterator[tuple[int, Any]]:
    """Each statement, and the number of lines to add to the line of any node in it."""
    pragmas, lines, at = deque[tuple[int, Any]](), 0, 0
    for found in _PRAGMA.finditer(source.text):
        lines, at = lines + source.text.count("\n", at, found.start()), found.start()
        pragmas.append((lines, ast.Pragma(found[1])))
    for offset, statement in _statements(source):
        while pragmas and pragmas[0][0] < offset + (statement.span.start_line - 1 if statement.span else 0):
            yield pragmas.popleft()
        yield offset, statement
    yield from pragmas


def _statements(source: Source) -> Iterator[tuple[int, Any]]:
    text, annotations = _ANNOTATION.subn("", _PRAGMA.sub("", source.text))
    if annotations:
        note("catq ignores annotations, and this file has %d", annotations)
    if "switch_dummy" in text:
        text = _QISKITS_SWITCH.sub(r"\3switch (\2)", text)
    if long := _LONG.search(text):
        line = text.count("\n", 0, long.end()) + 1
        raise source.error(
            f"this statement has more operators than the limit of {MAX_OPERATORS:,}", line, None, LimitError
        )
    parsed = lru_cache(2**14)(_parsed)
    at = version.end() if (version := _VERSION.match(text)) else 0
    lines, depth = text.count("\n", 0, at), 0
    for boundary in _BOUNDARY.finditer(text, at):
        depth += {"{": 1, "}": -1}.get(boundary[0], 0)
        if not boundary[0] or (depth <= 0 and (boundary[0] == ";" or _GATE_START.match(text, at))):
            piece = text[at : boundary.end()].lstrip()
            start = boundary.end() - len(piece)
            lines += text.count("\n", at, start)
            try:
                yield from ((lines, statement) for statement in parsed(piece))
            except InputError as error:
                indent = start - text.rfind("\n", 0, start) - 1 if error.line == 1 else 0
                raise source.error(
                    error.cause, lines + (error.line or 1), error.column and error.column + indent
                ) from None
            at, lines = boundary.end(), lines + piece.count("\n")


def _parsed(text: str) -> list[Any]:
    if not text:
        return []
    if plain := _plain_call(text) or _plain_gate(text):
        return [plain]
    if text.startswith("OPENQASM"):
        raise InputError("the version comes first in the file, and catq reads 2.0, 3.0 and 3.1", None, 1, 1)
    try:
        return parse(text)
    except InputError:
        raise
    except parser.QASM3ParsingError as error:
        if place := re.match(r"L(\d+):C(\d+): (.*)", str(error), re.DOTALL):
            raise InputError(place[3][:200], None, int(place[1]), int(place[2]) + 1) from None
    except (ValueError, AttributeError, TypeError, LookupError):  # The parser's own answer to some malformed nodes.
        pass
    raise InputError("this statement is not valid OpenQASM 3", None, 1)


def parse(text: str) -> list[Any]:
    """What `openqasm3.parse` does, except that it prints nothing and says where an error is."""
    lexer = parser.qasm3Lexer(InputStream(text))
    grammar = parser.qasm3Parser(CommonTokenStream(lexer))
    for recognizer in (lexer, grammar):
        recognizer.removeErrorListeners()
        recognizer.addErrorListener(_Raising())
    return parser.QASMNodeVisitor().visitProgram(grammar.program()).statements


class _Raising(ErrorListener):
    def syntaxError(self, recognizer: Any, token: Any, line: int, column: int, message: str, error: Any) -> None:
        if token is None:
            found = repr(message.partition(": ")[2][1:-1][:40])
        else:
            found = "end of the file; is a `;` or `}` missing?" if token.text == "<EOF>" else repr(token.text[:40])
        raise InputError(f"unexpected {found}", None, line, column + 1)


def _plain_call(text: str) -> Any:
    """The tree of `name(simple angles) q[0], $1;`, with each angle as the value of a literal."""
    if (call := _CALL.fullmatch(text)) is None or call[1] in KEYWORDS[3]:
        return None
    angles: list[Any] = [simple_angle(angle, 3) for angle in call[2].split(",")] if call[2] else []
    if any(angle is None for angle in angles):
        return None
    operands = [
        ast.IndexedIdentifier(ast.Identifier(name), [[ast.IntegerLiteral(int(index))]])
        if index
        else ast.Identifier(name)
        for name, index in re.findall(_OPERAND, call[3])
    ]
    return ast.QuantumGate([], ast.Identifier(call[1]), [ast.FloatLiteral(angle) for angle in angles], operands)


def _plain_gate(text: str) -> Any:
    """The tree of a gate's definition whose body is all plain calls."""
    if (gate := _GATE.fullmatch(text)) is None or not gate[2].rstrip().endswith(";"):
        return None
    body, line = [], 1 + gate[1].count("\n")
    for piece in gate[2].split(";")[:-1]:
        if (call := _plain_call(piece.lstrip() + ";")) is None:
            return None
        line += piece.count("\n")
        call.span = ast.Span(line, 0, line, 0)
        body.append(call)
    definition = _parsed(gate[1] + "{}")[0]
    definition.body = body
    return definition


def descendants(node: Any, is_opened: Callable[[Any], bool] = bool) -> Iterator[Any]:
    """A node, or a list of them, and all the nodes below those that `is_opened` chooses."""
    pending = [node]
    while pending:
        node = pending.pop()
        if isinstance(node, list | tuple):
            pending.extend(node)
        elif isinstance(node, ast.QASMNode):
            yield node
            pending.extend(vars(node).values() if is_opened(node) else ())
