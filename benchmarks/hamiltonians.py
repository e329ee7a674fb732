"""One Trotter step of each Hamiltonian in a folder: time beside Qiskit level 3 and TKET's GreedyPauliSimp.

    python benchmarks/hamiltonians.py FOLDER [--only GLOB] [--seconds 90]

A file is JSON: {"qubits": 4, "terms": [["XZ", [0, 2], 0.5], ...]}. The order of the terms is kept, and catq's time
includes its proof. TKET's counts as `--seconds` where it takes longer.
"""

import json
import logging
from pathlib import Path

from peers import CLIFFORD_RZ, apart, argument_parser, level_three, mean, timed
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp

import catq

BASIS = ["cx", "rz", "sx", "x"]


def trotter_step(path):
    data = json.loads(path.read_text())
    operator = SparsePauliOp.from_sparse_list(data["terms"], data["qubits"])
    circuit = QuantumCircuit(operator.num_qubits)
    circuit.append(PauliEvolutionGate(operator, 0.37 / abs(operator.coeffs).max()), circuit.qubits)
    return circuit


def tket_seconds(path):
    """The time of the pass alone, and that of the whole way from a Qiskit circuit to one in CX gates."""
    from pytket.extensions.qiskit import qiskit_to_tk, tk_to_qiskit
    from pytket.passes import GreedyPauliSimp

    def whole(circuit):
        theirs = qiskit_to_tk(transpile(circuit, basis_gates=[*CLIFFORD_RZ, "rx", "ry"], optimization_level=0))
        _, seconds = timed(GreedyPauliSimp().apply, theirs)
        level_three(tk_to_qiskit(theirs, replace_implicit_swaps=True), basis_gates=BASIS)
        return seconds

    return timed(whole, trotter_step(path))


def main():
    parser = argument_parser(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default="*")
    parser.add_argument("--seconds", type=float, default=90)
    args = parser.parse_args()
    logging.getLogger("catq").setLevel(logging.ERROR)
    paths = sorted(args.folder.glob(f"{args.only}.json"))
    smallest = trotter_step(min(paths, key=lambda path: path.stat().st_size))
    catq.optimize(smallest)  # The first call of each tool loads its code.
    level_three(smallest, basis_gates=BASIS)
    print(f"{'Hamiltonian':24} {'fast':>7} {'Qiskit':>7} {'normal':>7} {'TKET':>7} {'pass':>7}")
    rows = []
    for path in paths:
        fast, normal = (timed(catq.optimize, trotter_step(path), effort=effort)[1] for effort in ("fast", "normal"))
        qiskit = timed(level_three, trotter_step(path), basis_gates=BASIS)[1]
        alone, tket = apart(args.seconds, tket_seconds, path) or (args.seconds, args.seconds)
        rows.append((fast / qiskit, normal / qiskit, normal / tket, normal / alone))
        print(f"{path.stem:24} {fast:7.2f} {qiskit:7.2f} {normal:7.2f} {tket:7.2f} {alone:7.2f}", flush=True)
    means = map(mean, zip(*rows, strict=True))
    print("fast x{} of Qiskit; normal x{} of Qiskit, x{} of TKET and x{} of its pass alone".format(*means))


if __name__ == "__main__":
    main()
