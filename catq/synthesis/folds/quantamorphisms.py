"""Folds with quantum control (Neri, Barbosa and Oliveira, Compiling quantamorphisms for the IBM Q Experience).

They are compiled from their structure: one call of the step for each element.

>>> from catq import CX
>>> Lists(3).run(quantamorphism(CX, 3), ([1, 0, 1], 1))
([1, 0, 1], 1)   1
"""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import Any

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.boxes import Repeat, Subroutine
from catq.algebra.terms.morphism import Id, Morphism
from catq.formats import as_morphism
from catq.support.arguments import whole
from catq.support.errors import CatqError
from catq.support.limits import require
from catq.synthesis.folds.lists import Lists
from catq.synthesis.matrices.permutations import WIDEST_PERMUTATION, from_permutation


def mccarthy(test: Any, then: Any, otherwise: Any) -> Morphism:
    """The conditional `test → then, otherwise`: `test` on the top qubit, and then the choice `then | otherwise`."""
    test, then, otherwise = map(as_morphism, (test, then, otherwise))
    if not test.dom == test.cod == 1:
        raise CatqError(f"the test of a conditional acts on one qubit, and this takes {test.dom.describe()}")
    return test @ Id(then.dom) >> (then | otherwise)


def quantamorphism(step: Any, lists: Lists | int) -> Morphism:
    """The fold ⦉step⦊ on a list above a value: `step` acts on (element, value), from the last element to the head.

    An integer stands for the lists of that many bits.
    """
    step, lists = as_morphism(step), lists if isinstance(lists, Lists) else Lists(lists)
    if step.dom != step.cod or step.dom.bits or len(step.dom) < lists.element:
        raise CatqError(
            f"a step takes and gives the same qubits: {lists.element} for an element, and then those of the value; "
            f"this one goes from {step.dom.describe()} to {step.cod.describe()}"
        )
    width = lists.width + len(step.dom) - lists.element
    if isinstance(step, Id) or not lists.length:
        return Id(width)
    call = Subroutine("step", step.controlled(1 if lists.up_to else 0))
    cell, value = lists.width // lists.length, range(lists.width, width)
    return Netlist(width, [call.on(*range(at, at + cell), *value) for at in reversed(range(0, lists.width, cell))])


def reversible_fold(function: Callable[[int, int], int], lists: Lists | int, bits: int = 1) -> Morphism:
    """(xs, b) ↦ (xs, foldr function b xs), for a value b of that many `bits`.

    `function(a, b)` must be injective in b for each element a: then keeping the list makes it reversible.
    """
    lists, bits = lists if isinstance(lists, Lists) else Lists(lists), whole(bits, "the bits of the value", 1)
    require(lists.element + bits, WIDEST_PERMUTATION, "bits in an element and the value")
    source: dict[int, int] = {}
    for a, b in itertools.product(range(2**lists.element), range(2**bits)):
        if (result := whole(function(a, b), f"the value at {a, b}")) >> bits:
            raise CatqError(f"the value at {a, b} is {result}, which needs more than {bits} bit{'s' * (bits > 1)}")
        if (earlier := source.setdefault(a << bits | result, b)) != b:
            raise CatqError(f"the fold is not reversible: the function gives {result} at both {a, earlier} and {a, b}")
    return quantamorphism(from_permutation(list(source)), lists)


def for_loop(body: Any, bits: int) -> Morphism:
    """|n⟩|b⟩ ↦ |n⟩ bodyⁿ|b⟩, for a counter of that many wires on top. Each runs a power of the body, kept folded."""
    body, bits = as_morphism(body), whole(bits, "the number of bits of the counter")
    wires = range(bits, bits + len(body.dom))
    powers = [Repeat(body, 2**place).controlled().on(bits - 1 - place, *wires) for place in range(bits)]
    return Netlist(Id(bits).dom @ body.dom, powers)
