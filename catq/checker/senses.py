"""The senses in which two circuits can be equal, and how senses and bounds combine. No other module decides that.

Every circuit is a channel that never increases the trace, and one with no garbage is also an operator of norm at most
1. So whatever stands around a part cannot make a difference in that part grow, and bounds add.
"""

from __future__ import annotations

import math
import time
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from enum import IntEnum

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.angles import Angle
from catq.algebra.terms.boxes import Repeat
from catq.algebra.terms.flow import While
from catq.algebra.terms.morphism import Choice, Morphism, Trait

TOLERANCE = 1e-7


class Rejected(Exception):
    """A step does not show what it claims. This says nothing about whether the circuits are equal."""


def has_garbage(circuit: Morphism) -> bool:
    """Is it only a channel, with no matrix and no global phase? A bit that comes in has left a copy in the garbage."""
    return bool(circuit.traits & Trait.GARBAGE or circuit.dom.bits)


class Sense(IntEnum):
    """What is compared, and in which norm. Each sense implies those before it, with the same bound."""

    FUNCTION = 0
    """The probability of each basis state out for each basis state in. It is exact, or it does not hold."""
    CHANNEL = 1
    """The channels, in half the diamond norm."""
    OPERATOR = 2
    """The matrices, with the global phase that brings them closest, in the operator norm."""
    PHASE = 3
    """The matrices as they are, in the operator norm."""

    @staticmethod
    def between(a: Morphism, b: Morphism, exact_phase: bool = False, classical: bool = False) -> Sense:
        """What "equal" means for two circuits under these options. With garbage there is no phase to ask for."""
        if has_garbage(a) or has_garbage(b):
            return Sense.FUNCTION if classical else Sense.CHANNEL
        return Sense.PHASE if exact_phase else Sense.FUNCTION if classical else Sense.OPERATOR

    @property
    def words(self) -> str:
        return ("equal as functions", "equal as channels", "equal up to global phase", "equal, global phase included")[
            self
        ]


EVERY_SENSE = tuple(Sense)
NO_FUNCTIONS = (Sense.CHANNEL, Sense.OPERATOR, Sense.PHASE)
OPERATORS = (Sense.OPERATOR, Sense.PHASE)


@dataclass(frozen=True)
class Claim:
    """That two circuits are within `tolerance` of each other in this sense."""

    sense: Sense = Sense.CHANNEL
    tolerance: float = TOLERANCE
    deadline: float = math.inf
    """The `time.monotonic()` at which a long step gives up, by calling `keep_time`."""
    assumed: tuple[tuple[Morphism, Morphism, bool], ...] = ()
    """Pairs of circuits that are taken to be equal, and whether their global phases are too."""

    @property
    def exact_phase(self) -> bool:
        return self.sense == Sense.PHASE

    @property
    def classical(self) -> bool:
        return self.sense == Sense.FUNCTION

    def assuming(self, pairs: Iterable[tuple[Morphism, Morphism]]) -> Claim:
        return replace(self, assumed=tuple((a, b, self.exact_phase) for a, b in pairs))

    def keep_time(self) -> None:
        if time.monotonic() > self.deadline:
            raise Rejected("the time ran out")

    def require(self, bound: float) -> float:
        """The bound, if it is a distance that this claim allows."""
        if not 0 <= bound <= self.tolerance:
            raise Rejected(f"the error bound {bound:.2e} is above the tolerance {self.tolerance:.2e}")
        return bound

    def of_step(self, offered: Collection[Sense], before: Morphism, after: Morphism) -> Claim:
        """What one step of a chain must show, in the weakest of the senses that its kind offers and that will do.

        A bound goes from operators to channels, and never back: it would grow. Equal channels with no garbage are
        equal operators up to phase, so a chain between operators may pass through channels where it rounds nothing.
        """
        usable = [sense for sense in offered if sense <= Sense.between(before, after, exact_phase=True)]
        if enough := [sense for sense in usable if sense >= self.sense]:
            sense, tolerance = min(enough), 0.0 if self.classical else self.tolerance
        elif self.sense == Sense.OPERATOR and Sense.CHANNEL in usable:
            sense, tolerance = Sense.CHANNEL, 0.0
        else:
            raise Rejected(f"it cannot show that these circuits are {self.sense.words}")
        is_same = (sense, tolerance) == (self.sense, self.tolerance)
        return self if is_same else replace(self, sense=sense, tolerance=tolerance)

    def of_part(self) -> Claim:
        """What a part needs among other gates, garbage and assertions. They may feed it superpositions."""
        return replace(self, sense=Sense.CHANNEL) if self.classical else self

    def under_control(self) -> Claim:
        """A qubit's control turns a global phase into one that can be observed. A bit's does not."""
        return replace(self, sense=Sense.PHASE)

    def of_child(self, before: Morphism, after: Morphism) -> Claim:
        """What the children of two nodes need. Functions compose as functions, if nothing else is in the nodes."""
        if isinstance(before, Choice):
            return self.under_control()
        if isinstance(before, While):
            return self.of_law()
        return self if before.is_classical and after.is_classical else self.of_part()

    def of_law(self) -> Claim:
        """A law, like the body of a loop, is used any number of times, so it may round nothing."""
        return replace(self.of_part(), tolerance=0.0)


def times_used(node: Morphism, child: int) -> int:
    """How many times the bound of a child counts in that of its node."""
    if isinstance(node, Netlist):
        return int(node.uses[child])
    return node.times if isinstance(node, Repeat) else 1


def phase_distance(angle: Angle) -> float:
    """A bound on how far exp(i angle) is from 1, and 0.0 only if it is exactly 1."""
    if angle.terms:
        raise Rejected("the global phases differ")
    if angle.eighths == 0:
        return 0.0
    return abs(math.remainder(float(angle.reduced()), math.tau)) + 1e-15 * (1 + abs(float(angle.radians)))
