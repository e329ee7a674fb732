"""Taking one control off the gates of a run that do not need it, by the conditional laws.

A run is a list of gates that all have one line among their controls. Those where it is 1 are one branch of a
conditional, and those where it is 0 the other. What both branches do needs no control, and nor does what a
branch does and then undoes.
"""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.morphism import Morphism, as_controlled
from catq.analysis.equal_gates import Alphabet, Placement
from catq.analysis.undoing import Letter, Pairs, common_gates, inverse_pairs
from catq.checker.diagrams.shapes import Diagram
from catq.checker.proof import Step, reverse
from catq.checker.steps.branches import branch
from catq.rewriting.laws.deciding import same_diagram
from catq.rewriting.matching.applier import Applier
from catq.rewriting.matching.regions import Region
from catq.rewriting.matching.searcher import Site

_LONGEST_ALIGNED = 2000


class _Gate(NamedTuple):
    """A gate of the run: as it is, and without the control, which it needs to be `value`."""

    controlled: Placement
    bare: Placement
    value: str
    letter: Letter


class _Plan:
    """The new run. `roles` says of each gate in which branches it was: both, if it is shared."""

    def __init__(self) -> None:
        self.gates: list[Placement] = []
        self.lifted: list[bool] = []
        self.roles: list[str] = []
        self.pairs: Pairs = []
        self.twins: dict[int, Placement] = {}
        """For a shared gate, how the branch for 0 wrote it."""
        self.phases: set[int] = set()
        """The gates that are a mere phase in their branch, and so no gate of it."""
        self.gain = 0

    def _add(self, gate: _Gate, lifted: bool, role: str) -> None:
        if isinstance(gate.bare[0], Gate) and not gate.bare[1]:
            self.phases.add(len(self.gates))
        self.gates.append(gate.bare if lifted else gate.controlled)
        self.lifted.append(lifted)
        self.roles.append(role)
        self.gain += lifted * len(role) * max(1, gate.letter.weight)

    def share(self, pairs: Iterable[tuple[_Gate, _Gate]]) -> None:
        for one, zero in pairs:
            self.twins[len(self.gates)] = zero.bare
            self._add(one, True, "10")

    def conjugate(self, gates: Sequence[_Gate], alphabet: Alphabet) -> None:
        pairs = inverse_pairs([gate.letter for gate in gates]) if len(gates) > 1 else []
        pairs = [(i, j) for i, j in pairs if alphabet.exchange([gates[i].bare, gates[j].bare], [])]
        paired, start = {index for pair in pairs for index in pair}, len(self.gates)
        self.pairs += [(start + i, start + j) for i, j in pairs]
        for index, gate in enumerate(gates):
            self._add(gate, index in paired, gate.value)


def lifted(run: Netlist, control: int, alphabet: Alphabet) -> Step | None:
    """The step to the same run with fewer gates under the control, or None if there is none."""
    gates = [_stripped(op, lines, control, alphabet) for op, lines in run.gates()]
    ones, zeros = ([gate for gate in gates if gate.value == value] for value in "10")
    plans = [_planned(ones, zeros, shared, alphabet) for shared in _sharings(ones, zeros, alphabet)]
    plan = max(plans, key=lambda each: each.gain)
    if not plan.gain:
        return None
    new = Diagram(Frame.plain(run.dom), plan.gates).netlist()
    chains = {
        name: _chain(branch(run, control, value), branch(new, control, value), plan, value, alphabet)
        for name, value in (("then", "1"), ("otherwise", "0"))
    }
    return Step("branches", new, {"control": control, **chains}, note="conditional laws")


def _stripped(op: Morphism, lines: tuple[int, ...], control: int, alphabet: Alphabet) -> _Gate:
    (pattern, body), port = as_controlled(op), lines.index(control)
    bare = body.controlled(pattern[:port] + pattern[port + 1 :]), lines[:port] + lines[port + 1 :]
    return _Gate((op, lines), bare, pattern[port], alphabet.letter(*bare))


_Sharing = tuple[Pairs, Pairs, Pairs]
"""The gates that both branches have: at the start, in the middle and at the end."""


def _sharings(ones: Sequence[_Gate], zeros: Sequence[_Gate], alphabet: Alphabet) -> list[_Sharing]:
    """Sharing a gate may part a gate from its inverse, so less sharing is tried too."""
    if not (ones and zeros):
        return [([], [], [])]
    starts, ends = common_gates([gate.letter for gate in ones], [gate.letter for gate in zeros])
    first, second = _rest(ones, starts + ends, 0), _rest(zeros, starts + ends, 1)
    middle: Pairs = []
    if max(len(first), len(second)) <= _LONGEST_ALIGNED:
        keys = [ones[i].letter.key for i in first], [zeros[j].letter.key for j in second]
        blocks = difflib.SequenceMatcher(None, *keys, autojunk=False).get_matching_blocks()
        middle = [(first[i + k], second[j + k]) for i, j, size in blocks for k in range(size)]

    def proved(pairs: Pairs) -> bool:
        twins = ((ones[i].bare, zeros[j].bare) for i, j in pairs)
        return all(one == zero or alphabet.exchange([one], [zero]) for one, zero in twins)

    options: list[_Sharing] = [(starts, middle, ends), (starts, [], ends)]
    return [*(option for option in options if all(map(proved, option))), ([], [], [])]


def _rest(gates: Sequence[_Gate], pairs: Pairs, which: int) -> list[int]:
    return sorted(set(range(len(gates))).difference(pair[which] for pair in pairs))


def _planned(ones: Sequence[_Gate], zeros: Sequence[_Gate], sharing: _Sharing, alphabet: Alphabet) -> _Plan:
    starts, middle, ends = sharing
    plan, rests = _Plan(), [_rest(side, starts + ends, which)[::-1] for which, side in enumerate((ones, zeros))]
    plan.share((ones[i], zeros[j]) for i, j in starts)
    for pair in [*middle, None]:
        for which, (side, rest) in enumerate(zip((ones, zeros), rests, strict=True)):
            stretch = []
            while rest and (index := rest.pop()) != (pair and pair[which]):
                stretch.append(side[index])
            plan.conjugate(stretch, alphabet)
        plan.share([(ones[pair[0]], zeros[pair[1]])] if pair else [])
    plan.share((ones[i], zeros[j]) for i, j in ends)
    return plan


def _chain(old: Netlist, new: Netlist, plan: _Plan, value: str, alphabet: Alphabet) -> Sequence[Step]:
    """From the old branch to the new. Read backwards, it cancels the pairs that came from the other branch."""
    kept = [index for index, role in enumerate(plan.roles) if plan.lifted[index] or value in role]
    node = {index: number for number, index in enumerate(index for index in kept if index not in plan.phases)}
    applier = Applier(new)
    changes: list[tuple[Sequence[int], list[Placement]]]
    changes = [(pair, []) for pair in plan.pairs if plan.roles[pair[0]] != value]
    changes += [((index,), [twin]) for index, twin in plan.twins.items() if value == "0" and twin != plan.gates[index]]
    for indices, replacement in changes:
        instance = alphabet.exchange([plan.gates[index] for index in indices], replacement)
        assert instance is not None
        lines, last = plan.gates[indices[0]][1], plan.gates[indices[-1]][1]
        outputs = [(node[indices[-1]], last.index(line)) for line in lines]
        nodes = [node[index] for index in indices]
        applier.apply(Site(instance, Region(nodes, applier.host.inputs(nodes[0]), outputs)))
    (step,) = applier.steps(old) or [same_diagram(old)]
    return reverse(new, [step])
