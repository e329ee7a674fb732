"""The second process that compiles kernels."""

import importlib
import os
import runpy
import subprocess
import sys

import pytest

SCRIPT = """
import os, time
from catq.support import rehearsals
rehearsals.expect("slow")
rehearsals.start_expected()
rehearsals.expect("slow")
rehearsals.start_expected()
while not os.path.exists("started") or not open("started").read():
    time.sleep(0.01)
"""
SLOW = """
import os, time
with open("started", "a") as file:
    print(os.getpid(), file=file)
time.sleep(600)
"""


def test_a_rehearsal_starts_once_and_ends_with_its_parent(tmp_path):
    (tmp_path / "slow.py").write_text(SLOW)
    subprocess.run([sys.executable, "-c", SCRIPT], cwd=tmp_path, check=True, timeout=60)
    (number,) = (tmp_path / "started").read_text().split()
    with pytest.raises(ProcessLookupError):
        os.kill(int(number), 0)


@pytest.mark.parametrize(
    ("rehearsal", "module", "kernel"),
    [
        ("catq.optimizer.rehearsal", "catq.optimizer.kernels.networks.rebuild", "rebuild"),
        ("catq.ibm.networks.rehearsal", "catq.ibm.networks.pulses", "write_pulses"),
    ],
)
def test_a_rehearsal_reaches_its_last_kernel(rehearsal, module, kernel, monkeypatch):
    calls, real = [], getattr(importlib.import_module(module), kernel)
    monkeypatch.setattr(f"{module}.{kernel}", lambda *arguments: calls.append(1) or real(*arguments))
    runpy.run_module(rehearsal, run_name="__main__")
    assert calls
