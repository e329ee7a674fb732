"""From tracks to numbered rows. The wires for which there is no room are gathered into one last row."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from catq.algebra.terms.bundles import bundle
from catq.drawing.figure import BOXES, ENDS, Element, Figure, Shape, every
from catq.drawing.labels import number

_WIRING = (*ENDS, Shape.BARRIER, Shape.CROSSING, Shape.FRAME)


def in_rows(figure: Figure, most: int, among: Sequence[Figure] = ()) -> Figure:
    """The figure on the tracks 0, 1, ..., with `most` wires apart: those that are lit, or else used first.

    Figures that are each given all of them as `among` show the same wires.
    """
    elements = (each for other in among or [figure] for each in every(other.elements) if each.shape not in _WIRING)
    busy = (track for gate in sorted(elements, key=lambda each: not each.lit) for track in gate.touched)
    wanted = filter(set(figure.tracks).__contains__, dict.fromkeys(itertools.chain(busy, figure.tracks)))
    chosen = set(itertools.islice(wanted, most))
    hidden = len(figure.tracks) - len(chosen)
    kept = figure.tracks if hidden <= 1 else [track for track in figure.tracks if track in chosen]
    rows = {track: row for row, track in enumerate(kept)}
    kinds = {row: figure.kinds[track] for track, row in rows.items() if track in figure.kinds}
    names = {row: figure.names.get(track, "") for track, row in rows.items()}
    notes = figure.notes
    if hidden > 1:
        kinds[len(rows)], names[len(rows)] = bundle(0).kinds, f"{number(hidden)} more"
        notes = [*notes, f"the last row stands for {number(hidden)} wires, and gates on those alone are left out"]
    return Figure(range(len(names)), kinds, names, list(_moved(figure.elements, rows)), notes, figure.cut_short)


def _moved(elements: Iterable[Element], rows: dict[int, int]) -> Iterator[Element]:
    for element in elements:
        if any(track in rows for inner in every([element]) for track in inner.touched):
            yield _on_rows(element, rows)


def _on_rows(element: Element, rows: dict[int, int]) -> Element:
    last = len(rows)
    tracks = list(dict.fromkeys(rows.get(track, last) for track in element.tracks))
    targets = [rows.get(track, last) for track in element.targets]
    taps = {tap._replace(track=rows.get(tap.track, last)): None for tap in element.taps}
    kinds = {rows[track]: kind for track, kind in element.kinds.items() if track in rows}
    result = replace(
        element, tracks=tracks, targets=targets, kinds=kinds, children=list(_moved(element.children, rows))
    )
    if element.shape is Shape.CROSSING and last in tracks + targets:
        return replace(result, shape=Shape.SUBROUTINE, tracks=sorted({*tracks, *targets}), targets=(), text="Wires")
    result.taps = [tap for tap in taps if tap.track != last or last not in tracks]
    if element.shape in BOXES and last in tracks and len(tracks) < len(element.tracks):
        result.tracks = sorted(tracks)
    return result
