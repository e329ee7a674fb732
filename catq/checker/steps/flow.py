"""Two circuits around a conditional or a loop, compared block by block.

Data: `gates` numbers one gate of control flow in each circuit. They choose alike, and no earlier gate touches a bit
that they test. `chains` has the steps between the two circuits once a block stands in the place of each of those gates.
Around a loop, the first circuit is g and then the loop, and the second is the loop and then the same g.

Sound because bits are classical, so a conditional is the sum of its blocks, each where its test holds, and the earlier
gates pass that test. If g and then a round equals a round and then g, so it is for any number of rounds.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from catq.algebra.classical.meaning import evaluated
from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.terms.effects import Flow
from catq.algebra.terms.flow import JUMPS, While
from catq.algebra.terms.morphism import Morphism
from catq.checker.core import check_chain
from catq.checker.diagrams.shapes import Diagram
from catq.checker.schema import CHAIN, NUMBER
from catq.checker.senses import Claim, Rejected, Sense

SENSES = {Sense.CHANNEL}
DATA = {"gates": (NUMBER, NUMBER), "chains": [CHAIN]}
MOST_BITS = 12


def check(before: Morphism, after: Morphism, data: Mapping[str, Any], claim: Claim) -> float:
    (i, j), a, b = data["gates"], plain_gates(before), plain_gates(after)
    if not (isinstance(f := a[i][0], Flow) and isinstance(g := b[j][0], Flow) and choose_alike(f, a[i][1], g, b[j][1])):
        raise Rejected("the gates are not control flow of one kind with one test")
    if not {*a[i][1][: f.tested], *b[j][1][: g.tested]}.isdisjoint(line for _, own in a[:i] + b[:j] for line in own):
        raise Rejected("a gate before the test touches one of its bits")
    if isinstance(f, While) and (a[i + 1 :] or b[:j] or a[:i] != b[j + 1 :]):
        raise Rejected("what stands before the first loop does not stand after the second")
    inner = claim.of_law() if isinstance(f, While) else claim
    ends = zip(with_each_block(before, i), data["chains"], with_each_block(after, j), strict=True)
    return sum(check_chain(start, steps, end, inner, f"block {at}") for at, (start, steps, end) in enumerate(ends))


def plain_gates(circuit: Morphism, lines: Sequence[int] | None = None) -> list[tuple[Morphism, tuple[int, ...]]]:
    """The gates of a circuit that keeps its wires in place, perhaps put on other lines. A channel has no phase."""
    if not (netlist := to_netlist(circuit)).frame.is_plain:
        raise Rejected("a circuit with control flow does not keep its wires in place")
    return [(op, own if lines is None else tuple(lines[line] for line in own)) for op, own in netlist.gates()]


def with_each_block(circuit: Morphism, at: int) -> Iterator[Netlist]:
    """The circuit with each block in place of its gate `at`. A loop's bits for jumps are new wires at the bottom."""
    gates, wires = plain_gates(circuit), circuit.dom
    op, lines = gates[at]
    assert isinstance(op, Flow)
    if isinstance(op, While) and op.jumps:
        wires, lines = wires @ JUMPS, (*lines, len(wires), len(wires) + 1)
    for block in op.children:
        yield Diagram(Frame.plain(wires), gates[:at] + plain_gates(block, op.inner(lines)) + gates[at + 1 :]).netlist()


def choose_alike(f: Flow, ours: Sequence[int], g: Flow, theirs: Sequence[int]) -> bool:
    kinds = [(op.most, op.jumps) if isinstance(op, While) else len(op.children) for op in (f, g)]
    if kinds[0] != kinds[1] or (f.test.renamed(ours), f.cases) == (g.test.renamed(theirs), g.cases):
        return kinds[0] == kinds[1]
    return all(
        chosen(f, ours, v) == chosen(g, theirs, v) for v in assignments({*ours[: f.tested], *theirs[: g.tested]})
    )


def assignments(bits: Iterable[int]) -> Iterator[dict[int, int]]:
    if len(bits := sorted(set(bits))) > MOST_BITS:
        raise Rejected(f"conditions that are written differently are compared on {MOST_BITS} bits at most")
    return (dict(zip(bits, values, strict=True)) for values in itertools.product((0, 1), repeat=len(bits)))


def chosen(op: Flow, lines: Sequence[int], values: Mapping[int, int]) -> int:
    """The number of the block that runs. For a loop, 1 says that none does."""
    value = evaluated(op.test, [values[line] for line in lines[: op.tested]])
    return next((at for at, case in enumerate(op.cases) if value in case), len(op.cases))
