"""T counts with ancillas beside published ones, with measurement used only in place of Hadamard gates, as they use it.

    python benchmarks/t_records.py FOLDER RECORDS [--effort high]

RECORDS is a CSV file with the columns `circuit` and `t`. catq's own `--ancillas` also uncomputes by measurement.
"""

import csv
from pathlib import Path
from unittest.mock import patch

from peers import argument_parser, mean, timed, unitary_part

import catq
from catq.optimizer.tcount import rank


def only_t_gates(*arguments):
    return rank.Mixture(rank.fewest_points(*arguments), [])


def main():
    parser = argument_parser(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("records", type=Path)
    parser.add_argument("--effort", default="high")
    options, ratios = parser.parse_args(), []
    print(f"{'circuit':24}{'catq':>8}{'record':>8}{'seconds':>9}")
    for row in csv.DictReader(options.records.read_text().splitlines()):
        circuit = unitary_part(options.folder / f"{row['circuit']}.qasm")
        with patch.object(rank, "cheapest_mixture", only_t_gates):
            result, seconds = timed(catq.optimize, circuit, "t", options.effort, ancillas=True)
        ratios.append(result.after.t / int(row["t"]))
        print(f"{row['circuit']:24}{result.after.t:8}{row['t']:>8}{seconds:9.1f}", flush=True)
    ahead, behind = sum(ratio < 1 for ratio in ratios), sum(ratio > 1 for ratio in ratios)
    print(f"T x{mean(ratios)}; ahead on {ahead} and behind on {behind} of {len(ratios)}")


if __name__ == "__main__":
    main()
