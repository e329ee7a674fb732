"""`catq draw`: a picture of a circuit."""

from __future__ import annotations

from enum import StrEnum
from typing import Annotated

import typer

from catq.cli.options import AsProgram, GarbageWires, HeapWires, Input, Json, declared
from catq.cli.output import say_json
from catq.drawing.picture import GATES, WIRES, draw, picture_format
from catq.formats.registry import load_whole
from catq.question.reading import read
from catq.support.files import write_atomic


class View(StrEnum):
    circuit = "circuit"
    zx = "zx"
    zx_reduced = "zx-reduced"


class Format(StrEnum):
    text = "text"
    svg = "svg"
    latex = "latex"


def command(
    source: Input,
    out: Annotated[
        str, typer.Option("--output", "-o", metavar="OUT", help="A .svg, .tex or .txt file, or - for stdout.")
    ] = "-",
    format: Annotated[Format | None, typer.Option(help="By default, what the name of OUT says, or text.")] = None,
    view: Annotated[View, typer.Option(help="The term, PyZX's diagram, or that diagram simplified.")] = View.circuit,
    unfold: Annotated[int, typer.Option(metavar="N", min=0, help="Open this many levels of subroutines.")] = 0,
    width: Annotated[
        int | None, typer.Option(metavar="N", min=20, help="Wrap at this many characters. By default, to fit.")
    ] = None,
    gates: Annotated[int, typer.Option(metavar="N", min=0, help="Cut short after this many gates; 0 for all.")] = GATES,
    wires: Annotated[int, typer.Option(metavar="N", min=0, help="Show this many wires apart; 0 for all.")] = WIRES,
    heap: HeapWires = "",
    garbage: GarbageWires = "",
    as_program: AsProgram = False,
    as_json: Json = False,
) -> None:
    """Draw a circuit in the terminal, or as SVG or LaTeX."""
    written = format.value if format else "text" if out == "-" else picture_format(out)
    circuit = read(load_whole(source), declared(heap, garbage, as_program)).circuit
    picture = draw(circuit, view.value, unfold=unfold, width=width, gates=gates or None, wires=wires or None)
    content = getattr(picture, written)
    if out != "-" or not as_json:
        write_atomic(out, content + "\n")
    if as_json:
        say_json({"input": source, "format": written, **({"picture": content} if out == "-" else {"output": out})})
