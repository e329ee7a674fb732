"""From a network to Toffoli gates: which values get an ancilla, in what order, and the gates for each.

An XOR costs no ancilla. Products that only one form reads are added up on that form's wire. Any other form is
computed in place on a wire of one of its terms, and undone after use. The terms of an output go straight to
its target.
"""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

from catq.algebra.netlists.conversion import Builder
from catq.algebra.terms.angles import pi
from catq.algebra.terms.gates import CX, Phase, X, Z
from catq.algebra.terms.morphism import Morphism
from catq.support.limits import MAX_GATES, require
from catq.synthesis.oracles.and_xor import ONE, Form, Network, Product
from catq.synthesis.oracles.pebbling import Move, Plan, Sandwich, ancillas, cost, pebble
from catq.synthesis.workspace import Routine


class Layout:
    """The *values* of a network, numbered on from its variables. Each is an XOR of products of forms over values.

    A *result* is a value with one term, which is added to its targets or, for a phase oracle, to the sign.
    """

    def __init__(self, network: Network, phase: bool) -> None:
        self._variables, self._phase = network.variables, phase
        self._width = network.variables + (0 if phase else len(network.outputs))
        self._terms: dict[int, list[Product]] = {}
        self._targets: dict[int, list[int]] = {}
        self._assign(network)
        self._reads = {
            value: sorted({v for term in terms for form in term for v in form if v > self._variables})
            for value, terms in self._terms.items()
        }
        self._weights = {
            value: sum(self._weight(term, value in self._targets) for term in terms)
            for value, terms in self._terms.items()
        }
        for value, lines in self._targets.items():
            self._weights[value] += 2 * (len(lines) - 1)
        self.least_cost = sum(weight * (1 if v in self._targets else 2) for v, weight in self._weights.items())

    def _assign(self, network: Network) -> None:
        live, numbers = network.live(), itertools.count(1 + self._variables)
        operands = {form - ONE for product in live.values() if len(product) > 1 for form in product}
        sums = {node: product[0] for node, product in live.items() if len(product) == 1}
        readers = Counter(node for form in [*operands, *sums.values()] for node in form)
        targets: dict[int, list[int]] = {}
        for line, form in enumerate(network.outputs, self._variables):
            for node in sorted(form):
                targets.setdefault(node, []).append(line)
        wire = {node: node for node in range(1 + self._variables)}
        private: dict[int, Product] = {}
        held: dict[Form, Form] = {}

        def terms(form: Form) -> list[Product]:
            return [private.get(node) or (frozenset([wire[node]]),) for node in sorted(form)]

        def new_value(its_terms: list[Product]) -> int:
            self._terms[value := next(numbers)] = its_terms
            return value

        def operand(form: Form) -> Form:
            if (bare := form - ONE) not in held:
                own = any(node in private for node in bare)
                held[bare] = frozenset([new_value(terms(bare))] if own else [wire[node] for node in bare])
            return held[bare] | form & ONE

        for node, product in live.items():
            if node in sums:
                wire[node] = new_value(terms(sums[node]))
            elif readers[node] + (node in targets) == 1:
                private[node] = tuple(map(operand, product))
            else:
                wire[node] = new_value([tuple(map(operand, product))])
        for node, lines in targets.items():
            (term,) = terms(frozenset([node]))
            for group in [lines] if len(term) > 1 else [[line] for line in lines]:
                self._targets[new_value([term])] = group

    def _weight(self, term: Product, result: bool) -> int:
        """About how many CX gates a term costs. On an ancilla it is undone later, so relative phases will do."""
        sizes, sign = [len(form - ONE) for form in term], result and self._phase
        if len(term) == 1:
            return 0 if sign else sizes[0]
        controls = len(term) - sign
        few = (1, 6, 14) if result else (1, 3, 6)
        gate = few[controls - 1] if controls <= len(few) else 12 * controls - (22 if result else 32)
        return gate + 2 * (sum(sizes) - len(term))

    def plan(self, room: int) -> Plan | None:
        """A plan with at most that many ancillas, if one is found."""
        return pebble(self._reads, list(self._targets), room, self._weights)

    def cost(self, plan: Plan) -> float:
        """About how many CX gates the plan comes to once it is optimized, and a little for each ancilla."""
        return cost(plan, self._weights) + ancillas(plan) / 2

    def routine(self, plan: Plan) -> Routine:
        require(cost(plan, self._weights), MAX_GATES, "gates")
        count = ancillas(plan)
        builder = Builder(self._width + count)
        for op, lines in self._gates(plan):
            builder.gate(op, lines)
        return Routine(builder.finish(), count)

    def _gates(self, plan: Plan) -> Iterator[_Gate]:
        for step in plan:
            if isinstance(step, Sandwich):
                around = list(self._gates(step.around))
                yield from [*around, *self._gates(step.inside), *reversed(around)]
            else:
                gates = list(self._move(step))
                yield from reversed(gates) if step.undo else gates

    def _move(self, move: Move) -> Iterator[_Gate]:
        line = dict(zip(self._reads[move.value], (self._width + a for a in move.sources), strict=True))
        target, *others = self._targets[move.value] if move.ancilla is None else [self._width + move.ancilla]
        sign = self._phase and move.ancilla is None
        for term in self._terms[move.value]:
            rows = [{line.get(value, value - 1) for value in form - ONE} for form in term]
            pattern = "".join("0" if form >= ONE else "1" for form in term)
            if len(term) == 1:
                yield from ((Z, [wire]) if sign else (CX, [wire, target]) for wire in sorted(rows[0]))
                yield from [(Phase(pi), []) if sign else (X, [target])] * (pattern == "0")
            else:
                around, controls = _in_place(rows)
                around += [(CX, [target, other]) for other in others]
                middle = _sign(pattern, controls) if sign else [(_flip(pattern), [*controls, target])]
                yield from [*around, *middle, *reversed(around)]


_Gate = tuple[Morphism, Sequence[int]]
"""An op that is its own inverse, and its lines."""


@cache
def _flip(pattern: str) -> Morphism:
    return X.controlled(pattern)


def _sign(pattern: str, lines: Sequence[int]) -> Iterable[_Gate]:
    flips = [(X, lines[-1:])] * (pattern[-1] == "0")
    return [*flips, (Z.controlled(pattern[:-1]), lines), *flips]


def _in_place(rows: list[set[int]]) -> tuple[list[_Gate], list[int]]:
    """CX gates that leave each of some independent XORs of lines on a line of its own, and those lines."""
    gates: list[_Gate] = []
    pivots: dict[int, int] = {}
    taken: set[int] = set()
    for index in sorted(range(len(rows)), key=lambda index: len(rows[index])):
        row = rows[index]
        others = [other for other in rows if other is not row] if len(row) > 1 else []
        pivot = min(row - taken, key=lambda line: (sum(line in other for other in others), -line))
        gates += [(CX, [line, pivot]) for line in sorted(row - {pivot})]
        for other in others:
            if pivot in other:
                other ^= row - {pivot}
        pivots[index], rows[index] = pivot, {pivot}
        taken.add(pivot)
    return gates, [pivots[index] for index in range(len(rows))]
