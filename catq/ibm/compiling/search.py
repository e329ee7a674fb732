"""The search for the routed circuit with the fewest two-qubit gates. Its results are checked by its callers.

The circuit that is best on wires all to all spreads its gates over more pairs, so it does not always route best.
Several forms are routed, each gets a short annealing on the coupling map, and the two best get a long one.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from catq.algebra.counting.counts import tally
from catq.algebra.netlists.framing import final_measurements
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.netlists.tape import Tape
from catq.algebra.terms.morphism import Morphism
from catq.checker.proof import Step
from catq.ibm.compiling.candidates import Candidate
from catq.ibm.compiling.routing import route
from catq.ibm.coupling import Coupling
from catq.optimizer import annealing
from catq.optimizer.context import Context
from catq.optimizer.geometry import Geometry
from catq.optimizer.passes.anneal import WINDOW, Annealing, budget, job
from catq.optimizer.passes.merge import merge
from catq.optimizer.pipelines import numerical, pipeline
from catq.optimizer.stages import Run

_SEEDS = {"fast": 1, "normal": 3, "high": 8}
_KEPT = {"fast": 1, "normal": 2, "high": 4}
_LOOSE = (0.88, 0.96)


def search(source: Morphism, coupling: Coupling, context: Context) -> list[Candidate]:
    """A few lowered circuits that equal the source, each with every CX on an edge, in either direction."""
    context = replace(context, tolerance=context.tolerance / 4)
    seeds = range(context.seed, context.seed + _SEEDS[context.effort])
    forms = _forms(source, context).items()
    candidates = [route(form, coupling, seed).after(source, steps) for form, steps in forms for seed in seeds]
    candidates = [candidate.then(_locally(candidate.netlist, context)) for candidate in candidates]
    if context.work:
        candidates = _annealed(candidates, coupling, context, 0.7, _LOOSE)
        candidates = _annealed(candidates[: _KEPT[context.effort]], coupling, context, 0.9, _LOOSE)
        candidates = _annealed(candidates, coupling, context, 0.1, (0.5,))
    return candidates


def tighten(routed: Netlist, coupling: Coupling, context: Context) -> list[Step]:
    """Improve a lowered netlist whose line i is qubit i of `coupling`. Its frame is kept, and every CX on an edge."""
    run = Run(routed, replace(context, tolerance=context.tolerance / 4))
    run.improve(_locally)
    if context.work:
        run.improve(Annealing("anneal", 1.0, own=2, geometry=_geometry(coupling, _LOOSE[0])), _locally)
    return list(run.best.chain())


def _forms(source: Morphism, context: Context) -> dict[Morphism, Sequence[Step]]:
    """The circuit after the fast passes, with its blocks resynthesized too, and fully optimized."""
    fast = Run(source, replace(context, effort="fast"))
    pipeline(fast)
    stages = [fast.best]
    if context.work:
        full = Run(source, context)
        pipeline(full)
        blocked = min((numerical(fast, stage) for stage in (fast.start, fast.best)), key=lambda stage: stage.key)
        stages = [blocked if fast.offer(blocked) else fast.best, full.best]
    return {stage.circuit: stage.chain() for stage in stages}


def _locally(routed: Morphism, context: Context) -> Sequence[Step]:
    """The passes that put no gate on a new pair of wires. A swap beside a general block costs nothing."""
    run = Run(routed, replace(context, tolerance=context.tolerance / 4), check=False)
    run.offer(numerical(run, run.start, routed=True) if context.work else run.start, run.attempt(run.start, merge))
    return run.best.chain()


def _geometry(coupling: Coupling, looseness: float) -> Geometry:
    return Geometry(len(coupling.qubits), tuple(coupling.errors), looseness)


def _annealed(
    candidates: list[Candidate], coupling: Coupling, context: Context, share: float, looseness: Sequence[float]
) -> list[Candidate]:
    """Each candidate after its part of `share` of the effort, the best first."""
    share, jobs, results = share / len(candidates), {}, list(candidates)
    for index, candidate in enumerate(candidates):
        geometry = _geometry(coupling.among(candidate.qubits), looseness[index % len(looseness)])
        if (body := _body(candidate.netlist)) is None:
            results[index] = candidate.then(Annealing("anneal", share, geometry=geometry)(candidate.netlist, context))
        else:
            jobs[index] = job(body, budget([body], share, context), index, replace(geometry, free_ends=True), context)
    for index, found in zip(jobs, context.map(annealing.search, jobs.values()), strict=True):
        if found is not None and tally(found) < tally(jobs[index].circuit):
            moved = _with_body(candidates[index].netlist, found)
            results[index] = candidates[index].then([Step("pauli", moved, note="anneal on the coupling map")])
    results = [result.then(_locally(result.netlist, context)) for result in results]
    return sorted(results, key=lambda result: tally(result.netlist))


def _body(routed: Netlist) -> Netlist | None:
    """The gates before the final measurements, if they are one window whose qubits may start and end anywhere."""
    frame, qubits = routed.frame, routed.frame.lines.qubits
    if min(frame.heap + frame.garbage + frame.zeros, default=qubits) < qubits:
        return None
    body = routed.take(np.flatnonzero(~final_measurements(routed)))
    if Tape.of(body).fences or not 1 < tally(body)[0] <= 2 * WINDOW:
        return None
    return body.but(frame=Frame.plain(qubits))


def _with_body(routed: Netlist, body: Netlist) -> Netlist:
    """The routed circuit with another body, and with its layout and its final measurements where that puts them."""
    frame, bits = routed.frame, range(body.width, routed.width)
    starts, ends = (np.array([*lines, *bits]) for lines in (body.frame.inputs, body.frame.outputs))
    final = routed.take(np.flatnonzero(final_measurements(routed)))
    inputs, outputs = starts[list(frame.inputs)].tolist(), ends[list(frame.outputs)].tolist()
    return routed.but(
        frame=replace(frame, inputs=tuple(inputs), outputs=tuple(outputs)),
        ops=body.ops + final.ops,
        op=np.concatenate([body.op, final.op + len(body.ops)]),
        wires=np.concatenate([body.wires, ends[final.wires]]),
        phase=body.phase,
    )
