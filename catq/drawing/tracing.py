"""From a term to its figure. Only as much of the term is visited as is drawn."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence

from catq.algebra.classical.spelling import spelled
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.boxes import Barrier, Box, Delay, Opaque, Repeat, Subroutine
from catq.algebra.terms.effects import AssertZero, Discard, Heap, If, Measure, MeasureInto, Reset
from catq.algebra.terms.flow import JUMPS, Assign, Switch, While
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import SWAP, Phase, X, Z
from catq.algebra.terms.morphism import Choice, Compose, Id, Morphism, On, Tensor, Wires, as_controlled
from catq.algebra.terms.objects import BIT
from catq.drawing.figure import ENDS, NO_WIRE, WRITES, Element, Figure, Shape, Tap
from catq.drawing.labels import angle_label, counted, gate_label, line_names, number, shown

_TOP = -1
_DEEPEST = 60
"""A part of a term that is nested deeper is drawn as a closed box."""
_VISITS_PER_GATE = 200


def trace(circuit: Morphism, gates: int, unfold: int = 0) -> Figure:
    """The first `gates` elements of a circuit, with `unfold` levels of subroutines open."""
    tracer = _Tracer(gates, unfold + isinstance(circuit, Subroutine))
    inputs = tracer.fresh(circuit.dom.kinds, _TOP)
    kinds, names, notes = dict(tracer.kinds), {track: str(wire) for wire, track in enumerate(inputs)}, []
    cut_short = True
    with contextlib.suppress(_Full):
        if isinstance(circuit, Netlist):
            lines = tracer.begin(circuit, inputs, _TOP)
            names = dict(zip(lines, line_names(circuit), strict=True))
            notes += [f"global phase {angle_label(circuit.phase)}"] if circuit.phase else []
            outputs = tracer.run(circuit, lines, _TOP)
        else:
            outputs = tracer.add(circuit, inputs, _TOP)
        live = set(outputs)
        tracer.cross(outputs, [track for track in tracer.order() if track in live])
        cut_short = False
    if cut_short:
        notes.append(f"cut short: {counted(circuit.size, 'gate')} in all")
    if not tracer.kinds:
        notes.append("no wires")
    return Figure(tracer.order(), kinds, names, tracer.elements, notes, cut_short)


class _Full(Exception):
    """As much has been drawn as was asked for."""


class _Tracer:
    """Methods that draw take the tracks of a node's inputs, and the track under which new ones go.

    They return the tracks of its outputs, and may change the list that they were given.
    """

    def __init__(self, gates: int, unfold: int) -> None:
        self.elements: list[Element] = []
        self.kinds: dict[int, str] = {}
        self._below: dict[int, int | None] = {_TOP: None}
        self._gates, self._visits, self._unfold, self._depth = gates, (gates + 50) * _VISITS_PER_GATE, unfold, 0

    def order(self) -> list[int]:
        tracks, track = [], self._below[_TOP]
        while track is not None:
            tracks.append(track)
            track = self._below[track]
        return tracks

    def fresh(self, kinds: Sequence[str], above: int) -> list[int]:
        """Tracks for new wires, right under `above`. One whose wire has ended is used again."""
        tracks = []
        for kind in kinds:
            track = self._below[above]
            if track is None or self.kinds[track] != NO_WIRE:
                track = len(self.kinds)
                self._below[track], self._below[above] = self._below[above], track
            self.kinds[track], above = kind, track
            tracks.append(track)
        return tracks

    def add(self, node: Morphism, tracks: list[int], above: int) -> list[int]:
        self._visits -= 1
        if self._visits < 0:
            raise _Full
        self._depth += 1
        outputs = self._closed(node, "…", tracks, above) if self._depth > _DEEPEST else self._node(node, tracks, above)
        self._depth -= 1
        return outputs

    def _node(self, node: Morphism, tracks: list[int], above: int) -> list[int]:
        match node:
            case Id():
                pass
            case Compose():
                for part in node.parts:
                    tracks = self.add(part, tracks, above)
            case Tensor():
                return self._beside(node, tracks, above)
            case On():
                inputs = [tracks[wire] for wire in node.wires]
                return node.scatter(tracks, self.add(node.body, inputs, tracks[-1] if tracks else above))
            case Netlist():
                lines = self.begin(node, tracks, above)
                if node.phase:
                    self.add(Phase(node.phase), [], lines[-1] if lines else above)
                return self.run(node, lines, above)
            case Wires():
                self.cross([tracks[source] for source in node.sources], tracks)
            case Heap():
                return self._end(Shape.HEAP, self.fresh(node.wires.kinds, above))
            case Discard() | AssertZero():
                self._end(Shape.GARBAGE if isinstance(node, Discard) else Shape.ASSERTION, tracks)
                return []
            case Choice():
                self._choice(node, tracks)
            case If():
                self._feed_forward(node, tracks)
            case Switch() | While():
                self._flow(node, tracks, above)
            case Assign():
                text = f"{', '.join(f'b{target}' for target in node.targets)} = {spelled(node.value)}"
                self._mark(Element(Shape.GATE, tracks, shown(text), content=node), above)
            case Repeat():
                self._frame(node.body, tracks, above, f"× {number(node.times)}")
            case Subroutine():
                return self._subroutine(node, tracks, above)
            case _:
                self._mark(_leaf(node, tracks), above)
        return tracks

    def _beside(self, node: Tensor, tracks: list[int], above: int) -> list[int]:
        outputs: list[int] = []
        at = 0
        for part in node.parts:
            outputs += self.add(part, tracks[at : at + len(part.dom)], outputs[-1] if outputs else above)
            at += len(part.dom)
        return outputs

    def begin(self, netlist: Netlist, tracks: list[int], above: int) -> list[int]:
        """The track of each line of a netlist, with the heap drawn."""
        given, lines = dict(zip(netlist.frame.inputs, tracks, strict=True)), []
        for line, kind in enumerate(netlist.frame.lines.kinds):
            above = given[line] if line in given else self.fresh(kind, above)[0]
            lines.append(above)
        self._end(Shape.HEAP, [lines[line] for line in netlist.frame.heap])
        return lines

    def run(self, netlist: Netlist, lines: list[int], above: int) -> list[int]:
        """The gates of a netlist, and the ends of its lines."""
        first = netlist.take(range(min(len(netlist.op), self._gates + 1)))
        for op, wires in first.gates():
            outputs = self.add(op, [lines[wire] for wire in wires], lines[-1] if lines else above)
            for wire, track in zip(wires, outputs, strict=True):
                lines[wire] = track
        if len(first.op) < len(netlist.op):
            raise _Full
        self._end(Shape.ASSERTION, [lines[line] for line in netlist.frame.zeros])
        self._end(Shape.GARBAGE, [lines[line] for line in netlist.frame.garbage])
        return [lines[line] for line in netlist.frame.outputs]

    def cross(self, sources: Sequence[int], targets: Sequence[int]) -> None:
        """Move each wire from its source track to its target."""
        if moves := {source: target for source, target in zip(sources, targets, strict=True) if source != target}:
            kinds = dict.fromkeys(moves, NO_WIRE) | {target: self.kinds[source] for source, target in moves.items()}
            self._emit(Element(Shape.CROSSING, list(moves), targets=list(moves.values()), kinds=kinds))

    def _end(self, shape: Shape, tracks: list[int]) -> list[int]:
        for track in tracks:
            self._emit(Element(shape, (track,), kinds={track: self.kinds[track] if shape is Shape.HEAP else NO_WIRE}))
        return tracks

    def _emit(self, element: Element) -> None:
        self.kinds.update(element.kinds)
        self.elements.append(element)

    def _mark(self, element: Element, above: int) -> None:
        """Draw one gate. A gate without wires floats on a track of its own."""
        if self._gates <= 0:
            raise _Full
        self._gates -= 1
        element.tracks = tuple(element.tracks or self.fresh([NO_WIRE], above))
        self._emit(element)

    def _closed(self, node: Morphism, name: str, tracks: list[int], above: int) -> list[int]:
        """A box that shows nothing of its inside. It may end wires, or make new ones."""
        made = self.fresh(node.cod.kinds[len(tracks) :], tracks[-1] if tracks else above)
        outputs = (tracks + made)[: len(node.cod)]
        kinds = dict.fromkeys(tracks, NO_WIRE) | dict(zip(outputs, node.cod.kinds, strict=True))
        self._mark(Element(Shape.SUBROUTINE, tracks + made, name, kinds=kinds, content=node), above)
        return outputs

    def _subroutine(self, node: Subroutine, tracks: list[int], above: int) -> list[int]:
        name = shown(node.name) + "†" * node.inverted
        if self._unfold <= 0:
            return self._closed(node, name, tracks, above)
        self._unfold -= 1
        outputs = self._frame(node.body, tracks, above, name or "''")
        self._unfold += 1
        return outputs

    def _choice(self, node: Choice, tracks: list[int]) -> None:
        pattern, body = as_controlled(node)
        taps = [Tap(track, value) for track, value in zip(tracks, pattern, strict=False)]
        rest = tracks[len(pattern) :]
        if isinstance(body, Choice):
            for branch, value in ((body.then, "1"), (body.otherwise, "0")):
                self._frame(branch, rest[1:], rest[0], taps=[*taps, Tap(rest[0], value)])
        else:
            self._frame(body, rest, taps[-1].track, taps=taps)
            self._tighten()

    def _feed_forward(self, node: If, tracks: list[int]) -> None:
        taps = [Tap(track, value, True) for track, value in zip(tracks, node.pattern, strict=False)]
        rest, above = tracks if node.inclusive else tracks[len(taps) :], taps[-1].track
        self._frame(node.then, rest, above, taps=taps)
        if isinstance(node.otherwise, Id):
            self._tighten()
        elif len(taps) == 1 and not node.inclusive:
            self._frame(node.otherwise, rest, above, taps=[Tap(above, "10"[int(node.pattern)], True)])
        else:
            self._frame(node.otherwise, rest, above, "else")

    def _flow(self, node: Switch | While, tracks: list[int], above: int) -> None:
        """A frame for each block. Its title calls the tested bits b0, b1 and so on, from the top."""
        test, inner = spelled(node.test), list(node.inner(tracks))
        if isinstance(node, While):
            titles = [f"while {test}" if node.most is None else f"while {test}, × {number(node.most)} at most"]
            inner += self.fresh(JUMPS.kinds * node.jumps, tracks[-1] if tracks else above)
            self._end(Shape.HEAP, inner[len(tracks) :])
        else:
            cases = [f"{test} is {' or '.join(map(str, case))}" for case in node.cases]
            titles = [*([f"if {test}"] if node.is_if else cases), "else"]
        for title, block in zip(titles, node.children, strict=True):
            if title != "else" or not isinstance(block, Id):
                wide = block if node.inclusive else Id(node.dom[: node.tested]) @ block
                self._frame(wide, inner if node.inclusive else tracks, above, shown(title))
        self._end(Shape.GARBAGE, inner[len(tracks) :])

    def _frame(
        self, body: Morphism, tracks: list[int], above: int, title: str = "", taps: Sequence[Tap] = ()
    ) -> list[int]:
        """Draw `body` in a frame. If it has as many outputs as inputs, they leave on the tracks of the inputs."""
        if self._gates <= 0:
            raise _Full
        frame = Element(Shape.FRAME, tuple(tracks or self.fresh([NO_WIRE], above)), title, taps)
        self._emit(frame)
        outer, self.elements = self.elements, frame.children
        try:
            outputs = self.add(body, list(tracks), above)
            if len(outputs) != len(tracks):
                return outputs
            self.cross(outputs, tracks)
            return tracks
        finally:
            self.elements = outer

    def _tighten(self) -> None:
        """If the last frame holds one gate, drop it, and put its controls on that gate."""
        frame = self.elements[-1]
        if len(frame.children) != 1:
            return
        (only,) = frame.children
        if only.shape in (Shape.CROSSING, Shape.BARRIER, Shape.FRAME, *ENDS):
            return
        if {tap.track for tap in frame.taps}.isdisjoint(only.touched):
            only.taps = [*frame.taps, *only.taps]
            if only.content == Z and not any(tap.classical for tap in only.taps):
                only.shape = Shape.DOT
            self.elements[-1] = only


def _leaf(node: Morphism, tracks: list[int]) -> Element:
    if node == X:
        return Element(Shape.TARGET, tracks, "X")
    if node == SWAP:
        return Element(Shape.SWAP, tracks, "SWAP")
    if node == Measure:
        return Element(Shape.MEASURE, tracks, "M", kinds={tracks[0]: BIT})
    if node == MeasureInto:
        return Element(Shape.MEASURE, tracks[:1], "M", [Tap(tracks[1], WRITES, True)])
    if node == Reset:
        return Element(Shape.GATE, tracks, "|0⟩")
    if isinstance(node, Gate):
        return Element(Shape.GATE, tracks, gate_label(node), content=node)
    if isinstance(node, Box):
        return Element(Shape.UNKNOWN, tracks, shown(node.name) + "†" * node.inverted, content=node)
    if isinstance(node, Delay):
        return Element(Shape.OPAQUE, tracks, shown(f"delay({node.length} {node.unit})"), content=node)
    if isinstance(node, Barrier):
        return Element(Shape.BARRIER, tracks, shown(node.name))
    return Element(Shape.OPAQUE, tracks, shown(node.name if isinstance(node, Opaque) else repr(node)), content=node)
