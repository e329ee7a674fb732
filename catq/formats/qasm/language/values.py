"""OpenQASM 3's expressions, evaluated as far as they can be while the file is read.

A value is a Python number, an `Angle`, a `Word`, a duration, some `Qubits`, or a list for an array. A name may also
stand for a *place*, which can be assigned to: a `Variable`, some `Bits`, or a list of places.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from openqasm3 import ast

from catq.algebra.classical.expressions import TRUTH, Expression
from catq.algebra.classical.meaning import bit_of, evaluated
from catq.algebra.terms.angles import Angle, pi, symbol, total
from catq.formats.notes import note
from catq.formats.qasm.language import reals, timing, words
from catq.formats.qasm.language.timing import Duration, Elastic
from catq.formats.qasm.language.variables import Bits, Memory, Place, Qubits, Type, Variable, cells
from catq.formats.qasm.language.words import Word
from catq.support.errors import CatqError
from catq.support.limits import MAX_STEPS, MAX_WORD, require

_KINDS = {ast.BoolType: "bool", ast.BitType: "bit", ast.UintType: "uint", ast.IntType: "int", ast.AngleType: "angle"}
_KINDS |= {ast.FloatType: "float", ast.DurationType: "duration"}
_SEVERAL = (ast.DiscreteSet, ast.RangeDefinition)
_MOST_CASES = 256


class Undecided(CatqError):
    """A measured number stands where a known one is needed. The statement may be read once for each of `values`."""

    def __init__(self, word: Word, values: Sequence[int]) -> None:
        super().__init__("a whole number that is known before the circuit runs is needed here")
        self.word, self.values = word, values


class Evaluator:
    """Evaluates in `scope`, and counts its steps so that no loop runs for long."""

    def __init__(self, scope: Mapping[str, Any], allowance: int = 0) -> None:
        self.scope, self.memory, self._steps, self._warned = scope, Memory(), -allowance, False
        self.special: Callable[[Any], Any] = lambda _: NotImplemented
        """Gives the value of a node that needs more than names: a call of a subroutine, or `durationof`."""
        self.assumed: dict[Word, int] = {}
        self.measured: dict[str, tuple[Expression, Angle]] = {}
        """For each symbol that stands for a measured bit: that bit, and the symbol's value where it is 1."""
        self._symbols: dict[tuple[Expression, Angle], str] = {}
        self.input_angles: set[str] = set()

    def spend(self, steps: int) -> None:
        self._steps += steps
        require(self._steps, MAX_STEPS, "steps in loops and gate calls")

    def value(self, node: Any) -> Any:
        return self.content(self.place(node, to_read=True))

    def content(self, found: Any) -> Any:
        if isinstance(found, list):
            self.spend(len(found))
            return [self.content(member) for member in found]
        return self.memory.read(found) if isinstance(found, Variable | Bits) else found

    def place(self, node: Any, to_read: bool = False) -> Any:
        """What a node names, or else its value."""
        self.spend(1)
        match node:
            case ast.Identifier(name):
                if name not in self.scope:
                    raise CatqError(f"{name!r} is not defined here")
                return self.scope[name]
            case ast.IntegerLiteral(value) | ast.FloatLiteral(value) | ast.BooleanLiteral(value):
                return reals.bounded(value)
            case ast.IndexedIdentifier(name, indices):
                found = self.place(name)
                for index in indices:
                    found = self._indexed(found, index, to_read)
                return found
            case ast.IndexExpression(collection, index):
                return self._indexed(self.place(collection), index, to_read)
            case ast.Concatenation(left, right):
                return self._joined(self.place(left), self.place(right))
        return self._computed(node)

    def _computed(self, node: Any) -> Any:
        match node:
            case ast.BinaryExpression(op, left, right) if op.name in ("&&", "||"):
                return self._logical(op.name == "&&", self.condition(left), right)
            case ast.BinaryExpression(op, left, right):
                return self.binary(op.name, self.value(left), self.value(right))
            case ast.UnaryExpression(op, inner):
                return self._unary(op.name, self.value(inner))
            case ast.BitstringLiteral(value, width):
                require(width, MAX_WORD, "bits in a number")
                return Word("bit", width, value)
            case ast.DurationLiteral(value, unit):
                return Duration(reals.bounded(value), unit.name)
            case ast.ArrayLiteral(members):
                return [self.value(member) for member in members]
            case ast.Cast(kind, inner):
                return self.cast(self.value(inner), self.type(kind))
            case ast.SizeOf(target, axis):
                found = self.place(target)
                for _ in range(0 if axis is None else min(self.integer(axis), MAX_WORD)):
                    found = found[0] if isinstance(found, list) else found
                if not isinstance(found, list):
                    raise CatqError("`sizeof` takes an array, and one of its dimensions")
                return len(found)
        if (found := self.special(node)) is not NotImplemented:
            return found
        if isinstance(node, ast.FunctionCall):
            return self._call(node.name.name, [self.value(argument) for argument in node.arguments])
        raise CatqError(f"catq cannot represent {describe(node)}")

    def integer(self, node: Any, size: int | None = None) -> int:
        """A known whole number. As an index, it is below `size`."""
        value = self.value(node)
        if isinstance(value, Word) and value.kind != "angle":
            if value.is_known or value in self.assumed:
                return value.number if value.is_known else self.assumed[value]
            own = value.values
            own = own if size is None else range(max(own.start, -size), min(own.stop, size))
            if own.stop - own.start <= _MOST_CASES:
                raise Undecided(value, own)
        if not isinstance(value, int):
            raise CatqError("a whole number that is known before the circuit runs is needed here")
        return int(value)

    def angle(self, node: Any) -> Angle:
        return Angle.of(self.real(self.value(node)))

    def real(self, value: Any) -> Any:
        """A number or an `Angle`. A measured word becomes a sum of symbols, one for each of its bits."""
        if isinstance(value, int | float | Angle):
            return value
        if not isinstance(value, Word):
            raise CatqError("a number is needed here")
        if value.is_known:
            return words.radians(value) if value.kind == "angle" else value.number
        unit, terms = pi / (1 << value.width - 1) if value.kind == "angle" else Angle(radians=Fraction(1)), []
        for place in range(max(1, value.width)):
            self.spend(1 + len(value.expression.tokens))
            bit = bit_of(value.expression, place)
            weight = (-1 if value.is_signed and place + 1 == value.width else 1) << place
            if bit.bits:
                name = self._symbols.setdefault((bit, unit), f"{reals.MEASURED}{len(self._symbols)}")
                self.measured[name] = bit, unit
            terms.append((symbol(name), weight) if bit.bits else (unit, weight * evaluated(bit)))
        return total(terms)

    def condition(self, node: Any) -> Word | bool:
        """The value as the test of an `if`."""
        return self.cast(self.value(node), Type("bool"))

    def qubits(self, node: Any) -> Qubits:
        if not isinstance(found := self.place(node), Qubits):
            raise CatqError("qubits are needed here")
        return found

    def target(self, node: Any) -> Place:
        if not isinstance(found := self.place(node), Variable | Bits):
            raise CatqError("bits that can be assigned to are needed here")
        return found

    def duration(self, node: Any) -> Duration | Elastic:
        """A bare input counts in dt."""
        if isinstance(value := self.value(node), Angle) and value.terms:
            value = Duration(value, "dt")
        if not isinstance(value, Duration | Elastic):
            raise CatqError("this must be a duration with a unit, such as 100ns or 160dt")
        reals.require_unmeasured(getattr(value, "length", 0))
        return value

    def members(self, node: Any, size: int | None = None) -> Sequence[Any]:
        """A set, or a range with both its ends. Given a `size`, ends may be left out or count from the back."""
        if isinstance(node, ast.DiscreteSet):
            return [self.value(member) if size is None else self.integer(member, size) for member in node.values]
        if size is None and None in (node.start, node.end):
            raise CatqError("the range of a loop needs both its ends: [first:last]")
        step = 1 if node.step is None else self.integer(node.step)
        if not step:
            raise CatqError("the step of a range cannot be 0")
        ends = zip((node.start, node.end), (0, -1) if step > 0 else (-1, 0), strict=True)
        first, last = (default if end is None else self.integer(end, size) for end, default in ends)
        if size is not None:
            first, last = _place(first, size), _place(last, size)
        return range(first, last + (1 if step > 0 else -1), step)

    def _indexed(self, found: Any, index: Any, to_read: bool) -> Any:
        index, *further = index if isinstance(index, list) else [index]
        several = isinstance(index, _SEVERAL)
        if isinstance(found, int):
            found = Word.known("int", max(words.MACHINE, found.bit_length() + 1), found)
        size = _size(found)
        if to_read and not several and not further and not isinstance(found, list | Qubits):
            if isinstance(at := self.value(index), Word) and not at.is_known and at not in self.assumed:
                word = words.resized(self.content(found), "bit", size).expression
                return words.truth(word.binary("at", at.expression.cast(max(1, at.width))))
            index = literal(at)
        places = self.members(index, size) if several else [self.integer(index, size)]
        if not places:
            raise CatqError("this slice is empty; one that counts down is written [first:-1:last]")
        self.spend(len(places) // 8)
        places = [_place(place, size) for place in places]
        if isinstance(found, list):
            chosen = [self._indexed(found[at], further, to_read) if further else found[at] for at in places]
            return chosen if several else chosen[0]
        if further:
            raise CatqError("only an array has more than one dimension")
        return _picked(found, places, not several)

    def _joined(self, left: Any, right: Any) -> Any:
        self.spend(_size(left, 1) + _size(right, 1))
        if isinstance(left, Qubits) and isinstance(right, Qubits):
            return Qubits([*left.wires, *right.wires])
        if isinstance(left, Variable | Bits) and isinstance(right, Variable | Bits):
            return Bits([*cells(left), *cells(right)])
        if isinstance(left, list) and isinstance(right, list):
            return left + right
        raise CatqError("`++` joins two registers of qubits, two of bits, or two arrays")

    def type(self, node: Any) -> Type:
        if type(node) not in _KINDS:
            raise CatqError(f"catq cannot represent {describe(node)}")
        size = None if getattr(node, "size", None) is None else self.integer(node.size)
        if size is not None and (size < 1 or (size > MAX_WORD and not isinstance(node, ast.BitType))):
            raise CatqError(f"the width of a number is from 1 to {MAX_WORD} bits, not {size}")
        return Type(_KINDS[type(node)], size)

    def cast(self, value: Any, kind: Type) -> Any:
        stored = self.stored(value, kind)
        return kind.value(stored) if kind.has_bits else stored

    def stored(self, value: Any, kind: Type) -> Any:
        """The value as a variable of this type holds it: a word, if the type has bits."""
        if value is None:
            raise CatqError("this call returns no value")
        if (kind.kind == "duration") != isinstance(value, Duration | Elastic) or isinstance(value, list | Qubits):
            raise CatqError(f"this value cannot be made a `{kind.kind}`")
        if not kind.has_bits:
            real = value if kind.kind == "duration" else self.real(value)
            return float(real) if isinstance(real, int) else real
        require(kind.width, MAX_WORD, "bits in a number")
        reals.require_unmeasured(value)
        if kind.kind == "angle":
            if isinstance(value, Word) and value.kind in ("angle", "bit"):
                return words.fixed_point(value, kind.width)
            reals.require_unmeasured(angle := Angle.of(self.real(value)))
            if angle.terms:
                raise CatqError("catq cannot wrap and round an input into an `angle`; declare this as `float`")
            return words.fixed_point(angle, kind.width)
        if kind.kind == "bool":
            known = not isinstance(value, Word)
            return Word("bool", TRUTH, int(bool(float(value)))) if known else Word.of("bool", value.expression.cast(0))
        whole = value if isinstance(value, Word | int) else int(float(value))
        if kind.width or (isinstance(whole, Word) and not whole.width):
            return words.resized(whole, kind.kind, kind.width) if kind.width else whole
        return Word.of("bool", bit_of(words.resized(whole, "bit", getattr(whole, "width", 1)).expression, 0))

    def binary(self, sign: str, left: Any, right: Any) -> Any:
        sides = [left, right]
        if isinstance(left, int) and isinstance(right, int):
            self._note_division(sign, left, right)
            return reals.bounded(words.whole(sign, left, right))
        if any(isinstance(side, Duration | Elastic) for side in sides):
            left, right = (side if isinstance(side, Duration | Elastic) else self.real(side) for side in sides)
            return timing.binary(sign, left, right, self.binary)
        for at, (side, other) in enumerate((sides, sides[::-1])):
            is_angle = isinstance(side, Word) and side.kind == "angle" and sign not in ("*", "/", "**", "<<", ">>")
            if is_angle and isinstance(other, int | float | Angle) and not Angle.of(other).terms:
                sides[1 - at] = words.fixed_point(Angle.of(other), side.width)
        has_angle = any(isinstance(side, Word) and side.kind == "angle" for side in sides)
        if all(isinstance(side, Word | int) for side in sides) and not (has_angle and sign == "**"):
            if not has_angle and all(getattr(side, "is_known", True) for side in sides):
                self._note_division(sign, *map(self.real, sides))
            return reals.bounded(words.binary(sign, *sides))
        result = reals.binary(sign, *map(self.real, sides))
        if isinstance(result, Angle) and (names := self.input_angles.intersection(result.symbols)):
            note("the input angle %r is taken as a real number, so sums and multiples of it do not wrap", min(names))
        return result

    def _note_division(self, sign: str, left: int, right: int) -> None:
        if sign == "/" and right and left % right and not self._warned:
            self._warned, quotient = True, words.whole(sign, left, right)
            note("OpenQASM 3 divides integers, so %d/%d is %d; %d.0/%d is not", left, right, quotient, left, right)

    def _logical(self, is_and: bool, left: Word | bool, node: Any) -> Word | bool:
        """The right side is not evaluated if the left decides, so it may not act where that is not known."""
        if isinstance(left, bool):
            return self.condition(node) if left == is_and else left
        calls = self.memory.calls
        right = self.condition(node)
        if self.memory.calls != calls:
            raise CatqError("catq cannot represent a call that a measured `&&` or `||` may skip; use a nested `if`")
        if isinstance(right, bool):
            return left if right == is_and else right
        return words.truth(left.expression.binary("and" if is_and else "or", right.expression))

    def _unary(self, sign: str, value: Any) -> Any:
        if sign == "!":
            test = self.cast(value, Type("bool"))
            return not test if isinstance(test, bool) else words.truth(test.expression.unary("not"))
        if sign == "~":
            if not isinstance(value, Word | int):
                raise CatqError("`~` applies to bits and whole numbers")
            return words.inverted(value)
        if isinstance(value, Duration | Elastic):
            return self.binary("*", -1, value)
        return words.negated(value) if isinstance(value, Word) else -self.real(value)

    def _call(self, name: str, arguments: list[Any]) -> Any:
        match name, arguments:
            case "mod" | "pow", [left, right]:
                return self.binary("%" if name == "mod" else "**", left, right)
            case "popcount", [Word() | int() as word]:
                return words.popcount(word)
            case "rotl" | "rotr", [Word() | int() as word, count]:
                word = Word.known("uint", words.MACHINE, word) if isinstance(word, int) else word
                return words.rotated(word, self.integer(literal(count)) * (1 if name == "rotl" else -1))
        return reals.function(name, [self.real(argument) for argument in arguments])


def literal(value: Any) -> Any:
    """A node for a value that has been worked out already."""
    return ast.FloatLiteral(value)


def describe(node: Any) -> str:
    """What a node of the syntax tree is called in a message."""
    name = type(node).__name__
    keywords = {"ImaginaryLiteral": "complex", "QuantumMeasurement": "measure", "QuantumCallExpression": "defcal"}
    for suffix in ("Statement", "Declaration", "Type", "Literal"):
        name = keywords.get(name, name).removesuffix(suffix)
    return f"`{name.lower()}`"


def _size(found: Any, of_single: int | None = None) -> int:
    """How many members an index chooses from."""
    match found:
        case Qubits(members, single) | Bits(members, single):
            size = None if single else len(members)
        case Variable():
            size = found.type.width if found.type.has_bits else None
        case _:
            size = len(found) if isinstance(found, list) else getattr(found, "width", None)
    if not (size := size or of_single):
        raise CatqError("only a register, an array, a whole number or an angle can be indexed")
    return size


def _picked(found: Any, places: Sequence[int], single: bool) -> Any:
    match found:
        case Qubits(wires):
            return Qubits([wires[at] for at in places], single)
        case Bits(own):
            return Bits([own[at] for at in places], single)
        case Variable():
            return Bits([(found, at) for at in places], single)
    if found.is_known:
        pattern = sum((found.bits >> at & 1) << number for number, at in enumerate(places))
        return bool(pattern) if single else Word("bit", len(places), pattern)
    wires = found.expression.places
    bits = [Expression.bit(wires[at]) if wires else found.expression.binary("at", at) for at in places]
    return words.truth(bits[0]) if single else Word("bit", len(bits), Expression.word(bits))


def _place(index: int, size: int) -> int:
    if not -size <= index < size:
        raise CatqError(f"index {index} is outside a register of size {size}")
    return index % size
