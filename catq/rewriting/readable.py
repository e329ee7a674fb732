"""Diagrams as terms that people can read: gates side by side where they can be, and no idle brackets.

>>> from catq import CX, H, Id, T
>>> laid_out(Diagram.of(Id(3) >> H.on(0) >> T.on(2) >> CX.on(2, 0)))
H @ Id(1) @ T >> CX.on(2, 0)
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from catq.algebra.terms.boxes import Box
from catq.algebra.terms.effects import AssertZero, Discard, Heap, If, Measure, MeasureInto
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import Phase
from catq.algebra.terms.morphism import Choice, Id, Morphism, On, as_controlled, compose, rewiring, tensor
from catq.algebra.terms.objects import Ty
from catq.algebra.text.printing import to_text
from catq.checker.diagrams.shapes import Diagram

LONGEST_TERM = 200
_LONGEST_SHOWN = 40
_DEEPEST_TIDIED = 4


def brief(circuit: Morphism, names: Mapping[Morphism, str] | None = None) -> str:
    """A circuit's text for a message, or its size if it is long."""
    if circuit.size > _LONGEST_SHOWN:
        return f"<{circuit.size:,} gates on {circuit.dom.describe()}>"
    boxes = {box: name for box, name in (names or {}).items() if isinstance(box, Box)}
    known = {**(names or {}), **{box.dagger(): f"{name}.dagger()" for box, name in boxes.items()}}
    return known.get(circuit) or to_text(circuit, known)


def tidied(op: Morphism, depth: int = _DEEPEST_TIDIED) -> Morphism:
    """A conditional with its branches laid out, so that `(X >> Id(1)) | Id(1)` is CX again."""
    if not depth or not isinstance(op, Choice | If) or isinstance(as_controlled(op)[1], Gate):
        return op
    branches = [Diagram.of(branch) for branch in op.children]
    inner = [branch._replace(gates=[(tidied(g, depth - 1), lines) for g, lines in branch.gates]) for branch in branches]
    return op.with_children([laid_out(branch) for branch in inner])


def laid_out(diagram: Diagram) -> Morphism:
    """The same diagram as a term, or as a netlist if it is long or holds a phase as a gate, which no term does."""
    diagram = diagram._replace(phase=diagram.phase.reduced())
    if len(diagram.gates) > LONGEST_TERM or any(getattr(op, "row", None) is Phase for op, _ in diagram.gates):
        return diagram.netlist()
    frame, measured = diagram.frame, _plain_measurements(diagram)
    place = {line: number for number, line in enumerate(frame.outputs)}
    heap = sorted((line for line in frame.heap if line not in measured), key=lambda line: place.get(line, len(place)))
    row, kinds = [*frame.inputs, *heap], frame.lines.pick
    parts = [_beside(Id(kinds(frame.inputs)), Heap(kinds(heap)))] if heap else []
    layers = _Layers(parts, kinds(row))
    for op, lines in diagram.gates:
        if op == MeasureInto and lines[1] not in row:
            layers.add(Measure, [row.index(lines[0])])
            row[row.index(lines[0])] = lines[1]
        else:
            layers.add(op, [row.index(line) for line in lines])
    if diagram.phase:
        layers.add(Phase(diagram.phase), [])
    layers.finish()
    garbage = [line for line in frame.garbage if line in row]
    if (ends := [*frame.outputs, *frame.zeros, *garbage]) != row:
        parts.append(rewiring([row.index(line) for line in ends], kinds(row)))
    if frame.zeros or garbage:
        parts.append(_beside(Id(kinds(frame.outputs)), AssertZero(kinds(frame.zeros)), Discard(kinds(garbage))))
    return compose(*(parts or [Id(kinds(row))]))


def _plain_measurements(diagram: Diagram) -> set[int]:
    """The new bits that are first written by measuring a qubit that is then discarded."""
    left = Counter(line for _, lines in diagram.gates for line in lines)
    blank, garbage, found = set(diagram.frame.heap), set(diagram.frame.garbage), set()
    for op, lines in diagram.gates:
        left.subtract(lines)
        if op == MeasureInto and lines[1] in blank and lines[0] in garbage and not left[lines[0]]:
            found.add(lines[1])
        blank.difference_update(lines)
    return found


def _beside(*parts: Morphism) -> Morphism:
    return tensor(*(part for part in parts if part.dom or part.cod or part.size))


class _Layers:
    """Gathers gates on neighbouring wires into products, and appends each to `parts` when it is full."""

    def __init__(self, parts: list[Morphism], row: Ty) -> None:
        self._parts, self._row = parts, row
        self._layer: list[tuple[int, Morphism]] = []
        self._busy: set[int] = set()

    def add(self, op: Morphism, wires: list[int]) -> None:
        start = wires[0] if wires else len(self._row)
        is_block = wires == list(range(start, start + len(wires)))
        if not is_block or self._busy.intersection(wires):
            self.finish()
        if is_block:
            self._layer.append((start, op))
            self._busy.update(wires)
        else:
            self._parts.append(On(op, wires, self._row))

    def finish(self) -> None:
        if self._layer:
            pieces, end = [], 0
            for start, op in sorted(self._layer, key=lambda placed: placed[0]):
                pieces += [Id(self._row[end:start]), op]
                end = start + len(op.dom)
            self._parts.append(_beside(*pieces, Id(self._row[end:])))
            self._row, self._layer, self._busy = self._parts[-1].cod, [], set()
