"""Refute wide circuits that are nearly Clifford, however often they measure, by the expectation of one output.

A Pauli on that output is carried back to the inputs of each circuit. A Clifford gate leaves it one Pauli, and a
rotation makes two of those that it does not commute with.
"""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from catq.algebra.netlists.normal_form import dilate
from catq.algebra.netlists.tape import FENCE, P, Tape
from catq.algebra.terms.morphism import Morphism, Trait, tensor
from catq.checker.matrices.runs import unit
from catq.checker.paulis.tableau import Tableau, ones
from catq.prover.counterexample import Counterexample
from catq.prover.method import Finding, Problem
from catq.prover.methods.states import STABILIZERS
from catq.prover.refutation import numeric, threshold
from catq.support.limits import require

_MOST_GATES, _MOST_ROTATIONS, _MOST_TERMS, _MOST_WORK = 200_000, 2000, 512, 1_500_000
_LETTERS = {(0, 1): "01", (1, 0): "+-", (1, 1): "rl", (0, 0): "01"}
"""For the x and z of a one-wire Pauli, its eigenstates for 1 and for -1."""

Sum = dict[tuple[int, int], float]
"""A weight for each Hermitian Pauli on the inputs, given by its x and z."""


def observables(problem: Problem) -> Iterator[Finding]:
    if problem.traits & Trait.PARTIAL or problem.claim.classical:
        return
    require(problem.left.size + problem.right.size, _MOST_GATES, "gates to carry a Pauli through")
    concrete, values = problem.shared(numeric)
    sides, rng = (_Pullback(concrete.left), _Pullback(concrete.right)), random.Random(0)
    for output, letter in ((output, letter) for letter in "ZX" for output in range(len(problem.left.cod))):
        problem.claim.keep_time()
        if (ours := sides[0].of(letter, output)) is None or (theirs := sides[1].of(letter, output)) is None:
            continue
        x, z = max({*ours, *theirs, (0, 0)}, key=lambda pauli: (abs(ours.get(pauli, 0) - theirs.get(pauli, 0)), pauli))
        for share in (0, 0.5, 0.5):
            signs = [int(rng.random() < share) for _ in problem.left.dom.kinds]
            a, b = (_expectation(each, x, z, signs) for each in (ours, theirs))
            if abs(a - b) / 2 > threshold(problem) + 1e-9:
                word = "".join(_LETTERS[x >> wire & 1, z >> wire & 1][sign] for wire, sign in enumerate(signs))
                text = f"{letter} on output wire {output} has the expectation {a:.10g} in the first"
                prepare, text = tensor(*map(STABILIZERS.__getitem__, word)), f"{text} and {b:.10g} in the second"
                yield Counterexample(prepare, f"|{word}>", text, abs(a - b) / 2 - 1e-9, values)


def _expectation(terms: Sum, x: int, z: int, signs: list[int]) -> float:
    """In the product of eigenstates of this Pauli's letters, and of Z where it has none."""
    z, negative = z | ~x, sum(sign << wire for wire, sign in enumerate(signs))
    seen = ((a | b, weight) for (a, b), weight in terms.items() if not (a ^ x | b ^ z) & (a | b))
    return sum(weight * (-1) ** (support & negative).bit_count() for support, weight in seen)


class _Pullback:
    """A dilated circuit as rotations about Paulis on its first lines, followed by a Clifford circuit."""

    def __init__(self, circuit: Morphism) -> None:
        tape = Tape.of(dilate(circuit))
        require(int(tape.rotations.sum()), _MOST_ROTATIONS, "rotations to carry a Pauli through")
        self.frame, self.tableau, self.work = tape.frame, Tableau(tape.width), _MOST_WORK
        self.rotations: list[tuple[int, complex, complex]] = []
        for kind, wire, arg in tape.gates():
            if kind == P and arg not in (0, 2, 4, 6):
                pauli, power = self.tableau.product("Z", [wire])
                self.rotations.append((pauli, 1j ** (power + 1), unit(tape.angles[arg])))
            elif kind != FENCE:
                self.tableau.apply(kind, wire, arg)

    def of(self, letter: str, output: int) -> Sum | None:
        """What a Pauli on an output is on the inputs. None if that has too many terms."""
        width, (start, power) = self.tableau.width, self.tableau.product(letter, [self.frame.outputs[output]])
        terms, low = {start: 1j**power}, (1 << width) - 1
        for axis, factor, turn in reversed(self.rotations):
            self.work -= len(terms)
            if self.work < 0 or len(terms) > _MOST_TERMS:
                return None
            dual = (axis & low) << width | axis >> width
            for pauli, weight in [(p, terms[p]) for p in terms if (p & dual).bit_count() & 1]:
                terms[pauli] += weight * (turn.real - 1)
                sign = (-1) ** (axis >> width & pauli).bit_count()
                terms[pauli ^ axis] = terms.get(pauli ^ axis, 0) + weight * turn.imag * factor * sign
        place, result = {line: at for at, line in enumerate(self.frame.inputs)}, defaultdict[Any, float](float)
        for pauli, weight in terms.items():
            if all(line in place for line in ones(pauli & low)):
                x, z = (sum(1 << place[n] for n in ones(mask) if n in place) for mask in (pauli & low, pauli >> width))
                result[x, z] += (weight * (-1j) ** ((x & z).bit_count() % 4)).real
        return result
