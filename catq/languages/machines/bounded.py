"""A Turing machine with a bounded tape and a bounded number of steps, as a classical circuit.

Each tape is a ring that turns under its head, so a rule reads fixed wires. A mark on position 0 turns
with it and says where the head is. A step sets a flag for the rule that applies, acts under that flag,
and leaves the flags as garbage: they are Bennett's history.
"""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Sequence
from typing import TypeVar

from catq.algebra.netlists.conversion import Builder
from catq.algebra.terms.boxes import Repeat, Subroutine
from catq.algebra.terms.gates import CSWAP, CX, X
from catq.algebra.terms.morphism import Morphism
from catq.languages.machines.turing import BLANK, Configuration, Rule, Start, Tape, TuringMachine, rules_of
from catq.semantics.truth import TruthTable
from catq.support.arguments import whole
from catq.support.errors import CatqError
from catq.support.limits import MAX_WIRES, require

_Item = TypeVar("_Item", bound=Hashable)


class BoundedMachine:
    """A Turing machine as a `circuit`, from a configuration on `cells` positions to the one `steps` steps later.

    A machine that has halted stays as it is, and so does one whose rule would move a head off its tape.
    """

    circuit: Morphism

    def __init__(self, machine: TuringMachine, cells: int, steps: int) -> None:
        self.machine, self.cells = machine, whole(cells, "the number of cells", 1)
        self.steps = whole(steps, "the number of steps")
        rules = rules_of(machine)
        self._states = _codes([machine.start, *(state for rule in rules for state in (rule.state, rule.next))])
        self._symbols = _codes([BLANK, *(s for rule in rules for a in rule.actions for s in (a.read, a.write))])
        self._state_bits, self._cell_bits = len(self._states[machine.start]), 1 + len(self._symbols[BLANK])
        self._width = self._state_bits + machine.tapes * self.cells * self._cell_bits
        require(self._width, MAX_WIRES, "wires")
        self.circuit = Repeat(Subroutine("step", self._step(rules)), self.steps)

    def encode(self, start: Start) -> str:
        """The bits of a configuration: its state, then, for each tape from its head on, each cell's mark and symbol."""
        configuration = self.machine.configuration(start)
        if not self._fits(configuration):
            raise CatqError(f"the configuration {configuration} does not fit on the positions 0 to {self.cells - 1}")
        try:
            bits = [self._states[configuration.state]]
            for tape in configuration.tapes:
                for position in (*range(tape.head, self.cells), *range(tape.head)):
                    bits += ["01"[position == 0], self._symbols[tape.cells.get(position, BLANK)]]
        except KeyError as unknown:
            raise CatqError(f"no rule of the machine has the state or symbol {unknown}") from None
        return "".join(bits)

    def decode(self, bits: str) -> Configuration:
        """The configuration that these bits spell."""
        states, symbols = ({code: name for name, code in codes.items()} for codes in (self._states, self._symbols))
        try:
            tapes = []
            for tape in range(self.machine.tapes):
                ring = [bits[cell.start : cell.stop] for cell in self._ring(tape)]
                (origin,) = (at for at, cell in enumerate(ring) if cell[0] == "1")
                written = [symbols[cell[1:]] for cell in ring[origin:] + ring[:origin]]
                tapes.append(Tape({at: str(s) for at, s in enumerate(written) if s != BLANK}, -origin % self.cells))
            return Configuration(states[bits[: self._state_bits]], tuple(tapes))
        except (LookupError, ValueError):
            raise CatqError(f"the bits {bits!r} spell no configuration of this machine") from None

    def run(self, start: Start) -> Configuration:
        """What the circuit makes of a configuration."""
        columns, _ = TruthTable()(self.circuit).run([int(bit) for bit in self.encode(start)], 1)
        return self.decode("".join(map(str, columns)))

    def agrees_on(self, start: Start) -> bool:
        """Does the circuit give what running the machine gives, within the same bounds?"""
        reached = self.run(start)
        *_, last = itertools.takewhile(self._fits, itertools.islice(self.machine.trace(start), self.steps + 1))
        return reached == last

    def _fits(self, configuration: Configuration) -> bool:
        return all(0 <= at < self.cells for tape in configuration.tapes for at in (tape.head, *tape.cells))

    def _ring(self, tape: int) -> list[range]:
        """The wires of each cell, from the one under the head. The first of each is its mark."""
        size = self._cell_bits
        first = self._state_bits + tape * self.cells * size
        return [range(start, start + size) for start in range(first, first + self.cells * size, size)]

    def _step(self, rules: Sequence[Rule]) -> Morphism:
        builder = Builder(self._width)
        flags = builder.heap(len(rules))
        for rule, flag in zip(rules, flags, strict=True):
            condition = self._condition(rule)
            builder.gate(X.controlled("".join(condition.values())), [*condition, flag])
        for rule, flag in zip(rules, flags, strict=True):
            for line in self._changed(rule):
                builder.gate(CX, [flag, line])
        for tape, move in itertools.product(range(self.machine.tapes), (1, -1)):
            if moving := [flag for rule, flag in zip(rules, flags, strict=True) if rule.actions[tape].move == move]:
                _turn(builder, self._ring(tape)[::move], moving)
        return builder.finish()

    def _condition(self, rule: Rule) -> dict[int, str]:
        """The value of each wire that the rule reads. It moves only if the mark shows that there is room."""
        wanted = dict(enumerate(self._states[rule.state]))
        for tape, (read, _, move) in enumerate(rule.actions):
            ring = self._ring(tape)
            if read is not None:
                wanted.update(zip(ring[0][1:], self._symbols[read], strict=True))
            if move:
                wanted[ring[max(move, 0) % self.cells][0]] = "0"
        return wanted

    def _changed(self, rule: Rule) -> list[int]:
        changes = [(range(self._state_bits), self._states[rule.state], self._states[rule.next])]
        for tape, (read, write, _) in enumerate(rule.actions):
            if read is not None:
                changes.append((self._ring(tape)[0][1:], self._symbols[read], self._symbols[write]))
        return [line for change in changes for line, old, new in zip(*change, strict=True) if old != new]


def _turn(builder: Builder, ring: Sequence[range], flags: Sequence[int]) -> None:
    """Bring each cell one place forward if one of the flags is set. At most one is, so their parity says so."""
    for flag in flags[1:]:
        builder.gate(CX, [flag, flags[0]])
    for cell, following in itertools.pairwise(ring):
        for lines in zip(cell, following, strict=True):
            builder.gate(CSWAP, [flags[0], *lines])
    for flag in flags[1:]:
        builder.gate(CX, [flag, flags[0]])


def _codes(items: Sequence[_Item]) -> dict[_Item, str]:
    """Bits for each distinct item but None, in order."""
    distinct = [item for item in dict.fromkeys(items) if item is not None]
    width = max(1, (len(distinct) - 1).bit_length())
    return {item: f"{number:0{width}b}" for number, item in enumerate(distinct)}
