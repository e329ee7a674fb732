"""`catq laws`: list the laws that catq ships, and prove the laws of a file."""

from __future__ import annotations

from typing import Annotated, Any

import typer

from catq.cli.options import Json
from catq.cli.output import Status, say, say_json
from catq.support.files import source_name
from catq.support.kinds import LAWS, read_as

command = typer.Typer(help="List catq's laws, or prove those of a file.", invoke_without_command=True)


@command.callback()
def _list_by_default(context: typer.Context, as_json: Json = False) -> None:
    context.obj = as_json
    if context.invoked_subcommand is None:
        _list(context, as_json)


@command.command("list")
def _list(context: typer.Context, as_json: Json = False) -> None:
    """Print the laws that catq ships, as the text of a law file."""
    from catq.rewriting.files.library import files, laws_of

    laws = [(path.stem, law) for path in files() for law in laws_of(path)]
    if as_json or context.obj:
        rows = [
            {"name": law.name, "group": group, "axiom": law.is_axiom, "description": law.description, "text": str(law)}
            for group, law in laws
        ]
        say_json({"laws": rows})
    else:
        say("\n\n".join(f"# {law.description}\n{law}" for _, law in laws))


@command.command("check")
def _check(
    context: typer.Context,
    file: Annotated[str, typer.Argument(metavar="FILE", help="A .law file, or - for stdin.", show_default=False)],
    as_json: Json = False,
) -> None:
    """Prove each law of a file for all circuits, widths and angles. Exit with 1 if one is false, 3 if unknown."""
    from catq.rewriting.files.loading import equations, judged
    from catq.rewriting.laws.law import LawError

    as_json, rows = as_json or context.obj, []
    for statement, equation in read_as(LAWS, file, equations):
        verdict = judged(statement, equation)
        row: dict[str, Any] = {"name": statement.name, "status": "axiom" if statement.is_axiom else "proved"}
        if isinstance(verdict, LawError):
            row |= {"status": "unknown", "line": verdict.line, "column": verdict.column, "reason": verdict.cause}
            if example := verdict.counterexample:
                values = {
                    name: value if isinstance(value, int) else str(value) for name, value in example.values.items()
                }
                found = {"values": values, "input": example.input, "phase_only": example.phase_only}
                row |= {"status": "false", "counterexample": found}
        rows.append(row)
        if not as_json:
            say(verdict if isinstance(verdict, LawError) else f"{row['name']}: {row['status']}")
    statuses = [row["status"] for row in rows]
    if as_json:
        say_json({"file": source_name(file), "laws": rows})
    else:
        tally = [f"{statuses.count(status)} {status}" for status in dict.fromkeys(statuses)]
        say(", ".join(tally) or "there are no laws in the file")
    raise typer.Exit(Status.DIFFERENT if "false" in statuses else Status.UNKNOWN if "unknown" in statuses else 0)
