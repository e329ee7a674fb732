"""From a circuit to candidates that a device can run, the best first. Its callers check them."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from catq.algebra.terms.morphism import Morphism
from catq.checker.senses import TOLERANCE
from catq.ibm.compiling.baseline import as_candidate, level_three, two_qubit_gates
from catq.ibm.compiling.candidates import Candidate
from catq.ibm.compiling.native import to_native
from catq.ibm.compiling.relocation import relocated
from catq.ibm.compiling.routing import route
from catq.ibm.compiling.search import Search
from catq.ibm.device import Device
from catq.optimizer.context import Context
from catq.optimizer.stages import Progress
from catq.question.exports import padded

_PROVER_SECONDS = {"normal": 15, "high": 120}
_OUT_OF_REACH = 0.6
"""Qiskit only routes, so it does not come near a result that has this share of the gates of a plain routing."""
_CLEAR_LEAD = 0.97
"""Another seed may give Qiskit this share of the gates that it found with one."""


@dataclass(frozen=True)
class Compiler:
    """With `start`, qubit line i of the source begins on the physical qubit `start[i]`."""

    source: Morphism
    device: Device
    context: Context
    start: Sequence[int] | None = None
    progress: Progress | None = None

    @cached_property
    def plain(self) -> Candidate:
        """The source, routed and in native gates but not optimized."""
        found = self._native(self._routed)
        assert found, "routing keeps to working qubits"
        return found

    @cached_property
    def qiskit(self) -> Any:
        """Qiskit's result at level 3, or None if it gives none."""
        return min(level_three(self.source, self.device, self.context, self.start), key=two_qubit_gates, default=None)

    def candidates(self) -> Iterator[Candidate]:
        """In native gates, each with the steps that lead to it from the source beside its spare qubits."""
        search = Search(self.source, self.device.coupling, self.context, self.start, self.progress)
        found = search.run()
        if self.context.work and not self.context.stopped and self._may_be_behind(search):
            found = self._beside_qiskit(search)
        for native in filter(None, map(self._native, found)):
            if len((short := native.shortened()).steps) < len(native.steps):
                yield short
            yield native
        yield self.plain

    @cached_property
    def _routed(self) -> Candidate:
        quick = replace(self.context, effort="fast")
        return route(self.source, self.device.coupling, quick, self.start, synthesize=False)

    def _may_be_behind(self, search: Search) -> bool:
        gates = search.found[0].gates
        return gates > search.unrouted and gates > _OUT_OF_REACH * self._routed.gates

    def _beside_qiskit(self, search: Search) -> list[Candidate]:
        """First those with no more gates than Qiskit's. A close race earns more routing, and a lost one its circuit."""
        results = level_three(self.source, self.device, self.context, self.start, embed=False)
        if (qiskit := min(results, key=two_qubit_gates, default=None)) is None:
            return search.found
        most = two_qubit_gates(qiskit)
        if self.start is None and qiskit.layout:
            search.route_below(_CLEAR_LEAD * most, qiskit.layout.initial_index_layout(filter_ancillas=True))
        found = sorted(search.found, key=lambda each: max(each.gates, most))
        theirs = self._proved(as_candidate(self.source, qiskit)) if found[0].gates > most else None
        return [theirs, *found] if theirs else found

    def _proved(self, theirs: Candidate) -> Candidate | None:
        from catq.prover import prove

        seconds = min(_PROVER_SECONDS[self.context.effort], self.context.deadline - time.monotonic())
        if seconds <= 0 or not self.context.tolerance or self.context.stopped:
            return None
        left = padded(self.source, theirs.spare(self.source))
        verdict = prove(left, theirs.netlist, seconds=seconds, tolerance=0.75 * self.context.tolerance)
        if verdict.status != "equal" or verdict.proof is None or verdict.proof.classical:
            return None
        return replace(theirs, steps=verdict.proof.steps)

    def _native(self, routed: Candidate) -> Candidate | None:
        moved = relocated(routed, self.device) if self.start is None else routed
        tolerance = min(self.context.tolerance, TOLERANCE) / 16
        return moved and moved.then(to_native(moved.netlist, moved.qubits, self.device, tolerance))
