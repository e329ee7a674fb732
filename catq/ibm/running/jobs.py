"""A submitted job and its result. All that is needed to read a result travels with the job, as circuit metadata."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from catq.ibm.backends import account, service_errors
from catq.ibm.running.mitigation import mitigated
from catq.support.errors import CatqError

_Share = TypeVar("_Share", int, float)


@dataclass(frozen=True)
class Result:
    """What a job measured: `counts` from the Sampler, or `values` from the Estimator.

    Keys are written as Qiskit writes them: bit 0 and the first register on the right, and a space between registers.
    """

    job_id: str
    backend: str
    shots: int
    counts: Mapping[str, int] = field(default_factory=dict)
    """How often each outcome of all the registers together was seen, the commonest first."""
    registers: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    """The counts of each register by itself."""
    mitigated: Mapping[str, float] | None = None
    """The probability of each outcome after readout mitigation, if that was asked for."""
    values: tuple[float, ...] = ()
    """The expectation value of each observable."""
    errors: tuple[float, ...] = ()
    """The standard error of each value."""


class Job:
    """Work that was submitted. Waiting for it, or failing to, never submits it again."""

    def __init__(self, job: Any) -> None:
        self._job = job
        self.id: str = job.job_id()

    def __repr__(self) -> str:
        return f"<Job {self.id}>"

    def result(self) -> Result:
        """Wait for the job to end."""
        from qiskit_ibm_runtime import RuntimeJobV2

        later = f"it was not submitted again; try later with `catq run --job {self.id}`"
        remote = isinstance(self._job, RuntimeJobV2)
        with service_errors(
            f"cannot get the result of job {self.id}" if remote else "the simulation failed", later * remote
        ):
            self._job.wait_for_final_state()
            if self._job.cancelled():
                raise CatqError(f"job {self.id} was cancelled, and has no result")
            if remote and self._job.errored():
                reason = self._job.error_message().removeprefix(f"Job {self.id} has failed:").strip()
                raise CatqError(f"job {self.id} failed, and was not submitted again: {reason}")
            outcome, backend = self._job.result(), self._job.backend().name
        if outcome is None:
            raise CatqError(f"job {self.id} has no stored result")
        return _read(self.id, backend, outcome)


def fetch(job_id: str) -> Result:
    """The result of a job that catq submitted to a real device, from the saved account. Waits for the job to end."""
    from qiskit_ibm_runtime.exceptions import RuntimeJobNotFound

    service = account()
    with service_errors(f"cannot get job {job_id}"):
        try:
            job = service.job(job_id)
        except RuntimeJobNotFound:
            raise CatqError(f"your account has no job {job_id}; only jobs on real devices are kept") from None
    return Job(job).result()


def _read(job_id: str, backend: str, outcome: Any) -> Result:
    try:
        first = outcome[0]
        notes = first.metadata["circuit_metadata"]["catq"]
    except (LookupError, TypeError, AttributeError):
        raise CatqError(f"job {job_id} was not submitted by catq; read it with qiskit-ibm-runtime") from None
    if "registers" not in notes:
        values, errors = (tuple(array.ravel().tolist()) for array in (first.data.evs, first.data.stds))
        return Result(job_id, backend, int(notes["shots"]), values=values, errors=errors)
    names = list(notes["registers"])
    counts, *calibrations = (_joint(pub.data, names) for pub in outcome)
    sizes = [first.data[name].num_bits for name in names]
    starts, scratch = [0, *itertools.accumulate(sizes)], set(notes.get("scratch", ()))
    bits = {name: [b for b in range(*starts[at : at + 2]) if b not in scratch] for at, name in enumerate(names)}
    shown, corrected = [own for own in bits.values() if own], None
    if calibrations:
        corrected = _spaced(mitigated(counts, calibrations[0], calibrations[1], list(notes["measured"])), shown)
    registers = {name: _spaced(counts, [own]) for name, own in bits.items() if own}
    return Result(job_id, backend, sum(counts.values()), _spaced(counts, shown), registers, corrected)


def _joint(data: Any, names: Sequence[str]) -> dict[str, int]:
    from qiskit.primitives import BitArray

    return BitArray.concatenate_bits([data[name] for name in names]).get_counts()


def _spaced(shares: Mapping[str, _Share], registers: Sequence[Sequence[int]]) -> dict[str, _Share]:
    """The shares of these bits alone, with a space between registers, and the largest share first."""
    sums: dict[str, _Share] = {}
    for key, share in shares.items():
        shown = " ".join("".join([key[~bit] for bit in reversed(bits)]) for bits in reversed(registers))
        sums[shown] = sums.get(shown, 0) + share
    return dict(sorted(sums.items(), key=lambda item: (-item[1], item[0])))
