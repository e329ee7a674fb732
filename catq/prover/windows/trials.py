"""Simulating a light cone, to find a state whose measurement a piece at its tip disturbs.

There are three ways, from cheap to dear: the whole cone if its state stays simple; only the part that one measured
qubit sees, which is often narrow; and the whole cone as a dense vector, for a basis state or a superposition.
"""

from __future__ import annotations

import random
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from catq.checker.matrices.runs import ROUNDING, Array, Run, applied
from catq.checker.senses import Claim, Rejected
from catq.prover.clusters import Clusters
from catq.prover.products import tensor
from catq.prover.windows.light_cone import light_cone, lines_of, undone
from catq.prover.windows.middle import Piece

_TERMS, _MOST_TERMS = 200_000, 6_000_000
_WIDEST_PART, _MOST_ENTRIES = 18, 2**27
_WIDEST_CONE = 26
_X, _Z = np.array([[0, 1], [1, 0]], dtype=complex), np.diag([1, -1]).astype(complex)


class Trial(NamedTuple):
    """A state at the end of the cone: `runs` on the basis state with these `ones`.

    If it `is_certain` of its value on `line`, or on all lines, the piece makes that `changed` at least this often.
    Otherwise the piece moves the distribution of its values so far.
    """

    ones: Collection[int]
    changed: float
    line: int | None = None
    runs: Sequence[Run] = ()
    is_certain: bool = True


def trials(cone: Sequence[Run], piece: Piece, claim: Claim) -> Iterator[Trial]:
    rng, back, lines = random.Random(0), undone(cone), lines_of(cone, *piece.lines)
    yield from _by_clusters(back, lines, piece, claim, rng)
    yield from _by_parts(cone, back, piece, claim, rng)
    if len(lines) > _WIDEST_CONE:
        raise Rejected(f"what does not cancel reaches {len(lines)} measured qubits, which are too many to simulate")
    for _ in range(2 << max(0, 20 - len(lines)) // 4):
        claim.keep_time()
        ones = rng.sample(lines, len(lines) // 2)
        yield _whole(ones, piece, *_density(back, lines, ones, piece.lines, claim))
        if len(lines) <= _WIDEST_PART:
            yield _superposed(cone, back, piece, claim, rng)


def _superposed(cone: Sequence[Run], back: Sequence[Run], piece: Piece, claim: Claim, rng: random.Random) -> Trial:
    """A piece that is within ε of a phase changes a certain result by ε² only, but an even distribution by about ε."""
    lines = lines_of(cone, *piece.lines)
    phases = np.exp([1j * rng.uniform(0, 2 * np.pi) for _ in lines])
    makers = [Run((n,), np.array([[1, 1], [each, -each]]) / 2**0.5) for n, each in zip(lines, phases, strict=True)]
    start, axis = _basis_state(lines, ())
    tip = _run([*makers, *back], start, axis, claim)
    chances = sum(np.abs(_run([Run(piece.lines, each), *cone], tip, axis, claim)) ** 2 for each in piece.kraus)
    moved = float(np.abs(chances - 0.5 ** len(lines)).sum()) / 2
    return Trial((), moved - 64 * ROUNDING * (len(cone) + len(lines)), None, makers, is_certain=False)


def _whole(ones: Collection[int], piece: Piece, density: Array, error: float) -> Trial:
    """A state is kept as often as the squares of the Kraus operators' expectations add up to."""
    return Trial(ones, 1 - float((np.abs(np.einsum("kij,ji->k", piece.kraus, density)) ** 2).sum()) - 4 * error)


def _by_clusters(
    back: Sequence[Run], lines: Sequence[int], piece: Piece, claim: Claim, rng: random.Random
) -> Iterator[Trial]:
    """Few ones come first, since a circuit may move particles. The first state that is not simple ends the search."""
    work, each = _MOST_TERMS, _TERMS
    for count in (0, 1, 2, 3, 3, 4, 4, *[(len(lines) + 1) // 2] * 10):
        ones, state = rng.sample(lines, min(count, len(lines))), Clusters(budget := min(work, each + 400 * len(back)))
        try:
            for run in [*(Run((line,), _X) for line in ones), *back]:
                claim.keep_time()
                state.apply(run.matrix, run.lines)
            density = state.density(piece.lines)
        except Rejected:
            return
        yield _whole(ones, piece, density, state.error)
        work, each = work - budget + state.work, _MOST_TERMS // 3


def _by_parts(
    cone: Sequence[Run], back: Sequence[Run], piece: Piece, claim: Claim, rng: random.Random
) -> Iterator[Trial]:
    """The narrowest parts first. Those at the rim of the cone feel the piece least, so each width gets few tries."""
    widths, work, tries = _widths(cone, piece), _MOST_ENTRIES, [0] * (_WIDEST_PART + 1)
    for line in sorted(widths, key=widths.__getitem__):
        claim.keep_time()
        part = light_cone(back, [line], _Z[None]) if len(cone) < 120 or widths[line] <= _WIDEST_PART else back
        lines = lines_of(part, line, *piece.lines)
        cost = (len(part) + 1) * (1 + len(piece.kraus)) * (2 ** len(lines) + 4000)
        if len(lines) > _WIDEST_PART or cost > work or tries[len(lines)] > max(1, 16 - len(lines)):
            continue
        work, tries[len(lines)] = work - cost, tries[len(lines)] + 1
        start, axis = _basis_state(lines, ones := rng.sample(lines, len(lines) // 2))
        tip, changed = _run(part, start, axis, claim), 0.0
        for operator in piece.kraus:
            end = _run([Run(piece.lines, operator), *undone(part)], tip, axis, claim)
            changed += float(np.linalg.norm(end.take(int(line not in ones), axis[line]))) ** 2
        yield Trial(ones, changed - 64 * ROUNDING * len(part), line, [*part, *cone])


def _widths(cone: Sequence[Run], piece: Piece) -> dict[int, int]:
    """For each line, how many lines its end can see at most."""
    seen = {line: 1 << line for line in lines_of(cone, *piece.lines)}
    for run in cone:
        seen |= dict.fromkeys(run.lines, seen[run.lines[0]] | seen[run.lines[-1]])
    return {line: mask.bit_count() for line, mask in seen.items()}


def _run(runs: Sequence[Run], state: Array, axis: dict[int, int], claim: Claim) -> Array:
    for run in runs:
        claim.keep_time()
        state = applied(run.matrix, state, [axis[line] for line in run.lines])
    return state


def _basis_state(lines: Sequence[int], ones: Collection[int]) -> tuple[Array, dict[int, int]]:
    """The state as an array with an axis for each line, and those axes."""
    state = np.zeros((2,) * len(lines), dtype=complex)
    state[tuple(int(line in ones) for line in lines)] = 1
    return state, {line: at for at, line in enumerate(lines)}


def _density(
    runs: Sequence[Run], lines: Sequence[int], ones: Collection[int], seen: Sequence[int], claim: Claim
) -> tuple[Array, float]:
    """The density matrix of the lines `seen` once the runs have acted on a basis state, and the vector's error."""
    if len(lines) > _WIDEST_PART:
        from catq.prover.windows.vectors import density_after

        return density_after(_joined([*(Run((line,), _X) for line in ones), *runs]), seen, claim)
    start, axis = _basis_state(lines, ones)
    table = np.moveaxis(_run(runs, start, axis, claim), [axis[line] for line in seen], range(len(seen)))
    table = table.reshape(2 ** len(seen), -1)
    return table @ table.conj().T, 8 * ROUNDING * (len(runs) + 1)


def _joined(runs: Sequence[Run]) -> list[Run]:
    """Each run on one line becomes a part of the next run on that line."""
    waiting, result = dict[int, Array](), []
    for run in runs:
        matrix = run.matrix @ tensor(waiting.pop(line, np.eye(2)) for line in run.lines)
        if len(run.lines) == 1:
            waiting[run.lines[0]] = matrix
        else:
            result.append(Run(run.lines, matrix))
    return result + [Run((line,), matrix) for line, matrix in waiting.items()]
