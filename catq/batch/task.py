"""The work on one file: read it, search, check, write."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from catq.algebra.counting.counts import Counts, counts
from catq.algebra.terms.morphism import Morphism
from catq.checker.core import check_proof
from catq.checker.proof import Proof, Step
from catq.formats import dump
from catq.optimizer import optimize
from catq.question.reading import Options, Reading, read
from catq.support.errors import CatqError


@dataclass(frozen=True)
class Outcome:
    """What became of one file."""

    source: Path
    output: Path
    status: str
    """"optimized", "skipped" (an earlier run did it), "failed", or "interrupted" (nothing was written)."""
    before: Counts | None = None
    after: Counts | None = None
    error_bound: float | None = None
    error: str = ""


@dataclass(frozen=True)
class Task:
    """`options` are for `optimize`, and `frame` for reading the source."""

    source: Path
    output: Path
    proof: Path | None
    options: Mapping[str, Any]
    frame: Mapping[str, Any]

    def run(self) -> Outcome:
        """All of the work, here."""
        result = optimize(source := self.read(), **self.options)
        if result.stopped == "interrupt":
            raise KeyboardInterrupt
        return self._write(source, result.proof, result.error_bound)

    def read(self) -> Reading:
        return read(self.source, Options(**self.frame), name=str(self.source)).report()

    def collect(self, source: Reading, steps: tuple[Step, ...]) -> Outcome:
        """Check and write what `search` found elsewhere. Only the steps are taken from there, and not the claim."""
        circuit = source.circuit
        proof = Proof(
            circuit, steps[-1].to if steps else circuit, steps, self.options["exact_phase"], self.options["tolerance"]
        )
        if not (accepted := check_proof(proof)):
            raise CatqError(f"the checker does not accept the worker's result: {accepted.reason}")
        return self._write(source, proof, accepted.error_bound)

    def failed(self, error: BaseException) -> Outcome:
        cause = str(error) if isinstance(error, CatqError) else f"{type(error).__name__}: {error}".rstrip(": ")
        return Outcome(self.source, self.output, "failed", error=cause)

    def _write(self, source: Reading, proof: Proof, error_bound: float | None) -> Outcome:
        for path in filter(None, (self.output, self.proof)):
            path.parent.mkdir(parents=True, exist_ok=True)
        dump(source.result(proof.right), self.output)
        if self.proof:
            proof.save(self.proof)
        return Outcome(self.source, self.output, "optimized", counts(proof.left), counts(proof.right), error_bound)


def search(circuit: Morphism, options: Mapping[str, Any]) -> tuple[Step, ...]:
    """The part of a task that a remote worker does. It needs no files."""
    return optimize(circuit, **options).proof.steps
