"""`check`: the checker, on a proof or a file, and on whether the proof is about two given circuits."""

from __future__ import annotations

import os
from collections.abc import Iterator
from itertools import chain
from typing import Any

from catq.algebra.errors import CatqError
from catq.algebra.morphism import Morphism
from catq.checker.core import OTHER_CIRCUITS, CheckResult, check_proof
from catq.checker.proof import Proof
from catq.formats.notes import collected_notes, note
from catq.prover.pairs import Pair
from catq.prover.posing import pose

_Ends = tuple[Morphism, Morphism]


def check(proof: Proof | str | os.PathLike[str], a: Any = None, b: Any = None) -> CheckResult:
    """Check a proof, or the proof in a file. The result is true if it is accepted, and else names the step that failed.

    With `a` and `b`, the proof must also be about those two circuits, in either order. They are read gate by gate
    or through a layout, as `optimize`, `prove` or `export` would, and each must equal its end by one more checked step.
    """
    if isinstance(proof, str | os.PathLike):
        proof = Proof.load(proof)
    if not isinstance(proof, Proof):
        advice = "; pass its `.proof`" if hasattr(proof, "proof") else ""
        raise CatqError(f"check takes a Proof or the path of one, not a {type(proof).__name__}{advice}")
    if (a is None) != (b is None):
        raise CatqError("check takes both of the circuits that the proof is about, or neither")
    return check_proof(proof) if a is None else check_about(proof, Pair.of(a, b))


def check_about(proof: Proof, pair: Pair) -> CheckResult:
    """Check the proof, and tie its ends to some reading of the pair. Only that reading's notes are given."""
    result = CheckResult(False, reason=OTHER_CIRCUITS)
    with collected_notes() as notes:
        for reading in chain(_as_exported(proof, pair), pair.readings(proof.right)):
            for ends in _posed(reading):
                if (result := check_proof(proof, about=ends)) or result.step is not None:
                    break
            else:
                notes.clear()
                continue
            break
    for text in notes:
        note("%s", text)
    return result


def _as_exported(proof: Proof, pair: Pair) -> Iterator[_Ends]:
    for (source, _, _), (routed, placement, _) in (pair.given, pair.given[::-1]):
        if placement and len(placement.initial) >= source.dom.qubits:
            from catq.ibm.auditing import as_proved

            if ends := as_proved(proof, pair.with_options(source), routed, placement):
                yield ends


def _posed(reading: _Ends) -> list[_Ends]:
    """The circuits in either order, with ancillas as garbage or clean."""
    try:
        posed = [pose(*reading, clean)[:2] for clean in (False, True)]
    except CatqError:
        return []
    return posed + [ends[::-1] for ends in posed]
