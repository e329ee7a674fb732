"""Making rewrites in one circuit, and writing them down as one step of a proof."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from catq.algebra.terms.morphism import Morphism
from catq.checker.diagrams.graph import OUTSIDE
from catq.checker.diagrams.shapes import Diagram
from catq.checker.proof import Step
from catq.rewriting.matching.ordered_graph import Host
from catq.rewriting.matching.regions import Region
from catq.rewriting.matching.searcher import Instance, Site


class Applier:
    """`host` is the circuit with the rewrites so far, numbered as the checker will number it."""

    def __init__(self, circuit: Morphism) -> None:
        self._circuit, self.host = circuit, Host(Diagram.of(circuit))
        self._laws: list[Mapping[str, Any]] = []
        self._numbers: dict[int, int] = {}
        self._rewrites: list[dict[str, Any]] = []
        self._titles: Counter[str] = Counter()

    def apply(self, site: Site) -> None:
        instance, (nodes, inputs, outputs) = site.instance, site.region
        if self._numbers.setdefault(id(instance.lemma), len(self._laws)) == len(self._laws):
            self._laws.append(instance.lemma)
        place = {"gates": list(nodes), "inputs": list(inputs), "outputs": list(outputs)}
        self._rewrites.append({"law": self._numbers[id(instance.lemma)], **instance.data, **place})
        self._titles[instance.title] += 1
        self.host.replace(nodes, inputs, outputs, instance.new)
        if instance.old.phase:
            self.host.phase -= instance.old.phase

    def steps(self, to: Morphism | None = None) -> list[Step]:
        """One step with all the rewrites, or none if there were none. `to` is the result, if that is known."""
        if not self._rewrites:
            return []
        note = "; ".join(title if count == 1 else f"{title} ({count} times)" for title, count in self._titles.items())
        data = {"laws": self._laws, "rewrites": self._rewrites}
        return [Step("law", to or self.host.circuit(self._circuit), data, note=note)]


def inside(op: Morphism, chains: Mapping[int, Sequence[Step]]) -> Instance:
    """The instance that replaces one op by itself with some children rewritten."""
    new = op.with_children([chains[i][-1].to if i in chains else child for i, child in enumerate(op.children)])
    title = "; ".join(dict.fromkeys(step.note for steps in chains.values() for step in steps))
    return shown(op, [Step("inside", new, {"chains": list(chains.items())}, note=title)])


def shown(old: Morphism, steps: Sequence[Step]) -> Instance:
    """The instance that replaces a circuit by the end of a chain from it."""
    new, title = steps[-1].to, "; ".join(dict.fromkeys(step.note for step in steps if step.note))
    lemma = {"left": old, "right": new, "steps": list(steps)}
    return Instance(title, lemma, {"values": {}, "backward": False}, Diagram.of(old), Diagram.of(new))


def at_once(title: str, lemma: Mapping[str, Any], values: Mapping[str, Any], old: Morphism, new: Morphism) -> Step:
    """The step that takes the whole of `old`, the left side of a lemma with these values, to its right side `new`."""
    applier = Applier(old)
    instance = Instance(title, lemma, {"values": dict(values), "backward": False}, Diagram.of(old), Diagram.of(new))
    host = applier.host
    applier.apply(Site(instance, Region(host.ordered(host.ops), host.outputs(OUTSIDE), host.inputs(OUTSIDE))))
    return applier.steps(new)[0]


def at_node(host: Host, node: int, instance: Instance) -> Site:
    return Site(instance, Region([node], host.inputs(node), host.outputs(node)))
