"""PyZX's simplification as a rewriting. PyZX only proposes: the Pauli step proves its result."""

from __future__ import annotations

from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.morphism import Trait
from catq.checker.proof import Step
from catq.checker.senses import Claim, Rejected, Sense
from catq.checker.steps.pauli import compare
from catq.formats import as_morphism
from catq.formats.zx import simplified
from catq.rewriting.strategies.one_rewrite import Rewriting, checked
from catq.support.errors import CatqError


def simplify_zx(circuit: object) -> Rewriting:
    """Simplify a unitary circuit as a ZX diagram, with PyZX's `full_reduce`, and extract a circuit from the result.

    The proof includes the global phase. The result may have more CX gates, and the time grows faster than the circuit.
    """
    start = as_morphism(circuit)
    if not start.is_unitary or start.traits & Trait.UNKNOWN:
        raise CatqError("simplify_zx takes a unitary circuit with no boxes; `optimize` with the pass zx takes any")
    try:
        return checked(start, [through_pyzx(lower(start), teleport=False)], True, "done", 1)
    except Rejected as reason:
        raise CatqError(f"PyZX's circuit is not shown to be equal, so it is not returned: {reason}") from None


def through_pyzx(netlist: Netlist, teleport: bool) -> Step:
    """The step to PyZX's circuit, with the global phase that PyZX lost."""
    result = simplified(netlist, teleport)
    _, phase = compare(netlist, result, Claim(Sense.PHASE, 0.0))
    return Step("pauli", result.but(phase=result.phase + phase), note="ZX simplification")
