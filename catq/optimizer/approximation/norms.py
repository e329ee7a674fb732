"""The norm equation |v|² = a + b√2, for v in the ring of ω = exp(iπ/4) (Ross and Selinger, arXiv:1403.2975).

A number of that ring is its coefficients of 1, ω, ω² and ω³.

>>> v = with_norm(7, 2)
>>> _times(v, _conjugate(v)) == _real(7, 2), with_norm(3, 1)
(True, None)
"""

from __future__ import annotations

import math

Number = tuple[int, int, int, int]

_PRIMES = [p for p in range(3, 1500, 2) if all(p % d for d in range(3, math.isqrt(p) + 1, 2))]
_NON_RESIDUES_TRIED = 40
_MOST_DIVISIONS = 400


def with_norm(a: int, b: int) -> Number | None:
    """None if there is no such number, or if finding one would take hard factoring."""
    if not a and not b:
        return 0, 0, 0, 0
    if a < 0 or (size := a * a - 2 * b * b) < 0:
        return None
    powers = _odd_factors(size)
    if any(prime % 8 == 7 and power % 2 for prime, power in powers.items()):
        return None
    found, rest = _real(1, 0), _real(a, b)
    factors: list[Number] = [(1, 1, 0, 0)]
    for prime in powers:
        if (factor := _factor_of(prime)) is None:
            return None
        factors += [factor, _other_root(factor)]
    for factor in factors:
        square = _times(factor, _conjugate(factor))
        while not any((divided := _divided(rest, square))[1]):
            found, rest = _times(found, factor), divided[0]
    if rest[0] ** 2 - 2 * rest[1] ** 2 != 1:
        return None
    while rest[1]:  # What is left is an even power of the unit 1 + √2.
        sign = 1 if rest[1] > 0 else -1
        found, rest = _times(found, _real(sign, 1)), _times(rest, _real(3, -2 * sign))
    return found


def _odd_factors(number: int) -> dict[int, int]:
    """The small primes, and the rest as if it were prime."""
    number //= number & -number
    powers: dict[int, int] = {}
    for prime in _PRIMES:
        if prime * prime > number:
            break
        while number % prime == 0:
            powers[prime], number = powers.get(prime, 0) + 1, number // prime
    return powers | ({number: powers.get(number, 0) + 1} if number > 1 else {})


def _factor_of(prime: int) -> Number | None:
    """A prime of the ring that divides this one: its common divisor with ω, i, i√2 or √2, less that modulo it."""
    if pow(2, prime - 1, prime) != 1:
        return None
    if prime % 4 == 3:
        square = 2 if prime % 8 == 7 else -2
        root = pow(square, (prime + 1) // 4, prime)
        return _common_divisor(prime, (-root, 1, 0, -square // 2))
    for base in range(2, _NON_RESIDUES_TRIED):
        if pow(base, prime // 2, prime) == prime - 1:
            if prime % 8 == 1:
                return _common_divisor(prime, (-pow(base, prime // 8, prime), 1, 0, 0))
            return _common_divisor(prime, (-pow(base, prime // 4, prime), 0, 1, 0))
    return None


def _common_divisor(prime: int, y: Number) -> Number | None:
    """None if it is a unit, which shows that `prime` is not one."""
    x = _real(prime, 0)
    for _ in range(_MOST_DIVISIONS):
        if not any(y):
            return x if any(_divided(_real(1, 0), x)[1]) else None
        x, y = y, _divided(x, y)[1]
    return None


def _real(a: int, b: int) -> Number:
    return a, b, 0, -b


def _conjugate(x: Number) -> Number:
    return x[0], -x[3], -x[2], -x[1]


def _other_root(x: Number) -> Number:
    """With -√2 for √2."""
    return x[0], -x[1], x[2], -x[3]


def _times(x: Number, y: Number) -> Number:
    (a, b, c, d), (e, f, g, h) = x, y
    one, omega = a * e - b * h - c * g - d * f, a * f + b * e - c * h - d * g
    return one, omega, a * g + b * f + c * e - d * h, a * h + b * g + c * f + d * e


def _divided(x: Number, y: Number) -> tuple[Number, Number]:
    """The nearest quotient, and the remainder."""
    square = _times(y, _conjugate(y))
    size = square[0] ** 2 - 2 * square[1] ** 2
    a, b, c, d = ((2 * part + size) // (2 * size) for part in _times(_times(x, _conjugate(y)), _other_root(square)))
    e, f, g, h = _times((a, b, c, d), y)
    return (a, b, c, d), (x[0] - e, x[1] - f, x[2] - g, x[3] - h)
