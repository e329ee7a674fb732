"""Time catq's readers and writers against Qiskit's, on every OpenQASM 2 file of a folder once it is lowered.

python benchmarks/formats.py FOLDER [--only GLOB]
python benchmarks/formats.py --scaling
"""

import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
from peers import argument_parser, cpu_timed
from qiskit import qasm2

import catq
from catq.algebra.netlists.lowering import to_gates


def best(call, repeats=5):
    """The least CPU time of several runs."""
    return min(cpu_timed(call)[1] for _ in range(repeats))


def compare(paths):
    print("nanoseconds of CPU for a gate, and in brackets the ratio to Qiskit's qasm2.loads or qasm2.dumps")
    print(f"{'circuit':20}{'gates':>9}{'loads':>16}{'dumps':>16}{'from_qiskit':>13}{'to_qiskit':>11}")
    for path in paths:
        netlist = to_gates(catq.load(path))
        text, gates = catq.dumps(netlist), max(1, len(netlist.op))
        circuit = qasm2.loads(text)
        read, write = best(partial(catq.loads, text)), best(partial(catq.dumps, netlist))
        their_read, their_write = best(partial(qasm2.loads, text), 1), best(partial(qasm2.dumps, circuit), 1)
        come, go = best(partial(catq.from_qiskit, circuit), 3), best(partial(catq.to_qiskit, netlist), 2)
        scale = 1e9 / gates
        print(
            f"{path.stem:20}{gates:9,}{read * scale:8.0f} ({read / their_read:.3f}){write * scale:8.0f}"
            f" ({write / their_write:.3f}){come * scale:13.0f}{go * scale:11.0f}"
        )


def scaling():
    block = to_gates(catq.Netlist(200, [catq.CCX.on(k, (k + 7) % 200, (k + 90) % 200) for k in range(200)]))
    print(f"{'gates':>10}{'loads, ms':>11}{'dumps, ms':>11}{'peak of loads, MB':>19}")
    for gates in (500, 5_000, 50_000, 500_000, 5_000_000):
        netlist = block.take(np.arange(gates) % len(block.op))
        text = catq.dumps(netlist)
        read, write = best(partial(catq.loads, text), 3), best(partial(catq.dumps, netlist), 3)
        tracemalloc.start()
        catq.loads(text)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"{gates:10,}{read * 1e3:11.2f}{write * 1e3:11.2f}{peak / 1e6:19.1f}")


if __name__ == "__main__":
    parser = argument_parser(__doc__)
    choice = parser.add_mutually_exclusive_group(required=True)
    choice.add_argument("folder", type=Path, nargs="?")
    choice.add_argument("--scaling", action="store_true", help="time circuits of up to five million gates")
    parser.add_argument("--only", default="*", metavar="GLOB")
    arguments = parser.parse_args()
    if arguments.scaling:
        scaling()
    else:
        compare(sorted(arguments.folder.glob(f"{arguments.only}.qasm")))
