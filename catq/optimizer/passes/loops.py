"""Moving rotations and resets past loops, after Amy and Lunderville (arXiv:2410.23493).

A rotation passes a loop if it commutes with the body, and can then meet another. A reset passes one that leaves its
qubit 0, and the body loses the gates that do nothing to such a qubit. The prover shows each fact about a body.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.effects import Reset
from catq.algebra.terms.flow import While
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.morphism import Morphism, Trait, as_controlled
from catq.analysis.parts import Parts
from catq.checker.diagrams.shapes import Diagram
from catq.checker.proof import Step
from catq.checker.senses import Claim, Sense
from catq.checker.steps.flow import with_each_block
from catq.optimizer.context import Context
from catq.optimizer.passes.merge import merged

_Gate = tuple[Morphism, tuple[int, ...]]
_LARGEST, _LARGEST_BODY = 20_000, 2000
_LOOK_BACK, _LONGEST_CONE, _MOST_TRIES = 200, 12, 64
_METHODS = ("structure", "pauli", "samples", "channels", "path_sum")


def across_loops(circuit: Morphism, context: Context) -> Sequence[Step]:
    """Make each move that leaves a cheaper circuit once its rotations are merged."""
    if not circuit.traits & Trait.FOREIGN or circuit.size > _LARGEST:
        return []
    netlist, steps, tries = to_netlist(circuit), list[Step](), _MOST_TRIES * (1 + context.work)
    if not any(isinstance(op, While) for op in netlist.ops):
        return []
    best = context.key(merged(netlist, 0.0))
    while tries > 0 and not context.stopped:
        for move in _moves(netlist):
            tries -= 1
            if (key := context.key(merged(move.result, 0.0))) < best and (found := move.steps(context)):
                netlist, best, steps = move.result, key, steps + found
                break
            if tries <= 0:
                break
        else:
            break
    return steps


class _Move:
    """The gates `cone` leave the first of them last, as `passing`, which then passes the loop that stands at `loop`."""

    def __init__(self, netlist: Netlist, cone: list[int], loop: int, passing: list[_Gate], new: Morphism) -> None:
        gates, self._netlist, self._cone, self._loop = list(netlist.gates()), netlist, cone, loop
        self._staying = [gates[at] for at in cone[1:]]
        self._start = [gate for at, gate in enumerate(gates[:loop]) if at not in cone] + self._staying
        self._passing, self._old, self._new, self._end = passing, gates[loop], (new, gates[loop][1]), gates[loop + 1 :]
        self.result = self._built([*self._start, self._new, *passing, *self._end])

    def _built(self, gates: list[_Gate]) -> Netlist:
        return Diagram(self._netlist.frame, gates, self._netlist.phase).netlist().but(registers=self._netlist.registers)

    def steps(self, context: Context) -> list[Step]:
        """Empty if the prover does not show that the gates pass the body."""
        from catq.prover.method import Problem

        count = len(self._passing)
        ready = self._built([*self._start, *self._passing, self._old, *self._end])
        parts = Parts(ready, np.repeat([0, 1, 2], [len(self._start), count + 1, len(self._end)]), lowered=False)
        before = parts.cut(1)
        *passing, (_, lines) = before.gates()
        after = Diagram(before.frame, [(self._new[0], lines), *passing]).netlist()
        (left,), (right,) = with_each_block(before, count), with_each_block(after, 0)
        claim = Claim(Sense.CHANNEL, 0.0, context.deadline)
        if (chain := Problem(left, right, claim, _METHODS).solve().steps) is None:
            return []
        passed = parts.replaced(
            {1: [Step("flow", after, {"gates": (count, 0), "chains": [list(chain)]})]}, "past a loop"
        )
        return [*self._to_the_loop(ready), *passed]

    def _to_the_loop(self, ready: Netlist) -> list[Step]:
        if not self._staying:
            return [Step("structure", ready)]
        numbers = [1 if at in self._cone else 0 if at < self._loop else 2 for at in range(len(self._netlist.op))]
        parts = Parts(self._netlist, np.array(numbers), lowered=False)
        own = {line: at for at, line in enumerate(parts.lines(1))}
        gates = [(op, tuple(own[line] for line in lines)) for op, lines in self._staying + self._passing]
        return parts.replaced({1: [Step("pauli", Diagram(parts.cut(1).frame, gates).netlist())]})


def _moves(netlist: Netlist) -> Iterator[_Move]:
    gates = list(netlist.gates())
    for loop, (op, lines) in enumerate(gates):
        if not isinstance(op, While) or op.size > _LARGEST_BODY or not to_netlist(op.body).frame.is_plain:
            continue
        for at in range(loop - 1, max(loop - _LOOK_BACK, -1), -1):
            gate, own = gates[at]
            if not (gate == Reset or _is_rotation(gate)) or not (cone := _cone(gates, at, loop)):
                continue
            if gate != Reset:
                rest = [gates[each] for each in cone[1:]]
                passing = [*((each.dagger(), wires) for each, wires in reversed(rest)), gates[at], *rest]
                if any(line in lines for _, wires in passing for line in wires):
                    yield _Move(netlist, cone, loop, passing, op)
            elif cone == [at] and own[0] in lines and (body := _with_zero(op.body, lines.index(own[0]))) is not None:
                yield _Move(netlist, cone, loop, [gates[at]], op.with_children([body]))


def _is_rotation(op: Morphism) -> bool:
    gate = as_controlled(op)[1]
    return isinstance(gate, Gate) and (bool(gate.angles) or _is_diagonal(gate))


def _is_diagonal(op: Morphism) -> bool:
    return isinstance(op, Gate) and len(op.dom) == 1 and not op.euler[0]


def _cone(gates: Sequence[_Gate], first: int, loop: int) -> list[int]:
    """A gate, and those before the loop that come after it on some path. Empty if they are many or not all unitary."""
    cone, lines = [first], set(gates[first][1])
    for at in range(first + 1, loop):
        if not lines.isdisjoint(gates[at][1]):
            if not gates[at][0].is_unitary or len(cone) > _LONGEST_CONE:
                return []
            cone.append(at)
            lines.update(gates[at][1])
    return cone


def _with_zero(body: Morphism, line: int) -> Netlist | None:
    """The body for a line that holds 0, if it is only ever a control or turned about Z."""
    diagram, kept = Diagram.of(body), []
    for op, lines in diagram.gates:
        pattern, gate = as_controlled(op)
        if line not in lines:
            kept.append((op, lines))
        elif (port := lines.index(line)) < len(pattern):
            if pattern[port] == "0":
                kept.append((gate.controlled(pattern[:port] + pattern[port + 1 :]), lines[:port] + lines[port + 1 :]))
        elif not _is_diagonal(gate):
            return None
    return diagram._replace(gates=kept).netlist()
