"""`optimize`: its options, its clock, and its result."""

from __future__ import annotations

import signal
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

from catq.algebra.counting.counts import Counts, counts
from catq.algebra.terms.morphism import Morphism
from catq.checker.proof import Proof
from catq.checker.senses import TOLERANCE, has_garbage
from catq.formats.notes import note
from catq.formats.placement import Loaded
from catq.optimizer.chosen import chosen_passes, in_turn
from catq.optimizer.context import WORK, Context, Pass
from catq.optimizer.costs import COSTS, Cost
from catq.optimizer.fitting.choosing import fit
from catq.optimizer.gatesets.gate_set import GateSet
from catq.optimizer.pipelines import pipeline
from catq.optimizer.stages import Gain, Progress, Run, Stage
from catq.question.reading import Reading, read
from catq.support.arguments import deadline, distance, whole
from catq.support.blas import one_blas_thread
from catq.support.collector import rarely_collecting
from catq.support.errors import CatqError
from catq.support.hooks import Displayed


@dataclass(frozen=True, repr=False)
class Optimization(Displayed):
    """A circuit that costs no more than the input, unless its `gates` force that, and the proof that they are equal."""

    circuit: Morphism
    proof: Proof
    error_bound: float | None
    """The checker's bound on the distance to the input, in operator norm. None if it was not asked to check."""
    stopped: str
    """Why the run ended: "done", "time" or "interrupt"."""
    _stage: Stage = field(compare=False)
    _loaded: Loaded | None = field(default=None, compare=False)
    """The circuit with the layout of the input, for whatever takes a circuit."""
    notes: tuple[str, ...] = ()
    """What was assumed in reading the input, such as that an evolution gate stands for its product formula."""

    @property
    def exact(self) -> bool:
        """Did the checker accept the proof with nothing rounded?"""
        return self.error_bound == 0

    @cached_property
    def before(self) -> Counts:
        return counts(self.proof.left)

    @cached_property
    def after(self) -> Counts:
        return counts(self.circuit)

    @cached_property
    def gains(self) -> tuple[Gain, ...]:
        """What each pass on the way to the result did to the cost."""
        stages = self._stage.history()
        return tuple(Gain(s.name, s.previous.key[0], s.key[0]) for s in stages if s.previous)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"gains": self.gains, "_stage": None}

    def __repr__(self) -> str:
        shown = [name for name in COSTS if name != "toffoli" or self.after.toffoli]
        changes = (f"{name} {getattr(self.before, name)} -> {getattr(self.after, name)}" for name in shown)
        checked = "unchecked" if self.error_bound is None else "exact" if self.exact else f"±{self.error_bound:.1e}"
        return f"<Optimization: {', '.join(changes)}; {checked}>"


@rarely_collecting
@one_blas_thread()
def optimize(
    circuit: Any,
    cost: Cost = "cx",
    effort: str = "normal",
    seconds: float | None = None,
    seed: int = 0,
    ancillas: bool = False,
    check: bool = True,
    executor: Executor | None = None,
    *,
    exact_phase: bool = False,
    tolerance: float = TOLERANCE,
    passes: Sequence[Pass | str] | None = None,
    progress: Progress | None = None,
    gates: str | Iterable[str] | None = None,
    laws: Any = None,
) -> Optimization:
    """Make a morphism, a Qiskit circuit or the file at a path cheaper.

    `cost` is "cx", "t", "gates", "depth", "toffoli" or a function of a morphism; the other counts break ties.
    `effort` is "fast", "normal" or "high": a budget of work, so one `seed` always gives one result.
    After `seconds`, or on Ctrl-C, the best circuit so far is checked and returned.
    `ancillas` allows new wires and measurements. `executor` runs the independent searches.
    The result keeps the global phase, but its proof covers that phase only with `exact_phase`.
    `passes` replaces the pipeline: each is tried in turn on the result of the last, and the best circuit is kept.
    A pass is a function or the name of one of catq's. A note names each that changed nothing.
    `progress` is called with the name of each pass and the best cost so far.
    `gates` names the only gates that the result may have, as a list, or as "clifford+t" or "reversible". Rotations
    that they cannot make exactly are approximated, all together within `tolerance`.
    `laws` are applied first, from left to right: a law, a list of them, or what `load_laws` returns.
    """
    _require_options(cost, effort)
    until, seed, tolerance = deadline(seconds), whole(seed, "a seed"), distance(tolerance)
    source = read(circuit)
    source.report()
    if source.placement and not isinstance(circuit, Reading):
        note("the result's `circuit` has no layout; to keep it, give `dump`, `to_qiskit` or `prove` the whole result")
    circuit = source.circuit
    exact_phase = bool(exact_phase) and not has_garbage(circuit)
    allowed = None if gates is None else GateSet(gates)
    cost = "t" if cost == "toffoli" and allowed and not allowed.has_toffoli else cost
    context = Context(cost, effort, seed, bool(ancillas), exact_phase, tolerance, until, executor, gates=allowed)
    if laws is not None:
        from catq.rewriting.strategies.exhaustive import usable_laws

        context = replace(context, laws=usable_laws(laws))
    search = pipeline if passes is None else partial(in_turn, passes=chosen_passes(passes, bool(context.laws)))
    run = Run(circuit, context, check, progress)
    context.expect_kernels()
    with stoppable(context) as interrupted:
        if allowed is None:
            search(run)
        else:
            fit(run, allowed, search)
    stopped = "interrupt" if interrupted.is_set() else "time" if context.stopped else "done"
    best = run.best
    proof = Proof(circuit, best.circuit, best.chain(), context.exact_phase, tolerance)
    return Optimization(
        best.circuit,
        proof,
        run.bound(best) if check else None,
        stopped,
        best,
        source.result(best.circuit),
        source.notes,
    )


def _require_options(cost: Cost, effort: str) -> None:
    if not callable(cost) and cost not in COSTS:
        raise CatqError(f"the cost is one of {', '.join(COSTS)} or a function, not {cost!r}")
    if effort not in WORK:
        raise CatqError(f"the effort is one of {', '.join(WORK)}, not {effort!r}")


@contextmanager
def stoppable(context: Context) -> Iterator[threading.Event]:
    """Halt the kernels at the deadline, or on the first Ctrl-C. A second Ctrl-C interrupts as usual."""
    interrupted, timer = threading.Event(), None

    def interrupt(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        interrupted.set()
        context.halt.fill(1)

    ours = threading.current_thread() is threading.main_thread()
    ours = ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if ours:
        signal.signal(signal.SIGINT, interrupt)
    if (left := context.deadline - time.monotonic()) < threading.TIMEOUT_MAX:
        timer = threading.Timer(left, context.halt.fill, [1])
        timer.start()
    try:
        yield interrupted
    finally:
        if timer:
            timer.cancel()
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
