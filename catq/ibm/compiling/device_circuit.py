"""A placed circuit as a Qiskit circuit, with a layout in the source's own numbering of its qubits and bits."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from qiskit.circuit import QuantumCircuit

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.netlist import Frame, Register
from catq.algebra.terms.morphism import Morphism
from catq.algebra.terms.objects import BIT, QUBIT, Ty, bit, qubit
from catq.formats import to_qiskit
from catq.formats.origins import filled
from catq.formats.placement import Placement
from catq.formats.qiskit.layouts import PROOF_LINES, SCRATCH_BITS, set_layout
from catq.formats.qiskit.parameters import keep_parameters, parameters_of
from catq.ibm.compiling.candidates import Candidate
from catq.question.exports import Numbered
from catq.question.reading import Reading, read


def ranks(lines: Ty) -> list[int]:
    """Each line's number among those of its kind: its index in Qiskit."""
    counters = {QUBIT: itertools.count(), BIT: itertools.count()}
    return [next(counters[kind]) for kind in lines.kinds]


class Logical(Numbered):
    """A source, and the Qiskit circuit and the layout of each way to place it."""

    def __init__(self, source: Reading | Morphism) -> None:
        source = read(source)
        super().__init__(source)
        netlist = to_netlist(source.circuit)
        self._bits, self._routed = netlist.frame.lines.bits, source.placement is not None
        self._registers = [register for register in netlist.registers if register.classical]
        self._symbols = netlist.symbols

    def starts(self, layout: Sequence[int], free: Iterable[int]) -> list[int]:
        """Where each qubit line of `core` starts, if qubit n starts on `layout[n]`. The others take `free` qubits."""
        frame, rest = to_netlist(self.core).frame, (place for place in free if place not in layout)
        numbers = dict(zip(frame.inputs, self._enters, strict=True))
        unnamed = iter(sorted(set(range(self.qubits)).difference(self.inputs)))
        lines = [line for line, kind in enumerate(frame.lines.kinds) if kind == QUBIT]
        named = [numbers[line] if line in numbers else next(unnamed, len(layout)) for line in lines]
        return [layout[number] if number < len(layout) else next(rest) for number in named]

    @property
    def inputs(self) -> list[int]:
        """The numbers of the qubits that are not heap, ascending."""
        own = [n for n, kind in zip(self._enters, self.core.dom.kinds, strict=True) if kind == QUBIT]
        return sorted(own + [enters for enters, _ in self._idle])

    def to_qiskit(
        self,
        placed: Candidate,
        size: int,
        like: Any = None,
        rests: Sequence[int] | None = None,
        layout: Sequence[int] = (),
    ) -> QuantumCircuit:
        """The circuit on all `size` qubits of its device. It takes its name and virtual qubits from `like`.

        Idle qubits start where `layout` says, or else on the first of `rests` that are free.
        """
        netlist = placed.netlist
        bits = self.bit_numbers(netlist.frame)
        place = np.array([*placed.qubits, *(size + number for number in bits)], dtype=np.int32)
        count = max([self._bits, *(number + 1 for number in bits)])
        registers = _covering(self._registers, count)
        registers.insert(0, Register(_unused("q", (register.name for register in registers)), size))
        frame = Frame.plain(qubit**size @ bit**count)
        circuit = to_qiskit(netlist.but(frame=frame, wires=place[netlist.wires], registers=registers))
        if is_circuit := isinstance(like, QuantumCircuit):
            circuit.name = like.name
            circuit.metadata = {k: value for k, value in like.metadata.items() if k not in (PROOF_LINES, SCRATCH_BITS)}
        if scratch := sorted(set(range(count)).difference(self.results)):
            circuit.metadata[SCRATCH_BITS] = scratch
        keep_parameters(circuit, like.parameters if is_circuit else parameters_of(self._symbols))
        (start, end), own = self._places(placed, size, range(size) if rests is None else rests, layout), self.qubits
        placement = Placement(start[:own], end[:own], start[own:], end[own:], list(placed.qubits))
        set_layout(circuit, placement, like if is_circuit and not self._routed else None)
        return circuit

    def _places(
        self, placed: Candidate, size: int, rests: Sequence[int], layout: Sequence[int]
    ) -> tuple[list[int], list[int]]:
        """Where each virtual qubit starts and ends. The logical ones come first, and ancillas fill the device."""
        frame, at = placed.netlist.frame, dict(enumerate(placed.qubits))
        start = {n: at[line] for n, line in zip(self._enters, frame.inputs, strict=False) if line in at}
        end = {n: at[line] for n, line in zip(self._leaves, frame.outputs, strict=False) if line in at}
        carried = self._carried(frame, placed.qubits, range(size))
        chosen = set(layout)
        free = (place for place in self._carried(frame, placed.qubits, rests) if place not in chosen)
        for enters, leaves in self._idle:
            first = layout[enters] if enters < len(layout) else next(free, None)
            if first in carried:
                start[enters], end[leaves] = first, carried[first]
        starts = filled(start, [*(at[line] for line in frame.heap if line in at), *range(size)], size)
        for virtual, first in enumerate(starts):
            if virtual not in end and first in carried and carried[first] not in end.values():
                end[virtual] = carried[first]
        return starts, filled(end, [*placed.qubits, *range(size)], size)


def _covering(registers: Sequence[Register], bits: int) -> list[Register]:
    """Named registers for all the bits: the Sampler does not report a bit that is in none."""
    left = bits - sum(register.size for register in registers)
    result = [*registers, *[Register("", left, True)] * (left > 0)]
    for at, register in enumerate(result):
        if not register.name:
            result[at] = register._replace(name=_unused("c", (other.name for other in result)))
    return result


def _unused(stem: str, names: Iterable[str]) -> str:
    taken = set(names)
    return next(name for number in itertools.count() if (name := f"{stem}{number or ''}") not in taken)
