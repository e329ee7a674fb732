"""The errors that catq raises on purpose. Each says what, where and what to do."""

from __future__ import annotations

from typing import Any


class CatqError(ValueError):
    """A request that catq cannot carry out, through no fault of its own."""


class InputError(CatqError):
    """Bad text or a bad file, printed as `source:line:column: cause`."""

    def __init__(
        self, cause: str, source: str | None = None, line: int | None = None, column: int | None = None
    ) -> None:
        place = ":".join(str(part) for part in (source, line, column) if part is not None)
        super().__init__(f"{place}: {cause}" if place else cause)
        self.cause, self.source, self.line, self.column = cause, source, line, column

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cause, self.source, self.line, self.column)


class LimitError(InputError):
    """Input past a limit on size, or work past a memory limit."""
