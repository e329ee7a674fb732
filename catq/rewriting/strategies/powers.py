"""Making a `Repeat` smaller without unrolling it. Every step is exact and keeps the global phase.

The work depends on the body and not on the count. What each round computes and uncomputes moves to the two ends,
rotations that commute have their angles multiplied, and a body of finite order has its count divided by that order.
"""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from catq.algebra.netlists.expansion import flatten
from catq.algebra.terms.angles import ZERO, Angle, pi, symbol
from catq.algebra.terms.boxes import Box, Repeat
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import P, Phase, S, Sdg, T, Tdg, Z
from catq.algebra.terms.morphism import Id, Morphism, Trait, as_controlled
from catq.checker.diagrams.axioms import substitute
from catq.checker.diagrams.shapes import Diagram
from catq.checker.proof import Step, reverse
from catq.checker.senses import Claim, Rejected, Sense
from catq.checker.steps.pauli import compare
from catq.rewriting.files.library import law
from catq.rewriting.laws.deciding import derive, holds
from catq.rewriting.matching.applier import Applier, at_node, at_once, shown
from catq.rewriting.matching.regions import dagger
from catq.rewriting.reasoning.counts import by_axiom, glued, run_once, within
from catq.rewriting.reasoning.induction import Stage, by_stages
from catq.semantics.linear import to_matrix

_EXACT = Claim(Sense.PHASE, 0.0)
_AS_PHASES = {Z: pi, S: pi / 2, Sdg: -pi / 2, T: pi / 4, Tdg: -pi / 4}
_LARGEST_BODY = 500
_LONGEST_CYCLE = 10_000
"""Gates, in all the rounds that it takes to come back to the identity."""
_WIDEST_MATRIX = 6
_GUESSED_ORDERS = (2, 4, 8, 3)


def without_rounds(repeat: Morphism) -> list[Step]:
    """Steps from a repetition to a circuit that runs fewer gates or repeats less. Empty if none is found."""
    if not isinstance(repeat, Repeat) or not repeat.is_unitary or repeat.traits & Trait.UNORDERED:
        return []
    if repeat.times < 2:
        return _written_out(repeat)
    steps = _nested(repeat) or _conjugated(repeat)
    if steps or repeat.body.size > _LARGEST_BODY:
        return steps
    return _scaled(repeat) or _reduced(repeat)


def _written_out(repeat: Repeat) -> list[Step]:
    if repeat.times == 1:
        return [run_once(repeat.body)]
    return [Step("structure", Id(repeat.dom), {"open": "flat"}, note="repeat_never")] * (repeat.times == 0)


def _by_law(name: str, times: int, **values: Morphism) -> tuple[Morphism, Step]:
    """The left side of a shipped law about powers, and the step from there to its right side."""
    equation = law(name).where(k=times)._equation
    lemma = equation.lemma(dict.fromkeys(equation.bundles.values(), len(values["f"].dom)))
    left, right = (substitute(lemma[side], values) for side in ("left", "right"))
    return left, at_once(name, lemma, values, left, right)


def _nested(repeat: Repeat) -> list[Step]:
    body = Diagram.of(repeat.body)
    if not (body.is_one_op and isinstance(inner := body.gates[0][0], Repeat)):
        return []
    if body.gates[0][1] != tuple(range(len(inner.dom))):
        return []
    product = Repeat(inner.body, inner.times * repeat.times)
    split = by_axiom("repeat_product", inner.body, inner.times, repeat.times)
    return [*within(repeat, {0: glued(repeat.body, inner)}), *reverse(product, [split])]


def _conjugated(repeat: Repeat) -> list[Step]:
    """Peel off each gate that stands first on its wires while its inverse stands last on them."""
    body = Diagram.of(repeat.body)
    if not body.frame.is_plain or len(body.gates) > 4 * _LARGEST_BODY:
        return []
    middle, outer = list(body.gates), []
    while pair := _outermost_pair(middle):
        del middle[pair[1]]
        outer.append(middle.pop(pair[0]))
    if not outer:
        return []
    u, f = body._replace(gates=outer, phase=ZERO).netlist(), body._replace(gates=middle).netlist()
    left, step = _by_law("repeat_conjugation", repeat.times, u=u, f=f)
    regrouped = glued(repeat.body, left.children[0])
    if not all(holds(repeat.body, each, _EXACT) for each in regrouped):
        return []
    return [*within(repeat, {0: regrouped}), step]


def _outermost_pair(gates: list[tuple[Morphism, tuple[int, ...]]]) -> tuple[int, int] | None:
    last = {line: at for at, (_, lines) in enumerate(gates) for line in lines}
    begun: set[int] = set()
    for at, (op, lines) in enumerate(gates):
        if lines and begun.isdisjoint(lines) and len({last[line] for line in lines}) == 1:
            other = last[lines[0]]
            if other > at and gates[other] == (dagger(op), lines):
                return at, other
        begun.update(lines)
    return None


def _scaled(repeat: Repeat) -> list[Step]:
    """With a symbol for each angle of the body, show by induction that a round adds the angles to the symbols."""
    body, angles = Diagram.of(flatten(repeat.body)), dict[str, Angle]()

    def variable(angle: Angle) -> Angle:
        angles[name := f"⟨angle {len(angles) + 1}⟩"] = angle
        return symbol(name)

    def general(op: Morphism) -> Morphism:
        pattern, gate = as_controlled(op)
        gate = P(_AS_PHASES[gate]) if gate in _AS_PHASES else gate
        if isinstance(gate, Gate) and len(gate.angles) == 1:
            return gate.row(variable(gate.angles[0])).controlled(pattern)
        return op

    gates = [(general(op), lines) for op, lines in body.gates]
    shape = body._replace(gates=gates, phase=variable(body.phase) if body.phase else ZERO).netlist()
    start, zeros = Id(repeat.dom), dict.fromkeys(angles, ZERO)
    if not holds(start, base := Step("pauli", substitute(shape, zeros)), _EXACT):
        return []
    added = Step("pauli", substitute(shape, {name: symbol(name) + angle for name, angle in angles.items()}))
    if not holds(shape >> repeat.body, added, _EXACT):
        return []
    rounds = Box("⟨rounds⟩", repeat.dom)
    applier = Applier(rounds >> repeat.body)
    assumed = replace(shown(rounds, [Step("structure", shape)]), lemma={"left": rounds, "right": shape})
    applier.apply(at_node(applier.host, 0, assumed))
    again = [*applier.steps(shape >> repeat.body), added]
    stages: list[Stage] = [
        {"values": {rounds.name: start, **zeros}, "facts": [(rounds, shape, [base])]},
        {"values": {rounds.name: repeat.body, **angles}, "facts": [(rounds, shape, again)], "times": repeat.times},
    ]
    first, step = by_stages(stages, exact_phase=True)
    return [*glued(repeat, first), step, *_tidied(step.to)]


def _tidied(circuit: Morphism) -> list[Step]:
    """Leave out the rotations that have come to nothing, and give the phase gates their names back."""
    body = Diagram.of(circuit)
    names = {angle.eighths: gate for gate, angle in _AS_PHASES.items()}
    gates = []
    for op, lines in body.gates:
        pattern, gate = as_controlled(op)
        if not (isinstance(gate, Gate) and gate.row is P):
            gates.append((op, lines))
        elif (eighths := gate.angles[0].eighths) != 0:
            gates.append((names.get(eighths, gate).controlled(pattern), lines))
    if gates == body.gates:
        return []
    return [Step("pauli", body._replace(gates=gates).netlist(), note="whole turns do nothing")]


def _reduced(repeat: Repeat) -> list[Step]:
    """If so many rounds are a phase, the count splits into whole cycles, which are a phase too, and the rest."""
    body = repeat.body
    for order, phase in _cycles(body, min(repeat.times, _LONGEST_CYCLE // max(body.size, 1))):
        if (closed := derive(Repeat(body, order), Id(body.dom) @ Phase(phase), _EXACT, quickly=True)) is None:
            continue
        count, rest = divmod(repeat.times, order)
        cycles = [by_axiom("repeat_product", body, order, count)]
        cycles += within(cycles[-1].to, {0: [closed]})
        cycles += _scaled(Repeat(closed.to, count))
        split = by_axiom("repeat_sum", body, count * order, rest)
        return [split, *within(split.to, {0: cycles, 1: _written_out(Repeat(body, rest))})]
    return []


def _cycles(body: Morphism, longest: int) -> list[tuple[int, Angle]]:
    """A number of rounds that seems to come to a phase, and that phase."""
    if body.traits & (Trait.UNKNOWN | Trait.SYMBOLIC):
        return []
    if len(body.dom) <= _WIDEST_MATRIX:
        turns = np.angle(np.linalg.eigvals(to_matrix(body))) / (2 * np.pi)
        shares = [Fraction(turn - turns[0]).limit_denominator(max(longest, 1)) for turn in turns]
        order = math.lcm(*(share.denominator for share in shares))
        if order > longest or not np.allclose([float(share) for share in shares], turns - turns[0], 0, 1e-11):
            return []
        return [(order, pi * Fraction(2 * order * turns[0] % 2).limit_denominator(2**20))]
    gates = (as_controlled(op)[1] for op in flatten(body).ops)
    if any(angle.radians for gate in gates if isinstance(gate, Gate) for angle in gate.angles):
        return []
    for order in (each for each in _GUESSED_ORDERS if each <= longest):
        try:
            return [(order, compare(Repeat(body, order), Id(body.dom), _EXACT)[1])]
        except Rejected:
            continue
    return []
