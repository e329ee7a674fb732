"""Classical control beyond a pattern of bits: a choice by any expression, a loop, and an assignment.

In an expression, `b0` is the node's wire 0, and so on.

>>> from catq import X
>>> Switch("b0 ^ b1", [X]).dom
bit**2 @ qubit
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from catq.algebra.classical.expressions import TRUTH, Expression
from catq.algebra.classical.spelling import parsed
from catq.algebra.terms.effects import Flow
from catq.algebra.terms.morphism import Id, Morphism, Trait, require_morphism, wire_numbers
from catq.algebra.terms.objects import Ty, bit
from catq.support.arguments import whole
from catq.support.errors import CatqError
from catq.support.limits import MAX_WIRES, require

YES = ((1,),)
"""The cases of an `if`."""
JUMPS = bit**2
"""The last wires of the body of a loop with jumps."""


def _expression(given: Any) -> tuple[Expression, int]:
    """From text or tokens, with how many wires it spans."""
    if not isinstance(given, str | Expression | tuple | list):
        raise CatqError(f"a classical expression is text, such as 'b0 ^ b1', not {given!r:.60}")
    tokens = given.tokens if isinstance(given, Expression) else given
    expression = parsed(tokens) if isinstance(tokens, str) else Expression.of(tokens)
    return expression, _span(expression.bits)


def _span(wires: Sequence[int]) -> int:
    if min(wires, default=0) < 0:
        raise CatqError("the wires of a node are numbered from 0")
    require(count := max(wires, default=-1) + 1, MAX_WIRES, "wires")
    return count


def _require_tested(wires: Ty, tested: int, what: str) -> None:
    if wires[:tested] != bit**tested:
        raise CatqError(f"{what} must start with the bits that it tests, {bit**tested}")


class Switch(Flow):
    """New bits on top compute `test`, such as "b0 ^ b1". Block i runs if the value is among `cases[i]`.

    One more block, the last, runs in all other cases, and may be left out. The default `cases` make it an `if` with an
    `else`. The blocks act on the wires below the tested bits, or with `inclusive` on all the wires.
    """

    def __init__(
        self, test: Any, blocks: Sequence[Morphism], cases: Iterable[Iterable[int]] = YES, inclusive: bool = False
    ) -> None:
        self.test, self.tested = _expression(test)
        self.cases, self.inclusive = tuple(map(wire_numbers, cases)), bool(inclusive)
        values = [value for case in self.cases for value in case]
        if len(set(values)) < len(values) or not all(0 <= value < 1 << max(1, self.test.width) for value in values):
            raise CatqError("the values in the cases of a Switch must be distinct, and fit the width of its test")
        listed = isinstance(blocks, Sequence) and blocks and len(blocks) - len(self.cases) in (0, 1)
        if not listed or not all(self.cases):
            raise CatqError("a Switch takes a list with a block for each case, and perhaps one for all other values")
        wires = require_morphism(blocks[0]).dom
        self.blocks = (*map(require_morphism, blocks), Id(wires))[: len(self.cases) + 1]
        traits = Trait.GARBAGE
        for block in self.blocks:
            traits |= block.traits
            if not block.dom == block.cod == wires:
                raise CatqError("all blocks of a Switch must start and end in the same wires")
        if inclusive:
            _require_tested(wires, self.tested, "the blocks of an inclusive Switch")
        ty = wires if inclusive else bit**self.tested @ wires
        self._declare(ty, ty, traits, max(1, sum(block.size for block in self.blocks)))

    @property
    def is_if(self) -> bool:
        return self.cases == YES and self.test.width == TRUTH

    @property
    def label(self) -> tuple[Any, ...]:
        return (self.test.tokens, self.cases, self.inclusive)

    @property
    def children(self) -> tuple[Morphism, ...]:
        return self.blocks

    @classmethod
    def _make(cls, label: Sequence[Any], children: Sequence[Morphism]) -> Morphism:
        test, cases, inclusive = label
        return Switch(test, children, cases, inclusive)


class While(Flow):
    """Runs `body` for as long as `test` holds of its first wires, and at `most` so many times.

    With `jumps`, the body has two more bits at the bottom, which are 0 at the start of each round. The loop ends after
    a round that sets the first. That is `break`; the second serves to skip the rest of a round.

    It means the sum over all numbers of rounds. That has no finite circuit, so only the loop laws see inside it.
    """

    cases, inclusive = YES, True

    def __init__(self, test: Any, body: Morphism, most: int | None = None, jumps: bool = False) -> None:
        self.test, self.tested = _expression(test)
        self.body, self.jumps = require_morphism(body), bool(jumps)
        self.most = None if most is None else whole(most, "the number of rounds")
        if self.test.width != TRUTH:
            raise CatqError("the test of a loop is a truth value; compare the word, as in 'word(b0, b1) != 0'")
        if body.dom != body.cod or body.traits & (Trait.HEAP | Trait.PARTIAL):
            raise CatqError("the body of a loop must keep its wires and borrow none; give it a wire to `Reset` instead")
        if jumps and not body.dom.kinds.endswith(JUMPS.kinds):
            raise CatqError("the body of a loop with jumps must end in two bits of its own")
        ty = body.dom[: -len(JUMPS)] if jumps else body.dom
        _require_tested(ty, self.tested, "the body of a loop")
        self._declare(ty, ty, body.traits | Trait.GARBAGE | Trait.FOREIGN, max(1, body.size))

    @property
    def label(self) -> tuple[Any, ...]:
        return (self.test.tokens, self.most, self.jumps)

    @property
    def children(self) -> tuple[Morphism, ...]:
        return (self.body,)

    @classmethod
    def _make(cls, label: Sequence[Any], children: Sequence[Morphism]) -> Morphism:
        (test, most, jumps), (body,) = label, children
        return While(test, body, most, jumps)


class Assign(Morphism):
    """On bits only: overwrites the wires `targets`, lowest first, with the `value` of an expression."""

    def __init__(self, value: Any, targets: Iterable[int]) -> None:
        (self.value, read), self.targets = _expression(value), wire_numbers(targets)
        if not len(set(self.targets)) == len(self.targets) == max(1, self.value.width):
            raise CatqError(f"this value needs {max(1, self.value.width)} distinct wire(s), not {list(self.targets)}")
        ty = bit ** max(read, _span(self.targets))
        self._declare(ty, ty, Trait.GARBAGE)

    @property
    def label(self) -> tuple[Any, ...]:
        return (self.value.tokens, self.targets)
