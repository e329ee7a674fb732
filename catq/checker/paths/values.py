"""Following basis states through a circuit: each line holds a Boolean function of some variables.

There is a variable for each input, and for each wire that comes out of an *event*: an op that does not take
basis states to basis states. A path gives each variable a value. Its amplitude is the product of one matrix
entry for each event, times a phase, and two paths interfere where they agree on all that has *leaked* into
measurements and garbage. So the events, phases, leaks, assertions and outputs fix the channel between them,
whichever lines the values travel on.

>>> from catq import CCX, Netlist
>>> from catq.checker.paths.booleans import Formulas
>>> values = Values(Netlist(3, inputs=[0, 1]).frame, Formulas())
>>> for _ in range(2):
...     values.apply(CCX, (0, 1, 2))
...     print([values.known(line) for line in range(3)])
[None, None, None]
[None, None, 0]
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from catq.algebra.netlists.netlist import Frame
from catq.algebra.terms.angles import Angle
from catq.algebra.terms.effects import MeasureInto, Reset
from catq.algebra.terms.gates import H
from catq.algebra.terms.morphism import Morphism
from catq.algebra.terms.objects import BIT
from catq.checker.paths.booleans import Booleans, Function
from catq.checker.paths.moves import FLIP, MIX, TURN, Move, moves

_Event = tuple[Morphism | None, Function, tuple[Function, ...]]
"""An op, the condition under which it acts, and the values that go in."""


class Values:
    """What is known of every path through the gates so far."""

    def __init__(self, frame: Frame, booleans: Booleans) -> None:
        self.booleans = booleans
        self.on: list[Function] = [booleans.zero] * len(frame.lines)
        for place, line in enumerate(frame.inputs):
            self.on[line] = booleans.variable(place)
        self.leaked = {self.on[line] for line in frame.inputs if frame.lines.kinds[line] == BIT}
        self.events: Counter[_Event] = Counter()
        self.turns: Counter[tuple[Function, Angle]] = Counter()
        """How many times the phase has turned by each angle where each function is 1."""
        self._unread: dict[int, tuple[_Event, int]] = {}  # Lines whose last gate is H: its event and occurrence.

    def known(self, line: int) -> int | None:
        """The value of a line, if it is the same on every path."""
        value = self.on[line]
        return 0 if value == self.booleans.zero else 1 if value == self.booleans.one else None

    def literal(self, line: int, value: int) -> Function:
        """The function that is 1 where a line has this value."""
        return self.on[line] if value else self.booleans.xor(self.on[line], self.booleans.one)

    def condition(self, controls: Iterable[tuple[int, int]], lines: Sequence[int]) -> Function:
        """The function that is 1 where each port among `lines` has its value."""
        return self.booleans.all([self.literal(lines[port], value) for port, value in controls])

    def apply(self, op: Morphism, lines: Sequence[int]) -> None:
        """Follow one gate of a flat netlist."""
        if (own := moves(op)) is None:
            self._effect(op, lines)
        for move in own or ():
            if (condition := self.condition(move.controls, lines)) != self.booleans.zero:
                self._move(move, condition, lines)

    def _move(self, move: Move, condition: Function, lines: Sequence[int]) -> None:
        kind, controls, targets, angle, body = move
        if kind == MIX and condition == self.booleans.one and body == H:
            self._hadamard(lines[targets[0]])
            return
        if self._unread:
            self._read(lines[port] for port in (*targets, *(port for port, _ in controls)))
        if kind == TURN:
            self.turns[condition, angle] += 1
        elif kind == FLIP:
            line = lines[targets[0]]
            self.on[line] = self.booleans.xor(self.on[line], condition)
        else:
            self._event(body, condition, [lines[port] for port in targets])

    def _read(self, lines: Iterable[int]) -> None:
        for line in lines:
            self._unread.pop(line, None)

    def _hadamard(self, line: int) -> None:
        """Two in a row are none. Only the last occurrence of an event is taken back, so that names stay distinct."""
        event, occurrence = self._unread.pop(line, (None, 0))
        if event and self.events[event] == occurrence:
            self.events[event] -= 1
            (self.on[line],) = event[2]
        else:
            event = self._event(H, self.booleans.one, [line])
            self._unread[line] = event, self.events[event]

    def _effect(self, op: Morphism, lines: Sequence[int]) -> None:
        self._read(lines)
        if op in (MeasureInto, Reset):
            self.leaked.update(self.on[line] for line in lines)
            self.on[lines[-1]] = self.booleans.zero if op == Reset else self.on[lines[0]]
        else:
            self._event(op, self.booleans.one, lines)

    def _event(self, body: Morphism | None, condition: Function, lines: Sequence[int]) -> _Event:
        """Its variables are named by all that its matrix entry depends on, and by how often that has occurred."""
        event = body, condition, tuple(self.on[line] for line in lines)
        self.events[event] += 1
        for port, line in enumerate(lines):
            self.on[line] = self.booleans.variable((event, self.events[event], port))
        return event
