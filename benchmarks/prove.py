"""Time `catq.prove` beside a peer, in CPU seconds of one run.

    python benchmarks/prove.py pairs FOLDER    the pairs that FOLDER/pairs.csv lists, beside MQT QCEC
    python benchmarks/prove.py tzap FOLDER     each circuit against tzap's -O1 result for it
    python benchmarks/prove.py check FOLDER    the checker on `effort="fast"`, beside Qiskit at level 3

`pairs.csv` has the columns left, right and truth. `--only GLOB` picks files by name, and `--times N` repeats each
circuit N times over, to see how the checker scales.
"""

import csv
import resource
from pathlib import Path

from peers import apart, argument_parser, cpu_timed, mean

import catq
from catq.algebra.netlists.lowering import lower


def circuits(options):
    for path in sorted(options.folder.glob(options.only)):
        circuit = catq.load(path)
        yield path.stem, lower(catq.Repeat(circuit, options.times) if options.times > 1 else circuit)


def qcec_answer(a, b):
    """QCEC can overrun its own limit by minutes, so this is called in a process that can be ended."""
    from mqt import qcec

    qcec.verify(*[catq.to_qiskit(catq.CX)] * 2)  # What it loads on first use is not timed.
    result, seconds = cpu_timed(qcec.verify, catq.to_qiskit(catq.load(a)), catq.to_qiskit(catq.load(b)), timeout=20)
    return result.equivalence.name, seconds


def pairs(options):
    with (options.folder / "pairs.csv").open() as lines:
        rows = [row for row in csv.DictReader(lines) if Path(row["right"]).match(options.only)]
    for row in rows:
        paths = [options.folder / row[side] for side in ("left", "right")]
        a, b = map(catq.load, paths)
        verdict, ours = cpu_timed(catq.prove, a, b, seconds=20)
        line, ratio = f"{row['right']:32} {verdict!r} {ours:.3f} s" + " WRONG" * (verdict.status != row["truth"]), None
        if a.dom == b.dom:
            answer, theirs = apart(25, qcec_answer, *paths) or ("no_answer", 25)
            ratio = ours / theirs if answer.startswith("equivalent" if row["truth"] == "equal" else "not_") else None
            line += f"  QCEC {answer} {theirs:.3f} s"
        yield line, ratio


def tzap(options):
    import tzap

    for name, circuit in circuits(options):
        text = catq.dumps(circuit)
        verdict, ours = cpu_timed(catq.prove, catq.loads(text), catq.loads(tzap.optimize_qasm(text, level="O1").qasm))
        yield f"{name:16} {circuit.size:9,} gates {verdict!r} {ours:.2f} s", None


def check(options):
    from qiskit import transpile

    for name, circuit in circuits(options):
        result, ours = cpu_timed(catq.check, catq.optimize(circuit, effort="fast", check=False).proof)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        line, ratio = f"{name:16} {circuit.size:9,} gates  {result}  {ours:.2f} s, peak {peak} MB", None
        if options.times == 1:
            basis = ["cx", "rz", "sx", "x", "h"]
            theirs = cpu_timed(transpile, catq.to_qiskit(circuit), basis_gates=basis, optimization_level=3)[1]
            line, ratio = f"{line}  Qiskit {theirs:.2f} s", ours / theirs
        yield line, ratio


def main():
    suites = {suite.__name__: suite for suite in (pairs, tzap, check)}
    parser = argument_parser(__doc__)
    parser.add_argument("suite", choices=suites)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default="*.qasm")
    parser.add_argument("--times", type=int, default=1)
    options, ratios = parser.parse_args(), []
    for line, ratio in suites[options.suite](options):
        print(line + (f"  ratio {ratio:.3f}" if ratio else ""), flush=True)
        ratios += [ratio] if ratio else []
    if ratios:
        print(f"geometric mean of {len(ratios)} ratios: {mean(ratios)}")


if __name__ == "__main__":
    main()
