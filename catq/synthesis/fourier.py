"""The unitary building blocks of the textbook algorithms. The whole programs are in `catq.languages.qio`."""

from __future__ import annotations

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.angles import pi
from catq.algebra.terms.boxes import Repeat, Subroutine
from catq.algebra.terms.gates import CP, SWAP, H, Phase, X, Z
from catq.algebra.terms.morphism import Morphism, tensor
from catq.support.arguments import whole
from catq.support.errors import CatqError
from catq.support.limits import MAX_GATES, require
from catq.synthesis.workspace import Routine, Workspace


def qft(bits: int) -> Morphism:
    """The Fourier transform |x⟩ ↦ Σ exp(2πi x y / 2^bits) |y⟩ / √2^bits, with wire 0 the most significant."""
    bits = whole(bits, "the number of bits")
    require(bits * bits // 2, MAX_GATES, "gates")
    turns, gates = [CP(pi / 2**distance) for distance in range(bits)], []
    for target in range(bits):
        gates.append(H.on(target))
        gates += [turns[control - target].on(control, target) for control in range(target + 1, bits)]
    gates += [SWAP.on(wire, bits - 1 - wire) for wire in range(bits // 2)]
    return Subroutine("qft", Netlist(bits, gates))


def amplification(phase_oracle: Routine, rounds: int) -> Routine:
    """Grover's rounds: the oracle, then the reflection about the uniform state. All share the oracle's ancillas."""
    width = phase_oracle.width
    if not width:
        raise CatqError("there is nothing to search: the oracle has no variables")
    space, lines = Workspace(width), range(width)
    space.add(phase_oracle, *lines)
    with space.within(tensor(*[H >> X] * width), *lines):
        space.add(Z.controlled(width - 1), *lines)
    space.add(Phase(pi))
    step = space.finish("grover")
    return Routine(Repeat(step.core, rounds), step.ancillas)
