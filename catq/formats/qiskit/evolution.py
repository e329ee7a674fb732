"""A `PauliEvolutionGate` as the product formula that its `synthesis` names, as Qiskit's transpiler reads it."""

from __future__ import annotations

import copy
import hashlib
import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any

from qiskit.circuit import ParameterExpression, QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.synthesis import LieTrotter, ProductFormula, SuzukiTrotter

from catq.algebra.netlists.conversion import Builder
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.rotations import PauliRotation, Unordered
from catq.algebra.terms.angles import ZERO, Angle
from catq.algebra.terms.boxes import Repeat, Subroutine
from catq.algebra.terms.gates import H, Phase, Sdg
from catq.algebra.terms.morphism import Morphism, compose
from catq.formats.notes import note
from catq.formats.qiskit.angles import read_angle, simple_ratio
from catq.support.errors import CatqError
from catq.support.limits import MAX_GATES, require

Term = tuple[str, list[int], Any]
"""Letters, their qubits, and a real coefficient."""

_PROJECTORS = {"0": ("Z", 1), "1": ("Z", -1), "+": ("X", 1), "-": ("X", -1), "r": ("Y", 1), "l": ("Y", -1)}
_INTO_Z = {"X": (H,), "Y": (Sdg, H), "Z": ()}
_MOST_EXPANDED = 2
"""A term with k projectors is 2^k rotations. With more than this many, they are controls of one rotation."""


def is_trotter(gate: Any) -> bool:
    """Is its formula one that catq builds for itself?"""
    return type(gate.synthesis) in (LieTrotter, SuzukiTrotter) and _is_plain(gate.synthesis)


def _is_plain(synthesis: Any) -> bool:
    return not (synthesis.insert_barriers or synthesis.atomic_evolution)


def identity(gate: Any) -> Any:
    """A key that only Trotter gates with one meaning share, for as long as their operators live."""
    formula = gate.synthesis
    return *map(id, _operators(gate)), isinstance(gate.operator, list), gate.time, *_settings(formula)


def _settings(formula: Any) -> tuple[int, int, bool]:
    return formula.order, formula.reps, bool(formula.preserve_order)


def _operators(gate: Any) -> list[Any]:
    return gate.operator if isinstance(gate.operator, list) else [gate.operator]


def read_evolution(gate: Any, read_body: Callable[[QuantumCircuit], Netlist]) -> Morphism:
    """The formula as a subroutine. Its repetitions stay folded."""
    groups = [[(letters, wires, _real(c)) for letters, wires, c in op.to_sparse_list()] for op in _operators(gate)]
    name = type(gate.synthesis).__name__
    if not is_trotter(gate):
        note("a PauliEvolutionGate is read as the circuit that its %s makes of it now, as Qiskit would expand it", name)
        return Subroutine(gate.name, _expanded(gate, read_body))
    order, reps, keeps_order = _settings(gate.synthesis)
    if order < 1 or reps < 1:
        raise CatqError(
            f"a product formula needs an order and a number of repetitions from 1 up, not {order} and {reps}"
        )
    if sum(map(len, groups)) > 1:
        formula = f"{name} of order {order} with {reps:,} repetition{'s' * (reps > 1)}"
        free = ", its terms in any order" * (not keeps_order)
        note("a PauliEvolutionGate is read as its product formula (%s%s), not as the exponential", formula, free)
    require(5 ** min(order // 2, 30) * sum(map(len, groups)) // 5, MAX_GATES, "rotations in a product formula")
    step = _Formula(gate, groups).step(order, ())
    return Subroutine(gate.name, step if reps == 1 else Repeat(step, reps))


def _real(coefficient: Any) -> float:
    if isinstance(coefficient, ParameterExpression):
        raise CatqError(
            f"a PauliEvolutionGate may have a parameter as its time, but not as a coefficient: {coefficient}"
        )
    if abs(coefficient.imag) > 1e-13 or not math.isfinite(coefficient.real):
        raise CatqError(f"a PauliEvolutionGate needs real, finite coefficients, and this one has {coefficient}")
    return float(coefficient.real)


def _expanded(gate: Any, read_body: Callable[[QuantumCircuit], Netlist]) -> Netlist:
    """A copy of the formula does the work, so that a random one is left to draw the same terms again."""
    try:
        synthesis = copy.deepcopy(gate.synthesis)
        if isinstance(synthesis, ProductFormula) and _is_plain(synthesis):
            terms = [(letters, qubits, read_angle(angle)) for letters, qubits, angle in synthesis.expand(gate)]
            return _product(gate.num_qubits, terms)
        return read_body(synthesis.synthesize(gate))
    except (QiskitError, TypeError, ValueError, NotImplementedError) as error:
        raise CatqError(
            f"Qiskit cannot expand a PauliEvolutionGate by {type(gate.synthesis).__name__}: {error}"
        ) from None


class _Formula:
    """Suzuki's recursion (arXiv:math-ph/0506007), with the products of floats that Qiskit takes."""

    def __init__(self, gate: Any, groups: list[list[Term]]) -> None:
        self._width, self._groups, self._is_list = gate.num_qubits, groups, isinstance(gate.operator, list)
        self._reps, self._is_free = gate.synthesis.reps, not gate.synthesis.preserve_order
        self._time = read_angle(gate.time) if getattr(gate.time, "parameters", None) else float(gate.time)

    def step(self, order: int, scales: tuple[float, ...]) -> Morphism:
        groups, halves = self._groups, (*scales, 0.5)
        if order == 1:
            return compose(*(self._sweep(group, scales) for group in groups))
        if order > 2:
            share = 1 / (4 - 4 ** (1 / (order - 1)))
            outer, inner = (Subroutine("step", self.step(order - 2, (*scales, s))) for s in (share, 1 - 4 * share))
            return compose(outer, outer, inner, outer, outer)
        if self._is_list:
            there = [self._sweep(group, halves) for group in groups[:-1]]
            return compose(*there, self._sweep(groups[-1], scales), *reversed(there))
        if self._is_free:
            return self._sweep(groups[0], halves) >> self._sweep(groups[0], halves, backward=True)
        first, last = self._turned(groups[0][:-1], halves), self._turned(groups[0][-1:], scales)
        return _product(self._width, first + last + first[::-1])

    def _sweep(self, terms: list[Term], scales: Sequence[float], backward: bool = False) -> Morphism:
        body = _product(self._width, self._turned(terms, scales)[:: -1 if backward else 1], self._is_free)
        if not self._is_free or len(body.op) < 2:
            return body
        name = hashlib.sha256(repr([term[:2] for term in terms]).encode()).hexdigest()[:8]
        return Unordered(f"terms_{name}", body, backward)

    def _turned(self, terms: list[Term], scales: Sequence[float]) -> list[Term]:
        """With angles in place of the coefficients."""
        time = self._time
        if isinstance(time, Angle):
            return [(*t[:2], time * simple_ratio(math.prod(scales, start=t[2] * 2 / self._reps))) for t in terms]
        return [(*t[:2], Angle.of(math.prod(scales, start=t[2] * time * 2 / self._reps))) for t in terms]


def _product(width: int, terms: Sequence[Term], one_op_each: bool = False) -> Netlist:
    builder = Builder(width)
    for letters, qubits, angle in terms:
        if not letters:
            builder.phase -= angle / 2
        elif not letters.strip("XYZ"):
            builder.gate(PauliRotation(letters, angle), qubits)
        else:
            body = _with_projectors(letters, angle)
            builder.add(Subroutine("term", body) if one_op_each else body, qubits)
    return builder.finish()


def _with_projectors(letters: str, angle: Angle) -> Netlist:
    """A projector is (I ± P) / 2, so the term is a sum of commuting Paulis; or it is a control, in the basis of P."""
    projected = [wire for wire, letter in enumerate(letters) if letter in _PROJECTORS]
    others = [wire for wire, letter in enumerate(letters) if letter not in _PROJECTORS]
    if len(projected) <= _MOST_EXPANDED:
        terms = []
        for choice in itertools.product(
            *([("I", 1), _PROJECTORS[c]] if c in _PROJECTORS else [(c, 1)] for c in letters)
        ):
            support = [wire for wire, (letter, _) in enumerate(choice) if letter != "I"]
            share = angle * math.prod(sign for _, sign in choice) / 2 ** len(projected)
            terms.append(("".join(choice[wire][0] for wire in support), support, share))
        return _product(len(letters), terms)
    turns = Netlist(len(letters), [g.on(w) for w in projected for g in _INTO_Z[_PROJECTORS[letters[w]][0]]], phase=ZERO)
    pattern = "".join("01"[_PROJECTORS[letters[wire]][1] < 0] for wire in projected)
    body = PauliRotation("".join(letters[wire] for wire in others), angle) if others else Phase(-angle / 2)
    builder = Builder(len(letters))
    builder.add(turns >> body.controlled(pattern).on(*projected, *others) >> turns.dagger(), range(len(letters)))
    return builder.finish()
