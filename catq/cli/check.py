"""`catq check`."""

from __future__ import annotations

from dataclasses import replace
from typing import Annotated

import typer

from catq.algebra.errors import CatqError
from catq.checker.core import OTHER_CIRCUITS, CheckResult
from catq.checker.proof import Proof
from catq.checking import check, check_about
from catq.cli.options import AsProgram, GarbageWires, HeapWires, Json
from catq.cli.output import Status, say, say_json
from catq.cli.pairs import read_pair
from catq.formats.notes import collected_notes
from catq.prover.pairs import Pair, has_frame


def command(
    path: Annotated[str, typer.Argument(metavar="PROOF", help="A proof file, or - for stdin.", show_default=False)],
    a: Annotated[str | None, typer.Argument(metavar="A", help="A circuit that the proof must be about.")] = None,
    b: Annotated[str | None, typer.Argument(metavar="B", help="The other one.")] = None,
    heap: HeapWires = "",
    garbage: GarbageWires = "",
    as_program: AsProgram = False,
    as_json: Json = False,
) -> None:
    """Check a proof, and that it is about A and B if they are given. Exit status: 0 accepted, 1 rejected."""
    if b is None and (a or heap or garbage or as_program):
        raise CatqError("give both of the circuits that the proof is about, or neither and no option for them")
    proof = Proof.load(path)
    with collected_notes() as notes:
        result = _about(proof, read_pair(a, b, heap, garbage, as_program)) if a and b else check(proof)
    for note in notes:
        say(f"note: {note}", stderr=True)
    if as_json:
        outcome = {
            "accepted": result.accepted,
            "exact": result.exact,
            "error_bound": result.error_bound if result else None,
        }
        claim = {"exact_phase": proof.exact_phase, "classical": proof.classical, "tolerance": proof.tolerance}
        say_json(outcome | {"step": result.step, "reason": result.reason or None} | claim)
    else:
        say(result)
    raise typer.Exit(Status.DONE if result else Status.DIFFERENT)


def _about(proof: Proof, pair: Pair) -> CheckResult:
    result = check_about(proof, pair)
    if result.reason.startswith(OTHER_CIRCUITS) and has_frame(proof.left):
        advice = "; it has heap or garbage, so give the --heap, --garbage or --as-program that it was made with"
        return replace(result, reason=result.reason + advice)
    return result
