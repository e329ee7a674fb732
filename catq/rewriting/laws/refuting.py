"""Looking for values of an equation's unknowns, and an input, on which its two sides differ."""

from __future__ import annotations

import itertools
import random
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from catq.algebra.terms.angles import Angle, pi
from catq.algebra.terms.boxes import Box
from catq.algebra.terms.gate import sequence
from catq.algebra.terms.gates import CX, H, P, Phase, S, T, U, X
from catq.algebra.terms.morphism import Morphism, walk
from catq.checker.diagrams.axioms import Sides, substitute
from catq.checker.senses import has_garbage
from catq.semantics.channel import to_channel
from catq.semantics.linear import to_state
from catq.support.errors import CatqError

Values = dict[str, Any]

_APART = 1e-8
_SIMPLE_TRIES, _RANDOM_TRIES, _INPUTS = 12, 3, 24
_WIDEST_STATE, _WIDEST_CHANNEL, _LARGEST = 16, 10, 20_000
_STATES = {"0": [1, 0], "1": [0, 1], "+": np.array([1, 1]) / 2**0.5, "i": np.array([1, 1j]) / 2**0.5}


@dataclass(frozen=True)
class Counterexample:
    """With these `values` the sides differ on the product state `input`, in which "i" is (|0⟩ + i|1⟩)/√2.

    With `phase_only`, the two results differ by a phase and nothing else.
    """

    values: Mapping[str, Any]
    input: str
    phase_only: bool = False

    def __str__(self) -> str:
        given = ", ".join(f"{name} = {value}" for name, value in self.values.items())
        how = "differ by a global phase" if self.phase_only else "differ"
        return f"{f'with {given}, ' if given else ''}the sides {how}{f' on |{self.input}⟩' if self.input else ''}"


def refute(sides: Sides, exact_phase: bool, fixing_zero: Collection[str] = ()) -> Counterexample | None:
    """The simplest counterexample among a few instances, a mere phase last. The search is the same every time."""
    weak = None
    for values in instances(sides, fixing_zero):
        try:
            found = _difference(substitute(sides[0], values), substitute(sides[1], values))
        except CatqError:
            return weak
        if found and not found[1]:
            return Counterexample(values, *found)
        if found and exact_phase:
            weak = weak or Counterexample(values, *found)
    return weak


def instances(sides: Sides, fixing_zero: Collection[str] = ()) -> Iterator[Values]:
    """Values for the boxes and the symbols: named gates and simple angles first, then generic ones."""
    boxes = {node.name: len(node.dom) for side in sides for node in walk(side) if isinstance(node, Box)}
    symbols = sorted({*sides[0].symbols, *sides[1].symbols})
    rng = random.Random(0)
    for attempt in range(_SIMPLE_TRIES + _RANDOM_TRIES if boxes or symbols else 1):
        simple = attempt < _SIMPLE_TRIES
        circuits = {name: _circuit(boxes[name], rng, simple, name in fixing_zero) for name in sorted(boxes)}
        yield circuits | {str(name): _angle(rng, simple) for name in symbols}


def _angle(rng: random.Random, simple: bool) -> Angle:
    return pi / rng.choice([1, 2, 4]) if simple else Angle.of(round(rng.uniform(0.1, 6), 2))


def _circuit(width: int, rng: random.Random, simple: bool, fixes_zero: bool) -> Morphism:
    if not width:
        return Phase(pi * 0 if fixes_zero else _angle(rng, simple))
    if simple:
        gate = rng.choice(([S, T] if fixes_zero else [X, H, S, T]) + [CX] * (width > 1))
        wires = rng.sample(range(rng.choice([min(2, width), width])), len(gate.dom))
        return gate if width == 1 else gate.on(*wires, width=width)
    steps = []
    for wire in [*range(width)] * min(width, 3):
        turn = U(*(_angle(rng, False) for _ in range(3)))
        steps.append(P(_angle(rng, False)).on(wire) if fixes_zero else turn.on(wire))
        if width > 1:
            steps.append(turn.controlled().on(wire, (wire + 1) % width))
    return sequence(width, steps)


def _difference(left: Morphism, right: Morphism) -> tuple[str, bool] | None:
    """An input that tells two circuits apart, and whether it does so by a phase alone."""
    wires, mixed = len(left.dom @ left.cod), any(has_garbage(side) or side.cod.bits for side in (left, right))
    if max(left.size, right.size) > _LARGEST or wires > (_WIDEST_CHANNEL if mixed else 2 * _WIDEST_STATE):
        return None
    change, weak = to_channel(left) - to_channel(right) if mixed else None, None
    for letters in _inputs(left.dom.kinds):
        state: Any = reduce(np.kron, [np.ones(1), *(np.asarray(_STATES[letter]) for letter in letters)])
        if change is not None:
            if np.abs(change @ np.outer(state, state.conj()).reshape(-1)).max() > _APART:
                return letters, False
            continue
        a, b = to_state(left, state), to_state(right, state)
        if np.linalg.norm(a - b * np.exp(1j * np.angle(np.vdot(b, a)))) > _APART:
            return letters, False
        if weak is None and np.linalg.norm(a - b) > _APART:
            weak = letters, True
    return weak


def _inputs(kinds: str) -> Iterator[str]:
    """Every product state where they are few, basis states first; or else the extreme ones and a sample."""
    letters = ["01" if kind == "b" else "01+i" for kind in kinds]
    if len(kinds) <= 2:
        return iter(sorted(map("".join, itertools.product(*letters)), key=lambda state: bool(state.strip("01"))))
    rng = random.Random(0)
    extremes = ["".join(choices[index % len(choices)] for choices in letters) for index in range(4)]
    bits = ["".join(rng.choice("01") for _ in kinds) for _ in range(_INPUTS // 4)]
    others = ["".join(map(rng.choice, letters)) for _ in range(_INPUTS // (1 + len(kinds) // 8))]
    return iter(dict.fromkeys(extremes[:2] + bits + extremes[2:] + others))
