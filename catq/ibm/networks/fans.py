"""A fan-out on a tree: two gates for each edge, at twice the depth of the tree."""

from __future__ import annotations

from collections.abc import Sequence

from catq.ibm.networks.board import Board
from catq.ibm.networks.events import Event, beside, cx, rename, rename_back


def fan_out(board: Board, control: int, numbers: Sequence[int]) -> None:
    """Run blocks that are one gate each, between `control` and distinct qubits.

    Flipping the first place of a branch flips all its targets, if the gates that spread a flip are undone first.
    """
    root, axes = board.place[control], {}
    for shape, wires, ranks, _, _ in (board.blocks.nodes[number] for number in numbers):
        assert shape
        for wire, rank, axis in zip(wires, ranks, shape.axes, strict=True):
            board.fire(wire, rank)
            axes[board.place[wire]] = (axis, beside(axis)) if wire == control else (beside(axis), axis)
    parent = board.chip.tree(root, axes)
    if len(parent) < len(axes):
        parent = board.chip.tree(root)
    height, children = dict.fromkeys(axes, 0), dict[int, list[int]]()
    for place in reversed(parent):
        if place in height and place != root:
            children.setdefault(parent[place], []).append(place)
            height[parent[place]] = max(height.get(parent[place], 0), height[place] + 1)
    spread: list[list[Event]] = []
    for place in filter(children.__contains__, parent):
        below = sorted(children[place], key=lambda child: -height[child])
        spread.append([cx(place, child) for child in below] + [cx(below[-1], place)] * (place not in axes))
    rest = [gate for gates in spread[1:] for gate in gates]
    board.events += [event for place, pair in axes.items() for event in rename(place, *pair)]
    board.events += [*reversed(rest), *spread[0], *rest]
    board.events += [event for place, pair in axes.items() for event in rename_back(place, *pair)]
