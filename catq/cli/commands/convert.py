"""`catq convert`: one format to another."""

from __future__ import annotations

from typing import Annotated

import typer

from catq.cli.options import AsProgram, GarbageWires, HeapWires, Input, Json, declared
from catq.cli.output import say, say_json
from catq.formats.notes import collected_notes
from catq.formats.placement import Loaded
from catq.formats.registry import FORMATS, dump, dumps, output_format
from catq.formats.registry import read as read_file
from catq.question.reading import read
from catq.support.errors import CatqError
from catq.support.files import read_bytes, source_name

_NAMES = ", ".join(sorted(format.name for format in FORMATS if not format.language))


def command(
    source: Input,
    target: Annotated[
        str | None, typer.Argument(metavar="[OUT]", help="The same as --output.", show_default=False)
    ] = None,
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="OUT", help="By default -, for stdout.")
    ] = None,
    to: Annotated[
        str | None,
        typer.Option(
            "--format", "--to", metavar="NAME", help=f"One of {_NAMES}. By default OUT's suffix says, or qasm2."
        ),
    ] = None,
    given: Annotated[str | None, typer.Option("--from", metavar="NAME", help="By default it is detected.")] = None,
    heap: HeapWires = "",
    garbage: GarbageWires = "",
    as_program: AsProgram = False,
    as_json: Json = False,
) -> None:
    """Write a circuit in another format, and say what that format cannot hold."""
    if target and output:
        raise CatqError(f"there are two outputs, {target!r} and {output!r}; give one")
    output = target or output or "-"
    written = output_format(output, to)
    with collected_notes() as notes:
        loaded, found = read_file(read_bytes(source), source_name(source), given)
        reading = read(loaded.sound(source_name(source)), declared(heap, garbage, as_program))
        circuit = Loaded(reading.circuit, reading.placement, origin=reading.origin)
        text = dumps(circuit, written.name) if as_json and output == "-" else None
        if text is None:
            dump(circuit, output, written.name)
    if as_json:
        result = {"output": output} if text is None else {"text": text}
        say_json({"input": source, "from": found.name, "to": written.name, **result, "notes": notes})
    else:
        for note in notes:
            say(f"note: {note}", stderr=True)
