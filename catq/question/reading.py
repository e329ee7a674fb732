"""Reading one circuit. Every command reads its inputs here, so a Qiskit circuit, its file and its term agree."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any, NamedTuple

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.framing import declare
from catq.algebra.terms.boxes import Opaque
from catq.algebra.terms.morphism import Morphism, Trait, walk
from catq.algebra.terms.objects import QUBIT, Ty
from catq.formats.notes import collected_notes, note, ranges
from catq.formats.placement import Loaded, Origin, Placement
from catq.formats.registry import as_loaded
from catq.support.errors import CatqError


class Options(NamedTuple):
    """The qubits that the user declares. A number names a qubit, never a bit, and with a layout one of the source."""

    heap: Collection[int] = ()
    garbage: Collection[int] = ()
    as_program: bool = False

    def within(self, inputs: int, outputs: int) -> Options:
        """Without the qubits that a circuit with so many does not have."""
        heap, garbage = [n for n in self.heap if n < inputs], [n for n in self.garbage if n < outputs]
        return Options(heap, garbage, self.as_program)

    def moved(self, layout: Placement) -> Options:
        """The same options, in the numbers of physical qubits."""
        self.require(len(layout.initial), len(layout.final))
        return Options([layout.initial[n] for n in self.heap], [layout.final[n] for n in self.garbage], self.as_program)

    def require(self, inputs: int, outputs: int) -> None:
        for what, numbers, count in (("heap", self.heap, inputs), ("garbage", self.garbage, outputs)):
            if outside := [number for number in numbers if not 0 <= number < count]:
                has = f"qubits 0 to {count - 1}" if count else "no such qubits"
                raise CatqError(f"cannot make wire {min(outside)} {what}: the circuit has {has}")

    def applied(self, circuit: Morphism) -> Morphism:
        if not any(self):
            return circuit
        inputs, outputs = places(circuit.dom, QUBIT), places(circuit.cod, QUBIT)
        return declare(circuit, [inputs[n] for n in self.heap], [outputs[n] for n in self.garbage], self.as_program)

    def notes(self) -> list[str]:
        if self.as_program:
            return ["as programs, all qubits start in |0> and only the measured bits are compared"]
        facts = (self.heap, "taken to start in |0>"), (self.garbage, "taken as garbage at the end")
        return [f"{subject('qubit', numbers)} {fact}" for numbers, fact in facts if numbers]


NO_OPTIONS = Options()


class Reading(NamedTuple):
    """A circuit with its scratch bits discarded and its options applied."""

    circuit: Morphism
    placement: Placement | None
    origin: Origin | None
    """Which qubits its inputs and outputs were before the options. None if that does not matter, or is not known."""
    notes: tuple[str, ...]

    def report(self) -> Reading:
        """Log the notes, for a command whose result has no place for them."""
        for text in self.notes:
            note("%s", text)
        return self._replace(notes=())

    def compilable(self, native: Collection[str]) -> Reading:
        """With Qiskit's synthesis for each gate that has no meaning in catq and is not `native`, as the notes say."""
        if not self.circuit.traits & Trait.FOREIGN:
            return self
        from catq.formats.qiskit.synthesized import synthesized

        with collected_notes() as notes:
            circuit = synthesized(self.circuit, native)
        return self._replace(circuit=circuit, notes=(*self.notes, *notes))

    def result(self, circuit: Morphism) -> Loaded:
        """An equal circuit with other gates, ready to be written with this one's layout."""
        return Loaded(circuit, self.placement and self.placement._replace(proof_lines=[]), origin=self.origin)


def read(given: Any, options: Options = NO_OPTIONS, *, unrouted: bool = False, name: str = "the circuit") -> Reading:
    """Read a morphism, a Qiskit circuit or the file at a path. What has been read already is left as it is.

    One with a layout stays on its physical qubits. If `unrouted`, it is put on its source's, and then its spare ones.
    """
    if isinstance(given, Reading):
        return given
    loaded = with_notes(given)
    notes = list(loaded.notes)
    circuit, placement = loaded.without_scratch(), loaded.placement
    if scratch := [number for number in loaded.scratch if number < loaded.circuit.cod.bits]:
        notes.append(f"{name} says that its {subject('bit', scratch)} scratch, and so taken as garbage")
    if placement is None:
        options.require(circuit.dom.qubits, circuit.cod.qubits)
    else:
        options.require(len(placement.initial), len(placement.final))
        if unrouted:
            circuit = placement.undone(circuit)
            notes.append(through_layout(name, placement))
        else:
            circuit, options = placement.physical(circuit), options.moved(placement)
    known = placement or (any(options) and not has_frame(circuit))
    origin = _origin(circuit.dom.qubits, options) if known else None
    return Reading(options.applied(circuit), placement, origin, tuple(notes))


def with_notes(given: Any) -> Loaded:
    """A circuit as it stands, with what the reader of its format assumed."""
    with collected_notes() as notes:
        loaded = as_loaded(given)
    return loaded._replace(notes=(*loaded.notes, *notes))


def _origin(width: int, options: Options) -> Origin:
    kept = set() if options.as_program else set(range(width))
    return Origin(width, sorted(kept.difference(options.heap)), sorted(kept.difference(options.garbage)))


def has_frame(circuit: Morphism) -> bool:
    """Is any of its qubits heap or garbage?"""
    return min(circuit.dom.qubits, circuit.cod.qubits) < to_netlist(circuit).frame.lines.qubits


def opaque_names(circuit: Morphism) -> set[str]:
    return (
        {node.name for node in walk(circuit) if isinstance(node, Opaque)} if circuit.traits & Trait.FOREIGN else set()
    )


def places(wires: Ty, kind: str) -> list[int]:
    """Where the qubits, or the bits, stand among the wires."""
    return [place for place, other in enumerate(wires.kinds) if other == kind]


def subject(noun: str, numbers: Collection[int]) -> str:
    """The start of a sentence about some wires.

    >>> subject("bit", [2]), subject("qubit", [0, 1, 2])
    ('bit 2 is', 'qubits 0-2 are')
    """
    ordered = sorted(set(numbers))
    return f"{noun} {ordered[0]} is" if len(ordered) == 1 else f"{noun}s {ranges(ordered)} are"


def through_layout(name: str, placement: Placement) -> str:
    ends = f"starts on the qubits {ranges(placement.initial)} and ends on {ranges(placement.final)}"
    return f"{name} is read through its layout, which {ends}"
