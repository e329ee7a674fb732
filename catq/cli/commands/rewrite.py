"""`catq rewrite`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from catq.cli import options
from catq.cli.output import say, say_json
from catq.cli.progress import require_outputs, require_report, say_unwritten
from catq.formats import dump
from catq.formats.registry import load_whole, output_format
from catq.question.reading import read
from catq.rewriting import rewrite
from catq.support.files import source_name

_ENDINGS = {
    "done": "no law applies any more",
    "cycle": "the laws go in a circle",
    "limit": "the limit is reached",
    "time": "the time ran out",
}


def command(
    source: Annotated[str, typer.Argument(metavar="IN", help="A circuit file, or - for stdin.", show_default=False)],
    out: Annotated[str, typer.Option("--output", "-o", metavar="OUT", help="A file, or - for stdout.")] = "",
    format: Annotated[str | None, typer.Option(metavar="NAME", help="By default, what the name of OUT says.")] = None,
    laws: options.LawFiles = None,
    limit: Annotated[int | None, typer.Option(metavar="N", min=0, help="Stop after so many rewrites.")] = None,
    seconds: options.Seconds = None,
    proof: Annotated[str, typer.Option(metavar="FILE", help="Save the proof, for `catq check`.")] = "",
    report: options.Report = "",
    heap: options.HeapWires = "",
    garbage: options.GarbageWires = "",
    as_json: options.Json = False,
) -> None:
    """Apply laws from left to right until none applies, and prove the result equal. The default laws simplify."""
    require_outputs(out, proof, as_json, source)
    require_report(report, source, out, proof)
    output_format(out, format)
    reading = read(load_whole(source), options.declared(heap, garbage, False)).report()
    result = rewrite(reading.circuit, options.laws_in(laws), limit=limit, seconds=seconds)
    if out:
        dump(reading.result(result.circuit), out, format)
    if proof:
        result.proof.save(proof)
    if report:
        from catq.drawing import report as write_report

        write_report(result.proof, report, title=f"Rewriting {Path(source_name(source)).name}")
    before, after = reading.circuit.size, result.circuit.size
    if as_json:
        say_json({"rewrites": result.rewrites, "stopped": result.stopped, "gates": {"before": before, "after": after}})
    else:
        ending = _ENDINGS[result.stopped]
        summary = f"gates: {before:,} -> {after:,}, rewrites: {result.rewrites:,}; {ending}; the proof is checked"
        say(summary, stderr="-" in (out, proof))
    say_unwritten(out, as_json)
