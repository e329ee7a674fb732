"""Two circuits agree for each value of some input bits, with the conditionals on those bits decided.

Data: `bits` lists the wires. `chains` has the steps for each distinct pair of circuits that a value leaves.

Sound because bits are classical, and on each value the circuit that is left does what the whole one does.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from catq.algebra.netlists.netlist import Frame
from catq.algebra.terms.effects import Flow
from catq.algebra.terms.flow import While
from catq.algebra.terms.morphism import Morphism
from catq.checker.core import check_chain
from catq.checker.diagrams.shapes import Diagram
from catq.checker.schema import CHAIN, Whole
from catq.checker.senses import Claim, Rejected, Sense
from catq.checker.steps.flow import assignments, chosen, plain_gates

SENSES = {Sense.CHANNEL}
DATA = {"bits": [Whole(lambda node: len(node.dom))], "chains": [CHAIN]}


def check(before: Morphism, after: Morphism, data: Mapping[str, Any], claim: Claim) -> float:
    cases = zip(left_by(data["bits"], before, after, claim), data["chains"], strict=True)
    return sum(check_chain(a, steps, b, claim, f"case {at}") for at, ((a, b), steps) in enumerate(cases))


def left_by(bits: Sequence[int], before: Morphism, after: Morphism, claim: Claim) -> list[tuple[Morphism, Morphism]]:
    if before.dom.pick(bits).qubits:
        raise Rejected("only a bit has cases")
    pairs, frame = dict[Any, None](), Frame.plain(before.dom)
    for values in assignments(bits):
        claim.keep_time()
        pairs[tuple(tuple(_decided(side, None, dict(values))) for side in (before, after))] = None
    return [(Diagram(frame, a).netlist(), Diagram(frame, b).netlist()) for a, b in pairs]


def _decided(circuit: Morphism, lines: Sequence[int] | None, known: dict[int, int]) -> Iterator[Any]:
    """The gates that run. A bit is no longer `known` once a gate may have written it."""
    for op, own in plain_gates(circuit, lines):
        if isinstance(op, Flow) and not isinstance(op, While) and known.keys() >= set(own[: op.tested]):
            yield from _decided(op.children[chosen(op, own, known)], op.inner(own), known)
        else:
            yield op, own
            for line in op.inner(own) if isinstance(op, Flow) else own:
                known.pop(line, None)
