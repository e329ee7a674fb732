"""Routing with a proof. The router proposes a network, and one Pauli step shows that it is the circuit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from qiskit.transpiler import CouplingMap

from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.boxes import Subroutine
from catq.algebra.terms.gates import SWAP
from catq.algebra.terms.morphism import Morphism, Wires
from catq.algebra.terms.objects import QUBIT
from catq.checker.proof import Step
from catq.ibm.compiling.candidates import Candidate, in_branches, with_chains
from catq.ibm.coupling import Coupling
from catq.ibm.networks.blocks import Blocks
from catq.ibm.networks.board import Board
from catq.ibm.networks.events import Network
from catq.ibm.networks.realizing import Realized
from catq.ibm.networks.source import Source
from catq.ibm.topology.chip import Chip
from catq.optimizer.context import Context
from catq.question.exports import padded

_CROSSING = Subroutine("crossing", Wires([1, 0]))


def route(
    circuit: Morphism,
    coupling: Coupling,
    context: Context,
    start: Sequence[int] | None = None,
    *,
    hints: Sequence[Sequence[int]] = (),
    synthesize: bool = True,
    blocks: Blocks | None = None,
) -> Candidate:
    """The circuit, lowered, with every CX on an edge. Final measurements stay final.

    With `start`, qubit line i begins on that physical qubit. `hints` are such layouts that are only worth a try.
    Without `synthesize`, the circuit keeps its two-qubit blocks. `blocks` are those, if they have been read.
    """
    from catq.ibm.router.choosing import Chooser

    blocks = blocks or Blocks(Source(lower(circuit)), untangled=True)
    source, chip = blocks.source, Chip(coupling)
    place = {qubit: at for at, qubit in enumerate(coupling.qubits)}
    usable = [[place[q] for q in hint] for hint in hints if len(hint) == source.width and set(hint) <= set(place)]
    chooser = Chooser(blocks, chip, context, None if start is None else [place[qubit] for qubit in start])
    return placed(circuit, source, chooser.search(usable, synthesize), chip)


def placed(circuit: Morphism, source: Source, network: Network, chip: Chip) -> Candidate:
    """A network for `source`, which is the lowered circuit, with the steps that lead to it."""
    realized = Realized(source, network)
    netlist, qubits = realized.netlist, realized.places
    beside = padded(circuit, len(qubits) - source.width)
    steps = [*_lost_lines_sorted(beside, source, realized), Step("pauli", netlist, note="place and route")]
    steps += _branches_routed(netlist, chip.coupling.among(qubits))
    return Candidate(netlist, tuple(chip.qubits[place] for place in qubits)).then(steps)


def _lost_lines_sorted(beside: Morphism, source: Source, realized: Realized) -> list[Step]:
    """Steps that swap the garbage, and the asserted lines, into the order in which the network leaves them.

    The checker pairs those in ascending order. A crossing of wires is no change to a diagram, and equals a swap.
    """
    frame, swaps = source.netlist.frame, []
    groups = [[line for line in sorted(lines) if line < source.width] for lines in (frame.zeros, frame.garbage)]
    ends = [[realized.ends[line] for line in group] for group in groups]
    if all(each == sorted(each) for each in ends):
        return []
    lowered = lower(beside)
    kinds = lowered.frame.lines.kinds
    for lines, goals in zip((lowered.frame.zeros, lowered.frame.garbage), ends, strict=True):
        own, ranks = sorted(line for line in lines if kinds[line] == QUBIT), np.argsort(np.argsort(goals)).tolist()
        for at in range(len(ranks)):
            while (other := ranks[at]) != at:
                swaps += [own[at], own[other]]
                ranks[at], ranks[other] = ranks[other], other
    op = np.concatenate([lowered.op, np.full(len(swaps) // 2, len(lowered.ops))])
    crossed = lowered.but(ops=(*lowered.ops, _CROSSING), op=op, wires=np.concatenate([lowered.wires, swaps]))
    chains = [[Step("pauli", SWAP)] if each == _CROSSING else [] for each in crossed.ops]
    return [Step("structure", crossed, {"open": "lowered"}), with_chains(crossed, chains, "a swap is a crossing")]


def _branches_routed(netlist: Netlist, graph: Coupling) -> list[Step]:
    return in_branches(netlist, lambda branch, lines: _in_place(branch, graph.among(lines)), "route branches")


def _in_place(branch: Netlist, graph: Coupling) -> list[Step]:
    """Route a branch on its own wires, which it must leave where it found them."""
    if graph.fits(branch, graph.qubits):
        return []
    lines = np.argsort([kind != QUBIT for kind in branch.dom.kinds], kind="stable")
    source = Source(branch)
    blocks, chip = Blocks(source, untangled=False), Chip(graph.among(lines[: source.width].tolist()))
    board = Board(blocks, chip, range(source.width))
    for number in range(len(blocks.nodes)):
        board.run(number)
    routed = Realized(source, board.finish()).netlist
    routed = routed.but(frame=branch.frame, wires=lines[routed.wires])
    return [Step("pauli", routed), *_branches_routed(routed, graph)]


def coupling_map(graph: Coupling) -> Any:
    """Qiskit's form of a graph whose qubits are numbered from 0."""
    result = CouplingMap()
    for place in graph.qubits:
        result.add_physical_qubit(place)
    result.graph.add_edges_from_no_data([*graph.errors, *(edge[::-1] for edge in graph.errors)])
    return result
