"""Which passes run, in what order, for each cost and effort."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from catq.algebra.counting.outline import is_folded, is_repetitive
from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.terms.morphism import Morphism, Trait
from catq.checker.proof import Step
from catq.optimizer.context import Context
from catq.optimizer.controls.recipes import is_clifford_t
from catq.optimizer.passes.anneal import Annealing, tidy
from catq.optimizer.passes.blocks import blocks
from catq.optimizer.passes.conditionals import conditionals
from catq.optimizer.passes.flow import factored, in_each_block
from catq.optimizer.passes.fuse import fuse
from catq.optimizer.passes.gadgets import gadgets
from catq.optimizer.passes.heap import heap
from catq.optimizer.passes.laws import laws
from catq.optimizer.passes.loops import across_loops
from catq.optimizer.passes.merge import merge
from catq.optimizer.passes.rotations import rotation_share, rotations
from catq.optimizer.passes.schedule import schedule
from catq.optimizer.passes.shannon import shannon
from catq.optimizer.passes.subroutines import subroutines as in_each_body
from catq.optimizer.passes.todd import todd
from catq.optimizer.passes.toffolis import toffolis
from catq.optimizer.passes.zx import zx
from catq.optimizer.reversible.pipeline import fewer_toffolis
from catq.optimizer.stages import Run, Stage

_SCOUT = Annealing("anneal", 0.3, own=2, fresh=2)
_POLISH = Annealing("anneal", 0.7, own=2)
_CLEAN_UP = Annealing("anneal", 0.15, own=1, fresh=1)
_MOSTLY = 0.8
_REAL_GAIN = 0.99
_MOST_FUSING = 6
_SHORT_BLOCK = 16
_HOPELESS = 3
"""A start with this many times the best circuit's CX gates is not annealed."""


def pipeline(run: Run) -> None:
    """A longer search may be less lucky than a shorter one, so `high` first does all that `normal` does."""
    for start in _starts(run):
        for effort in ("normal", "high") if run.context.effort == "high" else (run.context.effort,):
            _at_one_effort(each := run.anew(effort, start))
            (run.adopt if run.best is start else run.offer)(each.best)
            if run.context.stopped:
                return
    if run.best.circuit.traits & Trait.UNKNOWN and run.improve(laws):  # What cancelled may have parted two boxes.
        run.improve(merge)


def _starts(run: Run) -> list[Stage]:
    """Where the laws lead. If the user's laws gain nothing by themselves, the search is run with and without them."""
    lawful = run.attempt(run.start, laws)
    if run.offer(lawful):
        return [lawful]
    return (
        [run.start, lawful]
        if lawful is not run.start and run.context.laws and run.bound(lawful) is not None
        else [run.start]
    )


def _at_one_effort(run: Run) -> None:
    """Structure first, where the largest gains are; then the fast passes; then search."""
    context = run.context
    if context.whole_toffolis:
        _with_whole_toffolis(run)
        return
    if _synthesize_rotations(run):
        return
    run.improve(conditionals)
    if is_folded(run.best.circuit):
        run.improve(subroutines)
        return
    run.improve(factored, heap)
    moved = run.attempt(whole := run.best, across_loops)  # It sees more while the bodies are not yet lowered.
    if run.improve(branches):
        run.improve(factored, heap)
    source = run.best
    _lower_and_merge(run, source)
    if moved is not whole:
        _lower_and_merge(run, run.attempt(moved, branches))
    run.improve(heap)
    if context.work:
        (_fewer_t if context.cost == "t" else _less_depth if context.cost == "depth" else _fewer_cx)(run, source)
    if context.work or context.cost == "depth":
        run.improve(schedule)


def _with_whole_toffolis(run: Run) -> None:
    if is_folded(run.best.circuit):
        run.improve(subroutines)
    else:
        fewer_toffolis(run)


def _synthesize_rotations(run: Run) -> bool:
    """Synthesize the Pauli rotations. True if they are nearly all of the circuit, which then needs no other search."""
    context = run.context
    if not run.adopt(run.attempt(run.start, rotations)) or context.cost not in ("cx", "depth"):
        return False
    if (share := rotation_share(run.start.circuit)) < _MOSTLY:
        return False
    if is_repetitive(run.best.circuit):
        if share < 1:
            run.offer(run.attempt(run.best, subroutines, effort="fast"))
        return True
    if share < 1 or run.best.circuit.size > len(to_netlist(run.best.circuit).op):
        run.improve(conditionals, branches, heap)
        _lower_and_merge(run, run.best)
    run.improve(heap)
    if context.cost == "depth":
        run.improve(schedule)
    return True


def subroutines(circuit: Morphism, context: Context) -> Sequence[Step]:
    """Run the pipeline once on the body of each subroutine, and leave the circuit folded."""
    return in_each_body(circuit, context, _proposed)


def branches(circuit: Morphism, context: Context) -> Sequence[Step]:
    """Run the pipeline once on each branch of a conditional and on the body of each loop."""
    return in_each_block(circuit, context, _in_a_block)


def _in_a_block(block: Morphism, context: Context) -> Sequence[Step]:
    """A short block is tidied at any effort: that is quick, and the other qubits of a device wait for it."""
    pipeline(run := Run(block, context))
    if not context.work and 2 < run.best.circuit.size <= _SHORT_BLOCK:
        run.offer(run.attempt(run.best, tidy, effort="normal"))
    return run.best.chain()


def _proposed(circuit: Morphism, context: Context) -> Sequence[Step]:
    run = Run(circuit, context)
    pipeline(run)
    return run.best.chain()


def _lower_and_merge(run: Run, start: Stage) -> None:
    """The plain lowering of a gate with three controls has few rotations, but by π/8: no gain in Clifford+T."""
    cheap = run.attempt(start, toffolis)
    if cheap is not start:
        gained = run.offer(cheap, run.attempt(cheap, merge))
        if gained and run.context.cost == "t" and is_clifford_t(cheap.circuit):
            return
    run.offer(run.attempt(start, merge))


def numerical(run: Run, stage: Stage, routed: bool = False) -> Stage:
    """The best of what the passes that compute angles reach. Runs that they turn to face a neighbour then merge.

    Clifford+T is left for floats only for a real gain in the cost itself, not to break a tie.
    A `routed` circuit gets no gate on a new pair of wires.
    """
    reached = [stage]
    for start in dict.fromkeys([stage] if routed else [stage, run.attempt(stage, shannon)]):
        if (rewritten := run.attempt(start, blocks, fuse)) is not stage:
            merged = run.attempt(rewritten, merge)
            reached += [rewritten, merged, run.attempt(merged, fuse, merge)]
    best = min(reached, key=lambda each: each.key)
    loses_exactness = is_clifford_t(stage.circuit) and not is_clifford_t(best.circuit)
    return stage if loses_exactness and (run.context.clifford_t or best.key[0] >= _REAL_GAIN * stage.key[0]) else best


def _fewer_cx(run: Run, source: Stage) -> None:
    """Each start gets a short search, since one that gains at once may leave less to find. The best gets long ones."""
    high, general, starts = run.context.effort == "high", not is_clifford_t(run.best.circuit), [run.best]
    if general and run.offer(*(numerical(run, stage) for stage in dict.fromkeys([source, run.best]))):
        starts.append(run.best)
    if high:
        others = [run.attempt(starts[0], each, effort="normal") for each in (zx, todd)]
        starts += [stage for stage in others if stage is not starts[0] and stage.key[1] < _HOPELESS * run.best.key[1]]
    scout = replace(_SCOUT, share=_SCOUT.share / len(starts), own=2 + 2 * high, fresh=2 + 2 * high)
    run.offer(*(numerical(run, run.attempt(stage, scout)) for stage in starts))
    rounds = 4 if high else 3 if general else 1  # Annealing and block resynthesis each make room for the other.
    for index in range(rounds):
        run.improve(replace(_POLISH, share=_POLISH.share / rounds, shifted=index % 2 == 0))
        if run.offer(numerical(run, run.best)) and index == rounds - 1:
            run.improve(tidy)
    run.improve(heap)


def _less_depth(run: Run, source: Stage) -> None:
    """Annealing does not see depth, which shows only once its result is scheduled. Fewer gates mostly have less."""

    def fewer_cx(circuit: Morphism, context: Context) -> Sequence[Step]:
        return _proposed(circuit, replace(context, cost="cx"))

    run.improve(schedule)
    run.offer(run.attempt(source, fewer_cx))
    for again in (_CLEAN_UP, replace(_CLEAN_UP, shifted=True, share=2 * _CLEAN_UP.share)):
        run.offer(run.attempt(run.best, again, schedule))


def _fewer_t(run: Run, source: Stage) -> None:
    """General angles are fused only where there are some already, so Clifford+T stays Clifford+T."""
    if not is_clifford_t(run.best.circuit):
        run.offer(*(numerical(run, stage) for stage in dict.fromkeys([source, run.best])))
        misses = 0
        for _ in range(_MOST_FUSING):
            before, again = run.best.key[0], replace(_CLEAN_UP, share=_CLEAN_UP.share / (1 + misses))
            run.offer(numerical(run, run.attempt(run.best, again)))  # Another share makes other random choices.
            if (misses := misses + (run.best.key[0] == before)) == 2:
                break
    if run.context.ancillas and _measure_ancillas(run, source):
        run.offer(run.attempt(run.best, _CLEAN_UP, effort="normal"))  # One layer has many CX gates, and many fences.
    else:
        run.improve(todd, _CLEAN_UP, heap)


def _measure_ancillas(run: Run, source: Stage) -> bool:
    """Start from whole Toffoli gates where there are no others: relative phases cost T gates in a single layer."""
    start = run.attempt(source, merge) if is_clifford_t(source.circuit) else run.best
    measured = run.attempt(start, gadgets)
    return measured is not start and run.offer(run.attempt(measured, merge))
