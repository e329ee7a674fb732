"""`catq optimize`, for one file or for a folder."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from catq.batch import optimize_folder
from catq.checker.senses import TOLERANCE
from catq.cli import options
from catq.cli.gains import say_batch, say_optimization
from catq.cli.progress import require_outputs, require_report, say_unwritten, working
from catq.formats import dump
from catq.formats.registry import load_whole, output_format, require_symbols_fit
from catq.optimizer import optimize
from catq.question.reading import read
from catq.support.errors import CatqError
from catq.support.files import source_name


class Cost(StrEnum):
    cx = "cx"
    t = "t"
    gates = "gates"
    depth = "depth"
    toffoli = "toffoli"


def command(
    source: options.Inputs,
    out: Annotated[
        str, typer.Option("--output", "-o", metavar="OUT", help="A file, - for stdout, or a folder for a folder.")
    ] = "",
    format: Annotated[str | None, typer.Option(metavar="NAME", help="By default, what the name of OUT says.")] = None,
    cost: Annotated[Cost, typer.Option(help="What to minimize.")] = Cost.cx,
    gates: Annotated[
        str | None, typer.Option(metavar="NAMES", help="The gates of the result, as in rz,sx,cz or clifford+t.")
    ] = None,
    tolerance: Annotated[
        float, typer.Option(metavar="X", help="How far the result may be from the source.")
    ] = TOLERANCE,
    laws: options.LawFiles = None,
    passes: Annotated[str | None, typer.Option(metavar="NAMES", help="Run just these passes, as in merge,zx.")] = None,
    effort: options.EffortOption = options.Effort.normal,
    seconds: options.Seconds = None,
    seed: options.Seed = 0,
    ancillas: Annotated[bool, typer.Option("--ancillas", help="Allow new wires and measurements.")] = False,
    exact_phase: Annotated[bool, typer.Option("--exact-phase", help="Prove the global phase too.")] = False,
    proof: Annotated[
        str, typer.Option(metavar="FILE", help="Save the proof, for `catq check`. A folder for a folder.")
    ] = "",
    report: options.Report = "",
    heap: options.HeapWires = "",
    garbage: options.GarbageWires = "",
    as_program: options.AsProgram = False,
    jobs: Annotated[int | None, typer.Option(metavar="N", min=1, help="How many files to work on at once.")] = None,
    scheduler: options.Scheduler = "",
    as_json: options.Json = False,
) -> None:
    """Make a circuit smaller, and prove the result equal. Ctrl-C gives the best checked result so far."""
    how: dict[str, Any] = {"cost": cost.value, "effort": effort.value, "seconds": seconds, "seed": seed}
    how |= {"ancillas": ancillas, "exact_phase": exact_phase, "gates": gates, "tolerance": tolerance}
    how |= {"laws": options.laws_in(laws), "passes": passes}
    if source != "-" and Path(source).is_dir():
        if report:
            raise CatqError(f"{source} is a folder, and a report is about one circuit")
        how |= {"heap": options.wire_list(heap, "--heap"), "garbage": options.wire_list(garbage, "--garbage")}
        _folder(source, out, proof, scheduler, jobs, as_json, as_program=as_program, format=format, **how)
        return
    require_outputs(out, proof, as_json, source)
    require_report(report, source, out, proof)
    chosen = output_format(out, format)
    how["gates"] = chosen.gates if gates is None else gates
    reading = read(load_whole(source), options.declared(heap, garbage, as_program)).report()
    if out:
        require_symbols_fit(reading.circuit, chosen)
    with options.cluster(scheduler) as (executor, _), working("optimizing") as show:
        how["progress"] = lambda name, best: show(f"{name}; best so far: {best:,.0f} {cost.value}")
        result = optimize(reading, executor=executor, **how)
    if out:
        dump(result, out, format)
    if proof:
        result.proof.save(proof)
    if report:
        from catq.drawing import report as write_report

        write_report(result, report, title=f"Optimizing {Path(source_name(source)).name} for {cost.value}")
    say_optimization(result, cost.value, as_json, stderr="-" in (out, proof))
    say_unwritten(out, as_json)


def _folder(source: str, out: str, proofs: str, scheduler: str, jobs: int | None, as_json: bool, **how: Any) -> None:
    if out in ("", "-") or proofs == "-":
        raise CatqError(f"{source} is a folder, so name a folder for the results with -o, and for any proofs")
    with options.cluster(scheduler) as (executor, threads), working("optimizing", bar=True) as show:
        how["progress"] = lambda outcome, finished, total: show(outcome.source.name, finished, total)
        jobs = jobs or 2 * threads or None
        outcomes = optimize_folder(source, out, proofs=proofs or None, jobs=jobs, executor=executor, **how)
    raise typer.Exit(say_batch(outcomes, Path(source), how["cost"], as_json))
