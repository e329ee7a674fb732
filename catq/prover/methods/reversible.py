"""Circuits of flips and phases under controls, of any width: all inputs many at a time, or a SAT solver."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import X
from catq.algebra.terms.morphism import Morphism, Trait, walk
from catq.checker.proof import Step
from catq.checker.steps.sat import Difference
from catq.prover.counterexample import Counterexample
from catq.prover.method import Finding, Problem
from catq.prover.refutation import on_basis_states
from catq.prover.solver import Answer, satisfy

_ALL_AT_ONCE = 2**32
"""Trying every input beats the solver while the inputs times the gates are fewer than this."""


def reversible(problem: Problem) -> Iterator[Finding]:
    if not problem.traits & (Trait.UNKNOWN | Trait.FOREIGN) and all(map(_is_monomial, (problem.left, problem.right))):
        yield from by_sat(problem, problem.left, problem.right)


def _is_monomial(circuit: Morphism) -> bool:
    """Is each gate a flip, a swap or diagonal?"""
    return circuit.is_classical or all(_keeps_basis(node) for node in walk(circuit) if isinstance(node, Gate))


def _keeps_basis(gate: Gate) -> bool:
    return gate == X or gate.is_classical or not gate.dom or (len(gate.dom) == 1 and not gate.euler[0])


def by_sat(problem: Problem, left: Morphism, right: Morphism) -> Iterator[Sequence[Step] | Counterexample]:
    """A step between two circuits that equal the problem's, or a counterexample to the problem."""
    claim = problem.claim
    for pairs in (False,) if claim.classical or claim.exact_phase else (False, True):
        difference = Difference(left, right, pairs, claim)
        answer = _decide(difference, problem)
        if answer.model is None:
            note = "no input tells them apart" + ("" if answer.lemmas is None else ", by a SAT refutation")
            yield [Step("sat", right, {"pairs": pairs, "lemmas": answer.lemmas}, note=note)]
            return
        inputs = ["".join(str(int(bit in answer.model)) for bit in bits) for bits in (difference.other, difference.x)]
        yield from filter(None, [on_basis_states(problem, inputs)])


def _decide(difference: Difference, problem: Problem) -> Answer:
    logic = difference.logic
    if len(logic.cone(difference.goal)) << logic.support(difference.goal).bit_count() <= _ALL_AT_ONCE:
        return Answer(difference.by_trying_all())
    return satisfy(logic, difference.goal, problem.claim)
