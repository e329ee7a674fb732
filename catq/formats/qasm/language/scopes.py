"""The names of an OpenQASM 3 program, block by block."""

from __future__ import annotations

import math
from collections import ChainMap
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from catq.algebra.terms.angles import pi
from catq.support.errors import CatqError
from catq.support.limits import MAX_NESTING, require

CONSTANTS = {"pi": pi, "tau": 2 * pi, "τ": 2 * pi, "euler": math.e, "ℇ": math.e}


class Scopes:
    def __init__(self) -> None:
        self._constants: dict[str, Any] = dict(CONSTANTS)
        self._levels = 0
        self.names: ChainMap[str, Any] = ChainMap(dict(CONSTANTS))

    @property
    def is_global(self) -> bool:
        return not self._levels

    def bind(self, name: str, value: Any, constant: bool = False) -> None:
        if name in self.names.maps[0]:
            raise CatqError(f"{name!r} is already defined")
        self.names[name] = value
        if constant and self.is_global:
            self._constants[name] = value

    @contextmanager
    def block(self) -> Iterator[None]:
        require(self._levels, MAX_NESTING, "levels of nesting")
        self._levels += 1
        self.names.maps.insert(0, {})
        try:
            yield
        finally:
            self._levels -= 1
            del self.names.maps[0]

    @contextmanager
    def call(self) -> Iterator[None]:
        """The body of a gate or a subroutine sees the file's constants and inputs, and no scope of its caller."""
        caller, self.names.maps = self.names.maps, [self._constants]
        try:
            with self.block():
                yield
        finally:
            self.names.maps = caller
