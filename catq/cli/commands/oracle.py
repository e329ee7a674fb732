"""`catq oracle`: from a Boolean specification to a proved circuit."""

from __future__ import annotations

import os
import re
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from catq.algebra.counting.counts import counts
from catq.cli.options import Json
from catq.cli.output import say, say_counts, say_json
from catq.formats import dump, dumps
from catq.formats.registry import output_format
from catq.synthesis.oracles.oracle import Oracle, oracle

_MOST_NAMES = 12


class Method(StrEnum):
    auto = "auto"
    esop = "esop"
    hierarchical = "hierarchical"


_SPEC = "A formula such as 'a & ~b', a truth table such as 0110, a file with those or a DIMACS CNF, or - for stdin."


def command(
    spec: Annotated[str, typer.Argument(metavar="SPEC", help=_SPEC, show_default=False)],
    output: Annotated[str | None, typer.Option("-o", "--output", metavar="OUT", help="By default, stdout.")] = None,
    format: Annotated[str | None, typer.Option(metavar="NAME", help="By default, what the name of OUT says.")] = None,
    phase: Annotated[bool, typer.Option("--phase", help="Flip the sign instead of a target.")] = False,
    qubits: Annotated[int | None, typer.Option("--qubits", min=0, help="The most qubits to use in all.")] = None,
    variables: Annotated[
        str | None, typer.Option("--variables", metavar="NAMES", help="Their order, such as b,a. By default, by name.")
    ] = None,
    method: Annotated[Method, typer.Option("--method", help="How to synthesize it.")] = Method.auto,
    as_json: Json = False,
) -> None:
    """Build an oracle and prove it. The variables come first, then the targets, then the clean ancillas."""
    written = output_format(output or "-", format).name
    names = None if variables is None else variables.replace(",", " ").split()
    result = oracle(Path(spec) if _is_file(spec) else spec, phase=phase, qubits=qubits, variables=names, method=method)
    to_stdout = output in (None, "-")
    text = dumps(result.circuit, written) if to_stdout else None
    if output and not to_stdout:
        dump(result.circuit, output, written)
    if as_json:
        say_json(_document(result) | ({"qasm": text} if to_stdout else {"output": output}))
        return
    if text:
        print(text, end="")
    _report(result, stderr=to_stdout)


def _is_file(spec: str) -> bool:
    """A name with a suffix or a folder is no formula, so it is a file even if it is missing."""
    return spec == "-" or os.path.exists(spec) or re.fullmatch(r"[^&|^()#\n]*(/\w\S*|\.\w+)", spec) is not None


def _wires(result: Oracle) -> dict[str, range]:
    first_target, first_ancilla = len(result.variables), len(result.circuit.dom)
    return {"targets": range(first_target, first_ancilla), "ancillas": range(first_ancilla, result.qubits)}


def _document(result: Oracle) -> dict[str, object]:
    wires = {role: list(lines) for role, lines in _wires(result).items()}
    return {"variables": result.variables, **wires, "counts": asdict(counts(result.circuit)), "proved": True}


def _report(result: Oracle, stderr: bool) -> None:
    names = result.variables
    shown = " ".join(names if len(names) <= _MOST_NAMES else [*names[:3], "...", names[-1]])
    for role, lines in {f"variables {shown}": range(len(names)), **_wires(result)}.items():
        if lines:
            say(f"{role}: " + (f"wires {lines[0]}-{lines[-1]}" if len(lines) > 1 else f"wire {lines[0]}"), stderr)
    say_counts({"oracle": counts(result.circuit)}, stderr)
    say("proved equal to its specification" + (", with its ancillas clean" if result.ancillas else ""), stderr)
