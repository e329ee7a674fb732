"""Maslov's `.tfc` format of Toffoli and Fredkin gates. It is `.qc` with commas, so the two have one reader."""

from __future__ import annotations

from catq.algebra.terms import gates
from catq.algebra.terms.morphism import Morphism
from catq.formats import listing
from catq.formats.qc import header, read
from catq.formats.writing import prepared

__all__ = ["read", "write"]

_WRITTEN = {gates.X: "t", gates.SWAP: "f"}


def write(circuit: Morphism) -> str:
    netlist = prepared(circuit, lambda op: listing.towards_reversible(op, _WRITTEN))
    names = listing.wire_names(netlist, ".tfc")
    lines = [f"{keyword} {','.join(names[w] for w in wires)}" for keyword, wires in header(netlist, ".tfc").items()]
    lines += [f".c {','.join('0' * len(netlist.frame.heap))}"] if netlist.frame.heap else []
    lines.append("BEGIN")
    for name, pattern, wires in listing.gate_lines(netlist, ".tfc", lambda _, body: _WRITTEN.get(body)):
        operands = [names[wire] + "'" * (value == "0") for value, wire in zip(pattern, wires, strict=True)]
        lines.append(f"{name}{len(wires)} {','.join(operands)}")
    return "\n".join([*lines, "END", ""])
