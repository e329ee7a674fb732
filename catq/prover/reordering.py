"""Circuits with products whose order is left open. They are equal if they are in some order, and differ if in all."""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from catq.algebra.netlists.expansion import expand
from catq.algebra.netlists.framing import renumbered
from catq.algebra.netlists.lowering import towards_basis
from catq.algebra.netlists.rotations import Orders, Unordered, axis, ordered
from catq.algebra.netlists.tape import FENCE, P, Tape
from catq.algebra.terms.morphism import Morphism, Trait, fold, walk
from catq.checker.core import check_chain
from catq.checker.paulis.tableau import Tableau
from catq.checker.proof import Step, reverse
from catq.checker.senses import times_used
from catq.prover.method import Outcome, Problem

_MOST_COMPARED = 4000
_UNDECIDED = "the circuits differ in the orders that were tried, and another order of the terms might make them equal"

_Met = tuple[tuple[int, int] | None, Unordered | None, int]
"""A rotation's Pauli at the inputs, as its x and z; the product that it is a term of; and its place there."""


def in_some_order(problem: Problem) -> Outcome:
    """Try the order that each circuit suggests for the other, and then the order as listed."""
    sides, outcome = (problem.left, problem.right), Outcome()
    guesses = _guessed(sides[0], sides[1]), {} if sides[0].traits & Trait.UNORDERED else _guessed(sides[1], sides[0])
    for orders in [guesses, ({}, {})][: 1 + any(guesses)]:
        there, back = (choosing(side, each) for side, each in zip(sides, orders, strict=True))
        left, right = (steps[0].to if steps else side for side, steps in zip(sides, (there, back), strict=True))
        if (outcome := problem.about(left, right).solve()).steps is not None:
            for side, steps in zip(sides, (there, back), strict=True):
                check_chain(side, steps, None, problem.claim, is_whole=True)
            return replace(outcome, steps=(*there, *outcome.steps, *reverse(problem.right, back)))
    if (found := outcome.counterexample) is None:
        return outcome
    distance = found.distance - sum(_reach(side.subs(found.values)) for side in sides)
    if distance > problem.claim.tolerance:
        return replace(outcome, counterexample=replace(found, distance=distance))
    return Outcome(tried=(*outcome.tried, ("orders", _UNDECIDED)))


def choosing(circuit: Morphism, orders: Orders) -> list[Step]:
    """The step that gives each open product of a circuit its order, if it has any."""
    if not circuit.traits & Trait.UNORDERED:
        return []
    data = {"orders": [(name, list(order)) for (name, _), order in orders.items()]}
    return [Step("order", ordered(circuit, orders), data, note="choose the order of the terms")]


def _guessed(circuit: Morphism, model: Morphism) -> Orders:
    """Each term runs when the model first turns about its Pauli. One that the model lacks follows the term before."""
    if not circuit.traits & Trait.UNORDERED:
        return {}
    times: dict[object, deque[int]] = defaultdict(deque)
    for time, (pauli, _, _) in enumerate(_rotations(model)):
        times[pauli].append(time)
    found: dict[tuple[str, int], dict[int, int]] = defaultdict(dict)
    time = 0
    for pauli, product, place in _rotations(circuit):
        time = times[pauli].popleft() if pauli and times[pauli] else time
        if product is not None:
            count, sign = len(product.body.op), -1 if product.inverted else 1
            found[product.name, count].setdefault(place if sign > 0 else count - 1 - place, sign * time)
    orders = {key: sorted(each, key=each.__getitem__) for key, each in found.items()}
    return {key: order for key, order in orders.items() if order != sorted(order)}


def _rotations(circuit: Morphism) -> Iterator[_Met]:
    netlist = expand(circuit, lambda op: None if isinstance(op, Unordered) or axis(op) else towards_basis(op))
    tape = Tape.of_lowered(renumbered(netlist, netlist.frame.inputs + netlist.frame.heap))
    tableau = Tableau(tape.width)

    def seen(letters: str | None, lines: list[int]) -> tuple[int, int] | None:
        if letters is None:
            return None
        wires = [line for line, letter in zip(lines, letters, strict=True) if letter != "I"]
        return divmod(tableau.product(letters.replace("I", ""), wires)[0], 1 << tape.width)

    for kind, wire, arg in tape.gates():
        if kind == P and arg not in (0, 2, 4, 6):
            yield seen("Z", [wire]), None, 0
        elif kind != FENCE:
            tableau.apply(kind, wire, arg)
        elif isinstance(op := tape.fences[arg][0], Unordered):
            for place, (term, ports) in enumerate(op.body.gates()):
                yield seen(axis(term), [tape.fences[arg][1][port] for port in ports]), op, place
        elif axis(op):
            yield seen(axis(op), list(tape.fences[arg][1])), None, 0


def _reach(circuit: Morphism) -> float:
    """A bound on how far any choice of orders moves a circuit with no symbols."""

    def combine(node: Morphism, bounds: list[float]) -> float:
        if isinstance(node, Unordered):
            return _commutators(node)
        return sum(bound * min(times_used(node, at), 2**1000) for at, bound in enumerate(bounds) if bound)

    return fold(circuit, combine, lambda node: node.children if node.traits & Trait.UNORDERED else ())


def _commutators(product: Unordered) -> float:
    """Sorting exchanges each pair of terms once at the most, which costs the norm of their commutator."""
    terms = list(product.body.gates())
    if not all(axis(term) for term, _ in terms) or any(node.traits & Trait.SYMBOLIC for node in walk(product)):
        return math.inf
    sines = np.abs(np.sin([float(term.label[1]) / 2 for term, _ in terms]))
    if len(terms) > _MOST_COMPARED:
        return float(sines.sum() ** 2)
    x, z = np.zeros((2, len(terms), product.body.width), dtype=np.float32)
    for row, (term, lines) in enumerate(terms):
        letters = np.array(list(axis(term) or ""))
        x[row, list(lines)], z[row, list(lines)] = np.isin(letters, ["X", "Y"]), np.isin(letters, ["Y", "Z"])
    return float(sines @ ((x @ z.T + z @ x.T) % 2) @ sines) * (1 + 1e-9)
