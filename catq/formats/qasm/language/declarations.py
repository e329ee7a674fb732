"""Declarations of qubits, variables, arrays, constants and inputs, and which variables are the program's results.

The results are the `bit` registers of the file, and any other variable that is an `output` or is measured into.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from openqasm3 import ast

from catq.algebra.terms.angles import symbol
from catq.formats.qasm.language.fences import Fences
from catq.formats.qasm.language.reading import Reading
from catq.formats.qasm.language.reals import require_unmeasured
from catq.formats.qasm.language.timing import Duration
from catq.formats.qasm.language.values import describe
from catq.formats.qasm.language.variables import Bits, Qubits, Type, Variable, variables_in
from catq.formats.qasm.language.words import Word
from catq.support.errors import CatqError

_INDEXED = r"\b(\w++)\s*+(?:\[[^;=]*+)?"
_MEASURED = re.compile(rf"->\s*+(\w++)|{_INDEXED}=\s*+measure\b")
_ASSIGNED = re.compile(r"\b(\w++)\s*+(?:\[[^;=]*?\]\s*+)?(?:[-+*/%&|^]|<<|>>|\*\*)?=(?!=)")


class Declaring:
    """`initialize` gives a new variable its first value. A file that `lists_scratch` has a bit for every variable."""

    def __init__(
        self, reading: Reading, fences: Fences, initialize: Callable[[Any, Any], None], lists_scratch: bool
    ) -> None:
        self._reading, self._values, self._memory = reading, reading.values, reading.memory
        self._scopes, self._fences, self._initialize = reading.scopes, fences, initialize
        self._lists_scratch = lists_scratch
        found = re.findall(r"^[ \t]*+(?:#?pragma\b|@).*|\$([0-9]{1,18})", reading.source.text, re.MULTILINE)
        self._physical = {int(number) for number in found if number}
        if self._physical:
            self._memory.declared.declare("", max(self._physical) + 1, False)
            for qubit in self._physical:
                self._scopes.bind(f"${qubit}", Qubits([qubit], True))

    @cached_property
    def _measured(self) -> set[str]:
        return {found[1] or found[2] for found in _MEASURED.finditer(self._reading.source.text)}

    @cached_property
    def _assignments(self) -> Counter[str]:
        return Counter(_ASSIGNED.findall(self._reading.source.text))

    def declare(self, node: Any) -> None:
        match node:
            case ast.QubitDeclaration(name, size):
                self._qubits(name.name, size)
            case ast.AliasStatement(name, value):
                if not isinstance(found := self._values.place(value), Qubits | Variable | Bits | list):
                    raise CatqError("`let` names qubits, or bits that can be assigned to")
                self._scopes.bind(name.name, found)
            case ast.IODeclaration(ast.IOKeyword.input, ast.FloatType() | ast.AngleType() as kind, name):
                self._scopes.bind(name.name, symbol(name.name), constant=True)
                self._values.input_angles.update([name.name] * isinstance(kind, ast.AngleType))
            case ast.IODeclaration(ast.IOKeyword.output, kind, name) if self._values.type(kind).has_bits:
                self._scopes.bind(name.name, self._memory.register(name.name, self._values.type(kind)))
            case ast.IODeclaration(keyword, kind):
                raise CatqError(f"catq cannot represent an `{keyword.name}` of type {describe(kind)}")
            case ast.ClassicalDeclaration(ast.StretchType(), name, value):
                self._scopes.bind(name.name, self._fences.stretch(name.name, value), constant=True)
            case ast.ClassicalDeclaration(kind, name, value):
                self._variable(name.name, kind, value)
            case ast.ConstantDeclaration(kind, name, value):
                require_unmeasured(constant := self._values.cast(self._values.value(value), self._values.type(kind)))
                if isinstance(constant, Word) and not constant.is_known:
                    raise CatqError("a constant cannot depend on a measurement")
                self._scopes.bind(name.name, constant, constant=True)
                self._fences.remember(name.name, node)
            case _:
                raise CatqError(f"catq cannot represent {describe(node)}")

    def _qubits(self, name: str, size: Any) -> None:
        if self._physical:
            raise CatqError("a file cannot both declare qubits and use physical ones such as $0")
        count = 1 if size is None else self._values.integer(size)
        if count < 1 or not self._scopes.is_global:
            raise CatqError("a register needs a size from 1 up, and must be declared outside any block")
        self._scopes.bind(name, Qubits(self._memory.declared.declare(name, count, False), size is None))

    def _variable(self, name: str, node: Any, value: Any) -> None:
        if isinstance(node, ast.ArrayType):
            sizes = [self._values.integer(size) for size in node.dimensions]
            if min(sizes) < 1:
                raise CatqError("an array needs a size from 1 up in each dimension")
            self._values.spend(math.prod(sizes))
            place = self._array(name, self._values.type(node.base_type), sizes)
        else:
            place = self._scalar(name, self._values.type(node), value)
        is_zero = isinstance(value, ast.IntegerLiteral | ast.BitstringLiteral | ast.BooleanLiteral) and not value.value
        if value is not None and not (is_zero and all(each.type.has_bits for each in variables_in(place))):
            self._initialize(place, value)
        self._scopes.bind(name, place)

    def _scalar(self, name: str, kind: Type, value: Any) -> Variable:
        if self._scopes.is_global and kind.has_bits:
            is_literal = isinstance(value, ast.IntegerLiteral | ast.BitstringLiteral) and bool(value.value)
            if kind.kind == "bit":
                is_result = not is_literal or name in self._measured or self._assignments[name] > 1
            else:
                is_result = not self._lists_scratch and name in self._measured
            if is_result or (self._lists_scratch and (kind.size or kind.kind == "bool")):
                return self._memory.register(name, kind, is_result)
        return self._new(name, kind)

    def _new(self, name: str, kind: Type) -> Variable:
        variable = self._memory.variable(name, kind)
        variable.value = Duration(0, "ns") if kind.kind == "duration" else 0.0 if kind.kind == "float" else 0
        return variable

    def _array(self, name: str, kind: Type, sizes: Sequence[int]) -> Any:
        if not sizes:
            return self._new(name, kind)
        return [self._array(f"{name}_{at}", kind, sizes[1:]) for at in range(sizes[0])]
