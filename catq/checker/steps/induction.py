"""Induction, as a program that gives boxes and symbols new values, with equations that hold after each of its `stages`.

A stage has `values`, which it assigns all at once, and `facts`. Each fact is two circuits, and the steps between them
once the values are put in. Those steps may assume the facts of the stage before; in the first, what the chain assumes.
A stage with `times` is a loop. Each round appends a value to its box, or adds it to its symbol. Its facts must hold
already, its steps may assume only them, and no value may mention what the loop changes. The two circuits are the last
stage's first fact, with the values of all stages put in, from the last to the first. With `exact_phase`, the facts
are shown and assumed with their global phases, even if the chain needs none.

Sound because, by Hoare's rules, a fact holds after an assignment if it holds before with the values put in, and what a
round keeps true holds after any number of rounds. Those append the `Repeat` of a value that is the same in each.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from catq.algebra.terms.angles import Angle, symbol
from catq.algebra.terms.boxes import Box, Repeat
from catq.algebra.terms.gates import Phase
from catq.algebra.terms.morphism import Morphism
from catq.checker.core import check_chain
from catq.checker.diagrams.axioms import substitute, variables
from catq.checker.schema import CHAIN, FLAG, Maybe, Whole
from catq.checker.senses import NO_FUNCTIONS, Claim, Rejected

SENSES = NO_FUNCTIONS
_FACTS = [(Morphism, Morphism, CHAIN)]
_STAGE = {"values": {str: Morphism | Angle}, "times": Maybe(Whole(lambda _: 2**8192)), "facts": _FACTS}
DATA = {"stages": [_STAGE], "exact_phase": FLAG}


def check(before: Morphism, after: Morphism, data: Mapping[str, Any], claim: Claim) -> float:
    claim = (claim.under_control() if data.get("exact_phase") else claim).of_law()
    for number, stage in enumerate(data["stages"], 1):
        values, facts = stage["values"], tuple((a, b, claim.exact_phase) for a, b, _ in stage["facts"])
        circuits = [Phase(value) if isinstance(value, Angle) else value for value in values.values()]
        if not all(circuit.is_unitary for circuit in circuits):
            raise Rejected(f"stage {number} gives a box a circuit that is not unitary")
        if stage.get("times") is not None:
            if not set(facts) <= set(claim.assumed) or not variables(circuits).isdisjoint(values):
                raise Rejected(f"stage {number} is a loop whose facts do not hold before it, or whose values change")
            claim, values = replace(claim, assumed=facts), after_rounds(values)
        for a, b, steps in stage["facts"]:
            check_chain(substitute(a, values), steps, substitute(b, values), claim, f"stage {number}")
        claim = replace(claim, assumed=facts)
    if [before, after] != [unwound(side, data["stages"]) for side in data["stages"][-1]["facts"][0][:2]]:
        raise Rejected("the stages end in another equation")
    return 0.0


def after_rounds(values: Mapping[str, Any], times: int | None = None) -> dict[str, Any]:
    """What a loop assigns in so many rounds, or in just one."""
    if times is not None:
        values = {name: v * times if isinstance(v, Angle) else Repeat(v, times) for name, v in values.items()}
    return {name: symbol(name) + v if isinstance(v, Angle) else Box(name, v.dom) >> v for name, v in values.items()}


def unwound(side: Morphism, stages: Sequence[Mapping[str, Any]]) -> Morphism:
    for stage in reversed(stages):
        values, times = stage["values"], stage.get("times")
        side = substitute(side, values if times is None else after_rounds(values, times))
    return side
