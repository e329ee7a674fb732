"""The options that several commands share, and reading a circuit as they ask."""

from __future__ import annotations

import re
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from catq.formats.placement import Loaded
from catq.formats.registry import load_whole
from catq.question.reading import Options
from catq.support.errors import CatqError
from catq.support.limits import MAX_WIRES, require


class Effort(StrEnum):
    fast = "fast"
    normal = "normal"
    high = "high"


_WIRES = "Qubits, such as 0,3-5,"

Input = Annotated[str, typer.Argument(metavar="IN", help="A circuit file, or - for stdin.", show_default=False)]
Inputs = Annotated[str, typer.Argument(metavar="IN", help="A circuit file, - for stdin, or a folder of circuits.")]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
HeapWires = Annotated[str, typer.Option("--heap", metavar="WIRES", help=f"{_WIRES} that start in |0>.")]
GarbageWires = Annotated[str, typer.Option("--garbage", metavar="WIRES", help=f"{_WIRES} whose results do not matter.")]
AsProgram = Annotated[
    bool, typer.Option("--as-program", help="All qubits start in |0>, and only the measured bits matter.")
]
Report = Annotated[str, typer.Option("--report", metavar="FILE.html", help="Write a page with the result in pictures.")]
EffortOption = Annotated[Effort, typer.Option("--effort", help="How much work to spend.")]
Fractional = Annotated[bool, typer.Option("--fractional", help="Ask the device for its rx and rzz gates.")]
Seconds = Annotated[
    float | None,
    typer.Option("--seconds", metavar="N", min=0, help="Stop a circuit's search then, with the best so far."),
]
Scheduler = Annotated[str, typer.Option("--scheduler", metavar="ADDRESS", help="Search on this Dask cluster.")]
Seed = Annotated[int, typer.Option("--seed", min=0, help="The same seed gives the same result.")]


def wire_list(text: str, option: str) -> list[int]:
    """Read `0,3-5`."""
    wires: list[int] = []
    for item in filter(None, text.replace(" ", "").split(",")):
        match = re.fullmatch(r"([0-9]{1,18})(?:-([0-9]{1,18}))?", item)
        if match is None or int(match[2] or match[1]) < int(match[1]):
            raise CatqError(f"{option} takes wire numbers and ranges such as 0,3-5, not {item!r}")
        require(int(match[2] or match[1]), MAX_WIRES, "wires")
        wires += range(int(match[1]), int(match[2] or match[1]) + 1)
    return wires


def declared(heap: str = "", garbage: str = "", as_program: bool = False) -> Options:
    return Options(wire_list(heap, "--heap"), wire_list(garbage, "--garbage"), as_program)


@contextmanager
def cluster(scheduler: str) -> Iterator[tuple[Executor | None, int]]:
    """The executor that `--scheduler` names, if any, and how many threads it has."""
    if not scheduler:
        yield None, 0
        return
    from catq.batch.workers import dask_executor

    with dask_executor(scheduler) as found:
        yield found


def load_pair(a: str, b: str) -> tuple[Loaded, Loaded]:
    if a == b == "-":
        raise CatqError("only one of the two circuits can come from stdin")
    return load_whole(a), load_whole(b)


LawFiles = Annotated[
    list[str] | None,
    typer.Option("--laws", metavar="FILE", help="A file of laws to apply, or the name of one of catq's. Repeatable."),
]


def laws_in(sources: list[str] | None) -> list[Any] | None:
    """The laws of each file, proved, or the shipped law of each name."""
    if not sources:
        return None
    from catq.rewriting import law, load_laws

    is_file = {source: not source.isidentifier() or Path(source).is_file() for source in sources}
    return [each for source in sources for each in (load_laws(source).values() if is_file[source] else [law(source)])]
