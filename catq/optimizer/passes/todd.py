"""Fewer T gates without ancillas: lower the rank of the signature tensor of each layer of commuting rotations."""

from __future__ import annotations

import random
from collections.abc import Sequence

from catq.algebra.counting.counts import tally
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.tape import EIGHTHS, P, Tape
from catq.algebra.terms.morphism import Morphism
from catq.checker.proof import Step
from catq.optimizer.context import Context
from catq.optimizer.parts import stretches
from catq.optimizer.passes.merge import merged
from catq.optimizer.tcount import layers, rank
from catq.optimizer.tcount.binary import Span, odd
from catq.optimizer.tcount.paulis import Rotations
from catq.optimizer.tcount.rebuild import Change, rebuilt
from catq.optimizer.tcount.windows import windows, work_per_rotation

_SWEEP_PER_ROTATION = 300_000
"""What it costs to find the layers and try each briefly."""
_FEWEST = 8
_ORDERS = 6


def todd(circuit: Morphism, context: Context) -> Sequence[Step]:
    """Replace layers of commuting T gates by fewer with the same effect. This may add CX gates."""
    rate, (parts, chosen) = work_per_rotation(circuit, context), windows(stretches(circuit), _FEWEST)
    chains = {part: _sweeps(parts.cut(part), rate, context) for part in chosen if not context.stopped}
    return parts.replaced(chains, "lower the rank of layers of T gates")


def _sweeps(window: Netlist, rate: int, context: Context) -> list[Step]:
    """Take the gates in several orders in turn, each of which gives other layers, until none gains."""
    joined = merged(window, tolerance=0.0)
    rng, size = random.Random(context.seed), tally(joined)[1]
    steps = [Step("pauli", window := joined, note="merge rotations")] if size < tally(window)[1] else []
    work, order, idle = rate * size, 0, 0
    while size >= _FEWEST and work > 0 and idle < _ORDERS and not context.stopped:
        tape = Tape.of(window)
        gates = [gate for gate in tape.gates() if gate[::2] != (P, 0)]
        if order // 2:
            gates = layers.by_hadamards(gates, tape.width, backward=order // 2 == 2)
        rotations = Rotations(tape.width, gates)
        work -= _SWEEP_PER_ROTATION * size
        if changes := _changes(rotations, order % 2 == 1, max(work, 0) * 3 // 4, rng, context):
            steps += rebuilt(tape, rotations, changes)
            window = merged(steps[-1].to, tolerance=0.0)
            steps.append(Step("pauli", window, note="cancel gates"))
            work //= 4
        order, idle = (order + 1) % _ORDERS, 0 if changes else idle + 1
    return steps


def _changes(rotations: Rotations, backward: bool, work: int, rng: random.Random, context: Context) -> list[Change]:
    """Try each layer briefly. Those that gain share the work, and the best have first claim to their rotations."""
    slots = layers.ranges([[pauli] for pauli in rotations.paulis], rotations.width, backward)
    eligible = {at: slots[at] for at, place in enumerate(rotations.places) if rotations.gates[place][2] < len(EIGHTHS)}

    def briefly(layer: Sequence[int]) -> list[int]:
        points = odd(rotations.paulis[at] for at in layer)
        allowed = len(points) * (_SWEEP_PER_ROTATION + work // len(eligible) // 8)
        return rank.descended(points, allowed, 0, rng.getrandbits(64), context.halt)

    tried = [(layer, briefly(layer)) for layer in layers.layers(eligible) if len(layer) >= _FEWEST]
    tried = sorted((pair for pair in tried if len(pair[1]) < len(pair[0])), key=lambda p: len(p[1]) - len(p[0]))
    claimed: set[int] = set()
    changes, involved = [], len({at for layer, _ in tried for at in layer})
    for whole, points in tried:
        layer = [at for at in whole if at not in claimed]
        points = points if layer == whole else briefly(layer)
        if len(points) < len(layer):
            old, share = odd(rotations.paulis[at] for at in layer), work * len(layer) // involved
            best = min(points, rank.fewest_points(old, share, rng, context), key=len)
            changes.append(_change(rotations, layer, best, slots))
            claimed.update(changes[-1].old)
    return changes


def _change(rotations: Rotations, layer: Sequence[int], points: Sequence[int], slots: Sequence[range]) -> Change:
    """What differs between a layer and the points. A linear map takes the new ones into the span of the old."""
    new, old = dict.fromkeys(points, True), []
    for at in layer:
        if not new.pop(rotations.paulis[at], False):
            old.append(at)
    span = Span(rotations.paulis[at] for at in old)
    common = range(max(slots[at].start for at in old), min(slots[at].stop for at in old))
    return Change(old, odd(point ^ span.reduce(point) for point in new), common)
