"""Cheap lowerings of multi-controlled gates. This pass needs them whole, so it runs before any lowering."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.expansion import flatten
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.terms.effects import MeasureInto, Reset
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import RCCX, X, Z
from catq.algebra.terms.morphism import Morphism, Placed, as_controlled
from catq.algebra.terms.objects import QUBIT
from catq.analysis.controlled_gates import controlled_gate, is_diagonal, opening, recognizing_toffolis, with_gates
from catq.analysis.relative_phases import UNCOMPUTING_TOFFOLI, with_relative_phases
from catq.checker.paths.booleans import Formulas
from catq.checker.paths.values import Values
from catq.checker.proof import Step
from catq.optimizer.context import Context
from catq.optimizer.controls import recipes
from catq.optimizer.controls.recipes import FEWEST_CONTROLS, Recipe
from catq.optimizer.passes.merge import merged


def toffolis(circuit: Morphism, context: Context) -> Sequence[Step]:
    """Use relative-phase Toffolis where their phases cancel, and spare wires for gates with many controls.

    Lines known to be 0 are clean wires, and the others dirty ones. `context.ancillas` allows new clean lines.
    """
    opened = _opened(flatten(circuit), context)
    netlist = to_netlist(opened[-1].to)
    paired, most = with_relative_phases(netlist), max(map(_controls, netlist.ops), default=0)
    if most < FEWEST_CONTROLS and paired is netlist:
        return []
    cost = "t" if context.clifford_t else context.cost if context.cost in ("t", "gates", "depth") else "cx"
    assert isinstance(cost, str)
    if not context.ancillas or most < FEWEST_CONTROLS:
        return opened + _lowering(paired, 0, cost)

    def rank(steps: list[Step]) -> tuple[float, ...]:
        result = merged(steps[-1].to)
        return cost == "t" and not recipes.is_clifford_t(result), *context.key(result)[:2]

    # A line for each AND lets neighbouring gates share them. Where that gains nothing, the fewest lines win.
    return opened + min((_lowering(paired, extra, cost) for extra in sorted({0, 1, most - 2})), key=rank)


def with_two_controls(circuit: Morphism, context: Context) -> Sequence[Step]:
    """Build each gate with more controls from whole Toffoli gates, on spare wires."""
    flat = flatten(circuit)
    if all(len(op.dom) <= FEWEST_CONTROLS or not isinstance(as_controlled(op)[1], Gate) for op in flat.ops):
        return []
    opened = _opened(flat, context)
    netlist = to_netlist(opened[-1].to)
    needed = (_controls(op) - 1 - (as_controlled(op)[1] in (X, Z)) for op in netlist.ops if _controls(op) > 2)
    return opened + _lowering(netlist, max(needed, default=0) * context.ancillas, "toffoli")


def _opened(flat: Netlist, context: Context) -> list[Step]:
    """Steps to X and diagonal gates under controls. Where a clean line may turn up, any large gate stays whole."""
    may_be_clean = context.ancillas or flat.frame.lines.pick(flat.frame.heap).qubits > 0 or Reset in flat.ops

    def stays(count: int, gate: Gate) -> bool:
        return count < 2 or gate == X or is_diagonal(gate) or (may_be_clean and count >= FEWEST_CONTROLS)

    step = opening(flat, stays)
    return [step, *recognizing_toffolis(to_netlist(step.to))]


def _controls(op: Morphism) -> int:
    parts = controlled_gate(op)
    return parts[0] if parts else 0


def widened(frame: Frame, extra: int) -> Frame:
    """With new last lines, which come from the heap and end as 0."""
    new = tuple(range(len(frame.lines), len(frame.lines) + extra))
    return Frame(frame.lines @ len(new), frame.inputs, frame.outputs, frame.zeros + new)


def _with_spare_wires(netlist: Netlist, cost: str, used: dict[Morphism, Recipe]) -> Iterator[Placed]:
    """Each gate with many controls becomes the plain side of a recipe, which is added to `used`."""
    spare = _SpareLines(netlist.frame)
    for gate in (op.on(*lines) for op, lines in netlist.gates()):
        if (count := _controls(gate.body)) < FEWEST_CONTROLS:
            yield gate
        else:
            if lent := spare.clean(gate.wires, count - 1):
                recipe = recipes.with_clean_wires(gate.body, len(lent), cost)
            else:
                lent = spare.dirty(gate.wires, count // 2 + 1)
                recipe = recipes.with_dirty_wires(gate.body, len(lent), cost)
            used[recipe.plain] = recipe
            yield recipe.plain.on(*gate.wires, *lent)
        spare.follow(gate)


class _SpareLines:
    """The qubit lines that a gate may borrow. One that has just been measured is left in peace."""

    def __init__(self, frame: Frame) -> None:
        self._values = Values(frame, Formulas())
        self._kinds = frame.lines.kinds
        self._zero = {line for line in frame.heap if self._kinds[line] == QUBIT}
        self._measured: set[int] = set()

    def follow(self, gate: Placed) -> None:
        self._values.apply(RCCX if gate.body is UNCOMPUTING_TOFFOLI else gate.body, gate.wires)
        (self._measured.update if gate.body == MeasureInto else self._measured.difference_update)(gate.wires)
        self._zero.difference_update(gate.wires)
        self._zero.update(line for line in self._free(gate.wires, ()) if self._values.known(line) == 0)

    def _free(self, lines: Iterable[int], busy: Sequence[int]) -> Iterator[int]:
        return (
            line for line in lines if self._kinds[line] == QUBIT and line not in self._measured and line not in busy
        )

    def clean(self, busy: Sequence[int], most: int) -> list[int]:
        """The first lines that are 0, so that neighbouring gates choose the same ones and their ANDs may cancel."""
        return heapq.nsmallest(most, self._zero.difference(busy))

    def dirty(self, busy: Sequence[int], most: int) -> list[int]:
        """The lines nearest to the gate's target."""
        target = busy[-1]
        nearest = heapq.merge(range(target, -1, -1), range(target + 1, len(self._kinds)), key=lambda n: abs(n - target))
        return list(islice(self._free(nearest, busy), most))


def _lowering(netlist: Netlist, extra: int, cost: str) -> list[Step]:
    """The steps to this netlist with the spare wires that its gates borrow, and on to each recipe's cheap side."""
    used: dict[Morphism, Recipe] = {UNCOMPUTING_TOFFOLI: recipes.uncomputing_toffoli()}
    plain = netlist
    if any(_controls(op) >= FEWEST_CONTROLS for op in netlist.ops):
        plain = netlist.but(frame=widened(netlist.frame, extra))
        plain = with_gates(plain, list(_with_spare_wires(plain, cost, used)))
    cheap = plain.but(ops=[used[op].cheap if op in used else op for op in plain.ops])
    chains = [(index, used[op].clean, used[op].steps) for index, op in enumerate(plain.ops) if op in used]
    return [
        Step("heap", plain, note="relative phases cancel"),
        Step("ancillas", cheap, {"chains": chains}, note="use spare wires"),
        Step("structure", flatten(cheap), {"open": "flat"}),
    ]
