"""What every command prints. Results go to stdout, and progress and errors to stderr."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import asdict
from enum import IntEnum
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from catq.algebra.counting.counts import Counts
from catq.support.errors import InputError


class Status(IntEnum):
    DONE = 0
    DIFFERENT = 1
    BAD_INPUT = 2
    UNKNOWN = 3


def console(stderr: bool = False) -> Console:
    """A console that reads no markup, so names from files stay text."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def printable(text: str) -> str:
    """The text with control characters, which could drive a terminal, spelled out."""
    return "".join(c if c.isprintable() or c == "\n" else c.encode("unicode_escape").decode() for c in text)


def say(text: object, stderr: bool = False) -> None:
    console(stderr).print(printable(str(text)), soft_wrap=True)


def say_json(document: Any) -> None:
    print(json.dumps(document, indent=2))


def say_table(columns: Mapping[str, Mapping[str, object]], stderr: bool = False) -> None:
    """One column for each entry, and one row for each of their keys."""
    table = Table("", box=None, pad_edge=False)
    for title in columns:
        table.add_column(Text(printable(title)), justify="right")
    for row in next(iter(columns.values())):
        cells = [column[row] for column in columns.values()]
        table.add_row(*(Text(f"{c:,}" if isinstance(c, int) else printable(str(c))) for c in (row, *cells)))
    console(stderr).print(table)


def say_counts(columns: Mapping[str, Counts], stderr: bool = False) -> None:
    """The row for Toffoli gates is left out where there are none."""
    hidden = () if any(counts.toffoli for counts in columns.values()) else ("toffoli",)
    say_table({title: {k: n for k, n in asdict(c).items() if k not in hidden} for title, c in columns.items()}, stderr)


def fail(error: BaseException, as_json: bool) -> None:
    """Report bad input."""
    if isinstance(error, OSError) and error.strerror:
        message = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    else:
        message = "there is not enough memory" if isinstance(error, MemoryError) else str(error)
    say(f"error: {message}", stderr=True)
    if as_json:
        place = (
            {"file": error.source, "line": error.line, "column": error.column} if isinstance(error, InputError) else {}
        )
        say_json({"error": message, **place})
