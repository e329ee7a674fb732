"""The cheapest circuit for one multi-controlled gate, given its spare wires, with the steps that prove it."""

from __future__ import annotations

from typing import NamedTuple

from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.boxes import Subroutine
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import RCCX, Rz, X, Z
from catq.algebra.terms.morphism import Id, Morphism, as_controlled
from catq.analysis.controlled_gates import controlled_gate, is_diagonal, opening
from catq.analysis.relative_phases import UNCOMPUTING_TOFFOLI
from catq.checker.proof import Step
from catq.checker.steps.ancillas import on_heap
from catq.optimizer import costs
from catq.optimizer.controls import multicontrol
from catq.optimizer.controls.multicontrol import Gates
from catq.support.caching import cached_by_op

FEWEST_CONTROLS = 3
"""With fewer controls than this, the plain lowering is the cheapest."""


class Recipe(NamedTuple):
    """`plain` is a gate beside its dirty and then its `clean` wires. `steps` lead from it to `cheap`."""

    plain: Morphism
    cheap: Morphism
    clean: int
    steps: tuple[Step, ...]


def _recipe(name: str, plain: Morphism, cheap: Morphism, clean: int, *first: Step) -> Recipe:
    """The name keeps the ops of different recipes apart in a netlist's table."""
    plain, cheap = Subroutine(name, plain), Subroutine(name, cheap)
    return Recipe(plain, cheap, clean, (*first, Step("heap", on_heap(cheap, clean), {"diagrams": True})))


def uncomputing_toffoli() -> Recipe:
    cheap = Subroutine("RCCX", RCCX)
    return Recipe(UNCOMPUTING_TOFFOLI, cheap, 0, (Step("heap", cheap, {"diagrams": True}),))


@cached_by_op
def with_clean_wires(op: Morphism, clean: int, cost: str) -> Recipe:
    """Compute the AND of the controls down to the one, two or three wires that suit the gate best."""
    (pattern, body), own = as_controlled(op), len(op.dom)
    candidates = []
    for goal in range(1 if clean > 1 else 2, FEWEST_CONTROLS + (cost != "toffoli")):
        compute, left = multicontrol.narrowed(range(len(pattern)), range(own, own + clean), goal, cost == "depth")
        compute = multicontrol.whole(compute) if cost == "toffoli" else compute
        gates = multicontrol.conjugated(compute, [body.controlled(len(left)).on(*left, own - 1)])
        candidates.append(Netlist(own + clean, gates))
    best = min(candidates, key=lambda each: (cost == "t" and not is_clifford_t(each), costs.key(each, cost)))
    return _recipe(f"{op} with {clean} clean", op @ Id(clean), best, clean)


@cached_by_op
def with_dirty_wires(op: Morphism, dirty: int, cost: str) -> Recipe:
    """Open the gate down to diagonal ones, and build each of those."""
    plain, (pattern, body) = op @ Id(dirty), as_controlled(op)
    if cost == "toffoli" and body in (X, Z):
        whole = multicontrol.with_toffolis(body, range(len(pattern)), len(pattern), len(op.dom))
        return _recipe(f"{op} with {dirty} dirty", plain, Netlist(plain.dom, whole) if dirty else plain, 0)
    step = opening(plain, lambda count, gate: count < FEWEST_CONTROLS or is_diagonal(gate))
    assert isinstance(step.to, Netlist)
    gates: Gates = []
    for part, wires in step.to.gates():
        count, gate = controlled_gate(part) or (0, None)
        if gate is None or count < FEWEST_CONTROLS:
            gates.append(part.on(*wires))
        else:
            spare = [wire for wire in range(step.to.width) if wire not in wires]
            gates += _diagonal(gate, wires, spare, cost in ("t", "toffoli"))
    return _recipe(f"{op} with {dirty} dirty", plain, Netlist(plain.dom, gates, phase=step.to.phase), 0, step)


def _diagonal(gate: Gate, wires: tuple[int, ...], dirty: list[int], clifford_t: bool) -> Gates:
    _, phi, lam, gamma = gate.euler
    if gamma.eighths == 0:
        return multicontrol.phase(phi + lam, wires, dirty, clifford_t)
    gates = multicontrol.rotation(phi + lam, wires[:-1], wires[-1], dirty, clifford_t)
    if (left_over := gamma + (phi + lam) / 2).eighths != 0:
        gates += multicontrol.phase(left_over, wires[:-1], [wires[-1], *dirty], clifford_t)
    return gates


def is_clifford_t(circuit: Morphism) -> bool:
    """Once it is lowered, is every rotation by a multiple of π/4?"""
    turns = (op.angles[0] for op in lower(circuit).ops if isinstance(op, Gate) and op.row is Rz)
    return all(angle.eighths is not None for angle in turns)
