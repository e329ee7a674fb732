"""Any Clifford on a line, up to a permutation, in about 0.7 n² gates and linear depth.

Each sweep brings the two Paulis of one qubit to the end of the line, which is then left out. Up to one-qubit
Cliffords, what a wire holds of the two is one of five classes. So the sweep is a shortest path over the classes of
the two wires at its front, and it is taken for the qubit whose path is shortest. Successive sweeps overlap in time.
"""

from __future__ import annotations

import itertools
from functools import cache

import numpy as np

from catq.ibm.networks.events import AXES, GATE, Event

_EXAMPLES = [(0, 0), (1, 0), (0, 1), (1, 1), (1, 2)]
_CLASS = np.array([[0, 2, 2, 2], [1, 3, 4, 4], [1, 4, 3, 4], [1, 4, 4, 3]])
"""By the axes of the two Paulis on a wire: neither is there, the first, the second, both alike, or both unlike."""
_FAR = 1000


def _after(p: int, q: int, axis: int, far: int) -> tuple[int, int]:
    """The axes of a Pauli on two wires, after a gate."""
    return p ^ axis * (q not in (0, far)), q ^ far * (p not in (0, axis))


def _classes_after(first: tuple[int, int], second: tuple[int, int], axes: tuple[int, int]) -> tuple[int, int]:
    (p, q), (r, s) = (_after(*pauli, *axes) for pauli in zip(first, second, strict=True))
    return int(_CLASS[p, r]), int(_CLASS[q, s])


@cache
def _distances() -> np.ndarray:
    """The gates from each classes of three wires in a row to each others, with six axes of five."""
    distance = np.where(np.eye(125), 0, _FAR).astype(np.int16).reshape((5,) * 6)
    for a, b, other, axes in itertools.product(range(5), range(5), range(5), AXES):
        if (found := _classes_after(_EXAMPLES[a], _EXAMPLES[b], axes)) != (a, b):
            distance[a, b, other, *found, other] = distance[other, a, b, other, *found] = 1
    flat = distance.reshape(125, 125)
    for middle in range(125):
        np.minimum(flat, flat[:, middle, None] + flat[middle], out=flat)
    return distance


def apply_gate(codes: np.ndarray, a: int, axis: int, b: int, far: int) -> None:
    """`codes[wire]` has the axis of each Pauli on that wire."""
    moves_a, moves_b = (codes[b] != 0) & (codes[b] != far), (codes[a] != 0) & (codes[a] != axis)
    codes[a] ^= moves_a * np.int8(axis)
    codes[b] ^= moves_b * np.int8(far)


def sweeps(codes: np.ndarray, line: list[int], random: np.random.Generator) -> list[Event]:
    """Gates that leave each qubit on one wire. `codes[i, q]` has the axes of Z and X of qubit q at `line[i]`."""
    events: list[Event] = []
    codes = codes.copy()
    # From the classes of two wires, and with that of a third, to those of the last two when the first is clear.
    steps = np.ascontiguousarray(_distances()[:, :, :, 0].reshape(25, 5, 25).transpose(1, 0, 2))
    while (count := len(codes)) > 1:
        classes = np.pad(_CLASS[codes[..., 0], codes[..., 1]], ((0, 1), (0, 0)))
        costs = [np.where(np.arange(25) == (5 * classes[0] + classes[1])[:, None], 0, _FAR).astype(np.int16)]
        for third in classes[2:count]:
            costs.append((costs[-1][:, :, None] + steps[third]).min(axis=1))
        last = _distances()[0, :, :, 0, 0, 4].ravel()
        qubit = int(((costs[-1] + last).min(axis=1) + random.random(count)).argmin())
        goals = [int((costs[-1][qubit] + last + random.random(25)).argmin())]
        for wire in range(count - 3, 0, -1):
            goals.append(
                int((costs[wire][qubit] + steps[classes[wire + 2, qubit], :, goals[-1]] + random.random(25)).argmin())
            )
        for first, goal in enumerate(reversed(goals) if count > 2 else ()):
            events += _reach(codes, qubit, first, (0, *divmod(goal, 5)), line)
        events += _reach(codes, qubit, count - 2, (0, 4), line)
        codes = np.delete(codes[:-1], qubit, axis=1)
    return events


def _reach(codes: np.ndarray, qubit: int, first: int, goal: tuple[int, ...], line: list[int]) -> list[Event]:
    """Take the two or three wires from `first` on to these classes."""
    events: list[Event] = []
    while gate := _next_gate(tuple(map(tuple, codes[first : first + len(goal), qubit].tolist())), goal):
        at, axis, far = gate
        apply_gate(codes, first + at, axis, first + at + 1, far)
        events.append((GATE, line[first + at], axis, line[first + at + 1], far))
    return events


@cache
def _next_gate(held: tuple[tuple[int, int], ...], goal: tuple[int, ...]) -> tuple[int, int, int] | None:
    now, idle = tuple(int(_CLASS[axes]) for axes in held), (0,) * (3 - len(goal))

    def left(gate: tuple[int, int, int]) -> int:
        at = gate[0]
        then = (*now[:at], *_classes_after(held[at], held[at + 1], gate[1:]), *now[at + 2 :])
        return int(_distances()[*idle, *then, *idle, *goal])

    return None if now == goal else min(((at, *axes) for at in range(len(goal) - 1) for axes in AXES), key=left)
