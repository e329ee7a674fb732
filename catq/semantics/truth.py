"""Classical circuits (FCC) as functions on bits.

Many inputs run at once: a wire is one big integer, its *column*, whose bit k is its value in run k.

>>> from catq import CX
>>> to_truth_table(CX)
[0, 1, 3, 2]
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.angles import Angle, pi
from catq.algebra.terms.morphism import Morphism
from catq.semantics.functor import Functor
from catq.support.errors import CatqError
from catq.support.limits import require

_WIDEST_TABLE = 24
_NOT = (pi, Angle(), pi, Angle())


class Function(NamedTuple):
    """`run` takes columns and the mask of the runs to act on. It gives columns and the runs where it is undefined."""

    dom: int
    run: Callable[[list[int], int], tuple[list[int], int]]


class TruthTable(Functor[Function]):
    """What a classical circuit does to bits."""

    def wires(self, targets: Sequence[int]) -> Function:
        sources = sorted(range(len(targets)), key=targets.__getitem__)

        def run(columns: list[int], active: int) -> tuple[list[int], int]:
            return [old ^ (old ^ columns[source]) & active for old, source in zip(columns, sources, strict=True)], 0

        return Function(len(targets), run)

    def rotation(self, theta: Angle, phi: Angle, lam: Angle, gamma: Angle) -> Function:
        if not (theta or phi or lam or gamma):
            return self._identity(1)
        if (theta, phi, lam, gamma) != _NOT:
            raise CatqError("only a classical circuit has a truth table, and this one has a rotation other than X")
        return Function(1, lambda columns, active: ([columns[0] ^ active], 0))

    def phase(self, angle: Angle) -> Function:
        raise CatqError("only a classical circuit has a truth table, and this one has a phase")

    def compose(self, first: Function, second: Function) -> Function:
        def run(columns: list[int], active: int) -> tuple[list[int], int]:
            middle, early = first.run(columns, active)
            result, late = second.run(middle, active)
            return result, early | late

        return Function(first.dom, run)

    def tensor(self, top: Function, bottom: Function) -> Function:
        def run(columns: list[int], active: int) -> tuple[list[int], int]:
            upper, lower = top.run(columns[: top.dom], active), bottom.run(columns[top.dom :], active)
            return upper[0] + lower[0], upper[1] | lower[1]

        return Function(top.dom + bottom.dom, run)

    def choice(self, then: Function, otherwise: Function) -> Function:
        return self.compose(self._controlled("1", then, then.dom), self._controlled("0", otherwise, then.dom))

    def heap(self, count: int) -> Function:
        return Function(0, lambda columns, active: ([0] * count, 0))

    def discard(self, count: int) -> Function:
        return Function(count, lambda columns, active: ([], 0))

    def assert_zero(self, count: int) -> Function:
        return Function(count, lambda columns, active: ([], _any(columns) & active))

    def _controlled(self, pattern: str, value: Function, width: int) -> Function:
        def run(columns: list[int], active: int) -> tuple[list[int], int]:
            for wanted, column in zip(pattern, columns, strict=False):
                active &= column if wanted == "1" else ~column
            if not active:
                return columns, 0
            result, undefined = value.run(columns[len(pattern) :], active)
            return columns[: len(pattern)] + result, undefined

        return Function(len(pattern) + width, run)

    def _netlist(self, netlist: Netlist, ops: Sequence[Function]) -> Function:
        if netlist.phase:
            self.phase(netlist.phase)
        frame = netlist.frame
        gates = [
            (ops[index].run, lines) for index, (_, lines) in zip(netlist.op.tolist(), netlist.gates(), strict=True)
        ]

        def run(columns: list[int], active: int) -> tuple[list[int], int]:
            row, undefined = [0] * netlist.width, 0
            for line, column in zip(frame.inputs, columns, strict=True):
                row[line] = column
            for gate, lines in gates:
                results, failed = gate([row[line] for line in lines], active)
                undefined |= failed
                for line, column in zip(lines, results, strict=True):
                    row[line] = column
            outputs = [row[line] for line in frame.outputs]
            if len(outputs) == len(columns):  # Under a control, the runs left out keep their wires in place.
                outputs = [old ^ (old ^ new) & active for old, new in zip(columns, outputs, strict=True)]
            return outputs, undefined | _any([row[line] for line in frame.zeros]) & active

        return Function(len(frame.inputs), run)


def _any(columns: Sequence[int]) -> int:
    result = 0
    for column in columns:
        result |= column
    return result


def all_inputs(width: int) -> list[int]:
    """The columns in which run k spells the number k, wire 0 being its most significant bit."""
    require(width, _WIDEST_TABLE, "input wires for a truth table")
    numbers = np.arange(2**width, dtype=np.int32)
    packed = (np.packbits((numbers >> shift & 1).astype(bool), bitorder="little") for shift in reversed(range(width)))
    return [int.from_bytes(column.tobytes(), "little") for column in packed]


def to_truth_table(circuit: Morphism) -> list[int | None]:
    """The output for each input, as numbers with wire 0 on the left. None where an asserted wire is not 0."""
    inputs, runs = all_inputs(len(circuit.dom)), 2 ** len(circuit.dom)
    columns, undefined = TruthTable()(circuit).run(inputs, 2**runs - 1)

    def bits(column: int) -> np.ndarray:
        return np.unpackbits(np.frombuffer(column.to_bytes(runs // 8 + 1, "little"), np.uint8), bitorder="little")[
            :runs
        ]

    table = np.zeros(runs, dtype=np.int64 if len(columns) < 63 else object)
    for column in columns:
        table = 2 * table + bits(column).astype(table.dtype)
    return [None if failed else value for value, failed in zip(table.tolist(), bits(undefined).tolist(), strict=True)]
