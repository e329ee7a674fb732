"""`optimize_folder`: which files there are, which are done already, and who does the rest."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from catq.algebra.terms.morphism import Id
from catq.batch import workers
from catq.batch.journal import Journal
from catq.batch.task import Outcome, Task
from catq.checker.senses import TOLERANCE
from catq.formats.registry import FORMATS, output_format
from catq.optimizer import optimize
from catq.optimizer.chosen import chosen_passes
from catq.optimizer.context import cores
from catq.optimizer.gatesets.gate_set import GateSet
from catq.support.arguments import whole
from catq.support.errors import CatqError
from catq.support.files import PathLike

_IN_FLIGHT = 32


def optimize_folder(
    source: PathLike,
    destination: PathLike,
    *,
    cost: str = "cx",
    effort: str = "normal",
    seconds: float | None = None,
    seed: int = 0,
    ancillas: bool = False,
    exact_phase: bool = False,
    gates: str | Iterable[str] | None = None,
    laws: Any = None,
    passes: Sequence[str] | None = None,
    tolerance: float = TOLERANCE,
    heap: Iterable[int] = (),
    garbage: Iterable[int] = (),
    as_program: bool = False,
    format: str | None = None,
    proofs: PathLike | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[Outcome, int, int], None] | None = None,
) -> list[Outcome]:
    """Optimize every circuit file under `source` into the same place under `destination`. Outcomes come in name order.

    The options of `catq.optimize` and `catq.declare` apply to each file. With `format`, the results are in that one.
    `proofs` is a folder for the proofs. `jobs` files are worked on at once: by default one for each core, in
    processes of their own, or 32 on an `executor`, whose results are checked here. `progress` is called with each
    outcome, how many files are finished, and how many there are.

    A bad file fails alone. A file that an earlier run has done is skipped. Ctrl-C keeps what is finished and returns.
    """
    options: dict[str, Any] = {"cost": cost, "effort": effort, "seconds": seconds, "seed": seed}
    options |= {"ancillas": ancillas, "exact_phase": exact_phase, "tolerance": tolerance}
    names = None if gates is None else str(GateSet(gates))
    if not isinstance(cost, str):
        raise CatqError("the cost of a batch is a name, so that a rerun can tell whether it is the same")
    if laws is not None:
        from catq.rewriting.strategies.exhaustive import usable_laws

        options["laws"] = usable_laws(laws)
    if passes is not None:
        if not all(isinstance(each, str) for each in passes):
            raise CatqError("the passes of a batch are names, so that a rerun can tell whether they are the same")
        chosen_passes(passes, False)
        options["passes"] = passes
    jobs = None if jobs is None else whole(jobs, "jobs", 1)
    optimize(
        Id(0), cost, effort, seconds, seed, tolerance=tolerance, passes=()
    )  # refuses a bad option once, and not for each file
    frame = {"heap": sorted(heap), "garbage": sorted(garbage), "as_program": as_program}
    folder, target = Path(source), Path(destination)
    tasks = []
    for name, renamed in _names(folder, target, format).items():
        proof = Path(proofs, f"{renamed}.proof.json") if proofs else None
        own = options | {"gates": names or output_format(renamed).gates}
        tasks.append(Task(folder / name, target / renamed, proof, own, frame))
    target.mkdir(parents=True, exist_ok=True)
    return _work(tasks, Journal(target), jobs, executor, progress)


def _names(folder: Path, target: Path, format: str | None) -> dict[Path, Path]:
    """The name of each circuit file in the folder, and of its result. Hidden files and results are left out."""
    if not folder.is_dir():
        raise CatqError(f"{folder}: there is no such folder")
    if target.exists() and not target.is_dir():
        raise CatqError(f"{target}: the results of a folder go to a folder, and this is a file")
    suffixes, found = [suffix for known in FORMATS for suffix in known.suffixes], []
    for parent, children, files in os.walk(folder):
        children[:] = [c for c in children if not c.startswith(".") and Path(parent, c).resolve() != target.resolve()]
        found += [Path(parent, f) for f in files if not f.startswith(".") and Path(f).suffix.lower() in suffixes]
    if not found:
        raise CatqError(f"{folder}: there is no circuit file here; their names end in {', '.join(suffixes)}")
    sources: dict[Path, Path] = {}
    for name in sorted(path.relative_to(folder) for path in found):
        renamed = name.with_suffix(output_format("", format).suffixes[0]) if format else name
        if sources.setdefault(renamed, name) != name:
            raise CatqError(
                f"{folder / sources[renamed]} and {folder / name} would both be written to {target / renamed}"
            )
    return {name: renamed for renamed, name in sources.items()}


def _work(
    tasks: list[Task],
    journal: Journal,
    jobs: int | None,
    executor: Executor | None,
    progress: Callable[[Outcome, int, int], None] | None,
) -> list[Outcome]:
    outcomes: dict[Path, Outcome] = {}

    def finished(outcome: Outcome) -> None:
        outcomes[outcome.source] = outcome
        if progress:
            progress(outcome, len(outcomes), len(tasks))

    with contextlib.suppress(KeyboardInterrupt):
        for earlier in filter(None, map(journal.recall, tasks)):
            finished(earlier)
        with contextlib.closing(_started([t for t in tasks if t.source not in outcomes], jobs, executor)) as results:
            for task, outcome in results:
                journal.record(task, outcome)
                finished(outcome)
    return [outcomes.get(task.source) or Outcome(task.source, task.output, "interrupted") for task in tasks]


def _started(tasks: list[Task], jobs: int | None, executor: Executor | None) -> workers.Outcomes:
    if executor is not None:
        return workers.on_executor(tasks, executor, jobs or _IN_FLIGHT)
    count = min(jobs or cores(), len(tasks))
    return workers.in_processes(tasks, count) if count > 1 else workers.here(tasks)
