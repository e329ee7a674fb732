"""`catq prove`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from catq.algebra.text.circuits import circuit_text
from catq.checker.senses import TOLERANCE
from catq.cli.options import AsProgram, GarbageWires, HeapWires, Json, Report, declared, load_pair, wire_list
from catq.cli.output import Status, say, say_json
from catq.cli.progress import require_outputs, require_report, working
from catq.formats import dump
from catq.formats.registry import load_whole, output_format
from catq.prover import Verdict, prove_clean
from catq.prover.proving import answer, in_any_order
from catq.question.pairs import ask
from catq.support.errors import CatqError
from catq.support.files import source_name

_STATUS = {"equal": Status.DONE, "different": Status.DIFFERENT, "unknown": Status.UNKNOWN}


def command(
    a: Annotated[str, typer.Argument(metavar="A", help="A circuit file, or - for stdin.", show_default=False)],
    b: Annotated[str | None, typer.Argument(metavar="B", help="The circuit to compare it with.")] = None,
    exact_phase: Annotated[bool, typer.Option("--exact-phase", help="The global phases must agree too.")] = False,
    classical: Annotated[bool, typer.Option("--classical", help="Compare classical circuits as functions.")] = False,
    clean: Annotated[
        bool,
        typer.Option("--clean", help="Ancillas must end in |0>: the wider circuit's, or, without B, those of --heap."),
    ] = False,
    up_to_permutation: Annotated[
        bool, typer.Option("--up-to-permutation", help="The outputs may come in another order, which is found.")
    ] = False,
    heap: HeapWires = "",
    garbage: GarbageWires = "",
    as_program: AsProgram = False,
    tolerance: Annotated[float, typer.Option("--tolerance", help="The distance that counts as equal.")] = TOLERANCE,
    seconds: Annotated[float, typer.Option("--seconds", metavar="N", help="Say unknown after this long.")] = 60,
    proof: Annotated[str | None, typer.Option("--proof", metavar="FILE", help="Write the proof here.")] = None,
    counterexample: Annotated[
        str | None,
        typer.Option("--counterexample", metavar="FILE", help="Write the circuit that prepares it here."),
    ] = None,
    report: Report = "",
    as_json: Json = False,
) -> None:
    """Decide whether two circuits are equal. Exit status: 0 equal, 1 different, 3 unknown."""
    if counterexample:
        output_format(counterexample)
    require_outputs(counterexample or "", proof or "", as_json, a, b)
    require_report(report, a, b, proof, counterexample)
    if b is not None:
        options = declared(heap, garbage, as_program)
        question = ask(*load_pair(a, b), options, clean=clean, exact_phase=exact_phase, classical=classical)
        circuits = {f"A: {_name(a)}": question.left, f"B: {_name(b)}": question.right}
        with working("proving") as show:
            files = [None if each == "-" else each for each in (a, b)]
            verdict = (in_any_order if up_to_permutation else answer)(question, tolerance, seconds, (), files, show)
    elif clean and heap and not (garbage or as_program or exact_phase or classical):
        circuits = {_name(a): (loaded := load_whole(a)).circuit}
        verdict = prove_clean(loaded, wire_list(heap, "--heap"), tolerance, seconds)
    else:
        raise CatqError("give two circuits, or one with just --clean and --heap WIRES to ask about its ancillas")
    if proof and verdict.proof:
        verdict.proof.save(proof)
    if counterexample and verdict.counterexample:
        dump(verdict.counterexample.prepare, counterexample)
    if report:
        from catq.drawing import report as write_report

        title = f"Are the ancillas of {_name(a)} clean?" if b is None else f"Is {_name(a)} equal to {_name(b)}?"
        write_report(verdict, report, title=title, circuits=circuits)
    if "-" in (proof, counterexample):
        say(verdict, stderr=True)
    elif as_json:
        say_json(_document(verdict))
    else:
        say(verdict)
    raise typer.Exit(_STATUS[verdict.status])


def _name(source: str) -> str:
    return Path(source_name(source)).name


def _document(verdict: Verdict) -> dict[str, Any]:
    found = verdict.counterexample
    return {
        "status": verdict.status,
        "method": verdict.method,
        "exact": verdict.exact,
        "error_bound": verdict.error_bound,
        "counterexample": found
        and {
            "input": found.input,
            "prepare": circuit_text(found.prepare),
            "difference": found.difference,
            "distance": found.distance,
            "values": dict(found.values),
            "boxes": {repr(box): circuit_text(circuit) for box, circuit in found.boxes.items()},
        },
        "where": [asdict(place) for place in verdict.where],
        "permutation": None if verdict.permutation is None else list(verdict.permutation),
        "advice": list(verdict.advice),
        "tried": dict(verdict.tried),
        "remainder": None if verdict.remainder is None else circuit_text(verdict.remainder),
        "notes": list(verdict.notes),
    }
