"""A Clifford+T circuit as one layer: few Hadamard gates between its T gates, and those done by measurement."""

from __future__ import annotations

from collections.abc import Sequence

from catq.algebra.netlists.conversion import Builder
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.tape import CX, H, TapeGate, X, netlist_of
from catq.algebra.terms.gates import CCZ
from catq.checker.steps.phase_polynomial import Polynomial, variables
from catq.checker.steps.teleport import Correction
from catq.optimizer.tcount import networks
from catq.optimizer.tcount.binary import Span, combine, inverse
from catq.optimizer.tcount.cubic import Term, points_of
from catq.optimizer.tcount.paulis import Rotations, Tableau

_CCZ_EIGHTHS = (1, 1, 1, -1, -1, -1, 1)


def with_fewest_hadamards(rotations: Rotations) -> tuple[list[TapeGate], list[TapeGate], list[TapeGate]]:
    """The circuit, up to its phase, as a Clifford head, a middle with the fewest H gates, and a Clifford tail.

    Making the rotations diagonal from the last to the first finds the best frame to start in (Vandaele, Martiel,
    Perdrix and Vuillot, arXiv:2302.07040).
    """
    width = rotations.width
    backward, tableau = Tableau(width), Tableau(width)
    for pauli in reversed(rotations.paulis):
        backward.diagonalize(pauli)
    head = [gate for pauli in Span(backward.rows[::2]).basis for gate in tableau.diagonalize(pauli)]
    middle: list[TapeGate] = []
    for at, pauli in enumerate(rotations.paulis):
        middle += tableau.diagonalize(pauli)
        parity, eighths, _ = rotations.diagonal(at, tableau)
        middle += networks.one_by_one({parity: eighths})
    return head, middle, tableau.become(rotations.end)


class Layer:
    """The sum over paths of CX, H and diagonal gates. Variable `own + k` starts on the heap, for H gate k."""

    def __init__(self, own: int, gates: Sequence[TapeGate]) -> None:
        self.own, self.width = own, own + sum(kind == H for kind, _, _ in gates)
        self.circuit = netlist_of(own, gates)
        polynomial, start = Polynomial(), variables(self.width)
        polynomial.run(self.circuit, start[:own], fresh=start[own:])
        self.phases = networks.summed((parity >> 1, eighths) for parity, eighths in polynomial.eighths.items())
        self.points = [parity for parity, eighths in self.phases.items() if eighths % 2]
        self._moves, self._measured = self._routed(gates)

    def _routed(self, gates: Sequence[TapeGate]) -> tuple[list[TapeGate], list[int]]:
        """The CX gates, where each H gate moves its wire to a heap line, and the lines that the wires leave behind."""
        place, moves, left = list(range(self.own)), list[TapeGate](), list[int]()
        for kind, wire, target in gates:
            if kind == CX and moves[-1:] == [(CX, place[wire], place[target])]:
                moves.pop()
            elif kind == CX:
                moves.append((CX, place[wire], place[target]))
            elif kind == H:
                left.append(place[wire])
                place[wire] = self.own + len(left) - 1
        for wire, line in enumerate(place):
            moves += [(CX, wire, line), (CX, line, wire), (CX, wire, line)] * (wire != line)
        return moves, [place[line] if line < self.own else line for line in left]

    def core(self, points: Sequence[int], terms: Sequence[Term]) -> Netlist:
        """All the phases, by T gates on `points` and CCZ gates on `terms`, and then the CX gates."""
        builder, lines, rest = Builder(self.width), range(self.width), list(self.phases.items())
        for term in terms:
            a, b, c = factors = Span(term).basis
            wires = [factor.bit_length() - 1 for factor in factors]
            ladder = [gate for pair in zip(factors, wires, strict=True) for gate in networks.gather(*pair)]
            builder.add(around := netlist_of(self.width, ladder), lines)
            builder.gate(CCZ, wires)
            builder.add(around, lines)  # Its gates commute, so it is its own inverse.
            rest += [(point, -eighths) for point, eighths in zip(points_of((a, b, c)), _CCZ_EIGHTHS, strict=True)]
        gates = networks.with_t_gates_on(points, networks.summed(rest)) + self._moves
        builder.add(netlist_of(self.width, gates), lines)
        return builder.finish()

    def corrections(self) -> list[Correction]:
        """For each measurement, the Clifford gates that flip its variable in every path."""
        held = [1 << line for line in range(self.width)]
        for _, control, target in self._moves:
            held[target] ^= held[control]
        lines_of = inverse(held)
        terms = [(parity, combine(parity, lines_of), eighths) for parity, eighths in self.phases.items()]
        corrections: list[Correction] = []
        for y, measured in enumerate(self._measured, self.own):
            change = [(lines, -2 * eighths) for parity, lines, eighths in terms if parity >> y & 1]
            gates = networks.CliffordPhase(networks.summed([*change, (1 << measured, 4)])).gates()
            gates += [(X, line, 0) for line, parity in enumerate(held) if parity >> y & 1]
            corrections.append((measured, *_on_its_lines(gates)))
        return corrections


def _on_its_lines(gates: Sequence[TapeGate]) -> tuple[list[int], Netlist]:
    lines = sorted({wire for _, wire, _ in gates} | {arg for kind, _, arg in gates if kind == CX})
    place = {line: at for at, line in enumerate(lines)}
    return lines, netlist_of(len(lines), [(k, place[w], place[arg] if k == CX else arg) for k, w, arg in gates])
