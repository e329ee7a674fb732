"""Pictures for a terminal, in box-drawing characters."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from rich.cells import cell_len, set_cell_size

from catq.algebra.terms.objects import BIT, QUBIT
from catq.drawing.arranging import Layout
from catq.drawing.figure import BOXES, WRITES, Element, Figure, Shape
from catq.drawing.painting import paint
from catq.drawing.pen import Area, Move, ports

_MARKS = {
    Shape.TARGET: "⊕",
    Shape.DOT: "●",
    Shape.SWAP: "×",
    Shape.MEASURE: "┤M├",
    Shape.BARRIER: "░",
}
_ENDS = {Shape.HEAP: ("0├", -1), Shape.GARBAGE: ("┤▒", 0), Shape.ASSERTION: ("┤0", 0)}
"""Each with where it starts, from the middle of its column."""
_WIRES = {QUBIT: "─", BIT: "═"}
_BUNDLE = "━"
_CROSSED = {"│─": "┼", "│═": "╪", "│━": "┿", "║─": "╫", "║═": "╬", "║━": "╫"}
_TEES = {"│": "┴┬", "║": "╨╥"}
_CORNERS = {False: "╮╯╰╭", True: "╗╝╚╔"}
_MOST_SPREAD = 8
"""A crossing of more wires has no space between them."""


def to_text(figure: Figure, width: int) -> str:
    """A figure in rows, as lines of about `width` characters at most."""
    pen = TextPen()
    paint(Layout(figure, pen), pen, width)
    return pen.text()


class TextPen:
    """A `Pen` whose unit is a character cell."""

    gap, pitch, clearance, least_reach, letter = 2, 2, 1, 0, 1

    def __init__(self) -> None:
        self._lines: defaultdict[int, dict[int, str]] = defaultdict(dict)

    def text(self) -> str:
        lines = (self._lines[y] for y in range(max(self._lines, default=-1) + 1))
        return "\n".join("".join(line.get(x, " ") for x in range(max(line, default=-1) + 1)) for line in lines)

    def _write(self, x: int, y: int, text: str) -> None:
        """A text in which some character is not one cell wide is kept in one piece."""
        cells = list(text) if all(cell_len(c) == 1 for c in text) else [text, *[""] * (cell_len(text) - 1)]
        self._lines[y].update(zip(range(x, x + cell_len(text)), cells, strict=False))

    def text_width(self, text: str) -> int:
        return cell_len(text)

    def width(self, element: Element) -> int:
        if element.shape is Shape.CROSSING:
            lanes = len(list(_turns(list(map(Move, element.tracks, element.targets, QUBIT * len(element.tracks))))))
            return 2 * lanes + 1 if len(element.tracks) <= _MOST_SPREAD else lanes + 2
        if element.shape in BOXES and len(element.tracks) > 1:
            return cell_len(element.text) + 4 + max([0, *map(len, ports(element))])
        if _is_inline_box(element):
            return cell_len(element.text) + 2
        if element.shape in _ENDS:
            return 3
        return max(1, cell_len(element.text)) if element.shape is Shape.BARRIER else len(_MARKS.get(element.shape, " "))

    def reach(self, element: Element) -> tuple[int, int]:
        if element.shape is Shape.FRAME or (element.shape in BOXES and len(element.tracks) > 1):
            return 1, 1
        return int(element.shape is Shape.BARRIER and bool(element.text)), 0

    def name(self, right: int, y: int, text: str) -> None:
        self._write(right - cell_len(text), y, text)

    def note(self, y: int, text: str) -> int:
        self._write(0, y, f"({text})")
        return y + 1

    def wire(self, left: int, right: int, y: int, kind: str) -> None:
        line, stroke = self._lines[y], _WIRES.get(kind, _BUNDLE)
        line.update({x: _CROSSED.get(line.get(x, "") + stroke, stroke) for x in range(left, right + 1)})

    def goes_on(self, x: int, y: int, rightwards: bool) -> None:
        self._write(x + (1 if rightwards else -1), y, "»" if rightwards else "«")

    def link(self, x: int, top: int, bottom: int, classical: bool) -> None:
        stroke = "║" if classical else "│"
        for y in range(top + 1, bottom):
            self._lines[y][x] = _CROSSED.get(stroke + self._lines[y].get(x, ""), stroke)
        for y, tee in zip((bottom, top), _TEES[stroke], strict=True):
            if self._lines[y].get(x) == "┄":
                self._lines[y][x] = tee

    def tap(self, x: int, y: int, role: str, from_above: bool) -> None:
        self._write(x, y, {"1": "●", "0": "○", WRITES: "▼" if from_above else "▲"}[role])

    def frame(self, element: Element, area: Area, opens: bool, closes: bool) -> None:
        left, top, right, bottom = area
        for y in (top, bottom):
            self._write(left, y, "┄" * (right - left + 1))
        for x, (upper, lower), drawn in ((left, "╭╰", opens), (right, "╮╯", closes)):
            for y in range(top, bottom + 1) if drawn else ():
                self._write(x, y, upper if y == top else lower if y == bottom else "┆")
        if element.text and (room := right - left - 1) > 0:
            title = f" {element.text} "
            self._write(left + 1, top, set_cell_size(title, min(room, cell_len(title))))

    def body(self, element: Element, area: Area, x: int, ys: Sequence[int]) -> None:
        if element.shape in BOXES and len(ys) > 1:
            self._tall_box(element, area, ys)
        elif _is_inline_box(element):
            self._write(area.left, ys[0], f"┤{element.text}├")
        elif element.shape in _ENDS:
            mark, offset = _ENDS[element.shape]
            self._write(x + offset, ys[0], mark)
        else:
            mark = _MARKS[element.shape]
            for y in ys:
                self._write(x - len(mark) // 2, y, mark)
            if element.shape is Shape.BARRIER:
                self._write(area.left, area.top, element.text)
                for y in range(min(ys), max(ys)):
                    self._lines[y].setdefault(x, mark)

    def _tall_box(self, element: Element, area: Area, ys: Sequence[int]) -> None:
        left, top, right, bottom = area
        for y, (start, end), side in ((top, "┌┐", 0), (bottom, "└┘", 1)):
            met = (self._lines[y].get(x, "") for x in range(left + 1, right))
            self._write(left, y, start + "".join(_TEES[c][side] if c in _TEES else "─" for c in met) + end)
        for y in range(top + 1, bottom):
            wired = [y in ys and x in self._lines[y] for x in (left, right)]
            self._write(left, y, "│┤"[wired[0]] + " " * (right - left - 1) + "│├"[wired[1]])
        for y, port in zip(ys, ports(element), strict=False):
            self._write(left + 1, y, port)
        self._write(right - 1 - cell_len(element.text), (top + bottom) // 2, element.text)

    def crossing(self, area: Area, moves: Sequence[Move]) -> None:
        step = 2 if len(moves) <= _MOST_SPREAD else 1
        since = {move.source: (area.left, move.kind) for move in moves}
        turns = list(zip(range(area.left + 1, area.right, step), _turns(moves), strict=False))
        for x, (source, target, kind) in turns:
            self.wire(since.pop(source)[0], x, source, kind)
            since[target] = x, kind
        for y, (x, kind) in since.items():
            self.wire(x, area.right, y, kind)
        for x, (source, target, kind) in turns:
            self.link(x, min(source, target), max(source, target), kind == BIT)
            corners = _CORNERS[kind == BIT][source > target :: 2]
            self._write(x, source, corners[0])
            self._write(x, target, corners[1])

    def highlight(self, area: Area) -> None:
        """Plain text has no colour."""


def _is_inline_box(element: Element) -> bool:
    return element.shape in BOXES or (element.shape is Shape.TARGET and all(tap.classical for tap in element.taps))


def _turns(moves: Sequence[Move]) -> Iterator[Move]:
    """The moves one at a time, each to a line that is free. The top wire of a cycle waits on the line below its own."""
    waiting = {move.target: move for move in moves}
    sources = {move.source: move for move in moves}

    def into(free: int) -> Iterator[Move]:
        while move := waiting.pop(free, None):
            yield move
            free = move.source

    for free in sorted(waiting.keys() - sources.keys()):
        yield from into(free)
    while waiting:
        first = waiting.pop(sources[min(waiting)].target)
        yield first._replace(target=first.source + 1)
        yield from into(first.source)
        yield first._replace(source=first.source + 1)
