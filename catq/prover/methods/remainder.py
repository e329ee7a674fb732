"""Decide what the Pauli rotations leave, where that fits on a few wires or is a Clifford circuit.

An input that the remainder changes is carried back to the circuits' inputs. That they then differ is confirmed
without simulating them, which may be far too dear: the checker shows that the first is the second after the remainder.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.tape import Tape
from catq.algebra.terms.morphism import Id, Morphism, On, tensor
from catq.checker.paulis.tableau import Tableau, ones
from catq.checker.proof import Step, reverse
from catq.checker.senses import Rejected
from catq.checker.steps.pauli import compare
from catq.prover.counterexample import Counterexample
from catq.prover.method import Finding, Problem
from catq.prover.methods.samples import random_states
from catq.prover.methods.states import STABILIZERS, on_product_states
from catq.prover.refutation import numeric, on_basis_states
from catq.prover.residue import Residue, around, chain, leaves_residue, residue
from catq.support.errors import LimitError

_WIDEST_MATRIX, _WIDEST_STATE = 7, 14
_SHORT = 300
_LETTERS = {(0, 1): "01", (1, 0): "+-", (1, 1): "rl", (0, 0): "00"}
"""For the x and z of a one-wire Pauli, its eigenstates for 1 and for -1."""


def remainder(problem: Problem) -> Iterator[Finding]:
    if leaves_residue(problem):
        yield from _decide(problem)
    elif leaves_residue(turned := problem.about(problem.right, problem.left)):
        for finding in _decide(turned):
            if not isinstance(finding, Counterexample):
                yield reverse(problem.right, finding)
            else:
                yield next(_plainer(problem), finding)


def _decide(problem: Problem) -> Iterator[Finding]:
    concrete, values = problem.shared(numeric)
    found = concrete.shared(residue)
    bound, core = 0.0, found.core
    if problem.claim.exact_phase:
        bound, core = phased(concrete, found)
    small = concrete.about(core, Id(core.dom), tolerance=problem.claim.tolerance * 2)
    if witness := _clifford_witness(core) or (len(core.dom) <= _WIDEST_STATE and on_product_states(small)):
        yield from _plainer(problem)
        bound = bound if problem.claim.exact_phase else phased(concrete, found)[0]
        # As channels the measure is the trace distance, which is at least that of two vectors over √2.
        distance = witness.distance / (1 if problem.right.is_unitary else math.sqrt(2)) - bound
        if distance > problem.claim.tolerance:
            yield replace(_carried_back(witness, found, distance), values=values)
    if concrete is problem and len(core.dom) <= _WIDEST_MATRIX and core.size <= 2 * _SHORT:
        yield chain(problem, found, core, [Step("dense", Id(core.dom))])
    raise Rejected(f"a remainder of {core.size:,} gates on {core.dom.describe()} is left")


def phased(problem: Problem, found: Residue) -> tuple[float, Netlist]:
    """The checker's bound on how far the remainder is from the truth, and the remainder with its global phase."""
    bound, phase = compare(problem.left, around(problem, found, found.core), problem.claim, barriers=False)
    return bound, found.core.but(phase=phase.reduced())


def _plainer(problem: Problem) -> Iterator[Counterexample]:
    """Short circuits are run on plain inputs first, which make a counterexample that is easier to read."""
    if problem.left.size + problem.right.size <= _SHORT:
        with contextlib.suppress(LimitError):
            yield from filter(None, [on_basis_states(problem, random_states(len(problem.left.dom), 16), 2**10)])
        if len(problem.left.dom) <= _WIDEST_STATE:
            yield from filter(None, [on_product_states(problem)])


def _carried_back(witness: Counterexample, found: Residue, distance: float) -> Counterexample:
    prepare = to_netlist(On(witness.prepare, found.wires, found.into.dom) >> found.into.dagger())
    where = f"a remainder on {found.core.dom.describe()} does not cancel" if found.wires else "the global phases differ"
    return Counterexample.made_by(prepare, f"the outputs are {distance:.3g} apart: {where}", distance)


def _clifford_witness(core: Morphism) -> Counterexample | None:
    """A product state with a certain Pauli P, of which a Clifford remainder makes P uncertain or false.

    The probability of P then falls to 1/2 at most, and so does the fidelity.
    """
    tape, width = Tape.of(core), len(core.dom)
    if width <= _WIDEST_STATE or (tape.rotations).any():
        return None
    tableau = Tableau(width)
    for gate in tape.gates():
        tableau.apply(*gate)
    for number, (row, start) in enumerate(zip(tableau.rows, Tableau(width).rows, strict=True)):
        if row != start or tableau.powers[number]:
            word = _eigenstate(row, tableau.powers[number], number, width)
            prepare = tensor(*(STABILIZERS[letter] for letter in word))
            return Counterexample(prepare, f"|{word}>", "", math.sqrt(2 - math.sqrt(2)))
    return None


def _eigenstate(row: int, power: int, number: int, width: int) -> str:
    """A product state with eigenvalue 1 for the Pauli of row `number`, and expectation 0 or -1 for the row itself."""
    z, x = divmod(row, 1 << width)
    word = [_LETTERS[x >> wire & 1, z >> wire & 1][0] for wire in range(width)]
    word[number // 2] = "0+"[number % 2]
    others = [wire for wire in ones(x | z) if wire != number // 2]
    if others and (power - (x & z).bit_count()) % 4 == 0:
        word[others[0]] = _LETTERS[x >> others[0] & 1, z >> others[0] & 1][1]
    return "".join(word)
