"""The textbook algorithms as programs, after chapter 6 of Green's thesis. Give them to `run`, `sim` or `circuit`."""

from __future__ import annotations

import math
import random
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from catq.algebra.terms.angles import pi
from catq.formats import as_morphism
from catq.languages.qio.data import Qubit
from catq.languages.qio.library import exp_mod, qft
from catq.languages.qio.programs import Measured, apply, measure, new
from catq.languages.qio.running import run
from catq.languages.qio.unitaries import cond, gate, if_q, step, steps, uhad, unot, uphase, urev
from catq.support.arguments import whole
from catq.support.errors import CatqError
from catq.support.limits import require
from catq.synthesis.fourier import amplification

_LARGEST_FACTORED = 2**9
_MOST_RUNS = 200


def bell() -> tuple[Qubit, Qubit]:
    """Two new qubits in the state (|00⟩ + |11⟩) / √2."""
    a, b = new((False, False))
    apply(uhad(a) >> if_q(a, unot(b)))
    return a, b


def teleport(qubit: Qubit) -> Qubit:
    """A new qubit with the state of this one, sent as two measured bits."""
    alice, bob = bell()
    apply(if_q(qubit, unot(alice)) >> uhad(qubit))
    sign, flip = measure((qubit, alice))
    apply(unot(bob), when=flip)
    apply(uphase(bob, pi), when=sign)
    return bob


def deutsch(function: Callable[[bool], object]) -> Measured:
    """Deutsch's algorithm: true if `function(False)` and `function(True)` differ, from one query."""
    x, y = new((False, True))
    apply(uhad((x, y)) >> cond(x, lambda value: unot(y) if function(value) else None) >> uhad(x))
    return measure(x)


def deutsch_jozsa(marking_oracle: Any) -> Measured:
    """Deutsch and Jozsa's algorithm: 0 if the oracle's function is constant, and not 0 if it is balanced."""
    x, y = new(0, bits=len(as_morphism(marking_oracle).dom) - 1), new(True)
    apply(uhad((x, y)) >> gate(marking_oracle, x, y) >> uhad(x))
    return measure(x)


def simon(marking_oracle: Any, bits: int) -> Measured:
    """Simon's algorithm, for f(x) = f(x ⊕ s) on that many bits: a random number with an even overlap with s."""
    x, y = new(0, bits=bits), new(0, bits=len(as_morphism(marking_oracle).dom) - bits)
    apply(uhad(x) >> gate(marking_oracle, x, y) >> uhad(x))
    return measure(x)


def grover(phase_oracle: Any, solutions: int = 1) -> Measured:
    """Grover's search: most likely a number whose sign the oracle flips, if it flips about that many."""
    x = new(0, bits=len(as_morphism(phase_oracle).dom))
    require(len(x), 1000, "variables for Grover's search")
    share = min(1.0, whole(solutions, "the number of solutions", 1) / 2 ** len(x))
    ((oracle, qubits),) = steps(gate(phase_oracle, x))
    apply(uhad(x) >> step(amplification(oracle, int(math.pi / 4 / math.asin(math.sqrt(share)))), qubits))
    return measure(x)


def shor(base: int, modulus: int) -> Measured:
    """Shor's order finding: about 4^n k / r for a random k, the order r of the base, and a modulus of n bits."""
    bits = whole(modulus, "a modulus", 2).bit_length()
    exponent, power = new(0, bits=2 * bits), new(1, bits=bits)
    apply(uhad(exponent) >> exp_mod(modulus, base, exponent, power))
    measure(power)  # Its result is not needed, but a run then has only one power's exponents to transform.
    apply(urev(qft(exponent)))
    return measure(exponent)


def factor(number: int, seed: int | None = None) -> tuple[int, int]:
    """Two factors. Unless the number is even or a prime power, they come from simulating `shor`, never from luck."""
    require(whole(number, "a number to factor", 2), _LARGEST_FACTORED, "to factor by simulation")
    if all(number % divisor for divisor in range(2, math.isqrt(number) + 1)):
        raise CatqError(f"{number} is prime")
    roots = [round(number ** (1 / degree)) for degree in range(2, number.bit_length())]
    for easy in (2, *(root for degree, root in enumerate(roots, 2) if root**degree == number)):
        if not number % easy:
            return easy, number // easy
    rng = random.Random(None if seed is None else whole(seed, "a seed"))
    bases = [base for base in range(2, number - 1) if math.gcd(base, number) == 1]
    for _ in range(_MOST_RUNS):
        base = rng.choice(bases)
        reading: Any = run(shor, base, number, seed=rng.getrandbits(64))
        order = Fraction(reading, 4 ** number.bit_length()).limit_denominator(number).denominator
        found = math.gcd(pow(base, order // 2, number) - 1, number)
        if pow(base, order, number) == 1 and 1 < found < number:
            return min(found, number // found), max(found, number // found)
    raise CatqError(f"{_MOST_RUNS} runs of Shor's circuit gave no factor of {number}")
