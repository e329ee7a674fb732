"""Hadamard gates become heap lines, measurements and feed-forward, so that all phases are applied at once.

The first circuit has CX, X, diagonal and h Hadamard gates. It is Σ_y exp(i f(x, y)) |g(x, y)⟩ up to a factor,
with a variable of y for each Hadamard gate. The second is `pattern(core, corrections)`: it puts h heap lines in
|+⟩, which are y, runs a core with the same f and g, and measures those lines in the X basis, one by one.

Sound because, if every outcome is 0, that gives the same sum. Outcome 1 of measurement k negates each term in which
its line is 1. Its correction must turn each such term into the term with y_k flipped, which leaves the sum as for
outcome 0. So every Kraus operator is a multiple of the first circuit, and the channels are equal.

Data: `core` is a circuit on all the qubit lines. `corrections` lists, for each variable of y in turn, the line that
is measured, the lines of its correction, and that correction.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from catq.algebra.netlists import tape
from catq.algebra.netlists.conversion import Builder
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.effects import If, MeasureInto
from catq.algebra.terms.gates import H
from catq.algebra.terms.morphism import Morphism
from catq.algebra.terms.objects import bit
from catq.checker.schema import NUMBER
from catq.checker.senses import Claim, Rejected, Sense
from catq.checker.steps.phase_polynomial import ONE, Polynomial, variables

SENSES = (Sense.CHANNEL,)
DATA = {"core": Morphism, "corrections": [(NUMBER, [NUMBER], Morphism)]}

Correction = tuple[int, Sequence[int], Morphism]


def check(before: Morphism, after: Morphism, data: Mapping[str, Any], claim: Claim) -> float:
    core, corrections, own = data["core"], data["corrections"], len(before.dom)
    if len(corrections) != (tape.Tape.of(before).kind == tape.H).sum():
        raise Rejected("not every Hadamard gate has one correction")
    start = variables(own + len(corrections))
    phase, outputs, lines = Polynomial(), start[:own], start.copy()
    phase.run(before, outputs, fresh=start[own:])
    terms = dict(phase.eighths)
    if any(parity != ONE for parity in phase.others):
        raise Rejected("an angle is not a multiple of π/4")
    phase.run(core, lines, sign=-1)
    if lines[:own] != outputs or not phase.is_constant():
        raise Rejected("the core has another sum over paths")
    if sorted(line for line, _, _ in corrections) != list(range(own, len(lines))):
        raise Rejected("not every heap line is measured once")
    alive = dict(enumerate(lines))
    for correction, y in zip(corrections, start[own:], strict=True):
        claim.keep_time()
        if not _corrects(correction, alive.pop(correction[0]), alive, terms, y):
            raise Rejected(f"the correction for line {correction[0]} is wrong")
    if after != pattern(core, corrections):
        raise Rejected("the second circuit is not that core with those corrections")
    return 0.0


def _corrects(correction: Correction, measured: int, alive: dict[int, int], terms: dict[int, int], y: int) -> bool:
    """On the lines still `alive`, does it flip the variable `y`, and add f(y flipped) - f + π·measured?"""
    _, places, circuit = correction
    change, parities = Polynomial(), [alive[line] for line in places]
    change.run(circuit, parities, sign=-1)
    change.eighths[measured] += 4
    for parity, count in terms.items():
        if parity & y:
            change.eighths[parity] -= 2 * count
    flipped = {line: parity ^ ONE if parity & y else parity for line, parity in alive.items()}
    return alive | dict(zip(places, parities, strict=True)) == flipped and change.is_constant()


def pattern(core: Morphism, corrections: Sequence[Correction]) -> Netlist:
    """The core on |+⟩ in its last lines. Each of those is then measured, and on outcome 1 its correction runs."""
    own = len(core.dom) - len(corrections)
    builder = Builder(own)
    heap, outcome = builder.heap(len(corrections)), builder.heap(bit if corrections else 0)
    for line in heap:
        builder.gate(H, [line])
    if builder.add(core, range(len(core.dom))) != list(range(len(core.dom))):
        raise Rejected("the core moves its lines")
    for line, places, circuit in corrections:
        builder.gate(H, [line])
        builder.gate(MeasureInto, [line, *outcome])
        builder.gate(If(circuit), [*outcome, *places])
    return builder.finish()
