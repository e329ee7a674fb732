"""`catq check`."""

from __future__ import annotations

from dataclasses import replace
from typing import Annotated

import typer

from catq.checker.core import OTHER_CIRCUITS
from catq.checker.proof import Proof
from catq.cli.options import AsProgram, GarbageWires, HeapWires, Json, declared, load_pair
from catq.cli.output import Status, say, say_json
from catq.question.checking import check_about
from catq.question.reading import has_frame
from catq.support.errors import CatqError


def command(
    path: Annotated[str, typer.Argument(metavar="PROOF", help="A proof file, or - for stdin.", show_default=False)],
    a: Annotated[str | None, typer.Argument(metavar="A", help="A circuit that the proof must be about.")] = None,
    b: Annotated[str | None, typer.Argument(metavar="B", help="The other one.")] = None,
    heap: HeapWires = "",
    garbage: GarbageWires = "",
    as_program: AsProgram = False,
    tolerance: Annotated[
        float | None, typer.Option("--tolerance", help="The largest distance to accept. By default, the proof's own.")
    ] = None,
    exact_phase: Annotated[bool, typer.Option("--exact-phase", help="The global phases must agree too.")] = False,
    as_json: Json = False,
) -> None:
    """Check a proof, and that it is about A and B if they are given. Exit status: 0 accepted, 1 rejected."""
    if b is None and (a is not None or heap or garbage or as_program):
        raise CatqError("give both of the circuits that the proof is about, or neither and no option for them")
    proof, circuits = Proof.load(path), None if a is None or b is None else load_pair(a, b)
    result = check_about(proof, circuits, declared(heap, garbage, as_program), tolerance, exact_phase)
    if result.reason.startswith(OTHER_CIRCUITS) and has_frame(proof.left):
        advice = "; it has heap or garbage, so give the --heap, --garbage or --as-program that it was made with"
        result = replace(result, reason=result.reason + advice)
    if as_json:
        outcome = {
            "accepted": result.accepted,
            "exact": result.exact,
            "error_bound": result.error_bound if result else None,
            "sense": None if result.sense is None else result.sense.words,
            "notes": list(result.notes),
        }
        claim = {"exact_phase": proof.exact_phase, "classical": proof.classical, "tolerance": proof.tolerance}
        say_json(outcome | {"step": result.step, "reason": result.reason or None} | claim)
    else:
        say(result)
    raise typer.Exit(Status.DONE if result else Status.DIFFERENT)
