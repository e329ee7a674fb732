"""Two circuits as one question: the same wires on both sides, and a sense of "equal"."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.framing import declare, settled
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.terms.angles import Symbol
from catq.algebra.terms.morphism import Morphism, Trait
from catq.algebra.terms.objects import BIT, QUBIT
from catq.checker.senses import Sense
from catq.formats.placement import Loaded
from catq.question.reading import NO_OPTIONS, Options, has_frame, opaque_names, places, read, subject, with_notes
from catq.support.errors import CatqError

NAMES = ("the first circuit", "the second circuit")


class Question(NamedTuple):
    """Are `left` and `right` equal in this sense? `notes` has each assumption that was made in reading them."""

    left: Morphism
    right: Morphism
    sense: Sense
    notes: tuple[str, ...]


class _Side(NamedTuple):
    name: str
    circuit: Morphism
    spares: int
    """How many of its last qubits are not its source's, but were borrowed by routing."""

    @property
    def ends(self) -> tuple[int, int]:
        """How many qubits of its own go in, and come out."""
        return self.circuit.dom.qubits - self.spares, self.circuit.cod.qubits - self.spares


def ask(
    a: Any,
    b: Any,
    options: Options = NO_OPTIONS,
    *,
    clean: bool = False,
    exact_phase: bool = False,
    classical: bool = False,
) -> Question:
    """Read two circuits. Qubits that only one has are ancillas, and bits that only one has are scratch.

    Ancillas start in |0⟩. They end as garbage, or with `clean` or `exact_phase` they must end in |0⟩.
    """
    notes, given = options.notes(), (with_notes(a), with_notes(b))
    first, second = _side(NAMES[0], *given, notes), _side(NAMES[1], *given[::-1], notes)
    options.require(*map(max, first.ends, second.ends))
    left, right = _with_same_qubits(first, second, options, clean or exact_phase, notes)
    if left.cod.bits > right.cod.bits and _lacks_bits(given[1], second.ends < first.ends):
        left = _without_last_bits(NAMES[0], left, right.cod.bits, notes)
    elif right.cod.bits > left.cod.bits and _lacks_bits(given[0], first.ends < second.ends):
        right = _without_last_bits(NAMES[1], right, left.cod.bits, notes)
    if (left.dom, left.cod) != (right.dom, right.cod):
        raise CatqError(f"cannot compare a circuit {_ends(left)} with one {_ends(right)}{_advice(left, right)}")
    if classical and not (left.is_classical and right.is_classical):
        raise CatqError("only circuits of X gates, controls and swaps can be compared as functions")
    sense = Sense.between(left, right, exact_phase, classical)
    if exact_phase and sense is Sense.CHANNEL:
        notes.append("a circuit with garbage or measurement has no global phase to compare")
    return Question(left, right, sense, tuple(dict.fromkeys(notes)))


def as_polynomials(question: Question) -> Question:
    """If the circuits have different non-linear expressions, the question with those that are polynomials expanded."""
    if not question.left.traits & question.right.traits & Trait.SYMBOLIC:
        return question
    ours, theirs = ({n for n in side.symbols if isinstance(n, Symbol) and not n.free} for side in question[:2])
    if ours == theirs or all(name.origin is None for name in (*ours, *theirs)):
        return question
    from catq.formats.qiskit.polynomials import multiplied_out

    return question._replace(left=multiplied_out(question.left), right=multiplied_out(question.right))


def is_unrouted(given: Loaded, other: Loaded) -> bool:
    """Is it read through a layout? It is not if the other circuit is just as wide, and so on its physical qubits."""
    if given.placement is None:
        return False
    width = other.circuit.dom.qubits
    return bool(other.placement) or width == len(given.placement.initial) or width != given.circuit.dom.qubits


def without_layout(name: str) -> str:
    return f"{name} is read on its physical qubits, and its layout is left out"


def _side(name: str, given: Loaded, other: Loaded, notes: list[str]) -> _Side:
    if given.placement and not is_unrouted(given, other):
        given = given._replace(placement=None)
        notes.append(without_layout(name))
    reading = read(given, unrouted=True, name=name)
    circuit, placement, _, said = reading.compilable(opaque_names(other.circuit)) if other.placement else reading
    notes += said
    return _Side(name, circuit, circuit.dom.qubits - len(placement.initial) if placement else 0)


def _with_same_qubits(a: _Side, b: _Side, options: Options, clean: bool, notes: list[str]) -> list[Morphism]:
    for side, other in ((a, b), (b, a)):
        if _holds_options(side, other, options):
            notes.append(f"{side.name} has heap or garbage of its own, so the options apply only to the other")
            declared = _declared(other, options, _spares(other, notes), False)
            return [side.circuit, declared] if side is a else [declared, side.circuit]
    extra = a.ends[0] - b.ends[0] if a.ends[0] - b.ends[0] == a.ends[1] - b.ends[1] else 0
    counts = [a.spares + max(extra, 0), b.spares + max(-extra, 0)]
    if options.as_program:
        return [_declared(side, options, 0, False) for side in (a, b)]
    if clean and all(counts):
        a, b = (_Side(side.name, _declared(side, NO_OPTIONS, _spares(side, notes), False), 0) for side in (a, b))
        notes.append("both circuits have ancillas, so the device's spare qubits are garbage and need not end in |0>")
        counts = [max(extra, 0), max(-extra, 0)]
    circuits = [_declared(side, options, count, clean) for side, count in zip((a, b), counts, strict=True)]
    for at, side in enumerate((a, b)):
        if count := counts[at]:
            heap = range(side.circuit.dom.qubits - count, side.circuit.dom.qubits)
            fate = "heap, which must end in |0>" if clean else "heap and garbage"
            notes.append(f"{side.name} is wider, so its {subject('wire', heap)} taken as {fate}")
            if clean and (zeros := circuits[at].cod.qubits - circuits[1 - at].cod.qubits) > 0:
                circuits[1 - at] = _with_zeros(circuits[1 - at], places(circuits[at].cod, QUBIT)[-zeros:])
    return circuits


def _holds_options(side: _Side, other: _Side, options: Options) -> bool:
    """Is it a result that was made with these options, in a format that holds heap and garbage?"""
    if not any(options) or side.spares or not has_frame(side.circuit):
        return False
    own, wanted = _declared(side, options, 0, False), _declared(other, options, other.spares, False)
    return side.ends == (wanted.dom.qubits, wanted.cod.qubits) != (own.dom.qubits, own.cod.qubits)


def _spares(side: _Side, notes: list[str]) -> int:
    if side.spares:
        notes.append(f"the spare qubits of {side.name} are taken as heap and garbage")
    return side.spares


def _declared(side: _Side, options: Options, ancillas: int, clean: bool) -> Morphism:
    """With the options that it has qubits for, and with its last qubits as ancillas."""
    circuit, (heap, garbage, as_program) = side.circuit, options.within(*side.ends)
    if ancillas or as_program:
        circuit = settled(to_netlist(circuit))
    heap = _with_last(heap, circuit.dom.qubits, ancillas)
    return Options(heap, _with_last(garbage, circuit.cod.qubits, 0 if clean else ancillas), as_program).applied(circuit)


def _with_last(numbers: Collection[int], width: int, count: int) -> set[int]:
    return {*numbers, *range(width - count, width)}


def _with_zeros(circuit: Morphism, where: Sequence[int]) -> Netlist:
    """The circuit with new outputs in |0⟩ at these ascending places."""
    netlist = to_netlist(circuit)
    frame, outputs = netlist.frame, list(netlist.frame.outputs)
    for line, place in enumerate(where, netlist.width):
        outputs.insert(place, line)
    return netlist.but(frame=Frame(frame.lines @ len(where), frame.inputs, tuple(outputs), frame.zeros))


def _lacks_bits(given: Loaded, narrower: bool) -> bool:
    """May the other circuit's extra bits be scratch? Not if this one has bits for them, unused or listed as scratch.

    Unused ones do not count beside a circuit with ancillas, which are measured into bits of their own.
    """
    circuit = given.circuit
    unused = isinstance(circuit, Netlist) and not circuit.cod.bits and any(r.classical for r in circuit.registers)
    return not given.scratch and (narrower or not unused)


def _without_last_bits(name: str, circuit: Morphism, kept: int, notes: list[str]) -> Morphism:
    notes.append(f"{name} has more bits, so its {subject('bit', range(kept, circuit.cod.bits))} taken as garbage")
    return declare(circuit, garbage=places(circuit.cod, BIT)[kept:])


def _ends(circuit: Morphism) -> str:
    return f"from {circuit.dom.describe()} to {circuit.cod.describe()}"


def _advice(left: Morphism, right: Morphism) -> str:
    if left.cod.bits != right.cod.bits:
        return "; they must measure into as many bits, apart from those that they list as scratch"
    return "; declare the heap and garbage that make their wires agree"
