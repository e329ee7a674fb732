"""`def`. Each call is read with its own arguments, and becomes a `Subroutine` on the qubits and bits that it uses."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import Any

from openqasm3 import ast

from catq.algebra.terms.boxes import Subroutine
from catq.formats.programs.blocks import IS_DEF
from catq.formats.qasm.language.reading import Reading
from catq.formats.qasm.language.values import literal
from catq.formats.qasm.language.variables import Place, Qubits, Type, Variable, cells
from catq.formats.qasm.language.words import Word
from catq.formats.qasm.syntax3 import descendants
from catq.support.errors import CatqError
from catq.support.limits import MAX_DEFINITIONS, MAX_STEPS

_RESULT, _RETURNED = "the result", "has returned"
"""Names that no program can have."""


class Subroutines:
    def __init__(self, reading: Reading) -> None:
        self._reading, self._values, self._memory = reading, reading.values, reading.memory
        self._defined: dict[str, tuple[Any, list[Any], int]] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._defined

    @property
    def is_running(self) -> bool:
        return _RESULT in self._reading.scopes.names

    def define(self, node: Any) -> None:
        name = node.name.name
        if name in self._reading.changing:
            raise CatqError(f"the subroutine {name!r} is already defined")
        self._reading.changing[name] = [getattr(a, "access", None) is ast.AccessControl.mutable for a in node.arguments]
        self._defined[name] = node, _without_returns(node), self._reading.offset

    def call(self, node: Any, target: Place | None = None) -> Any:
        """The place of its result. That is `target`, if the body can safely write straight to it."""
        name = node.name.name
        definition, body, offset = self._defined[name]
        if len(node.arguments) != len(definition.arguments):
            raise CatqError(f"{name!r} takes {len(definition.arguments)} argument(s), not {len(node.arguments)}")
        given = [self._argument(*pair) for pair in zip(definition.arguments, node.arguments, strict=True)]
        qubits = [wire for each in given if isinstance(each, Qubits) for wire in each.wires]
        if len(set(qubits)) < len(qubits):
            raise CatqError(f"one qubit is given to {name!r} twice")
        self._memory.calls += 1
        self._values.spend(MAX_STEPS // MAX_DEFINITIONS)
        with self._memory.apart() as program, self._reading.call(offset):
            changed, may_share = self._reading.assigned_names(body), not any(self._reading.changing[name])
            for formal, value in zip(definition.arguments, given, strict=True):
                self._bind(formal, value, may_share and formal.name.name not in changed)
            kind = definition.return_type and self._values.type(definition.return_type)
            is_direct = bool(kind and target and may_share and self._is_free(target, kind, given))
            result = kind and self._result(name, kind, target if is_direct else None)
            self._reading.scopes.bind(_RESULT, result)
            self._reading.run(body)
            if is_direct:
                self._memory.wires(result)
        if wires := list(dict.fromkeys([*qubits, *program.used()]) if program.ops else []):
            (subroutine := Subroutine(name, program.body(wires))).__dict__[IS_DEF] = True
            self._reading.program.add(subroutine, wires)
        else:
            self._reading.program.inline(program)
        return target if is_direct else result

    def _argument(self, formal: Any, node: Any) -> Any:
        if isinstance(formal, ast.QuantumArgument):
            return self._values.qubits(node)
        return self._values.place(node) if isinstance(formal.type, ast.ArrayReferenceType) else self._values.value(node)

    def _bind(self, formal: Any, value: Any, may_share: bool) -> None:
        """An array is passed as it is. Any other value is copied, unless nothing can change it."""
        name = formal.name.name
        if isinstance(formal, ast.QuantumArgument):
            if len(value.wires) != (size := 1 if formal.size is None else self._values.integer(formal.size)):
                raise CatqError(f"the argument {name!r} takes {size} qubit(s), not {len(value.wires)}")
            value = Qubits(value.wires, formal.size is None)
        elif isinstance(formal.type, ast.ArrayReferenceType):
            if not isinstance(value, list):
                raise CatqError(f"the argument {name!r} takes an array")
        else:
            kind = self._values.type(formal.type)
            value = self._values.cast(value, kind) if may_share else self._reading.variable(name, kind, value)
        self._reading.scopes.bind(name, value)

    def _is_free(self, target: Place, kind: Type, given: Sequence[Any]) -> bool:
        """Is the target on wires that no argument reads?"""
        if not _is_like(target.type, kind) or any(isinstance(each, list) for each in given):
            return False
        if not all(variable.is_stored(at) for variable, at in cells(target)):
            return False
        words = [each for each in given if isinstance(each, Word)]
        read = {wire for word in words for wire in word.expression.bits}
        has_reals = any(getattr(each, "terms", None) for each in given)
        return not has_reals and read.isdisjoint(self._memory.wires(target))

    def _result(self, name: str, kind: Type, target: Place | None) -> Variable:
        result = self._memory.variable(name, kind)
        if target is not None:
            result.wires, result.blank = self._memory.wires(target), 0
        return result


def _is_like(a: Type, b: Type) -> bool:
    """Does a value of one keep its pattern as the other?"""
    is_rounded = "angle" in (kinds := {a.kind, b.kind}) and not kinds <= {"angle", "bit"}
    return a.has_bits and b.has_bits and max(1, a.width) == max(1, b.width) and not is_rounded


def _without_returns(definition: Any) -> list[Any]:
    """The body, with an assignment to the result for each `return`.

    One that is not the last statement leaves a loop that runs once, around the whole body.
    """
    body = definition.body
    returns = [node for node in descendants(body) if isinstance(node, ast.ReturnStatement)]
    if any((node.expression is None) != (definition.return_type is None) for node in returns):
        raise CatqError("a `return` must have a value if its subroutine has a type after `->`, and else none")
    if definition.return_type and not returns:
        raise CatqError(f"the subroutine {definition.name.name!r} has a type, but no `return`")
    if not returns:
        return list(body)
    if len(returns) == 1 and returns[0] is body[-1]:
        return _in_place(body[:-1], body[-1], definition.return_type)
    flag = ast.ClassicalDeclaration(ast.BoolType(), ast.Identifier(_RETURNED), None)
    once = ast.ForInLoop(ast.IntType(None), ast.Identifier("once only"), ast.DiscreteSet([literal(0)]), _leaving(body))
    return [_at(definition, flag), _at(definition, once)]


def _in_place(body: Sequence[Any], last: Any, kind: Any) -> list[Any]:
    """A variable that is declared only to be returned is the result itself, so nothing need be copied."""
    for at, node in enumerate(body):
        if isinstance(node, ast.ClassicalDeclaration) and (node.identifier, node.type) == (last.expression, kind):
            alias = _at(node, ast.AliasStatement(node.identifier, ast.Identifier(_RESULT)))
            return [*body[:at], *_assignment(node, node.init_expression), alias, *body[at + 1 :]]
    return [*body, *_assignment(last, last.expression)]


def _assignment(model: Any, value: Any, name: str = _RESULT) -> list[Any]:
    assignment = ast.ClassicalAssignment(ast.Identifier(name), ast.AssignmentOperator["="], value)
    return [] if value is None else [_at(model, assignment)]


def _at(model: Any, node: Any) -> Any:
    node.span = model.span
    return node


def _leaving(block: Sequence[Any], in_loop: bool = False) -> list[Any]:
    """With `break` for `return`. Inside a further loop, a flag says that the loops around it are to be left too."""
    found = []
    for node in block:
        if isinstance(node, ast.ReturnStatement):
            flag = _assignment(node, ast.BooleanLiteral(True), _RETURNED) * in_loop
            found += [*_assignment(node, node.expression), *flag, _at(node, ast.BreakStatement())]
        elif not any(isinstance(inner, ast.ReturnStatement) for inner in descendants(node)):
            found.append(node)
        else:
            is_loop = isinstance(node, ast.ForInLoop | ast.WhileLoop)
            found.append(_with_blocks(node, in_loop or is_loop))
            leave = ast.BranchingStatement(ast.Identifier(_RETURNED), [_at(node, ast.BreakStatement())], [])
            found += [_at(node, leave)] * is_loop
    return found


def _with_blocks(node: Any, in_loop: bool) -> Any:
    node = copy.copy(node)
    for field in ("if_block", "else_block", "block", "body", "statements"):
        if hasattr(node, field):
            setattr(node, field, _leaving(getattr(node, field), in_loop))
    if isinstance(node, ast.SwitchStatement):
        node.cases = [(values, _with_blocks(block, in_loop)) for values, block in node.cases]
        node.default = node.default and _with_blocks(node.default, in_loop)
    return node
