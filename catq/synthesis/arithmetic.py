"""Arithmetic in Toffoli gates. A register has its most significant bit first.

The adder is the ripple-carry adder of Cuccaro, Draper, Kutin and Moulton (arXiv:quant-ph/0410184).
Modular arithmetic is layered on it as by Vedral, Barenco and Ekert (arXiv:quant-ph/9511018), but leaves
numbers from the modulus up unchanged, so that ancillas come back clean on every input.

>>> from catq.semantics.sparse import to_distribution
>>> to_distribution(adder(3), "010" "011")
{'010101': 1.0}
"""

from __future__ import annotations

import math
from functools import lru_cache

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.gates import CCX, CSWAP, CX, X
from catq.algebra.terms.morphism import Morphism
from catq.support.arguments import whole
from catq.support.errors import CatqError
from catq.support.limits import MAX_GATES, MAX_WIRES, require
from catq.synthesis.workspace import Routine, Workspace, load, split

# On a carry, a bit of b and a bit of a. The first leaves the next carry on a; the second undoes it, with the sum on b.
_MAJORITY = Netlist(3, [CX.on(2, 1), CX.on(2, 0), CCX.on(0, 1, 2)])
_SUM = Netlist(3, [CCX.on(0, 1, 2), CX.on(2, 0), CX.on(0, 1)])


def adder(bits: int, carry: bool = False) -> Morphism:
    """(a, b) ↦ (a, a + b mod 2^bits). With `carry`, one more wire below is flipped on overflow."""
    return addition(whole(bits, "the number of bits", 1), carry).circuit


def multiplier(bits: int) -> Morphism:
    """(a, b, c) ↦ (a, b, c + a b mod 4^bits), where c has twice the bits."""
    bits = whole(bits, "the number of bits", 1)
    require(16 * bits**2, MAX_GATES, "gates")
    space, (a, b, c) = Workspace(4 * bits), split(bits, bits, 2 * bits)
    for shift, control in enumerate(reversed(a)):
        size = 2 * bits - shift
        with space.borrow(size) as term, space.within(_copy(bits), control, *b, *term[-bits:]):
            space.add(addition(size), *term, *c[:size])
    return space.finish("multiply").circuit


def modular_adder(modulus: int, bits: int | None = None) -> Morphism:
    """(a, b) ↦ (a, a + b mod modulus) where both are below the modulus. By default `bits` is the fewest that do."""
    return modular_addition(modulus, _bits_for(modulus, bits)).circuit


def modular_multiplier(factor: int, modulus: int, bits: int | None = None) -> Morphism:
    """x ↦ factor x mod modulus where x is below the modulus, in place. The factor must be coprime to it."""
    return modular_multiplication(factor, modulus, _bits_for(modulus, bits)).circuit


def modular_exponentiator(base: int, modulus: int, exponent_bits: int, bits: int | None = None) -> Morphism:
    """(e, x) ↦ (e, base^e x mod modulus) where x is below the modulus. The base must be coprime to it."""
    exponent_bits = whole(exponent_bits, "the number of bits", 1)
    return modular_exponentiation(base, modulus, exponent_bits, _bits_for(modulus, bits)).circuit


def _bits_for(modulus: int, bits: int | None) -> int:
    fewest = (whole(modulus, "a modulus", 2) - 1).bit_length()
    return fewest if bits is None else whole(bits, f"the number of bits for the modulus {modulus}", fewest)


def _check_factor(factor: int, modulus: int) -> None:
    if (common := math.gcd(whole(factor, "a factor"), modulus)) != 1:
        raise CatqError(f"multiplying by {factor} modulo {modulus} is not reversible: both are divisible by {common}")


def _copy(bits: int) -> Morphism:
    """(control, x, y) ↦ (control, x, y ⊕ control x)."""
    return Netlist(1 + 2 * bits, [CCX.on(0, 1 + place, 1 + bits + place) for place in range(bits)])


def _places(bits: int, carry_in: int) -> list[tuple[int, int, int]]:
    """For the registers a and b, from the least significant place: where its carry is, b's bit and a's bit."""
    return [(a + 1 if a + 1 < bits else carry_in, bits + a, a) for a in reversed(range(bits))]


@lru_cache(256)
def addition(bits: int, carry: bool = False) -> Routine:
    """The routine of `adder`: two Toffoli gates a bit."""
    require(2 * bits, MAX_WIRES, "wires")
    space = Workspace(2 * bits + carry)
    with space.borrow(1) as (zero,):
        places = _places(bits, zero)
        top = None if carry else places.pop()
        for lines in places:
            space.add(_MAJORITY, *lines)
        for source, target in [(top[0], top[1]), (top[2], top[1])] if top else [(0, 2 * bits)]:
            space.add(CX, source, target)
        for lines in reversed(places):
            space.add(_SUM, *lines)
    return space.finish("add")


@lru_cache(256)
def _comparison(bits: int, controls: int) -> Routine:
    """(a, b, controls, t): under the controls, flip t if a > b, which is when a + ~b overflows."""
    ripple = Workspace(2 * bits + 1)
    ripple.add(load(2**bits - 1, bits), *range(bits, 2 * bits))
    for lines in _places(bits, 2 * bits):
        ripple.add(_MAJORITY, *lines)
    space = Workspace(2 * bits + controls + 1)
    with space.borrow(1) as zero, space.within(ripple.finish(), *range(2 * bits), *zero):
        space.add(X.controlled(controls + 1), 0, *range(2 * bits, 2 * bits + controls + 1))
    return space.finish("compare")


def _below(bound: int, bits: int, controls: int = 0) -> Routine:
    """(x, controls, t): under the controls, flip t if x < bound."""
    space, (x, rest) = Workspace(bits + controls + 1), split(bits, controls + 1)
    if bound >= 2**bits:
        space.add(X.controlled(controls), *rest)
    else:
        with space.borrow(bits) as constant, space.within(load(bound, bits), *constant):
            space.add(_comparison(bits, controls), *constant, *x, *rest)
    return space.finish()


@lru_cache(64)
def modular_addition(modulus: int, bits: int) -> Routine:
    """The routine of `modular_adder`. The sum has wrapped exactly if it ends below a, which clears the flag."""
    bits = _bits_for(modulus, bits)
    space, (a, b), small = Workspace(2 * bits), split(bits, bits), _below(modulus, bits)
    with (
        space.borrow(5) as (small_a, small_b, both, high, wrapped),
        space.within(small, *a, small_a),
        space.within(small, *b, small_b),
        space.within(CCX, small_a, small_b, both),
    ):
        with space.borrow(bits) as term, space.within(_copy(bits), both, *a, *term):
            space.add(addition(bits, True), *term, *b, high)
        space.add(_below(modulus, bits + 1, 1), high, *b, both, wrapped)
        space.add(CX, both, wrapped)
        with space.borrow(bits + 1) as term, space.within(load(modulus, bits + 1, 1), wrapped, *term):
            space.add(addition(bits + 1).dagger(), *term, high, *b)
        space.add(_comparison(bits, 1), *a, *b, both, wrapped)
    return space.finish(f"add_mod_{modulus}")


@lru_cache(1024)
def _add_constant(term: int, modulus: int, bits: int) -> Routine:
    """(control, x) ↦ (control, x + control term mod modulus), for x below the modulus or the control off."""
    space, x = Workspace(1 + bits), range(1, 1 + bits)
    with space.borrow(1) as (wraps,):
        space.add(_below(modulus - term, bits, 1), *x, 0, wraps)
        space.add(CX, 0, wraps)
        with (
            space.borrow(bits) as step,
            space.within(load(term, bits, 1), 0, *step),
            space.within(load(term ^ (term - modulus) % 2**bits, bits, 1), wraps, *step),
        ):
            space.add(addition(bits), *step, *x)
        space.add(_below(term, bits, 1), *x, 0, wraps)
    return space.finish(f"add_{term}_mod_{modulus}")


def _accumulate(factor: int, modulus: int, bits: int) -> Routine:
    """(control, x, y) ↦ (control, x, y + control factor x mod modulus)."""
    space, (_, x, y) = Workspace(1 + 2 * bits), split(1, bits, bits)
    for shift, digit in enumerate(reversed(x)):
        if term := (factor << shift) % modulus:
            with space.borrow(1) as both, space.within(CCX, 0, digit, *both):
                space.add(_add_constant(term, modulus, bits), *both, *y)
    return space.finish()


@lru_cache(256)
def _scale(factor: int, modulus: int, bits: int) -> Routine:
    """(control, x): multiply into new wires, swap, and clear the old x with the inverse of the factor."""
    space, x = Workspace(1 + bits), range(1, 1 + bits)
    with space.borrow(bits) as y:
        space.add(_accumulate(factor, modulus, bits), 0, *x, *y)
        for pair in zip(x, y, strict=True):
            space.add(CSWAP, 0, *pair)
        space.add(_accumulate(pow(factor, -1, modulus), modulus, bits).dagger(), 0, *x, *y)
    return space.finish(f"times_{factor}_mod_{modulus}")


@lru_cache(64)
def modular_multiplication(factor: int, modulus: int, bits: int) -> Routine:
    """The routine of `modular_multiplier`."""
    space = Workspace(_bits_for(modulus, bits))
    _check_factor(factor, modulus)
    require(48 * bits**2, MAX_GATES, "gates")
    with space.borrow(1) as small, space.within(_below(modulus, bits), *range(bits), *small):
        space.add(_scale(factor % modulus, modulus, bits), *small, *range(bits))
    return space.finish()


@lru_cache(64)
def modular_exponentiation(base: int, modulus: int, exponent_bits: int, bits: int) -> Routine:
    """The routine of `modular_exponentiator`: a controlled multiplication for each bit of the exponent."""
    space, (exponent, x) = Workspace(exponent_bits + _bits_for(modulus, bits)), split(exponent_bits, bits)
    _check_factor(base, modulus)
    require(48 * bits**2 * exponent_bits, MAX_GATES, "gates")
    factor = base % modulus
    with space.borrow(2) as (small, both), space.within(_below(modulus, bits), *x, small):
        for digit in reversed(exponent):
            with space.within(CCX, small, digit, both):
                space.add(_scale(factor, modulus, bits), both, *x)
            factor = factor**2 % modulus
    return space.finish(f"power_of_{base}_mod_{modulus}")
