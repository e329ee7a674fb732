"""One BLAS thread during a job.

A job multiplies thousands of small matrices. Threads gain nothing on those, and when the cores are busy they wait for
each other, which can make a proof take ten times as long. With one thread, rounding is also the same on any number of
cores.
"""

from __future__ import annotations

import importlib
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_LIMITING = threading.Lock()


@cache
def _libraries(with_scipy: bool) -> Any:
    """Finding them takes milliseconds, so it is done again only once SciPy has loaded its own."""
    from threadpoolctl import ThreadpoolController

    importlib.import_module("numpy")
    return ThreadpoolController().select(user_api="blas")


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit holds for the whole process. Of jobs that nest or overlap, the first sets it and takes it back."""
    if not _LIMITING.acquire(blocking=False):
        yield
        return
    try:
        with _libraries("scipy.linalg" in sys.modules).limit(limits=1):
            yield
    finally:
        _LIMITING.release()
