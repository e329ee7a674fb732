"""Oracles from specifications, each proved.

>>> oracle("(x1 | x2) & (~x1 | ~x2)").circuit
Netlist(3, [CX.on(0, 2), CX.on(1, 2)])
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from catq.algebra.netlists.netlist import Frame
from catq.algebra.terms.gates import Z
from catq.algebra.terms.morphism import Morphism, On
from catq.checker.proof import Proof, Step
from catq.prover import prove
from catq.support.arguments import whole
from catq.support.errors import CatqError
from catq.synthesis.oracles.cheapest import METHODS, cheapest
from catq.synthesis.oracles.formula import Formula
from catq.synthesis.oracles.specifications import to_formula
from catq.synthesis.workspace import Routine

_PROOF_SECONDS = 600


@dataclass(frozen=True, repr=False)
class Oracle:
    """What `oracle` gives: a `circuit` on the `variables` and then the targets, which borrows `ancillas` more wires."""

    circuit: Morphism
    variables: tuple[str, ...]
    ancillas: int
    specification: Morphism
    """The specification as a circuit, with a wire for each of its operators and nothing simplified."""
    proof: Proof | None
    """That `specification` equals `circuit`, whose ancillas therefore always end as 0. None if it was not asked for."""

    @property
    def qubits(self) -> int:
        """The variables, targets and ancillas together."""
        return len(self.circuit.dom) + self.ancillas

    def __repr__(self) -> str:
        return f"<Oracle on {len(self.variables)} variables: {self.qubits} qubits, {self.circuit.size:,} gates>"


def oracle(
    spec: Any,
    *,
    phase: bool = False,
    qubits: int | None = None,
    variables: Sequence[str] | None = None,
    bits: int | Sequence[int] | None = None,
    outputs: int | None = None,
    method: str = "auto",
    check: bool = True,
) -> Oracle:
    """The marking oracle (x, y) ↦ (x, y ⊕ f(x)) or, with `phase`, the phase oracle |x⟩ ↦ (-1)^f(x) |x⟩.

    `spec` is a formula as text or from SymPy, a list of those, the text or `Path` of a DIMACS CNF, a truth
    table, a classical circuit, or a function on integers that have `bits` bits each. `outputs` is the number
    of bits of a table's or function's values. `variables` orders the inputs, which otherwise go by name.

    `qubits` is the most to use in all. `method` is "esop", "hierarchical", or "auto" for the cheaper.
    """
    if method not in METHODS:
        raise CatqError(f"the method is one of {', '.join(METHODS)}, not {method!r}")
    formula = to_formula(spec, bits, outputs)
    if variables is not None:
        formula.reorder([str(name) for name in variables])
    if phase and len(formula.outputs) != 1:
        raise CatqError(f"a phase oracle has one output, and this specification has {len(formula.outputs)}")
    budget = None if qubits is None else whole(qubits, "a number of qubits")
    names, used = tuple(formula.variables), formula.used()
    formula = formula.narrowed(used)
    routine = cheapest(formula, phase, method, budget, len(names) - len(used))
    specification = _signed(formula) if phase else formula.circuit()
    proof = _proof(specification, routine.circuit, phase) if check else None
    result = Oracle(routine.circuit, names, routine.ancillas, specification, proof)
    return result if len(used) == len(names) else _widened(result, used)


def _widened(narrow: Oracle, used: list[int]) -> Oracle:
    """Add the wires of the variables that do not occur, which so cost neither synthesis nor proof."""
    count = len(narrow.variables)
    width = count + len(narrow.circuit.dom) - len(used)
    wires = [*used, *range(count, width)]
    left, right, proof = On(narrow.specification, wires, width), On(narrow.circuit, wires, width), narrow.proof
    if proof is not None:
        step = Step("inside", right, {"chains": [(0, list(proof.steps))]}, note="on the variables that occur")
        proof = replace(proof, left=left, right=right, steps=(step,) if proof.steps else ())
    return replace(narrow, circuit=right, specification=left, proof=proof)


def _signed(formula: Formula) -> Morphism:
    """Compute the formula, flip the sign where it is true, and uncompute."""
    plain, count = formula.circuit(), len(formula.variables)
    compute = plain.but(frame=Frame.plain(plain.width))
    return Routine(compute >> Z.on(count) >> compute.dagger(), plain.width - count).circuit


def _proof(specification: Morphism, circuit: Morphism, phase: bool) -> Proof:
    verdict = prove(specification, circuit, exact_phase=phase, classical=not phase, tolerance=0, seconds=_PROOF_SECONDS)
    if verdict.proof is None:
        raise CatqError(f"the oracle could not be proved against its specification: {verdict}")
    return verdict.proof
