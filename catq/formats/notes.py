"""How readers and writers say what they assumed or left out: a warning on the logger "catq.formats"."""

from __future__ import annotations

import itertools
import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

_COLLECTED: ContextVar[list[str] | None] = ContextVar("notes", default=None)


def note(message: str, *arguments: object) -> None:
    """Say `message % arguments`. Names from files go in by %r, so that they stay text."""
    text = message % arguments
    if (notes := _COLLECTED.get()) is None:
        logging.getLogger("catq.formats").warning("note: %s", text)
    elif text not in notes:
        notes.append(text)


@contextmanager
def collected_notes() -> Iterator[list[str]]:
    """Gather the notes in a list instead of logging them."""
    notes: list[str] = []
    token = _COLLECTED.set(notes)
    try:
        yield notes
    finally:
        _COLLECTED.reset(token)


def ranges(numbers: Sequence[int]) -> str:
    """Numbers as the command line takes them.

    >>> ranges([0, 3, 4, 5])
    '0,3-5'
    """
    runs = ([n for _, n in run] for _, run in itertools.groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]))
    return ",".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)
