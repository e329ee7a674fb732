"""The order in which the second circuit gives the outputs of the first. These are guesses, which are then proved."""

from __future__ import annotations

import contextlib
import random
from collections.abc import Iterator

import numpy as np

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.gates import U
from catq.algebra.terms.morphism import Trait
from catq.checker.senses import Rejected
from catq.prover.counterexample import Counterexample
from catq.prover.method import Problem
from catq.prover.methods.windows import zipped
from catq.prover.refutation import numeric, threshold
from catq.prover.residue import residue
from catq.semantics.linear import to_state
from catq.support.errors import CatqError

Order = tuple[int, ...]
"""For each output of the first circuit, the output of the second that holds it."""
_WIDEST_STATE, _MOST_WORK = 20, 2**30


def orders(problem: Problem) -> Iterator[Order | Counterexample]:
    """Likely orders, or an input on which no order fits."""
    for guess in (_by_windows, _by_simulation, _by_cliffords):
        with contextlib.suppress(Rejected, CatqError):
            yield from guess(problem)
    yield tuple(range(len(problem.left.cod)))


def _by_windows(problem: Problem) -> Iterator[Order]:
    """Once everything has cancelled, each window joins a line of one circuit to a line of the other."""
    state = (zipping := zipped(problem)).state
    ours, theirs = ([state.names[side][line] for line in state.netlists[side].frame.outputs] for side in (0, 1))
    partners = [state.windows[0][line].lines[1] for line in ours]
    if zipping.is_done and all(len(lines) == 1 and lines[0] in theirs for lines in partners):
        yield tuple(theirs.index(lines[0]) for lines in partners)


def _by_simulation(problem: Problem) -> Iterator[Order | Counterexample]:
    """On a generic input, each output has a chance of 1 that is its own."""
    width, size = len(problem.left.dom), problem.left.size + problem.right.size
    if (
        not (problem.left.is_unitary and problem.right.is_unitary)
        or width > _WIDEST_STATE
        or size << width > _MOST_WORK
    ):
        return
    concrete, values = numeric(problem)
    rng = random.Random(0)
    turns = [U(round(rng.uniform(0.3, 2.8), 3), round(rng.uniform(0, 6), 3), 0) for _ in range(width)]
    prepare = Netlist(width, [turn.on(wire) for wire, turn in enumerate(turns)])
    start = to_state(prepare, np.eye(1, 2**width)[0])
    chances = (np.abs(to_state(side, start)).reshape((2,) * width) ** 2 for side in (concrete.left, concrete.right))
    ours, theirs = (np.array([each.take(1, wire).sum() for wire in range(width)]) for each in chances)
    if (gap := float(np.abs(np.sort(ours) - np.sort(theirs)).max(initial=0))) / 2 > threshold(problem) + 1e-10:
        difference = f"in every order of the outputs, the chances that one of them is 1 are {gap:.3g} or more apart"
        yield Counterexample(prepare, "that `prepare` makes", difference, gap / 2, values)
    else:
        yield tuple(np.argsort(theirs)[np.argsort(np.argsort(ours))].tolist())


def _by_cliffords(problem: Problem) -> Iterator[Order]:
    """If the rotations of the two circuits cancel, a Clifford circuit is left, which takes each Z to its place."""
    if not (problem.left.is_unitary and problem.right.is_unitary) or problem.traits & Trait.UNKNOWN:
        return
    from qiskit.exceptions import QiskitError
    from qiskit.quantum_info import Clifford

    from catq.formats import to_qiskit

    turned = problem.about(problem.right.dagger(), problem.left.dagger())
    with contextlib.suppress(QiskitError, TypeError):
        into, core, wires = residue(turned)
        table = Clifford(to_qiskit(to_netlist(into >> core.on(*wires) >> into.dagger()))).stab_z
        if table.shape[0] == len(problem.left.cod) and (table.sum(axis=1) == 1).all():
            yield tuple(table.argmax(axis=0).tolist())
