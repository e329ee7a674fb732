"""The one way that catq compiles a kernel. Importing this loads Numba, so kernel modules are imported on first use."""

from __future__ import annotations

import contextlib
import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event
from numba.core.runtime import rtsys

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first call, release the GIL, and cache the code wherever Numba can write."""
    return _compiled(function)


def hot_kernel(function: _Function) -> _Function:
    """A kernel that makes no arrays. It then counts no references to them, which costs more than a small loop."""
    return _compiled(function, _nrt=False, fastmath={"reassoc", "contract", "nsz"})


def helper(function: _Function) -> _Function:
    """A `hot_kernel` that only kernels call. It is inlined, and compiled once for all kinds of small integer."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy", "forceinline": True}
    dispatcher = numba.njit(_nrt=False, fastmath={"reassoc", "contract", "nsz"}, **options)(function)
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda arguments, named: template(tuple(map(_widened, arguments)), named)
    return cast(_Function, dispatcher)


def _widened(kind: Any) -> Any:
    kind = numba.types.unliteral(kind)
    return numba.int64 if isinstance(kind, numba.types.Integer) and kind != numba.uint64 else kind


def _compiled(function: _Function, **options: Any) -> _Function:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher = numba.njit(**options)(function)
    with contextlib.suppress(RuntimeError):  # Neither the package's folder nor the user's cache can be written.
        dispatcher._cache = _Cache(function)
    return cast(_Function, dispatcher)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """Numba's own cache first imports all that its compiler knows, which takes longer than most runs of catq."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


class _FirstCompilation(event.Listener):
    """Says once why a run is slow. Loading from the cache raises no such event."""

    said = False

    def on_start(self, event: Any) -> None:
        if not self.said and event.data["dispatcher"].py_func.__module__.startswith("catq."):
            self.said = True
            logging.getLogger("catq").warning("catq: compiling kernels; later runs load them from a cache")

    def on_end(self, event: Any) -> None:
        pass


event.register("numba:compile", _FirstCompilation())
