"""OpenQASM text made ready for a parser: no comments, includes in place, and limits tested."""

from __future__ import annotations

import bisect
import re
from pathlib import Path

from catq.algebra.terms.boxes import Delay
from catq.formats.qasm.dialects import QUANTINUUM_INCLUDES, dialect
from catq.formats.qasm.gates import DEFINITION, LIBRARY, is_own_definition
from catq.support.errors import InputError, LimitError
from catq.support.files import read_text
from catq.support.limits import MAX_FILE_BYTES, MAX_INCLUDES, MAX_NESTING

_OLD = "OPENQASM include qreg creg gate opaque measure reset barrier if pi sin cos tan exp ln sqrt asin acos atan"
_NEW = """
    defcalgrammar def cal defcal extern box let break continue else end return for while in switch case default pragma
    input output const readonly mutable qubit bool bit int uint float angle complex array void duration stretch gphase
    inv pow ctrl negctrl durationof delay true false im tau euler nop arcsin arccos arctan log mod floor ceiling
"""
DELAYS = {unit: "delay" if unit == "dt" else f"delay_{unit}" for unit in Delay.UNITS}
"""OpenQASM 2 has no delay. Qiskit writes one in dt as an opaque gate, and catq has such a gate for each unit."""
KEYWORDS = {2: frozenset([*_OLD.split(), *DELAYS.values()]), 3: frozenset((_OLD + _NEW).split())}

_TYPOGRAPHY = {"π": "pi", "−": "-", "\u00a0": " ", "\u202f": " ", "\u200b": "", "\ufeff": "", "“": '"', "”": '"'}
_COMMENT = re.compile(r'"[^"\n]*"|//[^\n]*|/\*(?s:.*?)(?:\*/|\Z)')
_INCLUDE = re.compile(r"""\binclude\s*(?:"([^"\n]*)"|'([^'\n]*)')\s*;""")
_STANDARD_INCLUDES = ("qelib1.inc", "stdgates.inc", *QUANTINUUM_INCLUDES)


def plain_text(text: str) -> str:
    """With the ASCII for `π` and for what word processors put in, and no comments if they have more than ASCII."""
    if text.isascii():
        return text
    text = re.sub(r"(?<!\w)π(?!\w)|[−\u00a0\u202f\u200b\ufeff“”]", lambda match: _TYPOGRAPHY[match[0]], text)
    return _COMMENT.sub(_blank_comment, text)


def _blank_comment(match: re.Match[str]) -> str:
    text = match[0]
    if text.startswith("/*") and not text[2:].endswith("*/"):
        return text  # The parser reports it.
    return text if text[0] == '"' else "" if text[1] == "/" else blank(text)


def blank(text: str) -> str:
    """Spaces in its place, so that what follows keeps its line and column."""
    return re.sub(r"[^\n]", " ", text)


class Source:
    """One text for a file and its includes, which knows where each of its lines came from."""

    def __init__(self, text: str, name: str | None, version: int) -> None:
        self._pieces: list[str] = []
        self._firsts: list[int] = []
        self._origins: list[tuple[str | None, int]] = []
        self._lines, self._size, self._includes = 1, 0, 0
        self._libraries: set[str] = set()
        self._add(text, name, ())
        self.text, self.dialect = "\n".join(self._pieces), dialect(version, self._libraries)
        if "global_phase" in self.text and not re.search(r"\b(?:gate|opaque|def)\s+global_phase\b", self.text):
            self.text = re.sub(r"\bglobal_phase(?=\s*+\()", "gphase      ", self.text)
        self._pieces.clear()
        self._check_brackets()
        if self._libraries.isdisjoint(QUANTINUUM_INCLUDES) and not any(
            found[1] in LIBRARY[version] or found[1] == "U"
            for found in re.finditer(r"\b(?:gate|opaque)\s+(\w+)", self.text)
        ):
            self.text = DEFINITION.sub(lambda m: blank(m[0]) if is_own_definition(m, version) else m[0], self.text)

    def error(
        self, cause: str, line: int | None, column: int | None = None, kind: type[InputError] = InputError
    ) -> InputError:
        """An error at a line of `text`, placed in the file that the line is from."""
        if line is None:
            return kind(cause)
        piece = max(0, bisect.bisect_right(self._firsts, line) - 1)
        name, first = self._origins[piece]
        return kind(cause, name, first + line - self._firsts[piece], column)

    def error_at(self, cause: str, offset: int, kind: type[InputError] = InputError) -> InputError:
        return self.error(cause, self.text.count("\n", 0, offset) + 1, offset - self.text.rfind("\n", 0, offset), kind)

    def _add(self, text: str, name: str | None, parents: tuple[Path, ...]) -> None:
        text = _COMMENT.sub(_blank_comment, plain_text(text))
        self._libraries.update(m[1] or m[2] for m in _INCLUDE.finditer(text))
        text = _INCLUDE.sub(lambda m: blank(m[0]) if (m[1] or m[2]) in _STANDARD_INCLUDES else m[0], text)
        at, line = 0, 1
        for include in _INCLUDE.finditer(text):
            self._append(text[at : include.start()], name, line)
            line += text.count("\n", at, include.end())
            at = include.end()
            path = Path(name or "").parent / (include[1] or include[2] or "")
            self._check_include(path, parents, name, line)
            self._add(read_text(path.absolute()), str(path), (*parents, path.resolve()))
        self._append(text[at:], name, line)

    def _check_include(self, path: Path, parents: tuple[Path, ...], name: str | None, line: int) -> None:
        self._includes += 1
        try:
            found = path.is_file()
        except OSError:
            found = False
        if not found:
            raise InputError(f"cannot include {str(path)!r}: there is no such file", name, line)
        if path.resolve() in parents:
            raise LimitError(f"{str(path)!r} includes itself", name, line)
        if self._includes > MAX_INCLUDES or len(parents) >= MAX_NESTING:
            raise LimitError(f"too many includes: the limit is {MAX_INCLUDES:,}, nested {MAX_NESTING} deep", name, line)
        self._size += path.stat().st_size
        if self._size > MAX_FILE_BYTES // 4:
            raise LimitError(
                f"the included files are larger than the limit of {MAX_FILE_BYTES // 2**22} MiB", name, line
            )

    def _append(self, piece: str, name: str | None, line: int) -> None:
        self._pieces.append(piece)
        self._firsts.append(self._lines)
        self._origins.append((name, line))
        self._lines += piece.count("\n") + 1

    def _check_brackets(self) -> None:
        depth = 0
        for bracket in re.finditer(r"\([^][(){}]*+\)|\[[^][(){}]*+\]|([({\[])|([)}\]])", self.text):
            depth += (0, 1, -1 if depth else 0)[bracket.lastindex or 0]
            if depth > MAX_NESTING:
                raise self.error_at(
                    f"brackets are nested deeper than the limit of {MAX_NESTING}", bracket.start(), LimitError
                )
