"""`catq export`."""

from __future__ import annotations

from dataclasses import asdict
from enum import StrEnum
from typing import Annotated

import typer

from catq import ibm
from catq.cli import options
from catq.cli.output import say, say_json, say_table
from catq.cli.progress import checked, require_outputs, say_unwritten, working
from catq.formats.registry import load_whole
from catq.ibm.compiling.writing import format_for, layout_of, written
from catq.question.reading import read
from catq.support.files import write_atomic


class Format(StrEnum):
    qasm2 = "qasm2"
    qasm3 = "qasm3"
    qpy = "qpy"


def command(
    source: options.Input,
    backend: Annotated[str, typer.Option(metavar="NAME", help="Such as fake_torino, ibm_fez or least_busy.")],
    out: Annotated[
        str, typer.Option("--output", "-o", metavar="OUT", help="A .qasm, .qasm3 or .qpy file, or - for stdout.")
    ] = "",
    format: Annotated[Format | None, typer.Option(help="By default, what the name of OUT says.")] = None,
    effort: options.EffortOption = options.Effort.normal,
    seed: options.Seed = 0,
    proof: Annotated[str, typer.Option(metavar="FILE", help="Save the proof, for `catq check`.")] = "",
    heap: options.HeapWires = "",
    garbage: options.GarbageWires = "",
    as_program: options.AsProgram = False,
    fractional: options.Fractional = False,
    as_json: options.Json = False,
) -> None:
    """Optimize and route a circuit for a device, in its native gates, and prove the result equal."""
    require_outputs(out, proof, as_json, source)
    kind = format.value if format else format_for(out or "-")
    circuit = read(load_whole(source), options.declared(heap, garbage, as_program), unrouted=True).report()
    with working(f"exporting for {backend}"):
        result = ibm.export(circuit, backend, effort.value, seed=seed, fractional=fractional)
    if out:
        write_atomic(out, written(result.circuit, kind))
    if proof:
        result.proof.save(proof)
    _report(result, as_json, stderr="-" in (out, proof))
    say_unwritten(out, as_json)


def _report(result: ibm.Export, as_json: bool, stderr: bool) -> None:
    reports = {"before": result.before, "qiskit": result.qiskit, "after": result.after}
    layout = layout_of(result.circuit)
    if as_json:
        costs = {name: cost and asdict(cost) for name, cost in reports.items()}
        evidence = {"exact": result.exact, "error_bound": result.error_bound}
        say_json({"backend": result.backend.name, **costs, "layout": layout, **evidence})
        return
    shown = {name: cost for name, cost in reports.items() if cost}
    gates = dict.fromkeys(gate for cost in reversed(shown.values()) for gate in cost.gates)
    say_table({name: _column(cost, list(gates)) for name, cost in shown.items()}, stderr)
    say(f"on {result.backend.name}, the qubits start on {layout['initial']} and end on {layout['final']}", stderr)
    say(checked(result.error_bound), stderr)


def _column(cost: ibm.Report, gates: list[str]) -> dict[str, object]:
    return {
        "two-qubit": cost.two_qubit,
        **{gate: cost.gates.get(gate, 0) for gate in gates},
        "depth": cost.depth,
        "duration": "-" if cost.duration is None else f"{cost.duration * 1e6:,.2f} µs",
        "success": "-" if cost.success is None else f"{cost.success:.3g}",
    }
