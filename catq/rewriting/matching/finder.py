"""Where a law applies in a circuit, conditionals and subroutines included, and applying it there."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from catq.algebra.netlists.netlist import Frame
from catq.algebra.terms.boxes import Box
from catq.algebra.terms.morphism import Choice, Morphism, walk
from catq.checker.diagrams.graph import OUTSIDE
from catq.checker.diagrams.shapes import Diagram
from catq.checker.proof import Step
from catq.rewriting.laws.law import Law
from catq.rewriting.laws.pattern import ENDS, MARK, variable
from catq.rewriting.matching.applier import Applier, at_node, inside
from catq.rewriting.matching.ordered_graph import Host
from catq.rewriting.matching.searcher import Searcher, Site
from catq.rewriting.readable import brief, laid_out
from catq.support.errors import CatqError
from catq.support.limits import MAX_NESTING

Path = tuple[tuple[int, int], ...]


@dataclass(frozen=True, eq=False, repr=False)
class Match:
    """A place where a law applies.

    `path` leads into the circuit: each entry is the number of a gate of `to_netlist`, and the number of its
    branch or body. `gates` numbers the gates that are matched there, and `values` gives the law's variables.
    """

    law: Law
    path: Path
    gates: tuple[int, ...]
    values: Mapping[str, Any]
    _circuit: Morphism
    _site: Site

    def __repr__(self) -> str:
        old, new = (brief(laid_out(side)) for side in (self._site.instance.old, self._site.instance.new))
        within = "".join(f" in part {child} of gate {gate}" for gate, child in reversed(self.path))
        return f"<Match of {self.law._title} at gates {list(self.gates)}{within}: {old} = {new}>"

    def _step(self) -> Step:
        """Rewrite at the end of the path, and then put each child back in its op."""
        appliers = [Applier(self._circuit)]
        for gate, child in self.path:
            appliers.append(Applier(appliers[-1].host.ops[gate].children[child]))
        appliers[-1].apply(self._site)
        for (gate, child), outer, inner in reversed(list(zip(self.path, appliers, appliers[1:], strict=False))):
            outer.apply(at_node(outer.host, gate, inside(outer.host.ops[gate], {child: inner.steps()})))
        return appliers[0].steps()[0]


def require_determined(law: Law) -> None:
    if free := law._free:
        raise CatqError(f"{law._title}: a match does not say what {free[0]} is; give it with `where({free[0]}=...)`")


class Finder(Searcher):
    """Lists matches: those in the circuit itself from first gate to last, and then those inside its gates."""

    def __init__(self, patient: bool = False) -> None:
        super().__init__(patient)
        self._hosts: dict[Morphism, Host] = {}
        self._barren: set[tuple[Law, Morphism, bool]] = set()
        self._kept_out = False

    def matches(self, circuit: Morphism, law: Law) -> Iterator[Match]:
        require_determined(law)
        for path, host, site in self._within(circuit, law, (), False):
            gates = tuple(sorted(node for node in site.region.nodes if not isinstance(host.ops[node], ENDS)))
            yield Match(law, path, gates, site.instance.values or {}, circuit, site)

    def _within(self, term: Morphism, law: Law, path: Path, controlled: bool) -> Iterator[tuple[Path, Host, Site]]:
        if (law, term, controlled) in self._barren or len(path) > MAX_NESTING:
            return
        if controlled and not law._equation.keeps_phase:
            self._kept_out = True
            return
        if term not in self._hosts:
            self._hosts[term] = Host(Diagram.of(term))
        host, seen, found = self._hosts[term], set(), False
        for node in [OUTSIDE, *host.ordered(host.ops)]:
            for site in self.sites(law, host, node):
                if (key := self._outcome(site)) not in seen:
                    seen.add(key)
                    found = True
                    yield path, host, site
        for node, op in host.ops.items():
            for index, child in enumerate(op.children):
                for result in self._within(child, law, (*path, (node, index)), controlled or isinstance(op, Choice)):
                    found = True
                    yield result
        if not found:
            self._barren.add((law, term, controlled))

    def _outcome(self, site: Site) -> object:
        """What two ways to match the same gates share if they give the same circuit."""
        (nodes, inputs, outputs), new = site.region, site.instance.new
        starts, ends = (
            tuple(line for _, line in sorted(zip(wires, lines, strict=True)))
            for wires, lines in ((inputs, new.frame.inputs), (outputs, new.frame.outputs))
        )
        frame = Frame(new.frame.lines, starts, ends, new.frame.zeros)
        return frozenset(nodes), frozenset(inputs), self.shapes.shape(new._replace(frame=frame))

    def failure(self, law: Law) -> str:
        """Why the search for a law, just made, found nothing."""
        kept_out = "; it does not keep the global phase, so it is not tried under a control" * self._kept_out
        return self._cause(law) + kept_out

    def _cause(self, law: Law) -> str:
        if self.obstacle:
            return self.obstacle
        if self.nearest is None:
            ops = [law._pattern.graph.ops[root] for root in law._pattern.roots]
            met = {kind for host in self._hosts.values() for kind in host.ends}
            missing = [op for op in ops if isinstance(op, ENDS) and type(op) not in met] or ops
            return f"nothing in the circuit fits {_named(missing[0])}" if missing else "no wires fit it"
        partial, spot = self.nearest
        host, (inputs, outputs) = partial.scopes[spot.scope].host, partial.known(spot)
        placed = [node for place, nodes in partial.placed.items() if not place.scope for node in nodes]
        so_far = " and ".join(brief(partial.scopes[0].host.ops[node]) for node in placed[:3])
        after = [host.target[wire][0] for group in inputs for wire in group or ()]
        near = after or [wire[0] for group in outputs for wire in group or ()]
        there = ", ".join(dict.fromkeys("no gate" if node == OUTSIDE else brief(host.ops[node]) for node in near))
        where = "in a branch" if spot.scope else "after that" if after else "before that" if near else "beside that"
        wanted = f"it matches {so_far} at gate {placed[0]}, and needs {_named(partial.op(spot))} {where}"
        there += " on other wires" * (there == _named(partial.op(spot)))
        return f"{wanted}, where the circuit has {there}" if there else wanted


def _named(op: Morphism) -> str:
    """A part of a pattern, as the law has it."""
    names = {Box(node.name, node.dom): name for node in walk(op) if (name := variable(node)) and isinstance(node, Box)}
    text = type(op).__name__ if isinstance(op, ENDS) else brief(op, dict(names.items()))
    for name in op.symbols:
        text = text.replace(f"symbol({str(name)!r})", name.removeprefix(MARK))
    return text
