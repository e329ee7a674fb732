"""Which qubits of a device are joined, and which pairs a circuit needs to be."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.boxes import Barrier
from catq.algebra.terms.effects import Flow
from catq.algebra.terms.morphism import Morphism


@dataclass(frozen=True)
class Coupling:
    """The working qubits of a device, which are connected, and the error of a CX on each edge (a, b) with a < b."""

    qubits: tuple[int, ...]
    errors: Mapping[tuple[int, int], float]

    def joins(self, a: int, b: int) -> bool:
        return (min(a, b), max(a, b)) in self.errors

    def among(self, qubits: Sequence[int]) -> Coupling:
        """The edges between the chosen qubits, with `qubits[i]` renamed to i."""
        name = {qubit: index for index, qubit in enumerate(qubits)}
        inner = ((name[a], name[b], error) for (a, b), error in self.errors.items() if a in name and b in name)
        return Coupling(tuple(range(len(qubits))), {(min(a, b), max(a, b)): error for a, b, error in inner})

    def fits(self, netlist: Netlist, qubits: Sequence[int]) -> bool:
        """Is every CX of a lowered netlist on an edge, when line i is `qubits[i]`?"""
        return all(self.joins(qubits[a], qubits[b]) for a, b in pairs(netlist))


def pairs(netlist: Netlist) -> Iterator[tuple[int, int]]:
    """The lines of each two-qubit gate of a lowered netlist, those in the blocks of control flow included."""
    for op, lines in netlist.gates():
        if isinstance(op, Flow):
            own = op.inner(lines)
            yield from ((own[a], own[b]) for branch in op.children for a, b in pairs(to_netlist(branch)))
        elif len(lines) == 2 and not op.dom.bits and not isinstance(op, Barrier):
            yield lines[0], lines[1]


def branch_lines(op: Flow, lines: Sequence[int]) -> Sequence[int]:
    """Of the lines of control flow, those that its blocks act on."""
    return op.inner(lines)


def interacting(op: Morphism) -> list[int]:
    """The wires of an op that some two-qubit gate in it touches."""
    if op.dom.qubits < 2 or isinstance(op, Barrier):
        return []
    return sorted({wire for pair in pairs(Netlist(op.dom, [op.on(*range(len(op.dom)))])) for wire in pair})
