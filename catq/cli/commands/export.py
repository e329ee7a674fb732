"""`catq export`."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from catq import ibm
from catq.checker.senses import TOLERANCE
from catq.cli import options
from catq.cli.output import say, say_json, say_table
from catq.cli.progress import checked, require_outputs, say_unwritten, working
from catq.formats.registry import FORMATS, load_whole
from catq.ibm.exporting.writing import format_for, layout_of, written
from catq.question.reading import Options, read
from catq.support.errors import CatqError
from catq.support.files import write_atomic


class Format(StrEnum):
    qasm2 = "qasm2"
    qasm3 = "qasm3"
    qpy = "qpy"


def command(
    source: options.Inputs,
    backend: Annotated[str, typer.Option(metavar="NAME", help="Such as fake_torino, ibm_fez or least_busy.")],
    out: Annotated[
        str,
        typer.Option(
            "--output", "-o", metavar="OUT", help="A .qasm, .qasm3 or .qpy file, or - for stdout; or a folder."
        ),
    ] = "",
    format: Annotated[Format | None, typer.Option(help="By default, what the name of OUT says.")] = None,
    effort: options.EffortOption = options.Effort.normal,
    seed: options.Seed = 0,
    proof: Annotated[str, typer.Option(metavar="FILE", help="Save the proof, for `catq check`.")] = "",
    heap: options.HeapWires = "",
    garbage: options.GarbageWires = "",
    as_program: options.AsProgram = False,
    fractional: options.Fractional = False,
    qubits: Annotated[str, typer.Option(metavar="WIRES", help="Use only these physical qubits, such as 20-29.")] = "",
    initial_layout: Annotated[
        str, typer.Option(metavar="WIRES", help="The physical qubit on which each qubit starts, such as 3,1,2,0.")
    ] = "",
    tolerance: Annotated[
        float, typer.Option(metavar="X", help="How far the result may be from the source, if that saves gates.")
    ] = TOLERANCE,
    observable: Annotated[
        list[str] | None,
        typer.Option(metavar="PAULIS", help="Keep only what this can feel, with qubit 0 on the right. Repeatable."),
    ] = None,
    decouple: Annotated[str | None, typer.Option(metavar="XX|XY4", help="Fill idle times with these pulses.")] = None,
    seconds: options.Seconds = None,
    scheduler: options.Scheduler = "",
    as_json: options.Json = False,
) -> None:
    """Optimize and route a circuit for a device, in its native gates, and prove the result equal.

    Ctrl-C gives the best checked result so far. The circuits of a folder are exported in parallel.
    """
    if as_program and observable:
        raise CatqError("as a program only measured bits matter, so there is no state left for observables")
    how: dict[str, Any] = {"effort": effort.value, "seed": seed, "fractional": fractional, "tolerance": tolerance}
    how |= {"observables": observable or None, "decouple": decouple, "seconds": seconds}
    how["qubits"] = options.wire_list(qubits, "--qubits") or None
    how["initial_layout"] = options.wire_list(initial_layout, "--initial-layout") or None
    declared = options.declared(heap, garbage, as_program)
    if source != "-" and Path(source).is_dir():
        with options.cluster(scheduler) as (executor, _):
            _folder(source, backend, out, proof, format, declared, as_json, executor=executor, **how)
        return
    require_outputs(out, proof, as_json, source)
    kind = format.value if format else format_for(out or "-")
    circuit = read(load_whole(source), declared, unrouted=True).report()
    with options.cluster(scheduler) as (executor, _), working(f"exporting for {backend}") as show:
        how["progress"] = lambda name, best: show(f"{name}; best so far: {best:,.0f} two-qubit gates")
        result = ibm.export(circuit, backend, executor=executor, **how)
    if out:
        write_atomic(out, written(result.circuit, kind))
    if proof:
        result.proof.save(proof)
    _report(result, as_json, stderr="-" in (out, proof))
    say_unwritten(out, as_json)


def _folder(
    source: str,
    backend: str,
    out: str,
    proofs: str,
    format: Format | None,
    declared: Options,
    as_json: bool,
    **how: Any,
) -> None:
    """Nothing is written unless every circuit can be. QPY is the default, since it can hold any export."""
    if out in ("", "-") or proofs == "-":
        raise CatqError(f"{source} is a folder, so name a folder for the results with -o, and for any proofs")
    if Path(out).resolve() == Path(source).resolve():
        raise CatqError(f"{out}: the results need a folder of their own")
    if taken := [name for name in (out, proofs) if name and Path(name).is_file()]:
        raise CatqError(f"{taken[0]}: this is a file; name a folder")
    suffixes = {suffix for each in FORMATS for suffix in each.suffixes}
    files = sorted(path for path in Path(source).iterdir() if path.suffix.lower() in suffixes and path.is_file())
    stems = [path.stem for path in files]
    if not files:
        raise CatqError(f"{source}: this folder has no circuits")
    if len(set(stems)) < len(stems):
        raise CatqError(
            f"{source}: two circuits are named {max(stems, key=stems.count)}, and so would their results be"
        )
    circuits = [read(load_whole(path), declared, unrouted=True).report() for path in files]
    with working(f"exporting {len(files)} circuits for {backend}"):
        try:
            results = ibm.export(circuits, backend, **how)
        except CatqError as error:
            named = re.sub(r"^circuit (\d+) of the list", lambda found: str(files[int(found[1])]), str(error))
            raise CatqError(named) from None
    kind = (format or Format.qpy).value
    contents = [written(result.circuit, kind) for result in results]
    for folder in filter(None, (out, proofs)):
        Path(folder).mkdir(parents=True, exist_ok=True)
    for stem, result, content in zip(stems, results, contents, strict=True):
        write_atomic(Path(out, f"{stem}.{kind.removesuffix('2')}"), content)
        if proofs:
            result.proof.save(Path(proofs, f"{stem}.proof.json"))
    if as_json:
        say_json(
            {path.name: _facts(result, {"after": result.after}) for path, result in zip(files, results, strict=True)}
        )
        return
    for path, result in zip(files, results, strict=True):
        after = result.after
        say(f"{path.name}: {after.two_qubit:,} two-qubit gates, depth {after.depth:,}; {checked(result.error_bound)}")


def _facts(result: ibm.Export, reports: Mapping[str, ibm.Report | None]) -> dict[str, Any]:
    costs = {name: cost and asdict(cost) for name, cost in reports.items()}
    evidence = {"exact": result.exact, "error_bound": result.error_bound, "stopped": result.stopped}
    mapped = {"observables": _labels(result)} if result.observables else {}
    return {"backend": result.backend.name, **costs, "layout": layout_of(result.circuit), **evidence, **mapped}


def _labels(result: ibm.Export) -> list[str]:
    """Each observable of the command line is one Pauli string, which may have a sign."""
    return [
        "-" * (weight.real < 0) + label for observable in result.observables for label, weight in observable.to_list()
    ]


def _report(result: ibm.Export, as_json: bool, stderr: bool) -> None:
    """The two yardsticks take time, which one who has stopped the search does not have."""
    done, layout = result.stopped == "done", layout_of(result.circuit)
    reports = {
        "before": result.before if done else None,
        "qiskit": result.qiskit if done else None,
        "after": result.after,
    }
    if as_json:
        say_json(_facts(result, reports))
        return
    shown = {name: cost for name, cost in reports.items() if cost}
    gates = dict.fromkeys(gate for cost in reversed(shown.values()) for gate in cost.gates)
    say_table({name: _column(cost, list(gates)) for name, cost in shown.items()}, stderr)
    say(f"on {result.backend.name}, the qubits start on {layout['initial']} and end on {layout['final']}", stderr)
    for label in _labels(result):
        say(f"on the device, an observable is {label}", stderr)
    if not done:
        say("the search was cut short, and this is its best result so far", stderr)
    say(checked(result.error_bound), stderr)


def _column(cost: ibm.Report, gates: list[str]) -> dict[str, object]:
    return {
        "two-qubit": cost.two_qubit,
        **{gate: cost.gates.get(gate, 0) for gate in gates},
        "depth": cost.depth,
        "duration": "-" if cost.duration is None else f"{cost.duration * 1e6:,.2f} µs",
        "success": "-" if cost.success is None else f"{cost.success:.3g}",
    }
