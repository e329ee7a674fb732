"""Two-qubit gates of dynamic circuits on a device, against Qiskit level 3 with the best of five seeds.

    python benchmarks/dynamic.py [--backend fake_torino] [--effort normal] [--only GLOB]

A gate counts once, whichever branch it is in. The last line has the geometric mean of the ratios.
"""

from fnmatch import fnmatch

from peers import argument_parser, level_three, mean, timed
from workloads import DYNAMIC

from catq import ibm
from catq.ibm.backends import find_backend


def two_qubit_gates(circuit):
    return sum(
        sum(map(two_qubit_gates, step.operation.blocks))
        if step.is_control_flow()
        else len(step.qubits) == 2 and step.name != "barrier"
        for step in circuit.data
    )


def main():
    parser = argument_parser(__doc__)
    parser.add_argument("--backend", default="fake_torino")
    parser.add_argument("--effort", default="normal")
    parser.add_argument("--only", default="*")
    args = parser.parse_args()
    backend, ratios = find_backend(args.backend), []
    print(f"{'circuit':30} {'catq':>6} {'Qiskit':>6} {'ratio':>6} {'seconds':>7}")
    for build in (each for each in DYNAMIC if fnmatch(each.__name__, args.only)):
        result, seconds = timed(ibm.export, build(), backend, args.effort)
        count = two_qubit_gates(result.circuit)
        peer = min(two_qubit_gates(level_three(build(), seed, backend=backend)) for seed in range(5))
        ratios.append(max(count, 1) / max(peer, 1))
        print(f"{build.__name__:30} {count:6} {peer:6} {ratios[-1]:6.2f} {seconds:7.1f}", flush=True)
    print(f"gates x{mean(ratios)}, {sum(ratio > 1 for ratio in ratios)} of {len(ratios)} behind")


if __name__ == "__main__":
    main()
