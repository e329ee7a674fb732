"""Two circuits of flips and phases, under any controls, have no input on which they differ.

Such a circuit takes |x⟩ to exp(i phase(x)) |outputs(x)⟩|garbage(x)⟩, where its asserted lines are 0. Two of them are
equal as functions if they are defined on the same inputs and have the same outputs there. They are equal as channels
if also, for any inputs x and x′ with different outputs, both or neither leave the same garbage for x and x′, and if
both do, the difference of their phases is the same at x and x′.

Data: `pairs` says to encode that in full. Without it x′ is 0, and the circuits must be defined everywhere and leave
constant garbage. `lemmas` refute the clauses of `Difference`; see `catq.checker.paths.propagation`. With none, every
input is tried.

Sound because those conditions fix what each channel makes of |x⟩⟨x′|. Distinct inputs with the same outputs need no
test: a dilation is injective, so in both circuits their garbage differs.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.angles import ZERO, Angle
from catq.algebra.terms.morphism import Morphism
from catq.checker.paths.logic import FALSE, TRUE, Logic
from catq.checker.paths.primitives import primitive, primitives
from catq.checker.paths.propagation import FORGET, refute
from catq.checker.paulis.tableau import ones
from catq.checker.schema import FLAG, Maybe, Whole
from catq.checker.senses import EVERY_SENSE, Claim, Rejected
from catq.semantics.truth import all_inputs
from catq.support.limits import require

SENSES = EVERY_SENSE
DATA = {"pairs": FLAG, "lemmas": Maybe([[Whole(least=FORGET)]])}

_FINEST_PHASE = 64
_WIDEST_TABLE = 28
_MOST_BITS = 2**31


def check(before: Morphism, after: Morphism, data: Mapping[str, Any], claim: Claim) -> float:
    difference = Difference(before, after, bool(data.get("pairs")), claim)
    logic, goal = difference.logic, difference.goal
    if data.get("lemmas") is not None:
        refute([[TRUE], [goal], *logic.clauses(logic.cone(goal))], data["lemmas"], len(logic.nodes), claim)
    elif difference.by_trying_all() is not None:
        raise Rejected("the circuits differ on some input")
    return 0.0


class _Ends(NamedTuple):
    outputs: list[int]
    garbage: list[int]
    undefined: int


class Difference:
    """`goal` is a function of the bits `x` and `other`, which is x′. If it is never true, the circuits are equal."""

    def __init__(self, before: Morphism, after: Morphism, pairs: bool, claim: Claim) -> None:
        self._a, self._b, self._claim = primitive(before), primitive(after), claim
        logic = self.logic = Logic()
        self.x = [logic.input() for _ in range(len(before.dom))]
        self.other = [logic.input() if pairs else FALSE for _ in self.x]
        a, b, phase = self._both(self.x)
        unequal = logic.all([a.undefined ^ 1, logic.differ(a.outputs, b.outputs)])
        faults = [logic.xor(a.undefined, b.undefined), unequal]
        if claim.exact_phase:
            faults.append(logic.all([a.undefined ^ 1, logic.any(self._digits(phase, {}))]))
        elif not claim.classical:
            faults += self._incoherences(a, b, phase, pairs)
        self.goal = logic.any(faults)

    def _incoherences(self, a: _Ends, b: _Ends, phase: dict[int, Angle], pairs: bool) -> list[int]:
        logic, (c, d, other_phase) = self.logic, self._both(self.other)
        marked_a, marked_b = logic.differ(a.garbage, c.garbage), logic.differ(b.garbage, d.garbage)
        turned = logic.any(self._digits(phase, other_phase))
        if not pairs:
            return [a.undefined, marked_a, marked_b, turned]
        apart = logic.all([logic.differ(a.outputs, c.outputs), logic.differ(b.outputs, d.outputs)])
        shows = logic.any([logic.xor(marked_a, marked_b), logic.all([marked_a ^ 1, turned])])
        return [logic.all([a.undefined ^ 1, c.undefined ^ 1, apart, shows])]

    def _both(self, inputs: Sequence[int]) -> tuple[_Ends, _Ends, dict[int, Angle]]:
        """How each circuit ends, and the first one's phase less the second's, as an angle for each literal."""
        phase: dict[int, Angle] = defaultdict(lambda: ZERO, {TRUE: self._a.phase - self._b.phase})
        return self._run(self._a, inputs, phase, 1), self._run(self._b, inputs, phase, -1), phase

    def _run(self, netlist: Netlist, inputs: Sequence[int], phase: dict[int, Angle], sign: int) -> _Ends:
        logic, frame, starts = self.logic, netlist.frame, dict(zip(netlist.frame.inputs, inputs, strict=True))
        values = [starts.get(line, FALSE) for line in range(netlist.width)]
        for gate, lines in primitives(netlist, self._claim):
            if gate is None:
                raise Rejected("a circuit has a gate that makes superpositions")
            condition = logic.all(values[line] ^ (v == "0") for v, line in zip(gate.pattern, lines, strict=False))
            if gate.angle is None:
                values[lines[-1]] = logic.xor(values[lines[-1]], condition)
            else:
                phase[condition] += gate.angle if sign > 0 else -gate.angle
        outputs, garbage, zeros = ([values[n] for n in ends] for ends in (frame.outputs, frame.garbage, frame.zeros))
        return _Ends(outputs, garbage, logic.any(zeros))

    def _digits(self, plus: Mapping[int, Angle], minus: Mapping[int, Angle]) -> list[int]:
        """The binary digits of the difference of two phases, modulo 2π, from that of π down."""
        terms: dict[int, Angle] = defaultdict(lambda: ZERO)
        for literal, angle in [*plus.items(), *((literal, -angle) for literal, angle in minus.items())]:
            terms[TRUE] += angle if literal & 1 else ZERO
            terms[literal & ~1] += -angle if literal & 1 else angle
        digits = [FALSE] * (_FINEST_PHASE + 1)
        for literal, angle in sorted(terms.items(), key=lambda term: term[0]):
            self._claim.keep_time()
            if literal == FALSE or angle.eighths == 0:
                continue
            count = angle.half_turns * 2**_FINEST_PHASE
            if angle.radians or angle.terms or count.denominator != 1:
                raise Rejected("a phase that does not cancel is no multiple of π over a power of two")
            self._count(digits, count.numerator % 2 ** len(digits), literal)
        return digits

    def _count(self, digits: list[int], count: int, literal: int) -> None:
        """Add `count` to the number where the literal is true."""
        logic, carry = self.logic, FALSE
        for place in range((count & -count).bit_length() - 1, len(digits)):
            old, added = digits[-1 - place], literal if count >> place & 1 else FALSE
            digits[-1 - place] = logic.xor(half := logic.xor(old, added), carry)
            carry = logic.xor(logic.all([old, added]), logic.all([half, carry]))

    def by_trying_all(self) -> set[int] | None:
        """The input literals that are true in one way to meet the goal, or None if there is no way."""
        cone, inputs = self.logic.cone(self.goal), list(ones(self.logic.support(self.goal)))
        for columns, runs in _batches(len(inputs), min(16, (_MOST_BITS // (len(cone) + 1)).bit_length() - 1)):
            self._claim.keep_time()
            given = dict(zip(inputs, columns, strict=True))
            if met := self.logic.evaluate(cone, given, runs)[self.goal >> 1] ^ runs * (self.goal & 1):
                return {2 * node for node, column in given.items() if column & met & -met}
        return None


def _batches(width: int, at_once: int) -> Iterator[tuple[list[int], int]]:
    """Every input of `width` bits, 2^at_once at a time: a column for each bit, and the column of ones."""
    require(width, _WIDEST_TABLE, "input wires for a truth table")
    low = all_inputs(min(width, at_once))
    runs = (1 << 2 ** len(low)) - 1
    for high in range(2 ** (width - len(low))):
        yield [runs * (high >> wire & 1) for wire in range(width - len(low))] + low, runs
