"""How time grows with the terms of a Hamiltonian, with its Trotter steps, and with the gates of a routed pair.

python benchmarks/growth.py [--terms 2000] [--qubits 40]
"""

import logging
import resource

import numpy as np
from peers import argument_parser, timed
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import LieTrotter
from qiskit.transpiler import CouplingMap

import catq


def hamiltonian(terms, qubits):
    """Random terms of the shape that the Jordan-Wigner encoding gives a molecule: X or Y at the ends of Z strings."""
    rng, rows = np.random.default_rng(0), []
    for _ in range(terms):
        a, b, c, d = sorted(rng.choice(qubits, 4, replace=False).tolist())
        strings = [*range(a + 1, b), *range(c + 1, d)]
        rows.append(("".join(rng.choice(["X", "Y"], 4)) + "Z" * len(strings), [a, b, c, d, *strings], rng.normal()))
    return SparsePauliOp.from_sparse_list(rows, qubits)


def evolution_seconds(operator, steps, effort):
    circuit = QuantumCircuit(operator.num_qubits)
    circuit.append(PauliEvolutionGate(operator, 1, synthesis=LieTrotter(reps=steps)), circuit.qubits)
    return timed(catq.optimize, circuit, effort=effort)[1]


def audit_seconds(layers, qubits):
    """The time to prove Qiskit's routing of random two-qubit rotations on a line."""
    rng, circuit = np.random.default_rng(0), QuantumCircuit(qubits)
    for _ in range(layers):
        for a, b in rng.permutation(qubits)[: qubits // 2 * 2].reshape(-1, 2).tolist():
            circuit.rzz(rng.uniform(0, 3), a, b)
            circuit.rx(rng.uniform(0, 3), [a, b])
    device = {"coupling_map": CouplingMap.from_line(qubits), "basis_gates": ["cz", "rz", "sx", "x"]}
    routed = transpile(circuit, seed_transpiler=0, **device)
    verdict, seconds = timed(catq.prove, circuit, routed, seconds=600, tolerance=1e-3)  # Qiskit rounds some blocks.
    assert verdict.status == "equal", verdict
    return seconds


def compare(what, measure, small, large):
    first, second = min(measure(small), measure(small)), measure(large)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"{what:24}{small:5} in {first:5.2f} s,{large:6} in {second:5.2f} s: x{second / first:.1f}, {megabytes:.0f} MB"
    )


def main():
    parser = argument_parser(__doc__)
    parser.add_argument("--terms", type=int, default=2000)
    parser.add_argument("--qubits", type=int, default=40)
    args = parser.parse_args()
    logging.getLogger("catq").setLevel(logging.ERROR)
    few = hamiltonian(args.terms // 4, args.qubits)
    compare(
        "terms, fast", lambda n: evolution_seconds(hamiltonian(n, args.qubits), 1, "fast"), args.terms, 10 * args.terms
    )
    compare("steps, fast", lambda n: evolution_seconds(few, n, "fast"), 1, 100)
    compare("steps, normal", lambda n: evolution_seconds(few, n, "normal"), 1, 100)
    compare("layers of a routed pair", lambda n: audit_seconds(n, args.qubits), 10, 100)


if __name__ == "__main__":
    main()
