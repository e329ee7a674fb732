"""Refute by running product states as dense vectors, or, where those are too long, single basis states sparsely."""

from __future__ import annotations

import random
from collections.abc import Iterator
from functools import lru_cache, reduce

import numpy as np

from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.normal_form import dilate
from catq.algebra.terms.gates import H, S, U, X
from catq.algebra.terms.morphism import Id, Morphism, tensor
from catq.algebra.terms.objects import BIT
from catq.checker.matrices.runs import Array
from catq.checker.steps.dense import evolved
from catq.prover.counterexample import Counterexample
from catq.prover.method import Finding, Problem
from catq.prover.methods.samples import random_states
from catq.prover.refutation import numeric, on_basis_states, threshold
from catq.prover.results import Comparison, Result
from catq.semantics.linear import to_state

_WIDEST = 21
_WIDEST_BATCH = 8
"""On so few lines, all the states together cost little more than one."""
_MOST_TERMS = 2**19
STABILIZERS = {"0": Id(1), "1": X, "+": H, "-": X >> H, "r": H >> S, "l": X >> H >> S}
"""The eigenstates of Z, X and Y, by Qiskit's letters for them."""
_vector = lru_cache(maxsize=64)(to_state)


def states(problem: Problem) -> Iterator[Finding]:
    if problem.claim.classical:
        return
    concrete, _ = problem.shared(numeric)
    width = len(problem.left.dom)
    if max(dilate(circuit).width for circuit in (concrete.left, concrete.right)) <= _WIDEST:
        yield from filter(None, [on_product_states(problem)])
        return
    drawn = random_states(width, 16, seed=1)
    for at in (1, 2, 5, 8, 12):
        yield from filter(None, [on_basis_states(problem, [drawn[15], drawn[at]], _MOST_TERMS)])


def on_product_states(problem: Problem) -> Counterexample | None:
    problem, values = problem.shared(numeric)
    a, b = (lower(dilate(circuit)) for circuit in (problem.left, problem.right))
    count = len(a.cod)
    judge = Comparison(2**count, lambda at: f"{at:0{count}b}", problem.is_mixed, problem.claim.exact_phase)
    inputs = list(product_states(problem.left.dom.kinds))
    for batch in [inputs] if max(a.width, b.width) <= _WIDEST_BATCH else [[each] for each in inputs]:
        starts = np.array([reduce(np.kron, map(_vector, parts), np.ones(1, dtype=complex)) for _, parts in batch]).T
        ends = [evolved(netlist, starts, problem.claim) for netlist in (a, b)]
        for column, (text, parts) in enumerate(batch):
            ours, theirs = (_result(operators[..., column]) for operators in ends)
            if (distance := judge.distance(ours, theirs)) > threshold(problem):
                return Counterexample(tensor(*parts), text, judge.describe(ours, theirs, distance), distance, values)
    return None


def product_states(kinds: str) -> Iterator[tuple[str, list[Morphism]]]:
    """Stabilizer states first, as they are easy to read. No operator but a scalar keeps the generic ones."""
    rng = random.Random(0)
    for letters in ("+", "+-rl", "01+-rl", "01+-rl") if kinds else ("0",):
        word = "".join(rng.choice("01" if kind == BIT else letters) for kind in kinds)
        yield f"|{word}>", [STABILIZERS[letter] for letter in word]
    for _ in range(2 * bool(kinds)):
        parts = [U(round(rng.uniform(0.7, 2.4), 2), round(rng.uniform(0, 6), 2), 0) for _ in kinds]
        yield f"that {tensor(*parts)} makes of |{'0' * len(kinds)}>", parts


def _result(operators: Array) -> Result:
    branch, basis = np.nonzero(operators)
    return Result(basis, branch, operators[branch, basis])
