"""A network as a netlist of Rz, SX, X and one kind of two-qubit gate, which one `pauli` step proves.

Line i of the netlist is where line i of the source starts, so heap stays paired with heap. The spare qubits that
the network borrows come after the source's qubits, and the bits last.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from catq.algebra.netlists import tape
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.terms import gates
from catq.algebra.terms.angles import ZERO, Angle, pi
from catq.algebra.terms.morphism import Morphism
from catq.algebra.terms.objects import bit, qubit
from catq.ibm.networks.events import EVENT, GATE, LOCAL, PIN, TURN, Network
from catq.ibm.networks.source import ROTATION, Source

Native = Callable[[int, int], str | None]
"""The gate that runs from one place to another: "cz", "cx" or "ecr". None if it runs only the other way."""

_QUARTERS = (ZERO, pi / 2, pi, -pi / 2)
_PHASES = (0, 1, 2, -1)
"""The eighths of a turn by which each of those Rz gates is behind its P gate."""


class Mismatch(Exception):
    """The network is not one for its source."""


def marks_of(source: Source, width: int) -> np.ndarray:
    """The tableau's two rows at each mark, and then at the end of each of `width` wires."""
    from catq.ibm.networks import pulses
    from catq.optimizer.kernels import tableau

    rows = tableau.blank(width)
    marks = np.empty((2 * (len(source.marked) + width), rows.shape[1]), dtype=np.uint64)
    pulses.leave_marks(source.gates, rows, marks, pulses.seed())
    return marks


@dataclass(frozen=True, eq=False)
class Realized:
    """A network for `source`, with its gates as `native` names them."""

    source: Source
    network: Network
    native: Native = lambda *_: "cx"

    @cached_property
    def places(self) -> list[int]:
        """The place of each qubit line."""
        start = [int(place) for place in self.network.start]
        return start + sorted(set(np.unique(self.network.pairs).tolist()).difference(start))

    @cached_property
    def _wire_at(self) -> np.ndarray:
        """The line that is pinned for each mark of a fence, and then for each qubit at the end."""
        from catq.ibm.networks import pulses

        pinned = self._pulses[self._pulses["kind"] == pulses.PINNED]
        wire_at = np.zeros(len(self.source.marked) + len(self.places), dtype=np.int32)
        wire_at[pinned["other"]] = pinned["wire"]
        return wire_at

    @cached_property
    def ends(self) -> list[int]:
        """The line on which each qubit ends."""
        return list(self._wire_at[len(self.source.marked) :].tolist())

    @cached_property
    def netlist(self) -> Netlist:
        from catq.ibm.networks import pulses

        source, width, written, wire_at, ends = self.source, len(self.places), self._pulses, self._wire_at, self.ends
        idle = (written["kind"] == pulses.RZ) & (written["sign"] == 0) & (written["quarters"] == 0)
        written = written[~idle & (written["kind"] != pulses.PINNED)]
        ops, op = self._ops(written)
        arity = np.array([len(each.dom) for each in ops])[op]
        starts, wires = np.cumsum(arity) - arity, np.repeat(written["wire"], arity)
        pairs = np.isin(written["kind"], (pulses.CZ, pulses.CX, pulses.ECR))
        wires[starts[pairs] + 1] = written["other"][pairs]
        spare = width - source.width
        for at in np.flatnonzero(written["kind"] == pulses.FENCED).tolist():
            _, lines, mark, _ = source.fences[written["other"][at]]
            found = iter(wire_at[mark : mark + len(lines)].tolist())
            wires[starts[at] : starts[at] + len(lines)] = [
                next(found) if n < source.width else n + spare for n in lines
            ]
        measured = source.netlist.frame.garbage or any(fence.op.dom.bits for fence in source.fences)
        phase = ZERO if measured else source.phase + pi / 4 * _eighths(source, written, ends)
        return Netlist.from_arrays(self._frame(ends), ops, op, wires, phase.reduced())

    @cached_property
    def _pulses(self) -> np.ndarray:
        from catq.ibm.networks import pulses
        from catq.optimizer.kernels import tableau

        width, marks = len(self.places), len(self.source.marked)
        last = np.array([(PIN, 0, 0, marks + wire, 0) for wire in range(width)], dtype=EVENT)
        events = np.concatenate([self.network.events, last])
        line = np.zeros(max(self.places, default=0) + 1, dtype=np.int32)
        line[self.places] = np.arange(width)
        on_wires, is_gate = np.isin(events["kind"], (GATE, TURN, LOCAL)), events["kind"] == GATE
        events["wire"][on_wires] = line[events["wire"][on_wires]]
        events["other"][is_gate] = line[events["other"][is_gate]]
        native, kinds = np.zeros((width, width), dtype=np.int8), {"cz": pulses.CZ, "cx": pulses.CX, "ecr": pulses.ECR}
        for pair in set(map(tuple, self.network.pairs.tolist())):
            for a, b in (pair, pair[::-1]):
                native[line[a], line[b]] = kinds.get(self.native(a, b) or "", 0)
        out = np.zeros(7 * len(events) + 1, dtype=pulses.PULSE)
        scratch = tableau.blank(width), np.empty(width, dtype=pulses.WIRE)
        if not pulses.write_pulses(events, native, marks_of(self.source, width), *scratch, out, pulses.seed()):
            raise Mismatch
        out["quarters"] &= 3
        return out[: out[-1]["other"]]

    def _ops(self, written: np.ndarray) -> tuple[list[Morphism], np.ndarray]:
        """A table of ops, and each pulse's entry in it."""
        from catq.ibm.networks import pulses

        source, op = self.source, written["kind"].copy()
        ops: list[Morphism] = [gates.H, gates.SX, gates.X, gates.CZ, gates.CX, gates.ECR]
        is_fence = written["kind"] == pulses.FENCED
        op[is_fence] = len(ops) + written["other"][is_fence]
        ops += [fence.op for fence in source.fences]
        turns = written[is_turn := written["kind"] == pulses.RZ]
        numbers = np.append(source.gates[2, source.marked] - ROTATION + 1, 0)[turns["other"]] * turns["sign"]
        codes, entries = np.unique(4 * numbers + turns["quarters"], return_inverse=True)
        op[is_turn] = len(ops) + entries
        return ops + [gates.Rz(_angle(source.angles, *divmod(code, 4))) for code in codes.tolist()], op

    def _frame(self, ends: Sequence[int]) -> Frame:
        frame, own = self.source.netlist.frame, self.source.width
        spares, bits = range(own, len(ends)), range(len(ends), len(ends) + frame.lines.bits)
        first, last = [*range(own), *bits], [*ends[:own], *bits]
        return Frame(
            qubit ** len(ends) @ bit ** len(bits),
            (*(first[line] for line in frame.inputs), *spares),
            (*(last[line] for line in frame.outputs), *ends[own:]),
            tuple(last[line] for line in frame.zeros),
        )


def _angle(angles: Sequence[Angle], signed: int, quarters: int) -> Angle:
    if not signed:
        return _QUARTERS[quarters]
    angle = angles[signed - 1] if signed > 0 else -angles[-signed - 1]
    return angle + _QUARTERS[quarters] if quarters else angle


def _eighths(source: Source, written: np.ndarray, ends: Sequence[int]) -> int:
    """The eighths of a turn by which the source's Clifford gates are ahead of those written."""
    from catq.ibm.networks import pulses
    from catq.optimizer.annealing import phase_between

    spelled = {  # Each kind as gates of a tape: their kind, which of the two wires they are on, and their argument.
        pulses.RZ: [(tape.P, 0, 0)],
        pulses.SX: [(tape.SX, 0, 0)],
        pulses.FLIP: [(tape.X, 0, 0)],
        pulses.CZ: [(tape.H, 1, 0), (tape.CX, 0, 0), (tape.H, 1, 0)],
        pulses.CX: [(tape.CX, 0, 0)],
        pulses.ECR: [(tape.P, 0, 2), (tape.SX, 1, 0), (tape.CX, 0, 0), (tape.X, 0, 0)],
    }
    table = np.full((pulses.FENCED + 1, 4, 3), -1, dtype=np.int32)
    for kind, steps in spelled.items():
        table[kind, : len(steps)] = steps
    owner, step = np.nonzero(table[written["kind"], :, 0] >= 0)
    each = written[owner]
    kinds, second, args = table[each["kind"], step].T
    args = np.where(kinds == tape.CX, each["other"], args + 2 * each["quarters"])
    new = np.array([kinds, np.where(second, each["other"], each["wire"]), args])
    behind = int(np.array(_PHASES)[written["quarters"]].sum()) + int(np.count_nonzero(written["kind"] == pulses.ECR))
    return (phase_between(source.gates[:, source.gates[0] != tape.FENCE], new, list(ends)) + behind) % 8
