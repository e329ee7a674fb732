"""What the long commands share: live progress on stderr, and refusing a bad output path before the work is done."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from catq.cli.output import console, printable, say
from catq.support.errors import CatqError

_QUIET_SECONDS = 5.0


@contextmanager
def working(text: str, bar: bool = False) -> Iterator[Callable[..., None]]:
    """Show one live line. The function that is yielded takes its new text, and `completed` and `total` for the bar.

    Where stderr is no terminal, the line is printed every few seconds instead.
    """
    terminal, due = console(stderr=True), time.monotonic() + _QUIET_SECONDS
    lead = (BarColumn(), MofNCompleteColumn()) if bar else (SpinnerColumn(),)
    columns = (*lead, TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    live = terminal.is_terminal
    with Progress(*columns, console=terminal, transient=True, disable=not live, redirect_stdout=False) as progress:
        task = progress.add_task(printable(text), total=None)

        def update(text: str, completed: int | None = None, total: int | None = None) -> None:
            nonlocal due
            progress.update(task, description=printable(text), completed=completed, total=total)
            if not live and time.monotonic() > due:
                due = time.monotonic() + _QUIET_SECONDS
                say(f"{completed}/{total} {text}" if bar else text, stderr=True)

        yield update


def require_outputs(out: str, proof: str, as_json: bool, *inputs: str | None) -> None:
    """Refuse outputs that would collide, a proof in the place of an input, and a folder that is not there."""
    if proof not in ("", "-") and any(each and Path(each).resolve() == Path(proof).resolve() for each in inputs):
        raise CatqError(f"{proof}: the proof would overwrite this circuit; give it a file of its own")
    if [out == "-", proof == "-", as_json].count(True) > 1:
        raise CatqError("only one of the circuit, the proof and --json can go to stdout; name a file")
    if out and proof and Path(out).resolve() == Path(proof).resolve():
        raise CatqError(f"{out}: the circuit and the proof need a file each")
    for path in (Path(path) for path in (out, proof) if path not in ("", "-")):
        if path.is_dir():
            raise CatqError(f"{path}: this is a folder; name a file")
        if not path.parent.is_dir():
            raise CatqError(f"{path}: there is no folder {path.parent}")


def require_report(report: str, *others: str | None) -> None:
    """Refuse a report that could not be written, or that would take the place of another of the command's files."""
    if not report:
        return
    if Path(report).suffix.lower() not in (".html", ".htm"):
        raise CatqError(f"{report}: a report is a web page, so name a .html file")
    if any(other and Path(other).resolve() == Path(report).resolve() for other in others):
        raise CatqError(f"{report}: the report needs a file of its own")
    require_outputs(report, "", False)


def say_unwritten(out: str, as_json: bool) -> None:
    if not (out or as_json):
        say("note: the circuit is not saved; name a file with -o", stderr=True)


def checked(error_bound: float | None) -> str:
    return f"proved equal, within {error_bound:.1e}" if error_bound else "proved equal, exact"
