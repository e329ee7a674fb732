"""One step of a proof."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from catq.algebra.terms.morphism import Morphism


@dataclass(frozen=True)
class Step:
    """The claim that the circuit so far equals `to`, for the reason that the module `steps/<kind>.py` checks.

    `data` holds JSON values, morphisms, angles and further steps. A `backward` step is checked from `to`
    to the circuit so far. `note` is for readers, and the checker ignores it.
    """

    kind: str
    to: Morphism
    data: Mapping[str, Any] = field(default_factory=dict)
    backward: bool = False
    note: str = ""
