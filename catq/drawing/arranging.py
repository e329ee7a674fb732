"""Giving each element of a figure its columns, each row its height, and each fold of the page its columns."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from catq.drawing.figure import NO_WIRE, Element, Figure, Shape
from catq.drawing.pen import Pen


@dataclass
class Spot:
    """Where an element is. A frame has a column for each side, and another element has one in all."""

    element: Element
    first: int
    last: int
    top: int
    bottom: int
    """The rows of its body, without its taps."""
    up: int
    down: int
    """How far its body reaches beyond those rows."""
    kinds: Sequence[str] = ()
    """For a crossing: what each of its wires carries."""


class Stretch(NamedTuple):
    """A piece of wire between two elements, or the edge of the picture."""

    row: int
    kind: str
    start: Spot | None
    end: Spot | None


class Layout:
    """A figure in rows, with every element as far left as it can be. Lengths are in the pen's units."""

    def __init__(self, figure: Figure, pen: Pen) -> None:
        self.figure, self._pen = figure, pen
        self.spots: list[Spot] = []
        self.stretches: list[Stretch] = []
        self.up, self.down = ([pen.least_reach] * len(figure.tracks) for _ in range(2))
        self._free = [0] * len(figure.tracks)
        self._open: dict[int, tuple[str, Spot | None]] = {row: (kind, None) for row, kind in figure.kinds.items()}
        for element in figure.elements:
            self._place(element)
        self._carry(dict.fromkeys(self._open, NO_WIRE), None)
        self.edges = [0, *itertools.accumulate(self._widths())]
        """Where each column begins, and the last one ends."""

    def _place(self, element: Element) -> Spot:
        body, span = _body(element), _span(element)
        column = max(self._free[row] for row in span)
        if element.shape is Shape.HEAP and body[0]:
            column = max(column, self._free[body[0] - 1] - 1)  # Level with the last element on the row above.
        reach = self._pen.reach(element)
        spot = Spot(element, column, column, body[0], body[-1], *reach)
        self.spots.append(spot)
        self._free[span.start : span.stop] = [column + 1] * len(span)
        if element.shape is Shape.FRAME:
            inner = [self._place(child) for child in element.children]
            spot.last = max(column + 2, *(self._free[row] for row in span))
            spot.up += max([self._pen.least_reach, *(each.up for each in inner if each.top == spot.top)])
            spot.down += max([self._pen.least_reach, *(each.down for each in inner if each.bottom == spot.bottom)])
            self._free[span.start : span.stop] = [spot.last + 1] * len(span)
        elif element.shape is Shape.CROSSING:
            spot.kinds = [element.kinds[row] for row in element.targets]
        self._carry(dict(element.kinds), spot)
        self.up[spot.top] = max(self.up[spot.top], spot.up)
        self.down[spot.bottom] = max(self.down[spot.bottom], spot.down)
        return spot

    def _carry(self, kinds: dict[int, str], spot: Spot | None) -> None:
        """End what these rows carried, and start what they carry from here on."""
        for row, kind in kinds.items():
            carried, start = self._open.get(row, (NO_WIRE, None))
            if carried != NO_WIRE:
                self.stretches.append(Stretch(row, carried, start, spot))
            self._open[row] = kind, spot

    def _widths(self) -> list[int]:
        widths = [self._pen.gap] * max([1, *self._free])
        for spot in self.spots:
            for column in (spot.first, spot.last):
                widths[column] = max(widths[column], self._pen.width(spot.element) + self._pen.gap)
        for spot in reversed(self.spots):
            if spot.element.shape is Shape.FRAME and spot.element.text:
                inner = range(spot.first + 1, spot.last)
                lacking = self._pen.text_width(spot.element.text + "  ") - sum(widths[inner.start : inner.stop])
                for column in inner if lacking > 0 else ():
                    widths[column] += -(-lacking // len(inner))
        return widths

    def heights(self, rows: Sequence[int]) -> tuple[dict[int, int], int]:
        """How far each of these rows is under the top of a fold that shows them, and the height of that fold."""
        if not rows:
            return {}, 0
        pen = self._pen
        steps = (max(pen.pitch, self.down[a] + self.up[b] + pen.clearance) for a, b in itertools.pairwise(rows))
        ys = list(itertools.accumulate(steps, initial=self.up[rows[0]]))
        return dict(zip(rows, ys, strict=True)), ys[-1] + self.down[rows[-1]]

    def folds(self, width: int) -> list[range]:
        """The columns of each fold: as few folds as there is room for, and of like length if that takes no more."""
        filled = self._filled(width)
        widest = max(right - left for left, right in itertools.pairwise(self.edges))
        even = self._filled(min(width, self.edges[-1] // len(filled) + widest))
        return even if len(even) == len(filled) else filled

    def _filled(self, width: int) -> list[range]:
        """A frame is moved to the next fold whole, unless that leaves half of this one empty."""
        count, edges = len(self.edges) - 1, self.edges
        inside = {column for spot in self.spots for column in range(spot.first + 1, spot.last + 1)}
        folds, start = [], 0
        while start < count:
            stop = start + 1
            while stop < count and edges[stop + 1] - edges[start] <= width:
                stop += 1
            clean = (at for at in range(stop, start, -1) if at not in inside and edges[at] - edges[start] > width // 2)
            folds.append(range(start, start := next(clean, stop)))
        return folds


def align(layouts: Sequence[Layout]) -> None:
    """Give layouts the same heights, if they have the same number of rows."""
    if len({len(layout.up) for layout in layouts}) == 1:
        up = [max(each) for each in zip(*(layout.up for layout in layouts), strict=True)]
        down = [max(each) for each in zip(*(layout.down for layout in layouts), strict=True)]
        for layout in layouts:
            layout.up, layout.down = up, down


def _body(element: Element) -> range:
    rows = [*element.tracks, *element.targets]
    for child in element.children:
        span = _span(child)
        rows += [span[0], span[-1]]
    return range(min(rows), max(rows) + 1)


def _span(element: Element) -> range:
    body = _body(element)
    rows = [body[0], body[-1], *(tap.track for tap in element.taps)]
    return range(min(rows), max(rows) + 1)
