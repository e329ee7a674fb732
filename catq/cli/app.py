"""The `catq` program. Each command is the `command` of the module with its name: a function, or a Typer group."""

from __future__ import annotations

import atexit
import gc
import importlib
import os
import sys
from collections.abc import Sequence
from typing import Annotated, Any

import typer

from catq import __version__
from catq.cli.output import Status, fail
from catq.support.collector import rarely_collecting
from catq.support.errors import CatqError

COMMANDS = ("optimize", "prove", "check", "export", "run", "rewrite", "laws", "oracle", "convert", "stats", "draw")

_UsageError: Any = typer.BadParameter.__base__
"""Click's `UsageError`, which Typer does not export. Newer releases hold their own copy of Click."""


def _show_version(asked: bool) -> None:
    if asked:
        print(f"catq {__version__}")
        raise typer.Exit


def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Prove quantum circuits equal, optimize them with a checked proof, and export them to IBM machines.

    Exit status: 0 done or equal, 1 different or rejected, 2 bad input, 3 unknown.
    """


def build(names: Sequence[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(callback=_options, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    for name in names:
        command = importlib.import_module(f"catq.cli.commands.{name}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


@rarely_collecting
def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command and exit. Only the module of that command is imported."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    as_json = "--json" in arguments
    atexit.register(gc.freeze)  # Python's last collections would take a fifth of a short run.
    try:
        app = build([name for name in arguments[:1] if name in COMMANDS] or COMMANDS)
        # Standing alone, Typer prints its own usage errors, and never as JSON.
        sys.exit(app(arguments, prog_name="catq", standalone_mode=not as_json) or Status.DONE)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(Status.DONE)
    except _UsageError as error:
        fail(CatqError(error.format_message()), as_json)
    except (CatqError, OSError, MemoryError) as error:
        fail(error, as_json)
    sys.exit(Status.BAD_INPUT)
