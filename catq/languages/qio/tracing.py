"""From a program to one circuit. Where Python looks at a measured bit, both paths are run, and they become an `If`."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from typing import Any

from catq.algebra.netlists.conversion import Builder
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.terms.effects import If
from catq.algebra.terms.morphism import Id, Morphism
from catq.algebra.terms.objects import BIT, QUBIT, Ty
from catq.languages.qio.data import QInt, Qubit, allocate, distinct, leaves, numbered, qubits_of, violation
from catq.languages.qio.programs import Event, Measured, Path, Wire
from catq.support.errors import LimitError

_MOST_PATHS = 4096
_MOST_FORKS = 40


def to_netlist(events: Sequence[Event], inputs: Sequence[Wire], outputs: Sequence[Wire]) -> Netlist:
    """The lines are the qubits, the ancillas and the bits. Wires that are no inputs start as 0."""
    wires = sorted({*inputs, *outputs, *(wire for event in events for wire in event.wires)})
    qubits, spare = sum(not wire.classical for wire in wires), max((event.ancillas for event in events), default=0)
    line = {wire: place + spare * wire.classical for place, wire in enumerate(wires)}
    lines, ancillas = Ty(QUBIT * (qubits + spare) + BIT * (len(wires) - qubits)), range(qubits, qubits + spare)
    builder = Builder(lines)
    for event in events:
        builder.add(event.op, [*(line[wire] for wire in event.wires), *ancillas[: event.ancillas]])
    starts, ends = (tuple(line[wire] for wire in side) for side in (inputs, outputs))
    return builder.finish().but(frame=Frame(lines, starts, ends, tuple(ancillas)))


def circuit(program: Callable[..., Any], *inputs: Any, bits: int | None = None) -> Morphism:
    """The circuit of a program. Each of `inputs` is a value that gives the shape of a quantum argument.

    The outputs are the qubits and the measured bits that the program returns, and all else is garbage.
    """
    tracer = _Tracer(program, inputs, bits)
    events = tracer.events_after([])
    wires = [Wire(False, number) for number in range(len(qubits_of(tracer.arguments)))]
    return to_netlist(events, wires, [item for item in tracer.returned or () if isinstance(item, Wire)])


class _Tracer:
    def __init__(self, program: Callable[..., Any], inputs: Sequence[Any], bits: int | None) -> None:
        names = [*inspect.signature(program).parameters, *(f"input{place}" for place in range(len(inputs)))]
        self.arguments = [allocate(value, bits, numbered(name))[0] for value, name in zip(inputs, names, strict=False)]
        self.returned: list[Any] | None = None
        self._program, self._paths = program, 0

    def events_after(self, answers: list[bool]) -> list[Event]:
        """All that follows the forks that have these answers."""
        events, forks = self._follow(answers)
        end, tail = len(events), list[Event]()
        for index in reversed(range(len(answers), len(forks))):
            at, bit = forks[index]
            then = self.events_after([*answers, *[False] * (index - len(answers)), True])
            end, tail = at, _joined(bit, then, events[at:end] + tail)
        return events[forks[len(answers) - 1][0] if answers else 0 : end] + tail

    def _follow(self, answers: list[bool]) -> tuple[list[Event], list[tuple[int, Wire]]]:
        """Run the program with these answers, and then False. Gives its events, and the place and bit of each fork."""
        forks: list[tuple[int, Wire]] = []
        self._paths += 1

        def ask(path: Path, bits: list[Wire]) -> list[bool]:
            start = len(forks)
            forks.extend((len(path.events), bit) for bit in bits)
            if len(forks) > _MOST_FORKS or self._paths > _MOST_PATHS:
                cause = f"a circuit may fork on {_MOST_FORKS} measured bits in a row, and into {_MOST_PATHS} paths"
                place = violation(cause)
                raise LimitError(f"{cause}; `apply(u, when=bit)` does not fork", place.source, place.line)
            return [index < len(answers) and answers[index] for index in range(start, len(forks))]

        path = Path(ask)
        path.admit(qubits_of(self.arguments))
        returned = _outputs(path, path.follow(self._program, self.arguments))
        if self.returned is not None and returned != self.returned:
            raise violation("a circuit needs the same outputs on every path: return qubits and results as they are")
        self.returned = returned
        return path.events, forks


def _outputs(path: Path, result: Any) -> list[Any]:
    """The wires of a result, and its plain values."""
    items: list[Any] = []
    for leaf in leaves(result):
        if isinstance(leaf, Qubit | QInt):
            items += map(path.wire, distinct(leaf))
        else:
            items += leaf._wires if isinstance(leaf, Measured) else [leaf]
    wires = [item for item in items if isinstance(item, Wire)]
    if len(set(wires)) < len(wires):
        raise violation("the program returns a qubit or a measured bit twice")
    return items


def _joined(bit: Wire, then: list[Event], otherwise: list[Event]) -> list[Event]:
    """An `If` for what the two paths do differently, and then the end that they have in common."""
    common = 0
    while common < min(len(then), len(otherwise)) and then[-1 - common] == otherwise[-1 - common]:
        common += 1
    branches, end = [path[: len(path) - common] for path in (then, otherwise)], then[len(then) - common :]
    if not (events := branches[0] + branches[1]):
        return end
    used = {wire for event in events for wire in event.wires}
    wires, spare = sorted(used, key=lambda wire: (wire != bit, wire)), max(event.ancillas for event in events)
    line, ty = (
        {wire: place for place, wire in enumerate(wires)},
        Ty("".join(BIT if w.classical else QUBIT for w in wires)),
    )

    def branch(path: list[Event]) -> Morphism:
        builder = Builder(ty @ spare)
        for event in path:
            builder.add(event.op, [*(line[wire] for wire in event.wires), *range(len(ty), len(ty) + event.ancillas)])
        return builder.finish() if path else Id(ty @ spare)

    op = If(branch(branches[0]), branch(branches[1]), inclusive=bit in used)
    return [Event(op, tuple(wires if bit in used else [bit, *wires]), spare), *end]
