"""Products of Pauli rotations, such as Trotter steps, synthesized from their Paulis and not from ladders of gates.

A long subroutine is synthesized by itself, so that others with the same Paulis can share its network. One that runs
several times stays folded, and is proved once. Short ones are opened, and synthesized with their neighbours.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.expansion import expand, substitute, unfold
from catq.algebra.netlists.netlist import Netlist, is_op
from catq.algebra.netlists.rotations import PauliRotation, Unordered
from catq.algebra.terms.boxes import Repeat, Subroutine
from catq.algebra.terms.effects import If
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.morphism import Choice, Morphism, as_controlled, walk
from catq.analysis.parts import Parts
from catq.checker.proof import Step
from catq.optimizer.context import Context
from catq.optimizer.parts import alternating
from catq.optimizer.passes.merge import merged
from catq.optimizer.rotations.library import Library
from catq.prover.reordering import choosing

_LONG = 24
"""The gates of a subroutine that is synthesized by itself. A rotation counts as one."""
_MOST_UNFOLDED = 100
"""What comes to more gates than this by running several times stays folded."""
_MOST_FLAT = 1_000_000
_DEEPEST = 40
_NOTE = "synthesize the Pauli rotations"


def rotations(circuit: Morphism, context: Context) -> Sequence[Step]:
    """Choose the order of each open product, and synthesize the rotations. An order can be chosen only at the start."""
    if not any(isinstance(node, PauliRotation | Unordered) for node in walk(circuit)):
        return []
    library = Library(context)
    products = {(node.name, len(node.body.op)): node for node in walk(circuit) if isinstance(node, Unordered)}
    steps = choosing(circuit, {key: library.order(product) for key, product in products.items()})
    return steps + _Compiler(library, context).steps(steps[0].to if steps else circuit, context.tolerance / 2)


def rotation_share(circuit: Morphism) -> float:
    """About what share of a circuit's CX gates its Pauli rotations come to."""
    gates: dict[Morphism, tuple[int, int]] = {}
    for node in walk(circuit):
        body = as_controlled(node)[1]
        if isinstance(node, Netlist):
            runs = node.uses.tolist()
        else:
            runs = [node.times if isinstance(node, Repeat) else 1] * len(node.children)
        if isinstance(body, Gate):
            own = 2 * (len(node.dom) - 1)
            gates[node] = own * isinstance(body, PauliRotation), own
        else:
            inner = [
                (times * gates[child][0], times * gates[child][1])
                for times, child in zip(runs, node.children, strict=True)
            ]
            gates[node] = sum(each for each, _ in inner), sum(each for _, each in inner)
    return gates[circuit][0] / max(1, gates[circuit][1])


class _Compiler:
    def __init__(self, library: Library, context: Context) -> None:
        self._library, self._context = library, context
        self._holds: dict[Morphism, bool] = {}
        self._folds: dict[Morphism, bool] = {}
        self._chains: dict[tuple[Morphism, float], list[Step]] = {}

    def _holds_rotations(self, node: Morphism) -> bool:
        if isinstance(node, Gate):
            return isinstance(node, PauliRotation)
        if node not in self._holds:
            self._holds[node] = any(isinstance(inner, PauliRotation) for inner in walk(node))
        return self._holds[node]

    def _folded(self, netlist: Netlist) -> list[bool]:
        """Which ops must be entered by a step of their own: those that run often, branch, or hold such an op."""
        return [
            not isinstance(op, Gate)
            and self._holds_rotations(op)
            and (
                (uses > 1 + 6 * (op.size < _LONG) and op.size > 1 and uses * op.size > _MOST_UNFOLDED)
                or self._has_fold(op)
            )
            for op, uses in zip(netlist.ops, netlist.uses.tolist(), strict=True)
        ]

    def _has_fold(self, op: Morphism) -> bool:
        def parts(node: Morphism) -> Sequence[Morphism]:
            return [child for child in node.children if not isinstance(child, Gate) and child not in self._folds]

        for node in [] if op in self._folds else list(walk(op, parts)):
            if isinstance(node, If) or (isinstance(node, Repeat) and node.size > _MOST_UNFOLDED):
                self._folds[node] = True
            elif isinstance(node, Subroutine):
                self._folds[node] = any(self._folded(to_netlist(node.body)))
            else:
                self._folds[node] = any(self._folds.get(child, False) for child in node.children)
        return self._folds[op]

    def steps(self, node: Morphism, tolerance: float, depth: int = 0) -> list[Step]:
        """The chain from a circuit that may round by so much."""
        if (node, tolerance) not in self._chains:
            is_open = self._holds_rotations(node) and depth < _DEEPEST
            self._chains[node, tolerance] = self._from(node, tolerance, depth + 1) if is_open else []
        return self._chains[node, tolerance]

    def _from(self, node: Morphism, tolerance: float, depth: int) -> list[Step]:
        netlist = to_netlist(node)
        if not any(folded := self._folded(netlist)):
            return self._flat_steps(netlist, tolerance)
        if is_op(node):
            return self._entered(node, tolerance, depth)
        steps, calls = [] if netlist is node else [Step("structure", netlist)], np.array(folded)
        numbers, each = alternating(netlist, calls[netlist.op]), tolerance / 2 / len(netlist.op)
        steps += _inside(
            netlist, {at: self._entered(netlist.ops[at], each, depth) for at in np.flatnonzero(calls).tolist()}
        )
        caller = steps[-1].to if steps else netlist
        assert isinstance(caller, Netlist)
        parts = Parts(caller, numbers, lowered=False)
        stretches = {part: parts.cut(part) for part in parts.even}
        chains = {part: self.steps(stretch, each, depth) for part, stretch in stretches.items()}
        return steps + parts.replaced(
            {
                part: chain
                for part, chain in chains.items()
                if chain and to_netlist(chain[-1].to).frame == stretches[part].frame
            },
            _NOTE,
        )

    def _entered(self, op: Morphism, tolerance: float, depth: int) -> list[Step]:
        """Steps to another op. Controls first move inside, where only the rotations need them."""
        if isinstance(op, Choice):
            pattern, body = as_controlled(op)
            if not pattern or op.size > _MOST_FLAT:
                return []
            if isinstance(body, Repeat):
                moved: Morphism = Repeat(body.body.controlled(pattern), body.times)
            else:
                moved = Subroutine("controlled", unfold(op) or op)
            return [Step("structure", moved, {"open": "flat"}), *self._entered(moved, tolerance, depth)]
        each = tolerance / min(max(2, op.times if isinstance(op, Repeat) else 1), 2**1000)
        return _inside(op, {at: self.steps(child, each, depth) for at, child in enumerate(op.children)})

    def _flat_steps(self, netlist: Netlist, tolerance: float) -> list[Step]:
        return [Step("pauli", self._flat(netlist, tolerance), note=_NOTE)] if netlist.size <= _MOST_FLAT else []

    def _flat(self, circuit: Morphism, tolerance: float) -> Netlist:
        """Long subroutines by themselves, the stretches between them, and then the seams."""
        netlist = to_netlist(circuit)
        alone = not _is_mirrored_pair(netlist)

        def opened(op: Morphism) -> Morphism | None:
            return unfold(op) if self._holds_rotations(op) and not (alone and _is_long(op)) else None

        netlist = expand(netlist, opened)
        calls = {op for op in netlist.ops if _is_long(op) and self._holds_rotations(op)}
        is_fence = np.array([not _is_simple(op) for op in netlist.ops], dtype=bool)
        parts = Parts(netlist, alternating(netlist, is_fence[netlist.op]), lowered=False)
        each, chains = tolerance / 2 / max(1, len(netlist.op)), {}
        for part in parts.even:
            if not self._context.stopped and rotation_share(piece := parts.cut(part)) >= 0.5:
                chains[part] = [Step("pauli", self._library.synthesized(piece, each))]
        pieces = len(calls) + len(parts.even)
        result = to_netlist(parts.replaced(chains)[0].to) if chains else netlist
        result = substitute(result, {op: self._flat(unfold(op) or op, each) for op in calls})
        if pieces > 1 and all(_is_simple(op) or not op.is_unitary or not op.children for op in result.ops):
            return merged(result, tolerance / 2)
        return result


def _inside(node: Morphism, chains: dict[int, list[Step]]) -> list[Step]:
    if not (chains := {at: chain for at, chain in chains.items() if chain}):
        return []
    children = [chains[at][-1].to if at in chains else child for at, child in enumerate(node.children)]
    return [Step("inside", node.with_children(children), {"chains": list(chains.items())}, note=_NOTE)]


def _is_simple(op: Morphism) -> bool:
    """Is it a gate whose plain lowering loses nothing that a later pass could save?"""
    pattern, body = ("", op) if isinstance(op, Gate) else as_controlled(op)
    return isinstance(body, Gate) and len(pattern) <= 1


def _is_long(op: Morphism) -> bool:
    return op.size >= _LONG and isinstance(as_controlled(op)[1], Subroutine)


def _is_mirrored_pair(netlist: Netlist) -> bool:
    """Is it one product and then the same backwards, as in a symmetric formula?"""
    calls = [as_controlled(op)[1] for op in netlist.ops] if len(netlist.op) == 2 else []
    labels = {call.label for call in calls if isinstance(call, Subroutine)}
    return len(labels) == 2 and len({name for name, _ in labels}) == 1
