"""The options that several commands share, and reading a circuit as they ask."""

from __future__ import annotations

import re
from enum import StrEnum
from typing import Annotated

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
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
HeapWires = Annotated[str, typer.Option("--heap", metavar="WIRES", help=f"{_WIRES} that start in |0>.")]
GarbageWires = Annotated[str, typer.Option("--garbage", metavar="WIRES", help=f"{_WIRES} whose results do not matter.")]
AsProgram = Annotated[
    bool, typer.Option("--as-program", help="All qubits start in |0>, and only the measured bits matter.")
]
Report = Annotated[str, typer.Option("--report", metavar="FILE.html", help="Write a page with the result in pictures.")]
EffortOption = Annotated[Effort, typer.Option("--effort", help="How much work to spend.")]
Fractional = Annotated[bool, typer.Option("--fractional", help="Ask the device for its rx and rzz gates.")]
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


def load_pair(a: str, b: str) -> tuple[Loaded, Loaded]:
    if a == b == "-":
        raise CatqError("only one of the two circuits can come from stdin")
    return load_whole(a), load_whole(b)
