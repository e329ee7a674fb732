"""From postfix code to a circuit: a loop with a stack, which calls nothing but `catq.algebra.text.vocabulary`."""

from __future__ import annotations

import difflib
import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from catq.algebra.netlists.netlist import Netlist, is_op
from catq.algebra.terms.angles import Angle, symbol
from catq.algebra.terms.boxes import Subroutine
from catq.algebra.terms.bundles import numbered
from catq.algebra.terms.morphism import Choice, Compose, Morphism, On, Placed, Tensor, Wires
from catq.algebra.terms.objects import Ty
from catq.algebra.text import vocabulary
from catq.algebra.text.operators import calculate, to_angle
from catq.algebra.text.reader import Code, Item, Reader, encoding_hint
from catq.algebra.text.vocabulary import ANGLE, CIRCUIT, WHOLE, WIRES, Function, Sort
from catq.support.errors import CatqError, InputError, LimitError
from catq.support.limits import MAX_DENSE_BYTES, MAX_GATES, MAX_WIRES, require

_BYTES_PER_LISTED_WIRE = 100
_SYMBOL = re.compile("[a-z_α-ω][a-zA-Z0-9_α-ω]*")


class Value(NamedTuple):
    """What an expression gave, and where it starts. `spread` counts its parts with definitions written out."""

    value: Any
    at: int
    spread: int = 1
    unknown: str = ""
    """The name, if the expression is a name that nothing defines, and so stands for a symbol."""


class Scope:
    """The names that a text has defined. They hide built-in names, so a new gate never changes an old file.

    With `symbols`, any other name in Latin or Greek letters that does not start with a capital is an unknown angle.
    """

    def __init__(self, reader: Reader, names: Mapping[str, Value] | None = None, symbols: bool = True) -> None:
        self.reader, self.names, self._symbols = reader, dict(names or {}), symbols
        self._constants: dict[str, Any] = {}
        self._bytes = 0

    def read_definition(self) -> bool:
        """Read `name = expression`, if that is what comes next."""
        reader = self.reader
        if reader.kind != "name" or reader.peek() != "=":
            return False
        at, name = reader.at, reader.name()
        if name in self.names:
            raise reader.error(f"{name!r} is defined twice", at)
        reader.advance()
        value = self.build(reader.expression())
        if value.unknown:
            raise self._no_such_name(value.unknown, value.at)
        self.names[name] = value
        reader.end_statement()
        return True

    def circuit(self, code: Code) -> Morphism:
        result: Morphism = self.as_a(CIRCUIT, self.build(code))
        return result

    def build(self, code: Code) -> Value:
        """The value of an expression. Every fault is an `InputError` at the item that caused it."""
        stack: list[Value] = []
        for item in code:
            start = len(stack) - item.takes
            try:
                stack[start:] = [self._apply(item, stack[start:])]
            except (CatqError, ArithmeticError) as error:
                raise self._placed(error, item.at) from None
        return stack[0]

    def _placed(self, error: Exception, at: int) -> InputError:
        if isinstance(error, InputError) and error.line is not None:
            return error
        if isinstance(error, ZeroDivisionError):
            return self.reader.error("cannot divide by zero", at)
        if isinstance(error, OverflowError):
            return self.reader.error("this number is too large", at, LimitError)
        return self.reader.error(str(error), at, LimitError if isinstance(error, LimitError) else InputError)

    def as_a(self, sort: Sort, given: Value) -> Any:
        """The value, which must be of this sort."""
        if sort is CIRCUIT and isinstance(given.value, Placed):
            try:
                return self._settled(given.value)
            except CatqError as error:
                raise self._placed(error, given.at) from None
        if sort.holds(given.value):
            return to_angle(given.value) if sort is ANGLE else given.value
        if given.unknown:
            raise self._no_such_name(given.unknown, given.at)
        raise self.reader.error(f"expected {sort.name}, not {_describe(given.value)}", given.at)

    def _settled(self, placed: Placed) -> Morphism:
        _require_numbered(placed.body.dom)
        self._count_wires(circuit := placed.circuit)
        return circuit

    def _no_such_name(self, name: str, at: int) -> InputError:
        known = {word.lower(): word for word in (*sorted(vocabulary.words()), *self.names)}
        close = difflib.get_close_matches(name[:40].lower(), known, 1)
        hint = f"; did you mean {known[close[0]]!r}?" if close else encoding_hint(name)
        return self.reader.error(f"nothing is named {name[:40]!r}{hint}", at)

    def _apply(self, item: Item, inputs: list[Value]) -> Value:
        kind = item.kind
        if kind == "constant":
            return Value(item.value, item.at)
        if kind == "name":
            return self._name(item.value, item.at)
        if kind == "list":
            value: Any = tuple(given.value for given in inputs)
        elif kind in ("call", "method"):
            value = self._call(item, inputs)
        elif kind == ">>":
            value = self._compose(inputs, item.value)
        else:
            value = self._operate(kind, inputs)
        spread = 1
        if isinstance(value, Compose | Tensor | On | Placed) or (isinstance(value, Subroutine) and not is_op(value)):
            spread = sum(given.spread for given in inputs if isinstance(given.value, Morphism | Placed))
            require(spread, MAX_GATES, "gates")
        if isinstance(value, Morphism | Ty) and kind != ">>":
            self._count_wires(value)
        return Value(value, min(item.at, inputs[0].at) if inputs else item.at, spread)

    def _count_wires(self, value: Morphism | Ty) -> None:
        """A few characters can ask for a million wires, so the memory for all of them together is limited."""
        width = len(value) if isinstance(value, Ty) else value.width if isinstance(value, Netlist) else len(value.dom)
        require(width, MAX_WIRES, "wires")
        self._bytes += width * (_BYTES_PER_LISTED_WIRE if isinstance(value, Netlist | Wires) else 1)
        require(self._bytes, MAX_DENSE_BYTES, "bytes for the wires of all parts")

    def _name(self, name: str, at: int) -> Value:
        if name in self.names:
            return self.names[name]._replace(at=at)
        if name not in self._constants:
            self._constants[name] = vocabulary.constant(name)
        if (value := self._constants[name]) is not None:
            return Value(value, at)
        if self._symbols and _SYMBOL.fullmatch(name):
            return Value(symbol(name), at, unknown=name)
        if function := vocabulary.function(name):
            raise CatqError(f"{name} needs its arguments: {name}({', '.join(function.parameters)})")
        raise self._no_such_name(name, at)

    def _call(self, item: Item, inputs: list[Value]) -> Any:
        name, keywords = item.value
        if item.kind == "method":
            if name == "on":
                return self._on(keywords, inputs)
            if name not in vocabulary.METHODS:
                raise CatqError(f"a circuit has the methods `on`, `dagger` and `controlled`, not {name[:40]!r}")
            function = vocabulary.METHODS[name]
        elif found := vocabulary.function(name):
            function = found
        elif name in self.names or vocabulary.constant(name) is not None:
            raise CatqError(f"{name} takes no arguments; to put a circuit on wires, write `{name}.on(...)`")
        else:
            raise self._no_such_name(name, item.at)
        arguments = self._arguments(name, function, keywords, inputs)
        if name == "controlled":
            _require_few_controls(arguments.get("controls", 1), len(arguments["self"].dom))
        value = function.make(**arguments)
        if name in ("Wires", "Netlist"):
            _require_numbered(value.frame.lines if isinstance(value, Netlist) else value.dom)
        return value

    def _arguments(self, name: str, function: Function, keywords: Sequence[str], inputs: list[Value]) -> dict[str, Any]:
        names, arguments = list(function.parameters), {}
        usage = f"{name}({', '.join(parameter for parameter in names if parameter != 'self')})"
        for position, (keyword, given) in enumerate(zip(keywords, inputs, strict=True)):
            parameter = keyword or (names[position] if position < len(names) else "")
            if parameter not in names or parameter in arguments:
                raise self.reader.error(f"this argument does not fit {usage}", given.at)
            arguments[parameter] = self.as_a(function.parameters[parameter], given)
        if missing := [parameter for parameter in names[: function.required] if parameter not in arguments]:
            raise CatqError(f"{usage} lacks its {missing[0]}")
        return arguments

    def _on(self, keywords: Sequence[str], inputs: list[Value]) -> Morphism | Placed:
        body, wide = self.as_a(CIRCUIT, inputs[0]), keywords[-1] == "width"
        if any(keywords[: len(keywords) - wide]):
            raise CatqError("`on` takes wire numbers, and then perhaps `width=`")
        placed = Placed(body, tuple([self.as_a(WHOLE, given) for given in inputs[1 : len(inputs) - wide]]))
        return _on_row(placed, Ty.of(self.as_a(WIRES, inputs[-1]))) if wide else placed

    def _compose(self, inputs: list[Value], operators: list[int]) -> Morphism | Placed:
        """A gate placed with `on` takes its width from the part before it, or else from the next that has one."""
        whole = next((given for given in inputs if not isinstance(given.value, Placed)), None)
        if whole is None:
            return self._chained([given.value for given in inputs])
        row, parts = self.as_a(CIRCUIT, whole).dom, list[Morphism]()
        for given, before in zip(inputs, [0, *operators], strict=True):
            placed = isinstance(given.value, Placed)
            try:
                part = _on_row(given.value, row) if placed else self.as_a(CIRCUIT, given)
                if part.dom.kinds != row.kinds:
                    Compose(parts[-1], part)
            except CatqError as error:
                raise self._placed(error, given.at if placed else before) from None
            if placed and part.cod is not row:
                self._count_wires(part.cod)
            parts.append(part)
            row = part.cod
        return Compose(*parts)

    def _chained(self, gates: list[Placed]) -> Placed:
        chain = gates[0]
        for gate in gates[1:]:
            _require_numbered(chain.body.dom @ gate.body.dom)
            self._bytes += len(chain.wires) * _BYTES_PER_LISTED_WIRE
            self._count_wires((chain := chain >> gate).body)
        return chain

    def _operate(self, sign: str, inputs: list[Value]) -> Any:
        if sign == "|":
            return Choice(*(self.as_a(CIRCUIT, given) for given in inputs))
        if sign == "@" and not WIRES.holds(inputs[0].value):
            parts = [self.as_a(CIRCUIT, given) for given in inputs]
            require(sum(max(len(part.dom), len(part.cod)) for part in parts), MAX_WIRES, "wires")
            return Tensor(*parts)
        if sign == "negate":
            return calculate("*", inputs[0].value, -1)
        if sign == "@":
            rows = [self.as_a(WIRES, given) for given in inputs]
            require(sum(len(row) if isinstance(row, Ty) else abs(row) for row in rows), MAX_WIRES, "wires")
            return Ty("".join(Ty.of(row).kinds for row in rows))
        return calculate(sign, inputs[0].value, inputs[1].value)


def _on_row(placed: Placed, row: Ty) -> Morphism:
    if not row.kinds.isascii():
        keeps = placed.body.dom == placed.body.cod
        _require_numbered(row[: max(placed.wires, default=-1) + 1] if keeps else row)
    return On(placed.body, placed.wires, row)


def _require_numbered(row: Ty) -> None:
    if numbered(row) < len(row):
        raise CatqError("wires have no numbers at or below an unknown width; use `@`, `Id` and `Swap`")


def _require_few_controls(controls: int | str, width: int) -> None:
    """Each control is a node with a row of its own, so their memory is quadratic."""
    count = len(controls) if isinstance(controls, str) else controls
    require(max(count, 0) * (count + width), MAX_DENSE_BYTES // 8, "bytes for these controls")


def _describe(value: Any) -> str:
    if isinstance(value, Placed):
        return "a circuit"
    kinds = {Morphism: "a circuit", Angle: "an angle", Ty: "a row of wires", str: "a string", tuple: "this list"}
    other = "a fraction" if isinstance(value, Fraction) else f"{value!r:.40}" if isinstance(value, int | float) else ""
    return next((name for kind, name in kinds.items() if isinstance(value, kind)), other)
