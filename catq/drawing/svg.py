"""Pictures as SVG."""

from __future__ import annotations

from collections.abc import Sequence

from rich.cells import cell_len

from catq.algebra.terms.objects import BIT, QUBIT
from catq.drawing.arranging import Layout, align
from catq.drawing.canvas import FAINT, INK, LETTER, PAPER, Patch, beside, caption, stacked, tag, words
from catq.drawing.figure import BOXES, WRITES, Element, Figure, Shape
from catq.drawing.painting import paint
from catq.drawing.pen import Area, Move, ports

GOES, COMES = "#f59e0b", "#10b981"
"""The highlights of what a step takes out, and of what it puts in."""

_COLOURS = {
    Shape.GATE: ("#e8f0fe", "#3563b5"),
    Shape.UNKNOWN: ("#f3ecff", "#7048bd"),
    Shape.SUBROUTINE: ("#e3f6f4", "#15807a"),
    Shape.OPAQUE: ("#f1f3f6", FAINT),
    Shape.MEASURE: ("#f1f3f6", INK),
}
_SCOPE, _NAMED, _HEAP, _GARBAGE = "#3563b5", "#15807a", "#15803d", "#c2372f"
_WIDTHS = {Shape.FRAME: 1, Shape.DOT: 13, Shape.SWAP: 15, Shape.TARGET: 27, Shape.MEASURE: 29}
_HALF = 13
"""Of the height of a box on one wire."""


def to_patch(figure: Figure, width: int, highlight: str = GOES) -> Patch:
    """A figure in rows, wrapped at `width` characters."""
    pen = _SvgPen(highlight)
    paint(Layout(figure, pen), pen, width)
    return pen.patch()


def equation(figures: Sequence[Figure], width: int) -> Patch:
    """Figures with equals signs between them: in one line if they fit, and else one under another."""
    pens = [_SvgPen(COMES if number else GOES) for number in range(len(figures))]
    layouts = list(map(Layout, figures, pens))
    align(layouts)
    for layout, pen in zip(layouts, pens, strict=True):
        paint(layout, pen, width)
        pen.cover(0, layout.heights(layout.figure.tracks)[1])
    sign = Patch(words(9, 12, "=", size=24), 18, 24)
    patches = [patch for pen in pens for patch in (sign, pen.patch())][1:]
    line = beside(patches, 16)
    return line if line.width <= width * LETTER else stacked(patches, 10)


class _SvgPen:
    """A `Pen` whose unit is a pixel."""

    gap, pitch, clearance, least_reach, letter = 12, 36, 6, _HALF, LETTER

    def __init__(self, highlight: str) -> None:
        self._highlight = highlight
        self._markup: list[str] = []
        self._right = self._bottom = 2 * _HALF

    def patch(self) -> Patch:
        return Patch("".join(self._markup), self._right, self._bottom)

    def cover(self, x: int, y: int) -> None:
        """Make the picture reach this point."""
        self._right, self._bottom = max(self._right, x), max(self._bottom, y)

    def _path(self, path: str, **look: object) -> None:
        self._markup.append(tag("path", d=path, **look))

    def _rectangle(self, area: Area, **look: object) -> None:
        left, top, right, bottom = area
        self._markup.append(tag("rect", x=left, y=top, width=right - left, height=bottom - top, **look))
        self.cover(right, bottom)

    def _stroke(self, path: str, kind: str) -> None:
        """A single line for a qubit, a double one for a bit, and a thick one for many wires."""
        if kind == QUBIT:
            self._path(path)
        else:
            self._path(path, stroke_width=4.4 if kind == BIT else 3)
        if kind == BIT:
            self._path(path, stroke=PAPER, stroke_width=2.2)

    def text_width(self, text: str) -> int:
        return LETTER * cell_len(text)

    def width(self, element: Element) -> int:
        if element.shape in BOXES:
            numbers = max([0, *map(self.text_width, ports(element))])
            return max(27 if len(element.tracks) == 1 else 35, self.text_width(element.text) + 15 + numbers)
        if element.shape is Shape.CROSSING:
            farthest = max(abs(a - b) for a, b in zip(element.tracks, element.targets, strict=True))
            return min(25 + 10 * farthest, 161)
        if element.shape is Shape.BARRIER:
            return max(9, self.text_width(element.text))
        return _WIDTHS.get(element.shape, 27)

    def reach(self, element: Element) -> tuple[int, int]:
        if element.shape is Shape.FRAME:
            return 20 if element.text else 7, 7
        return _HALF + 15 * (element.shape is Shape.BARRIER and bool(element.text)), _HALF

    def name(self, right: int, y: int, text: str) -> None:
        self._markup.append(words(right, y, text, "end", FAINT, 12))
        self.cover(right, y + _HALF)

    def note(self, y: int, text: str) -> int:
        line, top = caption(text), y - self.pitch + 10
        self._markup.append(line.at(0, top))
        self.cover(line.width, top + line.height)
        return y + line.height + 3

    def wire(self, left: int, right: int, y: int, kind: str) -> None:
        self._stroke(f"M{left} {y}H{right}", kind)
        self.cover(right, y + _HALF)

    def goes_on(self, x: int, y: int, rightwards: bool) -> None:
        self._path(f"M{x} {y}h{10 if rightwards else -10}", stroke_dasharray="0 2.5 1.5 0", stroke=FAINT)
        self.cover(x + 10, y)

    def link(self, x: int, top: int, bottom: int, classical: bool) -> None:
        self._stroke(f"M{x} {top}V{bottom}", BIT if classical else QUBIT)

    def tap(self, x: int, y: int, role: str, from_above: bool) -> None:
        if role == WRITES:
            back = -9 if from_above else 9
            self._path(f"M{x} {y + back // 4}l-5 {back}h10z", fill=INK, stroke="none")
        else:
            self._markup.append(tag("circle", cx=x, cy=y, r=4.2, fill=INK if role == "1" else PAPER))

    def frame(self, element: Element, area: Area, opens: bool, closes: bool) -> None:
        left, top, right, bottom = area
        colour = self._highlight if element.lit else _SCOPE if element.taps else _NAMED
        look = {"stroke": colour, "stroke_width": 2 if element.lit else 1, "stroke_dasharray": "5 3"}
        if opens and closes:
            self._rectangle(area, rx=7, fill=colour, fill_opacity=0.06, **look)
        else:
            self._rectangle(area, fill=colour, fill_opacity=0.06, stroke="none")
            sides = f"M{left} {top}V{bottom}" * opens + f"M{right} {top}V{bottom}" * closes
            self._path(f"M{left} {top}H{right}M{left} {bottom}H{right}{sides}", **look)
        if self.text_width(element.text) <= right - left:
            self._markup.append(words(left + 7, top + 10, element.text, "start", _NAMED, 11, font_weight="bold"))

    def body(self, element: Element, area: Area, x: int, ys: Sequence[int]) -> None:
        y = ys[0]
        match element.shape:
            case Shape.TARGET if not all(tap.classical for tap in element.taps):
                self._markup.append(tag("circle", cx=x, cy=y, r=9, fill=PAPER))
                self._path(f"M{x - 9} {y}h18M{x} {y - 9}v18")
            case Shape.DOT:
                self.tap(x, y, "1", True)
            case Shape.SWAP:
                self._path("".join(f"M{x - 5} {y - 5}l10 10m0 -10l-10 10" for y in ys), stroke_width=1.7)
            case Shape.HEAP | Shape.ASSERTION:
                self._path(f"M{x} {y - 8}v16", stroke=_HEAP, stroke_width=2.4)
                side = -8 if element.shape is Shape.HEAP else 8
                self._markup.append(words(x + side, y, "0", fill=_HEAP, font_weight="bold"))
            case Shape.GARBAGE:
                self._path(f"M{x} {y - 8}v16m4.5 -13v10m4.5 -7v4", stroke=_GARBAGE, stroke_width=2)
            case Shape.BARRIER:
                self._barrier(element.text, area, x, ys)
            case _:
                self._box(element, area, ys)
        self.cover(area.right, area.bottom)

    def _barrier(self, name: str, area: Area, x: int, ys: Sequence[int]) -> None:
        half = self.pitch // 2 - 2
        path = "".join(f"M{x} {y - half}v{2 * half}" for y in ys)
        self._path(path, stroke=FAINT, stroke_width=9, stroke_opacity=0.18)
        self._path(path, stroke=FAINT, stroke_dasharray="4 3")
        self._markup.append(words(x, area.top + 4, name, fill=FAINT, size=11))

    def _box(self, element: Element, area: Area, ys: Sequence[int]) -> None:
        fill, stroke = _COLOURS.get(element.shape, _COLOURS[Shape.GATE])
        self._rectangle(area, rx=4, fill=fill, stroke=stroke)
        x, y = (area.left + area.right) / 2, (area.top + area.bottom) / 2
        if element.shape is Shape.MEASURE:
            self._path(f"M{x - 9} {y + 6}a9 9 0 0 1 18 0M{x} {y + 6}l7 -14")
            return
        numbers = ports(element)
        for height, port in zip(ys, numbers, strict=False):
            self._markup.append(words(area.left + 4, height, port, "start", stroke, 10))
        look = {"font_style": "italic"} if element.shape is Shape.UNKNOWN else {}
        shift = max([0, *map(self.text_width, numbers)]) / 2
        self._markup.append(words(x + shift, y, element.text, "middle", INK, 13, **look))

    def crossing(self, area: Area, moves: Sequence[Move]) -> None:
        middle = (area.left + area.right) // 2
        for source, target, kind in moves:
            self._stroke(f"M{area.left} {source}C{middle} {source} {middle} {target} {area.right} {target}", kind)

    def highlight(self, area: Area) -> None:
        left, top, right, bottom = area
        place = {"x": left - 5, "y": top - 4, "width": right - left + 10, "height": bottom - top + 8}
        self._markup.append(
            tag("rect", **place, rx=6, fill=self._highlight, fill_opacity=0.35, stroke="none", **{"class": "changed"})
        )
