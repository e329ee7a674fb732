"""Partial circuits: those that assert that wires are 0, with `Heap(n).dagger()`.

The classical ones form a restriction category with meets (Giles, 2013, section 1.1). With r for `restriction`,

    r(f) >> f = f                           r(f) >> r(g) = r(g) >> r(f)
    r(r(f) >> g) = r(f) >> r(g)             f >> r(g) = r(f >> g) >> f

as functions on bits.

>>> from catq import CCX
>>> domain(with_ancillas(CCX, [2]))
['00', '01', '10']
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from catq.algebra.netlists.conversion import Builder, to_netlist
from catq.algebra.netlists.framing import declare
from catq.algebra.netlists.netlist import Frame
from catq.algebra.netlists.normal_form import dilate
from catq.algebra.terms.effects import Heap
from catq.algebra.terms.gates import CX
from catq.algebra.terms.morphism import Id, Morphism, Trait, wire_numbers
from catq.formats import as_morphism
from catq.prover import prove
from catq.prover.counterexample import Counterexample
from catq.prover.verdict import Verdict
from catq.semantics.sparse import evolve, prepare, spelled, to_distribution
from catq.semantics.truth import to_truth_table
from catq.support.errors import CatqError, LimitError
from catq.support.limits import require
from catq.synthesis.reversible import copied_out
from catq.synthesis.workspace import load

_WIDEST_QUANTUM_DOMAIN = 12
_MOST_TERMS = 2**16


def with_ancillas(circuit: Any, wires: Iterable[int]) -> Morphism:
    """The circuit with these wires taken from the heap, and asserted to end as 0."""
    whole, chosen = to_netlist(as_morphism(circuit)), wire_numbers(wires)
    netlist = declare(whole, chosen, chosen)
    zeros = {*whole.frame.zeros, *(whole.frame.outputs[wire] for wire in chosen)}
    return netlist.but(frame=replace(netlist.frame, zeros=tuple(sorted(zeros))))


def restriction(circuit: Any) -> Morphism:
    """The identity on the inputs where the circuit is defined, and undefined on the others. It has no garbage.

    For a circuit that is not classical, this is the operator whose expectation is the chance that its assertions hold.
    """
    morphism = as_morphism(circuit)
    if morphism.dom.bits:
        raise CatqError(f"a restriction is taken of a circuit on qubits, and this one starts with {morphism.dom}")
    return copied_out(morphism, keep=False) if morphism.traits & Trait.PARTIAL else Id(morphism.dom)


def partial_inverse(circuit: Any) -> Morphism:
    """For a classical circuit f, the g with `f >> g` equal to the restriction of f, and `g >> f` to that of g."""
    (morphism,) = _classical(circuit)
    if morphism.traits & Trait.GARBAGE:
        raise CatqError("a circuit with garbage may lose its input, so it is not inverted; keep it with `bennett`")
    return morphism.dagger()


def meet(a: Any, b: Any) -> Morphism:
    """The greatest partial map below two classical circuits: it is defined where both are and they agree."""
    f, g = _classical(a, b)
    builder, inputs = Builder(len(f.dom)), range(len(f.dom))
    copies = builder.heap(len(f.dom))
    for pair in zip(inputs, copies, strict=True):
        builder.gate(CX, pair)
    ours, differences = builder.add(dilate(f), inputs), builder.add(dilate(g), copies)
    for pair in zip(ours, differences, strict=True):
        builder.gate(CX, pair)
    builder.assert_zero(differences)
    return restriction(builder.finish([])) >> f


def is_below(a: Any, b: Any, seconds: float | None = 60) -> Verdict:
    """The order of partial maps: does `b` agree with `a` wherever that is defined?"""
    f, g = _classical(a, b)
    return prove(restriction(f) >> g, f, seconds=seconds, classical=True)


def _classical(*circuits: Any) -> list[Morphism]:
    morphisms = [as_morphism(circuit) for circuit in circuits]
    if not all(morphism.is_classical and not morphism.dom.bits for morphism in morphisms):
        raise CatqError("this takes classical circuits, whose only rotation is X and whose inputs are qubits")
    if len({(morphism.dom, morphism.cod) for morphism in morphisms}) > 1:
        raise CatqError("the two circuits must start with the same wires, and end in the same wires")
    return morphisms


def domain(circuit: Any) -> list[str]:
    """The basis states on which every assertion is sure to hold, with wire 0 on the left."""
    restricted = restriction(circuit)
    width = len(restricted.dom)
    if restricted.is_classical:
        return [_bits(row, width) for row in to_truth_table(restricted) if row is not None]
    require(width, _WIDEST_QUANTUM_DOMAIN, "input wires to list for a circuit that is not classical")
    return [bits for row in range(2**width) if _chance_of_failure(restricted, bits := _bits(row, width)) < 1e-12]


def _bits(number: int, width: int) -> str:
    return f"{number:0{width}b}" if width else ""


def _chance_of_failure(restricted: Morphism, bits: str) -> float:
    return 1 - to_distribution(restricted, bits).get(bits, 0.0) ** 0.5


def is_total(circuit: Any, seconds: float | None = 60) -> Verdict:
    """Do the assertions hold on every input, so that the restriction is the identity? It need not be classical.

    The verdict compares the asserted wires, kept as outputs, with new wires in |0⟩. If they differ, the
    counterexample is a basis state outside the domain.
    """
    netlist = dilate(as_morphism(circuit))
    frame = netlist.frame
    kept = netlist.but(frame=Frame(frame.lines, frame.inputs, frame.outputs + frame.garbage + frame.zeros))
    asserted = netlist.but(frame=Frame(frame.lines, frame.inputs, frame.outputs + frame.garbage, frame.zeros))
    verdict = prove(kept, asserted @ Heap(len(frame.zeros)), seconds=seconds, classical=netlist.is_classical)
    if verdict.counterexample is None:
        return verdict
    return replace(verdict, counterexample=_in_the_basis(verdict.counterexample, asserted))


def _in_the_basis(found: Counterexample, circuit: Morphism) -> Counterexample:
    """A basis state outside the domain. 1 - r(f) is positive, so any whose amplitude r(f) changes is one."""
    if circuit.traits & (Trait.SYMBOLIC | Trait.UNKNOWN):
        return found
    try:
        before, after = (_amplitudes(found.prepare >> last) for last in (Id(circuit.dom), restriction(circuit)))
    except LimitError:
        return found
    changes = {bits: abs(before.get(bits, 0) - after.get(bits, 0)) for bits in sorted(before | after)}
    bits = max(changes, key=changes.__getitem__)
    if changes[bits] < 1e-13:
        return found
    chance = _chance_of_failure(restriction(circuit), bits)
    difference = "a wire that is asserted to be 0 is 1" + (f" with probability {chance:.3g}" if chance < 0.999 else "")
    return Counterexample(load(int(bits or "0", 2), len(bits)), f"|{bits}>", difference, max(0.0, chance) ** 0.5)


def _amplitudes(circuit: Morphism) -> dict[str, complex]:
    state = prepare(len(circuit.dom), most_terms=_MOST_TERMS)
    return dict(zip(spelled(evolve(circuit, state)), state.amplitudes.tolist(), strict=True))
