"""λq as a file format. `catq.formats` lies below this package, and knows this module only by its name."""

from __future__ import annotations

from typing import NoReturn

from catq.algebra.terms.morphism import Morphism
from catq.languages.lq.program import evaluate
from catq.support.errors import CatqError


def read(text: str, source: str | None) -> Morphism:
    return evaluate(text, source).circuit


def write(circuit: Morphism) -> NoReturn:
    raise CatqError("λq programs are read, not written; write the circuit as .qasm or .catq")
