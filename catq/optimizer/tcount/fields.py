"""Few CCZ gates for a cubic form that is the product of a finite field, in whatever basis it is given.

A walk on the flip graph does not find these. The field is read as polynomials over a subfield, whose product is
known by its residues modulo enough small polynomials, and each residue is a product in a smaller field. That is the
method of evaluation and interpolation, on the projective line.

An element of a field is a polynomial over GF(2), as an integer. A *form* is a parity of its bits, as a mask.
"""

from __future__ import annotations

import itertools
import random
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache, reduce

from catq.checker.paulis.tableau import ones
from catq.optimizer.tcount.binary import Span, combine, inverse, kernel, transposed
from catq.optimizer.tcount.cubic import Term

_SMALLEST, _LARGEST = 2, 32
_LARGEST_RESIDUE = 10
_TRIES = 24
_TAYLOR: tuple[list[list[int]], ...] = ([], [[0]], [[0], [1], [0, 1]], [[0], [1], [0, 1], [2], [0, 2]])
"""For a product modulo t, t² or t³: the sums of coefficients that are multiplied."""


def products(terms: Sequence[Term], rng: random.Random, count: int) -> list[list[Term]]:
    """So many sums of fewer terms, or none. Groups of terms that share no variable are taken one by one."""
    groups: list[tuple[int, list[Term]]] = []
    for term in terms:
        variables = term[0] | term[1] | term[2]
        joined = [group for group in groups if group[0] & variables]
        groups = [group for group in groups if not group[0] & variables]
        groups.append(
            (reduce(int.__or__, (v for v, _ in joined), variables), [*(t for _, g in joined for t in g), term])
        )
    makers = [(group, _recognized(group, rng)) for _, group in groups]
    if not any(maker for _, maker in makers):
        return []
    return [[t for group, make in makers for t in ((make and make()) or group)] for _ in range(count)]


def _parity(form: int, vector: int) -> int:
    return (form & vector).bit_count() & 1


def _contracted(terms: Sequence[Term], vector: int, width: int) -> list[int]:
    """The alternating matrix of the cubic form with `vector` as its first argument."""
    rows = [0] * width
    for term in terms:
        for a, b, c in itertools.permutations(term):
            for at in ones(b) if _parity(a, vector) else ():
                rows[at] ^= c
    return rows


def _recognized(terms: Sequence[Term], rng: random.Random) -> Callable[[], list[Term] | None] | None:
    """The form of a field K is a determinant on K³, so contracting it with any vector leaves K times that as kernel."""
    span = Span(factor for term in terms for factor in term)
    if not 3 * _SMALLEST <= len(span) <= 6 * _LARGEST:
        return None
    own = [(a, b, c) for a, b, c in map(span.coordinates, terms)]
    support = Span(row for at in range(len(span)) for row in _contracted(own, 1 << at, len(span)))
    own, width = [(a, b, c) for a, b, c in map(support.coordinates, own)], len(support)
    size, spaces, covered = width // 3, list[list[int]](), Span()
    if width % 3 or not _SMALLEST <= size <= _LARGEST or _cost(size) > len(terms):
        return None
    for at in range(width):
        if covered.reduce(1 << at):
            spaces.append(kernel(_contracted(own, 1 << at, width)))
            for vector in spaces[-1]:
                covered.add(vector)
            if len(spaces[-1]) != size or len(covered) != size * len(spaces):
                return None
    matrices = [[_contracted(own, x, width) for x in space] for space in spaces]
    if any(combine(y, rows) for space, each in zip(spaces, matrices, strict=True) for rows in each for y in space):
        return None
    table = [
        [sum(_parity(combine(y, rows), z) << k for k, z in enumerate(spaces[2])) for y in spaces[1]]
        for rows in matrices[0]
    ]
    dual = transposed(inverse([vector for space in spaces for vector in space]), width)
    forms = [combine(combine(form, support.basis), span.basis) for form in dual]

    def make() -> list[Term] | None:
        found = _decomposed(table, rng)
        return found and [
            (combine(a, forms), combine(b << size, forms), combine(c << 2 * size, forms)) for a, b, c in found
        ]

    return make if make() else None


def _decomposed(table: list[list[int]], rng: random.Random) -> list[Term] | None:
    """Terms for the bilinear map with this table, if that is a field's product after a change of each basis."""
    size = len(table)
    left, right = [row[0] for row in table], table[0]
    if min(len(Span(left)), len(Span(right))) < size:
        return None
    to_right = inverse(right)
    for _ in range(_TRIES):
        by_generator = rng.getrandbits(size)
        times, powers = [combine(by_generator, column) for column in zip(*table, strict=True)], [right[0]]
        for _ in range(size):
            powers.append(combine(combine(powers[-1], to_right), times))
        if len(Span(powers[:-1])) == size:
            break
    else:
        return None
    into_field = inverse(powers[:-1])
    if not _is_irreducible(modulus := 1 << size | combine(powers[-1], into_field)):
        return None
    forms = _forms(modulus, rng)
    a, b = ([_pulled_back(form, [combine(v, into_field) for v in side]) for form in forms] for side in (left, right))
    outer = [sum(y << size * at for at in ones(x)) for x, y in zip(a, b, strict=True)]
    span, count = Span(product << len(outer) | 1 << at for at, product in enumerate(outer)), len(outer)
    flat = [entry for row in table for entry in row]
    sums = [span.reduce(wanted << count) for wanted in transposed(flat, size)]
    if any(each >> count for each in sums):
        return None
    return [term for term in zip(a, b, transposed(sums, count), strict=True) if all(term)]


def _pulled_back(form: int, images: Sequence[int]) -> int:
    return sum(_parity(form, image) << at for at, image in enumerate(images))


def _remainder(a: int, modulus: int) -> int:
    while (shift := a.bit_length() - modulus.bit_length()) >= 0:
        a ^= modulus << shift
    return a


def _times(a: int, b: int, modulus: int) -> int:
    return _remainder(reduce(int.__xor__, (b << at for at in ones(a)), 0), modulus)


def _powers(a: int, count: int, modulus: int) -> list[int]:
    return list(itertools.accumulate(range(count - 1), lambda power, _: _times(power, a, modulus), initial=1))


def _squared(a: int, times: int, modulus: int) -> int:
    return reduce(lambda x, _: _times(x, x, modulus), range(times), a)


def _is_irreducible(modulus: int) -> bool:
    """t^(2^k) + t is the product of the irreducible polynomials whose degree divides k."""
    for k in range(1, (modulus.bit_length() - 1) // 2 + 1):
        a, b = modulus, _squared(2, k, modulus) ^ 2
        while b:
            a, b = b, _remainder(a, b)
        if a != 1:
            return False
    return True


@cache
def _standard(size: int) -> int:
    return next(modulus for modulus in itertools.count(1 << size | 1) if _is_irreducible(modulus))


@cache
def _irreducibles(order: int, degree: int) -> int:
    """How many monic irreducible polynomials of that degree a field of that order has."""
    return (order**degree - sum(d * _irreducibles(order, d) for d in range(1, degree) if degree % d == 0)) // degree


def _cost(size: int) -> int:
    return 1 if size == 1 else min(plan[0] for plan in _plans(size))


@cache
def _plans(size: int) -> list[tuple[int, int, tuple[int, ...]]]:
    """For each subfield: the terms, its size, and the degree of each residue. A 1 may be one more derivative."""
    plans = []
    for sub in (sub for sub in range(1, min(size // 2, _LARGEST_RESIDUE) + 1) if size % sub == 0):
        needed, points = 2 * size // sub - 1, 2**sub + 1
        items = [(1, times * _cost(sub)) for times in (1, 2, 2) for _ in range(min(points, needed))]
        for degree in range(2, min(size - 1, _LARGEST_RESIDUE) // sub + 1):
            items += [(degree, _cost(sub * degree))] * min(_irreducibles(2**sub, degree), needed)
        best: dict[int, tuple[int, tuple[int, ...]]] = {0: (0, ())}
        for degree, cost in items:
            for reached, (total, degrees) in list(best.items()):
                goal, option = min(reached + degree, needed), (total + cost, (*degrees, degree))
                best[goal] = min(best.get(goal, option), option)
        plans += [(best[needed][0], sub, best[needed][1])] if needed in best else []
    return plans


def _subfield(sub: int, modulus: int) -> list[int]:
    """What the bits of the standard field of that size are in this one."""
    size = modulus.bit_length() - 1
    fixed = kernel([_squared(1 << at, sub, modulus) ^ 1 << at for at in range(size)])
    candidates = (_powers(combine(mask, fixed), sub + 1, modulus) for mask in range(1, 2**sub))
    return next(powers[:-1] for powers in candidates if not combine(_standard(sub), powers))


def _forms(modulus: int, rng: random.Random) -> list[int]:
    """Forms f such that each bit of a product xy is a sum of some f(x) f(y)."""
    if (size := modulus.bit_length() - 1) == 1:
        return [1]
    _, sub, degrees = rng.choice([plan for plan in _plans(size) if plan[0] == _cost(size)])
    scalars, length, basis = _subfield(sub, modulus), size // sub, list[int]()
    while len(Span(basis)) < size:
        powers = _powers(rng.getrandbits(size), length, modulus)
        basis = [_times(power, scalar, modulus) for power in powers for scalar in scalars]
    coefficients = inverse(basis)
    forms = []
    for field, images in _residues(sub, length, Counter(degrees), rng):
        unit = rng.randrange(1, 1 << field.bit_length() - 1)
        scaled = [_times(combine(each, images), unit, field) for each in coefficients]
        forms += [_pulled_back(form, scaled) for form in _forms(field, rng)]
    return forms


def _residues(sub: int, length: int, degrees: Counter[int], rng: random.Random) -> Iterator[tuple[int, list[int]]]:
    """Each small field in which two polynomials are multiplied, and what each bit of their coefficients is there."""
    field, points = _standard(sub), rng.sample(range(-1, 2**sub), 2**sub + 1)
    for index, point in enumerate(points):
        powers = _powers(max(point, 0), length, field)
        for orders in _TAYLOR[len(range(index, degrees[1], len(points)))]:
            weights = [0] * length
            for power, order in itertools.product(range(length), orders):
                if point < 0:  # At infinity, the coefficients count from the top.
                    weights[power] ^= power == length - 1 - order
                elif power & order == order:
                    weights[power] ^= powers[power - order]
            yield field, [_times(weight, 1 << at, field) for weight in weights for at in range(sub)]
    for degree in degrees.keys() - {1}:
        field, roots = _standard(sub * degree), set[int]()
        scalars = _subfield(sub, field)
        while len(roots) < degree * degrees[degree]:
            root = rng.getrandbits(sub * degree)
            conjugates = {_squared(root, sub * times, field) for times in range(degree)}
            if len(conjugates) == degree and root not in roots:
                roots |= conjugates
                yield (
                    field,
                    [_times(power, scalar, field) for power in _powers(root, length, field) for scalar in scalars],
                )
