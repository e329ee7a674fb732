"""Routing with a proof. Qiskit's Sabre proposes where the qubits start and when they swap.

A swap is first written as a mere crossing of wires, so the routed circuit is the same diagram as its source,
whatever measurements and conditionals that has. One more step then turns every crossing into three CX gates.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import rustworkx
from qiskit.circuit import Instruction, QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import SabreLayout, VF2Layout

from catq.algebra.netlists.framing import final_measurements
from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.boxes import Barrier, Subroutine
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import CX, SWAP
from catq.algebra.terms.morphism import Morphism, Wires
from catq.algebra.terms.objects import QUBIT, bit, qubit
from catq.checker.proof import Step
from catq.ibm.compiling.candidates import Candidate, beside_spares, in_branches, with_chains
from catq.ibm.coupling import Coupling, pairs
from catq.optimizer.context import Context

_CROSSING = Subroutine("crossing", Wires([1, 0]))
_Move = int | tuple[int, int]
"""Run the gate with this number, or swap these two places."""


def route(
    circuit: Morphism, coupling: Coupling, context: Context | int, start: Sequence[int] | None = None
) -> Candidate:
    """The circuit, lowered, with every CX on an edge. Final measurements stay final."""
    netlist, size = lower(circuit), len(coupling.qubits)
    kinds, graph = netlist.frame.lines.kinds, coupling.among(coupling.qubits)
    final = final_measurements(netlist)
    seed, body = context if isinstance(context, int) else context.seed, np.flatnonzero(~final).tolist()
    places, moves = (
        _plan(netlist, body, graph, seed, 20) if start is None else (list(map(coupling.qubits.index, start)), [*body])
    )
    free, bits = iter(places), iter(range(size, size + len(kinds)))
    start = [next(free if kind == QUBIT else bits) for kind in kinds]
    board, gates = _Board(graph, start), list(netlist.gates())
    for move in [*moves, *np.flatnonzero(final).tolist()]:
        if isinstance(move, tuple):
            board.swap(*move)
        else:
            undo = board.gate(*gates[move])
            board.swap_all(reversed(undo))
    spares = sorted({place for _, places in board.written for place in places}.difference(start))
    used = sorted([*start, *spares])
    line = {place: index for index, place in enumerate(used)}
    frame, end = netlist.frame, board.place
    inputs, heap = [start[i] for i in frame.inputs] + spares, [start[i] for i in frame.heap]
    outputs, zeros = [start[i] for i in frame.outputs] + spares, [start[i] for i in frame.zeros]
    qubits = [place for place in used if place < size]
    crossed = Netlist(
        qubit ** len(qubits) @ bit**frame.lines.bits,
        [op.on(*(line[place] for place in places)) for op, places in board.written],
        inputs=[line[place] for place in inputs],
        outputs=[line[end[place]] for place in outputs],
        zeros=sorted(line[end[place]] for place in zeros),
        phase=netlist.phase,
    )
    steps = beside_spares(circuit, [Step("structure", netlist, {"open": "lowered"})], len(spares))
    renumbering = [line[place] for place in inputs + heap] if spares else [line[place] for place in start]
    steps += _swapped(crossed, renumbering, graph.among(qubits))
    return Candidate(crossed, tuple(coupling.qubits[place] for place in qubits)).then(steps)


def _swapped(crossed: Netlist, renumbering: list[int] | None, graph: Coupling) -> list[Step]:
    """From a netlist to its form with crossings, then with CX gates for those, then with its branches routed."""
    chains = [[Step("pauli", SWAP)] if op == _CROSSING else [] for op in crossed.ops]
    swaps = with_chains(crossed, chains, "a swap is a crossing")
    lowered = lower(swaps.to)
    return [
        Step("structure", crossed, {"open": "lowered", "lines": renumbering}, note="place and route"),
        swaps,
        Step("structure", lowered, {"open": "lowered"}),
        *in_branches(lowered, lambda branch, lines: _route_in_place(branch, graph.among(lines)), "route branches"),
    ]


def _route_in_place(branch: Netlist, graph: Coupling) -> list[Step]:
    """Route a branch on its own wires, which it must leave where it found them."""
    if graph.fits(branch, graph.qubits):
        return []
    board, swaps = _Board(graph, range(branch.width)), []
    for op, lines in branch.gates():
        swaps += board.gate(op, lines)
    board.swap_all(reversed(swaps))
    crossed = Netlist(branch.dom, [op.on(*places) for op, places in board.written], phase=branch.phase)
    return _swapped(crossed, None, graph)


class _Board:
    """Writes gates on places. What began at p is now at `place[p]`, and what is now at p began at `origin[p]`."""

    def __init__(self, graph: Coupling, start: Iterable[int]) -> None:
        self.graph, self.start = graph, list(start)
        self.origin = {place: place for place in (*graph.qubits, *self.start)}
        self.place = dict(self.origin)
        self.written: list[tuple[Morphism, Sequence[int]]] = []

    def swap(self, a: int, b: int) -> None:
        self.written.append((_CROSSING, (a, b)))
        self.origin[a], self.origin[b] = self.origin[b], self.origin[a]
        self.place[self.origin[a]], self.place[self.origin[b]] = a, b

    def swap_all(self, swaps: Iterable[tuple[int, int]]) -> None:
        for a, b in swaps:
            self.swap(a, b)

    def gate(self, op: Morphism, lines: Sequence[int]) -> list[tuple[int, int]]:
        """Write a gate, after the swaps, which are returned, that connect the qubits that interact in it."""
        swaps = self._gather([lines[wire] for wire in _interacting(op)])
        self.written.append((op, [self.place[self.start[line]] for line in lines]))
        return swaps

    def _gather(self, lines: Sequence[int]) -> list[tuple[int, int]]:
        swaps: list[tuple[int, int]] = []
        gathered, waiting = [self.place[self.start[line]] for line in lines[:1]], list(lines[1:])
        while waiting:
            paths = {line: self._path(self.place[self.start[line]], gathered) for line in waiting}
            line = min(waiting, key=lambda line: len(paths[line]))
            waiting.remove(line)
            along = list(zip(paths[line], paths[line][1:-1], strict=False))
            self.swap_all(along)
            swaps += along
            gathered.append(paths[line][-2])
        return swaps

    def _path(self, place: int, goals: Sequence[int]) -> list[int]:
        """A shortest path to the nearest of `goals`."""
        for goal in goals:
            if self.graph.joins(place, goal):
                return [place, goal]
        paths = rustworkx.dijkstra_shortest_paths(coupling_map(self.graph).graph, place)
        return min([list(paths[goal]) for goal in goals], key=len)


def _interacting(op: Morphism) -> Sequence[int]:
    """The wires of an op that some two-qubit gate in it touches."""
    if op == CX:
        return (0, 1)
    if isinstance(op, Gate | Barrier):
        return ()
    return sorted({wire for pair in pairs(Netlist(op.dom, [op.on(*range(len(op.dom)))])) for wire in pair})


def coupling_map(graph: Coupling) -> Any:
    """Qiskit's form of a graph whose qubits are numbered from 0."""
    result = CouplingMap()
    for place in graph.qubits:
        result.add_physical_qubit(place)
    for a, b in graph.errors:
        result.add_edge(a, b)
        result.add_edge(b, a)
    return result


def _plan(netlist: Netlist, gates: list[int], graph: Coupling, seed: int, trials: int) -> tuple[list[int], list[_Move]]:
    """A place for each qubit, and the moves. No swaps are planned if the circuit's graph embeds in the device's."""
    count = netlist.frame.lines.qubits
    if count < 2:
        return list(range(count)), list(gates)
    skeleton, edges = circuit_to_dag(_skeleton(netlist, gates)), coupling_map(graph)
    embedding = VF2Layout(edges, seed=-1, call_limit=50_000, max_trials=1)
    embedding.run(skeleton)
    if (layout := embedding.property_set["layout"]) is not None:
        return [layout[wire] for wire in skeleton.qubits], list(gates)
    sabre = SabreLayout(edges, seed=seed, max_iterations=4, swap_trials=trials, layout_trials=trials)
    routed = sabre.run(skeleton)
    place = {wire: index for index, wire in enumerate(routed.qubits)}
    moves: list[_Move] = [
        (place[node.qargs[0]], place[node.qargs[1]]) if node.name == "swap" else int(node.params[0])
        for node in routed.topological_op_nodes()
    ]
    return [sabre.property_set["layout"][wire] for wire in skeleton.qubits], list(_completed(netlist, gates, moves))


def _skeleton(netlist: Netlist, gates: list[int]) -> QuantumCircuit:
    """The chosen gates without those on one qubit, each as an instruction whose parameter is its number."""
    kinds = netlist.frame.lines.kinds
    rank = [kinds.count(kind, 0, line) for line, kind in enumerate(kinds)]
    skeleton, every = QuantumCircuit(netlist.frame.lines.qubits, netlist.frame.lines.bits), list(netlist.gates())
    for at in gates:
        op, lines = every[at]
        if op == CX:
            skeleton.rzz(at, rank[lines[0]], rank[lines[1]])
        elif not isinstance(op, Gate):
            qubits, bits = ([rank[i] for i in lines if (kinds[i] == QUBIT) == wanted] for wanted in (True, False))
            fence = Instruction("fence", len(qubits), len(bits), [at])
            fence._directive = not len(qubits) == len(_interacting(op)) == 2
            skeleton.append(fence, qubits, bits)
    return skeleton


def _completed(netlist: Netlist, gates: list[int], moves: list[_Move]) -> Iterator[_Move]:
    """Put the one-qubit gates back, each run straight after the gate that it follows."""
    every, latest = list(netlist.gates()), dict[int, int]()
    following: dict[int, list[int]] = {}
    for at in gates:
        op, lines = every[at]
        if isinstance(op, Gate):
            following.setdefault(latest.get(lines[0], -1), []).append(at)
        else:
            latest.update(dict.fromkeys(lines, at))
    yield from following.get(-1, ())
    for move in moves:
        yield move
        if isinstance(move, int):
            yield from following.get(move, ())
