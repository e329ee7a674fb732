"""What `catq run` does for a λq program, whose results are values and not registers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

from catq.algebra.terms.effects import Measure
from catq.algebra.terms.morphism import Morphism, tensor
from catq.cli.output import say, say_json, say_table
from catq.formats.placement import Loaded
from catq.formats.registry import read
from catq.support.files import decode, read_bytes, source_name

if TYPE_CHECKING:
    from catq.ibm import Result
    from catq.languages.lq import Program

_Amount = TypeVar("_Amount")
_ROWS = 64


def load_with_program(path: str) -> tuple[Loaded, Program | None]:
    """The circuit in a file, and its program if the file is λq."""
    content, source = read_bytes(path), source_name(path)
    circuit, format = read(content, source)
    if format.name != "lq":
        return circuit.sound(source), None
    from catq.languages.lq.program import evaluate

    return circuit, evaluate(decode(content, source), source)


def say_distribution(program: Program, as_json: bool) -> None:
    """The exact probabilities of the likeliest results, from inputs that are 0."""
    chances = program.distribution()
    if as_json:
        say_json({"distribution": chances})
        return
    shown = sorted(sorted(chances, key=chances.__getitem__, reverse=True)[:_ROWS])
    say_table({"probability": {result: f"{chances[result]:.6g}" for result in shown}})
    if rest := len(chances) - len(shown):
        say(f"and {rest:,} more results, none of them likelier; --json lists them all")


def measured(program: Program) -> Morphism:
    return program.circuit >> tensor(*[Measure] * len(program.circuit.cod))


def as_values(result: Result, program: Program) -> Result:
    """The counts of a run of `measured(program)`, with each outcome written as the program's result."""

    def renamed(amounts: Mapping[str, _Amount]) -> dict[str, _Amount]:
        return {program.shape.format(*reversed(bits)): amount for bits, amount in amounts.items()}

    counts = renamed(result.counts)
    mitigated = None if result.mitigated is None else renamed(result.mitigated)
    return replace(result, counts=counts, registers={"result": counts}, mitigated=mitigated)
