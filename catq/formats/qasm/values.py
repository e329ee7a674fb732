"""OpenQASM 3's expressions, evaluated while the file is read.

A value is a Python number, an `Angle` (a multiple of π or an expression of inputs), some `Wires`, or a `Condition`.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from openqasm3 import ast

from catq.algebra.terms.angles import Angle, pi
from catq.formats.conditions import Condition
from catq.formats.notes import note
from catq.support.errors import CatqError
from catq.support.limits import MAX_STEPS, require

CONSTANTS = {"pi": pi, "tau": 2 * pi, "τ": 2 * pi, "euler": math.e, "ℇ": math.e}
_WIDEST_INTEGER = 4096

_FUNCTIONS: dict[str, Callable[..., Any]] = {"arcsin": math.asin, "arccos": math.acos, "arctan": math.atan}
_FUNCTIONS |= {name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt")}
_FUNCTIONS |= {"floor": lambda x: float(math.floor(x)), "ceiling": lambda x: float(math.ceil(x))}
_SYNONYMS = {"asin": "arcsin", "acos": "arccos", "atan": "arctan", "ln": "log"}
_NAMES = {"+": "add", "-": "sub", "*": "mul", "/": "truediv", "%": "mod", "**": "pow", "&": "and_", "|": "or_"}
_NAMES |= {
    "^": "xor",
    "<<": "lshift",
    ">>": "rshift",
    "<": "lt",
    "<=": "le",
    ">": "gt",
    ">=": "ge",
    "==": "eq",
    "!=": "ne",
}
_OPERATORS = {sign: getattr(operator, name) for sign, name in _NAMES.items()}


class Wires(NamedTuple):
    """Qubits, or bits that hold measurements. Bits that are `signed` are read in two's complement."""

    wires: Sequence[int]
    classical: bool
    single: bool = False
    signed: bool = False


class Evaluator:
    """Evaluates in `scope`, and counts its steps so that no loop runs for long."""

    def __init__(self, scope: Mapping[str, Any], allowance: int = 0) -> None:
        self.scope, self._steps, self._warned = scope, -allowance, False

    def spend(self, steps: int) -> None:
        self._steps += steps
        require(self._steps, MAX_STEPS, "steps in loops and gate calls")

    def value(self, node: Any) -> Any:
        self.spend(1)
        match node:
            case ast.Identifier(name):
                if name not in self.scope:
                    raise CatqError(f"{name!r} is not defined here")
                return self.scope[name]
            case (
                ast.IntegerLiteral(value)
                | ast.FloatLiteral(value)
                | ast.BooleanLiteral(value)
                | ast.BitstringLiteral(value)
            ):
                return _bounded(value)
            case ast.IndexedIdentifier(name, indices):
                found = self.value(name)
                for index in indices:
                    found = self._indexed(found, index)
                return found
            case ast.IndexExpression(collection, index):
                return self._indexed(self.value(collection), index)
            case ast.UnaryExpression(op, inner):
                return _unary(op.name, self.value(inner))
            case ast.BinaryExpression(op, left, right):
                return self.binary(op.name, self.value(left), self.value(right))
            case ast.FunctionCall(name, arguments):
                return self._call(_SYNONYMS.get(name.name, name.name), [self.value(a) for a in arguments])
            case ast.Cast(kind, inner):
                return self.converted(self.value(inner), kind)
            case ast.Concatenation(left, right):
                first = self.wires(left)
                joined = [*first.wires, *self.wires(right, first.classical).wires]
                self.spend(len(joined))
                return Wires(joined, first.classical)
        raise CatqError(f"catq cannot represent {describe(node)}")

    def integer(self, node: Any) -> int:
        if not isinstance(value := self.value(node), int):
            raise CatqError("a whole number that is known before the circuit runs is needed here")
        return int(value)

    def angle(self, node: Any) -> Angle:
        return Angle.of(_number(self.value(node)))

    def wires(self, node: Any, classical: bool | None = None) -> Wires:
        value = self.value(node)
        if not isinstance(value, Wires) or classical not in (None, value.classical):
            raise CatqError(f"{'bits with no initial value' if classical else 'qubits'} are needed here")
        return value

    def members(self, node: Any, size: int | None = None) -> Sequence[Any]:
        """A set, or a range with both its ends. Given a `size`, ends may be left out or count from the back."""
        if isinstance(node, ast.DiscreteSet):
            return [self.value(member) for member in node.values]
        if not isinstance(node, ast.RangeDefinition) or (size is None and None in (node.start, node.end)):
            raise CatqError("a loop runs over a set {a, b} or a range [first:last] of constants")
        step = 1 if node.step is None else self.integer(node.step)
        if not step:
            raise CatqError("the step of a range cannot be 0")
        defaults = (0, -1) if step > 0 else (-1, 0)
        first, last = (
            d if end is None else self.integer(end) for end, d in zip((node.start, node.end), defaults, strict=True)
        )
        if size is not None:
            first, last = _place(first, size), _place(last, size)
        return range(first, last + (1 if step > 0 else -1), step)

    def _indexed(self, value: Any, index: Any) -> Any:
        if isinstance(index, list) and len(index) != 1:
            raise CatqError("catq cannot represent an array")
        index = index[0] if isinstance(index, list) else index
        several = isinstance(index, ast.DiscreteSet | ast.RangeDefinition)
        if isinstance(value, int) and not several and (place := self.integer(index)) >= 0:
            return value >> place & 1
        if not isinstance(value, Wires) or value.single:
            raise CatqError("only a register, or one bit of an integer, can be indexed")
        size = len(value.wires)
        places = self.members(index, size) if several else [self.integer(index)]
        if not places:
            raise CatqError("this slice is empty; one that counts down is written [first:-1:last]")
        self.spend(len(places) // 8)
        return Wires([value.wires[_place(place, size)] for place in places], value.classical, not several)

    def converted(self, value: Any, kind: Any) -> Any:
        """The value as one of a classical type."""
        size = None if getattr(kind, "size", None) is None else self.integer(kind.size)
        if size is not None and not 0 < size <= _WIDEST_INTEGER:
            raise CatqError(f"the width of a number is from 1 to {_WIDEST_INTEGER} bits, not {size}")
        if isinstance(kind, ast.BoolType):
            test = condition(value)
            return test if test.values else test.holds
        if isinstance(kind, ast.FloatType):
            return value if isinstance(_number(value), Angle) else float(value)
        if isinstance(kind, ast.AngleType):
            return _fixed_point(Angle.of(_number(value)), size)
        if not isinstance(kind, ast.IntType | ast.UintType | ast.BitType):
            raise CatqError(f"catq cannot represent {describe(kind)}")
        signed = isinstance(kind, ast.IntType)
        if isinstance(value, Wires) and value.classical and not value.signed and (size or math.inf) >= len(value.wires):
            return value._replace(signed=signed and size == len(value.wires))
        whole = int(value if isinstance(value, int) else float(_number(value)))
        size = size or (1 if isinstance(kind, ast.BitType) else 64)
        offset = 1 << size - 1 if signed else 0
        return (whole + offset) % (1 << size) - offset

    def binary(self, sign: str, left: Any, right: Any) -> Any:
        if sign in ("&&", "||"):
            first, second = condition(left), condition(right)
            if (test := first.both(second) if sign == "&&" else first.either(second)) is None:
                raise CatqError("catq cannot represent this condition; test one pattern of bits in each `if`")
            return test if test.values else test.holds
        if sign in ("==", "!=") and any(isinstance(side, Wires) for side in (left, right)):
            equal = _comparison(*((left, right) if isinstance(left, Wires) else (right, left)))
            return equal if sign == "==" else equal.negated()
        left, right = _number(left), _number(right)
        if isinstance(left, int) and isinstance(right, int):
            return self._whole(sign, left, right)
        if (linear := _linear(sign, left, right)) is not None:
            return linear
        if any(isinstance(side, Angle) and side.terms for side in (left, right)) and sign in ("*", "/", "**"):
            return _nonlinear(_OPERATORS[sign], left, right)
        return _computed(_OPERATORS[sign], sign, float(left), float(right))

    def _whole(self, sign: str, left: int, right: int) -> Any:
        if (sign == "<<" and right > _WIDEST_INTEGER) or (
            sign == "**" and right * (abs(left).bit_length() - 1) > _WIDEST_INTEGER
        ):
            raise CatqError("this number is too large")
        if sign not in ("/", "%") or not right:
            return _computed(_OPERATORS[sign], sign, left, right)
        quotient = abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)
        if sign == "/" and left % right and not self._warned:
            self._warned = True
            note("OpenQASM 3 divides integers, so %d/%d is %d; %d.0/%d is not", left, right, quotient, left, right)
        return quotient if sign == "/" else left - quotient * right

    def _call(self, name: str, arguments: list[Any]) -> Any:
        if name in ("mod", "pow") and len(arguments) == 2:
            return self.binary("%" if name == "mod" else "**", *arguments)
        if name not in _FUNCTIONS or len(arguments) != 1:
            raise CatqError(f"catq does not know a function {name!r} of {len(arguments)} argument(s)")
        (value,) = map(_number, arguments)
        if isinstance(value, Angle) and value.terms and name not in ("floor", "ceiling"):
            return _nonlinear((lambda x: x**0.5) if name == "sqrt" else operator.methodcaller(name), value)
        return _computed(_FUNCTIONS[name], name, float(value))


def condition(value: Any) -> Condition:
    """A value as the test of an `if`."""
    if isinstance(value, Wires):
        return _comparison(value, 0).negated()
    return value if isinstance(value, Condition) else Condition({}, bool(float(_number(value))))


def describe(node: Any) -> str:
    """What a node of the syntax tree is called in a message."""
    name = type(node).__name__
    keywords = {"SubroutineDefinition": "def", "DelayInstruction": "delay", "CalibrationDefinition": "defcal"}
    keywords |= {"CalibrationStatement": "cal", "CalibrationGrammarDeclaration": "defcalgrammar", "QuantumNop": "nop"}
    keywords |= {"ImaginaryLiteral": "complex", "QuantumCallExpression": "defcal", "QuantumMeasurement": "measure"}
    for suffix in ("Statement", "Declaration", "Type", "Literal"):
        name = keywords.get(name, name).removesuffix(suffix)
    return f"`{name.lower()}`"


def _place(index: Any, size: int) -> int:
    if not isinstance(index, int) or not -size <= index < size:
        raise CatqError(f"index {index} is outside a register of size {size}")
    return index % size


def _number(value: Any) -> Any:
    if isinstance(value, Wires | Condition):
        raise CatqError("catq cannot represent arithmetic on qubits or measured bits; compare bits with == or !=")
    return value


def _bounded(value: Any) -> Any:
    if isinstance(value, int) and value.bit_length() > _WIDEST_INTEGER:
        raise CatqError("this number is too large")
    if isinstance(value, complex) or (isinstance(value, float) and not math.isfinite(value)):
        raise CatqError(f"a number must be real and finite, not {value}")
    return value


def _computed(function: Callable[..., Any], name: str, *arguments: Any) -> Any:
    try:
        result = function(*arguments)
    except (ArithmeticError, ValueError, TypeError):
        advice = "; a power is written **" if name == "^" else ""
        shown = " and ".join(str(argument)[:30] for argument in arguments)
        raise CatqError(f"`{name}` has no finite value for {shown}{advice}") from None
    return _bounded(result)


def _unary(sign: str, value: Any) -> Any:
    if sign == "-":
        return -_number(value)
    if sign == "~" and not (isinstance(value, Wires) and value.single):
        raise CatqError("catq cannot represent `~` on anything but one bit")
    test = condition(value).negated()
    return test if test.values else test.holds


def _comparison(bits: Wires, number: Any) -> Condition:
    if not bits.classical or not isinstance(number, int):
        raise CatqError("catq can only compare measured bits with a constant whole number")
    if bits.signed:
        half = 1 << len(bits.wires) - 1
        number = number % (2 * half) if -half <= number < half else -1
    return Condition.equals(bits.wires, number)


def _fixed_point(angle: Angle, size: int | None) -> Angle:
    held = not angle.terms and 0 <= float(angle) < math.tau
    if not held or (size and size < 52 and (angle.radians or (angle.half_turns * 2 ** (size - 1)).denominator > 1)):
        raise CatqError("catq cannot represent an `angle` that is wrapped or rounded; declare it as `float`")
    return angle


def _linear(sign: str, left: Any, right: Any) -> Angle | None:
    """Sums and multiples that stay exact: of inputs, and whole multiples and fractions of π."""
    if sign == "*" and not (isinstance(left, Angle) and (left.terms or isinstance(right, int))):
        left, right = right, left
    if sign in ("+", "-"):
        angles = [side for side in (left, right) if isinstance(side, Angle)]
        exact = len(angles) == 2 or any(angle.terms for angle in angles)
        return _OPERATORS[sign](Angle.of(left), Angle.of(right)) if exact else None
    if sign not in ("*", "/") or not isinstance(left, Angle) or (isinstance(right, Angle) and right.terms):
        return None
    if not left.terms and not isinstance(right, int):
        return None
    result: Angle = _OPERATORS[sign](left, right if isinstance(right, int) else float(right))
    for ratio in (result.half_turns, result.radians, *(coefficient for _, coefficient in result.terms)):
        _bounded(ratio.denominator)
        _computed(lambda number: float(number) * math.pi, sign, ratio)
    return result


def _nonlinear(function: Callable[..., Any], *values: Any) -> Angle:
    from catq.formats.qiskit.angles import Parameters, read_angle

    parameters = Parameters()
    operands = [parameters.value(value) if isinstance(value, Angle) else float(value) for value in values]
    require(sum(len(str(operand)) for operand in operands), _WIDEST_INTEGER, "characters in a non-linear expression")
    try:
        return read_angle(function(*operands))
    except (ArithmeticError, RuntimeError, TypeError):
        raise CatqError("this expression has no finite value") from None
