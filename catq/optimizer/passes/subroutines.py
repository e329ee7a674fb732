"""Optimizing a circuit without unfolding it: each distinct body is improved once, wherever and however often it runs.

A *call* is an op that is, or holds, a `Subroutine` or a `Repeat`. The checker's `inside` step replaces the
body of a call, and its `parts` step the gates between calls.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.netlist import Netlist, is_op
from catq.algebra.terms.boxes import Repeat, Subroutine
from catq.algebra.terms.morphism import Choice, Morphism, walk
from catq.analysis.parts import Parts
from catq.checker.proof import Step
from catq.optimizer.context import Context
from catq.optimizer.parts import alternating

Improve = Callable[[Morphism, Context], Sequence[Step]]

_DEEPEST = 80
"""Steps nest as calls do, and stored proofs may nest only so far."""
_MOST_CHECKS = 10_000
"""A proof is a tree, so a body is checked once for each distinct chain of callers. This bounds how often."""


def subroutines(circuit: Morphism, context: Context, improve: Improve) -> Sequence[Step]:
    """Run `improve` on each distinct stretch of gates that holds no call. No steps if the circuit has no call."""
    return _Calls(circuit, context, improve).improved() if _has_call(circuit) else []


def _has_call(circuit: Morphism) -> bool:
    return any(isinstance(node, Subroutine | Repeat) for node in walk(circuit))


class _Calls:
    """The graph of who calls whom, with equal circuits as one node."""

    def __init__(self, root: Morphism, context: Context, improve: Improve) -> None:
        self._root, self._context, self._improve = root, context, improve
        self._callers: set[Morphism] = set()
        for node in walk(root):
            if isinstance(node, Subroutine | Repeat) or not self._callers.isdisjoint(node.children):
                self._callers.add(node)
        self._first: dict[Morphism, Morphism] = {}
        self._forms: dict[Morphism, Morphism] = {}
        self._order = list(walk(root, lambda node: [child for _, child, _ in self._inner(node)]))
        self._steps: dict[Morphism, list[Step]] = {}
        self._stretches: dict[tuple[Morphism, bool, float], Sequence[Step]] = {}

    def _form(self, node: Morphism) -> Morphism:
        """The node itself if it is one op, and else its netlist."""
        if node not in self._forms:
            self._forms[node] = node if is_op(node) else to_netlist(node)
        return self._forms[node]

    def _inner(self, node: Morphism) -> list[tuple[int, Morphism, int]]:
        """The children to look into: the place of each, the first equal circuit seen, and how often it runs."""
        if node not in self._callers:
            return []
        form = self._form(node)
        if isinstance(form, Netlist):
            found = [(at, op, int(form.uses[at])) for at, op in enumerate(form.ops) if op in self._callers]
        else:
            times = form.times if isinstance(form, Repeat) else 1
            found = [(at, child, times) for at, child in enumerate(form.children) if child.size]
        return [(at, self._first.setdefault(child, child), runs) for at, child, runs in found]

    def improved(self) -> list[Step]:
        """Callers say how often each node runs and whether under a control. Then callees are improved first."""
        runs, checks, depth = Counter({self._root: 1}), Counter({self._root: 1}), Counter[Morphism]()
        controlled: set[Morphism] = set()
        for node in reversed(self._order):
            for _, child, times in self._inner(node):
                runs[child] += runs[node] * times
                checks[child] += checks[node]
                depth[child] = max(depth[child], depth[node] + 1)
                if node in controlled or isinstance(node, Choice):
                    controlled.add(child)
        for node in self._order:
            worth_it = runs[node] and checks[node] <= _MOST_CHECKS and depth[node] <= _DEEPEST
            if worth_it and not self._context.stopped:
                tolerance = self._context.tolerance / min(len(self._order) * runs[node], 2**1000)
                self._steps[node] = self._better(node, node in controlled, tolerance)
        return self._steps.get(self._root, [])

    def _better(self, node: Morphism, controlled: bool, tolerance: float) -> list[Step]:
        """Steps to a cheaper node. A body that is cheaper alone may cost more under a control, and is then left."""
        if node in self._callers:
            steps = self._with_callees(node)
            if isinstance(caller := steps[-1].to if steps else node, Netlist):
                steps += self._between_calls(caller, controlled, tolerance)
        else:
            steps = list(self._stretch(node, controlled, tolerance))
        return steps if steps and self._context.key(steps[-1].to) < self._context.key(node) else []

    def _with_callees(self, node: Morphism) -> list[Step]:
        form = self._form(node)
        steps = [] if form is node else [Step("structure", form)]
        chains = {at: self._steps[child] for at, child, _ in self._inner(node) if self._steps.get(child)}
        if chains:
            children = [chains[at][-1].to if at in chains else child for at, child in enumerate(form.children)]
            data = {"chains": list(chains.items())}
            steps.append(Step("inside", form.with_children(children), data, note="inside the subroutines"))
        return steps

    def _between_calls(self, netlist: Netlist, controlled: bool, tolerance: float) -> list[Step]:
        is_call = np.array([_has_call(op) for op in netlist.ops], dtype=bool)
        parts, chains = Parts(netlist, alternating(netlist, is_call[netlist.op]), lowered=False), {}
        between = parts.even
        for part in between:
            stretch = parts.cut(part)
            steps = self._stretch(stretch, controlled, tolerance / len(between))
            if steps and isinstance(steps[-1].to, Netlist) and steps[-1].to.frame == stretch.frame:
                chains[part] = steps
        return parts.replaced(chains, "between the subroutines")

    def _stretch(self, gates: Morphism, controlled: bool, tolerance: float) -> Sequence[Step]:
        """A control makes the global phase observable, and allows no measurement."""
        key, context = (gates, controlled, tolerance), self._context
        if key not in self._stretches and not context.stopped:
            exact_phase, ancillas = context.exact_phase or controlled, context.ancillas and not controlled
            inner = replace(context, exact_phase=exact_phase, ancillas=ancillas, tolerance=tolerance)
            self._stretches[key] = self._improve(gates, inner)
        return self._stretches.get(key, [])
