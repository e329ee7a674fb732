"""`catq stats`: how large a circuit is."""

from __future__ import annotations

from collections import Counter
from dataclasses import asdict

from catq.algebra.counting.counts import counts, t_depth
from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.boxes import Barrier
from catq.algebra.terms.gate import Gate, named
from catq.algebra.terms.morphism import Morphism, as_controlled
from catq.cli.options import AsProgram, GarbageWires, HeapWires, Input, Json, declared
from catq.cli.output import say, say_json, say_table
from catq.formats.notes import collected_notes
from catq.formats.registry import read as read_file
from catq.question.reading import read
from catq.support.files import read_bytes, source_name


def command(
    source: Input,
    heap: HeapWires = "",
    garbage: GarbageWires = "",
    as_program: AsProgram = False,
    as_json: Json = False,
) -> None:
    """Count a circuit's gates, as they are written and once they are lowered to CX and one-qubit gates."""
    with collected_notes() as notes:
        loaded, format = read_file(read_bytes(source), source_name(source))
    netlist = to_netlist(read(loaded.sound(source_name(source)), declared(heap, garbage, as_program)).circuit)
    frame, written = netlist.frame, _as_written(netlist)
    lowered = asdict(counts(netlist)) | {"t_depth": t_depth(netlist)}
    wires = {"bits": frame.lines.bits, "heap": frame.lines.pick(frame.heap).qubits, "garbage": len(frame.garbage)}
    if as_json:
        rest = {"symbols": netlist.symbols, "operations": written, "notes": notes}
        say_json({"file": source, "format": format.name, **lowered, **wires, **rest})
        return
    facts = wires | {"symbols": len(netlist.symbols)}
    say(f"{source_name(source)} ({format.name})\n")
    rows = {name.replace("_", " "): count for name, count in lowered.items()}
    say_table({"lowered": rows | {name: count for name, count in facts.items() if count}})
    if written:
        say("")
        say_table({"as written": written})
    for note in notes:
        say(f"note: {note}", stderr=True)


def _as_written(netlist: Netlist) -> dict[str, int]:
    """How often each kind of op is used, most often first."""
    total: Counter[str] = Counter()
    for op, uses in zip(netlist.ops, netlist.uses.tolist(), strict=True):
        total[_kind(op)] += uses
    return dict(total.most_common())


def _kind(op: Morphism) -> str:
    if found := named(op):
        return found[0].name
    pattern, body = as_controlled(op)
    name = body.row.name if isinstance(body, Gate) else getattr(body, "name", "")
    name = name if name and not isinstance(body, Barrier) else type(body).__name__
    return f"{name} with {len(pattern)} control{'s' * (len(pattern) > 1)}" if pattern else name
