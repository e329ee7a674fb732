"""`if`, `switch` and loops. What is known is decided and unrolled, and what depends on a measurement stays."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from openqasm3 import ast

from catq.algebra.classical.expressions import Expression
from catq.algebra.netlists.bits import is_endless
from catq.algebra.terms.boxes import Repeat
from catq.formats.programs.program import Program
from catq.formats.qasm.language.reading import Reading
from catq.formats.qasm.language.values import literal
from catq.formats.qasm.language.variables import Bits, Type, Variable, cells
from catq.formats.qasm.language.words import Word
from catq.formats.qasm.syntax3 import descendants
from catq.support.errors import CatqError
from catq.support.limits import MAX_GATES, require

_ALWAYS = Expression.number(True)
_LOOPS = (ast.ForInLoop, ast.WhileLoop)
_ENDLESS = "this loop never ends once it is entered, as nothing in it changes what it tests"


class _Leave(Exception):
    """The rest of the block is not run. Its argument says whether that is by `break`."""


class _Measured(Exception):
    """The loop that was being unrolled depends on a measurement."""


@dataclass
class _Loop:
    depth: int | None = None
    """The number of guards around a loop that is being unrolled. None for one in which jumps are written."""
    broken: Variable | None = None
    """Where `break` is recorded, in a loop whose rounds each stand alone."""


class Control:
    def __init__(self, reading: Reading) -> None:
        self._reading, self._values, self._memory = reading, reading.values, reading.memory
        self._loops: list[_Loop] = []

    def branch(self, node: Any) -> None:
        blocks = node.if_block, node.else_block
        if isinstance(test := self._values.condition(node.condition), bool):
            self._reading.block(blocks[not test])
        else:
            self._reading.settle(blocks)
            programs = [self._guarded(block) for block in blocks]
            self._reading.program.branch(test.expression, *programs)

    def switch(self, node: Any) -> None:
        if not isinstance(target := self._values.value(node.target), Word | int):
            raise CatqError("a `switch` chooses by a whole number")
        cases = [[self._values.integer(value) for value in values] for values, _ in node.cases]
        if len({value for case in cases for value in case}) < sum(map(len, cases)):
            raise CatqError("one value stands in two cases of this `switch`")
        blocks: list[Any] = [
            *(block.statements for _, block in node.cases),
            node.default.statements if node.default else [],
        ]
        if isinstance(target, int) or target.is_known:
            value = target if isinstance(target, int) else target.number
            self._reading.block(blocks[next((at for at, case in enumerate(cases) if value in case), -1)])
            return
        target = _narrowest(target)
        cases = [[value % (1 << max(1, target.width)) for value in case if value in target.values] for case in cases]
        self._reading.settle(blocks)
        programs = [self._guarded(block) for block, case in zip(blocks, [*cases, True], strict=True) if case]
        self._reading.program.choose(target.expression, [case for case in cases if case], programs)

    def jump(self, is_break: bool) -> None:
        if not self._loops:
            raise CatqError("there is no loop around this `break` or `continue`")
        loop = self._loops[-1]
        if loop.depth is None:
            if is_break and loop.broken:
                self._reading.assign(loop.broken, True)
            self._reading.program.jump(is_break or bool(loop.broken))
        elif loop.depth < self._memory.depth:
            raise _Measured
        raise _Leave(is_break)

    def while_loop(self, node: Any) -> None:
        test, block = node.while_condition, node.block
        if any(isinstance(n, ast.FunctionCall) and n.name.name in self._reading.changing for n in descendants(test)):
            leave = ast.BranchingStatement(test, [], [ast.BreakStatement()])
            leave.span, test, block = node.span, ast.BooleanLiteral(True), [leave, *block]

        def rounds() -> Iterator[None]:
            is_stuck = (_is_literal(test) or not self._reading.assigned(block)) and not (_jumps(block) or _ends(block))
            while holds := self._values.condition(test):
                if holds is not True or is_stuck:
                    raise _Measured
                yield None

        if not self._unrolled(block, rounds()):
            self._reading.settle(block)
            holds = self._values.condition(test)
            with self._inside(_Loop()):
                body = self._guarded(block, looping=True)
            if is_endless(self._reading.program.loop(_tested(holds), body)):
                raise CatqError(_ENDLESS)

    def for_loop(self, node: Any) -> None:
        members, block, name = self._members(node.set_declaration), node.block, node.identifier.name
        kind, count = self._values.type(node.type), _count(members)
        is_used = ast.Identifier(name) in descendants(block)
        assigned, jumps = self._reading.assigned(block), _jumps(block)
        if not count:
            return
        if not is_used and not jumps and not _ends(block) and all(variable.is_fixed for variable in assigned):
            body = self._guarded(block, looping=True)
            require(
                (repeated := Repeat(body.body(wires := body.used()), count)).size, MAX_GATES, "gates after expansion"
            )
            self._reading.program.add(repeated, wires)
            return
        if ast.BreakStatement not in jumps:
            self._values.spend(count)
        is_changed = name in self._reading.assigned_names(block)
        changing = {wire for variable in assigned for wire in variable.wires}

        def binding(member: Any) -> Callable[[], None]:
            def bind() -> None:
                value = self._values.cast(self._values.content(member), kind)
                is_shared = isinstance(value, Word) and not changing.isdisjoint(value.expression.bits)
                own = self._reading.variable(name, kind, value) if is_changed or is_shared else value
                self._reading.scopes.bind(name, own)

            return bind

        if self._unrolled(block, map(binding, members)):
            return
        self._reading.settle(block)
        changing.update(wire for variable in assigned for wire in variable.wires)
        if is_used:
            self._values.spend(count)
            self._round_by_round(block, [binding(member) for member in members], len(jumps) > 1)
        else:
            with self._inside(_Loop()):
                body = self._guarded(block, looping=True)
            self._reading.program.loop(_ALWAYS, body, count)

    def _members(self, node: Any) -> Sequence[Any]:
        if isinstance(node, ast.DiscreteSet | ast.RangeDefinition):
            return self._values.members(node)
        found = self._values.place(node)
        if isinstance(found, Variable | Bits):
            return [Bits([cell], True) for cell in cells(found)]
        if isinstance(found, Word) and found.width:
            return [self._values.value(ast.IndexExpression(literal(found), [literal(at)])) for at in range(found.width)]
        if not isinstance(found, list):
            raise CatqError("a loop runs over a set {a, b}, a range [first:last], an array or a register of bits")
        return found

    def _unrolled(self, block: Sequence[Any], rounds: Iterator[Callable[[], None] | None]) -> bool:
        """Run the rounds, each after binding its variable. False, with nothing done, if a measurement decides."""
        try:
            with self._memory.tentatively(_Measured), self._inside(_Loop(self._memory.depth)):
                for bind in rounds:
                    try:
                        with self._reading.scopes.block():
                            if bind:
                                bind()
                            self._reading.run(block)
                    except _Leave as leave:
                        if leave.args[0]:
                            break
        except _Measured:
            return False
        return True

    def _round_by_round(self, block: Sequence[Any], rounds: Sequence[Callable[[], None]], both_jumps: bool) -> None:
        """Unroll a loop whose jumps depend on measurements."""
        broken = self._memory.variable("broken", Type("bool")) if both_jumps else None
        if broken:
            self._memory.settle(broken)
        with self._inside(_Loop(broken=broken)):
            programs = [self._guarded(block, bind) for bind in rounds]
        if broken is None:
            self._reading.program.rounds(programs)
            return
        for program in programs:
            (once := Program()).rounds([program])
            self._reading.program.branch(self._memory.read(broken).expression, Program(), once)

    @contextmanager
    def _inside(self, loop: _Loop) -> Iterator[None]:
        self._loops.append(loop)
        try:
            yield
        finally:
            self._loops.pop()

    def _guarded(self, block: Sequence[Any], bind: Callable[[], None] | None = None, looping: bool = False) -> Program:
        with self._memory.apart(True, looping) as program, self._reading.scopes.block(), suppress(_Leave):
            if bind:
                bind()
            self._reading.run(block)
        self._values.spend(10 + len(program.used()))
        return program


def _tested(holds: Word | bool) -> Expression:
    return Expression.number(holds) if isinstance(holds, bool) else holds.expression


def _is_literal(test: Any) -> bool:
    return not any(isinstance(node, ast.Identifier) for node in descendants(test))


def _count(members: Sequence[Any]) -> int:
    """`len` cannot count a range of more than 2^63."""
    return max(0, -((members.start - members.stop) // members.step)) if isinstance(members, range) else len(members)


def _ends(block: Sequence[Any]) -> bool:
    return any(isinstance(node, ast.EndStatement) for node in descendants(block))


def _jumps(block: Sequence[Any]) -> set[type]:
    """The kinds of jump that leave a round of this loop, and not of one inside it."""
    found = {type(node) for node in descendants(block, lambda node: not isinstance(node, _LOOPS))}
    return found & {ast.BreakStatement, ast.ContinueStatement}


def _narrowest(word: Word) -> Word:
    """Without a cast that only fills it up with zeros."""
    *inner, last = word.expression.tokens
    return Word.of("uint", Expression(tuple(inner))) if last.op == "cast" and inner[-1].width < word.width else word
