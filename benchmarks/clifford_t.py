"""T gates and time of `gates="clifford+t"`, beside Qiskit's Clifford+T pass manager at the same total error.

    python benchmarks/clifford_t.py FOLDER [--error 1e-3] [--only GLOB]

FOLDER holds OpenQASM 2 files, and those with no general angle are left out. Qiskit compiles each circuit twice, as it
is and after level 3, with an even share of the error for each rotation. The run with fewer T gates counts.
"""

import math
from pathlib import Path

from peers import argument_parser, level_three, mean, timed, unitary_part, unrolled
from qiskit.transpiler.preset_passmanagers import generate_preset_clifford_t_pass_manager

import catq


def general_angles(circuit):
    return sum(abs(math.remainder(float(s.params[0]), math.pi / 4)) > 1e-9 for s in circuit if s.name == "rz")


def by_qiskit(circuit, error, optimize_first):
    flat = level_three(circuit, basis_gates=["cx", "rz", "sx", "x"]) if optimize_first else unrolled(circuit)
    shares = {"rz_synthesis_error": error / max(1, general_angles(flat)), "rz_cache_error": 0}
    manager = generate_preset_clifford_t_pass_manager(3, rz_synthesis_config=shares, qubits_initially_zero=False)
    return sum(step.name in ("t", "tdg") for step in manager.run(flat))


def by_catq(circuit, error):
    return catq.optimize(circuit, "t", gates="clifford+t", tolerance=error).after.t


def main():
    parser = argument_parser(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--error", type=float, default=1e-3)
    parser.add_argument("--only", default="*")
    options, counts, times = parser.parse_args(), [], []
    circuits = {path.stem: unitary_part(path) for path in sorted(options.folder.glob(f"{options.only}.qasm"))}
    circuits = {name: circuit for name, circuit in circuits.items() if general_angles(unrolled(circuit))}
    for circuit in list(circuits.values())[:1]:  # Both tools load their code before the clock starts.
        by_catq(circuit, options.error), by_qiskit(circuit, options.error, True)
    print(f"{'circuit':24}{'catq':>8}{'seconds':>9}{'Qiskit':>8}{'seconds':>9}")
    for name, circuit in circuits.items():
        ours, our_time = timed(by_catq, circuit, options.error)
        theirs, their_time = min(timed(by_qiskit, circuit, options.error, first) for first in (False, True))
        counts.append(max(1, ours) / max(1, theirs))
        times.append(our_time / their_time)
        print(f"{name:24}{ours:8}{our_time:9.2f}{theirs:8}{their_time:9.2f}", flush=True)
    print(f"T x{mean(counts)} and time x{mean(times)} of Qiskit's")


if __name__ == "__main__":
    main()
