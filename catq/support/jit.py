"""The one way that catq compiles a kernel. Importing this loads Numba, so kernel modules are imported on first use."""

from __future__ import annotations

import contextlib
import gc
import hashlib
import logging
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event
from numba.core.runtime import rtsys

from catq.support import rehearsals

_Function = TypeVar("_Function", bound=Callable[..., Any])
_WITH_KERNELS: set[str] = set()


def kernel(function: _Function) -> _Function:
    """Compile on first call, release the GIL, and cache the code wherever Numba can write."""
    return _compiled(function)


def hot_kernel(function: _Function) -> _Function:
    """A kernel that makes no arrays. It then counts no references to them, which costs more than a small loop."""
    return _compiled(function, _nrt=False, fastmath={"reassoc", "contract", "nsz"})


def helper(function: _Function) -> _Function:
    """A `hot_kernel` that only kernels call. It is inlined, and compiled once for all kinds of small integer."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy", "forceinline": True}
    _WITH_KERNELS.add(function.__module__)
    dispatcher = numba.njit(_nrt=False, fastmath={"reassoc", "contract", "nsz"}, **options)(function)
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda arguments, named: template(tuple(map(_widened, arguments)), named)
    return cast(_Function, dispatcher)


def _widened(kind: Any) -> Any:
    kind = numba.types.unliteral(kind)
    return numba.int64 if isinstance(kind, numba.types.Integer) and kind != numba.uint64 else kind


def _compiled(function: _Function, **options: Any) -> _Function:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    _WITH_KERNELS.add(function.__module__)
    dispatcher = numba.njit(**options)(function)
    with contextlib.suppress(RuntimeError, OSError):  # No folder can be written, or the source cannot be read.
        dispatcher._cache = _Cache(function)
    return cast(_Function, dispatcher)


class _Cache(caching.FunctionCache):
    """Numba's own cache first imports all that its compiler knows, which takes longer than most runs of catq.

    It also looks at the kernel's own file alone, so it would keep code that was inlined from a file since changed.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file._source_stamp = _stamp(function.__module__)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


@cache
def _stamp(name: str) -> str:
    """A digest of a module's text, and of the modules of kernels that it has imported."""
    module = sys.modules[name]
    used = {getattr(each, "__module__", None) or getattr(each, "__name__", "") for each in vars(module).values()}
    others = [_stamp(other) for other in sorted(used & _WITH_KERNELS - {name})]
    return hashlib.sha256(Path(module.__file__ or "").read_bytes() + "".join(others).encode()).hexdigest()


class _FirstCompilation(event.Listener):
    """Says once why a run is slow, and shortens that. Loading from the cache raises no such event.

    The compiler makes many objects that last, so the garbage collector rests until it is done.
    """

    said, depth, was_collecting = False, 0, False

    def on_start(self, event: Any) -> None:
        if not event.data["dispatcher"].py_func.__module__.startswith("catq."):
            return
        if not self.said:
            self.said = True
            logging.getLogger("catq").warning("catq: compiling kernels; later runs load them from a cache")
        if not self.depth:
            rehearsals.start_expected()
            self.was_collecting = gc.isenabled()
            gc.disable()
        self.depth += 1

    def on_end(self, event: Any) -> None:
        if event.data["dispatcher"].py_func.__module__.startswith("catq."):
            self.depth -= 1
            if not self.depth and self.was_collecting:
                gc.enable()


event.register("numba:compile", _FirstCompilation())
