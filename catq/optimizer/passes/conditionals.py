"""The conditional laws, on circuits that still have their structure.

What both branches of a conditional share is factored out, and a compute/uncompute pair loses its controls. A
controlled subroutine is opened only as far as it takes to find such gates, and stays whole if there are none.
Each distinct op is handled once, at any depth. A circuit whose only controlled gate is CX costs nothing.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.expansion import substitute, unfold
from catq.algebra.netlists.netlist import Netlist, is_op
from catq.algebra.terms.boxes import Box, Repeat, Subroutine
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import CX
from catq.algebra.terms.morphism import Choice, Morphism, as_controlled, walk
from catq.analysis.control_lifting import lifted
from catq.analysis.equal_gates import Alphabet
from catq.analysis.parts import Parts
from catq.checker.diagrams.shapes import Diagram
from catq.checker.proof import Step
from catq.checker.steps.branches import branch
from catq.checker.steps.parts import cut, touched
from catq.optimizer.context import Context
from catq.rewriting.laws.deciding import same_diagram
from catq.support.limits import MAX_NESTING

_LARGEST_OPENED = 50_000
_LARGEST_FLATTENED = 1_000_000
_MOST_GROWTH = 16
_MOST_ROUNDS = 64
_NOTE = "conditional laws"


def conditionals(circuit: Morphism, context: Context) -> Sequence[Step]:
    """Factor out what both branches of a conditional share, and lift controls off compute/uncompute pairs."""
    return _Pass(context).circuit(circuit, 0)


class _Pass:
    def __init__(self, context: Context) -> None:
        self._context, self._alphabet = context, Alphabet()
        self._ops: dict[Morphism, list[Step]] = {}
        self._runs: dict[tuple[Netlist, int], Step | None] = {}

    def circuit(self, circuit: Morphism, depth: int) -> list[Step]:
        """Lift controls off the runs of gates, and then look inside each op."""
        netlist = to_netlist(circuit)
        steps = self._open_and_lift(netlist)
        steps += self._inside(_end(netlist, steps), depth)
        return [Step("structure", netlist), *steps] if steps and netlist is not circuit else steps

    def _inside(self, netlist: Netlist, depth: int) -> list[Step]:
        chains = {index: steps for index, op in enumerate(netlist.ops) if (steps := self._op(op, depth + 1))}
        return _in_children(netlist, chains)

    def _op(self, op: Morphism, depth: int) -> list[Step]:
        """The steps to a better op. A conditional becomes a subroutine, in which each gate has its own controls."""
        if not (as_controlled(op)[1].children and depth < MAX_NESTING) or self._context.stopped:
            return []
        if op in self._ops:
            return self._ops[op]
        pattern, body = as_controlled(op)
        if pattern and isinstance(body, Repeat):
            folded = Repeat(body.body.controlled(pattern), body.times)
            steps = self._op(folded, depth + 1)
            steps = [_control_into(body, pattern), *steps] if steps else []
        elif isinstance(op, Choice) and op.size <= _LARGEST_FLATTENED:
            netlist = to_netlist(unfold(op) or op)
            if steps := self.circuit(netlist, depth):
                result = Diagram.of(steps[-1].to).unwrapped().netlist()
                steps = [_unfolding(netlist), *steps, same_diagram(Subroutine(_name(op), result))]
        else:
            chains = {index: steps for index, child in enumerate(op.children) if (steps := self.circuit(child, depth))}
            steps = _in_children(op, chains)
        self._ops[op] = steps
        return steps

    def _open_and_lift(self, netlist: Netlist) -> list[Step]:
        """Open all but the subroutines whose inverse is in sight, and lift; then open those that are left, and lift."""
        steps, gainful = list[Step](), 0
        for is_first in (True, False):
            opened = _opened(netlist, self._undone_in if is_first else lambda _: set())
            if opened is netlist and not is_first:
                break
            lifts = self._lift(opened)
            steps += [_unfolding(opened)] * (opened is not netlist) + lifts
            netlist, gainful = _end(opened, lifts), len(steps) if lifts else gainful
        return steps[:gainful]

    def _undone_in(self, ops: Sequence[Morphism]) -> set[Morphism]:
        """The ops whose body, under its controls, is one op that the body of some op undoes."""
        bodies = {op: body for op in ops if isinstance(body := as_controlled(op)[1], Subroutine | Gate)}
        widths = {body.dom for body in bodies.values() if isinstance(body, Subroutine)}
        letters = {
            op: self._alphabet.letter(b, tuple(range(len(b.dom)))) for op, b in bodies.items() if b.dom in widths
        }
        keys = {letter.key for letter in letters.values()}
        return {op for op, letter in letters.items() if letter.inverse in keys}

    def _lift(self, netlist: Netlist) -> list[Step]:
        """Each round takes one control off each of some runs that do not overlap."""
        steps: list[Step] = []
        while len(steps) < _MOST_ROUNDS and not self._context.stopped and (step := self._round(netlist)):
            steps += step
            netlist = _end(netlist, step)
        return steps

    def _round(self, netlist: Netlist) -> list[Step]:
        if all(op == CX or not isinstance(op, Choice) for op in netlist.ops):
            return []
        numbers, chains = np.arange(len(netlist.op)), {}
        taken = np.zeros(len(numbers), dtype=bool)
        for control, start, end in sorted(_runs(netlist), key=lambda run: run[1] - run[2]):
            if not taken[start:end].any() and (step := self._run(netlist, control, start, end)):
                taken[start:end], numbers[start:end], chains[start] = True, start, [step]
        return Parts(netlist, numbers, lowered=False).replaced(chains, _NOTE) if chains else []

    def _run(self, netlist: Netlist, control: int, start: int, end: int) -> Step | None:
        gates = np.arange(start, end)
        lines = touched(netlist, gates)
        if (key := (cut(netlist, gates, lines), lines.index(control))) not in self._runs:
            self._runs[key] = None if self._context.stopped else lifted(*key, self._alphabet)
        return self._runs[key]


def _runs(netlist: Netlist) -> Iterator[tuple[int, int, int]]:
    """Each line, start and end such that the gates between all have that control, and two have the same lines."""
    controls = [len(pattern) * (len(pattern) > 1 or is_op(body)) for pattern, body in map(as_controlled, netlist.ops)]
    starts: dict[int, int] = {}
    last_seen: dict[frozenset[int], int] = {}
    repeated = -1
    for at, (index, (_, lines)) in enumerate(zip(netlist.op.tolist(), netlist.gates(), strict=True)):
        going_on = {line: starts.pop(line, at) for line in lines[: controls[index]]}
        yield from ((line, start, at) for line, start in starts.items() if start <= repeated)
        if starts := going_on:
            place = frozenset(lines)
            repeated, last_seen[place] = max(repeated, last_seen.get(place, -1)), at
    yield from ((line, start, len(netlist.op)) for line, start in starts.items() if start <= repeated)


def _opened(netlist: Netlist, stays_whole: Callable[[Sequence[Morphism]], set[Morphism]]) -> Netlist:
    """Open the conditionals that are more than one gate and share a control with a neighbour, within a size."""
    for _ in range(MAX_NESTING if netlist.size <= _LARGEST_FLATTENED else 0):
        chosen = _in_company(netlist)
        whole = stays_whole(netlist.ops) if chosen else set()
        bodies = {op: to_netlist(unfold(op) or op) for op in chosen if op not in whole and _may_be_opened(op)}
        if not bodies or len(netlist.op) > _LARGEST_OPENED:
            break
        netlist = substitute(netlist, bodies)
    return netlist


def _may_be_opened(op: Morphism) -> bool:
    """What is stored folded stays so: opening must not multiply the gates that are held."""
    held = sum(len(node.op) if isinstance(node, Netlist) else len(node.children) for node in walk(op))
    return op.size <= min(_LARGEST_OPENED, _MOST_GROWTH * held)


def _in_company(netlist: Netlist) -> set[Morphism]:
    found: set[Morphism] = set()
    choices: dict[Morphism, tuple[str, Morphism]]
    choices = {op: as_controlled(op) for op in netlist.ops if isinstance(op, Choice)}
    if composite := {op for op, (_, body) in choices.items() if op.is_unitary and not isinstance(body, Gate | Box)}:
        previous, shared = netlist.ops[0], set[int]()
        for op, lines in netlist.gates():
            controls = set(lines[: max(1, len(choices[op][0]))] if op in choices else ())
            if shared & controls:
                found |= composite & {previous, op}
            previous, shared = op, controls
    return found


def _in_children(node: Morphism, chains: dict[int, list[Step]]) -> list[Step]:
    if not chains:
        return []
    children = [chains[index][-1].to if index in chains else child for index, child in enumerate(node.children)]
    return [Step("inside", node.with_children(children), {"chains": list(chains.items())}, note=_NOTE)]


def _control_into(repeat: Repeat, pattern: str) -> Step:
    """From a repetition under controls to the repetition of its body under them, with nothing unrolled."""
    folded = Repeat(repeat.body.controlled(pattern), repeat.times)
    chain = []
    if rest := pattern[1:]:
        before = branch(to_netlist(repeat.controlled(pattern)), 0, pattern[0])
        chain = _in_children(before, {0: [_control_into(repeat, rest)]})
    then, otherwise = (chain, []) if pattern[0] == "1" else ([], chain)
    return Step("branches", folded, {"control": 0, "then": then, "otherwise": otherwise}, note=_NOTE)


def _unfolding(to: Netlist) -> Step:
    return Step("structure", to, {"open": "flat"}, note="a control on a circuit is a control on each gate")


def _end(start: Netlist, steps: Sequence[Step]) -> Netlist:
    return to_netlist(steps[-1].to) if steps else start


def _name(op: Morphism) -> str:
    body = as_controlled(op)[1]
    return f"c_{body.name}" if isinstance(body, Subroutine) else "conditional"
