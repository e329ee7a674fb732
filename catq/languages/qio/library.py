"""The arithmetic and the Fourier transform of `catq.synthesis`, on quantum integers."""

from __future__ import annotations

from collections.abc import Sequence

from catq.languages.qio.data import Qubit, distinct, violation
from catq.languages.qio.unitaries import U, step
from catq.support.arguments import whole
from catq.synthesis import arithmetic, fourier
from catq.synthesis.workspace import Routine

Register = Sequence[Qubit]


def _size(a: Register, b: Register) -> int:
    if (size := len(distinct(a))) != len(distinct(b)):
        raise violation(f"the two integers must have one size, and they have {size} and {len(distinct(b))} bits")
    return whole(size, "the number of bits", 1)


def add(a: Register, b: Register, overflow: Qubit | None = None) -> U:
    """b += a, modulo 2 to their size. `overflow` is flipped if the sum does not fit."""
    carry = [] if overflow is None else [overflow]
    return step(arithmetic.addition(_size(a, b), bool(carry)), distinct((a, b, carry)))


def add_mod(modulus: int, a: Register, b: Register) -> U:
    """b = a + b mod modulus, where both are below the modulus."""
    return step(arithmetic.modular_addition(modulus, _size(a, b)), distinct((a, b)))


def mult_mod(modulus: int, factor: int, x: Register) -> U:
    """x = factor x mod modulus, where x is below the modulus."""
    return step(arithmetic.modular_multiplication(factor, modulus, len(distinct(x))), distinct(x))


def exp_mod(modulus: int, base: int, exponent: Register, x: Register) -> U:
    """x = base^exponent x mod modulus, where x is below the modulus."""
    routine = arithmetic.modular_exponentiation(base, modulus, len(distinct(exponent)), len(distinct(x)))
    return step(routine, distinct((exponent, x)))


def qft(x: Register) -> U:
    """The Fourier transform of a quantum integer, in place."""
    return step(Routine(fourier.qft(len(distinct(x)))), distinct(x))
