"""Loading laws. Each is proved for all circuits, widths and angles in its variables, or else refused."""

from __future__ import annotations

from dataclasses import replace

from catq.checker.senses import Rejected
from catq.checker.steps.law import check_lemma
from catq.rewriting.laws.equation import Equation
from catq.rewriting.laws.law import Law, LawError
from catq.rewriting.laws.refuting import refute
from catq.rewriting.laws.statements import Statement, read_statements
from catq.support.files import PathLike
from catq.support.kinds import LAWS, read_as


def load_laws(path: PathLike) -> dict[str, Law]:
    """The laws of a .law file, by name. Raises `LawError` at the first that is false or cannot be decided."""
    return read_as(LAWS, path, parse_laws)


def parse_laws(text: str, source: str | None = None) -> dict[str, Law]:
    """The laws of a text, by name, each proved as by `load_laws`. Errors name `source`."""
    laws = {}
    for statement, equation in equations(text, source):
        verdict = judged(statement, equation)
        if isinstance(verdict, LawError):
            raise verdict
        laws[verdict.name] = verdict
    return laws


def equations(text: str, source: str | None) -> list[tuple[Statement, Equation | None]]:
    """Everything that can be read without proving: all errors of syntax and of width are raised here."""
    return [(statement, statement.equation()) for statement in read_statements(text, source)]


def unproved(statement: Statement, equation: Equation) -> Law:
    return Law(statement.name, equation, statement.text, statement.description)


def judged(statement: Statement, equation: Equation | None) -> Law | LawError:
    """The law, if it is the checker's own axiom or the checker accepts its proof; or else why not."""
    if statement.is_axiom and not (equation and equation.is_the_axiom()):
        cause = f"{statement.name} is not one of the checker's axioms; write `law`, and it will be proved"
        raise statement.scope.reader.error(cause, statement.at)
    try:
        if equation and (statement.is_axiom or _is_proved(equation)):
            return unproved(statement, equation)
        return _refusal(statement, equation)
    except RecursionError:
        return _error(statement, "is unknown: it is nested too deeply")


def _is_proved(equation: Equation) -> bool:
    lemma = {"left": equation.left, "right": equation.right, "steps": equation.proof}
    try:
        if equation.proof is not None:
            check_lemma(lemma | {"fixing_zero": equation.fixing_zero}, equation.claim)
    except Rejected:
        return False
    return equation.proof is not None


def _refusal(statement: Statement, equation: Equation | None) -> LawError:
    found = None
    for widths in statement.small_widths():
        example = refute(statement.sides(widths), not statement.up_to_phase, statement.fixing_zero)
        if example and (found is None or not example.phase_only):
            found = replace(example, values={**widths, **example.values})
        if found and not found.phase_only:
            break
    if found:
        hint = "; to allow that, write `up to phase` before the colon" * found.phase_only
        error = _error(statement, f"is false: {found}{hint}")
        error.counterexample = found
        return error
    if equation is None:
        advice = "write each width in the order of its wires, as in `Id(1 + n + 1 + n)`"
        return _error(statement, f"is unknown: its wires do not line up in one way for every width; {advice}")
    return _error(statement, "is unknown: it could be neither proved exactly nor refuted")


def _error(statement: Statement, cause: str) -> LawError:
    reader = statement.scope.reader
    return LawError(f"the law {statement.name} {cause}", reader.source, *reader.place(statement.at))
