"""Call-by-value evaluation, on a machine with a stack of its own. Gates are written down, not simulated."""

from __future__ import annotations

from dataclasses import replace

from catq.algebra.netlists.conversion import Builder
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms import gates
from catq.algebra.terms.angles import pi
from catq.languages.lq.terms import Apply, Bang, Binary, Case, Cons, Lambda, Name, Nil, Numeral, Pair, Place, Term
from catq.languages.lq.values import (
    Cell,
    Closure,
    Constant,
    Couple,
    Parameter,
    Qubit,
    Scope,
    Suspended,
    Value,
    described,
    known,
    tokens,
)
from catq.support.errors import LimitError

_GATES = {name: getattr(gates, name) for name in "HXYZST"} | {"cnot": gates.CX, "toffoli": gates.CCX}
CONSTANTS = (*_GATES, "R", "suc", "fix")
_FINEST_ROTATION = 1000
_HOPS_PER_STEP = 16
_TAKES = {1: "a qubit", 2: "a pair of qubits", 3: "three qubits (a, b, c)"}


def trace(program: Term, steps: int) -> tuple[Netlist, str]:
    """The circuit of a well-formed program, and its result with {} for each output wire."""
    return _Machine(steps).trace(program)


class _Machine:
    """`_work` holds the terms still to evaluate and, marked True, those that wait for the top of `_values`."""

    def __init__(self, steps: int) -> None:
        self._limit, self._taken = steps, 0
        self._builder = Builder()
        self._work: list[tuple[Term, Scope | None, bool]] = []
        self._values: list[Value] = []

    def trace(self, program: Term) -> tuple[Netlist, str]:
        """A program that is a function is given parameters until it is none."""
        self._work.append((program, None, False))
        result, parameters = self._run(), list[Value]()
        while isinstance(result, Closure | Constant):
            parameters.append(Parameter())
            self._apply(result, parameters[-1], result.function.place if isinstance(result, Closure) else program.place)
            result = self._run()
        written = list(tokens(result))
        outputs = [self._output(token, program.place) for token in written if not isinstance(token, str)]
        inputs = [token.line for value in parameters for token in tokens(value) if isinstance(token, Qubit)]
        netlist = self._builder.finish(outputs)
        shape = "".join(token if isinstance(token, str) else "{}" for token in written)
        return netlist.but(frame=replace(netlist.frame, inputs=tuple(inputs))), shape

    def _run(self) -> Value:
        while self._work:
            term, scope, waited = self._work.pop()
            self._spend(1, term.place)
            (self._finish if waited else self._start)(term, scope)
        return known(self._values.pop())

    def _spend(self, steps: int, place: Place) -> None:
        self._taken += steps
        if self._taken > self._limit:
            cause = f"evaluation is stopped here, at the limit of {self._limit:,} steps; the program may not terminate"
            raise place.error(cause, LimitError)

    def _start(self, term: Term, scope: Scope | None) -> None:
        if isinstance(term, Name):
            self._look_up(term, scope)
        elif isinstance(term, Binary):
            self._work += [(term, scope, True), (term.right, scope, False), (term.left, scope, False)]
        elif isinstance(term, Case):
            self._work += [(term, scope, True), (term.subject, scope, False)]
        elif isinstance(term, Lambda):
            self._values.append(Closure(term, scope))
        elif isinstance(term, Bang):
            self._values.append(Suspended(term.body, scope))
        else:
            self._values.append(term.value if isinstance(term, Numeral) else None)

    def _finish(self, term: Term, scope: Scope | None) -> None:
        last = known(self._values.pop())
        if isinstance(term, Apply):
            self._apply(self._values.pop(), last, term.place)
        elif not isinstance(term, Case):
            self._values.append((Couple if isinstance(term, Pair) else Cell)(self._values.pop(), last))
        elif last is None:
            self._work.append((term.empty, scope, False))
        elif isinstance(last, Cell):
            self._apply(Closure(term.filled, scope), last, term.place)
        else:
            advice = "; give it a length, as in \\[a, b, c]. f [a, b, c]" * isinstance(last, Parameter)
            raise term.place.error(f"case takes a list, and this is {described(last)}{advice}")

    def _look_up(self, term: Name, scope: Scope | None) -> None:
        hops = 0
        while scope is not None and scope.name != term.name:
            scope, hops = scope.outer, hops + 1
        self._spend(hops // _HOPS_PER_STEP, term.place)
        if scope is not None and scope.delayed and isinstance(scope.value, Suspended):
            self._work.append((*scope.value, False))
        else:
            self._values.append(Constant(term.name) if scope is None else scope.value)

    def _apply(self, function: Value, argument: Value, place: Place) -> None:
        if isinstance(function, Closure):
            scope = self._bind(function.function.pattern, argument, function.scope, place)
            self._work.append((function.function.body, scope, False))
        elif not isinstance(function, Constant):
            advice = "; to use it, bind it with \\!f or let !f" * isinstance(function, Suspended)
            raise place.error(f"this is applied to an argument, but it is {described(function)}{advice}")
        elif function.name == "fix":
            self._unroll(argument, place)
        elif function.name in _GATES or function.order is not None:
            self._values.append(self._gate(function, argument, place))
        elif isinstance(argument, Suspended):  # Run the argument, and then apply the function again.
            self._values.append(function)
            self._work += [(Apply(place, argument.term, argument.term), None, True), (*argument, False)]
        elif isinstance(argument, int):
            self._values.append(argument + 1 if function.name == "suc" else Constant("R", argument))
        else:
            raise place.error(f"{function.name} takes a number, and this is {described(argument)}")

    def _unroll(self, argument: Value, place: Place) -> None:
        """`fix !f` is `f !(fix !f)`."""
        if not isinstance(argument, Suspended):
            raise place.error(f"fix takes a term under !, as in fix !(\\!self. ...), and this is {described(argument)}")
        f = Name(place, "f")
        again = Bang(place, Apply(place, Name(place, "fix"), Bang(place, f)))
        self._work.append((Apply(place, f, again), Scope("f", argument, True, None), False))

    def _bind(self, pattern: Term, whole: Value, scope: Scope | None, place: Place) -> Scope | None:
        pending = [(pattern, whole)]
        while pending:
            self._spend(1, place)
            part, value = pending.pop()
            value = known(value)
            if isinstance(part, Name):
                scope = Scope(part.name, value, False, scope)
            elif isinstance(part, Bang) and isinstance(part.body, Name) and isinstance(value, Suspended):
                scope = Scope(part.body.name, value, True, scope)
            elif isinstance(part, Binary) and (halves := _split(value, Couple if isinstance(part, Pair) else Cell)):
                pending += zip((part.left, part.right), halves, strict=True)
            elif isinstance(part, Nil) and isinstance(value, Parameter):
                value.decided = True
            elif not (isinstance(part, Nil) and value is None):
                wanted = {Bang: "a term under !", Pair: "a pair", Cons: "a longer list", Nil: "the end of a list"}
                raise place.error(
                    f"the pattern at {part.place} takes {wanted[type(part)]}, and gets {described(value)}"
                )
        return scope

    def _gate(self, constant: Constant, argument: Value, place: Place) -> Value:
        if constant.order is not None and constant.order > _FINEST_ROTATION:
            raise place.error(f"R n goes up to n = {_FINEST_ROTATION}, and this is {constant.order}", LimitError)
        gate = _GATES[constant.name] if constant.order is None else gates.P(pi * 2 / 2**constant.order)
        width, operands = len(gate.dom), [argument]
        while len(operands) < width and (halves := _split(operands[-1], Couple)):
            operands[-1:] = halves
        lines = [line for operand in operands if (line := self._line(operand)) is not None]
        if len(lines) != width:
            wrong = next((value for value in operands if self._line(value) is None), None)
            found = described(wrong) if len(lines) < len(operands) else "too few"
            raise place.error(f"{constant.name} takes {_TAKES[width]}, and gets {found}")
        self._builder.gate(gate, lines)
        result: Value = Qubit(lines[-1])
        for line in reversed(lines[:-1]):
            result = Couple(Qubit(line), result)
        return result

    def _line(self, value: Value) -> int | None:
        """The line of a qubit. A bit, or a parameter that is not decided yet, gets a new one."""
        value = known(value)
        if isinstance(value, Qubit):
            return value.line
        if not (isinstance(value, Parameter) or (isinstance(value, int) and value <= 1)):
            return None
        (line,) = self._builder.heap()
        if isinstance(value, Parameter):
            value.decided, value.value = True, Qubit(line)
        elif value:
            self._builder.gate(gates.X, [line])
        return line

    def _output(self, value: Value, place: Place) -> int:
        if (line := self._line(value)) is None:
            cause = f"the result holds {described(value)}, so the program is no circuit"
            raise place.error(f"{cause}; a circuit's result is made of qubits, pairs and lists")
        return line


def _split(value: Value, kind: type[Couple | Cell]) -> Couple | Cell | None:
    """The value, if it is of that kind or is a parameter that may yet be."""
    if isinstance(value, Parameter) and not value.decided:
        value.decided, value.value = True, kind(Parameter(), Parameter())
    value = known(value)
    return value if isinstance(value, kind) else None
