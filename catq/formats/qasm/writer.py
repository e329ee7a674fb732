"""What the writers of both versions share: declarations, gate definitions, and a statement for each gate."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.angles import Angle
from catq.algebra.terms.boxes import Barrier
from catq.algebra.terms.effects import Reset
from catq.algebra.terms.morphism import Morphism
from catq.algebra.terms.objects import QUBIT
from catq.formats.placement import SCRATCH, comments
from catq.formats.programs.verbatim import is_pragma
from catq.formats.qasm.gates import INCLUDED, KNOWN, LIBRARY, call, definition, spelling
from catq.formats.qasm.source import KEYWORDS
from catq.formats.writing import Group, Names, note_frame, register_names, scratch_bits

FEWEST_COMPILED = 1500
"""With fewer gates than this, the kernel is not worth loading."""


class Writer(ABC):
    """Most ops have a *head*, which their qubits follow. The others are left to `special`."""

    def __init__(self, version: int, netlist: Netlist, groups: Sequence[Group], taken: Iterable[str] = ()) -> None:
        self.version, self.netlist, self.title = version, netlist, f"OpenQASM {version}"
        self.names = Names(KEYWORDS[version].union(INCLUDED[version], taken), lower_first=version == 2)
        groups = [group for group in groups if group.register.size]
        self.registers = dict(zip(register_names(groups, self.names, self.title), groups, strict=True))
        self._known = {name: self.names.fresh(name) for name in sorted(KNOWN.keys() - INCLUDED[version])}
        """What the file calls each known gate. A register keeps its name, and the gate gives way."""
        self.operands = [""] * netlist.width
        for name, (_, lines) in self.registers.items():
            for index, line in enumerate(lines):
                self.operands[line] = f"{name}[{index}]"
        self.definitions: dict[str, str] = {}
        self._heads: dict[Morphism, str | None] = {}

    @abstractmethod
    def preamble(self) -> list[str]:
        """The lines before the first gate. It is called once every op has been written."""

    @abstractmethod
    def angle(self, angle: Angle) -> str: ...

    @abstractmethod
    def custom_head(self, op: Morphism) -> str | None:
        """The head of an op that is no known gate, after adding what it needs to `definitions`."""

    @abstractmethod
    def special(self, op: Morphism, operands: Sequence[str]) -> Iterator[str]: ...

    def head(self, op: Morphism) -> str | None:
        if op not in self._heads:
            self._heads[op] = self._known_head(op) or self.custom_head(op)
        return self._heads[op]

    def _known_head(self, op: Morphism) -> str | None:
        if (found := spelling(op)) is None:
            is_plain = type(op) is Barrier and op.dom.qubits == len(op.dom) > 0 and not self._is_statement(op)
            return "reset" if op == Reset else "barrier" if is_plain else None
        name, angles = found
        if name not in LIBRARY[self.version]:
            if self.version == 3 and op.children:
                return None  # It has modifiers for controls.
            text, name = definition(name, self.version).removeprefix(f"gate {name}"), self._known.get(name, name)
            self.definitions[name] = f"gate {name}{text}"
        return call(name, [self.angle(angle) for angle in angles], self.version)

    def _is_statement(self, op: Morphism) -> bool:
        return self.version == 3 and is_pragma(op)

    def statements(self, netlist: Netlist, operands: Sequence[str]) -> Iterator[str]:
        heads = [self.head(op) for op in netlist.ops]
        for index, (op, lines) in zip(netlist.op.tolist(), netlist.gates(), strict=True):
            own = [operands[line] for line in lines]
            if heads[index] is not None:
                yield f"{heads[index]} {','.join(own)};"
            else:
                yield from self._irregular(op, own)

    def _irregular(self, op: Morphism, operands: Sequence[str]) -> Iterator[str]:
        if not isinstance(op, Barrier) or self._is_statement(op):
            yield from self.special(op, operands)
        elif qubits := [name for name, kind in zip(operands, op.dom.kinds, strict=True) if kind == QUBIT]:
            yield f"barrier {','.join(qubits)};"

    def text(self) -> str:
        netlist = self.netlist
        heads = [self.head(op) for op in netlist.ops]
        special = (
            np.flatnonzero(np.array([head is None for head in heads], bool)[netlist.op]).tolist()
            if None in heads
            else []
        )
        if len(netlist.op) < FEWEST_COMPILED + 4 * len(special):
            pieces = ["".join([f"{statement}\n" for statement in self.statements(netlist, self.operands)])]
        else:
            pieces = list(self._compiled(heads, special))
        note_frame(netlist, self.title)
        return "".join(["\n".join(self.preamble()), "\n", *pieces, comments({SCRATCH: scratch_bits(netlist)})])

    def _compiled(self, heads: Sequence[str | None], special: Sequence[int]) -> Iterator[str]:
        """The kernel writes the runs of gates between the special ones."""
        from catq.formats.qasm.kernels import join

        netlist = self.netlist
        pieces = [f"{head} " for head in heads] + [f"{operand}," for operand in self.operands]
        lengths = np.array([0, *map(len, pieces)], np.int64)
        data, ends = np.frombuffer("".join(pieces).encode("ascii"), np.uint8), lengths.cumsum()
        longest = (
            int((lengths[1 : len(heads) + 1] + netlist.arity * int(lengths[len(heads) + 1 :].max(initial=0))).max()) + 1
        )
        batch = max(1, 2**20 // longest)
        out, gate, operand = np.empty(longest * min(batch, len(netlist.op)), np.uint8), 0, 0
        for stop in (*special, len(netlist.op)):
            while gate < stop:
                run = netlist.op[gate : min(stop, gate + batch)]
                size, used = join(data, ends, netlist.arity, run, netlist.wires[operand:], out)
                yield str(out[:size].data, "ascii")
                gate, operand = gate + len(run), operand + used
            if stop < len(netlist.op):
                op = netlist.ops[netlist.op[stop]]
                lines = netlist.wires[operand : operand + len(op.dom)].tolist()
                yield from (
                    f"{statement}\n" for statement in self._irregular(op, [self.operands[line] for line in lines])
                )
                gate, operand = gate + 1, operand + len(lines)
