"""Refute circuits that measure on the way, by how likely their results are when every output is measured.

If one of them is unitary until it measures, it is run backwards from a result, which is then certain at any width.
Otherwise all results are compared, on a few product states.
"""

from __future__ import annotations

import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.framing import renumbered
from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.terms.gates import X
from catq.algebra.terms.morphism import Morphism, Trait, tensor
from catq.algebra.terms.objects import BIT
from catq.checker.senses import Claim, Rejected
from catq.prover.clusters import Clusters
from catq.prover.counterexample import Counterexample
from catq.prover.method import Finding, Problem
from catq.prover.methods.states import product_states
from catq.prover.refutation import numeric, threshold
from catq.prover.trajectories import Path, Trajectories, Vector, without_last_measurements
from catq.support.errors import LimitError
from catq.support.limits import require

_TERMS, _MIRRORS, _MOST_GATES = 3_000_000, 3, 100_000


def outcomes(problem: Problem) -> Iterator[Finding]:
    if not problem.is_mixed or problem.left.dom.bits or problem.traits & Trait.PARTIAL or problem.claim.classical:
        return
    require(problem.left.size + problem.right.size, _MOST_GATES, "gates to follow through their measurements")
    concrete, values = problem.shared(numeric)
    sides = lower(concrete.left), lower(concrete.right)
    for search in (_mirrored, _compared):
        try:
            for found in search(sides, problem.claim):
                if found.distance > threshold(problem):
                    yield replace(found, values=values)
        except (Rejected, LimitError):
            if search is _compared:
                raise


def _mirrored(sides: Sequence[Netlist], claim: Claim) -> Iterator[Counterexample]:
    rng = random.Random(0)
    for body, reads in map(without_last_measurements, sides):
        frame = body.frame
        if not all(op.is_unitary for op in body.ops) or not set(body.wires.tolist()) <= set(frame.inputs):
            continue
        back = renumbered(body.but(frame=Frame(frame.lines, frame.inputs, frame.inputs)), frame.inputs).dagger()
        for _ in range(_MIRRORS):
            ones = {line for line in frame.inputs if rng.random() < 0.5}
            flips = [X.on(place) for place, line in enumerate(frame.inputs) if line in ones]
            prepare = to_netlist(Netlist(back.dom, flips) >> back)
            record = [int(reads.get(line, line) in ones) for line in frame.outputs]
            (ours, first), (theirs, second) = (_chance(side, prepare, record, claim) for side in sides)
            difference = _difference("".join(map(str, record)), ours, theirs)
            yield Counterexample.made_by(prepare, difference, abs(ours - theirs) - first - second)
        return


def _chance(netlist: Netlist, prepare: Morphism, record: Sequence[int], claim: Claim) -> tuple[float, float]:
    """How likely the outputs are to spell `record`, and a bound on the error of that."""
    runner, frame = Trajectories(claim), netlist.frame
    wanted = dict(zip(frame.outputs, record, strict=True))
    paths = runner.run(prepare, frame.inputs, [Path(Clusters(_TERMS))])
    paths = runner.run(netlist, range(netlist.width), paths, wanted)
    for line, value in wanted.items():
        if frame.lines.kinds[line] == BIT:
            paths = [path for path in paths if (line in path.ones) == value]
        else:
            paths = [path for path, _ in runner.measured(paths, line, value)]
    return sum(path.chance for path in paths), 3 * runner.error(paths)


def _compared(sides: Sequence[Netlist], claim: Claim) -> Iterator[Counterexample]:
    for text, parts in product_states(sides[0].dom.kinds):
        (ours, first), (theirs, second) = (_distribution(side, tensor(*parts), claim) for side in sides)
        gaps = {record: abs(ours[record] - theirs[record]) for record in {*ours, *theirs}}
        worst = max(gaps, key=lambda record: (gaps[record], record))
        difference = _difference(f"{worst:0{len(sides[0].cod)}b}", ours[worst], theirs[worst])
        yield Counterexample(tensor(*parts), text, difference, sum(gaps.values()) / 2 - first - second)


def _distribution(netlist: Netlist, prepare: Morphism, claim: Claim) -> tuple[dict[int, float], float]:
    """How likely each value of the outputs is, and a bound on the error of those in all."""
    require(len(netlist.cod), 62, "outputs whose results are compared")
    (body, reads), runner, frame = without_last_measurements(netlist), Trajectories(claim), netlist.frame
    paths = runner.run(body, range(body.width), runner.run(prepare, frame.inputs, [Path(Vector())]))
    weights = Counter[int]()
    for place, line in enumerate(reversed(frame.outputs)):
        weights[reads.get(line, line)] += 1 << place
    qubits = [line for line in weights if frame.lines.kinds[line] != BIT]
    require(len(paths) << len(qubits), 2**20, "results to compare")
    records, chances = np.zeros(1, dtype=np.int64), defaultdict[int, float](float)
    for line in qubits:
        records = np.add.outer(records, [0, weights[line]]).ravel()
    for path in paths:
        assert isinstance(path.state, Vector)
        each = path.chance * (np.abs(path.state.table(qubits)) ** 2).sum(axis=1)
        for record, chance in zip((records + sum(weights[n] for n in path.ones)).tolist(), each.tolist(), strict=True):
            chances[record] += chance
    return chances, 3 * runner.error(paths)


def _difference(record: str, ours: float, theirs: float) -> str:
    return f"the output {record} has probability {ours:.10g} in the first and {theirs:.10g} in the second"
