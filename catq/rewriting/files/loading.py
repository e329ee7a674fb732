"""Loading laws. Each is proved for all circuits, widths, counts and angles in its variables, or else refused."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from catq.checker.diagrams.axioms import variables
from catq.checker.senses import Rejected
from catq.checker.steps.law import check_lemma
from catq.rewriting.files.schemas import Schema
from catq.rewriting.files.sides import bundles_of, lined_up, sides_at
from catq.rewriting.files.statements import Statement, read_statements
from catq.rewriting.laws.equation import Equation
from catq.rewriting.laws.law import Law, LawError
from catq.rewriting.laws.refuting import Counterexample, refute
from catq.support.errors import InputError
from catq.support.files import PathLike
from catq.support.kinds import LAWS, read_as

Meaning = Equation | Schema | None
"""A law for all widths at once. None if it has sides at each width, but no one diagram for all."""

_SMALL, _LARGEST_NUMBER, _MOST_NUMBERS, _WIDEST_TRIED = 2, 16, 36, 8


def load_laws(path: PathLike) -> dict[str, Law]:
    """The laws of a .law file, by name. Raises `LawError` at the first that is false or cannot be decided."""
    return read_as(LAWS, path, parse_laws)


def parse_laws(text: str, source: str | None = None) -> dict[str, Law]:
    """The laws of a text, by name, each proved as by `load_laws`. Errors name `source`."""
    laws = {}
    for statement, meaning in equations(text, source):
        verdict = judged(statement, meaning)
        if isinstance(verdict, LawError):
            raise verdict
        laws[verdict.name] = verdict
    return laws


def equations(text: str, source: str | None) -> list[tuple[Statement, Meaning]]:
    """Everything that can be read without proving: all errors of syntax and of width are raised here."""
    return [(statement, _meaning(statement)) for statement in read_statements(text, source)]


def _meaning(statement: Statement) -> Meaning:
    bundles = bundles_of(statement)
    found = lined_up(statement, lambda scope: scope.sides(bundles))
    if found is None or found[0].members:
        for widths in _small_widths(statement.widths):
            sides_at(statement, widths)
    if found is None:
        return None
    scope, (left, right) = found
    if scope.counted:
        return Schema(statement, scope, (left, right))
    fixing_zero = tuple(name for name in statement.fixing_zero if name in variables((left, right)))
    kinds = {name: wires.kinds for name, wires in bundles.items()}
    axiom = statement.name if statement.is_axiom else None
    return Equation(left, right, kinds, fixing_zero, statement.up_to_phase, axiom)


def _small_widths(names: Sequence[str]) -> Iterator[dict[str, int]]:
    """A few values of the widths, the smallest that tell them apart first."""
    count = len(names)
    one_wider = ([1 + (index == wide) for index in range(count)] for wide in range(count))
    rows = dict.fromkeys(map(tuple, itertools.chain([[1] * count], one_wider, [[2] * count, [3] * count])))
    return (dict(zip(names, row, strict=True)) for row in rows)


def unproved(statement: Statement, meaning: Equation | Schema) -> Law:
    if isinstance(meaning, Schema):
        return Law(statement.name, meaning.at({}), statement.text, statement.description, _schema=meaning)
    return Law(statement.name, meaning, statement.text, statement.description)


def judged(statement: Statement, meaning: Meaning) -> Law | LawError:
    """The law, if it is the checker's own axiom or the checker accepts its proof; or else why not."""
    if statement.is_axiom and not _is_an_axiom(statement.name, meaning):
        cause = f"{statement.name} is not one of the checker's axioms; write `law`, and it will be proved"
        raise statement.scope.reader.error(cause, statement.at)
    try:
        if meaning and (statement.is_axiom or _is_proved(meaning)):
            return unproved(statement, meaning)
        numbers = meaning.numbers if isinstance(meaning, Schema) else statement.numbers
        found = _counterexample(statement, numbers, _SMALL)
        if not found and isinstance(meaning, Schema) and meaning.is_proved():
            return unproved(statement, meaning)
        return _refusal(statement, meaning, found or (_counterexample(statement, numbers) if numbers else None))
    except RecursionError:
        return _error(statement, "is unknown: it is nested too deeply")


def _is_an_axiom(name: str, meaning: Meaning) -> bool:
    if isinstance(meaning, Schema):
        counts = dict(zip(meaning.numbers, itertools.count(5, 2)))
        return meaning.at(counts).is_the_axiom(name, counts) and meaning.is_proved()
    return meaning is not None and meaning.is_the_axiom(name, {})


def _is_proved(meaning: Equation | Schema) -> bool:
    """The long search for an induction is left until no small counterexample has been found."""
    if isinstance(meaning, Schema):
        return meaning.is_proved(quickly=True)
    lemma = {"left": meaning.left, "right": meaning.right, "steps": meaning.proof}
    try:
        if meaning.proof is not None:
            check_lemma(lemma | {"fixing_zero": meaning.fixing_zero}, meaning.claim)
    except Rejected:
        return False
    return meaning.proof is not None


def _counterexample(
    statement: Statement, numbers: Sequence[str], largest: int = _LARGEST_NUMBER
) -> Counterexample | None:
    """One with the least numbers, and then the least widths. One that shows a mere phase comes last."""
    weak, others = None, [name for name in statement.widths if name not in numbers]
    for values, small in itertools.product(_ascending(len(numbers)), _small_widths(others)):
        widths = {**dict(zip(numbers, values, strict=True)), **small}
        if max(values, default=0) > largest:
            continue
        try:
            sides = sides_at(statement, widths)
        except InputError:
            continue
        if numbers and max(len(sides[0].dom), len(sides[0].cod)) > _WIDEST_TRIED:
            continue
        if found := refute(sides, not statement.up_to_phase, statement.fixing_zero):
            found = replace(found, values={**widths, **found.values})
            if not found.phase_only:
                return found
            weak = weak or found
    return weak


def _ascending(count: int) -> Iterator[tuple[int, ...]]:
    """The first rows of so many numbers, by their sum."""
    choices = (
        each
        for total in range(_LARGEST_NUMBER + 1)
        for each in itertools.combinations_with_replacement(range(count), total)
    )
    return (tuple(map(each.count, range(count))) for each in itertools.islice(choices, _MOST_NUMBERS))


def _refusal(statement: Statement, meaning: Meaning, found: Counterexample | None) -> LawError:
    if found:
        hint = "; to allow that, write `up to phase` before the colon" * found.phase_only
        error = _error(statement, f"is false: {found}{hint}")
        error.counterexample = found
        return error
    if meaning is None:
        advice = "write each width in the order of its wires, as in `Id(1 + n + 1 + n)`"
        return _error(statement, f"is unknown: its wires do not line up in one way for every width; {advice}")
    if isinstance(meaning, Schema):
        cause = f"no induction on {' or '.join(meaning.numbers)} proves it, and no small case refutes it"
        return _error(statement, f"is unknown: {cause}; a law that it rests on may be stated above it")
    return _error(statement, "is unknown: it could be neither proved exactly nor refuted")


def _error(statement: Statement, cause: str) -> LawError:
    reader = statement.scope.reader
    return LawError(f"the law {statement.name} {cause}", reader.source, *reader.place(statement.at))
