"""Branches that a compiler has routed, each in its own way, are put back as the other circuit has them.

Such a branch borrows wires for its swaps, and leaves them as it found them. Which of its wires are the real ones is
known only once all that comes before it has cancelled.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.terms.effects import If
from catq.algebra.terms.flow import Switch
from catq.algebra.terms.morphism import Id, Morphism
from catq.analysis.parts import Parts
from catq.checker.proof import Step
from catq.checker.senses import Rejected
from catq.checker.steps.windows import Zipper
from catq.prover.method import Problem
from catq.prover.windows.zipping import Seed, Zipping, is_ready


class _Match(NamedTuple):
    """Gate `place` of one circuit should be `model`, an op of the other, on these of its own wires."""

    side: int
    place: int
    model: If | Switch
    ports: list[int]


def rerouted(problem: Problem, zipping: Zipping) -> list[list[Step]]:
    """For each circuit, steps to one whose branches are like the other's. This uses up `zipping`."""
    matches = []
    while found := next(_stalled(zipping.state), None):
        match, (side, number) = found
        state, run = zipping.state, zipping.state.runs[side][number]
        lines = tuple(run.lines[port] for port in match.ports)
        state.runs[side][number] = run._replace(lines=lines, fence=match.model)
        for line in set(run.lines).difference(lines):
            state.queues[side][line].remove(number)
        matches.append(match)
        zipping.accept(state, (), [ours for line in run.lines for ours in state.windows[side][line].lines[0]])
        zipping.run()
    part = problem.about(problem.left, problem.right, tolerance=problem.claim.tolerance / 4 / max(1, len(matches)))
    sides = enumerate((problem.left, problem.right))
    return [_replaced(part, circuit, [m for m in matches if m.side == side]) for side, circuit in sides]


def _stalled(state: Zipper) -> Iterator[tuple[_Match, Seed]]:
    """Two branching ops that wait for each other, of which one has all the wires of the other."""
    for side in (1, 0):
        for number in dict.fromkeys(state.next_on(1 - side, line) for line in range(len(state.ends))):
            if number is None or not isinstance(model := state.runs[1 - side][number].fence, If | Switch):
                continue
            windows = [state.windows[1 - side][line] for line in state.runs[1 - side][number].lines]
            if not is_ready(state, (1 - side, number)) or any(window.width > 1 for window in windows):
                continue
            lines = [window.lines[side][0] for window in windows]
            if (other := state.next_on(side, lines[0])) is None:
                continue
            run = state.runs[side][other]
            if run.fence is None or (type(run.fence), run.fence.label) != (type(model), model.label):
                continue
            if set(lines) <= set(run.lines) and (run.fence, list(run.lines)) != (model, lines):
                ports = [run.lines.index(line) for line in lines]
                if ports[: model.tested] == list(range(model.tested)):
                    yield _Match(side, run.places[0], model, ports), (side, other)


def _replaced(problem: Problem, circuit: Morphism, matches: Sequence[_Match]) -> list[Step]:
    netlist, chains = lower(circuit), {}
    marks = np.isin(np.arange(len(netlist.op)), [match.place for match in matches])
    parts = Parts(netlist, 2 * np.cumsum(marks) - marks)
    for match in matches:
        alone = parts.cut(part := int(parts.numbers[match.place]))
        widened = _widened(problem, alone.ops[0], match)
        narrow = Netlist(alone.dom, [match.model.on(*alone.wires[match.ports].tolist())])
        inside = Step("inside", alone.with_children([widened.to]), {"chains": [(0, [widened])]})
        chains[part] = [inside, Step("structure", narrow, {"open": "narrow"})]
    return parts.replaced(chains, "branches do the same, whatever wires they borrow")


def _widened(problem: Problem, op: Morphism, match: _Match) -> Step:
    """The step that gives an op the model's blocks, on its own wires."""
    outer = 0 if match.model.inclusive else match.model.tested
    place, blocks, chains = np.array(match.ports[outer:], dtype=np.int32) - outer, [], []
    for index, (own, wanted) in enumerate(zip(op.children, map(to_netlist, match.model.children), strict=True)):
        block = wanted.but(frame=Frame.plain(own.dom), wires=place[wanted.wires]) if len(wanted.op) else Id(own.dom)
        blocks.append(block)
        if block != own:
            steps = problem.about(own, block, sense=problem.claim.of_child(op, op).sense).solve().steps
            if steps is None:
                raise Rejected("two branches in the same place were not shown to be equal")
            chains.append((index, steps))
    return Step("inside", op.with_children(blocks), {"chains": chains})
