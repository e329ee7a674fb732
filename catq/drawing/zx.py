"""The ZX view: PyZX makes the diagram and places its spiders, and it is drawn here, so it needs no plotting library."""

from __future__ import annotations

import math
from collections import Counter
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from catq.algebra.netlists.expansion import flatten
from catq.algebra.netlists.framing import final_measurements, renumbered
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.terms.angles import pi
from catq.algebra.terms.boxes import Barrier
from catq.algebra.terms.morphism import Morphism
from catq.drawing.canvas import FAINT, INK, LETTER, PAPER, Patch, caption, stacked, tag, words
from catq.drawing.labels import angle_label, counted, line_names, shown
from catq.formats.zx import to_pyzx
from catq.support.errors import CatqError
from catq.support.limits import require

_MOST_UNFOLDED = 5_000_000
_STEP, _PITCH, _MARGIN = 40, 48, 24
_FILLS = {"Z": "#c9f2c7", "X": "#ff9d94"}
_HADAMARD = {"stroke": "#2b7fff", "stroke_dasharray": "4 3"}


class Vertex(NamedTuple):
    """`kind` is "Z", "X", "in" or "out". `text` is a spider's phase, or the name of a wire."""

    kind: str
    text: str
    column: int
    row: int


class Diagram(NamedTuple):
    vertices: list[Vertex]
    edges: list[tuple[int, int, bool]]
    """Two vertices, the left one first, and whether a Hadamard gate is between them."""
    notes: list[str]


def diagram(circuit: Morphism, reduced: bool, gates: int, wires: int) -> Diagram:
    """The start of a unitary circuit, or the whole of it after PyZX's `full_reduce`."""
    import pyzx

    require(circuit.size, _MOST_UNFOLDED, "gates for a ZX view")
    whole, notes = flatten(circuit), []
    if whole.cod.bits:
        whole, notes = _before_measuring(whole), ["the final measurements are left out"]
    if not whole.is_unitary:
        raise CatqError("only a unitary circuit has a ZX view, and this one has bits, heap, garbage or measurements")
    if whole.frame.inputs != tuple(range(whole.width)):
        whole = renumbered(whole, whole.frame.inputs)
    part, lines, taken = _start(whole, gates, wires)
    if taken < len(whole.op) or len(lines) < whole.width:
        size = f"{counted(len(whole.op), 'gate')} on {counted(whole.width, 'wire')}"
        if reduced:
            raise CatqError(f"only a whole circuit can be reduced, and this has {size}; allow more gates and wires")
        notes.append(f"cut short: {size} in all")
    graph = to_pyzx(part).to_graph()
    if reduced:
        pyzx.full_reduce(graph)
        graph.normalize()
    names = line_names(whole)
    return _read(graph, [names[line] for line in lines], notes)


def _before_measuring(whole: Netlist) -> Netlist:
    """The gates on the qubits, if the bits do no more than take their final measurements. Else the whole."""
    gates, frame = whole.take(np.flatnonzero(~final_measurements(whole))), whole.frame
    qubits = tuple(range(frame.lines.qubits))
    if frame.inputs != qubits or frame.outputs[: len(qubits)] != qubits or any(op.dom.bits for op in gates.ops):
        return whole
    return gates.but(frame=Frame.plain(len(qubits)))


def _start(whole: Netlist, gates: int, wires: int) -> tuple[Netlist, list[int], int]:
    """As many gates as there is room for, without barriers; the lines that they are on; and how many they are."""
    lines, chosen = set(range(whole.width) if whole.width <= wires else ()), []
    for op, touched in whole.take(range(min(gates, len(whole.op)))).gates():
        if not isinstance(op, Barrier) and len(lines.union(touched)) > wires:
            break
        chosen.append((op, touched))
        lines.update(() if isinstance(op, Barrier) else touched)
    place = {line: index for index, line in enumerate(sorted(lines))}
    placed = [op.on(*map(place.__getitem__, touched)) for op, touched in chosen if not isinstance(op, Barrier)]
    complete = len(chosen) == len(whole.op) and len(lines) == whole.width
    return Netlist(len(lines), placed, outputs=whole.frame.outputs if complete else None), sorted(lines), len(chosen)


def _read(graph: Any, names: list[str], notes: list[str]) -> Diagram:
    """PyZX's places, with the empty columns closed up, and with no two vertices at one place."""
    from pyzx import EdgeType, VertexType

    ends = {
        v: (kind, name)
        for kind, side in (("in", graph.inputs()), ("out", graph.outputs()))
        for v, name in zip(side, names, strict=True)
    }
    order = sorted(graph.vertices(), key=lambda v: (graph.row(v), graph.qubit(v)))
    taken: Counter[tuple[float, float]] = Counter()
    places = {}
    for v in order:
        places[v] = graph.row(v), taken[graph.row(v), graph.qubit(v)]
        taken[graph.row(v), graph.qubit(v)] += 1
    columns = {place: column for column, place in enumerate(sorted(set(places.values())))}
    rows = {qubit: row for row, qubit in enumerate(sorted({graph.qubit(v) for v in order}))}
    vertices = []
    for v in order:
        kind, text = ends.get(v) or ("X" if graph.type(v) == VertexType.X else "Z", _phase(graph.phase(v)))
        vertices.append(Vertex(kind, text, columns[places[v]], rows[graph.qubit(v)]))
    index = {v: at for at, v in enumerate(order)}
    pairs = (
        (sorted(index[v] for v in graph.edge_st(e)), graph.edge_type(e) == EdgeType.HADAMARD) for e in graph.edges()
    )
    return Diagram(vertices, sorted((a, b, hadamard) for (a, b), hadamard in pairs), notes)


def _phase(phase: Any) -> str:
    if not isinstance(phase, int | Fraction):
        return shown(str(phase), 12)
    return angle_label(pi * (phase - 2 if phase > 1 else phase)) if phase else ""


def zx_text(found: Diagram) -> str:
    """Each vertex, and its neighbours further on."""
    names = [f"{v.kind} {v.text}" if v.kind not in _FILLS else f"{v.kind}{at}" for at, v in enumerate(found.vertices)]
    links: list[list[str]] = [[] for _ in names]
    for a, b, hadamard in found.edges:
        links[a].append(f"{'┄' if hadamard else '─'} {names[b]}")
    heads = [
        f"{name}({v.text})" if v.kind in _FILLS and v.text else name
        for name, v in zip(names, found.vertices, strict=True)
    ]
    width = max(map(len, heads), default=0)
    lines = [f"{head:{width}}  {'  '.join(each)}".rstrip() for head, each in zip(heads, links, strict=True)]
    return "\n".join([*lines, "", *(f"({note})" for note in ["┄ is a Hadamard edge", *found.notes])])


def zx_patch(found: Diagram, width: int) -> Patch:
    """Folds of `width` characters. Each is a window on the one diagram."""
    vertices = found.vertices
    inputs, taken = [v for v in vertices if v.kind == "in"], {(v.column, v.row) for v in vertices}
    step = max([_STEP, *(6 * len(v.text) + 10 for v in vertices if v.kind in _FILLS)])
    margin = LETTER * max([0, *(len(v.text) for v in inputs)]) + 8
    count, height = 1 + max([0, *(v.column for v in vertices)]), _MARGIN + max([0, *map(_y, vertices)])
    span, folds = max(2, (width * LETTER - margin) // step), []
    names = "".join(words(margin - 8, _y(v), v.text, "end", FAINT, 12) for v in inputs)
    edges = [(vertices[a], vertices[b], hadamard) for a, b, hadamard in found.edges]
    for start in range(0, count, span):
        stop = min(start + span, count)
        markup = [_edge(a, b, h, step, taken) for a, b, h in edges if a.column < stop and b.column >= start]
        markup += [_spider(v, step) for v in vertices if start <= v.column < stop]
        length = (stop - start) * step
        view = f"{(start - 0.5) * step} 0 {length} {height}"
        window = tag("svg", "".join(markup), x=margin, width=length, height=height, viewBox=view)
        folds.append(Patch(window + names, margin + length, height))
    return stacked([*folds, *map(caption, found.notes)], 14)


def _y(vertex: Vertex) -> int:
    return _MARGIN + _PITCH * vertex.row


def _edge(a: Vertex, b: Vertex, hadamard: bool, step: int, taken: set[tuple[int, int]]) -> str:
    """An edge that would run through another spider is bent."""
    across, down = b.column - a.column, b.row - a.row
    stops = math.gcd(across, down)
    passed = ((a.column + across * at // stops, a.row + down * at // stops) for at in range(1, stops))
    x, y = (a.column + b.column) * step // 2, (_y(a) + _y(b)) // 2
    line = "L" if taken.isdisjoint(passed) else f"Q{x} {y + 36} " if across > abs(down) else f"Q{x + 36} {y} "
    return tag("path", d=f"M{a.column * step} {_y(a)}{line}{b.column * step} {_y(b)}", **_HADAMARD if hadamard else {})


def _spider(vertex: Vertex, step: int) -> str:
    x, y = vertex.column * step, _y(vertex)
    if vertex.kind not in _FILLS:
        return tag("circle", cx=x, cy=y, r=2, fill=INK)
    phase = words(x, y - 16, vertex.text, size=10, stroke=PAPER, stroke_width=4, paint_order="stroke")
    return tag("circle", cx=x, cy=y, r=8, fill=_FILLS[vertex.kind]) + phase
