"""`prove`: its options, and the verdict that it makes of what the methods find."""

from __future__ import annotations

import contextlib
import os
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from catq.algebra.netlists.framing import declare
from catq.algebra.terms.boxes import Box
from catq.algebra.terms.effects import Discard, Heap
from catq.algebra.terms.morphism import Morphism, Trait, Wires, wire_numbers
from catq.algebra.terms.objects import QUBIT
from catq.checker.diagrams.axioms import substitute
from catq.checker.proof import Proof
from catq.checker.senses import TOLERANCE, Claim, Rejected, Sense
from catq.prover.counterexample import Counterexample
from catq.prover.findings.advice import advice
from catq.prover.method import Problem
from catq.prover.reordering import in_some_order
from catq.prover.residue import residue
from catq.prover.verdict import Verdict
from catq.question.hypotheses import Hypotheses, in_words, read_hypotheses
from catq.question.pairs import Question, as_polynomials, ask
from catq.question.reading import Options, places, read
from catq.support.arguments import deadline, distance
from catq.support.blas import one_blas_thread
from catq.support.collector import rarely_collecting
from catq.support.errors import CatqError

_REMAINDER_SECONDS, _REMAINDER_GATES = 0.5, 300_000


@rarely_collecting
@one_blas_thread()
def prove(
    a: Any,
    b: Any,
    exact_phase: bool = False,
    tolerance: float = TOLERANCE,
    seconds: float | None = 60,
    *,
    classical: bool = False,
    clean: bool = False,
    as_program: bool = False,
    assuming: Iterable[tuple[Any, Any]] = (),
    up_to_permutation: bool = False,
    progress: Callable[[str], None] | None = None,
) -> Verdict:
    """Decide whether two circuits are equal. Each is a morphism, a Qiskit circuit or the path of a file.

    Unitaries are equal up to global phase unless `exact_phase`, for all values of their symbols, and within
    `tolerance` in operator norm. Circuits with heap, garbage or measurement are compared as channels.
    After `seconds` the verdict is "unknown". A transpiled circuit, or an exported file, is read through its layout.

    `classical` compares two classical circuits as functions on bits, whatever their garbage holds.
    If one circuit is wider, its extra last qubits are heap and garbage; with `clean` they must end in |0⟩.
    If one has more bits, its extra last bits are garbage. The verdict's `notes` list all such assumptions.
    With `as_program`, all qubits start in |0⟩ and only the measured bits matter.
    `assuming` lists pairs of circuits that are taken to be equal. `check` must then be given the same pairs.
    With `up_to_permutation` the outputs may come in another order, which the verdict gives. Its proof is then about the
    first circuit with its outputs in that order. `progress` is called with the name of each method as it starts.
    """
    options = Options(as_program=as_program)
    question = ask(a, b, options, clean=clean, exact_phase=exact_phase, classical=classical)
    files = [os.fspath(each) if isinstance(each, str | os.PathLike) else None for each in (a, b)]
    decide = in_any_order if up_to_permutation else answer
    return decide(question, tolerance, seconds, read_hypotheses(assuming), files, progress)


def prove_clean(
    circuit: Any, ancillas: Iterable[int], tolerance: float = TOLERANCE, seconds: float | None = 60
) -> Verdict:
    """Decide whether the wires `ancillas`, if they start in |0⟩, end in |0⟩ whatever the other inputs are.

    The verdict is "equal" if they do, as it compares them with new wires in |0⟩.
    """
    morphism, placement, _, notes = read(circuit, unrouted=True)
    wires, width = set(wire_numbers(ancillas)), morphism.dom.qubits
    own = len(placement.initial) if placement else width
    Options(wires, wires).require(own, morphism.cod.qubits)
    heap, kept = places(morphism.dom, QUBIT), places(morphism.cod, QUBIT)
    garbage = set(range(len(morphism.cod))).difference(kept[number] for number in wires)
    left: Morphism = declare(morphism, [heap[number] for number in (*wires, *range(own, width))], garbage)
    right = Discard(left.dom) >> Heap(left.cod)
    return answer(Question(left, right, Sense.between(left, right), notes), tolerance, seconds)


def answer(
    question: Question,
    tolerance: float,
    seconds: float | None,
    assumed: Hypotheses = (),
    files: Sequence[str | None] = (None, None),
    progress: Callable[[str], None] | None = None,
) -> Verdict:
    """The verdict on a question that has been read, perhaps from `files`."""
    question = as_polynomials(question)
    claim = Claim(question.sense, distance(tolerance), deadline(seconds)).assuming(assumed)
    notes = (*question.notes, *in_words(assumed, question.sense))
    problem = Problem(question.left, question.right, claim)
    outcome = in_some_order(problem) if problem.traits & Trait.UNORDERED else problem.solve(progress)
    verdict = Verdict("unknown", outcome.method, tried=outcome.tried, notes=notes)
    if outcome.steps is not None:
        proof = Proof(problem.left, problem.right, outcome.steps, claim.exact_phase, claim.tolerance, claim.classical)
        return replace(verdict, status="equal", proof=proof, error_bound=outcome.error_bound)
    if outcome.counterexample is not None:
        if not all(_holds_of(outcome.counterexample, *pair, claim) for pair in assumed):
            reason = "the circuits differ without the hypotheses, but no case was found in which those hold too"
            return replace(verdict, method=None, tried=(*verdict.tried, (str(outcome.method), reason)))
        locate = partial(_located, problem.left, problem.right, Claim(claim.sense, claim.tolerance), files)
        return replace(verdict, status="different", counterexample=outcome.counterexample, _locate=locate)
    return replace(verdict, remainder=_remainder(problem), advice=advice(problem, outcome.tried))


def in_any_order(
    question: Question,
    tolerance: float,
    seconds: float | None,
    assumed: Hypotheses = (),
    files: Sequence[str | None] = (None, None),
    progress: Callable[[str], None] | None = None,
) -> Verdict:
    """As `answer`, for any order of the outputs. That one order is wrong does not make the circuits different."""
    from catq.prover.findings.permutations import orders

    claim, left, tried = Claim(question.sense, distance(tolerance), deadline(seconds)), question.left, {}
    for order in orders(Problem(left, question.right, claim)):
        if isinstance(order, Counterexample):
            return Verdict("different", "states", counterexample=order, notes=question.notes)
        if order in tried or sorted(order) != list(range(len(left.cod))):
            continue
        moved = left >> Wires(order, left.cod)
        left_over = None if seconds is None else max(claim.deadline - time.monotonic(), 1e-3)
        if moved.cod == left.cod:
            verdict = answer(question._replace(left=moved), tolerance, left_over, assumed, files, progress)
            if verdict.status == "equal":
                return replace(verdict, permutation=order)
            tried[order] = f"with the outputs in the order {list(order)!s:.80} the verdict is {verdict.status}"
    reasons = tuple(("permutation", reason) for reason in tried.values())
    return Verdict("unknown", tried=reasons, notes=question.notes, advice=("the layout of the routed circuit",))


def _located(*arguments: Any) -> Any:
    from catq.prover.findings.places import locate

    return locate(*arguments)


def _holds_of(found: Counterexample, left: Morphism, right: Morphism, claim: Claim) -> bool:
    """Is a hypothesis true of the boxes and symbols of a counterexample?"""
    boxes = {box.name: circuit for box, circuit in found.boxes.items() if isinstance(box, Box)}
    try:
        a, b = (substitute(side, boxes).subs(found.values) for side in (left, right))
    except (CatqError, Rejected):  # Boxes of one name may have several widths.
        return False
    sense = Sense.between(a, b, claim.exact_phase)
    return Problem(a, b, replace(claim, sense=sense, assumed=())).solve().steps is not None


def _remainder(problem: Problem) -> Morphism | None:
    if not problem.can_lower or problem.left.size + problem.right.size > _REMAINDER_GATES:
        return None
    with contextlib.suppress(Rejected, CatqError):
        late = problem.about(problem.left, problem.right, deadline=time.monotonic() + _REMAINDER_SECONDS)
        return residue(late).core
    return None
