"""QPY, Qiskit's binary format.

Qiskit's reader evaluates no text and loads no pickle, but it trusts the sizes in a file: a damaged one can take all
memory or abort the process. So a child process with little memory reads the file first.
"""

from __future__ import annotations

import importlib.util
import io
import subprocess
import sys

from qiskit import qpy
from qiskit.exceptions import QiskitError

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.framing import settled
from catq.algebra.terms.morphism import Morphism
from catq.formats.notes import note
from catq.formats.placement import Loaded, Placement
from catq.formats.qiskit import delays
from catq.formats.qiskit.layouts import with_layout
from catq.formats.qiskit.reader import read_circuit
from catq.formats.qiskit.writer import write_circuit
from catq.formats.writing import note_frame
from catq.support.errors import CatqError, InputError, LimitError
from catq.support.limits import MAX_GATES, require

_VERSION_AT, _ENCODING_AT = 6, 18

_TRIAL = """
import io, sys
from qiskit import qpy
data = sys.stdin.buffer.read()
try:
    import resource
    with open("/proc/self/statm") as sizes:
        room = int(sizes.read().split()[0]) * resource.getpagesize() + 2**28 + 40 * len(data)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_AS, (room, room))
except (ImportError, OSError, ValueError):
    pass
try:
    qpy.load(io.BytesIO(data))
except Exception as error:
    print(str(error).strip().split("\\n")[0][:200] or type(error).__name__)
    sys.exit(1)
"""


def read(data: bytes, source: str | None) -> Loaded:
    if len(data) <= _ENCODING_AT or not data.startswith(b"QISKIT"):
        raise InputError("this is not a QPY file, or only the start of one")
    if 10 <= data[_VERSION_AT] <= 12 and data[_ENCODING_AT] == ord("e") and importlib.util.find_spec("symengine"):
        raise InputError(
            "this old QPY file may hold SymEngine data, which is not safe to load; save it again in Qiskit"
        )
    _try_apart(data)
    circuits = qpy.load(io.BytesIO(data))
    if len(circuits) != 1:
        raise InputError(f"this QPY file holds {len(circuits)} circuits, and catq takes one; see catq.from_qiskit")
    if delays.lost_a_unit(data):
        note("Qiskit saved a delay in this QPY file without its unit, so it is read in dt; catq.dump keeps units")
    netlist = read_circuit(delays.from_qpy(circuits[0], data))
    require(netlist.size, MAX_GATES, "gates after expansion")
    return with_layout(netlist, circuits[0])


def _try_apart(data: bytes) -> None:
    try:
        trial = subprocess.run(
            [sys.executable, "-P", "-c", _TRIAL], input=data, capture_output=True, timeout=60 + len(data) / 1e5
        )
    except subprocess.TimeoutExpired:
        raise LimitError("Qiskit takes too long to read this QPY file") from None
    if trial.returncode:
        cause = trial.stdout.decode(errors="replace").strip() or "it is damaged, or needs too much memory"
        raise InputError(f"Qiskit cannot read this QPY file: {cause}")


def write(circuit: Morphism, placement: Placement | None) -> bytes:
    file = io.BytesIO()
    written = write_circuit(circuit, placement)
    written.name = "circuit"
    try:
        qpy.dump(delays.for_qpy(written), file)
    except (QiskitError, TypeError) as error:
        raise CatqError(f"Qiskit cannot write this circuit as QPY: {error}") from None
    note_frame(settled(to_netlist(circuit)), "QPY")
    return file.getvalue()
