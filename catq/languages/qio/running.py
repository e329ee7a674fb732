"""Running programs on the sparse simulator: one sample, the exact distribution, or classically."""

from __future__ import annotations

import copy
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from catq.languages.qio.data import QInt, Qubit, leaves, mapped, violation
from catq.languages.qio.programs import Measured, Path, Wire
from catq.languages.qio.tracing import to_netlist
from catq.semantics.sparse import Sparse, prepare
from catq.semantics.superposition import Shots, Superposition, group
from catq.support.arguments import whole
from catq.support.limits import require

_NEGLIGIBLE = 1e-15
_MOST_PATHS = 2**17


class _Device:
    """The state after the first `done` events of a path, and the row of each wire in it."""

    def __init__(self, state: Superposition) -> None:
        self.state, self.rows, self.done = state, dict[Wire, int](), 0

    def outcomes(self, path: Path, bits: Sequence[Wire]) -> tuple[list[list[bool]], NDArray[np.float64]]:
        """Catch up with the path, and give the values that the bits can have, with their probabilities."""
        if events := path.events[self.done :]:
            used = sorted({wire for event in events for wire in event.wires})
            old = [wire for wire in used if wire in self.rows]
            rows = Sparse()(to_netlist(events, old, used)).run(self.state, [self.rows[wire] for wire in old], ())
            self.rows |= zip(used, rows, strict=True)
            self.done = len(path.events)
        values = self.state.bits[[self.rows[bit] for bit in bits]]
        first, which = group(values)
        weights = np.bincount(which, self.state.weights)
        return values[:, first].T.tolist(), weights / weights.sum()

    def given(self, bits: Sequence[Wire], values: Sequence[bool]) -> _Device:
        """A new device on which the bits have turned out to have these values."""
        other = copy.copy(self)
        other.rows = dict(self.rows)
        other.state = self.state.given(tuple(zip([self.rows[bit] for bit in bits], values, strict=True)))
        return other


def _unread(path: Path, result: Any) -> list[Wire]:
    """The measured bits in a result that the program has not looked at."""
    bits: list[Wire] = []
    for leaf in leaves(result):
        if isinstance(leaf, Qubit | QInt):
            raise violation("the program returns quantum data; return `measure` of it, or make a `circuit`")
        bits += leaf._wires if isinstance(leaf, Measured) else ()
    return [bit for bit in dict.fromkeys(bits) if bit not in path.known]


def _plain(result: Any) -> Any:
    return mapped(result, lambda leaf: leaf._value() if isinstance(leaf, Measured) else leaf)


def _once(program: Callable[..., Any], arguments: Sequence[Any], seed: int | None, classical: bool) -> Any:
    random = np.random.default_rng(None if seed is None else whole(seed, "a seed"))
    device = _Device(Shots(prepare(0), 1, int(random.integers(2**63))))

    def ask(path: Path, bits: list[Wire]) -> list[bool]:
        nonlocal device
        outcomes, chances = device.outcomes(path, bits)
        values = outcomes[random.choice(len(chances), p=chances)]
        device = device.given(bits, values)
        return values

    path = Path(ask, classical)
    result = path.follow(program, arguments)
    path.read(_unread(path, result))
    return _plain(result)


def run(program: Callable[..., Any], *arguments: Any, seed: int | None = None) -> Any:
    """What `program(*arguments)` returns in one run, with its measurements drawn at random."""
    return _once(program, arguments, seed, classical=False)


def run_classical(program: Callable[..., Any], *arguments: Any) -> Any:
    """The one result of a program whose only rotation is X. Any other is refused."""
    return _once(program, arguments, 0, classical=True)


class _Fork(NamedTuple):
    """A path still to be run: its answers so far, its probability, and the device just before the last answer."""

    answers: list[tuple[list[Wire], list[bool]]]
    chance: float
    device: _Device


class _Replay:
    """Answers as a fork says, and after that with one possible outcome, leaving the others in `pending`."""

    def __init__(self, fork: _Fork, pending: list[_Fork]) -> None:
        self.answers, self.chance, self.device = fork
        self._pending, self._asked = pending, 0
        if self.answers:
            self.device = self.device.given(*self.answers[-1])

    def __call__(self, path: Path, bits: list[Wire]) -> list[bool]:
        if self._asked == len(self.answers):
            outcomes, chances = self.device.outcomes(path, bits)
            forks = [
                _Fork([*self.answers, (bits, values)], self.chance * chance, self.device)
                for values, chance in zip(outcomes, chances.tolist(), strict=True)
                if self.chance * chance > _NEGLIGIBLE
            ]
            if not forks:
                raise _Negligible
            self.answers, self.chance, _ = forks.pop()
            self._pending += forks
            self.device = self.device.given(*self.answers[-1])
        asked, values = self.answers[self._asked]
        if asked != bits:
            raise violation("`sim` runs a program once for each outcome, and this one did not repeat itself")
        self._asked += 1
        return values


class _Negligible(BaseException):
    """Abandons a path. A program's `except Exception` must not catch it."""


def sim(program: Callable[..., Any], *arguments: Any) -> dict[Any, float]:
    """The probability of each result of `program(*arguments)`. Lists become tuples, to serve as keys.

    Paths less likely than 1e-15 are left out, so a loop that repeats until success ends.
    """
    totals: dict[Hashable, float] = {}
    pending, paths = [_Fork([], 1.0, _Device(prepare(0)))], 0
    while pending:
        paths += 1
        require(paths + len(pending), _MOST_PATHS, "paths through a program; `run` follows one")
        replay = _Replay(pending.pop(), pending)
        path = Path(replay)
        try:
            result = path.follow(program, arguments)
        except _Negligible:
            continue
        bits = _unread(path, result)
        outcomes, chances = replay.device.outcomes(path, bits)
        for values, chance in zip(outcomes, chances.tolist(), strict=True):
            path.known |= zip(bits, values, strict=True)
            key = _key(_plain(result))
            totals[key] = totals.get(key, 0.0) + replay.chance * chance
    return {key: float(f"{total:.13g}") for key, total in totals.items() if total > _NEGLIGIBLE}


def _key(result: Any) -> Hashable:
    if isinstance(result, dict):
        return tuple((name, _key(item)) for name, item in result.items())
    if type(result) in (list, tuple):
        return tuple(map(_key, result))
    if not isinstance(result, Hashable):
        raise violation(f"`sim` counts results, so they must be hashable, and a {type(result).__name__} is not")
    return result
