"""Reading a .law file into statements, which are not proved yet. docs/formats.md describes the text."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from catq.algebra.text.reader import Code, Reader
from catq.algebra.text.scope import Scope
from catq.algebra.text.vocabulary import constant
from catq.support.errors import LimitError

_MOST_WIDTHS = 64
_MOST_EARLIER = 8


class Family(NamedTuple):
    """A unitary circuit on `wires` for each value of its last parameter: `first` at 0, and `later` at one more."""

    name: str
    parameters: Sequence[str]
    wires: Code
    first: Code
    later: Code


@dataclass
class Statement:
    """A law as it was written. `circuits` gives the code of each circuit variable's width."""

    scope: Scope
    at: int
    is_axiom: bool
    name: str
    families: Mapping[str, Family]
    earlier: Sequence[Statement]
    """The laws just above it in its file."""
    circuits: dict[str, Code] = field(default_factory=dict)
    angles: list[str] = field(default_factory=list)
    widths: list[str] = field(default_factory=list)
    fixing_zero: list[str] = field(default_factory=list)
    up_to_phase: bool = False
    left: Code = field(default_factory=list)
    right: Code = field(default_factory=list)
    equals: int = 0
    text: str = ""

    @property
    def description(self) -> str:
        """The comment just above the law."""
        text, lines = self.scope.reader.text, list[str]()
        end = text.rfind("\n", 0, self.at)
        while end > 0 and (line := text[(start := text.rfind("\n", 0, end)) + 1 : end].strip()).startswith("#"):
            lines.append(line.lstrip("# "))
            end = start
        return " ".join(reversed(lines))

    @property
    def numbers(self) -> list[str]:
        """The widths that it writes as the size of a family or as a count, sizes first."""
        sizes, counts, stack = set[str](), set[str](), list[set[str]]()
        for item in (*self.left, *self.right):
            given = stack[len(stack) - item.takes :]
            if item.kind == "call" and given and item.value[0] in (*self.families, "Repeat"):
                (counts if item.value[0] == "Repeat" else sizes).update(given[-1])
            stack[len(stack) - item.takes :] = [{item.value} if item.kind == "name" else set().union(*given)]
        return list(dict.fromkeys(name for used in (sizes, counts) for name in self.widths if name in used))


def read_statements(text: str, source: str | None = None) -> list[Statement]:
    """Read the whole text, so that a syntax error is reported before any law is proved."""
    reader = Reader(text, source)
    scope, statements = Scope(reader, symbols=False), dict[str, Statement]()
    families, recent = dict[str, Family](), list[Statement]()
    while reader.kind != "end":
        if reader.word == "family" and reader.peek() == "name":
            family = _family(scope, families)
            families = families | {family.name: family}
        elif not scope.read_definition():
            statement = _statement(scope, families, recent)
            recent = [*recent, statement][-_MOST_EARLIER:]
            if statements.setdefault(statement.name, statement) is not statement:
                raise reader.error(f"there is a law named {statement.name!r} already", statement.at)
    return list(statements.values())


def _family(scope: Scope, known: Mapping[str, Family]) -> Family:
    """`family NAME(..., n) on WIRES:`, and then `NAME(..., 0) = TERM` and `NAME(..., n + 1) = TERM`."""
    reader = scope.reader
    reader.advance()
    if reader.word in known or reader.word in scope.names:
        raise reader.error(f"{reader.word!r} is defined twice")
    name, parameters = reader.name(), list[str]()
    reader.expect("(")
    while not parameters or reader.accept(","):
        if reader.word in parameters:
            raise reader.error(f"the parameter {reader.word!r} is named twice")
        parameters.append(reader.name("the name of a parameter"))
    reader.expect(")")
    if not reader.accept("on"):
        raise reader.unexpected("`on` and the family's number of wires")
    wires = reader.expression()
    reader.expect(":")
    *others, size = parameters
    cases = [_case(reader, f"{name}({', '.join([*others, value])})") for value in ("0", f"{size} + 1")]
    reader.end_statement()
    return Family(name, parameters, wires, cases[0], cases[1])


def _case(reader: Reader, head: str) -> Code:
    """The term after a head, which must be written as it is given."""
    wanted = Reader(f"{head} =")
    while wanted.kind != "end":
        if not reader.accept(wanted.word):
            raise reader.unexpected(f"the line `{head} = ...`")
        wanted.advance()
    return reader.expression()


def _statement(scope: Scope, families: Mapping[str, Family], earlier: Sequence[Statement]) -> Statement:
    reader = scope.reader
    at, is_axiom = reader.at, reader.word == "axiom"
    if not (reader.accept("law") or reader.accept("axiom")):
        raise reader.unexpected("`law`, `family` or a definition")
    statement = Statement(scope, at, is_axiom, reader.name("the name of the law"), families, earlier)
    if reader.accept("("):
        while not reader.accept(")"):
            _declaration(statement, reader)
            if reader.kind != ")" and not reader.accept(","):
                raise reader.unexpected("`,` or `)`")
    _clauses(statement, reader)
    reader.expect(":")
    statement.left, statement.equals = reader.expression(), reader.at
    if not reader.accept("="):
        raise reader.unexpected("an operator or `=`")
    statement.right = reader.expression()
    statement.text = reader.text[at : reader.previous_end]
    reader.end_statement()
    return statement


def _declaration(statement: Statement, reader: Reader) -> None:
    """`f: n + 1`, `a, b: angle` or `n: width`. A new name in a circuit's width is a width."""
    names = [(reader.at, reader.name("the name of a variable"))]
    while reader.accept(","):
        names.append((reader.at, reader.name("the name of a variable")))
    if not reader.accept(":"):
        raise reader.unexpected("`:` and a width, `angle` or `width`")
    code = reader.expression()
    sort = code[0].value if [item.kind for item in code] == ["name"] else None
    for item in code if sort not in ("angle", "width") else ():
        if item.kind == "name" and not _is_known(statement, item.value) and constant(item.value) is None:
            statement.widths.append(item.value)
    for at, name in names:
        if name in statement.circuits or name in statement.angles or (name in statement.widths and sort != "width"):
            raise reader.error(f"the variable {name!r} is declared twice", at)
        if sort == "angle":
            statement.angles.append(name)
        elif sort != "width":
            statement.circuits[name] = code
        elif name not in statement.widths:
            statement.widths.append(name)
    if len(statement.widths) > _MOST_WIDTHS:
        raise reader.error(f"a law has at most {_MOST_WIDTHS} widths", names[0][0], LimitError)


def _is_known(statement: Statement, name: str) -> bool:
    return any(name in known for known in (statement.circuits, statement.angles, statement.widths))


def _clauses(statement: Statement, reader: Reader) -> None:
    """`up to phase`, and `if fixes_zero(f) and fixes_zero(g)`."""
    if reader.accept("up"):
        reader.expect("to")
        reader.expect("phase")
        statement.up_to_phase = True
    joint = "if"
    while reader.accept(joint):
        if not reader.accept("fixes_zero"):
            raise reader.unexpected("the condition `fixes_zero`")
        reader.expect("(")
        if reader.word not in statement.circuits:
            raise reader.unexpected("one of the law's circuit variables")
        statement.fixing_zero.append(reader.name())
        reader.expect(")")
        joint = "and"
