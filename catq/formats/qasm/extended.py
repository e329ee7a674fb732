"""OpenQASM 2 as other tools extend it: their own gates, `gphase`, tests of one bit, and assignments to bits.

Qiskit's parser refuses all of that, and version 3 has all of it. So such a file is respelled in version 3.
"""

from __future__ import annotations

import re

from catq.formats.qasm.angles import MULTIPLE_OF_PI
from catq.formats.qasm.gates import KNOWN
from catq.formats.qasm.source import KEYWORDS, Source, blank

_START = r"(?:\A|(?<=[;{}]))\s*+"
_TEST = r"(?:if\s*+\([^(){};]*+\)\s*+)?+"
_HEAD = re.compile(rf"{_START}{_TEST}(\w++)")
_CALL = re.compile(rf"({_START}{_TEST}(?!if\b)\w++\s*+\()([^{{}};]*)\)")
_CLASSICAL = re.compile(rf"{_START}(?:if\s*+\(\s*+\w++\s*+(?:\[|[<>]|!=)|{_TEST}\w++\s*+(?:\[[^][;]*+\]\s*+)?=(?!=))")
_DEFINED = re.compile(r"\b(?:gate|opaque)\s+(\w+)")
_OPAQUE = re.compile(r"\bopaque\s+(\w++)[^;{}]*+;")
_VERSION = re.compile(r"\A\s*OPENQASM\s+2(?:\.0)?\s*;")
_PREAMBLE = re.compile(r"\s*+(?:(gate\s[^{};]*+\{[^{}]*+\}|creg\s[^;]*+;)|(?:qreg|OPENQASM)\s[^;]*+;)")
_TOKEN = re.compile(r"[A-Za-z_]\w*+|(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?|\^")
_RESPELLED = {"^": "**", "ln": "log", "asin": "arcsin", "acos": "arccos", "atan": "arctan"}
_RESERVED = KEYWORDS[3] - KEYWORDS[2] - {"gphase"}


def without_repeats(text: str) -> str:
    """BQSKit declares a gate or a register of bits again for each use, before the first instruction."""
    pieces, seen, at = [], set(), 0
    while found := _PREAMBLE.match(text, at):
        pieces.append(blank(found[0]) if found[1] and found[1] in seen else found[0])
        seen.add(found[1])
        at = found.end()
    return "".join(pieces) + text[at:]


def is_extended(source: Source) -> bool:
    """Does it use what the specification lacks, or a name that means something else than it does to Qiskit?"""
    own, dialect = set(_DEFINED.findall(source.text)), source.dialect
    capitals = any(name[0].isupper() for name in own.difference(("U", "CX")))
    return (
        capitals
        or bool(_CLASSICAL.search(source.text))
        or any(
            name == "gphase" or dialect.gates.get(name) is not KNOWN.get(name) or name in dialect.refused.keys() - KNOWN
            for name in set(_HEAD.findall(source.text)) - own
        )
    )


def in_version_3(source: Source) -> str:
    """The same program. Version 3 divides whole numbers in its own way, and has more words of its own."""
    text = _VERSION.sub(lambda found: blank(found[0]), source.text)
    if found := _OPAQUE.search(text):
        cause = f"catq reads `opaque {found[1]}` only in a file that keeps to the specification of OpenQASM 2"
        raise source.error_at(cause, found.start())
    words = set(re.findall(r"\w+", text))
    for word in sorted(words & _RESERVED):
        free = next(name for count in range(1, len(words) + 2) if (name := word + "_" * count) not in words)
        text = re.sub(rf"\b{word}\b", free, text)
    return _CALL.sub(lambda call: f"{call[1]}{','.join(map(_angle, call[2].split(',')))})", text)


def _angle(text: str) -> str:
    """
    >>> _angle("ln(2)^2/4"), _angle("3*pi/8")
    ('log(2.0)**2.0/4.0', '3*pi/8')
    """
    if MULTIPLE_OF_PI.fullmatch(text.strip()):
        return text
    return _TOKEN.sub(lambda token: f"{token[0]}.0" if token[0].isdigit() else _RESPELLED.get(token[0], token[0]), text)
