"""Reading a .law file into statements, which are not proved yet. docs/formats.md describes the text."""

from __future__ import annotations

import itertools
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from catq.algebra.terms.angles import symbol
from catq.algebra.terms.boxes import Box
from catq.algebra.terms.bundles import bundle
from catq.algebra.terms.morphism import walk
from catq.algebra.terms.objects import Ty
from catq.algebra.text.reader import Code, Item, Reader
from catq.algebra.text.scope import Scope, Value
from catq.algebra.text.vocabulary import WIRES, constant
from catq.checker.diagrams.axioms import Sides, variables
from catq.rewriting.laws.equation import Equation
from catq.support.errors import CatqError, InputError, LimitError

_MOST_ORDERS = 256
_MOST_WIDTHS = 64


@dataclass
class Statement:
    """A law as it was written. `circuits` gives the code of each circuit variable's width."""

    scope: Scope
    at: int
    is_axiom: bool
    name: str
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

    def equation(self) -> Equation | None:
        """The law for all widths at once. None if it has sides at each width, but no one diagram for all.

        `n + 1` may mean a qubit above a bundle, or below it, so each order of each sum is tried.
        """
        bundles = {name: bundle(number) for number, name in enumerate(self.widths)}
        pending, seen = deque([frozenset[int]()]), {frozenset[int]()}
        while pending and len(seen) < _MOST_ORDERS:
            scope = _LawScope(self, pending.popleft())
            try:
                left, right = scope.sides(bundles)
            except InputError:
                others = [scope.turned ^ {at} for at in scope.sums]
                pending.extend(order for order in others if order not in seen)
                seen.update(others)
            else:
                used = variables((left, right))
                fixing_zero = tuple(name for name in self.fixing_zero if name in used)
                kinds = {name: wires.kinds for name, wires in bundles.items()}
                return Equation(left, right, kinds, fixing_zero, self.up_to_phase, self.name if self.is_axiom else None)
        for widths in self.small_widths():
            self.sides(widths)
        return None

    def small_widths(self) -> Iterator[dict[str, int]]:
        """A few values of the widths, the smallest that tell them apart first."""
        count = len(self.widths)
        one_wider = ([1 + (index == wide) for index in range(count)] for wide in range(count))
        rows = dict.fromkeys(map(tuple, itertools.chain([[1] * count], one_wider, [[2] * count, [3] * count])))
        return (dict(zip(self.widths, row, strict=True)) for row in rows)

    def sides(self, widths: Mapping[str, int]) -> Sides:
        try:
            return _LawScope(self).sides(widths)
        except InputError as error:
            given = ", ".join(f"{name} = {width}" for name, width in widths.items())
            if not given or not any(word in error.cause for word in ("wire", "width")):
                raise
            raise type(error)(f"with {given}: {error.cause}", error.source, error.line, error.column) from None


class _LawScope(Scope):
    """The file's definitions and a law's variables. The sums of widths at the offsets `turned` are read backwards."""

    def __init__(self, statement: Statement, turned: frozenset[int] = frozenset()) -> None:
        super().__init__(statement.scope.reader, statement.scope.names, symbols=False)
        self._statement, self.turned, self.sums = statement, turned, list[int]()

    def _apply(self, item: Item, inputs: list[Value]) -> Value:
        rows = [given.value for given in inputs if isinstance(given.value, Ty)]
        if item.kind == "+" and rows and not any(row.bits for row in rows):
            self.sums.append(item.at)
            inputs = inputs[::-1] if item.at in self.turned else inputs
        return super()._apply(item, inputs)

    def sides(self, widths: Mapping[str, Any]) -> Sides:
        statement, reader = self._statement, self.reader
        self.names |= {name: Value(width, 0) for name, width in widths.items()}
        self.names |= {name: Value(symbol(name), 0) for name in statement.angles}
        for name, code in statement.circuits.items():
            width = self.build(code)
            try:
                self.names[name] = Value(Box(name, self.as_a(WIRES, width)), 0)
            except CatqError as error:
                raise self._placed(error, width.at) from None
        left, right = self.circuit(statement.left), self.circuit(statement.right)
        for end, one, other in (("starts with", left.dom, right.dom), ("ends in", left.cod, right.cod)):
            if one != other:
                cause = f"the left side {end} {one.describe()}, and the right side {end} {other.describe()}"
                raise reader.error(cause, statement.equals)
        self._require_declared((left, right))
        return left, right

    def _require_declared(self, sides: Sides) -> None:
        statement = self._statement
        boxes = (node for side in sides for node in walk(side) if isinstance(node, Box))
        strays = [box.name for box in boxes if box.name not in statement.circuits or self._width(box.name) != box.dom]
        strays += [name for side in sides for name in side.symbols if name not in statement.angles]
        if strays:
            raise self.reader.error(f"declare {str(strays[0])!r} among the variables of the law", statement.at)

    def _width(self, name: str) -> Ty:
        wires: Ty = self.names[name].value.dom
        return wires


def read_statements(text: str, source: str | None = None) -> list[Statement]:
    """Read the whole text, so that a syntax error is reported before any law is proved."""
    reader = Reader(text, source)
    scope, statements = Scope(reader, symbols=False), dict[str, Statement]()
    while reader.kind != "end":
        if not scope.read_definition():
            statement = _statement(scope)
            if statements.setdefault(statement.name, statement) is not statement:
                raise reader.error(f"there is a law named {statement.name!r} already", statement.at)
    return list(statements.values())


def _statement(scope: Scope) -> Statement:
    reader = scope.reader
    at, is_axiom = reader.at, reader.word == "axiom"
    if not (reader.accept("law") or reader.accept("axiom")):
        raise reader.unexpected("`law`, or a definition")
    statement = Statement(scope, at, is_axiom, reader.name("the name of the law"))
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
