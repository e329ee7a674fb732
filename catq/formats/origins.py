"""Writing a result so that its file says where its source's qubits went.

With heap and garbage, a result may have fewer qubits than its source, or have them in other places.
"""

from __future__ import annotations

from collections.abc import Sequence

from catq.algebra.netlists.framing import settled
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.terms.morphism import Morphism
from catq.algebra.terms.objects import BIT, QUBIT
from catq.formats.notes import note, ranges
from catq.formats.placement import Loaded, Origin, Placement
from catq.formats.writing import prepared


def laid_out(loaded: Loaded, holds_frame: bool) -> tuple[Morphism, Placement | None]:
    """The circuit to write, and its layout. A source that had a layout passes it on, with its physical qubits."""
    circuit, placement, origin = loaded.without_scratch(), loaded.placement, loaded.origin
    if origin is None or (placement is None and (holds_frame or not (origin.inputs or origin.outputs))):
        return circuit, placement
    netlist = prepared(circuit, lambda _: None)
    frame = netlist.frame
    qubits = tuple(line for line, kind in enumerate(frame.lines.kinds) if kind == QUBIT)
    number = {line: place for place, line in enumerate(qubits)}
    enters, leaves = ([number[line] for line in ends if line in number] for ends in (frame.inputs, frame.outputs))
    moved = _placement(origin, enters, leaves, max(len(qubits), origin.width))
    in_place = len(qubits) >= origin.width and moved.initial == moved.final == list(range(origin.width))
    if in_place and placement is None:
        return circuit, None
    plain = _with_plain_qubits(netlist, qubits)
    if len(enters) < len(qubits) or len(leaves) < len(qubits):
        heap = sorted(set(range(len(qubits))).difference(enters))
        start = f"its qubits {ranges(heap)} must start in |0>; " * bool(heap and placement is None)
        note("the file has a layout, but no heap or garbage: %s--heap and --garbage name the source's qubits", start)
    if placement is None:
        return plain, moved
    return (plain if in_place else settled(moved.undone(plain))), placement


def _placement(origin: Origin, enters: Sequence[int], leaves: Sequence[int], size: int) -> Placement:
    """Heap qubits may start on any free place, and garbage may end on any. They stay in one place where they can."""
    start, end = dict(zip(origin.inputs, enters, strict=True)), dict(zip(origin.outputs, leaves, strict=True))
    free_starts, free_ends = (set(range(size)).difference(places) for places in (enters, leaves))
    for known, other, free in ((start, end, free_ends), (end, start, free_starts)):
        for wire, place in known.items():
            if wire not in other and place in free:
                other[wire] = place
                free.remove(place)
    unplaced = (wire for wire in range(size) if wire not in start and wire not in end)
    for wire, place in zip(unplaced, sorted(free_starts & free_ends), strict=False):
        start[wire] = end[wire] = place
    initial, final = (filled(places, range(size), size) for places in (start, end))
    own = origin.width
    return Placement(initial[:own], final[:own], initial[own:], final[own:], [])


def filled(places: dict[int, int], preferred: Sequence[int], size: int) -> list[int]:
    """The place of each of `size` qubits. One that has none gets the next free one."""
    taken = set(places.values())
    free = (place for place in dict.fromkeys(preferred) if place not in taken)
    return [places[wire] if wire in places else next(free) for wire in range(size)]


def _with_plain_qubits(netlist: Netlist, qubits: tuple[int, ...]) -> Netlist:
    """Every qubit is an input and an output, so no writer moves one."""
    frame, kinds = netlist.frame, netlist.frame.lines.kinds
    bits = (tuple(line for line in ends if kinds[line] == BIT) for ends in (frame.inputs, frame.outputs))
    return netlist.but(frame=Frame(frame.lines, qubits + next(bits), qubits + next(bits)))
