"""Rewriting until no law applies, within limits."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Iterable, Mapping, Sequence

from catq.algebra.counting.outline import stored_size
from catq.algebra.terms.morphism import Choice, Morphism
from catq.checker.diagrams.graph import OUTSIDE
from catq.checker.proof import Step
from catq.formats import as_morphism
from catq.formats.notes import note
from catq.rewriting.files.library import simplifying
from catq.rewriting.laws.law import Law
from catq.rewriting.matching.applier import Applier, at_node, inside, shown
from catq.rewriting.matching.finder import Finder, require_determined
from catq.rewriting.matching.ordered_graph import Host
from catq.rewriting.matching.searcher import Instance, Site
from catq.rewriting.strategies.no_control import without_control
from catq.rewriting.strategies.one_rewrite import Rewriting, as_law, checked, not_too_deep
from catq.rewriting.strategies.powers import without_rounds
from catq.support.arguments import deadline, whole
from catq.support.limits import MAX_GATES, MAX_NESTING

Laws = Law | str | Iterable[Law | str] | Mapping[str, Law]

_LONGEST_STEP_BY_STEP = 40
_MOST_SINGLE_STEPS = 100


@not_too_deep
def rewrite(
    circuit: object, laws: Laws | None = None, *, limit: int | None = None, seconds: float | None = None
) -> Rewriting:
    """Apply laws until none applies, or there have been `limit` rewrites, or `seconds` have passed.

    The default laws each simplify, and make a `Repeat` smaller without unrolling it. The default limit is 1,000 and
    20 for each gate. While the circuit is short, each rewrite is a step of the proof. A long one is rewritten in one
    step, in time linear in its length.
    """
    start = as_morphism(circuit)
    limit = 1000 + 20 * min(start.size, MAX_GATES) if limit is None else whole(limit, "the limit")
    run = _Run(simplifying() if laws is None else usable_laws(laws), limit, deadline(seconds), built_in=laws is None)
    steps = run.step_by_step(start)
    if run.stopped == "done" and laws is None:
        run.stopped = ""
    if not run.stopped:
        steps += run.all_at_once(steps[-1].to if steps else start, False, 0)
    return checked(start, steps, run.keeps_phase, run.stopped or "done", run.count)


def proposed(circuit: Morphism, laws: Sequence[Law], exact_phase: bool, until: float) -> list[Step]:
    """The steps of rewriting by these laws and those of powers and flags, for a caller that has them checked."""
    run = _Run(laws, 100 + 20 * stored_size(circuit), until, built_in=True)
    try:
        steps = run.all_at_once(circuit, exact_phase, 0)
    except RecursionError:
        return []
    if run.stopped == "limit":
        note(f"the laws still applied after {run.count:,} rewrites, so they are not used")
    return [] if run.stopped == "limit" else steps


def as_laws(laws: Laws) -> list[Law]:
    if isinstance(laws, Mapping):
        return [as_law(law) for law in laws.values()]
    return [as_law(law) for law in (laws if isinstance(laws, Iterable) and not isinstance(laws, str) else [laws])]


def usable_laws(laws: Laws) -> list[Law]:
    """The laws, if a match of each says what its other side is."""
    for law in (found := as_laws(laws)):
        require_determined(law)
    return found


class _Run:
    def __init__(self, laws: Sequence[Law], limit: int, deadline: float, built_in: bool) -> None:
        self._laws, self._limit, self._deadline, self._finder = laws, limit, deadline, Finder()
        self._insides: dict[tuple[Morphism, bool], Instance | None] = {}
        self._built_in = built_in
        self.count, self.stopped, self.keeps_phase = 0, "", True

    def _on_time(self) -> bool:
        if time.monotonic() >= self._deadline:
            self.stopped = self.stopped or "time"
        return not self.stopped

    def _admit(self, site: Site) -> bool:
        """Count a rewrite, unless it is one too many."""
        if self.count >= self._limit:
            self.stopped = "limit"
            return False
        self.count += 1
        self.keeps_phase &= site.instance.keeps_phase
        return True

    def step_by_step(self, circuit: Morphism) -> list[Step]:
        """The first match of the first law that has one, again and again, for as long as the circuit is short."""
        finder, steps, seen = self._finder, list[Step](), {circuit}
        while circuit.size <= _LONGEST_STEP_BY_STEP and len(steps) < _MOST_SINGLE_STEPS and self._on_time():
            found = (match for law in self._laws for match in finder.matches(circuit, law))
            if (match := next((each for each in found if finder.changes(each._site)), None)) is None:
                self.stopped = "done"
            elif (step := match._step()).to in seen:
                self.stopped = "cycle"
            elif self._admit(match._site):
                seen.add(step.to)
                steps.append(step)
                circuit = step.to
        return steps

    def all_at_once(self, circuit: Morphism, controlled: bool, depth: int) -> list[Step]:
        """Sweep the gates until a sweep changes nothing. What a rewrite touches is looked at again at once."""
        applier = Applier(circuit)
        host, laws = applier.host, [law for law in self._laws if law._equation.keeps_phase or not controlled]
        changed = True
        while changed and not self.stopped:
            changed, pending = False, deque((node, False) for node in [OUTSIDE, *host.ordered(host.ops)])
            while pending and self._on_time():
                node, again = pending.popleft()
                if site := self._site(host, node, laws, again, controlled, depth):
                    changed, first = True, host.made
                    applier.apply(site)
                    touched = [*(node for node, _ in site.region.inputs), *range(first, host.made)]
                    pending.extendleft((near, True) for near in reversed(touched))
        return applier.steps()

    def _site(
        self, host: Host, node: int, laws: Sequence[Law], again: bool, controlled: bool, depth: int
    ) -> Site | None:
        """A rewrite inside the node, or else one that starts at it."""
        if node != OUTSIDE and node not in host.ops:
            return None
        if node != OUTSIDE and (instance := self._inside(host.ops[node], controlled, depth)):
            return at_node(host, node, instance)
        for law in laws:
            if site := next(self._finder.sites(law, host, node, again, changing=True), None):
                return site if self._admit(site) else None
        return None

    def _inside(self, op: Morphism, controlled: bool, depth: int) -> Instance | None:
        """Each distinct op has its children rewritten once, however often it is used."""
        if not op.children or depth >= MAX_NESTING:
            return None
        if (op, controlled) not in self._insides:
            inner = controlled or isinstance(op, Choice)
            chains = {index: self.all_at_once(child, inner, depth + 1) for index, child in enumerate(op.children)}
            chains = {index: steps for index, steps in chains.items() if steps}
            if chains:
                self._insides[op, controlled] = inside(op, chains)
            else:
                steps = (without_rounds(op) or without_control(op)) if self._built_in else []
                self._insides[op, controlled] = shown(op, steps) if steps else None
                self.count += bool(steps)
        return self._insides[op, controlled]
