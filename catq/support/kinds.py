"""Naming a file of the wrong kind. Its kind is guessed only after it has failed to be read, so no good file is lost."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeVar

from catq.support.errors import InputError, LimitError
from catq.support.files import PathLike, decode, read_bytes, source_name

_Parsed = TypeVar("_Parsed")
_HEAD = 2**16


class Kind(NamedTuple):
    name: str
    signature: str
    advice: str


CIRCUIT = Kind(
    "a circuit",
    r"\AQISKIT|^[ \t]*+(?:OPENQASM\s|qreg\s|qubit\s*+\[|\.v\s|\.numvars\s)",
    "`catq optimize`, `catq prove` and `catq stats` take it",
)
PROOF = Kind("a proof", r'\A\s*+\{\s*+"format"\s*+:\s*+"catq-proof"', "`catq check` takes it")
LAWS = Kind("a file of laws", r"^(?:law|axiom)[ \t]++\w++[^\n:]*+:", "`catq laws check` takes it")
FORMULA = Kind("a formula", r"^[ \t]*+p[ \t]++cnf[ \t]++[0-9]", "`catq oracle` makes a circuit of it")
_PYTHON = Kind(
    "a Python program",
    r'^(?:import[ \t]++[\w.]++|from[ \t]++[\w.]++[ \t]++import\b)|\A\s*+\{\s*+"cells"',
    "catq does not run it; call catq from it, or save its circuit as OpenQASM or QPY",
)
_KINDS = (PROOF, _PYTHON, CIRCUIT, LAWS, FORMULA)


@contextmanager
def expecting(wanted: Kind, content: str | bytes, source: str | None) -> Iterator[None]:
    """If reading fails, and `content` looks like another kind of file and not like this one, say that instead."""
    try:
        yield
    except LimitError:
        raise
    except InputError:
        head = _head(content)
        found = [kind for kind in _KINDS if re.search(kind.signature, head, re.MULTILINE)]
        if not found or wanted is found[0] or (wanted in found and found[0] is not _PYTHON):
            raise
        raise InputError(f"this is {found[0].name}, not {wanted.name}; {found[0].advice}", source) from None


def read_as(wanted: Kind, path: PathLike, parse: Callable[[str, str], _Parsed]) -> _Parsed:
    """What `parse` makes of a file's text and name."""
    content, source = read_bytes(path), source_name(path)
    with expecting(wanted, content, source):
        return parse(decode(content, source), source)


def _head(content: str | bytes) -> str:
    if isinstance(content, str):
        return content[:_HEAD]
    try:
        return decode(content[:_HEAD])
    except InputError:
        return content[:_HEAD].decode("latin-1")
