"""From a placed pattern to a rewrite that can be made: its values, its idle wires, and its side conditions."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from catq.algebra.terms.boxes import Subroutine
from catq.algebra.terms.bundles import is_bundle
from catq.algebra.terms.effects import Heap
from catq.algebra.terms.gates import Phase
from catq.algebra.terms.morphism import Morphism, Trait
from catq.algebra.terms.objects import QUBIT
from catq.checker.diagrams.axioms import substitute
from catq.checker.diagrams.graph import OUTSIDE, Port
from catq.checker.diagrams.shapes import Diagram
from catq.checker.proof import Step
from catq.checker.senses import Claim, Sense
from catq.rewriting.laws.deciding import derive
from catq.rewriting.laws.law import Law
from catq.rewriting.laws.pattern import Pattern, solved
from catq.rewriting.matching.matcher import Matcher
from catq.rewriting.matching.ordered_graph import Host
from catq.rewriting.matching.partial_match import Partial, Spot, joined
from catq.rewriting.matching.regions import Region
from catq.rewriting.readable import brief, laid_out, tidied
from catq.semantics.sparse import evolve, prepare, spelled
from catq.support.errors import CatqError

_MOST_TERMS = 2**12


@dataclass(frozen=True, eq=False)
class Instance:
    """A law with every variable given. `data` is all that a rewrite by it holds, but for the place."""

    title: str
    lemma: Mapping[str, Any]
    data: Mapping[str, Any]
    old: Diagram
    new: Diagram
    keeps_phase: bool = True
    values: Mapping[str, Any] | None = None


@dataclass(frozen=True)
class Site:
    """An instance of a law, and a place where its old side stands."""

    instance: Instance
    region: Region


class Searcher(Matcher):
    """`obstacle` says why the last pattern that was placed in full could not be used."""

    def __init__(self, patient: bool = False) -> None:
        super().__init__(patient)
        self.obstacle = ""
        self._instances: dict[Any, Instance | str] = {}
        self._laws: dict[Any, Law | None] = {}
        self._misfits: set[tuple[Pattern, Morphism, bool]] = set()

    def sites(
        self, law: Law, host: Host, node: int, every_root: bool = False, changing: bool = False
    ) -> Iterator[Site]:
        """The matches that start at a node, which is `OUTSIDE` for those on the input wires that have no gate.

        With `changing`, those that would leave the circuit as it is are left out.
        """
        if law._schema:
            for each in self._sized(law, host, node):
                yield from self.sites(each, host, node, every_root, changing)
            return
        pattern = law._pattern
        if (pattern.roots and node == OUTSIDE) or not pattern.ends <= host.ends:
            return
        is_lone = len(pattern.roots) == 1 and not pattern.idle
        if is_lone and (pattern, host.ops[node], changing) in self._misfits:
            return
        found, roots = False, pattern.roots if every_root else pattern.roots[:1]
        for root in list[int | None](roots) or [None]:
            for placed in self.at(pattern, host, root, node):
                for partial in self._with_idle_wires(placed, pattern.idle, None if pattern.roots else node):
                    if isinstance(site := self._site(law, partial), str):
                        self.obstacle = site
                    elif not changing or self.changes(site):
                        found = True
                        yield site
        if is_lone and not found:
            self._misfits.add((pattern, host.ops[node], changing))

    def _sized(self, law: Law, host: Host, node: int) -> Iterator[Law]:
        """A law that ranges over numbers, with each choice of them that the circuit around a node suggests."""
        assert law._schema is not None
        roots = law._pattern.roots
        if node == OUTSIDE or not roots:
            return
        for numbers in law._schema.guesses(law._backward, law._numbers, host.counts_near(node, len(roots)), host.made):
            if (key := (law, *numbers.items())) not in self._laws:
                try:
                    self._laws[key] = law.where(**numbers)
                except CatqError:  # Such as a size that does not fit a circuit that is fixed already.
                    self._laws[key] = None
            if (sized := self._laws[key]) and sized._pattern.roots and not sized._pattern.free:
                yield sized

    def changes(self, site: Site) -> bool:
        """Does the rewrite give another diagram, or open a subroutine?"""
        old, new = site.instance.old, site.instance.new
        return self.shapes.shape(old) != self.shapes.shape(new) or _wrappings(new) < _wrappings(old)

    def _with_idle_wires(self, partial: Partial, idle: Sequence[Port], start: int | None) -> Iterator[Partial]:
        """Give each idle wire of the pattern wires that keep the place convex. The first may have to leave `start`."""
        if not idle:
            if start in (None, OUTSIDE):
                yield partial
            return
        (graph, host), region = partial.scopes[0], _region(partial)
        kind = graph.kind(idle[0])
        is_variable = is_bundle(kind) and kind not in host.dom.kinds + host.cod.kinds
        kinds = QUBIT * partial.widths.get(kind, 1) if is_variable else kind
        for group in _free_wires(host, region, kinds, start):
            if (result := partial.copy()).bind(0, idle[:1], [group]):
                yield from self._with_idle_wires(result, idle[1:], None)

    def _site(self, law: Law, partial: Partial) -> Site | str:
        """The rewrite, or why there is none."""
        host, region = partial.scopes[0].host, _region(partial)
        if (angles := solved(partial.angles)) is None:
            return "the gates are there, but their angles do not fit"
        if len(set(region.inputs)) < len(region.inputs) or not host.is_convex(region.inputs, region.outputs):
            return "the gates are there, but another gate must run between them"
        if not partial.used[0].isdisjoint(node for node, _ in region.inputs):
            return "the gates are there, but they are joined in another way"
        circuits = {name: laid_out(value) for name, value in partial.values.items()}
        values = {**circuits, **angles, **law._values}
        if (key := (law, *sorted(values.items()), *sorted(partial.widths.items()))) not in self._instances:
            self._instances[key] = self._instance(law, values, partial.widths)
        if isinstance(instance := self._instances[key], str):
            return instance
        if self.shapes.shape(host.cut(*region)._replace(phase=instance.old.phase)) != self.shapes.shape(instance.old):
            return "the gates are there, but a phase or a part of one differs"
        return Site(instance, region)

    def _instance(self, law: Law, values: dict[str, Any], widths: Mapping[str, int]) -> Instance | str:
        """The instance, or why there is none."""
        equation, conditions = law._equation, {}
        if missing := [name for name in equation.angles if name not in values]:
            return f"the circuit does not fix the angle {missing[0]}; give it with `where({missing[0]}=...)`"
        for name in equation.fixing_zero:
            if isinstance(found := _fixing_zero(values[name]), str):
                return f"its side condition fails: {name} = {brief(values[name])} {found}"
            values[name], conditions[name] = found
        old, new = (substitute(side, values) for side in equation.sides(widths)[:: -1 if law._backward else 1])
        data = {"values": equation.arguments(values, widths), "backward": law._backward}
        diagram = Diagram.of(new)
        return Instance(
            law._title,
            equation.lemma(widths),
            data | ({"conditions": conditions} if conditions else {}),
            Diagram.of(old),
            diagram._replace(gates=[(tidied(op), lines) for op, lines in diagram.gates]),
            equation.keeps_phase,
            values | {name: widths[kind] for name, kind in equation.bundles.items()} | dict(law._numbers),
        )


def _wrappings(diagram: Diagram) -> int:
    """How many subroutines deep the diagram's gates are."""
    count = 0
    while diagram.is_one_op and isinstance(op := diagram.gates[0][0], Subroutine):
        diagram, count = Diagram.of(op.body), count + 1
    return count


def _region(partial: Partial) -> Region:
    """The place so far. Its heap comes in the order of the pattern's, by which closed parts are compared."""
    graph, host = partial.scopes[0]
    heap = [node for part, op in graph.ops.items() if isinstance(op, Heap) for node in partial.placed[Spot(0, part)]]
    inputs, outputs = (
        joined([partial.wires.get((0, wire), ()) for wire in ends]) or []
        for ends in (graph.outputs(OUTSIDE), graph.inputs(OUTSIDE))
    )
    return Region(heap + host.ordered(partial.used[0].difference(heap)), inputs, outputs)


def _free_wires(host: Host, region: Region, kinds: str, start: int | None) -> Iterator[list[Port]]:
    """The rows of wires of these kinds that can run beside a region."""
    if not kinds:
        yield []
        return
    for wire in list(host.target) if start is None else host.outputs(start):
        inputs, outputs = [*region.inputs, wire], [*region.outputs, wire]
        apart = wire not in region.inputs and wire[0] not in region.nodes
        if apart and host.kind(wire) == kinds[0] and host.is_convex(inputs, outputs):
            for others in _free_wires(host, Region(region.nodes, inputs, outputs), kinds[1:], None):
                yield [wire, *others]


def _fixing_zero(circuit: Morphism) -> tuple[Morphism, list[Step]] | str:
    """The circuit, less the phase that it gives |0...0⟩, and the proof that it fixes that state; or why not."""
    heap = Heap(circuit.dom)
    if _moves_zero(circuit):
        return "does not fix |0...0⟩"
    step = derive(heap >> circuit, heap, Claim(Sense.PHASE))
    if step is None and (loose := derive(heap >> circuit, heap, Claim())) and loose.kind == "cases":
        circuit = circuit @ Phase(-loose.data["phase"])
        step = derive(heap >> circuit, heap, Claim(Sense.PHASE))
    return "is not shown to fix |0...0⟩" if step is None else (circuit, [step])


def _moves_zero(circuit: Morphism) -> bool:
    """Does a quick simulation show that |0...0⟩ becomes another state?"""
    if circuit.traits & (Trait.UNKNOWN | Trait.SYMBOLIC):
        return False
    try:
        state = prepare(len(circuit.dom), None, _MOST_TERMS)
        names = spelled(evolve(circuit, state))
    except CatqError:
        return False
    return any("1" in name and abs(size) > 1e-9 for name, size in zip(names, state.amplitudes, strict=True))
