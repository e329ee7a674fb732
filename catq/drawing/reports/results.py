"""Circuits, laws, verdicts and optimizations in HTML, for a notebook or a report."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict

from catq.algebra.counting.counts import counts
from catq.algebra.terms.morphism import Morphism, is_circuit, require_morphism
from catq.checker.proof import Proof
from catq.drawing.canvas import Patch
from catq.drawing.equations import law_figures
from catq.drawing.labels import counted, number
from catq.drawing.picture import GATES, SVG_WIDTH, WIRES
from catq.drawing.reports.markup import details, figure, heading, listing, paragraph, table, text, wrapped
from catq.drawing.reports.proofs import proof_html
from catq.drawing.rows import in_rows
from catq.drawing.svg import equation, to_patch
from catq.drawing.tracing import trace
from catq.optimizer.driver import Optimization
from catq.prover.counterexample import Counterexample
from catq.prover.verdict import Verdict
from catq.rewriting import Calculation, Law, Rewriting
from catq.support.errors import CatqError, LimitError

Circuits = Mapping[str, Morphism]

_STOPPED = {"time": "The time ran out", "interrupt": "The run was interrupted"}
_LONGEST_OPEN = 100


def to_html(thing: object, steps: int, circuits: Circuits | None = None) -> str:
    """Markup for `markup.STYLE`, with `steps` steps of any proof drawn. `circuits` are a verdict's."""
    match thing:
        case _ if is_circuit(thing):
            return _circuit(require_morphism(thing))
        case Law():
            return _law(thing)
        case Proof():
            claim = f"A proof in {counted(len(thing.steps), 'step')} that two circuits are {thing.sense.words}."
            return paragraph(claim) + proof_html(thing, steps)
        case Calculation() | Rewriting():
            return _circuits({"The result": thing.circuit}) + proof_html(thing.proof, steps)
        case Verdict():
            return _verdict(thing, steps, circuits)
        case Optimization():
            return _optimization(thing, steps)
    raise CatqError(
        f"a report shows a circuit, a law, a proof, a verdict or an optimization, not {type(thing).__name__}"
    )


def _circuit(circuit: Morphism, caption: str = "") -> str:
    patch = to_patch(in_rows(trace(circuit, GATES), WIRES), SVG_WIDTH)
    return figure(patch, caption or f"A circuit of {counted(circuit.size, 'gate')}", bool(caption))


def _circuits(circuits: Circuits) -> str:
    """Side by side where they fit. Long ones are folded away."""
    pictures = []
    for name, circuit in circuits.items():
        is_long = trace(circuit, _LONGEST_OPEN).cut_short
        pictures.append(details(text(name), _circuit(circuit)) if is_long else _circuit(circuit, name))
    return wrapped("div", "".join(pictures), "beside")


def _law(law: Law) -> str:
    head = wrapped("p", wrapped("b", text(law._title)) + " " + text(law.description))
    return head + figure(law_patch(law), f"The law {law.name}") + listing(str(law))


def law_patch(law: Law) -> Patch:
    return equation(law_figures(law, GATES, WIRES), SVG_WIDTH)


def _verdict(verdict: Verdict, steps: int, circuits: Circuits | None) -> str:
    headline, proof = verdict._headline(), verdict.proof
    circuits = circuits or ({"left": proof.left, "right": proof.right} if proof else {})
    markup = paragraph(headline[:1].upper() + headline[1:], f"status {verdict.status}")
    markup += "".join(paragraph(f"Note: {note}.") for note in verdict.notes)
    markup += _counts(circuits) if circuits else ""
    if verdict.counterexample:
        markup += heading("The counterexample") + _counterexample(verdict.counterexample)
    if verdict.where:
        rows = [
            (each.file or ("first", "second")[each.side], each.line or "", each.index, each.gate)
            for each in verdict.where
        ]
        markup += heading("Where they differ") + paragraph("Everything before and after these gates cancels.")
        markup += table(["circuit", "line", "number", "gate"], rows, "prose")
    if verdict.status == "unknown":
        markup += "".join(paragraph(f"Try {each}.") for each in verdict.advice)
        markup += heading("What was tried")
        markup += table(["method", "outcome"], verdict.tried, "prose") if verdict.tried else paragraph("No method ran.")
    if verdict.remainder is not None:
        markup += _circuits({"What did not cancel: the identity just when the circuits are equal": verdict.remainder})
    markup += heading("The circuits") + _circuits(circuits) if circuits else ""
    return markup + (heading("The proof") + proof_html(proof, steps) if proof else "")


def _counterexample(found: Counterexample) -> str:
    markup = paragraph(f"On the input {found.input.replace('`prepare`', 'the circuit below')}, {found.difference}.")
    markup += table(["angle", "value"], found.values.items()) if found.values else ""
    stand_ins = {f"This stands for {box!r}": circuit for box, circuit in found.boxes.items()}
    return markup + _circuits({"This makes the input from |0…0⟩": found.prepare} | stand_ins)


def _counts(circuits: Circuits, change: bool = False) -> str:
    try:
        columns = [asdict(counts(circuit)) for circuit in circuits.values()]
    except LimitError as error:
        return paragraph(f"There are no counts: {error}.", "faint")
    rows = [[name, *(number(column[name]) for column in columns)] for name in columns[0]]
    for row in rows if change else ():
        row.append(_change(columns[0][row[0]], columns[-1][row[0]]))
    return table(["lowered", *circuits, *["change"] * change], rows)


def _change(before: float, after: float) -> str:
    if before == after:
        return ""
    return f"{(after - before) / before:+.0%}" if before else f"+{after:,.0f}"


def _optimization(result: Optimization, steps: int) -> str:
    if result.error_bound is None:
        markup = paragraph("Optimized, and not checked", "status unknown")
    else:
        bound = "exact" if result.exact else f"within {result.error_bound:.1e}"
        markup = paragraph(f"Proved {result.proof.sense.words}, {bound}", "status equal")
    if result.stopped in _STOPPED:
        markup += paragraph(f"{_STOPPED[result.stopped]}: this is the best result so far.")
    circuits = {"before": result.proof.left, "after": result.circuit}
    gains = [(gain.name, f"{gain.after:,.10g}", _change(gain.before, gain.after)) for gain in result.gains]
    tables = _counts(circuits, change=True) + table(["pass", "cost", "change"], gains) * bool(gains)
    markup += wrapped("div", tables, "beside") + heading("The circuits") + _circuits(circuits)
    return markup + heading("The proof") + proof_html(result.proof, steps)
