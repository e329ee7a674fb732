"""A circuit with dense layers or fan-outs: those are synthesized, and the router takes the rest."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from catq.ibm.networks import chains
from catq.ibm.networks.blocks import Blocks
from catq.ibm.networks.board import Board
from catq.ibm.networks.events import Network
from catq.ibm.networks.fans import fan_out
from catq.ibm.networks.patterns import Fan, Layer, Patterns
from catq.ibm.router.planning import Planner
from catq.ibm.router.problem import Plan, Problem
from catq.ibm.topology.chip import Chip
from catq.ibm.topology.combs import Comb
from catq.optimizer.context import Context

_PASSES = 4


def assemble(
    blocks: Blocks, chip: Chip, context: Context, comb: Comb, start: Sequence[int] | None, banded: bool = False
) -> Network | None:
    """With every layer on `comb`. The first pattern chooses the layout, unless there is a `start`."""

    def routed(numbers: list[int], layout: Sequence[int], step: int) -> Plan:
        planner = Planner(Problem(blocks, numbers), chip, context)
        plans = (planner.sweep(chip.filled(layout), step).plan for _ in range(_PASSES if numbers else 1))
        return min(plans, key=lambda plan: plan.score)

    patterns = Patterns(blocks)
    numbers, pattern = patterns.next(())
    if pattern is None:
        return None
    plan = routed(numbers, _layout(blocks, chip, comb, pattern), -1) if start is None else routed(numbers, start, 1)
    board = Board(blocks, chip, plan.start)
    plan.play(board, numbers)
    while pattern is not None:
        if isinstance(pattern, Fan):
            fan_out(board, *pattern)
        else:
            if len(pattern.rounds) > len(comb.places):
                return None
            part = comb.first(len(pattern.rounds))
            _bring(board, dict(zip(part.places, (each.qubit for each in pattern.rounds), strict=True)))
            chains.on_line(board, pattern.rounds, part.spine) if banded else chains.on_comb(board, pattern.rounds, part)
        numbers, pattern = patterns.next([board.holder[p] for p in comb.places if board.holder[p] in patterns.crowd])
        if numbers:
            routed(numbers, board.place, 1).play(board, numbers)
    return board.finish()


def _layout(blocks: Blocks, chip: Chip, comb: Comb, pattern: Layer | Fan) -> list[int]:
    """The pattern's qubits where it wants them, and the others as near as can be."""
    if isinstance(pattern, Fan):
        qubits = [pattern.control, *(sum(blocks.nodes[n].wires) - pattern.control for n in pattern.numbers)]
        places = chip.ball(len(qubits))
    else:
        qubits, places = [each.qubit for each in pattern.rounds], comb.first(len(pattern.rounds)).places
    place = dict(zip(qubits, places, strict=True))
    free = iter(np.argsort(chip.map.distance[places].min(axis=0), kind="stable")[len(places) :].tolist())
    return [place[qubit] if qubit in place else next(free) for qubit in range(blocks.width)]


def _bring(board: Board, wanted: dict[int, int]) -> None:
    """Swap until each of these places, which are connected, has its qubit. Places are settled from the outside in."""
    chip, members = board.chip, set(wanted.values())
    if all(board.holder[place] == qubit for place, qubit in wanted.items()):
        return
    order = list(chip.tree(next(iter(wanted)), wanted))
    order += np.argsort(chip.map.distance[order].min(axis=0), kind="stable")[len(order) :].tolist()
    unsettled = set(order)
    for goal in reversed(order):
        towards = chip.tree(goal, unsettled)
        path = [
            board.place[wanted[goal]] if goal in wanted else next(p for p in towards if board.holder[p] not in members)
        ]
        while path[-1] != goal:
            path.append(towards[path[-1]])
        for pair in pairwise(path):
            board.swap(*pair)
        unsettled.remove(goal)
