"""Cheap circuits for gates under many controls, as lists of gates on numbered wires.

A *clean* wire is 0, and a *dirty* wire is in any state; both are given back as they were. Everything is built
from two ideas. What is computed around a diagonal gate may have any relative phases, since uncomputing takes
them back (Maslov, arXiv:1508.03273). And where some controls must be 1 for anything to happen, they are clean
wires for the other controls (Khattar and Gidney, arXiv:2407.17966).

The CX counts below are those left once neighbouring gates have cancelled.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from catq.algebra.terms.angles import Angle, pi
from catq.algebra.terms.gates import CCX, CX, RC3X, RCCX, P, Rz, X, Z
from catq.algebra.terms.morphism import Morphism, Placed

Gates = list[Placed]
Lines = Sequence[int]

_GRAY_CONTROLS = 3
"""Up to here a control costs a Gray code fewer CX gates than the 6 of computing and uncomputing an AND."""
_FEWEST_HALVED = 11
"""From this many wires on, a phase sheds half of them at once more cheaply than one by one."""


def inverse(gates: Gates) -> Gates:
    return [gate.body.dagger().on(*gate.wires) for gate in reversed(gates)]


def conjugated(outer: Gates, inner: Gates) -> Gates:
    return outer + inner + inverse(outer)


def _flips(wires: Iterable[int]) -> Gates:
    return [X.on(wire) for wire in wires]


def narrowed(controls: Lines, clean: Lines, goal: int, balanced: bool = False) -> tuple[Gates, list[int]]:
    """Gates after which the AND of the controls is that of `goal` wires, and those wires. 3 CX for each one fewer.

    One clean wire is enough to get down to two. With a clean wire for each AND, they form a chain, which gates
    with the same first controls can share, or a `balanced` tree.
    """
    left, gates = list(controls), []
    count = max(0, len(controls) - goal)
    if count <= len(clean):
        for target in clean[:count]:
            gates.append(RCCX.on(*left[:2], target))
            left = [*left[2:], target] if balanced else [target, *left[2:]]
        return gates, left
    for a, b, target in _ladder(controls, clean)[:count]:
        gates += [*_flips([target] if target not in clean else []), RCCX.on(a, b, target)]
        left = [wire for wire in left if wire not in (a, b)] + [target]
    return gates, left


def _ladder(controls: Lines, clean: Lines) -> list[tuple[int, int, int]]:
    """ANDs, as two sources and a target. Each target but the clean ones is 1 if the ANDs before its own are."""
    pairs = list(zip(controls[::2], controls[1::2], strict=False))
    held = [clean[0], *(second for _, second in pairs[:-1])]
    ands = [(*pair, target) for pair, target in zip(pairs, held, strict=True)]
    held += controls[2 * len(pairs) :]
    while len(held) > 2:
        spare = pairs[len(held) - 3][0]
        ands.append((held[-2], held[-1], spare))
        held[-2:] = [spare]
    return ands + [(held[0], held[-1], last) for last in clean[1:2]]


def whole(gates: Gates) -> Gates:
    """The gates of `narrowed` with no relative phases."""
    return [CCX.on(*gate.wires) if gate.body == RCCX else gate for gate in gates]


def with_toffolis(body: Morphism, controls: Lines, target: int, dirty: int) -> Gates:
    """X or Z under k controls, in 4k - 8 Toffoli gates. All is done twice, so that the dirty value cancels."""
    compute, left = narrowed(controls, [dirty], 2)
    first, *others = whole(compute)
    return [first, *conjugated(others, [body.controlled(2).on(*left, target)])] * 2


def _reach(dirty: Lines) -> int:
    """How many controls a toggle can take with these dirty wires."""
    return 3 + 2 * len(dirty)


def _toggle(controls: Lines, target: int, dirty: Lines, restore: bool = False) -> Gates:
    """X under k controls, with relative phases, in 4k - 6 CX. The dirty wires stay changed unless `restore`.

    A rung flips its target by a dirty wire and one or two controls, before and after the other controls
    toggle that wire.
    """
    rungs, spare, left = [], iter(dirty), list(controls)
    while len(left) > 3:
        taken, below = min(2, len(left) - 3), next(spare)
        rungs.append((RCCX if taken == 1 else RC3X).on(below, *left[-taken:], target))
        left, target = left[:-taken], below
    gates = conjugated(rungs, [(CX, RCCX, RC3X)[len(left) - 1].on(*left, target)])
    return gates + inverse(gates[1:-1]) if restore else gates


def rotation(angle: Angle, controls: Lines, target: int, dirty: Lines, clifford_t: bool = False) -> Gates:
    """Rz under k controls: 12k - 44 CX with no other wire, and down to 8k - 20 with k/2 dirty ones.

    The first controls toggle the target between two opposite half turns under the others, for which they are
    the clean wires. With `clifford_t`, it spends a few more CX where that keeps every angle a multiple of π/4.
    """
    if len(controls) <= _direct_controls(angle, clifford_t):
        return [Rz(angle).controlled(len(controls)).on(*controls, target)]
    goal = _direct_controls(angle / 2, clifford_t)
    count = min(len(controls) - min(goal, 2), _reach(dirty))
    guards, others = controls[:count], controls[count:]
    compute, left = narrowed(others, guards, goal)
    compute = _flips(guard for guard in guards if any(guard in gate.wires for gate in compute)) + compute
    halves = [
        conjugated(compute, [Rz(half).controlled(len(left)).on(*left, target)]) for half in (-angle / 2, angle / 2)
    ]
    return conjugated(_toggle(guards, target, dirty), halves[0]) + halves[1]


def _direct_controls(angle: Angle, clifford_t: bool) -> int:
    """How many controls Rz takes in a Gray code, each of which halves its angle."""
    fitting = [count for count in range(1, _GRAY_CONTROLS + 1) if (angle / 2**count).eighths is not None]
    return fitting[-1] if clifford_t and fitting else _GRAY_CONTROLS


def phase(angle: Angle, wires: Lines, dirty: Lines, clifford_t: bool = False) -> Gates:
    """The phase `angle` where all the wires are 1, in a linear number of CX gates.

    A half turn is Rz(2π) on a dirty wire. Any other phase sheds wires, which become dirty ones for the rest.
    """
    gates: Gates = []
    while len(wires) > 3:
        if angle.eighths == 4 and dirty and (clifford_t or len(wires) > 4):
            return gates + rotation(2 * pi, wires, dirty[0], dirty[1:], clifford_t)
        if dirty and len(wires) >= _FEWEST_HALVED:
            shed, wires = wires[1::2], wires[::2]
            gates += _carry_phase(angle, shed, wires, dirty)
        else:
            shed, wires = wires[-1:], wires[:-1]
            gates += rotation(angle, wires, shed[0], dirty)
        angle, dirty = angle / 2 ** len(shed), [*dirty, *shed]
    return [*gates, (Z if angle.eighths == 4 else P(angle)).controlled(len(wires) - 1).on(*wires)]


def _carry_phase(angle: Angle, counter: Lines, guards: Lines, dirty: Lines) -> Gates:
    """Where the guards are all 1: the phase `angle` if the counter's n wires are too, less angle / 2^n in any case.

    A phase gradient sees an increment as a small step, except where the counter wraps round (Gidney, "Constructing
    Large Controlled Nots", 2015). The guards toggle a dirty flag, which is subtracted before and added after.
    """
    flag, spare = dirty[0], dirty[1:]
    short = len(guards) > _reach(spare)
    toggle = _toggle(guards, flag, [*spare, *counter], restore=short)
    fan, add = [CX.on(flag, wire) for wire in counter], _increment(counter, flag, guards)
    count_up = conjugated(fan, inverse(add) + conjugated(toggle, add))
    gradient = [P(-angle / 2 ** (len(counter) - place)).on(wire) for place, wire in enumerate(counter)]
    return conjugated(count_up, gradient) + inverse(gradient)


def _increment(counter: Lines, flag: int, ones: Lines) -> Gates:
    """Add the flag to the counter, lowest wire first, with relative phases, provided that `ones` are all 1."""
    carries = [flag, *ones[: len(counter) - 2], counter[-1]]
    ands = [RCCX.on(carries[place], counter[place], carries[place + 1]) for place in range(len(counter) - 1)]
    down: Gates = []
    for place in reversed(range(len(counter) - 1)):
        down += [CX.on(carries[place], counter[place]), *ands[place - 1 : place]]
    return conjugated(_flips(carries[1:-1]), ands + down)
