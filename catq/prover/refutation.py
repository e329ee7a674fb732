"""Running both circuits on proposed inputs. Every counterexample of a simulation is made here."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.angles import Symbol
from catq.algebra.terms.effects import Heap
from catq.algebra.terms.gates import CX, H, S, X
from catq.algebra.terms.morphism import Morphism, Trait, walk
from catq.checker.matrices.runs import ROUNDING
from catq.checker.senses import Rejected
from catq.prover.counterexample import Counterexample
from catq.prover.method import Problem
from catq.prover.results import Comparison, Result
from catq.semantics.sparse import Sparse, prepare, spelled
from catq.semantics.superposition import group
from catq.support.limits import MAX_GATES, require

MOST_TERMS = 2**14


def threshold(problem: Problem) -> float:
    """A simulated distance above this is above the tolerance, whatever was rounded."""
    return problem.claim.tolerance + 1e-12 + 64 * ROUNDING * (problem.left.size + problem.right.size)


def numeric(problem: Problem) -> tuple[Problem, dict[str, float]]:
    """The problem with arbitrary but fixed values for its symbols, and the values of those that are free."""
    if problem.traits & (Trait.UNKNOWN | Trait.FOREIGN):
        raise Rejected("a circuit has a part whose meaning is not known, so it cannot be run")
    if not problem.traits & Trait.SYMBOLIC:
        return problem, {}
    symbols = [name for c in (problem.left, problem.right) for node in walk(c) for name in node._own_symbols()]
    bound = {str(name): name for name in symbols if isinstance(name, Symbol) and not name.free}
    if not all(hasattr(name.origin, "parameters") for name in bound.values()):
        raise Rejected("a symbol stands for an expression that is not known, so the circuits cannot be run")
    names = {str(name) for name in symbols} - set(bound) | {p.name for s in bound.values() for p in s.origin.parameters}
    rng = random.Random(0)
    free = {name: round(rng.uniform(0.1, 0.9), 4) for name in sorted(names)}
    try:
        values = {n: float(s.origin.bind({p: free[p.name] for p in s.origin.parameters})) for n, s in bound.items()}
    except (TypeError, ValueError, ArithmeticError, RuntimeError):
        raise Rejected("an expression has no real value where it was tried") from None
    return problem.about(problem.left.subs(free | values), problem.right.subs(free | values)), free


def on_basis_states(problem: Problem, states: Sequence[str], most_terms: int = MOST_TERMS) -> Counterexample | None:
    """One of these basis states, or a superposition of the first with another, that tells the circuits apart.

    They all run at once, each marked on extra wires, so a few cost about as much as one.
    """
    problem, values = problem.shared(numeric)
    states = list(dict.fromkeys(states))
    runs = [_Run(circuit, states, problem, most_terms) for circuit in (problem.left, problem.right)]
    outputs = np.concatenate([run.outputs for run in runs], axis=1)
    first, basis = group(outputs)
    mixed = problem.is_mixed
    judge = Comparison(len(first), lambda at: spelled(outputs[:, [first[at]]])[0], mixed, problem.claim.exact_phase)
    labels = np.split(basis, [len(runs[0].marks)])
    least, found = threshold(problem) + runs[0].error + runs[1].error, None
    for chosen, factor in _inputs(len(states), problem.claim.classical, mixed) if len(first) else ():
        problem.claim.keep_time()
        a, b = (run.result(own, chosen, factor) for run, own in zip(runs, labels, strict=True))
        if (distance := judge.distance(a, b)) > least:
            found = _counterexample([states[at] for at in chosen], factor, judge.describe(a, b, distance), distance)
            if (least := 10 * distance) > 1:  # Otherwise a later input may show far more.
                break
    return found and replace(found, values=values)


def confirmed(problem: Problem, proposal: Counterexample) -> Counterexample | None:
    """The input that told two other circuits apart, if it tells these apart too."""
    concrete, values = problem.shared(numeric)
    start = Heap(proposal.prepare.dom) >> proposal.prepare
    found = on_basis_states(concrete.about(start >> concrete.left, start >> concrete.right), [""], 16 * MOST_TERMS)
    return found and replace(found, prepare=proposal.prepare, input=proposal.input, values=values)


def _inputs(count: int, classical: bool, mixed: bool) -> Iterator[tuple[tuple[int, ...], complex]]:
    yield from (((at,), 1) for at in range(count))
    if not classical:
        yield from (((0, at), factor) for factor in ((1, 1j) if mixed else (1,)) for at in range(1, count))


class _Run:
    def __init__(self, circuit: Morphism, states: Sequence[str], problem: Problem, most_terms: int) -> None:
        require(circuit.size, MAX_GATES, "gates to simulate")
        width, digits = len(circuit.dom), len(states).bit_length()
        state = prepare(width + digits, {f"{bits}{at:0{digits}b}": 1 for at, bits in enumerate(states)}, most_terms)
        rows = Sparse(problem.claim.keep_time)(circuit).run(state, list(range(width)), ())
        marks = range(width, width + digits)
        self.outputs, self.amplitudes, self.error = state.bits[rows], state.amplitudes, 2 * state.error
        self.marks = 2 ** np.arange(digits)[::-1] @ state.bits[marks]
        self.branch = group(np.delete(state.bits, [*rows, *marks], axis=0), state.branch)[1]

    def result(self, basis: np.ndarray, chosen: Sequence[int], factor: complex) -> Result:
        weights = np.where(self.marks == chosen[0], 1, factor) / np.sqrt(len(chosen))
        terms = np.flatnonzero((self.marks == chosen[0]) | (self.marks == chosen[-1]))
        return Result(basis, self.branch, self.amplitudes * weights).take(terms)


def _counterexample(states: Sequence[str], factor: complex, difference: str, distance: float) -> Counterexample:
    first, last = states[0], states[-1]
    apart = [wire for wire in range(len(first)) if first[wire] != last[wire]]
    gates = [H.on(wire) for wire in apart[:1]] + [S.on(wire) for wire in apart[:1] if factor != 1]
    gates += [CX.on(apart[0], wire) for wire in apart[1:]] + [X.on(w) for w, bit in enumerate(first) if bit == "1"]
    text = f"(|{first}> + {'' if factor == 1 else 'i'}|{last}>)/sqrt(2)" if apart else f"|{first}>"
    return Counterexample(Netlist(len(first), gates), text, difference, distance)
