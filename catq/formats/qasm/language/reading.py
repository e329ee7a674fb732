"""What the parts of the reader share: the names, the values, and the way to run a block of statements."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from openqasm3 import ast

from catq.formats.programs.program import Program
from catq.formats.qasm.language.reals import require_unmeasured
from catq.formats.qasm.language.scopes import Scopes
from catq.formats.qasm.language.values import Evaluator, Undecided
from catq.formats.qasm.language.variables import Bits, Type, Variable, variables_in
from catq.formats.qasm.language.words import Word
from catq.formats.qasm.source import Source
from catq.formats.qasm.syntax3 import descendants
from catq.support.errors import CatqError, InputError


class Reading:
    """`statement` reads one node. `offset` is the number of lines before the text that the node is from."""

    def __init__(self, source: Source, statement: Callable[[Any], None]) -> None:
        self.source, self.offset, self._statement = source, 0, statement
        self.scopes = Scopes()
        self.values = Evaluator(self.scopes.names, allowance=4 * len(source.text))
        self.memory = self.values.memory
        self.changing: dict[str, list[bool]] = {}
        """For each subroutine, which of its arguments it may assign to."""

    @property
    def program(self) -> Program:
        return self.memory.program

    def run(self, block: Sequence[Any]) -> None:
        assumed, self.values.assumed = self.values.assumed, {}
        try:
            for node in block:
                self._placed(node)
        finally:
            self.values.assumed = assumed

    def _placed(self, node: Any) -> None:
        try:
            self.values.spend(1)
            self._statement(node)
        except (CatqError, OverflowError) as error:
            if isinstance(error, InputError) and error.line:
                raise
            kind = type(error) if isinstance(error, InputError) else InputError
            cause = str(error) if isinstance(error, CatqError) else "this number is too large"
            raise self.source.error(
                cause, self.offset + (node.span.start_line if node.span else 1), None, kind
            ) from None

    def block(self, statements: Sequence[Any]) -> None:
        with self.scopes.block():
            self.run(statements)

    @contextmanager
    def call(self, offset: int) -> Iterator[None]:
        """For the body of a gate or a subroutine."""
        outer, self.offset = self.offset, offset
        try:
            with self.scopes.call():
                yield
        finally:
            self.offset = outer

    def operand(self, node: Any) -> int | Sequence[int]:
        found = self.values.qubits(node)
        return found.wires[0] if found.single else found.wires

    def assigned_names(self, nodes: Any) -> list[str]:
        """All that these statements may assign to, and perhaps more."""
        targets = []
        for node in descendants(nodes):
            self.values.spend(1)
            if isinstance(node, ast.ClassicalAssignment | ast.QuantumMeasurementStatement):
                targets.append(node.lvalue if isinstance(node, ast.ClassicalAssignment) else node.target)
            elif isinstance(node, ast.AliasStatement):
                targets += descendants(node.value)
            elif isinstance(node, ast.FunctionCall):
                changing = self.changing.get(node.name.name, ())
                targets += [argument for argument, own in zip(node.arguments, changing, strict=False) if own]
        return [name for target in targets if (name := _named(target))]

    def assigned(self, nodes: Any) -> list[Variable]:
        found = (self.scopes.names.get(name) for name in dict.fromkeys(self.assigned_names(nodes)))
        return [variable for each in found for variable in variables_in(each)]

    def settle(self, nodes: Any) -> None:
        """Make ready for reading these statements under a guard."""
        for variable in self.assigned(nodes):
            self.values.spend(1 + variable.size // 8)
            self.memory.settle(variable)

    def assign(self, place: Any, value: Any) -> None:
        if isinstance(place, list):
            if not isinstance(value, list) or len(value) != len(place):
                raise CatqError("an array can only be given an array of its own shape")
            for pair in zip(place, self._kept(value), strict=True):
                self.assign(*pair)
        elif isinstance(place, Variable | Bits):
            require_unmeasured(stored := self.values.stored(value, place.type))
            self.memory.write(place, stored)
        else:
            raise CatqError("this is a constant, an input or a qubit, so it cannot be assigned to")

    def _kept(self, value: Any) -> Any:
        """A copy of the measured members of an array, as one may be overwritten before it is read."""
        if isinstance(value, list):
            return [self._kept(member) for member in value]
        if not isinstance(value, Word) or value.is_known:
            return value
        return self.memory.read(
            self.variable("copy", Type(value.kind.replace("number", "int"), value.width or None), value)
        )

    def variable(self, name: str, kind: Type, value: Any) -> Variable:
        self.assign(variable := self.memory.variable(name, kind), value)
        return variable

    def by_cases(self, action: Callable[[], None], node: Any, new: Sequence[Variable] = ()) -> None:
        """Do it. If it needs to know a measured number, such as an index, do it once for each value, in a `Switch`.

        It assigns only to what `node` does, and to the `new` variables.
        """
        calls = self.memory.calls
        try:
            action()
            return
        except Undecided as undecided:
            if self.memory.calls != calls:
                raise
            word, values = undecided.word, undecided.values
        self.settle(node)
        for variable in new:
            self.memory.settle(variable)
        programs = []
        for value in values:
            self.values.assumed[word] = value
            self.values.spend(20)
            try:
                with self.memory.apart(guarded=True) as program:
                    self.by_cases(action, node)
            finally:
                del self.values.assumed[word]
            programs.append(program)
        cases = [[value % (1 << max(1, word.width))] for value in values]
        self.program.choose(word.expression, cases, [*programs, Program()])


def _named(target: Any) -> str | None:
    while isinstance(target, ast.IndexedIdentifier | ast.IndexExpression):
        target = target.name if isinstance(target, ast.IndexedIdentifier) else target.collection
    return target.name if isinstance(target, ast.Identifier) else None
