"""The order of the passes that keep Toffoli gates whole."""

from __future__ import annotations

from catq.algebra.counting.toffolis import rotation_count, toffoli_count
from catq.optimizer.context import Pass
from catq.optimizer.passes.heap import heap
from catq.optimizer.passes.toffolis import with_two_controls
from catq.optimizer.reversible.cubes import cancelling
from catq.optimizer.reversible.layers import flipping, pairing
from catq.optimizer.reversible.measuring import cubic_forms, measuring, sharing
from catq.optimizer.reversible.whole import merging
from catq.optimizer.stages import Run, Stage

_MOST_ROUNDS = 12


def fewer_toffolis(run: Run) -> None:
    """What cancels goes first. Ancillas start from there, since the search without them makes the gates unlike."""
    context = run.context
    _offer(run, run.attempt(run.best, heap))
    _offer(run, start := _until_stuck(run, run.best, merging, cancelling, heap))
    _offer(run, paired := _until_stuck(run, start, pairing, merging, cancelling))
    if context.ancillas and not context.exact_phase and (context.gates is None or context.gates.has_hadamard):
        for stage in dict.fromkeys([start, paired]):
            narrow = _until_stuck(run, run.attempt(stage, with_two_controls), cancelling)
            _offer(run, run.attempt(narrow, sharing, measuring))
        if context.work:
            _offer(run, run.attempt(narrow, cubic_forms))
    elif context.work and (walked := run.attempt(paired, flipping)) is not paired:
        _offer(run, _until_stuck(run, walked, merging, cancelling, pairing))


def _until_stuck(run: Run, stage: Stage, *passes: Pass) -> Stage:
    """Repeat the passes while a round gains. A round is kept whole, since one pass tidies up after another."""
    for _ in range(_MOST_ROUNDS):
        reached = run.attempt(stage, *passes)
        if reached.key >= stage.key:
            break
        stage = reached
    return stage


def _offer(run: Run, stage: Stage) -> None:
    """A Toffoli gate is never paid for with other rotations, nor a rotation with Toffoli gates."""
    if all(count(stage.circuit) <= count(run.start.circuit) for count in (toffoli_count, rotation_count)):
        run.offer(stage)
