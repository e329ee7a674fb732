"""The search for the routed circuit with the fewest two-qubit gates. Its results are checked by its callers.

The circuit that is best on wires all to all spreads its gates over more pairs, so it does not always route best.
So several forms are routed. A short annealing on the coupling map then shows how much a long one is worth.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import takewhile

import numpy as np

from catq.algebra.counting.counts import tally
from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.framing import final_measurements
from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.netlists.tape import Tape
from catq.algebra.terms.morphism import Morphism
from catq.algebra.terms.objects import QUBIT
from catq.checker.proof import Step
from catq.checker.senses import TOLERANCE
from catq.ibm.compiling.candidates import Candidate
from catq.ibm.compiling.forms import Form, Forms
from catq.ibm.compiling.routing import route
from catq.ibm.coupling import Coupling
from catq.optimizer import annealing
from catq.optimizer.context import Context
from catq.optimizer.geometry import Geometry
from catq.optimizer.passes.anneal import WINDOW, Annealing, budget, job
from catq.optimizer.passes.merge import merge
from catq.optimizer.stages import Progress, Run

_SEEDS = {"normal": 3, "high": 8}
_KEPT = {"normal": 2, "high": 4}
_LOOSE = (0.88, 0.96)
_NODES = 750
"""With more gates and rotations than this, a circuit gets the annealing of one that has this many."""
_PROBE, _PROBED_NODES = 0.04, 2000
"""The share of the annealer's budget that shows whether more is worth spending, and the same limit for it."""
_LEAST_GAIN, _FULL_GAIN = 0.01, 0.08
"""What the probe must gain to earn any more annealing, and to earn all."""
_SMALL = 150
"""With no more gates than this, a circuit gets the whole search, which is then short."""
_REBUILT = 0.8
"""A routed circuit with this share of its form's gates was built anew, and owes nothing to them."""


class Search:
    """`found` holds lowered circuits that equal the source, the best first. Each has every CX on an edge."""

    def __init__(
        self,
        source: Morphism,
        coupling: Coupling,
        context: Context,
        start: Sequence[int] | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.source, self.coupling, self.start, self._progress = source, coupling, start, progress
        self.context = replace(context, tolerance=min(context.tolerance, TOLERANCE) / 16)
        self.found: list[Candidate] = []
        self._forms = Forms(source, context)
        self._form = self._forms.plain

    @property
    def unrouted(self) -> int:
        """The two-qubit gates that the best form needs with wires all to all."""
        return self._form.blocks.gates

    def run(self) -> list[Candidate]:
        self._tell("route")
        first = self._route_forms()
        if not self.context.work or self.context.stopped or first.gates < 2:
            return self.found
        probed = self._annealed([first], _PROBE * _scale(first.netlist, _PROBED_NODES), (0.5,))
        gain = 1.0 if first.gates <= _SMALL else 1 - probed[0].gates / first.gates
        if gain >= _LEAST_GAIN:
            share = min(1, gain / _FULL_GAIN) * _scale(probed[0].netlist, _NODES)
            candidates = self._annealed(probed + self._other_starts(gain), 0.7 * share, _LOOSE)
            if candidates[0].gates < (1 - _LEAST_GAIN) * probed[0].gates or first.gates <= _SMALL:
                candidates = self._annealed(candidates[: _KEPT[self.context.effort]], 0.9 * share, _LOOSE)
            self._annealed(candidates[: _KEPT[self.context.effort]], 0.1 * share, (0.5,))
        return self.found

    def route_below(self, gates: float, *hints: Sequence[int]) -> None:
        """Route with other seeds until there are fewer gates. `hints` are layouts that have done well elsewhere."""
        for attempt in range(1, _SEEDS[self.context.effort] + 1):
            if min(each.gates for each in self.found) < gates or self.context.stopped:
                return
            context = replace(self.context, seed=self.context.seed + attempt)
            self._keep([self._routed(self._form, context, *hints * (attempt == 1))])

    def _route_forms(self) -> Candidate:
        """If there are several forms, a short search chooses one."""
        forms, quick = [self._form, *filter(None, [self._forms.paired()])], replace(self.context, effort="fast")
        if len(forms) == 1 and not self._forms.has_networks:
            return self._keep([self._routed(self._form, self.context)])[0]
        routed = {forms[-1]: self._routed(forms[-1], quick)}
        if len(forms) > 1 and routed[forms[-1]].gates > forms[0].blocks.gates:
            routed[forms[0]] = self._routed(forms[0], quick)
        if self._forms.has_networks and not self.context.stopped and not _is_rebuilt(forms[-1], routed[forms[-1]]):
            form = self._forms.synthesized()
            routed[form] = self._routed(form, quick)
        self._form = min(routed, key=lambda form: routed[form].score)
        if self._keep(list(routed.values()))[0].gates > self.unrouted or _is_rebuilt(self._form, self.found[0]):
            self._keep([self._routed(self._form, self.context)] if self.context.work else [])
        return self.found[0]

    def _other_starts(self, gain: float) -> list[Candidate]:
        """Where annealing gains much, the circuit has gates to lose, and may route better without them."""
        context, form = self.context, self._form
        if gain < _FULL_GAIN / 2 or (self.unrouted > _SMALL and _is_rebuilt(form, self.found[0])) or context.stopped:
            return []
        self._tell("optimize")
        scale = _scale(lower(form.circuit), _NODES / 2)
        is_thorough = scale == 1 or (gain > 2 * _FULL_GAIN and _scale(lower(form.circuit), _PROBED_NODES) == 1)
        start = Form(self.source, ()) if is_thorough else form  # Resynthesized blocks hide which gates commute.
        run = Run(start.circuit, context, check=False)
        if is_thorough:
            from catq.optimizer.pipelines import pipeline

            pipeline(run)
        else:
            run.improve(Annealing("anneal", scale, own=2))
        quick = [replace(context, effort="fast", seed=context.seed + n) for n in range(_SEEDS[context.effort])]
        others = [(form, each) for each in quick[1:] if scale == 1]
        others += [(start.then(run.best), each) for each in quick[: None if scale == 1 else 1] if run.best.previous]
        return self._keep([self._routed(*other) for other in others if not context.stopped])

    def _tell(self, stage: str) -> None:
        if self._progress:
            self._progress(stage, self.found[0].gates if self.found else self.unrouted)

    def _keep(self, candidates: list[Candidate]) -> list[Candidate]:
        self.found = _ranked([*self.found, *candidates])
        return _ranked(candidates)

    def _routed(self, form: Form, context: Context, *hints: Sequence[int]) -> Candidate:
        circuit = form.circuit
        start = None if self.start is None else _carried_over(self.start, self.source, circuit)
        hints = tuple(_carried_over(hint, self.source, circuit) for hint in hints)
        routed = route(circuit, self.coupling, context, start, hints=hints, blocks=form.blocks)
        return routed.after(self.source, form.steps)

    def _annealed(self, candidates: list[Candidate], share: float, looseness: Sequence[float]) -> list[Candidate]:
        self._tell("anneal")
        return self._keep(_annealed(candidates, self.coupling, self.context, share, looseness, self.start is None))


def _scale(lowered: Netlist, nodes: float) -> float:
    return min(1.0, nodes / max(1, sum(tally(lowered)[:2])))


def _is_rebuilt(form: Form, routed: Candidate) -> bool:
    return routed.gates < _REBUILT * form.blocks.gates


def _carried_over(layout: Sequence[int], source: Morphism, form: Morphism) -> list[int]:
    """A layout of the source's qubit lines, for those of a circuit that equals it. Heap lines are all alike."""
    old, new = to_netlist(source).frame, lower(form).frame
    place = dict(zip(_qubit_lines(old, range(len(old.lines))), layout, strict=True))
    moved = dict(zip(new.inputs, old.inputs, strict=True))
    moved |= zip(_qubit_lines(new, new.heap), _qubit_lines(old, old.heap), strict=False)
    return [place[moved[line]] for line in takewhile(moved.__contains__, _qubit_lines(new, range(len(new.lines))))]


def _qubit_lines(frame: Frame, lines: Iterable[int]) -> list[int]:
    return [line for line in lines if frame.lines.kinds[line] == QUBIT]


def _ranked(candidates: Iterable[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=lambda candidate: candidate.score)


def tighten(routed: Netlist, coupling: Coupling, context: Context) -> list[Step]:
    """Improve a lowered netlist whose line i is qubit i of `coupling`. Its frame is kept, and every CX on an edge."""
    run = Run(routed, replace(context, tolerance=context.tolerance / 4))
    run.improve(_locally)
    if context.work:
        run.improve(Annealing("anneal", 1.0, own=2, geometry=_geometry(coupling, _LOOSE[0])), _locally)
    return list(run.best.chain())


def _locally(routed: Morphism, context: Context) -> Sequence[Step]:
    """The passes that put no gate on a new pair of wires. A swap beside a general block costs nothing."""
    from catq.optimizer.pipelines import numerical

    run = Run(routed, replace(context, tolerance=context.tolerance / 4), check=False)
    run.offer(numerical(run, run.start, routed=True) if context.work else run.start, run.attempt(run.start, merge))
    return run.best.chain()


def _geometry(coupling: Coupling, looseness: float) -> Geometry:
    return Geometry(len(coupling.qubits), tuple(coupling.errors), looseness)


def _annealed(
    candidates: list[Candidate],
    coupling: Coupling,
    context: Context,
    share: float,
    looseness: Sequence[float],
    free: bool,
) -> list[Candidate]:
    """Each candidate after its part of `share` of the effort."""
    share, jobs, results = share / len(candidates), {}, list(candidates)
    for index, candidate in enumerate(candidates):
        geometry = _geometry(coupling.among(candidate.qubits), looseness[index % len(looseness)])
        if not free or (body := _body(candidate.netlist)) is None:
            results[index] = candidate.then(Annealing("anneal", share, geometry=geometry)(candidate.netlist, context))
        else:
            jobs[index] = job(body, budget([body], share, context), index, replace(geometry, free_ends=True), context)
    for index, found in zip(jobs, context.map(annealing.search, jobs.values()), strict=True):
        if found is not None and tally(found) < tally(jobs[index].circuit):
            moved = _with_body(candidates[index].netlist, found)
            results[index] = candidates[index].then([Step("pauli", moved, note="anneal on the coupling map")])
    return [result.then(_locally(result.netlist, context)) for result in results]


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
