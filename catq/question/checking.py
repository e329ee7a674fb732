"""`check`: read the question, then hand it to the checker with the proof."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from catq.algebra.netlists.framing import renumbered
from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.angles import Symbol
from catq.algebra.terms.morphism import Morphism, Trait
from catq.checker.core import OTHER_CIRCUITS, CheckResult, check_proof
from catq.checker.proof import Proof
from catq.checker.senses import has_garbage
from catq.formats.placement import Loaded, Placement
from catq.question.conditionals import gate_by_gate, has_conditional
from catq.question.exports import as_exported
from catq.question.hypotheses import in_words, read_hypotheses
from catq.question.pairs import NAMES, as_polynomials, ask, is_unrouted, without_layout
from catq.question.reading import NO_OPTIONS, Options, opaque_names, read, with_notes
from catq.support.arguments import distance
from catq.support.blas import one_blas_thread
from catq.support.errors import CatqError

_Reading = tuple[Morphism, Morphism, Sequence[str]]
"""What may stand at the left and right ends of a proof, and the notes on how the user's circuits became those."""


def check(
    proof: Proof | str | os.PathLike[str],
    a: Any = None,
    b: Any = None,
    *,
    tolerance: float | None = None,
    exact_phase: bool = False,
    assuming: Iterable[tuple[Any, Any]] = (),
) -> CheckResult:
    """Check a proof, or the proof in a file. The result is true if it is accepted, and else names the step that failed.

    With `a` and `b`, the proof must also be about those two circuits, in either order. They are read as `optimize`,
    `prove` or `export` would read them, and the result's `notes` list what that assumed.
    A proof states its own tolerance and sense of "equal". To set the standard yourself, give the largest distance
    that you accept as `tolerance`, and ask for the global phase with `exact_phase`.
    A proof from hypotheses is accepted only if you give those pairs of circuits as `assuming`.
    """
    if isinstance(proof, str | os.PathLike):
        proof = Proof.load(proof)
    if not isinstance(proof, Proof):
        advice = "; pass its `.proof`" if hasattr(proof, "proof") else ""
        raise CatqError(f"check takes a Proof or the path of one, not a {type(proof).__name__}{advice}")
    if (a is None) != (b is None):
        raise CatqError("check takes both of the circuits that the proof is about, or neither")
    return check_about(proof, None if a is None else (a, b), NO_OPTIONS, tolerance, exact_phase, assuming)


@one_blas_thread()
def check_about(
    proof: Proof,
    circuits: tuple[Any, Any] | None,
    options: Options,
    tolerance: float | None,
    exact_phase: bool,
    assuming: Iterable[tuple[Any, Any]] = (),
) -> CheckResult:
    """The checker's result for the first reading of the circuits that the proof is about, with that reading's notes."""
    tolerance, exact_phase = None if tolerance is None else distance(tolerance), bool(exact_phase)
    hypotheses = read_hypotheses(assuming)

    def checked(about: tuple[Morphism, Morphism] | None, tolerance: float | None) -> CheckResult:
        result = check_proof(proof, about=about, tolerance=tolerance, exact_phase=exact_phase, assuming=hypotheses)
        return (
            result
            if result.sense is None
            else replace(result, notes=(*result.notes, *in_words(hypotheses, result.sense)))
        )

    if circuits is None:
        return checked(None, tolerance)
    a, b = map(with_notes, circuits)
    options.require(*map(max, _widths(a), _widths(b)))
    refusal, allowed = CheckResult(False, reason=OTHER_CIRCUITS), proof.tolerance if tolerance is None else tolerance
    for left, right, notes in _readings(proof, a, b, options):
        if not (left.dom, left.cod) == (right.dom, right.cod) == (proof.left.dom, proof.left.cod):
            continue
        for about, moved in _respelled(proof, left, right):
            if moved > allowed:
                continue
            limit = allowed - moved if moved else tolerance
            result = checked(about, limit)
            if result:
                return replace(result, error_bound=result.error_bound + moved, notes=(*notes, *result.notes))
            if result.step:
                return result
            refusal = result if refusal.reason.startswith(OTHER_CIRCUITS) else refusal
    return refusal


def _widths(given: Loaded) -> tuple[int, int]:
    named = len(given.placement.initial) if given.placement else 0
    return max(named, given.circuit.dom.qubits), max(named, given.circuit.cod.qubits)


def _readings(proof: Proof, a: Loaded, b: Loaded, options: Options) -> Iterator[_Reading]:
    """The circuits as `export`, `prove` and `optimize` read them, with each in turn as the source."""
    for source, result, names in ((a, b, NAMES), (b, a, NAMES[::-1])):
        with suppress(CatqError):
            yield from _as_exported(source, result, options, proof.right, names)
    for clean in (False, True):
        with suppress(CatqError):
            question = ask(a, b, options, clean=clean)
            for left, right, _, notes in dict.fromkeys([question, as_polynomials(question)]):
                yield from ((left, right, notes), (right, left, notes))
    for source, result, names in ((a, b, NAMES), (b, a, NAMES[::-1])):
        with suppress(CatqError):
            yield from _on_physical_qubits(source, result, options, names)


def _as_exported(
    source: Loaded, result: Loaded, options: Options, end: Morphism, names: Sequence[str]
) -> Iterator[_Reading]:
    """An export that left out its source's layout has a qubit in its own for each physical qubit of the source."""
    if result.placement is None:
        if end.dom.qubits or end.cod.qubits:
            return
        result = result._replace(placement=Placement([], [], [], [], []))  # A file does not list a layout of no qubits.
    for given in (source, source._replace(placement=None))[: 1 + bool(source.placement)]:
        reading = read(given, options, unrouted=True, name=names[0]).compilable(opaque_names(result.circuit))
        routed, symbols = result, reading.circuit.symbols
        if any(isinstance(name, Symbol) and name.origin is not None and not name.free for name in symbols):
            from catq.formats.qiskit.parameters import respelled

            routed = result._replace(circuit=respelled(result.circuit, end, reading.circuit))
        if found := as_exported(reading, routed, end, names[1]):
            lost = [without_layout(names[0])] * (given is not source)
            yield *found[:2], [*options.notes(), *lost, *reading.notes, *found[2]]


def _on_physical_qubits(source: Loaded, result: Loaded, options: Options, names: Sequence[str]) -> Iterator[_Reading]:
    """A routed circuit is optimized as it stands. The result has the same layout or none, and never another."""
    if (layout := source.placement) is None:
        return
    notes = options.notes()
    if (other := result.placement) is None:
        if not is_unrouted(source, result):
            return
        notes.append(without_layout(names[0]))
    elif (layout.initial, layout.final) == (other.initial, other.final):
        source, result = (each._replace(circuit=layout.physical(each.circuit)) for each in (source, result))
        options = options.moved(layout)
        notes.append("both circuits have the same layout, and are compared on their physical qubits")
    else:
        return
    pair = source._replace(placement=None), result._replace(placement=None)
    question = ask(*(pair if names == NAMES else pair[::-1]), options)
    left, right = question[:2] if names == NAMES else question[1::-1]
    yield left, right, notes + [note for note in question.notes if note not in options.notes()]


def _respelled(proof: Proof, a: Morphism, b: Morphism) -> Iterator[tuple[tuple[Morphism, Morphism], float]]:
    """The two circuits, and then the same two spelled more like the proof's ends, with how far that moved them."""
    yield (a, b), 0.0
    if not (a.is_unitary and b.is_unitary):
        with suppress(CatqError):
            (left, first), (right, second) = _like(a, proof.left), _like(b, proof.right)
            yield (left, right), first + second


def _like(given: Morphism, end: Morphism) -> tuple[Morphism, float]:
    """Writing a file may renumber heap and garbage lines, and regroup conditionals."""
    if given == end or end.traits & Trait.UNORDERED:  # No other circuit may stand for one whose order is open.
        return given, 0.0
    are_channels = has_garbage(given) and has_garbage(end)  # Or `end` would change the sense by standing for `given`.
    if not (are_channels and (has_conditional(given) or has_conditional(end))):
        return _numbered_like(given, end), 0.0
    (split, first), (wanted, second) = gate_by_gate(given), gate_by_gate(end)
    link = check_proof(Proof(wanted, wanted, ()), about=(_numbered_like(split, wanted), wanted))
    return (end, first + second + link.error_bound) if link else (given, 0.0)


def _numbered_like(given: Morphism, end: Morphism) -> Netlist:
    """Any order of the lines gives the same morphism, so a wrong guess can only fail to tie it to the end."""
    netlist = lower(given)
    ours = _by_first_use(netlist)
    partner = dict(zip(ours, _by_first_use(lower(end)), strict=False))
    return renumbered(netlist, sorted(ours, key=lambda line: partner.get(line, math.inf)))


def _by_first_use(netlist: Netlist) -> list[int]:
    return list(
        dict.fromkeys([*netlist.frame.inputs, *netlist.wires.tolist(), *netlist.frame.outputs, *range(netlist.width)])
    )
