"""`draw`, and the picture that it returns."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, Literal

from catq.checker.proof import Proof
from catq.drawing import zx
from catq.drawing.canvas import Patch, document
from catq.drawing.equations import law_figures, proof_figures
from catq.drawing.labels import counted
from catq.drawing.latex import to_latex
from catq.drawing.rows import in_rows
from catq.drawing.svg import equation, to_patch
from catq.drawing.text import to_text
from catq.drawing.tracing import trace
from catq.formats import as_morphism
from catq.support.arguments import whole
from catq.support.errors import CatqError
from catq.support.files import PathLike, write_atomic
from catq.support.limits import MAX_GATES, MAX_WIRES

View = Literal["circuit", "zx", "zx-reduced"]
VIEWS = ("circuit", "zx", "zx-reduced")
_FORMATS = {".svg": "svg", ".tex": "latex", ".txt": "text"}
GATES, WIRES, SVG_WIDTH = 300, 32, 120


class Picture:
    """What `draw` returns. It prints as text, and shows itself as SVG in a notebook."""

    def __init__(
        self,
        text: Callable[[int], str],
        patch: Callable[[int], Patch],
        title: str,
        width: int | None,
        latex: Callable[[], str] | None = None,
    ) -> None:
        self._text, self._patch, self._title, self._width = text, patch, title, width
        self._latex = latex

    @cached_property
    def text(self) -> str:
        return self._text(self._width or shutil.get_terminal_size((100, 24)).columns)

    @cached_property
    def svg(self) -> str:
        """A whole SVG document, which can also stand inside HTML."""
        return document(self._patch(self._width or SVG_WIDTH), self._title)

    @cached_property
    def latex(self) -> str:
        """A whole LaTeX document. Its `quantikz` environments can be copied into another."""
        if self._latex is None:
            raise CatqError("LaTeX shows circuits and not ZX diagrams; save this picture as SVG")
        return self._latex()

    def save(self, path: PathLike) -> None:
        """Write a file whose name ends in .svg, .tex or .txt."""
        write_atomic(path, getattr(self, picture_format(path)) + "\n")

    def __repr__(self) -> str:
        return self.text

    def _repr_svg_(self) -> str:
        return self.svg


def picture_format(path: PathLike) -> str:
    """Which of "svg", "latex" and "text" the name of a file asks for."""
    suffix = os.path.splitext(path)[1].lower()
    if suffix not in _FORMATS:
        raise CatqError(
            f"{os.fspath(path)}: a picture is written as SVG, LaTeX or text, so name a .svg, .tex or .txt file"
        )
    return _FORMATS[suffix]


def draw(
    circuit: Any,
    view: View = "circuit",
    *,
    unfold: int = 0,
    width: int | None = None,
    gates: int | None = GATES,
    wires: int | None = WIRES,
) -> Picture:
    """A picture of a morphism, a Qiskit circuit or the file at a path; or of a law, a calculation or a proof.

    `view` is "circuit", "zx" for PyZX's diagram, or "zx-reduced" for that diagram after `full_reduce`.
    `unfold` opens that many levels of subroutines. The picture wraps at `width` characters, by default the terminal's
    for text. It is cut short after `gates` gates and shows `wires` wires apart; None means all.

    >>> from catq import CX, H, Id
    >>> draw(H @ Id(1) >> CX)
    0 ──┤H├──●──
             │
    1 ───────⊕──
    """
    if view not in VIEWS:
        raise CatqError(f"the view is one of {', '.join(VIEWS)}, not {view!r}")
    gates, wires = MAX_GATES if gates is None else gates, MAX_WIRES if wires is None else wires
    counts = {
        "unfold": (unfold, 0),
        "gates": (gates, 1),
        "wires": (wires, 1),
        "width": (20 if width is None else width, 20),
    }
    for name, (value, least) in counts.items():
        whole(value, name, least)
    if view == "circuit" and (picture := _equation(circuit, int(gates), int(wires), int(unfold), width)):
        return picture
    circuit = as_morphism(circuit)
    title = f"A circuit of {counted(circuit.size, 'gate')}"
    if view == "circuit":
        figure = in_rows(trace(circuit, int(gates), int(unfold)), int(wires))
        return Picture(partial(to_text, figure), partial(to_patch, figure), title, width, partial(to_latex, [figure]))
    found = zx.diagram(circuit, view == "zx-reduced", int(gates), int(wires))
    return Picture(lambda _: zx.zx_text(found), partial(zx.zx_patch, found), f"{title}, as a ZX diagram", width)


def _equation(thing: Any, gates: int, wires: int, unfold: int, width: int | None) -> Picture | None:
    """The picture of a law, a calculation or a proof. Whoever has one of the first two has imported the rewriter."""
    rewriting = sys.modules.get("catq.rewriting")
    if rewriting and isinstance(thing, rewriting.Calculation):
        thing = thing.proof
    if isinstance(thing, Proof):
        (figures, reasons), title = proof_figures(thing, gates, wires, unfold), "A calculation"
    elif rewriting and isinstance(thing, rewriting.Law):
        figures, reasons, title = law_figures(thing, gates, wires, unfold), [], f"The law {thing.name}"
    else:
        return None

    def text(columns: int) -> str:
        signs = ["", *(f"\n\n= {reason}".rstrip() + "\n\n" for reason in reasons or [""] * len(figures[1:]))]
        return "".join(sign + to_text(figure, columns) for sign, figure in zip(signs, figures, strict=True))

    return Picture(text, partial(equation, figures), title, width, partial(to_latex, figures, reasons))
