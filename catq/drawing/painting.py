"""Drawing a layout with a pen, fold under fold."""

from __future__ import annotations

import bisect
from collections.abc import Mapping, Sequence

from catq.drawing.arranging import Layout, Spot
from catq.drawing.figure import Figure, Shape
from catq.drawing.pen import Area, Move, Pen

_MOST_CENTRED = 12
"""The controls of a frame of more columns stand at its start."""
_MOST_IDLE = 12
"""The folds of a picture of more rows leave out those that they do not use."""


def paint(layout: Layout, pen: Pen, width: int) -> None:
    """Wrap at `width` characters. A column that is wider than that has a fold to itself."""
    figure = layout.figure
    margin = max([0, *map(pen.text_width, figure.names.values())])
    margin += pen.letter * bool(margin)
    folds = layout.folds((width - 4) * pen.letter - margin)
    starts, top = [fold.start for fold in folds], 0
    spots: list[list[Spot]] = [[] for _ in folds]
    for spot in layout.spots:
        for number in range(bisect.bisect(starts, spot.first) - 1, bisect.bisect(starts, spot.last)):
            spots[number].append(spot)
    left, thinned = margin + pen.letter * (len(folds) > 1), False
    for columns, found in zip(folds, spots, strict=True):
        rows = _in_use(figure, found) if len(folds) > 1 and len(figure.tracks) > _MOST_IDLE else figure.tracks
        thinned |= len(rows) < len(figure.tracks)
        ys, height = layout.heights(rows)
        _Fold(layout, pen, columns, left, {row: top + y for row, y in ys.items()}).paint(found, margin)
        top += height + pen.pitch
    for note in figure.notes + ["each band shows only the wires that it uses"] * thinned:
        top = pen.note(top, note)


def _in_use(figure: Figure, spots: Sequence[Spot]) -> list[int]:
    """A row without a name could not be found again, so it always stays."""
    used = {row for spot in spots for row in (spot.top, spot.bottom, *spot.element.touched)}
    return [row for row in figure.tracks if row in used or not figure.names[row]]


class _Fold:
    def __init__(self, layout: Layout, pen: Pen, columns: range, left: int, ys: Mapping[int, int]) -> None:
        self._layout, self._pen, self._columns, self._ys = layout, pen, columns, ys
        self._shift = left + pen.letter - layout.edges[columns.start]
        self._left, self._right = left, self._shift + layout.edges[columns.stop] + pen.letter - 1

    def paint(self, spots: Sequence[Spot], margin: int) -> None:
        """From back to front: highlights, frames, wires, links, bodies and taps."""
        pen = self._pen
        for row, y in self._ys.items():
            pen.name(margin - pen.letter, y, self._layout.figure.names[row])
        for spot in spots:
            if spot.element.shape is Shape.FRAME:
                pen.frame(spot.element, self._area(spot), spot.first in self._columns, spot.last in self._columns)
            elif spot.element.lit:
                area, ys = self._area(spot), [self._ys[tap.track] for tap in spot.element.taps]
                top, bottom = [y - pen.least_reach for y in ys], [y + pen.least_reach for y in ys]
                pen.highlight(area._replace(top=min([area.top, *top]), bottom=max([area.bottom, *bottom])))
        self._wires()
        for layer in (self._links, self._body, self._taps):
            for spot in spots:
                layer(spot)

    def _x(self, column: int) -> int:
        edges = self._layout.edges
        return self._shift + (edges[column] + edges[column + 1] - 1) // 2

    def _area(self, spot: Spot) -> Area:
        top, bottom = self._ys[spot.top] - spot.up, self._ys[spot.bottom] + spot.down
        if spot.element.shape is Shape.FRAME:
            left = self._x(spot.first) if spot.first in self._columns else self._left
            return Area(left, top, self._x(spot.last) if spot.last in self._columns else self._right, bottom)
        width = self._pen.width(spot.element)
        left = self._x(spot.first) - (width - 1) // 2
        return Area(left, top, left + width - 1, bottom)

    def _wires(self) -> None:
        columns, count = self._columns, len(self._layout.edges) - 1
        for row, kind, start, end in self._layout.stretches:
            first, last = start.first if start else -1, end.first if end else count
            if last < columns.start or first >= columns.stop or row not in self._ys:
                continue
            left = self._joint(start, True) if start and first in columns else self._left
            right = self._joint(end, False) if end and last in columns else self._right
            self._pen.wire(left, right, self._ys[row], kind)
            if first < columns.start and columns.start:
                self._pen.goes_on(left, self._ys[row], False)
            if last >= columns.stop and (columns.stop < count or self._layout.figure.cut_short):
                self._pen.goes_on(right, self._ys[row], True)

    def _joint(self, spot: Spot, leaving: bool) -> int:
        """Where a wire meets an element that starts or ends it."""
        if spot.element.shape is Shape.CROSSING:
            area = self._area(spot)
            return area.right if leaving else area.left
        return self._x(spot.first)

    def _stem(self, spot: Spot) -> int | None:
        """Where the link to an element's taps runs, if that is on this fold."""
        length = spot.last - spot.first
        if spot.first in self._columns and spot.last in self._columns and length <= _MOST_CENTRED:
            return (self._x(spot.first) + self._x(spot.last)) // 2
        return self._x(spot.first + 1) if spot.first + 1 in self._columns else None

    def _links(self, spot: Spot) -> None:
        """A piece of link is double where only bits lie beyond it."""
        if not spot.element.taps or (x := self._stem(spot)) is None:
            return
        area, framed = self._area(spot), spot.element.shape is Shape.FRAME
        taps = sorted(spot.element.taps)
        upper = [tap for tap in taps if tap.track < spot.top], area.top if framed else self._ys[spot.top]
        lower = [tap for tap in taps[::-1] if tap.track > spot.bottom], area.bottom if framed else self._ys[spot.bottom]
        for side, end in (upper, lower):
            stops, classical = [*(self._ys[tap.track] for tap in side), end], True
            for tap, start, stop in zip(side, stops, stops[1:], strict=False):
                classical &= tap.classical
                self._pen.link(x, min(start, stop), max(start, stop), classical)

    def _body(self, spot: Spot) -> None:
        element, ys = spot.element, [self._ys[row] for row in spot.element.tracks]
        if element.shape is Shape.CROSSING:
            targets = [self._ys[row] for row in element.targets]
            self._pen.crossing(self._area(spot), list(map(Move, ys, targets, spot.kinds)))
        elif element.shape is not Shape.FRAME:
            if element.shape is Shape.SWAP:
                self._pen.link(self._x(spot.first), min(ys), max(ys), False)
            self._pen.body(element, self._area(spot), self._x(spot.first), ys)

    def _taps(self, spot: Spot) -> None:
        """A tap on a row that the body covers sits on the body's left side."""
        for tap in spot.element.taps:
            x = self._stem(spot)
            if spot.top <= tap.track <= spot.bottom and spot.element.shape is not Shape.SWAP:
                x = self._area(spot).left if spot.first in self._columns else None
            if x is not None:
                self._pen.tap(x, self._ys[tap.track], tap.role, tap.track > spot.bottom)
