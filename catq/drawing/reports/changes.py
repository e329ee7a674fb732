"""What one step of a proof changes, found by comparing the circuits on its two sides, so any kind of step will do."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from difflib import SequenceMatcher

import numpy as np

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.netlist import Frame
from catq.algebra.terms.angles import ZERO
from catq.algebra.terms.morphism import Morphism
from catq.drawing.figure import Element, Figure, every
from catq.drawing.labels import counted
from catq.drawing.tracing import trace

_Item = tuple[Hashable, Sequence[int]]
"""Something that can be compared, and the wires that it is on."""
_MOST_COMPARED = 10_000
_LOOK_AHEAD = 3
"""So many times more is compared than is drawn, so that the end of a picture does not pass for a change."""


def compared(before: Morphism, after: Morphism, gates: int) -> list[Figure]:
    """Both circuits, with what differs lit. Of long circuits, only the part between their equal ends."""
    sides = [before, after]
    figures = [trace(side, gates) for side in sides]
    if any(figure.cut_short for figure in figures) and (excerpts := _excerpts(before, after)):
        sides, left_out = excerpts
        figures = [trace(side, gates) for side in sides]
        used = {track for figure in figures for element in every(figure.elements) for track in element.touched}
        for figure in figures:
            figure.tracks = [track for track in figure.tracks if track in used]
            figure.notes = [f"without idle wires, and {counted(left_out, 'gate')} that both sides begin or end in"]
            figure.notes += ["cut short"] * figure.cut_short
    items = [list(_items(trace(side, _LOOK_AHEAD * gates).elements)) for side in sides]
    for figure, changed in zip(figures, _changed(*items), strict=True):
        for index, element in enumerate(every(figure.elements)):
            element.lit = index in changed
    return figures


def _excerpts(before: Morphism, after: Morphism) -> tuple[list[Morphism], int] | None:
    """Each circuit without the gates that both begin or end in, and their number, if those are some but not all."""
    netlists = to_netlist(before), to_netlist(after)
    a, b = (list(each.take(range(min(len(each.op), _MOST_COMPARED))).gates()) for each in netlists)
    kept = _between_equal_ends(a, b, whole=max(len(a), len(b)) < _MOST_COMPARED)
    if not any(kept) or len(kept[0]) == len(a):
        return None
    rests = (np.arange(_MOST_COMPARED, len(each.op)) for each in netlists)
    parts = (each.take(np.r_[gates, rest]) for each, gates, rest in zip(netlists, kept, rests, strict=True))
    return [part.but(frame=Frame.plain(part.frame.lines), phase=ZERO) for part in parts], len(a) - len(kept[0])


def _items(elements: Iterable[Element], scope: Hashable = ()) -> Iterator[_Item]:
    """In the order of `every`. A gate that has moved into or out of a frame is another gate."""
    for each in elements:
        key = each.shape, each.text, each.content, tuple(each.tracks), tuple(each.targets), frozenset(each.taps), scope
        yield key, sorted(set(each.touched))
        yield from _items(each.children, (each.text, frozenset(each.taps), scope))


def _changed(a: Sequence[_Item], b: Sequence[_Item]) -> tuple[set[int], set[int]]:
    """The items that lie between the equal ends, and that have no partner on some wire."""
    middles = _between_equal_ends(a, b, whole=True)
    wires_a, wires_b = _by_wire(a, middles[0]), _by_wire(b, middles[1])
    changed: tuple[set[int], set[int]] = set(), set()
    for wire in wires_a.keys() | wires_b.keys():
        old, new = wires_a[wire], wires_b[wire]
        matcher = SequenceMatcher(None, [a[at][0] for at in old], [b[at][0] for at in new], autojunk=False)
        for operation, old_start, old_stop, new_start, new_stop in matcher.get_opcodes():
            if operation != "equal":
                changed[0].update(old[old_start:old_stop])
                changed[1].update(new[new_start:new_stop])
    return changed


def _between_equal_ends(a: Sequence[_Item], b: Sequence[_Item], whole: bool) -> tuple[list[int], list[int]]:
    """What is left of each once their common start is gone, and their common end too if they are `whole`."""
    left, right = _after_equal_start(a, range(len(a)), b, range(len(b)))
    if whole:
        left, right = _after_equal_start(a, left[::-1], b, right[::-1])
    return sorted(left), sorted(right)


def _after_equal_start(
    a: Sequence[_Item], order_a: Sequence[int], b: Sequence[_Item], order_b: Sequence[int]
) -> tuple[list[int], list[int]]:
    """Take away each item that is first on all its wires in both. The order of items on other wires does not matter."""
    waiting, left, gone = _by_wire(b, order_b[::-1]), [], set()
    for at in order_a:
        wires = a[at][1]
        firsts = {waiting[wire][-1] if waiting[wire] else -1 for wire in wires}
        if len(firsts) == 1 and (first := firsts.pop()) >= 0 and b[first][0] == a[at][0] and b[first][1] == wires:
            gone.add(first)
            for wire in wires:
                waiting[wire].pop()
        else:
            left.append(at)
            for wire in wires:
                waiting[wire].clear()
    return left, [at for at in order_b if at not in gone]


def _by_wire(items: Sequence[_Item], order: Iterable[int]) -> defaultdict[int, list[int]]:
    found = defaultdict(list)
    for at in order:
        for wire in items[at][1]:
            found[wire].append(at)
    return found
