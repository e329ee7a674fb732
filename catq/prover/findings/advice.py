"""What a user can try when the verdict is "unknown"."""

from __future__ import annotations

import re
from collections.abc import Sequence

from catq.algebra.terms.morphism import Trait
from catq.prover.method import Problem


def advice(problem: Problem, tried: Sequence[tuple[str, str]]) -> tuple[str, ...]:
    reasons, found = " ".join(reason for _, reason in tried), []
    if near := re.search(r"the circuits are within (\S+\d)", reasons):
        found.append(f"a `tolerance` above {near[1]}, if the compiler may round that much")
    if "the time ran out" in reasons:
        found.append("more `seconds`")
    if problem.traits & Trait.SYMBOLIC:
        found.append("numbers in place of the parameters")
    if problem.traits & Trait.UNKNOWN:
        found.append("`assuming`, with what you know about the boxes")
    if problem.traits & Trait.FOREIGN:
        found.append("the bodies of the loops, and the parts between instructions with no meaning, each by itself")
    elif problem.is_mixed and not problem.left.dom.bits:
        found.append("the circuits without their last measurements, or `as_program` if all qubits start in |0>")
    return (*found, "one step of the transformation at a time, since circuits that are alike are easier")
