"""Fewer passes of the garbage collector during a job.

A job makes many objects that last and few cycles, and each full pass also visits all of Qiskit's and Numba's objects.
"""

from __future__ import annotations

import gc
import threading
from contextlib import ContextDecorator

_ALLOCATIONS = 200_000


class _Patience(ContextDecorator):
    """Jobs may nest and overlap. The user's threshold comes back when the last one ends."""

    _lock, _jobs, _before = threading.RLock(), 0, 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._jobs:
                self._before = gc.get_threshold()[0]
                gc.set_threshold(self._before and max(self._before, _ALLOCATIONS))  # 0 means that it is off.
            self._jobs += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._jobs -= 1
            if not self._jobs:
                gc.set_threshold(self._before)


rarely_collecting = _Patience()
