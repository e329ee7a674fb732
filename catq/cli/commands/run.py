"""`catq run`."""

from __future__ import annotations

import contextlib
import re
from typing import Annotated

import typer

from catq import ibm
from catq.cli import options, programs
from catq.cli.histogram import say_result
from catq.cli.output import say, say_json
from catq.cli.progress import working
from catq.formats.qasm.angles import simple_angle
from catq.ibm.backends import LOCAL, names_device
from catq.support.errors import CatqError


def command(
    source: Annotated[str, typer.Argument(metavar="[IN]", help="A circuit file, or - for stdin.")] = "",
    backend: Annotated[str, typer.Option(metavar="NAME", help="Such as fake_torino, ibm_fez or least_busy.")] = LOCAL,
    shots: Annotated[int, typer.Option(metavar="N", help="How many times to run it.")] = 4096,
    observable: Annotated[
        list[str] | None, typer.Option(metavar="PAULIS", help="Estimate this, with qubit 0 on the right. Repeatable.")
    ] = None,
    parameter: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="A parameter's value, in radians, such as 0.5 or pi/2. Repeatable."),
    ] = None,
    mitigate: Annotated[bool, typer.Option("--mitigate", help="Correct for readout errors.")] = False,
    wait: Annotated[bool, typer.Option(help="Wait for a real device, or only print the job's id.")] = True,
    job: Annotated[str, typer.Option(metavar="ID", help="Fetch the result of an earlier job instead.")] = "",
    effort: options.EffortOption = options.Effort.normal,
    seed: Annotated[int | None, typer.Option(min=0, help="Fixes the export and a simulator's randomness.")] = None,
    as_program: options.AsProgram = False,
    fractional: options.Fractional = False,
    as_json: options.Json = False,
) -> None:
    """Export a circuit and run it: on a local simulator, on a noisy fake backend, or on an IBM device.

    For a λq program, the local simulator gives the exact distribution of its results.
    """
    if bool(source) == bool(job):
        raise CatqError("name either a circuit to run or, with --job, a job to fetch")
    if not (wait or (source and names_device(backend))):
        raise CatqError("--no-wait is for submitting to a real device; a simulator's job cannot be fetched later")
    if job:
        with working(f"waiting for job {job}"):
            result = ibm.fetch(job)
        say_result(result, (), as_json)
        return
    (circuit, program), values = programs.load_with_program(source), dict(map(_assignment, parameter or ()))
    if program and not observable:
        if backend == LOCAL and not values:
            programs.say_distribution(program, as_json)
            return
        circuit = circuit._replace(circuit=programs.measured(program))
    with working(f"exporting for {backend}"):
        submitted = ibm.submit(
            circuit,
            backend,
            shots,
            observables=observable or None,
            parameters=values,
            mitigate=mitigate,
            effort=effort.value,
            seed=seed,
            as_program=as_program,
            fractional=fractional,
        )
    if wait:
        with working(f"waiting for job {submitted.id}"):
            result = submitted.result()
        if program and not observable:
            result = programs.as_values(result, program)
        say_result(result, observable or (), as_json)
    elif as_json:
        say_json({"job_id": submitted.id})
    else:
        say(submitted.id)


def _assignment(text: str) -> tuple[str, float]:
    name, _, value = text.rpartition("=")
    with contextlib.suppress(ValueError):
        if name.strip():
            angle = simple_angle(value.replace("π", "pi"), 2) if re.search("pi|π|/", value) else None
            return name.strip(), float(value if angle is None else angle)
    raise CatqError(f"--parameter takes a name and an angle, as in theta=0.5 or theta=-3*pi/4, not {text!r}")
