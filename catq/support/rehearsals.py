"""A second process that fills the cache of kernels, since Numba compiles only one at a time in each.

A *rehearsal* is a module that calls, on a tiny input, the kernels that a job needs last. It starts only when the job
has to compile one itself, and ends with this process at the latest. If it fails, the job just compiles everything.
"""

from __future__ import annotations

import atexit
import contextlib
import os
import sys

_started: dict[str, bool] = {}


def expect(*rehearsals: str) -> None:
    for rehearsal in rehearsals:
        _started.setdefault(rehearsal, False)


def start_expected() -> None:
    import subprocess

    for rehearsal in [name for name, started in _started.items() if not started]:
        _started[rehearsal] = True
        if not sys.executable or getattr(sys, "frozen", False):
            continue
        paths, quiet = {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}, subprocess.DEVNULL
        with contextlib.suppress(OSError):
            command = [sys.executable, "-P", "-m", rehearsal]
            process = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, env=os.environ | paths)
            atexit.register(process.wait)
            atexit.register(process.kill)
