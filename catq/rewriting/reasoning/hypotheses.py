"""Searching for a chain between two circuits that uses what a claim assumes.

Both circuits are rewritten by the hypotheses, in both directions and the shortest first, until they meet or a decision
procedure joins them. Each step makes one rewrite, so that a chain about bundles can be widened.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from catq.algebra.terms.angles import ZERO
from catq.algebra.terms.morphism import Morphism, compose
from catq.checker.diagrams.graph import OUTSIDE, Port
from catq.checker.diagrams.shapes import Diagram
from catq.checker.proof import Step, reverse
from catq.checker.senses import Claim
from catq.rewriting.laws.deciding import derive, holds, same_diagram
from catq.rewriting.laws.equation import Equation
from catq.rewriting.laws.law import Law
from catq.rewriting.matching.applier import Applier
from catq.rewriting.matching.finder import Finder
from catq.rewriting.matching.regions import Region, dagger, inverse, may_be_taken
from catq.rewriting.matching.searcher import Instance, Site
from catq.rewriting.readable import LONGEST_TERM, brief, laid_out

STATES = 120
"""How many circuits a full search reaches, from both ends together."""
FEW_STATES = 12
_NEAR_THE_ENDS = 10
_MOST_MATCHES = 16
_LONGEST_TURNED = 8
_PER_STEP = 0.3
"""The toll for a step, in gates."""


def hypothesis(left: Morphism, right: Morphism, with_phase: bool, name: str = "") -> Law:
    """An assumed equation, as a law with no variables."""
    text = f"{brief(left)} = {brief(right)}"
    return Law(name or f"assuming {text}", Equation(left, right, up_to_phase=not with_phase, is_ground=True), text)


def reasoned(left: Morphism, right: Morphism, claim: Claim, states: int = STATES) -> list[Step] | None:
    """Steps from one circuit to the other that round nothing, or None if none are found among so many circuits."""
    claim, laws = replace(claim, tolerance=0.0), [hypothesis(*each) for each in claim.assumed]
    if max(len(Diagram.of(side).gates) for side in (left, right)) > LONGEST_TERM // 2:
        return None
    if (steps := _Search(left, right, claim, laws).run(min(states, FEW_STATES))) is not None or states <= FEW_STATES:
        return steps
    return _Search(left, right, claim, [*laws, *_consequences(laws)]).run(states) if laws else None


class _Search:
    """`_reached` has, for each end, the chain from there to each diagram that has been seen."""

    def __init__(self, left: Morphism, right: Morphism, claim: Claim, laws: Sequence[Law]) -> None:
        self._ends, self._claim, self._finder = (left, right), claim, Finder()
        self._ways = [way for law in laws for way in (law, law.reversed()) if way._pattern.roots]
        self._reached: list[dict[int, list[Step]]] = [{}, {}]
        self._waiting: list[list[tuple[float, int, list[Step]]]] = [[], []]
        self._shortest: list[list[Step]] = [[], []]

    def run(self, states: int) -> list[Step] | None:
        for side, chain in itertools.chain([(0, []), (1, [])], self._moves()):
            self._claim.keep_time()
            if (found := self._visit(side, chain + cancellations(self._end(side, chain)))) is not None:
                return found
            if sum(map(len, self._reached)) >= states:
                break
        return None

    def _end(self, side: int, chain: Sequence[Step]) -> Morphism:
        return chain[-1].to if chain else self._ends[side]

    def _moves(self) -> Iterator[tuple[int, list[Step]]]:
        while any(self._waiting):
            for side, waiting in enumerate(self._waiting):
                if waiting:
                    chain = heapq.heappop(waiting)[-1]
                    for way in self._ways:
                        for match in itertools.islice(self._finder.matches(self._end(side, chain), way), _MOST_MATCHES):
                            yield side, [*chain, match._step()]

    def _visit(self, side: int, chain: list[Step]) -> list[Step] | None:
        """Record a circuit. The decision procedures get the first few pairs, and the shortest."""
        circuit, ours, theirs = self._end(side, chain), self._reached[side], self._reached[1 - side]
        diagram = self._finder.shapes.diagram(circuit)
        shape = self._finder.shapes.shape(diagram if self._claim.exact_phase else diagram._replace(phase=ZERO))
        if shape in ours or len(diagram.gates) > LONGEST_TERM:
            return None
        ours[shape] = chain
        heapq.heappush(self._waiting[side], (circuit.size + _PER_STEP * len(chain), len(ours), chain))
        partners = [theirs[shape]] if shape in theirs else []
        partners += itertools.islice(theirs.values(), _NEAR_THE_ENDS // len(ours))
        if circuit.size < self._end(side, self._shortest[side]).size:
            self._shortest[side] = chain
            partners += [self._shortest[1 - side]] * (len(ours) > 1)
        pairs = ((other, chain) if side else (chain, other) for other in partners)
        return next(filter(None, itertools.starmap(self._joined, pairs)), None)

    def _joined(self, there: list[Step], back: list[Step]) -> list[Step] | None:
        near, far = self._end(0, there), self._end(1, back)
        if not holds(near, step := same_diagram(far), self._claim):
            if (decided := derive(near, far, self._claim, quickly=True)) is None:
                return None
            step = decided
        return [*there, step, *reverse(self._ends[1], back)]


def cancellations(circuit: Morphism) -> list[Step]:
    """Take away each gate that the next one undoes."""
    steps: list[Step] = []
    while step := _cancellation(steps[-1].to if steps else circuit):
        steps.append(step)
    return steps


def _cancellation(circuit: Morphism) -> Step | None:
    applier = Applier(circuit)
    host = applier.host
    for node, op in host.ops.items():
        if not (op.dom and may_be_taken(op)) or (after := host.target[node, 0][0]) == OUTSIDE:
            continue
        if host.inputs(after) == host.outputs(node) and host.ops[after] == dagger(op):
            region = Region([node, after], host.inputs(node), host.outputs(after))
            old = host.cut(*region)
            data = {"values": {"f": op}, "backward": False}
            applier.apply(Site(Instance("inverse", {"axiom": "inverse"}, data, old, old._replace(gates=[])), region))
            return applier.steps()[0]
    return None


def _consequences(laws: Sequence[Law]) -> Iterator[Law]:
    """What short unitary hypotheses say once the first or last gates of a side are moved to the other, as inverses."""
    finder = Finder()
    seen = {frozenset(map(finder.shapes.of, law.sides())) for law in laws}
    for law in laws:
        sides = [Diagram.of(side) for side in law.sides()]
        is_plain = all(side.frame.is_plain and all(may_be_taken(op) for op, _ in side.gates) for side in sides)
        if not is_plain or sum(len(side.gates) for side in sides) > _LONGEST_TURNED:
            continue
        cuts = [(side._replace(phase=ZERO), at) for side in sides for at in range(len(side.gates) + 1)]
        starts = dict.fromkeys(laid_out(inverse(side._replace(gates=side.gates[:at]))) for side, at in cuts)
        ends = dict.fromkeys(laid_out(inverse(side._replace(gates=side.gates[at:]))) for side, at in cuts)
        for before, after in itertools.product(starts, ends):
            equation = _between(before, law, after)
            if (key := frozenset(map(finder.shapes.of, (equation.left, equation.right)))) not in seen:
                seen.add(key)
                yield replace(law, _equation=equation)


def _between(before: Morphism, law: Law, after: Morphism) -> Equation:
    """A hypothesis between two circuits, less what then cancels."""
    left, right = law.sides()
    old, new = Diagram.of(left), Diagram.of(right)
    applier, first = Applier(start := compose(before, left, after)), len(Diagram.of(before).gates)
    gates, last = Diagram.of(start).gates, first + len(old.gates)

    def wires(count: int) -> list[Port]:
        ports = {line: (node, port) for node in range(count) for port, line in enumerate(gates[node][1])}
        return [ports.get(line, (OUTSIDE, line)) for line in range(len(start.dom))]

    instance = Instance(law.name, law._equation.lemma({}), {"values": {}, "backward": False}, old, new)
    applier.apply(Site(instance, Region(range(first, last), wires(first), wires(last))))
    back, steps = cancellations(start), applier.steps(compose(before, right, after))
    steps = [*reverse(start, back), *steps, *cancellations(steps[-1].to)]
    return replace(law._equation, left=back[-1].to if back else start, right=steps[-1].to, steps=steps, _lemmas={})
