"""Figures as LaTeX, for the quantikz library of TikZ."""

from __future__ import annotations

from collections.abc import Sequence

from catq.algebra.terms.objects import BIT, QUBIT
from catq.drawing.arranging import Layout, Spot
from catq.drawing.figure import BOXES, NO_WIRE, WRITES, Figure, Shape
from catq.drawing.pen import ports
from catq.drawing.text import TextPen

_DOCUMENT = r"""\documentclass[border=6pt]{standalone}
\usepackage{tikz}
\usetikzlibrary{quantikz}
\begin{document}
%s
\end{document}"""
_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho varsigma sigma tau"
_SYMBOLS = {chr(ord("α") + at): rf"$\{name}$" for at, name in enumerate(f"{_GREEK} upsilon phi chi psi omega".split())}
_SYMBOLS |= {"ο": "o", "†": r"$^\dagger$", "⟩": r"$\rangle$", "⟨": r"$\langle$", "×": r"$\times$", "…": r"\ldots{}"}
_SYMBOLS |= {each: f"${each}$" for each in "|<>-"} | {each: f"\\{each}" for each in "#$%_{}"}
_SYMBOLS |= {each: rf"\symbol{{{ord(each)}}}" for each in "&^~\\"}
_WIRES = {NO_WIRE: "", QUBIT: r"\qw", BIT: r"\cw"}
_MARKS = {
    Shape.TARGET: r"\targ{}",
    Shape.DOT: r"\control{}",
    Shape.SWAP: r"\targX{}",
    Shape.MEASURE: r"\meter{}",
    Shape.GARBAGE: r"\push{\!\dashv}",
    Shape.ASSERTION: r"\push{\,\bra{0}}",
    Shape.BARRIER: r"\push{\vdots}",
}
_CLASSICAL_TAPS = {"0": r"\makebox[0pt]{$\circ$}", "1": r"\makebox[0pt]{$\bullet$}", WRITES: ""}
_FRAME = "style={dashed,rounded corners,inner sep=1pt},label style={label position=below,anchor=north,yshift=-2mm}"


def to_latex(figures: Sequence[Figure], reasons: Sequence[str] = ()) -> str:
    """A whole document. Several figures make an equation; with `reasons`, one for each step, each has its own line."""
    circuits = [_Grid(figure).text() for figure in figures]
    if not reasons:
        return _DOCUMENT % "\n$=$\n".join(circuits)
    steps = (f"$=$ {each}\\quad {_escaped(reason)}" for each, reason in zip(circuits[1:], reasons, strict=True))
    lines = "\n".join(f"\\hbox{{{line}}}" for line in [f"\\phantom{{$=$}} {circuits[0]}", *steps])
    return _DOCUMENT % f"\\vbox{{\n{lines}}}"


def _escaped(text: str) -> str:
    return "".join(_SYMBOLS.get(each, each if each.isascii() else f"[U+{ord(each):04X}]") for each in text)


def _label(text: str) -> str:
    return rf"\text{{{_escaped(text)}}}"


class _Grid:
    """The cells of one circuit. Each draws the wire on its left. Column 0 has the names, and the last the ends."""

    def __init__(self, figure: Figure) -> None:
        layout, self._figure = Layout(figure, TextPen()), figure
        rows, columns = range(len(figure.tracks)), len(layout.edges) + 1
        self._kinds = [[NO_WIRE] * columns for _ in rows]
        for row, kind, start, end in layout.stretches:
            for column in range(start.last + 2 if start else 1, end.first + 2 if end else columns):
                self._kinds[row][column] = kind
        self._cells = [
            [_WIRES.get(kind, r"\qwbundle{}" if at == 1 else r"\qw") for at, kind in enumerate(row)]
            for row in self._kinds
        ]
        for row, name in figure.names.items():
            self._cells[row][0] = rf"\lstick{{{_escaped(name)}}}" if name and self._kinds[row][1] else ""
        for spot in layout.spots:
            self._draw(spot)

    def text(self) -> str:
        rows = " \\\\\n".join(" & ".join(row) for row in self._cells) or "&"
        notes = "".join(f"% {note}\n" for note in self._figure.notes)
        return f"{notes}\\begin{{quantikz}}\n{rows}\n\\end{{quantikz}}"

    def _draw(self, spot: Spot) -> None:
        element, column = spot.element, spot.first + 1
        if element.shape is Shape.FRAME:
            size = f"wires={spot.bottom - spot.top + 1},steps={spot.last - spot.first + 1}"
            self._cells[spot.top][column] += rf"\gategroup[{size},{_FRAME}]{{{_escaped(element.text)}}}"
        elif element.shape in BOXES or element.shape is Shape.CROSSING:
            self._box(spot, column)
        else:
            for row in element.tracks:
                self._mark(row, column, element.shape)
            if spot.bottom > spot.top and element.shape in (Shape.SWAP, Shape.DOT):
                self._cells[spot.top][column] += rf"\vqw{{{spot.bottom - spot.top}}}"
        for tap in element.taps:
            reach = (spot.top if tap.track < spot.top else spot.bottom) - tap.track
            if tap.classical or self._kinds[tap.track][column] == BIT:
                self._cells[tap.track][column] = rf"\cw{_CLASSICAL_TAPS[tap.role]}\vcw{{{reach}}}"
            else:
                self._cells[tap.track][column] = rf"\{'octrl' if tap.role == '0' else 'ctrl'}{{{reach}}}"

    def _mark(self, row: int, column: int, shape: Shape) -> None:
        if shape is Shape.HEAP:
            self._cells[row][column] = r"\lstick{$\ket{0}$}" if self._kinds[row][column + 1] != BIT else r"\lstick{0}"
        elif self._kinds[row][column] == BIT:
            self._cells[row][column] = r"\gate[cwires={1}]{\oplus}" if shape is Shape.TARGET else r"\cw"
        else:
            self._cells[row][column] = _MARKS[shape]

    def _box(self, spot: Spot, column: int) -> None:
        element, rows = spot.element, range(spot.top, spot.bottom + 1)
        if element.shape is Shape.CROSSING:
            label = (
                r"\times"
                if len(rows) == 2
                else _label(", ".join(f"{a}:{b}" for a, b in zip(element.tracks, element.targets, strict=True)))
            )
        else:
            wires = f" on {', '.join(map(str, element.tracks))}" * bool(ports(element))
            label = _label(element.text + wires)
        options = [f"wires={len(rows)}"]
        for name, kind in (("cwires", BIT), ("nwires", NO_WIRE)):
            if listed := [str(at) for at, row in enumerate(rows, 1) if self._kinds[row][column] == kind]:
                options.append(f"{name}={{{','.join(listed)}}}")
        for row in rows:
            self._cells[row][column] = ""
        self._cells[spot.top][column] = rf"\gate[{','.join(options)}]{{{label}}}"
