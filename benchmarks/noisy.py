"""The share of right answers on a noisy fake backend, beside that of Qiskit level 3 with the best of five seeds.

    python benchmarks/noisy.py FOLDER [--backend fake_torino] [--effort normal] [--only GLOB] [--widest 7] [--shots N]

FOLDER holds OpenQASM 2 files. Each circuit runs on a few random basis states, with every qubit measured. An answer is
right if a noiseless run could give it; a circuit for which over half of all answers would be right is left out.
Both tools compile for all input states, and the input is prepared afterwards, so neither can fold it in.
"""

import random
import statistics

from device import best_of_five, options
from peers import unitary_part
from qiskit import transpile
from qiskit.quantum_info import Statevector
from qiskit_ibm_runtime import Sampler

from catq import ibm
from catq.ibm.backends import find_backend
from catq.ibm.running.simulation import in_use

INPUTS = 4


def right_answers(circuit, value):
    state = Statevector.from_int(value, 2**circuit.num_qubits).evolve(circuit)
    return {str(key) for key, chance in state.probabilities_dict().items() if chance > 1e-9}


def share(routed, backend, answers, shots):
    """The mean share of right answers, over the inputs that `answers` has."""
    starts, shares = routed.layout.initial_index_layout(filter_ancillas=True), []
    for value, right in answers.items():
        prepare = routed.copy_empty_like()
        for at, qubit in enumerate(starts):
            if value >> at & 1:
                prepare.x(qubit)
        prepare = transpile(prepare, backend, optimization_level=0)
        circuit, part, _ = in_use(prepare.compose(routed), backend, ())
        sampler = Sampler(part, options={"simulator": {"seed_simulator": value}})
        counts = sampler.run([circuit], shots=shots).result()[0].data.meas.get_counts()
        shares.append(sum(counts.get(key, 0) for key in right) / shots)
    return statistics.mean(shares)


def main():
    parser = options(__doc__)
    parser.add_argument("--widest", type=int, default=7)
    parser.add_argument("--shots", type=int, default=1000, help="for each input")
    args = parser.parse_args()
    backend, rows = find_backend(args.backend), []
    print(f"{'':24} {'two-qubit gates':>15} {'right answers':>15}\n{'circuit':24}" + f" {'catq':>7} {'Qiskit':>7}" * 2)
    for path in sorted(args.folder.glob(f"{args.only}.qasm")):
        circuit = unitary_part(path)
        if circuit.num_qubits > args.widest:
            continue
        size = 2**circuit.num_qubits
        answers = {v: right_answers(circuit, v) for v in random.Random(0).sample(range(size), min(INPUTS, size))}
        if any(2 * len(right) > size for right in answers.values()):
            continue
        circuit.measure_all()
        routed = ibm.export(circuit, backend, args.effort).circuit, best_of_five(circuit, backend)
        rows.append([share(each, backend, answers, args.shots) for each in routed])
        gates = "".join(f" {each.num_nonlocal_gates():7}" for each in routed)
        print(f"{path.stem:24}{gates} {rows[-1][0]:7.1%} {rows[-1][1]:7.1%}", flush=True)
    if rows:
        ours, theirs = (statistics.mean(column) for column in zip(*rows, strict=True))
        print(f"{'mean':40} {ours:7.1%} {theirs:7.1%}")


if __name__ == "__main__":
    main()
