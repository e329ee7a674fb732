"""From a statement to its two sides, with a number or a bundle for each width.

With bundles, one pair of terms stands for all widths. A repetition with an unknown count is then a `Power`, a family
of unknown size is a box, and the product of two widths is a bundle of its own.
"""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from catq.algebra.terms.angles import symbol
from catq.algebra.terms.boxes import Box
from catq.algebra.terms.bundles import bundle, is_bundle
from catq.algebra.terms.morphism import Morphism, Placed, walk
from catq.algebra.terms.objects import QUBIT, Ty
from catq.algebra.text.operators import to_angle
from catq.algebra.text.reader import Code, Item
from catq.algebra.text.scope import Scope, Value
from catq.algebra.text.vocabulary import ANGLE, CIRCUIT, WHOLE, WIRES
from catq.checker.diagrams.axioms import Sides
from catq.rewriting.files.statements import Family, Statement
from catq.rewriting.reasoning.counts import Count, Power, Unknowns
from catq.support.errors import CatqError, InputError, LimitError
from catq.support.limits import MAX_GATES, MAX_WIRES, require

_Found = TypeVar("_Found")
_MOST_ORDERS = 256
_LARGEST_MEMBER = 1000
_DEEPEST = 60


class Member(NamedTuple):
    """One circuit of a family. Its `size` is a number, or a row with bundles."""

    family: str
    arguments: tuple[Any, ...]
    size: Any


class Product(NamedTuple):
    """As many copies of a row as the bundle `letter` has wires."""

    letter: str
    row: str


def bundles_of(statement: Statement) -> dict[str, Ty]:
    return {name: bundle(number) for number, name in enumerate(statement.widths)}


def sides_at(statement: Statement, widths: Mapping[str, int]) -> Sides:
    """The sides where every width is a number."""
    try:
        return LawScope(statement).sides(widths)
    except InputError as error:
        given = ", ".join(f"{name} = {width}" for name, width in widths.items())
        if not given or not any(word in error.cause for word in ("wire", "width")):
            raise
        raise type(error)(f"with {given}: {error.cause}", error.source, error.line, error.column) from None


def lined_up(
    statement: Statement, read: Callable[[LawScope], _Found], grouped: bool = False
) -> tuple[LawScope, _Found] | None:
    """The first scope in which `read` finds no fault, and what it gives.

    `n + 1` may mean a qubit above a bundle, or below it, so each order of each sum is tried.
    """
    pending, seen = deque([frozenset[int]()]), {frozenset[int]()}
    for _ in range(_MOST_ORDERS):
        scope = LawScope(statement, pending.popleft(), grouped)
        try:
            return scope, read(scope)
        except InputError:
            others = [order for at in dict.fromkeys(scope.sums) if (order := scope.turned ^ {at}) not in seen]
            pending.extend(others)
            seen.update(others)
        if not pending:
            break
    return None


class LawScope(Scope):
    """The file's definitions and a law's variables. The sums of widths at the offsets `turned` are read backwards.

    Twice a family's size is two bundles, or if `grouped` one bundle of pairs.
    """

    def __init__(self, statement: Statement, turned: frozenset[int] = frozenset(), grouped: bool = False) -> None:
        super().__init__(statement.scope.reader, statement.scope.names, symbols=False)
        self._statement, self.turned, self._grouped = statement, turned, grouped
        self.sums: list[int] = []
        self.unknowns = Unknowns()
        self.members: dict[str, Member] = {}
        """What each box stands for that is a member of a family."""
        self.products: dict[str, Product] = {}
        self.counted: set[str] = set()
        """The bundles that have been used as numbers."""
        self.spelling = {wires.kinds: name for name, wires in bundles_of(statement).items()}
        self._leading = {bundles_of(statement)[name].kinds for name in statement.numbers}
        self._built: dict[Member, Morphism] = {}
        self._open: list[Member] = []

    def sides(self, widths: Mapping[str, Any], statement: Statement | None = None) -> Sides:
        """The sides of the law, or of another of its file."""
        statement, reader, self._bytes = statement or self._statement, self.reader, 0
        self.names = statement.scope.names | {name: Value(widths[name], 0) for name in statement.widths}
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
        self._require_declared(statement, (left, right))
        return left, right

    def _require_declared(self, statement: Statement, sides: Sides) -> None:
        declared = {name: self.names[name].value.dom for name in statement.circuits}
        boxes = (node for side in sides for node in walk(side) if isinstance(node, Box))
        strays = [box.name for box in boxes if box.name not in self.members and declared.get(box.name) != box.dom]
        strays += [n for side in sides for n in side.symbols if n not in (*statement.angles, *self.unknowns.rounds)]
        if strays:
            raise self.reader.error(f"declare {str(strays[0])!r} among the variables of the law", statement.at)

    def _apply(self, item: Item, inputs: list[Value]) -> Value:
        rows = [given.value for given in inputs if isinstance(given.value, Ty)]
        if item.kind == "+" and rows and not any(row.bits for row in rows):
            self.sums.append(item.at)
            inputs = inputs[::-1] if item.at in self.turned else inputs
        return super()._apply(item, inputs)

    def _operate(self, sign: str, inputs: list[Value]) -> Any:
        values = [given.value for given in inputs]
        if sign == "*" and any(map(_is_unknown, values)):
            row, other = sorted(values, key=lambda each: (not _is_unknown(each), not self._leads(each)))
            if _is_unknown(other) or (self._grouped and self._leads(row) and WHOLE.holds(other)):
                return self._product(row, Ty.of(other))
            if ANGLE.holds(other) and not WHOLE.holds(other):
                return self.unknowns.multiple(to_angle(other), self.count(row))
        return super()._operate(sign, inputs)

    def _leads(self, value: Any) -> bool:
        return isinstance(value, Ty) and not self._leading.isdisjoint(value.kinds)

    def _product(self, times: Ty, row: Ty) -> Ty:
        require(len(times) * len(row), MAX_WIRES, "wires")
        if row.bits:
            raise CatqError("a width counts qubits")
        return Ty("".join(self._copies(kind, row.kinds) for kind in times.kinds))

    def _copies(self, kind: str, row: str) -> str:
        if kind == QUBIT:
            return row
        if kind in self.products:
            kind, row = self.products[kind].letter, self._product(Ty(self.products[kind].row), Ty(row)).kinds
        if (product := Product(kind, row)) not in self.products.values():
            letter = bundle(len(self.spelling)).kinds
            self.products[letter] = product
            self.spelling[letter] = f"{self.spelling[kind]}*{self.spelled(self.count(Ty(row), False), True)}"
            self.counted.add(kind)
        return next(letter for letter, each in self.products.items() if each == product)

    def count(self, row: Ty, is_used: bool = True) -> Count:
        """The number of wires in a row, with the constant last."""
        terms = Counter[str]()
        for kind, times in Counter(row.kinds).items():
            if kind in self.products:
                for letters, factor in self.count(Ty(self.products[kind].row), is_used):
                    terms["".join(sorted(self.products[kind].letter + letters))] += times * factor
            else:
                terms[kind * is_bundle(kind)] += times
        self.counted.update("".join(terms) * is_used)
        return tuple(sorted(terms.items(), key=lambda term: (not term[0], term[0])))

    def spelled(self, count: Count, is_factor: bool = False) -> str:
        terms = (
            "*".join([str(n)] * (n != 1 or not letters) + [self.spelling[x] for x in letters]) for letters, n in count
        )
        return f"({' + '.join(terms)})" if is_factor and count[1:] else " + ".join(terms)

    def _call(self, item: Item, inputs: list[Value]) -> Any:
        name, keywords = item.value
        if item.kind == "call" and (family := self._statement.families.get(name)):
            if len(inputs) != len(family.parameters) or any(keywords):
                raise CatqError(f"the arguments do not fit {name}({', '.join(family.parameters)})")
            given = [self.as_a(CIRCUIT, each) if isinstance(each.value, Placed) else each.value for each in inputs[:-1]]
            return self.member(Member(name, tuple(given), self.as_a(WIRES, inputs[-1])))
        if (item.kind, name, len(inputs)) == ("call", "Repeat", 2) and _is_unknown(inputs[1].value):
            return Power(self.as_a(CIRCUIT, inputs[0]), self.count(inputs[1].value))
        return super()._call(item, inputs)

    def member(self, member: Member) -> Morphism:
        """A circuit of a family, unfolded down to size 0 or to a size that is all bundles."""
        if not _is_unknown(member.size):
            member = member._replace(size=len(Ty.of(member.size)))
            require(member.size, _LARGEST_MEMBER, "as the size of a family's circuit")
        if member not in self._built:
            self._require_descent(member)
            if isinstance(member.size, int) and all(each.family != member.family for each in self._open):
                for size in range(_DEEPEST // 4, member.size, _DEEPEST // 4):  # From below, so that nothing nests deep.
                    self._build(member._replace(size=size))
            self._build(member)
        return self._built[member]

    def _require_descent(self, member: Member) -> None:
        order = list(self._statement.families)
        for caller in self._open[-1:]:
            ranks = [(order.index(each.family), len(Ty.of(each.size))) for each in (member, caller)]
            if ranks[0] >= ranks[1]:
                raise CatqError(f"{caller.family} may use only the families above it, and itself at a smaller size")
        if len(self._open) >= _DEEPEST:
            raise LimitError(f"families are nested more than {_DEEPEST} deep")

    def _build(self, member: Member) -> None:
        if member in self._built:
            return
        family, size, outer = self._statement.families[member.family], member.size, self.names
        self._open.append(member)
        try:
            wires = Ty.of(self._evaluated(family, family.wires, member, size, WIRES))
            if isinstance(size, Ty) and QUBIT not in size.kinds:
                self._built[member] = self._box(member, wires)
                return
            less = Ty(size.kinds.replace(QUBIT, "", 1)) if isinstance(size, Ty) else size - 1
            code = family.first if size == 0 else family.later
            circuit = self._evaluated(family, code, member, 0 if size == 0 else less, CIRCUIT)
        finally:
            self.names = outer
            self._open.pop()
        require(circuit.size, MAX_GATES, "gates")
        if not circuit.is_unitary or circuit.dom != wires:
            fault = f"has {circuit.dom.describe()}" if circuit.is_unitary else "is not unitary"
            raise self.reader.error(
                f"{family.name} is a unitary circuit on {wires.describe()}, and this {fault}", code[0].at
            )
        self._built[member] = circuit

    def _evaluated(self, family: Family, code: Code, member: Member, size: Any, sort: Any) -> Any:
        values: Sequence[Any] = (*member.arguments, size)
        given = {name: Value(value, 0) for name, value in zip(family.parameters, values, strict=True)}
        self.names = self._statement.scope.names | given
        return self.as_a(sort, self.build(code))

    def _box(self, member: Member, wires: Ty) -> Morphism:
        name = f"{member.family}({self.spelled(self.count(member.size))})"
        while name in self.members:
            name += "′"
        self.members[name] = member
        return Box(name, wires)


def _is_unknown(value: Any) -> bool:
    """Is it a number of qubits with a bundle in it?"""
    return isinstance(value, Ty) and not value.bits and any(map(is_bundle, value.kinds))
