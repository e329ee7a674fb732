"""Remembering what was worked out for an op, from one circuit to the next."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., Any])
_REMEMBERED = 4096


def cached_by_op(function: _Function) -> _Function:
    """Cache a function whose first argument is an op.

    An op with symbols is left out: two with one name are equal, yet may stand for different Qiskit `Parameter`s.
    """
    cached = lru_cache(maxsize=_REMEMBERED)(function)

    @wraps(function)
    def remembering(op: Any, *rest: Any) -> Any:
        return (function if op.is_symbolic else cached)(op, *rest)

    return cast(_Function, remembering)
