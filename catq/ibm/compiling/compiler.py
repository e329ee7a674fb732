"""From a circuit to candidates that a device can run, the best first. Its callers check them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from catq.algebra.counting.counts import tally
from catq.algebra.terms.morphism import Morphism
from catq.ibm.compiling.baseline import as_candidate, level_three
from catq.ibm.compiling.candidates import Candidate
from catq.ibm.compiling.native import to_native
from catq.ibm.compiling.relocation import relocated
from catq.ibm.compiling.routing import route
from catq.ibm.compiling.search import search
from catq.ibm.device import Device
from catq.optimizer.context import Context
from catq.optimizer.stages import Progress
from catq.prover import prove
from catq.question.exports import padded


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
        found = self._native(route(self.source, self.device.coupling, self.context, self.start))
        assert found, "routing keeps to working qubits"
        return found

    @cached_property
    def qiskit(self) -> Any:
        """Qiskit's result at level 3, or None if it gives none."""
        found = level_three(self.source, self.device, self.context)
        return min(found, key=lambda routed: routed.num_nonlocal_gates(), default=None)

    def candidates(self) -> Iterator[Candidate]:
        """In native gates, each with the steps that lead to it from the source beside its spare qubits."""
        found = search(self.source, self.device.coupling, self.context) if self.start is None else []
        if self.start is None and self.qiskit is not None:
            theirs = as_candidate(self.source, self.qiskit)
            if tally(theirs.netlist)[0] < tally(found[0].netlist)[0]:
                verdict = prove(padded(self.source, theirs.spare(self.source)), theirs.netlist, seconds=15)
                if verdict.status == "equal" and verdict.proof and not verdict.proof.classical:
                    found.insert(0, replace(theirs, steps=verdict.proof.steps))
        yield from filter(None, map(self._native, found))
        yield self.plain

    def _native(self, routed: Candidate) -> Candidate | None:
        moved = relocated(routed, self.device) if self.start is None else routed
        return moved and moved.then(to_native(moved.netlist, moved.qubits, self.device))
