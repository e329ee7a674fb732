"""Equations between terms with unknown `Box`es: proved for all circuits in their place, or refuted by one."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from catq.algebra.terms.boxes import Box
from catq.algebra.terms.morphism import Morphism, Trait, fold, walk
from catq.checker.diagrams.axioms import substitute
from catq.checker.proof import Step, reverse
from catq.prover.method import Finding, Problem
from catq.rewriting.laws.deciding import by_cases, derive, same_diagram
from catq.rewriting.laws.refuting import instances
from catq.rewriting.strategies.exhaustive import rewrite

_QUICK_WORK = 10_000
_LARGEST_REWRITTEN = 5000
_LAWS = ("inverse", "three_cx", "swap_gate", "choice_same")
_REFUTING = ("reversible", "samples", "states")


def boxes(problem: Problem) -> Iterator[Finding]:
    """Cheap proofs first, then a few instances, and then the dear proofs. Later methods take a box for a fence."""
    if not problem.traits & Trait.UNKNOWN:
        return
    left, right, claim = problem.left, problem.right, problem.claim
    yield [same_diagram(right)]
    if step := by_cases(left, right, claim, _QUICK_WORK):
        yield [step]
    forward, backward = _simplified(left), _simplified(right)
    near, far = (steps[-1].to if steps else start for start, steps in ((left, forward), (right, backward)))
    if (forward or backward) and (step := by_cases(near, far, claim, _QUICK_WORK)):
        yield [*forward, step, *reverse(right, backward)]
    yield from _refuted(problem)
    if step := derive(near, far, claim):
        yield [*forward, step, *reverse(right, backward)]
    elif forward or backward:
        outcome = problem.about(near, far, without=["boxes"]).solve()
        if outcome.steps is not None:
            yield [*forward, *outcome.steps, *reverse(right, backward)]


def _simplified(circuit: Morphism) -> list[Step]:
    """Cancel what is undone at once, and turn swaps into wiring, which boxes slide through."""
    return list(rewrite(circuit, _LAWS).proof.steps) if circuit.size <= _LARGEST_REWRITTEN else []


def _refuted(problem: Problem) -> Iterator[Finding]:
    """Put circuits in the boxes, and have the other methods look for an input."""
    nodes = [node for side in (problem.left, problem.right) for node in walk(side) if isinstance(node, Box)]
    names = {box: f"{box.name} {len(box.dom)}" for box in dict.fromkeys(Box(node.name, node.dom) for node in nodes)}
    sides = _renamed(problem.left, names), _renamed(problem.right, names)
    for values in instances(sides):
        problem.claim.keep_time()
        circuits = {name: values[name] for name in names.values()}
        filled = problem.about(substitute(sides[0], circuits), substitute(sides[1], circuits))
        outcome = replace(filled, methods=tuple(name for name in filled.methods if name in _REFUTING)).solve()
        if outcome.counterexample:
            yield replace(outcome.counterexample, boxes={box: circuits[name] for box, name in names.items()})


def _renamed(circuit: Morphism, names: dict[Box, str]) -> Morphism:
    """Boxes with one name and different widths are different circuits."""

    def combine(node: Morphism, children: list[Morphism]) -> Morphism:
        if isinstance(node, Box):
            return Box(names[Box(node.name, node.dom)], node.dom, node.inverted)
        return node.with_children(children) if node.traits & Trait.UNKNOWN else node

    return fold(circuit, combine)
