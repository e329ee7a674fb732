"""The names of an OpenQASM 3 program, block by block."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from catq.formats.qasm.values import CONSTANTS
from catq.support.errors import CatqError
from catq.support.limits import MAX_NESTING, require


class _Scope(dict[str, Any]):
    def __init__(self, names: dict[str, Any], sealed: bool = False) -> None:
        super().__init__(names)
        self.types: dict[str, Any] = {}
        """The type of each name that may be assigned to."""
        self.sealed = sealed
        """Code in here does not simply run once, so it may assign to nothing outside."""


class Scopes:
    def __init__(self) -> None:
        self._constants, self._stack = _Scope(CONSTANTS), [_Scope(CONSTANTS)]
        self.names: ChainMap[str, Any] = ChainMap()
        self.names.maps = self._stack  # type: ignore[assignment]

    @property
    def is_global(self) -> bool:
        return len(self._stack) == 1

    def bind(self, name: str, value: Any, variable_type: Any = None, constant: bool = False) -> None:
        if name in self._stack[0]:
            raise CatqError(f"{name!r} is already defined")
        self._stack[0][name] = value
        if variable_type is not None:
            self._stack[0].types[name] = variable_type
        if constant and self.is_global:
            self._constants[name] = value

    def owner(self, name: str) -> _Scope:
        """The scope in which an assignment to this name takes effect."""
        for scope in self._stack:
            if name in scope.types:
                return scope
            if name in scope or scope.sealed:
                break
        raise CatqError(
            "catq cannot represent an assignment to a bit or a constant, or one that depends on a measurement"
        )

    @contextmanager
    def block(self, names: dict[str, Any], sealed: bool = False) -> Iterator[None]:
        require(len(self._stack), MAX_NESTING + 1, "levels of nesting")
        self._stack.insert(0, _Scope(names, sealed))
        try:
            yield
        finally:
            del self._stack[0]

    @contextmanager
    def gate(self) -> Iterator[None]:
        """A gate's body sees the file's constants and inputs, and no scope of its caller."""
        caller, self._stack[:] = list(self._stack), [self._constants]
        try:
            yield
        finally:
            self._stack[:] = caller
