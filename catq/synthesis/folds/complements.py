"""What a function forgets, and the bijection that keeps it (Neri, Barbosa and Oliveira, section 7).

>>> envelope(lambda a, b: a ^ b, 2)
Netlist(2, [CX.on(0, 1)])
"""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

from catq.algebra.terms.morphism import Morphism
from catq.support.arguments import whole
from catq.support.errors import CatqError
from catq.support.limits import require
from catq.synthesis.matrices.permutations import WIDEST_PERMUTATION, from_permutation

_Point = TypeVar("_Point", bound=Hashable)


def minimal_complements(
    function: Callable[[_Point], Hashable], domain: Iterable[_Point]
) -> Iterator[dict[_Point, int]]:
    """Each g for which x ↦ (g(x), f(x)) is injective, and is no longer so if two values of g are merged.

    Values are numbered as they first occur. The first g has the fewest values; all of them may be very many.
    """
    points = list(dict.fromkeys(domain))
    results = [function(point) for point in points]
    classes: list[set[Hashable]] = []
    labels: list[int] = []
    least = 0
    while True:
        if len(labels) == len(points):
            if all(a & b for a, b in itertools.combinations(classes, 2)):
                yield dict(zip(points, labels, strict=True))
        elif least <= len(classes):
            result = results[len(labels)]
            label = next((at for at in range(least, len(classes)) if result not in classes[at]), len(classes))
            classes += [set()] * (label == len(classes))
            classes[label].add(result)
            labels, least = [*labels, label], 0
            continue
        if not labels:
            return
        label = labels.pop()
        classes[label].remove(results[len(labels)])
        classes, least = [members for members in classes if members], label + 1


def envelope(function: Callable[..., Any], inputs: int, outputs: int | None = None) -> Morphism:
    """The bijection x ↦ (g(x), f(x)), for a complement g of the fewest bits: the first bits of x if they will do.

    `function` takes `inputs` bits, and gives a number of `outputs` bits or a tuple of bits. Where the result
    needs more wires than x has, they are below x and start as 0; a 1 there is XORed into the result if it can be.
    """
    inputs = whole(inputs, "the number of input bits")
    require(inputs, WIDEST_PERMUTATION, "input bits for an envelope")
    values, outputs = _tabulated(function, inputs, outputs)
    kept = max((max(Counter(values).values()) - 1).bit_length(), inputs - outputs)
    spare = kept + outputs - inputs
    require(inputs + spare, WIDEST_PERMUTATION, "wires for an envelope")
    pairs = [x >> inputs - kept << outputs | value for x, value in enumerate(values)]
    if len(set(pairs)) < len(pairs):
        labels = next(minimal_complements(values.__getitem__, range(len(values))))
        pairs = [labels[x] << outputs | value for x, value in enumerate(values)]
    return from_permutation(_completed(pairs, spare))


def _tabulated(function: Callable[..., Any], inputs: int, outputs: int | None) -> tuple[list[int], int]:
    """The function's value on each input, and the number of bits in one."""
    if not callable(function):
        raise CatqError(f"this takes a function of {inputs} bits, not a {type(function).__name__}")
    values, needed = [], 1
    for bits in itertools.product((0, 1), repeat=inputs):
        value = function(*bits)
        if isinstance(value, tuple | list):
            if not all(bit in (0, 1) for bit in value):
                raise CatqError(f"the value at {bits} is {value!r}, and a tuple must hold bits")
            needed, value = max(needed, len(value)), sum(int(bit) << at for at, bit in enumerate(reversed(value)))
        values.append(whole(value, f"the value at {bits}"))
    needed = max(needed, max(values).bit_length())
    return values, needed if outputs is None else whole(outputs, "for this function, the number of output bits", needed)


def _completed(images: Sequence[int], spare: int) -> list[int]:
    """A permutation that takes x, above `spare` bits that are 0, to `images[x]`."""
    table: dict[int, int] = {}
    free = set(range(len(images) << spare))
    for low, (x, image) in itertools.product(range(2**spare), enumerate(images)):
        if image ^ low in free:
            table[x << spare | low] = image ^ low
            free.remove(image ^ low)
    rest = iter(sorted(free))
    return [table[row] if row in table else next(rest) for row in range(len(images) << spare)]
