"""The heap and garbage laws, applied to a whole netlist at once. The optimizer and the prover both start here."""

from __future__ import annotations

from collections.abc import Callable

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.morphism import Trait
from catq.analysis.known_values import propagated
from catq.analysis.lifetimes import compacted
from catq.checker.proof import Step
from catq.checker.steps.garbage import light_cone


def simplifying(netlist: Netlist, exact_phase: bool, narrow: Callable[[Netlist], Netlist] = compacted) -> list[Step]:
    """Steps from a flat netlist to one with no idle gate, no gate that only feeds garbage, and fewer lines."""
    stages: list[tuple[str, Callable[[Netlist], Netlist], str]] = [("heap", propagated, "use what the heap fixes")]
    if netlist.traits & Trait.GARBAGE and not exact_phase:
        stages.append(("garbage", light_cone, "drop what only feeds garbage"))
    stages.append(("heap", narrow, "remove idle lines and share ancillas"))
    steps = []
    for kind, simplify, note in stages:
        simpler = simplify(netlist)
        if simpler != netlist and not (exact_phase and (simpler.traits ^ netlist.traits) & Trait.GARBAGE):
            steps.append(Step(kind, netlist := simpler, note=note))
    return steps
