"""A circuit in numbered parts, and the step that replaces some of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from catq.algebra.netlists.netlist import Netlist
from catq.checker.proof import Step
from catq.checker.steps.parts import cut, touched


class Parts:
    """A netlist whose gates have part numbers that never fall along a line."""

    def __init__(self, netlist: Netlist, numbers: np.ndarray, lowered: bool = True) -> None:
        self.netlist, self.numbers, self.lowered = netlist, np.asarray(numbers, dtype=np.int64), lowered
        self._order = np.argsort(self.numbers, kind="stable")
        self._sorted = self.numbers[self._order]

    @property
    def even(self) -> list[int]:
        return list(np.unique(self.numbers[self.numbers % 2 == 0]).tolist())

    def gates(self, part: int) -> np.ndarray:
        start, end = np.searchsorted(self._sorted, [part, part + 1])
        return self._order[start:end]

    def lines(self, part: int) -> list[int]:
        return touched(self.netlist, self.gates(part))

    def cut(self, part: int) -> Netlist:
        """One part as a plain netlist on the lines that it touches."""
        return cut(self.netlist, self.gates(part), self.lines(part))

    def replaced(self, chains: Mapping[int, Sequence[Step]], note: str = "") -> list[Step]:
        """The step that replaces each part in `chains` by the end of its chain: a plain netlist as wide as it."""
        chains = {int(part): list(steps) for part, steps in chains.items() if steps}
        if not chains:
            return []
        old = self.netlist
        kept = old.take(self._order[~np.isin(self._sorted, list(chains))])
        ops, op, wires = list(kept.ops), [kept.op], [kept.wires]
        numbers, phases = [self._sorted[~np.isin(self._sorted, list(chains))]], []
        for part, steps in chains.items():
            new = steps[-1].to
            assert isinstance(new, Netlist)
            op.append(new.op + len(ops))
            wires.append(np.array(self.lines(part), dtype=np.int32)[new.wires])
            numbers.append(np.full(len(new.op), part))
            ops.extend(new.ops)
            phases.append((part, new.phase))
        phase = sum((angle for _, angle in phases), old.phase).reduced()
        after = np.concatenate(numbers)
        order = np.argsort(after, kind="stable")
        whole = old.but(ops=ops, op=np.concatenate(op), wires=np.concatenate(wires), phase=phase).take(order)
        data = {"before": self.numbers, "after": after[order], "chains": list(chains.items()), "phases": phases}
        return [Step("parts", whole, data | {"lowered": self.lowered}, note=note)]
